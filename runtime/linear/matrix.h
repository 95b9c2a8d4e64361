/* The implicit methods' linear algebra: factors of sigma*M - J. Matrix 0 is real, and the others
 * are complex. A singular matrix needs no report: its solutions are not finite. */
#ifndef RUNTIME_MATRIX_H
#define RUNTIME_MATRIX_H

#include "runtime/core/internal.h"

SC_INLINE double *sc_factors(sc_solver *s, int matrix)
{
    return s->lu + (size_t)(matrix ? 2 * matrix - 1 : 0) * (size_t)SC_MODEL(lu_size);
}

SC_INLINE const double *sc_mass_entries(const sc_solver *s)
{
#if SC_WITH_MASS
    return s->mass;
#else
    (void)s;
    return NULL;
#endif
}

/* The pivot test. Where a dense LU would be too large, the error test has to catch a bad pivot;
 * the shorter step that follows strengthens the diagonal. */
SC_INLINE void sc_test_pivots(sc_solver *s, int matrix, double sigma, double sigma_im,
                              double multiplier_squares)
{
    s->stats.factorisations++;
#if SC_WITH_SENSITIVITY
    s->sigmas[2 * matrix] = sigma;
    s->sigmas[2 * matrix + 1] = sigma_im;
#endif
#if SC_WITH_PIVOTING
    s->pivoted[matrix] = 0;
    if (!(multiplier_squares <= SC_MOST_GROWTH * SC_MOST_GROWTH) && SC_MODEL(dense_n) > 0)
        sc_review_pivots(s, matrix, sigma, sigma_im, sc_factors(s, matrix));
#else
    (void)matrix, (void)sigma, (void)sigma_im, (void)multiplier_squares;
#endif
}

/* The two kinds that choose their own pivots. */
SC_INLINE void sc_factor_with_pivoting(sc_solver *s, int matrix, double sigma, double sigma_im)
{
    (void)s, (void)matrix, (void)sigma, (void)sigma_im;
#if SC_WITH_BAND_LU
    if ((int)SC_MODEL(linear) == SC_LU_BAND) {
        sc_assemble(s, matrix ? 2 : 1, sigma, sigma_im, sc_factors(s, matrix));
        sc_band_factor(s, matrix, sc_factors(s, matrix));
    }
#endif
#if SC_WITH_KLU
    if ((int)SC_MODEL(linear) == SC_LU_KLU) {
        sc_assemble(s, matrix ? 2 : 1, sigma, sigma_im, sc_factors(s, matrix));
        sc_klu_factor(s, matrix, sc_factors(s, matrix));
    }
#endif
}

SC_INLINE void sc_solve_with_pivoting(sc_solver *s, int matrix, double *b, double *b_im)
{
    (void)s, (void)matrix, (void)b, (void)b_im;
#if SC_WITH_BAND_LU
    if ((int)SC_MODEL(linear) == SC_LU_BAND)
        sc_band_solve(s, matrix, sc_factors(s, matrix), b, b_im);
#endif
#if SC_WITH_KLU
    if ((int)SC_MODEL(linear) == SC_LU_KLU)
        sc_klu_solve(s, matrix, b, b_im);
#endif
}

SC_INLINE void sc_factor(sc_solver *s, double sigma)
{
    double squares = 0;
#if SC_WITH_WRITTEN_LU
    if (SC_MODEL(lu_written))
        squares = SC_MODEL(factor)(sigma, sc_jacobian_entries(s, s->f), sc_mass_entries(s), s->lu);
#endif
#if SC_WITH_TABLE_LU
    if ((int)SC_MODEL(linear) == SC_LU_TABLE)
        squares = sc_table_factor(s, sigma, s->lu);
#endif
    sc_factor_with_pivoting(s, 0, sigma, 0);
    sc_test_pivots(s, 0, sigma, 0, squares);
}

SC_INLINE void sc_factor_complex(sc_solver *s, int matrix, double sigma, double sigma_im)
{
    double squares = 0, *lu = sc_factors(s, matrix);
#if SC_WITH_WRITTEN_LU
    if (SC_MODEL(lu_written))
        squares = SC_MODEL(factor_complex)(sigma, sigma_im, sc_jacobian_entries(s, s->f),
                                           sc_mass_entries(s), lu);
#endif
#if SC_WITH_TABLE_LU
    if ((int)SC_MODEL(linear) == SC_LU_TABLE)
        squares = sc_table_factor_complex(s, sigma, sigma_im, lu);
#endif
    (void)lu;
    sc_factor_with_pivoting(s, matrix, sigma, sigma_im);
    sc_test_pivots(s, matrix, sigma, sigma_im, squares);
}

