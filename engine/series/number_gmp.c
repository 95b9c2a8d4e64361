/* Numbers as GMP's fractions. Each also carries its value as a double, which takes over when an
 * operation has no rational result. */
#include "engine/series/number.h"

#include "base/number.h"
#include "engine/series/fraction.h"

#include <gmp.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum {
    /* A longer fraction, of some 30,000 digits, is of no use to a reader, and is rounded. */
    MAX_BITS = 100000,
    /* A double that reads back from this many digits is taken to have been typed as that decimal.
     * A computed one usually needs 16 or 17. */
    MAX_SHORT_DIGITS = 14,
    /* A higher power is rounded, so that x^1e9 does not fill the memory with digits. */
    MAX_EXACT_EXPONENT = 4096
};

/* The graph has folded a constant such as 2/3 to a double, which is then within two units in the
 * last place of its fraction. If the product of numerator and denominator is limited as here, only
 * about one irrational number in 1e4 is that close to a fraction. */
static const double FOLDING_ERROR = 4.5e-16, LARGEST_FOLDED_PRODUCT = 1e10;

static mpq_srcptr fraction_of(Number number)
{
    return number.exact;
}

static void copy_integer(Arena *arena, mpz_ptr copy, mpz_srcptr integer)
{
    size_t size = mpz_size(integer);
    mp_limb_t *limbs =
        memcpy(NEW(arena, mp_limb_t, size + 1), mpz_limbs_read(integer), size * sizeof(mp_limb_t));
    mpz_roinit_n(copy, limbs, mpz_sgn(integer) * (mp_size_t)size);
}

/* Copies the fraction into the arena, so that no Number has to be freed. */
static Number keep(Arena *arena, mpq_srcptr fraction)
{
    if (mpz_sizeinbase(mpq_numref(fraction), 2) + mpz_sizeinbase(mpq_denref(fraction), 2) >
        MAX_BITS)
        return (Number){NULL, mpq_get_d(fraction)};
    mpq_ptr copy = arena_alloc(arena, 1, sizeof(mpq_t));
    copy_integer(arena, mpq_numref(copy), mpq_numref(fraction));
    copy_integer(arena, mpq_denref(copy), mpq_denref(fraction));
    bool is_short = mpz_size(mpq_numref(copy)) <= 1 && mpz_size(mpq_denref(copy)) <= 1;
    return (Number){copy, is_short ? mpz_get_d(mpq_numref(copy)) / mpz_get_d(mpq_denref(copy))
                                   : mpq_get_d(copy)};
}

static Number keep_and_clear(Arena *arena, mpq_ptr fraction)
{
    mpq_canonicalize(fraction);
    Number number = keep(arena, fraction);
    mpq_clear(fraction);
    return number;
}

Number number_fraction(Arena *arena, long numerator, long denominator)
{
    mpq_t fraction;
    mpq_init(fraction);
    mpq_set_si(fraction, numerator, (unsigned long)denominator);
    return keep_and_clear(arena, fraction);
}

Number number_from(Arena *arena, double value)
{
    long numerator = 0, denominator = 0;
    if (simplest_fraction(value, FOLDING_ERROR, LARGEST_FOLDED_PRODUCT, &numerator, &denominator))
        return number_fraction(arena, numerator, denominator);
    char text[NUMBER_SIZE];
    snprintf(text, sizeof text, "%.*e", MAX_SHORT_DIGITS - 1, value);
    if (!isfinite(value) || strtod(text, NULL) != value)
        return (Number){NULL, value};

    char *point = strchr(text, '.'), *exponent = strchr(text, 'e');
    long power = strtol(exponent + 1, NULL, 10) - (MAX_SHORT_DIGITS - 1);
    memmove(point, point + 1, MAX_SHORT_DIGITS - 1);
    exponent[-1] = '\0';
    mpq_t fraction;
    mpq_init(fraction);
    mpz_ui_pow_ui(power < 0 ? mpq_denref(fraction) : mpq_numref(fraction), 10,
                  (unsigned long)labs(power));
    if (power < 0)
        mpz_set_ui(mpq_numref(fraction), 1);
    mpz_mul_si(mpq_numref(fraction), mpq_numref(fraction), strtol(text, NULL, 10));
    return keep_and_clear(arena, fraction);
}

bool number_is_zero(Number number)
{
    return number.exact ? mpq_sgn(fraction_of(number)) == 0 : number.value == 0;
}

static bool is_exact_zero(Number number)
{
    return number.exact && mpq_sgn(fraction_of(number)) == 0;
}

