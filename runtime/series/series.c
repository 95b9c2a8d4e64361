/* The solution's power series at a point. Coefficient k of y follows from coefficient k - 1 of f,
 * which the model's recurrences give from the coefficients of y so far. */
#include "runtime/series/series.h"

#include "runtime/linear/linear.h"

/* Coefficient k of y appears in M y' at order k - 1 and in the algebraic rows at order k, both
 * linearly, with the matrix of an implicit step of no length. */
static void sc_expand_implicit(sc_solver *s, double scale, int k)
{
    SC_EACH (i)
        sc_series_row(s, i)[k] = 0;
    SC_MODEL(series_order)(k, s->series.rows);
    SC_EACH (i) {
        const double *f = sc_series_row(s, SC_MODEL(series_output)[i]);
        s->series.work[i] = sc_is_algebraic(s, i) ? f[k] : SC_INSTANT * scale / k * f[k - 1];
    }
    sc_solve(s, s->series.work);
    SC_EACH (i)
        sc_series_row(s, i)[k] = s->series.work[i];
}

static int sc_finite_order(sc_solver *s, int order)
{
    SC_EACH (i) {
        const int bad = sc_first_not_finite(sc_series_row(s, i) + 1, order);
        order = bad < 0 ? order : bad;
    }
    return order;
}

/* Fills the rows of y with the series in (time - t)/scale. Returns the highest order, up to
 * `order`, whose coefficients are all finite. */
int sc_expand(sc_solver *s, double t, const double *y, double scale, int order)
{
    s->stats.evaluations++;
    SC_MODEL(series_start)(t, y, s->q, s->series.rows);
    sc_series_row(s, SC_MODEL(n))[1] = scale;
    if (SC_WITH(ALGEBRAIC) && !sc_is_ode(s))
        sc_factor_instant(s, t, y);
    for (int k = 1; k <= order; k++) {
        const double factor = scale / k;
        if (sc_is_ode(s)) {
            SC_EACH (i) {
                double slope = sc_series_row(s, SC_MODEL(series_output)[i])[k - 1];
                sc_series_row(s, i)[k] =
                    SC_MODEL(has_mass) ? factor * slope / sc_mass_entry(s, i) : factor * slope;
            }
        }
        if (SC_WITH(ALGEBRAIC) && !sc_is_ode(s))
            sc_expand_implicit(s, scale, k);
        if (k < order)
            SC_MODEL(series_order)(k, s->series.rows);
    }
    return sc_finite_order(s, order);
}

#if SC_WITH(SERIES)
int sc_series(sc_solver *s, int order, double *coefficients)
{
    if (s->direction == 0 || order < 0 || order > SC_MAX_DEGREE)
        return SC_BAD_SETTING;
    sc_need_polynomial(s);
    if (sc_expand(s, s->shown.t, s->shown.y, 1, order) < order)
        return SC_NOT_FINITE;
    for (int i = 0; i < SC_MODEL(columns); i++)
        memcpy(&coefficients[i * (order + 1)], sc_series_row(s, i),
               (size_t)(order + 1) * sizeof(double));
    return SC_OK;
}
#endif
