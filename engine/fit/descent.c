/* Steps are measured in relative terms, so that neither the search nor its tests depend on units: a
 * step of 1 changes an estimate by about its own size, or by the factor e on a logarithmic scale.
 */
#include "engine/fit/descent.h"

#include <float.h>
#include <string.h>

/* A step is kept if it gains the first share of what was predicted. Below the second the region
 * shrinks, and above the third it grows (Nocedal and Wright, Numerical Optimization, chapter 4). */
static const double ACCEPTED_RATIO = 1e-4, POOR_RATIO = 0.25, GOOD_RATIO = 0.75;
static const double SHRINKING = 0.25, GROWTH = 2;

/* A longer step would leave all that the derivatives can tell of. */
static const double MOST_RADIUS = 10;
static const double LEAST_RADIUS = 1e-12;

/* On a plateau, a step of full length gains little, but the next may gain more. So such a step ends
 * the descent only if it promises less than this share of the tolerance. */
static const double PLATEAU_SHARE = 1e-2;

/* If no step succeeds, but less than this is promised, the estimates are within a twentieth of a
 * standard error of their best. With exact data, the solver's error may hide more than that. */
static const double NEGLIGIBLE_GAIN = 1e-3;

/* While a full step promises to remove this share of the squared residuals, Gauss-Newton does best
 * without the secant (Fletcher and Xu, IMA Journal of Numerical Analysis 7, 1987). */
static const double REMOVABLE_SHARE = 0.2;

/* An estimate that the data do not confine may creep on for ever, with gains that mean nothing. So
 * the progress that is asked of each window grows by the first factor, up to the second number. */
static const double IMPATIENCE = 100, CREEPING_GAIN = 1e-4;

/* An estimate is tiny below this share of the change that would matter. */
static const double TINY_SHARE = 1e-3;

/* The share of the bound on the objective's error that it is found to have. */
static const double USUAL_ERROR_SHARE = 0.01;

/* Many a model is absurd once a rate turns negative, and its user has given no bound. So after a
 * step across zero has failed, that estimate may for a while go only this share of the way there.
 */
static const double WARY_SHARE = 0.9;

enum {
    PROGRESS_WINDOW = 10, /* iterations, over which progress is judged */
    WARY_ITERATIONS = 5
};

Descent descent_new(Arena *arena, Fit *fit, Evaluation *evaluation, void *context)
{
    const int n = fit->estimates.count;
    return (Descent){.fit = fit,
                     .moved = {.items = NEW(arena, int, n), .capacity = n},
                     .evaluate = evaluation,
                     .context = context,
                     .here = point_new(arena, fit),
                     .trial = point_new(arena, fit),
                     .box = box_step_new(arena, n),
                     .secant = secant_new(arena, n),
                     .units = NEW(arena, double, n),
                     .peaks = NEW(arena, double, n),
                     .wariness = NEW(arena, int, n)};
}

/* Returns whether there was any. */
static bool drop_wariness(Descent *descent)
{
    bool was_wary = false;
    for (int k = 0; k < descent->fit->estimates.count; k++) {
        was_wary |= descent->wariness[k] > 0;
        descent->wariness[k] = 0;
    }
    return was_wary;
}

void descent_reset(Descent *descent, double radius, int iterations)
{
    descent->radius = radius;
    descent->iterations_left = iterations;
    secant_forget(&descent->secant, descent->moved.count);
    memset(descent->units, 0, (size_t)descent->fit->estimates.count * sizeof(double));
    memset(descent->peaks, 0, (size_t)descent->fit->estimates.count * sizeof(double));
    drop_wariness(descent);
}

static bool moves_in_logs(const Estimate *estimate)
{
    return estimate->is_log && !(estimate->role == ROLE_OF_OBSERVABLES && estimate->is_linear);
}

/* The change in an estimate that would alter the residuals by their whole length. */
static double telling_change(const Descent *descent, int k)
{
    const Point *here = descent->here;
    return sqrt(fmax(1, here->chi2) / here->hessian[(long)k * (descent->fit->estimates.count + 1)]);
}

/* An estimate near zero has no size of its own. It is then measured by its telling change, but by
 * no more than it has ever been. A linear factor of the observables needs no such caution. */
static double unit_of(Descent *descent, int k)
{
    const Estimate *estimate = &descent->fit->estimates.items[k];
    const Point *here = descent->here;
    const double size = fabs(here->values[k]);
    if (moves_in_logs(estimate))
        return size;
    const double telling = telling_change(descent, k);
    const double peak = descent->peaks[k] = fmax(descent->peaks[k], size);
    const bool is_cautious = peak > 0 && estimate->role == ROLE_OF_MODEL;
    const double unit = fmax(size, is_cautious ? fmin(telling, peak) : telling);
    return fmin(unit > 0 && isfinite(unit) ? unit : fmax(1, size), estimate->high - estimate->low);
}

