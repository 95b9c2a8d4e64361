/* Keeping a DAE on its own branch of solutions, and getting it through singular points. */
#include "runtime/linear/matrix.h"

/* The sign of the determinant of the real matrix; 0 if it is singular. */
static double sc_orientation(sc_solver *s)
{
    double sign = 1;
#if SC_WITH_PIVOTING
    if (sc_is_pivoted(s, 0))
        return sc_dense_orientation(s);
#endif
#if SC_WITH_BAND_LU
    if ((int)SC_MODEL(linear) == SC_LU_BAND)
        return sc_band_orientation(s);
#endif
#if SC_WITH_KLU
    if ((int)SC_MODEL(linear) == SC_LU_KLU)
        return sc_klu_orientation(s);
#endif
    for (int k = 0; k < SC_MODEL(lu_n); k++)
        sign *= sc_is_finite(s->lu[SC_MODEL(lu_diagonal)[k]])
                    ? sc_sign(s->lu[SC_MODEL(lu_diagonal)[k]])
                    : 0;
    return sign;
}

/* Whether Newton's method, on its way to y_new, has jumped over a zero of a denominator. */
static int sc_has_jumped_a_pole(sc_solver *s)
{
    (void)s;
#if SC_WITH_GUARDS
    SC_MODEL(guard_values)(s->t_new, s->y_new, s->q, s->guard_work);
    for (int k = 0; k < SC_MODEL(guards); k++)
        if (SC_MODEL(guard_kind)[k] == SC_GUARD_POLE &&
            s->guard_work[k] * sc_sign(s->guard_old[k]) < 0)
            return 1;
#endif
    return 0;
}

/* Where two roots of the algebraic equations come close, as at the end of a titration, a long step
 * goes straight on to the other one and meets every tolerance. The determinant then changes its
 * sign. Only a step of next to no length may do that: there the roots really do cross. */
SC_INTERNAL int sc_keep_branch(sc_solver *s)
{
    if (s->is_ode || !SC_MODEL(has_branches) || s->fixed_steps)
        return SC_OK;
    sc_need_polynomial(s);
    if (s->orientation == 0) {
        sc_factor_instant(s, s->t_old, s->y_old);
        s->orientation = sc_orientation(s);
    }
    /* The factors also serve to polish the point, for unknowns such as [H+] that lie below atol. */
    int had_jumped = sc_has_jumped_a_pole(s);
    sc_project(s, s->t_new, s->y_new);
    double orientation = sc_has_jumped_a_pole(s) > had_jumped ? -s->orientation : sc_orientation(s);
    if (orientation * s->orientation < 0 &&
        fabs(s->t_new - s->t_old) > 1e-12 * fabs(s->t_new - s->t0)) {
        s->h = 0.4 * s->theta_end * s->h_taken;
        return SC_STEP_TOO_SMALL;
    }
    s->orientation = orientation;
    return SC_OK;
}

/* A step may end a little off a steep algebraic equation. No shorter next step can mend that. */
SC_INTERNAL void sc_mend_start_of_step(sc_solver *s)
{
    s->t_new = s->t_old;
    sc_copy(s, s->y_new, s->y_old);
    if (sc_newton(s, 0) && !sc_has_jumped_a_pole(s))
        sc_copy(s, s->y_old, s->y_new);
    s->orientation = 0;
    sc_forget_history(s);
}

/* Where an algebraic unknown has an infinite slope, as a flow has when it reverses under a square
 * law, no method can step. If the equations have a solution close by an instant later, the run
 * goes on from there; past a fold they have none. Returns whether it does. */
SC_INTERNAL int sc_leap(sc_solver *s)
{
    double *slope = sc_vector(s, s->newton, 4), size = 0;
    double h = s->direction * sc_min(fabs(s->limit - s->t_old),
                                     ldexp(1e-11 * fabs(s->t_old - s->t0), 2 * s->leaps));
    s->leaps++;
    if (s->is_ode || s->fixed_steps || h == 0)
        return 0;
    sc_slope(s, s->t_old, s->y_old, slope);
    SC_EACH (i) {
        size = sc_max(size, sc_max(fabs(s->y_old[i]), s->initial_size));
        s->guess[i] = s->y_old[i] + (s->algebraic[i] || !sc_is_finite(slope[i]) ? 0 : h * slope[i]);
    }
    for (int side = -1; side <= 1; side += 2) {
        s->t_new = s->t_old + h;
        SC_EACH (i)
            s->y_new[i] = s->guess[i] + (s->algebraic[i] ? side * sc_tolerance(s, s->guess[i]) : 0);
#if SC_WITH_SWITCHES
        sc_update_modes(s);
#endif
        int close = sc_settle_nearby(s, 0) == SC_OK && !sc_has_jumped_a_pole(s);
        SC_EACH (i)
            close &= fabs(s->y_new[i] - s->y_old[i]) <= 1e-2 * size;
        if (close)
            return 1;
    }
    return 0;
}
