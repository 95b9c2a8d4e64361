/* What the files of engine/sweep/ share: the sweep itself, and the worker, which is the solver and
 * the memory that one thread needs. Only those files include this header. */
#ifndef SWEEP_WORKER_H
#define SWEEP_WORKER_H

#include "engine/entry.h"
#include "engine/sweep/sweep.h"
#include "runtime/lanes/lanes.h"

/* Two sound solutions may differ by this many tolerances, since they take other steps and perhaps
 * use another method. */
static const double MOST_TOLERANCES_APART = 100;

struct Sweep {
    SweepPlan plan;
    Job *job;
    Jit *jit;
    const sc_model *model;
    void (*solve_on_lanes)(const sc_batch_work *work); /* if plan.on_lanes */
    sc_batch_work lane_settings;                       /* all but the arrays of the runs */
};

/* A worker only reads the sweep and the job, so it needs no lock. */
typedef struct Worker {
    const Sweep *sweep;
    Arena arena;
    Solvers solvers;
    Cleanup cleanup;
    sc_solver *solver;

    /* These have room for so many runs as worker_begin was told. */
    double *varied, *parameters;
    double *lane_values; /* the unknowns and the aux outputs at each time */
    int *lane_status;
    sc_lane_report *lane_reports;
    Buffer rows;
} Worker;

/* The two calls must nest with those of other workers on the thread. */
void worker_begin(Worker *worker, const Sweep *sweep, long most_runs);
void worker_end(Worker *worker);

/* Works out the varied values and the parameters of `count` runs, in the places from 0 on. */
void worker_set_runs(Worker *worker, long first, int count);

/* Gives the solver the parameters of the run in this place. */
void worker_load_place(Worker *worker, int place);

/* Both at once, for a single run. */
void worker_load_run(Worker *worker, long run);

/* Makes the solver accurate enough to measure the error that it had before. */
void worker_tighten_tolerances(Worker *worker);

/* Solves the first `count` places into lane_values, lane_status and lane_reports. */
void worker_solve_on_lanes(Worker *worker, int count);

/* The columns that the lanes found for a place, at one of the plan's times. */
double *worker_lane_values(const Worker *worker, int place, int time);

static inline double last_time(const Sweep *sweep)
{
    const Reals times = sweep->plan.times.list;
    return times.items[times.count - 1];
}

/* block.c. As sweep_solve_blocks, for a caller that has set a recovery point. */
stiffc_status solve_blocks(const Sweep *sweep, BlockQueue queue);

/* block.c. Solves one run by the scalar solver, into values as sweep_run_values gives them. */
void worker_solve_run(Worker *worker, long run, double *values);

/* code.c. Chooses among libtcc's code, the system compiler's and the lanes, and loads that. */
void choose_code(Sweep *sweep);

#endif
