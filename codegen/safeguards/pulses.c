/* The rule for each operation that can make a narrow feature, and the walk over f that applies
 * them. */
#include "codegen/safeguards/pulses.h"

#include "base/table.h"
#include "base/text.h"
#include "codegen/graph/simplify.h"
#include "codegen/graph/subgraph.h"
#include "codegen/safeguards/switches.h"
#include "runtime/safeguards/term_kind.h"

#include <math.h>

/* A power up to this is a polynomial that a method's own stages resolve. A higher one is treated as
 * the exponential of its logarithm. */
static const double MOST_PLAIN_POWER = 4;

typedef struct Finder {
    Arena *arena, *scratch;
    Graph *graph;
    const Expr *rhs;
    int n;
    const Expr
        *demand; /* found only when there is a first term, since most large models have none */
    SharpTerms terms;
    Ints active; /* for each term, the condition under which f uses it */
    Table known;

    /* Of the node at hand. */
    Expr site,
        condition; /* the term counts only under the condition, as a power does if it is high */
    bool is_inner, has_term;
} Finder;

static void add_term(Finder *finder, Expr argument, enum sc_term_kind kind)
{
    if (!depends_on(finder->graph, argument, ON_VARYING))
        return;
    if (!finder->demand)
        finder->demand = find_demand(finder->scratch, finder->graph, finder->rhs, finder->n);
    const Expr used = make2(finder->graph, OP_AND, finder->demand[finder->site], finder->condition);
    const char *key = format(finder->scratch, "%d %d", (int)kind, argument);
    int index = table_get(&finder->known, key);
    if (index < 0) {
        index = finder->terms.kinds.count;
        table_set(finder->scratch, &finder->known, key, index);
        PUSH(finder->arena, finder->terms.arguments, argument);
        PUSH(finder->arena, finder->terms.kinds, (int)kind);
        PUSH(finder->scratch, finder->active, ZERO);
    }
    finder->terms.kinds.items[index] |= finder->is_inner ? SC_TERM_INNER : 0;
    finder->active.items[index] = make2(finder->graph, OP_OR, finder->active.items[index], used);
    finder->has_term = true;
}

static bool is_plain_power(const Graph *graph, Expr exponent)
{
    return is_constant(graph, exponent) && fabs(node_of(graph, exponent).value) <= MOST_PLAIN_POWER;
}

/* A denominator c + k exp(a), as in a gating variable, is small only where the two terms are alike.
 * That is cheaper to follow as a sigmoid in a + log|k/c|, and raises fewer false alarms than its
 * own steep curvature would. */
static void add_denominator(Finder *finder, Expr denominator)
{
    Graph *graph = finder->graph;
    Expr inner = denominator, c = ZERO, k = ONE;
    for (Node node = node_of(graph, inner);
         node.op == OP_ADD || node.op == OP_SUBTRACT || node.op == OP_MULTIPLY;
         node = node_of(graph, inner)) {
        const int side = is_fixed(graph, node.operand[0]);
        const Expr fixed = node.operand[!side];
        if (!is_fixed(graph, fixed))
            break;
        inner = node.operand[side];
        if (node.op == OP_MULTIPLY) {
            k = multiply(graph, k, fixed);
        } else {
            c = make2(graph, side ? OP_ADD : node.op, c, multiply(graph, k, fixed));
            k = side && node.op == OP_SUBTRACT ? negate(graph, k) : k;
        }
    }
    if (op_of(graph, inner) != OP_EXP) {
        add_term(finder, denominator, SC_TERM_DENOMINATOR);
    } else if (c != ZERO) {
        const Expr shift = make1(graph, OP_LOG, make1(graph, OP_ABS, divide(graph, k, c)));
        if (shift != ZERO) /* else the exponential's own term covers it */
            add_term(finder, add(graph, node_of(graph, inner).operand[0], shift), SC_TERM_SIGMOID);
        finder->has_term = false;
    }
}

static void add_power(Finder *finder, Expr base, Expr exponent)
{
    Graph *graph = finder->graph;
    finder->condition = make2(graph, OP_BELOW, exponent, ZERO);
    if (finder->condition != ZERO)
        add_term(finder, make2(graph, OP_POWER, base, negate(graph, exponent)),
                 SC_TERM_DENOMINATOR);
    if (is_plain_power(graph, exponent))
        return;
    finder->condition = !is_fixed(graph, exponent)
                            ? ONE
                            : make2(graph, OP_BELOW, make_constant(graph, MOST_PLAIN_POWER),
                                    make1(graph, OP_ABS, exponent));
    add_term(finder, multiply(graph, exponent, make1(graph, OP_LOG, make1(graph, OP_ABS, base))),
             SC_TERM_EXPONENT);
}

static void add_operation(Finder *finder, Node node)
{
    Graph *graph = finder->graph;
    const Expr a = node.operand[0], b = node.operand[1];
    switch (node.op) {
    case OP_EXP:
    case OP_EXPM1:
        add_term(finder, a, SC_TERM_EXPONENT);
        break;
    case OP_SINH:
    case OP_COSH:
        add_term(finder, a, SC_TERM_SIGMOID);
        break;
    case OP_TANH: /* these approach their limits at least as fast as exp(-2a) */
    case OP_ERF:
    case OP_ERFC:
        add_term(finder, add(graph, a, a), SC_TERM_SIGMOID);
        break;
    case OP_SIN:
    case OP_COS:
    case OP_TAN:
        add_term(finder, a, SC_TERM_ANGLE);
        break;
    case OP_BESSELJ:
    case OP_BESSELY:
        add_term(finder, b, SC_TERM_ANGLE);
        break;
    case OP_ATAN: /* for these two, it is the denominator of the derivative */
        add_term(finder, add(graph, ONE, multiply(graph, a, a)), SC_TERM_DENOMINATOR);
        break;
    case OP_ATAN2:
        add_term(finder, add(graph, multiply(graph, a, a), multiply(graph, b, b)),
                 SC_TERM_DENOMINATOR);
        break;
    case OP_DIVIDE:
        if (depends_on(graph, b, ON_VARYING))
            add_denominator(finder, b);
        break;
    case OP_POWER:
        add_power(finder, a, b);
        break;
    default:
        break;
    }
}

SharpTerms find_sharp_terms(Arena *arena, Graph *graph, const Expr *rhs, int n)
{
    Arena scratch = {0};
    Finder finder = {.arena = arena, .scratch = &scratch, .graph = graph, .rhs = rhs, .n = n};
    const Subgraph subgraph = subgraph_on(&scratch, graph, rhs, n, ON_VARYING);

    /* Users come before their operands, so that a node is known to lie inside another's argument.
     */
    bool *is_inner = NEW(&scratch, bool, subgraph.count);
    for (int i = subgraph.count - 1; i >= 0; i--) {
        const SubgraphItem item = subgraph.items[i];
        if (!item.arity)
            continue;
        const Node node = node_of(graph, item.expr);
        graph->span = node.span;
        finder.site = item.expr;
        finder.condition = ONE;
        finder.is_inner = is_inner[i];
        finder.has_term = false;
        add_operation(&finder, node);
        for (int k = 0; k < item.arity; k++)
            is_inner[item.operand[k]] |=
                is_inner[i] || (finder.has_term && (node.op != OP_DIVIDE || k == 1));
    }
    for (int k = 0; k < finder.active.count; k++)
        finder.terms.arguments.items[k] =
            value_where_active(graph, finder.terms.arguments.items[k], finder.active.items[k]);
    arena_free(&scratch);
    return finder.terms;
}
