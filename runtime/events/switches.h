/* What the files of this folder share. */
#ifndef RUNTIME_SWITCHES_H
#define RUNTIME_SWITCHES_H

#include "runtime/dae/dae.h"
#include "runtime/events/events.h"

/* modes.c */
double sc_natural_mode(const sc_solver *s, int k, double value);
void sc_set_mode(sc_solver *s, int k, double mode);
int sc_leaves_band(const sc_solver *s, int k, double value);
double sc_distance_from_threshold(const sc_solver *s, int k);
void sc_read_switches(sc_solver *s);
void sc_bound_near(sc_solver *s, const double *radius, const double *slope);
void sc_read_rates(sc_solver *s);
void sc_remember_rates(sc_solver *s);
void sc_read_rates_on_both_sides(sc_solver *s, int k);

/* Switch k's rate along the run, after sc_read_rates. */
SC_INLINE double sc_switch_rate(const sc_solver *s, int k)
{
    return s->switches.bounds[4 * k + 2];
}

/* Half the width of the layer over which switch k is smoothed, or 0 if it is sharp. */
SC_INLINE double sc_layer(const sc_solver *s, int k)
{
    if (!SC_WITH(SLIDING) || !SC_MODEL(switch_layer)[k])
        return 0;
    return sc_max(0, s->q[SC_MODEL(parameters) + SC_MODEL(switch_layer)[k]]);
}

SC_INLINE int sc_is_inside_layer(sc_solver *s, int k)
{
    const double mode = sc_modes(s)[k];
    return sc_layer(s, k) > 0 &&
           (SC_MODEL(switch_kind)[k] & SC_SWITCH_FLOOR ? mode != floor(mode) : mode == 0);
}

/* The mode of switch k's flag: 0, its layer, or SC_EXACT_SLIDING. */
#define SC_EXACT_SLIDING (-1)
SC_INLINE double *sc_sliding_flag(sc_solver *s, int k)
{
    return &sc_modes(s)[SC_MODEL(switch_layer)[k]];
}

/* layers.c */
int sc_can_smooth(const sc_solver *s, int k);
void sc_measure_layers(sc_solver *s);
double sc_switch_tolerance(const sc_solver *s, int k);
void sc_forget_reversals(sc_solver *s);
void sc_note_reach(sc_solver *s);
void sc_count_reversals(sc_solver *s);
int sc_chatters(const sc_solver *s, int k);
void sc_quieten_kink(sc_solver *s, int k);
int sc_smooth(sc_solver *s, int k);
int sc_layers_need_refitting(sc_solver *s);
int sc_refit_layer(sc_solver *s, int k);

/* firing.c */
void sc_read_conditions(sc_solver *s);

/* Why an event is due. */
#define SC_DUE_BY_CONDITION 1
#define SC_DUE_BY_AGENDA 2

/* Two times that differ by no more than this near t differ only by rounding. */
SC_INLINE double sc_time_slack(const sc_solver *s, double t)
{
    return 8 * DBL_EPSILON * (fabs(t) + fabs(s->t0));
}

SC_INLINE int sc_has_come(const sc_solver *s, double t)
{
    return s->direction * (t - s->t_new) <= sc_time_slack(s, s->t_new);
}

/* agenda.c */
void sc_reset_agenda(sc_solver *s);
int sc_plan_agenda(sc_solver *s, int after_events);
int sc_skip_start(sc_solver *s);
double sc_next_on_agenda(sc_solver *s);
void sc_mark_agenda(sc_solver *s);
int sc_take_firing(sc_solver *s, int e, int repeats);

/* The time of waiting firing w, and then its derivative along each sensitivity. */
SC_INLINE double *sc_waiting_timing(sc_solver *s, int w)
{
    return &s->agenda.waiting_timing[(long)w * (1 + SC_MODEL(sensitivities))];
}

/* The value that waiting firing w keeps for latch k, and then its sensitivities. */
SC_INLINE double *sc_latched(sc_solver *s, int w, int k)
{
    return &s->agenda.latched[((long)w * SC_MODEL(latches) + k) * (1 + SC_MODEL(sensitivities))];
}

/* turns.c */
int sc_take_turns(sc_solver *s);
void sc_latch_values(sc_solver *s, int e, int w);
void sc_load_latches(sc_solver *s, int w);
void sc_clear_latches(sc_solver *s);

/* waiting.c */
void sc_cancel_waiting(sc_solver *s, int e);
int sc_begin_waiting(sc_solver *s, int e);
void sc_end_waiting(sc_solver *s, int e);

/* sensitivity.c */
void sc_assign_sensitivities(sc_solver *s, int event);
void sc_latch_sensitivities(sc_solver *s, int event, int w);
void sc_differentiate_timing(sc_solver *s, int event, double *rates);
void sc_shift_to_crossing(sc_solver *s);
int sc_shift_to_event(sc_solver *s, const double *shifts);

#endif
