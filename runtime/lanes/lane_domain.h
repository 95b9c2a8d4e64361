/* Keeping the lanes inside the model's domain; see safeguards/nonnegative.c and guards.c. */
#ifndef RUNTIME_LANE_DOMAIN_H
#define RUNTIME_LANE_DOMAIN_H

#include "runtime/events/switch_kind.h"
#include "runtime/lanes/lane_methods.h"

/* Puts back to zero the states that cannot be negative and have become so, unless at this run's
 * parameters their equations lead there. Returns the lanes in which one overshot by more than its
 * tolerance. */
SC_INLINE sc_mask sc_keep_lanes_nonnegative(sc_lane_solver *s, sc_mask accepted)
{
    if (!SC_WITH(NONNEGATIVE))
        return (sc_mask){0};
    sc_mask any = {0}, too_far = {0};
    SC_UNROLL
    for (int w = 0; w < SC_MODEL(nonnegative_count); w++)
        any |= (s->y_new[SC_MODEL(nonnegative)[w]] < 0) & (s->y_old[SC_MODEL(nonnegative)[w]] >= 0);
    if (!sc_any_lane(any & accepted))
        return too_far;

    sc_lanes *clipped = s->methods.point, *f = s->methods.spare;
    sc_lanes_copy(s, clipped, s->y_new);
    for (int w = 0; w < SC_MODEL(nonnegative_count); w++) {
        const int i = SC_MODEL(nonnegative)[w];
        clipped[i] =
            sc_lanes_select((s->y_new[i] < 0) & (s->y_old[i] >= 0), sc_lanes_of(0), s->y_new[i]);
    }
    sc_lanes_evaluate(s, s->t_new, clipped, f);
    for (int w = 0; w < SC_MODEL(nonnegative_count); w++) {
        const int i = SC_MODEL(nonnegative)[w];
        const sc_mask fell =
            (clipped[i] != s->y_new[i]) & ~(s->direction * sc_lanes_mass_entry(s, i) * f[i] < 0);
        too_far |= fell & (s->y_new[i] * s->weight[i] < -1);
        s->y_new[i] = sc_lanes_select(fell, clipped[i], s->y_new[i]);
    }
    return too_far & accepted;
}

/* Returns the lanes in which a root is undefined. */
SC_INLINE sc_mask sc_resume_lane_guards(sc_lane_solver *s)
{
    sc_mask undefined = {0};
    if (!SC_WITH(GUARDS))
        return undefined;
    SC_MODEL(lanes_guard_values)(s->t_old, s->y_old, s->q, s->guards.after);
    for (int k = 0; k < SC_MODEL(guards); k++) {
        s->guards.before[k] =
            sc_lanes_select(s->is_restarted, s->guards.after[k], s->guards.before[k]);
        s->guards.peak[k] = sc_lanes_select(s->is_new, sc_lanes_of(0), s->guards.peak[k]);
        if (SC_MODEL(guard_kind)[k] == SC_GUARD_ROOT)
            undefined |= s->guards.after[k] < 0;
    }
    return undefined;
}

/* Where the argument of a root is negative or a denominator has changed its sign, the scalar solver
 * tells whether that is harmless, as at a removable singularity. Returns the lanes where it is not.
 */
SC_INLINE sc_mask sc_check_lane_guards(sc_lane_solver *s, sc_mask accepted)
{
    sc_mask met = {0};
    if (!SC_WITH(GUARDS))
        return met;
    SC_MODEL(lanes_guard_values)(s->t_new, s->y_new, s->q, s->guards.after);
    for (int k = 0; k < SC_MODEL(guards); k++) {
        const sc_lanes before = s->guards.before[k], after = s->guards.after[k];
        met |= SC_MODEL(guard_kind)[k] == SC_GUARD_ROOT
                   ? after < 0
                   : ((before > 0) & (after < 0)) | ((before < 0) & (after > 0));
    }
    met &= accepted;
    if (!sc_any_lane(met))
        return met;
    sc_need_lane_polynomial(s);
    for (int lane = 0; lane < SC_LANES; lane++) {
        if (!met[lane])
            continue;
        sc_solver *scalar = sc_lend_lane_step(s, lane);
        sc_read_lane(s->guards.before, lane, scalar->guards.before, SC_MODEL(guards));
        sc_read_lane(s->guards.peak, lane, scalar->guards.peak, SC_MODEL(guards));
        met[lane] = -(sc_check_guards(scalar) != SC_OK);
    }
    return met;
}

/* A denominator that is exactly zero keeps its old sign. */
SC_INLINE void sc_accept_lane_guards(sc_lane_solver *s, sc_mask accepted)
{
    if (!SC_WITH(GUARDS))
        return;
    for (int k = 0; k < SC_MODEL(guards); k++) {
        const sc_lanes after = s->guards.after[k];
        const sc_mask takes =
            SC_MODEL(guard_kind)[k] == SC_GUARD_ROOT ? accepted : accepted & (after != 0);
        s->guards.before[k] = sc_lanes_select(takes, after, s->guards.before[k]);
        s->guards.peak[k] = sc_lanes_max(sc_lanes_fabs(s->guards.before[k]), s->guards.peak[k]);
    }
}

#endif
