/* The solution's power series at the start, from the recurrences that the Taylor method uses, but
 * in exact arithmetic. */
#ifndef SERIES_EXACT_SERIES_H
#define SERIES_EXACT_SERIES_H

#include "engine/job.h"
#include "engine/series/number.h"

/* What the numerical solver has found out about the start. */
typedef struct SeriesStart {
    const double *y;          /* consistent values */
    const double *q;          /* the parameters, and the modes just after t0 */
    const bool *is_algebraic; /* for each equation */
} SeriesStart;

/* Returns coefficients 0 to `order` of each unknown, in powers of t - t0. NULL, after a message, if
 * there is no series. */
Number **exact_series(Job *job, SeriesStart start, int order);

#endif
