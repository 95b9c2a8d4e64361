/* Inside stiffc, runtime/safeguards/growth.c shortens a step that would damp a growing mode.
 * Standalone C and the SIMD lanes do without it. A trial run tells whether they can afford to. */
#ifndef ENGINE_GROWTH_TRIAL_H
#define ENGINE_GROWTH_TRIAL_H

#include "runtime/core/solver.h"

/* Solves to `end`. If the result depends on a mode that grows from below the tolerance, returns the
 * longest step that lets it grow. Otherwise returns 0. */
double step_for_growth(sc_solver *s, double end);

#endif
