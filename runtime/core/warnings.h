/* How the parts of the runtime raise a warning. solver.h lists the kinds. */
#ifndef RUNTIME_WARNINGS_H
#define RUNTIME_WARNINGS_H

#include "runtime/core/vectors.h"

/* An unknown whose peak is below the first multiple of its absolute tolerance has at most two sound
 * digits. Below the second it is more likely the rounding error in what should be zero. */
#define SC_SMALL_PEAK 100
#define SC_ROUNDING_PEAK 1e-5

/* Keeps the first warning of each kind. `culprit` is the switch for SC_SMOOTHED_SWITCH, the event
 * for SC_TRUE_AT_START, and else an entry of y or -1. solver.h says what `value` is for each kind.
 */
void sc_warn(sc_solver *s, int kind, double t, int culprit, double value);

/* Warns if making the start consistent has changed a value that was not a mere guess. */
void sc_review_start(sc_solver *s);

/* At the start, the first such entry from `from` on, or -1. `written` has the model's values. */
int sc_next_changed_start(const sc_solver *s, const double *written, int from);

/* unresolved.c. These warn if the tolerance has been too coarse for an unknown all through the run
 * so far, and if it is too coarse for the point that is being shown. */
void sc_review_sizes(sc_solver *s);
void sc_review_row(sc_solver *s);

SC_INLINE int sc_has_warning(const sc_solver *s, int kind)
{
    return (s->warnings >> kind & 1) != 0;
}

SC_INLINE void sc_note_peaks(sc_solver *s)
{
    SC_EACH (i)
        s->peak[i] = sc_max(s->peak[i], fabs(s->y_new[i]));
}

/* An atol that the user chose is trusted down to itself. A model's only unknown has no other whose
 * rounding error it could be. */
SC_INLINE int sc_is_too_small(double peak, double atol, int is_default, int unknowns)
{
    return peak < (is_default ? SC_SMALL_PEAK : 1) * atol &&
           peak > (unknowns > 1 ? SC_ROUNDING_PEAK * atol : 0);
}

#endif
