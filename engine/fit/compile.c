/* Compiles the model once for all of a fit's experiments. Each input becomes a parameter, and those
 * that an estimate feeds get sensitivities. A model that cannot have any is compiled without, and
 * its derivatives are taken by differences. */
#include "base/number.h"
#include "codegen/graph/expr_refs.h"
#include "codegen/graph/problem_builder.h"
#include "engine/fit/names.h"

/* Whether some experiment leaves the input to the model. */
static bool is_ever_left(const Fit *fit, int input)
{
    for (int e = 0; e < fit->experiments.count; e++)
        if (fit->experiments.items[e].values[input].kind == VALUE_OWN)
            return true;
    return false;
}

/* The compiler chooses its safeguards for the range of values that runs will have. */
static Tunable tunable_for(const Fit *fit, int k, double *typical)
{
    const Input *input = &fit->inputs.items[k];
    Tunable tunable = {.name = input->name,
                       .least = INFINITY,
                       .most = -INFINITY,
                       .may_be_constant = true,
                       .is_optional =
                           (input->is_state || input->has_formula) && is_ever_left(fit, k)};
    for (int e = fit->experiments.count - 1; e >= 0; e--) {
        const Value value = fit->experiments.items[e].values[k];
        double low, high;
        low = high = *typical = value.kind == VALUE_CONSTANT ? value.number : input->own_value;
        if (value.kind == VALUE_ESTIMATE) {
            *typical = fit->estimates.items[value.index].start;
            range_of_starts(&fit->estimates.items[value.index], &low, &high);
        }
        tunable.least = fmin(tunable.least, low);
        tunable.most = fmax(tunable.most, high);
    }
    return tunable;
}

static Request make_request(Fit *fit)
{
    Request request = fit->request;
    request.overrides.capacity = request.overrides.count; /* so that the items are copied */
    request.intent.columns = fit->columns;
    for (int k = 0; k < fit->inputs.count; k++) {
        double typical = 0;
        const Tunable tunable = tunable_for(fit, k, &typical);
        PUSH(fit->arena, request.tunables, tunable);
        if (!tunable.is_optional)
            PUSH(fit->arena, request.overrides, (Override){tunable.name, typical});
    }
    double last = -INFINITY;
    for (int m = 0; m < fit->measurements.count; m++) {
        const Measurement *measurement = &fit->measurements.items[m];
        last = isfinite(measurement->t) ? fmax(last, measurement->t) : last;
        if (isinf(measurement->t) || fit->experiments.items[measurement->experiment].before >= 0)
            request.settle = SC_FROM_STEADY_STATE;
    }
    if (last <= fit->probe->settings.solver.t0 || fit->probe->model.problem.conditions.count)
        return request;
    return with_option(fit->arena, request, callers_option("to", number_text(fit->arena, last)));
}

/* For each parameter, whether the equations, the initial values, the events or the outputs read it.
 */
static bool *find_used_parameters(Arena *arena, Problem *problem)
{
    Exprs roots = {0};
    const ExprRefs groups[] = {equation_refs(arena, problem), observer_refs(arena, problem)};
    for (int g = 0; g < COUNT_OF(groups); g++)
        for (int i = 0; i < groups[g].count; i++)
            PUSH(arena, roots, *groups[g].items[i]);
    for (int j = 0; j < problem->unknowns.count; j++)
        for (int k = 0; k < unknown_columns(&problem->unknowns.items[j]); k++)
            PUSH(arena, roots, problem->unknowns.items[j].initial[k].value);
    const Ints used = leaf_indices(arena, problem->graph, roots.items, roots.count, OP_PARAMETER);
    bool *is_used = NEW(arena, bool, problem->parameters.count);
    for (int i = 0; i < used.count; i++)
        is_used[used.items[i]] = true;
    return is_used;
}

/* An SBML file often declares the scales and noise levels of its observables as parameters. Those
 * need no sensitivity. */
static void find_fed_inputs(Fit *fit, Model *model)
{
    Arena scratch = {0};
    const bool *is_used = find_used_parameters(&scratch, &model->problem);
    int declared = 0;
    for (int k = 0; k < fit->inputs.count; k++) {
        Input *input = &fit->inputs.items[k];
        const Tunable *tunable = &model->tunables.items[k];
        bool is_fed = false;
        input->parameter = tunable->parameter;
        input->choice = tunable->is_optional ? tunable->choice : -1;
        for (int e = 0; e < fit->experiments.count; e++) {
            const Value value = fit->experiments.items[e].values[k];
            is_fed |= value.kind == VALUE_ESTIMATE &&
                      (is_used[input->parameter] || !fit->estimates.items[value.index].is_observed);
        }
        input->declared = is_fed ? declared++ : -1;
    }
    arena_free(&scratch);
}

static bool choose_sensitivities(void *context, Model *model)
{
    Fit *fit = context;
    Problem *problem = &model->problem;
    find_fed_inputs(fit, model);
    const int declared = plan_sensitivities(fit);
    if (!fit->has_derivatives || fit->takes_differences)
        return true;
    for (int k = 0; k < fit->inputs.count; k++)
        if (fit->inputs.items[k].declared >= 0)
            PUSH(problem->arena, model->sensitive, fit->inputs.items[k].parameter);
    while (model->sensitive.count < declared) {
        const char *name = format(problem->arena, "carried_%d", model->sensitive.count);
        const int spare = problem_add_parameter(problem, name, 1, (Span){0});
        PUSH(problem->arena, model->sensitive, spare);
    }
    return true;
}

/* An event could not set a parameter that is a choice between a value and a formula. */
static bool check_inputs(Fit *fit)
{
    for (int k = 0; k < fit->inputs.count; k++) {
        const Input *input = &fit->inputs.items[k];
        if (input->is_assigned && input->has_formula && is_ever_left(fit, k))
            report_error(&fit->diagnostics, input->span,
                         "the model has a formula for '%s', which an event sets, and only some "
                         "experiments replace it; give it a value in all of them, or in none",
                         input->name);
    }
    return !fit->diagnostics.errors;
}

stiffc_status compile_job(Fit *fit, bool wants_derivatives)
{
    if (!check_inputs(fit))
        return STIFFC_BAD_MODEL;
    Request request = make_request(fit);
    request.amend = choose_sensitivities;
    request.amend_context = fit;
    fit->has_derivatives = wants_derivatives;
    stiffc_status status =
        load_copy(fit, &fit->job, request, (Loudness){.shows_errors = !wants_derivatives}, true);
    if (status != STIFFC_OK && wants_derivatives) {
        fit->takes_differences = true;
        status = load_copy(fit, &fit->job, request, (Loudness){.shows_errors = true}, true);
    }
    if (status != STIFFC_OK)
        return status;
    fit->column_numbers = NEW(fit->arena, int, fit->columns.count);
    for (int k = 0; k < fit->columns.count; k++)
        fit->column_numbers[k] = stiffc_find_column(fit->job, fit->columns.items[k]);
    plan_storage(fit);
    return STIFFC_OK;
}
