/* The implicit methods' linear algebra: the Jacobian, and factors of sigma*M - J by whichever kind
 * of LU the compiler chose. Matrix 0 is real, and has no `b_im`; the others are complex. A singular
 * matrix needs no report, since its solutions are not finite. */
#ifndef RUNTIME_LINEAR_H
#define RUNTIME_LINEAR_H

#include "runtime/dae/dae.h"
#include "runtime/linear/linear_kind.h"

/* The pivot test lets the factors grow this much, which costs a solve at most six digits. */
#define SC_MOST_PIVOT_GROWTH 1e6

/* jacobian.c. Evaluates the three things below at a point. */
void sc_linearise(sc_solver *s, double t, const double *y);

SC_INLINE double *sc_linearised_f(sc_solver *s)
{
    return s->linear.values;
}

SC_INLINE double *sc_time_slopes(sc_solver *s)
{
    return sc_vector(s, s->linear.values, 1);
}

SC_INLINE double *sc_jacobian_entries(sc_solver *s)
{
    return sc_vector(s, s->linear.values, 2);
}

/* The sum of the sizes of the terms in row i of J times y. */
SC_INLINE double sc_size_of_terms(sc_solver *s, int i, const double *y)
{
    const int row = sc_own_entry(s, i);
    double size = 0;
    for (int e = SC_MODEL(jacobian_start)[row]; e < SC_MODEL(jacobian_start)[row + 1]; e++)
        size += fabs(sc_jacobian_entries(s)[e] *
                     y[sc_entry_beside(s, i, SC_MODEL(jacobian_column)[e])]);
    return size;
}

/* The rate at which entry i would grow if the others stood still. Its own mass must not be zero. */
SC_INLINE double sc_own_rate(sc_solver *s, int i)
{
    const int e = SC_MODEL(jacobian_diagonal)[i];
    return e < 0 ? 0.0 : sc_jacobian_entries(s)[e] / sc_own_mass(s, i);
}

/* table_lu.c. The factorisations return the sum of the multipliers' squares. */
void sc_assemble(sc_solver *s, int width, double sigma, double sigma_im, double *lu);
double sc_table_factor(sc_solver *s, double sigma, double *lu);
double sc_table_factor_complex(sc_solver *s, double sigma, double sigma_im, double *lu);
void sc_table_solve(sc_solver *s, const double *lu, double *b);
void sc_table_solve_complex(sc_solver *s, const double *lu, double *b, double *b_im);
double sc_table_orientation(sc_solver *s);

/* dense_lu.c */
void sc_review_pivots(sc_solver *s, int matrix, double sigma, double sigma_im, const double *lu);
void sc_dense_solve(sc_solver *s, int matrix, double *b, double *b_im);
double sc_dense_orientation(sc_solver *s);

/* band_lu.c */
void sc_band_factor(sc_solver *s, int matrix, double *lu);
void sc_band_solve(sc_solver *s, int matrix, const double *lu, double *b, double *b_im);
double sc_band_orientation(sc_solver *s);

/* klu_lu.c */
void sc_klu_factor(sc_solver *s, int matrix, double *values);
void sc_klu_solve(sc_solver *s, int matrix, double *b, double *b_im);
double sc_klu_orientation(sc_solver *s);

/* gmres.c */
void sc_precondition(sc_solver *s, double sigma);
int sc_solve_by_gmres(sc_solver *s, double *b);

SC_INLINE void sc_reset_linear_algebra(sc_solver *s)
{
    if (SC_WITH(KRYLOV))
        s->linear.krylov_pace = 0;
#if SC_WITH(KLU)
    sc_release(s);
    s->linear.klu_lacked_memory = 0;
#endif
}

/* To a method, a matrix that could not be factorised for lack of memory looks singular. */
SC_INLINE int sc_lacked_memory(const sc_solver *s)
{
#if SC_WITH(KLU)
    return s->linear.klu_lacked_memory;
#else
    (void)s;
    return 0;
#endif
}

/* Once iterating has cost more than factorising would, the rest of the run factorises. */
SC_INLINE int sc_uses_krylov(const sc_solver *s)
{
    if (!SC_WITH(KRYLOV))
        return 0;
    return SC_MODEL(krylov) > 0 && s->linear.krylov_pace <= SC_MODEL(krylov) && sc_is_ode(s);
}

SC_INLINE int sc_lu_is(const sc_solver *s, int kind)
{
    return (int)SC_MODEL(linear) == kind;
}

SC_INLINE int sc_uses_real_tables(const sc_solver *s)
{
    return sc_lu_is(s, SC_LU_TABLE) && !SC_MODEL(lu_written);
}

SC_INLINE double *sc_factors(sc_solver *s, int matrix)
{
    return s->linear.lu + (size_t)(matrix ? 2 * matrix - 1 : 0) * (size_t)SC_MODEL(lu_size);
}

/* Whether the matrix failed the pivot test, and has dense factors. */
SC_INLINE int sc_is_pivoted(const sc_solver *s, int matrix)
{
    if (!SC_WITH(PIVOTING))
        return 0;
    return s->linear.is_dense[matrix];
}

/* What a real and a complex factorisation share: the kinds that choose their own pivots, and the
 * pivot test for those that do not. Where a dense LU would be too large, the error test has to
 * catch a bad pivot; the shorter step that follows strengthens the diagonal. */
