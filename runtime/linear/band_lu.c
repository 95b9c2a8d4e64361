/* Banded LU with partial pivoting, real or complex. An entry takes `parts` doubles. A row holds its
 * band, and room on the right for what exchanging rows fills in. */
#include "runtime/core/complex.h"

#if SC_WITH_BAND_LU
SC_INLINE long sc_band_place(const sc_solver *s, int row, int column)
{
    (void)s;
    return (3L * row + 1) * SC_MODEL(band_reach) + column;
}

SC_INLINE sc_complex sc_band_entry(int parts, const double *values, long place)
{
    sc_complex entry = {values[parts * place], parts == 2 ? values[2 * place + 1] : 0};
    return entry;
}

SC_INLINE void sc_set_band_entry(int parts, double *values, long place, sc_complex entry)
{
    values[parts * place] = entry.re;
    if (parts == 2)
        values[2 * place + 1] = entry.im;
}

SC_INLINE sc_complex sc_band_product(int parts, sc_complex a, sc_complex b)
{
    sc_complex real = {a.re * b.re, 0};
    return parts == 2 ? sc_times(a, b) : real;
}

/* to[place] -= factor * x */
SC_INLINE void sc_band_subtract(int parts, double *to, long place, sc_complex factor, sc_complex x)
{
    sc_set_band_entry(parts, to, place,
                      sc_minus(sc_band_entry(parts, to, place), sc_band_product(parts, factor, x)));
}

SC_INLINE void sc_band_exchange(int parts, double *values, long a, long b)
{
    sc_complex kept = sc_band_entry(parts, values, a);
    sc_set_band_entry(parts, values, a, sc_band_entry(parts, values, b));
    sc_set_band_entry(parts, values, b, kept);
}

SC_INLINE int sc_band_last(const sc_solver *s, int k)
{
    (void)s;
    return k + SC_MODEL(band_reach) < SC_MODEL(lu_n) ? k + SC_MODEL(band_reach)
                                                     : SC_MODEL(lu_n) - 1;
}

/* For each pivot, `pivots` gets the row that it came from and its last column. */
SC_INLINE void sc_eliminate_band(sc_solver *s, int parts, double *lu, int *pivots)
{
    double *scale = s->lu_work;
    for (int i = 0; i < SC_MODEL(lu_n); i++) {
        double size = DBL_MIN;
        for (int j = -SC_MODEL(band_reach); j <= SC_MODEL(band_reach); j++)
            size += sc_size(sc_band_entry(parts, lu, sc_band_place(s, i, i + j)));
        scale[i] = 1 / size;
    }
    for (int k = 0, right = 0; k < SC_MODEL(lu_n); k++) {
        int best = k;
        double largest = 0;
        for (int i = k; i <= sc_band_last(s, k); i++) {
            /* The diagonal is kept unless it is clearly worse, since an exchange widens the band.
             */
            double size = (i == k ? 10 : 1) * scale[i] *
                          sc_size(sc_band_entry(parts, lu, sc_band_place(s, i, k)));
            best = size > largest ? i : best;
            largest = sc_max(size, largest);
        }
        right = sc_band_last(s, best) > right ? sc_band_last(s, best) : right;
        pivots[2 * k] = best;
        pivots[2 * k + 1] = right;
        scale[best] = scale[k];
        for (int j = k; j <= right && best != k; j++)
            sc_band_exchange(parts, lu, sc_band_place(s, k, j), sc_band_place(s, best, j));
        sc_complex inverse = sc_band_entry(parts, lu, sc_band_place(s, k, k));
        if (parts == 2)
            inverse = sc_reciprocal(inverse);
        else
            inverse.re = 1 / inverse.re;
        sc_set_band_entry(parts, lu, sc_band_place(s, k, k), inverse);
        for (int i = k + 1; i <= sc_band_last(s, k); i++) {
            sc_complex factor =
                sc_band_product(parts, sc_band_entry(parts, lu, sc_band_place(s, i, k)), inverse);
            sc_set_band_entry(parts, lu, sc_band_place(s, i, k), factor);
            const long row = sc_band_place(s, i, 0), pivot = sc_band_place(s, k, 0);
            for (int j = k + 1; j <= right && sc_size(factor) != 0; j++)
                sc_band_subtract(parts, lu, row + j, factor, sc_band_entry(parts, lu, pivot + j));
        }
    }
}

SC_INLINE void sc_substitute_band(sc_solver *s, int parts, const double *lu, const int *pivots,
                                  double *b, double *b_im)
{
    double *x = s->lu_work;
    for (int k = 0; k < SC_MODEL(lu_n); k++) {
        sc_complex entry = {b[SC_MODEL(lu_order)[k]], parts == 2 ? b_im[SC_MODEL(lu_order)[k]] : 0};
        sc_set_band_entry(parts, x, k, entry);
    }
    for (int k = 0; k < SC_MODEL(lu_n); k++) {
        if (pivots[2 * k] != k)
            sc_band_exchange(parts, x, k, pivots[2 * k]);
        const sc_complex known = sc_band_entry(parts, x, k);
        for (int i = k + 1; i <= sc_band_last(s, k); i++)
            sc_band_subtract(parts, x, i, sc_band_entry(parts, lu, sc_band_place(s, i, k)), known);
    }
    for (int k = SC_MODEL(lu_n) - 1; k >= 0; k--) {
        const long row = sc_band_place(s, k, 0);
        sc_complex sum = sc_band_entry(parts, x, k);
        for (int j = pivots[2 * k + 1]; j > k; j--)
            sum = sc_minus(sum, sc_band_product(parts, sc_band_entry(parts, lu, row + j),
                                                sc_band_entry(parts, x, j)));
        sum = sc_band_product(parts, sum, sc_band_entry(parts, lu, row + k));
        sc_set_band_entry(parts, x, k, sum);
        b[SC_MODEL(lu_order)[k]] = sum.re;
        if (parts == 2)
            b_im[SC_MODEL(lu_order)[k]] = sum.im;
    }
}

SC_INLINE int *sc_band_pivots(sc_solver *s, int matrix)
{
    return s->band_pivots + 2L * matrix * SC_MODEL(lu_n);
}

SC_INTERNAL void sc_band_factor(sc_solver *s, int matrix, double *lu)
{
    if (matrix)
        sc_eliminate_band(s, 2, lu, sc_band_pivots(s, matrix));
    else
        sc_eliminate_band(s, 1, lu, sc_band_pivots(s, 0));
}

SC_INTERNAL void sc_band_solve(sc_solver *s, int matrix, const double *lu, double *b, double *b_im)
{
    if (b_im)
        sc_substitute_band(s, 2, lu, sc_band_pivots(s, matrix), b, b_im);
    else
        sc_substitute_band(s, 1, lu, sc_band_pivots(s, 0), b, NULL);
}

/* The sign of the real matrix's determinant, or 0. */
SC_INTERNAL double sc_band_orientation(sc_solver *s)
{
    double sign = 1;
    for (int k = 0; k < SC_MODEL(lu_n); k++) {
        double inverse = s->lu[sc_band_place(s, k, k)];
        sign *= !sc_is_finite(inverse)       ? 0
                : s->band_pivots[2 * k] == k ? sc_sign(inverse)
                                             : -sc_sign(inverse);
    }
    return sign;
}
#endif
