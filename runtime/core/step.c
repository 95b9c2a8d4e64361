/* One step: try, check, retry, and cut short at a crossing. */
#include "runtime/core/control.h"

/* Steps too short to show in t are allowed, so that a layer of any thinness can be passed. This
 * many attempts in a row are a failure; one that gains nothing counts for many. */
#define SC_MOST_STALLED 60000
#define SC_FRUITLESS 100

/* After this many rejections in a row, the fault may lie in the point stepped from. */
#define SC_SUSPECT_START 6

/* Where f is not finite at the start itself, as y'/t is at t = 0, the solution may still exist. It
 * does if f is harmless an instant later; the run then starts there. */
static int sc_leave_singular_start(sc_solver *s, double limit)
{
    double room = fabs(limit - s->t_old);
    double *slope = s->error;
    sc_slope(s, s->t_old, s->y_old, s->spare);
    sc_set_weights(s, s->y_old, s->y_old);
    for (int digits = 30; digits <= 120 && SC_MODEL(uses_time); digits *= 2) {
        double h = s->direction *
                   sc_min(room, pow(10, -digits) * room + 32 * DBL_EPSILON * fabs(s->t_old));
        SC_EACH (i)
            s->trial[i] = s->y_old[i] + (sc_is_finite(s->spare[i]) ? h * s->spare[i] : 0);
        sc_slope(s, s->t_old + h, s->trial, slope);
        SC_EACH (i)
            s->trial[i] = h * slope[i];
        if (sc_mean_square(s, s->trial) < 1e-4) {
            s->t_new = s->t_old + h;
            sc_make_straight_step(s, h, slope);
            s->h = h;
            return 1;
        }
    }
    return 0;
}

#if SC_WITH_SWITCHES
/* A branch, held past its switch, may not be defined there, so that no method can finish a step
 * across. Once very close, a straight step finds the switch. */
static int sc_creep_to_switch(sc_solver *s, double limit)
{
    double longest = 1e-10 * (fabs(s->t_old) + fabs(s->t_old - s->t0));
    if (SC_MODEL(switches) == 0 || fabs(s->h_taken) > longest)
        return 0;
    sc_slope(s, s->t_old, s->y_old, s->error);
    sc_set_weights(s, s->y_old, s->y_old);
    /* It keeps to the tolerance, unless that is finer than the spacing of t itself allows. */
    double reach = 1 / sqrt(sc_mean_square(s, s->error));
    longest =
        sc_min(longest, sc_max(0.1 * reach, sc_min(8 * DBL_EPSILON * fabs(s->t_old), 1e6 * reach)));
    if (!(fabs(s->h_taken) <= longest))
        return 0;
    /* Longer than the failed step, which may be too short to move y at all. */
    double h = s->direction * sc_min(longest, 100 * fabs(s->h_taken));
    s->t_new = fabs(h) < fabs(limit - s->t_old) ? s->t_old + h : limit;
    sc_make_straight_step(s, s->t_new == limit ? limit - s->t_old : h, s->error);
    sc_read_switches(s);
    for (int k = 0; k < SC_MODEL(switches); k++)
        if (sc_leaves_band(s, k, s->switch_value[k]))
            return 1;
    return s->t_new == s->horizon;
}
#endif

/* After an attempt that was not finite: SC_OK if another way has made the step, a failure if there
 * is none, or SC_PAUSED to try a shorter one. */
static int sc_recover(sc_solver *s, double limit)
{
    sc_evaluate(s, s->t_old, s->y_old, s->spare);
    int bad = sc_first_not_finite(s->spare, SC_MODEL(n));
    if (bad >= 0)
        return sc_leave_singular_start(s, limit) ? SC_OK : sc_fail(s, SC_NOT_FINITE, bad);
#if SC_WITH_SWITCHES
    if (sc_creep_to_switch(s, limit))
        return SC_OK;
#endif
    /* Looks a little ahead for the row at fault, in case this is where the run ends. */
    sc_slope(s, s->t_old, s->y_old, s->spare);
    SC_EACH (i)
        s->trial[i] = s->y_old[i] + 4 * s->h_taken * s->spare[i];
    sc_evaluate(s, s->t_old + 4 * s->h_taken, s->trial, s->spare);
    bad = sc_first_not_finite(s->spare, SC_MODEL(n));
    if (bad >= 0 && sc_first_not_finite(s->trial, SC_MODEL(n)) < 0) {
        s->beyond_t = s->t_old + 4 * s->h_taken;
        sc_copy(s, s->beyond, s->trial);
        s->obstacle = SC_NOT_FINITE;
        s->culprit = bad;
    }
    return SC_PAUSED;
}

