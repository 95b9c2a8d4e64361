#include "cli/pictures/trace.h"

#include <math.h>
#include <string.h>

enum {
    MOST_VALUES = 500000,
    LEAST_ROWS = 200
};

Trace trace_new(Arena *arena, const char *const *headings, int columns)
{
    return (Trace){.arena = arena, .headings = headings, .columns = columns, .stride = 1};
}

static void halve(Trace *trace)
{
    double *values = trace->values.items;
    for (int row = 2; row < trace->rows; row += 2)
        memcpy(values + row / 2 * trace->columns, values + row * trace->columns,
               (size_t)trace->columns * sizeof *values);
    trace->rows = (trace->rows + 1) / 2;
    trace->stride *= 2;
}

void trace_add(Trace *trace, double first, const double *rest)
{
    if (trace->rows && (trace->offered - 1) % trace->stride != 0)
        trace->rows--; /* it was kept only for being the last */
    if (trace->rows >= LEAST_ROWS && trace->rows * trace->columns > MOST_VALUES)
        halve(trace);
    trace->values.count = trace->rows * trace->columns;
    for (int i = 0; i < trace->columns; i++)
        PUSH(trace->arena, trace->values, i ? rest[i - 1] : first);
    trace->rows++;
    trace->offered++;
}

Extent trace_extent(const Trace *trace, int column, bool is_log)
{
    Extent extent = {0};
    for (int row = 0; row < trace->rows; row++)
        if (!is_log || trace_at(trace, row, column) > 0)
            extent_add(&extent, trace_at(trace, row, column));
    return extent;
}

double trace_layer_start(const Trace *trace, int column)
{
    Extent times = trace_extent(trace, 0, false), values = trace_extent(trace, column, false);
    double range = values.high - values.low, travel = 0, early = 0, start = INFINITY;
    for (int row = 1; row < trace->rows; row++) {
        double t = trace_at(trace, row, 0), before = trace_at(trace, row - 1, 0);
        travel += fabs(trace_at(trace, row, column) - trace_at(trace, row - 1, column));
        early = t <= 5e-3 * times.high ? travel : early;
        if (travel > 0.01 * range && isinf(start))
            start = before > 0 ? before : t;
    }
    bool is_layer = times.low >= 0 && range > 0 && early > 0.4 * range && travel < 4 * range;
    return is_layer && start > 0 ? pow(10, floor(log10(start))) : INFINITY;
}

bool trace_spans_decades(const Trace *trace, int column, bool time_is_log)
{
    double high = trace_extent(trace, column, false).high, width = 0, hidden = 0;
    for (int row = 1; row < trace->rows; row++) {
        double t = trace_at(trace, row, 0), before = trace_at(trace, row - 1, 0);
        double step = !time_is_log ? fabs(t - before) : before > 0 ? log(t / before) : 0;
        if (trace_at(trace, row, column) <= 0)
            return false;
        width += step;
        hidden += trace_at(trace, row, column) < 1e-3 * high ? step : 0;
    }
    return hidden > 0.6 * width;
}
