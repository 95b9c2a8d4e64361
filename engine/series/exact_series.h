/* The solution's power series at the start, by the runtime's recurrences in exact arithmetic. */
#ifndef SERIES_EXACT_SERIES_H
#define SERIES_EXACT_SERIES_H

#include "engine/job.h"
#include "engine/series/number.h"

/* Coefficients 0 to `order` of each entry of y, in powers of t - t0. `start` holds consistent
 * values, and `q` the parameters and the modes just after t0. NULL, after a report, if there is no
 * series. */
Number **exact_series(Job *job, const double *start, const double *q, int order);

#endif
