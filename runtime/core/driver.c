/* The public calls: starting, reaching the times asked for, and handing over the results. */
#include "runtime/core/internal.h"

/* Hands over shown_y as the solution at time t. */
static int sc_show(sc_solver *s, double t, int status)
{
    s->t = s->shown_t = t;
    for (int i = 0; i < SC_MODEL(columns); i++)
        s->y[i] = s->shown_y[i];
#if SC_WITH_AUX
    SC_MODEL(aux)(t, s->shown_y, s->q, &s->y[SC_MODEL(columns)]);
#endif
    return status;
}

static int sc_show_end_of_step(sc_solver *s, int status)
{
    sc_copy(s, s->shown_y, s->y_new);
    return sc_show(s, s->t_new, status);
}

static int sc_show_within_step(sc_solver *s, double t)
{
    sc_point_at(s, (t - s->t_old) / s->h_taken, s->shown_y);
#if SC_WITH_ALGEBRAIC
    if (SC_MODEL(constraints) > 0 || (SC_MODEL(has_branches) && !s->is_ode && !s->fixed_steps))
        sc_project(s, t, s->shown_y);
#endif
#if SC_WITH_NONNEGATIVE
    for (int w = 0; w < SC_MODEL(nonnegative_count); w++) {
        int i = SC_MODEL(nonnegative)[w];
        if (s->shown_y[i] < 0 && s->y_old[i] >= 0 && s->y_new[i] >= 0 &&
            -s->shown_y[i] < 10 * sc_tolerance(s, s->y_old[i]))
            s->shown_y[i] = 0;
    }
#endif
    return sc_show(s, t, SC_OK);
}

static int sc_settings_are_valid(const sc_solver *s)
{
    return s->rtol > 0 && s->rtol < 1 && s->atol >= 0 && sc_is_finite(s->atol) &&
           sc_is_finite(s->t_end - s->t0) && s->max_step >= 0 && s->fixed_steps >= 0 &&
           (s->layer_width == 0 || s->fixed_steps % 4 == 0) && sc_method_is_valid(s);
}

/* A second run must not depend on the first. */
static void sc_forget_last_run(sc_solver *s)
{
    memset(&s->stats, 0, sizeof s->stats);
    sc_fail(s, SC_OK, -1);
    s->active = SC_AUTO;
    s->steered = 0;
    for (int i = 0; i < SC_MODEL(has_own_atol) * SC_MODEL(n); i++)
        s->scale[i] = 0;
    s->obstacle = SC_STEP_TOO_SMALL;
    s->checkpoint_t = s->t0;
    s->checkpoint_progress = 0;
#if SC_IN_STIFFC
    s->next_look = 0;
    s->saving_step = s->growth_step = s->hidden_growth = 0;
    s->emerged_t = s->t0;
#endif
#if SC_WITH_RK
    s->stiff_steps = 0;
#endif
#if SC_WITH_RADAU
    s->radau_stages = s->radau_hold = 0;
#endif
#if SC_WITH_KRYLOV
    s->krylov_pace = 0;
#endif
#if SC_WITH_KLU
    sc_release(s);
#endif
#if SC_WITH_CHANGEOVER
    s->patience = s->mild_checks = 0;
    SC_EACH (i)
        s->eigenvector[i] = 0;
#endif
#if SC_WITH_ALGEBRAIC
    s->leaps = 0;
#endif
#if SC_WITH_EVENTS
    s->window_events = s->instant_turns = 0;
    s->turn_t = HUGE_VAL;
#endif
#if SC_WITH_GUARDS
    for (int k = 0; k < SC_MODEL(guards); k++)
        s->guard_old[k] = s->guard_peak[k] = 0;
#endif
}

SC_INTERNAL int sc_begin(sc_solver *s)
{
    sc_forget_last_run(s);
    if (!sc_settings_are_valid(s))
        return sc_fail(s, SC_BAD_SETTING, -1);
    s->t_new = s->t0;
    s->stop = s->t_end;
    s->direction = s->t_end < s->t0 ? -1 : 1;
    for (int i = 0; i < SC_MODEL(parameters); i++)
        s->q[i] = s->shown_p[i] = s->p[i];
    int status = sc_prepare(s);
    SC_MODEL(initial)(s->t0, s->y_new, s->q, s->y_new);
    s->initial_size = 0;
#if SC_IN_STIFFC
    SC_EACH (i)
        s->peak[i] = fabs(s->y_new[i]);
#endif
    SC_EACH (i)
        s->initial_size = sc_max(s->initial_size, fabs(s->y_new[i]));
#if SC_WITH_BOUNDARY
    if (SC_MODEL(boundary_conditions) > 0 && status == SC_OK &&
        (status = sc_choose_method(s)) == SC_OK)
        return sc_show_end_of_step(s, sc_solve_boundary_problem(s));
#endif
    return sc_show_end_of_step(s, status == SC_OK ? sc_restart(s, 1) : status);
}

int sc_start(sc_solver *s)
{
#if SC_WITH_HAAR
    s->level_error = 0;
    if (s->method == SC_HAAR && !s->fixed_steps && !SC_MODEL(boundary_conditions))
        sc_choose_level(s);
#endif
    return sc_begin(s);
}

static int sc_caller_made_changes(const sc_solver *s)
{
    int changed = s->t != s->shown_t;
    for (int i = 0; i < SC_MODEL(columns); i++)
        changed |= s->y[i] != s->shown_y[i];
    for (int i = 0; i < SC_MODEL(parameters); i++)
        changed |= s->p[i] != s->shown_p[i];
    return changed;
}

