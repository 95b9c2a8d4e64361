/* stiffc_get_report: looks back on a run, says what went wrong or is in doubt, and lists its work.
 */
#include "engine/methods.h"
#include "engine/noise/pilot.h"
#include "engine/report/explain.h"
#include "engine/report/warnings.h"
#include "engine/run/run.h"
#include "runtime/safeguards/safeguards.h"

#include <string.h>

/* A list that grows at its end. */
typedef struct Statistics {
    Arena *arena;
    const stiffc_statistic **end;
} Statistics;

static void add_statistic(Statistics *list, const char *name, double value, const char *text)
{
    stiffc_statistic *statistic = NEW(list->arena, stiffc_statistic, 1);
    *statistic = (stiffc_statistic){.name = name, .text = text, .value = value};
    *list->end = statistic;
    list->end = &statistic->next;
}

static void add_count(Statistics *list, const char *name, long count)
{
    add_statistic(list, name, (double)count, format(list->arena, "%ld", count));
}

static const char *method_text(Arena *arena, const sc_solver *s)
{
    if (s->boundary.is_gauss)
        return "Gauss collocation";
    if (s->method != SC_AUTO || s->active == SC_AUTO)
        return sc_methods[s->method].name;
    return format(arena, "%s (ended with %s, after %ld change%s)", sc_methods[s->method].name,
                  sc_methods[s->active].name, s->stats.method_changes,
                  plural(s->stats.method_changes));
}

static void add_work(Statistics *list, const stiffc_run *run)
{
    const sc_solver *s = run->solver;
    const sc_statistics *stats = &s->stats;
    add_statistic(list, "method", NAN, method_text(list->arena, s));
    if (s->model->noises)
        add_statistic(list, "grid", (double)s->fixed_steps,
                      describe_noisy_grid(list->arena, &run->job->settings.solver));
    add_count(list, "steps", stats->steps);
    add_count(list, "rejections", stats->rejections);
    add_count(list, "evaluations", stats->evaluations);
    add_count(list, "jacobians", stats->jacobians);
    add_count(list, "factorisations", stats->factorisations);
    add_count(list, "with pivoting", stats->pivoted);
    add_count(list, "crossings", stats->crossings);
    add_count(list, "events", stats->events);
    add_statistic(list, "linear algebra", NAN,
                  linear_algebra_name(list->arena, &run->job->program.lu));
    add_statistic(list, "code", NAN, run->code);
    if (stats->krylov_iterations)
        add_count(list, "gmres iterations", stats->krylov_iterations);
    if (sc_has_trait(s->method, SC_WAVELET))
        add_count(list, "cells in the last phase", s->cells);
    if (stats->coefficients_kept) {
        const double ratio = (double)stats->coefficients / (double)stats->coefficients_kept;
        add_count(list, "coefficients", stats->coefficients);
        add_count(list, "coefficients kept", stats->coefficients_kept);
        add_statistic(list, "compression ratio", ratio, format(list->arena, "%.4g", ratio));
    }
}

/* Only the safeguards that acted are listed, and those that could not run. */
static void add_safeguards(Statistics *list, const stiffc_run *run)
{
    const sc_solver *s = run->solver;
    const sc_statistics *stats = &s->stats;
    const struct {
        const char *name;
        long count;
    } actions[] = {{"slides", stats->slides},
                   {"switches smoothed", stats->smoothings},
                   {"latch jumps", stats->latch_jumps},
                   {"steps limited by a pulse", stats->pulse_limits},
                   {"steps refused to keep a branch", stats->branch_refusals},
                   {"steps refused by a guard", stats->guard_refusals},
                   {"negative values corrected", stats->sign_corrections},
                   {"tolerances raised to inherited error", stats->error_floors},
                   {"steps limited by a growing mode", stats->growth_limits}};
    for (size_t k = 0; k < sizeof actions / sizeof *actions; k++)
        if (actions[k].count)
            add_count(list, actions[k].name, actions[k].count);
    if (run->job->program.switches.left_out)
        add_count(list, "switches not checked for sliding", run->job->program.switches.left_out);

    const Problem *problem = run->job->program.problem;
    if (s->fixed_steps && !problem->conditions.count)
        add_statistic(list, "not checked", NAN,
                      "pulses, negative values, branches and growing modes, since the steps are "
                      "fixed");
    else if (!sc_can_check_growth(s))
        add_statistic(list, "not checked", NAN, "growing modes, since the index is above 2");
    else if (stats->jacobians && s->model->largest_group > s->model->arnoldi_depth)
        add_statistic(list, "not checked", NAN,
                      format(list->arena,
                             "growing modes other than those nearest to the steps' time scales, "
                             "since %d unknowns feed back on one another",
                             s->model->largest_group));
    const int left_out = run->job->program.switches.left_out;
    if (left_out)
        add_statistic(
            list, "not checked", NAN,
            format(list->arena,
                   "sliding along %d of the switches, since that would take too long to compile",
                   left_out));
}

