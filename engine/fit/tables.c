/* Makes a fit from tables of data and from the caller's wishes. Each measured name of the model is
 * an observable whose arguments are that column and the level of its noise. */
#include "codegen/graph/simplify.h"
#include "engine/fit/sheet.h"
#include "engine/options/values.h"

#include <float.h>
#include <string.h>
#include <strings.h>

/* The estimates */

static bool is_set_by(const Experiment *experiment, int input)
{
    for (int k = 0; k < experiment->settings.count; k++)
        if (experiment->settings.items[k].input == input)
            return true;
    return false;
}

static double choose_start(Fit *fit, const Estimate *estimate, double own)
{
    const bool is_usable = isfinite(own) && (own > 0 || !estimate->is_log);
    const double start = is_usable ? within_bounds(estimate, own) : middle_of(estimate);
    if (start != own)
        report_remark(&fit->diagnostics, "%s = %g lies outside its range, so it starts from %g",
                      estimate->name, own, start);
    return start;
}

static bool add_estimate(Fit *fit, const Wish *wish, Ints *estimated)
{
    const char *plain = tunable_name(fit->arena, wish->name);
    const ModelName name = find_model_name(fit, plain, true);
    if (!name.name) {
        Suggestion nearest = {.wanted = plain};
        suggest_model_names(fit, &nearest);
        return report_usage(&fit->diagnostics, "the model has no '%s' to estimate%s", plain,
                            suggestion_text(fit->arena, &nearest, ""));
    }
    const int input = add_input(fit, name, (Span){0}), earlier = estimated->count,
              first = fit->estimates.count;
    if (place_in(fit->arena, estimated, input) < earlier)
        return report_usage(&fit->diagnostics, "'%s' is to be estimated twice", wish->name);
    Estimate estimate = {.name = wish->name,
                         .low = wish->low,
                         .high = wish->high,
                         .is_log = wish->flags & STIFFC_LOG_SCALE};
    estimate.start = choose_start(fit, &estimate, name.value);
    const bool is_separate = wish->flags & STIFFC_SEPARATE;
    for (int e = 0; e < fit->experiments.count; e++) {
        Experiment *experiment = &fit->experiments.items[e];
        if (is_set_by(experiment, input))
            continue;
        if (is_separate) {
            estimate.name = format(fit->arena, "%s[%s]", wish->name, experiment->name);
            PUSH(fit->arena, experiment->settings,
                 (Setting){input, estimate_value(fit->estimates.count)});
        }
        if (is_separate || fit->estimates.count == first)
            PUSH(fit->arena, fit->estimates, estimate);
    }
    if (!is_separate)
        PUSH(fit->arena, fit->common, (Setting){input, estimate_value(first)});
    return fit->estimates.count > first ||
           report_usage(&fit->diagnostics,
                        "'%s' cannot be estimated, since the data set it in every experiment",
                        wish->name);
}

/* The noise */

/* The last wish counts. The shared noise has the wish for no column, or else the place -1. */
static int find_noise_wish(const Fit *fit, const char *name)
{
    int shared = -1;
    for (int k = fit->noise_wishes.count - 1; k >= 0; k--) {
        const char *column = fit->noise_wishes.items[k].column;
        const char *spelt = column ? find_model_name(fit, column, true).name : NULL;
        if (spelt && !strcmp(spelt, name))
            return k;
        shared = !column && shared < 0 ? k : shared;
    }
    return shared;
}

typedef struct Noise {
    NoiseWish wish;
    Value level; /* VALUE_OWN until it is used */
} Noise;

static Value level_of(Fit *fit, Noise *noise)
{
    const char *column = noise->wish.column;
    if (noise->level.kind != VALUE_OWN)
        return noise->level;
    if (noise->wish.level > 0)
        return noise->level = constant_value(noise->wish.level);
    PUSH(fit->arena, fit->estimates,
         (Estimate){.name = column ? format(fit->arena, "sigma(%s)", column) : "sigma",
                    .start = 1,
                    .low = cbrt(DBL_MIN),
                    .high = INFINITY,
                    .is_log = true,
                    .is_hidden = true});
    return noise->level = estimate_value(fit->estimates.count - 1);
}

