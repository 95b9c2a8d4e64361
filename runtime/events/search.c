/* Finding the first place where a switch leaves its band. Switches of time alone are searched ahead
 * of the steps, over t; the others within each step, over theta on its polynomial. The search
 * halves a stretch until interval bounds show each switch to stay inside its band or to be
 * monotonic there, so a crossing that is soon undone is found as surely as any other. */
#include "runtime/events/switches.h"
#include "runtime/methods/method.h"

/* The most tolerances by which the point of a crossing is taken to be in error. */
#define SC_MOST_CROSSING_ERROR 20

/* Bounds cannot decide about a switch that stays very close to its threshold. After this many
 * halvings in one search, the rest only samples points: so many in a step, or in the rest of the
 * run. A search over time that has covered at least the given share stops there instead, and is
 * taken up later. */
#define SC_MOST_HALVINGS 200
#define SC_SAMPLES_IN_STEP 16
#define SC_SAMPLES_IN_RUN 4096
#define SC_LEAST_SEARCHED 1e-9

/* A layer is too thin for bounds to show that a switch stays inside it. The value there is the duty
 * cycle, which the step has resolved, so it is sampled at intervals of this share of the step. */
#define SC_SAMPLING_IN_LAYER 0.125

/* A stretch is not halved below these lengths: a few spacings of t, or this share of a step. */
#define SC_FINEST_TIME (4 * DBL_EPSILON)
#define SC_FINEST_THETA 1e-9

/* At least every third iteration halves the bracket, so this many close it to adjacent doubles. */
#define SC_BRACKET_ITERATIONS 400

/* Crossings that differ only by rounding error are taken together, by reading the switches a little
 * further on. Past a horizon that is a few spacings of t. Within a step it is a few spacings too,
 * but between the two shares of the step. */
#define SC_PAST_HORIZON (8 * DBL_EPSILON)
#define SC_PAST_CROSSING (16 * DBL_EPSILON)
#define SC_LEAST_PAST_CROSSING 1e-12
#define SC_MOST_PAST_CROSSING 1e-6

/* A horizon nearer than this share of the run, as one just after t = 0 can be, is reached with no
 * step, since a method's 1/h would overflow. */
#define SC_NEGLIGIBLE_TIME 1e-100

typedef struct {
    int timed;            /* SC_SWITCH_TIMED or 0 */
    double before, after; /* the bracket, in t or in theta */
} sc_search;

static int sc_is_searched(const sc_solver *s, const sc_search *search, int k)
{
    return (SC_MODEL(switch_kind)[k] & (SC_SWITCH_TIMED | SC_SWITCH_FLAG)) == search->timed;
}

/* Bounds on entry i and its rate for theta in [a, b], from the Taylor series at the middle. */
static void sc_bound_entry(sc_solver *s, int i, double a, double b)
{
    double c[SC_MAX_DEGREE + 1] = {0}, middle = 0.5 * (a + b), radius = 0.5 * (b - a);
    for (int power = 0; power <= s->degree; power++)
        c[power] = sc_vector(s, s->polynomial, power)[i];
    for (int first = 0; first < s->degree; first++)
        for (int power = s->degree - 1; power >= first; power--)
            c[power] += middle * c[power + 1];
    double spread = 0.0, slope_spread = 0.0;
    for (int power = s->degree; power > 1; power--) {
        spread = (spread + fabs(c[power])) * radius;
        slope_spread = (slope_spread + (double)power * fabs(c[power])) * radius;
    }
    spread = (spread + fabs(c[1])) * radius;
    double *value = &s->switches.box[2 * i], *rate = &s->switches.box[2 * (SC_MODEL(lu_n) + i)];
    value[0] = c[0] - spread;
    value[1] = c[0] + spread;
    rate[0] = c[1] / s->h_taken - slope_spread / fabs(s->h_taken);
    rate[1] = c[1] / s->h_taken + slope_spread / fabs(s->h_taken);
}

