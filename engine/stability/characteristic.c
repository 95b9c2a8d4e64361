/* Each method's characteristic polynomial, from its own coefficients. */
#include "engine/stability/region.h"
#include "runtime/methods/radau_tableau.h"
#include "runtime/methods/rk_tableau.h"
#include "runtime/methods/rosenbrock_tableau.h"
#include "runtime/methods/textbook.h"

enum {
    MAX_STAGES = 12,
    TERMS = MAX_STAGES + 1
};

/* From the series of the stability function and its denominator, of `degree`. A coefficient that is
 * only the rounding error of its terms is zero. */
static Characteristic from_series(const double *series, const double *denominator, int degree)
{
    Characteristic result = {.x_degree = 1, .z_degree = degree};
    for (int k = 0; k <= degree; k++) {
        double sum = 0, size = 0;
        for (int j = 0; j <= k; j++) {
            sum += denominator[j] * series[k - j];
            size += fabs(denominator[j] * series[k - j]);
        }
        result.c[1][k] = denominator[k];
        result.c[0][k] = fabs(sum) > 1e-8 * size ? -sum : 0;
    }
    return result;
}

/* R(z) = 1 + sum z^k b A^(k-1) 1, where b is row `weights` of a. */
static void runge_kutta_series(double a[][MAX_STAGES], int stages, int weights, double *series)
{
    double vector[MAX_STAGES];
    for (int i = 0; i < stages; i++)
        vector[i] = 1;
    series[0] = 1;
    for (int k = 1; k <= stages; k++) {
        double next[TERMS] = {0};
        for (int i = 0; i < stages || i <= weights; i++)
            for (int j = 0; j < stages; j++)
                next[i] += a[i][j] * vector[j];
        series[k] = next[weights];
        memcpy(vector, next, sizeof vector);
    }
}

static Characteristic explicit_runge_kutta(int method)
{
    double a[TERMS][MAX_STAGES] = {{0}}, series[TERMS], one[TERMS] = {1};
    const sc_simple_tableau *simple =
        method == SC_RK ? NULL : &sc_simple_tableaus[method - SC_EULER];
    int stages = simple ? simple->stages : MAX_STAGES;
    for (int i = 0; i <= stages; i++)
        for (int j = 0; j < i; j++)
            a[i][j] = !simple       ? sc_rk_a[i][j]
                      : i == stages ? simple->b[j]
                      : j == i - 1  ? simple->c[i]
                                    : 0;
    runge_kutta_series(a, stages, stages, series);
    return from_series(series, one, stages);
}

/* Multiplies a polynomial by 1 + linear*z + quadratic*z^2. */
static void multiply_in(double *polynomial, double linear, double quadratic)
{
    for (int k = TERMS - 1; k > 0; k--)
        polynomial[k] += linear * polynomial[k - 1] + (k > 1 ? quadratic * polynomial[k - 2] : 0);
}

/* A = T inverse(L) inverse(T), and the denominator has the eigenvalues of L as its zeros. */
static Characteristic radau(const sc_radau_tableau *tableau)
{
    const int stages = tableau->stages;
    const double *eigenvalues = tableau->eigenvalues;
    double a[TERMS][MAX_STAGES] = {{0}}, series[TERMS],
           denominator[TERMS] = {1, -1 / eigenvalues[0]};
    for (int i = 0; i < stages; i++)
        for (int j = 0; j < stages; j++)
            a[i][j] = tableau->t[i][0] * tableau->t_inverse[0][j] / eigenvalues[0];
    for (int k = 1; k < stages; k += 2) {
        sc_complex inverse = sc_reciprocal((sc_complex){eigenvalues[k], eigenvalues[k + 1]});
        multiply_in(denominator, -2 * inverse.re,
                    inverse.re * inverse.re + inverse.im * inverse.im);
        for (int j = 0; j < stages; j++) {
            sc_complex w = sc_times(
                inverse, (sc_complex){tableau->t_inverse[k][j], tableau->t_inverse[k + 1][j]});
            for (int i = 0; i < stages; i++)
                a[i][j] += tableau->t[i][k] * w.re + tableau->t[i][k + 1] * w.im;
        }
    }
    runge_kutta_series(a, stages, stages - 1, series);
    return from_series(series, denominator, stages);
}

/* The stages as series in z: (1/gamma - z) k_i = z u_i + sum c_ij k_j. */
static Characteristic rosenbrock(void)
{
    double k[8][TERMS], argument[TERMS] = {0}, denominator[TERMS] = {1};
    for (int stage = 0; stage <= 8; stage++) {
        for (int power = 0; power <= 8; power++) {
            argument[power] = stage < 6 ? power == 0 : argument[power] + k[stage - 1][power];
            for (int j = 0; j < stage && stage < 6; j++)
                argument[power] += sc_rosenbrock_a[stage][j] * k[j][power];
        }
        for (int power = 0; power <= 8 && stage < 8; power++) {
            double sum = power ? argument[power - 1] + k[stage][power - 1] : 0;
            for (int j = 0; j < stage; j++)
                sum += sc_rosenbrock_c[stage][j] * k[j][power];
            k[stage][power] = sc_rosenbrock_gamma * sum;
        }
        multiply_in(denominator, stage < 8 ? -sc_rosenbrock_gamma : 0, 0);
    }
    return from_series(argument, denominator, 8);
}

Characteristic multistep_characteristic(const double *alpha, const double *beta, int steps)
{
    Characteristic result = {.x_degree = steps, .z_degree = 1};
    for (int j = 0; j <= steps; j++) {
        result.c[steps - j][0] = alpha[j] / alpha[0];
        result.c[steps - j][1] = -beta[j] / alpha[0];
    }
    return result;
}

bool method_characteristic(Characteristic *result, int method, int order)
{
    double alpha[MAX_X_DEGREE + 1] = {0}, beta[MAX_X_DEGREE + 1] = {0};
    switch (method) {
    case SC_ROSENBROCK:
        *result = rosenbrock();
        return true;
    case SC_RADAU:
        *result = radau(order == 13 ? &sc_radau_13 : order == 9 ? &sc_radau_9 : &sc_radau_5);
        return true;
    case SC_RK:
    case SC_EULER:
    case SC_HEUN:
    case SC_RK4:
        *result = explicit_runge_kutta(method);
        return true;
    case SC_TAYLOR:
        *result = (Characteristic){.x_degree = 1, .z_degree = order, .c = {{-1}, {1}}};
        for (int k = 1; k <= order; k++)
            result->c[0][k] = result->c[0][k - 1] / k;
        return true;
    case SC_HAAR: /* on equations of first order it is the midpoint rule */
        return method_characteristic(result, SC_MIDPOINT, 2);
    case SC_SPLINE:
    case SC_AUTO:
    case SC_PADE:
    case SC_RATIONAL:
        return false;
    default:
        *result =
            multistep_characteristic(alpha, beta, sc_multistep_formula(method, order, alpha, beta));
        return true;
    }
}
