/* A step of a model with delays. If it is longer than a delay, f reads the very polynomial that the
 * step is to find. Radau IIA renews that polynomial within its own Newton iteration (as in
 * Guglielmi and Hairer, "Implementing Radau IIA methods for stiff delay differential equations",
 * 2001). Any other method repeats its attempt until the polynomial stands still.
 *
 * A lag that is far shorter than the step is coupled: the model adds to each of its values the
 * amount by which the present y differs from the polynomial. That vanishes on the solution, but it
 * puts the delayed term in the Jacobian, so either iteration converges however stiff the term is.
 */
#include "runtime/history/past.h"
#include "runtime/linear/linear.h"
#include "runtime/methods/method.h"

/* A lag is coupled if it is below this share of the step. */
#define SC_COUPLED_SHARE 0.3

/* A step that has to be repeated pays only if it is this many times the delay. */
#define SC_WORTH_REPEATING 3

/* The attempts at one step, with and without a shorter one to fall back on. They end when the last
 * change of the polynomial would move the result by this square norm. */
#define SC_MOST_REPEATED 5
#define SC_MOST_REPEATED_ON_GRID 20
#define SC_ROUNDS_GOAL 1e-2

/* The past may have a pulse that it resolved by short steps. A step is kept from passing over it
 * by letting each lag go through only this many records, and is refused beyond twice as many. */
#define SC_RECORDS_IN_A_STEP 4

/* A lag's fault is approached until the step is this share of the run. */
#define SC_NEAR_FAULT 1e-7

/* The error estimate of rk is for the end of its step. Its polynomial is tested by the defect at
 * this theta, which causes an error of about the given share of the step times itself. */
#define SC_RK_PROBE 0.4
#define SC_RK_DEFECT_SHARE 0.1

SC_INLINE int sc_record_at(const sc_solver *s, int lag, double time)
{
    return sc_seek_record(s, s->past.cursor[lag], s->past.first[lag], s->past.last[lag], time);
}

static void sc_limit_step(sc_solver *s)
{
    double most = s->past.stable_step, shortest = HUGE_VAL;
    for (int lag = 0; lag < SC_MODEL(lags); lag++) {
        const double time = s->past.old_times[lag], delay = s->t_old - time;
        const int ahead = sc_record_at(s, lag, time) + SC_RECORDS_IN_A_STEP;
        shortest = delay > sc_lag_slack(s) ? sc_min(shortest, delay) : shortest;
        if (ahead <= s->past.open && ahead <= s->past.last[lag] && s->past.pace[lag] > 0)
            most = sc_min(most, (sc_start_of(s, ahead) - time) / s->past.pace[lag]);
    }
    if (s->active != SC_RADAU && sc_min(s->h, most) < SC_WORTH_REPEATING * shortest)
        most = sc_min(most, shortest);
    if (s->h > most && !sc_is_below_resolution(s, most)) {
        s->h = most;
        sc_plan_step(s, s->limit);
    }
}

/* A coupled lag reads the step's own polynomial at the present time. */
static void sc_couple_lags(sc_solver *s)
{
    s->past.overlaps = 0;
    for (int lag = 0; lag < SC_MODEL(lags); lag++) {
        const double delay = s->t_old - s->past.old_times[lag],
                     is_coupled = delay < SC_COUPLED_SHARE * s->h_taken && sc_lag_is_read(s, lag);
        if (*sc_lag_flag(s, lag, SC_LAG_IS_COUPLED) != is_coupled)
            s->methods.have_jacobian = s->methods.keep_jacobian = 0;
        *sc_lag_flag(s, lag, SC_LAG_IS_COUPLED) = is_coupled;
        s->past.overlaps |= is_coupled != 0;
    }
}

/* f at the middle and at the end of the step's polynomial. */
static void sc_probe_step(sc_solver *s, double *values)
{
    double *point = s->methods.point;
    sc_point_at(s, 0.5, point);
    sc_evaluate(s, sc_time_at(s, 0.5), point, values);
    sc_evaluate(s, s->t_new, s->y_new, sc_vector(s, values, 1));
}

/* The squared error, in tolerances, that a change in f would cause over the step. */
static double sc_effect_of(sc_solver *s, double *change)
{
    if (SC_WITH(MATRIX) && sc_has_trait(s->active, SC_STIFF) && !sc_uses_krylov(s)) {
        sc_solve(s, change);
        return sc_square_norm(s, change);
    }
    sc_divide_by_mass(s, change);
    return s->h_taken * s->h_taken * sc_square_norm(s, change);
}

/* Replaces the open record by the step's polynomial, and returns the effect of that. */
static double sc_renew_guess(sc_solver *s)
{
    double *before = s->past.work, *after = sc_vector(s, s->past.work, 2);
    sc_probe_step(s, before);
    sc_record_polynomial(s);
    sc_probe_step(s, after);
    for (int i = 0; i < 2 * SC_MODEL(n); i++)
        after[i] -= before[i];
    sc_set_weights(s, s->y_old, s->y_new);
    return sc_effect_of(s, after) + sc_effect_of(s, sc_vector(s, after, 1));
}

SC_INLINE int sc_planned_order(const sc_solver *s)
{
    if (!SC_WITH(ADAPTIVE_BDF))
        return 0;
    return s->bdf.next_order;
}

SC_INLINE void sc_plan_order(sc_solver *s, int order)
{
    (void)order;
    if (SC_WITH(ADAPTIVE_BDF))
        s->bdf.next_order = order;
}

