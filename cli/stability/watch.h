/* Watching a run on a fixed grid for steps outside its method's region of stability. */
#ifndef STABILITY_WATCH_H
#define STABILITY_WATCH_H

#include "cli/stability/region.h"
#include "cli/stability/survey.h"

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

/* Begins after sc_start, looks whenever the solver returns, and ends with a
 * warning if the step was too long. */
void watch_begin(StabilityWatch *watch, Job *job);
void watch_look(StabilityWatch *watch, const sc_solver *s);
void watch_end(StabilityWatch *watch, Job *job);

#endif
