/* The hooks by which the core finds and passes the crossings of switches, and fires events. state.h
 * explains the terms. Each hook does nothing in a model that has no switch. */
#ifndef RUNTIME_EVENTS_H
#define RUNTIME_EVENTS_H

#include "runtime/core/core.h"
#include "runtime/events/switch_kind.h"

SC_INLINE int sc_crossing_is_due(const sc_solver *s)
{
    if (!SC_WITH(SWITCHES))
        return 0;
    return s->switches.crossing_due;
}

/* The stop has moved, so there is more time to search. */
SC_INLINE void sc_forget_horizon(sc_solver *s)
{
    if (SC_WITH(SWITCHES))
        s->switches.have_horizon = 0;
}

SC_INLINE double *sc_modes(sc_solver *s)
{
    return &s->q[SC_MODEL(parameters)];
}

/* Whether some switch is smoothed over a layer, which makes the model very stiff. */
SC_INLINE int sc_has_layers(const sc_solver *s)
{
    if (!SC_WITH(SLIDING))
        return 0;
    return s->switches.layers > 0;
}

/* modes.c */
void sc_forget_modes(sc_solver *s);
int sc_update_modes(sc_solver *s);
int sc_update_modes_at(sc_solver *s, const double *y);
void sc_keep_crossed_modes(sc_solver *s);
void sc_widen_crossed_bands(sc_solver *s);
void sc_narrow_bands(sc_solver *s);
int sc_resume_switches(sc_solver *s);

/* search.c */
double sc_find_horizon(sc_solver *s);
int sc_arrive_at_horizon(sc_solver *s, double horizon);
void sc_cut_at_crossing(sc_solver *s);

/* creep.c */
int sc_creep_to_switch(sc_solver *s);
int sc_creep_past_failure(sc_solver *s);

/* crossing.c */
int sc_cross(sc_solver *s);

/* sliding.c */
int sc_update_sliding(sc_solver *s);

/* layers.c */
int sc_check_layers(sc_solver *s);
int sc_smooth_algebraic_loop(sc_solver *s);

/* firing.c */
void sc_reset_events(sc_solver *s);
int sc_restart_events(sc_solver *s, int at_start);
int sc_fire_events(sc_solver *s);

/* sensitivity.c */
int sc_shift_from_crossing(sc_solver *s, int status);

#endif
