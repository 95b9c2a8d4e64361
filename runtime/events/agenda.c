/* The agenda: the firings whose times are known ahead. No switch is needed to find them, since the
 * steps simply end there. For an event at set times the model gives the time of firing number k,
 * which never falls with k and is infinite outside the schedule. Only the next firing is kept, and
 * it is sought afresh whenever a parameter may have moved it. waiting.c adds the delayed events. */
#include "runtime/core/warnings.h"
#include "runtime/events/switches.h"

/* Up to here a double holds every whole number. A period so short as to need more is hopeless. */
#define SC_MOST_FIRINGS 4e15

/* A list may give one time this often. More come only from a period below the rounding of t. */
#define SC_MOST_REPEATS 2000000

SC_INLINE int sc_is_timed(const sc_solver *s, int e)
{
    return SC_MODEL(event_kind)[e] & SC_EVENT_TIMED;
}

static double sc_firing_time(sc_solver *s, int e, double number)
{
    sc_modes(s)[SC_MODEL(event_flag)] = number;
    SC_MODEL(timing)(e, s->t0, s->y_new, s->q, s->agenda.timing);
    return s->agenda.timing[0];
}

/* Whether a firing is still to come. One at this very instant is, unless the event has fired. */
static int sc_is_to_come(sc_solver *s, int e, double number)
{
    const double slack = sc_time_slack(s, s->t_new),
                 ahead = s->direction * (sc_firing_time(s, e, number) - s->t_new);
    return fabs(s->agenda.fired_t[e] - s->t_new) <= slack ? !(ahead <= slack) : !(ahead < -slack);
}

/* Brackets the first firing to come by strides that double, and then bisects. */
static int sc_seek_firing(sc_solver *s, int e)
{
    double near = s->agenda.number[e], stride = s->direction;
    const int starts_ahead = sc_is_to_come(s, e, near);
    if (s->agenda.timing[0] != s->agenda.timing[0])
        return sc_fail(s, SC_BAD_EVENT_TIME, e);
    stride = starts_ahead ? -stride : stride;
    while (sc_is_to_come(s, e, near + stride) == starts_ahead) {
        near += stride;
        stride *= 2;
        if (fabs(near) > SC_MOST_FIRINGS)
            return sc_fail(s, SC_EVENTS_PILE_UP, e);
    }
    while (fabs(stride) > 1) {
        stride /= 2;
        near += sc_is_to_come(s, e, near + stride) == starts_ahead ? stride : 0;
    }
    s->agenda.number[e] = starts_ahead ? near : near + stride;
    s->agenda.next_t[e] = sc_firing_time(s, e, s->agenda.number[e]);
    return s->agenda.next_t[e] == s->agenda.next_t[e] ? SC_OK : sc_fail(s, SC_BAD_EVENT_TIME, e);
}

void sc_reset_agenda(sc_solver *s)
{
    if (SC_WITH(DELAYED_EVENTS))
        s->agenda.waiting = 0;
    if (SC_WITH(TURNS))
        s->agenda.lots = 0;
    if (!SC_WITH(TIMED_EVENTS))
        return;
    for (int e = 0; e < SC_MODEL(events); e++) {
        s->agenda.number[e] = 0;
        s->agenda.fired_t[e] = HUGE_VAL;
    }
}

/* Finds the next firing of each event at set times. After a round of events, only those that have
 * fired or may have been moved need it. */
int sc_plan_agenda(sc_solver *s, int after_events)
{
    if (!SC_WITH(TIMED_EVENTS) || SC_MODEL(timed_events) == 0)
        return SC_OK;
    if (SC_WITH(STEADY) && s->search.holds_time) {
        for (int e = 0; e < SC_MODEL(events); e++)
            s->agenda.next_t[e] = HUGE_VAL;
        return SC_OK;
    }
    for (int e = 0; e < SC_MODEL(events); e++)
        if (sc_is_timed(s, e) &&
            (!after_events || s->events.has_fired[e] ||
             SC_MODEL(event_kind)[e] & SC_EVENT_CAN_MOVE) &&
            sc_seek_firing(s, e) != SC_OK)
            return s->status;
    return SC_OK;
}

/* An event that was written with a condition such as t >= 0 does not fire at the start. */
int sc_skip_start(sc_solver *s)
{
    if (!SC_WITH(TIMED_EVENTS))
        return SC_OK;
    for (int e = 0; e < SC_MODEL(events); e++) {
        const int kind = SC_MODEL(event_kind)[e];
        if (!(kind & SC_EVENT_SKIPS_START) || !sc_has_come(s, s->agenda.next_t[e]))
            continue;
        if (!(kind & SC_EVENT_RISES))
            sc_warn(s, SC_TRUE_AT_START, s->t_new, e, 0);
        s->agenda.fired_t[e] = s->t_new;
    }
    return sc_plan_agenda(s, 0);
}

/* The time of the nearest firing, which is infinite if there is none. */
double sc_next_on_agenda(sc_solver *s)
{
    double nearest = HUGE_VAL;
    if (SC_WITH(TIMED_EVENTS) && SC_MODEL(timed_events) > 0)
        for (int e = 0; e < SC_MODEL(events); e++)
            nearest =
                sc_is_timed(s, e) ? sc_min(nearest, s->direction * s->agenda.next_t[e]) : nearest;
    if (SC_WITH(DELAYED_EVENTS))
        for (int w = 0; w < s->agenda.waiting; w++)
            nearest = sc_min(nearest, s->direction * sc_waiting_timing(s, w)[0]);
    return s->direction * nearest;
}

/* Marks as due the events whose time has come. */
void sc_mark_agenda(sc_solver *s)
{
    if (SC_WITH(DELAYED_EVENTS))
        for (int w = 0; w < s->agenda.waiting; w++)
            if (sc_has_come(s, sc_waiting_timing(s, w)[0]))
                s->events.due[s->agenda.waiting_event[w]] |= SC_DUE_BY_AGENDA;
    if (!SC_WITH(TIMED_EVENTS))
        return;
    for (int e = 0; e < SC_MODEL(events); e++)
        if (sc_is_timed(s, e) && sc_has_come(s, s->agenda.next_t[e]) &&
            !(SC_MODEL(event_kind)[e] & SC_EVENT_SKIPS_END && s->agenda.next_t[e] == s->stop))
            s->events.due[e] |= SC_DUE_BY_AGENDA;
}

/* Makes ready to fire an event at set times that is due and has fired `repeats` times just now.
 * Returns 0 if its next firing is later, or the run has failed. */
int sc_take_firing(sc_solver *s, int e, int repeats)
{
    const double t = sc_firing_time(s, e, s->agenda.number[e]);
    if (repeats && !(fabs(t - s->t_new) <= sc_time_slack(s, s->t_new)))
        return 0;
    if (repeats == SC_MOST_REPEATS)
        sc_fail(s, SC_EVENTS_PILE_UP, e);
    if (SC_WITH(SENSITIVITY))
        sc_differentiate_timing(s, e, s->agenda.timing + 1);
    s->agenda.number[e] += s->direction;
    s->agenda.fired_t[e] = s->t_new;
    return s->status == SC_OK;
}
