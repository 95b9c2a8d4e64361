/* A progress bar on standard error, for work that lasts, if that is a terminal. */
#ifndef OUTPUT_PROGRESS_H
#define OUTPUT_PROGRESS_H

#include <stdbool.h>

typedef struct Progress {
    bool wanted, shown;
    double next; /* in seconds since the work began */
} Progress;

/* No bar is shown if rows are being printed on the terminal too. */
Progress progress_new(bool streams_to_standard_output);

/* `share` of the work is done after so many seconds. The bar ends in "label = value". */
void progress_show(Progress *progress, double seconds, double share, const char *label,
                   double value);

/* Clears the line, before anything else is printed. */
void progress_clear(Progress *progress);

#endif
