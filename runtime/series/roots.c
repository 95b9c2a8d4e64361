/* The roots of a polynomial, by the simultaneous iteration of Aberth and Ehrlich. They are the
 * poles of a Pade approximant, and the amplification factors of a method. */
#include "runtime/series/series.h"

/* A value within this share of the sum of its terms is rounding error, and the root has converged.
 */
#define SC_ROOT_NOISE (4 * DBL_EPSILON)

/* The starting points lie on a circle, turned by this angle so that none is real: the iterates of a
 * real polynomial could never leave the axis. */
#define SC_STARTING_ANGLE 0.4
#define SC_FULL_TURN 6.2831853

/* Simple roots take about ten sweeps, but multiple ones converge only linearly. */
#define SC_MOST_ROOT_SWEEPS 200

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
    *converged = sc_size(value) <= SC_ROOT_NOISE * noise;
    return sc_times(value, sc_reciprocal(slope));
}

/* `c` is by rising power. Leading zeros lower the degree; returns the number of roots. */
int sc_find_roots(const sc_complex *c, int degree, sc_complex *roots)
{
    while (degree > 0 && sc_size(c[degree]) == 0)
        degree--;
    const int count = degree;
    for (; degree > 0 && sc_size(c[0]) == 0; c++)
        roots[--degree] = c[0];
    double radius = degree ? pow(sc_size(c[0]) / sc_size(c[degree]), 1.0 / degree) : 0;
    for (int k = 0; k < degree; k++) {
        roots[k].re = radius * cos(SC_FULL_TURN * k / degree + SC_STARTING_ANGLE);
        roots[k].im = radius * sin(SC_FULL_TURN * k / degree + SC_STARTING_ANGLE);
    }
    for (int sweep = 0, settled = 0; sweep < SC_MOST_ROOT_SWEEPS && settled < degree; sweep++) {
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
