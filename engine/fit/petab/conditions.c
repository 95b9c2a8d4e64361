/* PEtab's table of conditions. A column sets a parameter, the size of a compartment or the initial
 * value of a species, to a number or to a parameter. An empty cell leaves the model's own value, or
 * after a pre-equilibration the state that was reached. */
#include "engine/fit/petab/petab.h"

#include <string.h>

static bool sets_model(const char *heading)
{
    return strcmp(heading, "conditionId") != 0 && strcmp(heading, "conditionName") != 0;
}

bool read_conditions(Petab *petab)
{
    const PetabTable *table = &petab->tables[FILE_OF_CONDITIONS];
    for (int row = 0; row < table->rows.count; row++) {
        if (!petab_id(table, row, "conditionId", &petab->ids[FILE_OF_CONDITIONS]))
            return false;
        for (int c = 0; c < table->names.count; c++) {
            const char *heading = table->names.items[c];
            if (!sets_model(heading))
                continue;
            offer_name(petab, heading);
            if (isnan(petab_number_in(petab_cell(table, row, heading))))
                offer_name(petab, petab_text(table, row, heading));
        }
    }
    return true;
}

/* A parameter of the model alone stands for its value, if no condition or formula can change that.
 * VALUE_OWN after a message. */
static Value value_of_cell(Petab *petab, int row, Span cell)
{
    Fit *fit = petab->fit;
    Suggestion nearest = {.wanted = span_text(fit->arena, cell)};
    const double number = petab_number_in(cell);
    const Value value =
        isnan(number) ? use_parameter(petab, nearest.wanted) : constant_value(number);
    if (value.kind != VALUE_OWN)
        return value;
    const ModelName name = find_model_name(fit, nearest.wanted, false);
    if (name.name && name.is_fixed && !name.has_formula &&
        is_empty(petab_cell(&petab->tables[FILE_OF_CONDITIONS], row, name.name)))
        return constant_value(name.value);
    suggest_names(petab, &nearest);
    report_error(&fit->diagnostics, cell,
                 "'%s' is neither a number nor in the table of parameters%s", nearest.wanted,
                 name.name ? "; a value that the model or the condition works out is not supported"
                           : suggestion_text(fit->arena, &nearest, ""));
    return value;
}

static bool take_condition(Petab *petab, int row, Experiment *experiment)
{
    Fit *fit = petab->fit;
    const PetabTable *table = &petab->tables[FILE_OF_CONDITIONS];
    for (int c = 0; c < table->names.count; c++) {
        Suggestion nearest = {.wanted = table->names.items[c]};
        const Span cell = petab_cell(table, row, nearest.wanted);
        if (!sets_model(nearest.wanted) || is_empty(cell))
            continue;
        const ModelName name = find_model_name(fit, nearest.wanted, false);
        if (!name.name) {
            suggest_model_names(fit, &nearest);
            report_error(&fit->diagnostics, table->headings.items[c],
                         "the model has no '%s' for a condition to set%s", nearest.wanted,
                         suggestion_text(fit->arena, &nearest, ""));
            return false;
        }
        const Setting setting = {add_input(fit, name, table->headings.items[c]),
                                 value_of_cell(petab, row, cell)};
        if (setting.value.kind == VALUE_OWN)
            return false;
        PUSH(fit->arena, experiment->settings, setting);
    }
    return true;
}

/* Each experiment has a name of its own, by which it is found again. */
static int experiment_for(Petab *petab, Span cell, Experiment experiment, Table *known)
{
    Fit *fit = petab->fit;
    if (table_get(known, experiment.name) >= 0)
        return table_get(known, experiment.name);
    const int row = petab_find(&petab->tables[FILE_OF_CONDITIONS], &petab->ids[FILE_OF_CONDITIONS],
                               "conditionId", cell);
    if (row < 0 || !take_condition(petab, row, &experiment))
        return -1;
    table_set(fit->arena, known, experiment.name, fit->experiments.count);
    PUSH(fit->arena, fit->experiments, experiment);
    return fit->experiments.count - 1;
}

int find_experiment(Petab *petab, int row, Table *known)
{
    Arena *arena = petab->fit->arena;
    const PetabTable *table = &petab->tables[FILE_OF_MEASUREMENTS];
    const Span first = petab_cell(table, row, "preequilibrationConditionId"),
               second = petab_cell(table, row, "simulationConditionId");
    Experiment experiment = {.name = span_text(arena, second), .before = -1};
    if (!is_empty(first)) {
        const Experiment preparation = {
            .name = format(arena, "%s (pre-equilibration)", span_text(arena, first)),
            .before = -1,
            .is_preparation = true};
        experiment.name = format(arena, "%s after %s", experiment.name, span_text(arena, first));
        if ((experiment.before = experiment_for(petab, first, preparation, known)) < 0)
            return -1;
    }
    return experiment_for(petab, second, experiment, known);
}
