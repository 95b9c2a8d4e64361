/* Passing a crossing that the search has found: the modes change, the events whose conditions turn
 * true fire, and the solver restarts. A run whose crossings pile up is ended here. */
#include "runtime/events/switches.h"
#include "runtime/history/history.h"

/* The pace of crossings is judged once in this many. Events are to blame if they fired at a quarter
 * of them. */
#define SC_CROSSING_WINDOW 1000

/* Crossings pile up if their mean gap is below these shares of the time left. Those of time alone
 * get more room, since they cannot quicken by the solution's doing. So do those of a switch that
 * will be smoothed if they go on quickening. */
#define SC_HOPELESS_GAP 1e-8
#define SC_HOPELESS_TIMED_GAP 1e-10

/* They also do if the gap has fallen by this factor from its mean so far, to this share of the run.
 */
#define SC_QUICKENING_FACTOR 3
#define SC_QUICKENING_GAP 1e-7

/* With noise they do if the gap is below this many of the shortest steps. */
#define SC_HOPELESS_NOISY_GAP 2

/* A value has landed on its threshold if it misses it by only the rounding error of its jump and of
 * t. The second share is a quick first test, which needs no rate. */
#define SC_LANDING_ROUNDING (64 * DBL_EPSILON)
#define SC_NEAR_LANDING 1e-6

/* Counts a crossing of switch k, and fails the run if at their pace it could never end. */
static int sc_count_crossing(sc_solver *s, int k)
{
    s->stats.crossings++;
    if (++s->switches.window_crossings < SC_CROSSING_WINDOW)
        return SC_OK;
    double gap = fabs(s->t_new - s->switches.window_start) / SC_CROSSING_WINDOW;
    double elapsed = fabs(s->t_new - s->t0), left = fabs(s->stop - s->t_new);
    double usual_gap = elapsed / (double)s->stats.crossings;
    int quickening =
        gap < usual_gap / SC_QUICKENING_FACTOR && gap < SC_QUICKENING_GAP * sc_max(left, elapsed);
    int piling = SC_MODEL(switch_kind)[k] & (SC_SWITCH_TIMED | SC_SWITCH_FLAG)
                     ? gap < SC_HOPELESS_TIMED_GAP * left
                     : quickening || gap < SC_HOPELESS_GAP * left;
    if (SC_WITH(NOISE) && sc_has_noise(s)) /* a path crosses in bursts, a step at a time */
        piling = gap * s->noise.tree.leaf_rate < SC_HOPELESS_NOISY_GAP;
    if (SC_WITH(EVENTS)) {
        const long fired = s->stats.events - s->events.before_window;
        s->events.before_window = s->stats.events;
        if (piling && fired > SC_CROSSING_WINDOW / 4)
            return sc_fail(s, SC_EVENTS_PILE_UP, s->events.last);
    }
    if (SC_WITH(SLIDING) && sc_can_smooth(s, k))
        piling = gap < SC_HOPELESS_TIMED_GAP * left;
    s->switches.window_crossings = 0;
    s->switches.window_start = s->t_new;
    return piling ? sc_fail(s, SC_CHATTER, k) : SC_OK;
}

/* Marks the switches that cross, and leaves their new modes in `ahead`. Returns one, or -1. */
static int sc_mark_crossed(sc_solver *s)
{
    int last = -1;
    sc_read_switches(s);
    for (int k = 0; k < SC_MODEL(switches); k++) {
        int kind = SC_MODEL(switch_kind)[k];
        double mode = sc_natural_mode(s, k, s->switches.ahead[k]);
        s->switches.crossed[k] =
            !(kind & SC_SWITCH_FLAG) && mode != sc_modes(s)[k] &&
            (kind & SC_SWITCH_TIMED || sc_leaves_band(s, k, s->switches.ahead[k]));
        s->switches.seen[k] =
            s->switches.ahead[k] == s->switches.ahead[k] ? s->switches.value[k] : NAN;
        /* Looking ahead may have skipped a layer, which has to be entered. */
        if (SC_WITH(SLIDING) && sc_layer(s, k) > 0)
            mode = sc_modes(s)[k] +
                   (kind & SC_SWITCH_FLOOR ? 0.5 : 1) * sc_sign(mode - sc_modes(s)[k]);
        s->switches.ahead[k] = mode;
        if (s->switches.crossed[k] && kind & (SC_SWITCH_JUMPS | SC_SWITCH_TIMED) &&
            !(kind & SC_SWITCH_LAG))
            s->h = 0;
        last = s->switches.crossed[k] ? k : last;
    }
    return last;
}

/* Gives the crossed switches their new modes. With `midway` a sign stops at zero, so that a
 * condition such as x == 1 is true for an instant. */
static void sc_flip_crossed(sc_solver *s, int midway)
{
    for (int k = 0; k < SC_MODEL(switches); k++)
        if (s->switches.crossed[k])
            sc_set_mode(
                s, k,
                midway && !(SC_MODEL(switch_kind)[k] & SC_SWITCH_FLOOR) ? 0 : s->switches.ahead[k]);
}

/* A value that the crossing makes jump to its threshold, as mod(t, 24) does to 0, is there but for
 * rounding. It is taken to cross too, towards the side for which it is heading. */
static void sc_mark_landings(sc_solver *s)
{
    for (int k = 0; k < SC_MODEL(switches); k++)
        s->switches.before[k] = s->switches.value[k];
    sc_update_modes(s);
    sc_read_conditions(s);
    for (int k = 0, have_rates = 0; k < SC_MODEL(switches); k++) {
        const double miss = fabs(s->switches.value[k]),
                     jump = fabs(s->switches.value[k] - s->switches.before[k]);
        if (s->switches.crossed[k] ||
            SC_MODEL(switch_kind)[k] & (SC_SWITCH_FLOOR | SC_SWITCH_FLAG | SC_SWITCH_LAG) ||
            !(miss < SC_NEAR_LANDING * jump))
            continue;
        if (!have_rates++)
            sc_read_rates(s);
        const double rate = sc_switch_rate(s, k), heading = sc_sign(s->direction * rate);
        if (!(miss <= SC_LANDING_ROUNDING * (jump + fabs(rate * s->t_new))))
            continue;
        s->switches.crossed[k] = heading != 0;
        s->switches.ahead[k] = heading;
        sc_set_mode(s, k, 0);
    }
}

int sc_cross(sc_solver *s)
{
    if (sc_leap_over_switch(s))
        return sc_finish_restart(s, SC_OK);
    sc_mend_crossing_point(s);
    if (SC_WITH(DELAYS) && sc_has_delays(s))
        sc_note_side_before(s);
    sc_note_orientation(s);
    int k = sc_mark_crossed(s);
    if (SC_WITH(AGENDA) && k < 0 && sc_has_come(s, sc_next_on_agenda(s)))
        k = SC_MODEL(event_flag);
    if (k >= 0 && sc_count_crossing(s, k) != SC_OK)
        return s->status;
    sc_count_reversals(s);
    if (SC_WITH(SENSITIVITY) && SC_MODEL(sensitivities) > 0)
        sc_shift_to_crossing(s);
    if (SC_WITH(EVENTS) && SC_MODEL(events) > 0) {
        sc_flip_crossed(s, 1);
        sc_mark_landings(s);
        sc_read_conditions(s);
    }
    sc_flip_crossed(s, 0);
    sc_jump_at_kink(s);
    return sc_finish_restart(s, sc_settle(s, 0));
}
