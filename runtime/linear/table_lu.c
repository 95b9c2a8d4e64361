/* The LU in a pivot order fixed at compile time, driven by tables, for matrices too large to have
 * it written out as straight code. Most of the work is in the last rows and columns, which fill in
 * until they are dense. That block is factorised with no tables, by loops that vectorise. Each
 * entry has the same operations in the same order as in the straight code. */
#include "runtime/core/complex.h"
#include "runtime/linear/linear.h"

/* The columns of the dense block that are updated together, in registers. */
#define SC_PANEL 8

/* Fills the pattern with sigma*M - J; an entry takes `width` doubles. */
void sc_assemble(sc_solver *s, int width, double sigma, double sigma_im, double *lu)
{
    const double *jacobian = sc_jacobian_entries(s);
    memset(lu, 0, (size_t)width * (size_t)SC_MODEL(lu_size) * sizeof *lu);
    for (int e = 0; e < SC_MODEL(jacobian_start)[SC_MODEL(lu_n)]; e++)
        lu[width * SC_MODEL(jacobian_place)[e]] = -jacobian[e];
    for (int e = 0; e < SC_MODEL(mass_start)[SC_MODEL(lu_n)]; e++) {
        double *entry = &lu[width * SC_MODEL(mass_place)[e]];
        entry[0] += sigma * sc_mass_entry(s, e);
        if (width == 2)
            entry[1] = sigma_im * sc_mass_entry(s, e);
    }
}

/* Row k of U in the dense block, to be indexed by column. */
SC_INLINE const double *sc_upper_row(const sc_solver *s, const double *lu, int k)
{
    return lu + (SC_MODEL(lu_diagonal)[k] - k);
}

/* Subtracts from a panel of `row` the multiples of the dense rows before `end`. */
SC_INLINE void sc_update_panel(const sc_solver *s, const double *lu, double *row, int first,
                               int end)
{
    double panel[SC_PANEL];
    memcpy(panel, row + first, sizeof panel);
    for (int k = SC_MODEL(lu_dense_from); k < end; k++) {
        const double *upper = sc_upper_row(s, lu, k) + first, multiplier = row[k];
        SC_UNROLL
        for (int j = 0; j < SC_PANEL; j++)
            panel[j] -= multiplier * upper[j];
    }
    memcpy(row + first, panel, sizeof panel);
}

/* Eliminates the dense block's columns before i from `row`, and leaves the multipliers there. The
 * first panel, which has no rows to subtract, is the one that may be narrow. */
#if SC_WITH(HOST)
SC_FOR_EACH_PROCESSOR
#endif
static void sc_eliminate_dense(const sc_solver *s, const double *lu, double *row, int i)
{
    const int n = SC_MODEL(lu_n);
    for (int first = SC_MODEL(lu_dense_from), end; first < n; first = end) {
        end = first + 1 + (n - first - 1) % SC_PANEL;
        if (first > SC_MODEL(lu_dense_from))
            sc_update_panel(s, lu, row, first, first < i ? first : i);
        for (int k = first; k < end && k < i; k++) {
            const double *upper = sc_upper_row(s, lu, k), multiplier = row[k] *= upper[k];
            for (int j = k + 1; j < end; j++)
                row[j] -= multiplier * upper[j];
        }
    }
}

double sc_table_factor(sc_solver *s, double sigma, double *lu)
{
    const int *start = SC_MODEL(lu_start), *diagonal = SC_MODEL(lu_diagonal);
    const int *column = SC_MODEL(lu_column);
    double *row = s->linear.work, squares = 0.0;
    sc_assemble(s, 1, sigma, 0.0, lu);
    for (int i = 0; i < SC_MODEL(lu_n); i++) {
        for (int e = start[i]; e < start[i + 1]; e++)
            row[column[e]] = lu[e];
        for (int e = start[i]; e < diagonal[i] && column[e] < SC_MODEL(lu_dense_from); e++) {
            const int k = column[e];
            const double multiplier = row[k] *= lu[diagonal[k]];
            for (int u = diagonal[k] + 1; u < start[k + 1]; u++)
                row[column[u]] -= multiplier * lu[u];
        }
        if (i > SC_MODEL(lu_dense_from))
            sc_eliminate_dense(s, lu, row, i);
        row[i] = 1 / row[i];
        for (int e = start[i]; e < start[i + 1]; e++)
            lu[e] = row[column[e]];
        double row_squares = 0.0;
        for (int e = start[i]; e < diagonal[i]; e++)
            row_squares += lu[e] * lu[e];
        squares += row_squares;
    }
    return squares;
}