static void add_errors(Statistics *list, const Job *job, const Accuracy *errors)
{
    for (int k = 0; k < errors->columns.count && errors->points; k++) {
        const ColumnError *error = &errors->columns.items[k];
        add_statistic(
            list,
            format(list->arena, "largest error in %s", stiffc_column_name(job, error->column)),
            error->largest, format(list->arena, "%.3g", error->largest));
    }
}

/* The job's own time to solve is that of its trial runs. */
static void add_times(Statistics *list, const Job *job, double seconds_of_run)
{
    static const char *const names[STAGE_COUNT] = {
        [STAGE_PARSE] = "time to parse",     [STAGE_MODEL] = "time to model",
        [STAGE_ANALYSE] = "time to analyse", [STAGE_EMIT] = "time to emit",
        [STAGE_COMPILE] = "time to compile", [STAGE_SOLVE] = "time to solve"};
    for (Stage stage = 0; stage < STAGE_COUNT; stage++) {
        const double seconds = job->seconds[stage] + (stage == STAGE_SOLVE ? seconds_of_run : 0);
        add_statistic(list, names[stage], seconds, format(list->arena, "%.3f ms", 1e3 * seconds));
    }
}

const stiffc_statistic *job_times(Job *job)
{
    const stiffc_statistic *first = NULL;
    add_times(&(Statistics){job->arena, &first}, job, 0);
    return first;
}

/* Warns of the ways in which a run that succeeded may still be wrong. A changed start was reported
 * when it happened. The run may not have reached its end, where the solver reviews the sizes. */
static void advise(stiffc_run *run)
{
    sc_review_sizes(run->solver);
    for (int kind = 0; kind < SC_WARNING_KINDS; kind++)
        if (kind != SC_CHANGED_START)
            explain_warning(run->job, run->solver, kind, "", &run->course.diagnostics);
}

/* A run may be reviewed, go on, and then fail, so its failure is explained apart. */
static void review(stiffc_run *run)
{
    Course *course = &run->course;
    if (!course->is_started || course->status == STIFFC_PAUSED)
        return;
    const bool has_failed = course->status == STIFFC_SOLVER_FAILED;
    if (!course->is_reviewed) {
        course->is_reviewed = true;
        job_begin_stage(run->job);
        monitor_end(&course->monitor, run->solver, run->job, &course->diagnostics);
        if (!has_failed && !course->withholds_advice)
            advise(run);
    }
    if (has_failed && !course->failure) {
        const stiffc_message *before = course->last_message;
        explain_failure(run->job, run->solver, &course->diagnostics);
        course->failure = before ? before->next : course->first_message;
    }
}

static stiffc_status make_report(stiffc_run *run, const stiffc_report **made)
{
    Job *job = run->job;
    const Course *course = &run->course;
    Cleanup held;
    job_lock(job, &held);
    review(run);
    const int entry = run->solver->failed_variable;
    stiffc_report *report = NEW(&run->course_memory, stiffc_report, 1);
    *report = (stiffc_report){
        .status = course->status,
        .messages = course->first_message,
        .failure = course->failure,
        .failed_column = course->failure && entry < job->program.system.columns ? entry : -1};
    Statistics list = {&run->course_memory, &report->statistics};
    add_work(&list, run);
    add_safeguards(&list, run);
    add_errors(&list, job, &course->errors);
    add_times(&list, job, course->seconds);
    job_unlock(job, &held);
    *made = report;
    return STIFFC_OK;
}

stiffc_status stiffc_get_report(stiffc_run *run, const stiffc_report **report)
{
    *report = NULL;
    RETURN_GUARDED_RUN(run, make_report(run, report));
}

double stiffc_statistic_value(const stiffc_report *report, const char *name)
{
    for (const stiffc_statistic *each = report ? report->statistics : NULL; each; each = each->next)
        if (!strcmp(each->name, name))
            return each->value;
    return NAN;
}

void run_withhold_advice(stiffc_run *run)
{
    run->course.withholds_advice = true;
}
