/* Whether the Rosenbrock method on the lanes may be damping a mode that should grow. The lanes only
 * notice that; the scalar solver, which then gets the run, finds the mode and follows it. */
#ifndef RUNTIME_LANE_GROWTH_H
#define RUNTIME_LANE_GROWTH_H

#include "runtime/lanes/lane_solver.h"
#include "runtime/safeguards/feedback.h"

/* So many squarings show a mode whose real part is a hundredth of its frequency in a step of ten
 * thousand periods. More would let the solves' rounding error grow visibly too. */
#define SC_LANE_SQUARINGS 22

#define SC_SQUARED_N (SC_MODEL(n) > SC_MOST_FOR_SQUARING ? 1 : SC_MODEL(n))

/* The test of safeguards/feedback.h, for an ODE. */
SC_INLINE sc_mask sc_lanes_have_sound_pivots(const sc_lane_solver *s)
{
    const sc_lanes *lu = s->linear.lu;
    sc_mask sound = ~(sc_mask){0};
    SC_UNROLL
    for (int i = 0; i < SC_MODEL(n); i++) {
        const sc_lanes per_inertia =
            1 / (s->linear.sigma * sc_lanes_mass_entry(s, SC_MODEL(lu_order)[i]));
        sc_lanes raised = {0};
        SC_UNROLL
        for (int e = SC_MODEL(lu_start)[i]; e < SC_MODEL(lu_diagonal)[i]; e++) {
            if (SC_MODEL(lu_mirror)[e] >= 0) {
                const sc_lanes term = -lu[e] * lu[SC_MODEL(lu_mirror)[e]] * per_inertia;
                raised += (sc_lanes)((sc_mask)term & (term > 0));
            }
        }
        sound &= per_inertia / lu[SC_MODEL(lu_diagonal)[i]] - SC_FEEDBACK_WEIGHT * raised >
                 SC_LEAST_PIVOT_SHARE;
    }
    return sound;
}

/* Cayley's transform, inverse(sigma M - J) (sigma M + J), takes the modes that do not grow into the
 * unit disc. The trace of a high power of it then stays below n, in any units, and finding that
 * needs no branch. */
static sc_mask sc_lanes_are_stable(sc_lane_solver *s)
{
    sc_lanes powers[2][SC_SQUARED_N][SC_SQUARED_N], trace = {0};
    for (int j = 0; j < SC_SQUARED_N; j++) {
        sc_lanes column[SC_MODEL(n)] = {{0}};
        column[j] = 2 * s->linear.sigma * sc_lanes_mass_entry(s, j);
        sc_lanes_solve(s, column);
        for (int i = 0; i < SC_SQUARED_N; i++)
            powers[0][i][j] = column[i] - (double)(i == j);
    }
    for (int squaring = 0; squaring < SC_LANE_SQUARINGS; squaring++) {
        for (int i = 0; i < SC_SQUARED_N; i++) {
            for (int j = 0; j < SC_SQUARED_N; j++) {
                sc_lanes sum = {0};
                SC_UNROLL
                for (int k = 0; k < SC_SQUARED_N; k++)
                    sum += powers[squaring % 2][i][k] * powers[squaring % 2][k][j];
                powers[1 - squaring % 2][i][j] = sum;
            }
        }
    }
    for (int i = 0; i < SC_SQUARED_N; i++)
        trace += powers[SC_LANE_SQUARINGS % 2][i][i];
    return trace * trace < 4.0 * SC_MODEL(n) * SC_MODEL(n);
}

