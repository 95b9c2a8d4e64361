/* The result of a fit at one point, and the public functions that evaluate the model there. */
#include "engine/fit/report.h"

#include <string.h>

double *reals_filled(Arena *arena, long count, double value)
{
    double *items = NEW(arena, double, count);
    for (long i = 0; i < count; i++)
        items[i] = value;
    return items;
}

double *reals_copied(Arena *arena, const double *items, long count)
{
    return memcpy(NEW(arena, double, count + 1), items, (size_t)count * sizeof *items);
}

static void list_measurements(Fit *fit, const Likelihood *likelihood)
{
    Arena *arena = &fit->result_memory;
    stiffc_fit_result *result = &fit->result;
    const int count = result->measurement_count = fit->measurements.count;
    const char **experiments = NEW(arena, const char *, count),
               **observables = NEW(arena, const char *, count);
    double *times = NEW(arena, double, count), *measured = NEW(arena, double, count),
           *fitted = NEW(arena, double, count);
    for (int m = 0; m < count; m++) {
        const Measurement *measurement = &fit->measurements.items[m];
        experiments[m] = fit->experiments.items[measurement->experiment].name;
        observables[m] = fit->observables.items[measurement->observable].name;
        times[m] = measurement->t;
        measured[m] = measurement->value;
        fitted[m] = likelihood->results[m][0];
    }
    result->experiments = experiments;
    result->observables = observables;
    result->times = times;
    result->measured = measured;
    result->fitted = fitted;
    result->sigmas = reals_copied(arena, likelihood->sigmas, count);
    result->residuals = reals_copied(arena, likelihood->residuals, count);
}

bool make_result(Searcher *searcher, bool wants_derivatives)
{
    Fit *fit = searcher->fit;
    Arena *arena = &fit->result_memory;
    stiffc_fit_result *result = &fit->result;
    const Point *point = searcher_point(searcher);
    if (!assess_for_report(searcher))
        return false;
    const int count = fit->estimates.count, shown = shown_count(fit);
    const char **names = NEW(arena, const char *, count);
    result->dof = fit->measurements.count;
    fit->estimates_noise = false;
    for (int k = 0; k < count; k++) {
        names[k] = fit->estimates.items[k].name;
        fit->estimates_noise |= fit->estimates.items[k].is_of_noise;
        result->dof -= !fit->estimates.items[k].is_of_noise;
    }
    fit->best_steps = searcher->simulator.steps;
    result->estimate_count = shown;
    result->names = names;
    result->values = fit->best = reals_copied(arena, point->values, count);
    result->objective = point->objective;
    result->nllh = point->nllh;
    result->rss = point->rss;
    result->chi2 = point->chi2;
    result->aic = 2 * point->nllh + 2 * count;
    result->bic = 2 * point->nllh + log(fit->measurements.count) * count;
    result->std_errors = result->low = result->high = result->correlations = result->gradient =
        reals_filled(arena, (long)shown * shown, NAN);
    result->marks = NEW(arena, stiffc_mark, shown);
    list_measurements(fit, &searcher->likelihood);
    if (wants_derivatives) {
        result->gradient = reals_copied(arena, point->gradient, shown);
        find_uncertainty(fit, point);
    }
    return true;
}

static stiffc_status evaluate_at(Fit *fit, const double *values, bool wants_derivatives,
                                 const stiffc_fit_result **result)
{
    if (fit_prepare(fit, wants_derivatives) != STIFFC_OK)
        return fit->failure;
    for (int k = 0; k < fit->estimates.count && !values; k++)
        if (fit->estimates.items[k].lacks_start)
            return refuse_call(fit->model, "'%s' has no nominal value; give it one, or use --set",
                               fit->estimates.items[k].name);
    Searcher searcher;
    searcher_begin(&searcher, fit);
    for (int k = 0; k < fit->estimates.count; k++) /* they may be those of the last result */
        searcher_point(&searcher)->values[k] =
            values && k < shown_count(fit) ? values[k] : fit->estimates.items[k].start;
    fit_begin_call(fit);
    fit_forget_result(fit);
    const bool solves = make_result(&searcher, wants_derivatives);
    searcher_end(&searcher);
    if (!solves)
        return fit->is_paused ? STIFFC_PAUSED : STIFFC_SOLVER_FAILED;
    write_summary_lines(fit);
    *result = &fit->result;
    return STIFFC_OK;
}

stiffc_status stiffc_fit_evaluate(stiffc_fit *fit, const double *values, int wants_derivatives,
                                  const stiffc_fit_result **result)
{
    *result = NULL;
    RETURN_GUARDED_FIT(fit, evaluate_at(fit, values, wants_derivatives, result));
}

/* The curve is a copy of the experiment with other readouts, which are stored after all the rest.
 */
static void trace_curve(Searcher *searcher, Measurement point, int count, const double *times,
                        double *values)
{
    const Fit *fit = searcher->fit;
    Arena *arena = &searcher->arena;
    Experiment curve = fit->experiments.items[point.experiment];
    const int arguments = fit->observables.items[point.observable].argument_count;
    long *offsets = NEW(arena, long, (long)count *arguments);
    curve.readouts.count = curve.readouts.capacity = 0;
    curve.readouts.items = NULL;
    curve.offset = fit->stored;
    for (long i = 0; i < count; i++) {
        for (int k = 0; k < arguments; k++) {
            if (point.arguments[k].kind != VALUE_COLUMN)
                continue;
            offsets[i * arguments + k] = curve.offset + curve.readouts.count * width_of(&curve);
            PUSH(arena, curve.readouts,
                 (Readout){times[i], fit->column_numbers[point.arguments[k].index]});
        }
    }
    double *stored =
        reals_filled(arena, curve.offset + curve.readouts.count * width_of(&curve), NAN);
    simulate_readouts(&searcher->simulator, &curve, fit->best, stored);
    for (long i = 0; i < count; i++) {
        point.t = times[i];
        point.offsets = offsets + i * arguments;
        values[i] = observe(&searcher->likelihood, &point, stored, fit->best);
    }
}

static stiffc_status find_curve(Fit *fit, int measurement, int count, const double *times,
                                double *values)
{
    if (!fit->best || measurement < 0 || measurement >= fit->measurements.count)
        return refuse_call(fit->model, "the fit has no result, or no measurement %d", measurement);
    for (int i = 0; i < count; i++)
        if (!(times[i] >= (i ? times[i - 1] : fit_start_time(fit))) || isinf(times[i]))
            return refuse_call(fit->model, "the times of a curve must rise from the start");
    Searcher searcher;
    fit_begin_call(fit);
    searcher_begin(&searcher, fit);
    trace_curve(&searcher, fit->measurements.items[measurement], count, times, values);
    searcher_end(&searcher);
    return fit->is_paused ? STIFFC_PAUSED : STIFFC_OK;
}

stiffc_status stiffc_fit_curve(stiffc_fit *fit, int measurement, int count, const double *times,
                               double *values)
{
    RETURN_GUARDED_FIT(fit, find_curve(fit, measurement, count, times, values));
}
