/* The pictures of a sweep. */
#ifndef PICTURES_SWEEP_H
#define PICTURES_SWEEP_H

#include "cli/pictures/sketch.h"
#include "cli/sweep.h"

enum {
    MOST_SWEEP_PANELS = 4
};

/* Runs from all over the design: a stride could alias with a grid's. */
static inline bool is_shown(long run, long runs, long most)
{
    const double golden = 0.6180339887498949;
    return runs <= most || fmod((double)run * golden, 1) * (double)runs < (double)most;
}

/* sweep.c. End values or quantiles, from the sweep's table. Returns an ExitStatus. */
int plot_sweep_table(const Sweep *sweep, FILE *table);

/* family.c. A curve or an orbit for each run, which is solved again for it. Returns an ExitStatus.
 */
int plot_family(const Sweep *sweep);

/* Whether --portrait, if given, names two of the columns; false after a message. */
bool family_is_drawable(const Sweep *sweep);

/* Times at which bands of quantiles look smooth, going by the first run. */
Reals times_for_bands(const Sweep *sweep);

#endif