/* Sets `result` to a^(top/bottom). False if that is not rational. */
static bool exact_power(mpq_ptr result, mpq_srcptr a, long top, unsigned long bottom)
{
    if (labs(top) > MAX_EXACT_EXPONENT || (mpq_sgn(a) < 0 && bottom % 2 == 0) ||
        (mpq_sgn(a) == 0 && top < 0) || !mpz_root(mpq_numref(result), mpq_numref(a), bottom) ||
        !mpz_root(mpq_denref(result), mpq_denref(a), bottom))
        return false;
    mpz_pow_ui(mpq_numref(result), mpq_numref(result), (unsigned long)labs(top));
    mpz_pow_ui(mpq_denref(result), mpq_denref(result), (unsigned long)labs(top));
    if (top < 0)
        mpq_inv(result, result);
    return true;
}

static bool apply_exactly(mpq_ptr result, Op op, Number a, Number b, double value)
{
    switch (op) {
    case OP_NEGATE:
    case OP_ABS:
        (op == OP_ABS ? mpq_abs : mpq_neg)(result, a.exact);
        return true;
    case OP_ADD:
    case OP_SUBTRACT:
    case OP_MULTIPLY:
    case OP_DIVIDE:
        if (op == OP_DIVIDE && number_is_zero(b))
            return false;
        (op == OP_ADD        ? mpq_add
         : op == OP_SUBTRACT ? mpq_sub
         : op == OP_MULTIPLY ? mpq_mul
                             : mpq_div)(result, a.exact, b.exact);
        return true;
    case OP_MIN:
    case OP_MAX:
        mpq_set(result, value == a.value ? a.exact : b.exact);
        return true;
    case OP_SQRT:
    case OP_CBRT:
        return exact_power(result, a.exact, 1, op == OP_SQRT ? 2 : 3);
    case OP_POWER:
        return !isnan(value) && mpz_fits_slong_p(mpq_numref(fraction_of(b))) &&
               mpz_fits_ulong_p(mpq_denref(fraction_of(b))) &&
               exact_power(result, a.exact, mpz_get_si(mpq_numref(fraction_of(b))),
                           mpz_get_ui(mpq_denref(fraction_of(b))));
    default:
        /* The other functions are rational only at points such as exp(0) and log(1). */
        mpq_set_d(result, isfinite(value) ? value : 0);
        return (a.value == 0 || a.value == 1) && (value == 0 || value == 1);
    }
}

Number number_apply(Arena *arena, Op op, Number a, Number b)
{
    double value = op_apply(op, (double[3]){a.value, b.value});
    bool vanishes = op == OP_MULTIPLY ? is_exact_zero(a) || is_exact_zero(b)
                                      : op == OP_DIVIDE && is_exact_zero(a);
    if (isfinite(value) && (vanishes || is_boolean_op(op) || op == OP_FLOOR))
        return number_from(arena, value);
    if (!a.exact || (op_info[op].arity > 1 && !b.exact))
        return (Number){NULL, value};
    mpq_t result;
    mpq_init(result);
    if (apply_exactly(result, op, a, b, value))
        return keep_and_clear(arena, result);
    mpq_clear(result);
    return (Number){NULL, value};
}

/* Adds weight*a*b to the sum, whose fraction is kept in `store` for as long as it is exact. */
static void accumulate(Number *sum, mpq_ptr store, long weight, Number a, Number b)
{
    if (weight == 0 || (is_exact_zero(a) && isfinite(b.value)) ||
        (is_exact_zero(b) && isfinite(a.value)))
        return;
    if (!sum->exact || !a.exact || !b.exact) {
        double before = sum->exact ? mpq_get_d(store) : sum->value;
        *sum = (Number){NULL, before + (double)weight * a.value * b.value};
        return;
    }
    mpq_t term;
    mpq_init(term);
    mpq_set_si(term, weight, 1);
    mpq_mul(term, term, a.exact);
    mpq_mul(term, term, b.exact);
    mpq_add(store, store, term);
    mpq_clear(term);
}

Number number_convolve(Arena *arena, const Number *a, const Number *b, int first, int k, long base,
                       long rise)
{
    mpq_t store;
    mpq_init(store);
    Number sum = {store, 0};
    for (int i = first; i <= k; i++)
        accumulate(&sum, store, base + rise * i, a[i], b[k - i]);
    sum = sum.exact ? keep(arena, store) : sum;
    mpq_clear(store);
    return sum;
}

const char *number_string(Arena *arena, Number number)
{
    if (!number.exact) {
        const char *text = number_text(arena, number.value);
        return isfinite(number.value) ? c_number(arena, number.value) : text;
    }
    size_t size = mpz_sizeinbase(mpq_numref(fraction_of(number)), 10) +
                  mpz_sizeinbase(mpq_denref(fraction_of(number)), 10);
    return mpq_get_str(NEW(arena, char, size + 3), 10, number.exact);
}
