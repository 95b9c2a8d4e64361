/* The modes of the switches. Each holds while its switch's value stays in a band. */
#include "runtime/core/internal.h"

SC_INTERNAL double *sc_modes(sc_solver *s)
{
    return &s->q[SC_MODEL(parameters)];
}

SC_INTERNAL double sc_natural_mode(const sc_solver *s, int k, double value)
{
    (void)s;
    return SC_MODEL(switch_kind)[k] & SC_SWITCH_FLOOR ? floor(value) : sc_sign(value);
}

static double sc_threshold(sc_solver *s, int k, int upper)
{
    double mode = sc_modes(s)[k];
    if (SC_MODEL(switch_kind)[k] & SC_SWITCH_FLOOR)
        return mode + upper;
    return upper ? (mode > 0 ? HUGE_VAL : 0) : (mode < 0 ? -HUGE_VAL : 0);
}

/* The band takes in the value last seen, which may lie a rounding error short of the threshold
 * that it is crossing. */
SC_INTERNAL void sc_set_mode(sc_solver *s, int k, double mode)
{
    sc_modes(s)[k] = mode;
    s->band[2 * k] = sc_min(s->switch_seen[k], sc_threshold(s, k, 0));
    s->band[2 * k + 1] = sc_max(s->switch_seen[k], sc_threshold(s, k, 1));
}

/* A band that was widened goes back to its thresholds once the value is well clear of them. */
SC_INTERNAL void sc_narrow_bands(sc_solver *s)
{
    for (int k = 0; k < SC_MODEL(switches); k++) {
        for (int upper = 0; upper < 2; upper++) {
            double threshold = sc_threshold(s, k, upper), *edge = &s->band[2 * k + upper];
            if (*edge != threshold && (threshold - s->switch_value[k]) / (*edge - threshold) > 1)
                *edge = threshold;
        }
    }
}

SC_INTERNAL int sc_leaves_band(const sc_solver *s, int k, double value)
{
    return value < s->band[2 * k] || value > s->band[2 * k + 1];
}

SC_INTERNAL void sc_read_switches(sc_solver *s)
{
    SC_MODEL(switch_values)(s->t_new, s->y_new, s->q, s->switch_value);
}

/* Gives each switch whose value has jumped the mode of its new value. One switch may read
 * another's mode, so this repeats until none changes. Returns whether any did. */
SC_INTERNAL int sc_update_modes_at(sc_solver *s, const double *y)
{
    int pass = 0;
    for (int changed = 1; changed && pass <= SC_MODEL(switches) + 1; pass++) {
        changed = 0;
        SC_MODEL(switch_values)(s->t_new, y, s->q, s->switch_value);
        for (int k = 0; k < SC_MODEL(switches); k++) {
            if (s->switch_value[k] == s->switch_seen[k] ||
                SC_MODEL(switch_kind)[k] & SC_SWITCH_FLAG)
                continue;
            s->switch_seen[k] = s->switch_value[k];
            s->crossed[k] = 0;
            double mode = sc_natural_mode(s, k, s->switch_value[k]);
            changed |= mode != sc_modes(s)[k] && mode == mode;
            sc_set_mode(s, k, mode);
        }
    }
    return pass > 1;
}

SC_INTERNAL int sc_update_modes(sc_solver *s)
{
    return sc_update_modes_at(s, s->y_new);
}

/* Fills s->bounds for the box y_new +- `radius`, moving at `slope`. Either may be null. */
SC_INTERNAL void sc_bound_near(sc_solver *s, const double *radius, const double *slope)
{
    const int n = SC_MODEL(n);
    for (int i = 0; i < n; i++) {
        double margin = radius ? radius[i] : 0;
        s->box[2 * i] = s->y_new[i] - margin;
        s->box[2 * i + 1] = s->y_new[i] + margin;
        s->box[2 * (n + i)] = s->box[2 * (n + i) + 1] = slope ? slope[i] : 0;
    }
    s->box[4 * n] = s->box[4 * n + 1] = s->t_new;
    SC_MODEL(switch_bounds)(s->t_new, s->box, s->q, s->bounds);
}

/* Leaves each switch's rate along the run in bounds[4*k + 2]. */
SC_INTERNAL void sc_read_rates(sc_solver *s)
{
    sc_slope(s, s->t_new, s->y_new, s->error);
    sc_bound_near(s, NULL, s->error);
}

/* Solving the algebraic equations stirs a switch that has just crossed. While it is still at its
 * threshold to within the tolerance, that is no jump back. */
SC_INTERNAL void sc_keep_crossed_modes(sc_solver *s)
{
    sc_read_switches(s);
    SC_EACH (i)
        s->spare[i] = 10 * sc_tolerance(s, s->y_new[i]);
    sc_bound_near(s, s->spare, NULL);
    for (int k = 0; k < SC_MODEL(switches); k++) {
        double seen = s->switch_seen[k];
        if (s->crossed[k] && s->bounds[4 * k] <= seen && seen <= s->bounds[4 * k + 1]) {
            s->switch_seen[k] = s->switch_value[k];
            sc_set_mode(s, k, sc_modes(s)[k]);
        }
    }
}

/* A stiff or algebraic unknown sheds its interpolation error at once after a crossing. That must
 * not count as crossing back, so the bands of the crossed switches are widened by its effect. */
SC_INTERNAL void sc_widen_crossed_bands(sc_solver *s)
{
    sc_bound_near(s, s->crossing_error, NULL);
    for (int k = 0; k < SC_MODEL(switches); k++) {
        double margin = s->bounds[4 * k + 1] - s->bounds[4 * k];
        if (s->crossed[k] && sc_is_finite(margin)) {
            s->band[2 * k] = sc_min(s->switch_seen[k] - margin, s->band[2 * k]);
            s->band[2 * k + 1] = sc_max(s->switch_seen[k] + margin, s->band[2 * k + 1]);
        }
    }
}
