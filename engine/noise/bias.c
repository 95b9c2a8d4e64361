/* Compares the sample means and variances of coupled runs, and tells a bias from chance. */
#include "engine/noise/bias.h"

#include <math.h>
#include <stdbool.h>

/* Halving the step may change a mean by this share of the standard deviation, and a variance by the
 * second share of itself, in the root mean square over the times. That is a quarter of the standard
 * error of 20,000 paths. */
static const double MEAN_TOLERANCE = 0.002, VARIANCE_TOLERANCE = 0.003;

/* A variance counts as at least this share of the column's largest, since it starts from zero. */
static const double LEAST_VARIANCE = 0.01;

/* A standard deviation counts as at least this share of the column's range, and the second share of
 * its size, so that a column with little or no noise has a tolerance too. */
static const double LEAST_SPREAD = 0.01, ROUNDING_SPREAD = 1e-9;

/* For its variance, it counts as at least this share of that. */
static const double LEAST_SPREAD_FOR_VARIANCE = 0.01;

/* The square of a change is put down to chance up to this many squared standard errors. Among many
 * columns, a larger one is to be expected. */
static const double CHANCE = 5;

typedef struct Moments {
    double coarse_mean, mean, variance;
} Moments;

static double value_of(PathPairs pairs, const double *values, int path, int time, int column)
{
    return values[((long)path * pairs.times + time) * pairs.columns + column];
}

static Moments moments_at(PathPairs pairs, int time, int column)
{
    Moments moments = {0};
    for (int path = 0; path < pairs.paths; path++) {
        moments.coarse_mean += value_of(pairs, pairs.coarse, path, time, column) / pairs.paths;
        moments.mean += value_of(pairs, pairs.fine, path, time, column) / pairs.paths;
    }
    for (int path = 0; path < pairs.paths; path++) {
        const double deviation = value_of(pairs, pairs.fine, path, time, column) - moments.mean;
        moments.variance += deviation * deviation / pairs.paths;
    }
    return moments;
}

/* Sums over the times, in units of the tolerance. */
typedef struct Evidence {
    double square_change, square_error;
} Evidence;

/* Of the mean, or with `of_variance` of the variance. */
static void add_evidence(Evidence *evidence, PathPairs pairs, int time, int column,
                         bool of_variance, double tolerance)
{
    const Moments moments = moments_at(pairs, time, column);
    double sum = 0, squares = 0;
    for (int path = 0; path < pairs.paths; path++) {
        const double a = value_of(pairs, pairs.coarse, path, time, column),
                     b = value_of(pairs, pairs.fine, path, time, column),
                     from_a = a - moments.coarse_mean, from_b = b - moments.mean;
        const double change = (of_variance ? from_a * from_a - from_b * from_b : a - b) / tolerance;
        sum += change;
        squares += change * change;
    }
    const double mean = sum / pairs.paths;
    evidence->square_change += mean * mean / pairs.times;
    evidence->square_error +=
        fmax(0, squares / pairs.paths - mean * mean) / (pairs.paths - 1) / pairs.times;
}

static double column_bias(PathPairs pairs, int column)
{
    double low = INFINITY, high = -INFINITY, most_variance = 0;
    for (int time = 0; time < pairs.times; time++) {
        const Moments moments = moments_at(pairs, time, column);
        low = fmin(low, moments.mean);
        high = fmax(high, moments.mean);
        most_variance = fmax(most_variance, moments.variance);
    }
    const double least = LEAST_SPREAD * (high - low) + ROUNDING_SPREAD * fmax(high, -low);
    Evidence evidence[2] = {0};
    for (int time = 0; time < pairs.times && least + most_variance > 0; time++) {
        const double variance =
            moments_at(pairs, time, column).variance + LEAST_VARIANCE * most_variance;
        add_evidence(&evidence[0], pairs, time, column, false,
                     MEAN_TOLERANCE * sqrt(variance + least * least));
        add_evidence(&evidence[1], pairs, time, column, true,
                     VARIANCE_TOLERANCE * (variance + pow(LEAST_SPREAD_FOR_VARIANCE * least, 2)));
    }
    double worst = 0;
    for (int k = 0; k < 2; k++)
        if (evidence[k].square_change >
            (CHANCE + 2 * log(pairs.columns)) * evidence[k].square_error)
            worst = fmax(worst, sqrt(evidence[k].square_change));
    return worst;
}

double worst_bias(PathPairs pairs, int *column)
{
    double worst = 0;
    for (int k = 0; k < pairs.columns && pairs.paths > 1; k++) {
        const double bias = column_bias(pairs, k);
        if (bias > worst) {
            worst = bias;
            *column = k;
        }
    }
    return worst;
}