/* Whether the switches' values at b are all that needs looking at in [a, b]. */
static int sc_is_settled(sc_solver *s, const sc_search *search, double a, double b)
{
    const int is_short = fabs(b - a) <= SC_SAMPLING_IN_LAYER;
    if (!search->timed) {
        for (int w = 0; w < SC_MODEL(switch_input_count); w++)
            sc_bound_entry(s, SC_MODEL(switch_inputs)[w], a, b);
        a = sc_time_at(s, a);
        b = sc_time_at(s, b);
    }
    s->switches.box[4 * SC_MODEL(lu_n)] = sc_min(a, b);
    s->switches.box[4 * SC_MODEL(lu_n) + 1] = sc_max(a, b);
    SC_MODEL(switch_bounds)(a, s->switches.box, s->q, s->switches.bounds);
    for (int k = 0; k < SC_MODEL(switches); k++) {
        const double *bound = &s->switches.bounds[4 * k];
        int inside = bound[0] >= s->switches.band[2 * k] && bound[1] <= s->switches.band[2 * k + 1];
        int monotonic = sc_is_finite(bound[1] - bound[0]) && (bound[2] >= 0 || bound[3] <= 0);
        int is_sampled = is_short && sc_is_inside_layer(s, k);
        if (sc_is_searched(s, search, k) && !inside && !monotonic && !is_sampled)
            return 0;
    }
    return 1;
}

static void sc_values_at(sc_solver *s, const sc_search *search, double x)
{
    if (search->timed) {
        SC_MODEL(switch_values)(x, s->y_old, s->q, s->switches.value);
        return;
    }
    sc_point_at(s, x, s->switches.point);
    SC_MODEL(switch_values)(sc_time_at(s, x), s->switches.point, s->q, s->switches.value);
}

/* A switch that is outside its band at x, `preferred` if that is one; or -1. A value that has
 * ceased to be a number counts, so that the run fails there. */
static int sc_outside_at(sc_solver *s, const sc_search *search, double x, int preferred)
{
    int found = -1;
    sc_values_at(s, search, x);
    for (int k = 0; k < SC_MODEL(switches); k++) {
        double value = s->switches.value[k];
        if (sc_is_searched(s, search, k) && (sc_leaves_band(s, k, value) || value != value) &&
            (found < 0 || k == preferred))
            found = k;
    }
    return found;
}

static double sc_next_point(const sc_search *search, double from, double towards)
{
    return search->timed ? nextafter(from, towards)
                         : from + copysign(2 * DBL_EPSILON, towards - from);
}

/* Closes the bracket on switch k, by the Illinois variant of the secant rule, and by bisection
 * whenever that gains too little. Returns the switch that crosses first. */
static int sc_close_bracket(sc_solver *s, sc_search *search, int k)
{
    double edge = 0, at_before = 0, at_after = 0, width = HUGE_VAL;
    for (int iteration = 0, tracked = -1, last_side = 0; iteration < SC_BRACKET_ITERATIONS;
         iteration++) {
        double a = search->before, b = search->after;
        double first = sc_next_point(search, a, b), last = sc_next_point(search, b, a);
        if ((b - a) * (b - first) <= 0 && !(search->timed && first != b))
            break;
        if (tracked != k) {
            edge = s->switches.band[2 * k + (s->switches.value[k] > s->switches.band[2 * k + 1])];
            at_after = s->switches.value[k] - edge;
            sc_values_at(s, search, a);
            at_before = s->switches.value[k] - edge;
            tracked = k;
        }
        double x = a + (b - a) * (at_before / (at_before - at_after));
        if (iteration % 3 == 2 && fabs(b - a) > 0.5 * width)
            x = 0.5 * (a + b);
        width = iteration % 3 == 2 ? fabs(b - a) : width;
        x = x == x ? x : 0.5 * (a + b);
        x = sc_max(sc_min(first, last), sc_min(x, sc_max(first, last)));

        int outside = sc_outside_at(s, search, x, k), side = outside >= 0 ? 1 : -1;
        *(side > 0 ? &search->after : &search->before) = x;
        *(side > 0 ? &at_after : &at_before) = s->switches.value[k] - edge;
        if (side == last_side)
            *(side > 0 ? &at_before : &at_after) *= 0.5;
        last_side = side;
        k = outside >= 0 ? outside : k;
    }
    return k;
}

