/* What a method does to y' = lambda y, as a function of z = h lambda. Each method works this out
 * from the coefficients that it solves with, so that the analysis cannot disagree with the solver.
 */
#ifndef RUNTIME_STABILITY_H
#define RUNTIME_STABILITY_H

#include "runtime/core/solver.h"

/* The polynomial sum c[i][j] x^i z^j, whose roots x are the factors by which a step multiplies the
 * solution. It is D(z) x - N(z) for a one-step method with the stability function N/D, and
 * rho(x) - z sigma(x) for a multistep one. */
typedef struct sc_characteristic {
    int x_degree, z_degree;
    double c[SC_MOST_FORMULA_STEPS + 1][SC_MAX_DEGREE + 1];
} sc_characteristic;

/* Returns 0 if the method has none. */
int sc_method_characteristic(int method, int order, sc_characteristic *result);

/* The Dormand-Prince method has the most stages. */
#define SC_MOST_STAGES 12

/* A Butcher matrix, with a row to spare for the weights; and a polynomial in z by rising power. */
typedef double sc_butcher_matrix[SC_MOST_STAGES + 1][SC_MOST_STAGES];
typedef double sc_z_polynomial[SC_MOST_STAGES + 1];

/* For a one-step method, from the power series of N/D and from D, both up to `degree`. */
void sc_one_step_characteristic(const double *series, const double *denominator, int degree,
                                sc_characteristic *result);

/* For a Runge-Kutta method whose weights are in row `weights` of a. With no denominator it is
 * explicit. */
void sc_runge_kutta_characteristic(sc_butcher_matrix a, int stages, int weights,
                                   const double *denominator, sc_characteristic *result);

/* For sum alpha[j] y[n+1-j] = h sum beta[j] f[n+1-j]. */
void sc_formula_characteristic(const double *alpha, const double *beta, int steps,
                               sc_characteristic *result);

/* Multiplies a polynomial by 1 + linear*z + quadratic*z^2. */
void sc_multiply_in(sc_z_polynomial polynomial, double linear, double quadratic);

#endif
