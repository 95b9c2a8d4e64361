/* The hooks by which the core solves a model with delays. state.h explains the terms. Each does
 * nothing in a model that has none. */
#ifndef RUNTIME_HISTORY_H
#define RUNTIME_HISTORY_H

#include "runtime/core/core.h"

/* The model's functions get only q, so the solver leaves its address there. The caller may have
 * moved it since the last call. */
SC_INLINE void sc_link_past(sc_solver *s)
{
    if (!SC_WITH(DELAYS) || !sc_has_delays(s))
        return;
    const void *self = s;
    memcpy(&s->q[SC_MODEL(past_link)], &self, sizeof self);
}

/* Whether the attempt has read values from inside its own step. */
SC_INLINE int sc_step_overlaps(const sc_solver *s)
{
    if (!SC_WITH(DELAYS))
        return 0;
    return s->past.overlaps;
}

/* breaks.c */
int sc_restart_past(sc_solver *s, int at_start);
int sc_settle_history(sc_solver *s);
int sc_follow_lags(sc_solver *s, const double *y);
void sc_note_side_before(sc_solver *s);
int sc_note_break(sc_solver *s);

/* overlap.c */
int sc_attempt_with_past(sc_solver *s);
int sc_check_lags(sc_solver *s);

/* records.c */
void sc_record_polynomial(sc_solver *s);
int sc_record_step(sc_solver *s);

#endif
