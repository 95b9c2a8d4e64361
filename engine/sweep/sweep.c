/* Sets a sweep up: its times, its compiled model and the size of its blocks. It also solves single
 * runs of it, for pictures and for the warnings that a block has no place for. */
#include "engine/sweep/worker.h"

#include "engine/report/warnings.h"
#include "engine/run/decimal.h"
#include "engine/run/grid.h"
#include "engine/sampling/curve.h"
#include "engine/steady/settle.h"
#include "runtime/core/warnings.h"

#include <math.h>

enum {
    DEFAULT_INTERVALS = 100, /* between the rows, if no times are asked for; enough for a curve */
    MOST_TIMES = 1000000,    /* a run's rows are held in memory until its block is done */

    /* A large block spreads the cost of a lock or a message, and keeps the lanes full. It is halved
     * until its unknowns at all times fit a processor's cache, 512 kB, and until there are enough
     * blocks to share among threads. */
    MOST_BLOCK_RUNS = 256,
    MOST_BLOCK_VALUES = 1 << 16,
    FEWEST_BLOCKS = 16,
    BLOCKS_PER_WORKER = 4, /* so that one which finishes early finds more to do */
    FEWEST_LANE_RUNS = 16  /* in a block on the lanes: twice as many as the widest vector holds */
};

static stiffc_status list_times(Job *job, SweepTimes *times)
{
    const Settings *settings = &job->settings;
    const double t0 = settings->solver.t0, end = settings->solver.t_end;
    const double dt = settings->rows == ROWS_SPACED ? settings->dt : (end - t0) / DEFAULT_INTERVALS;
    *times = (SweepTimes){.only_final = settings->rows == ROWS_FINAL,
                          .is_default = settings->rows == ROWS_STEPS};
    if (settings->rows == ROWS_LISTED) {
        times->list = settings->at;
        return STIFFC_OK;
    }
    if (!times->only_final && (end - t0) / dt > MOST_TIMES)
        return refuse_call(job, "a sweep gives at most %d rows for a run; use a larger --dt",
                           MOST_TIMES);
    const DecimalGrid grid = decimal_grid(t0, dt);
    for (int k = 0;
         !times->only_final && (end - decimal_point(grid, k)) / dt > NEGLIGIBLE_SHARE_OF_DT; k++)
        PUSH(job->arena, times->list, decimal_point(grid, k));
    PUSH(job->arena, times->list, end);
    return STIFFC_OK;
}

stiffc_status sweep_times(Job *job, SweepTimes *times)
{
    RETURN_GUARDED(job, list_times(job, times));
}

static stiffc_status compile(Job *job, const Design *design, Ints columns, Sweep **result)
{
    const sc_settings *settings = &job->settings.solver;
    const stiffc_status status = job->diagnostics.errors || !job_method_suits(job)
                                     ? STIFFC_BAD_MODEL
                                     : complete_grid(job, &job->settings);
    if (status != STIFFC_OK)
        return status;
    if (job->request.settle && job->program.problem->conditions.count)
        return refuse_call(job, "a boundary value problem has no steady state; sweep it as it is");
    const sc_model *model = job_compile(job, method_needs(&job->program, settings, false));
    if (!model)
        return STIFFC_BAD_MODEL;
    const char **headings = NEW(job->arena, const char *, design->axes.count);
    for (int k = 0; k < design->axes.count; k++)
        headings[k] = job->model.tunables.items[k].heading;
    *result = NEW(job->arena, Sweep, 1);
    **result = (Sweep){
        .plan = {.design = design,
                 .axis_headings = headings,
                 .columns = job->request.settle ? add_settled_columns(job, columns) : columns,
                 .t0 = settings->t0,
                 .t_end = settings->t_end},
        .job = job,
        .jit = job->jit,
        .model = model};
    return STIFFC_OK;
}

stiffc_status sweep_new(Job *job, const Design *design, Ints columns, Sweep **sweep)
{
    RETURN_GUARDED(job, compile(job, design, columns, sweep));
}

