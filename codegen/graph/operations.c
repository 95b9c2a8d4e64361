/* The table of operations, and their values in double precision. Constants are folded with the same
 * libm functions that the generated code calls. */
#include "codegen/graph/operations.h"

#include "runtime/noise/generator.h"

#include <math.h>
#include <stddef.h>

#define UNARY(name, function, monotonic)                                                           \
    {                                                                                              \
        name, #function, function, NULL, 1, monotonic                                              \
    }

static double bessel_j(double order, double x)
{
    return jn((int)order, x);
}

static double bessel_y(double order, double x)
{
    return yn((int)order, x);
}

const OpInfo op_info[OP_COUNT] = {
    [OP_NEGATE] = {.name = "-", .arity = 1, .monotonic = -1},
    [OP_ADD] = {.name = "+", .arity = 2},
    [OP_SUBTRACT] = {.name = "-", .arity = 2},
    [OP_MULTIPLY] = {.name = "*", .arity = 2},
    [OP_DIVIDE] = {.name = "/", .arity = 2},
    [OP_POWER] = {.name = "^", .c_name = "pow", .binary = pow, .arity = 2},
    [OP_SELECT] = {.name = "if", .arity = 3},
    [OP_LESS] = {.name = "<", .arity = 2},
    [OP_LESS_EQUAL] = {.name = "<=", .arity = 2},
    [OP_EQUAL] = {.name = "==", .arity = 2},
    [OP_BELOW] = {.name = "<", .arity = 2},
    [OP_NOT] = {.name = "not", .arity = 1},
    [OP_AND] = {.name = "&", .arity = 2},
    [OP_OR] = {.name = "|", .arity = 2},
    [OP_MIN] = {.name = "min", .c_name = "fmin", .binary = fmin, .arity = 2},
    [OP_MAX] = {.name = "max", .c_name = "fmax", .binary = fmax, .arity = 2},
    [OP_ATAN2] = {.name = "atan2", .c_name = "atan2", .binary = atan2, .arity = 2},
    [OP_ABS] = UNARY("abs", fabs, 0),
    [OP_FLOOR] = UNARY("flr", floor, 1),
    [OP_SIN] = UNARY("sin", sin, 0),
    [OP_COS] = UNARY("cos", cos, 0),
    [OP_TAN] = UNARY("tan", tan, 0),
    [OP_ASIN] = UNARY("asin", asin, 1),
    [OP_ACOS] = UNARY("acos", acos, -1),
    [OP_ATAN] = UNARY("atan", atan, 1),
    [OP_SINH] = UNARY("sinh", sinh, 1),
    [OP_COSH] = UNARY("cosh", cosh, 0),
    [OP_TANH] = UNARY("tanh", tanh, 1),
    [OP_ASINH] = UNARY("asinh", asinh, 1),
    [OP_ACOSH] = UNARY("acosh", acosh, 1),
    [OP_ATANH] = UNARY("atanh", atanh, 1),
    [OP_EXP] = UNARY("exp", exp, 1),
    [OP_EXPM1] = UNARY("expm1", expm1, 1),
    [OP_LOG] = UNARY("log", log, 1),
    [OP_LOG1P] = UNARY("log1p", log1p, 1),
    [OP_LOG10] = UNARY("log10", log10, 1),
    [OP_SQRT] = UNARY("sqrt", sqrt, 1),
    [OP_CBRT] = UNARY("cbrt", cbrt, 1),
    [OP_ERF] = UNARY("erf", erf, 1),
    [OP_ERFC] = UNARY("erfc", erfc, -1),
    [OP_LGAMMA] = UNARY("lgamma", lgamma, 0),
    [OP_BESSELJ] = {.name = "besselj", .c_name = "bessel_j", .binary = bessel_j, .arity = 2},
    [OP_BESSELY] = {.name = "bessely", .c_name = "bessel_y", .binary = bessel_y, .arity = 2},
    [OP_ENTRY] = {.name = "entry", .c_name = "table_entry", .arity = 2},
    [OP_PLACE] = {.name = "place", .c_name = "table_place", .arity = 2},
    [OP_DELAYED] = {.name = "delayed", .arity = 3},
    [OP_PAST] = {.name = "past", .c_name = "read_past", .arity = 2},
    [OP_PAST_SPREAD] = {.name = "spread", .c_name = "spread_of_past", .arity = 3},
    [OP_DRAW] = {.name = "draw", .c_name = "random_draw", .binary = sc_uniform_draw, .arity = 2},
};

double op_apply(Op op, const double operands[3])
{
    double a = operands[0], b = operands[1];
    switch (op) {
    case OP_NEGATE:
        return -a;
    case OP_ADD:
        return a + b;
    case OP_SUBTRACT:
        return a - b;
    case OP_MULTIPLY:
        return a * b;
    case OP_DIVIDE:
        return a / b;
    case OP_SELECT:
        return a != 0 ? b : operands[2];
    case OP_LESS:
    case OP_BELOW:
        return a < b;
    case OP_LESS_EQUAL:
        return a <= b;
    case OP_EQUAL:
        return a == b;
    case OP_NOT:
        return a == 0;
    case OP_AND:
        return a != 0 && b != 0;
    case OP_OR:
        return a != 0 || b != 0;
    case OP_ENTRY:
    case OP_PLACE:
        return NAN;
    case OP_DELAYED:
    case OP_PAST:
    case OP_PAST_SPREAD: /* different readings must differ, or their difference would vanish */
        return 1 + sin(1 + a + M_E * b + M_SQRT2 * operands[2]) / 2;
    default:
        return op_info[op].unary ? op_info[op].unary(a) : op_info[op].binary(a, b);
    }
}
