/* Solving one part of a sweep. This runs on many threads, so it takes nothing from an arena. */
#include "cli/sweep.h"
#include "codegen/emit/number.h"

#include <stdlib.h>

enum {
    MOST_STATUS_SIZE = 120,
    SAMPLED_RUNS = 32
};

SweepWorker sweep_worker(const Sweep *sweep)
{
    Job *job = sweep->job;
    const long runs = sweep->part_runs;
    /* The padding keeps two threads' arrays off one cache line. */
    SweepWorker worker = {
        .sweep = sweep,
        .solver = job_new_solver(job, sweep->model, &job->settings.solver),
        .values = NEW(job->arena, double, runs * sweep->design->axes.count),
        .p = NEW(job->arena, double, runs * sweep->model->parameters),
        .y = NEW(job->arena, double,
                 sweep->on_lanes ? runs * sweep->times.count * sweep->model->n : 0),
        .solved = NEW(job->arena, int, runs + 64)};
    return worker;
}

static void set_parameters(SweepWorker *worker, long first, long count)
{
    const Sweep *sweep = worker->sweep;
    const Model *model = &sweep->job->model;
    for (long k = 0; k < count; k++) {
        double *values = worker->values + k * sweep->design->axes.count,
               *p = worker->p + k * sweep->model->parameters;
        design_values(sweep->design, first + k, values);
        for (int i = 0; i < sweep->model->parameters; i++)
            p[i] = model->problem.parameters.items[i].value;
        for (int axis = 0; axis < sweep->design->axes.count; axis++)
            p[model->tunables.items[axis].parameter] = values[axis];
    }
}

void load_run(SweepWorker *worker, long run)
{
    set_parameters(worker, run, 1);
    memcpy(worker->solver->p, worker->p, (size_t)worker->sweep->model->parameters * sizeof(double));
}

static void solve_on_lanes(SweepWorker *worker, long count)
{
    sc_batch_work work = worker->sweep->lane_settings;
    work.runs = count;
    work.p = worker->p;
    work.y = worker->y;
    work.solved = worker->solved;
    worker->sweep->on_lanes(&work);
}

static char *room_for(SweepPart *part, size_t size)
{
    if (part->size + size > part->capacity) {
        part->capacity = 2 * (part->size + size);
        part->bytes = must_have(realloc(part->bytes, part->capacity));
    }
    return part->bytes + part->size;
}

static char *put_cell(const Sweep *sweep, char *end, double value)
{
    end += write_number(end, value);
    *end = sweep->separator;
    return end + 1;
}

/* The solver's t and y, with no values if the run has failed. */
static void put_row(const SweepWorker *worker, long run, long place, int status, SweepPart *part)
{
    const Sweep *sweep = worker->sweep;
    const sc_solver *s = worker->solver;
    const int axes = sweep->design->axes.count;
    char *end =
        room_for(part, (size_t)(axes + sweep->printed.count + 2) * NUMBER_SIZE + MOST_STATUS_SIZE);
    if (sweep->job->settings.rows != ROWS_FINAL)
        end = put_cell(sweep, end, (double)run + 1);
    for (int axis = 0; axis < axes; axis++)
        end = put_cell(sweep, end, worker->values[place * axes + axis]);
    end = put_cell(sweep, end, s->t);
    for (int k = 0; k < sweep->printed.count; k++)
        end = put_cell(sweep, end, status > SC_STOPPED ? NAN : s->y[sweep->printed.items[k]]);
    end = stpcpy(end, status == SC_OK ? "ok" : status == SC_STOPPED ? "stopped" : "failed: ");
    for (const char *c = sc_message(status); *c && status > SC_STOPPED; c++)
        if (*c != ',')
            *end++ = *c;
    *end++ = '\n';
    part->size = (size_t)(end - part->bytes);
}

static void put_values(const SweepWorker *worker, bool known, SweepPart *part)
{
    Ints printed = worker->sweep->printed;
    for (int k = 0; k < printed.count; k++) {
        double value = known ? worker->solver->y[printed.items[k]] : NAN;
        memcpy(room_for(part, sizeof value), &value, sizeof value);
        part->size += sizeof value;
    }
}

/* Shows what the lanes found through the scalar solver's t and y. */
static void show_from_lanes(const SweepWorker *worker, long place, int time)
{
    const Sweep *sweep = worker->sweep;
    const sc_model *model = sweep->model;
    sc_solver *s = worker->solver;
    s->t = sweep->times.items[time];
    memcpy(s->y, worker->y + (place * sweep->times.count + time) * model->n,
           (size_t)model->n * sizeof(double));
    if (model->outputs && time == 0) {
        memcpy(s->q, s->p, (size_t)model->parameters * sizeof(double));
        model->prepare(s->t, s->y, s->q, s->q);
    }
    if (model->outputs)
        model->aux(s->t, s->y, s->q, s->y + model->n);
}

