/* The numerical differentiation formulas of orders 1 to 5, on backward differences at a step that
 * changes only now and then (Shampine and Reichelt, "The MATLAB ODE suite", 1997). A Jacobian and
 * its factors serve for many steps, which is what a large model needs. */
#include "runtime/linear/matrix.h"

#include "runtime/core/control.h"

#if SC_WITH_BDF
#define SC_BDF_MOST_ORDER 5

/* A multistep method's errors add up over many more steps, so it aims this far below tolerance. */
#define SC_BDF_MARGIN 4.0

#define SC_BDF_ITERATIONS 4
#define SC_BDF_JACOBIAN_LIFE 40 /* steps */
#define SC_BDF_RATE_LIFE 6      /* steps for which a measured contraction is trusted */

/* By order: the harmonic numbers, and Klopfenstein's and Shampine's kappa. */
static const double sc_harmonic[] = {0, 1, 3.0 / 2, 11.0 / 6, 25.0 / 12, 137.0 / 60};

static const double sc_kappa[] = {0, -0.1850, -1.0 / 9, -0.0823, -0.0415, 0};

/* Differences 0 to order + 1, at the start of the step; then the step's own vectors. */
SC_INLINE double *sc_bdf_difference(sc_solver *s, int j)
{
    return sc_vector(s, s->stages, j);
}

/* The result less the prediction, which is the next difference of order + 1. */
SC_INLINE double *sc_bdf_correction(sc_solver *s)
{
    return sc_vector(s, s->stages, SC_BDF_MOST_ORDER + 2);
}

SC_INLINE double *sc_bdf_known(sc_solver *s)
{
    return sc_vector(s, s->stages, SC_BDF_MOST_ORDER + 3);
}

SC_INLINE double sc_bdf_error_factor(int order)
{
    return SC_BDF_MARGIN * (sc_kappa[order] * sc_harmonic[order] + 1.0 / (order + 1));
}

/* Waits until the next step begins, since the driver may still refuse this one or move its end. */
static void sc_bdf_take_in_step(sc_solver *s)
{
    sc_copy(s, sc_bdf_difference(s, s->bdf_order + 1), sc_bdf_correction(s));
    for (int j = s->bdf_order; j > 0; j--) {
        double *difference = sc_bdf_difference(s, j), *higher = sc_bdf_difference(s, j + 1);
        SC_EACH (i)
            difference[i] += higher[i];
    }
    s->bdf_even_steps = s->bdf_next_order == s->bdf_order ? s->bdf_even_steps + 1 : 0;
    s->bdf_order = s->bdf_next_order;
    s->bdf_jacobian_age++;
    s->bdf_rate_age++;
}

/* The differences of the same polynomial at `ratio` times the spacing. */
static void sc_bdf_rescale(sc_solver *s, double ratio)
{
    const int order = s->bdf_order;
    double table[SC_BDF_MOST_ORDER + 1][SC_BDF_MOST_ORDER + 1]; /* by point, and old difference */
    for (int m = 0; m <= order; m++)
        for (int j = 0; j <= order; j++)
            table[m][j] = j ? table[m][j - 1] * (j - 1 - m * ratio) / j : 1;
    for (int k = 1; k <= order; k++) {
        double *difference = sc_bdf_difference(s, k);
        for (int m = 0; m <= order - k; m++)
            for (int j = k; j <= order; j++)
                table[m][j] -= table[m + 1][j];
        SC_EACH (i)
            difference[i] *= table[0][k];
        for (int j = k + 1; j <= order; j++)
            SC_EACH (i)
                difference[i] += table[0][j] * sc_bdf_difference(s, j)[i];
    }
}

static void sc_bdf_prepare_history(sc_solver *s)
{
    if (!s->bdf_order) {
        sc_slope(s, s->t_old, s->y_old, sc_bdf_difference(s, 1));
        SC_EACH (i)
            sc_bdf_difference(s, 1)[i] *= s->h_taken;
        s->bdf_order = 1;
        s->bdf_even_steps = 0;
        s->bdf_h = s->h_taken;
    } else if (!s->after_rejection) {
        sc_bdf_take_in_step(s);
    }
    sc_copy(s, sc_bdf_difference(s, 0), s->y_old);
    if (s->h_taken != s->bdf_h)
        sc_bdf_rescale(s, s->h_taken / s->bdf_h);
    if (fabs(s->h_taken - s->bdf_h) > 1e-3 * fabs(s->bdf_h))
        s->bdf_even_steps = 0;
    s->bdf_h = s->h_taken;
}

