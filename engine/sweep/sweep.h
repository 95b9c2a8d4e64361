/* A sweep: many runs of one compiled model, each with its own parameters or initial values.
 *
 * The runs are cut into blocks. A run's numbers do not depend on which others share its block, so
 * any thread or process may solve it, and the results are the same however the work is shared.
 *
 * The calls come in this order: design_declare; loading the model; sweep_new; sweep_prepare; then
 * sweep_run or sweep_solve_blocks, any number of times. Any that returns a status may return
 * STIFFC_NO_MEMORY. A run that fails is a result, and no failure of the sweep.
 *
 * Solving only reads the model. The other calls change it, so no other thread may be using it. */
#ifndef SWEEP_SWEEP_H
#define SWEEP_SWEEP_H

#include "base/buffer.h"
#include "engine/client.h"
#include "engine/sampling/point_sink.h"
#include "engine/sweep/design.h"

/* It lives as long as its model. */
typedef struct Sweep Sweep;

/* Setting up */

typedef struct SweepTimes {
    Reals list;      /* in the order that a run meets them */
    bool only_final; /* the end of a run is wanted, whenever that comes */
    bool is_default; /* neither the caller nor the file asked for these */
} SweepTimes;

/* Finds the times that the model's options ask for. Every run needs the same ones, so where a
 * single run would have a row for each step, a sweep has evenly spaced rows. */
stiffc_status sweep_times(Job *job, SweepTimes *times);

/* Compiles the model to sweep these columns. The design and the columns are not copied. */
stiffc_status sweep_new(Job *job, const Design *design, Ints columns, Sweep **sweep);

/* Cuts the sweep into blocks, and chooses its code, which may run the system's compiler. */
stiffc_status sweep_prepare(Sweep *sweep, SweepTimes times);

typedef struct SweepPlan {
    const Design *design;
    const char **axis_headings; /* such as "k1", or "y1(0)" for an initial value */
    Ints columns;
    double t0, t_end;

    /* sweep_prepare fills in the rest. */
    SweepTimes times;
    long first_run;          /* of block 0 */
    long block_runs, blocks; /* the last block may have fewer runs */
    bool on_lanes;           /* several runs are solved at once, by SIMD instructions */
    const char *code;        /* which code was chosen and why, for the statistics */
    const char *grid;        /* of a model with noise, or NULL */
    double compile_seconds;
} SweepPlan;

const SweepPlan *sweep_plan(const Sweep *sweep);

/* Cuts the sweep into blocks afresh, enough of them for so many threads or processes. The first
 * `kept_runs`, which the caller has already, are left out. */
void sweep_divide(Sweep *sweep, long kept_runs, int workers);

/* Results */

typedef struct SweepRun {
    long number;          /* counted from 0 */
    const double *varied; /* its value on each axis */
    stiffc_status status; /* STIFFC_OK, STIFFC_STOPPED or STIFFC_SOLVER_FAILED */
    const char *failure;  /* the solver's reason, or NULL */

    /* Each row holds t and then the plan's columns. There is one for each of the plan's times that
     * the run reached. If it stopped or failed, one more has the time of that, and after a failure
     * its values are NaN. */
    const double *rows;
    int row_count;
} SweepRun;

/* Copies a run's columns at each of the plan's times, with NaN at those that it did not reach. */
void sweep_run_values(const SweepPlan *plan, const SweepRun *run, double *values);

enum {
    SWEEP_WARNING_KINDS = 16 /* room for every sc_warning_kind, now and in later releases */
};

typedef struct SweepCounts {
    long failures;
    long scalar_runs; /* those that the lanes did not solve */

    /* For each kind of warning, how many runs gave it, and the number of the first of those. */
    long warned[SWEEP_WARNING_KINDS], first_warned[SWEEP_WARNING_KINDS];
} SweepCounts;

/* Adds the counts of runs that come after all those in `sum`. */
void sweep_add_counts(SweepCounts *sum, const SweepCounts *later);

/* It lasts only for the call that receives it. */
typedef struct Block {
    long number;
    const SweepRun *runs;
    int run_count;
    SweepCounts counts;
} Block;

/* Solving on threads */

/* What a caller keeps of a block, in a form of its own, until the blocks before it are done. */
typedef struct Packet {
    SweepCounts counts;
    Buffer contents;
} Packet;

typedef struct SweepReceiver {
    /* Called on the thread that solved the block, so for several blocks at once and in any order.
     * It may store the numbers where they belong, or append to `contents`, which starts empty. */
    void (*pack)(void *context, const Block *block, Buffer *contents);

    /* Called for one block at a time, in order, on any of the threads. False stops the sweep. */
    bool (*take)(void *context, const Packet *packet);
    void *context;
} SweepReceiver;

/* Solves the blocks from `first_block` on, on the caller's thread and up to `threads` - 1 others.
 * Returns STIFFC_PAUSED if the receiver stopped it. */
stiffc_status sweep_run(const Sweep *sweep, long first_block, int threads, SweepReceiver receiver);

/* Solving for a caller that shares the blocks out itself, as stiffc-mpi does */

typedef struct BlockQueue {
    long (*next)(void *context); /* the number of a block to solve, or -1 to finish */
    void (*solved)(void *context, const Block *block);
    void *context;
} BlockQueue;

/* Solves on the caller's thread. Several threads may call it at once. */
stiffc_status sweep_solve_blocks(const Sweep *sweep, BlockQueue queue);

/* The rest */

/* Solves one run by itself for a picture, as sample_curve does, and counts its steps. It may come
 * before sweep_prepare. */
stiffc_status sweep_sample_curve(const Sweep *sweep, long run, Reals times, PointSink sink,
                                 long *steps);

/* Gives the warnings that single runs would have, once for a whole sweep with these counts. */
stiffc_status sweep_warn(const Sweep *sweep, SweepCounts counts);

/* Hashes of a prepared sweep's inputs, by which another process can tell that it has the same one.
 */
typedef struct Fingerprint {
    uint64_t files; /* the model, and all that it reads */
    uint64_t design;
    uint64_t settings; /* the caller's options and overrides, the times and the columns */
} Fingerprint;

/* `is_summarised` says whether the caller keeps values for a summary, and not rows. */
Fingerprint sweep_fingerprint(const Sweep *sweep, bool is_summarised);

typedef enum Agreement {
    RUN_AGREES,
    RUN_DIFFERS,
    RUN_TELLS_NOTHING /* it failed, or it magnifies errors so much that any values would agree */
} Agreement;

/* Solves a run again, and finds whether values that sweep_run_values once gave are those of this
 * run, as nearly as two sound solvers agree. */
stiffc_status sweep_recheck_run(const Sweep *sweep, long run, const double *stored,
                                Agreement *agreement);

#endif
