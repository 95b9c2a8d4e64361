/* Constant folding and the few algebraic identities that are exact in floating point. They are
 * applied as each node is made, so the graph never holds the unsimplified form. */
#include "codegen/graph/simplify.h"

#include <math.h>

static bool is_negated(const Graph *graph, Expr a)
{
    return op_of(graph, a) == OP_NEGATE || (is_constant(graph, a) && node_of(graph, a).value < 0);
}

/* Rounding is symmetric about zero, so a sign can move freely. Moving it outward lets -k*x and
 * k*x share their product. */
static Expr simplify_product(Graph *graph, Op op, Expr a, Expr b)
{
    if (is_negated(graph, a))
        return negate(graph, make2(graph, op, negate(graph, a), b));
    if (is_negated(graph, b))
        return negate(graph, make2(graph, op, a, negate(graph, b)));
    if (b == ONE)
        return a;
    if (op == OP_MULTIPLY && a == ONE)
        return b;
    return NO_EXPR;
}

static Expr simplify_sum(Graph *graph, Op op, Expr a, Expr b)
{
    if (b == ZERO)
        return a;
    if (a == ZERO)
        return op == OP_ADD ? b : negate(graph, b);
    if (is_negated(graph, b))
        return make2(graph, op == OP_ADD ? OP_SUBTRACT : OP_ADD, a, negate(graph, b));
    return NO_EXPR;
}

static Expr simplify_logic(Op op, Expr a, Expr b)
{
    Expr neutral = op == OP_AND ? ONE : ZERO, decisive = op == OP_AND ? ZERO : ONE;
    if (a == decisive || b == decisive)
        return decisive;
    if (a == neutral || a == b)
        return b;
    return b == neutral ? a : NO_EXPR;
}

Expr older_opposite(const Graph *graph, Expr a)
{
    const Node node = node_of(graph, a);
    if (node.op == OP_NEGATE)
        return node.operand[0];
    const Expr opposite =
        node.op == OP_SUBTRACT
            ? graph_find(graph, OP_SUBTRACT, (Expr[3]){node.operand[1], node.operand[0]})
            : NO_EXPR;
    return opposite < a ? opposite : NO_EXPR;
}

/* An even function of a - b takes the argument b - a if that was written first, so that the two
 * ends of a spring, or two bodies, share the distance between them and all that follows from it. */
static Expr simplify_even(Graph *graph, Op op, Expr a, Expr b)
{
    const bool is_even =
        op == OP_COS || op == OP_COSH || (op == OP_MULTIPLY && a == b) ||
        (op == OP_POWER && is_constant(graph, b) && fmod(node_of(graph, b).value, 2) == 0);
    const Expr opposite = is_even ? older_opposite(graph, a) : NO_EXPR;
    return opposite == NO_EXPR ? NO_EXPR
                               : make2(graph, op, opposite, op == OP_MULTIPLY ? opposite : b);
}

/* A simpler expression with the same value, or NO_EXPR. */
static Expr simplify(Graph *graph, Op op, Expr a, Expr b, Expr c)
{
    switch (op) {
    case OP_NEGATE:
    case OP_NOT:
        return op_of(graph, a) == op ? node_of(graph, a).operand[0] : NO_EXPR;
    case OP_ADD:
    case OP_SUBTRACT:
        return simplify_sum(graph, op, a, b);
    case OP_MULTIPLY:
    case OP_DIVIDE:
        return simplify_product(graph, op, a, b);
    case OP_POWER: /* pow(x, 0) is 1 even for NaN */
        return b == ONE ? a : b == ZERO ? ONE : NO_EXPR;
    case OP_AND:
    case OP_OR:
        return simplify_logic(op, a, b);
    case OP_MIN:
    case OP_MAX:
        return a == b ? a : NO_EXPR;
    case OP_SELECT:
        if (is_constant(graph, a) || b == c)
            return a != ZERO ? b : c;
        if (op_of(graph, a) == OP_NOT)
            return make_select(graph, node_of(graph, a).operand[0], c, b);
        return NO_EXPR;
    default:
        return NO_EXPR;
    }
}

