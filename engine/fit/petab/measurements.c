/* PEtab's tables of observables and of measurements. A name in an observable's formulas may mean
 * something else in each row: a placeholder is filled from the row's own lists, and a parameter has
 * the value of the row's condition. So each becomes an argument, which each measurement supplies.
 */
#include "engine/fit/petab/petab.h"

#include <stdlib.h>
#include <string.h>

/* The two kinds of placeholder, and the columns that fill them. */
static const char *const PLACEHOLDERS[] = {"observableParameter", "noiseParameter"};
static const char *const FILLERS[] = {"observableParameters", "noiseParameters"};

static bool read_observable(Petab *petab, int row)
{
    static const char *const scales[] = {
        [SCALE_LINEAR] = "lin", [SCALE_LOG] = "log", [SCALE_LOG10] = "log10", NULL};
    static const char *const distributions[] = {"normal", "laplace", NULL};
    Fit *fit = petab->fit;
    const PetabTable *table = &petab->tables[FILE_OF_OBSERVABLES];
    FormulaNames *names = &petab->formula_names[row];
    const char *id = petab_id(table, row, "observableId", &petab->ids[FILE_OF_OBSERVABLES]);
    const int scale = petab_choice(table, row, "observableTransformation", scales),
              distribution = petab_choice(table, row, "noiseDistribution", distributions);
    const Expr value =
        parse_petab_formula(fit, petab_cell(table, row, "observableFormula"), names, NULL, NO_EXPR);
    if (!id || scale < 0 || distribution < 0 || value == NO_EXPR)
        return false;
    const Expr noise =
        parse_petab_formula(fit, petab_cell(table, row, "noiseFormula"), names, id, value);
    for (int k = 0; k < names->names.count; k++)
        offer_name(petab, names->names.items[k]);
    PUSH(fit->arena, fit->observables,
         (Observable){.name = id,
                      .value = value,
                      .noise = noise,
                      .argument_count = names->names.count,
                      .scale = (Scale)scale,
                      .distribution = distribution ? DISTRIBUTION_LAPLACE : DISTRIBUTION_NORMAL});
    return noise != NO_EXPR;
}

bool read_observables(Petab *petab)
{
    Arena *arena = petab->fit->arena;
    const PetabTable *measurements = &petab->tables[FILE_OF_MEASUREMENTS];
    const int count = petab->tables[FILE_OF_OBSERVABLES].rows.count;
    petab->formula_names = NEW(arena, FormulaNames, count);
    for (int row = 0; row < count; row++)
        if (!read_observable(petab, row))
            return false;
    for (int row = 0; row < measurements->rows.count; row++) {
        for (int kind = 0; kind < COUNT_OF(FILLERS); kind++) {
            const Cells parts = petab_list(arena, petab_cell(measurements, row, FILLERS[kind]));
            for (int k = 0; k < parts.count; k++)
                if (isnan(petab_number_in(parts.items[k])))
                    offer_name(petab, span_text(arena, parts.items[k]));
        }
    }
    return true;
}

/* The N of a placeholder of this kind, such as noiseParameterN_id, or else 0. */
static long placeholder_number(const char *name, int kind, const char *id)
{
    const size_t length = strlen(PLACEHOLDERS[kind]);
    char *end = NULL;
    const long number =
        strncmp(name, PLACEHOLDERS[kind], length) ? 0 : strtol(name + length, &end, 10);
    return number > 0 && *end == '_' && !strcmp(end + 1, id) ? number : 0;
}

/* A parameter that the tables set is read from them, so it needs neither a column nor, if only the
 * observables use it, a sensitivity. VALUE_OWN after a message. */
static Value value_of_name(Petab *petab, const char *text, Span span, const Experiment *experiment)
{
    Fit *fit = petab->fit;
    const ModelName name = find_model_name(fit, text, false);
    Value value = use_parameter(petab, text);
    for (int k = 0; k < experiment->settings.count; k++)
        if (!strcmp(fit->inputs.items[experiment->settings.items[k].input].name, text))
            value = experiment->settings.items[k].value;
    if (name.name && (value.kind == VALUE_OWN || !name.is_fixed || name.is_assigned))
        return (Value){VALUE_COLUMN, add_column(fit, name.name), 0};
    if (value.kind != VALUE_OWN)
        return value;
    if (!strcmp(text, "time") || !strcmp(text, "t"))
        return (Value){VALUE_TIME, 0, 0};
    if (!strcmp(text, "pi"))
        return constant_value(M_PI);
    Suggestion nearest = {.wanted = text};
    suggest_names(petab, &nearest);
    report_error(&fit->diagnostics, span,
                 "neither the model nor the table of parameters has '%s'%s", text,
                 suggestion_text(fit->arena, &nearest, ""));
    return value;
}