/* An estimate that has always been far too small to matter would look converged, since no step of
 * its own size gains anything. Before a descent ends, each such one gets a larger unit. */
static bool enlarge_tiny_units(Descent *descent)
{
    bool has_enlarged = false;
    for (int i = 0; i < descent->moved.count; i++) {
        const int k = descent->moved.items[i];
        const double unit = fmin(1, telling_change(descent, k));
        if (!moves_in_logs(&descent->fit->estimates.items[k]) && descent->peaks[k] > 0 &&
            descent->peaks[k] < TINY_SHARE * unit) {
            descent->peaks[k] = unit;
            descent->radius = 1;
            has_enlarged = true;
        }
    }
    return has_enlarged;
}

static void fill_box(Descent *descent)
{
    const Point *here = descent->here;
    const int *moved = descent->moved.items;
    const long stride = descent->fit->estimates.count;
    BoxStep *box = &descent->box;
    const long n = box->n = descent->moved.count;
    for (int i = 0; i < n; i++) {
        const double unit = unit_of(descent, moved[i]);
        if (descent->units[i] > 0 && !moves_in_logs(&descent->fit->estimates.items[moved[i]]))
            secant_rescale(&descent->secant, box->n, i, unit / descent->units[i]);
        descent->units[i] = unit;
    }
    for (long i = 0; i < n; i++) {
        const Estimate *estimate = &descent->fit->estimates.items[moved[i]];
        const double value = here->values[moved[i]], unit = descent->units[i];
        const bool is_log = moves_in_logs(estimate);
        box->low[i] = is_log ? log(estimate->low / value) : (estimate->low - value) / unit;
        box->high[i] = is_log ? log(estimate->high / value) : (estimate->high - value) / unit;
        if (descent->wariness[moved[i]] && value > 0)
            box->low[i] = fmax(box->low[i], -WARY_SHARE * value / unit);
        if (descent->wariness[moved[i]] && value < 0)
            box->high[i] = fmin(box->high[i], -WARY_SHARE * value / unit);
        box->gradient[i] = unit * here->gradient[moved[i]];
        for (long j = 0; j < n; j++)
            box->hessian[i * n + j] =
                unit * here->hessian[moved[i] * stride + moved[j]] * descent->units[j];
    }
}

static void place_trial(Descent *descent)
{
    const BoxStep *box = &descent->box;
    double *values = memcpy(descent->trial->values, descent->here->values,
                            (size_t)descent->fit->estimates.count * sizeof *values);
    for (int i = 0; i < box->n; i++) {
        const Estimate *estimate = &descent->fit->estimates.items[descent->moved.items[i]];
        double *value = &values[descent->moved.items[i]];
        const double step = box->step[i];
        if (step != 0 && (step == box->low[i] || step == box->high[i]) &&
            !descent->wariness[descent->moved.items[i]])
            *value = step < 0 ? estimate->low : estimate->high;
        else
            *value = within_bounds(estimate, moves_in_logs(estimate)
                                                 ? *value * exp(step)
                                                 : *value + descent->units[i] * step);
    }
}

/* What a step of 1 would do to moved estimate i, if it were taken from this point. */
static double unit_at(const Descent *descent, const Point *point, int i)
{
    const int k = descent->moved.items[i];
    return moves_in_logs(&descent->fit->estimates.items[k]) ? point->values[k] : descent->units[i];
}

/* Row i of a point's Gauss-Newton Hessian, times the step. */
static double explained_change(const Descent *descent, const Point *point, int i)
{
    const int *moved = descent->moved.items;
    const double *row = point->hessian + (long)moved[i] * descent->fit->estimates.count;
    double sum = 0;
    for (int j = 0; j < descent->box.n; j++)
        sum += row[moved[j]] * unit_at(descent, point, j) * descent->box.step[j];
    return unit_at(descent, point, i) * sum;
}

/* The mean of the Hessians at the two ends of the step explains the bend of a narrow valley too. */
static void learn_from_step(Descent *descent)
{
    const Point *here = descent->here, *trial = descent->trial;
    Secant *secant = &descent->secant;
    for (int i = 0; i < descent->box.n; i++) {
        secant->change[i] = unit_at(descent, trial, i) * trial->gradient[descent->moved.items[i]] -
                            descent->box.gradient[i];
        secant->excess[i] =
            secant->change[i] -
            (explained_change(descent, here, i) + explained_change(descent, trial, i)) / 2;
    }
    secant_learn(secant, &descent->box, here->objective - trial->objective - descent->box.gain);
}