/* `sum` less the products of x with `count` entries of the factors, from e on in steps of `way`. */
SC_INLINE double sc_less_row(const sc_solver *s, const double *lu, const double *x, double sum,
                             int e, int way, int count)
{
    const int *column = SC_MODEL(lu_column), end = e + way * count;
    if (SC_TERMS_IN_PARTS(count) > 0) {
        double parts[SC_ROW_PARTS] = {sum};
        for (const int last = e + way * SC_TERMS_IN_PARTS(count); e != last;
             e += way * SC_ROW_PARTS) {
            SC_UNROLL
            for (int j = 0; j < SC_ROW_PARTS; j++)
                parts[j] -= lu[e + way * j] * x[column[e + way * j]];
        }
        sum = (parts[0] + parts[1]) + (parts[2] + parts[3]);
    }
    for (; e != end; e += way)
        sum -= lu[e] * x[column[e]];
    return sum;
}

void sc_table_solve(sc_solver *s, const double *lu, double *b)
{
    const int *start = SC_MODEL(lu_start), *diagonal = SC_MODEL(lu_diagonal);
    const int *order = SC_MODEL(lu_order);
    double *x = s->linear.work;
    for (int i = 0; i < SC_MODEL(lu_n); i++)
        x[i] = sc_less_row(s, lu, x, b[order[i]], start[i], 1, diagonal[i] - start[i]);
    for (int i = SC_MODEL(lu_n) - 1; i >= 0; i--) {
        const int last = start[i + 1] - 1;
        b[order[i]] = x[i] =
            sc_less_row(s, lu, x, x[i], last, -1, last - diagonal[i]) * lu[diagonal[i]];
    }
}

double sc_table_factor_complex(sc_solver *s, double sigma, double sigma_im, double *lu)
{
    const int *start = SC_MODEL(lu_start), *diagonal = SC_MODEL(lu_diagonal);
    const int *column = SC_MODEL(lu_column);
    double *row = s->linear.work, squares = 0;
    sc_assemble(s, 2, sigma, sigma_im, lu);
    for (int i = 0; i < SC_MODEL(lu_n); i++) {
        for (int e = start[i]; e < start[i + 1]; e++)
            sc_store(row, column[e], sc_load(lu, e));
        for (int e = start[i]; e < diagonal[i]; e++) {
            int k = column[e];
            sc_complex multiplier = sc_times(sc_load(row, k), sc_load(lu, diagonal[k]));
            sc_store(lu, e, multiplier);
            squares += multiplier.re * multiplier.re + multiplier.im * multiplier.im;
            for (int u = diagonal[k] + 1; u < start[k + 1]; u++)
                sc_store(row, column[u],
                         sc_less_product(sc_load(row, column[u]), multiplier, sc_load(lu, u)));
        }
        sc_store(lu, diagonal[i], sc_reciprocal(sc_load(row, i)));
        for (int e = diagonal[i] + 1; e < start[i + 1]; e++)
            sc_store(lu, e, sc_load(row, column[e]));
    }
    return squares;
}

void sc_table_solve_complex(sc_solver *s, const double *lu, double *b, double *b_im)
{
    const int *start = SC_MODEL(lu_start), *diagonal = SC_MODEL(lu_diagonal);
    const int *column = SC_MODEL(lu_column), *order = SC_MODEL(lu_order);
    double *x = s->linear.work;
    for (int i = 0; i < SC_MODEL(lu_n); i++) {
        sc_complex sum = {b[order[i]], b_im[order[i]]};
        for (int e = start[i]; e < diagonal[i]; e++)
            sum = sc_less_product(sum, sc_load(lu, e), sc_load(x, column[e]));
        sc_store(x, i, sum);
    }
    for (int i = SC_MODEL(lu_n) - 1; i >= 0; i--) {
        sc_complex sum = sc_load(x, i);
        for (int e = start[i + 1] - 1; e > diagonal[i]; e--)
            sum = sc_less_product(sum, sc_load(lu, e), sc_load(x, column[e]));
        sum = sc_times(sum, sc_load(lu, diagonal[i]));
        sc_store(x, i, sum);
        b[order[i]] = sum.re;
        b_im[order[i]] = sum.im;
    }
}

/* The written-out LU has the same layout, so this serves it too. */
double sc_table_orientation(sc_solver *s)
{
    double sign = 1;
    for (int k = 0; k < SC_MODEL(lu_n); k++) {
        const double reciprocal = s->linear.lu[SC_MODEL(lu_diagonal)[k]];
        sign *= sc_is_finite(reciprocal) ? sc_sign(reciprocal) : 0;
    }
    return sign;
}
