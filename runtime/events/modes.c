/* The modes of the switches, and the bands in which they hold. A band is normally one side of zero,
 * or one unit for a floor. Just after a crossing it is widened, so that the errors with which the
 * crossing was located do not count as crossing back. */
#include "runtime/events/switches.h"
#include "runtime/history/history.h"

/* Solving the algebraic equations may move an unknown by about its tolerance. A switch that is
 * within this many tolerances of where it crossed has not jumped. */
#define SC_SETTLING_TOLERANCES 10

/* The band of a smoothed switch is widened by at most this share of its layer, since its duty cycle
 * runs on past 0 or 1 by as much. */
#define SC_MOST_OVERRUN 1e-3

/* The mode that a value calls for. Inside a layer it lies halfway between those of the sides. */
double sc_natural_mode(const sc_solver *s, int k, double value)
{
    const double layer = sc_layer(s, k);
    if (!(SC_MODEL(switch_kind)[k] & SC_SWITCH_FLOOR))
        return fabs(value) <= layer ? 0 : sc_sign(value);
    if (SC_WITH(SLIDING) && layer > 0 && fabs(value - round(value)) <= layer)
        return round(value) - 0.5;
    return floor(value);
}

static double sc_threshold(sc_solver *s, int k, int upper)
{
    const double mode = sc_modes(s)[k], outward = upper ? sc_layer(s, k) : -sc_layer(s, k);
    if (SC_MODEL(switch_kind)[k] & SC_SWITCH_FLOOR)
        return mode == floor(mode) ? mode + upper - outward : mode + 0.5 + outward;
    if (mode == 0)
        return outward;
    return (mode > 0) == upper ? mode * HUGE_VAL : -outward;
}

static double sc_most_widening(const sc_solver *s, int k)
{
    return sc_layer(s, k) > 0 ? SC_MOST_OVERRUN * sc_layer(s, k) : HUGE_VAL;
}

/* The band is made to include the value last seen, which may lie a rounding error short of the
 * threshold that it is crossing. */
void sc_set_mode(sc_solver *s, int k, double mode)
{
    sc_modes(s)[k] = mode;
    s->switches.band[2 * k] = sc_min(s->switches.seen[k], sc_threshold(s, k, 0));
    s->switches.band[2 * k + 1] = sc_max(s->switches.seen[k], sc_threshold(s, k, 1));
}

/* A band that was widened goes back to its thresholds once the value is well clear of them. */
void sc_narrow_bands(sc_solver *s)
{
    if (!SC_WITH(SWITCHES) || SC_MODEL(switch_input_count) == 0 || s->switches.crossing_due)
        return;
    for (int k = 0; k < SC_MODEL(switches); k++) {
        for (int upper = 0; upper < 2; upper++) {
            double threshold = sc_threshold(s, k, upper), *edge = &s->switches.band[2 * k + upper];
            if (*edge != threshold && (threshold - s->switches.value[k]) / (*edge - threshold) > 1)
                *edge = threshold;
        }
    }
}

int sc_leaves_band(const sc_solver *s, int k, double value)
{
    return value < s->switches.band[2 * k] || value > s->switches.band[2 * k + 1];
}

double sc_distance_from_threshold(const sc_solver *s, int k)
{
    const double value = s->switches.value[k];
    return fabs(SC_MODEL(switch_kind)[k] & SC_SWITCH_FLOOR ? value - round(value) : value);
}

void sc_read_switches(sc_solver *s)
{
    SC_MODEL(switch_values)(s->t_new, s->y_new, s->q, s->switches.value);
}

/* The root of an algebraic loop may lie on the edge of a layer, but for rounding. */
static int sc_is_just_outside_layer(sc_solver *s, int k)
{
    const double value = s->switches.value[k], margin = sc_most_widening(s, k);
    return sc_is_inside_layer(s, k) && value >= sc_threshold(s, k, 0) - margin &&
           value <= sc_threshold(s, k, 1) + margin;
}

/* Gives each switch whose value has jumped the mode of its new value. One switch may read
 * another's mode, so this repeats until none changes. Returns whether any did. */
int sc_update_modes_at(sc_solver *s, const double *y)
{
    int pass = 0;
    for (int changed = 1; changed && pass <= SC_MODEL(switches) + 1; pass++) {
        changed = 0;
        if (SC_WITH(DELAYS) && sc_has_delays(s))
            changed = sc_follow_lags(s, y);
        SC_MODEL(switch_values)(s->t_new, y, s->q, s->switches.value);
        for (int k = 0; k < SC_MODEL(switches); k++) {
            if (s->switches.value[k] == s->switches.seen[k] ||
                SC_MODEL(switch_kind)[k] & SC_SWITCH_FLAG)
                continue;
            s->switches.seen[k] = s->switches.value[k];
            s->switches.crossed[k] = 0;
            double mode = sc_natural_mode(s, k, s->switches.value[k]);
            if (SC_WITH(SLIDING) && sc_is_just_outside_layer(s, k))
                mode = sc_modes(s)[k];
            changed |= mode != sc_modes(s)[k] && mode == mode;
            sc_set_mode(s, k, mode);
        }
    }
    return pass > 1;
}

int sc_update_modes(sc_solver *s)
{
    if (!SC_WITH(SWITCHES))
        return 0;
    return sc_update_modes_at(s, s->y_new);
}