static bool fill_placeholders_of(Petab *petab, int row, int kind, Measurement *measurement)
{
    Fit *fit = petab->fit;
    const Paths names = petab->formula_names[measurement->observable].names;
    const char *id = fit->observables.items[measurement->observable].name;
    const Span cell = petab_cell(&petab->tables[FILE_OF_MEASUREMENTS], row, FILLERS[kind]);
    const Cells parts = petab_list(fit->arena, cell);
    long needed = 0;
    for (int k = 0; k < names.count; k++) {
        const long number = placeholder_number(names.items[k], kind, id);
        needed = number > needed ? number : needed;
        if (!number || number > parts.count)
            continue;
        const Span part = parts.items[number - 1];
        measurement->arguments[k] =
            isnan(petab_number_in(part))
                ? value_of_name(petab, span_text(fit->arena, part), part,
                                &fit->experiments.items[measurement->experiment])
                : constant_value(petab_number_in(part));
        if (measurement->arguments[k].kind == VALUE_OWN)
            return false;
    }
    if (needed != parts.count)
        report_error(&fit->diagnostics, cell,
                     "this row has %d %s, but the formulas of '%s' have %ld placeholder%s of the "
                     "form %sN_%s",
                     parts.count, FILLERS[kind], id, needed, plural(needed), PLACEHOLDERS[kind],
                     id);
    return needed == parts.count;
}

static bool supply_arguments(Petab *petab, int row, Measurement *measurement)
{
    Fit *fit = petab->fit;
    const FormulaNames *names = &petab->formula_names[measurement->observable];
    Value *arguments = measurement->arguments = NEW(fit->arena, Value, names->names.count);
    for (int kind = 0; kind < COUNT_OF(FILLERS); kind++)
        if (!fill_placeholders_of(petab, row, kind, measurement))
            return false;
    for (int k = 0; k < names->names.count; k++) {
        if (arguments[k].kind == VALUE_OWN)
            arguments[k] = value_of_name(petab, names->names.items[k], names->places.items[k],
                                         &fit->experiments.items[measurement->experiment]);
        if (arguments[k].kind == VALUE_OWN)
            return false;
    }
    return true;
}

static bool check_numbers(Petab *petab, int row, const Measurement *measurement)
{
    Fit *fit = petab->fit;
    const bool is_log = fit->observables.items[measurement->observable].scale != SCALE_LINEAR;
    const bool is_early = measurement->t < fit->probe->settings.solver.t0;
    if (!is_early && isfinite(measurement->value) && (!is_log || measurement->value > 0))
        return true;
    report_error(
        &fit->diagnostics,
        petab_cell(&petab->tables[FILE_OF_MEASUREMENTS], row, is_early ? "time" : "measurement"),
        "%s; mend or remove the row",
        is_early ? "this time is before the start"
        : is_log ? "this observable is logarithmic, so its measurements must be positive"
                 : "a measurement must be finite");
    return false;
}

bool link_measurements(Petab *petab)
{
    Fit *fit = petab->fit;
    const PetabTable *table = &petab->tables[FILE_OF_MEASUREMENTS];
    Table experiments = {0};
    for (int row = 0; row < table->rows.count; row++) {
        Measurement measurement = {.observable =
                                       petab_find(&petab->tables[FILE_OF_OBSERVABLES],
                                                  &petab->ids[FILE_OF_OBSERVABLES], "observableId",
                                                  petab_cell(table, row, "observableId")),
                                   .experiment = find_experiment(petab, row, &experiments),
                                   .t = petab_number(table, row, "time"),
                                   .value = petab_number(table, row, "measurement"),
                                   .span = table->lines.items[row]};
        if (fit->diagnostics.errors || !check_numbers(petab, row, &measurement) ||
            !supply_arguments(petab, row, &measurement))
            return false;
        PUSH(fit->arena, fit->measurements, measurement);
    }
    if (!table->rows.count)
        report_error(&fit->diagnostics, table->headings.items[0], "there are no measurements");
    return table->rows.count > 0;
}
