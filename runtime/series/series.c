/* The solution's power series at a point. */
#include "runtime/linear/matrix.h"

#if SC_WITH_ALGEBRAIC
/* Coefficient k of y appears in M y' at order k - 1 and in the algebraic rows at order k, both
 * linearly, with the matrix of an implicit step of no length. */
static void sc_expand_implicit(sc_solver *s, double scale, int k)
{
    SC_EACH (i)
        sc_series_row(s, i)[k] = 0;
    SC_MODEL(series_order)(k, s->series);
    SC_EACH (i) {
        const double *f = sc_series_row(s, SC_MODEL(series_output)[i]);
        s->spare[i] = s->algebraic[i] ? f[k] : SC_INSTANT * scale / k * f[k - 1];
    }
    sc_solve(s, s->spare);
    SC_EACH (i)
        sc_series_row(s, i)[k] = s->spare[i];
}
#endif

/* Fills the rows of y with the series in (time - t)/scale. Returns the highest order, up to
 * `order`, whose coefficients are all finite. */
SC_INTERNAL int sc_expand(sc_solver *s, double t, const double *y, double scale, int order)
{
    s->stats.evaluations++;
    SC_MODEL(series_start)(t, y, s->q, s->series);
    sc_series_row(s, SC_MODEL(n))[1] = scale;
#if SC_WITH_ALGEBRAIC
    if (!s->is_ode)
        sc_factor_instant(s, t, y);
#endif
    for (int k = 1; k <= order; k++) {
        double sum = 0, factor = scale / k;
        if (sc_is_ode(s)) {
            SC_EACH (i) {
                double slope = sc_series_row(s, SC_MODEL(series_output)[i])[k - 1];
                sc_series_row(s, i)[k] =
                    SC_MODEL(has_mass) ? factor * slope / sc_mass_entry(s, i) : factor * slope;
            }
        } else {
#if SC_WITH_ALGEBRAIC
            sc_expand_implicit(s, scale, k);
#endif
        }
        SC_EACH (i)
            sum += sc_series_row(s, i)[k];
        if (!sc_is_finite(sum))
            return k - 1;
        if (k < order)
            SC_MODEL(series_order)(k, s->series);
    }
    return order;
}

int sc_series(sc_solver *s, int order, double *coefficients)
{
    if (s->direction == 0 || order < 0 || order > SC_MAX_DEGREE)
        return SC_BAD_SETTING;
    sc_need_polynomial(s);
    if (sc_expand(s, s->shown_t, s->shown_y, 1, order) < order)
        return SC_NOT_FINITE;
    for (int i = 0; i < SC_MODEL(columns); i++)
        memcpy(&coefficients[i * (order + 1)], sc_series_row(s, i),
               (size_t)(order + 1) * sizeof(double));
    return SC_OK;
}
