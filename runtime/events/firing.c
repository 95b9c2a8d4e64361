/* Firing events. A condition is made of switches, so it changes only at a crossing or through
 * another event's assignments. Its event fires when it turns true, or by XPPAUT's rules for
 * `global`. */
#include "runtime/events/switches.h"
#include "runtime/methods/method.h"

/* Events that set one another off at one instant may go round this often, and are then a loop. */
#define SC_MOST_ROUNDS 1000

/* Two bounces are at one instant if they differ by this share of t; near t = 0, the second share of
 * the run stands for t. More than the given number of those in a row would be ruled by rounding. */
#define SC_BOUNCE_INSTANT 1e-13
#define SC_LEAST_TIME_SCALE 1e-6
#define SC_MOST_INSTANT_BOUNCES 3

/* Within this many instants of the last bounce, the bounces are about to pile up. */
#define SC_LAST_BOUNCES 1e6

/* Stands for the sign of an SC_EVENT_ZERO that started at 0. XPPAUT runs such an event twice. */
#define SC_OWED_A_REPEAT 2

static void sc_follow_zero(sc_solver *s, int e, int sign, int after_events)
{
    int *last = &s->events.last_condition[e];
    if (after_events)
        s->events.due[e] |= *last == SC_OWED_A_REPEAT ? sign == 0 : *last != 0 && sign != *last;
    if (after_events || *last != SC_OWED_A_REPEAT)
        *last = sign;
}

static void sc_follow_conditions(sc_solver *s, int after_events)
{
    SC_MODEL(conditions)(s->t_new, s->y_new, s->q, s->events.condition);
    for (int e = 0; e < SC_MODEL(events); e++) {
        int kind = SC_MODEL(event_kind)[e],
            now = (s->events.condition[e] > 0) - (s->events.condition[e] < 0);
        if (kind & SC_EVENT_ZERO) {
            sc_follow_zero(s, e, now, after_events);
        } else if (now != 0 || !(kind & SC_EVENT_RISES)) {
            s->events.due[e] |=
                now > 0 && s->events.last_condition[e] == (kind & SC_EVENT_RISES ? -1 : 0);
            s->events.last_condition[e] = now;
        }
    }
}

void sc_reset_events(sc_solver *s)
{
    if (!SC_WITH(EVENTS))
        return;
    s->events.before_window = s->events.instant_bounces = 0;
    s->events.bounce_t = HUGE_VAL;
}

/* Marks as due the events whose conditions have turned true. */
void sc_read_conditions(sc_solver *s)
{
    sc_follow_conditions(s, 0);
}

/* At the start of a run, a condition that is already true has not turned true. */
void sc_read_initial_conditions(sc_solver *s)
{
    sc_read_conditions(s);
    for (int e = 0; e < SC_MODEL(events); e++) {
        s->events.due[e] = SC_MODEL(event_kind)[e] & SC_EVENT_ZERO && s->events.condition[e] == 0;
        s->events.last_condition[e] =
            s->events.due[e] ? SC_OWED_A_REPEAT
                             : (s->events.condition[e] > 0) - (s->events.condition[e] < 0);
    }
}

/* A bounce turns the ball round exactly at the floor. Left a rounding error below it, a ball too
 * slow to climb out would fall through; so a switch that an event turns back has not crossed. */
static void sc_undo_turned_crossings(sc_solver *s)
{
    const double instant =
        SC_BOUNCE_INSTANT * (fabs(s->t_new) + SC_LEAST_TIME_SCALE * fabs(s->stop - s->t0));
    const double gap = fabs(s->t_new - s->events.bounce_t);
    int turned = 0;
    sc_read_rates(s);
    for (int k = 0; k < SC_MODEL(switches); k++) {
        double rate = sc_switch_rate(s, k), mode = sc_modes(s)[k];
        /* Among the last bounces, rounding can make a crossing of a ball on its way up. */
        int turns =
            s->direction * rate * mode <= 0 ||
            (gap < SC_LAST_BOUNCES * instant && s->direction * s->switches.before[k] * mode < 0);
        if (s->switches.crossed[k] && !(SC_MODEL(switch_kind)[k] & SC_SWITCH_FLOOR) &&
            sc_layer(s, k) == 0 && rate != s->switches.before[k] && turns) {
            s->switches.crossed[k] = 0;
            sc_set_mode(s, k, -mode);
            turned = 1;
        }
    }
    if (!turned)
        return;
    s->events.instant_bounces = gap <= instant ? s->events.instant_bounces + 1 : 0;
    s->events.bounce_t = s->t_new;
}

static int sc_take_assigned_parameters(sc_solver *s)
{
    memcpy(s->q, sc_vector(s, s->events.assigned, 1),
           (size_t)SC_MODEL(parameters) * sizeof(double));
    return sc_prepare(s) == SC_OK ? sc_choose_method(s) : s->status;
}

/* Under XPPAUT's rules, parameters keep their values until all simultaneous events have fired. */
static int sc_apply_due_events(sc_solver *s)
{
    int status = SC_OK, held_back = 0;
    memcpy(sc_vector(s, s->events.assigned, 1), s->q,
           (size_t)SC_MODEL(parameters) * sizeof(double));
    for (int e = 0; e < SC_MODEL(events); e++) {
        int kind = SC_MODEL(event_kind)[e];
        if (!s->events.due[e])
            continue;
        status = kind & SC_EVENT_STOPS ? SC_STOPPED : status;
        s->stats.events++;
        s->events.rows_asked += (kind & SC_EVENT_ADDS_ROW) != 0;
        s->events.due[e] = 0;
        s->events.last = e;
        sc_copy(s, s->events.assigned, s->y_new);
        SC_MODEL(assign)(e, s->t_new, s->y_new, s->q, s->events.assigned);
        sc_copy(s, s->y_new, s->events.assigned);
        held_back = kind & (SC_EVENT_RISES | SC_EVENT_ZERO);
        if (!held_back && sc_take_assigned_parameters(s) != SC_OK)
            return s->status;
    }
    return held_back && sc_take_assigned_parameters(s) != SC_OK ? s->status : status;
}

/* Fires all that are due, in the file's order, then those that they set off. */
int sc_fire_events(sc_solver *s)
{
    int status = SC_OK;
    sc_read_conditions(s);
    for (int round = 0; round < SC_MOST_ROUNDS; round++) {
        int first = 0;
        while (first < SC_MODEL(events) && !s->events.due[first])
            first++;
        if (first == SC_MODEL(events))
            return status;
        sc_remember_rates(s);
        int outcome = sc_apply_due_events(s);
        if (outcome > SC_STOPPED)
            return outcome;
        status = outcome == SC_STOPPED ? outcome : status;
        s->h = 0;
        sc_forget_reversals(s);
        if (sc_settle(s, 0) != SC_OK)
            return s->status;
        sc_undo_turned_crossings(s);
        if (s->events.instant_bounces > SC_MOST_INSTANT_BOUNCES)
            break;
        if (sc_settle(s, 0) != SC_OK)
            return s->status;
        sc_follow_conditions(s, 1);
    }
    return sc_fail(s, SC_EVENTS_PILE_UP, s->events.last);
}