/* The checks that follow the error test. */
SC_INLINE int sc_check_step(sc_solver *s)
{
    int status = SC_OK;
    (void)s;
#if SC_WITH_SWITCHES
    if (SC_MODEL(switches) > 0) {
        int found = sc_find_crossing(s);
        s->crossing_due = found || s->t_new == s->horizon;
        if (s->crossing_due)
            sc_look_ahead(s, found);
    }
#endif
#if SC_WITH_ALGEBRAIC
    status = sc_keep_branch(s);
#endif
#if SC_WITH_GUARDS
    if (status == SC_OK)
        status = sc_check_guards(s);
#endif
#if SC_WITH_NONNEGATIVE
    if (status == SC_OK)
        status = sc_keep_nonnegative(s);
#endif
#if SC_IN_STIFFC
#if SC_WITH_MATRIX
    if (status == SC_OK)
        status = sc_check_growth(s);
#endif
#endif
    return status;
}

/* Counts an attempt that brought t no further. Returns whether there have been too many. */
static int sc_has_stalled(sc_solver *s, int accepted)
{
    int fruitless = s->obstacle != SC_STEP_TOO_SMALL;
    if (accepted) {
        SC_EACH (i)
            s->spare[i] = s->y_new[i] - s->y_old[i];
        fruitless = !(sc_mean_square(s, s->spare) > 1e-6);
    }
    s->stalled += fruitless ? SC_FRUITLESS : accepted ? 1 : 10;
    return s->stalled > SC_MOST_STALLED || fabs(s->h) < 1e-300;
}

static int sc_reject(sc_solver *s)
{
    s->stats.rejections++;
    s->after_rejection++;
#if SC_WITH_CHANGEOVER
    if (s->method == SC_AUTO)
        sc_review_rejection(s);
#endif
#if SC_WITH_ALGEBRAIC
    if (s->after_rejection == SC_SUSPECT_START && !s->is_ode && !s->fixed_steps)
        sc_mend_start_of_step(s);
#endif
    if (s->fixed_steps)
        return sc_fail_stalled(s);
    /* An entry that leaves zero like sqrt(t - t1) cannot be followed below t's resolution. */
    for (int i = 0; i < SC_MODEL(has_own_atol) * SC_MODEL(n); i++)
        if (SC_MODEL(peak_share)[i] > 0 && fabs(s->h) < 1e-12 * fabs(s->t_old))
            s->scale[i] = sc_min(s->atol, 10 * sc_entry_tolerance(s, i, 0)) / s->rtol;
    /* Against a wall, steps may shrink until y no longer moves while t still does. */
    int against_wall =
        s->obstacle != SC_STEP_TOO_SMALL && fabs(s->h) < 1e-10 * fabs(s->t_old - s->t0);
    if ((against_wall || sc_is_below_resolution(s, s->h) || fabs(s->h) < 1e-300) &&
        sc_has_stalled(s, 0))
        return sc_fail_stalled(s);
    return SC_OK;
}

SC_INLINE int sc_try_until_accepted(sc_solver *s, double limit)
{
    for (s->after_rejection = 0;;) {
        sc_plan_step(s, limit);
        int verdict = sc_attempt(s);
        int status = verdict == SC_BROKEN     ? sc_recover(s, limit)
                     : verdict == SC_HOPELESS ? s->status
                                              : SC_OK;
        if (status > SC_PAUSED)
            return status;
        if (verdict != SC_INACCURATE && status == SC_OK) {
            status = sc_check_step(s);
            if (status == SC_OK)
                return SC_OK;
            s->obstacle = status;
#if SC_WITH_RADAU
            s->can_predict = 0;
#endif
        }
        if (sc_reject(s) != SC_OK)
            return s->status;
    }
}

