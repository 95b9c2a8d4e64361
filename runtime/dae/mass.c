/* Evaluating M, and getting y' from M y' = f. M depends on the parameters alone, but they can
 * change during a run, so whether the model is an ODE is decided here and not by the compiler. */
#include "runtime/linear/linear.h"

void sc_read_mass(sc_solver *s)
{
    if (!SC_WITH(MASS) || !SC_MODEL(has_mass))
        return;
    s->dae.is_implicit = 0;
    SC_MODEL(mass)(s->t_new, s->y_new, s->q, s->dae.mass);
    for (int i = 0; i < SC_MODEL(lu_n); i++) {
        int first = SC_MODEL(mass_start)[i], end = SC_MODEL(mass_start)[i + 1], nonzero = 0;
        for (int e = first; e < end; e++)
            nonzero |= s->dae.mass[e] != 0;
        s->dae.is_implicit |= !nonzero || end != first + 1 || SC_MODEL(mass_column)[first] != i;
        if (SC_WITH(ALGEBRAIC))
            s->dae.is_algebraic[i] = !nonzero;
    }
    sc_enlarge_mass(s);
}

/* An algebraic row gives J y' + df/dt = 0. The matrix of an implicit step of no length solves those
 * together with the differential rows. */
static void sc_implicit_slope(sc_solver *s, double t, const double *y, double *slope)
{
    sc_factor_instant(s, t, y);
    SC_EACH (i) {
        double time_slope = SC_MODEL(uses_time) ? sc_time_slopes(s)[i] : 0;
        slope[i] = sc_is_algebraic(s, i) ? time_slope : SC_INSTANT * sc_linearised_f(s)[i];
    }
    sc_solve(s, slope);
    /* At a fold the matrix is singular, but a row that gives a slope outright still holds. */
    SC_EACH_OWN (i)
        if (SC_MODEL(mass_start)[i + 1] == SC_MODEL(mass_start)[i] + 1 && sc_own_mass(s, i) != 0)
            slope[i] = sc_linearised_f(s)[i] / sc_own_mass(s, i);
}

/* y' at a point. */
void sc_slope(sc_solver *s, double t, const double *y, double *slope)
{
    if (SC_WITH(ALGEBRAIC) && !sc_is_ode(s)) {
        sc_implicit_slope(s, t, y, slope);
        return;
    }
    sc_evaluate(s, t, y, slope);
    sc_divide_by_mass(s, slope);
}
