/* Smoothing a switch that chatters, where no exact sliding motion applies: with coupled switches, a
 * mass matrix, a floor, or a relay that switches ever faster. Its duty cycle then rises linearly
 * from 0 to 1 across a layer around the threshold that is thinner than the tolerance. The layer's
 * edges are located like any crossing, and an implicit method takes long steps inside it.
 *
 * The switch stays smoothed until it is far from the layer, since crossing sharply one way and
 * smoothly the other would feed energy into a relay's oscillation. */
#include "runtime/core/control.h"
#include "runtime/core/warnings.h"
#include "runtime/events/switches.h"
#include "runtime/methods/method.h"

/* A layer reaches this share of the tolerance to either side. It is at least the given share of the
 * size of its inputs, so that rounding leaves the duty cycle five digits. */
#define SC_LAYER_SHARE_OF_TOLERANCE 0.03
#define SC_THINNEST_LAYER (1e5 * DBL_EPSILON)

/* The same for a switch that reads t, as shares of the time elapsed and, for a late start, of t.
 * The second is also the noise that the rounding of t puts in a step's error. */
#define SC_THINNEST_IN_TIME (1e3 * DBL_EPSILON)
#define SC_TIME_NOISE (32 * DBL_EPSILON)

/* Near zero, an entry's tolerance for this purpose is rtol times this share of its scale, or atol.
 */
#define SC_SMALL_BESIDE_SCALE 1e-3

/* The layers at neighbouring integers of a floor must not meet. */
#define SC_WIDEST_FLOOR_LAYER 0.25

/* A switch chatters if it turns back this often in a row, each time within its tolerance and within
 * the given share of the run. Slower crossings are cheap enough to follow one by one. */
#define SC_CHATTERING_REVERSALS 4
#define SC_CHATTERING_GAP 1e-3

/* A layer is fitted anew when the tolerance has changed by this factor, and is given up when the
 * switch is this many times further away than its edge. */
#define SC_REFITTING_FACTOR 10
#define SC_FAR_FROM_LAYER 1e3

/* The lead of a switch that would ring, in radians of that ringing. 2 would damp it critically
 * inside the layer; more is needed for a swing that starts ten layers wide. */
#define SC_LEAD 8

/* Inside a layer, a step may err by this share of it, which is the error of the duty cycle. That
 * error is taken to grow with this power of the step, since a method's order falls on so stiff a
 * term. A step that misses is shortened by at least the factor. */
#define SC_LAYER_ERROR 1e-3
#define SC_LAYER_ERROR_ORDER 4
#define SC_LAYER_SAFETY 0.8

int sc_can_smooth(const sc_solver *s, int k)
{
    return SC_MODEL(switch_layer)[k] && sc_method_can_smooth(s);
}

/* The tolerance that entry i lends to a layer. Its own will not do, since that follows the entry
 * down, and one that slides along zero is only as large as its layer. An algebraic unknown has the
 * rounding error of terms that may be as large as its peak. */
static double sc_layer_tolerance(const sc_solver *s, int i)
{
    const double size = fabs(s->y_new[i]), scale = sc_max(s->peak[i], s->switches.range[i]);
    const double rounded = sc_is_algebraic(s, i) ? sc_max(size, s->peak[i]) : size;
    return sc_max(sc_min(s->atol, SC_SMALL_BESIDE_SCALE * s->rtol * scale) + s->rtol * size,
                  (SC_THINNEST_LAYER * rounded + DBL_EPSILON * scale) /
                      SC_LAYER_SHARE_OF_TOLERANCE);
}

/* Reads the switches' values at y_new, and prepares for sc_switch_tolerance. */
void sc_measure_layers(sc_solver *s)
{
    sc_read_switches(s);
    SC_EACH (i)
        s->switches.point[i] = sc_layer_tolerance(s, i);
    sc_bound_near(s, s->switches.point, NULL);
}

