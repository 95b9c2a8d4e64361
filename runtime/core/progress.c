/* Telling that a run is getting nowhere, so that it fails with a reason instead of hanging.
 *
 * Steps too short to show in t are allowed, so that a layer of any thinness can be passed. There is
 * therefore no least step size. Instead a run fails when too many attempts in a row leave t where
 * it was, or when its pace over many steps shows that it could never reach the end. */
#include "runtime/core/control.h"
#include "runtime/dae/dae.h"
#include "runtime/methods/method.h"
#include "runtime/wavelets/wavelets.h"

/* Attempts that do not move t are counted with these weights, up to the limit. An accepted step
 * that moves y is real work inside a layer. One that does not, or a rejection by a safeguard, is
 * not. */
#define SC_MOST_STALLING 60000
#define SC_WEIGHT_OF_USEFUL_STEP 1
#define SC_WEIGHT_OF_REJECTION 10
#define SC_WEIGHT_OF_FRUITLESS_ATTEMPT 100

/* A step has moved y if the square norm of its change exceeds this: a thousandth of the tolerance.
 */
#define SC_LEAST_USEFUL_CHANGE 1e-6

/* Below this size a step is about to underflow. */
#define SC_UNDERFLOWING_STEP 1e-300

/* Beside the time elapsed, a step longer than the first is a normal one, which clears the count.
 * Against an obstacle, one shorter than the second is stalling although t still moves. */
#define SC_NORMAL_STEP 1e-8
#define SC_STEP_AGAINST_OBSTACLE 1e-10

/* A stalled solution that has grown by this factor is reported as blowing up. */
#define SC_BLOW_UP_FACTOR 1e15

/* The pace is judged once in this many steps. A run is given up if it would need more steps than
 * the limit at that pace, unless the pace has just risen by the factor and so may rise further. */
#define SC_PROGRESS_WINDOW 262144
#define SC_HOPELESS_STEPS 1e10
#define SC_QUICKENING 1.5

/* The factor by which a run that would fail loosens an entry's own tolerance. */
#define SC_LAST_LOOSENING 1e4

/* Called at the start of a run, when y_new holds the initial values. */
void sc_reset_progress(sc_solver *s)
{
    s->progress.obstacle = SC_STEP_TOO_SMALL;
    s->progress.window_start = s->t0;
    s->progress.last_window_length = s->progress.initial_size = 0;
    SC_EACH (i)
        s->progress.initial_size = sc_max(s->progress.initial_size, fabs(s->y_new[i]));
}

/* The entry of `x` that is largest beside the tolerance of y, or the first that is NaN. */
static int sc_worst_entry(const sc_solver *s, const double *x)
{
    int worst = 0;
    double most = 0;
    for (int i = 0; i < SC_MODEL(controlled) && sc_is_finite(most); i++) {
        double size = fabs(x[i]) / sc_entry_tolerance(s, i, s->y_old[i]);
        if (!(size <= most)) {
            worst = i;
            most = size;
        }
    }
    return worst;
}

/* Ends a run that cannot take a step, with the most telling reason. */
int sc_fail_stalled(sc_solver *s)
{
    const double huge = SC_BLOW_UP_FACTOR * sc_max(1, s->progress.initial_size);
    int largest = 0;
    for (int i = 0; i < SC_MODEL(controlled); i++)
        if (fabs(s->y_old[i]) > fabs(s->y_old[largest]))
            largest = i;
    if (fabs(s->y_old[largest]) > huge) {
        /* A hidden derivative blows up faster than its unknown, which is the one to name. */
        int first = 0;
        while (first < largest && fabs(s->y_old[first]) <= huge)
            first++;
        return sc_fail(s, SC_BLOW_UP, largest < SC_MODEL(columns) ? largest : first);
    }
    if (s->progress.obstacle != SC_STEP_TOO_SMALL)
        return sc_fail(s, s->progress.obstacle, s->culprit);
    sc_slope(s, s->t_old, s->y_old, s->core.slope);
    return sc_fail(s, SC_STEP_TOO_SMALL, sc_worst_entry(s, s->core.slope));
}

