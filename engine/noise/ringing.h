/* The step that a model's oscillating modes need. Where a step is longer than a lightly damped
 * mode's period, the trapezoid rule keeps its stationary variance but slows its damping and its
 * heating. Paths on two such grids are unrelated, so comparing a few of them shows nothing. */
#ifndef NOISE_RINGING_H
#define NOISE_RINGING_H

#include "base/arena.h"
#include "runtime/core/solver.h"

/* The factor by which a step with this grading is too long for the modes at the point that the
 * solver has reached. It is 0 for a model that is too large for all of them to be found. */
double ringing_excess(sc_solver *s, double step, int grading, double fastest_rate);

#endif
