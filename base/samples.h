/* Reading the data file of a table. It may be in XPPAUT's format, or be columns of numbers as a
 * spreadsheet exports them. */
#ifndef BASE_SAMPLES_H
#define BASE_SAMPLES_H

#include "base/diagnostics.h"

/* How the samples are joined. */
typedef enum Joining {
    JOIN_LINES,
    JOIN_STEPS, /* each value holds up to the next place */
    JOIN_SMOOTHLY
} Joining;

typedef struct Samples {
    /* The arguments never fall, and one that is given twice is a jump. They are left out if they
     * are evenly spaced. */
    Reals places, values;
    double low, high; /* the first and last argument */
    Joining joining;
} Samples;

/* The headings of the columns to read from a wider file. Either may point nowhere. */
typedef struct ColumnChoice {
    Span value, argument;
} ColumnChoice;

/* Gives finite samples at two places or more, or returns false after reporting an error. */
bool read_samples(Samples *samples, const Source *source, ColumnChoice choice,
                  Diagnostics *diagnostics);

#endif
