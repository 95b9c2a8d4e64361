/* The LU in a pivot order fixed at compile time, driven by tables, for matrices too large to have
 * it written out as straight code. */
#include "runtime/core/complex.h"
#include "runtime/linear/linear.h"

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

double sc_table_factor(sc_solver *s, double sigma, double *lu)
{
    const int *start = SC_MODEL(lu_start), *diagonal = SC_MODEL(lu_diagonal);
    const int *column = SC_MODEL(lu_column);
    double *row = s->linear.work, squares = 0;
    sc_assemble(s, 1, sigma, 0, lu);
    for (int i = 0; i < SC_MODEL(lu_n); i++) {
        for (int e = start[i]; e < start[i + 1]; e++)
            row[column[e]] = lu[e];
        for (int e = start[i]; e < diagonal[i]; e++) {
            int k = column[e];
            double multiplier = lu[e] = row[k] * lu[diagonal[k]];
            squares += multiplier * multiplier;
            for (int u = diagonal[k] + 1; u < start[k + 1]; u++)
                row[column[u]] -= multiplier * lu[u];
        }
        lu[diagonal[i]] = 1 / row[i];
        for (int e = diagonal[i] + 1; e < start[i + 1]; e++)
            lu[e] = row[column[e]];
    }
    return squares;
}

void sc_table_solve(sc_solver *s, const double *lu, double *b)
{
    const int *start = SC_MODEL(lu_start), *diagonal = SC_MODEL(lu_diagonal);
    const int *column = SC_MODEL(lu_column), *order = SC_MODEL(lu_order);
    double *x = s->linear.work;
    for (int i = 0; i < SC_MODEL(lu_n); i++) {
        double sum = b[order[i]];
        for (int e = start[i]; e < diagonal[i]; e++)
            sum -= lu[e] * x[column[e]];
        x[i] = sum;
    }
    for (int i = SC_MODEL(lu_n) - 1; i >= 0; i--) {
        double sum = x[i];
        for (int e = start[i + 1] - 1; e > diagonal[i]; e--)
            sum -= lu[e] * x[column[e]];
        b[order[i]] = x[i] = sum * lu[diagonal[i]];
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
