/* The pictures of a sweep: end values against a parameter, bands of quantiles, or a curve for each
 * run. */
#ifndef PICTURES_SWEEP_H
#define PICTURES_SWEEP_H

#include "cli/pictures/sketch.h"
#include "cli/sweep.h"

#include <math.h>

enum {
    MOST_SWEEP_PANELS = 4 /* each column has its own, and a taller stack would not fit on a page */
};

/* Whether a run is one of about `most` that stand for all. Multiples of the golden ratio spread
 * them over the design, where an even stride could keep to one column of a grid. */
static inline bool is_shown(long run, long runs, long most)
{
    const double golden = 0.6180339887498949;
    return runs <= most || fmod((double)run * golden, 1) * (double)runs < (double)most;
}

/* sweep.c. Draws the end values or the quantiles in the sweep's table. Returns an ExitStatus. */
int plot_sweep_table(const SweepCommand *command, FILE *table);

/* family.c. Draws a curve or an orbit for each run. Returns an ExitStatus. */
int plot_family(const SweepCommand *command);

/* Whether --portrait, if given, names two of these columns. False after a message. */
bool family_is_drawable(const SweepCommand *command, Ints columns);

/* Finds times at which bands of quantiles look smooth, judging by the first run. */
stiffc_status times_for_bands(const SweepCommand *command, Reals *times);

#endif