/* The lanes in which a pivot has just become weak, as it does when a real mode outruns the step. */
SC_INLINE sc_mask sc_newly_weak_lanes(sc_lane_solver *s, sc_mask accepted)
{
    const sc_mask before = s->growth.had_weak_pivot & ~s->is_new;
    const sc_lanes scale = SC_LEAST_PIVOT_SHARE * s->linear.sigma;
    sc_mask is_weak = {0};
    SC_EACH (i) {
        const sc_lanes ratio = s->linear.lu[SC_MODEL(lu_diagonal)[i]] * scale *
                               sc_lanes_mass_entry(s, SC_MODEL(lu_order)[i]);
        is_weak |= (ratio < 0) | (ratio > 1);
    }
    s->growth.had_weak_pivot = (is_weak & accepted) | (before & ~accepted);
    return is_weak & ~before;
}

/* Takes the Jacobian where each lane will stand after this attempt, so that it serves the next. */
SC_INLINE void sc_linearise_lane_ends(sc_lane_solver *s, sc_mask accepted)
{
    if (s->has_jacobian)
        return;
    SC_EACH (i)
        s->methods.point[i] = sc_lanes_select(accepted, s->y_new[i], s->y_old[i]);
    sc_lanes_linearise(s, sc_lanes_select(accepted, s->t_new, s->t_old), s->methods.point);
    s->has_jacobian = 1;
}

/* The test of sc_ends_amplifying, in safeguards/growth.c. As there, it is left out at the end of an
 * interval of splitting, where the next step begins with a Jacobian of its own. */
SC_INLINE sc_mask sc_newly_amplifying_lanes(sc_lane_solver *s, sc_mask accepted)
{
    const sc_mask before = s->growth.was_amplifying & ~s->is_new;
    const sc_mask tested = s->work->steps ? accepted & (s->t_new != s->work->t_end) : accepted;
    sc_mask amplifies = {0};
    if (sc_any_lane(tested)) {
        sc_linearise_lane_ends(s, accepted);
        SC_EACH (i)
            amplifies |= (sc_lanes_fabs(s->y_new[i] - s->y_old[i]) * s->weight[i] < 1) &
                         (s->h_taken * sc_lanes_own_rate(s, i) >
                          SC_TOO_LONG_FOR_REAL_MODE * SC_RESOLVING_STEP);
    }
    s->growth.was_amplifying = (amplifies & tested) | (before & ~tested);
    return amplifies & tested & ~before;
}

/* The lanes that may hide a growing mode, of those that have accepted a step. When one lane is due
 * for a look, all get it. A cell is always due, since it has no memory of the last look. The
 * factors are the step's own, unless there is reason to want those of its end. */
SC_INLINE sc_mask sc_lanes_hiding_growth(sc_lane_solver *s, sc_mask accepted)
{
    if (!SC_WITH(ROSENBROCK) || s->work->method != SC_ROSENBROCK)
        return (sc_mask){0};
    const double span = fabs(s->work->whole_span);
    s->growth.looked_t = sc_lanes_select(s->is_new, s->t_old, s->growth.looked_t);
    const sc_mask needs_end =
        sc_newly_amplifying_lanes(s, accepted) | (sc_lanes_fabs(s->h_taken) > SC_LONG_STEP * span);
    const sc_mask is_due =
        needs_end | sc_newly_weak_lanes(s, accepted) |
        (sc_lanes_fabs(s->t_new - s->growth.looked_t) > SC_SHARE_BETWEEN_LOOKS * span);
    if (++s->growth.steps % SC_STEPS_BETWEEN_LOOKS && !s->work->steps &&
        !sc_any_lane(accepted & is_due))
        return (sc_mask){0};
    s->growth.looked_t = sc_lanes_select(accepted, s->t_new, s->growth.looked_t);
    sc_mask doubt = accepted & ~sc_lanes_have_sound_pivots(s);
    if (sc_any_lane(doubt | (accepted & needs_end))) {
        sc_linearise_lane_ends(s, accepted);
        sc_lanes_factor(s, s->linear.sigma);
        doubt = accepted & ~sc_lanes_have_sound_pivots(s);
    }
    if (SC_MODEL(n) > SC_MOST_FOR_SQUARING || !sc_any_lane(doubt))
        return doubt;
    return doubt & ~sc_lanes_are_stable(s);
}

#endif