/* Drops what was solved beyond the point last shown, and goes on from the caller's values. */
static int sc_restart_from_caller(sc_solver *s)
{
    if (!sc_is_finite(s->t))
        return sc_fail(s, SC_BAD_SETTING, -1);
    s->t_new = s->t;
    SC_EACH (i)
        s->y_new[i] = i < SC_MODEL(columns) ? s->y[i] : s->shown_y[i];
    for (int i = 0; i < SC_MODEL(parameters); i++)
        if (s->p[i] != s->shown_p[i])
            s->q[i] = s->shown_p[i] = s->p[i];
    return sc_prepare(s) == SC_OK ? sc_restart(s, 0) : s->status;
}

#if SC_WITH_BOUNDARY
/* The solution is known from end to end, and has to be found anew only for other parameters. */
static int sc_show_boundary_solution(sc_solver *s, double t, int by_node)
{
    int changed = 0;
    for (int i = 0; i < SC_MODEL(parameters); i++)
        changed |= s->p[i] != s->shown_p[i];
    int status = changed ? sc_begin(s) : s->status;
    return status == SC_OK ? sc_show_end_of_step(s, sc_read_boundary_solution(s, t, by_node))
                           : status;
}
#endif

/* Makes time t reachable. Past t_end the limit doubles, so it still does not follow the outputs. */
static int sc_aim_at(sc_solver *s, double t)
{
    if (s->status != SC_OK)
        return s->status;
    if (!sc_is_finite(t) || s->direction == 0)
        return sc_fail(s, SC_BAD_SETTING, -1);
    int restart = sc_caller_made_changes(s);
    s->steered |= restart;
    /* Backward, a stiff model is unstable and an event is not undone. Solving again is exact. */
    if (!s->steered && s->direction * (t - s->t_old) < 0 && s->t_old != s->t0 &&
        sc_begin(s) > SC_STOPPED)
        return s->status;
    if (s->direction * (t - (restart ? s->t : s->t_old)) < 0) {
        if (s->steered && s->stats.events)
            return sc_fail(s, SC_BAD_SETTING, -1);
        s->direction = -s->direction;
        s->stop = s->direction * (s->t0 - t) >= 0 ? s->t0 : t;
        restart = 1;
    }
    while (s->direction * (t - s->stop) > 0) {
        double span = s->stop - s->t0;
        s->stop = s->direction * span > 0 && sc_is_finite(s->stop + span) ? s->stop + span : t;
#if SC_WITH_SWITCHES
        s->have_horizon = 0;
#endif
    }
    return restart ? sc_restart_from_caller(s) : SC_OK;
}

SC_INLINE int sc_crossing_is_due(const sc_solver *s)
{
#if SC_WITH_SWITCHES
    return s->crossing_due;
#else
    (void)s;
    return 0;
#endif
}

/* A crossing is passed only when the caller has no more use for the step before it. */
SC_INLINE int sc_move_on(sc_solver *s)
{
#if SC_WITH_SWITCHES
    if (s->crossing_due)
        return sc_cross(s);
#endif
    return sc_take_step(s);
}

int sc_advance(sc_solver *s, double t)
{
#if SC_WITH_BOUNDARY
    if (SC_MODEL(boundary_conditions) > 0)
        return sc_show_boundary_solution(s, t, 0);
#endif
    int status = sc_aim_at(s, t);
    for (long steps = 0; status == SC_OK; steps++) {
        /* A grid point and a time asked for may be one decimal, rounded two ways. */
        if (s->fixed_steps && fabs(s->t_new - t) <= 4 * DBL_EPSILON * (fabs(t) + fabs(s->t0)) &&
            !sc_crossing_is_due(s)) {
            sc_copy(s, s->shown_y, s->y_new);
            return sc_show(s, t, SC_OK);
        }
        if (s->direction * (s->t_new - t) > 0)
            return sc_show_within_step(s, t);
        if (s->t_new == t && !sc_crossing_is_due(s))
            break;
        status = s->step_limit > 0 && steps >= s->step_limit ? SC_PAUSED : sc_move_on(s);
    }
    return sc_show_end_of_step(s, status);
}

int sc_derivative(sc_solver *s, double *dydt)
{
    if (s->status != SC_OK || s->direction == 0)
        return s->status != SC_OK ? s->status : SC_BAD_SETTING;
    if (sc_caller_made_changes(s) && sc_advance(s, s->t) > SC_STOPPED)
        return s->status;
    sc_need_polynomial(s);
    sc_slope(s, s->shown_t, s->shown_y, s->error);
    memcpy(dydt, s->error, (size_t)SC_MODEL(columns) * sizeof *dydt);
    return SC_OK;
}

int sc_step(sc_solver *s)
{
#if SC_WITH_BOUNDARY
    if (SC_MODEL(boundary_conditions) > 0)
        return sc_show_boundary_solution(s, s->t, 1);
#endif
    int status = sc_aim_at(s, s->t_end);
    int step_was_shown = s->direction * (s->t - s->t_new) >= 0;
    if (status == SC_OK && step_was_shown && (s->t_new != s->t_end || sc_crossing_is_due(s)))
        status = sc_move_on(s);
#if SC_WITH_HAAR
    /* An automatic phase counts as one step here: its cells would make millions of rows. */
    while (status == SC_OK && s->active == SC_HAAR && !s->fixed_steps && s->cells &&
           s->t_new != s->phase_end && !sc_crossing_is_due(s))
        status = sc_take_step(s);
#endif
    if (status == SC_OK && s->direction * (s->t_new - s->t_end) > 0)
        return sc_show_within_step(s, s->t_end);
    return sc_show_end_of_step(s, status);
}
