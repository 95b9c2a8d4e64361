/* Solves blocks of runs into rows of numbers. If the sweep has lanes they go first, and the scalar
 * solver then does the runs that they left, so a run that fails has the scalar solver's reason. */
#include "engine/sweep/worker.h"

#include "engine/steady/settle.h"
#include "runtime/core/warnings.h"

#include <math.h>

/* `y` is NULL for a run that has failed. */
static void add_row(Worker *worker, double t, const double *y)
{
    const Ints columns = worker->sweep->plan.columns;
    double *row = buffer_extend(&worker->rows, (size_t)(1 + columns.count) * sizeof *row);
    row[0] = t;
    for (int k = 0; k < columns.count; k++)
        row[1 + k] = y ? y[columns.items[k]] : NAN;
}

static void add_settled_row(Worker *worker)
{
    const Ints columns = worker->sweep->plan.columns;
    double *row = buffer_extend(&worker->rows, (size_t)(1 + columns.count) * sizeof *row);
    row[0] = worker->solver->t;
    for (int k = 0; k < columns.count; k++)
        row[1 + k] = settled_value(worker->sweep->job, worker->solver, columns.items[k]);
}

static void count_warnings(SweepCounts *counts, unsigned warnings, long run)
{
    for (int kind = 0; kind < SC_WARNING_KINDS; kind++)
        if (warnings >> kind & 1 && !counts->warned[kind]++)
            counts->first_warned[kind] = run;
}

static void add_rows_from_lanes(Worker *worker, int place, SweepRun *run, SweepCounts *counts)
{
    const Reals times = worker->sweep->plan.times.list;
    const sc_lane_report report = worker->lane_reports[place];
    const bool is_stopped = worker->lane_status[place] == SC_STOPPED;
    run->status = is_stopped ? STIFFC_STOPPED : STIFFC_OK;
    run->row_count = report.rows;
    for (int row = 0; row < report.rows; row++)
        add_row(worker, is_stopped && row == report.rows - 1 ? report.t : times.items[row],
                worker_lane_values(worker, place, row));
    count_warnings(counts, report.warnings, run->number);
}

static void solve_scalar(Worker *worker, SweepRun *run, SweepCounts *counts)
{
    const Reals times = worker->sweep->plan.times.list;
    sc_solver *s = worker->solver;
    const Job *job = worker->sweep->job;
    int status = job->request.settle ? seek_attractor(s, &job->settings.solver) : sc_start(s);
    do {
        if (status == SC_OK && !job->request.settle)
            status = sc_advance(s, times.items[run->row_count]);
        if (status == SC_OK && job->request.settle)
            add_settled_row(worker);
        else
            add_row(worker, s->t, status > SC_STOPPED ? NULL : s->y);
    } while (++run->row_count < times.count && status == SC_OK);

    counts->scalar_runs++;
    if (status > SC_STOPPED) {
        run->status = STIFFC_SOLVER_FAILED;
        run->failure = sc_message(status);
        counts->failures++;
    } else {
        run->status = status == SC_STOPPED ? STIFFC_STOPPED : STIFFC_OK;
        sc_review_sizes(s);
        count_warnings(counts, job->request.settle ? 0 : s->warnings, run->number);
    }
}

void worker_solve_run(Worker *worker, long number, double *values)
{
    SweepRun run = {.number = number};
    worker->rows.size = 0;
    worker_load_run(worker, number);
    solve_scalar(worker, &run, &(SweepCounts){0});
    run.rows = worker->rows.data;
    sweep_run_values(&worker->sweep->plan, &run, values);
}

static Block solve_block(Worker *worker, long number, SweepRun *runs)
{
    const SweepPlan *plan = &worker->sweep->plan;
    const long first = plan->first_run + number * plan->block_runs,
               left = plan->design->runs - first;
    Block block = {.number = number,
                   .runs = runs,
                   .run_count = (int)(left < plan->block_runs ? left : plan->block_runs)};
    worker->rows.size = 0;
    worker_set_runs(worker, first, block.run_count);
    if (plan->on_lanes)
        worker_solve_on_lanes(worker, block.run_count);
    for (int place = 0; place < block.run_count; place++) {
        runs[place] = (SweepRun){.number = first + place,
                                 .varied = worker->varied + (long)place * plan->design->axes.count};
        if (plan->on_lanes && worker->lane_status[place] != SC_LEFT_BY_LANES) {
            add_rows_from_lanes(worker, place, &runs[place], &block.counts);
        } else {
            worker_load_place(worker, place);
            solve_scalar(worker, &runs[place], &block.counts);
        }
    }

    /* The buffer moves as it grows, so the runs can point into it only now. */
    const double *rows = worker->rows.data;
    for (int place = 0; place < block.run_count; place++) {
        runs[place].rows = rows;
        rows += (long)runs[place].row_count * (1 + plan->columns.count);
    }
    return block;
}

stiffc_status solve_blocks(const Sweep *sweep, BlockQueue queue)
{
    Worker worker;
    worker_begin(&worker, sweep, sweep->plan.block_runs);
    SweepRun *runs = NEW(&worker.arena, SweepRun, sweep->plan.block_runs);
    for (long number; (number = queue.next(queue.context)) >= 0;) {
        const Block block = solve_block(&worker, number, runs);
        queue.solved(queue.context, &block);
    }
    worker_end(&worker);
    return STIFFC_OK;
}

stiffc_status sweep_solve_blocks(const Sweep *sweep, BlockQueue queue)
{
    RETURN_GUARDED(sweep->job, solve_blocks(sweep, queue));
}

void sweep_add_counts(SweepCounts *sum, const SweepCounts *later)
{
    sum->failures += later->failures;
    sum->scalar_runs += later->scalar_runs;
    for (int kind = 0; kind < SC_WARNING_KINDS; kind++) {
        if (!sum->warned[kind])
            sum->first_warned[kind] = later->first_warned[kind];
        sum->warned[kind] += later->warned[kind];
    }
}

void sweep_run_values(const SweepPlan *plan, const SweepRun *run, double *values)
{
    /* The row of a stop is not at one of the plan's times, unless all that is wanted is the end. */
    const int reached = run->row_count - (run->status == STIFFC_STOPPED && !plan->times.only_final);
    const long width = plan->columns.count;
    for (long time = 0; time < plan->times.list.count; time++)
        for (long k = 0; k < width; k++)
            *values++ = time < reached ? run->rows[time * (1 + width) + 1 + k] : NAN;
}