static void sc_bdf_predict(sc_solver *s)
{
    const double scale = 1 / ((1 - sc_kappa[s->bdf_order]) * sc_harmonic[s->bdf_order]);
    double *known = sc_bdf_known(s), *correction = sc_bdf_correction(s);
    SC_EACH (i) {
        double rise = 0, sum = 0;
        for (int j = s->bdf_order; j > 0; j--) {
            rise += sc_bdf_difference(s, j)[i];
            sum += sc_harmonic[j] * sc_bdf_difference(s, j)[i];
        }
        s->y_new[i] = s->y_old[i] + rise;
        known[i] = sum * scale;
        correction[i] = 0;
    }
}

SC_INLINE int sc_uses_krylov(const sc_solver *s)
{
#if SC_WITH_KRYLOV
    return SC_MODEL(krylov) > 0 && s->krylov_pace <= SC_MODEL(krylov) && sc_is_ode(s);
#else
    (void)s;
    return 0;
#endif
}

/* Brings the matrix up to date, if it has to be. Returns whether s->f then holds f at y_new. */
static int sc_bdf_renew_matrix(sc_solver *s, double sigma)
{
    int cheap = sc_uses_krylov(s) || SC_MODEL(lu_cost) < 4;
    int moved = fabs(sigma - s->bdf_sigma) > (cheap ? 1e-3 : 0.3) * fabs(s->bdf_sigma);
    int renew = !s->keep_jacobian || s->bdf_jacobian_age >= SC_BDF_JACOBIAN_LIFE ||
                (moved && s->bdf_jacobian_age > 0);
    if (renew) {
        sc_linearise(s, s->t_new, s->y_new);
        s->keep_jacobian = 1;
        s->bdf_jacobian_age = 0;
    } else if (!moved) {
        return 0;
    }
    s->bdf_sigma = sigma;
    s->bdf_rate_age = SC_BDF_RATE_LIFE;
#if SC_WITH_KRYLOV
    if (sc_uses_krylov(s))
        sc_precondition(s, sigma);
    else
#endif
        sc_factor(s, sigma);
    return renew;
}

/* Turns f into Newton's correction. False if GMRES could not. */
static int sc_bdf_solve(sc_solver *s, double sigma, double *f)
{
    SC_EACH (i)
        s->spare[i] = sc_bdf_known(s)[i] + sc_bdf_correction(s)[i];
    /* With another sigma in the matrix, this halves the misfit of both stiff and slow modes. */
    const double scale = 2 * s->bdf_sigma / (sigma + s->bdf_sigma);
    SC_EACH (i)
        f[i] = scale * (f[i] - sigma * sc_mass_row(s, i, s->spare));
#if SC_WITH_KRYLOV
    if (sc_uses_krylov(s))
        return sc_solve_by_gmres(s, f);
#endif
    sc_solve(s, f);
    return 1;
}

/* One iteration is enough while the contraction that was last measured says so. */
static int sc_bdf_newton(sc_solver *s)
{
    const double sigma = (1 - sc_kappa[s->bdf_order]) * sc_harmonic[s->bdf_order] / s->h_taken;
    const double noise = 20 * DBL_EPSILON / s->rtol, goal = 0.1 / sc_bdf_error_factor(s->bdf_order);
    double *change = s->error, before = 0;
    sc_bdf_predict(s);
    int have_f = sc_bdf_renew_matrix(s, sigma);
    for (int count = 0; count < SC_BDF_ITERATIONS; count++) {
        if (have_f && !count)
            sc_copy(s, change, s->f);
        else
            sc_evaluate(s, s->t_new, s->y_new, change);
        if (!sc_bdf_solve(s, sigma, change))
            return SC_INACCURATE;
        SC_EACH (i) {
            s->y_new[i] += change[i];
            sc_bdf_correction(s)[i] += change[i];
        }
        double size = sqrt(sc_mean_square(s, change));
        if (!sc_is_finite(size))
            return SC_BROKEN;
        if (count) {
            s->bdf_rate = size / before;
            s->bdf_rate_age = 0;
        }
        double rate = sc_max(s->bdf_rate, count ? 0 : 0.03 + 0.5 * fabs(1 - sigma / s->bdf_sigma));
        if (size <= (count ? noise : 0.01 * noise) ||
            (s->bdf_rate_age < SC_BDF_RATE_LIFE && rate * size <= goal * (1 - rate)))
            return SC_ACCEPTED;
        /* Far below the tolerance, an iteration that wanders has met rounding error. */
        if (count && rate > 0.9)
            return size < 0.01 * goal && fabs(rate - 1) > 0.05 ? SC_ACCEPTED : SC_INACCURATE;
        before = size;
    }
    return SC_INACCURATE;
}

