/* Finds quantiles by sorting the runs' values. That needs all of them in memory, but it is exact,
 * and does not depend on the order in which the runs were solved. */
#include "engine/sweep/summary.h"

#include <math.h>

/* Interpolates between the two nearest of the sorted values, as R and NumPy do by default. */
static double quantile(const double *sorted, long count, double share)
{
    double place = share * (double)(count - 1);
    long below = (long)place;
    return (double)below == place
               ? sorted[below]
               : sorted[below] + (place - (double)below) * (sorted[below + 1] - sorted[below]);
}

long summarise_time(const SweepPlan *plan, const double *values, int time, Reals shares,
                    double *scratch, double *summary)
{
    const long runs = plan->design->runs, width = plan->columns.count,
               stride = width * plan->times.list.count;
    long fewest = runs;
    for (long k = 0; k < width; k++) {
        long count = 0;
        double sum = 0;
        for (long run = 0; run < runs; run++)
            if (!isnan(values[run * stride + time * width + k]))
                sum += scratch[count++] = values[run * stride + time * width + k];
        reals_sort(scratch, count);
        *summary++ = count ? sum / (double)count : NAN;
        for (int j = 0; j < shares.count; j++)
            *summary++ = count ? quantile(scratch, count, shares.items[j]) : NAN;
        fewest = count < fewest ? count : fewest;
    }
    return fewest;
}
