/* The mean and the quantiles over the runs of a sweep, which show the spread of a large sample in a
 * few columns. */
#ifndef SWEEP_SUMMARY_H
#define SWEEP_SUMMARY_H

#include "engine/sweep/sweep.h"

/* Summarises one of the plan's times. `values` holds what sweep_run_values gives for each run in
 * turn, and `scratch` has room for one value of each run. For each column, `summary` gets the mean
 * and then the quantiles at `shares`, which lie from 0 to 1. NaN values are left out, and the
 * result is the least number of runs that count towards a column. */
long summarise_time(const SweepPlan *plan, const double *values, int time, Reals shares,
                    double *scratch, double *summary);

#endif
