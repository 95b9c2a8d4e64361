/* Solves blocks of runs into rows of numbers. If the sweep has lanes they go first, and the scalar
 * solver then does the runs that they left, so a run that fails has the scalar solver's reason. */
#include "engine/sweep/worker.h"

#include "runtime/core/warnings.h"

#include <math.h>
#include <string.h>

/* Appends the solver's t and y to the rows. */
static void add_row(Worker *worker, bool has_failed)
{
    const Ints columns = worker->sweep->plan.columns;
    const sc_solver *s = worker->solver;
    double *row = buffer_extend(&worker->rows, (size_t)(1 + columns.count) * sizeof *row);
    row[0] = s->t;
    for (int k = 0; k < columns.count; k++)
        row[1 + k] = has_failed ? NAN : s->y[columns.items[k]];
}

/* The lanes give only the unknowns, so the aux outputs are evaluated in the scalar solver.
 * Returns false, and adds no row, if those hang on digits that the unknowns do not have. */
static bool add_rows_from_lanes(Worker *worker, int place, SweepRun *run)
{
    const sc_model *model = worker->sweep->model;
    const Reals times = worker->sweep->plan.times.list;
    const size_t size_before = worker->rows.size;
    sc_solver *s = worker->solver;
    for (int time = 0; time < times.count; time++) {
        s->t = times.items[time];
        memcpy(s->y, worker_lane_values(worker, place, time), (size_t)model->n * sizeof(double));
        if (model->outputs && time == 0) {
            memcpy(s->q, s->p, (size_t)model->parameters * sizeof(double));
            model->prepare(s->t, s->y, s->q, s->q);
        }
        if (model->outputs) {
            model->aux(s->t, s->y, s->q, s->y + model->n);
            if (sc_doubts_lane_row(s, worker->lane_peaks + (long)place * model->n)) {
                worker->rows.size = size_before;
                return false;
            }
        }
        add_row(worker, false);
    }
    run->row_count = times.count;
    return true;
}

static void solve_scalar(Worker *worker, SweepRun *run, SweepCounts *counts)
{
    const Reals times = worker->sweep->plan.times.list;
    sc_solver *s = worker->solver;
    int status = sc_start(s);
    do {
        if (status == SC_OK)
            status = sc_advance(s, times.items[run->row_count]);
        add_row(worker, status > SC_STOPPED);
    } while (++run->row_count < times.count && status == SC_OK);

    counts->scalar_runs++;
    if (status > SC_STOPPED) {
        run->status = STIFFC_SOLVER_FAILED;
        run->failure = sc_message(status);
        counts->failures++;
    } else {
        run->status = status == SC_STOPPED ? STIFFC_STOPPED : STIFFC_OK;
        sc_review_sizes(s);
        for (int kind = 0; kind < SC_WARNING_KINDS; kind++)
            if (sc_has_warning(s, kind) && !counts->warned[kind]++)
                counts->first_warned[kind] = run->number;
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
        worker_load_place(worker, place);
        if (!worker->lane_solved[place] || !add_rows_from_lanes(worker, place, &runs[place]))
            solve_scalar(worker, &runs[place], &block.counts);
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
