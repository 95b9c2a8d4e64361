/* stiffc_verify: the global error of a run, from a tighter solution by an unrelated method. The
 * tolerances bound only the error of each step, and the error of a whole run can be far larger. */
#include "engine/methods.h"
#include "engine/run/following.h"
#include "engine/run/run.h"

#include <stdlib.h>
#include <string.h>

enum {
    /* The two solutions are compared at evenly spread times. A stiff model does much in its first
     * instants, so there are earlier ones too, each a third of the way to the next. */
    EVEN_CHECKPOINTS = 256,
    EARLY_CHECKPOINTS = 24,
    MOST_DIGITS = 15,    /* that a double holds */
    MOST_FOR_TAYLOR = 30 /* unknowns; the recurrences of a larger model are dear to compile */
};

/* The even checkpoints are shifted by this share of their spacing. That keeps them off the round
 * numbers, where a model is likely to jump and the two solutions may show different sides. */
static const double CHECKPOINT_SHIFT = 0.9371;

/* The reference starts at the smaller of FIRST_RTOL and FIRST_TIGHTENING times the run's rtol. Each
 * further try is tighter by NEXT_TIGHTENING, until rounding error sets a limit. Haar collocation is
 * of second order, so its limit is the number of cells. */
static const double FIRST_RTOL = 1e-9, FIRST_TIGHTENING = 1e-3, NEXT_TIGHTENING = 1e-2;
static const double TIGHTEST_RTOL = 1e-14, TIGHTEST_HAAR_RTOL = 1e-10;

/* An rtol within this factor of the limit counts as the limit, which it may miss by rounding. */
static const double NEAR_TIGHTEST = 1.5;

/* A difference of this many of the reference's tolerances is taken for the run's error. A smaller
 * one could be the reference's own, which calls for a tighter reference. */
static const double CLEAR_MARGIN = 300;

/* An error above this many of the run's tolerances gets a second opinion, which is believed if it
 * finds an error that is smaller by as much again. */
static const double SUSPECT_MARGIN = 3;

/* In ranking the columns, a value counts as at least this share of its largest. Otherwise one that
 * ends near zero would always come first. */
static const double LEAST_SHARE_OF_RANGE = 1e-6;

/* An error at the end above this share of the column's range counts as divergence. One that is
 * large at a sharp front, and small again after it, does not. */
static const double DIVERGENT_SHARE = 0.01;

typedef struct Finding {
    int column;
    double value, error;   /* at the end */
    double largest, range; /* of the error and of the value, along the run */
} Finding;

/* The run beside one reference. */
typedef struct Comparison {
    const sc_solver *reference;
    Finding *findings;
    int count;
    double t, error_in_t;
    double *holds_until; /* the last time before each number of digits is lost */
    bool reached_end;
} Comparison;

static int unrelated_method(const Program *program, const sc_solver *s)
{
    if (program->problem->conditions.count)
        return SC_HAAR;
    if (sc_has_trait(s->method, SC_QUOTIENT))
        return SC_PADE;
    if (program->lu.krylov == SC_KRYLOV_ALWAYS)
        return SC_BDF;
    if (s->active == SC_RK && !s->stats.method_changes && program->system.n <= MOST_FOR_TAYLOR &&
        !program->passes_corners && !program->options.sensitive.count && !has_lags(program))
        return SC_TAYLOR;
    bool used_radau = s->method == SC_RADAU || (s->method == SC_AUTO && s->radau.stages);
    return used_radau ? SC_ROSENBROCK : SC_RADAU;
}

/* The early checkpoints have negative numbers. */
static double checkpoint_time(const sc_solver *s, int k)
{
    double share = (k < 0 ? pow(3, k) : k + CHECKPOINT_SHIFT) / EVEN_CHECKPOINTS;
    return k == EVEN_CHECKPOINTS ? s->t_end : s->t0 + (s->t_end - s->t0) * share;
}

static int digits_of(double error, double size)
{
    return error == 0 ? MOST_DIGITS : (int)fmax(0, fmin(MOST_DIGITS, floor(log10(size / error))));
}

/* The column's range, or the size below which the absolute tolerance rules, added together. */
static double scale_of(const Finding *finding, const sc_solver *s)
{
    return finding->range + s->atol / s->rtol;
}

