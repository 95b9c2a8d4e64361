/* Sets up a thread's solver for the runs of a sweep. A worker has an arena of its own, so that
 * threads share no lock and no cache line, and a sweep can be repeated in constant memory. */
#include "engine/sweep/worker.h"

#include <math.h>
#include <string.h>

/* The solution that measures the scalar solver's own error has tolerances tighter by this factor,
 * but no rtol so small that rounding error would defeat it. */
static const double REFERENCE_TIGHTENING = 100, TIGHTEST_RTOL = 1e-14;

static void release_heap(void *subject)
{
    Worker *worker = subject;
    solvers_release(&worker->solvers);
    free(worker->rows.data);
}

static long row_width(const Sweep *sweep)
{
    return sweep->model->n + sweep->model->outputs;
}

void worker_begin(Worker *worker, const Sweep *sweep, long most_runs)
{
    const Job *job = sweep->job;
    const SweepPlan *plan = &sweep->plan;
    Arena *arena = &worker->arena;
    *worker = (Worker){.sweep = sweep, .solvers = {.arena = arena}};
    cleanup_push(&worker->cleanup, release_heap, worker);
    worker->solver =
        solvers_add(&worker->solvers, &job->model.problem, sweep->model, &job->settings.solver);
    worker->varied = NEW(arena, double, most_runs * plan->design->axes.count);
    worker->parameters = NEW(arena, double, most_runs * sweep->model->parameters);
    worker->lane_status = NEW(arena, int, most_runs);
    worker->lane_reports = NEW(arena, sc_lane_report, most_runs);
    if (plan->on_lanes)
        worker->lane_values =
            NEW(arena, double, most_runs * plan->times.list.count * row_width(sweep));
}

void worker_end(Worker *worker)
{
    cleanup_pop(&worker->cleanup);
    release_heap(worker);
    arena_free(&worker->arena);
}

void worker_set_runs(Worker *worker, long first, int count)
{
    const Sweep *sweep = worker->sweep;
    const Design *design = sweep->plan.design;
    const Model *model = &sweep->job->model;
    for (long place = 0; place < count; place++) {
        double *varied = worker->varied + place * design->axes.count,
               *p = worker->parameters + place * sweep->model->parameters;
        for (int i = 0; i < sweep->model->parameters; i++)
            p[i] = model->problem.parameters.items[i].value;
        if (model->problem.is_random)
            p[model->problem.seed_parameter + 1] = (double)(first + place + 1);
        for (int axis = 0; axis < design->axes.count; axis++)
            p[model->tunables.items[axis].parameter] = varied[axis] =
                design_value(design, first + place, axis);
    }
}

void worker_load_place(Worker *worker, int place)
{
    const size_t count = (size_t)worker->sweep->model->parameters;
    memcpy(worker->solver->p, worker->parameters + (size_t)place * count, count * sizeof(double));
}

void worker_load_run(Worker *worker, long run)
{
    worker_set_runs(worker, run, 1);
    worker_load_place(worker, 0);
}

void worker_tighten_tolerances(Worker *worker)
{
    worker->solver->rtol = fmax(TIGHTEST_RTOL, worker->solver->rtol / REFERENCE_TIGHTENING);
    worker->solver->atol /= REFERENCE_TIGHTENING;
}

void worker_solve_on_lanes(Worker *worker, int count)
{
    sc_batch_work work = worker->sweep->lane_settings;
    work.runs = count;
    work.p = worker->parameters;
    work.y = worker->lane_values;
    work.status = worker->lane_status;
    work.reports = worker->lane_reports;
    worker->sweep->solve_on_lanes(&work);
}

double *worker_lane_values(const Worker *worker, int place, int time)
{
    const Sweep *sweep = worker->sweep;
    return worker->lane_values +
           ((long)place * sweep->plan.times.list.count + time) * row_width(sweep);
}
