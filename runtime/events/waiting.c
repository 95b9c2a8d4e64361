/* Delayed events. Each time that such an event's condition turns true, a firing is put on the
 * agenda, and waits there whatever becomes of the condition, unless the event is cancellable.
 * Several may be waiting at once. */
#include "runtime/events/switches.h"

int sc_begin_waiting(sc_solver *s, int e)
{
    if (s->agenda.waiting == SC_MODEL(waiting_room))
        return sc_fail(s, SC_TOO_MANY_WAITING, e);
    double *timing = sc_waiting_timing(s, s->agenda.waiting);
    timing[0] = 0;
    SC_MODEL(timing)(e, s->t_new, s->y_new, s->q, timing);
    if (!(timing[0] >= 0))
        return sc_fail(s, SC_BAD_EVENT_TIME, e);
    timing[0] = s->t_new + s->direction * timing[0];
    if (SC_WITH(SENSITIVITY)) {
        sc_differentiate_timing(s, e, timing + 1);
        for (int k = 0; k < SC_MODEL(sensitivities); k++)
            timing[1 + k] = s->sensitivity.time_shifts[k] + s->direction * timing[1 + k];
    }
    sc_latch_values(s, e, s->agenda.waiting);
    s->agenda.waiting_event[s->agenda.waiting] = e;
    s->agenda.waiting += sc_is_finite(timing[0]);
    return SC_OK;
}

static void sc_remove_waiting(sc_solver *s, int w)
{
    const size_t size = (size_t)(1 + SC_MODEL(sensitivities)) * sizeof(double);
    for (s->agenda.waiting--; w < s->agenda.waiting; w++) {
        s->agenda.waiting_event[w] = s->agenda.waiting_event[w + 1];
        memcpy(sc_waiting_timing(s, w), sc_waiting_timing(s, w + 1), size);
        if (SC_WITH(LATCHES) && SC_MODEL(latches) > 0)
            memcpy(sc_latched(s, w, 0), sc_latched(s, w + 1, 0), (size_t)SC_MODEL(latches) * size);
    }
}

/* Takes off the agenda the first firing of the event that is due, and leaves its timing there. */
void sc_end_waiting(sc_solver *s, int e)
{
    int w = 0;
    while (s->agenda.waiting_event[w] != e || !sc_has_come(s, sc_waiting_timing(s, w)[0]))
        w++;
    memcpy(s->agenda.timing, sc_waiting_timing(s, w),
           (size_t)(1 + SC_MODEL(sensitivities)) * sizeof(double));
    sc_load_latches(s, w);
    sc_remove_waiting(s, w);
}

void sc_cancel_waiting(sc_solver *s, int e)
{
    for (int w = s->agenda.waiting - 1; w >= 0; w--)
        if (s->agenda.waiting_event[w] == e)
            sc_remove_waiting(s, w);
}
