/* Works out, once, all that the many simulations of a fit have in common: the derivatives of the
 * observables, which sensitivities each experiment needs, and where its results are stored. */
#include "codegen/graph/derivative.h"
#include "engine/fit/fit.h"

#include <stdlib.h>
#include <string.h>

int place_in(Arena *arena, Ints *list, int item)
{
    for (int i = 0; i < list->count; i++)
        if (list->items[i] == item)
            return i;
    PUSH(arena, *list, item);
    return list->count - 1;
}

/* The formulas */

static bool is_factor(Graph *graph, Expr leaf, Expr product)
{
    const Node node = node_of(graph, product);
    for (int side = 0; side < 2 && node.op == OP_MULTIPLY; side++)
        if (node.operand[side] == leaf &&
            partial_derivative(graph, node.operand[!side], leaf) == ZERO)
            return true;
    return product == leaf;
}

static void differentiate_observable(Fit *fit, Observable *observable)
{
    const int count = 2 + 2 * observable->argument_count;
    Expr *roots = observable->roots = NEW(fit->arena, Expr, count);
    roots[0] = observable->value;
    roots[1] = observable->noise;
    observable->level = -1;
    for (int k = 0; k < observable->argument_count; k++) {
        const Expr leaf = make_leaf(&fit->graph, OP_STATE, k);
        Expr *slopes = memcpy(&roots[slopes_by(k)], roots, 2 * sizeof *roots);
        partial_derivatives(&fit->graph, slopes, 2, leaf);
        if (observable->distribution == DISTRIBUTION_NORMAL && slopes[0] == ZERO &&
            is_factor(&fit->graph, leaf, observable->noise))
            observable->level = k;
    }
    observable->formulas = subgraph_of(fit->arena, &fit->graph, roots, count);
}

static void note_uses(Fit *fit, const Measurement *measurement)
{
    const Observable *observable = &fit->observables.items[measurement->observable];
    for (int k = 0; k < observable->argument_count; k++) {
        if (measurement->arguments[k].kind != VALUE_ESTIMATE)
            continue;
        Estimate *estimate = &fit->estimates.items[measurement->arguments[k].index];
        const bool is_in_value = observable->roots[slopes_by(k)] != ZERO;
        if (!estimate->is_observed)
            estimate->is_observed = estimate->is_of_noise = estimate->is_level =
                estimate->is_linear = true;
        estimate->is_of_noise &= !is_in_value;
        estimate->is_level &= k == observable->level && !estimate->prior.distribution;
        estimate->is_linear &= is_in_value && observable->scale == SCALE_LINEAR;
    }
}

/* Whether its noise is logarithmic, or shrinks with the model's value. */
static bool is_relative(const Fit *fit, const Measurement *measurement)
{
    const Observable *observable = &fit->observables.items[measurement->observable];
    bool follows_model = false;
    for (int k = 0; k < observable->argument_count; k++)
        follows_model |= measurement->arguments[k].kind == VALUE_COLUMN &&
                         observable->roots[slopes_by(k) + 1] != ZERO;
    return follows_model || observable->scale != SCALE_LINEAR;
}

void plan_formulas(Fit *fit)
{
    for (int k = 0; k < fit->observables.count; k++)
        differentiate_observable(fit, &fit->observables.items[k]);
    fit->finest_datum = INFINITY;
    for (int m = 0; m < fit->measurements.count; m++) {
        const Measurement *measurement = &fit->measurements.items[m];
        note_uses(fit, measurement);
        if (measurement->value != 0 && is_relative(fit, measurement))
            fit->finest_datum = fmin(fit->finest_datum, fabs(measurement->value));
    }
    for (int e = 0; e < fit->experiments.count; e++) {
        Experiment *experiment = &fit->experiments.items[e];
        experiment->values = NEW(fit->arena, Value, fit->inputs.count);
        for (int k = 0; k < fit->common.count; k++)
            experiment->values[fit->common.items[k].input] = fit->common.items[k].value;
        for (int k = 0; k < experiment->settings.count; k++)
            experiment->values[experiment->settings.items[k].input] =
                experiment->settings.items[k].value;
    }
}

/* The sensitivities */

/* A steady state hands on its derivative by each estimate. That becomes the start of a sensitivity
 * that the same estimate feeds, or else of a spare one, to a parameter that the model never reads.
 * Returns how many are in use. */
static int choose_carriers(Fit *fit, Experiment *experiment, int fed)
{
    const Ints handed = fit->experiments.items[experiment->before].estimates;
    int used = fed;
    experiment->carriers = NEW(fit->arena, int, handed.count);
    for (int i = 0; i < handed.count; i++) {
        const int place = place_in(fit->arena, &experiment->estimates, handed.items[i]);
        int carrier = 0;
        while (carrier < fed && experiment->sums[carrier] != place)
            carrier++;
        carrier = carrier < fed ? carrier : used++;
        experiment->sums[carrier] = place;
        experiment->carriers[i] = carrier;
    }
    return used;
}

