/* The tolerance of each entry on the lanes. It follows the entry's fading peak, as in
 * core/tolerance.c, and is never looser than there: the lanes have no floors, and allow a young
 * entry no more error than a mature one. */
#ifndef RUNTIME_LANE_TOLERANCE_H
#define RUNTIME_LANE_TOLERANCE_H

#include "runtime/lanes/lane_solver.h"

/* The part of entry i's absolute tolerance that does not follow its peak. */
SC_INLINE sc_lanes sc_least_lane_atol(const sc_lane_solver *s, int i)
{
    if (!SC_WITH(OWN_ATOL))
        return sc_lanes_of(s->atol);
    return s->tolerance.least[i];
}

SC_INLINE sc_lanes sc_lanes_entry_atol(const sc_lane_solver *s, int i)
{
    if (!SC_WITH(OWN_ATOL))
        return sc_lanes_of(s->atol);
    return sc_lanes_min(s->tolerance.least[i] +
                            s->rtol * SC_MODEL(peak_share)[i] * s->tolerance.fading_peak[i],
                        sc_lanes_of(s->atol));
}

SC_INLINE void sc_lanes_set_weights(sc_lane_solver *s, const sc_lanes *a, const sc_lanes *b)
{
    SC_EACH (i)
        s->weight[i] = 1 / (sc_lanes_entry_atol(s, i) + DBL_MIN +
                            s->rtol * sc_lanes_max(sc_lanes_fabs(a[i]), sc_lanes_fabs(b[i])));
}

/* The bits of the sizes are compared, so that a NaN comes out as the largest. */
SC_INLINE sc_lanes sc_lanes_square_norm(const sc_lane_solver *s, const sc_lanes *x)
{
    sc_lanes most = {0};
    SC_EACH (i) {
        const sc_lanes size = sc_lanes_fabs(x[i] * s->weight[i]);
        most = sc_lanes_select((sc_mask)size > (sc_mask)most, size, most);
    }
    return SC_NORM_SCALE * (most * most);
}

/* An entry starts afresh in a new run, if it has jumped above its peak, or if it has yet to leave
 * zero. */
SC_INLINE void sc_resume_lane_tolerances(sc_lane_solver *s)
{
    SC_EACH (i) {
        const sc_lanes size = sc_lanes_fabs(s->y_old[i]);
        s->peak[i] = sc_lanes_select(s->is_new | (size > s->peak[i]), size, s->peak[i]);
        if (SC_WITH(OWN_ATOL)) {
            sc_lanes *peak = &s->tolerance.fading_peak[i], *least = &s->tolerance.least[i];
            const sc_mask is_fresh =
                s->is_new | (s->is_restarted & ((size > 2 * *peak) | (*peak == 0)));
            const double young =
                SC_MODEL(peak_share)[i] > 0 ? SC_YOUNG_ATOL_SHARE : SC_FINEST_ATOL_SHARE;
            *peak = sc_lanes_select(is_fresh, size, *peak);
            *least = sc_lanes_select(s->is_new, sc_lanes_of(young * s->atol), *least);
            *least = sc_lanes_select(is_fresh & (size != 0),
                                     sc_lanes_of(SC_FINEST_ATOL_SHARE * s->atol), *least);
            s->tolerance.start_t[i] = sc_lanes_select(is_fresh, s->t_old, s->tolerance.start_t[i]);
        }
    }
}

/* Called when y_old has moved on to the end of the step in the lanes that accept it, and t_old has
 * not. Only a crossing can give an entry another start than the rest. */
SC_INLINE void sc_advance_lane_tolerances(sc_lane_solver *s, sc_mask accepted)
{
    SC_EACH (i) {
        const sc_lanes size = sc_lanes_fabs(s->y_old[i]);
        s->peak[i] = sc_lanes_max(s->peak[i], size);
        if (SC_WITH(OWN_ATOL)) {
            const sc_lanes start = s->tolerance.start_t[SC_MODEL(switches) > 0 ? i : 0];
            const sc_lanes fading =
                sc_lanes_select(accepted, (s->t_old - start) / (s->t_new - start), sc_lanes_of(1));
            s->tolerance.fading_peak[i] = sc_lanes_max(fading * s->tolerance.fading_peak[i], size);
            s->tolerance.least[i] =
                sc_lanes_select(size > SC_CLEAR_OF_YOUTH * SC_YOUNG_ATOL_SHARE * s->atol,
                                sc_lanes_of(SC_FINEST_ATOL_SHARE * s->atol), s->tolerance.least[i]);
        }
    }
}

#endif
