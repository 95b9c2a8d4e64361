/* The tolerance of each entry of y, and the norm in which errors are compared with it. */
#ifndef RUNTIME_TOLERANCE_H
#define RUNTIME_TOLERANCE_H

#include "runtime/core/vectors.h"

/* For a value of this size. DBL_MIN keeps its reciprocal finite when atol is 0. */
SC_INLINE double sc_tolerance(const sc_solver *s, double size)
{
    return s->atol + s->rtol * fabs(size) + DBL_MIN;
}

/* The relative perturbation that stands for rounding error. It is several times that, since the
 * error estimates are differences of high order, which magnify noise. */
#define SC_ROUNDING_PROBE (8 * DBL_EPSILON)

/* No tolerance is below this share of atol, so that the norm can square an error over it. */
#define SC_FINEST_ATOL_SHARE 1e-120

/* An entry that starts at zero has no scale yet, and its tolerance is this share of atol. */
#define SC_YOUNG_ATOL_SHARE 1e-12

/* The absolute tolerance of entry i, but for its rounding error. */
SC_INLINE double sc_entry_atol(const sc_solver *s, int i)
{
    if (!SC_WITH(OWN_ATOL) || !SC_MODEL(has_own_atol))
        return s->atol;
    return sc_min(s->atol, s->tolerance.own[i] + s->tolerance.inherited[i]);
}

/* The error that entry i inherits, if that is large enough to matter; see floors.c. */
SC_INLINE double sc_entry_floor(const sc_solver *s, int i)
{
    if (!SC_WITH(OWN_ATOL) || !SC_MODEL(has_own_atol))
        return s->tolerance.rounding[i];
    return s->tolerance.rounding[i] + s->tolerance.inherited[i];
}

/* The whole tolerance of entry i, for a value of this size. */
SC_INLINE double sc_entry_tolerance(const sc_solver *s, int i, double size)
{
    return sc_entry_atol(s, i) + s->tolerance.rounding[i] + DBL_MIN + s->rtol * fabs(size);
}

/* sensitivity/equations.c. As sc_set_weights, for sensitivities that have some slack. */
void sc_set_slack_weights(sc_solver *s, const double *a, const double *b);

/* Sets the norm's weights for a step between the points a and b. */
SC_INLINE void sc_set_weights(sc_solver *s, const double *a, const double *b)
{
    if (SC_WITH(SENSITIVITY) && SC_MODEL(sensitivities) > 0 && s->sensitivity.slack > 0) {
        sc_set_slack_weights(s, a, b);
        return;
    }
    SC_EACH (i)
        s->weight[i] = 1 / sc_entry_tolerance(s, i, sc_max(fabs(a[i]), fabs(b[i])));
    for (int i = SC_MODEL(controlled); i < SC_MODEL(n); i++)
        s->weight[i] = 0;
}

/* The norm is that of the largest weighted entry, since any mean would let entries that are at rest
 * hide the error of one that is not. Its square is multiplied by this, as the estimates overstate
 * the error, and those of the other entries are smaller still. */
#define SC_NORM_SCALE (1.0 / 3)

/* In units of the tolerance, and NaN if an entry is. Norms stay squared, as sums of them are. */
SC_INLINE double sc_square_norm(const sc_solver *s, const double *x)
{
    /* A few entries are quicker in floating point, where a sum keeps the NaN that a comparison
     * drops. */
    if (sc_is_unrolled()) {
        double most = 0, sum = 0;
        SC_EACH (i) {
            const double square = (x[i] * s->weight[i]) * (x[i] * s->weight[i]);
            most = sc_max(most, square);
            sum += square;
        }
        return sum == sum ? SC_NORM_SCALE * most : sum;
    }
    int64_t most = 0;
    SC_EACH (i) {
        const int64_t size = sc_size_bits(x[i] * s->weight[i]);
        most = size > most ? size : most;
    }
    return SC_NORM_SCALE * (sc_from_bits(most) * sc_from_bits(most));
}

#endif
