/* Evaluating the Jacobian, and mending it by differences where the exact one is of no use. */
#include "runtime/linear/linear.h"
#include "runtime/safeguards/safeguards.h"

/* A difference step is this share of the value, about the root of the rounding error, which
 * balances rounding against curvature. At zero it is atol, kept clear of underflow. */
#define SC_DIFFERENCE_SHARE 1e-8
#define SC_LEAST_DIFFERENCE 1e-100

/* At t = 0, a difference step in t is this share of the run. */
#define SC_TIME_DIFFERENCE 1e-12

/* A difference quotient of f in entry j of y, or in t for j = n. It is taken on whichever side f is
 * defined. */
static const double *sc_difference(sc_solver *s, double t, const double *y, int j)
{
    double *point = s->linear.work, *quotient = sc_vector(s, s->linear.work, 1);
    double centre = j < SC_MODEL(n) ? y[j] : t;
    double step = SC_DIFFERENCE_SHARE * fabs(centre) +
                  (j < SC_MODEL(n) ? sc_max(s->atol, SC_LEAST_DIFFERENCE)
                                   : SC_TIME_DIFFERENCE * fabs(s->stop - s->t0));
    for (int side = 0; side < 2; side++) {
        sc_copy(s, point, y);
        if (j < SC_MODEL(n))
            point[j] += step;
        sc_evaluate(s, j < SC_MODEL(n) ? t : t + step, point, quotient);
        SC_EACH (i)
            quotient[i] = (quotient[i] - sc_linearised_f(s)[i]) / step;
        if (sc_first_not_finite(quotient, SC_MODEL(n)) < 0)
            return quotient;
        step = -step;
    }
    SC_EACH (i)
        quotient[i] = sc_is_finite(quotient[i]) ? quotient[i] : 0;
    return quotient;
}

/* The slope of sqrt(y) at zero, for one, is infinite; a chord is what a step can use. Entries
 * larger than `limit` are replaced. */
static void sc_mend_jacobian(sc_solver *s, double t, const double *y, double limit)
{
    double *entries = sc_jacobian_entries(s), *time_slope = sc_time_slopes(s);
    for (int first = 0; first < SC_MODEL(jacobian_size); first++) {
        if (fabs(entries[first]) <= limit)
            continue;
        int column = SC_MODEL(jacobian_column)[first];
        const double *quotient = sc_difference(s, t, y, column);
        for (int i = 0; i < SC_MODEL(lu_n); i++)
            for (int e = SC_MODEL(jacobian_start)[i]; e < SC_MODEL(jacobian_start)[i + 1]; e++)
                if (SC_MODEL(jacobian_column)[e] == column && !(fabs(entries[e]) <= limit))
                    entries[e] = quotient[i];
    }
    if (SC_MODEL(uses_time) && sc_first_not_finite(time_slope, SC_MODEL(n)) >= 0) {
        const double *quotient = sc_difference(s, t, y, SC_MODEL(n));
        SC_EACH (i)
            time_slope[i] = sc_is_finite(time_slope[i]) ? time_slope[i] : quotient[i];
    }
}

SC_INLINE void sc_read_jacobian(sc_solver *s, double t, const double *y)
{
    if (SC_WITH(SENSITIVITY) && SC_MODEL(sensitivities) > 0) {
        sc_linearise_enlarged(s, t, y);
        return;
    }
    SC_MODEL(linearise)(t, y, s->q, s->linear.values);
}

void sc_linearise(sc_solver *s, double t, const double *y)
{
    s->stats.jacobians++;
    s->methods.have_next_jacobian = 0;
    s->stats.evaluations++;
    sc_read_jacobian(s, t, y);

    const double *slopes = sc_vector(s, s->linear.values, SC_MODEL(uses_time) ? 1 : 2);
    if (!sc_are_finite(slopes, SC_MODEL(jacobian_size) + (SC_MODEL(uses_time) ? SC_MODEL(n) : 0)))
        sc_mend_jacobian(s, t, y, DBL_MAX);

    /* Just inside a root's domain the slope is finite but holds only over a distance far below
     * the tolerance. It would freeze the component and hide the error. */
    if (SC_WITH(GUARDS) && sc_is_at_edge_of_root(s))
        sc_mend_jacobian(s, t, y, 1 / fabs(s->stop - s->t0));
    sc_linearise_leaks(s, y);
}
