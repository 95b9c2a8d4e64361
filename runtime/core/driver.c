/* The solver's public calls. The driver starts a run, takes steps until it has passed the time that
 * was asked for, and interpolates back to it, so that the output times never alter the steps. It
 * also notices when the caller has changed t, y or p between calls. */
#include "runtime/core/core.h"
#include "runtime/dae/dae.h"
#include "runtime/events/events.h"
#include "runtime/history/history.h"
#include "runtime/linear/linear.h"
#include "runtime/methods/method.h"
#include "runtime/noise/noise.h"
#include "runtime/safeguards/safeguards.h"
#include "runtime/steady/start.h"
#include "runtime/wavelets/wavelets.h"

/* A grid point and an output time may be the same decimal, rounded in two ways. They count as equal
 * up to this relative difference. */
#define SC_SAME_GRID_TIME (4 * DBL_EPSILON)

/* The same for an output time and a crossing, whose time has been through the model's formulas. */
#define SC_SAME_CROSSING_TIME (8 * DBL_EPSILON)

/* A trial of a long step that fails costs one attempt, which is little in this many calls. */
#define SC_CHANGES_BETWEEN_TRIALS 8

/* Whether t_new is a crossing, due or just passed, that lies beyond t only by rounding error. The
 * solution at t is then that after the crossing. */
SC_INLINE int sc_rounds_to_crossing(const sc_solver *s, double t)
{
    if (!SC_WITH(SWITCHES) || SC_MODEL(switches) == 0)
        return 0;
    const double beyond = s->direction * (s->t_new - t);
    return beyond > 0 && beyond <= SC_SAME_CROSSING_TIME * (fabs(t) + fabs(s->t0)) &&
           (sc_crossing_is_due(s) || (s->t_old == s->t_new && s->stats.crossings > 0));
}

/* Hands over shown.y as the solution at time t. */
void sc_show_values(sc_solver *s, double t)
{
    s->t = s->shown.t = t;
    sc_prepare_noisy_row(s, t);
    for (int i = 0; i < SC_MODEL(columns); i++)
        s->y[i] = s->shown.y[i];
    if (SC_WITH(AUX))
        SC_MODEL(aux)(t, s->shown.y, s->q, &s->y[SC_MODEL(columns)]);
    if (SC_WITH(SENSITIVITY) && SC_MODEL(declared_count) > 0)
        sc_show_sensitivities(s, t);
}

static int sc_show(sc_solver *s, double t, int status)
{
    sc_show_values(s, t);
    if (status <= SC_STOPPED)
        sc_review_row(s);
    if (status == SC_STOPPED || s->direction * (t - s->t_end) >= 0)
        sc_review_sizes(s);
    return status;
}

static int sc_show_end_of_step(sc_solver *s, double t, int status)
{
    sc_copy(s, s->shown.y, s->y_new);
    return sc_show(s, t, status);
}

static int sc_show_outcome(sc_solver *s, int status)
{
    return sc_show_end_of_step(s, s->t_new, status);
}

/* The outputs are worked out at the crossing's own time, and labelled with the caller's. */
static int sc_show_after_crossing(sc_solver *s, double t)
{
    sc_show_outcome(s, SC_OK);
    s->t = s->shown.t = t;
    return SC_OK;
}

static int sc_show_within_step(sc_solver *s, double t)
{
    if (SC_WITH(NOISE) && sc_has_noise(s)) {
        sc_noisy_point_at(s, t, s->shown.y);
        return sc_show(s, t, SC_OK);
    }
    sc_point_at(s, (t - s->t_old) / s->h_taken, s->shown.y);
    sc_project_output(s, t, s->shown.y);
    sc_clip_undershoot(s, s->shown.y);
    return sc_show(s, t, SC_OK);
}

static int sc_settings_are_valid(const sc_solver *s)
{
    return s->rtol > 0 && s->rtol < 1 && s->atol >= 0 && sc_is_finite(s->atol) &&
           sc_is_finite(s->t_end - s->t0) && s->max_step >= 0 && s->fixed_steps >= 0 &&
           (s->layer_width == 0 || s->fixed_steps % 4 == 0) && sc_method_is_valid(s);
}

/* A second run must not depend on the first. */
static void sc_reset(sc_solver *s)
{
    memset(&s->stats, 0, sizeof s->stats);
    sc_fail(s, SC_OK, -1);
    s->warnings = 0;
    s->shown.was_changed = s->caller.is_awaited = s->caller.is_untested = 0;
    s->caller.steps = -1;
    s->caller.first_h = s->caller.changes = 0;
    SC_EACH (i)
        s->peak[i] = 0;
    sc_reset_methods(s);
    sc_reset_linear_algebra(s);
    sc_reset_branch(s);
    sc_reset_events(s);
    sc_reset_guards(s);
}

