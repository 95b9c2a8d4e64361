/* Making a point fit to step from: at the start, after a crossing, or after the caller's change. */
#include "runtime/core/internal.h"

/* Rounds of solving the algebraic equations and updating the modes that they read. */
#define SC_SETTLING_ROUNDS 30

/* y' at a point. */
SC_INTERNAL void sc_slope(sc_solver *s, double t, const double *y, double *slope)
{
#if SC_WITH_ALGEBRAIC
    if (!s->is_ode) {
        sc_implicit_slope(s, t, y, slope);
        return;
    }
#endif
    sc_evaluate(s, t, y, slope);
    sc_divide_by_mass(s, slope);
}

#if SC_WITH_MASS
static void sc_read_mass(sc_solver *s)
{
    s->is_ode = 1;
    if (!SC_MODEL(has_mass))
        return;
    SC_MODEL(mass)(s->t_new, s->y_new, s->q, s->mass);
    for (int i = 0; i < SC_MODEL(n); i++) {
        int first = SC_MODEL(mass_start)[i], end = SC_MODEL(mass_start)[i + 1], nonzero = 0;
        for (int e = first; e < end; e++)
            nonzero |= s->mass[e] != 0;
        s->is_ode &= nonzero && end == first + 1 && SC_MODEL(mass_column)[first] == i;
#if SC_WITH_ALGEBRAIC
        s->algebraic[i] = !nonzero;
#endif
    }
}
#endif

/* Works out all that follows from the parameters. */
SC_INTERNAL int sc_prepare(sc_solver *s)
{
    SC_MODEL(prepare)(s->t_new, s->y_new, s->q, s->q);
#if SC_WITH_PINNED
    for (int k = 0; k < SC_MODEL(pinned_count); k++)
        if (s->q[SC_MODEL(pinned)[k]] != SC_MODEL(pinned_values)[k])
            return sc_fail(s, SC_STRUCTURE_CHANGED, SC_MODEL(pinned)[k]);
#endif
#if SC_WITH_MASS
    sc_read_mass(s);
#endif
    return SC_OK;
}

#if SC_WITH_ALGEBRAIC
/* SC_NO_SOLUTION here only means that this guess led to none. */
static int sc_settle_from_guess(sc_solver *s, int at_start)
{
    (void)at_start;
    for (int round = 0; round < SC_SETTLING_ROUNDS; round++) {
#if SC_WITH_CONSTRAINTS
        if (at_start && sc_meet_initial_constraints(s) != SC_OK)
            return s->status;
#endif
        if (!sc_make_consistent(s))
            return SC_NO_SOLUTION;
#if SC_WITH_SWITCHES
        sc_keep_crossed_modes(s);
        if (sc_update_modes(s))
            continue;
#endif
        return SC_OK;
    }
    return SC_NO_SOLUTION;
}

/* Holding the modes while solving can go round in circles, as between the two limits of a clipped
 * amplifier. The second try lets them follow, so that damping can find the range between. */
SC_INTERNAL int sc_settle_nearby(sc_solver *s, int at_start)
{
#if SC_WITH_SWITCHES
    double *from = sc_vector(s, s->guess, 1);
    sc_copy(s, from, s->y_new);
    int status = sc_settle_from_guess(s, at_start);
    if (status != SC_NO_SOLUTION || SC_MODEL(switches) == 0)
        return status;
    sc_copy(s, s->y_new, from);
    s->modes_follow = 1;
    status = sc_settle_from_guess(s, at_start);
    s->modes_follow = 0;
    return status;
#else
    return sc_settle_from_guess(s, at_start);
#endif
}
#endif

/* Brings the modes and the algebraic unknowns at t_new into agreement with the states. */
SC_INTERNAL int sc_settle(sc_solver *s, int at_start)
{
    (void)s, (void)at_start;
#if SC_WITH_SWITCHES
    sc_update_modes(s);
#endif
#if SC_WITH_ALGEBRAIC
    if (!s->is_ode) {
        sc_copy(s, s->guess, s->y_new);
        for (int attempt = 0;; attempt++) {
            int status = sc_settle_nearby(s, at_start);
            if (status != SC_NO_SOLUTION)
                return status;
            int more = sc_try_other_guess(s, attempt);
#if SC_WITH_SWITCHES
            sc_update_modes(s);
#endif
            if (!more)
                return sc_fail(s, SC_NO_SOLUTION, sc_worst_algebraic_row(s));
        }
    }
#endif
#if SC_WITH_SLIDING
    return sc_update_sliding(s);
#else
    return SC_OK;
#endif
}

/* Forgets what the methods knew of the solution so far, and checks the new point. */
static int sc_resume(sc_solver *s)
{
    s->t_old = s->t_new;
    s->h_taken = s->last_h = 0;
    s->stalled = 0;
    s->degree = 0;
#if SC_WITH_ALGEBRAIC
    s->orientation = 0;
#endif
    sc_forget_history(s);
#if SC_WITH_MATRIX
    s->have_jacobian = 0;
#endif
    int bad = sc_first_not_finite(s->y_new, SC_MODEL(n));
    if (bad >= 0)
        return sc_fail(s, SC_NOT_FINITE, bad);
#if SC_WITH_SWITCHES
    s->have_horizon = s->crossing_due = 0;
    for (int k = 0; k < SC_MODEL(switches); k++) {
        if (s->switch_seen[k] != s->switch_seen[k]) {
            sc_fail(s, SC_NOT_FINITE, -1);
            s->failed_line = SC_MODEL(switch_line)[k];
            return SC_NOT_FINITE;
        }
    }
#endif
#if SC_WITH_GUARDS
    return sc_check_start_of_guards(s);
#else
    return SC_OK;
#endif
}

/* After settling with the given status: fires the events that are due, and resumes. */
SC_INTERNAL int sc_finish_restart(sc_solver *s, int status)
{
#if SC_WITH_EVENTS
    if (status == SC_OK) {
        sc_read_conditions(s, 1);
        status = sc_fire_events(s);
    }
#endif
#if SC_WITH_SWITCHES
    sc_widen_crossed_bands(s);
#endif
    return status > SC_STOPPED || sc_resume(s) != SC_OK ? s->status : status;
}

/* Starts afresh from t_new and y_new, whose parameters have been prepared. At the start of a run,
 * a condition that is already true has not turned true. */
SC_INTERNAL int sc_restart(sc_solver *s, int at_start)
{
    s->h = s->t_carry = 0;
#if SC_WITH_SWITCHES
    for (int k = 0; k < SC_MODEL(switches); k++) {
        s->switch_seen[k] = SC_MODEL(switch_kind)[k] & SC_SWITCH_FLAG ? 0 : NAN;
        s->crossed[k] = 0;
        sc_set_mode(s, k, 0);
    }
    s->window_crossings = 0;
    s->window_t = s->t_new;
#endif
    int status = sc_choose_method(s) == SC_OK ? sc_settle(s, at_start) : s->status;
#if SC_WITH_EVENTS
    if (status == SC_OK && at_start)
        sc_read_conditions(s, 0);
#endif
    return sc_finish_restart(s, status);
}
