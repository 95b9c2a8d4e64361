/* A solver's warnings, said in the user's own names and lines.
 *
 * These functions evaluate the job's graph, so a caller that shares the job must hold its lock.
 * They take their memory from the arena of the diagnostics. */
#ifndef ENGINE_WARNINGS_H
#define ENGINE_WARNINGS_H

#include "engine/job.h"

/* Reports the solver's warning of this kind, if it has one, with `opening` before its text. That of
 * a changed start needs a solver that has not moved since. */
void explain_warning(Job *job, const sc_solver *s, int kind, const char *opening,
                     Diagnostics *diagnostics);

#endif
