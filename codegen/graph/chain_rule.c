/* The derivative of each operation with respect to each of its operands. The forms are chosen to
 * stay finite and accurate wherever the function itself is. Every kind of differentiation in the
 * compiler is built on this one table of rules. */
#include "codegen/graph/delays.h"
#include "codegen/graph/derivative.h"
#include "codegen/graph/simplify.h"

#include <math.h>

static Expr square(Graph *graph, Expr a)
{
    return make2(graph, OP_POWER, a, make_constant(graph, 2));
}

/* 1 - a^2, factored so that it does not cancel near a = 1. */
static Expr one_minus_square(Graph *graph, Expr a)
{
    return multiply(graph, subtract(graph, ONE, a), add(graph, ONE, a));
}

/* The digamma function, which libm lacks, as a formula that can be differentiated again. It uses
 * the reflection formula, the recurrence and the asymptotic series of DLMF 5.5.4, 5.5.2 and
 * 5.11.2. */
static Expr digamma(Graph *graph, Expr a)
{
    static const double series[] = {1.0 / 12,  -691.0 / 32760, 1.0 / 132, -1.0 / 240,
                                    1.0 / 252, -1.0 / 120,     1.0 / 12};
    /* From this argument on, the first term that the series leaves out is below the rounding error.
     */
    enum {
        SHIFT = 10
    };
    Expr reflected = make2(graph, OP_BELOW, a, ZERO);
    Expr x = make_select(graph, reflected, subtract(graph, ONE, a), a);
    Expr far = add(graph, x, make_constant(graph, SHIFT));
    Expr inverse_square = divide(graph, ONE, square(graph, far)), sum = ZERO;
    for (int i = 0; i < COUNT_OF(series); i++)
        sum = multiply(graph, add(graph, sum, make_constant(graph, series[i])), inverse_square);
    sum = add(graph, sum, divide(graph, make_constant(graph, 0.5), far));
    for (int i = SHIFT - 1; i >= 0; i--)
        sum = add(graph, sum, divide(graph, ONE, add(graph, x, make_constant(graph, i))));
    Expr value = subtract(graph, make1(graph, OP_LOG, far), sum);
    Expr pi = make_constant(graph, M_PI);
    Expr cotangent = divide(graph, pi, make1(graph, OP_TAN, multiply(graph, pi, a)));
    return make_select(graph, reflected, subtract(graph, value, cotangent), value);
}

/* If the function's derivative has the form 1/d, returns d; otherwise NO_EXPR. */
static Expr slope_denominator(Graph *graph, Expr expr, Expr a)
{
    switch (op_of(graph, expr)) {
    case OP_ASIN:
        return make1(graph, OP_SQRT, one_minus_square(graph, a));
    case OP_ACOS:
        return negate(graph, make1(graph, OP_SQRT, one_minus_square(graph, a)));
    case OP_ATAN:
        return add(graph, ONE, square(graph, a));
    case OP_ASINH:
        return make1(graph, OP_SQRT, add(graph, ONE, square(graph, a)));
    case OP_ACOSH:
        return make1(graph, OP_SQRT, negate(graph, one_minus_square(graph, a)));
    case OP_ATANH:
        return one_minus_square(graph, a);
    case OP_LOG:
        return a;
    case OP_LOG1P:
        return add(graph, ONE, a);
    case OP_LOG10:
        return term_scale(graph, M_LN10, a);
    case OP_SQRT:
        return term_scale(graph, 2, expr);
    case OP_CBRT:
        return term_scale(graph, 3, square(graph, expr));
    default:
        return NO_EXPR;
    }
}

static Expr function_slope(Graph *graph, Expr expr, Expr a)
{
    Op op = op_of(graph, expr);
    switch (op) {
    case OP_ABS:
        return subtract(graph, make2(graph, OP_LESS, ZERO, a), make2(graph, OP_LESS, a, ZERO));
    case OP_SIN:
        return make1(graph, OP_COS, a);
    case OP_COS:
        return negate(graph, make1(graph, OP_SIN, a));
    case OP_TAN:
        return add(graph, ONE, square(graph, expr));
    case OP_SINH:
        return make1(graph, OP_COSH, a);
    case OP_COSH:
        return make1(graph, OP_SINH, a);
    case OP_TANH:
        return subtract(graph, ONE, square(graph, expr));
    case OP_EXP:
        return expr;
    case OP_EXPM1:
        return make1(graph, OP_EXP, a);
    case OP_ERF:
    case OP_ERFC:
        return term_scale(graph, op == OP_ERF ? M_2_SQRTPI : -M_2_SQRTPI,
                          make1(graph, OP_EXP, negate(graph, square(graph, a))));
    case OP_LGAMMA:
        return digamma(graph, a);
    default: /* comparisons, logic and flr are piecewise constant */
        return ZERO;
    }
}

