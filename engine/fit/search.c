/* Runs the two descents, and chooses the solver's tolerance and its limit on steps. */
#include "engine/fit/search.h"

#include <string.h>

/* A search begins at the first tolerance, or at the second if its derivatives are differences. A
 * report has at least the third, and no solver can meet less than the last. */
static const double LOOSE_RTOL = 1e-3, DIFFERENCE_RTOL = 1e-8, REPORT_RTOL = 1e-8,
                    TIGHTEST_RTOL = 1e-13;
static const double USUAL_RTOL = 1e-6; /* of a model that names none */

/* The tolerance falls by at most this factor at once, and not at all for less than the second. */
static const double MOST_TIGHTENING = 1e4, LEAST_TIGHTENING = 3;

/* For each precision: what may be left to gain, and the bound on the objective's error. A
 * likelihood has no unit, and a gain of 1e-12 is a millionth of a standard error. Both numbers grow
 * with the scatter, as the errors would if the noise were estimated. */
static const struct {
    double gain, error;
} GOALS[] = {[PRECISION_TO_COMPARE] = {1e-4, 1e-1}, [PRECISION_TO_REPORT] = {1e-12, 1e-7}};

/* Each inner descent goes this much further than the outer one, whose gradient rests on it. */
static const double INNER_GAIN = 1e-7;

/* The inner radius lets a linear factor reach its best in one step. After the tolerance has been
 * tightened, a radius that the solver's errors had shrunk is raised to the third. */
static const double FIRST_RADIUS = 1, FIRST_INNER_RADIUS = 2, LEAST_RESUMED_RADIUS = 0.01;

/* A start on a bound at which the model fails, as at a rate of zero, is moved inside by this share
 * of the range of starts. */
static const double NUDGE = 1e-3;

/* An estimate that the observables do not determine has a pivot below this share of its diagonal.
 */
static const double LEAST_PIVOT = 1e-10;

enum {
    MOST_ITERATIONS = 1000,
    MOST_INNER_ITERATIONS = 50,

    /* An experiment may take so many steps, and so many times those of the hardest one at the point
     * before. */
    SPARE_STEPS = 1000,
    STEP_GROWTH = 10
};

static bool evaluate_observables(void *context, Point *point)
{
    Searcher *searcher = context;
    return assess(&searcher->likelihood, searcher->simulator.stored, point, FOR_OBSERVABLES);
}

static void fit_observables(Searcher *searcher, double *values)
{
    Descent *inner = &searcher->inner;
    const size_t size = (size_t)searcher->fit->estimates.count * sizeof *values;
    memcpy(inner->here->values, values, size);
    if (!evaluate_observables(searcher, inner->here))
        return;
    descent_reset(inner, FIRST_INNER_RADIUS, MOST_INNER_ITERATIONS);
    descend(inner, INNER_GAIN, 0);
    memcpy(values, inner->here->values, size);
}

/* The inner estimates will follow any step of the outer ones, so Gaussian elimination takes them
 * out of the quadratic. */
static void eliminate_inner(const Searcher *searcher, Point *point)
{
    const Fit *fit = searcher->fit;
    const Ints inner = searcher->inner.moved;
    const long n = fit->estimates.count;
    double *diagonal = searcher->inner.units;
    for (int i = 0; i < inner.count; i++)
        diagonal[i] = point->hessian[inner.items[i] * (n + 1)];
    for (int i = 0; i < inner.count; i++) {
        const long k = inner.items[i];
        const double *pivot_row = point->hessian + k * n;
        if (is_on_bound(&fit->estimates.items[k], point->values[k]) ||
            !(pivot_row[k] > LEAST_PIVOT * diagonal[i]))
            continue;
        for (long row = 0; row < n; row++) {
            const double factor = point->hessian[row * n + k] / pivot_row[k];
            if (row == k || factor == 0)
                continue;
            point->gradient[row] -= factor * point->gradient[k];
            for (long j = 0; j < n; j++)
                point->hessian[row * n + j] -= factor * pivot_row[j];
        }
    }
}

