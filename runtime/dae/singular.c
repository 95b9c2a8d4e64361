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

/* Adds each algebraic row's rounding error to a change in f. Perturbing y does not show it where
 * two rows share their large terms and differ by ones that those absorb. */
void sc_add_algebraic_rounding(sc_solver *s, double *change)
{
    if (!SC_WITH(ALGEBRAIC) || sc_is_ode(s))
        return;
    for (int i = 0; i < SC_MODEL(n); i++) {
        double terms = 0;
        for (int e = SC_MODEL(jacobian_start)[i];
             e < SC_MODEL(jacobian_start)[i + 1] && sc_is_algebraic(s, i); e++)
            terms += fabs(sc_jacobian_entries(s)[e] * s->y_old[SC_MODEL(jacobian_column)[e]]);
        change[i] += DBL_EPSILON * terms * 4 * (sc_uneven(i + s->stats.evaluations) - 1);
    }
}

/* `response` is what rounding error does to the result of a step. The leaks move the solution, so
 * they wait for a rejection, after which the start of the step can be solved again. */
void sc_review_singularity(sc_solver *s, const double *response)
{
    if (!SC_WITH(ALGEBRAIC) || sc_is_ode(s) || !SC_MODEL(has_branches))
        return;
    SC_EACH (i)
        s->dae.is_singular |= SC_MODEL(highest)[i] &&
                              !(fabs(response[i]) <= s->atol + SC_SINGULAR_RESPONSE * s->peak[i]);
}

/* After a rejection. Returns whether the equations have just been given leaks. A conductance must
 * be positive, but the rows may have any signs, so the sign is the one that keeps the determinant's.
 */
int sc_start_leaks(sc_solver *s)
{
    if (!s->dae.is_singular || s->dae.leak_share != 0)
        return 0;
    s->dae.leak_share = SC_TRIAL_LEAK;
    sc_factor_instant(s, s->t_old, s->y_old);
    s->dae.leak_share = sc_orientation(s) * s->dae.orientation < 0 ? -SC_LEAK : SC_LEAK;
    return 1;
}

/* Called for each new Jacobian at y. Sets the leaks from it, and adds them to it and to f. The terms
 * are taken at the unknowns' peaks, since all of them vanish in a row of currents that have ceased. */
void sc_linearise_leaks(sc_solver *s, const double *y)
{
    if (!SC_WITH(ALGEBRAIC) || s->dae.leak_share == 0)
        return;
    double *entries = sc_jacobian_entries(s);
    for (int i = 0; i < SC_MODEL(n); i++) {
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
    sc_add_leaks(s, y, sc_linearised_f(s));
}

/* Called with the factors of an instant at y_new. */
void sc_review_leaks(sc_solver *s)
{
    if (s->dae.leak_share == 0 || sc_has_warning(s, SC_UNDETERMINED_VALUE))
        return;
    double *moved = s->core.point;
    SC_EACH (i)
        moved[i] = s->dae.leak[i] * s->y_new[i];
    sc_solve(s, moved);
    for (int i = 0; i < SC_MODEL(columns); i++)
        if (fabs(moved[i]) > SC_DECISIVE_LEAK * fabs(s->y_new[i]) + s->atol)
            sc_warn(s, SC_UNDETERMINED_VALUE, s->t_new, i, s->y_new[i]);
}