static Expr power_slope(Graph *graph, Expr expr, int k)
{
    Expr base = node_of(graph, expr).operand[0], exponent = node_of(graph, expr).operand[1];
    if (k == 0)
        return term_product(graph, exponent,
                            make2(graph, OP_POWER, base, subtract(graph, exponent, ONE)));
    /* 0^b is 0 for every positive b, so its derivative is 0 although log(0) is not finite. */
    Expr slope = term_product(graph, expr, make1(graph, OP_LOG, base));
    if (is_constant(graph, base))
        return base == ZERO ? ZERO : slope;
    return make_select(graph, make2(graph, OP_BELOW, ZERO, base), slope, ZERO);
}

/* The derivative of a Bessel function has two forms. DLMF 10.6.1 is finite at x = 0, but brings in
 * the next higher order each time that it is applied. DLMF 10.6.2 divides by x and needs no higher
 * order. */
static Expr bessel_slope(Graph *graph, Expr expr)
{
    /* The second form takes over here, so that the series recurrences are finite in number. No
     * method takes a series of so high a degree. */
    enum {
        LAST_ORDER = 42
    };
    Node node = node_of(graph, expr);
    Expr order = node.operand[0], x = node.operand[1];
    if (order == ZERO)
        return negate(graph, make2(graph, node.op, ONE, x));
    Expr lower = make2(graph, node.op, subtract(graph, order, ONE), x);
    if (node.op == OP_BESSELY || node_of(graph, order).value >= LAST_ORDER)
        return subtract(graph, lower, divide(graph, multiply(graph, order, expr), x));
    return term_scale(graph, 0.5,
                      subtract(graph, lower, make2(graph, node.op, add(graph, order, ONE), x)));
}

/* The derivative of OP_PLACE is read from the list that follows its own in the graph. */
static Expr place_slope(Graph *graph, Expr expr)
{
    Expr list = node_of(graph, expr).operand[0];
    Expr slopes = make_constant(graph, node_of(graph, list).value + list_of(graph, list)[0] + 1);
    return make2(graph, OP_ENTRY, slopes, make1(graph, OP_FLOOR, expr));
}

/* `rate` in the first or the second branch of a condition, and zero in the other. */
static Expr in_one_branch(Graph *graph, Expr condition, bool first, Expr rate)
{
    return make_select(graph, condition, first ? rate : ZERO, first ? ZERO : rate);
}

Expr chain_rule(Graph *graph, Expr expr, int k, Expr rate)
{
    if (rate == ZERO)
        return ZERO;
    Node node = node_of(graph, expr);
    Expr a = node.operand[0], b = node.operand[1];
    graph->span = node.span;
    switch (node.op) {
    case OP_NEGATE:
        return negate(graph, rate);
    case OP_ADD:
        return rate;
    case OP_SUBTRACT:
        return k ? negate(graph, rate) : rate;
    case OP_MULTIPLY:
        return term_product(graph, rate, k ? a : b);
    case OP_DIVIDE: /* uses (a/b)/b, since b^2 would overflow long before b */
        return k ? negate(graph, term_product(graph, rate, divide(graph, expr, b)))
                 : divide(graph, rate, b);
    case OP_POWER:
        return term_product(graph, rate, power_slope(graph, expr, k));
    case OP_SELECT:
        return k ? in_one_branch(graph, a, k == 1, rate) : ZERO;
    case OP_MIN:
        return in_one_branch(graph, make2(graph, OP_LESS, a, b), k == 0, rate);
    case OP_MAX:
        return in_one_branch(graph, make2(graph, OP_LESS, b, a), k == 0, rate);
    case OP_BESSELJ:
    case OP_BESSELY:
        return k ? term_product(graph, rate, bessel_slope(graph, expr)) : ZERO;
    case OP_PLACE:
        return k ? term_product(graph, rate, place_slope(graph, expr)) : ZERO;
    case OP_DELAYED:
    case OP_PAST:
        return k == op_info[node.op].arity - 1
                   ? term_product(graph, rate, slope_of_past(graph, expr))
                   : ZERO;
    case OP_DRAW:
        return ZERO;
    case OP_ATAN2:
        return term_quotient(graph, term_product(graph, rate, k ? negate(graph, a) : b),
                             add(graph, square(graph, a), square(graph, b)));
    default:
        break;
    }
    Expr denominator = slope_denominator(graph, expr, a);
    return denominator != NO_EXPR ? divide(graph, rate, denominator)
                                  : term_product(graph, rate, function_slope(graph, expr, a));
}

Expr add_rates(Graph *graph, Expr a, Expr b)
{
    Node left = node_of(graph, a), right = node_of(graph, b);
    if (left.op == OP_SELECT && right.op == OP_SELECT && left.operand[0] == right.operand[0])
        for (int k = 1; k <= 2; k++)
            if (left.operand[k] == ZERO && right.operand[3 - k] == ZERO)
                return make_select(graph, left.operand[0],
                                   k == 1 ? right.operand[1] : left.operand[1],
                                   k == 1 ? left.operand[2] : right.operand[2]);
    return add(graph, a, b);
}
