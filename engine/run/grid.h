/* Completes the settings of a run on a fixed grid, by trial runs. */
#ifndef ENGINE_GRID_H
#define ENGINE_GRID_H

#include "engine/job.h"

/* Works out what the user left open: a Shishkin mesh's eps, or the number of steps that meets the
 * tolerances. */
stiffc_status complete_grid(Job *job, Settings *settings);

/* The longest step of the grid. */
double grid_spacing(const sc_settings *settings);

#endif