SC_INLINE int sc_is_pivoted(const sc_solver *s, int matrix)
{
#if SC_WITH_PIVOTING
    return s->pivoted[matrix];
#else
    (void)s, (void)matrix;
    return 0;
#endif
}

SC_INLINE void sc_solve_block(sc_solver *s, int pivoted, double *b)
{
    if (pivoted) {
#if SC_WITH_PIVOTING
        sc_dense_solve(s, 0, b, NULL);
#endif
        return;
    }
#if SC_WITH_WRITTEN_LU
    if (SC_MODEL(lu_written))
        SC_MODEL(solve)(s->lu, b);
#endif
#if SC_WITH_TABLE_LU
    if ((int)SC_MODEL(linear) == SC_LU_TABLE)
        sc_table_solve(s, s->lu, b);
#endif
    sc_solve_with_pivoting(s, 0, b, NULL);
}

#if SC_WITH_SENSITIVITY
/* The matrix is block triangular. This moves the first block's solution, in b, to the right-hand
 * side of the block at `offset`. */
SC_INLINE void sc_couple_block(sc_solver *s, int matrix, int offset, double *b, double *b_im)
{
    const double *jacobian = sc_jacobian_entries(s, s->f), sigma = s->sigmas[2 * matrix],
                 sigma_im = s->sigmas[2 * matrix + 1];
    for (int i = offset; i < offset + SC_MODEL(lu_n); i++) {
        for (int e = SC_MODEL(jacobian_start)[i];
             e < SC_MODEL(jacobian_start)[i + 1] && SC_MODEL(jacobian_column)[e] < SC_MODEL(lu_n);
             e++) {
            b[i] += jacobian[e] * b[SC_MODEL(jacobian_column)[e]];
            if (b_im)
                b_im[i] += jacobian[e] * b_im[SC_MODEL(jacobian_column)[e]];
        }
        for (int e = SC_MODEL(mass_start)[i];
             e < SC_MODEL(mass_start)[i + 1] && SC_MODEL(mass_column)[e] < SC_MODEL(lu_n); e++) {
            const double re = sc_mass_entry(s, e) * b[SC_MODEL(mass_column)[e]],
                         im = b_im ? sc_mass_entry(s, e) * b_im[SC_MODEL(mass_column)[e]] : 0;
            b[i] -= sigma * re - sigma_im * im;
            if (b_im)
                b_im[i] -= sigma * im + sigma_im * re;
        }
    }
}
#endif

/* `pivoted` is sc_is_pivoted(s, 0), which a caller with many solves can test once. */
SC_INLINE void sc_solve_with(sc_solver *s, int pivoted, double *b)
{
    sc_solve_block(s, pivoted, b);
#if SC_WITH_SENSITIVITY
    for (int offset = SC_MODEL(lu_n); offset < SC_MODEL(n); offset += SC_MODEL(lu_n)) {
        sc_couple_block(s, 0, offset, b, NULL);
        sc_solve_block(s, pivoted, b + offset);
    }
#endif
}

SC_INLINE void sc_solve(sc_solver *s, double *b)
{
    sc_solve_with(s, sc_is_pivoted(s, 0), b);
}

SC_INLINE void sc_solve_complex_block(sc_solver *s, int matrix, double *b, double *b_im)
{
#if SC_WITH_PIVOTING
    if (s->pivoted[matrix]) {
        sc_dense_solve(s, matrix, b, b_im);
        return;
    }
#endif
#if SC_WITH_WRITTEN_LU
    if (SC_MODEL(lu_written))
        SC_MODEL(solve_complex)(sc_factors(s, matrix), b, b_im);
#endif
#if SC_WITH_TABLE_LU
    if ((int)SC_MODEL(linear) == SC_LU_TABLE)
        sc_table_solve_complex(s, sc_factors(s, matrix), b, b_im);
#endif
    sc_solve_with_pivoting(s, matrix, b, b_im);
}

SC_INLINE void sc_solve_complex(sc_solver *s, int matrix, double *b, double *b_im)
{
    sc_solve_complex_block(s, matrix, b, b_im);
#if SC_WITH_SENSITIVITY
    for (int offset = SC_MODEL(lu_n); offset < SC_MODEL(n); offset += SC_MODEL(lu_n)) {
        sc_couple_block(s, matrix, offset, b, b_im);
        sc_solve_complex_block(s, matrix, b + offset, b_im + offset);
    }
#endif
}

#endif
