/* The coefficients of the textbook methods. */
#ifndef RUNTIME_TEXTBOOK_H
#define RUNTIME_TEXTBOOK_H

#include "runtime/core/internal.h"

/* An explicit Runge-Kutta method whose every stage looks only at the one before. */
typedef struct {
    int stages;
    double c[4], b[4];
} sc_simple_tableau;

static const sc_simple_tableau sc_simple_tableaus[3] = {
    {1, {0}, {1}},                                              /* Euler */
    {2, {0, 1}, {0.5, 0.5}},                                    /* Heun */
    {4, {0, 0.5, 0.5, 1}, {1.0 / 6, 1.0 / 3, 1.0 / 3, 1.0 / 6}} /* the classical one */
};

/* The formula sum alpha[j] y[n+1-j] = h sum beta[j] f[n+1-j], for j from 0 to the number of steps,
 * which is returned. The implicit midpoint rule has the trapezoid rule's, since for a linear
 * equation they are one method. Each array needs room for order + 1 numbers. */
SC_INLINE int sc_multistep_formula(int method, int order, double *alpha, double *beta)
{
    const int is_bdf = method == SC_BDF || method == SC_BACKWARD_EULER;
    const int is_explicit = method == SC_ADAMS_BASHFORTH;
    double gamma[SC_MOST_FORMULA_STEPS + 1], *target = is_bdf ? alpha : beta + is_explicit;
    for (int j = 0; j <= order; j++)
        alpha[j] = beta[j] = 0;
    (is_bdf ? beta : alpha)[0] = 1;
    alpha[1] = is_bdf ? 0 : -1;

    /* Each family is a sum of backward differences (Hairer, Norsett and Wanner, III.1). */
    for (int m = 0; m < order + is_bdf; m++) {
        gamma[m] = is_bdf ? (m ? 1.0 / m : 0) : is_explicit || m == 0;
        for (int j = 0; j < m && !is_bdf; j++)
            gamma[m] -= gamma[j] / (m + 1 - j);
        double term = gamma[m];
        for (int j = 0; j <= m; j++) {
            target[j] += term;
            term *= -(double)(m - j) / (j + 1);
        }
    }
    return is_bdf || is_explicit || order == 1 ? order : order - 1;
}

#endif
