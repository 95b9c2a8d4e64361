/* The language's built-in functions. Most are operations of the graph. The rest are written here in
 * terms of those, so that they need no derivative, bounds or switch of their own. */
#include "codegen/graph/simplify.h"
#include "codegen/graph/subgraph.h"
#include "codegen/model/builder.h"

#include <math.h>
#include <strings.h>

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

static const struct Composite {
    const char *name;
    int arity;
    Expr (*build)(Graph *graph, const Expr *arguments);
} composites[] = {
    {"ln", 1, natural_log}, {"heav", 1, heaviside},  {"sign", 1, sign},
    {"ceil", 1, ceiling},   {"not", 1, logical_not}, {"mod", 2, modulo},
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

bool is_extra_builtin(const char *name)
{
    static const char *const extras[] = {"asinh", "acosh", "atanh", "expm1",
                                         "log1p", "cbrt",  "ceil"};
    for (int i = 0; i < COUNT_OF(extras); i++)
        if (strcasecmp(extras[i], name) == 0)
            return true;
    return false;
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

int builtin_arity(const Builder *builder, const char *name)
{
    const struct Composite *composite = find_composite(builder, name);
    Op op = find_function(builder, name);
    return composite ? composite->arity : op < OP_COUNT ? op_info[op].arity : -1;
}

Expr apply_builtin(Builder *builder, const char *name, const Expr *arguments)
{
    const struct Composite *composite = find_composite(builder, name);
    if (composite)
        return composite->build(builder->graph, arguments);
    Op op = find_function(builder, name);
    if (op == OP_BESSELJ || op == OP_BESSELY)
        return bessel(builder, op, arguments);
    return make2(builder->graph, op, arguments[0], op_info[op].arity > 1 ? arguments[1] : ZERO);
}

void suggest_builtins(Suggestion *suggestion)
{
    for (Op op = OP_MIN; op < OP_ENTRY; op++)
        suggestion_consider(suggestion, op_info[op].name);
    for (int i = 0; i < COUNT_OF(composites); i++)
        suggestion_consider(suggestion, composites[i].name);
}
