/* Reading the data file of a table. It may be in XPPAUT's format, or be two columns of numbers as a
 * spreadsheet exports them. */
#ifndef BASE_SAMPLES_H
#define BASE_SAMPLES_H

#include "base/diagnostics.h"

typedef struct Samples {
    Reals places, values; /* the arguments ascend, and are left out if they are evenly spaced */
    double low, high;     /* the first and last argument */
    bool steps;           /* each value holds up to the next place */
} Samples;

/* Gives at least two finite samples, or returns false after reporting an error. */
bool read_samples(Samples *samples, const Source *source, Diagnostics *diagnostics);

#endif
