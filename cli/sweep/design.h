/* The runs of a sweep. Any run's values follow from its number, so none has to be stored. */
#ifndef SWEEP_DESIGN_H
#define SWEEP_DESIGN_H

#include "cli/job.h"

#include <stdint.h>

typedef enum DesignKind {
    DESIGN_GRID,
    DESIGN_RANDOM,
    DESIGN_LATIN,
    DESIGN_TABLE
} DesignKind;

typedef struct Axis {
    const char *name;
    Reals values; /* of a list, or a table's column */
    Range range;  /* if there are none; a list has only its count */
} Axis;

typedef struct Design {
    DesignKind kind;
    VECTOR(Axis) axes;
    long runs;
    uint64_t seed;
} Design;

/* Returns an ExitStatus, after a message if that is not EXIT_DONE. */
int read_design(Arena *arena, const Arguments *arguments, Design *design);

Tunable axis_as_tunable(const Axis *axis);

/* One value for each axis. */
void design_values(const Design *design, long run, double *values);

#endif
