/* Keeps the rows of a picture, and judges from them whether an axis should be logarithmic. A stiff
 * solution often does its moving in a sliver of a linear axis. */
#include "cli/pictures/trace.h"

#include <math.h>
#include <string.h>

enum {
    MOST_VALUES = 4000000, /* 32 MB */
    LEAST_ROWS = 200,      /* however wide the rows are; fewer would make a coarse picture */
    /* Initial layers are looked for only in so many columns. Among more, which are the cells of a
     * grid, some cell always has one. */
    MOST_WITH_LAYERS = 50
};

/* A column has an initial layer if it travels LAYER_TRAVEL of its range within the first
 * LAYER_WIDTH of the run, which is a few pixels. If it travels OSCILLATION_TRAVEL times its range
 * in all, it oscillates, and a logarithmic axis would crowd the later cycles. The axis starts where
 * the column has moved by VISIBLE_TRAVEL of its range. These are choices by eye. */
static const double LAYER_WIDTH = 5e-3, LAYER_TRAVEL = 0.4, OSCILLATION_TRAVEL = 4,
                    VISIBLE_TRAVEL = 0.01;

/* On a linear axis, a value below INVISIBLE times the largest is within a pixel of zero. The axis
 * is logarithmic if the curve would lie there for more than MOSTLY_HIDDEN of the width. */
static const double INVISIBLE = 1e-3, MOSTLY_HIDDEN = 0.6;

Trace trace_new(Arena *arena, const char *const *headings, int columns)
{
    return (Trace){.arena = arena,
                   .headings = headings,
                   .columns = columns,
                   .stride = 1,
                   .most_values = MOST_VALUES};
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
    if (trace->rows >= LEAST_ROWS && trace->rows * trace->columns > trace->most_values)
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

/* A run holds each value to atol, or to rtol of its peak if that is less. A value that is seeded
 * and grows is measured by its peak so far. */
Extent trace_resolved_extent(const Trace *trace, int column, const Lettering *lettering)
{
    Extent all = trace_extent(trace, column, true), resolved = {0};
    if (lettering->log_axes || !all.known)
        return all;
    double peak = trace_at(trace, 0, column) > 0 ? 0 : all.high;
    for (int row = 0; row < trace->rows; row++) {
        const double value = trace_at(trace, row, column);
        peak = fmax(peak, value);
        if (value > 0)
            extent_add(&resolved, fmax(value, fmin(lettering->atol, lettering->rtol * peak)));
    }
    return resolved;
}

/* -1 if the row lies before the range, 1 if after it, and else 0. */
static int side_of(const Trace *trace, int row, AxisWish times)
{
    const double t = trace_at(trace, row, 0);
    return (times.has_high && t > times.high) - (times.has_low && t < times.low);
}

void trace_crop(Trace *trace, AxisWish times)
{
    int first = 0, last = trace->rows - 1;
    while (first < last && side_of(trace, first, times) &&
           side_of(trace, first + 1, times) == side_of(trace, first, times))
        first++;
    while (first < last && side_of(trace, last, times) &&
           side_of(trace, last - 1, times) == side_of(trace, last, times))
        last--;
    if (first)
        trace->values.items += (size_t)first * (size_t)trace->columns;
    trace->rows = last - first + 1;
}

/* If the column does most of its moving in the first instants, the time at which a logarithmic
 * axis should start; otherwise infinity. */
static double layer_start(const Trace *trace, int column)
{
    Extent times = trace_extent(trace, 0, false), values = trace_extent(trace, column, false);
    double range = values.high - values.low, travel = 0, early = 0, start = INFINITY;
    for (int row = 1; row < trace->rows; row++) {
        double t = trace_at(trace, row, 0), before = trace_at(trace, row - 1, 0);
        travel += fabs(trace_at(trace, row, column) - trace_at(trace, row - 1, column));
        early = t <= LAYER_WIDTH * times.high ? travel : early;
        if (travel > VISIBLE_TRAVEL * range && isinf(start))
            start = before > 0 ? before : t;
    }
    bool is_layer = times.low >= 0 && range > 0 && early > LAYER_TRAVEL * range &&
                    travel < OSCILLATION_TRAVEL * range;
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
        hidden += trace_at(trace, row, column) < INVISIBLE * high ? step : 0;
    }
    return hidden > MOSTLY_HIDDEN * width;
}

TimeAxis trace_time_axis(const Trace *trace, const Arguments *arguments)
{
    double start = INFINITY;
    for (int column = 1; column < trace->columns && trace->columns <= MOST_WITH_LAYERS; column++)
        start = fmin(start, layer_start(trace, column));
    Extent positive = trace_extent(trace, 0, true);
    bool is_log = positive.known &&
                  use_log_axis(arguments, 'x', isfinite(start) || goes_by_decades(arguments->at));
    if (isfinite(start) && !arguments->at.count)
        positive.low = fmax(positive.low, start);
    const AxisWish wish = arguments->lettering->x;
    is_log &= !(wish.has_low && wish.low <= 0) && !(wish.has_high && wish.high <= 0);
    return (TimeAxis){extent_wished(is_log ? positive : trace_extent(trace, 0, false), wish),
                      is_log};
}

static double slot_of(TimeAxis time, int slots, double t)
{
    const Extent e = time.extent;
    return floor(slots * (time.is_log ? log(t / e.low) / log(e.high / e.low)
                                      : (t - e.low) / (e.high - e.low)));
}

Ints trace_visible_rows(const Trace *trace, int column, TimeAxis time, int slots)
{
    Ints visible = {0};
    for (int first = 0, end; first < trace->rows; first = end) {
        const double slot = slot_of(time, slots, trace_at(trace, first, 0));
        int chosen[4] = {first, first, first, first};
        for (end = first + 1;
             end < trace->rows && slot_of(time, slots, trace_at(trace, end, 0)) == slot; end++) {
            double value = trace_at(trace, end, column);
            chosen[1] = value < trace_at(trace, chosen[1], column) ? end : chosen[1];
            chosen[2] = value > trace_at(trace, chosen[2], column) ? end : chosen[2];
            chosen[3] = end;
        }
        ints_sort(chosen, COUNT_OF(chosen));
        for (int k = 0; k < COUNT_OF(chosen); k++)
            if (!k || chosen[k] != chosen[k - 1])
                PUSH(trace->arena, visible, chosen[k]);
    }
    return visible;
}

double trace_value_at(const Trace *trace, int column, double t)
{
    int low = 0, high = trace->rows - 1;
    bool rising = trace_at(trace, high, 0) > trace_at(trace, low, 0);
    while (high - low > 1) {
        int middle = (low + high) / 2;
        *((trace_at(trace, middle, 0) < t) == rising ? &low : &high) = middle;
    }
    double width = trace_at(trace, high, 0) - trace_at(trace, low, 0);
    double share = width != 0 ? (t - trace_at(trace, low, 0)) / width : 0;
    return (1 - share) * trace_at(trace, low, column) + share * trace_at(trace, high, column);
}