/* Searches from `before` to `end`. Returns the switch that crosses between `before` and `after`,
 * or -1 if none does up to `before`. A search over time may give up short of the end. */
static int sc_search_to(sc_solver *s, sc_search *search, double end)
{
    const double start = search->before;
    double width = end - start;
    for (int halvings = 0; search->before != end;) {
        double a = search->before, b = fabs(width) < fabs(end - a) ? a + width : end;
        double finest = search->timed ? SC_FINEST_TIME * fabs(a) : SC_FINEST_THETA;
        if (halvings < SC_MOST_HALVINGS && fabs(b - a) > finest &&
            !sc_is_settled(s, search, a, b)) {
            width = 0.5 * (b - a);
            if (++halvings < SC_MOST_HALVINGS)
                continue;
            if (search->timed && fabs(a - start) > SC_LEAST_SEARCHED * fabs(end - start))
                return -1;
        }
        if (halvings >= SC_MOST_HALVINGS) {
            width = (end - start) / (search->timed ? SC_SAMPLES_IN_RUN : SC_SAMPLES_IN_STEP);
            b = fabs(width) < fabs(end - a) && a + width != a ? a + width : end;
        }
        search->after = b;
        int k = sc_outside_at(s, search, b, -1);
        if (k >= 0)
            return sc_close_bracket(s, search, k);
        search->before = b;
        width *= 2;
    }
    return -1;
}

/* The stop, or the next firing on the agenda if that comes before it by more than rounding. */
static double sc_next_known_time(sc_solver *s)
{
    if (!SC_WITH(AGENDA))
        return s->stop;
    const double next = sc_next_on_agenda(s);
    if (!(s->direction * (s->stop - next) > sc_time_slack(s, s->stop) / 2))
        return s->stop;
    return sc_has_come(s, next) ? s->t_old : next;
}

/* The caller's next change starts the search again, so it need go only a little beyond that. */
static double sc_worth_searching(const sc_solver *s, double end)
{
    const double near = s->t_old + 2 * (s->caller.t - s->t_old);
    return s->caller.is_awaited && near != s->t_old && s->direction * (end - near) > 0 ? near : end;
}

/* The time that the next step must not pass. */
double sc_find_horizon(sc_solver *s)
{
    if (!SC_WITH(SWITCHES) || SC_MODEL(switches) == 0)
        return s->stop;
    if (s->switches.have_horizon)
        return s->switches.horizon;
    sc_search search = {SC_SWITCH_TIMED, s->t_old, s->t_old};
    const double end = sc_next_known_time(s);
    int k =
        SC_MODEL(timed_switches) > 0 ? sc_search_to(s, &search, sc_worth_searching(s, end)) : -1;
    s->switches.have_horizon = 1;
    s->switches.horizon = s->switches.past_horizon =
        SC_MODEL(timed_switches) > 0 ? search.before : end;
    if (s->switches.horizon == end)
        s->switches.past_horizon += s->direction * SC_PAST_HORIZON * fabs(end);
    if (k >= 0) {
        /* A switch at t = 5 belongs at 5, not at the next number up. */
        sc_values_at(s, &search, search.before);
        if (s->switches.value[k] != s->switches.band[2 * k] &&
            s->switches.value[k] != s->switches.band[2 * k + 1])
            s->switches.horizon = search.after;
        s->switches.past_horizon =
            search.after + s->direction * SC_PAST_HORIZON * fabs(search.after);
    }
    return s->switches.horizon;
}

