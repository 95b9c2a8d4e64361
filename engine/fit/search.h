/* One search for the least objective, from one start.
 *
 * Only the estimates of the model cost a simulation. So they alone are moved by the outer descent,
 * and at each of its points an inner one gives the scales, offsets and noise of the observables
 * their best values (Loos, Krause and Hasenauer, Bioinformatics 34, 2018). Most of the way is made
 * at a loose tolerance, which is tightened as far as the wanted precision needs. */
#ifndef FIT_SEARCH_H
#define FIT_SEARCH_H

#include "engine/fit/descent.h"
#include "engine/fit/simulator.h"

typedef enum Precision {
    PRECISION_TO_COMPARE, /* enough to rank starts, or to draw a profile */
    PRECISION_TO_REPORT
} Precision;

/* All that one thread needs. */
typedef struct Searcher {
    Fit *fit;
    Arena arena;
    Simulator simulator;
    Likelihood likelihood;
    Descent outer, inner;
    long evaluations, usual_steps;
} Searcher;

/* The two calls must nest with those of other searchers on the thread. */
void searcher_begin(Searcher *searcher, Fit *fit);
void searcher_end(Searcher *searcher);

/* Where a search starts, and where it ends. */
static inline Point *searcher_point(const Searcher *searcher)
{
    return searcher->outer.here;
}

/* Searches from the values of the searcher's point, and keeps the estimate `held` as it is, unless
 * that is -1. `is_near` says that the start is already close to a minimum. */
Ending search(Searcher *searcher, Precision precision, int held, bool is_near);

/* Completes the point for a report, at a tight tolerance and with no limit on the steps. False if
 * the fit is to stop, or after a message. */
bool assess_for_report(Searcher *searcher);

/* Finds how many steps the hardest experiment takes at the starting values, or 0 if it fails. */
long count_usual_steps(Searcher *searcher);

#endif
