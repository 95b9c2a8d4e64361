/* The data files that tables read: XPPAUT's own, and two columns from a spreadsheet. */
#ifndef BASE_SAMPLES_H
#define BASE_SAMPLES_H

#include "base/diagnostics.h"

typedef struct Samples {
    Reals places, values; /* the places rise; there are none if they are evenly spaced */
    double low, high;
    bool steps; /* each value holds up to the next place */
} Samples;

/* At least two finite samples, or false after an error. */
bool read_samples(Samples *samples, const Source *source, Diagnostics *diagnostics);

#endif
