/* The design of a sweep: which values each of its runs gets. A run's values follow from its number
 * alone, so none has to be stored, and any thread or process can work out any run's. */
#ifndef SWEEP_DESIGN_H
#define SWEEP_DESIGN_H

#include "engine/options/values.h"
#include "engine/stiffc.h"

#include <stdint.h>

/* These numbers are hashed into a sweep's fingerprint, so new kinds go at the end. */
typedef enum DesignKind {
    DESIGN_GRID,   /* every combination; the last axis runs fastest */
    DESIGN_RANDOM, /* independent samples */
    DESIGN_LATIN,  /* a Latin hypercube */
    DESIGN_TABLE   /* each axis lists its value for every run */
} DesignKind;

/* One parameter or initial value that the sweep varies. */
typedef struct Axis {
    const char *name;
    Reals values; /* of a list or of a table's column; empty for a range */
    Range range;  /* a list sets only its count */
} Axis;

typedef struct Design {
    DesignKind kind;
    VECTOR(Axis) axes;
    long runs;
    uint64_t seed;
} Design;

/* The value that a run, counted from 0, has on an axis. */
double design_value(const Design *design, long run, int axis);

/* Where on an axis a random run lies, from 0 up to but not including 1. */
double sampled_share(uint64_t seed, long run, int axis);

/* Member k of a sample of `size` among the first `runs` runs. The sample has the first and the
 * last, and all of them if there are no more than `size`. */
long sampled_run(int k, int size, long runs);

/* Declares the axes to a model that has not been loaded yet, and that varies nothing else. The
 * model is then analysed with the values of the first run. */
stiffc_status design_declare(const Design *design, stiffc_model *model);

#endif
