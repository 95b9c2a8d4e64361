/* Standard errors and intervals, from the inverse of Fisher's information at the estimates.
 *
 * An estimate on a bound is left out, as if it had been known. Where the noise is estimated, its
 * likeliest level is too low by the share of the residuals that the fit has absorbed, so variances
 * are raised by n/dof and intervals take Student's t. For least squares that gives the usual
 * inverse(J'J)*rss/dof. */
#include "engine/fit/dense.h"
#include "engine/fit/report.h"

static const double CONFIDENCE = 0.95, NORMAL_QUANTILE = 1.959963984540054;

/* With the information scaled to a unit diagonal, an eigenvalue below the first is rounding error,
 * and one below the second is the error of differences. */
static const double LEAST_EIGENVALUE = 1e-13, LEAST_EIGENVALUE_OF_DIFFERENCES = 1e-10;

/* An estimate is not identifiable if the square of its part in such eigenvectors exceeds this. */
static const double MOST_NULL_PART = 1e-5;

/* Nor is one whose standard error is so many times its size, or on a logarithmic scale the second
 * number of times, which makes its interval span more than fifteen decades. */
static const double MOST_RELATIVE_ERROR = 1e4, MOST_LOG_ERROR = 9;

enum {
    MOST_SUMMED_DOF = 1000, /* beyond it, one term in 1/dof gives t to five digits */
    BISECTIONS = 60
};

/* The probability that |t| is below sqrt(dof)*tan(angle), by Abramowitz and Stegun, 26.7.3-4. */
static double student_probability(double angle, int dof)
{
    double term = dof % 2 ? cos(angle) : 1, sum = 0;
    for (int power = dof % 2; power <= dof - 2; power += 2) {
        sum += term;
        term *= cos(angle) * cos(angle) * (power + 1) / (power + 2);
    }
    return dof % 2 ? (angle + sin(angle) * sum) / M_PI_2 : sin(angle) * sum;
}

double interval_factor(const Fit *fit)
{
    const int dof = fit->result.dof;
    const double z = NORMAL_QUANTILE;
    if (!fit->estimates_noise)
        return z;
    if (dof > MOST_SUMMED_DOF)
        return z + (z * z * z + z) / (4.0 * dof);
    double low = 0, high = M_PI_2;
    for (int k = 0; k < BISECTIONS && dof > 0; k++)
        *(student_probability((low + high) / 2, dof) < CONFIDENCE ? &low : &high) =
            (low + high) / 2;
    return dof > 0 ? sqrt(dof) * tan(low) : INFINITY;
}

/* The pseudo-inverse of the information of the free estimates, scaled to a unit diagonal. */
typedef struct Inverse {
    Ints free;
    double *scales, *matrix, *null_parts;
    int nullity;
} Inverse;

static Inverse invert_information(Arena *arena, const Fit *fit, const Point *point)
{
    const long stride = fit->estimates.count;
    Inverse inverse = {.scales = NEW(arena, double, stride)};
    for (int k = 0; k < stride; k++) {
        const double own = point->hessian[k * (stride + 1)];
        if (is_on_bound(&fit->estimates.items[k], point->values[k]))
            continue;
        inverse.scales[inverse.free.count] = own > 0 ? 1 / sqrt(own) : 0;
        PUSH(arena, inverse.free, k);
    }
    const long n = inverse.free.count;
    double *scaled = NEW(arena, double, n *n), *vectors = NEW(arena, double, n *n);
    for (long i = 0; i < n; i++)
        for (long j = 0; j < n; j++)
            scaled[i * n + j] =
                inverse.scales[i] *
                point->hessian[inverse.free.items[i] * stride + inverse.free.items[j]] *
                inverse.scales[j];
    diagonalise(scaled, (int)n, vectors);
    inverse.matrix = NEW(arena, double, n *n);
    inverse.null_parts = NEW(arena, double, n);
    for (long k = 0; k < n; k++) {
        const double eigenvalue = scaled[k * (n + 1)], *vector = vectors + k * n;
        const bool is_null =
            !(eigenvalue >
              (fit->takes_differences ? LEAST_EIGENVALUE_OF_DIFFERENCES : LEAST_EIGENVALUE));
        inverse.nullity += is_null;
        for (long i = 0; i < n; i++) {
            inverse.null_parts[i] += is_null ? vector[i] * vector[i] : 0;
            for (long j = 0; j < n && !is_null; j++)
                inverse.matrix[i * n + j] += vector[i] * vector[j] / eigenvalue;
        }
    }
    return inverse;
}

typedef struct Interval {
    double error, low, high;
    stiffc_mark mark;
} Interval;

static Interval find_interval(const Estimate *estimate, double value, double error, double factor)
{
    const double reach = factor * error;
    const double low = estimate->is_log ? value * exp(-reach / value) : value - reach,
                 high = estimate->is_log ? value * exp(reach / value) : value + reach;
    const double size = fmax(fabs(value), fabs(estimate->start));
    const bool is_confined = !(low <= estimate->low && high >= estimate->high) &&
                             (estimate->is_log ? error < MOST_LOG_ERROR * value
                                               : size == 0 || error < MOST_RELATIVE_ERROR * size);
    return (Interval){error, within_bounds(estimate, low), within_bounds(estimate, high),
                      is_confined ? STIFFC_DETERMINED : STIFFC_NOT_IDENTIFIABLE};
}

void find_uncertainty(Fit *fit, const Point *point)
{
    Arena scratch = {0}, *arena = &fit->result_memory;
    stiffc_fit_result *result = &fit->result;
    const Inverse inverse = invert_information(&scratch, fit, point);
    const long shown = result->estimate_count, n = inverse.free.count;
    result->dof = fit->measurements.count + inverse.nullity;
    for (int i = 0; i < n; i++)
        result->dof -= !fit->estimates.items[inverse.free.items[i]].is_of_noise;
    const double factor = interval_factor(fit),
                 inflation = !fit->estimates_noise ? 1
                             : result->dof > 0     ? (double)fit->measurements.count / result->dof
                                                   : INFINITY;

    double *errors = reals_filled(arena, shown, NAN), *low = reals_filled(arena, shown, NAN),
           *high = reals_filled(arena, shown, NAN),
           *correlations = reals_filled(arena, shown * shown, NAN);
    stiffc_mark *marks = NEW(arena, stiffc_mark, shown);
    for (int k = 0; k < shown; k++)
        marks[k] = STIFFC_ON_BOUND;
    for (long i = 0; i < n && inverse.free.items[i] < shown; i++) {
        const long k = inverse.free.items[i];
        const double variance = inverse.matrix[i * (n + 1)];
        const bool is_null = inverse.null_parts[i] > MOST_NULL_PART;
        const Interval interval = find_interval(
            &fit->estimates.items[k], point->values[k],
            is_null ? INFINITY : inverse.scales[i] * sqrt(inflation * variance), factor);
        errors[k] = interval.error;
        low[k] = interval.low;
        high[k] = interval.high;
        marks[k] = interval.mark;
        for (long j = 0; j <= i && !is_null; j++)
            if (inverse.null_parts[j] <= MOST_NULL_PART)
                correlations[k * shown + inverse.free.items[j]] =
                    correlations[inverse.free.items[j] * shown + k] =
                        inverse.matrix[i * n + j] / sqrt(variance * inverse.matrix[j * (n + 1)]);
    }
    result->std_errors = errors;
    result->low = low;
    result->high = high;
    result->marks = marks;
    result->correlations = correlations;
    arena_free(&scratch);
}
