/* Sign analysis: one sweep carries the set of possible signs from the leaves to the roots. Coarse
 * numerical bounds go along with it, for sums whose terms have different signs. */
#include "codegen/safeguards/signs.h"

#include <math.h>

static Signs sign_of(double value)
{
    return value < 0    ? SIGN_NEGATIVE
           : value > 0  ? SIGN_POSITIVE
           : value == 0 ? SIGN_ZERO
                        : SIGN_ANY;
}

static Signs flipped(Signs a)
{
    return ((a & SIGN_ZERO) | (a & SIGN_NEGATIVE ? SIGN_POSITIVE : 0) |
            (a & SIGN_POSITIVE ? SIGN_NEGATIVE : 0));
}

static Signs sum_signs(Signs a, Signs b)
{
    Signs sides = (a | b) & ~SIGN_ZERO;
    return sides == (SIGN_NEGATIVE | SIGN_POSITIVE) ? SIGN_ANY : sides | (a & b & SIGN_ZERO);
}

static Signs product_signs(Signs a, Signs b)
{
    return ((a & SIGN_POSITIVE ? b : 0) | (a & SIGN_NEGATIVE ? flipped(b) : 0) | (a & SIGN_ZERO));
}

static Signs power_signs(const Graph *graph, Signs base, Expr exponent, Signs exponent_signs)
{
    Signs at_zero = !(base & SIGN_ZERO)               ? 0
                    : exponent_signs == SIGN_POSITIVE ? SIGN_ZERO
                                                      : SIGN_NOT_NEGATIVE;
    bool keeps_sign =
        !is_constant(graph, exponent) || fabs(fmod(node_of(graph, exponent).value, 2)) == 1;
    return (at_zero | (base & ~SIGN_ZERO ? SIGN_POSITIVE : 0) |
            (keeps_sign ? base & SIGN_NEGATIVE : 0));
}

static Signs operation_signs(const Graph *graph, const Node *node, Signs a, Signs b, Signs c)
{
    switch (node->op) {
    case OP_NEGATE:
        return flipped(a);
    case OP_ADD:
        return sum_signs(a, b);
    case OP_SUBTRACT:
        return sum_signs(a, flipped(b));
    case OP_MULTIPLY:
        return product_signs(a, b);
    case OP_DIVIDE:
        return product_signs(a, b == SIGN_ZERO ? SIGN_ANY : b & ~SIGN_ZERO);
    case OP_POWER:
        return power_signs(graph, a, node->operand[1], b);
    case OP_SELECT:
        return ((a & ~SIGN_ZERO ? b : 0) | (a & SIGN_ZERO ? c : 0));
    case OP_LESS: /* x > 0 is the one comparison that a state at zero often decides */
        return sum_signs(b, flipped(a)) & SIGN_POSITIVE ? SIGN_NOT_NEGATIVE : SIGN_ZERO;
    case OP_MIN:
        return (((a | b) & (SIGN_NEGATIVE | SIGN_ZERO)) | (a & b & SIGN_POSITIVE));
    case OP_MAX:
        return (((a | b) & SIGN_NOT_NEGATIVE) | (a & b & SIGN_NEGATIVE));
    case OP_ABS:
    case OP_SQRT:
        return ((a & SIGN_ZERO) | (a & ~SIGN_ZERO ? SIGN_POSITIVE : 0));
    case OP_EXP:
    case OP_COSH:
    case OP_ERFC:
        return SIGN_POSITIVE;
    case OP_ASIN:
    case OP_ATAN:
    case OP_SINH:
    case OP_TANH:
    case OP_ASINH:
    case OP_ATANH:
    case OP_EXPM1:
    case OP_LOG1P:
    case OP_CBRT:
    case OP_ERF:
        return a;
    default:
        return is_boolean_op(node->op) ? SIGN_NOT_NEGATIVE : SIGN_ANY;
    }
}

typedef struct Bounds {
    double low, high;
} Bounds;

static Bounds product_bounds(Bounds a, Bounds b)
{
    const double corners[] = {a.low * b.low, a.low * b.high, a.high * b.low, a.high * b.high};
    Bounds product = {INFINITY, -INFINITY};
    for (int k = 0; k < COUNT_OF(corners); k++) {
        double corner = isnan(corners[k]) ? 0 : corners[k]; /* zero times infinity */
        product = (Bounds){fmin(product.low, corner), fmax(product.high, corner)};
    }
    return product;
}

