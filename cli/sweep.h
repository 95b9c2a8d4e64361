/* stiffc sweep. The runs are cut into parts. A part's bytes depend on its number alone, so any
 * thread or process may make them, and they are written in order. */
#ifndef CLI_SWEEP_H
#define CLI_SWEEP_H

#include "cli/job.h"
#include "cli/sweep/design.h"
#include "runtime/lanes/lanes.h"

typedef struct Sweep {
    Job *job;
    const Design *design;
    const sc_model *model;
    Ints printed;
    Reals times, quantiles;
    const char *table; /* the file for it, or NULL */
    char separator;
    long part_runs, parts;
    void (*on_lanes)(const sc_batch_work *work); /* NULL to run scalar */
    sc_batch_work lane_settings;
    const char *code; /* for --stats */
} Sweep;

typedef struct PartCounts {
    long failures, scalar_runs, emergences; /* of an oscillation, from below the tolerance */
} PartCounts;

/* Rows of text; or for quantiles, each run's printed values at each time, with NaN where it failed.
 */
typedef struct SweepPart {
    PartCounts counts;
    char *bytes;
    size_t size, capacity;
} SweepPart;

/* What one thread needs. */
typedef struct SweepWorker {
    const Sweep *sweep;
    sc_solver *solver;
    double *values, *p, *y;
    int *solved;
} SweepWorker;

/* sweep/part.c */
SweepWorker sweep_worker(const Sweep *sweep);

/* Puts one run's parameters into the solver, and its values first in `values`. */
void load_run(SweepWorker *worker, long run);
void make_part(SweepWorker *worker, long number, SweepPart *part);

/* Whether any of a sample of the runs has a mode that the lanes would damp. */
bool sample_hides_growth(const Sweep *sweep);

/* The lanes' error in the first run, in tolerances; infinite if they could not solve it. */
double pilot_lanes(Sweep *sweep);

/* sweep/output.c. It takes the parts in order. */
typedef struct SweepOutput SweepOutput;

/* NULL after a message. `first` is the part to begin with. */
SweepOutput *sweep_output_open(const Sweep *sweep, long *first);

/* False if the sweep has to stop: it was interrupted, or the file can take no more. */
bool sweep_output_take(SweepOutput *output, const SweepPart *part);

/* Returns an ExitStatus. */
int sweep_output_close(SweepOutput *output);

/* sweep/summary.c. The rows of the mean and the quantiles, from all the runs' values. */
void write_summary(const Sweep *sweep, const double *values, FILE *stream);

SweepExecutor run_on_threads;

#endif
