/* The lines of a data file, the cells of a line, and the number in a cell. csv.h and samples.h
 * build their formats on these. */
#ifndef BASE_CELLS_H
#define BASE_CELLS_H

#include "base/source.h"

typedef VECTOR(Span) Cells;

/* Which empty cells a line keeps. Spaces in a row always count as one separator. */
typedef enum EmptyCells {
    EMPTY_KEPT,
    EMPTY_KEPT_INSIDE, /* those before the first filled cell and after the last are dropped */
    EMPTY_AS_PADDING   /* the same, and tabs in a row count as one too */
} EmptyCells;

static inline bool is_empty(Span span)
{
    return span.start == span.end;
}

Span trimmed(Span span, const char *padding);
bool span_holds(Span span, char wanted);

/* The next line that has any cell filled, without its comment, or a span with no source at the end
 * of the file. `index` counts lines from 0, and is left after the line. */
Span next_data_line(const Source *source, int *index);

/* Replaces `cells` by the line's, without their quotes and the blanks around them. */
void split_cells(Arena *arena, Span line, char separator, EmptyCells empty, Cells *cells);

/* NaN unless the whole cell is a finite number, with a decimal point or a decimal comma. */
double number_in(Span cell);

/* Whether the cell is empty, or is how some program writes a missing value, such as NA or #N/A. */
bool is_gap(Span cell);

/* Whether the cell says inf or infinity, in any case. */
bool is_infinity(Span cell);

#endif