Expr make(Graph *graph, Op op, const Expr operands[3])
{
    double values[3] = {0};
    bool all_constant = !reads_past(op);
    for (int k = 0; k < op_info[op].arity; k++) {
        all_constant &= is_constant(graph, operands[k]);
        values[k] = node_of(graph, operands[k]).value;
    }
    if (all_constant) {
        /* A NaN is left unfolded, so that a failure can point at the operation. */
        double value = graph_apply(graph, op, values);
        if (!isnan(value))
            return make_constant(graph, value);
    }
    Expr simpler = simplify(graph, op, operands[0], operands[1], operands[2]);
    if (simpler == NO_EXPR)
        simpler = simplify_even(graph, op, operands[0], operands[1]);
    return simpler != NO_EXPR ? simpler : graph_intern(graph, op, operands);
}

Expr make1(Graph *graph, Op op, Expr a)
{
    return make(graph, op, (Expr[3]){a});
}

Expr make2(Graph *graph, Op op, Expr a, Expr b)
{
    return make(graph, op, (Expr[3]){a, b});
}

Expr make_select(Graph *graph, Expr condition, Expr then, Expr otherwise)
{
    return make(graph, OP_SELECT, (Expr[3]){condition, then, otherwise});
}

Expr make_truth(Graph *graph, Expr a)
{
    if (is_boolean_op(op_of(graph, a)))
        return a;
    return make1(graph, OP_NOT, make2(graph, OP_EQUAL, a, ZERO));
}

Expr negate(Graph *graph, Expr a)
{
    return make1(graph, OP_NEGATE, a);
}

Expr add(Graph *graph, Expr a, Expr b)
{
    return make2(graph, OP_ADD, a, b);
}

Expr subtract(Graph *graph, Expr a, Expr b)
{
    return make2(graph, OP_SUBTRACT, a, b);
}

Expr multiply(Graph *graph, Expr a, Expr b)
{
    return make2(graph, OP_MULTIPLY, a, b);
}

Expr divide(Graph *graph, Expr a, Expr b)
{
    return make2(graph, OP_DIVIDE, a, b);
}

Expr whole_power(Graph *graph, Expr base, int exponent)
{
    if (exponent < 2)
        return exponent ? base : ONE;
    Expr half = whole_power(graph, base, exponent / 2), square = multiply(graph, half, half);
    return exponent % 2 ? multiply(graph, square, base) : square;
}

Expr term_product(Graph *graph, Expr a, Expr b)
{
    if (a == ZERO || b == ZERO)
        return ZERO;
    if (op_of(graph, a) == OP_NEGATE)
        return negate(graph, term_product(graph, negate(graph, a), b));
    if (op_of(graph, b) == OP_NEGATE)
        return negate(graph, term_product(graph, a, negate(graph, b)));
    if (!is_fixed(graph, a) && is_fixed(graph, b))
        return term_product(graph, b, a);
    if (is_constant(graph, b) && !is_constant(graph, a))
        return term_product(graph, b, a);

    /* k*(2*y) becomes (2*k)*y, whose first factor is computed once per run. */
    Node right = node_of(graph, b);
    if (is_fixed(graph, a) && !is_fixed(graph, b) && right.op == OP_MULTIPLY &&
        is_fixed(graph, right.operand[0]))
        return multiply(graph, term_product(graph, a, right.operand[0]), right.operand[1]);
    return multiply(graph, a, b);
}

Expr term_quotient(Graph *graph, Expr a, Expr b)
{
    return a == ZERO ? ZERO : divide(graph, a, b);
}

Expr term_scale(Graph *graph, double factor, Expr a)
{
    return term_product(graph, make_constant(graph, factor), a);
}
