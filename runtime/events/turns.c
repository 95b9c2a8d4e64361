/* Events that take turns, as SBML's do (Level 3 Version 2, section 4.12.7). Every firing goes on
 * the agenda, if only for no time. Of those whose time has come, one with the highest priority
 * fires, and the conditions and priorities are then read again.
 *
 * A firing can keep values from the moment at which its condition turned true. The model assigns
 * those to latches, which are entries of y that are zero except while that firing is carried out.
 */
#include "runtime/events/switches.h"

/* One of `count` numbers from 0, by Knuth's 64-bit linear congruential generator, of which only the
 * high bits are good. */
static int sc_draw_lot(sc_solver *s, int count)
{
    s->agenda.lots = s->agenda.lots * 6364136223846793005ULL + 1442695040888963407ULL;
    return (int)((s->agenda.lots >> 32) * (unsigned long long)count >> 32);
}

/* The event to fire now, or -1. Equal priorities draw lots, and those with none come last, in the
 * order in which they began to wait. */
static int sc_next_in_turn(sc_solver *s)
{
    int chosen = -1, ties = 0;
    double best = -HUGE_VAL;
    SC_MODEL(priorities)(s->t_new, s->y_new, s->q, s->agenda.priority);
    for (int w = 0; w < s->agenda.waiting; w++) {
        const int e = s->agenda.waiting_event[w];
        const double priority = s->agenda.priority[e];
        if (!sc_has_come(s, sc_waiting_timing(s, w)[0]))
            continue;
        if (priority > best) {
            best = priority;
            ties = 0;
        }
        const int is_tied = priority == best && best > -HUGE_VAL;
        if ((is_tied && sc_draw_lot(s, ++ties) == 0) || chosen < 0)
            chosen = e;
    }
    return chosen;
}

/* Puts on the agenda the events whose conditions have turned true, and leaves one of all that wait
 * there marked as due. Events at set times go before any of them. */
int sc_take_turns(sc_solver *s)
{
    int others_are_due = 0;
    for (int e = 0; e < SC_MODEL(events); e++) {
        const int kind = SC_MODEL(event_kind)[e], due = s->events.due[e], last = s->agenda.waiting;
        if (!(kind & SC_EVENT_DELAYED)) {
            others_are_due |= due;
            continue;
        }
        s->events.due[e] = 0;
        if (due & SC_DUE_BY_CONDITION && sc_begin_waiting(s, e) != SC_OK)
            return s->status;
        /* A condition such as t == 1 is false again already, and outlasts no delay. */
        if (s->agenda.waiting > last && kind & SC_EVENT_CANCELLABLE &&
            !s->events.last_condition[e] && !sc_has_come(s, sc_waiting_timing(s, last)[0]))
            s->agenda.waiting = last;
    }
    const int chosen = others_are_due ? -1 : sc_next_in_turn(s);
    if (chosen >= 0)
        s->events.due[chosen] = SC_DUE_BY_AGENDA;
    return SC_OK;
}

/* Works out the assignments of event e, but only keeps those of the latches, for firing w. */
void sc_latch_values(sc_solver *s, int e, int w)
{
    if (!SC_WITH(LATCHES) || SC_MODEL(latches) == 0)
        return;
    memset(sc_latched(s, w, 0), 0,
           (size_t)SC_MODEL(latches) * (size_t)(1 + SC_MODEL(sensitivities)) * sizeof(double));
    for (int k = 0; k < SC_MODEL(latches); k++)
        s->events.assigned[SC_MODEL(latch_entry)[k]] = 0;
    SC_MODEL(assign)(e, s->t_new, s->y_new, s->q, s->events.assigned);
    for (int k = 0; k < SC_MODEL(latches); k++)
        *sc_latched(s, w, k) = s->events.assigned[SC_MODEL(latch_entry)[k]];
    sc_latch_sensitivities(s, e, w);
}

/* `kept` is a value and then its sensitivities, or null for zeros. */
static void sc_set_latch(sc_solver *s, int k, const double *kept)
{
    const int i = SC_MODEL(latch_entry)[k];
    s->y_new[i] = kept ? kept[0] : 0;
    if (SC_WITH(SENSITIVITY))
        for (int j = 0; j < SC_MODEL(sensitivities); j++)
            sc_rates_of(s, s->y_new + SC_MODEL(lu_n), i)[j] = kept ? kept[1 + j] : 0;
}

void sc_load_latches(sc_solver *s, int w)
{
    if (SC_WITH(LATCHES))
        for (int k = 0; k < SC_MODEL(latches); k++)
            sc_set_latch(s, k, sc_latched(s, w, k));
}

void sc_clear_latches(sc_solver *s)
{
    if (SC_WITH(LATCHES))
        for (int k = 0; k < SC_MODEL(latches); k++)
            sc_set_latch(s, k, NULL);
}