/* An entry that is stuck from the start has no peak. Its scale is how far it would get in the whole
 * run at the speed with which it chatters. That of an algebraic unknown can be all but infinite, at
 * a point of zero slope, so its scale is held to the one that gives it the plain atol. */
static void sc_note_ranges(sc_solver *s)
{
    sc_slope(s, s->t_new, s->y_new, s->switches.slope);
    SC_EACH (i) {
        double range = fabs(s->switches.slope[i] * (s->stop - s->t0));
        if (sc_is_highest(s, i))
            range = sc_min(s->atol / (SC_SMALL_BESIDE_SCALE * s->rtol), range);
        if (s->peak[i] < SC_SMALL_BESIDE_SCALE * s->rtol * range && sc_is_finite(range))
            s->switches.range[i] = sc_max(s->switches.range[i], range);
    }
}

/* How far switch k moves with t alone in the given time, after bounds with no slope. */
static double sc_change_in_time(const sc_solver *s, int k, double time)
{
    return sc_max(fabs(s->switches.bounds[4 * k + 2]), fabs(s->switches.bounds[4 * k + 3])) * time;
}

/* How far the tolerances of y, and the rounding of t, can move switch k. It is 0 for one that is
 * not active. */
double sc_switch_tolerance(const sc_solver *s, int k)
{
    const double time =
        SC_THINNEST_IN_TIME * fabs(s->t_new - s->t0) + SC_TIME_NOISE * fabs(s->t_new);
    const double in_time = sc_change_in_time(s, k, time / SC_LAYER_SHARE_OF_TOLERANCE);
    const double spread = 0.5 * (s->switches.bounds[4 * k + 1] - s->switches.bounds[4 * k]) +
                          (sc_is_finite(in_time) ? in_time : 0);
    return sc_is_finite(spread) ? spread : 0;
}

static double sc_fitting_layer(const sc_solver *s, int k)
{
    const double layer = SC_LAYER_SHARE_OF_TOLERANCE * sc_switch_tolerance(s, k);
    return SC_MODEL(switch_kind)[k] & SC_SWITCH_FLOOR ? sc_min(layer, SC_WIDEST_FLOOR_LAYER)
                                                      : layer;
}

/* A switch that sets off events is not smoothed, since they would then cease to fire. */
void sc_forget_reversals(sc_solver *s)
{
    if (SC_WITH(SLIDING))
        for (int k = 0; k < SC_MODEL(switches); k++)
            s->switches.reversals[k] = 0;
}

/* Called for each step, with the switches' values at some point well inside it or at its end. */
void sc_note_reach(sc_solver *s)
{
    if (SC_WITH(SLIDING))
        for (int k = 0; k < SC_MODEL(switches); k++)
            if (s->switches.reversals[k])
                s->switches.reach[k] =
                    sc_max(s->switches.reach[k], sc_distance_from_threshold(s, k));
}

/* Called when the switches that cross have been marked, and their new modes are in `ahead`. */
void sc_count_reversals(sc_solver *s)
{
    if (!SC_WITH(SLIDING))
        return;
    for (int k = 0, measured = 0; k < SC_MODEL(switches); k++) {
        if (!s->switches.crossed[k] || SC_MODEL(switch_kind)[k] & SC_SWITCH_TIMED)
            continue;
        const int way = s->switches.ahead[k] > sc_modes(s)[k] ? 1 : -1;
        int *count = &s->switches.reversals[k];
        const int is_quick =
            way * *count < 0 && sc_layer(s, k) == 0 &&
            fabs(s->t_new - s->switches.crossed_t[k]) < SC_CHATTERING_GAP * fabs(s->stop - s->t0);
        if (is_quick && !measured++) {
            sc_note_ranges(s);
            sc_measure_layers(s);
        }
        if (!is_quick || !(s->switches.reach[k] <= sc_switch_tolerance(s, k)))
            *count = 0;
        *count = sc_chatters(s, k) ? -*count : way - *count;
        s->switches.crossed_t[k] = s->t_new;
        s->switches.reach[k] = 0;
    }
}

