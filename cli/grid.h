/* Runs on a fixed grid: completing their settings, and watching their stability. */
#ifndef CLI_GRID_H
#define CLI_GRID_H

#include "cli/region.h"
#include "cli/survey.h"

/* Works out what the user left open: a Shishkin mesh's eps, or the number of steps that meets the
 * tolerances. Returns an ExitStatus. */
int complete_grid(Job *job, Settings *settings);

/* The longest step of the grid. */
double grid_spacing(const sc_settings *settings);

typedef struct StabilityWatch {
    bool active;
    Characteristic method;
    Tracker tracker;
    long interval, next_step;
    double worst; /* the largest h|lambda| seen, and where */
    double worst_t, *worst_y, *worst_q;
} StabilityWatch;

/* Whether a run with these settings can be unstable at all. */
bool may_be_unstable(const sc_settings *settings, Characteristic *method);

/* stability_watch.c. Begins after sc_start, looks whenever the solver returns, and ends with a
 * warning if the step was too long. */
void watch_begin(StabilityWatch *watch, Job *job);
void watch_look(StabilityWatch *watch, const sc_solver *s);
void watch_end(StabilityWatch *watch, Job *job);

#endif
