/* The numerical differentiation formulas of orders 1 to 5, on backward differences at a step that
 * changes only now and then (Shampine and Reichelt, "The MATLAB ODE suite", 1997). A Jacobian and
 * its factors serve for many steps, which is what a large model needs. On a fixed grid the method
 * `bdf` is the classical formula of multistep.c instead. */
#include "runtime/methods/implicit_error.h"

/* The formula of order 6 is stable in too narrow a sector to be of use. */
#define SC_BDF_MOST_ORDER 5

/* A multistep method's errors add up over many more steps, so it aims this far below tolerance. */
#define SC_BDF_MARGIN 4.0

/* The predictor is close, so an iteration that needs more than this is better given a new Jacobian
 * or a shorter step. It may leave the share of the step's allowed error. */
#define SC_BDF_ITERATIONS 4
#define SC_BDF_GOAL 0.1

/* An iteration that contracts more slowly than this has failed, unless its corrections are below
 * the share of its goal, where rounding error makes it wander. */
#define SC_BDF_DIVERGING 0.9
#define SC_BDF_WANDERING_SHARE 0.01

/* The steps for which a Jacobian is kept at most, and a measured contraction rate is trusted. */
#define SC_BDF_JACOBIAN_LIFE 40
#define SC_BDF_CONTRACTION_LIFE 6

/* A first correction is assumed to contract no faster than this, whatever was measured earlier. */
#define SC_BDF_LEAST_ASSUMED_RATE 0.03

/* Factors that cost fewer evaluations of f than this are cheap. They are renewed at any real change
 * of sigma, and costly ones only at the larger relative change. */
#define SC_BDF_CHEAP_LU 4
#define SC_BDF_REAL_CHANGE 1e-3
#define SC_BDF_LARGE_CHANGE 0.3

/* A new step size costs a factorisation and restarts the count of even steps. So the step grows
 * only by at least these factors, for cheap factors and for costly ones, and shrinks only when the
 * error is within the last factor of a rejection. */
#define SC_BDF_CHEAP_GROWTH 1.1
#define SC_BDF_COSTLY_GROWTH 1.3
#define SC_BDF_NEAR_REJECTION 1.03

/* The safety factor on a new step size, and the bounds on its change. Order 1 may shrink further,
 * since it is where a run starts, with a step that may be far too long. */
#define SC_BDF_SAFETY 0.8
#define SC_BDF_MOST_FACTOR 10
#define SC_BDF_LEAST_FIRST_ORDER_FACTOR 0.01

/* The neighbouring orders' gains are discounted by these, since their estimates are rougher. A
 * lower order that gains by the last factor is taken even if the step would not grow. */
#define SC_BDF_LOWER_DISCOUNT 0.98
#define SC_BDF_HIGHER_DISCOUNT 0.95
#define SC_BDF_CLEARLY_LOWER 1.1

/* When Newton's method fails with a fresh Jacobian the step shrinks by this factor. After more than
 * the given retries the earlier steps are suspect, and the method starts again at order 1. */
#define SC_BDF_FAILURE_FACTOR 0.25
#define SC_BDF_TRUSTING_RETRIES 2

/* By order: the harmonic numbers, and Klopfenstein's and Shampine's kappa. */
static const double sc_harmonic[] = {0, 1, 3.0 / 2, 11.0 / 6, 25.0 / 12, 137.0 / 60};

static const double sc_kappa[] = {0, -0.1850, -1.0 / 9, -0.0823, -0.0415, 0};

/* Differences 0 to order + 1, at the start of the step; then the step's own vectors. */
SC_INLINE double *sc_bdf_difference(sc_solver *s, int j)
{
    return sc_stage(s, j);
}

/* The corrector minus the predictor, which becomes the next difference of order + 1. */
SC_INLINE double *sc_bdf_correction(sc_solver *s)
{
    return sc_stage(s, SC_BDF_MOST_ORDER + 2);
}

/* The terms of the formula that do not depend on the correction. */
SC_INLINE double *sc_bdf_known(sc_solver *s)
{
    return sc_stage(s, SC_BDF_MOST_ORDER + 3);
}

SC_INLINE double sc_bdf_error_factor(int order)
{
    return SC_BDF_MARGIN * (sc_kappa[order] * sc_harmonic[order] + 1.0 / (order + 1));
}

/* Adds the last step to the differences. That waits until the next one begins, since a safeguard
 * may still refuse a step that the method has accepted. */