int sc_chatters(const sc_solver *s, int k)
{
    return s->switches.reversals[k] >= SC_CHATTERING_REVERSALS ||
           s->switches.reversals[k] <= -SC_CHATTERING_REVERSALS;
}

/* A kink, as of `min`, chatters on rounding error if sliding holds it at its threshold. The model
 * is continuous there, so its mode may as well hold across a layer. */
void sc_quieten_kink(sc_solver *s, int k)
{
    if (SC_MODEL(switch_kind)[k] & SC_SWITCH_JUMPS || !sc_chatters(s, k) || !s->switches.crossed[k])
        return;
    sc_measure_layers(s);
    s->switches.band[2 * k] = sc_min(s->switches.band[2 * k], -sc_fitting_layer(s, k));
    s->switches.band[2 * k + 1] = sc_max(s->switches.band[2 * k + 1], sc_fitting_layer(s, k));
}

/* With a lead of 1, the rate of the value jumps by as much as the switch changes g''. Inside the
 * layer g is then an oscillator whose squared frequency is that jump over the layer's width. */
static void sc_set_lead(sc_solver *s, int k, double layer)
{
    double *lead = &sc_modes(s)[SC_MODEL(switch_lead)[k]];
    *lead = 1;
    sc_read_rates_on_both_sides(s, k);
    const double jump = s->switches.before[k] - sc_switch_rate(s, k);
    *lead = jump > 0 ? s->direction * SC_LEAD * sqrt(2 * layer / jump) : 0;
    sc_read_switches(s);
}

static void sc_set_layer(sc_solver *s, int k, double layer)
{
    if (SC_MODEL(switch_lead)[k])
        sc_set_lead(s, k, layer);
    s->switches.layers += (layer > 0) - (sc_layer(s, k) > 0);
    *sc_sliding_flag(s, k) = layer;
    s->switches.reversals[k] = s->switches.crossed[k] = 0;
    s->switches.seen[k] = s->switches.value[k];
    sc_set_mode(s, k, sc_natural_mode(s, k, s->switches.value[k]));
    s->h = 0;
}

/* Smooths switch k, if it is sharp and the method allows. Returns whether it is smoothed now. The
 * rates by which others of its group were sliding no longer hold, so they are smoothed too. */
int sc_smooth(sc_solver *s, int k)
{
    if (!SC_WITH(SLIDING) || !sc_can_smooth(s, k))
        return 0;
    for (int j = 0; j < SC_MODEL(switches); j++) {
        if (!SC_MODEL(switch_layer)[j] || SC_MODEL(switch_group)[j] != SC_MODEL(switch_group)[k] ||
            sc_layer(s, j) > 0 || (j != k && *sc_sliding_flag(s, j) == 0))
            continue;
        *sc_sliding_flag(s, j) = 0;
        sc_measure_layers(s);
        sc_set_layer(s, j, sc_fitting_layer(s, j));
        s->stats.smoothings++;
        sc_warn(s, SC_SMOOTHED_SWITCH, s->t_new, j, 2 * sc_layer(s, j));
    }
    sc_choose_method(s);
    return sc_layer(s, k) > 0;
}

/* An algebraic loop such as y = sign(u - y) may have no solution in any modes, which then go round
 * in a circle as the equations are solved. This follows that from y_new, and puts the switches that
 * keep changing inside layers. Returns whether there were any. */
int sc_smooth_algebraic_loop(sc_solver *s)
{
    if (!SC_WITH(SLIDING) || SC_MODEL(switches) == 0)
        return 0;
    int found = 0;
    sc_forget_reversals(s);
    for (int round = 0; round < 2 * SC_CHATTERING_REVERSALS && sc_make_consistent(s); round++) {
        memcpy(s->switches.ahead, sc_modes(s), (size_t)SC_MODEL(switches) * sizeof(double));
        sc_update_modes(s);
        for (int k = 0; k < SC_MODEL(switches); k++)
            s->switches.reversals[k] += s->switches.ahead[k] != sc_modes(s)[k];
    }
    for (int k = 0; k < SC_MODEL(switches); k++) {
        const double between = 0.5 * (s->switches.ahead[k] + sc_modes(s)[k]);
        if (sc_chatters(s, k) && sc_smooth(s, k)) {
            sc_set_mode(s, k,
                        SC_MODEL(switch_kind)[k] & SC_SWITCH_FLOOR ? floor(between) + 0.5 : 0);
            found = 1;
        }
    }
    sc_forget_reversals(s);
    return found;
}

