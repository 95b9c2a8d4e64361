/* Starting and ending the motion along a switch, whose formulas the model holds behind a mode. */
#include "runtime/core/internal.h"

#if SC_WITH_SLIDING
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
    if ((!s->crossed[k] && sc_modes(s)[k] != 0) || sc_group_slides(s, SC_MODEL(switch_group)[k]))
        return 0;
    sc_read_rates(s);
    for (int other = 0; other < SC_MODEL(switches); other++)
        s->switch_rate[other] = s->bounds[4 * other + 2];
    sc_modes(s)[exits + 2] = 1;
    sc_read_switches(s);
    double above = s->direction * s->switch_value[exits];
    double below = s->direction * s->switch_value[exits + 1];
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
    s->switch_seen[k] = s->switch_value[k];
    s->crossed[k] = 0;
    sc_set_mode(s, k, upward ? 1 : -1);
    return 1;
}

/* A second switch that the sliding holds at its threshold is the same surface written another way.
 * Its mode would stay on one side, and the mixture would be wrong. Returns one, or -1. */
static int sc_find_twin(sc_solver *s)
{
    sc_slope(s, s->t_new, s->y_new, s->error);
    SC_EACH (i)
        s->spare[i] = 1e-9 * (fabs(s->y_new[i]) + s->atol);
    sc_bound_near(s, s->spare, s->error);
    for (int k = 0; k < SC_MODEL(switches); k++)
        if (s->crossed[k] && SC_MODEL(switch_kind)[k] & SC_SWITCH_JUMPS &&
            !(SC_MODEL(switch_kind)[k] & SC_SWITCH_TIMED) &&
            fabs(s->bounds[4 * k + 2]) <= 1e-8 * fabs(s->switch_rate[k]) && s->switch_rate[k] != 0)
            return k;
    return -1;
}

SC_INTERNAL int sc_update_sliding(sc_solver *s)
{
    int started = 0;
    for (int k = 0; k < SC_MODEL(switches); k++) {
        int exits = SC_MODEL(switch_exits)[k];
        if (exits < 0)
            continue;
        int slides = sc_modes(s)[exits + 2] > 0;
        if (slides ? sc_end_sliding(s, k, exits) : sc_start_sliding(s, k, exits)) {
            sc_update_modes(s);
            s->crossed[k] = 0;
            started |= !slides;
        }
    }
    int twin = started ? sc_find_twin(s) : -1;
    return twin < 0 ? SC_OK : sc_fail(s, SC_CHATTER, twin);
}
#endif
