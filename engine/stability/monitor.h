/* Monitors a run on a fixed grid for steps outside its method's region of stability. Such a run has
 * no error control, so without a warning it could return nonsense and succeed. */
#ifndef STABILITY_MONITOR_H
#define STABILITY_MONITOR_H

#include "engine/stability/region.h"
#include "engine/stability/survey.h"

/* All zeros is a monitor that does nothing. */
typedef struct StabilityMonitor {
    bool active;
    long interval; /* the solver should return to its caller after so many steps */

    Arena *arena;
    sc_settings settings;
    Characteristic method;
    Probe probe;
    long next_step;
    double worst; /* the largest |lambda| seen, and the point at which it was */
    double worst_t, *worst_y, *worst_q;
} StabilityMonitor;

/* Whether a run with these settings can be unstable. Its model must then be compiled with the
 * Jacobian, even if the method has no use for that. */
bool needs_monitor(const sc_settings *settings);

/* Call the first after sc_start, and the second whenever the solver returns. They use no job. */
void monitor_begin(StabilityMonitor *monitor, Arena *arena, const sc_settings *settings,
                   const sc_solver *s);
void monitor_sample(StabilityMonitor *monitor, const sc_solver *s);

/* Warns if the step was too long. It may compile and solve the model again, so a caller that shares
 * the job must hold its lock. */
void monitor_end(StabilityMonitor *monitor, const sc_solver *s, Job *job, Diagnostics *diagnostics);

#endif
