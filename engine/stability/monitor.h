/* Watching a run on a fixed grid for steps outside its method's region of stability. */
#ifndef STABILITY_MONITOR_H
#define STABILITY_MONITOR_H

#include "engine/stability/region.h"
#include "engine/stability/survey.h"

typedef struct StabilityMonitor {
    bool active;
    Characteristic method;
    Tracker tracker;
    long interval, next_step;
    double worst; /* the largest h|lambda| seen, and where */
    double worst_t, *worst_y, *worst_q;
} StabilityMonitor;

/* Whether a run with these settings can be unstable at all. */
bool may_be_unstable(const sc_settings *settings, Characteristic *method);

/* Begins after sc_start, looks whenever the solver returns, and ends with a
 * warning if the step was too long. */
void monitor_begin(StabilityMonitor *monitor, Job *job);
void monitor_sample(StabilityMonitor *monitor, const sc_solver *s);
void monitor_end(StabilityMonitor *monitor, Job *job);

#endif
