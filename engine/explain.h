/* What a solver reports by number, said in the user's own names and lines.
 *
 * These functions evaluate the job's graph, so a caller that shares the job must hold its lock.
 * They take their memory from the arena of the diagnostics. */
#ifndef ENGINE_EXPLAIN_H
#define ENGINE_EXPLAIN_H

#include "engine/job.h"

/* Reports an error for a solver that has failed, with notes on the cause and the remedy. */
void explain_failure(Job *job, const sc_solver *s, Diagnostics *diagnostics);

/* For a solver that has just started, warns of initial values that it had to change. */
void explain_start(Job *job, const sc_solver *s, Diagnostics *diagnostics);

/* If the user gave no atol, warns of an unknown that never rose far above the default. */
void explain_small_values(Job *job, const sc_solver *s, Diagnostics *diagnostics);

#endif
