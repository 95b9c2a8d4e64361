/* Rows kept in memory for a picture, and the axes that suit them. */
#ifndef PICTURES_TRACE_H
#define PICTURES_TRACE_H

#include "cli/pictures/figure.h"

typedef struct Trace {
    Arena *arena;
    const char *const *headings;
    int columns, rows;
    Reals values;
    long offered, stride; /* one row in `stride` is kept, and the last */
    int most_values;
    bool has_poles;
} Trace;

Trace trace_new(Arena *arena, const char *const *headings, int columns);

/* Memory is bounded: when it is full, every other row is dropped. */
void trace_add(Trace *trace, double first, const double *rest);

static inline double trace_at(const Trace *trace, int row, int column)
{
    return trace->values.items[row * trace->columns + column];
}

/* For a logarithmic axis, of the positive values only. */
Extent trace_extent(const Trace *trace, int column, bool is_log);

/* Whether a linear axis would show the column as zero for most of the picture's width. */
bool trace_spans_decades(const Trace *trace, int column, bool time_is_log);

typedef struct TimeAxis {
    Extent extent;
    bool is_log;
} TimeAxis;

TimeAxis trace_time_axis(const Trace *trace, const Arguments *arguments);

/* The rows that show a column as well as all do, on an axis of `slots` pixels: in each, the first,
 * the least, the largest and the last. */
Ints trace_visible_rows(const Trace *trace, int column, TimeAxis time, int slots);

/* Linear between the rows, whose times may rise or fall. */
double trace_value_at(const Trace *trace, int column, double t);

#endif