static bool evaluate_model(void *context, Point *point)
{
    Searcher *searcher = context;
    Simulator *simulator = &searcher->simulator;
    const long usual =
        point == searcher->outer.trial ? searcher->outer.here->steps : searcher->usual_steps;
    simulator->step_limit = usual < 0 ? 0 : SPARE_STEPS + STEP_GROWTH * usual;
    searcher->evaluations++;
    point->objective = INFINITY;
    if (!simulate(simulator, point->values))
        return false;
    point->steps = simulator->steps;
    if (searcher->inner.moved.count)
        fit_observables(searcher, point->values);
    if (!assess(&searcher->likelihood, simulator->stored, point, FOR_SEARCH))
        return false;
    eliminate_inner(searcher, point);
    return true;
}

void searcher_begin(Searcher *searcher, Fit *fit)
{
    Arena *arena = &searcher->arena;
    *searcher = (Searcher){.fit = fit, .usual_steps = -1};
    simulator_begin(&searcher->simulator, fit, arena);
    searcher->likelihood = likelihood_new(arena, fit);
    searcher->outer = descent_new(arena, fit, evaluate_model, searcher);
    searcher->inner = descent_new(arena, fit, evaluate_observables, searcher);
}

void searcher_end(Searcher *searcher)
{
    simulator_end(&searcher->simulator);
    arena_free(&searcher->arena);
}

/* The caller's rtol is used as it is. A model's own is kept to if it is tighter than usual. */
static double allowed_rtol(const Fit *fit, double wanted)
{
    const double own = fit->job->settings.solver.rtol;
    if (find_option(&fit->request, "rtol"))
        return own;
    wanted = fmax(TIGHTEST_RTOL, fit->takes_differences ? fmin(wanted, DIFFERENCE_RTOL) : wanted);
    return own < USUAL_RTOL ? fmin(own, wanted) : wanted;
}

static double needed_rtol(const Fit *fit, const Point *point, Precision precision)
{
    const double error = GOALS[precision].error * point->scatter;
    return allowed_rtol(fit, fmin(error / point->magnification,
                                  precision == PRECISION_TO_REPORT ? REPORT_RTOL : LOOSE_RTOL));
}

static void choose_moved(Searcher *searcher, int held)
{
    const Fit *fit = searcher->fit;
    searcher->likelihood.held = held;
    searcher->outer.moved.count = searcher->inner.moved.count = 0;
    for (int k = 0; k < fit->estimates.count; k++) {
        const Estimate *estimate = &fit->estimates.items[k];
        Ints *moved =
            estimate->role == ROLE_OF_MODEL ? &searcher->outer.moved : &searcher->inner.moved;
        if (k != held && estimate->role != ROLE_OF_LEVEL && estimate->low < estimate->high)
            moved->items[moved->count++] = k;
    }
}

static void nudge(const Estimate *estimate, double *value)
{
    double low, high;
    range_of_starts(estimate, &low, &high);
    *value += NUDGE * (*value < estimate->high ? high - low : low - high);
}

static bool move_off_bounds(Searcher *searcher)
{
    const Ints moved = searcher->outer.moved;
    bool has_moved = false;
    for (int i = 0; i < moved.count; i++) {
        const Estimate *estimate = &searcher->fit->estimates.items[moved.items[i]];
        double *value = &searcher_point(searcher)->values[moved.items[i]];
        if (!estimate->is_log && is_on_bound(estimate, *value)) {
            nudge(estimate, value);
            has_moved = true;
        }
    }
    return has_moved;
}

static bool is_idle(const Fit *fit, const Point *point, int k)
{
    return point->hessian[k * (fit->estimates.count + 1L)] == 0;
}

static Point *copy_to_trial(Searcher *searcher)
{
    const Descent *outer = &searcher->outer;
    memcpy(outer->trial->values, outer->here->values,
           (size_t)searcher->fit->estimates.count * sizeof(double));
    return outer->trial;
}

/* Users start estimates at zero, where a square, a product of two or a delay has no derivative to
 * lead away. Those are nudged, if that gives any of them one. */
