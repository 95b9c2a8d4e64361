/* Firing events. A condition is made of switches, so it changes only at a crossing or through
 * another event's assignments. Its event fires when it turns true, or by XPPAUT's rules for
 * `global`, or when the agenda says that its time has come. */
#include "runtime/core/warnings.h"
#include "runtime/events/switches.h"
#include "runtime/methods/method.h"

/* Events that set one another off at one instant may go round this often, and once more for each
 * firing that can wait its turn, and are then a loop. */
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
        } else if (now == 0 && kind & SC_EVENT_LANDS && after_events) {
            /* XPPAUT lets each event fire once at an instant, so two resets do not go round. */
            s->events.due[e] |= s->events.last_condition[e] == -1 && !s->events.has_fired[e];
            s->events.last_condition[e] = 0;
        } else if (now != 0 || !(kind & SC_EVENT_RISES)) {
            s->events.due[e] |=
                now > 0 && s->events.last_condition[e] == (kind & SC_EVENT_RISES ? -1 : 0);
            if (SC_WITH(TURNS) && kind & SC_EVENT_CANCELLABLE && now < s->events.last_condition[e])
                sc_cancel_waiting(s, e);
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
    if (SC_WITH(AGENDA))
        sc_reset_agenda(s);
}

/* Marks as due the events whose conditions have turned true. */
void sc_read_conditions(sc_solver *s)
{
    sc_follow_conditions(s, 0);
}

/* Of the model's own entries. */
SC_INLINE void sc_copy_own(const sc_solver *s, double *to, const double *from)
{
    memcpy(to, from, (size_t)SC_MODEL(lu_n) * sizeof *to);
}

/* Leaves y and the parameters in `assigned`, as they are before any assignment. */
static void sc_clear_assigned(sc_solver *s)
{
    sc_copy_own(s, s->events.assigned, s->y_new);
    memcpy(s->events.assigned + SC_MODEL(lu_n), s->q,
           (size_t)SC_MODEL(parameters) * sizeof(double));
}

static int sc_would_act(sc_solver *s, int e)
{
    int acts = SC_MODEL(event_kind)[e] & (SC_EVENT_STOPS | SC_EVENT_DELAYED);
    sc_clear_assigned(s);
    SC_MODEL(assign)(e, s->t_new, s->y_new, s->q, s->events.assigned);
    for (int i = 0; i < SC_MODEL(lu_n); i++)
        acts |= s->events.assigned[i] != s->y_new[i];
    for (int i = 0; i < SC_MODEL(parameters); i++)
        acts |= s->events.assigned[SC_MODEL(lu_n) + i] != s->q[i];
    return acts;
}

/* At the start of a run, a condition that is already true has not turned true. That is worth a
 * warning, unless the event would change nothing. */
static void sc_read_initial_conditions(sc_solver *s)
{
    sc_read_conditions(s);
    for (int e = 0; e < SC_MODEL(events); e++) {
        s->events.due[e] = SC_MODEL(event_kind)[e] & SC_EVENT_ZERO && s->events.condition[e] == 0;
        s->events.last_condition[e] =
            s->events.due[e] ? SC_OWED_A_REPEAT
                             : (s->events.condition[e] > 0) - (s->events.condition[e] < 0);
        if (SC_MODEL(event_kind)[e] & SC_EVENT_INITIALLY)
            s->events.due[e] = s->events.condition[e] > 0;
        else if (s->events.condition[e] > 0 && !sc_has_warning(s, SC_TRUE_AT_START) &&
                 !(SC_MODEL(event_kind)[e] & (SC_EVENT_RISES | SC_EVENT_ZERO)) &&
                 sc_would_act(s, e))
            sc_warn(s, SC_TRUE_AT_START, s->t_new, e, 0);
    }
}

/* At the start, or from a time, values and a direction that the caller has chosen. */
int sc_restart_events(sc_solver *s, int at_start)
{
    if (at_start)
        sc_read_initial_conditions(s);
    if (SC_WITH(TIMED_EVENTS) && sc_plan_agenda(s, 0) == SC_OK && at_start)
        sc_skip_start(s);
    return s->status;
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
    memcpy(s->q, s->events.assigned + SC_MODEL(lu_n),
           (size_t)SC_MODEL(parameters) * sizeof(double));
    return sc_prepare(s) == SC_OK ? sc_choose_method(s) : s->status;
}

