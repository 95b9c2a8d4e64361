/* What the command asks of a fit in order to save its result, to draw it, and to share it out. */
#include "base/hash.h"
#include "engine/fit/fit.h"

#include <string.h>

static bool has_separate_estimate(const Fit *fit)
{
    for (int e = 0; e < fit->experiments.count; e++)
        for (int k = 0; k < fit->experiments.items[e].settings.count; k++)
            if (fit->experiments.items[e].settings.items[k].value.kind == VALUE_ESTIMATE)
                return true;
    return false;
}

static double value_of_input(const Fit *fit, int input, Value value)
{
    return value.kind == VALUE_ESTIMATE   ? fit->best[value.index]
           : value.kind == VALUE_CONSTANT ? value.number
                                          : fit->inputs.items[input].own_value;
}

FittedValues fit_values(Arena *arena, const stiffc_fit *fit)
{
    FittedValues fitted = {0};
    if (!has_separate_estimate(fit)) {
        PUSH(arena, fitted.rows, "");
        for (int k = 0; k < fit->common.count; k++) {
            const Setting setting = fit->common.items[k];
            PUSH(arena, fitted.names, fit->inputs.items[setting.input].name);
            PUSH(arena, fitted.values, value_of_input(fit, setting.input, setting.value));
        }
        return fitted;
    }
    for (int k = 0; k < fit->inputs.count; k++)
        PUSH(arena, fitted.names, fit->inputs.items[k].name);
    for (int e = 0; e < fit->experiments.count; e++) {
        PUSH(arena, fitted.rows, fit->experiments.items[e].name);
        for (int k = 0; k < fit->inputs.count; k++)
            PUSH(arena, fitted.values, value_of_input(fit, k, fit->experiments.items[e].values[k]));
    }
    return fitted;
}

/* Arguments that only the noise reads may differ along a curve. */
static bool share_a_curve(const Fit *fit, const Measurement *a, const Measurement *b)
{
    const Observable *observable = &fit->observables.items[a->observable];
    bool is_same = a->experiment == b->experiment && a->observable == b->observable;
    for (int k = 0; k < observable->argument_count && is_same; k++)
        is_same = observable->roots[slopes_by(k)] == ZERO ||
                  (a->arguments[k].kind == b->arguments[k].kind &&
                   a->arguments[k].index == b->arguments[k].index &&
                   a->arguments[k].number == b->arguments[k].number);
    return is_same;
}

FitSeriesList fit_series(Arena *arena, const stiffc_fit *fit)
{
    const Measurement *measurements = fit->measurements.items;
    FitSeriesList list = {0};
    for (int m = 0; m < fit->measurements.count; m++) {
        int k = list.count - 1;
        while (k >= 0 && !share_a_curve(fit, &measurements[m],
                                        &measurements[list.items[k].measurements.items[0]]))
            k--;
        if (k < 0) {
            k = list.count;
            PUSH(arena, list,
                 (FitSeries){.experiment = measurements[m].experiment,
                             .observable = measurements[m].observable,
                             .is_log = fit->observables.items[measurements[m].observable].scale !=
                                       SCALE_LINEAR});
        }
        PUSH(arena, list.items[k].measurements, m);
    }
    return list;
}

double fit_start_time(const stiffc_fit *fit)
{
    return stiffc_start_time(fit->job);
}

bool fit_is_log(const stiffc_fit *fit, int estimate)
{
    return fit->estimates.items[estimate].is_log;
}

uint64_t fit_fingerprint(const stiffc_fit *fit)
{
    uint64_t hash = fit->source->hash;
    for (int k = 0; k < fit->estimates.count; k++) {
        const Estimate *estimate = &fit->estimates.items[k];
        hash = hash_bytes(hash, &estimate->start, sizeof estimate->start);
        hash = hash_bytes(hash, &estimate->low, sizeof estimate->low);
        hash = hash_bytes(hash, &estimate->high, sizeof estimate->high);
        hash = hash_bytes(hash, &estimate->is_log, sizeof estimate->is_log);
    }
    hash = hash_bytes(hash, &fit->seed, sizeof fit->seed);
    return hash_bytes(hash, &fit->files_hash, sizeof fit->files_hash);
}
