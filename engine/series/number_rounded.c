/* Numbers for a build without GMP. Each is a plain double, so a series has the same terms as with
 * GMP, but all its coefficients are rounded. */
#include "base/number.h"
#include "engine/series/number.h"

#include <math.h>

Number number_from(Arena *arena, double value)
{
    (void)arena;
    return (Number){NULL, value};
}

Number number_fraction(Arena *arena, long numerator, long denominator)
{
    return number_from(arena, (double)numerator / (double)denominator);
}

Number number_apply(Arena *arena, Op op, Number a, Number b)
{
    return number_from(arena, op_apply(op, (double[3]){a.value, b.value}));
}

Number number_convolve(Arena *arena, const Number *a, const Number *b, int first, int k, long base,
                       long rise)
{
    double sum = 0;
    for (int i = first; i <= k; i++)
        if (base + rise * i != 0)
            sum += (double)(base + rise * i) * a[i].value * b[k - i].value;
    return number_from(arena, sum);
}

bool number_is_zero(Number number)
{
    return number.value == 0;
}

const char *number_string(Arena *arena, Number number)
{
    return (isfinite(number.value) ? c_number : number_text)(arena, number.value);
}
