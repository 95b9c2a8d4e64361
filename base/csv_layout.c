/* Finds where the rows of a data file start, what separates their cells, and which line names them.
 * A line that might be a damaged row is counted among the rows, so that its fault is reported. */
#include "base/csv.h"

#include <ctype.h>
#include <math.h>
#include <string.h>

static bool is_number(Span cell)
{
    return !isnan(number_in(cell));
}

static int count_cells(Cells cells, bool (*test)(Span))
{
    int count = 0;
    for (int k = 0; k < cells.count; k++)
        count += test(cells.items[k]);
    return count;
}

/* Two columns */

char pair_separator(Arena *arena, Span line, Cells *cells)
{
    for (const char *separator = ";\t| ,"; *separator; separator++) {
        split_cells(arena, line, *separator, EMPTY_AS_PADDING, cells);
        if (cells->count >= 2 && is_number(cells->items[0]) && is_number(cells->items[1]))
            return *separator;
    }
    return 0;
}

bool find_pair_layout(Arena *arena, const Source *source, CsvLayout *layout)
{
    *layout = (CsvLayout){.empty = EMPTY_AS_PADDING};
    int index = 0;
    Span line, above = {0};
    Cells cells = {0};
    while ((line = next_data_line(source, &index)).source &&
           !(layout->separator = pair_separator(arena, line, &cells)))
        above = line;
    layout->first_line = index - 1;
    if (!line.source || !above.source)
        return line.source != NULL;

    split_cells(arena, above, layout->separator, EMPTY_AS_PADDING, &cells);
    if (cells.count &&
        (is_number(cells.items[0]) || (cells.count == 2 && is_number(cells.items[1])))) {
        layout->first_line = span_line(above) - 1;
        return true;
    }
    layout->heading_line = above;
    split_cells(arena, above, layout->separator, EMPTY_KEPT, &layout->headings);

    /* Under three headings, a second tab marks a gap, and does not just align the columns. */
    if (cells.count > 2)
        layout->empty = EMPTY_KEPT_INSIDE;
    return true;
}

/* Named columns */

/* Names hold none of these, so the first that a line has outside quotes is its separator. */
static char separator_in(Span line)
{
    for (const char *separator = "\t;|,"; *separator; separator++) {
        bool quoted = false;
        for (const char *c = text_at(line); c < line.source->text + line.end; c++) {
            quoted ^= *c == '"';
            if (*c == *separator && !quoted)
                return *separator;
        }
    }
    return ' ';
}

/* Whether a program that had no number to give could have written the cell. */
static bool stands_for_number(Span cell)
{
    cell = trimmed(cell, "+-");
    return is_gap(cell) || is_infinity(cell);
}

/* A variable may be called Na, so such words rule a heading out only if they fill a line that
 * follows another heading. */
static bool are_names(Cells cells, bool follows_heading)
{
    for (int k = 0; k < cells.count; k++) {
        const Span cell = cells.items[k];
        if (!is_empty(cell) && (is_number(cell) || *text_at(cell) == '#' ||
                                (k == 0 && isdigit((unsigned char)*text_at(cell)))))
            return false;
    }
    return !follows_heading || count_cells(cells, stands_for_number) < cells.count;
}

/* Makes the line the heading if it holds only names. `cells` is scratch space. */
static bool try_heading(Arena *arena, Span line, Cells *cells, CsvLayout *layout)
{
    const Span inside = trimmed(line, " \"");
    const bool is_wrapped = separator_in(line) == ' ' && !span_holds(inside, '"') &&
                            !span_holds(inside, '[') && separator_in(inside) != ' ';
    char separator = separator_in(is_wrapped ? inside : line);
    split_cells(arena, is_wrapped ? inside : line, separator, EMPTY_KEPT, cells);
    if (!are_names(*cells, layout->heading_line.source != NULL))
        return false;

    /* Under a single name, 1,5 could be a decimal or be two values, so it is left to be refused. */
    if (separator == ' ' && cells->count == 1)
        separator = ',';
    const Cells spare = layout->headings;
    *layout = (CsvLayout){.heading_line = line,
                          .headings = *cells,
                          .first_line = span_line(line),
                          .separator = separator,
                          .empty = EMPTY_KEPT,
                          .is_wrapped = is_wrapped};
    *cells = spare;
    return true;
}

/* The heading is the last line of names before the first row. That is the first line with numbers
 * alone; or, if `may_have_text`, the first with a number and as many cells as there are names. */
static bool find_heading(Arena *arena, const Source *source, bool may_have_text, CsvLayout *layout)
{
    Cells cells = {0};
    *layout = (CsvLayout){0};
    int index = 0;
    for (Span line; (line = next_data_line(source, &index)).source;) {
        if (try_heading(arena, line, &cells, layout))
            continue;
        const bool has_heading = layout->heading_line.source != NULL;
        split_cells(arena, layout->is_wrapped ? trimmed(line, " \"") : line,
                    (char)(has_heading ? layout->separator : separator_in(line)), EMPTY_KEPT,
                    &cells);
        const int numbers = count_cells(cells, is_number);
        if (numbers && (may_have_text ? has_heading && cells.count == layout->headings.count
                                      : numbers + count_cells(cells, is_gap) == cells.count))
            return has_heading;
    }
    return false;
}

/* NumPy writes its heading as a comment just above the rows, with whatever separator it was given.
 */
static bool find_commented_heading(Arena *arena, const Source *source, CsvLayout *layout)
{
    int index = 0;
    const Span row = next_data_line(source, &index);
    Cells cells = {0};
    *layout = (CsvLayout){0};
    for (index -= 2; row.source && index >= 0; index--) {
        const char *start = source->text + source->line_starts.items[index];
        const Span line = trimmed(span_between(source, start, strchr(start, '\n')), "# \t");
        if (is_empty(line))
            continue;
        if (!try_heading(arena, line, &cells, layout))
            return false;
        if (layout->headings.count > 1 && !span_holds(row, layout->separator))
            layout->separator = separator_in(row);
        split_cells(arena, row, layout->separator, EMPTY_KEPT, &cells);
        return count_cells(cells, is_number) > 0 && cells.count == layout->headings.count;
    }
    return false;
}

/* If no row is sound, the first line of names serves, so that the fault of a row can be shown. */
static bool take_first_names(Arena *arena, const Source *source, CsvLayout *layout)
{
    int index = 0;
    const Span line = next_data_line(source, &index);
    *layout = (CsvLayout){0};
    return line.source && try_heading(arena, line, &(Cells){0}, layout) &&
           next_data_line(source, &index).source;
}

bool find_named_layout(Arena *arena, const Source *source, CsvLayout *layout)
{
    return find_heading(arena, source, false, layout) ||
           find_heading(arena, source, true, layout) || take_first_names(arena, source, layout) ||
           find_commented_heading(arena, source, layout);
}