/* Under XPPAUT's rules, parameters keep their values until all simultaneous events have fired. */
SC_INLINE int sc_holds_back(const sc_solver *s, int e)
{
    return SC_MODEL(event_kind)[e] & (SC_EVENT_RISES | SC_EVENT_ZERO);
}

/* `outcome` becomes SC_STOPPED if the event says so. */
static int sc_apply_event(sc_solver *s, int e, int *outcome)
{
    const int kind = SC_MODEL(event_kind)[e];
    if (SC_WITH(AGENDA_SHIFTS) && kind & (SC_EVENT_TIMED | SC_EVENT_DELAYED) &&
        sc_shift_to_event(s, s->agenda.timing + 1) != SC_OK)
        return s->status;
    double *refrains = &s->events.assigned[SC_MODEL(lu_n) + SC_MODEL(parameters)];
    refrains[0] = refrains[1] = 0;
    s->stats.events++;
    s->events.last = e;
    s->events.has_fired[e] = 1;
#if SC_WITH(ITINERARY)
    s->events.log[s->events.logged % SC_LOGGED_FIRINGS] =
        (sc_firing){e, sc_modes(s)[SC_MODEL(event_flag)]};
    s->events.logged += s->events.logged <= SC_LOGGED_FIRINGS;
#endif
    sc_assign_sensitivities(s, e);
    sc_copy_own(s, s->events.assigned, s->y_new);
    SC_MODEL(assign)(e, s->t_new, s->y_new, s->q, s->events.assigned);
    sc_copy_own(s, s->y_new, s->events.assigned);
    sc_clear_latches(s);
    *outcome = kind & SC_EVENT_STOPS && refrains[0] == 0 ? SC_STOPPED : *outcome;
    s->events.rows_asked += kind & SC_EVENT_ADDS_ROW && refrains[1] == 0;
    return sc_holds_back(s, e) ? SC_OK : sc_take_assigned_parameters(s);
}

static int sc_serve_event(sc_solver *s, int e, int due, int *outcome)
{
    if (SC_WITH(AGENDA_SHIFTS) && due & SC_DUE_BY_CONDITION &&
        sc_shift_to_event(s, s->agenda.shifts) != SC_OK)
        return s->status;
    if (SC_WITH(TIMED_EVENTS) && SC_MODEL(event_kind)[e] & SC_EVENT_TIMED) {
        for (int repeats = 0; s->status == SC_OK && sc_take_firing(s, e, repeats); repeats++)
            sc_apply_event(s, e, outcome);
        return s->status;
    }
    if (SC_WITH(DELAYED_EVENTS) && SC_MODEL(event_kind)[e] & SC_EVENT_DELAYED) {
        if (due & SC_DUE_BY_CONDITION && sc_begin_waiting(s, e) != SC_OK)
            return s->status;
        if (!(due & SC_DUE_BY_AGENDA))
            return SC_OK;
        sc_end_waiting(s, e);
    }
    return sc_apply_event(s, e, outcome);
}

static int sc_apply_due_events(sc_solver *s)
{
    int outcome = SC_OK, held_back = 0;
    sc_clear_assigned(s);
    if (SC_WITH(AGENDA_SHIFTS))
        memcpy(s->agenda.shifts, s->sensitivity.time_shifts,
               (size_t)SC_MODEL(sensitivities) * sizeof(double));
    for (int e = 0; e < SC_MODEL(events); e++) {
        const int due = s->events.due[e];
        if (!due)
            continue;
        s->events.due[e] = 0;
        if (sc_serve_event(s, e, due, &outcome) != SC_OK)
            return s->status;
        held_back =
            sc_holds_back(s, e) || (held_back && SC_MODEL(event_kind)[e] & SC_EVENT_DELAYED);
    }
    if (held_back && sc_take_assigned_parameters(s) != SC_OK)
        return s->status;
    if (SC_WITH(TIMED_EVENTS) && sc_plan_agenda(s, 1) != SC_OK)
        return s->status;
    return outcome;
}

/* Fires all that are due, in the file's order, then those that they set off. */
int sc_fire_events(sc_solver *s)
{
    int status = SC_OK;
    for (int e = 0; e < SC_MODEL(events); e++)
        s->events.has_fired[e] = 0;
    sc_read_conditions(s);
    for (int round = 0; round < SC_MOST_ROUNDS + SC_MODEL(waiting_room); round++) {
        int first = 0;
        if (SC_WITH(AGENDA))
            sc_mark_agenda(s);
        if (SC_WITH(TURNS) && SC_MODEL(takes_turns) && sc_take_turns(s) != SC_OK)
            return s->status;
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