static void compare_point(Comparison *comparison, const sc_solver *s)
{
    const sc_solver *reference = comparison->reference;
    int fewest = MOST_DIGITS;
    for (int i = 0; i < comparison->count; i++) {
        Finding *finding = &comparison->findings[i];
        finding->value = s->y[i];
        finding->error = fabs(finding->value - reference->y[i]);
        finding->largest = fmax(finding->largest, finding->error);
        finding->range = fmax(finding->range, fabs(reference->y[i]));
        int digits = digits_of(finding->error, scale_of(finding, s));
        fewest = digits < fewest ? digits : fewest;
    }
    for (int digits = fewest + 1; digits <= MOST_DIGITS; digits++)
        if (isnan(comparison->holds_until[digits]))
            comparison->holds_until[digits] = comparison->t;
    comparison->t = s->t;
    comparison->error_in_t = fabs(s->t - reference->t);
}

/* The times asked for do not alter the steps, so `s` repeats the user's run exactly. */
static Comparison compare_runs(Arena *arena, sc_solver *s, sc_solver *reference)
{
    const int count = (s->model->columns + s->model->outputs) * (1 + s->model->declared_count);
    Comparison comparison = {.reference = reference,
                             .findings = NEW(arena, Finding, count),
                             .count = count,
                             .t = s->t0,
                             .holds_until = NEW(arena, double, MOST_DIGITS + 1)};
    for (int i = 0; i < count; i++)
        comparison.findings[i].column = i;
    for (int digits = 0; digits <= MOST_DIGITS; digits++)
        comparison.holds_until[digits] = NAN;
    int own = sc_start(s), other = sc_start(reference);
    for (int k = -EARLY_CHECKPOINTS; k <= EVEN_CHECKPOINTS && own == SC_OK && other <= SC_STOPPED;
         k++) {
        double t = checkpoint_time(s, k);
        own = sc_advance(s, t);
        if (other == SC_OK) /* an event that stops one run should soon stop the other */
            other = sc_advance(
                reference, own == SC_STOPPED ? checkpoint_time(s, k + (k < EVEN_CHECKPOINTS)) : t);
        if (own <= SC_STOPPED && other <= SC_STOPPED)
            compare_point(&comparison, s);
    }
    comparison.reached_end = own <= SC_STOPPED && other <= SC_STOPPED;
    return comparison;
}

/* The error at the end, in a solver's tolerances. */
static double margin_over(const Comparison *comparison, const sc_solver *s)
{
    double most = 0;
    for (int i = 0; i < s->model->columns; i++) {
        const Finding *finding = &comparison->findings[i];
        most = fmax(most, finding->error / sc_tolerance(s, finding->value));
    }
    return most;
}

static sc_solver *solver_like(stiffc_run *run, const sc_model *model, const sc_settings *settings)
{
    sc_solver *s = solvers_add(&run->course_solvers, run->job->program.problem, model, settings);
    s->model = model_following(&run->course_memory, model, run->solver->model->declared_place);
    memcpy(s->p, run->course.first_parameters, (size_t)model->parameters * sizeof *s->p);
    return s;
}

static const sc_model *compile_for_both(Job *job, const sc_settings *a, const sc_settings *b)
{
    Cleanup held;
    job_lock(job, &held);
    job_begin_stage(job);
    const sc_model *model = job_compile(job, needs_of_both(method_needs(&job->program, a, false),
                                                           method_needs(&job->program, b, false)));
    job_unlock(job, &held);
    return model;
}

/* Tightens the reference until its own error cannot be what is seen. If the model cannot be
 * compiled for the method, there are no findings. */
static Comparison compare_with(stiffc_run *run, int method)
{
    const sc_settings *own = &run->job->settings.solver;
    const double tightest = method == SC_HAAR ? TIGHTEST_HAAR_RTOL : TIGHTEST_RTOL;
    sc_settings tight = {.method = method,
                         .rtol = fmax(tightest, fmin(FIRST_RTOL, FIRST_TIGHTENING * own->rtol)),
                         .t0 = own->t0,
                         .t_end = own->t_end,
                         .max_step = own->max_step,
                         .wavelets.prefers_gauss = own->wavelets.prefers_gauss,
                         .start_from = own->start_from};
    const sc_model *model = compile_for_both(run->job, own, &tight);
    Comparison best = {0};
    for (bool goes_on = model != NULL; goes_on;) {
        tight.atol = own->atol * fmin(1, tight.rtol / own->rtol);
        Comparison latest = compare_runs(&run->course_memory, solver_like(run, model, own),
                                         solver_like(run, model, &tight));
        best = latest.reached_end || !best.findings ? latest : best;
        goes_on = latest.reached_end && tight.rtol > NEAR_TIGHTEST * tightest &&
                  margin_over(&latest, latest.reference) < CLEAR_MARGIN;
        tight.rtol = fmax(tightest, NEXT_TIGHTENING * tight.rtol);
    }
    return best;
}

