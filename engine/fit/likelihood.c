/* Sums the terms of the likelihood. With a measurement m, the model's value y and the noise's width
 * s, all on the observable's scale, the residual is r = (m - y)/s. Normal noise then adds
 * log(s) + r^2/2, and Laplace noise log(s) + |r|, besides constants.
 *
 * With a = y'/s and b = s'/s, the gradient of r is -(a + r b). A search takes the Gauss-Newton
 * Hessian (a + r b)(a + r b)' + b b', whose expectation is Fisher's information a a' + 2 b b'. */
#include "engine/fit/likelihood.h"

#include <string.h>

Point *point_new(Arena *arena, const Fit *fit)
{
    const long n = fit->estimates.count;
    Point *point = NEW(arena, Point, 1);
    *point = (Point){NEW(arena, double, n), NEW(arena, double, n), NEW(arena, double, n *n),
                     .objective = INFINITY};
    return point;
}

Likelihood likelihood_new(Arena *arena, const Fit *fit)
{
    const int n = fit->estimates.count, count = fit->measurements.count;
    int most_nodes = 0, most_arguments = 0;
    for (int k = 0; k < fit->observables.count; k++) {
        const Observable *observable = &fit->observables.items[k];
        most_nodes = (int)fmax(most_nodes, observable->formulas.count);
        most_arguments = (int)fmax(most_arguments, observable->argument_count);
    }
    Likelihood likelihood = {.fit = fit,
                             .held = -1,
                             .results = NEW(arena, double *, count),
                             .sigmas = NEW(arena, double, count),
                             .residuals = NEW(arena, double, count),
                             .arguments = NEW(arena, double, most_arguments),
                             .nodes = NEW(arena, double, most_nodes),
                             .squares = NEW(arena, double, n),
                             .counts = NEW(arena, double, n),
                             .indices = NEW(arena, int, n),
                             .value_slopes = NEW(arena, double, n),
                             .noise_slopes = NEW(arena, double, n)};
    for (int m = 0; m < count; m++)
        likelihood.results[m] =
            NEW(arena, double,
                fit->observables.items[fit->measurements.items[m].observable].formulas.root_count);
    return likelihood;
}

static double argument_value(const void *arguments, const Node *leaf)
{
    return ((const double *)arguments)[leaf->index];
}

/* The estimate that is the level of a measurement's noise and is to get its best value, or -1. */
static int free_level(const Likelihood *likelihood, const Measurement *measurement, Purpose purpose)
{
    const Fit *fit = likelihood->fit;
    const int k = fit->observables.items[measurement->observable].level;
    if (k < 0 || purpose == FOR_REPORT || measurement->arguments[k].kind != VALUE_ESTIMATE)
        return -1;
    const int estimate = measurement->arguments[k].index;
    return fit->estimates.items[estimate].role == ROLE_OF_LEVEL && estimate != likelihood->held
               ? estimate
               : -1;
}

double observe(Likelihood *likelihood, const Measurement *measurement, const double *stored,
               const double *values)
{
    const Fit *fit = likelihood->fit;
    const Observable *observable = &fit->observables.items[measurement->observable];
    for (int k = 0; k < observable->argument_count; k++) {
        const Value argument = measurement->arguments[k];
        likelihood->arguments[k] = argument.kind == VALUE_COLUMN ? stored[measurement->offsets[k]]
                                   : argument.kind == VALUE_ESTIMATE ? values[argument.index]
                                   : argument.kind == VALUE_TIME     ? measurement->t
                                                                     : argument.number;
    }
    evaluate_subgraph(&fit->graph, &observable->formulas, argument_value, likelihood->arguments,
                      likelihood->nodes);
    return likelihood->nodes[observable->formulas.roots[0]];
}

/* A free level is first taken as 1. Its best value is then the root mean square of its residuals.
 */
static void find_residuals(Likelihood *likelihood, const double *stored, double *values,
                           Purpose purpose)
{
    const Fit *fit = likelihood->fit;
    memset(likelihood->squares, 0, (size_t)fit->estimates.count * sizeof(double));
    memset(likelihood->counts, 0, (size_t)fit->estimates.count * sizeof(double));
    for (int m = 0; m < fit->measurements.count; m++) {
        const Measurement *measurement = &fit->measurements.items[m];
        const Observable *observable = &fit->observables.items[measurement->observable];
        const int level = free_level(likelihood, measurement, purpose);
        double *results = likelihood->results[m];
        if (level >= 0)
            values[level] = 1;
        observe(likelihood, measurement, stored, values);
        for (int k = 0; k < observable->formulas.root_count; k++)
            results[k] = likelihood->nodes[observable->formulas.roots[k]];
        likelihood->sigmas[m] = results[1];
        const double residual = likelihood->residuals[m] =
            (on_scale(observable->scale, measurement->value) -
             on_scale(observable->scale, results[0])) /
            results[1];
        if (level >= 0) {
            likelihood->squares[level] += residual * residual;
            likelihood->counts[level]++;
        }
    }
    for (int k = 0; k < fit->estimates.count; k++)
        if (likelihood->counts[k] > 0 && isfinite(likelihood->squares[k]))
            values[k] = within_bounds(&fit->estimates.items[k],
                                      sqrt(likelihood->squares[k] / likelihood->counts[k]));
}

