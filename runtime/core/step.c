/* One step of the solver. The active method attempts it; the step is cut short at the first
 * crossing, and the safeguards check it; and it is tried again, shorter, until all agree. Each call
 * into another folder does nothing in a model that has no use for it. */
#include "runtime/core/control.h"
#include "runtime/dae/dae.h"
#include "runtime/events/events.h"
#include "runtime/history/history.h"
#include "runtime/linear/linear.h"
#include "runtime/methods/method.h"
#include "runtime/safeguards/safeguards.h"

/* The checks on a step that has passed the error test. One that objects proposes a shorter step,
 * and returns the status in which the run is to end if no step is short enough. */
SC_INLINE int sc_check_step(sc_solver *s)
{
    int status = sc_check_layers(s);
    if (status != SC_OK)
        return status;
    sc_cut_at_crossing(s);
    status = sc_check_pulses(s);
    if (status == SC_OK)
        status = sc_keep_branch(s);
    if (status == SC_OK)
        status = sc_check_guards(s);
    if (status == SC_OK)
        status = sc_keep_nonnegative(s);
    if (status == SC_OK)
        status = sc_check_growth(s);
    if (SC_WITH(DELAYS) && sc_has_delays(s) && status == SC_OK)
        status = sc_check_lags(s);
    return status;
}

static int sc_reject_step(sc_solver *s)
{
    if (SC_WITH(KLU) && sc_lacked_memory(s)) /* a shorter step would need as much */
        return sc_fail(s, SC_OUT_OF_MEMORY, -1);
    s->stats.rejections++;
    s->retries++;
    s->methods.have_next_jacobian = 0;
    if (s->stats.steps == s->caller.steps && s->h * s->caller.first_h > 0)
        s->h = s->direction * sc_min(fabs(s->h), fabs(s->caller.first_h));
    sc_review_rejection(s);
    sc_mend_start_of_step(s);
    return sc_note_rejection(s);
}

SC_INLINE int sc_attempt_step(sc_solver *s)
{
    if (SC_WITH(DELAYS) && sc_has_delays(s))
        return sc_attempt_with_past(s);
    return sc_attempt(s);
}

SC_INLINE int sc_try_until_accepted(sc_solver *s)
{
    s->retries = 0;
    do {
        sc_plan_step(s, s->limit);
        int verdict = sc_attempt_step(s);
        sc_review_floors(s, verdict);
        if (verdict == SC_BROKEN)
            verdict = sc_recover(s);
        if (verdict == SC_HOPELESS)
            break;
        if (verdict == SC_ACCEPTED) {
            int objection = sc_check_step(s);
            if (objection == SC_OK)
                return SC_OK;
            s->progress.obstacle = objection;
        }
    } while (sc_reject_step(s) == SC_OK);
    return s->status;
}

SC_INLINE int sc_accept_step(sc_solver *s)
{
    if (s->stats.steps++ == s->caller.steps)
        s->caller.first_h = s->h;
    sc_note_peaks(s);
    sc_advance_tolerances(s);
    if (sc_note_advance(s) != SC_OK)
        return s->status;
    if (SC_WITH(DELAYS) && sc_has_delays(s) && sc_record_step(s) != SC_OK)
        return s->status;
    sc_narrow_bands(s);
    sc_remove_drift(s);
    sc_accept_guards(s);
    sc_accept_pulses(s);
    sc_review_method(s);
    return sc_check_pace(s);
}

int sc_take_step(sc_solver *s)
{
    s->t_old = s->t_new;
    sc_copy(s, s->y_old, s->y_new);
    const double limit = sc_find_horizon(s);
    if (sc_arrive_at_horizon(s, limit))
        return SC_OK;
    s->limit =
        s->caller.is_awaited && s->direction * (limit - s->caller.t) > 0 ? s->caller.t : limit;
    s->caller.is_untested = 0;
    if (s->h == 0 && !s->fixed_steps)
        s->h = sc_first_step(s, limit - s->t_old);
    sc_leave_last_point(s);
    sc_review_first_step(s);

    if (sc_try_until_accepted(s) == SC_OK && sc_accept_step(s) == SC_OK)
        return SC_OK;
    if (sc_creep_past_failure(s))
        return SC_OK;
    if (sc_leap_over_singularity(s) || sc_jump_at_smooth_fold(s) || sc_leak_past_failure(s) ||
        sc_loosen_past_failure(s))
        return sc_finish_restart(s, SC_OK);
    s->t_new = s->t_old;
    sc_copy(s, s->y_new, s->y_old);
    return s->status;
}
