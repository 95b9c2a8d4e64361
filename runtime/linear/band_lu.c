/* Banded LU with partial pivoting, real or complex. An entry takes `width` doubles. A row holds its
 * band, and room on the right for what exchanging rows fills in. */
#include "runtime/core/complex.h"
#include "runtime/linear/linear.h"

/* The diagonal stays the pivot unless another entry is this much larger, since an exchange of rows
 * widens the band. */
#define SC_DIAGONAL_PREFERENCE 10

SC_INLINE long sc_band_place(const sc_solver *s, int row, int column)
{
    return (3L * row + 1) * SC_MODEL(band_reach) + column;
}

SC_INLINE sc_complex sc_band_entry(int width, const double *values, long place)
{
    sc_complex entry = {values[width * place], width == 2 ? values[2 * place + 1] : 0};
    return entry;
}

SC_INLINE void sc_set_band_entry(int width, double *values, long place, sc_complex entry)
{
    values[width * place] = entry.re;
    if (width == 2)
        values[2 * place + 1] = entry.im;
}

SC_INLINE sc_complex sc_band_product(int width, sc_complex a, sc_complex b)
{
    sc_complex real = {a.re * b.re, 0};
    return width == 2 ? sc_times(a, b) : real;
}

/* to[place] -= factor * x */
SC_INLINE void sc_band_subtract(int width, double *to, long place, sc_complex factor, sc_complex x)
{
    sc_set_band_entry(width, to, place,
                      sc_minus(sc_band_entry(width, to, place), sc_band_product(width, factor, x)));
}

SC_INLINE void sc_band_exchange(int width, double *values, long a, long b)
{
    sc_complex kept = sc_band_entry(width, values, a);
    sc_set_band_entry(width, values, a, sc_band_entry(width, values, b));
    sc_set_band_entry(width, values, b, kept);
}

SC_INLINE int sc_band_last(const sc_solver *s, int k)
{
    return k + SC_MODEL(band_reach) < SC_MODEL(lu_n) ? k + SC_MODEL(band_reach)
                                                     : SC_MODEL(lu_n) - 1;
}

/* For each pivot, `pivots` gets the row that it came from and its last column. */
SC_INLINE void sc_eliminate_band(sc_solver *s, int width, double *lu, int *pivots)
{
    double *scale = s->linear.work;
    for (int i = 0; i < SC_MODEL(lu_n); i++) {
        double size = DBL_MIN;
        for (int j = -SC_MODEL(band_reach); j <= SC_MODEL(band_reach); j++)
            size += sc_size(sc_band_entry(width, lu, sc_band_place(s, i, i + j)));
        scale[i] = 1 / size;
    }
    for (int k = 0, right = 0; k < SC_MODEL(lu_n); k++) {
        int best = k;
        double largest = 0;
        for (int i = k; i <= sc_band_last(s, k); i++) {
            double size = (i == k ? SC_DIAGONAL_PREFERENCE : 1) * scale[i] *
                          sc_size(sc_band_entry(width, lu, sc_band_place(s, i, k)));
            best = size > largest ? i : best;
            largest = sc_max(size, largest);
        }
        right = sc_band_last(s, best) > right ? sc_band_last(s, best) : right;
        pivots[2 * k] = best;
        pivots[2 * k + 1] = right;
        scale[best] = scale[k];
        for (int j = k; j <= right && best != k; j++)
            sc_band_exchange(width, lu, sc_band_place(s, k, j), sc_band_place(s, best, j));
        sc_complex inverse = sc_band_entry(width, lu, sc_band_place(s, k, k));
        if (width == 2)
            inverse = sc_reciprocal(inverse);
        else
            inverse.re = 1 / inverse.re;
        sc_set_band_entry(width, lu, sc_band_place(s, k, k), inverse);
        for (int i = k + 1; i <= sc_band_last(s, k); i++) {
            sc_complex factor =
                sc_band_product(width, sc_band_entry(width, lu, sc_band_place(s, i, k)), inverse);
            sc_set_band_entry(width, lu, sc_band_place(s, i, k), factor);
            const long row = sc_band_place(s, i, 0), pivot = sc_band_place(s, k, 0);
            for (int j = k + 1; j <= right && sc_size(factor) != 0; j++)
                sc_band_subtract(width, lu, row + j, factor, sc_band_entry(width, lu, pivot + j));
        }
    }
}

SC_INLINE void sc_substitute_band(sc_solver *s, int width, const double *lu, const int *pivots,
                                  double *b, double *b_im)
{
    double *x = s->linear.work;
    for (int k = 0; k < SC_MODEL(lu_n); k++) {
        sc_complex entry = {b[SC_MODEL(lu_order)[k]], width == 2 ? b_im[SC_MODEL(lu_order)[k]] : 0};
        sc_set_band_entry(width, x, k, entry);
    }
    for (int k = 0; k < SC_MODEL(lu_n); k++) {
        if (pivots[2 * k] != k)
            sc_band_exchange(width, x, k, pivots[2 * k]);
        const sc_complex known = sc_band_entry(width, x, k);
        for (int i = k + 1; i <= sc_band_last(s, k); i++)
            sc_band_subtract(width, x, i, sc_band_entry(width, lu, sc_band_place(s, i, k)), known);
    }
    for (int k = SC_MODEL(lu_n) - 1; k >= 0; k--) {
        const long row = sc_band_place(s, k, 0);
        sc_complex sum = sc_band_entry(width, x, k);
        for (int j = pivots[2 * k + 1]; j > k; j--)
            sum = sc_minus(sum, sc_band_product(width, sc_band_entry(width, lu, row + j),
                                                sc_band_entry(width, x, j)));
        sum = sc_band_product(width, sum, sc_band_entry(width, lu, row + k));
        sc_set_band_entry(width, x, k, sum);
        b[SC_MODEL(lu_order)[k]] = sum.re;
        if (width == 2)
            b_im[SC_MODEL(lu_order)[k]] = sum.im;
    }
}

SC_INLINE int *sc_band_pivots(sc_solver *s, int matrix)
{
    return s->linear.band_pivots + 2L * matrix * SC_MODEL(lu_n);
}

void sc_band_factor(sc_solver *s, int matrix, double *lu)
{
    if (matrix)
        sc_eliminate_band(s, 2, lu, sc_band_pivots(s, matrix));
    else
        sc_eliminate_band(s, 1, lu, sc_band_pivots(s, 0));
}

void sc_band_solve(sc_solver *s, int matrix, const double *lu, double *b, double *b_im)
{
    if (b_im)
        sc_substitute_band(s, 2, lu, sc_band_pivots(s, matrix), b, b_im);
    else
        sc_substitute_band(s, 1, lu, sc_band_pivots(s, 0), b, NULL);
}

/* The sign of the real matrix's determinant, or 0. */
double sc_band_orientation(sc_solver *s)
{
    double sign = 1;
    for (int k = 0; k < SC_MODEL(lu_n); k++) {
        double inverse = s->linear.lu[sc_band_place(s, k, k)];
        sign *= !sc_is_finite(inverse)              ? 0
                : s->linear.band_pivots[2 * k] == k ? sc_sign(inverse)
                                                    : -sc_sign(inverse);
    }
    return sign;
}
