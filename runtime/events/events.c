/* Passing a crossing: the modes change, and the events whose conditions turn true fire. */
#include "runtime/core/internal.h"

/* The pace of crossings is judged once in this many. */
#define SC_CROSSING_WINDOW 1000

#if SC_WITH_EVENTS
/* Events that set one another off at one instant may go round this often. */
#define SC_MOST_ROUNDS 1000

/* Bounces in a row with no time between them. Any later ones would be ruled by rounding. */
#define SC_MOST_INSTANT_TURNS 3

/* Stands for the sign of an SC_EVENT_ZERO that started at 0. XPPAUT runs such an event twice. */
#define SC_OWED_A_REPEAT 2

static void sc_follow_zero(sc_solver *s, int e, int sign, int after_events)
{
    int *last = &s->last_condition[e];
    if (after_events)
        s->due[e] |= *last == SC_OWED_A_REPEAT ? sign == 0 : *last != 0 && sign != *last;
    if (after_events || *last != SC_OWED_A_REPEAT)
        *last = sign;
}

static void sc_follow_conditions(sc_solver *s, int after_events)
{
    SC_MODEL(conditions)(s->t_new, s->y_new, s->q, s->condition);
    for (int e = 0; e < SC_MODEL(events); e++) {
        int kind = SC_MODEL(event_kind)[e], now = (s->condition[e] > 0) - (s->condition[e] < 0);
        if (kind & SC_EVENT_ZERO) {
            sc_follow_zero(s, e, now, after_events);
        } else if (now != 0 || !(kind & SC_EVENT_RISES)) {
            s->due[e] |= now > 0 && s->last_condition[e] == (kind & SC_EVENT_RISES ? -1 : 0);
            s->last_condition[e] = now;
        }
    }
}

SC_INTERNAL void sc_read_conditions(sc_solver *s, int may_fire)
{
    sc_follow_conditions(s, 0);
    for (int e = 0; e < SC_MODEL(events) && !may_fire; e++) {
        s->due[e] = SC_MODEL(event_kind)[e] & SC_EVENT_ZERO && s->condition[e] == 0;
        s->last_condition[e] =
            s->due[e] ? SC_OWED_A_REPEAT : (s->condition[e] > 0) - (s->condition[e] < 0);
    }
}

/* A bounce turns the ball round exactly at the floor. Left a rounding error below it, a ball too
 * slow to climb out would fall through; so a switch that an event turns back has not crossed. */
static void sc_undo_turned_crossings(sc_solver *s)
{
    const double instant = 1e-13 * (fabs(s->t_new) + 1e-6 * fabs(s->stop - s->t0));
    const double gap = fabs(s->t_new - s->turn_t);
    int turned = 0;
    sc_read_rates(s);
    for (int k = 0; k < SC_MODEL(switches); k++) {
        double rate = s->bounds[4 * k + 2], mode = sc_modes(s)[k];
        /* Among the last bounces, rounding can make a crossing of a ball on its way up. */
        int turns = s->direction * rate * mode <= 0 ||
                    (gap < 1e6 * instant && s->direction * s->switch_rate[k] * mode < 0);
        if (s->crossed[k] && !(SC_MODEL(switch_kind)[k] & SC_SWITCH_FLOOR) &&
            rate != s->switch_rate[k] && turns) {
            s->crossed[k] = 0;
            sc_set_mode(s, k, -mode);
            turned = 1;
        }
    }
    if (!turned)
        return;
    s->instant_turns = gap <= instant ? s->instant_turns + 1 : 0;
    s->turn_t = s->t_new;
}

static int sc_take_assigned_parameters(sc_solver *s)
{
    memcpy(s->q, sc_vector(s, s->assigned, 1), (size_t)SC_MODEL(parameters) * sizeof(double));
    return sc_prepare(s) == SC_OK ? sc_choose_method(s) : s->status;
}

/* Under XPPAUT's rules, parameters keep their values until all that fall together have fired. */
static int sc_apply_due_events(sc_solver *s)
{
    int status = SC_OK, held_back = 0;
    memcpy(sc_vector(s, s->assigned, 1), s->q, (size_t)SC_MODEL(parameters) * sizeof(double));
    for (int e = 0; e < SC_MODEL(events); e++) {
        int kind = SC_MODEL(event_kind)[e];
        if (!s->due[e])
            continue;
        status = kind & SC_EVENT_STOPS ? SC_STOPPED : status;
        s->stats.events++;
        s->rows_asked += (kind & SC_EVENT_ADDS_ROW) != 0;
        s->due[e] = 0;
        s->last_event = e;
        sc_copy(s, s->assigned, s->y_new);
        SC_MODEL(assign)(e, s->t_new, s->y_new, s->q, s->assigned);
        sc_copy(s, s->y_new, s->assigned);
        held_back = kind & (SC_EVENT_RISES | SC_EVENT_ZERO);
        if (!held_back && sc_take_assigned_parameters(s) != SC_OK)
            return s->status;
    }
    return held_back && sc_take_assigned_parameters(s) != SC_OK ? s->status : status;
}

/* Fires all that are due, in the file's order, then those that they set off. */
SC_INTERNAL int sc_fire_events(sc_solver *s)
{
    int status = SC_OK;
    for (int round = 0; round < SC_MOST_ROUNDS; round++) {
        int first = 0;
        while (first < SC_MODEL(events) && !s->due[first])
            first++;
        if (first == SC_MODEL(events))
            return status;
        sc_read_rates(s);
        for (int k = 0; k < SC_MODEL(switches); k++)
            s->switch_rate[k] = s->bounds[4 * k + 2];
        int outcome = sc_apply_due_events(s);
        if (outcome > SC_STOPPED)
            return outcome;
        status = outcome == SC_STOPPED ? outcome : status;
        s->h = 0;
        if (sc_settle(s, 0) != SC_OK)
            return s->status;
        sc_undo_turned_crossings(s);
        if (s->instant_turns > SC_MOST_INSTANT_TURNS)
            break;
        if (sc_settle(s, 0) != SC_OK)
            return s->status;
        sc_follow_conditions(s, 1);
    }
    return sc_fail(s, SC_EVENTS_PILE_UP, s->last_event);
}
#endif

