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

/* Writes the rates of the formulas from `first` up to `end` in a group, whose gradients have just
 * been evaluated. `matrix` has the rates of the own entries, and at a crossing then those of t.
 * If it is null, `rates` holds their part already. */
void sc_differentiate(sc_solver *s, int group, int first, int end, const double *matrix,
                      double *rates)
{
    const int row = SC_MODEL(group_start)[group] + first;
    if (matrix) {
        const sc_sparse by_state = {end - first, SC_MODEL(by_state_start) + row,
                                    SC_MODEL(gradient_column), s->sensitivity.gradients};
        sc_multiply_panels(s, &by_state, matrix, rates);
    }
    const int *start = SC_MODEL(by_parameter_start) + row;
    const double *scales = sc_sensitivity_scales(s);
    for (int i = 0; i < end - first; i++) {
        for (int e = start[i]; e < start[i + 1]; e++) {
            const int k = SC_MODEL(gradient_column)[e], place = SC_MODEL(declared_place)[k];
            if (place >= 0)
                sc_rates_of(s, rates, i)[place] += scales[k] * s->sensitivity.gradients[e];
        }
    }
}

/* Called when y_new holds the model's own initial values. */
void sc_start_sensitivities(sc_solver *s)
{
    if (!SC_WITH(SENSITIVITY) || SC_MODEL(sensitivities) == 0)
        return;
    double *matrix = s->y_new + SC_MODEL(lu_n);
    SC_MODEL(initial_gradients)(s->t0, s->y_new, s->q, s->sensitivity.gradients);
    memset(matrix, 0, (size_t)(SC_MODEL(n) - SC_MODEL(lu_n)) * sizeof *matrix);
    sc_differentiate(s, SC_OF_INITIAL, 0, SC_MODEL(lu_n), NULL, matrix);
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
        const int place = SC_MODEL(declared_place)[k];
        const double factor = 1 / sc_sensitivity_scales(s)[k];
        for (int i = 0; i < SC_MODEL(columns); i++)
            *column++ = place < 0 ? NAN : factor * sc_rates_of(s, matrix, i)[place];
        for (int i = 0; i < SC_MODEL(outputs); i++)
            *column++ = place < 0 ? NAN : factor * sc_rates_of(s, outputs, i)[place];
    }
}