/* To the method a repeat is a retry, but what it planned for the next step still holds. */
static int sc_repeat_attempt(sc_solver *s)
{
    const double proposed = s->h;
    const int next_order = sc_planned_order(s);
    s->retries++;
    s->methods.have_jacobian &= !sc_has_trait(s->active, SC_LINEARISES);
    const int verdict = sc_attempt(s);
    s->retries--;
    if (verdict == SC_ACCEPTED && s->h >= s->h_taken) {
        s->h = proposed;
        sc_plan_order(s, next_order);
    }
    return verdict;
}

static int sc_iterate_step(sc_solver *s)
{
    const int most = s->fixed_steps ? SC_MOST_REPEATED_ON_GRID : SC_MOST_REPEATED;
    double last_effect = HUGE_VAL;
    for (int round = 1;; round++) {
        const double effect = sc_renew_guess(s);
        if (effect <= SC_ROUNDS_GOAL || (s->fixed_steps && round == most && effect < last_effect))
            return SC_ACCEPTED;
        if (round == most || !(effect < last_effect || s->fixed_steps)) {
            s->h = 0.5 * s->h_taken;
            return SC_INACCURATE;
        }
        last_effect = effect;
        const int verdict = sc_repeat_attempt(s);
        if (verdict != SC_ACCEPTED)
            return verdict;
        sc_need_polynomial(s);
    }
}

/* Later steps will read the inside of this one. The stiff methods have tested it already. */
static int sc_test_inside(sc_solver *s)
{
    if (!SC_WITH(RK) || s->active != SC_RK || s->fixed_steps)
        return SC_ACCEPTED;
    double *point = s->past.work, *defect = sc_vector(s, s->past.work, 1),
           *slope = sc_vector(s, s->past.work, 2);
    SC_EACH (i) {
        point[i] = slope[i] = 0;
        SC_UNROLL
        for (int power = SC_PAST_TERMS - 1; power >= 0; power--) {
            slope[i] = slope[i] * SC_RK_PROBE + point[i];
            point[i] = point[i] * SC_RK_PROBE + sc_vector(s, s->polynomial, power)[i];
        }
    }
    sc_slope(s, sc_time_at(s, SC_RK_PROBE), point, defect);
    SC_EACH (i)
        defect[i] = SC_RK_DEFECT_SHARE * (s->h_taken * defect[i] - slope[i]);
    const double error = sc_square_norm(s, defect),
                 factor = SC_SAFETY * sc_step_gain(error, SC_PAST_TERMS);
    if (!sc_is_finite(error))
        return SC_ACCEPTED; /* a crossing or a guard lies before the probe */
    s->h = sc_min(s->h, s->h_taken * sc_max(factor, SC_LEAST_FACTOR));
    return error <= 1 ? SC_ACCEPTED : SC_INACCURATE;
}

/* A path with noise has no slope to continue, and the noise's strength must not know where the step
 * will end. So the guess is constant, and the step is not repeated. */
static int sc_attempt_with_noisy_past(sc_solver *s)
{
    sc_copy(s, s->y_new, s->y_old);
    sc_record_point(s, s->past.open);
    sc_couple_lags(s);
    const int verdict = sc_attempt(s);
    if (verdict == SC_ACCEPTED)
        sc_record_polynomial(s);
    return verdict;
}

/* Takes the place of sc_attempt. If the step is accepted, its polynomial is in the open record. A
 * formula that remembers points cannot repeat a step, and the guess is of about its own order. */
int sc_attempt_with_past(sc_solver *s)
{
    if (s->past.fault && (s->fixed_steps || s->h_taken < SC_NEAR_FAULT * (s->stop - s->t0)))
        return sc_give_up(s, s->past.fault, s->past.faulty_lag);
    if (SC_WITH(NOISE) && sc_has_noise(s))
        return sc_attempt_with_noisy_past(s);
    if (s->retries)
        sc_guess_open_record(s);
    if (!s->fixed_steps)
        sc_limit_step(s);
    sc_couple_lags(s);
    int verdict = sc_attempt(s);
    if (verdict != SC_ACCEPTED)
        return verdict;
    sc_need_polynomial(s);
    const int keeps_points = s->fixed_steps && sc_has_trait(s->active, SC_KEEPS_POINTS);
    if (s->past.overlaps && s->active != SC_RADAU && !keeps_points)
        verdict = sc_iterate_step(s);
    else
        sc_record_polynomial(s);
    if (s->past.overlaps && (verdict == SC_ACCEPTED || !keeps_points))
        sc_forget_end_slope(s);
    return verdict == SC_ACCEPTED ? sc_test_inside(s) : verdict;
}

/* A check on a step that has been cut at its crossing; see safeguards/safeguards.h. */
int sc_check_lags(sc_solver *s)
{
    const double length = s->t_new - s->t_old;
    if (sc_find_lag_fault(s) != SC_OK) {
        s->h = 0.5 * length;
        s->culprit = s->past.faulty_lag;
        return s->past.fault;
    }
    if (s->fixed_steps)
        return SC_OK;
    for (int lag = 0; lag < SC_MODEL(lags) && SC_MODEL(lags_vary); lag++) {
        const int passed =
            sc_record_at(s, lag, s->past.times[lag]) - sc_record_at(s, lag, s->past.old_times[lag]);
        if ((passed > 2 * SC_RECORDS_IN_A_STEP || passed < -2 * SC_RECORDS_IN_A_STEP) &&
            !sc_is_below_resolution(s, 0.5 * length)) {
            s->h = 0.5 * length;
            return SC_STEP_TOO_SMALL;
        }
    }
    return sc_check_loop_gain(s);
}