/* Cuts the step short just past its first crossing, if it has one. */
static int sc_find_crossing(sc_solver *s)
{
    sc_search search = {0, 0, 0};
    if (SC_MODEL(switch_input_count) == 0)
        return 0;
    if (SC_WITH(NOISE) && sc_has_noise(s)) { /* its step has been split down to any crossing */
        SC_EACH (i)
            s->switches.crossing_error[i] = 0;
        return sc_outside_at(s, &search, 1, -1) >= 0;
    }
    sc_need_polynomial(s);
    const int has_estimate = s->degree != 1 && sc_has_trait(s->active, SC_STIFF) &&
                             !(s->fixed_steps && sc_has_trait(s->active, SC_FORMULA));
    /* The end of the step may be wild, where the modes no longer hold, and its error with it. */
    SC_EACH (i)
        s->switches.crossing_error[i] =
            has_estimate ? sc_min(2 * fabs(s->error[i]),
                                  SC_MOST_CROSSING_ERROR * sc_tolerance(s, s->peak[i]) +
                                      sc_entry_floor(s, i))
                         : 0;
    if (sc_search_to(s, &search, 1) < 0)
        return 0;
    sc_point_at(s, search.after, s->switches.point);
    sc_copy(s, s->y_new, s->switches.point);
    s->t_new = sc_time_at(s, search.after);
    s->theta_end = search.after;
    return 1;
}

/* Notes where each switch is heading at the end of the step, which is a crossing if `found` and
 * otherwise the horizon. */
static void sc_look_ahead(sc_solver *s, int found)
{
    const int moved = s->h_taken != 0 && SC_MODEL(switch_input_count) > 0;
    double t = s->t_new == s->switches.horizon ? s->switches.past_horizon : s->t_new;
    SC_MODEL(switch_values)(t, s->y_new, s->q, s->switches.ahead);
    if (s->t_new == s->stop) {
        /* A switch that is exactly at its threshold there, as in t > t_end, has not passed it. */
        sc_read_switches(s);
        for (int k = 0; k < SC_MODEL(switches); k++)
            if (sc_distance_from_threshold(s, k) == 0 &&
                !sc_leaves_band(s, k, s->switches.value[k]))
                s->switches.ahead[k] = s->switches.value[k];
    }
    if (!moved || s->t_new == s->stop)
        return;
    double margin = SC_LEAST_PAST_CROSSING +
                    sc_min(SC_MOST_PAST_CROSSING, SC_PAST_CROSSING * fabs(s->t_new / s->h_taken));
    sc_search search = {0, 0, 0};
    sc_values_at(s, &search, s->theta_end + margin);
    for (int k = 0; k < SC_MODEL(switches); k++)
        if ((found || sc_is_searched(s, &search, k)) && !sc_leaves_band(s, k, s->switches.ahead[k]))
            s->switches.ahead[k] = s->switches.value[k];
}

void sc_cut_at_crossing(sc_solver *s)
{
    if (!SC_WITH(SWITCHES) || SC_MODEL(switches) == 0)
        return;
    const int found = sc_find_crossing(s);
    if (SC_WITH(SLIDING) && found)
        sc_values_at(s, &(sc_search){0, 0, 0}, 0.5 * s->theta_end);
    sc_note_reach(s);
    s->switches.crossing_due =
        found || s->t_new == s->switches.horizon || sc_layers_need_refitting(s);
    if (s->switches.crossing_due)
        sc_look_ahead(s, found);
}

/* If the horizon is here already, makes a step of no length to it. Returns whether it did. */
int sc_arrive_at_horizon(sc_solver *s, double horizon)
{
    if (!SC_WITH(SWITCHES) || SC_MODEL(switches) == 0)
        return 0;
    if (horizon != s->t_old &&
        !(fabs(horizon - s->t_old) < SC_NEGLIGIBLE_TIME * fabs(s->stop - s->t0)))
        return 0;
    s->h_taken = 0;
    s->t_new = horizon;
    s->switches.crossing_due = 1;
    sc_look_ahead(s, 0);
    return 1;
}
