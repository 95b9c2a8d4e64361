/* Starting and ending a sliding motion along a switch, as of a block stuck by dry friction. The
 * model holds Filippov's formulas for that motion, and gives each switch that can slide three more.
 * The first two, its exits, are its own rates under the dynamics above and below it. The mode of
 * the third says whether it is sliding. */
#include "runtime/events/switches.h"

/* Rates are bounded over a box of this relative size, which covers the rounding error of y. A rate
 * that sliding has cut to the share of what it was is zero but for rounding. */
#define SC_TWIN_BOX 1e-9
#define SC_TWIN_RATE 1e-8

static int sc_group_slides(sc_solver *s, int group)
{
    for (int k = 0; k < SC_MODEL(switches); k++)
        if (SC_MODEL(switch_exits)[k] >= 0 && SC_MODEL(switch_group)[k] == group &&
            sc_modes(s)[SC_MODEL(switch_exits)[k] + 2] > 0)
            return 1;
    return 0;
}

/* Starts sliding along a switch at its threshold if both sides lead to it. */
static int sc_start_sliding(sc_solver *s, int k, int exits)
{
    if ((!s->switches.crossed[k] && sc_modes(s)[k] != 0) ||
        sc_group_slides(s, SC_MODEL(switch_group)[k]))
        return 0;
    sc_remember_rates(s);
    sc_modes(s)[exits + 2] = 1;
    sc_read_switches(s);
    double above = s->direction * s->switches.value[exits];
    double below = s->direction * s->switches.value[exits + 1];
    if (!(above <= 0 && below >= 0 && above < below))
        sc_modes(s)[exits + 2] = 0;
    return sc_modes(s)[exits + 2] > 0;
}

/* Ends it, on the side that has come to lead away. */
static int sc_end_sliding(sc_solver *s, int k, int exits)
{
    int upward = s->direction * sc_modes(s)[exits] > 0;
    if (!upward && s->direction * sc_modes(s)[exits + 1] >= 0)
        return 0;
    sc_modes(s)[exits + 2] = 0;
    sc_read_switches(s);
    s->switches.seen[k] = s->switches.value[k];
    s->switches.crossed[k] = 0;
    sc_set_mode(s, k, upward ? 1 : -1);
    return 1;
}

/* A second switch that the sliding holds at its threshold is the same surface written another way.
 * Its mode would stay on one side, and the mixture would be wrong. Returns one, or -1. */
static int sc_find_twin(sc_solver *s)
{
    sc_slope(s, s->t_new, s->y_new, s->switches.slope);
    SC_EACH (i)
        s->switches.point[i] = SC_TWIN_BOX * (fabs(s->y_new[i]) + s->atol);
    sc_bound_near(s, s->switches.point, s->switches.slope);
    for (int k = 0; k < SC_MODEL(switches); k++)
        if (s->switches.crossed[k] && SC_MODEL(switch_kind)[k] & SC_SWITCH_JUMPS &&
            !(SC_MODEL(switch_kind)[k] & SC_SWITCH_TIMED) &&
            fabs(sc_switch_rate(s, k)) <= SC_TWIN_RATE * fabs(s->switches.before[k]) &&
            s->switches.before[k] != 0)
            return k;
    return -1;
}

int sc_update_sliding(sc_solver *s)
{
    if (!SC_WITH(SLIDING))
        return SC_OK;
    int started = 0;
    for (int k = 0; k < SC_MODEL(switches); k++) {
        int exits = SC_MODEL(switch_exits)[k];
        if (exits < 0)
            continue;
        int slides = sc_modes(s)[exits + 2] > 0;
        if (slides ? sc_end_sliding(s, k, exits) : sc_start_sliding(s, k, exits)) {
            sc_update_modes(s);
            s->switches.crossed[k] = 0;
            s->stats.slides += !slides;
            started |= !slides;
        }
    }
    int twin = started ? sc_find_twin(s) : -1;
    return twin < 0 ? SC_OK : sc_fail(s, SC_CHATTER, twin);
}
