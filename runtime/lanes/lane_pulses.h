/* The check for pulses on the lanes. They do not test the defect of a step's polynomial, so a
 * lane simply refuses a step over which a sharp term is not resolved; see safeguards/pulses.c. */
#ifndef RUNTIME_LANE_PULSES_H
#define RUNTIME_LANE_PULSES_H

#include "runtime/lanes/lane_solver.h"
#include "runtime/safeguards/roughness.h"

/* The first step after a restart is judged as if the arguments had been at rest before it. */
SC_INLINE void sc_resume_lane_terms(sc_lane_solver *s)
{
    if (!SC_WITH(PULSES))
        return;
    const sc_mask restarted = s->is_restarted;
    SC_MODEL(lanes_term_arguments)(s->t_old, s->y_old, s->q, s->pulses.after);
    for (int k = 0; k < SC_MODEL(sharp_terms); k++) {
        s->pulses.before[k] = sc_lanes_select(restarted, s->pulses.after[k], s->pulses.before[k]);
        s->pulses.trend[k] = sc_lanes_select(restarted, sc_lanes_of(0), s->pulses.trend[k]);
        s->pulses.extreme[k] = sc_lanes_select(
            restarted, sc_lanes_of(sc_no_extreme(SC_MODEL(term_kind)[k])), s->pulses.extreme[k]);
    }
    s->pulses.last_h = sc_lanes_select(restarted, sc_lanes_of(0), s->pulses.last_h);
}

/* The lanes whose step may hide a pulse. */
SC_INLINE sc_mask sc_rough_lanes(sc_lane_solver *s)
{
    sc_mask rough = {0};
    if (!SC_WITH(PULSES))
        return rough;
    const sc_lanes h = s->h_taken;
    sc_lanes point[SC_MODEL(n)], middle[SC_MODEL(sharp_terms)];
    SC_EACH (i)
        point[i] = 0.5 * (s->y_old[i] + s->y_new[i]);
    SC_MODEL(lanes_term_arguments)(s->t_new, s->y_new, s->q, s->pulses.after);
    SC_MODEL(lanes_term_arguments)(s->t_old + 0.5 * h, point, s->q, middle);
    const sc_lanes share = h / (h + s->pulses.last_h);
    SC_UNROLL
    for (int k = 0; k < SC_MODEL(sharp_terms); k++) {
        const int kind = SC_MODEL(term_kind)[k];
        const sc_lanes a = s->pulses.before[k], b = s->pulses.after[k];
        const sc_lanes on_line = 2 * (a + b - 2 * middle[k]),
                       in_time = share * (b - a - s->pulses.trend[k] * h);
        const sc_lanes size = sc_is_denominator_term(kind) ? sc_lanes_fabs(a) : sc_lanes_of(1);
        const sc_mask doubtful =
            sc_lanes_fabs(b - a) + sc_lanes_fabs(on_line) + sc_lanes_fabs(in_time) >
            sc_surely_resolved_change(kind) * size;
        if (!sc_any_lane(doubtful))
            continue;
        for (int lane = 0; lane < SC_LANES; lane++)
            if (doubtful[lane] && sc_is_rough(kind, a[lane], b[lane], on_line[lane], in_time[lane],
                                              s->pulses.extreme[k][lane]))
                rough[lane] = -1;
    }
    return rough;
}

SC_INLINE void sc_accept_lane_terms(sc_lane_solver *s, sc_mask accepted)
{
    if (!SC_WITH(PULSES))
        return;
    const sc_lanes rate = 1 / s->h_taken;
    SC_UNROLL
    for (int k = 0; k < SC_MODEL(sharp_terms); k++) {
        const sc_lanes a = s->pulses.before[k], size = sc_lanes_fabs(a),
                       extreme = s->pulses.extreme[k];
        s->pulses.extreme[k] = sc_is_denominator_term(SC_MODEL(term_kind)[k])
                                   ? sc_lanes_select((size < extreme) & (size > 0), size, extreme)
                                   : sc_lanes_select(a > extreme, a, extreme);
        s->pulses.trend[k] =
            sc_lanes_select(accepted, (s->pulses.after[k] - a) * rate, s->pulses.trend[k]);
        s->pulses.before[k] = sc_lanes_select(accepted, s->pulses.after[k], a);
    }
    s->pulses.last_h = sc_lanes_select(accepted, s->h_taken, s->pulses.last_h);
}

#endif