static int find_observable(Fit *fit, const char *name, stiffc_noise kind)
{
    Graph *graph = &fit->graph;
    const Expr value = make_leaf(graph, OP_STATE, 0), level = make_leaf(graph, OP_STATE, 1);
    const Observable wanted = {.name = name,
                               .value = value,
                               .noise = kind == STIFFC_PROPORTIONAL_NOISE
                                            ? multiply(graph, level, make1(graph, OP_ABS, value))
                                            : level,
                               .argument_count = 2,
                               .scale = kind == STIFFC_LOG_NOISE ? SCALE_LOG : SCALE_LINEAR,
                               .distribution = DISTRIBUTION_NORMAL};
    for (int k = 0; k < fit->observables.count; k++) {
        const Observable *known = &fit->observables.items[k];
        if (!strcmp(known->name, name) && known->noise == wanted.noise &&
            known->scale == wanted.scale)
            return k;
    }
    PUSH(fit->arena, fit->observables, wanted);
    return fit->observables.count - 1;
}

/* The measurements */

static bool check_time(const Fit *fit, const Sheet *sheet, int row)
{
    const sc_settings *settings = &fit->probe->settings.solver;
    const double t = sheet->columns.items[sheet->time].values[row];
    if (isnan(t))
        return sheet_refuse(sheet, row, sheet->time,
                            "the time is missing; fill it in or remove the row");
    if (t < settings->t0)
        return sheet_refuse(sheet, row, sheet->time,
                            "this is before the model starts, at %g; remove the row, or start "
                            "earlier with --t0",
                            settings->t0);
    if (t > settings->t_end && fit->probe->model.problem.conditions.count)
        return sheet_refuse(sheet, row, sheet->time,
                            "this is past the end of the boundary value problem, at %g",
                            settings->t_end);
    return isfinite(t) || !settings->start_from ||
           sheet_refuse(sheet, row, sheet->time,
                        "a steady state cannot be measured in a run that also starts from one; "
                        "leave out --start");
}

/* What the measurements of one column share. */
typedef struct Channel {
    int column, observable;
    Value level;
} Channel;

static bool add_measurement(Fit *fit, const Sheet *sheet, int row, int c, Channel channel,
                            int experiment)
{
    const SheetColumn *column = &sheet->columns.items[c];
    const double value = column->values[row];
    if (column->deviations >= 0) {
        channel.level = constant_value(sheet->columns.items[column->deviations].values[row]);
        if (!(channel.level.number > 0))
            return sheet_refuse(sheet, row, column->deviations,
                                "the standard deviation of %s must be a positive number; fill it "
                                "in or remove the row",
                                column->subject.name);
    }
    if (value <= 0 && fit->observables.items[channel.observable].scale != SCALE_LINEAR)
        return sheet_refuse(sheet, row, c,
                            "%g has no logarithm; make it a gap, or choose other noise", value);
    if (channel.level.kind == VALUE_ESTIMATE) { /* a perfect fit still has rounding error */
        const Observable *observable = &fit->observables.items[channel.observable];
        const bool is_absolute =
            observable->scale == SCALE_LINEAR && op_of(&fit->graph, observable->noise) == OP_STATE;
        double *least = &fit->estimates.items[channel.level.index].low;
        *least = fmax(*least, DBL_EPSILON * (is_absolute ? fabs(value) : 1));
    }
    Value *arguments = NEW(fit->arena, Value, 2);
    arguments[0] = (Value){VALUE_COLUMN, channel.column, 0};
    arguments[1] = channel.level;
    PUSH(fit->arena, fit->measurements,
         (Measurement){.experiment = experiment,
                       .observable = channel.observable,
                       .t = sheet->columns.items[sheet->time].values[row],
                       .value = value,
                       .arguments = arguments,
                       .span = sheet_row_span(sheet, row)});
    return true;
}

