/* The fast transform between B-splines and the interpolating cubic spline wavelets of Gao and Jiang
 * (2007). The result is the coefficients of V_0, then those of each level W_j. A wavelet is 1 at
 * its own point and 0 at every point of the coarser levels. */
#include "runtime/wavelets/spline_basis.h"

/* Turns the values at the points into coefficients. It needs 7 doubles of scratch for each. */
static void sc_interpolate(long cells, double *values, double *scratch)
{
    sc_band band = {NULL, cells + 3, 2};
    band.entries = scratch;
    sc_clear_band(band);
    for (long p = 0; p < band.rows; p++) {
        sc_basis basis = sc_basis_at(cells, sc_spline_point(cells, p));
        for (int k = 0; k < 4; k++)
            if (basis.value[k] != 0)
                sc_band_row(band, p)[basis.first + k] = basis.value[k];
    }
    sc_solve_band(band, values);
}

/* Where wavelet k of a level with `count` of them is 1, among the next finer spline's points. */
static long sc_wavelet_point(long count, long k)
{
    return k == 0 ? 1 : k == count - 1 ? 2 * count + 1 : 2 * k + 2;
}

/* The value of wavelet k at the point of its neighbour, `side` = -1 or 1. The wavelets at the ends
 * of the interval, and next to those, have shapes of their own. */
static double sc_wavelet_beside(long count, long k, int side)
{
    long from_end = k < count / 2 ? k : count - 1 - k;
    int inward = (side > 0) == (k < count / 2);
    return from_end == 0 ? 4.0 / 99 : from_end > 1 ? -1.0 / 14 : inward ? -13.0 / 181 : 9.0 / 362;
}

/* The spline on twice the cells: `coarse`, plus the level's wavelets unless they are NULL. */
void sc_refine_spline(long cells, const double *coarse, const double *wavelets, double *fine,
                      double *scratch)
{
    for (long p = 0; p < 2 * cells + 3; p++)
        fine[p] = sc_spline_at(cells, coarse, sc_spline_point(2 * cells, p) / 2);
    for (long k = 0; k < cells && wavelets; k++)
        fine[sc_wavelet_point(cells, k)] +=
            wavelets[k] + (k > 0 ? sc_wavelet_beside(cells, k - 1, 1) * wavelets[k - 1] : 0) +
            (k < cells - 1 ? sc_wavelet_beside(cells, k + 1, -1) * wavelets[k + 1] : 0);
    sc_interpolate(2 * cells, fine, scratch);
}

/* The inverse of that. */
static void sc_split_spline(long cells, const double *fine, double *coarse, double *wavelets,
                            double *scratch)
{
    for (long p = 0; p < cells + 3; p++)
        coarse[p] = sc_spline_at(2 * cells, fine, 2 * sc_spline_point(cells, p));
    sc_interpolate(cells, coarse, scratch);
    sc_band band = {scratch, cells, 1};
    sc_clear_band(band);
    for (long k = 0; k < cells; k++) {
        double x = sc_spline_point(2 * cells, sc_wavelet_point(cells, k));
        wavelets[k] = sc_spline_at(2 * cells, fine, x) - sc_spline_at(cells, coarse, x / 2);
        sc_band_row(band, k)[k] = 1;
        if (k > 0)
            sc_band_row(band, k)[k - 1] = sc_wavelet_beside(cells, k - 1, 1);
        if (k < cells - 1)
            sc_band_row(band, k)[k + 1] = sc_wavelet_beside(cells, k + 1, -1);
    }
    sc_solve_band(band, wavelets);
}

/* The second B-spline from either end is this multiple of the paper's function. */
#define SC_SECOND_SPLINE 1.5

/* In place. `cells` is `intervals` times a power of two. */
void sc_to_wavelets(long intervals, long cells, double *c, double *scratch)
{
    for (long coarse = cells / 2; coarse >= intervals; coarse /= 2) {
        memcpy(scratch, c, (size_t)(2 * coarse + 3) * sizeof *c);
        sc_split_spline(coarse, scratch, c, c + coarse + 3, scratch + cells + 3);
    }
    c[1] *= SC_SECOND_SPLINE;
    c[intervals + 1] *= SC_SECOND_SPLINE;
}

void sc_from_wavelets(long intervals, long cells, double *c, double *scratch)
{
    c[1] /= SC_SECOND_SPLINE;
    c[intervals + 1] /= SC_SECOND_SPLINE;
    for (long coarse = intervals; coarse < cells; coarse *= 2) {
        memcpy(scratch, c, (size_t)(2 * coarse + 3) * sizeof *c);
        sc_refine_spline(coarse, scratch, scratch + coarse + 3, c, scratch + cells + 3);
    }
}