/* Finds a and b for the estimates that the measurement depends on, and returns how many those are.
 * A factor of zero hides a derivative that is infinite, as that of sqrt(x) is where x stays 0. */
static int find_slopes(Likelihood *likelihood, int m, const double *stored, Purpose purpose)
{
    const Fit *fit = likelihood->fit;
    const Measurement *measurement = &fit->measurements.items[m];
    const Observable *observable = &fit->observables.items[measurement->observable];
    const Ints own = fit->experiments.items[measurement->experiment].estimates;
    const double *results = likelihood->results[m];
    const double per_value = scale_slope(observable->scale, results[0]) / likelihood->sigmas[m];
    double *a = likelihood->value_slopes, *b = likelihood->noise_slopes;
    const int followed = purpose == FOR_OBSERVABLES ? 0 : own.count;
    int count = followed;
    for (int i = 0; i < count; i++) {
        likelihood->indices[i] = own.items[i];
        a[i] = b[i] = 0;
    }
    for (int k = 0; k < observable->argument_count; k++) {
        const Value argument = measurement->arguments[k];
        const double by_value = results[slopes_by(k)] * per_value,
                     by_noise = results[slopes_by(k) + 1] / results[1];
        for (int i = 0; i < followed && argument.kind == VALUE_COLUMN; i++) {
            const double rate = stored[measurement->offsets[k] + 1 + i];
            a[i] += rate != 0 ? by_value * rate : 0;
            b[i] += rate != 0 ? by_noise * rate : 0;
        }
        if (argument.kind != VALUE_ESTIMATE ||
            (purpose != FOR_REPORT && fit->estimates.items[argument.index].role == ROLE_OF_LEVEL))
            continue;
        int i = 0;
        while (i < count && likelihood->indices[i] != argument.index)
            i++;
        if (i == count) {
            likelihood->indices[count++] = argument.index;
            a[i] = b[i] = 0;
        }
        a[i] += by_value;
        b[i] += by_noise;
    }
    return count;
}

static void add_outer_product(const Likelihood *likelihood, int count, const double *vector,
                              double weight, double *hessian)
{
    const int *indices = likelihood->indices;
    for (int i = 0; i < count; i++) {
        double *row = hessian + (long)indices[i] * likelihood->fit->estimates.count;
        const double factor = weight * vector[i];
        for (int j = 0; j < count && factor != 0; j++)
            row[indices[j]] += factor * vector[j];
    }
}

static bool add_measurement(Likelihood *likelihood, int m, const double *stored, Point *point,
                            Purpose purpose)
{
    const Fit *fit = likelihood->fit;
    const Measurement *measurement = &fit->measurements.items[m];
    const Observable *observable = &fit->observables.items[measurement->observable];
    const int level = free_level(likelihood, measurement, purpose);
    if (level >= 0) {
        likelihood->sigmas[m] *= point->values[level];
        likelihood->residuals[m] /= point->values[level];
    }
    const double r = likelihood->residuals[m], sigma = likelihood->sigmas[m],
                 y = likelihood->results[m][0];
    double slope, weight;
    const double term = standard_penalty(observable->distribution, r, &slope, &weight) +
                        log(sigma / scale_slope(observable->scale, measurement->value));
    point->nllh += term;
    point->chi2 += r * r;
    point->scatter += slope * r / fit->measurements.count;
    point->rss += (r * sigma) * (r * sigma);
    point->magnification +=
        fmax(1, fabs(slope)) * fabs(y * scale_slope(observable->scale, y)) / sigma;
    if (!fit->has_derivatives)
        return isfinite(term);

    const int count = find_slopes(likelihood, m, stored, purpose);
    double *a = likelihood->value_slopes, *b = likelihood->noise_slopes, sum = term;
    for (int i = 0; i < count; i++) {
        point->gradient[likelihood->indices[i]] += b[i] - slope * (a[i] + r * b[i]);
        a[i] += purpose == FOR_REPORT ? 0 : r * b[i];
        sum += a[i] * a[i] + b[i] * b[i];
    }
    const long n = fit->estimates.count;
    for (int i = 0; i < count && level >= 0; i++) { /* for follow_levels */
        point->hessian[level * n + likelihood->indices[i]] += b[i];
        point->hessian[likelihood->indices[i] * n + level] += r * a[i];
    }
    const bool is_fisher = purpose == FOR_REPORT;
    add_outer_product(likelihood, count, a, is_fisher ? 1 : weight, point->hessian);
    add_outer_product(likelihood, count, b,
                      is_fisher && observable->distribution == DISTRIBUTION_NORMAL ? 2 : 1,
                      point->hessian);
    return isfinite(sum);
}

