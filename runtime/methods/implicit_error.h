/* Error estimates that pass through the factors of an implicit step. */
#ifndef RUNTIME_IMPLICIT_ERROR_H
#define RUNTIME_IMPLICIT_ERROR_H

#include "runtime/linear/matrix.h"

/* How far rounding alone moves the result of a step, as a mean square; at least 1, which is the
 * tolerance. No error estimate can get below it, so near the limits of a double it takes the
 * tolerance's place. The terms of f are rounded with mixed signs, and pass through the factors. */
SC_INLINE double sc_rounding_level(sc_solver *s)
{
    if (s->rtol > 1e-11)
        return 1;
    const double *entries = sc_jacobian_entries(s, s->f);
    for (int i = 0; i < SC_MODEL(n); i++) {
        double size = 0;
        for (int e = SC_MODEL(jacobian_start)[i]; e < SC_MODEL(jacobian_start)[i + 1]; e++)
            size += fabs(entries[e] * s->y_old[SC_MODEL(jacobian_column)[e]]);
        s->spare[i] = (i % 3 ? size : -size) * DBL_EPSILON;
    }
    sc_solve(s, s->spare);
    SC_EACH (i)
        s->spare[i] = fabs(s->spare[i]) + 16 * DBL_EPSILON * fabs(s->y_old[i]);
    /* It may not loosen the tolerance past the point where this is tried at all. */
    return sc_max(1, sc_min(sc_mean_square(s, s->spare), 1e-22 / (s->rtol * s->rtol)));
}

/* The error of the step's polynomial at an inner point, into s->error, as a mean square. The
 * defect f - M y' passes through the factors, which turns it into an error in y for stiff and
 * algebraic components as well as for slow ones. A stiffly accurate method can be exact at the end
 * of a step that is far too long to interpolate, and only this sees it. */
SC_INLINE double sc_inner_error(sc_solver *s, int degree, double theta)
{
    double inverse_h = 1 / s->h_taken;
    SC_EACH (i) {
        double value = sc_vector(s, s->polynomial, degree)[i], slope = 0;
        SC_UNROLL
        for (int power = degree - 1; power >= 0; power--) {
            slope = power == degree - 1 ? value : slope * theta + value;
            value = value * theta + sc_vector(s, s->polynomial, power)[i];
        }
        s->trial[i] = value;
        s->spare[i] = slope * inverse_h;
    }
    sc_evaluate(s, s->t_old + theta * s->h_taken, s->trial, s->error);
    SC_EACH (i)
        s->error[i] -= sc_mass_row(s, i, s->spare);
    sc_solve(s, s->error);
    return sc_mean_square(s, s->error);
}

#endif
