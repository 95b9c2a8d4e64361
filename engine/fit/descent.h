/* The optimiser: a trust-region method with bounds, on the Gauss-Newton Hessian of the likelihood.
 *
 * No library in Debian does this job. MINPACK and GSL have no bounds; they, levmar and Ceres take
 * only sums of squares, which a likelihood with estimated noise is not; NLopt and L-BFGS-B make no
 * use of a Hessian; and Ipopt takes longer to load than a small fit takes to run. */
#ifndef FIT_DESCENT_H
#define FIT_DESCENT_H

#include "engine/fit/likelihood.h"
#include "engine/fit/secant.h"

typedef enum Ending {
    ENDING_NONE, /* so far */
    ENDING_NOT_RUN,
    ENDING_FAILED, /* the model cannot be solved at the start */
    ENDING_CONVERGED,
    ENDING_LEVELLED, /* the objective has all but ceased to fall */
    ENDING_BLOCKED,  /* every step failed or went uphill, however short */
    ENDING_TOO_LONG,
    ENDING_INTERRUPTED
} Ending;

/* Completes a point from its values, of which it may improve those that are not moved. False if the
 * model fails there. */
typedef bool Evaluation(void *context, Point *point);

typedef struct Descent {
    Fit *fit;
    Ints moved; /* the estimates that it may change */

    Evaluation *evaluate;
    void *context;

    Point *here; /* the caller evaluates the first, and finds the last here */
    Point *trial;
    double radius;
    int iterations_left;

    BoxStep box;
    Secant secant;
    double *units, *peaks;
    int *wariness; /* for how many more iterations each estimate must keep its sign */
} Descent;

Descent descent_new(Arena *arena, Fit *fit, Evaluation *evaluation, void *context);

/* Forgets any earlier descent. */
void descent_reset(Descent *descent, double radius, int iterations);

static inline void accept_trial(Descent *descent)
{
    Point *left = descent->here;
    descent->here = descent->trial;
    descent->trial = left;
}

/* Goes down until less than `goal` times the scatter is left to gain. The observables have the
 * relative error `rtol`, and changes that this could explain are not held against a step. */
Ending descend(Descent *descent, double goal, double rtol);

#endif
