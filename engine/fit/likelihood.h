/* The objective of a fit, from a simulation: the negative logarithm of the likelihood and of the
 * priors, with its gradient and an approximate Hessian that needs only first derivatives. */
#ifndef FIT_LIKELIHOOD_H
#define FIT_LIKELIHOOD_H

#include "engine/fit/fit.h"

/* The objective at one value of each estimate. The derivatives are on the linear scale. */
typedef struct Point {
    double *values, *gradient, *hessian;
    double objective, nllh, chi2, rss;
    double magnification; /* of a relative error in the observables, as it reaches the objective */
    double scatter;       /* at least 1: how much more the residuals vary than their noise says */
    long steps;           /* that its hardest experiment took */
} Point;

Point *point_new(Arena *arena, const Fit *fit);

typedef enum Purpose {
    /* These two first give the levels of the noise their best values. The first has derivatives
     * only by the estimates of the observables, and the second by those of the model too. */
    FOR_OBSERVABLES,
    FOR_SEARCH,
    FOR_REPORT /* the Hessian is Fisher's information, and concerns every estimate */
} Purpose;

typedef struct Likelihood {
    const Fit *fit;
    int held; /* an estimate that keeps its value even if it is a level, or -1 */

    double **results; /* for each measurement, the values of its observable's roots */
    double *sigmas, *residuals;
    int failed_measurement; /* the first whose term is not finite, or -1 */

    /* Scratch space. */
    double *arguments, *nodes, *squares, *counts;
    int *indices;
    double *value_slopes, *noise_slopes;
} Likelihood;

Likelihood likelihood_new(Arena *arena, const Fit *fit);

/* Completes a point from its values and their simulation. False unless all of it is finite. */
bool assess(Likelihood *likelihood, const double *stored, Point *point, Purpose purpose);

/* The observable of a measurement, which need not be one of the fit's. */
double observe(Likelihood *likelihood, const Measurement *measurement, const double *stored,
               const double *values);

/* Reports why the last assessment failed. */
void explain_assessment(const Likelihood *likelihood, Diagnostics *diagnostics);

#endif
