/* The check for pulses on the lanes. They have no polynomial whose defect could be tested, so a
 * lane simply refuses a step over which a sharp term is not resolved; see safeguards/pulses.c. */
#ifndef RUNTIME_LANE_PULSES_H
#define RUNTIME_LANE_PULSES_H

#include "runtime/lanes/lane_type.h"
#include "runtime/safeguards/roughness.h"

typedef struct sc_lane_terms {
    sc_lanes before[SC_MODEL(sharp_terms) + 1], after[SC_MODEL(sharp_terms) + 1];
    sc_lanes trend[SC_MODEL(sharp_terms) + 1], extreme[SC_MODEL(sharp_terms) + 1];
    sc_lanes last_h;
} sc_lane_terms;

/* A lane's first step is short, and is judged as if the arguments had been at rest before it. */
SC_INLINE void sc_start_lane_terms(sc_lane_terms *terms, int lane, sc_lanes t, const sc_lanes *y,
                                   const sc_lanes *q)
{
    if (!SC_WITH(PULSES))
        return;
    SC_MODEL(lanes_term_arguments)(t, y, q, terms->after);
    for (int k = 0; k < SC_MODEL(sharp_terms); k++) {
        terms->before[k][lane] = terms->after[k][lane];
        terms->trend[k][lane] = 0;
        terms->extreme[k][lane] = sc_no_extreme(SC_MODEL(term_kind)[k]);
    }
    terms->last_h[lane] = 0;
}

/* The lanes whose step of length h from (t, y) to y_new may hide a pulse. */
SC_INLINE sc_mask sc_rough_lanes(sc_lane_terms *terms, sc_lanes t, sc_lanes h, const sc_lanes *y,
                                 const sc_lanes *y_new, const sc_lanes *q)
{
    sc_mask rough = {0};
    if (!SC_WITH(PULSES))
        return rough;
    sc_lanes point[SC_MODEL(n)], middle[SC_MODEL(sharp_terms)];
    SC_EACH (i)
        point[i] = 0.5 * (y[i] + y_new[i]);
    SC_MODEL(lanes_term_arguments)(t + h, y_new, q, terms->after);
    SC_MODEL(lanes_term_arguments)(t + 0.5 * h, point, q, middle);
    const sc_lanes share = h / (h + terms->last_h);
    SC_UNROLL
    for (int k = 0; k < SC_MODEL(sharp_terms); k++) {
        const int kind = SC_MODEL(term_kind)[k];
        const sc_lanes a = terms->before[k], b = terms->after[k];
        const sc_lanes on_line = 2 * (a + b - 2 * middle[k]),
                       in_time = share * (b - a - terms->trend[k] * h);
        const sc_lanes size = sc_is_denominator_term(kind) ? sc_lanes_size(a) : sc_lanes_of(1);
        const sc_mask doubtful =
            sc_lanes_size(b - a) + sc_lanes_size(on_line) + sc_lanes_size(in_time) >
            sc_surely_resolved_change(kind) * size;
        if (!sc_any_lane(doubtful))
            continue;
        for (int lane = 0; lane < SC_LANES; lane++)
            if (doubtful[lane] && sc_is_rough(kind, a[lane], b[lane], on_line[lane], in_time[lane],
                                              terms->extreme[k][lane]))
                rough[lane] = -1;
    }
    return rough;
}

SC_INLINE void sc_accept_lane_terms(sc_lane_terms *terms, sc_mask accepted, sc_lanes h)
{
    if (!SC_WITH(PULSES))
        return;
    const sc_lanes rate = 1 / h;
    SC_UNROLL
    for (int k = 0; k < SC_MODEL(sharp_terms); k++) {
        const sc_lanes a = terms->before[k], size = sc_lanes_size(a), extreme = terms->extreme[k];
        terms->extreme[k] = sc_is_denominator_term(SC_MODEL(term_kind)[k])
                                ? sc_blend((size < extreme) & (size > 0), size, extreme)
                                : sc_blend(a > extreme, a, extreme);
        terms->trend[k] = sc_blend(accepted, (terms->after[k] - a) * rate, terms->trend[k]);
        terms->before[k] = sc_blend(accepted, terms->after[k], a);
    }
    terms->last_h = sc_blend(accepted, h, terms->last_h);
}

#endif