/* A column of standard deviations says all about the noise. `noises` starts at the place -1. */
static Channel open_channel(Fit *fit, const SheetColumn *column, Noise *noises)
{
    const char *name = column->subject.name;
    Noise *noise = column->deviations < 0 ? &noises[1 + find_noise_wish(fit, name)] : NULL;
    return (Channel){add_column(fit, name),
                     find_observable(fit, name, noise ? noise->wish.kind : STIFFC_ABSOLUTE_NOISE),
                     noise ? level_of(fit, noise) : constant_value(1)};
}

static bool add_measurements(Fit *fit, const Sheet *sheet, const int *experiments, Noise *noises)
{
    Channel *channels = NEW(fit->arena, Channel, sheet->columns.count);
    const int earlier = fit->measurements.count;
    for (int row = 0; row < sheet->rows; row++) {
        if (experiments[row] >= 0 && !check_time(fit, sheet, row))
            return false;
        for (int c = 0; c < sheet->columns.count; c++) {
            const SheetColumn *column = &sheet->columns.items[c];
            if (column->use != COLUMN_MEASURED || isnan(column->values[row]))
                continue;
            if (channels[c].level.kind == VALUE_OWN)
                channels[c] = open_channel(fit, column, noises);
            if (!add_measurement(fit, sheet, row, c, channels[c], experiments[row]))
                return false;
        }
    }
    return fit->measurements.count > earlier ||
           sheet_refuse(sheet, -1, sheet->time, "the measured columns hold nothing but gaps");
}

static bool check_noises_used(Fit *fit, const Noise *noises)
{
    for (int k = 0; k < fit->noise_wishes.count; k++) {
        const char *column = fit->noise_wishes.items[k].column;
        if (noises[1 + k].level.kind == VALUE_OWN)
            return report_usage(&fit->diagnostics,
                                column ? "the noise of '%s' is given, but no such column is "
                                         "measured, or it has other noise or standard deviations"
                                       : "the %s noise is given, but every measured column has "
                                         "other noise or standard deviations",
                                column ? column : "shared");
    }
    return true;
}

static stiffc_status probe_for_tables(Fit *fit)
{
    Paths names = {0};
    for (int k = 0; k < fit->groups.count; k++)
        if (!has_group_column(fit, fit->groups.items[k]))
            return refuse_call(fit->model, "the data have no column '%s' to group by",
                               fit->groups.items[k]);
    if (!fit->sheets.count)
        return refuse_call(fit->model, "there are no data to fit");
    for (int k = 0; k < fit->wishes.count; k++)
        PUSH(fit->arena, names, tunable_name(fit->arena, fit->wishes.items[k].name));
    for (int k = 0; k < fit->sheets.count; k++)
        list_heading_names(fit->sheets.items[k], &names);
    return probe_model(fit, names);
}

stiffc_status read_tables(Fit *fit)
{
    const stiffc_status status = probe_for_tables(fit);
    if (status != STIFFC_OK)
        return status;
    const int **experiments = NEW(fit->arena, const int *, fit->sheets.count);
    for (int k = 0; k < fit->sheets.count; k++)
        if (!read_headings(fit, fit->sheets.items[k]) ||
            !(experiments[k] = read_groups(fit, fit->sheets.items[k])))
            return STIFFC_BAD_MODEL;
    Ints estimated = {0};
    for (int k = 0; k < fit->wishes.count && fit->experiments.count; k++)
        if (!add_estimate(fit, &fit->wishes.items[k], &estimated))
            return STIFFC_BAD_USAGE;
    Noise *noises = NEW(fit->arena, Noise, 1 + fit->noise_wishes.count);
    for (int k = 0; k < fit->noise_wishes.count; k++)
        noises[1 + k].wish = fit->noise_wishes.items[k];
    for (int k = 0; k < fit->sheets.count; k++)
        if (!add_measurements(fit, fit->sheets.items[k], experiments[k], noises))
            return STIFFC_BAD_MODEL;
    return check_noises_used(fit, noises) ? STIFFC_OK : STIFFC_BAD_USAGE;
}