/* These bounds are just good enough to show that factors such as 1 - 0.9*(t > 5) and 1 + 0.2*cos(t)
 * are positive. */
static Bounds operation_bounds(Op op, Bounds a, Bounds b, Bounds c)
{
    switch (op) {
    case OP_NEGATE:
        return (Bounds){-a.high, -a.low};
    case OP_ADD:
        return (Bounds){a.low + b.low, a.high + b.high};
    case OP_SUBTRACT:
        return (Bounds){a.low - b.high, a.high - b.low};
    case OP_MULTIPLY:
        return product_bounds(a, b);
    case OP_DIVIDE:
        return b.low > 0 ? product_bounds(a, (Bounds){1 / b.high, 1 / b.low})
                         : (Bounds){-INFINITY, INFINITY};
    case OP_SELECT:
        return (Bounds){fmin(b.low, c.low), fmax(b.high, c.high)};
    case OP_MIN:
    case OP_MAX:
        return (Bounds){op_info[op].binary(a.low, b.low), op_info[op].binary(a.high, b.high)};
    case OP_EXP:
        return (Bounds){exp(a.low), exp(a.high)};
    case OP_SIN:
    case OP_COS:
    case OP_TANH:
    case OP_ERF:
        return (Bounds){-1, 1};
    default:
        return is_boolean_op(op) ? (Bounds){0, 1} : (Bounds){-INFINITY, INFINITY};
    }
}

/* Narrows the bounds by the signs, and returns the signs narrowed by the bounds. */
static Signs reconcile(Signs signs, Bounds *bounds)
{
    bounds->low = signs & SIGN_NEGATIVE ? bounds->low : fmax(bounds->low, 0);
    bounds->high = signs & SIGN_POSITIVE ? bounds->high : fmin(bounds->high, 0);
    return signs & ~(bounds->low >= 0 ? SIGN_NEGATIVE : 0) &
           ~(bounds->high <= 0 ? SIGN_POSITIVE : 0);
}

Signs *signs_of(Arena *arena, const Problem *problem, const Subgraph *subgraph,
                const Signs *state_signs)
{
    Signs *signs = NEW(arena, Signs, subgraph->count);
    double *values = NEW(arena, double, subgraph->count); /* for the nodes that do not vary */
    Bounds *bounds = NEW(arena, Bounds, subgraph->count);
    for (int i = 0; i < subgraph->count; i++) {
        const Node *node = &problem->graph->nodes[subgraph->items[i].expr];
        const int *at = subgraph->items[i].operand;
        if (is_fixed(problem->graph, subgraph->items[i].expr)) {
            values[i] = subgraph->items[i].arity
                            ? graph_apply(problem->graph, node->op,
                                          (double[]){values[at[0]], values[at[1]], values[at[2]]})
                        : node->op == OP_CONSTANT ? node->value
                                                  : start_value(problem, node);
            signs[i] = sign_of(values[i]);
            bounds[i] = (Bounds){values[i], values[i]};
            continue;
        }
        if (subgraph->items[i].arity) {
            signs[i] =
                operation_signs(problem->graph, node, signs[at[0]], signs[at[1]], signs[at[2]]);
        } else {
            signs[i] = node->op == OP_STATE && state_signs ? state_signs[node->index] : SIGN_ANY;
        }
        /* The bounds rest on the parameters' present values. Guards must hold for other values too,
         * so the callers that choose them pass no state signs and get no bounds. */
        if (state_signs) {
            bounds[i] = operation_bounds(node->op, bounds[at[0]], bounds[at[1]], bounds[at[2]]);
            signs[i] = reconcile(signs[i], &bounds[i]);
        }
    }
    return signs;
}

Signs *signs_by_expr(Arena *arena, const Problem *problem, const Expr *exprs, int count)
{
    Subgraph subgraph = subgraph_of(arena, problem->graph, exprs, count);
    const Signs *signs = signs_of(arena, problem, &subgraph, NULL);
    Signs *by_expr = NEW(arena, Signs, problem->graph->count);
    for (int i = 0; i < subgraph.count; i++)
        by_expr[subgraph.items[i].expr] = signs[i];
    return by_expr;
}
