/* Delayed events. Each time that such an event's condition turns true, a firing is put on the
 * agenda, and waits there whatever becomes of the condition. Several may be waiting at once. */
#include "runtime/events/switches.h"

int sc_begin_waiting(sc_solver *s, int e)
{
    if (s->agenda.waiting == SC_MODEL(waiting_room))
        return sc_fail(s, SC_TOO_MANY_WAITING, e);
    double *timing = sc_waiting_timing(s, s->agenda.waiting);
    SC_MODEL(timing)(e, s->t_new, s->y_new, s->q, timing);
    if (!(timing[0] >= 0))
        return sc_fail(s, SC_BAD_EVENT_TIME, e);
    timing[0] = s->t_new + s->direction * timing[0];
    if (SC_WITH(SENSITIVITY)) {
        sc_differentiate_timing(s, e, timing + 1);
        for (int k = 0; k < SC_MODEL(sensitivities); k++)
            timing[1 + k] = s->sensitivity.time_shifts[k] + s->direction * timing[1 + k];
    }
    s->agenda.waiting_event[s->agenda.waiting] = e;
    s->agenda.waiting += sc_is_finite(timing[0]);
    return SC_OK;
}

/* Takes off the agenda the first firing of the event that is due, and leaves its timing there. */
void sc_end_waiting(sc_solver *s, int e)
{
    const size_t size = (size_t)(1 + SC_MODEL(sensitivities)) * sizeof(double);
    int w = 0;
    while (s->agenda.waiting_event[w] != e || !sc_has_come(s, sc_waiting_timing(s, w)[0]))
        w++;
    memcpy(s->agenda.timing, sc_waiting_timing(s, w), size);
    for (s->agenda.waiting--; w < s->agenda.waiting; w++) {
        s->agenda.waiting_event[w] = s->agenda.waiting_event[w + 1];
        memcpy(sc_waiting_timing(s, w), sc_waiting_timing(s, w + 1), size);
    }
}
