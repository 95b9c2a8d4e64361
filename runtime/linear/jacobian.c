/* Evaluating the Jacobian, and mending it where the exact one is not finite. */
#include "runtime/core/internal.h"

/* Overwrites s->spare with a difference quotient of f in entry j of y, or in t for j = n. */
static void sc_difference(sc_solver *s, double t, const double *y, int j)
{
    double centre = j < SC_MODEL(n) ? y[j] : t;
    double step = 1e-8 * fabs(centre) +
                  (j < SC_MODEL(n) ? sc_max(s->atol, 1e-100) : 1e-12 * fabs(s->stop - s->t0));
    for (int side = 0; side < 2; side++) {
        sc_copy(s, s->trial, y);
        if (j < SC_MODEL(n))
            s->trial[j] += step;
        sc_evaluate(s, j < SC_MODEL(n) ? t : t + step, s->trial, s->spare);
        SC_EACH (i)
            s->spare[i] = (s->spare[i] - s->f[i]) / step;
        if (sc_first_not_finite(s->spare, SC_MODEL(n)) < 0)
            return;
        step = -step;
    }
    SC_EACH (i)
        s->spare[i] = sc_is_finite(s->spare[i]) ? s->spare[i] : 0;
}

/* The slope of sqrt(y) at zero, for one, is infinite; a chord is what a step can use. Entries
 * larger than `limit` are replaced. */
static void sc_mend_jacobian(sc_solver *s, double t, const double *y, double limit)
{
    double *entries = sc_jacobian_entries(s, s->f), *time_slope = sc_vector(s, s->f, 1);
    for (int first = 0; first < SC_MODEL(jacobian_size); first++) {
        if (fabs(entries[first]) <= limit)
            continue;
        int column = SC_MODEL(jacobian_column)[first];
        sc_difference(s, t, y, column);
        for (int i = 0; i < SC_MODEL(n); i++)
            for (int e = SC_MODEL(jacobian_start)[i]; e < SC_MODEL(jacobian_start)[i + 1]; e++)
                if (SC_MODEL(jacobian_column)[e] == column && !(fabs(entries[e]) <= limit))
                    entries[e] = s->spare[i];
    }
    if (SC_MODEL(uses_time) && sc_first_not_finite(time_slope, SC_MODEL(n)) >= 0) {
        sc_difference(s, t, y, SC_MODEL(n));
        SC_EACH (i)
            time_slope[i] = sc_is_finite(time_slope[i]) ? time_slope[i] : s->spare[i];
    }
}

/* Fills s->f with f, df/dt and J. */
SC_INTERNAL void sc_linearise(sc_solver *s, double t, const double *y)
{
    s->stats.jacobians++;
    s->stats.evaluations++;
    SC_MODEL(linearise)(t, y, s->q, s->f);

    /* A sum is finite only if its terms are. Four of them keep the additions apart. */
    const double *slopes = sc_vector(s, s->f, SC_MODEL(uses_time) ? 1 : 2);
    const int count = SC_MODEL(jacobian_size) + (SC_MODEL(uses_time) ? SC_MODEL(n) : 0);
    double sums[4] = {0};
    SC_UNROLL
    for (int e = 0; e < count; e++)
        sums[e % 4] += slopes[e];
    if (!sc_is_finite((sums[0] + sums[1]) + (sums[2] + sums[3])))
        sc_mend_jacobian(s, t, y, DBL_MAX);
#if SC_WITH_GUARDS
    /* Just inside a root's domain the slope is finite but holds only over a distance far below
     * the tolerance. It would freeze the component and hide the error. */
    for (int k = 0; k < SC_MODEL(guards); k++) {
        if (SC_MODEL(guard_kind)[k] == SC_GUARD_ROOT && s->guard_old[k] > 0 &&
            s->guard_old[k] < 1e-6 * s->atol) {
            sc_mend_jacobian(s, t, y, 1 / fabs(s->stop - s->t0));
            break;
        }
    }
#endif
}
