/* Makes the result of a fit from its best point. */
#ifndef FIT_REPORT_H
#define FIT_REPORT_H

#include "engine/fit/search.h"

/* A start is a hit if its objective is within this of the best. It is the usual choice in
 * comparisons of optimisers, and far less than would tell two models apart. */
static const double HIT_DISTANCE = 0.1;

/* result.c. Fills in the fit's result from the searcher's point, all but the starts and the
 * summary. False as assess_for_report is. */
bool make_result(Searcher *searcher, bool wants_derivatives);

/* result.c */
double *reals_filled(Arena *arena, long count, double value);
double *reals_copied(Arena *arena, const double *items, long count);

/* summary.c */
void write_summary_lines(Fit *fit);

/* uncertainty.c. Fills in the standard errors, the intervals, the marks, the correlations and the
 * degrees of freedom, from a point that has Fisher's information. */
void find_uncertainty(Fit *fit, const Point *point);

/* uncertainty.c. How many standard errors a 95% interval reaches to each side. */
double interval_factor(const Fit *fit);

/* starts.c. For work whose block is one row of numbers. */
void send_record(BlockQueue queue, long number, const double *record, int length);
void pack_record(void *context, const Block *block, Buffer *contents);

#endif