int plan_sensitivities(Fit *fit)
{
    int fed = 0;
    for (int k = 0; k < fit->inputs.count; k++)
        fed += fit->inputs.items[k].declared >= 0;
    for (int k = 0; k < fit->estimates.count; k++) {
        Estimate *estimate = &fit->estimates.items[k];
        estimate->role = estimate->is_level ? ROLE_OF_LEVEL : ROLE_OF_OBSERVABLES;
    }
    int declared = fed;
    for (int e = 0; e < fit->experiments.count; e++) {
        Experiment *experiment = &fit->experiments.items[e];
        experiment->estimates = (Ints){0};
        experiment->sums = ints_filled(fit->arena, fed + fit->estimates.count, -1);
        for (int k = 0; k < fit->inputs.count; k++) {
            const Value value = experiment->values[k];
            if (value.kind != VALUE_ESTIMATE || fit->inputs.items[k].declared < 0)
                continue;
            experiment->sums[fit->inputs.items[k].declared] =
                place_in(fit->arena, &experiment->estimates, value.index);
            fit->estimates.items[value.index].role = ROLE_OF_MODEL;
            fit->estimates.items[value.index].is_of_noise = false;
        }
        const int used = experiment->before >= 0 ? choose_carriers(fit, experiment, fed) : fed;
        declared = used > declared ? used : declared;
    }
    return declared;
}

/* The storage */

static int compare_readouts(const void *left, const void *right)
{
    const Readout *a = left, *b = right;
    return a->t != b->t ? (a->t > b->t) - (a->t < b->t) : a->column - b->column;
}

/* Replicates, and observables that read the same column, share a readout. */
static void sort_readouts(Experiment *experiment)
{
    Readout *items = experiment->readouts.items;
    int kept = 0;
    if (items)
        qsort(items, (size_t)experiment->readouts.count, sizeof *items, compare_readouts);
    for (int i = 0; items && i < experiment->readouts.count; i++)
        if (!kept || compare_readouts(&items[kept - 1], &items[i]))
            items[kept++] = items[i];
    experiment->readouts.count = kept;
}

/* Lists what each measurement reads, or else finds where that is stored. */
static void visit_readouts(Fit *fit, bool is_listing)
{
    for (int m = 0; m < fit->measurements.count; m++) {
        Measurement *measurement = &fit->measurements.items[m];
        Experiment *experiment = &fit->experiments.items[measurement->experiment];
        const int count = fit->observables.items[measurement->observable].argument_count;
        if (is_listing)
            measurement->offsets = NEW(fit->arena, long, count);
        for (int k = 0; k < count; k++) {
            if (measurement->arguments[k].kind != VALUE_COLUMN)
                continue;
            const Readout readout = {measurement->t,
                                     fit->column_numbers[measurement->arguments[k].index]};
            if (is_listing) {
                PUSH(fit->arena, experiment->readouts, readout);
                continue;
            }
            const Readout *found =
                bsearch(&readout, experiment->readouts.items, (size_t)experiment->readouts.count,
                        sizeof readout, compare_readouts);
            measurement->offsets[k] =
                experiment->offset + (found - experiment->readouts.items) * width_of(experiment);
        }
    }
}

static bool sets_name(const Fit *fit, const Experiment *experiment, const char *name)
{
    for (int k = 0; k < experiment->settings.count; k++) {
        const char *set = fit->inputs.items[experiment->settings.items[k].input].name;
        if (!strcmp(name, set) || !strcmp(name, format(fit->arena, "amount(%s)", set)))
            return true;
    }
    return false;
}

/* What the experiment does not set itself, it takes over from the steady state before it. */
static void plan_handover(Fit *fit, Experiment *experiment)
{
    const Program *program = &fit->job->program;
    const Problem *problem = program->problem;
    const bool *is_assigned = assigned_parameters(fit->arena, problem);
    experiment->is_fresh = NEW(fit->arena, bool, program->system.n);
    experiment->kept_parameters = (Ints){0};
    for (int i = 0; i < program->system.n; i++)
        experiment->is_fresh[i] =
            sets_name(fit, experiment, slot_name(problem, program->system.slots[i]));
    for (int i = 0; i < problem->parameters.count; i++)
        if (is_assigned[i] && !sets_name(fit, experiment, problem->parameters.items[i].name))
            PUSH(fit->arena, experiment->kept_parameters, i);
}

void plan_storage(Fit *fit)
{
    const int declared = fit->job->tier.model->declared_count;
    const bool follows_all = sc_has_trait(fit->job->settings.solver.method, SC_USES_SERIES);
    visit_readouts(fit, true);
    fit->stored = 0;
    for (int e = 0; e < fit->experiments.count; e++) {
        Experiment *experiment = &fit->experiments.items[e];
        if (!fit->has_derivatives)
            experiment->estimates.count = 0;
        experiment->places = NEW(fit->arena, int, declared);
        for (int k = 0, followed = 0; k < declared; k++)
            experiment->places[k] = follows_all || experiment->sums[k] >= 0 ? followed++ : -1;
        if (experiment->before >= 0)
            plan_handover(fit, experiment);
        sort_readouts(experiment);
        experiment->offset = fit->stored;
        fit->stored += experiment->readouts.count * width_of(experiment);
        if (experiment->is_preparation)
            fit->stored += fit->job->program.system.n * width_of(experiment) +
                           fit->job->tier.model->parameters;
    }
    visit_readouts(fit, false);
}