/* Crossings pile up if they come ever faster and would take very long, or come so fast that the run
 * could never end. Those of time alone cannot pile up by the solution's doing. */
static int sc_check_pace(sc_solver *s, int k)
{
    s->stats.crossings++;
    if (++s->window_crossings < SC_CROSSING_WINDOW)
        return SC_OK;
    double gap = fabs(s->t_new - s->window_t) / SC_CROSSING_WINDOW;
    double elapsed = fabs(s->t_new - s->t0), left = fabs(s->stop - s->t_new);
    double usual_gap = elapsed / (double)s->stats.crossings;
    int quickening = gap < usual_gap / 3 && gap < 1e-7 * sc_max(left, elapsed);
    int piling = SC_MODEL(switch_kind)[k] & SC_SWITCH_TIMED ? gap < 1e-10 * left
                                                            : quickening || gap < 1e-8 * left;
    int fired = 0;
#if SC_WITH_EVENTS
    fired = s->stats.events - s->window_events > SC_CROSSING_WINDOW / 4;
    s->window_events = s->stats.events;
    if (piling && fired)
        return sc_fail(s, SC_EVENTS_PILE_UP, s->last_event);
#endif
    s->window_crossings = 0;
    s->window_t = s->t_new;
    return piling && !fired ? sc_fail(s, SC_CHATTER, k) : SC_OK;
}

/* Marks the switches that cross, and leaves their new modes in switch_ahead. Returns one, or -1. */
static int sc_mark_crossed(sc_solver *s)
{
    int last = -1;
    sc_read_switches(s);
    for (int k = 0; k < SC_MODEL(switches); k++) {
        int kind = SC_MODEL(switch_kind)[k];
        double mode = sc_natural_mode(s, k, s->switch_ahead[k]);
        s->crossed[k] = !(kind & SC_SWITCH_FLAG) && mode != sc_modes(s)[k] &&
                        (kind & SC_SWITCH_TIMED || sc_leaves_band(s, k, s->switch_ahead[k]));
        s->switch_seen[k] = s->switch_ahead[k] == s->switch_ahead[k] ? s->switch_value[k] : NAN;
        s->switch_ahead[k] = mode;
        if (s->crossed[k] && kind & (SC_SWITCH_JUMPS | SC_SWITCH_TIMED))
            s->h = 0;
        last = s->crossed[k] ? k : last;
    }
    return last;
}

/* With `midway`, a sign stops at zero, which is when x == 1 holds. */
static void sc_flip_crossed(sc_solver *s, int midway)
{
    for (int k = 0; k < SC_MODEL(switches); k++)
        if (s->crossed[k])
            sc_set_mode(
                s, k,
                midway && !(SC_MODEL(switch_kind)[k] & SC_SWITCH_FLOOR) ? 0 : s->switch_ahead[k]);
}

#if SC_WITH_EVENTS
/* A value that the crossing makes jump to its threshold, as mod(t, 24) does to 0, is there but for
 * rounding. It is taken to cross too, towards the side for which it is heading. */
static void sc_mark_landings(sc_solver *s)
{
    for (int k = 0; k < SC_MODEL(switches); k++)
        s->switch_rate[k] = s->switch_value[k];
    sc_update_modes(s);
    sc_read_conditions(s, 1);
    for (int k = 0, have_rates = 0; k < SC_MODEL(switches); k++) {
        const double miss = fabs(s->switch_value[k]),
                     jump = fabs(s->switch_value[k] - s->switch_rate[k]);
        if (s->crossed[k] || SC_MODEL(switch_kind)[k] & (SC_SWITCH_FLOOR | SC_SWITCH_FLAG) ||
            !(miss < 1e-6 * jump))
            continue;
        if (!have_rates++)
            sc_read_rates(s);
        const double rate = s->bounds[4 * k + 2], heading = sc_sign(s->direction * rate);
        if (!(miss <= 64 * DBL_EPSILON * (jump + fabs(rate * s->t_new))))
            continue;
        s->crossed[k] = heading != 0;
        s->switch_ahead[k] = heading;
        sc_set_mode(s, k, 0);
    }
}
#endif

SC_INTERNAL int sc_cross(sc_solver *s)
{
#if SC_WITH_ALGEBRAIC
    /* The point was interpolated. Mending that first keeps its error apart from the jump. */
    if (!s->is_ode) {
        sc_copy(s, s->guess, s->y_new);
        if (!sc_make_consistent(s))
            sc_copy(s, s->y_new, s->guess);
    }
#endif
    int k = sc_mark_crossed(s);
    if (k >= 0 && sc_check_pace(s, k) != SC_OK)
        return s->status;
#if SC_WITH_SENSITIVITY
    if (SC_MODEL(sensitivities) > 0)
        sc_shift_to_crossing(s);
#endif
#if SC_WITH_EVENTS
    if (SC_MODEL(events) > 0) {
        sc_flip_crossed(s, 1);
        sc_mark_landings(s);
        sc_read_conditions(s, 1);
    }
#endif
    sc_flip_crossed(s, 0);
    int status = sc_finish_restart(s, sc_settle(s, 0));
#if SC_WITH_SENSITIVITY
    if (SC_MODEL(sensitivities) > 0)
        status = sc_shift_from_crossing(s, status);
#endif
    return status;
}