static void put_run(SweepWorker *worker, long run, long place, SweepPart *part)
{
    const Sweep *sweep = worker->sweep;
    sc_solver *s = worker->solver;
    const bool is_solved = sweep->on_lanes && worker->solved[place];
    memcpy(s->p, worker->p + place * sweep->model->parameters,
           (size_t)sweep->model->parameters * sizeof(double));
    int status = is_solved ? SC_OK : sc_start(s);
    for (int time = 0; time < sweep->times.count; time++) {
        bool goes_on = status == SC_OK;
        if (is_solved)
            show_from_lanes(worker, place, time);
        else if (goes_on)
            status = sc_advance(s, sweep->times.items[time]);
        if (sweep->quantiles.count)
            put_values(worker,
                       status == SC_OK ||
                           (status == SC_STOPPED && sweep->job->settings.rows == ROWS_FINAL),
                       part);
        else if (goes_on || time == 0)
            put_row(worker, run, place, status, part);
    }
    part->counts.failures += status > SC_STOPPED;
    part->counts.scalar_runs += !is_solved;
    part->counts.emergences += !is_solved && status <= SC_STOPPED && s->emerged_t != s->t0;
}

void make_part(SweepWorker *worker, long number, SweepPart *part)
{
    const Sweep *sweep = worker->sweep;
    const long first = number * sweep->part_runs, left = sweep->design->runs - first;
    const long count = left < sweep->part_runs ? left : sweep->part_runs;
    part->size = 0;
    part->counts = (PartCounts){0};
    set_parameters(worker, first, count);
    if (sweep->on_lanes)
        solve_on_lanes(worker, count);
    for (long place = 0; place < count; place++)
        put_run(worker, first + place, place, part);
}

bool sample_hides_growth(const Sweep *sweep)
{
    const long runs = sweep->design->runs;
    SweepWorker worker = sweep_worker(sweep);
    for (int k = 0; k < SAMPLED_RUNS && k < runs; k++) {
        /* Even strides could keep to one column of a grid; those of the golden ratio cannot. */
        const long scattered = k == 1 ? runs - 1 : (long)(fmod(k * 0.6180339887, 1) * (double)runs);
        load_run(&worker, runs <= SAMPLED_RUNS ? k : scattered);
        if (step_for_growth(worker.solver, sweep->times.items[sweep->times.count - 1]) > 0)
            return true;
    }
    return false;
}

static double difference_from_lanes(const SweepWorker *worker)
{
    const sc_solver *s = worker->solver;
    const double *y = worker->y + (long)(worker->sweep->times.count - 1) * s->model->n;
    double most = worker->solved[0] ? 0 : INFINITY;
    for (int i = 0; i < s->model->n; i++)
        most = fmax(most, fabs(y[i] - s->y[i]) / sc_tolerance(s, s->y[i]));
    return most;
}

/* A tight scalar solution judges both, since some models magnify every method's errors. */
double pilot_lanes(Sweep *sweep)
{
    SweepWorker worker = sweep_worker(sweep);
    sc_solver *s = worker.solver;
    const double end = sweep->times.items[sweep->times.count - 1], rtol = s->rtol, atol = s->atol;
    set_parameters(&worker, 0, 1);
    if (sc_start(s) != SC_OK || sc_advance(s, end) != SC_OK)
        return INFINITY;
    sweep->lane_settings =
        (sc_batch_work){.times = sweep->times.count,
                        .time = sweep->times.items,
                        .t0 = s->t0,
                        .rtol = rtol,
                        .atol = atol,
                        .max_step = s->max_step,
                        .is_explicit = s->active == SC_RK && !s->stats.method_changes,
                        .most_attempts = 1000 + 200 * s->stats.steps + 2L * sweep->times.count};
    solve_on_lanes(&worker, 1);
    double error = difference_from_lanes(&worker);
    memcpy(worker.y + (long)(sweep->times.count - 1) * s->model->n, s->y,
           (size_t)s->model->n * sizeof(double));
    s->rtol = fmax(1e-14, rtol / 100);
    s->atol = atol / 100;
    if (sc_start(s) != SC_OK || sc_advance(s, end) != SC_OK)
        return error;
    s->rtol = rtol;
    s->atol = atol;
    return error / fmax(1, difference_from_lanes(&worker));
}
