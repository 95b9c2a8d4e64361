/* The sweep that finds formulas to repair. It handles overflowing exponentials and x*log(x) itself,
 * and passes each fraction whose denominator may vanish to removable.c. */
#include "codegen/safeguards/limits.h"

#include "codegen/graph/derivative.h"
#include "codegen/graph/simplify.h"
#include "codegen/safeguards/signs.h"

#include <float.h>

/* The rewritten form takes over above this argument. exp(300) squared is still finite, so below it
 * the derivatives cannot overflow either. */
static const double LARGE_EXPONENT = 300;

enum {
    /* How deep in a sum an exponential is sought. It is enough for a + b*exp(u)/c. */
    EXPONENTIAL_DEPTH = 4
};

/* A node seen as a fraction whose denominator may vanish, so that 1/x*sin(x) and 1/x - 1/sin(x)
 * are found as well as sin(x)/x. The denominator is ONE for any other node. */
typedef struct Fraction {
    Expr numerator, denominator;
} Fraction;

typedef struct LimitPass {
    const Problem *problem;
    Graph *graph;
    const Signs *signs;
    Fraction *fractions;
} LimitPass;

/* Writes `expr` as slope*power + rest, if it is linear in `power`. */
static bool split_linear(Graph *graph, Expr expr, Expr power, Expr *slope, Expr *rest)
{
    Arena scratch = {0};
    Subgraph subgraph = subgraph_within(&scratch, graph, &expr, 1, MAX_SEARCHED_TERM);
    bool found = false, branches = false;
    for (int i = 0; i < subgraph.count; i++) {
        found |= subgraph.items[i].expr == power;
        branches |= found && is_boolean_op(op_of(graph, subgraph.items[i].expr)) &&
                    depends_on(graph, subgraph.items[i].expr, ON_VARYING);
    }
    arena_free(&scratch);
    *slope = found ? partial_derivative(graph, expr, power) : ZERO;
    if (found && (branches || partial_derivative(graph, *slope, power) != ZERO))
        return false;
    *rest = found ? substitute_one(graph, expr, power, ZERO) : expr;
    return true;
}

/* An exponential that is a term of `sum`, or a factor of one; NO_EXPR if there is none. */
static Expr find_exponential(const Graph *graph, Expr sum, int depth)
{
    Node node = node_of(graph, sum);
    if (!depends_on(graph, sum, ON_VARYING))
        return NO_EXPR;
    if (node.op == OP_EXP)
        return sum;
    if (!depth || !is_arithmetic_op(node.op))
        return NO_EXPR;
    Expr found = find_exponential(graph, node.operand[0], depth - 1);
    if (found != NO_EXPR || node.op == OP_NEGATE || node.op == OP_DIVIDE)
        return found;
    return find_exponential(graph, node.operand[1], depth - 1);
}

/* With E = exp(u), the forms (a*E + b)/(c*E + d) and log(c*E + d) are finite even where E
 * overflows. Where u is large they are divided through by E. */
static Expr avoid_overflow(Graph *graph, Op op, const Expr operands[3], Expr direct)
{
    Expr sum = op == OP_DIVIDE ? operands[1] : operands[0];
    Expr power = find_exponential(graph, sum, EXPONENTIAL_DEPTH), a = ZERO, b = ZERO, c = ZERO,
         d = ZERO;
    if (power == NO_EXPR || !split_linear(graph, sum, power, &c, &d) || c == ZERO ||
        (op == OP_DIVIDE && !split_linear(graph, operands[0], power, &a, &b)))
        return direct;
    Expr exponent = node_of(graph, power).operand[0];
    Expr inverse = make1(graph, OP_EXP, negate(graph, exponent));
    if (op == OP_LOG1P)
        d = add(graph, d, ONE);
    Expr scaled = add(graph, c, term_product(graph, d, inverse));
    Expr safe = op == OP_DIVIDE
                    ? divide(graph, add(graph, a, term_product(graph, b, inverse)), scaled)
                    : add(graph, exponent, make1(graph, OP_LOG, scaled));
    return make_select(graph,
                       make2(graph, OP_BELOW, make_constant(graph, LARGE_EXPONENT), exponent), safe,
                       direct);
}