SC_INLINE int sc_commit_step(sc_solver *s)
{
    s->stats.steps++;
#if SC_IN_STIFFC
    SC_EACH (i)
        s->peak[i] = sc_max(s->peak[i], fabs(s->y_new[i]));
#endif
    if (sc_is_below_resolution(s, s->h_taken)) {
        s->t_carry += s->theta_end * s->h_taken - (s->t_new - s->t_old);
        if (sc_has_stalled(s, 1))
            return sc_fail_stalled(s);
    } else if (fabs(s->h_taken) > 1e-8 * fabs(s->t_old - s->t0)) {
        s->t_carry = 0;
        s->stalled = 0;
        s->obstacle = SC_STEP_TOO_SMALL;
#if SC_WITH_ALGEBRAIC
        s->leaps -= s->leaps > 0;
#endif
    } else {
        s->stalled -= s->stalled > 0;
    }
#if SC_WITH_SWITCHES
    if (SC_MODEL(watched_count) > 0 && !s->crossing_due)
        sc_narrow_bands(s);
#endif
#if SC_WITH_ALGEBRAIC
    /* These methods do not themselves end a step on the algebraic equations. */
    if (SC_MODEL(constraints) > 0 ||
        (!s->is_ode &&
         (s->active == SC_TAYLOR || s->active == SC_MIDPOINT || s->active == SC_HAAR)))
        sc_project(s, s->t_new, s->y_new);
#endif
#if SC_WITH_GUARDS
    for (int k = 0; k < SC_MODEL(guards); k++) {
        if (s->guard_new[k] != 0 || SC_MODEL(guard_kind)[k] == SC_GUARD_ROOT)
            s->guard_old[k] = s->guard_new[k];
        s->guard_peak[k] = sc_max(fabs(s->guard_new[k]), s->guard_peak[k]);
    }
#endif
#if SC_WITH_RADAU
    s->predict_from = 1;
#endif
#if SC_WITH_CHANGEOVER
    if (s->method == SC_AUTO)
        sc_review_method(s);
#endif
    return sc_check_progress(s);
}

/* Moves t_new and y_new on. After a failure they are the last good point. */
SC_INTERNAL int sc_take_step(sc_solver *s)
{
    double limit = s->stop;
    s->t_old = s->t_new;
    sc_copy(s, s->y_old, s->y_new);
    for (int i = 0; i < SC_MODEL(has_own_atol) * SC_MODEL(n); i++)
        s->scale[i] = sc_max(s->scale[i], SC_MODEL(peak_share)[i] * fabs(s->y_old[i]));
#if SC_WITH_SWITCHES
    if (SC_MODEL(switches) > 0) {
        limit = sc_find_horizon(s);
        if (limit == s->t_old || fabs(limit - s->t_old) < 1e-100 * fabs(s->stop - s->t0)) {
            s->h_taken = 0;
            s->t_new = limit;
            s->crossing_due = 1;
            sc_look_ahead(s, 0);
            return SC_OK;
        }
    }
#endif
    s->limit = limit;
    if (s->h == 0 && !s->fixed_steps)
        s->h = sc_first_step(s, limit - s->t_old);
    s->have_f = 0;
#if SC_WITH_MATRIX
    s->have_jacobian = 0;
#endif
    if (sc_try_until_accepted(s, limit) == SC_OK && sc_commit_step(s) == SC_OK)
        return SC_OK;
#if SC_WITH_ALGEBRAIC
    while (s->status == SC_STEP_TOO_SMALL && s->leaps < SC_MOST_LEAPS) {
        if (sc_leap(s)) {
            sc_fail(s, SC_OK, -1);
            s->h = 0;
            return sc_finish_restart(s, SC_OK);
        }
    }
#endif
    s->t_new = s->t_old;
    sc_copy(s, s->y_new, s->y_old);
    return s->status;
}