static void wake_zeros(Searcher *searcher)
{
    const Fit *fit = searcher->fit;
    const Ints moved = searcher->outer.moved;
    const Point *start = searcher_point(searcher);
    Point *nudged = copy_to_trial(searcher);
    bool has_moved = false, has_woken = false;
    for (int i = 0; i < moved.count; i++) {
        const int k = moved.items[i];
        if (start->values[k] == 0 && is_idle(fit, start, k)) {
            nudge(&fit->estimates.items[k], &nudged->values[k]);
            has_moved = true;
        }
    }
    if (!has_moved || !evaluate_model(searcher, nudged))
        return;
    for (int i = 0; i < moved.count; i++)
        has_woken |= is_idle(fit, start, moved.items[i]) && !is_idle(fit, nudged, moved.items[i]);
    if (has_woken)
        accept_trial(&searcher->outer);
}

/* A start that has no limit on its steps is the user's own, and is worth a tighter tolerance. */
static bool evaluate_start(Searcher *searcher)
{
    Point *start = searcher_point(searcher);
    if (evaluate_model(searcher, start) ||
        (move_off_bounds(searcher) && evaluate_model(searcher, start)))
        return true;
    searcher->simulator.rtol = allowed_rtol(searcher->fit, REPORT_RTOL);
    return searcher->usual_steps < 0 && evaluate_model(searcher, start);
}

/* If the model fails at the tighter tolerance, the point stays as it was. */
static bool tighten(Searcher *searcher, double rtol)
{
    Descent *outer = &searcher->outer;
    searcher->simulator.rtol = rtol;
    if (!evaluate_model(searcher, copy_to_trial(searcher)))
        return false;
    accept_trial(outer);
    outer->radius = fmax(outer->radius, LEAST_RESUMED_RADIUS);
    return true;
}

Ending search(Searcher *searcher, Precision precision, int held, bool is_near)
{
    Fit *fit = searcher->fit;
    Descent *outer = &searcher->outer;
    double *rtol = &searcher->simulator.rtol;
    choose_moved(searcher, held);
    descent_reset(outer, FIRST_RADIUS, MOST_ITERATIONS);
    *rtol = allowed_rtol(fit, is_near ? USUAL_RTOL : LOOSE_RTOL);
    if (!evaluate_start(searcher))
        return fit->is_paused ? ENDING_NOT_RUN : ENDING_FAILED;
    if (!is_near)
        wake_zeros(searcher);
    for (;;) {
        const bool is_last = *rtol <= LEAST_TIGHTENING * needed_rtol(fit, outer->here, precision);
        const double gain = GOALS[is_last ? precision : PRECISION_TO_COMPARE].gain;
        const Ending ending = descend(outer, gain, *rtol);
        const double needed = needed_rtol(fit, outer->here, precision);
        if (ending == ENDING_INTERRUPTED || (is_last && *rtol <= LEAST_TIGHTENING * needed))
            return ending;
        if (!tighten(searcher, fmin(*rtol, fmax(needed, *rtol / MOST_TIGHTENING))))
            return fit->is_paused ? ENDING_INTERRUPTED : ending;
    }
}

bool assess_for_report(Searcher *searcher)
{
    Fit *fit = searcher->fit;
    Simulator *simulator = &searcher->simulator;
    Point *point = searcher_point(searcher);
    simulator->step_limit = 0;
    simulator->rtol = isfinite(point->objective) ? simulator->rtol : allowed_rtol(fit, REPORT_RTOL);
    simulator->gives_warnings = true;
    const bool solves = simulate(simulator, point->values);
    simulator->gives_warnings = false;
    if (solves && shown_count(fit) < fit->estimates.count) /* hidden levels are always the best */
        assess(&searcher->likelihood, simulator->stored, point, FOR_OBSERVABLES);
    if (solves && assess(&searcher->likelihood, simulator->stored, point, FOR_REPORT))
        return true;
    if (solves)
        explain_assessment(&searcher->likelihood, &fit->diagnostics);
    else if (!fit->is_paused)
        explain_simulation(simulator);
    return false;
}

long count_usual_steps(Searcher *searcher)
{
    const Fit *fit = searcher->fit;
    Simulator *simulator = &searcher->simulator;
    double *values = searcher_point(searcher)->values;
    for (int k = 0; k < fit->estimates.count; k++)
        values[k] = starting_value(fit, 0, k);
    simulator->rtol = allowed_rtol(fit, LOOSE_RTOL);
    simulator->step_limit = 0;
    return simulate(simulator, values) ? simulator->steps : 0;
}
