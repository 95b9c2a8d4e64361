/* PEtab's table of parameters. Bounds and nominal values are linear, whatever the scale. A
 * parameter that is not estimated still replaces the model's value. */
#include "engine/fit/petab/petab.h"

#include <string.h>
#include <strings.h>

static const char *const SCALES[] = {
    [SCALE_LINEAR] = "lin", [SCALE_LOG] = "log", [SCALE_LOG10] = "log10", NULL};

/* The first is the default. Those from the second row on are densities of the linear value. */
static const char *const PRIOR_TYPES[] = {"parameterScaleUniform",
                                          "parameterScaleNormal",
                                          "parameterScaleLaplace",
                                          "uniform",
                                          "normal",
                                          "laplace",
                                          "logNormal",
                                          "logLaplace",
                                          NULL};

enum {
    FIRST_LINEAR_PRIOR = 3,
    FIRST_LOG_PRIOR = 6
};

static const Distribution PRIOR_DISTRIBUTIONS[] = {
    DISTRIBUTION_UNIFORM, DISTRIBUTION_NORMAL,  DISTRIBUTION_LAPLACE, DISTRIBUTION_UNIFORM,
    DISTRIBUTION_NORMAL,  DISTRIBUTION_LAPLACE, DISTRIBUTION_NORMAL,  DISTRIBUTION_LAPLACE};

/* `use` is "objective" or "initialization". A uniform prior with no numbers spans the bounds. */
static bool read_prior(const PetabTable *table, int row, const char *use, Scale scale,
                       const Estimate *estimate, Prior *prior)
{
    Arena *arena = table->diagnostics->arena;
    const char *type_heading = format(arena, "%sPriorType", use);
    const Span cell = petab_cell(table, row, format(arena, "%sPriorParameters", use));
    if (is_empty(cell) && is_empty(petab_cell(table, row, type_heading)))
        return true;
    const int type = petab_choice(table, row, type_heading, PRIOR_TYPES);
    if (type < 0)
        return false;
    *prior = (Prior){.distribution = PRIOR_DISTRIBUTIONS[type],
                     .scale = type < FIRST_LINEAR_PRIOR ? scale
                              : type < FIRST_LOG_PRIOR  ? SCALE_LINEAR
                                                        : SCALE_LOG,
                     .is_linear_density = type >= FIRST_LINEAR_PRIOR};
    const bool is_uniform = prior->distribution == DISTRIBUTION_UNIFORM;
    const Cells numbers = petab_list(arena, cell);
    const bool spans_bounds = is_uniform && !numbers.count;
    for (int k = 0; k < 2; k++)
        *(k ? &prior->b : &prior->a) =
            spans_bounds         ? on_scale(prior->scale, k ? estimate->high : estimate->low)
            : numbers.count == 2 ? petab_number_in(numbers.items[k])
                                 : NAN;
    if (isfinite(prior->a) && isfinite(prior->b) && prior->b > (is_uniform ? prior->a : 0))
        return true;
    report_error(table->diagnostics, cell, "the prior '%s' needs two finite numbers, as %s",
                 PRIOR_TYPES[type], is_uniform ? "LOW;HIGH" : "CENTRE;WIDTH with a positive width");
    return false;
}

static bool read_estimate(const PetabTable *table, int row, Estimate *estimate)
{
    const int scale = petab_choice(table, row, "parameterScale", SCALES);
    estimate->is_log = scale != SCALE_LINEAR;
    if (scale < 0 || isnan(estimate->low = petab_number(table, row, "lowerBound")) ||
        isnan(estimate->high = petab_number(table, row, "upperBound")) ||
        !read_prior(table, row, "objective", (Scale)scale, estimate, &estimate->prior) ||
        !read_prior(table, row, "initialization", (Scale)scale, estimate, &estimate->start_prior))
        return false;
    const Prior *prior = &estimate->prior;
    if (prior->distribution == DISTRIBUTION_UNIFORM) {
        estimate->low = fmax(estimate->low, off_scale(prior->scale, prior->a));
        estimate->high = fmin(estimate->high, off_scale(prior->scale, prior->b));
    }
    const bool is_ordered = estimate->low <= estimate->high;
    if (is_ordered && (!estimate->is_log || (estimate->low >= 0 && estimate->high > 0)))
        return true;
    report_error(table->diagnostics, petab_cell(table, row, "lowerBound"), "%s",
                 is_ordered ? "bounds are always linear, so on a logarithmic scale they must be "
                              "positive"
                            : "the bounds, with those of any uniform prior, leave no values");
    return false;
}