/* How much longer the step could be at an order whose error is made of the correction plus `sign`
 * times one of the differences. */
static double sc_bdf_gain(sc_solver *s, int order, int difference, double sign)
{
    const double factor = sc_bdf_error_factor(order);
    SC_EACH (i)
        s->spare[i] =
            factor * (sc_bdf_correction(s)[i] + sign * sc_bdf_difference(s, difference)[i]);
    return sc_rough_power(sc_mean_square(s, s->spare) + 1e-60, -0.5 / (order + 1));
}

/* The differences tell the neighbouring orders' errors only after as many even steps. */
static void sc_bdf_plan_next(sc_solver *s, double gain)
{
    const int order = s->bdf_next_order = s->bdf_order;
    const int most = s->order && s->method == SC_BDF ? s->order : SC_BDF_MOST_ORDER;
    s->h = s->h_taken * (gain < 1.03 ? 0.8 * gain : 1);
    if (s->bdf_even_steps < order || s->after_rejection)
        return;
    double lower = order > 1 ? 0.98 * sc_bdf_gain(s, order - 1, order, 1) : 0;
    double higher = order < most && order < SC_BDF_MOST_ORDER
                        ? 0.95 * sc_bdf_gain(s, order + 1, order + 1, -1)
                        : 0;
    double best = sc_max(gain, sc_max(lower, higher)), factor = 0.8 * best;
    if (factor < (sc_uses_krylov(s) || SC_MODEL(lu_cost) < 4 ? 1.1 : 1.3) && gain >= 1.03 &&
        lower < 1.1 * gain)
        return;
    s->bdf_next_order += best == gain ? 0 : best == lower ? -1 : 1;
    s->h = s->h_taken * sc_min(10, factor);
}

SC_INTERNAL int sc_bdf_attempt(sc_solver *s)
{
    sc_bdf_prepare_history(s);
    sc_set_weights(s, s->y_old, s->y_old);
    int verdict = sc_bdf_newton(s);
    if (verdict != SC_ACCEPTED && s->bdf_jacobian_age > 0) {
        s->keep_jacobian = 0;
        verdict = sc_bdf_newton(s);
    }
    if (verdict != SC_ACCEPTED) {
        s->keep_jacobian = 0;
        s->bdf_order = s->after_rejection > 2 ? 0 : s->bdf_order;
        s->h = 0.25 * s->h_taken;
        return verdict;
    }
    sc_set_weights(s, s->y_old, s->y_new);
    SC_EACH (i)
        s->error[i] = sc_bdf_error_factor(s->bdf_order) * sc_bdf_correction(s)[i];
    double error = sc_mean_square(s, s->error);
    double gain = sc_rough_power(error + 1e-60, -0.5 / (s->bdf_order + 1));
    if (!(error <= 1)) {
        s->h = s->h_taken * sc_max(s->bdf_order == 1 ? 0.01 : 0.2, 0.8 * gain);
        s->bdf_order -= s->after_rejection > 0;
        return SC_INACCURATE;
    }
    sc_bdf_plan_next(s, gain);
    s->degree = -1;
    return SC_ACCEPTED;
}

/* Newton's backward formula at the end of the step, multiplied out in theta. */
SC_INTERNAL void sc_bdf_polynomial(sc_solver *s)
{
    const int order = s->degree = s->bdf_order;
    SC_EACH (i) {
        double c[SC_BDF_MOST_ORDER + 2] = {0}, difference = sc_bdf_correction(s)[i];
        for (int j = order; j > 0; j--) {
            difference += sc_bdf_difference(s, j)[i];
            c[0] += difference;
            for (int k = order - j + 1; k >= 0; k--)
                c[k] = (c[k] * (j - 2) + (k ? c[k - 1] : 0)) * (1.0 / j);
        }
        for (int k = 0; k <= order; k++)
            sc_vector(s, s->polynomial, k)[i] = k ? c[k] : s->y_old[i];
    }
}
#endif