int sc_begin(sc_solver *s)
{
    sc_reset(s);
    sc_link_past(s);
    if (!sc_settings_are_valid(s))
        return sc_fail(s, SC_BAD_SETTING, -1);
    s->t_new = s->t0;
    s->stop = s->t_end;
    s->direction = s->t_end < s->t0 ? -1 : 1;
    for (int i = 0; i < SC_MODEL(parameters); i++)
        s->q[i] = s->shown.p[i] = s->p[i];
    sc_choose_sensitivity_scales(s);
    sc_reset_path(s);
    int status = sc_prepare(s);
    SC_MODEL(initial)(s->t0, s->y_new, s->q, s->y_new);
    sc_start_sensitivities(s);
#if SC_WITH(CELLS)
    if (s->shown.starts_from_y)
        sc_copy(s, s->y_new, s->y);
#endif
    sc_take_found_start(s);
    sc_reset_tolerances(s);
    sc_reset_progress(s);
    sc_reset_growth_check(s);
    if (status == SC_OK)
        status =
            SC_MODEL(boundary_conditions) > 0 ? sc_solve_boundary_problem(s) : sc_restart(s, 1);
    sc_note_peaks(s);
    sc_review_level(s);
    return sc_show_outcome(s, status);
}

int sc_start(sc_solver *s)
{
    if (SC_WITH(STEADY) && sc_find_start(s) != SC_OK)
        return s->status;
    sc_choose_haar_level(s);
    return sc_begin(s);
}

static int sc_caller_changed_parameters(const sc_solver *s)
{
    int changed = 0;
    for (int i = 0; i < SC_MODEL(parameters); i++)
        changed |= s->p[i] != s->shown.p[i];
    return changed;
}

static int sc_caller_made_changes(const sc_solver *s)
{
    int changed = s->t != s->shown.t;
    for (int i = 0; i < SC_MODEL(columns); i++)
        changed |= s->y[i] != s->shown.y[i];
    return changed | sc_caller_changed_parameters(s);
}

/* The size that served after the last change is the best guess. If that was short enough to follow
 * a stiff entry's recovery, it cannot grow to one that passes over it, so now and then the present
 * size is tried. */
static double sc_step_after_change(sc_solver *s)
{
    const int is_trial = s->caller.changes++ % SC_CHANGES_BETWEEN_TRIALS == 0;
    return is_trial && fabs(s->h) > fabs(s->caller.first_h) ? s->h : s->caller.first_h;
}

/* Drops what was solved beyond the point last shown, and goes on from the caller's values. It keeps
 * a step size, unless an event has fired or the method needs earlier steps to take so long a step.
 */
static int sc_restart_from_caller(sc_solver *s)
{
    const double h = s->fixed_steps ? 0 : sc_step_after_change(s);
    const long events = s->stats.events;
    if (!sc_is_finite(s->t))
        return sc_fail(s, SC_BAD_SETTING, -1);
    if (!sc_rounds_to_crossing(s, s->t))
        s->t_new = s->t;
    sc_copy(s, s->y_new, s->shown.y);
    for (int i = 0; i < SC_MODEL(columns); i++)
        s->y_new[i] = s->y[i];
    if (sc_caller_changed_parameters(s)) {
        for (int i = 0; i < SC_MODEL(parameters); i++)
            if (s->p[i] != s->shown.p[i])
                s->q[i] = s->shown.p[i] = s->p[i];
        if (sc_prepare(s) != SC_OK)
            return s->status;
    }
    const int status = sc_restart(s, 0);
    if (s->caller.is_awaited && s->direction * h > 0 && s->stats.events == events &&
        !sc_has_trait(s->active, SC_MULTISTEP))
        s->h = h;
    s->caller.steps = s->stats.steps;
    return status;
}

/* Goes back to the start of the last step, to take it again with its inside tested. */
static int sc_take_back_step(sc_solver *s)
{
    s->t_new = s->t_old;
    sc_copy(s, s->y_new, s->y_old);
    s->caller.is_untested = 0;
    return sc_restart(s, 0);
}

/* A boundary value problem is solved from end to end at the start, and again only for other
 * parameters. This reads it at time t or, with `next_node`, at the mesh node after t. */
static int sc_show_boundary_solution(sc_solver *s, double t, int next_node)
{
    int status = sc_caller_changed_parameters(s) ? sc_begin(s) : s->status;
    return status == SC_OK ? sc_show_outcome(s, sc_read_boundary_solution(s, t, next_node))
                           : status;
}

/* Sets the direction and the stop so that time t can be reached, and restarts where the caller's
 * changes or a turn in direction call for that. */
