/* What the stiff methods share in judging a step: error estimates that pass through the factors of
 * its matrix, and the level below which rounding error hides everything. */
#ifndef RUNTIME_IMPLICIT_ERROR_H
#define RUNTIME_IMPLICIT_ERROR_H

#include "runtime/linear/linear.h"
#include "runtime/methods/method.h"

/* Above this rtol, rounding error is too small to matter and is not estimated. The estimate may not
 * loosen the tolerance past this either, for which the square serves. */
#define SC_ROUNDING_TOLERANCE 1e-11
#define SC_ROUNDING_TOLERANCE_SQUARE 1e-22

/* The relative rounding error of forming y_new from a step's stages. */
#define SC_ROUNDING_OF_STEP (16 * DBL_EPSILON)

/* A Newton correction of this relative size is rounding error. The first one has to be smaller
 * still, by the share, since a steep Jacobian makes every correction small. */
#define SC_NEWTON_NOISE (20 * DBL_EPSILON)
#define SC_FIRST_NOISE_SHARE 0.01

/* An iteration whose contraction rate is this close to 1 repeats the same correction. It is
 * creeping towards a solution that may be far off, where rounding error would make it wander. */
#define SC_CREEPING 0.05

/* A Newton correction to entry i, or 0 if it is within the entry's floor. The iteration
 * aims far below the tolerance, where an algebraic unknown's noise would keep it from converging.
 */
SC_INLINE double sc_beyond_floor(const sc_solver *s, int i, double change)
{
    if (!SC_WITH(ALGEBRAIC) || !s->tolerance.has_floors)
        return change;
    return sc_is_highest(s, i) && fabs(change) < sc_entry_floor(s, i) ? 0 : change;
}

/* How far rounding alone moves the result of a step, as a square norm; at least 1, which is the
 * tolerance. No error estimate can get below it, so near the limits of a double it takes the
 * tolerance's place. The terms of f are rounded with mixed signs, and pass through the factors. */
SC_INLINE double sc_rounding_level(sc_solver *s)
{
    if (s->rtol > SC_ROUNDING_TOLERANCE)
        return 1;
    for (int i = 0; i < SC_MODEL(n); i++)
        s->methods.spare[i] =
            (i % 3 ? DBL_EPSILON : -DBL_EPSILON) * sc_size_of_terms(s, i, s->y_old);
    sc_solve(s, s->methods.spare);
    SC_EACH (i)
        s->methods.spare[i] = fabs(s->methods.spare[i]) + SC_ROUNDING_OF_STEP * fabs(s->y_old[i]);
    return sc_max(1, sc_min(sc_square_norm(s, s->methods.spare),
                            SC_ROUNDING_TOLERANCE_SQUARE / (s->rtol * s->rtol)));
}

/* The error of the step's polynomial at an inner point, into s->error, as a square norm. The
 * defect f - M y' passes through the factors, which turns it into an error in y for stiff and
 * algebraic components as well as for slow ones. A stiffly accurate method can be exact at the end
 * of a step that is far too long to interpolate, and only this sees it. */
SC_INLINE double sc_inner_error(sc_solver *s, int degree, sc_uniform theta)
{
    double inverse_h = 1 / s->h_taken;
    SC_EACH (i) {
        double value = sc_vector(s, s->polynomial, degree)[i], slope = 0.0;
        SC_UNROLL
        for (int power = degree - 1; power >= 0; power--) {
            slope = power == degree - 1 ? value : slope * theta + value;
            value = value * theta + sc_vector(s, s->polynomial, power)[i];
        }
        s->methods.point[i] = value;
        s->methods.spare[i] = slope * inverse_h;
    }
    sc_evaluate(s, s->t_old + theta * s->h_taken, s->methods.point, s->error);
    SC_EACH (i)
        s->error[i] -= sc_mass_row(s, i, s->methods.spare);
    sc_solve(s, s->error);
    return sc_square_norm(s, s->error);
}

#endif
