/* Finding algebraic unknowns and modes that agree with each other at a restart. The equations
 * depend on the modes and the modes on the solution, so the two are updated in turn; where that
 * fails, other starting points are tried. */
#include "runtime/dae/newton.h"
#include "runtime/events/events.h"

/* Rounds of solving the equations and updating the modes. More would only go round in circles. */
#define SC_SETTLING_ROUNDS 30

/* SC_NO_SOLUTION here only means that this guess led to none. */
static int sc_settle_from_guess(sc_solver *s, int at_start)
{
    for (int round = 0; round < SC_SETTLING_ROUNDS; round++) {
        if (SC_WITH(CONSTRAINTS) && at_start && sc_meet_initial_constraints(s) != SC_OK)
            return s->status;
        if (!sc_make_consistent(s))
            return SC_NO_SOLUTION;
        sc_keep_crossed_modes(s);
        if (!sc_update_modes(s))
            return SC_OK;
    }
    return SC_NO_SOLUTION;
}

/* Holding the modes while solving can go round in circles, as between the two limits of a clipped
 * amplifier. The second try lets them follow, so that damping can find the range between. */
int sc_settle_nearby(sc_solver *s, int at_start)
{
    if (!SC_WITH(SWITCHES) || SC_MODEL(switches) == 0)
        return sc_settle_from_guess(s, at_start);
    double *from = sc_vector(s, s->dae.guess, 1);
    sc_copy(s, from, s->y_new);
    int status = sc_settle_from_guess(s, at_start);
    if (status != SC_NO_SOLUTION)
        return status;
    sc_copy(s, s->y_new, from);
    s->dae.modes_follow = 1;
    status = sc_settle_from_guess(s, at_start);
    s->dae.modes_follow = 0;
    return status;
}

/* Puts y_new back to the first guess, with the algebraic unknowns moved to another starting point.
 * Returns 0, and moves nothing, when all have been tried. */
int sc_try_other_guess(sc_solver *s, int attempt)
{
    /* The first only nudges the guess off a point of zero slope. The others replace it, by values
     * of both signs and many sizes. They differ between unknowns, to break any symmetry. */
    static const double shifts[] = {1e-3, 0,    0.5, 1,    -1e-3, -1,   10,  -10,
                                    1e-6, 0.01, 100, -100, 1e4,   -1e4, 1e8, -1e8};
    const double nudge = 1.001, unevenness = 0.0731;
    sc_copy(s, s->y_new, s->dae.guess);
    if (attempt >= (int)(sizeof shifts / sizeof *shifts))
        return 0;
    SC_EACH_OWN (i) {
        double kept = attempt == 0 ? nudge : 0;
        s->y_new[i] = kept * s->dae.guess[i] + shifts[attempt] * (1 + unevenness * (i % 7));
    }
    for (int e = 0; e < SC_MODEL(mass_size); e++)
        if (s->dae.mass[e] != 0)
            s->y_new[SC_MODEL(mass_column)[e]] = s->dae.guess[SC_MODEL(mass_column)[e]];
    return 1;
}

static int sc_settle_from_any_guess(sc_solver *s, int at_start)
{
    sc_copy(s, s->dae.guess, s->y_new);
    for (int attempt = 0;; attempt++) {
        int status = sc_settle_nearby(s, at_start);
        if (status != SC_NO_SOLUTION)
            return status;
        int more = sc_try_other_guess(s, attempt);
        sc_update_modes(s);
        if (!more)
            break;
    }
    if (SC_WITH(SLIDING) && sc_smooth_algebraic_loop(s) && sc_settle_nearby(s, at_start) == SC_OK)
        return SC_OK;
    sc_copy(s, s->y_new, s->dae.guess);
    sc_update_modes(s);
    return sc_fail_unsolved(s);
}

/* Sliding that starts or ends changes the equations, which are then solved again. */
int sc_settle_algebraic(sc_solver *s, int at_start)
{
    int status = sc_settle_from_any_guess(s, at_start);
    for (int round = 0; round < SC_SETTLING_ROUNDS && status == SC_OK && sc_update_sliding(s);
         round++)
        status = s->status == SC_OK ? sc_settle_from_any_guess(s, at_start) : s->status;
    return status;
}

/* The point of a crossing was interpolated. Mending that first keeps its error apart from the jump.
 */
void sc_mend_crossing_point(sc_solver *s)
{
    if (!SC_WITH(ALGEBRAIC) || sc_is_ode(s))
        return;
    sc_copy(s, s->dae.guess, s->y_new);
    if (!sc_make_consistent(s))
        sc_copy(s, s->y_new, s->dae.guess);
}
