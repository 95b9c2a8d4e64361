/* Banded systems of any size that are solved once, by Gaussian elimination with partial pivoting.
 * The splines use this; band_lu.c keeps factors of the model's own matrix for many solves. */
#ifndef RUNTIME_BAND_H
#define RUNTIME_BAND_H

#include "runtime/core/vectors.h"

/* The entries lie within `reach` of the diagonal. A row has room for as many again on its right,
 * which exchanging rows fills in. */
typedef struct sc_band {
    double *entries;
    long rows, reach;
} sc_band;

/* Row i, to be indexed by the column. */
SC_INLINE double *sc_band_row(sc_band band, long i)
{
    return band.entries + i * 3 * band.reach + band.reach;
}

SC_INLINE void sc_clear_band(sc_band band)
{
    memset(band.entries, 0, (size_t)(band.rows * (3 * band.reach + 1)) * sizeof(double));
}

SC_INLINE void sc_exchange(double *a, double *b)
{
    double kept = *a;
    *a = *b;
    *b = kept;
}

/* Overwrites b with the solution, which is not finite if the matrix is singular. */
SC_INLINE void sc_solve_band(sc_band band, double *b)
{
    long right = 0; /* the last column that the pivot row can have filled */
    for (long k = 0; k < band.rows; k++) {
        long last = k + band.reach < band.rows ? k + band.reach : band.rows - 1, best = k;
        for (long i = k + 1; i <= last; i++)
            best = fabs(sc_band_row(band, i)[k]) > fabs(sc_band_row(band, best)[k]) ? i : best;
        right = best + band.reach > right ? best + band.reach : right;
        right = right < band.rows ? right : band.rows - 1;
        double *pivot = sc_band_row(band, k);
        for (long j = k; j <= right && best != k; j++)
            sc_exchange(&pivot[j], &sc_band_row(band, best)[j]);
        sc_exchange(&b[k], &b[best]);
        pivot[k] = 1 / pivot[k];
        for (long i = k + 1; i <= last; i++) {
            double *row = sc_band_row(band, i), factor = row[k] * pivot[k];
            if (factor == 0)
                continue;
            for (long j = k + 1; j <= right; j++)
                row[j] -= factor * pivot[j];
            b[i] -= factor * b[k];
        }
    }
    for (long k = band.rows - 1; k >= 0; k--) {
        const double *row = sc_band_row(band, k);
        for (long j = k + 1; j <= k + 2 * band.reach && j < band.rows; j++)
            b[k] -= row[j] * b[j];
        b[k] *= row[k];
    }
}

#endif