/* The caller's override, which the model is then not given, or else NaN. */
static double take_override(Fit *fit, const char *name)
{
    Request *request = &fit->request;
    const Override *overrides = request->overrides.items;
    const int count = request->overrides.count;
    double value = NAN;
    request->overrides.items = NULL;
    request->overrides.count = request->overrides.capacity = 0;
    for (int k = 0; k < count; k++) {
        if (!strcmp(overrides[k].name, name) && !isnan(overrides[k].value))
            value = overrides[k].value;
        else
            PUSH(fit->arena, request->overrides, overrides[k]);
    }
    return value;
}

static bool read_parameter(Petab *petab, int row)
{
    static const char *const answers[] = {"1",    "0",     "1.0",  "0.0",   "true", "false",
                                          "True", "False", "TRUE", "FALSE", NULL};
    Fit *fit = petab->fit;
    const PetabTable *table = &petab->tables[FILE_OF_PARAMETERS];
    const char *name = petab_id(table, row, "parameterId", &petab->ids[FILE_OF_PARAMETERS]);
    const int answer = !name ? -1
                       : is_empty(petab_cell(table, row, "estimate"))
                           ? (petab_number(table, row, "estimate"), -1)
                           : petab_choice(table, row, "estimate", answers);
    if (answer < 0)
        return false;
    offer_name(petab, name);
    const bool is_estimated = answer % 2 == 0;
    double nominal = take_override(fit, name);
    if (isnan(nominal) && !(is_estimated && is_empty(petab_cell(table, row, "nominalValue"))) &&
        isnan(nominal = petab_number(table, row, "nominalValue")))
        return false;
    petab->parameters[row] =
        is_estimated ? estimate_value(fit->estimates.count) : constant_value(nominal);
    Estimate estimate = {.name = name, .start = nominal, .lacks_start = isnan(nominal)};
    if (is_estimated && !read_estimate(table, row, &estimate))
        return false;
    if (estimate.lacks_start || (estimate.is_log && nominal <= 0 && estimate.low == 0))
        estimate.start = middle_of(&estimate);
    if (is_estimated)
        PUSH(fit->arena, fit->estimates, estimate);
    return true;
}

bool read_parameters(Petab *petab)
{
    const int count = petab->tables[FILE_OF_PARAMETERS].rows.count;
    petab->parameters = NEW(petab->fit->arena, Value, count);
    petab->is_used = NEW(petab->fit->arena, bool, count);
    for (int row = 0; row < count; row++)
        if (!read_parameter(petab, row))
            return false;
    return true;
}

Value use_parameter(Petab *petab, const char *name)
{
    const int row = table_get(&petab->ids[FILE_OF_PARAMETERS], name);
    if (row < 0)
        return (Value){0};
    petab->is_used[row] = true;
    return petab->parameters[row];
}

void suggest_names(const Petab *petab, Suggestion *suggestion)
{
    const PetabTable *table = &petab->tables[FILE_OF_PARAMETERS];
    suggest_model_names(petab->fit, suggestion);
    for (int row = 0; row < table->rows.count; row++)
        suggestion_consider(suggestion, petab_text(table, row, "parameterId"));
}

/* A fixed value needs no input, unless a condition has made one of the same name. */
void link_parameters(Petab *petab)
{
    Fit *fit = petab->fit;
    const PetabTable *table = &petab->tables[FILE_OF_PARAMETERS];
    for (int row = 0; row < table->rows.count; row++) {
        const Span cell = petab_cell(table, row, "parameterId");
        Suggestion nearest = {.wanted = span_text(fit->arena, cell)};
        const ModelName name = find_model_name(fit, nearest.wanted, false);
        const Value value = petab->parameters[row];
        if (name.name && (value.kind == VALUE_ESTIMATE || find_input(fit, name.name) >= 0)) {
            const int input = add_input(fit, name, cell);
            PUSH(fit->arena, fit->common, (Setting){input, value});
        } else if (name.name) {
            PUSH(fit->arena, fit->request.overrides, (Override){name.name, value.number});
        } else if (!petab->is_used[row]) {
            suggest_model_names(fit, &nearest);
            report_warning(&fit->diagnostics, cell,
                           "neither the model nor any measurement uses '%s'%s", nearest.wanted,
                           suggestion_text(fit->arena, &nearest, ""));
        }
    }
}