/* The last resort of a run that has stalled or crawls. An entry that is held to its own scale may
 * be tinier than some noise in f that no probe has found, such as the first jump of log(1 + x).
 * This moves its tolerance towards the plain atol, and takes back the failure. Returns whether it
 * did. */
int sc_loosen_past_failure(sc_solver *s)
{
    if (!SC_WITH(OWN_ATOL) || !SC_MODEL(has_own_atol) || s->fixed_steps ||
        (s->status != SC_STEP_TOO_SMALL && s->status != SC_TOO_SLOW))
        return 0;
    const int i = sc_worst_entry(s, s->error);
    const double own = sc_entry_atol(s, i);
    if (!(2 * own < s->atol && s->rtol * fabs(s->y_old[i]) < s->atol))
        return 0;
    sc_keep_tolerance(
        s, i, sc_min(s->atol, SC_LAST_LOOSENING * sc_max(own, SC_YOUNG_ATOL_SHARE * s->atol)));
    if (!(sc_entry_atol(s, i) > own))
        return 0;
    s->t_new = s->t_old;
    sc_copy(s, s->y_new, s->y_old);
    s->h = 0;
    s->stats.error_floors++;
    sc_fail(s, SC_OK, -1);
    return 1;
}

/* Counts an attempt that brought t no further, and fails the run if there have been too many. */
static int sc_count_stalling(sc_solver *s, int weight)
{
    s->progress.stalling += weight;
    return s->progress.stalling > SC_MOST_STALLING || fabs(s->h) < SC_UNDERFLOWING_STEP
               ? sc_fail_stalled(s)
               : SC_OK;
}

/* Returns SC_OK if a shorter step is worth trying. */
int sc_note_rejection(sc_solver *s)
{
    if (s->fixed_steps)
        return sc_fail_stalled(s);
    const int obstructed = s->progress.obstacle != SC_STEP_TOO_SMALL;
    if ((obstructed && fabs(s->h) < SC_STEP_AGAINST_OBSTACLE * fabs(s->t_old - s->t0)) ||
        sc_is_below_resolution(s, s->h) || fabs(s->h) < SC_UNDERFLOWING_STEP)
        return sc_count_stalling(s, obstructed ? SC_WEIGHT_OF_FRUITLESS_ATTEMPT
                                               : SC_WEIGHT_OF_REJECTION);
    return SC_OK;
}

static int sc_note_step_below_resolution(sc_solver *s)
{
    double *change = s->core.point;
    s->t_carry += s->theta_end * s->h_taken - (s->t_new - s->t_old);
    SC_EACH (i)
        change[i] = s->y_new[i] - s->y_old[i];
    return sc_count_stalling(s, sc_square_norm(s, change) > SC_LEAST_USEFUL_CHANGE
                                    ? SC_WEIGHT_OF_USEFUL_STEP
                                    : SC_WEIGHT_OF_FRUITLESS_ATTEMPT);
}

/* Called for each accepted step. */
int sc_note_advance(sc_solver *s)
{
    if (sc_is_below_resolution(s, s->h_taken))
        return sc_note_step_below_resolution(s);
    s->t_carry = 0;
    if (fabs(s->h_taken) > SC_NORMAL_STEP * fabs(s->t_old - s->t0)) {
        s->progress.stalling = 0;
        s->progress.obstacle = SC_STEP_TOO_SMALL;
        sc_shorten_leaps(s);
    } else {
        s->progress.stalling -= s->progress.stalling > 0;
    }
    return SC_OK;
}

int sc_check_pace(sc_solver *s)
{
    if (s->stats.steps % SC_PROGRESS_WINDOW || s->fixed_steps ||
        s->stats.steps / SC_PROGRESS_WINDOW % sc_cells_in_a_step(s))
        return SC_OK;
    double length = fabs(s->t_new - s->progress.window_start),
           before = s->progress.last_window_length;
    s->progress.window_start = s->t_new;
    s->progress.last_window_length = length;
    if (length > SC_QUICKENING * before ||
        fabs(s->stop - s->t_new) * SC_PROGRESS_WINDOW < SC_HOPELESS_STEPS * length)
        return SC_OK;
    return sc_fail(s, sc_is_held_back_by_stability(s) ? SC_TOO_STIFF : SC_TOO_SLOW,
                   sc_worst_entry(s, s->error));
}
