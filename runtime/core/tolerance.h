/* The tolerance of each entry of y, and the norm in which errors are compared with it. */
#ifndef RUNTIME_TOLERANCE_H
#define RUNTIME_TOLERANCE_H

#include "runtime/core/vectors.h"

/* For a value of this size. DBL_MIN keeps its reciprocal finite when atol is 0. */
SC_INLINE double sc_tolerance(const sc_solver *s, double size)
{
    return s->atol + s->rtol * fabs(size) + DBL_MIN;
}

/* The same for entry i, which may have an absolute tolerance of its own. */
SC_INLINE double sc_entry_tolerance(const sc_solver *s, int i, double size)
{
    if (!SC_MODEL(has_own_atol))
        return sc_tolerance(s, size);
    return sc_min(s->atol, s->atol * SC_MODEL(atol_share)[i] + s->rtol * s->scale[i]) +
           s->rtol * fabs(size) + DBL_MIN;
}

/* Lets those absolute tolerances follow the largest size that each entry has had. */
SC_INLINE void sc_raise_scales(sc_solver *s, const double *y)
{
    for (int i = 0; i < SC_MODEL(has_own_atol) * SC_MODEL(n); i++)
        s->scale[i] = sc_max(s->scale[i], SC_MODEL(peak_share)[i] * fabs(y[i]));
}

/* Sets the norm's weights for a step between the points a and b. */
SC_INLINE void sc_set_weights(sc_solver *s, const double *a, const double *b)
{
    SC_EACH (i)
        s->weight[i] = i < SC_MODEL(controlled)
                           ? 1 / sc_entry_tolerance(s, i, sc_max(fabs(a[i]), fabs(b[i])))
                           : 0;
}

/* The norm is that of the largest weighted entry, since any mean would let entries that are at rest
 * hide the error of one that is not. Its square is multiplied by this, as the estimates overstate
 * the error, and those of the other entries are smaller still. */
#define SC_NORM_SCALE (1.0 / 3)

/* In units of the tolerance. Norms stay squared, which saves the roots. The sum keeps a NaN, which
 * the comparisons would drop. */
SC_INLINE double sc_square_norm(const sc_solver *s, const double *x)
{
    double most = 0, sum = 0;
    SC_EACH (i) {
        const double square = (x[i] * s->weight[i]) * (x[i] * s->weight[i]);
        most = sc_max(most, square);
        sum += square;
    }
    return sum <= DBL_MAX ? SC_NORM_SCALE * most : sum;
}

#endif
