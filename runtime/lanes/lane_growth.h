/* Whether the Rosenbrock method on the lanes may be damping a mode that should grow. The lanes only
 * notice that; the scalar solver, which then gets the run, finds the mode and follows it. */
#ifndef RUNTIME_LANE_GROWTH_H
#define RUNTIME_LANE_GROWTH_H

#include "runtime/safeguards/feedback.h"

#if SC_WITH(LANES)
/* So many squarings show a mode whose real part is a hundredth of its frequency in a step of ten
 * thousand periods. More would let the solves' rounding error grow visibly too. */
#define SC_LANE_SQUARINGS 22

/* Above this many unknowns the squarings cost more than the scalar solver, so doubt is enough. */
#define SC_MOST_FOR_SQUARING 20
#define SC_SQUARED_N (SC_MODEL(n) > SC_MOST_FOR_SQUARING ? 1 : SC_MODEL(n))

/* The test of safeguards/feedback.h, for an ODE. */
SC_INLINE sc_mask sc_lanes_have_sound_pivots(sc_lanes sigma, const sc_lanes *mass,
                                             const sc_lanes *lu)
{
    sc_mask sound = ~(sc_mask){0};
    SC_UNROLL
    for (int i = 0; i < SC_MODEL(n); i++) {
        const sc_lanes per_inertia =
            1 / (SC_MODEL(has_mass) ? sigma * mass[SC_MODEL(lu_order)[i]] : sigma);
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
static sc_mask sc_lanes_are_stable(sc_lanes sigma, const sc_lanes *mass, const sc_lanes *lu)
{
    sc_lanes powers[2][SC_SQUARED_N][SC_SQUARED_N], trace = {0};
    for (int j = 0; j < SC_SQUARED_N; j++) {
        sc_lanes column[SC_MODEL(n)] = {{0}};
        column[j] = 2 * (SC_MODEL(has_mass) ? sigma * mass[j] : sigma);
        SC_MODEL(lanes_solve)(lu, column);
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
#endif

#endif
