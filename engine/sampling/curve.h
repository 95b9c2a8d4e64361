/* Samples a solution densely enough to draw. A method of high order takes steps that are far too
 * long to be joined by straight lines, so points within them are taken from its dense output. */
#ifndef SAMPLING_CURVE_H
#define SAMPLING_CURVE_H

#include "base/arena.h"
#include "engine/run/solvers.h"
#include "engine/sampling/point_sink.h"

/* Gives the sink points strictly within the step that the solver has just taken from `start`, and
 * leaves the solver showing the end of that step again. */
void sample_step(sc_solver *s, SolverCalls calls, double start, PointSink sink);

/* Solves from the start until the run ends or fails. The sink gets the points at `times`, or if
 * there are none, the ends of the solver's own steps and points within them. */
void sample_curve(sc_solver *s, Reals times, PointSink sink);

#endif
