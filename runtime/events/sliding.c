/* Starting and ending a sliding motion along a switch, as of a block stuck by dry friction. The
 * model holds the mixture of the two sides, and a flag for each switch says which duty cycle it is
 * to use. Filippov's is exact, and is preferred. It needs the switch's own rates above and below,
 * which are two further switches, its exits; and it holds only while no other switch of the group
 * slides. Otherwise a switch that chatters is smoothed, by layers.c. */
#include "runtime/events/switches.h"

/* Exact sliding drifts by the errors of the steps. A switch that is more than this many tolerances
 * from its threshold has been moved off it, as by an event or a new set point. */
#define SC_MOST_SLIDING_DRIFT 10

/* Two switches are twins if the duty cycles that would hold them differ by less than this. */
#define SC_TWIN_DUTY 1e-6

static int sc_group_slides(sc_solver *s, int group)
{
    for (int k = 0; k < SC_MODEL(switches); k++)
        if (SC_MODEL(switch_layer)[k] && SC_MODEL(switch_group)[k] == group &&
            *sc_sliding_flag(s, k) != 0)
            return 1;
    return 0;
}

static int sc_is_at_threshold(sc_solver *s, int k)
{
    return s->switches.crossed[k] || sc_modes(s)[k] == 0;
}

/* Static friction may be written as a formula for v == 0 that holds v there against more than the
 * two sides could. If switch k has such a formula, this leaves it in mode 0 and returns 1. */
static int sc_rest_on_threshold(sc_solver *s, int k)
{
    if (!(SC_MODEL(switch_kind)[k] & SC_SWITCH_EQUATED) || !SC_MODEL(switch_exits)[k] ||
        !sc_is_at_threshold(s, k))
        return 0;
    const double mode = sc_modes(s)[k];
    sc_set_mode(s, k, 0);
    sc_update_modes(s);
    sc_read_rates(s);
    if (sc_switch_rate(s, k) == 0)
        return 1;
    sc_set_mode(s, k, mode);
    sc_update_modes(s);
    return 0;
}

/* Whether switch k is at its threshold, and both sides lead to it. */
static int sc_can_slide_exactly(sc_solver *s, int k)
{
    const int exits = SC_MODEL(switch_exits)[k];
    if (!exits || !sc_is_at_threshold(s, k) || sc_group_slides(s, SC_MODEL(switch_group)[k]))
        return 0;
    *sc_sliding_flag(s, k) = SC_EXACT_SLIDING;
    sc_read_switches(s);
    *sc_sliding_flag(s, k) = 0;
    const double above = s->direction * s->switches.value[exits];
    const double below = s->direction * s->switches.value[exits + 1];
    return above <= 0 && below >= 0 && above < below && sc_is_finite(below - above);
}

/* Ends exact sliding, if a side has come to lead away or the switch has left its threshold. */
static int sc_end_sliding(sc_solver *s, int k)
{
    const int exits = SC_MODEL(switch_exits)[k];
    const int upward = s->direction * sc_modes(s)[exits] > 0;
    const int downward = s->direction * sc_modes(s)[exits + 1] < 0;
    *sc_sliding_flag(s, k) = 0;
    sc_measure_layers(s);
    const double value = s->switches.value[k];
    const int has_left = fabs(value) > SC_MOST_SLIDING_DRIFT * sc_switch_tolerance(s, k);
    if (!upward && !downward && !has_left) {
        *sc_sliding_flag(s, k) = SC_EXACT_SLIDING;
        return 0;
    }
    s->switches.seen[k] = value;
    sc_set_mode(s, k, has_left ? sc_sign(value) : upward ? 1 : -1);
    return 1;
}

/* A switch that sliding along k would hold at its threshold is the same surface written another
 * way. It would never cross, and so stay on one side while k is mixed. This marks each such twin in
 * `ahead`, and returns one, or -1. */
static int sc_mark_twins(sc_solver *s, int k)
{
    int near = 0, twin = -1;
    sc_measure_layers(s);
    for (int j = 0; j < SC_MODEL(switches); j++) {
        s->switches.ahead[j] = j != k && SC_MODEL(switch_layer)[j] && *sc_sliding_flag(s, j) == 0 &&
                               sc_distance_from_threshold(s, j) < sc_switch_tolerance(s, j);
        near |= s->switches.ahead[j] != 0;
    }
    if (!near)
        return -1;
    sc_read_rates_on_both_sides(s, k);
    const double *below = s->switches.before;
    const double duty = below[k] / (below[k] - sc_switch_rate(s, k));
    for (int j = 0; j < SC_MODEL(switches); j++) {
        const int is_held =
            fabs(below[j] / (below[j] - sc_switch_rate(s, j)) - duty) < SC_TWIN_DUTY;
        const int chatters_too = s->switches.reversals[j] * s->switches.reversals[j] > 1;
        if (s->switches.ahead[j] != 0 && (is_held || chatters_too))
            twin = j;
        else
            s->switches.ahead[j] = 0;
    }
    return twin;
}

/* Returns whether sharp switch k starts to slide, in either way, or the run fails over it. */
static int sc_start_sliding(sc_solver *s, int k)
{
    const double mode = sc_modes(s)[k];
    if (sc_rest_on_threshold(s, k))
        return mode != 0;
    const int exact = sc_can_slide_exactly(s, k);
    if (!exact && !(sc_chatters(s, k) && sc_can_smooth(s, k)))
        return 0;
    const int twin = sc_mark_twins(s, k);
    if (exact && twin < 0) {
        *sc_sliding_flag(s, k) = SC_EXACT_SLIDING;
        s->switches.seen[k] = s->switches.reversals[k] = 0;
        sc_set_mode(s, k, 0);
        s->stats.slides++;
        return 1;
    }
    if (!sc_smooth(s, k) && exact)
        sc_fail(s, SC_CHATTER, twin);
    for (int j = 0; j < SC_MODEL(switches); j++)
        if (s->switches.ahead[j] != 0)
            sc_smooth(s, j);
    return 1;
}

static int sc_review_each_switch(sc_solver *s)
{
    int changed = 0;
    for (int k = 0; k < SC_MODEL(switches); k++) {
        sc_quieten_kink(s, k);
        if (!SC_MODEL(switch_layer)[k])
            continue;
        const double flag = *sc_sliding_flag(s, k);
        if (flag > 0   ? sc_refit_layer(s, k)
            : flag < 0 ? sc_end_sliding(s, k)
                       : sc_start_sliding(s, k)) {
            sc_update_modes(s);
            s->switches.crossed[k] = 0;
            changed = 1;
        }
    }
    return changed;
}

/* Returns whether anything has changed, which includes the status. A change to one switch can alter
 * the rates of another, or wake one that alters its own, so all are reviewed until none changes. */
int sc_update_sliding(sc_solver *s)
{
    if (!SC_WITH(SLIDING))
        return 0;
    int round = 0;
    while (round <= SC_MODEL(switches) && sc_review_each_switch(s))
        round++;
    return round > 0;
}