static int sc_aim_at(sc_solver *s, double t)
{
    if (s->status != SC_OK)
        return s->status;
    if (!sc_is_finite(t) || s->direction == 0)
        return sc_fail(s, SC_BAD_SETTING, -1);
    sc_link_past(s);
    int restart = sc_caller_made_changes(s);
    s->shown.was_changed |= restart;
    s->caller.is_awaited = (restart || (s->caller.is_awaited && t == s->caller.t)) && t != s->t &&
                           !s->fixed_steps && !sc_has_trait(s->method, SC_WAVELET | SC_QUOTIENT);
    s->caller.t = t;
    if (!restart && s->caller.is_untested && s->direction * (t - s->t_old) > 0 &&
        s->direction * (s->t_new - t) > 0)
        return sc_take_back_step(s);

    /* Solved backward, a stiff model is unstable and an event is not undone. So an earlier time is
     * reached by solving again from the start, unless that would lose the caller's changes. */
    if (!s->shown.was_changed && s->direction * (t - s->t_old) < 0 && s->t_old != s->t0 &&
        sc_begin(s) > SC_STOPPED)
        return s->status;
    if (s->direction * (t - (restart ? s->t : s->t_old)) < 0) {
        if (s->shown.was_changed && s->stats.events)
            return sc_fail(s, SC_BAD_SETTING, -1);
        s->direction = -s->direction;
        s->stop = s->direction * (s->t0 - t) >= 0 ? s->t0 : t;
        restart = 1;
    }

    /* Past t_end the span is doubled, so that the steps still do not depend on the output times. */
    while (s->direction * (t - s->stop) > 0) {
        double span = s->stop - s->t0;
        s->stop = s->direction * span > 0 && sc_is_finite(s->stop + span) ? s->stop + span : t;
        sc_forget_horizon(s);
    }
    return restart ? sc_restart_from_caller(s) : SC_OK;
}

/* Passing a crossing destroys the step before it, so that waits until the caller has moved on. */
SC_INLINE int sc_move_on(sc_solver *s)
{
    if (SC_WITH(SWITCHES) && sc_crossing_is_due(s))
        return sc_cross(s);
    return sc_take_step(s);
}

SC_INLINE int sc_has_arrived(const sc_solver *s, double t)
{
    const int on_grid_point =
        s->fixed_steps && fabs(s->t_new - t) <= SC_SAME_GRID_TIME * (fabs(t) + fabs(s->t0));
    return (s->t_new == t || on_grid_point) && !sc_crossing_is_due(s);
}

int sc_advance(sc_solver *s, double t)
{
    if (SC_WITH(BOUNDARY) && SC_MODEL(boundary_conditions) > 0)
        return sc_show_boundary_solution(s, t, 0);
    int status = sc_aim_at(s, sc_rounds_to_crossing(s, t) ? s->t_new : t);
    for (long steps = 0; status == SC_OK; steps++) {
        if (sc_has_arrived(s, t))
            return sc_show_end_of_step(s, s->fixed_steps ? t : s->t_new, SC_OK);
        if (SC_WITH(SWITCHES) && sc_rounds_to_crossing(s, t) && !sc_crossing_is_due(s))
            return sc_show_after_crossing(s, t);
        if (s->direction * (s->t_new - t) > 0 && !sc_rounds_to_crossing(s, t))
            return sc_show_within_step(s, t);
        status = s->step_limit > 0 && steps >= s->step_limit ? SC_PAUSED : sc_move_on(s);
    }
    return sc_show_outcome(s, status);
}

int sc_step(sc_solver *s)
{
    if (SC_WITH(BOUNDARY) && SC_MODEL(boundary_conditions) > 0)
        return sc_show_boundary_solution(s, s->t, 1);
    int status = sc_aim_at(s, s->t_end);
    int step_was_shown = s->direction * (s->t - s->t_new) >= 0;
    if (status == SC_OK && step_was_shown && (s->t_new != s->t_end || sc_crossing_is_due(s)))
        status = sc_move_on(s);
    while (status == SC_OK && sc_is_inside_haar_phase(s) && !sc_crossing_is_due(s))
        status = sc_take_step(s);
    if (status == SC_OK && s->direction * (s->t_new - s->t_end) > 0)
        return sc_show_within_step(s, s->t_end);
    return sc_show_outcome(s, status);
}

int sc_derivative(sc_solver *s, double *dydt)
{
    if (s->status != SC_OK || s->direction == 0)
        return s->status != SC_OK ? s->status : SC_BAD_SETTING;
    if (sc_caller_made_changes(s) && sc_advance(s, s->t) > SC_STOPPED)
        return s->status;
    sc_link_past(s);
    sc_need_polynomial(s);
    sc_slope(s, s->shown.t, s->shown.y, s->core.slope);
    memcpy(dydt, s->core.slope, (size_t)SC_MODEL(columns) * sizeof *dydt);
    return SC_OK;
}