static long block_size(const Sweep *sweep, long left, int workers)
{
    const SweepPlan *plan = &sweep->plan;
    const long values_per_run = (long)plan->times.list.count * sweep->model->n;
    const long wanted = (long)fmax(FEWEST_BLOCKS, (double)BLOCKS_PER_WORKER * workers);
    long runs = MOST_BLOCK_RUNS;
    while (runs > 1 && (runs * values_per_run > MOST_BLOCK_VALUES || runs * wanted > left))
        runs /= 2;
    return plan->on_lanes && runs < FEWEST_LANE_RUNS && values_per_run <= MOST_BLOCK_VALUES
               ? FEWEST_LANE_RUNS
               : runs;
}

void sweep_divide(Sweep *sweep, long kept_runs, int workers)
{
    SweepPlan *plan = &sweep->plan;
    const long left = plan->design->runs - kept_runs;
    plan->first_run = kept_runs;
    plan->block_runs = block_size(sweep, left, workers);
    plan->blocks = (left + plan->block_runs - 1) / plan->block_runs;
}

static stiffc_status prepare(Sweep *sweep, SweepTimes times)
{
    SweepPlan *plan = &sweep->plan;
    plan->times = times;
    choose_code(sweep);
    plan->compile_seconds = sweep->job->seconds[STAGE_COMPILE];
    sweep_divide(sweep, 0, 1);
    return STIFFC_OK;
}

stiffc_status sweep_prepare(Sweep *sweep, SweepTimes times)
{
    RETURN_GUARDED(sweep->job, prepare(sweep, times));
}

const SweepPlan *sweep_plan(const Sweep *sweep)
{
    return &sweep->plan;
}

static stiffc_status sample_run(const Sweep *sweep, long run, Reals times, PointSink sink,
                                long *steps)
{
    Worker worker;
    worker_begin(&worker, sweep, 1);
    worker_load_run(&worker, run);
    sample_curve(worker.solver, times, sink);
    *steps = worker.solver->stats.steps;
    worker_end(&worker);
    return STIFFC_OK;
}

stiffc_status sweep_sample_curve(const Sweep *sweep, long run, Reals times, PointSink sink,
                                 long *steps)
{
    RETURN_GUARDED(sweep->job, sample_run(sweep, run, times, sink, steps));
}

_Static_assert((int)SC_WARNING_KINDS <= SWEEP_WARNING_KINDS, "a sweep counts every kind");

/* Only counts travel with a block, so the first run that gave the warning is solved again, to give
 * it as a single run would. A checkpoint of an earlier release does not say which run that was. */
static void warn_of_kind(const Sweep *sweep, int kind, long count, long first)
{
    Job *job = sweep->job;
    const Design *design = sweep->plan.design;
    Text opening = text_new(job->arena);
    text_printf(&opening, "in %ld of the runs, first ", count);
    if (job_is_random(job))
        text_printf(&opening, "in run %ld%s", first + 1, design->axes.count ? " " : ": ");
    text_put(&opening, design->axes.count ? "with" : "");
    for (int axis = 0; axis < design->axes.count; axis++)
        text_printf(&opening, " %s = %.6g%s", sweep->plan.axis_headings[axis],
                    design_value(design, first, axis), axis + 1 < design->axes.count ? "," : ": ");
    Worker worker;
    worker_begin(&worker, sweep, 1);
    worker_load_run(&worker, first);
    sc_solver *s = worker.solver;
    if (sc_start(s) == SC_OK && kind != SC_CHANGED_START)
        sc_advance(s, last_time(sweep));
    sc_review_sizes(s);
    if (sc_has_warning(s, kind))
        explain_warning(job, s, kind, opening.data, &job->diagnostics);
    else
        report_warning(&job->diagnostics, (Span){0}, "in %ld of the runs %s", count,
                       sc_warning_message(kind));
    worker_end(&worker);
}

static stiffc_status warn(const Sweep *sweep, SweepCounts counts)
{
    for (int kind = 0; kind < SC_WARNING_KINDS; kind++)
        if (counts.warned[kind])
            warn_of_kind(sweep, kind, counts.warned[kind], counts.first_warned[kind]);
    return STIFFC_OK;
}

stiffc_status sweep_warn(const Sweep *sweep, SweepCounts counts)
{
    RETURN_GUARDED(sweep->job, warn(sweep, counts));
}