SC_INLINE void sc_finish_factors(sc_solver *s, int matrix, double sigma, double sigma_im,
                                 double multiplier_squares)
{
    if (SC_WITH(BAND_LU) && sc_lu_is(s, SC_LU_BAND)) {
        sc_assemble(s, matrix ? 2 : 1, sigma, sigma_im, sc_factors(s, matrix));
        sc_band_factor(s, matrix, sc_factors(s, matrix));
    }
    if (SC_WITH(KLU) && sc_lu_is(s, SC_LU_KLU)) {
        sc_assemble(s, matrix ? 2 : 1, sigma, sigma_im, sc_factors(s, matrix));
        sc_klu_factor(s, matrix, sc_factors(s, matrix));
    }
    s->stats.factorisations++;
    if (SC_WITH(SENSITIVITY)) {
        s->sensitivity.sigmas[2 * matrix] = sigma;
        s->sensitivity.sigmas[2 * matrix + 1] = sigma_im;
    }
    if (!SC_WITH(PIVOTING))
        return;
    s->linear.is_dense[matrix] = 0;
    if (!(multiplier_squares <= SC_MOST_PIVOT_GROWTH * SC_MOST_PIVOT_GROWTH) &&
        SC_MODEL(dense_n) > 0)
        sc_review_pivots(s, matrix, sigma, sigma_im, sc_factors(s, matrix));
}

SC_INLINE void sc_factor(sc_solver *s, double sigma)
{
    double squares = 0;
    s->linear.sigma = sigma;
    s->linear.is_iterative = 0;
    if (SC_WITH(WRITTEN_LU) && SC_MODEL(lu_written))
        squares = SC_MODEL(factor)(sigma, sc_jacobian_entries(s), sc_mass_entries(s), s->linear.lu);
    if (SC_WITH(TABLE_LU) && sc_uses_real_tables(s))
        squares = sc_table_factor(s, sigma, s->linear.lu);
    sc_finish_factors(s, 0, sigma, 0, squares);
}

SC_INLINE void sc_factor_complex(sc_solver *s, int matrix, double sigma, double sigma_im)
{
    double squares = 0;
    if (SC_WITH(WRITTEN_COMPLEX_LU) && sc_lu_is(s, SC_LU_WRITTEN))
        squares = SC_MODEL(factor_complex)(sigma, sigma_im, sc_jacobian_entries(s),
                                           sc_mass_entries(s), sc_factors(s, matrix));
    if (SC_WITH(TABLE_COMPLEX_LU) && sc_lu_is(s, SC_LU_TABLE))
        squares = sc_table_factor_complex(s, sigma, sigma_im, sc_factors(s, matrix));
    sc_finish_factors(s, matrix, sigma, sigma_im, squares);
}

SC_INLINE void sc_solve_with_own_pivots(sc_solver *s, int matrix, double *b, double *b_im)
{
    if (SC_WITH(BAND_LU) && sc_lu_is(s, SC_LU_BAND))
        sc_band_solve(s, matrix, sc_factors(s, matrix), b, b_im);
    if (SC_WITH(KLU) && sc_lu_is(s, SC_LU_KLU))
        sc_klu_solve(s, matrix, b, b_im);
}

/* These two solve for the model's own entries alone. */
SC_INLINE void sc_solve_block(sc_solver *s, int pivoted, double *b)
{
    if (SC_WITH(PIVOTING) && pivoted) {
        sc_dense_solve(s, 0, b, NULL);
        return;
    }
    if (SC_WITH(WRITTEN_LU) && SC_MODEL(lu_written))
        SC_MODEL(solve)(s->linear.lu, b);
    if (SC_WITH(TABLE_LU) && sc_uses_real_tables(s))
        sc_table_solve(s, s->linear.lu, b);
    sc_solve_with_own_pivots(s, 0, b, NULL);
}

SC_INLINE void sc_solve_complex_block(sc_solver *s, int matrix, double *b, double *b_im)
{
    if (SC_WITH(PIVOTING) && sc_is_pivoted(s, matrix)) {
        sc_dense_solve(s, matrix, b, b_im);
        return;
    }
    if (SC_WITH(WRITTEN_COMPLEX_LU) && sc_lu_is(s, SC_LU_WRITTEN))
        SC_MODEL(solve_complex)(sc_factors(s, matrix), b, b_im);
    if (SC_WITH(TABLE_COMPLEX_LU) && sc_lu_is(s, SC_LU_TABLE))
        sc_table_solve_complex(s, sc_factors(s, matrix), b, b_im);
    sc_solve_with_own_pivots(s, matrix, b, b_im);
}

/* `pivoted` is sc_is_pivoted(s, 0), which a caller with many solves can test once. */
SC_INLINE void sc_solve_with(sc_solver *s, int pivoted, double *b)
{
    sc_solve_block(s, pivoted, b);
    if (SC_WITH(SENSITIVITY) && SC_MODEL(sensitivities) > 0)
        sc_solve_sensitivities(s, 0, b, NULL);
}

/* Overwrites b with the solution for the real matrix. */
SC_INLINE void sc_solve(sc_solver *s, double *b)
{
    sc_solve_with(s, sc_is_pivoted(s, 0), b);
}

SC_INLINE void sc_solve_complex(sc_solver *s, int matrix, double *b, double *b_im)
{
    sc_solve_complex_block(s, matrix, b, b_im);
    if (SC_WITH(SENSITIVITY) && SC_MODEL(sensitivities) > 0)
        sc_solve_sensitivities(s, matrix, b, b_im);
}

/* The sign of the real matrix's determinant, up to a sign that is fixed for the run; or 0 if the
 * matrix is singular. */
SC_INLINE double sc_orientation(sc_solver *s)
{
    if (SC_WITH(PIVOTING) && sc_is_pivoted(s, 0))
        return sc_dense_orientation(s);
    if (SC_WITH(BAND_LU) && sc_lu_is(s, SC_LU_BAND))
        return sc_band_orientation(s);
    if (SC_WITH(KLU) && sc_lu_is(s, SC_LU_KLU))
        return sc_klu_orientation(s);
    return sc_table_orientation(s);
}

#endif
