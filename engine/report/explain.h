/* What a solver reports by number, said in the user's own names and lines.
 *
 * These functions evaluate the job's graph, so a caller that shares the job must hold its lock.
 * They take their memory from the arena of the diagnostics. */
#ifndef ENGINE_EXPLAIN_H
#define ENGINE_EXPLAIN_H

#include "engine/job.h"

/* Reports an error for a solver that has failed, with notes on the cause and the remedy. */
void explain_failure(Job *job, const sc_solver *s, Diagnostics *diagnostics);

/* A point, with a solver's parameters and modes. */
typedef struct SolverPoint {
    const sc_solver *solver;
    double t;
    const double *y;
} SolverPoint;

/* The value of a leaf at such a point, for evaluate. */
double solver_point_value(const void *context, const Node *leaf);

#endif
