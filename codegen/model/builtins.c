/* The language's built-in functions. Most are operations of the graph. The rest are written here in
 * terms of those, so that they need no derivative, bounds or switch of their own. */
#include "codegen/graph/simplify.h"
#include "codegen/graph/subgraph.h"
#include "codegen/model/builder.h"

#include <math.h>

enum {
    MAX_BESSEL_ORDER = 1000 /* libm's jn and yn take time in proportion to the order */
};

static Expr natural_log(Graph *graph, const Expr *x)
{
    return make1(graph, OP_LOG, x[0]);
}

static Expr heaviside(Graph *graph, const Expr *x)
{
    return make2(graph, OP_LESS_EQUAL, ZERO, x[0]);
}

static Expr sign(Graph *graph, const Expr *x)
{
    return subtract(graph, make2(graph, OP_LESS, ZERO, x[0]), make2(graph, OP_LESS, x[0], ZERO));
}

static Expr ceiling(Graph *graph, const Expr *x)
{
    return negate(graph, make1(graph, OP_FLOOR, negate(graph, x[0])));
}

static Expr logical_not(Graph *graph, const Expr *x)
{
    return make1(graph, OP_NOT, make_truth(graph, x[0]));
}

/* C's fmod, plus the divisor where that is negative, as in XPPAUT. Unless both are constants it
 * is written with flr, whose jumps the solver locates. */
static Expr modulo(Graph *graph, const Expr *x)
{
    if (is_constant(graph, x[0]) && is_constant(graph, x[1]) && x[1] != ZERO) {
        double divisor = node_of(graph, x[1]).value;
        double rest = fmod(node_of(graph, x[0]).value, divisor);
        if (isfinite(rest))
            return make_constant(graph, rest < 0 ? rest + divisor : rest);
    }
    Expr size = make1(graph, OP_ABS, x[1]);
    Expr whole = make1(graph, OP_FLOOR, divide(graph, x[0], size));
    Expr shift =
        make_select(graph, make2(graph, OP_LESS, x[0], ZERO), term_scale(graph, 2, x[1]), ZERO);
    return add(graph, subtract(graph, x[0], multiply(graph, size, whole)),
               make_select(graph, make2(graph, OP_LESS, x[1], ZERO), shift, ZERO));
}

static Expr rounded_down(Graph *graph, const Expr *x)
{
    return make1(graph, OP_FLOOR, x[0]);
}

/* Halves go away from zero, as in C. */
static Expr rounded(Graph *graph, const Expr *x)
{
    const Expr half = make_constant(graph, 0.5);
    return make_select(graph, make2(graph, OP_LESS, x[0], ZERO),
                       negate(graph, make1(graph, OP_FLOOR, subtract(graph, half, x[0]))),
                       make1(graph, OP_FLOOR, add(graph, x[0], half)));
}

static Expr power(Graph *graph, const Expr *x)
{
    return make2(graph, OP_POWER, x[0], x[1]);
}

static Expr clamped(Graph *graph, const Expr *x)
{
    return make2(graph, OP_MIN, make2(graph, OP_MAX, x[0], x[1]), x[2]);
}

static Expr binary_log(Graph *graph, const Expr *x)
{
    return divide(graph, make1(graph, OP_LOG, x[0]), make_constant(graph, M_LN2));
}

/* lgamma is the logarithm of its size. Below zero it is negative where the floor is odd. */
static Expr gamma_function(Graph *graph, const Expr *x)
{
    const Expr size = make1(graph, OP_EXP, make1(graph, OP_LGAMMA, x[0])),
               whole = make1(graph, OP_FLOOR, x[0]), half = term_scale(graph, 0.5, whole);
    const Expr is_odd = make2(graph, OP_LESS, make1(graph, OP_FLOOR, half), half);
    return make_select(graph, make2(graph, OP_AND, make2(graph, OP_LESS, x[0], ZERO), is_odd),
                       negate(graph, size), size);
}

static Expr secant(Graph *graph, const Expr *x)
{
    return divide(graph, ONE, make1(graph, OP_COS, x[0]));
}

static Expr cosecant(Graph *graph, const Expr *x)
{
    return divide(graph, ONE, make1(graph, OP_SIN, x[0]));
}

static Expr cotangent(Graph *graph, const Expr *x)
{
    return divide(graph, make1(graph, OP_COS, x[0]), make1(graph, OP_SIN, x[0]));
}

static Expr hypotenuse(Graph *graph, const Expr *x, int count)
{
    Expr squares = ZERO;
    for (int i = 0; i < count; i++)
        squares = add(graph, squares, multiply(graph, x[i], x[i]));
    return make1(graph, OP_SQRT, squares);
}

