/* Characteristic polynomials from the usual forms of a method, for the methods' stability hooks. */
#include "runtime/methods/stability.h"

#include "runtime/methods/method.h"

/* A coefficient this small beside the terms that made it is their rounding error, and is zero. That
 * decides whether a method is L-stable. */
#define SC_CANCELLED_COEFFICIENT 1e-8

int sc_method_characteristic(int method, int order, sc_characteristic *result)
{
    switch (method) {
#define SC_METHOD(id, attempt, dense_output, forget, reset, stability, ...)                        \
    case SC_##id:                                                                                  \
        return stability(method, order, result);
#include "runtime/methods/catalogue.h"
    default:
        return 0;
    }
}

int sc_no_stability(int method, int order, sc_characteristic *result)
{
    (void)method, (void)order, (void)result;
    return 0;
}

void sc_one_step_characteristic(const double *series, const double *denominator, int degree,
                                sc_characteristic *result)
{
    *result = (sc_characteristic){.x_degree = 1, .z_degree = degree};
    for (int k = 0; k <= degree; k++) {
        double sum = 0, size = 0;
        for (int j = 0; j <= k; j++) {
            sum += denominator[j] * series[k - j];
            size += fabs(denominator[j] * series[k - j]);
        }
        result->c[1][k] = denominator[k];
        result->c[0][k] = fabs(sum) > SC_CANCELLED_COEFFICIENT * size ? -sum : 0;
    }
}

/* The stability function is 1 + sum z^k b A^(k-1) 1. */
void sc_runge_kutta_characteristic(sc_butcher_matrix a, int stages, int weights,
                                   const double *denominator, sc_characteristic *result)
{
    const sc_z_polynomial one = {1};
    sc_z_polynomial series = {1}, vector;
    for (int i = 0; i < stages; i++)
        vector[i] = 1;
    for (int k = 1; k <= stages; k++) {
        sc_z_polynomial next = {0};
        for (int i = 0; i < stages || i <= weights; i++)
            for (int j = 0; j < stages; j++)
                next[i] += a[i][j] * vector[j];
        series[k] = next[weights];
        memcpy(vector, next, sizeof vector);
    }
    sc_one_step_characteristic(series, denominator ? denominator : one, stages, result);
}

void sc_formula_characteristic(const double *alpha, const double *beta, int steps,
                               sc_characteristic *result)
{
    *result = (sc_characteristic){.x_degree = steps, .z_degree = 1};
    for (int j = 0; j <= steps; j++) {
        result->c[steps - j][0] = alpha[j] / alpha[0];
        result->c[steps - j][1] = -beta[j] / alpha[0];
    }
}

void sc_multiply_in(sc_z_polynomial polynomial, double linear, double quadratic)
{
    for (int k = SC_MOST_STAGES; k > 0; k--)
        polynomial[k] += linear * polynomial[k - 1] + (k > 1 ? quadratic * polynomial[k - 2] : 0);
}
