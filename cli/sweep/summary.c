/* --quantiles: the mean and the quantiles over the runs, at each time. */
#include "cli/output/csv.h"
#include "cli/sweep.h"
#include "codegen/emit/number.h"

#include <stdlib.h>

/* Between the two nearest of the sorted values, as R and NumPy do by default. */
static double quantile(const double *sorted, long count, double share)
{
    double place = share * (double)(count - 1);
    long below = (long)place;
    return (double)below == place
               ? sorted[below]
               : sorted[below] + (place - (double)below) * (sorted[below + 1] - sorted[below]);
}

static void put_cell(const Sweep *sweep, FILE *stream, double value)
{
    char text[NUMBER_SIZE];
    fprintf(stream, "%.*s%c", write_number(text, value), text, sweep->separator);
}

static void write_headings(const Sweep *sweep, FILE *stream)
{
    fprintf(stream, "t%c", sweep->separator);
    for (int k = 0; k < sweep->printed.count; k++) {
        const char *name = column_name(&sweep->job->program, sweep->printed.items[k]);
        put_heading(stream, format(sweep->job->arena, "mean(%s)", name), sweep->separator);
        for (int j = 0; j < sweep->quantiles.count; j++)
            put_heading(stream,
                        format(sweep->job->arena, "q%s(%s)",
                               number_text(sweep->job->arena, sweep->quantiles.items[j]), name),
                        sweep->separator);
    }
    fputs("runs\n", stream);
}

void write_summary(const Sweep *sweep, const double *values, FILE *stream)
{
    const long runs = sweep->design->runs, width = sweep->printed.count,
               stride = width * sweep->times.count;
    double *sorted = NEW(sweep->job->arena, double, runs);
    write_headings(sweep, stream);
    for (int time = 0; time < sweep->times.count; time++) {
        long fewest = runs;
        put_cell(sweep, stream, sweep->times.items[time]);
        for (long k = 0; k < width; k++) {
            long count = 0;
            double sum = 0;
            for (long run = 0; run < runs; run++)
                if (!isnan(values[run * stride + time * width + k]))
                    sum += sorted[count++] = values[run * stride + time * width + k];
            reals_sort(sorted, count);
            put_cell(sweep, stream, count ? sum / (double)count : NAN);
            for (int j = 0; j < sweep->quantiles.count; j++)
                put_cell(sweep, stream,
                         count ? quantile(sorted, count, sweep->quantiles.items[j]) : NAN);
            fewest = count < fewest ? count : fewest;
        }
        fprintf(stream, "%ld\n", fewest);
    }
}
