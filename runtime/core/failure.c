/* Recording why a run has failed, and where in the model file, so that the caller can say so. */
#include "runtime/core/core.h"
#include "runtime/history/reading.h"
#include "runtime/linear/linear.h"

/* A standalone file has words only for the statuses that its solver can return. A program that
 * lists them all can still tell the others apart. */
static const char *sc_status_number(int status)
{
    static const char numbers[][10] = {
        "status 0",  "status 1",  "status 2",  "status 3",  "status 4",  "status 5",
        "status 6",  "status 7",  "status 8",  "status 9",  "status 10", "status 11",
        "status 12", "status 13", "status 14", "status 15", "status 16", "status 17",
        "status 18", "status 19", "status 20", "status 21", "status 22", "status 23"};
    return (unsigned)status < sizeof numbers / sizeof *numbers ? numbers[status] : "unknown status";
}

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
        return "the solver needs more memory than it has";
    case SC_OUT_OF_MEMORY:
        return "the sparse LU ran out of memory";
    case SC_BAD_EVENT_TIME:
        return "an event has a negative delay or a period that is not positive, or its time is not "
               "a number";
    case SC_TOO_MANY_WAITING:
        return "too many firings of delayed events are waiting";
    case SC_NO_FREE_START:
        return "no values of the free states were found that give the other initial values";
    case SC_NEGATIVE_DELAY:
        return "a delay is negative";
    case SC_PAST_FORGOTTEN:
        return "a delay reaches past what was kept";
#if SC_WITH(STEADY)
    case SC_OSCILLATES:
        return "there is no steady state: the solution oscillates";
    case SC_GROWS:
        return "the solution does not settle: it grows without bound";
    case SC_UNSETTLED:
        return "the solution has not settled";
    case SC_STOPPED_EARLY:
        return "an event stopped the run before it settled";
    case SC_NO_CYCLE:
        return "there is no cycle: the solution settles to a steady state";
    case SC_IRREGULAR:
        return "there is no cycle: the solution oscillates without repeating itself";
#endif
    default:
        return sc_status_number(status);
    }
}

/* The line of the model file that the culprit stands on. If it is a row, notes its variable too. */
static int sc_locate_culprit(sc_solver *s, int status, int culprit)
{
    if (SC_WITH(GUARDS) && (status == SC_OUT_OF_DOMAIN || status == SC_POLE))
        return SC_MODEL(guard_line)[culprit];
    if (SC_WITH(SWITCHES) && status == SC_CHATTER)
        return SC_MODEL(switch_line)[culprit];
    if (SC_WITH(DELAYS) &&
        (status == SC_NEGATIVE_DELAY || status == SC_PAST_FORGOTTEN || status == SC_NEEDS_MEMORY))
        return SC_MODEL(switch_line)[culprit * SC_LAG_SWITCHES];
    if (SC_WITH(EVENTS) && (status == SC_EVENTS_PILE_UP || status == SC_BAD_EVENT_TIME ||
                            status == SC_TOO_MANY_WAITING))
        return SC_MODEL(event_line)[culprit];
    if (SC_WITH(CONSTRAINTS) && status == SC_CONSTRAINT_VIOLATED)
        return SC_MODEL(row_line)[SC_MODEL(constraint_row)[culprit]];
    s->failed_variable = culprit < SC_MODEL(columns) ? culprit : -1;
    return SC_MODEL(row_line)[sc_own_entry(s, culprit)];
}

/* Sets the status, and returns it. `culprit` is -1, or a row of the system unless the status is
 * about a guard, a switch, a lag, an event, a constraint or a parameter. */
int sc_fail(sc_solver *s, int status, int culprit)
{
    if (SC_WITH(KLU) && status > SC_PAUSED && sc_lacked_memory(s)) {
        status = SC_OUT_OF_MEMORY;
        culprit = -1;
    }
    s->status = status;
    s->culprit = culprit;
    s->failed_variable = -1;
    s->failed_line = 0;
    if (culprit >= 0 && status != SC_STRUCTURE_CHANGED)
        s->failed_line = sc_locate_culprit(s, status, culprit);
    return status;
}

/* The same for a method that knows that no shorter step would help. Returns its verdict. */
int sc_give_up(sc_solver *s, int status, int culprit)
{
    sc_fail(s, status, culprit);
    return SC_HOPELESS;
}
