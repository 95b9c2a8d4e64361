/* The roots of a polynomial, by the simultaneous iteration of Aberth and Ehrlich. */
#include "runtime/core/complex.h"

/* p/p' at z. */
static sc_complex sc_newton_step(const sc_complex *c, int degree, sc_complex z, int *converged)
{
    sc_complex value = c[degree], slope = {0, 0};
    double noise = sc_size(value), radius = hypot(z.re, z.im);
    for (int k = degree - 1; k >= 0; k--) {
        slope = sc_plus(sc_times(slope, z), value);
        value = sc_plus(sc_times(value, z), c[k]);
        noise = noise * radius + sc_size(c[k]);
    }
    *converged = sc_size(value) <= 4 * DBL_EPSILON * noise;
    return sc_times(value, sc_reciprocal(slope));
}

/* `c` is by rising power. Leading zeros lower the degree; returns the number of roots. */
SC_INTERNAL int sc_find_roots(const sc_complex *c, int degree, sc_complex *roots)
{
    while (degree > 0 && sc_size(c[degree]) == 0)
        degree--;
    const int count = degree;
    for (; degree > 0 && sc_size(c[0]) == 0; c++)
        roots[--degree] = c[0];
    double radius = degree ? pow(sc_size(c[0]) / sc_size(c[degree]), 1.0 / degree) : 0;
    for (int k = 0; k < degree; k++) {
        roots[k].re = radius * cos(6.2831853 * k / degree + 0.4);
        roots[k].im = radius * sin(6.2831853 * k / degree + 0.4);
    }
    for (int sweep = 0, settled = 0; sweep < 200 && settled < degree; sweep++) {
        settled = 0;
        for (int k = 0; k < degree; k++) {
            int converged = 0;
            sc_complex step = sc_newton_step(c, degree, roots[k], &converged), divisor = {1, 0};
            for (int j = 0; j < degree; j++)
                if (j != k)
                    divisor =
                        sc_less_product(divisor, step, sc_reciprocal(sc_minus(roots[k], roots[j])));
            step = sc_times(step, sc_reciprocal(divisor));
            settled += converged;
            if (sc_is_finite(sc_size(step)) && !converged)
                roots[k] = sc_minus(roots[k], step);
        }
    }
    return count;
}
