/* Making a point fit to step from: at the start, after a crossing, or after the caller's change.
 * The modes and the algebraic unknowns are settled, the events that are due fire, and the methods
 * forget the solution so far, which the new point need not continue smoothly. */
#include "runtime/core/control.h"
#include "runtime/core/warnings.h"
#include "runtime/dae/dae.h"
#include "runtime/events/events.h"
#include "runtime/history/history.h"
#include "runtime/methods/method.h"
#include "runtime/noise/noise.h"
#include "runtime/safeguards/safeguards.h"

/* Works out all that follows from the parameters. */
int sc_prepare(sc_solver *s)
{
    SC_MODEL(prepare)(s->t_new, s->y_new, s->q, s->q);
    if (SC_WITH(PINNED))
        for (int k = 0; k < SC_MODEL(pinned_count); k++)
            if (s->q[SC_MODEL(pinned)[k]] != SC_MODEL(pinned_values)[k])
                return sc_fail(s, SC_STRUCTURE_CHANGED, SC_MODEL(pinned)[k]);
    sc_read_mass(s);
    return SC_OK;
}

/* Brings the modes and the algebraic unknowns at t_new into agreement with the states. */
int sc_settle(sc_solver *s, int at_start)
{
    sc_update_modes(s);
    if (SC_WITH(ALGEBRAIC) && !sc_is_ode(s))
        return sc_settle_algebraic(s, at_start);
    return sc_update_sliding(s) ? s->status : SC_OK;
}

/* Forgets what was known of the solution so far, and checks the new point. */
static int sc_resume(sc_solver *s)
{
    s->t_old = s->t_new;
    s->h_taken = 0;
    s->degree = 0;
    s->progress.stalling = 0;
    sc_resume_tolerances(s);
    sc_forget_error_trend(s);
    sc_forget_branch(s);
    sc_forget_last_steps(s);
    sc_leave_last_point(s);
    sc_resume_noise(s);
    int bad = sc_first_not_finite(s->y_new, SC_MODEL(n));
    if (bad >= 0)
        return sc_fail(s, SC_NOT_FINITE, bad);
    sc_resume_pulses(s);
    return sc_resume_switches(s) == SC_OK ? sc_resume_guards(s) : s->status;
}

/* The sensitivities of the time are zero between crossings, for an event that a caller sets off. */
static void sc_forget_time_shifts(sc_solver *s)
{
    if (!SC_WITH(SENSITIVITY))
        return;
    for (int k = 0; k < SC_MODEL(sensitivities); k++)
        s->sensitivity.time_shifts[k] = 0;
}

/* After settling with the given status: fires the events that are due, and resumes. */
int sc_finish_restart(sc_solver *s, int status)
{
    if (SC_WITH(EVENTS) && status == SC_OK)
        status = sc_fire_events(s);
    if (SC_WITH(SWITCHES) && status <= SC_STOPPED)
        status = sc_shift_from_crossing(s, status);
    if (SC_WITH(DELAYS) && sc_has_delays(s) && status == SC_OK)
        status = sc_note_break(s);
    sc_forget_time_shifts(s);
    sc_widen_crossed_bands(s);
    return status > SC_STOPPED || sc_resume(s) != SC_OK ? s->status : status;
}

/* Starts afresh from t_new and y_new, whose parameters have been prepared. */
int sc_restart(sc_solver *s, int at_start)
{
    s->h = s->t_carry = 0;
    sc_forget_modes(s);
    if (SC_WITH(DELAYS) && sc_has_delays(s) && sc_restart_past(s, at_start) != SC_OK)
        return s->status;
    int status = sc_choose_method(s) == SC_OK ? sc_settle(s, at_start) : s->status;
    if (SC_WITH(FREE_STATES) && SC_MODEL(free_count) > 0 && status == SC_OK && at_start)
        status = sc_find_free_states(s);
    if (SC_WITH(DELAYS) && sc_has_delays(s) && status == SC_OK)
        status = sc_settle_history(s);
    if (status == SC_OK && at_start)
        sc_review_start(s);
    if (SC_WITH(EVENTS) && status == SC_OK)
        status = sc_restart_events(s, at_start);
    return sc_finish_restart(s, status);
}