/* Adding the objective's error to both gains lets the gradient lead on where differences of the
 * objective are only noise (Sun and Nocedal, A trust region method for noisy unconstrained
 * optimization, 2023). */
static bool try_step(Descent *descent, double error)
{
    const BoxStep *box = &descent->box;
    Point *here = descent->here, *trial = descent->trial;
    place_trial(descent);
    const double ratio = descent->evaluate(descent->context, trial)
                             ? (here->objective - trial->objective + error) / (box->gain + error)
                             : -INFINITY;
    if (isfinite(ratio))
        learn_from_step(descent);
    if (ratio < POOR_RATIO)
        descent->radius = SHRINKING * fmin(descent->radius, box->length);
    else if (ratio > GOOD_RATIO)
        descent->radius = fmin(MOST_RADIUS, fmax(descent->radius, GROWTH * box->length));
    for (int i = 0; i < box->n; i++) {
        const int k = descent->moved.items[i];
        descent->wariness[k] -= descent->wariness[k] > 0;
        if (ratio <= ACCEPTED_RATIO && here->values[k] * trial->values[k] < 0)
            descent->wariness[k] = WARY_ITERATIONS;
    }
    if (ratio > ACCEPTED_RATIO)
        accept_trial(descent);
    return ratio > ACCEPTED_RATIO;
}

static bool may_shrink_residuals(Descent *descent)
{
    find_box_step(&descent->box, fmax(1, descent->radius));
    return 2 * descent->box.gain >
           REMOVABLE_SHARE * descent->here->scatter * descent->fit->measurements.count;
}

/* The tests for convergence rest on the Gauss-Newton step, since a wrong secant could hide a gain.
 */
static Ending judge_step(Descent *descent, double tolerance, double error)
{
    const BoxStep *box = &descent->box;
    if (box->length < descent->radius / GROWTH
            ? box->gain <= tolerance
            : box->gain <= PLATEAU_SHARE * tolerance * fmin(1, descent->radius))
        return ENDING_CONVERGED;
    if (descent->radius >= LEAST_RADIUS)
        return ENDING_NONE;
    find_box_step(&descent->box, 1);
    return box->gain < fmax(NEGLIGIBLE_GAIN, error / USUAL_ERROR_SHARE) ? ENDING_LEVELLED
                                                                        : ENDING_BLOCKED;
}

static Ending take_steps(Descent *descent, double goal, double rtol)
{
    const BoxStep *box = &descent->box;
    double checkpoint = descent->here->objective, least_progress = goal;
    for (int iteration = 1;; iteration++) {
        const Point *here = descent->here;
        const double error =
            USUAL_ERROR_SHARE * rtol * here->magnification + DBL_EPSILON * fabs(here->objective);
        fill_box(descent);
        if (descent->secant.is_trusted && may_shrink_residuals(descent))
            secant_forget(&descent->secant, box->n);
        find_box_step(&descent->box, descent->radius);
        const bool is_short = box->length < descent->radius / GROWTH;
        const double promised = box->gain;
        const Ending ending = judge_step(descent, goal * here->scatter, error);
        if (ending != ENDING_NONE)
            return ending;
        if (descent->secant.is_trusted) {
            secant_add(&descent->secant, &descent->box);
            find_box_step(&descent->box, descent->radius);
        }
        if (iteration % PROGRESS_WINDOW == 0) {
            const double least = fmax(least_progress * here->scatter, error);
            if (checkpoint - here->objective <= least && box->gain <= PROGRESS_WINDOW * least)
                return ENDING_LEVELLED;
            checkpoint = here->objective;
            least_progress = fmax(goal, fmin(CREEPING_GAIN, IMPATIENCE * least_progress));
        }
        if (descent->iterations_left <= 0)
            return ENDING_TOO_LONG;
        descent->iterations_left--;
        const bool is_kept = try_step(descent, error);
        if (descent->fit->is_paused)
            return ENDING_INTERRUPTED;
        if (!is_kept && is_short && promised <= error)
            return ENDING_CONVERGED;
    }
}

/* Wariness is no bound, so a descent must not end against it. */
Ending descend(Descent *descent, double goal, double rtol)
{
    Ending ending = take_steps(descent, goal, rtol);
    while ((ending == ENDING_CONVERGED || ending == ENDING_LEVELLED) &&
           (drop_wariness(descent) || enlarge_tiny_units(descent)))
        ending = take_steps(descent, goal, rtol);
    return ending;
}
