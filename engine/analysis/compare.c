/* Plans the trials of a comparison, compiles the model once for all of them, and measures each. */
#include "engine/analysis/compare.h"

#include "engine/methods.h"
#include "engine/report/accuracy.h"
#include "engine/run/grid.h"

#include <string.h>

/* A trial's time is the least of several solves, since the first is slowed by cold caches. They
 * stop at this number or after this long, so that a slow trial is solved only once more. */
enum {
    MOST_TIMED_SOLVES = 20
};
static const double TIMING_SECONDS = 0.01;

/* The reference is about as tight as rounding error allows. A boundary value problem is solved by
 * Haar collocation, which is of second order and would need too many cells for that. */
static const double REFERENCE_RTOL = 1e-13, BOUNDARY_REFERENCE_RTOL = 1e-9;

typedef struct Comparison {
    Job *job;
    OptionLists lists;
    VECTOR(sc_settings) runs;
    const sc_model *model;
    sc_solver *reference; /* NULL if the model has exact solutions */
} Comparison;

/* Adds the run that `chosen` options describe, unless its method does not suit. */
static stiffc_status add_run(Comparison *comparison, const Request *chosen, bool was_named)
{
    Job *job = comparison->job;
    Settings settings;
    const stiffc_status status = read_settings(&settings, &job->model, chosen);
    if (status != STIFFC_OK)
        return status;
    /* A list of tolerances keeps the model's own ratio between the two. */
    if (!find_option(chosen, "atol"))
        settings.solver.atol =
            job->settings.solver.atol * settings.solver.rtol / job->settings.solver.rtol;
    Span span = {0};
    const char *objection = method_objection(&job->program, settings.solver.method, &span);
    if (objection && was_named)
        report_warning(&job->diagnostics, span, "%s", objection);
    if (!objection && complete_grid(job, &settings) == STIFFC_OK)
        PUSH(job->arena, comparison->runs, settings.solver);
    return STIFFC_OK;
}

/* Takes each value of list `index` and of those after it; the last list runs fastest. */
static stiffc_status add_runs(Comparison *comparison, Request chosen, int index, int method,
                              bool was_named)
{
    if (index == comparison->lists.count)
        return add_run(comparison, &chosen, was_named);
    OptionList list = comparison->lists.items[index];
    const char *key = list.name;
    /* bdf takes dt for its step only if it is given an order too, so it gets its usual one. */
    if (method == SC_BDF && !strcmp(key, "dt") && !find_option(&chosen, "order"))
        chosen = with_option(comparison->job->arena, chosen,
                             callers_option("order", format(comparison->job->arena, "%d",
                                                            sc_methods[method].usual_order)));
    if (!strcmp(key, "method") || !option_applies(key, method))
        return add_runs(comparison, chosen, index + 1, method, was_named);
    stiffc_status status = STIFFC_OK;
    for (int i = 0; i < list.values.count && status == STIFFC_OK; i++) {
        Option option = callers_option(key, list.values.items[i]);
        if (strcmp(key, "order") != 0 || method_has_order(method, (int)option.number) ||
            list.values.count == 1)
            status = add_runs(comparison, with_option(comparison->job->arena, chosen, option),
                              index + 1, method, was_named);
    }
    return status;
}

/* With no list of methods, it takes all that can use the grid given, or else all that need none. */
static stiffc_status plan_runs(Comparison *comparison)
{
    Job *job = comparison->job;
    OptionList named = {0};
    bool on_grid = false, by_level = job->program.problem->conditions.count;
    for (int i = 0; i < comparison->lists.count; i++) {
        const char *key = comparison->lists.items[i].name;
        named = strcmp(key, "method") ? named : comparison->lists.items[i];
        by_level |= !strcmp(key, "level");
        on_grid |= !strcmp(key, "steps") || !strcmp(key, "dt");
    }
    stiffc_status status = STIFFC_OK;
    const int count = named.values.count ? named.values.count : SC_METHOD_COUNT;
    for (int i = 0; i < count && status == STIFFC_OK; i++) {
        Option option =
            callers_option("method", named.name ? named.values.items[i] : sc_methods[i].name);
        int method = find_method(option.text);
        bool usual = by_level  ? sc_has_trait(method, SC_WAVELET)
                     : on_grid ? method != SC_AUTO && !sc_has_trait(method, SC_WAVELET) &&
                                     method_stepping(method) != STEPS_ADAPTIVE
                               : method_stepping(method) == STEPS_EITHER &&
                                     !sc_has_trait(method, SC_WAVELET);
        if (named.name || usual)
            status = add_runs(comparison, with_option(job->arena, job->request, option), 0, method,
                              named.name != NULL);
    }
    return status;
}

/* Solves step by step, measuring at each. Returns the solver's status. */
static int measure(sc_solver *s, Accuracy *errors, Accuracy *at_midpoints)
{
    int status = sc_start(s);
    while (status == SC_OK && s->t != s->t_end) {
        double before = s->t;
        status = sc_step(s);
        if (at_midpoints && status == SC_OK && s->t != before &&
            !accuracy_add_midpoint(at_midpoints, s, before))
            return at_midpoints->reference->status;
        /* The reference shows the end after any event there. */
        if (status == SC_OK && s->t == s->t_end && sc_crossing_is_due(s))
            status = sc_step(s);
        /* At a jump, two solvers may differ by rounding in which side they show. */
        if (status <= SC_STOPPED && s->t != before &&
            !(sc_crossing_is_due(s) && s->t != s->t_end) && !accuracy_add(errors, s))
            return errors->reference->status;
    }
    return status;
}

