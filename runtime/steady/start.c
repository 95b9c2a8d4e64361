/* Starting a run from a steady state or from a cycle. The steady state is that of the model with
 * its inputs held as they are at the start, so the run shows the response to what comes later. */
#include "runtime/steady/steady.h"

static void sc_hold_time(sc_solver *s, int holds)
{
    s->search.holds_time = holds;
    if (SC_MODEL(hold_parameter) > 0)
        s->p[SC_MODEL(hold_parameter) - 1] = s->search.parameters[SC_MODEL(hold_parameter) - 1] =
            holds;
}

int sc_find_start(sc_solver *s)
{
    s->search.has_point = 0;
    if (s->start_from == SC_INITIAL_VALUES)
        return SC_OK;
    int status = s->status = SC_BAD_SETTING;
    if (SC_WITH(CYCLE) && s->start_from == SC_FROM_CYCLE)
        status = sc_find_cycle(s);
    if (s->start_from == SC_FROM_STEADY_STATE) {
        sc_hold_time(s, 1);
        status = sc_find_steady_state(s);
        sc_hold_time(s, 0);
    }
    s->search.has_point = status == SC_OK;
    return status;
}

/* What events have set is part of the state, as with a thermostat. But in a forced cycle it may be
 * a time, which would not hold at the start. */
void sc_take_found_start(sc_solver *s)
{
    if (!SC_WITH(STEADY) || !s->search.has_point)
        return;
    sc_copy(s, s->y_new, s->search.point);
    if (s->start_from == SC_FROM_CYCLE && SC_MODEL(is_forced))
        return;
    memcpy(s->q, s->search.parameters, (size_t)SC_MODEL(parameters) * sizeof(double));
    sc_prepare(s);
}
