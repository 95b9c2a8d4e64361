/* Forward sensitivities. The derivatives S of the model's own entries with respect to the
 * parameters obey M S' + (dM/dp) y' = J S + df/dp. They follow the own entries in y, so the methods
 * and the safeguards solve one larger system and need not know of them.
 *
 * S is stored by rows: the sensitivities of one entry are adjacent, so that a product with J and a
 * solve are vector operations across the parameters. Each column is scaled by about the size of its
 * parameter, so that the tolerances of y suit it too. The model's functions and tables, other than
 * the power series and `peak_share`, know only of the own entries. */
#ifndef RUNTIME_SENSITIVITY_H
#define RUNTIME_SENSITIVITY_H

#include "runtime/core/vectors.h"

/* The model's own entry of which entry i of y is a sensitivity, or i itself. */
SC_INLINE int sc_own_entry(const sc_solver *s, int i)
{
    if (!SC_WITH(SENSITIVITY) || i < SC_MODEL(lu_n))
        return i;
    return (i - SC_MODEL(lu_n)) / SC_MODEL(sensitivities);
}

/* The entry of y that stands to the own entry j as i stands to its own. */
SC_INLINE int sc_entry_beside(const sc_solver *s, int i, int j)
{
    if (!SC_WITH(SENSITIVITY) || i < SC_MODEL(lu_n))
        return j;
    return i + (j - sc_own_entry(s, i)) * SC_MODEL(sensitivities);
}

/* Row i of a matrix that has a column for each sensitivity. */
SC_INLINE double *sc_rates_of(const sc_solver *s, double *matrix, int i)
{
    return matrix + (size_t)i * (size_t)SC_MODEL(sensitivities);
}

/* A sparse matrix in compressed rows. */
typedef struct sc_sparse {
    int rows;
    const int *start, *column;
    const double *value;
} sc_sparse;

/* gradients.c */
void sc_add_rates(sc_solver *s, int group, int first, int end, const double *matrix, double *rates);
void sc_differentiate(sc_solver *s, int group, int first, int end, const double *matrix,
                      double *rates);
void sc_start_sensitivities(sc_solver *s);
void sc_choose_sensitivity_scales(sc_solver *s);
void sc_show_sensitivities(sc_solver *s, double t);

/* equations.c */
void sc_evaluate_enlarged(sc_solver *s, double t, const double *y, double *f);
void sc_linearise_enlarged(sc_solver *s, double t, const double *y);
void sc_add_gradient_cancellation(sc_solver *s, double *change);
void sc_enlarge_mass(sc_solver *s);
double sc_enlarged_mass_row(const sc_solver *s, int i, const double *x);
void sc_solve_columns(sc_solver *s, int matrix, double *b, double *b_im);
void sc_solve_sensitivities(sc_solver *s, int matrix, double *b, double *b_im);

/* panels.c */
int sc_fills_a_strip(const sc_solver *s);
void sc_add_product(sc_solver *s, const sc_sparse *a, const double *x, double *result);
void sc_solve_panels(sc_solver *s, const double *lu, double *b, double *b_im);

#endif