#define YIELDING(count)                                                                            \
    {                                                                                              \
        .arity = (count), .yields = true                                                           \
    }

static const struct Composite {
    const char *name;
    Builtin form;
    Expr (*build)(Graph *graph, const Expr *arguments); /* NULL for hypot */
    double (*of_constant)(double); /* for a result that is exact where the formula's is not */
} composites[] = {
    {"ln", {.arity = 1}, natural_log, NULL},
    {"heav", {.arity = 1}, heaviside, NULL},
    {"sign", {.arity = 1}, sign, NULL},
    {"ceil", {.arity = 1, .xppaut_lacks = true}, ceiling, NULL},
    {"not", {.arity = 1}, logical_not, NULL},
    {"mod", {.arity = 2}, modulo, NULL},
    {"sgn", YIELDING(1), sign, NULL},
    {"floor", YIELDING(1), rounded_down, NULL},
    {"round", YIELDING(1), rounded, round},
    {"pow", YIELDING(2), power, NULL},
    {"hypot", {.arity = 2, .takes_more = true, .yields = true}, NULL, NULL},
    {"clamp", YIELDING(3), clamped, NULL},
    {"log2", YIELDING(1), binary_log, log2},
    {"gamma", YIELDING(1), gamma_function, tgamma},
    {"sec", YIELDING(1), secant, NULL},
    {"csc", YIELDING(1), cosecant, NULL},
    {"cot", YIELDING(1), cotangent, NULL},
};

static const struct Composite *find_composite(const Builder *builder, const char *name)
{
    for (int i = 0; i < COUNT_OF(composites); i++)
        if (same_name(builder, composites[i].name, name))
            return &composites[i];
    return NULL;
}

static Op find_function(const Builder *builder, const char *name)
{
    for (Op op = OP_MIN; op < OP_ENTRY; op++)
        if (same_name(builder, op_info[op].name, name))
            return op;
    return OP_COUNT;
}

static Expr bessel(Builder *builder, Op op, const Expr *x)
{
    Graph *graph = builder->graph;
    double order = 0;
    if (!pin_count(builder, x[0], graph->span, "the order of a Bessel function", &order))
        return NO_EXPR;
    if (order != evaluate(graph, x[0], start_value, builder->problem) ||
        fabs(order) > MAX_BESSEL_ORDER)
        return FAIL(builder, graph->span,
                    "the order of a Bessel function must be a whole number, up to %d",
                    MAX_BESSEL_ORDER);
    Expr value = make2(graph, op, make_constant(graph, fabs(order)), x[1]);
    return fmod(order, 2) < 0 ? negate(graph, value) : value;
}

Builtin find_builtin(const Builder *builder, const char *name)
{
    const struct Composite *composite = find_composite(builder, name);
    const Op op = find_function(builder, name);
    if (composite || op == OP_COUNT)
        return composite ? composite->form : (Builtin){.arity = -1};
    return (Builtin){.arity = op_info[op].arity,
                     .takes_more = op == OP_MIN || op == OP_MAX,
                     .xppaut_lacks = (op >= OP_ASINH && op <= OP_ATANH) || op == OP_EXPM1 ||
                                     op == OP_LOG1P || op == OP_CBRT};
}

bool is_firm_builtin(const Builder *builder, const char *name)
{
    const Builtin builtin = find_builtin(builder, name);
    return builtin.arity >= 0 && !builtin.yields;
}

static Expr apply_composite(Graph *graph, const struct Composite *composite, const Expr *x,
                            int count)
{
    const double exact = composite->of_constant && is_constant(graph, x[0])
                             ? composite->of_constant(node_of(graph, x[0]).value)
                             : NAN;
    if (!isnan(exact))
        return make_constant(graph, exact);
    return composite->build ? composite->build(graph, x) : hypotenuse(graph, x, count);
}

Expr apply_builtin(Builder *builder, const char *name, const Expr *arguments, int count)
{
    const struct Composite *composite = find_composite(builder, name);
    if (composite)
        return apply_composite(builder->graph, composite, arguments, count);
    Op op = find_function(builder, name);
    if (op == OP_BESSELJ || op == OP_BESSELY)
        return bessel(builder, op, arguments);
    Expr value = make2(builder->graph, op, arguments[0], count > 1 ? arguments[1] : ZERO);
    for (int i = 2; i < count; i++)
        value = make2(builder->graph, op, value, arguments[i]);
    return value;
}

void suggest_builtins(Suggestion *suggestion)
{
    for (Op op = OP_MIN; op < OP_ENTRY; op++)
        suggestion_consider(suggestion, op_info[op].name);
    for (int i = 0; i < COUNT_OF(composites); i++)
        suggestion_consider(suggestion, composites[i].name);
}