static void sc_bdf_take_in_step(sc_solver *s)
{
    sc_copy(s, sc_bdf_difference(s, s->bdf.order + 1), sc_bdf_correction(s));
    for (int j = s->bdf.order; j > 0; j--) {
        double *difference = sc_bdf_difference(s, j), *higher = sc_bdf_difference(s, j + 1);
        SC_EACH (i)
            difference[i] += higher[i];
    }
    s->bdf.even_steps = s->bdf.next_order == s->bdf.order ? s->bdf.even_steps + 1 : 0;
    s->bdf.order = s->bdf.next_order;
    s->bdf.jacobian_age++;
    s->bdf.contraction_age++;
}

/* The differences of the same polynomial at `ratio` times the spacing. */
static void sc_bdf_rescale(sc_solver *s, double ratio)
{
    const int order = s->bdf.order;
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

static void sc_bdf_prepare_steps(sc_solver *s)
{
    if (!s->bdf.order) {
        sc_slope(s, s->t_old, s->y_old, sc_bdf_difference(s, 1));
        SC_EACH (i)
            sc_bdf_difference(s, 1)[i] *= s->h_taken;
        s->bdf.order = 1;
        s->bdf.even_steps = 0;
        s->bdf.h = s->h_taken;
    } else if (!s->retries) {
        sc_bdf_take_in_step(s);
    }
    sc_copy(s, sc_bdf_difference(s, 0), s->y_old);
    if (s->h_taken != s->bdf.h)
        sc_bdf_rescale(s, s->h_taken / s->bdf.h);
    if (fabs(s->h_taken - s->bdf.h) > SC_BDF_REAL_CHANGE * fabs(s->bdf.h))
        s->bdf.even_steps = 0;
    s->bdf.h = s->h_taken;
}

/* The differences from `lowest` up to the order, summed with weights. Higher ones get the weight 0,
 * and difference 0 stands in for them since they may not be finite, so that one vectorised loop
 * serves. */
SC_INLINE void sc_bdf_combine(sc_solver *s, const double *weights, int lowest, double scale,
                              double *result)
{
    const double *terms[SC_BDF_MOST_ORDER + 1];
    double used[SC_BDF_MOST_ORDER + 1];
    SC_UNROLL
    for (int j = lowest; j <= SC_BDF_MOST_ORDER; j++) {
        terms[j] = sc_bdf_difference(s, j <= s->bdf.order ? j : 0);
        used[j] = j <= s->bdf.order ? weights[j] : 0;
    }
    SC_EACH (i) {
        double sum = 0;
        SC_UNROLL
        for (int j = SC_BDF_MOST_ORDER; j >= lowest; j--)
            sum += used[j] * terms[j][i];
        result[i] = scale * sum;
    }
}

static void sc_bdf_predict(sc_solver *s)
{
    static const double ones[] = {1, 1, 1, 1, 1, 1};
    sc_bdf_combine(s, ones, 0, 1, s->y_new);
    sc_bdf_combine(s, sc_harmonic, 1,
                   1 / ((1 - sc_kappa[s->bdf.order]) * sc_harmonic[s->bdf.order]), sc_bdf_known(s));
    SC_EACH (i)
        sc_bdf_correction(s)[i] = 0;
}

SC_INLINE int sc_bdf_matrix_is_cheap(const sc_solver *s)
{
    return sc_uses_krylov(s) || SC_MODEL(lu_cost) < SC_BDF_CHEAP_LU;
}

/* Brings the matrix up to date, if it has to be. Returns whether that has evaluated f at y_new. */
static int sc_bdf_renew_matrix(sc_solver *s, double sigma)
{
    const double change = sc_bdf_matrix_is_cheap(s) ? SC_BDF_REAL_CHANGE : SC_BDF_LARGE_CHANGE;
    int moved = fabs(sigma - s->bdf.sigma) > change * fabs(s->bdf.sigma);
    int renew = !s->methods.keep_jacobian || s->bdf.jacobian_age >= SC_BDF_JACOBIAN_LIFE ||
                (moved && s->bdf.jacobian_age > 0);
    if (renew) {
        sc_linearise(s, s->t_new, s->y_new);
        s->methods.keep_jacobian = 1;
        s->bdf.jacobian_age = 0;
    } else if (!moved) {
        return 0;
    }
    s->bdf.sigma = sigma;
    s->bdf.contraction_age = SC_BDF_CONTRACTION_LIFE;
    if (SC_WITH(KRYLOV) && sc_uses_krylov(s)) {
        sc_precondition(s, sigma);
        return renew;
    }
    sc_factor(s, sigma);
    return renew;
}

/* Turns f into the residual of the formula, for the entries from `first` up to `end`. */
SC_INLINE void sc_bdf_residual(sc_solver *s, double sigma, const double *f, double *residual,
                               int first, int end)
{
    const double *known = sc_bdf_known(s), *correction = sc_bdf_correction(s);
    /* With an old sigma in the factors, stiff modes need no scaling and slow ones need the ratio of
     * the sigmas. This lies halfway. */
    const double scale = 2 * s->bdf.sigma / (sigma + s->bdf.sigma);
    if (SC_WITH(MASS) && SC_MODEL(has_mass)) {
        for (int i = 0; i < end; i++)
            s->methods.spare[i] = known[i] + correction[i];
        for (int i = first; i < end; i++)
            residual[i] = scale * (f[i] - sigma * sc_mass_row(s, i, s->methods.spare));
        return;
    }
    for (int i = first; i < end; i++)
        residual[i] = scale * (f[i] - sigma * (known[i] + correction[i]));
}

SC_INLINE void sc_bdf_correct(sc_solver *s, double *change, int first, int end)
{
    for (int i = first; i < end; i++) {
        s->y_new[i] += change[i];
        sc_bdf_correction(s)[i] += change[i];
    }
}

/* Sensitivities are corrected after the own entries, with f at the new values of those, which is
 * known as the staggered corrector. So they need no second derivatives. */
static void sc_bdf_iterate_staggered(sc_solver *s, double sigma, double *change)
{
    const int own = SC_MODEL(lu_n);
    double *f = s->methods.point;
    SC_MODEL(rhs)(s->t_new, s->y_new, s->q, f);
    sc_add_leaks(s, s->y_new, f);
    sc_bdf_residual(s, sigma, f, change, 0, own);
    sc_solve_block(s, sc_is_pivoted(s, 0), change);
    sc_bdf_correct(s, change, 0, own);
    sc_evaluate(s, s->t_new, s->y_new, f);
    sc_bdf_residual(s, sigma, f, change, own, SC_MODEL(n));
    sc_solve_columns(s, 0, change + own, NULL);
    sc_bdf_correct(s, change, own, SC_MODEL(n));
}

/* Applies one of Newton's corrections, and leaves it in `change`. False if GMRES could not. */
static int sc_bdf_iterate(sc_solver *s, double sigma, int have_f, double *change)
{
    if (SC_WITH(SENSITIVITY) && SC_MODEL(sensitivities) > 0) {
        sc_bdf_iterate_staggered(s, sigma, change);
        return 1;
    }
    if (!have_f)
        sc_evaluate(s, s->t_new, s->y_new, change);
    sc_bdf_residual(s, sigma, have_f ? sc_linearised_f(s) : change, change, 0, SC_MODEL(n));
    if (SC_WITH(KRYLOV) && sc_uses_krylov(s) && !sc_solve_by_gmres(s, change))
        return 0;
    if (!sc_uses_krylov(s))
        sc_solve(s, change);
    sc_bdf_correct(s, change, 0, SC_MODEL(n));
    return 1;
}

/* Solves the corrector. One iteration is enough if the contraction rate last measured says so. */
static int sc_bdf_newton(sc_solver *s)
{
    const double sigma = (1 - sc_kappa[s->bdf.order]) * sc_harmonic[s->bdf.order] / s->h_taken;
    const double noise = SC_NEWTON_NOISE / s->rtol,
                 goal = SC_BDF_GOAL / sc_bdf_error_factor(s->bdf.order);
    double *change = s->error, before = 0;
    sc_bdf_predict(s);
    sc_set_weights(s, s->y_old, s->y_new);
    int have_f = sc_bdf_renew_matrix(s, sigma);
    for (int count = 0; count < SC_BDF_ITERATIONS; count++) {
        if (!sc_bdf_iterate(s, sigma, have_f && !count, change))
            return SC_INACCURATE;
        if (SC_WITH(ALGEBRAIC) && s->tolerance.has_floors)
            SC_EACH (i)
                change[i] = sc_beyond_floor(s, i, change[i]);
        double size = sqrt(sc_square_norm(s, change));
        if (!sc_is_finite(size))
            return SC_BROKEN;
        if (count) {
            s->bdf.contraction = size / before;
            s->bdf.contraction_age = 0;
        }
        double rate =
            sc_max(s->bdf.contraction,
                   count ? 0 : SC_BDF_LEAST_ASSUMED_RATE + 0.5 * fabs(1 - sigma / s->bdf.sigma));
        if (size <= (count ? noise : SC_FIRST_NOISE_SHARE * noise) ||
            (s->bdf.contraction_age < SC_BDF_CONTRACTION_LIFE && rate * size <= goal * (1 - rate)))
            return SC_ACCEPTED;
        if (count && rate > SC_BDF_DIVERGING)
            return size < SC_BDF_WANDERING_SHARE * goal && fabs(rate - 1) > SC_CREEPING
                       ? SC_ACCEPTED
                       : SC_INACCURATE;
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
        s->methods.spare[i] =
            factor * (sc_bdf_correction(s)[i] + sign * sc_bdf_difference(s, difference)[i]);
    return sc_step_gain(sc_square_norm(s, s->methods.spare), order + 1);
}

/* Chooses the next step and order. The differences give the neighbouring orders' errors only after
 * as many steps of equal size as the order. */
static void sc_bdf_plan_next(sc_solver *s, double gain)
{
    const int order = s->bdf.next_order = s->bdf.order;
    const int most = s->order && s->method == SC_BDF ? s->order : SC_BDF_MOST_ORDER;
    s->h = s->h_taken * (gain < SC_BDF_NEAR_REJECTION ? SC_BDF_SAFETY * gain : 1);
    if (s->bdf.even_steps < order || s->retries)
        return;
    double lower = order > 1 ? SC_BDF_LOWER_DISCOUNT * sc_bdf_gain(s, order - 1, order, 1) : 0;
    double higher = order < most && order < SC_BDF_MOST_ORDER
                        ? SC_BDF_HIGHER_DISCOUNT * sc_bdf_gain(s, order + 1, order + 1, -1)
                        : 0;
    double best = sc_max(gain, sc_max(lower, higher)), factor = SC_BDF_SAFETY * best;
    if (factor < (sc_bdf_matrix_is_cheap(s) ? SC_BDF_CHEAP_GROWTH : SC_BDF_COSTLY_GROWTH) &&
        gain >= SC_BDF_NEAR_REJECTION && lower < SC_BDF_CLEARLY_LOWER * gain)
        return;
    s->bdf.next_order += best == gain ? 0 : best == lower ? -1 : 1;
    s->h = s->h_taken * sc_min(SC_BDF_MOST_FACTOR, factor);
}

#if SC_WITH(HOST)
SC_FOR_EACH_PROCESSOR
#endif
static int sc_bdf_adaptive_step(sc_solver *s)
{
    sc_bdf_prepare_steps(s);
    int verdict = sc_bdf_newton(s);
    if (verdict != SC_ACCEPTED && s->bdf.jacobian_age > 0) {
        s->methods.keep_jacobian = 0;
        verdict = sc_bdf_newton(s);
    }
    if (verdict != SC_ACCEPTED) {
        s->methods.keep_jacobian = 0;
        s->bdf.order = s->retries > SC_BDF_TRUSTING_RETRIES ? 0 : s->bdf.order;
        s->h = SC_BDF_FAILURE_FACTOR * s->h_taken;
        return verdict;
    }
    sc_set_weights(s, s->y_old, s->y_new);
    SC_EACH (i)
        s->error[i] = sc_bdf_error_factor(s->bdf.order) * sc_bdf_correction(s)[i];
    double error = sc_square_norm(s, s->error);
    double gain = sc_step_gain(error, s->bdf.order + 1);
    if (!(error <= 1)) {
        s->h = s->h_taken *
               sc_max(s->bdf.order == 1 ? SC_BDF_LEAST_FIRST_ORDER_FACTOR : SC_LEAST_FACTOR,
                      SC_BDF_SAFETY * gain);
        s->bdf.order -= s->retries > 0;
        return SC_INACCURATE;
    }
    sc_bdf_plan_next(s, gain);
    s->degree = -1;
    return SC_ACCEPTED;
}

/* Newton's backward formula at the end of the step, multiplied out in theta. */
static void sc_bdf_polynomial(sc_solver *s)
{
    const int order = s->degree = s->bdf.order;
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

/* A standalone file has only the kind of step that it was written for. */
int sc_bdf_attempt(sc_solver *s)
{
    if (SC_WITH(ADAPTIVE_BDF) && !s->fixed_steps)
        return sc_bdf_adaptive_step(s);
    if (SC_WITH(FORMULAS) && s->fixed_steps)
        return sc_multistep_attempt(s);
    return sc_give_up(s, SC_BAD_SETTING, -1);
}

void sc_bdf_dense_output(sc_solver *s)
{
    if (SC_WITH(ADAPTIVE_BDF) && !s->fixed_steps)
        sc_bdf_polynomial(s);
    if (SC_WITH(FORMULAS) && s->fixed_steps)
        sc_hermite_dense_output(s);
}

void sc_bdf_forget(sc_solver *s)
{
    if (SC_WITH(ADAPTIVE_BDF))
        s->bdf.order = 0;
}

void sc_bdf_raise_order(sc_solver *s, int least)
{
    if (!s->order && s->bdf.next_order < least)
        s->bdf.next_order =
            s->bdf.order + (s->bdf.order < least && s->bdf.even_steps >= s->bdf.order);
}
