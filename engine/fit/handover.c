/* Pre-equilibration: hands the steady state of one experiment on to the start of another, with its
 * derivatives. The two may feed the model's parameters from different estimates, so what is stored
 * is the derivative by each estimate, and not the solver's sensitivities. */
#include "engine/fit/simulator.h"
#include "runtime/core/core.h"

#include <string.h>

/* What the solver multiplies a declared sensitivity by. */
static double scale_of(const sc_solver *s, int declared)
{
    return s->q[s->model->parameters + s->model->switches + declared];
}

void store_steady_state(const sc_solver *s, const Experiment *preparation, double *stored)
{
    const sc_model *model = s->model;
    const long width = width_of(preparation);
    for (int i = 0; i < model->lu_n; i++, stored += width) {
        const double *rates = sc_rates_of(s, s->shown.y + model->lu_n, i);
        memset(stored, 0, (size_t)width * sizeof *stored);
        stored[0] = s->shown.y[i];
        for (int k = 0; k < model->declared_count && model->sensitivities; k++)
            if (preparation->sums[k] >= 0)
                stored[1 + preparation->sums[k]] += rates[preparation->places[k]] / scale_of(s, k);
    }
    memcpy(stored, s->search.parameters, (size_t)model->parameters * sizeof *stored);
}

/* Leaves the model's own initial values in y_new, before any event or constraint has acted. */
static void find_initial_values(sc_solver *s)
{
    s->t_new = s->t0;
    memcpy(s->q, s->p, (size_t)s->model->parameters * sizeof *s->p);
    sc_choose_sensitivity_scales(s);
    sc_prepare(s);
    s->model->initial(s->t0, s->y_new, s->q, s->y_new);
    sc_start_sensitivities(s);
}

void take_steady_state(sc_solver *s, const Experiment *experiment, const Experiment *preparation,
                       const double *stored)
{
    const sc_model *model = s->model;
    const long width = width_of(preparation);
    for (int k = 0; k < experiment->kept_parameters.count; k++) {
        const int parameter = experiment->kept_parameters.items[k];
        s->p[parameter] = stored[model->lu_n * width + parameter];
    }
    find_initial_values(s);
    double *point = memcpy(s->search.point, s->y_new, (size_t)model->n * sizeof *point);
    for (int i = 0; i < model->lu_n; i++, stored += width) {
        if (experiment->is_fresh[i])
            continue;
        double *rates = sc_rates_of(s, point + model->lu_n, i);
        point[i] = stored[0];
        memset(rates, 0, (size_t)model->sensitivities * sizeof *rates);
        for (int k = 0; k < preparation->estimates.count && model->sensitivities; k++) {
            const int carrier = experiment->carriers[k];
            rates[experiment->places[carrier]] = stored[1 + k] * scale_of(s, carrier);
        }
    }
    memcpy(s->search.parameters, s->p, (size_t)model->parameters * sizeof *s->p);
    s->search.has_point = 1;
}
