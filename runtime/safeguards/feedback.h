/* A test of whether the matrix sigma M - J could hide a growing mode, which costs less than a
 * solve.
 *
 * Each pivot of its LU is the unknown's own sigma M - J, plus one term for each loop through the
 * unknowns eliminated before it. Positive feedback lowers the pivot and negative feedback raises
 * it. A real mode faster than sigma takes a pivot through zero. An oscillation that fast needs
 * negative feedback with a gain above 1, so that the pivot is mostly made of that. With neither, as
 * in most kinetics and all diffusion, no eigenvalue need be found. Terms that cancel can deceive
 * the test, so growth.c also looks now and then where there is no doubt. */
#ifndef RUNTIME_FEEDBACK_H
#define RUNTIME_FEEDBACK_H

#include "runtime/core/core.h"

/* A pivot is in doubt if, less this many times its negative feedback, it is below the share of
 * sigma M. Both make a mode doubtful from |lambda| = sigma/2, at which a step starts to damp it. */
#define SC_FEEDBACK_WEIGHT 3
#define SC_LEAST_PIVOT_SHARE 0.5

/* A long step is one that covers more than this share of the run. Its start says little of its
 * end, and there can be only a few, so each is looked at. */
#define SC_LONG_STEP 0.25

/* Otherwise the test is made after this many steps, or after this share of the run. */
#define SC_STEPS_BETWEEN_LOOKS 32
#define SC_SHARE_BETWEEN_LOOKS 0.125

/* For the real factors that are at hand. */
int sc_may_hide_growth(sc_solver *s);

#endif