static double least_seconds(sc_solver *s)
{
    double least = INFINITY, start = seconds_now();
    for (int runs = 0; runs < MOST_TIMED_SOLVES && seconds_now() - start < TIMING_SECONDS; runs++) {
        double before = seconds_now();
        if (sc_start(s) == SC_OK)
            sc_advance(s, s->t_end);
        least = fmin(least, seconds_now() - before);
    }
    return least;
}

static void summarise_errors(Arena *arena, Trial *trial, const Accuracy *at_ends,
                             const Accuracy *at_midpoints)
{
    ErrorMeasures *worst = &trial->worst;
    trial->of_column = NEW(arena, ErrorMeasures, at_ends->columns.count);
    for (int k = 0; k < at_ends->columns.count; k++) {
        const ColumnError *ends = &at_ends->columns.items[k],
                          *middles = &at_midpoints->columns.items[k];
        const ErrorMeasures own = {.largest = ends->largest,
                                   .mean = ends->sum / (double)at_ends->points,
                                   .delta = middles->relative,
                                   .sigma = sqrt(middles->squares) / (double)at_midpoints->points};
        trial->of_column[k] = own;
        worst->largest = isnan(worst->largest) ? NAN : sc_max(worst->largest, own.largest);
        worst->mean = fmax(worst->mean, own.mean);
        worst->delta = fmax(worst->delta, own.delta);
        worst->sigma = fmax(worst->sigma, own.sigma);
    }
}

static Trial run_trial(const Comparison *comparison, const sc_settings *settings, Trials *trials)
{
    Job *job = comparison->job;
    const sc_method_info *method = &sc_methods[settings->method];
    const int only_order = method->least_order == method->most_order ? method->most_order : 0;
    Trial trial = {.method = method->name,
                   .label = settings->order
                                ? format(job->arena, "%s %d", method->name, settings->order)
                                : method->name,
                   .order = settings->order ? settings->order : only_order,
                   .rtol = settings->rtol,
                   .fixed_steps = settings->fixed_steps,
                   .has_midpoint_errors = trials->has_wavelets && settings->fixed_steps,
                   .observed_order = NAN};
    sc_solver *s = job_new_solver(job, comparison->model, settings);
    Accuracy at_ends = accuracy_new(job, job->arena, comparison->reference);
    Accuracy at_midpoints = accuracy_new(job, job->arena, comparison->reference);
    trial.is_solved =
        measure(s, &at_ends, trial.has_midpoint_errors ? &at_midpoints : NULL) <= SC_STOPPED;
    trial.seconds = trial.is_solved ? least_seconds(s) : 0;
    trial.reference_failed = !trial.is_solved && s->status == SC_OK;
    trial.t = s->t;
    trial.steps = s->stats.steps;
    trial.evaluations = s->stats.evaluations;
    trial.factorisations = s->stats.factorisations;
    summarise_errors(job->arena, &trial, &at_ends, &at_midpoints);
    for (int k = trials->columns.count; k < at_ends.columns.count; k++)
        PUSH(job->arena, trials->columns, at_ends.columns.items[k].column);
    return trial;
}

/* Compiles the model for all the runs and for the reference. False after a message. */
static bool prepare(Comparison *comparison)
{
    Job *job = comparison->job;
    const sc_settings *own = &job->settings.solver;
    const bool is_boundary_problem = job->program.problem->conditions.count;
    const double rtol = is_boundary_problem ? BOUNDARY_REFERENCE_RTOL : REFERENCE_RTOL;
    const sc_settings tight = {.method = is_boundary_problem ? SC_HAAR : SC_AUTO,
                               .rtol = rtol,
                               .atol = own->atol * fmin(1, rtol / own->rtol),
                               .t0 = own->t0,
                               .t_end = comparison->runs.items[0].t_end,
                               .start_from = own->start_from,
                               .wavelets.prefers_gauss = is_boundary_problem};
    Needs needs = method_needs(&job->program, &tight, false);
    bool may_pass_poles = false;
    for (int i = 0; i < comparison->runs.count; i++) {
        const sc_settings *run = &comparison->runs.items[i];
        needs = needs_of_both(needs, method_needs(&job->program, run, false));
        may_pass_poles |= sc_has_trait(run->method, SC_QUOTIENT);
    }
    comparison->model = job_compile(job, needs);
    if (comparison->model && !job->model.exact.count) {
        sc_solver *s = comparison->reference = job_new_solver(job, comparison->model, &tight);
        /* If a pole stops the reference, it too needs a method that can pass one. */
        if (may_pass_poles && sc_start(s) == SC_OK && sc_advance(s, s->t_end) > SC_PAUSED)
            s->method = SC_PADE;
    }
    return comparison->model != NULL;
}

stiffc_status compare_methods(Job *job, OptionLists lists, Trials *trials)
{
    Comparison comparison = {.job = job, .lists = lists};
    const stiffc_status status = plan_runs(&comparison);
    if (status != STIFFC_OK)
        return status;
    if (!comparison.runs.count || !prepare(&comparison))
        return STIFFC_BAD_MODEL;
    const sc_settings *runs = comparison.runs.items;
    *trials = (Trials){0};
    for (int i = 0; i < comparison.runs.count; i++)
        trials->has_wavelets |= sc_has_trait(runs[i].method, SC_WAVELET);
    for (int i = 0; i < comparison.runs.count; i++) {
        Trial trial = run_trial(&comparison, &runs[i], trials);
        const Trial *before = i ? &trials->list.items[i - 1] : NULL;
        if (before && before->is_solved && trial.fixed_steps &&
            runs[i].method == runs[i - 1].method && runs[i].order == runs[i - 1].order)
            trial.observed_order = log(before->worst.largest / trial.worst.largest) /
                                   log((double)trial.steps / (double)before->steps);
        PUSH(job->arena, trials->list, trial);
    }
    return STIFFC_OK;
}
