/* The one reader of files with columns of numbers. Columns may be separated by commas, semicolons,
 * tabs, bars or spaces, and decimals may be marked by a point or a comma. Titles, comments, empty
 * rows, empty columns and the row numbers of pandas and R are passed over. Where a file could be
 * read in two ways it is refused, since a wrong guess would give wrong numbers silently. */
#ifndef BASE_CSV_H
#define BASE_CSV_H

#include "base/cells.h"
#include "base/diagnostics.h"

typedef enum CsvForm {
    CSV_NAMED, /* any number of columns, under a row of names, which may be NumPy's comment */
    CSV_PAIRS  /* two columns, which need no names */
} CsvForm;

typedef struct CsvColumn {
    Span heading; /* has no source if a column of CSV_PAIRS has none */
    int position; /* among the cells of a row */
    Reals values; /* one for each row; NaN where the cell is not a number */
} CsvColumn;

/* How a file is laid out. */
typedef struct CsvLayout {
    Span heading_line; /* may have no source for CSV_PAIRS */
    Cells headings;    /* by position, with the empty ones */
    int first_line;    /* counted from 0; the rows are the data lines from here on */
    char separator;
    EmptyCells empty;
    bool is_wrapped; /* each line is one quoted cell that holds the whole row */
} CsvLayout;

typedef struct Csv {
    const Source *source;
    Diagnostics *diagnostics; /* their arena holds everything here */
    CsvLayout layout;
    VECTOR(CsvColumn) columns;
    Ints rows; /* the line of each, counted from 0 */
} Csv;

/* Gives at least one column and one row, or returns false after reporting an error. A cell need not
 * be a number yet, so a file may have columns of text that its reader does not use. */
bool read_csv(Csv *csv, const Source *source, CsvForm form, Diagnostics *diagnostics);

/* The column with this heading, or -1. Case is ignored unless that leaves two. */
int csv_find_column(const Csv *csv, const char *name);

/* The name that a column's heading starts with, as `amount` for "amount (mg)". */
const char *csv_column_word(const Csv *csv, int column);

/* Whether that name is time or t, in any case. */
bool csv_names_time(Span heading);

/* The column called time or t, or else the first. T is more often a temperature. */
int csv_time_column(const Csv *csv);

/* Whether the column holds only labels or remarks, and nothing that starts as a number does. */
bool csv_is_text(const Csv *csv, int column);

/* Whether every cell of the column is a number, or else a gap (see is_gap) if those are allowed.
 * False after reporting the first that is not. */
bool csv_check_numbers(const Csv *csv, int column, bool may_have_gaps);

/* The text of a cell, for a message or for a column of names. */
Span csv_cell(const Csv *csv, int row, int column);

/* csv_layout.c. These return false if the file has no such row. */
bool find_named_layout(Arena *arena, const Source *source, CsvLayout *layout);
bool find_pair_layout(Arena *arena, const Source *source, CsvLayout *layout);

/* The separator that makes the line start with two numbers, or 0. `cells` is scratch space. */
char pair_separator(Arena *arena, Span line, Cells *cells);

#endif
