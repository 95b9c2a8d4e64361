/* A delay can make an equilibrium oscillate, with a period of a few delays. While that oscillation
 * is below the tolerance no error estimate objects to steps far longer than the delay, which would
 * damp it. So such steps are allowed only while the delayed feedback is too weak for that: with B
 * for the Jacobian of the delayed terms, the spectral radius of inverse(sigma*M - J) B must be
 * below 1, where sigma is about the lowest frequency at which the delay shifts the phase. */
#include "runtime/history/past.h"
#include "runtime/linear/linear.h"
#include "runtime/methods/method.h"

/* sigma times the delay. x' = -b*delay(x, tau) is unstable from b*tau = 1.57, and a loop with
 * further lags in it from less. */
#define SC_TELLING_PHASE 0.3

/* Delays within this factor of each other are tested together. Shorter ones count as no delay. */
#define SC_LIKE_DELAYS 4

/* The power iteration takes the mean growth over the second number of products, after the first. */
#define SC_SETTLING_PRODUCTS 2
#define SC_MEASURED_PRODUCTS 4

/* B is applied by differences, over this relative distance if the tolerance is below it. */
#define SC_GAIN_DIFFERENCE 1e-7

/* A look costs about two steps. It is repeated after this many, and after a step that has grown by
 * the factor or covers the share of the run. */
#define SC_STEPS_BETWEEN_GAINS 16
#define SC_GROWTH_BETWEEN_GAINS 4
#define SC_LONG_SHARE (1.0 / 32)

SC_INLINE double sc_delay_of(const sc_solver *s, int lag)
{
    return s->t_new - s->past.times[lag];
}

static void sc_couple_below(sc_solver *s, double delay)
{
    for (int lag = 0; lag < SC_MODEL(lags); lag++)
        *sc_lag_flag(s, lag, SC_LAG_IS_COUPLED) = sc_delay_of(s, lag) < delay;
}

/* Without factors J is left out, which mostly overstates the gain. */
static int sc_factor_for_gain(sc_solver *s, double sigma)
{
    if (!SC_WITH(MATRIX) || sc_has_trait(s->method, SC_EXPLICIT) || sc_uses_krylov(s))
        return 0;
    sc_linearise(s, s->t_new, s->y_new);
    sc_factor(s, sigma);
    sc_forget_evaluations(s);
    return 1;
}

/* Whether the feedback through the delays that are like `delay`, and no longer, is strong. */
static int sc_is_strong(sc_solver *s, double delay)
{
    const double sigma = SC_TELLING_PHASE / delay,
                 distance = sc_max(1, SC_GAIN_DIFFERENCE / s->rtol);
    double *change = s->past.work, *point = sc_vector(s, change, 1),
           *plain = sc_vector(s, change, 2);
    double growth = 1;
    sc_couple_below(s, delay / SC_LIKE_DELAYS);
    const int has_factors = sc_factor_for_gain(s, sigma);
    SC_EACH (i)
        change[i] = s->weight[i] > 0 ? sc_uneven(i) / s->weight[i] : 0;
    for (int product = 0; product <= SC_SETTLING_PRODUCTS + SC_MEASURED_PRODUCTS; product++) {
        const double size = sqrt(sc_square_norm(s, change));
        growth *= product > SC_SETTLING_PRODUCTS ? size / distance : 1;
        if (!(size > 0 && size <= DBL_MAX) ||
            product == SC_SETTLING_PRODUCTS + SC_MEASURED_PRODUCTS)
            return size > 0 && size <= DBL_MAX && growth > 1;
        SC_EACH (i)
            point[i] = s->y_new[i] + change[i] * (distance / size);
        sc_couple_below(s, delay / SC_LIKE_DELAYS);
        sc_evaluate(s, s->t_new, point, plain);
        sc_couple_below(s, nextafter(delay, HUGE_VAL));
        sc_evaluate(s, s->t_new, point, change);
        SC_EACH (i)
            change[i] = (change[i] - plain[i]) * (has_factors ? 1 : 1 / sigma);
        if (SC_WITH(MATRIX) && has_factors)
            sc_solve(s, change);
        if (!has_factors)
            sc_divide_by_mass(s, change);
    }
    return 0;
}

/* The longest delay below `limit` that is more than rounding error, or 0. */
static double sc_longest_below(const sc_solver *s, double limit)
{
    double longest = 0;
    for (int lag = 0; lag < SC_MODEL(lags); lag++)
        if (sc_delay_of(s, lag) < limit && sc_delay_of(s, lag) > sc_lag_slack(s))
            longest = sc_max(longest, sc_delay_of(s, lag));
    return longest;
}

static double sc_find_stable_step(sc_solver *s, double h)
{
    double stable = HUGE_VAL;
    sc_set_weights(s, s->y_old, s->y_new);
    double delay = sc_longest_below(s, h);
    while (delay > 0) {
        stable = sc_is_strong(s, delay) ? delay : stable;
        delay = sc_longest_below(s, delay / SC_LIKE_DELAYS);
    }
    sc_couple_below(s, 0);
    return stable;
}

int sc_check_loop_gain(sc_solver *s)
{
    /* A step that is held to the delay may be stretched a little. */
    const double h = s->h_taken / (SC_STRETCH * SC_STRETCH);
    const int is_held = s->past.stable_step < s->h;
    if (!is_held && sc_longest_below(s, h) == 0)
        return SC_OK;
    if (s->stats.steps >= s->past.next_look ||
        (!is_held && (h > SC_GROWTH_BETWEEN_GAINS * s->past.looked_h ||
                      h > SC_LONG_SHARE * (s->stop - s->t0)))) {
        s->past.stable_step = sc_find_stable_step(s, is_held ? sc_max(h, s->h) : h);
        s->past.looked_h = h;
        s->past.next_look = s->stats.steps + SC_STEPS_BETWEEN_GAINS;
    }
    if (h <= s->past.stable_step)
        return SC_OK;
    s->stats.growth_limits++;
    s->h = s->past.stable_step;
    return SC_STEP_TOO_SMALL;
}