/* Bounds the switches over the box y_new +- `radius`, moving at `slope`. Either may be null. */
void sc_bound_near(sc_solver *s, const double *radius, const double *slope)
{
    const int n = SC_MODEL(lu_n);
    for (int i = 0; i < n; i++) {
        double margin = radius ? radius[i] : 0;
        s->switches.box[2 * i] = s->y_new[i] - margin;
        s->switches.box[2 * i + 1] = s->y_new[i] + margin;
        s->switches.box[2 * (n + i)] = s->switches.box[2 * (n + i) + 1] = slope ? slope[i] : 0;
    }
    s->switches.box[4 * n] = s->switches.box[4 * n + 1] = s->t_new;
    SC_MODEL(switch_bounds)(s->t_new, s->switches.box, s->q, s->switches.bounds);
}

void sc_read_rates(sc_solver *s)
{
    sc_slope(s, s->t_new, s->y_new, s->switches.slope);
    sc_bound_near(s, NULL, s->switches.slope);
}

/* Keeps the rates, to be compared with those after a change. */
void sc_remember_rates(sc_solver *s)
{
    sc_read_rates(s);
    for (int k = 0; k < SC_MODEL(switches); k++)
        s->switches.before[k] = sc_switch_rate(s, k);
}

/* Leaves the switches' rates below switch k in `before`, and those above it for sc_switch_rate. */
void sc_read_rates_on_both_sides(sc_solver *s, int k)
{
    const double mode = sc_modes(s)[k], level = round(s->switches.value[k]);
    const int is_floor = SC_MODEL(switch_kind)[k] & SC_SWITCH_FLOOR;
    sc_modes(s)[k] = is_floor ? level - 1 : -1;
    sc_remember_rates(s);
    sc_modes(s)[k] = is_floor ? level : 1;
    sc_read_rates(s);
    sc_modes(s)[k] = mode;
}

/* Solving the algebraic equations moves a switch that has just crossed. While it is still at its
 * threshold to within the tolerance, that is no jump back. */
void sc_keep_crossed_modes(sc_solver *s)
{
    if (!SC_WITH(SWITCHES))
        return;
    sc_read_switches(s);
    SC_EACH (i)
        s->switches.point[i] = SC_SETTLING_TOLERANCES * sc_tolerance(s, s->y_new[i]);
    sc_bound_near(s, s->switches.point, NULL);
    for (int k = 0; k < SC_MODEL(switches); k++) {
        double seen = s->switches.seen[k];
        if (s->switches.crossed[k] && s->switches.bounds[4 * k] <= seen &&
            seen <= s->switches.bounds[4 * k + 1] &&
            fabs(s->switches.value[k] - seen) <= sc_most_widening(s, k)) {
            s->switches.seen[k] = s->switches.value[k];
            sc_set_mode(s, k, sc_modes(s)[k]);
        }
    }
}

/* A stiff or algebraic unknown loses its interpolation error in the first instant after a crossing.
 * That must not count as crossing back, so the bands of the crossed switches are widened by its
 * effect. */
void sc_widen_crossed_bands(sc_solver *s)
{
    if (!SC_WITH(SWITCHES))
        return;
    sc_bound_near(s, s->switches.crossing_error, NULL);
    for (int k = 0; k < SC_MODEL(switches); k++) {
        double margin = s->switches.bounds[4 * k + 1] - s->switches.bounds[4 * k];
        if (s->switches.crossed[k] && sc_is_finite(margin)) {
            margin = sc_min(margin, sc_most_widening(s, k));
            s->switches.band[2 * k] = sc_min(s->switches.seen[k] - margin, s->switches.band[2 * k]);
            s->switches.band[2 * k + 1] =
                sc_max(s->switches.seen[k] + margin, s->switches.band[2 * k + 1]);
        }
    }
}

/* At a restart from new values. Since NaN equals nothing, the next update sets every mode. */
void sc_forget_modes(sc_solver *s)
{
    if (!SC_WITH(SWITCHES))
        return;
    for (int k = 0; k < SC_MODEL(switches); k++) {
        s->switches.seen[k] = SC_MODEL(switch_kind)[k] & SC_SWITCH_FLAG ? 0 : NAN;
        s->switches.crossed[k] = 0;
        sc_set_mode(s, k, 0);
    }
    if (SC_WITH(SLIDING)) {
        s->switches.layers = s->switches.refitting = 0;
        SC_EACH (i)
            s->switches.range[i] = 0;
    }
    sc_forget_reversals(s);
    s->switches.window_crossings = 0;
    s->switches.window_start = s->t_new;
}

/* At the end of any restart. Fails the run if a switch's value is not a number. */
int sc_resume_switches(sc_solver *s)
{
    if (!SC_WITH(SWITCHES))
        return SC_OK;
    s->switches.have_horizon = s->switches.crossing_due = 0;
    if (SC_WITH(SLIDING))
        s->switches.refitting = 0;
    for (int k = 0; k < SC_MODEL(switches); k++) {
        if (s->switches.seen[k] != s->switches.seen[k]) {
            sc_fail(s, SC_NOT_FINITE, -1);
            s->failed_line = SC_MODEL(switch_line)[k];
            return SC_NOT_FINITE;
        }
    }
    return SC_OK;
}