/* x*log(x) tends to zero with x, so a product with a logarithm is taken as zero where its other
 * factor is. */
static Expr vanish_beside_log(Graph *graph, const Node *product, const Expr operands[3],
                              Expr direct)
{
    for (int k = 0; k < 2; k++) {
        Op op = op_of(graph, product->operand[k]);
        Expr factor = operands[1 - k];
        if ((op == OP_LOG || op == OP_LOG10) && depends_on(graph, operands[k], ON_VARYING) &&
            depends_on(graph, factor, ON_VARYING)) {
            Expr vanishes =
                make2(graph, OP_BELOW, make1(graph, OP_ABS, factor), make_constant(graph, DBL_MIN));
            return make_select(graph, vanishes, ZERO, direct);
        }
    }
    return direct;
}

static Fraction as_fraction(const LimitPass *pass, const Node *node, Expr direct,
                            const Expr operands[3])
{
    Graph *graph = pass->graph;
    Fraction a = pass->fractions[node->operand[0]], b = pass->fractions[node->operand[1]];
    if (node->op == OP_DIVIDE) {
        /* Division by a plain parameter is too common to be worth a search, unless its value is
         * 0. */
        Signs signs = pass->signs[node->operand[1]];
        bool may_vanish = (signs & SIGN_ZERO) ||
                          (is_fixed(graph, operands[1]) && op_of(graph, operands[1]) > OP_NEGATE);
        if (may_vanish)
            return (Fraction){a.numerator, multiply(graph, a.denominator, operands[1])};
        if (a.denominator != ONE)
            return (Fraction){divide(graph, a.numerator, operands[1]), a.denominator};
    } else if (node->op == OP_NEGATE && a.denominator != ONE) {
        return (Fraction){negate(graph, a.numerator), a.denominator};
    } else if (node->op == OP_MULTIPLY && (a.denominator != ONE || b.denominator != ONE)) {
        return (Fraction){multiply(graph, a.numerator, b.numerator),
                          multiply(graph, a.denominator, b.denominator)};
    } else if ((node->op == OP_ADD || node->op == OP_SUBTRACT) && a.denominator != ONE &&
               b.denominator != ONE) {
        if (a.denominator == b.denominator)
            return (Fraction){make2(graph, node->op, a.numerator, b.numerator), a.denominator};
        return (Fraction){make2(graph, node->op, multiply(graph, a.numerator, b.denominator),
                                multiply(graph, b.numerator, a.denominator)),
                          multiply(graph, a.denominator, b.denominator)};
    }
    return (Fraction){direct, ONE};
}

static Expr limit_node(void *context, Expr original, const Expr operands[3])
{
    LimitPass *pass = context;
    Graph *graph = pass->graph;
    Node node = node_of(graph, original);
    Expr result = rebuild(graph, original, operands);
    if (node.op == OP_DIVIDE || node.op == OP_LOG || node.op == OP_LOG1P)
        result = avoid_overflow(graph, node.op, operands, result);
    else if (node.op == OP_MULTIPLY)
        result = vanish_beside_log(graph, &node, operands, result);

    Fraction fraction = as_fraction(pass, &node, result, operands);
    if (fraction.denominator != ONE) {
        Expr removed =
            remove_singularity(pass->problem, fraction.numerator, fraction.denominator, result);
        /* A sum is not carried upward as a fraction, or a long one would be searched again at every
         * term. */
        if (removed != NO_EXPR || node.op == OP_ADD || node.op == OP_SUBTRACT) {
            result = removed != NO_EXPR ? removed : result;
            fraction = (Fraction){result, ONE};
        }
    }
    pass->fractions[original] = fraction;
    return result;
}

void take_limits(const Problem *problem, Expr *exprs, int count)
{
    Arena scratch = {0};
    LimitPass pass = {problem, problem->graph, signs_by_expr(&scratch, problem, exprs, count),
                      NEW(&scratch, Fraction, problem->graph->count)};
    pass.fractions[ZERO] = (Fraction){ZERO, ONE};
    rewrite(problem->graph, exprs, count, limit_node, &pass);
    arena_free(&scratch);
}
