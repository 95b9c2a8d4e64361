/* The interval extension of each operation. The bounds are built as expressions, so they are
 * compiled with the model. Rounding is not directed outward. */
#include "codegen/graph/interval.h"

#include "codegen/graph/derivative.h"
#include "codegen/graph/simplify.h"
#include "codegen/graph/subgraph.h"

#include <math.h>

/* Both ends are the same node where the value is known exactly. */
typedef struct Interval {
    Expr low, high;
} Interval;

static Interval everything(Graph *graph)
{
    return (Interval){make_constant(graph, -INFINITY), make_constant(graph, INFINITY)};
}

static Interval between(Graph *graph, Expr a, Expr b)
{
    return (Interval){make2(graph, OP_MIN, a, b), make2(graph, OP_MAX, a, b)};
}

static Interval hull(Graph *graph, Interval a, Interval b)
{
    return (Interval){make2(graph, OP_MIN, a.low, b.low), make2(graph, OP_MAX, a.high, b.high)};
}

static Interval select_interval(Graph *graph, Expr condition, Interval a, Interval b)
{
    return (Interval){make_select(graph, condition, a.low, b.low),
                      make_select(graph, condition, a.high, b.high)};
}

static Expr holds_zero(Graph *graph, Interval a)
{
    return make2(graph, OP_AND, make2(graph, OP_LESS_EQUAL, a.low, ZERO),
                 make2(graph, OP_LESS_EQUAL, ZERO, a.high));
}

/* For an operation that is monotonic in each operand separately. */
static Interval over_corners(Graph *graph, Op op, Interval a, Interval b)
{
    if (op != OP_POWER && a.low != a.high && is_constant(graph, b.low) && b.low == b.high) {
        Interval ends = {make2(graph, op, a.low, b.low), make2(graph, op, a.high, b.low)};
        return node_of(graph, b.low).value > 0 ? ends : (Interval){ends.high, ends.low};
    }
    Interval first =
        between(graph, make2(graph, op, a.low, b.low), make2(graph, op, a.high, b.low));
    if (b.low == b.high)
        return first;
    return hull(graph, first,
                between(graph, make2(graph, op, a.low, b.high), make2(graph, op, a.high, b.high)));
}

static Interval quotient(Graph *graph, Interval a, Interval b)
{
    Interval corners = over_corners(graph, OP_DIVIDE, a, b);
    return b.low == b.high
               ? corners
               : select_interval(graph, holds_zero(graph, b), everything(graph), corners);
}

/* The extremes are at the corners or, if the base can be zero, there. */
static Interval power(Graph *graph, Interval a, Interval b)
{
    Interval corners = over_corners(graph, OP_POWER, a, b);
    Expr at_zero = make2(graph, OP_POWER, ZERO, b.low);
    Interval through_zero =
        select_interval(graph, make2(graph, OP_LESS, b.low, ZERO), everything(graph),
                        hull(graph, corners, (Interval){at_zero, at_zero}));
    return select_interval(graph, holds_zero(graph, a), through_zero, corners);
}

/* Whether `a` holds a point offset + k*period. */
static Expr holds_phase(Graph *graph, Interval a, double offset, double period)
{
    Expr turns[2];
    for (int end = 0; end < 2; end++) {
        Expr shifted = subtract(graph, end ? a.high : a.low, make_constant(graph, offset));
        turns[end] = make1(graph, OP_FLOOR, divide(graph, shifted, make_constant(graph, period)));
    }
    return make2(graph, OP_LESS, turns[0], turns[1]);
}

static Interval function_bounds(Graph *graph, Op op, Interval a)
{
    if (op == OP_SQRT || op == OP_LOG || op == OP_LOG10)
        a.low = make2(graph, OP_MAX, a.low, ZERO);
    Expr at_low = make1(graph, op, a.low), at_high = make1(graph, op, a.high);
    if (op_info[op].monotonic)
        return op_info[op].monotonic > 0 ? (Interval){at_low, at_high}
                                         : (Interval){at_high, at_low};
    Interval ends = between(graph, at_low, at_high);
    double crest = op == OP_SIN ? M_PI_2 : 0;
    switch (op) {
    case OP_SIN:
    case OP_COS:
        return (Interval){
            make_select(graph, holds_phase(graph, a, crest + M_PI, 2 * M_PI),
                        make_constant(graph, -1), ends.low),
            make_select(graph, holds_phase(graph, a, crest, 2 * M_PI), ONE, ends.high)};
    case OP_TAN:
        return select_interval(graph, holds_phase(graph, a, M_PI_2, M_PI), everything(graph), ends);
    case OP_ABS:
    case OP_COSH:
        ends.low = make_select(graph, holds_zero(graph, a), make1(graph, op, ZERO), ends.low);
        return ends;
    default:
        return everything(graph);
    }
}

/* Exact if the index is known, and otherwise the extremes of the whole list. */
static Interval entry_bounds(Graph *graph, Expr list, Interval index)
{
    const double *entries = list_of(graph, list);
    double least = INFINITY, most = -INFINITY;
    for (int k = 1; k <= entries[0]; k++) {
        least = fmin(least, entries[k]);
        most = fmax(most, entries[k]);
    }
    Expr only = make2(graph, OP_ENTRY, list, index.low);
    return select_interval(graph, make2(graph, OP_EQUAL, index.low, index.high),
                           (Interval){only, only},
                           (Interval){make_constant(graph, least), make_constant(graph, most)});
}