/* A level that is kept at its best undoes any change that is common to all its widths, so b should
 * have been less its mean m over those measurements. That takes m c' + c m' from the Hessian, where
 * c is the sum of r (a + r b). The level's row has gathered the sum of b, and its column c. */
static void follow_levels(const Likelihood *likelihood, Point *point)
{
    const Fit *fit = likelihood->fit;
    const long n = fit->estimates.count;
    double *hessian = point->hessian, *mean = likelihood->noise_slopes,
           *c = likelihood->value_slopes;
    for (long level = 0; level < n; level++) {
        if (likelihood->counts[level] == 0)
            continue;
        const bool is_best = !is_on_bound(&fit->estimates.items[level], point->values[level]);
        for (long i = 0; i < n; i++) {
            mean[i] = is_best * hessian[level * n + i] / likelihood->counts[level];
            c[i] = hessian[i * n + level];
            hessian[level * n + i] = hessian[i * n + level] = 0;
        }
        for (long i = 0; i < n; i++) {
            for (long j = 0; j < n && mean[i] != 0; j++) {
                hessian[i * n + j] -= mean[i] * c[j];
                hessian[j * n + i] -= mean[i] * c[j];
            }
        }
    }
}

static void add_priors(const Fit *fit, Point *point, Purpose purpose)
{
    const long n = fit->estimates.count;
    for (long k = 0; k < n; k++) {
        const Prior *prior = &fit->estimates.items[k].prior;
        double slope, curvature;
        if (!prior->distribution)
            continue;
        point->objective += prior_penalty(prior, point->values[k], &slope, &curvature);
        if (purpose == FOR_REPORT && prior->distribution == DISTRIBUTION_LAPLACE)
            curvature = pow(scale_slope(prior->scale, point->values[k]) / prior->b, 2);
        point->gradient[k] += slope;
        point->hessian[k * n + k] += curvature;
    }
}

bool assess(Likelihood *likelihood, const double *stored, Point *point, Purpose purpose)
{
    const Fit *fit = likelihood->fit;
    const size_t n = (size_t)fit->estimates.count;
    point->nllh = point->chi2 = point->rss = point->magnification = point->scatter = 0;
    point->objective = INFINITY;
    memset(point->gradient, 0, n * sizeof(double));
    memset(point->hessian, 0, n * n * sizeof(double));
    find_residuals(likelihood, stored, point->values, purpose);
    for (int m = 0; m < fit->measurements.count; m++) {
        likelihood->failed_measurement = m;
        if (!add_measurement(likelihood, m, stored, point, purpose))
            return false;
    }
    likelihood->failed_measurement = -1;
    point->objective = point->nllh;
    point->scatter = fmax(1, point->scatter);
    follow_levels(likelihood, point);
    add_priors(fit, point, purpose);
    return isfinite(point->objective);
}

void explain_assessment(const Likelihood *likelihood, Diagnostics *diagnostics)
{
    const Fit *fit = likelihood->fit;
    const int m = likelihood->failed_measurement;
    if (m < 0) {
        report_error(diagnostics, (Span){0}, "a prior is not finite at these values");
        return;
    }
    const Measurement *measurement = &fit->measurements.items[m];
    const Observable *observable = &fit->observables.items[measurement->observable];
    const double y = likelihood->results[m][0], sigma = likelihood->sigmas[m];
    const char *fault =
        !isfinite(y) ? "is not finite; check its formula"
        : !isfinite(on_scale(observable->scale, y))
            ? "has no logarithm; remove the row, or choose other noise"
        : !(sigma > 0) || !isfinite(sigma)
            ? "leaves the noise no positive width; remove the row, or choose other noise"
        : !isfinite(likelihood->residuals[m] * likelihood->residuals[m])
            ? "is too far from the data; start from other values"
            : "has a derivative that is not finite; start from other values";
    report_error(diagnostics, measurement->span, "the model gives %s = %g at %s = %g, which %s",
                 observable->name, y, stiffc_time_name(fit->job), measurement->t, fault);
}
