/* Builds seeded random formulas as text, and evaluates and differentiates them numerically. It
 * shares no code with the compiler, so that it can judge the compiler's derivatives. */
#include "tests/random_formula.h"

#include "tests/support.h"

#include <string.h>

typedef long double Real;

#define OPERATION(name, value)                                                                     \
    static Real name(Real a, Real b, Real c)                                                       \
    {                                                                                              \
        (void)b, (void)c;                                                                          \
        return value;                                                                              \
    }

OPERATION(plus, a + b)
OPERATION(minus, a - b)
OPERATION(times, (a * b))
OPERATION(over, a / b)
OPERATION(power, powl(a, b))
OPERATION(cube, (a * a * a))
OPERATION(root_cubed, powl(a, -1.5L))
OPERATION(negative, -a)
OPERATION(angle, atan2l(a, b))
OPERATION(least, a < b ? a : b)
OPERATION(most, a > b ? a : b)
OPERATION(rest, fmodl(a, b) < 0 ? fmodl(a, b) + b : fmodl(a, b))
OPERATION(choice, a > 0.5L ? b : c)
OPERATION(stepped, (a >= 0.5L) * b)
OPERATION(signed_, ((a > 0.5L) - (a < 0.5L)) * b)
OPERATION(floored, floorl(3 * a) * b)
OPERATION(ceiled, ceill(3 * a) * b)
OPERATION(shifted_acosh, acoshl(1 + a))

/* A, B and C stand for the operands. */
static const struct {
    const char *pattern;
    Real (*function)(Real);
    Real (*operation)(Real, Real, Real);
} kinds[] = {
    {"A + B", NULL, plus},
    {"A - B", NULL, minus},
    {"A*B", NULL, times},
    {"A/B", NULL, over},
    {"A^B", NULL, power},
    {"A^3", NULL, cube},
    {"A^-1.5", NULL, root_cubed},
    {"-A", NULL, negative},
    {"atan2(A, B)", NULL, angle},
    {"min(A, B)", NULL, least},
    {"max(A, B)", NULL, most},
    {"mod(A, B)", NULL, rest},
    {"if(A > 0.5)then(B)else(C)", NULL, choice},
    {"heav(A - 0.5)*B", NULL, stepped},
    {"sign(A - 0.5)*B", NULL, signed_},
    {"flr(3*A)*B", NULL, floored},
    {"ceil(3*A)*B", NULL, ceiled},
    {"acosh(1 + A)", NULL, shifted_acosh},
    {"sin(A)", sinl, NULL},
    {"cos(A)", cosl, NULL},
    {"tan(A)", tanl, NULL},
    {"asin(A)", asinl, NULL},
    {"acos(A)", acosl, NULL},
    {"atan(A)", atanl, NULL},
    {"sinh(A)", sinhl, NULL},
    {"cosh(A)", coshl, NULL},
    {"tanh(A)", tanhl, NULL},
    {"asinh(A)", asinhl, NULL},
    {"atanh(A)", atanhl, NULL},
    {"exp(A)", expl, NULL},
    {"expm1(A)", expm1l, NULL},
    {"ln(A)", logl, NULL},
    {"log(A)", logl, NULL},
    {"log1p(A)", log1pl, NULL},
    {"log10(A)", log10l, NULL},
    {"sqrt(A)", sqrtl, NULL},
    {"cbrt(A)", cbrtl, NULL},
    {"abs(A)", fabsl, NULL},
    {"erf(A)", erfl, NULL},
    {"erfc(A)", erfcl, NULL},
    {"lgamma(A)", lgammal, NULL},
};

static const char *const leaves[] = {"x", "y", "t", "0.6875"};

struct Formula {
    int kind; /* negative for a leaf */
    const Formula *operands[3];
};

static int pick(uint64_t *seed, int count)
{
    *seed = *seed * 6364136223846793005U + 1442695040888963407U;
    return (int)((*seed >> 33) % (uint64_t)count);
}

int formula_kinds(void)
{
    return COUNT_OF(kinds);
}

const Formula *random_formula(uint64_t *seed, int kind, int depth)
{
    Formula *formula = NEW(&test_arena, Formula, 1);
    formula->kind = depth ? kind : -1 - pick(seed, COUNT_OF(leaves));
    for (int k = 0; k < 3 && depth; k++) {
        /* Half the inner nodes are arithmetic, so that the variables mix. */
        int inner = pick(seed, pick(seed, 2) ? 4 : COUNT_OF(kinds));
        if (strchr(kinds[kind].pattern, 'A' + k))
            formula->operands[k] = random_formula(seed, inner, depth - 1);
    }
    return formula;
}

const char *formula_text(const Formula *formula)
{
    if (formula->kind < 0)
        return leaves[-1 - formula->kind];
    Text text = text_new(&test_arena);
    for (const char *c = kinds[formula->kind].pattern; *c; c++) {
        if (*c >= 'A' && *c <= 'C')
            text_printf(&text, "(%s)", formula_text(formula->operands[*c - 'A']));
        else
            text_append(&text, c, 1);
    }
    return text.data;
}

Real formula_value(const Formula *formula, const Real point[3])
{
    if (formula->kind < 0)
        return formula->kind < -3 ? 0.6875L : point[-1 - formula->kind];
    Real operands[3] = {0};
    for (int k = 0; k < 3 && formula->operands[k]; k++) {
        operands[k] = formula_value(formula->operands[k], point);
        if (!(fabsl(operands[k]) < 1e3L) || fabsl(operands[k]) < 1e-3L)
            return NAN; /* near an edge, where double and long double may disagree */
    }
    if (kinds[formula->kind].function)
        return kinds[formula->kind].function(operands[0]);
    return kinds[formula->kind].operation(operands[0], operands[1], operands[2]);
}

static Real central_difference(const Formula *formula, const Real point[3], int variable, Real h)
{
    Real above[3] = {point[0], point[1], point[2]}, below[3] = {point[0], point[1], point[2]};
    above[variable] += h;
    below[variable] -= h;
    return (formula_value(formula, above) - formula_value(formula, below)) / (2 * h);
}

double formula_slope(const Formula *formula, const Real point[3], int variable)
{
    Real coarse = central_difference(formula, point, variable, 2e-5L);
    Real fine = central_difference(formula, point, variable, 1e-5L);
    return fabsl(coarse - fine) < 1e-6L * (1 + fabsl(fine)) ? (double)(fine + (fine - coarse) / 3)
                                                            : NAN;
}