/* The layer that a smoothed switch should have now, after sc_measure_layers. */
static double sc_next_layer(const sc_solver *s, int k)
{
    const double layer = sc_layer(s, k), fitting = sc_fitting_layer(s, k);
    if (layer == 0 || sc_distance_from_threshold(s, k) > SC_FAR_FROM_LAYER * layer)
        return 0;
    return fitting > SC_REFITTING_FACTOR * layer || layer > SC_REFITTING_FACTOR * fitting ? fitting
                                                                                          : layer;
}

/* Whether the solver should restart at the end of this step, to change a layer. */
int sc_layers_need_refitting(sc_solver *s)
{
    if (!SC_WITH(SLIDING) || !sc_has_layers(s))
        return 0;
    sc_measure_layers(s);
    for (int k = 0; k < SC_MODEL(switches); k++)
        s->switches.refitting |= sc_next_layer(s, k) != sc_layer(s, k);
    return s->switches.refitting;
}

/* Returns whether the layer has changed. That upsets the duty cycle for an instant, so it waits for
 * a restart of its own, at which no output is likely to be asked for. */
int sc_refit_layer(sc_solver *s, int k)
{
    sc_measure_layers(s);
    const double layer = sc_next_layer(s, k);
    if (layer == sc_layer(s, k) || (layer > 0 && !s->switches.refitting))
        return 0;
    sc_set_layer(s, k, layer);
    return 1;
}

/* The tolerances of y allow an error of many layers, which would leave the duty cycle, and with it
 * the outputs and the time of leaving, to chance. So the step's error in each smoothed switch is
 * compared with its layer, or with its distance if it is outside. That is also all that is asked of
 * an entry which slides along zero. */
int sc_check_layers(sc_solver *s)
{
    if (!SC_WITH(SLIDING) || !sc_has_layers(s) || s->degree == 1)
        return SC_OK;
    for (int w = 0; w < SC_MODEL(switch_input_count); w++) {
        const int i = SC_MODEL(switch_inputs)[w];
        if (fabs(s->y_new[i]) <= sc_layer_tolerance(s, i))
            sc_keep_tolerance(s, i, sc_layer_tolerance(s, i));
    }
    double worst = 0, allowed = SC_LAYER_ERROR;
    SC_EACH (i)
        s->switches.point[i] = s->y_new[i] + s->error[i];
    SC_MODEL(switch_values)(s->t_new, s->switches.point, s->q, s->switches.before);
    sc_read_switches(s);
    sc_bound_near(s, NULL, NULL);
    for (int k = 0; k < SC_MODEL(switches); k++) {
        if (sc_layer(s, k) == 0)
            continue;
        const double distance = sc_is_inside_layer(s, k) ? 0 : sc_distance_from_threshold(s, k);
        const double error = fabs(s->switches.before[k] - s->switches.value[k]);
        worst = sc_max(worst, error / sc_max(sc_layer(s, k), distance));
        /* The noise in one duty cycle passes to the others. */
        allowed = sc_max(allowed,
                         sc_change_in_time(s, k, SC_TIME_NOISE * fabs(s->t_new)) / sc_layer(s, k));
    }
    worst /= allowed;
    const double factor = SC_LAYER_SAFETY * sc_step_gain(worst * worst, SC_LAYER_ERROR_ORDER);
    s->h = s->direction * sc_min(fabs(s->h), sc_max(factor, SC_LEAST_FACTOR) * fabs(s->h_taken));
    return worst > 1 ? SC_STEP_TOO_SMALL : SC_OK;
}
