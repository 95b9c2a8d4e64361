/* The distributions of the estimates: as terms of the objective, and as the source of starts. */
#include "engine/fit/fit.h"

/* Where a bound is missing, starts are drawn within this factor of the model's own value. */
static const double START_SPREAD = 100;

enum {
    /* A draw from a prior that falls outside the bounds is repeated so often, and then clipped. */
    MOST_DRAWS = 100
};

double standard_penalty(Distribution distribution, double residual, double *slope, double *weight)
{
    /* The corner of |r| gets the parabola that touches it at r, as in iteratively reweighted least
     * squares, but one no sharper than that at this distance. */
    static const double NEAREST_TO_CORNER = 1e-6;
    if (distribution == DISTRIBUTION_NORMAL) {
        *slope = residual;
        *weight = 1;
        return (log(2 * M_PI) + residual * residual) / 2;
    }
    *weight = 1 / fmax(fabs(residual), NEAREST_TO_CORNER);
    *slope = *weight * residual;
    return M_LN2 + fabs(residual);
}

double prior_penalty(const Prior *prior, double value, double *slope, double *curvature)
{
    const double stretch = scale_slope(prior->scale, value);
    *slope = *curvature = 0;
    if (prior->distribution == DISTRIBUTION_UNIFORM) /* it has narrowed the bounds */
        return log(prior->b - prior->a);
    const double residual = (on_scale(prior->scale, value) - prior->a) / prior->b;
    const double penalty =
        log(prior->b) + standard_penalty(prior->distribution, residual, slope, curvature);
    *slope *= stretch / prior->b;
    *curvature *= (stretch / prior->b) * (stretch / prior->b);
    if (!prior->is_linear_density || prior->scale == SCALE_LINEAR)
        return penalty;
    *slope += 1 / value;
    return penalty - log(stretch);
}

static bool has_finite_range(const Estimate *estimate)
{
    return isfinite(estimate->high - estimate->low) && (!estimate->is_log || estimate->low > 0);
}

double middle_of(const Estimate *estimate)
{
    return !has_finite_range(estimate) ? within_bounds(estimate, 1)
           : estimate->is_log          ? sqrt(estimate->low) * sqrt(estimate->high)
                                       : (estimate->low + estimate->high) / 2;
}

void range_of_starts(const Estimate *estimate, double *low, double *high)
{
    const double start = estimate->start, near = start / START_SPREAD, far = start * START_SPREAD;
    const bool is_finite = has_finite_range(estimate);
    *low = is_finite ? estimate->low : within_bounds(estimate, start == 0 ? -1 : fmin(near, far));
    *high = is_finite ? estimate->high : within_bounds(estimate, start == 0 ? 1 : fmax(near, far));
}

/* Strictly between 0 and 1. Each draw of each estimate is an axis of its own. */
static double random_share(const Fit *fit, long start, int estimate, int draw)
{
    return fmax(0x1p-54, sampled_share(fit->seed, start, draw * fit->estimates.count + estimate));
}

/* Box and Muller's transform gives the normal distribution, and the inverse of the cumulative
 * distribution gives the others. */
static double draw_from(const Prior *prior, double u, double v)
{
    const double standard = prior->distribution == DISTRIBUTION_NORMAL
                                ? sqrt(-2 * log(u)) * cos(2 * M_PI * v)
                                : copysign(log(u), v - 0.5);
    return off_scale(prior->scale, prior->distribution == DISTRIBUTION_UNIFORM
                                       ? prior->a + (prior->b - prior->a) * u
                                       : prior->a + prior->b * standard);
}

double starting_value(const Fit *fit, long start, int k)
{
    const Estimate *estimate = &fit->estimates.items[k];
    if (start == 0 || estimate->is_hidden)
        return within_bounds(estimate, estimate->start);
    if (estimate->start_prior.distribution) {
        double value = NAN;
        for (int draw = 0; draw < MOST_DRAWS && value != within_bounds(estimate, value); draw++)
            value = draw_from(&estimate->start_prior, random_share(fit, start, k, 2 * draw),
                              random_share(fit, start, k, 2 * draw + 1));
        return within_bounds(estimate, value);
    }
    double low, high;
    range_of_starts(estimate, &low, &high);
    const double share = random_share(fit, start, k, 0);
    const bool is_even = has_finite_range(estimate) ? !estimate->is_log : estimate->start == 0;
    return within_bounds(estimate, is_even ? low + (high - low) * share
                                           : low * exp(share * (log(fabs(high)) - log(fabs(low)))));
}
