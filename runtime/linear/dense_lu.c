/* The fallback for a matrix that fails the pivot test: dense LU with partial pivoting on scaled
 * rows. It is rare, so one complex version serves the real matrix too. */
#include "runtime/core/complex.h"
#include "runtime/linear/linear.h"

static double *sc_dense_row(sc_solver *s, int matrix, int row)
{
    return s->linear.dense + 2 * (size_t)SC_MODEL(lu_n) * (size_t)(matrix * SC_MODEL(lu_n) + row);
}

/* Fills in row i of sigma*M - J, and returns the reciprocal of its largest entry. */
static double sc_fill_dense_row(sc_solver *s, int i, double sigma, double sigma_im, double *row)
{
    memset(row, 0, 2 * (size_t)SC_MODEL(lu_n) * sizeof *row);
    for (int e = SC_MODEL(jacobian_start)[i]; e < SC_MODEL(jacobian_start)[i + 1]; e++)
        row[2 * SC_MODEL(jacobian_column)[e]] = -sc_jacobian_entries(s)[e];
    for (int e = SC_MODEL(mass_start)[i]; e < SC_MODEL(mass_start)[i + 1]; e++) {
        row[2 * SC_MODEL(mass_column)[e]] += sigma * sc_mass_entry(s, e);
        row[2 * SC_MODEL(mass_column)[e] + 1] = sigma_im * sc_mass_entry(s, e);
    }
    double size = DBL_MIN;
    for (int j = 0; j < SC_MODEL(lu_n); j++)
        size = sc_max(size, sc_size(sc_load(row, j)));
    return 1 / size;
}

static void sc_dense_factor(sc_solver *s, int matrix, double sigma, double sigma_im)
{
    const int n = SC_MODEL(lu_n);
    int *rows = &s->linear.dense_rows[matrix * n];
    double *scale = s->linear.work;
    for (int i = 0; i < n; i++) {
        rows[i] = i;
        scale[i] = sc_fill_dense_row(s, i, sigma, sigma_im, sc_dense_row(s, matrix, i));
    }
    for (int k = 0; k < n; k++) {
        double largest = -1;
        for (int i = k; i < n; i++) {
            int row = rows[i];
            double size = scale[row] * sc_size(sc_load(sc_dense_row(s, matrix, row), k));
            if (size > largest) {
                largest = size;
                rows[i] = rows[k];
                rows[k] = row;
            }
        }
        double *pivot = sc_dense_row(s, matrix, rows[k]);
        sc_store(pivot, k, sc_reciprocal(sc_load(pivot, k)));
        for (int i = k + 1; i < n; i++) {
            double *row = sc_dense_row(s, matrix, rows[i]);
            if (sc_size(sc_load(row, k)) == 0)
                continue;
            sc_complex multiplier = sc_times(sc_load(row, k), sc_load(pivot, k));
            sc_store(row, k, multiplier);
            for (int j = k + 1; j < n; j++)
                sc_store(row, j, sc_less_product(sc_load(row, j), multiplier, sc_load(pivot, j)));
        }
    }
}

/* The sign of the real matrix's determinant, or 0. */
double sc_dense_orientation(sc_solver *s)
{
    double sign = 1;
    for (int k = 0; k < SC_MODEL(lu_n); k++) {
        double reciprocal = sc_dense_row(s, 0, s->linear.dense_rows[k])[2 * k];
        sign *= sc_is_finite(reciprocal) ? sc_sign(reciprocal) : 0;
        for (int j = 0; j < k; j++)
            sign = s->linear.dense_rows[j] > s->linear.dense_rows[k] ? -sign : sign;
    }
    return sign;
}

/* `b_im` is null for the real matrix. */
void sc_dense_solve(sc_solver *s, int matrix, double *b, double *b_im)
{
    const int n = SC_MODEL(lu_n), *rows = &s->linear.dense_rows[matrix * n];
    double *x = s->linear.work;
    for (int i = 0; i < n; i++) {
        const double *row = sc_dense_row(s, matrix, rows[i]);
        sc_complex sum = {b[rows[i]], b_im ? b_im[rows[i]] : 0};
        for (int j = 0; j < i; j++)
            sum = sc_less_product(sum, sc_load(row, j), sc_load(x, j));
        sc_store(x, i, sum);
    }
    for (int i = n - 1; i >= 0; i--) {
        const double *row = sc_dense_row(s, matrix, rows[i]);
        sc_complex sum = sc_load(x, i);
        for (int j = i + 1; j < n; j++)
            sum = sc_less_product(sum, sc_load(row, j), sc_load(x, j));
        sum = sc_times(sum, sc_load(row, i));
        sc_store(x, i, sum);
        b[i] = sum.re;
        if (b_im)
            b_im[i] = sum.im;
    }
}

/* Large multipliers may only mean that the rows are on different scales. The factors are sound if
 * no row has had anything subtracted that is much larger than the row itself. */
static int sc_growth_is_modest(sc_solver *s, int width, double sigma, const double *lu)
{
    double *upper_size = s->linear.work;
    for (int k = 0; k < SC_MODEL(lu_n); k++) {
        int i = SC_MODEL(lu_order)[k];
        double size = 0, subtracted = 0;
        for (int e = SC_MODEL(jacobian_start)[i]; e < SC_MODEL(jacobian_start)[i + 1]; e++)
            size += fabs(sc_jacobian_entries(s)[e]);
        for (int e = SC_MODEL(mass_start)[i]; e < SC_MODEL(mass_start)[i + 1]; e++)
            size += fabs(sigma * sc_mass_entry(s, e));
        upper_size[k] = 0;
        for (int e = SC_MODEL(lu_start)[k]; e < SC_MODEL(lu_start)[k + 1]; e++) {
            double entry = width == 2 ? sc_size(sc_load(lu, e)) : fabs(lu[e]);
            if (e < SC_MODEL(lu_diagonal)[k])
                subtracted += entry * upper_size[SC_MODEL(lu_column)[e]];
            else
                upper_size[k] += e == SC_MODEL(lu_diagonal)[k] ? 1 / entry : entry;
        }
        if (!(subtracted <= SC_MOST_PIVOT_GROWTH * size))
            return 0;
    }
    return 1;
}

/* The second half of the pivot test, for factors that have a large multiplier. */
void sc_review_pivots(sc_solver *s, int matrix, double sigma, double sigma_im, const double *lu)
{
    if (sc_growth_is_modest(s, matrix ? 2 : 1, sigma, lu))
        return;
    s->stats.pivoted++;
    s->linear.is_dense[matrix] = 1;
    sc_dense_factor(s, matrix, sigma, sigma_im);
}
