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

/* If the column does most of its moving in the first instants, the time at which a logarithmic
 * axis should start; otherwise infinity. Column 0 is the time. */
double trace_layer_start(const Trace *trace, int column);

/* Whether a linear axis would show the column as zero for most of the picture's width. */
bool trace_spans_decades(const Trace *trace, int column, bool time_is_log);

#endif
