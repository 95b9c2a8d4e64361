/* Telling that a run cannot go on, and why. */
#include "runtime/core/internal.h"

/* The pace is judged once in this many steps, and a run that would need more than the limit at
 * that pace is given up. */
#define SC_PROGRESS_WINDOW 262144
#define SC_HOPELESS_STEPS 1e10

const char *sc_message(int status)
{
    switch (status) {
    case SC_OK:
        return "success";
    case SC_STOPPED:
        return "an event stopped the run";
    case SC_PAUSED:
        return "the limit on steps per call was reached";
    case SC_BAD_SETTING:
        return "a tolerance or a time is not valid, or the run was not started";
    case SC_NOT_FINITE:
        return "a value is not a finite number";
    case SC_STEP_TOO_SMALL:
        return "the step size shrank to nothing";
    case SC_BLOW_UP:
        return "the solution grows without bound";
    case SC_OUT_OF_DOMAIN:
        return "the argument of a root turns negative";
    case SC_POLE:
        return "a denominator reaches zero";
    case SC_NO_SOLUTION:
        return "no solution of the algebraic equations was found";
    case SC_CONSTRAINT_VIOLATED:
        return "the initial values violate a constraint";
    case SC_CHATTER:
        return "a switch chatters";
    case SC_EVENTS_PILE_UP:
        return "events pile up";
    case SC_TOO_STIFF:
        return "the model is too stiff for an explicit method";
    case SC_TOO_SLOW:
        return "the steps are too short ever to reach the end";
    case SC_NEEDS_IMPLICIT:
        return "an explicit method cannot solve algebraic equations";
    case SC_STRUCTURE_CHANGED:
        return "a parameter changed on whose value the structure of the equations depends";
    case SC_BRANCH_POINT:
        return "the solution has a branch point, and no real value beyond it";
    case SC_NO_BOUNDARY_SOLUTION:
        return "no solution of the boundary value problem was found";
    case SC_NEEDS_MEMORY:
        return "the wavelet method needs more memory than it has";
    default:
        return "unknown status";
    }
}

/* `culprit` is a row of the system unless the status says otherwise, or -1. */
SC_INTERNAL int sc_fail(sc_solver *s, int status, int culprit)
{
    s->status = status;
    s->culprit = culprit;
    s->failed_variable = -1;
    s->failed_line = 0;
    if (culprit < 0)
        return status;
    switch (status) {
#if SC_WITH_GUARDS
    case SC_OUT_OF_DOMAIN:
    case SC_POLE:
        s->failed_line = SC_MODEL(guard_line)[culprit];
        break;
#endif
#if SC_WITH_SWITCHES
    case SC_CHATTER:
        s->failed_line = SC_MODEL(switch_line)[culprit];
        break;
#endif
#if SC_WITH_EVENTS
    case SC_EVENTS_PILE_UP:
        s->failed_line = SC_MODEL(event_line)[culprit];
        break;
#endif
#if SC_WITH_CONSTRAINTS
    case SC_CONSTRAINT_VIOLATED:
        s->failed_line = SC_MODEL(row_line)[SC_MODEL(constraint_row)[culprit]];
        break;
#endif
    case SC_STRUCTURE_CHANGED:
        break;
    default:
        s->failed_line = SC_MODEL(row_line)[culprit];
        s->failed_variable = culprit < SC_MODEL(columns) ? culprit : -1;
    }
    return status;
}

/* For a method that knows that no shorter step would help. Returns its verdict. */
SC_INTERNAL int sc_give_up(sc_solver *s, int status, int culprit)
{
    sc_fail(s, status, culprit);
    return SC_HOPELESS;
}

/* The entry of `x` that is largest beside the tolerance of y, or the first that is NaN. */
static int sc_worst_entry(const sc_solver *s, const double *x)
{
    int worst = 0;
    double most = 0;
    for (int i = 0; i < SC_MODEL(controlled) && sc_is_finite(most); i++) {
        double size = fabs(x[i]) / sc_tolerance(s, s->y_old[i]);
        if (!(size <= most)) {
            worst = i;
            most = size;
        }
    }
    return worst;
}

SC_INTERNAL int sc_fail_stalled(sc_solver *s)
{
    int largest = 0;
    for (int i = 0; i < SC_MODEL(controlled); i++)
        if (fabs(s->y_old[i]) > fabs(s->y_old[largest]))
            largest = i;
    if (fabs(s->y_old[largest]) > 1e15 * sc_max(1, s->initial_size)) {
        /* Derivatives blow up with their unknown, and faster; the user knows it by its own name. */
        int first = 0;
        while (first < largest && fabs(s->y_old[first]) <= 1e15 * sc_max(1, s->initial_size))
            first++;
        return sc_fail(s, SC_BLOW_UP, largest < SC_MODEL(columns) ? largest : first);
    }
    if (s->obstacle != SC_STEP_TOO_SMALL)
        return sc_fail(s, s->obstacle, s->culprit);
    sc_slope(s, s->t_old, s->y_old, s->spare);
    return sc_fail(s, SC_STEP_TOO_SMALL, sc_worst_entry(s, s->spare));
}

SC_INTERNAL int sc_check_progress(sc_solver *s)
{
    if (s->stats.steps % SC_PROGRESS_WINDOW || s->fixed_steps)
        return SC_OK;
#if SC_WITH_HAAR
    if (s->active == SC_HAAR && s->stats.steps / SC_PROGRESS_WINDOW % s->phase_cells)
        return SC_OK;
#endif
    double progress = fabs(s->t_new - s->checkpoint_t), before = s->checkpoint_progress;
    s->checkpoint_t = s->t_new;
    s->checkpoint_progress = progress;
    if (progress > 1.5 * before ||
        fabs(s->stop - s->t_new) * SC_PROGRESS_WINDOW < SC_HOPELESS_STEPS * progress)
        return SC_OK;
    int status = s->active == SC_TAYLOR ? SC_TOO_STIFF : SC_TOO_SLOW;
#if SC_WITH_RK
    if (s->active == SC_RK && s->stiff_steps > 0)
        status = SC_TOO_STIFF;
#endif
    return sc_fail(s, status, sc_worst_entry(s, s->error));
}
