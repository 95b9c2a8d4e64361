/* A trace is the rows of a run, kept in bounded memory until the picture is drawn, since the axes
 * that suit them are known only at the end. */
#ifndef PICTURES_TRACE_H
#define PICTURES_TRACE_H

#include "cli/pictures/figure.h"

typedef struct Trace {
    Arena *arena;
    const char *const *headings;
    int columns, rows;
    Reals values;
    long offered, stride; /* of the rows offered, one in `stride` is kept, and also the last */
    int most_values;      /* beyond this many, the stride doubles */
    bool has_poles;
} Trace;

Trace trace_new(Arena *arena, const char *const *headings, int columns);

/* Memory is bounded: when it is full, every other row is dropped. */
void trace_add(Trace *trace, double first, const double *rest);

static inline double trace_at(const Trace *trace, int row, int column)
{
    return trace->values.items[row * trace->columns + column];
}

/* For a logarithmic axis, only the positive values count. */
Extent trace_extent(const Trace *trace, int column, bool is_log);

/* The extent for a logarithmic axis that the picture has chosen. It ends at the least value that a
 * run with the lettering's tolerances resolves. */
Extent trace_resolved_extent(const Trace *trace, int column, const Lettering *lettering);

/* Drops the rows outside the range of times that the user wants, but for one on each side. */
void trace_crop(Trace *trace, AxisWish times);

/* Whether a linear axis would show the column as zero for most of the picture's width. */
bool trace_spans_decades(const Trace *trace, int column, bool time_is_log);

typedef struct TimeAxis {
    Extent extent;
    bool is_log;
} TimeAxis;

/* The axis is logarithmic if --log says so, or else if there is an initial layer or the times of
 * --at go by decades. */
TimeAxis trace_time_axis(const Trace *trace, const Arguments *arguments);

/* Chooses the rows that draw the same curve as all rows do, on an axis that is `slots` pixels wide.
 * Within each pixel they are the first, the last, the least and the largest. */
Ints trace_visible_rows(const Trace *trace, int column, TimeAxis time, int slots);

/* Interpolates linearly between the rows, whose times may rise or fall. */
double trace_value_at(const Trace *trace, int column, double t);

#endif
