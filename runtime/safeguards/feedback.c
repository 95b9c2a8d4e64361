/* The test of feedback.h, for each kind of linear algebra. */
#include "runtime/safeguards/feedback.h"
#include "runtime/linear/linear.h"

/* The loops' terms have the sum `net`, and their sizes the sum `gross`. An algebraic equation may
 * be written either way round, so its sign is that of its own entry. */
SC_INLINE int sc_pivot_is_sound(double pivot, double inertia, double net, double gross)
{
    const double sign = copysign(1, inertia != 0 ? inertia : pivot - net);
    return sign * pivot - SC_FEEDBACK_WEIGHT * 0.5 * (gross + sign * net) >
           SC_LEAST_PIVOT_SHARE * fabs(inertia);
}

SC_INLINE int sc_fixed_pivots_are_sound(sc_solver *s)
{
    const double *lu = s->linear.lu;
    int sound = 1;
    SC_UNROLL
    for (int i = 0; i < SC_MODEL(lu_n); i++) {
        double net = 0, gross = 0;
        SC_UNROLL
        for (int e = SC_MODEL(lu_start)[i]; e < SC_MODEL(lu_diagonal)[i]; e++) {
            if (SC_MODEL(lu_mirror)[e] >= 0) {
                net -= lu[e] * lu[SC_MODEL(lu_mirror)[e]];
                gross += fabs(lu[e] * lu[SC_MODEL(lu_mirror)[e]]);
            }
        }
        sound &=
            sc_pivot_is_sound(1 / lu[SC_MODEL(lu_diagonal)[i]],
                              s->linear.sigma * sc_own_mass(s, SC_MODEL(lu_order)[i]), net, gross);
    }
    return sound;
}

/* GMRES has the pivots of an incomplete LU, which know only the loops between two unknowns. */
static int sc_incomplete_pivots_are_sound(sc_solver *s)
{
    if (!SC_WITH(KRYLOV))
        return 0;
    const double *jacobian = sc_jacobian_entries(s);
    double *pivots = s->linear.work;
    for (int i = 0; i < SC_MODEL(lu_n); i++) {
        const int middle = SC_MODEL(lower_end)[i];
        const double inertia = s->linear.sigma * sc_mass_entry(s, i);
        double net = 0, gross = 0;
        for (int e = SC_MODEL(jacobian_start)[i]; e < middle; e++) {
            if (SC_MODEL(mirror)[e] >= 0) {
                const double term = -jacobian[e] * jacobian[SC_MODEL(mirror)[e]] /
                                    pivots[SC_MODEL(jacobian_column)[e]];
                net += term;
                gross += fabs(term);
            }
        }
        pivots[i] = inertia - (middle < SC_MODEL(upper_start)[i] ? jacobian[middle] : 0) + net;
        if (!sc_pivot_is_sound(pivots[i], inertia, net, gross))
            return 0;
    }
    return 1;
}

/* Where pivoting has mixed the rows, Gershgorin's theorem serves, by rows or by columns. */
static int sc_is_diagonally_dominant(sc_solver *s)
{
    const double *jacobian = sc_jacobian_entries(s);
    double *row_room = s->linear.work, *column_room = sc_vector(s, s->linear.work, 1);
    int by_rows = 1, by_columns = 1;
    for (int i = 0; i < SC_MODEL(lu_n); i++)
        row_room[i] = column_room[i] =
            SC_LEAST_PIVOT_SHARE * fabs(s->linear.sigma * sc_own_mass(s, i));
    for (int i = 0; i < SC_MODEL(lu_n); i++) {
        const double inertia = s->linear.sigma * sc_own_mass(s, i);
        for (int e = SC_MODEL(jacobian_start)[i]; e < SC_MODEL(jacobian_start)[i + 1]; e++) {
            const int j = SC_MODEL(jacobian_column)[e];
            const double gain =
                j == i && jacobian[e] * inertia <= 0 ? fabs(jacobian[e]) : -fabs(jacobian[e]);
            row_room[i] += gain;
            column_room[j] += gain;
        }
    }
    for (int i = 0; i < SC_MODEL(lu_n); i++) {
        by_rows &= row_room[i] >= 0;
        by_columns &= column_room[i] >= 0;
    }
    return by_rows || by_columns;
}

int sc_may_hide_growth(sc_solver *s)
{
    if (SC_WITH(KRYLOV) && s->linear.is_iterative)
        return !sc_incomplete_pivots_are_sound(s);
    if (SC_WITH(BAND_LU) && sc_lu_is(s, SC_LU_BAND))
        return !sc_is_diagonally_dominant(s);
    if (SC_WITH(KLU) && sc_lu_is(s, SC_LU_KLU))
        return !sc_is_diagonally_dominant(s);
    return !sc_fixed_pivots_are_sound(s);
}