/* A Rosenbrock method does not iterate its rounding errors away, so on a badly scaled model the
 * fault may be the reference's own. If a third method agrees with the run, it is. */
static Comparison best_comparison(stiffc_run *run)
{
    const sc_solver *s = run->solver;
    const int method = unrelated_method(&run->job->program, s);
    const Comparison first = compare_with(run, method);
    if (!first.findings || method != SC_ROSENBROCK ||
        (first.reached_end && !(margin_over(&first, s) > SUSPECT_MARGIN)))
        return first;
    const Comparison second = compare_with(run, SC_BDF);
    const bool is_better =
        second.reached_end &&
        (!first.reached_end || SUSPECT_MARGIN * margin_over(&second, s) < margin_over(&first, s));
    return is_better ? second : first;
}

static double relative_error(const Finding *finding)
{
    return finding->error /
           (fabs(finding->value) + LEAST_SHARE_OF_RANGE * finding->range + DBL_MIN);
}

static int worst_first(const void *left, const void *right)
{
    const Finding *a = left, *b = right;
    const double x = relative_error(a), y = relative_error(b);
    return x != y ? (x < y) - (x > y) : a->column - b->column;
}

static const stiffc_verdict *make_verdict(Arena *arena, Comparison comparison, const sc_solver *s)
{
    const sc_solver *reference = comparison.reference;
    const int count = comparison.count;
    double *values = NEW(arena, double, count), *errors = NEW(arena, double, count),
           *largest = NEW(arena, double, count);
    int *digits = NEW(arena, int, count), *order = NEW(arena, int, count);
    stiffc_verdict *verdict = NEW(arena, stiffc_verdict, 1);
    *verdict = (stiffc_verdict){
        .method =
            reference->boundary.is_gauss ? "Gauss collocation" : sc_methods[reference->method].name,
        .rtol = reference->rtol,
        .is_same_method = reference->method == s->active,
        .t = comparison.t,
        .error_in_t = comparison.error_in_t,
        .values = values,
        .errors = errors,
        .digits = digits,
        .largest_errors = largest,
        .worst_first = order,
        .holds_until = comparison.holds_until,
        .failure = comparison.reached_end ? NULL : sc_message(reference->status)};
    qsort(comparison.findings, (size_t)count, sizeof(Finding), worst_first);
    for (int rank = 0; rank < count; rank++) {
        const Finding *finding = &comparison.findings[rank];
        const int i = order[rank] = finding->column;
        const double size = fabs(finding->value);
        values[i] = finding->value;
        errors[i] = finding->error;
        largest[i] = finding->largest;
        /* No more digits are claimed than the reference itself was asked for. */
        digits[i] = digits_of(fmax(finding->error, reference->rtol * size), size);
        verdict->diverges |= finding->error > DIVERGENT_SHARE * scale_of(finding, s);
    }
    return verdict;
}

static stiffc_status verify(stiffc_run *run, const stiffc_verdict **verdict)
{
    if (!run->course.is_started || run->course.status == STIFFC_SOLVER_FAILED)
        return refuse_call(run->job, "only a run that has been solved can be verified");
    if (job_has_noise(run->job))
        return refuse_call(run->job, "a run with noise cannot be verified; solve it again with "
                                     "twice the steps, which follow the same path");
    const Comparison comparison = best_comparison(run);
    if (!comparison.findings)
        return STIFFC_BAD_MODEL;
    *verdict = make_verdict(&run->course_memory, comparison, run->solver);
    return comparison.reached_end ? STIFFC_OK : STIFFC_SOLVER_FAILED;
}

stiffc_status stiffc_verify(stiffc_run *run, const stiffc_verdict **verdict)
{
    *verdict = NULL;
    RETURN_GUARDED_RUN(run, verify(run, verdict));
}