/* Bounds from the value at the low end and a bound on the derivative. For J of whole order the
 * derivative is at most 1 in size. For Y it is estimated from the next order at the low end. */
static Interval bessel_bounds(Graph *graph, Op op, Expr order, Interval x)
{
    Expr reach = subtract(graph, x.high, x.low), value = make2(graph, op, order, x.low);
    if (op == OP_BESSELY) {
        Expr next = make2(graph, op, add(graph, order, ONE), x.low);
        reach = multiply(graph, reach, add(graph, ONE, make1(graph, OP_ABS, next)));
    }
    return (Interval){subtract(graph, value, reach), add(graph, value, reach)};
}

static Interval past_bounds(Graph *graph, Expr code, Interval time)
{
    const Expr halfway = term_scale(graph, 0.5, add(graph, time.low, time.high)),
               value = make2(graph, OP_PAST, code, halfway),
               spread = make(graph, OP_PAST_SPREAD, (Expr[3]){code, time.low, time.high});
    return (Interval){subtract(graph, value, spread), add(graph, value, spread)};
}

static Interval operation_bounds(Graph *graph, Op op, Interval a, Interval b, Interval c)
{
    switch (op) {
    case OP_ADD:
    case OP_MIN:
    case OP_MAX:
    case OP_AND:
    case OP_OR:
        return (Interval){make2(graph, op, a.low, b.low), make2(graph, op, a.high, b.high)};
    case OP_SUBTRACT:
        return (Interval){subtract(graph, a.low, b.high), subtract(graph, a.high, b.low)};
    case OP_MULTIPLY:
        return a.low == a.high ? over_corners(graph, op, b, a) : over_corners(graph, op, a, b);
    case OP_DIVIDE:
        return quotient(graph, a, b);
    case OP_POWER:
        return power(graph, a, b);
    case OP_SELECT:
        if (a.low == a.high)
            return select_interval(graph, a.low, b, c);
        return select_interval(graph, a.low, b,
                               select_interval(graph, a.high, hull(graph, b, c), c));
    case OP_BELOW:
        return (Interval){make2(graph, op, a.high, b.low), make2(graph, op, a.low, b.high)};
    case OP_NOT:
        return (Interval){make1(graph, op, a.high), make1(graph, op, a.low)};
    case OP_ENTRY:
        return entry_bounds(graph, a.low, b);
    case OP_PLACE:
        return (Interval){make2(graph, op, a.low, b.low), make2(graph, op, a.low, b.high)};
    case OP_PAST:
        return past_bounds(graph, a.low, b);
    case OP_DRAW:
        return a.low == a.high && b.low == b.high
                   ? (Interval){make2(graph, op, a.low, b.low), make2(graph, op, a.low, b.low)}
                   : (Interval){ZERO, ONE};
    case OP_BESSELJ:
    case OP_BESSELY:
        return bessel_bounds(graph, op, a.low, b);
    case OP_ATAN2: {
        Expr meets_cut =
            make2(graph, OP_AND, holds_zero(graph, a), make2(graph, OP_LESS_EQUAL, b.low, ZERO));
        return select_interval(graph, meets_cut, everything(graph), over_corners(graph, op, a, b));
    }
    default:
        return is_boolean_op(op) ? (Interval){ZERO, ONE} : function_bounds(graph, op, a);
    }
}

/* A KnownRate under which the derivative of state i is state n + i. */
static Expr rate_as_state(const void *context, Graph *graph, Expr expr)
{
    Node node = node_of(graph, expr);
    if (node.op == OP_STATE)
        return make_leaf(graph, OP_STATE, *(const int *)context + node.index);
    return node.op == OP_TIME ? ONE : NO_EXPR;
}

Expr *interval_bounds(Arena *arena, Graph *graph, const Expr *exprs, int count, int n)
{
    Arena scratch = {0};
    Expr *roots = NEW(&scratch, Expr, 2 * count);
    for (int k = 0; k < count; k++)
        roots[k] = roots[count + k] = exprs[k];
    differentiate(graph, roots + count, count, rate_as_state, &n);

    Subgraph subgraph = subgraph_of(&scratch, graph, roots, 2 * count);
    Interval *bounds = NEW(&scratch, Interval, subgraph.count);
    for (int i = 0; i < subgraph.count; i++) {
        SubgraphItem item = subgraph.items[i];
        Node node = node_of(graph, item.expr);
        int pair = node.op == OP_TIME ? 2 * n : node.index;
        graph->span = node.span;
        if (!depends_on(graph, item.expr, ON_VARYING))
            bounds[i] = (Interval){item.expr, item.expr};
        else if (!item.arity)
            bounds[i] = (Interval){make_leaf(graph, OP_STATE, 2 * pair),
                                   make_leaf(graph, OP_STATE, 2 * pair + 1)};
        else
            bounds[i] = operation_bounds(graph, node.op, bounds[item.operand[0]],
                                         bounds[item.operand[1]], bounds[item.operand[2]]);
    }

    Expr *result = NEW(arena, Expr, 4 * count), *next = result;
    for (int k = 0; k < count; k++) {
        for (int half = 0; half < 2; half++) {
            *next++ = bounds[subgraph.roots[half * count + k]].low;
            *next++ = bounds[subgraph.roots[half * count + k]].high;
        }
    }
    arena_free(&scratch);
    return result;
}
