/* The derivatives of the model's formulas with respect to the parameters, by the chain rule from
 * their sparse gradients: at the start of a run, for the output columns, and for the other files.
 */
#include "runtime/sensitivity/formula_group.h"
#include "runtime/sensitivity/sensitivity.h"

/* A parameter whose size lies outside these is not used as a scale, which would risk overflow. */
#define SC_LEAST_SCALE 1e-100
#define SC_MOST_SCALE 1e100

/* One for each declared parameter. They follow the modes in q, where the power series read them. */
SC_INLINE double *sc_sensitivity_scales(sc_solver *s)
{
    return s->q + SC_MODEL(parameters) + SC_MODEL(switches);
}

/* Among those that are followed, or -1. Standalone code follows all, and needs no table. */
SC_INLINE int sc_place_of_declared(const sc_solver *s, int k)
{
    if (!SC_WITH(HOST))
        return k;
    return SC_MODEL(declared_place)[k];
}

/* A scale is the power of two nearest to its parameter, so it adds no rounding error. */
void sc_choose_sensitivity_scales(sc_solver *s)
{
    if (!SC_WITH(SENSITIVITY))
        return;
    for (int k = 0; k < SC_MODEL(declared_count); k++) {
        const double size = fabs(s->q[SC_MODEL(declared)[k]]);
        int exponent = 1;
        if (size > SC_LEAST_SCALE && size < SC_MOST_SCALE)
            frexp(size * sqrt(2.0), &exponent);
        sc_sensitivity_scales(s)[k] = ldexp(0.5, exponent);
    }
}

/* Adds the rates of the formulas from `first` up to `end` in a group, whose gradients have just
 * been evaluated. `matrix` has the rates of the own entries, and at a crossing then those of t; if
 * it is null, the part of the parameters alone is added. */
void sc_add_rates(sc_solver *s, int group, int first, int end, const double *matrix, double *rates)
{
    const int *start = SC_MODEL(by_parameter_start) + SC_MODEL(group_start)[group];
    const int *row = SC_MODEL(gradient_row), skipped = SC_MODEL(by_parameter_start)[0];
    const double *scales = sc_sensitivity_scales(s);
    for (int e = start[first], last = start[end]; e < last; e++) {
        const int k = SC_MODEL(gradient_column)[e], place = sc_place_of_declared(s, k);
        if (place >= 0)
            sc_rates_of(s, rates, row[e - skipped] - first)[place] +=
                scales[k] * s->sensitivity.gradients[e];
    }
    const sc_sparse by_state = {end - first,
                                SC_MODEL(by_state_start) + SC_MODEL(group_start)[group] + first,
                                SC_MODEL(gradient_column), s->sensitivity.gradients};
    if (matrix)
        sc_add_product(s, &by_state, matrix, rates);
}

/* The same, but overwrites the rates. */
void sc_differentiate(sc_solver *s, int group, int first, int end, const double *matrix,
                      double *rates)
{
    memset(rates, 0, (size_t)(end - first) * (size_t)SC_MODEL(sensitivities) * sizeof *rates);
    sc_add_rates(s, group, first, end, matrix, rates);
}

/* Called when y_new holds the model's own initial values. */
void sc_start_sensitivities(sc_solver *s)
{
    if (!SC_WITH(SENSITIVITY) || SC_MODEL(sensitivities) == 0)
        return;
    SC_MODEL(initial_gradients)(s->t0, s->y_new, s->q, s->sensitivity.gradients);
    sc_differentiate(s, SC_OF_INITIAL, 0, SC_MODEL(lu_n), NULL, s->y_new + SC_MODEL(lu_n));
    for (int k = 0; k < SC_MODEL(sensitivities); k++)
        s->sensitivity.time_shifts[k] = 0;
}

/* Fills the public columns from shown.y. Those of a parameter that is not followed are NaN. */
void sc_show_sensitivities(sc_solver *s, double t)
{
    double *matrix = s->shown.y + SC_MODEL(lu_n), *outputs = s->sensitivity.rates;
    if (SC_WITH(AUX) && SC_MODEL(sensitivities) > 0) {
        SC_MODEL(aux_gradients)(t, s->shown.y, s->q, s->sensitivity.gradients);
        sc_differentiate(s, SC_OF_AUX, 0, SC_MODEL(outputs), matrix, outputs);
    }
    double *column = s->y + SC_MODEL(columns) + SC_MODEL(outputs);
    for (int k = 0; k < SC_MODEL(declared_count); k++) {
        const int place = sc_place_of_declared(s, k);
        const double factor = 1 / sc_sensitivity_scales(s)[k];
        for (int i = 0; i < SC_MODEL(columns); i++)
            *column++ = place < 0 ? NAN : factor * sc_rates_of(s, matrix, i)[place];
        for (int i = 0; i < SC_MODEL(outputs); i++)
            *column++ = place < 0 ? NAN : factor * sc_rates_of(s, outputs, i)[place];
    }
}
