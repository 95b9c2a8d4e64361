/* Cubic splines on `cells` cells of width 1, as the cells + 3 coefficients of clamped B-splines.
 * Collocation works in this basis, where its matrix is banded, and converts to wavelets afterwards.
 */
#ifndef RUNTIME_SPLINE_BASIS_H
#define RUNTIME_SPLINE_BASIS_H

#include "runtime/linear/band.h"

/* The doubles of scratch that a transform needs, for each coefficient. */
#define SC_TRANSFORM_SCRATCH 9

/* The four B-splines that may be other than zero at a point, from number `first`. */
typedef struct sc_basis {
    long first;
    double value[4], slope[4];
} sc_basis;

/* The points of collocation are the knots and the middles of the two end cells. */
SC_INLINE double sc_spline_point(long cells, long p)
{
    return p < 2 ? 0.5 * (double)p : p <= cells ? (double)(p - 1) : 0.5 * (double)(cells + p - 2);
}

SC_INLINE double sc_knot(long cells, long k)
{
    return (double)(k < 0 ? 0 : k > cells ? cells : k);
}

/* By the recurrence of Cox and de Boor. */
SC_INLINE sc_basis sc_basis_at(long cells, double x)
{
    sc_basis basis = {(long)x < cells ? (long)x : cells - 1, {1, 0, 0, 0}, {0, 0, 0, 0}};
    for (int degree = 1; degree <= 3; degree++) {
        double carried = 0, falling = 0;
        for (int r = 0; r < degree; r++) {
            double left = sc_knot(cells, basis.first + r + 1 - degree),
                   right = sc_knot(cells, basis.first + r + 1);
            double share = basis.value[r] / (right - left);
            basis.value[r] = carried + (right - x) * share;
            basis.slope[r] = degree * (falling - share);
            carried = (x - left) * share;
            falling = share;
        }
        basis.value[degree] = carried;
        basis.slope[degree] = degree * falling;
    }
    return basis;
}

/* The weighted sum of four coefficients, `stride` apart, less the first of them. Summing
 * differences keeps a constant exact. */
SC_INLINE double sc_spline_rise(const double *weights, long first, const double *c, long stride)
{
    c += first * stride;
    return weights[1] * (c[stride] - c[0]) + weights[2] * (c[2 * stride] - c[0]) +
           weights[3] * (c[3 * stride] - c[0]);
}

SC_INLINE double sc_spline_value(const sc_basis *basis, const double *c, long stride)
{
    return c[basis->first * stride] + sc_spline_rise(basis->value, basis->first, c, stride);
}

SC_INLINE double sc_spline_at(long cells, const double *c, double x)
{
    sc_basis basis = sc_basis_at(cells, x);
    return sc_spline_value(&basis, c, 1);
}

/* spline_basis.c */
void sc_refine_spline(long cells, const double *coarse, const double *wavelets, double *fine,
                      double *scratch);
void sc_to_wavelets(long intervals, long cells, double *c, double *scratch);
void sc_from_wavelets(long intervals, long cells, double *c, double *scratch);

#endif
