/* Algebraic equations whose Jacobian is singular to working precision. When every diode of a bridge
 * is off, only currents far below the rounding error fix the voltage of the nodes between them, and
 * the rest of the solution does not depend on it. Each algebraic row then gets a leak, as a circuit
 * simulator puts a small conductance to ground: a tiny share of its terms. A warning names
 * any unknown whose value that decides. */
#include "runtime/linear/linear.h"

/* The matrix is taken as singular if rounding moves an unknown by this share of its peak. */
#define SC_SINGULAR_RESPONSE 1e-4

/* The leak's share of the row's terms, which is well above their rounding error. */
#define SC_LEAK 1e-12

/* A leak of this share decides the sign of a singular matrix's determinant beyond doubt. */
#define SC_TRIAL_LEAK 1e-8

/* The leak decides an unknown if it moves it by this share of its size. */
#define SC_DECISIVE_LEAK 1e-3

/* At a point of zero slope it does so only for an instant. A warning needs a step of this share of
 * the time elapsed. */
#define SC_LASTING_STEP 1e-5

/* Adds each algebraic row's rounding error to a change in f. Perturbing y does not show it where
 * two rows share their large terms and differ by ones that those absorb. */
void sc_add_algebraic_rounding(sc_solver *s, double *change)
{
    if (!SC_WITH(ALGEBRAIC) || sc_is_ode(s))
        return;
    for (int i = 0; i < SC_MODEL(n); i++) {
        const double terms = sc_is_algebraic(s, i) ? sc_size_of_terms(s, i, s->y_old) : 0;
        change[i] +=
            DBL_EPSILON * terms * 4 * (sc_uneven(i + s->stats.steps + s->stats.rejections) - 1);
    }
}

/* `response` is what rounding error does to the result of a step. The leaks move the solution, so
 * they wait for a rejection, after which the start of the step can be solved again. */
void sc_review_singularity(sc_solver *s, const double *response)
{
    if (!SC_WITH(ALGEBRAIC) || sc_is_ode(s) || !SC_MODEL(has_branches))
        return;
    SC_EACH_OWN (i)
        s->dae.is_singular |= SC_MODEL(highest)[i] &&
                              !(fabs(response[i]) <= s->atol + SC_SINGULAR_RESPONSE * s->peak[i]);
}

/* Gives the equations leaks, and solves them again at the start of the step, into y_new. The leaks
 * stay if they move several unknowns together, though not beyond the range that those have had; at
 * a mere point of zero slope they do not. Returns whether they stay. */
static int sc_try_leaks(sc_solver *s)
{
    /* A conductance is positive, but the rows may have any signs. The right one keeps the sign of
     * the determinant. */
    s->dae.leak_share = SC_TRIAL_LEAK;
    sc_factor_instant(s, s->t_old, s->y_old);
    s->dae.leak_share = sc_orientation(s) * s->dae.followed < 0 ? -SC_LEAK : SC_LEAK;
    s->t_new = s->t_old;
    sc_copy(s, s->y_new, s->y_old);
    int moved = 0, is_solved = sc_solve_algebraic(s);
    SC_EACH_OWN (i) {
        moved += fabs(s->y_new[i] - s->y_old[i]) > s->atol + SC_SINGULAR_RESPONSE * s->peak[i];
        is_solved &= fabs(s->y_new[i]) <= s->atol + 2 * s->peak[i];
    }
    s->dae.is_singular = 0;
    s->dae.leak_share *= is_solved && moved > 1;
    return is_solved && moved > 1;
}

/* After a rejection. Returns whether the equations have just been given leaks. */
int sc_start_leaks(sc_solver *s)
{
    return s->dae.is_singular && s->dae.leak_share == 0 && sc_try_leaks(s);
}

/* The last resort of a run that has stalled, since rounding error which constants absorb shows in
 * no response. Returns whether leaks have helped, and then takes back the failure. */
int sc_leak_past_failure(sc_solver *s)
{
    if (!SC_WITH(ALGEBRAIC) || sc_is_ode(s) || !SC_MODEL(has_branches) || s->fixed_steps ||
        s->status != SC_STEP_TOO_SMALL || s->dae.leak_share != 0 || !sc_try_leaks(s))
        return 0;
    sc_fail(s, SC_OK, -1);
    s->h = 0;
    return 1;
}

/* Called for each new Jacobian at y. Sets the leaks from it, and adds them to it and to f. The
 * terms are taken at the unknowns' peaks, since all of them vanish in a row of currents that have
 * ceased. */
void sc_linearise_leaks(sc_solver *s, const double *y)
{
    if (!SC_WITH(ALGEBRAIC) || s->dae.leak_share == 0)
        return;
    double *entries = sc_jacobian_entries(s);
    for (int i = 0; i < SC_MODEL(lu_n); i++) {
        double terms = 0, *diagonal = NULL;
        for (int e = SC_MODEL(jacobian_start)[i]; e < SC_MODEL(jacobian_start)[i + 1]; e++) {
            terms += fabs(entries[e]) * s->peak[SC_MODEL(jacobian_column)[e]];
            diagonal = SC_MODEL(jacobian_column)[e] == i ? &entries[e] : diagonal;
        }
        s->dae.leak[i] = 0;
        if (diagonal && sc_is_algebraic(s, i) && s->peak[i] > 0) {
            s->dae.leak[i] = s->dae.leak_share * copysign(terms / s->peak[i], *diagonal);
            *diagonal += s->dae.leak[i];
        }
    }
    if (SC_WITH(SENSITIVITY))
        for (int i = SC_MODEL(lu_n); i < SC_MODEL(n); i++)
            s->dae.leak[i] = s->dae.leak[sc_own_entry(s, i)];
    sc_add_leaks(s, y, sc_linearised_f(s));
}

/* Called with the factors of an instant at y_new. */
void sc_review_leaks(sc_solver *s)
{
    if (s->dae.leak_share == 0 || sc_has_warning(s, SC_UNDETERMINED_VALUE) ||
        fabs(s->h_taken) < SC_LASTING_STEP * fabs(s->t_new - s->t0))
        return;
    double *moved = s->core.point;
    SC_EACH (i)
        moved[i] = s->dae.leak[i] * s->y_new[i];
    sc_solve(s, moved);
    for (int i = 0; i < SC_MODEL(columns); i++)
        if (fabs(moved[i]) > SC_DECISIVE_LEAK * fabs(s->y_new[i]) + s->atol)
            sc_warn(s, SC_UNDETERMINED_VALUE, s->t_new, i, s->y_new[i]);
}
