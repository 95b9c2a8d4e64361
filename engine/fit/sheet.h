/* A table of data, from a file or from the caller's memory, and what each of its columns is for. */
#ifndef FIT_SHEET_H
#define FIT_SHEET_H

#include "base/csv.h"
#include "engine/fit/names.h"

typedef enum ColumnUse {
    COLUMN_UNUSED,
    COLUMN_TIME,
    COLUMN_MEASURED,
    COLUMN_DEVIATION, /* the standard deviations of measured ones */
    COLUMN_SETTING    /* a parameter or an initial value */
} ColumnUse;

typedef struct SheetColumn {
    const char *heading;
    Span span;
    double *values; /* NaN where a cell is no number */

    /* From headings.c. */
    ColumnUse use;
    bool is_label;     /* it tells experiments apart, whatever else it does */
    ModelName subject; /* what it measures or sets */
    int deviations;    /* the column of those for a measured one, or -1 */
} SheetColumn;

typedef struct Sheet {
    const char *name;
    Diagnostics *diagnostics;
    Csv *csv; /* NULL if it came from memory */
    int rows;
    VECTOR(SheetColumn) columns;
    int time; /* from headings.c */
} Sheet;

/* NULL after a message. */
Sheet *sheet_from_source(const Source *source, Diagnostics *diagnostics);

Sheet *sheet_new(const char *name, int rows, Diagnostics *diagnostics);
void sheet_add_column(Sheet *sheet, const char *heading, const double *values);

/* Whether each cell is a gap or a finite number, or for the time also infinite. False after a
 * message. */
bool sheet_check_numbers(Sheet *sheet, int column);

/* The text of a cell, or NULL for a gap. */
const char *sheet_label(const Sheet *sheet, int row, int column);

Span sheet_row_span(const Sheet *sheet, int row);

/* Reports an error at a cell, or with row -1 at a heading, and returns false. */
bool sheet_refuse(const Sheet *sheet, int row, int column, const char *pattern, ...) PRINTF_LIKE(4);

/* headings.c. Adds the names that the headings might stand for. */
void list_heading_names(const Sheet *sheet, Paths *names);

/* headings.c. Finds the use of each column, once the model has been probed. False after a message.
 */
bool read_headings(Fit *fit, Sheet *sheet);

/* headings.c. Whether any table has a column of this name. */
bool has_group_column(const Fit *fit, const char *name);

/* groups.c. Adds the table's experiments to the fit, and returns that of each row, or -1 for a row
 * with no measurement. NULL after a message. */
const int *read_groups(Fit *fit, const Sheet *sheet);

#endif
