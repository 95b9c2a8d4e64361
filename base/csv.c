/* Reads the rows of a data file into columns, once csv_layout.c has found where they are. */
#include "base/csv.h"

#include "base/typography.h"

#include <math.h>
#include <string.h>
#include <strings.h>

enum {
    SHOWN_BYTES = 40 /* of a cell, in a message that has the whole line below it */
};

/* An example of each way in which the file's numbers mark their decimals. The mark in 1,234 or
 * 1.234 is doubtful, since it could also separate thousands. */
typedef struct Marks {
    Span point, comma, doubtful_point, doubtful_comma;
} Marks;

static void note_marks(Marks *marks, Span cell)
{
    const bool has_point = span_holds(cell, '.');
    if (!has_point && !span_holds(cell, ','))
        return;
    cell = trimmed(cell, "+-");
    const char *text = text_at(cell);
    const int whole = (int)strspn(text, "0123456789");
    const bool like_thousands = whole >= 1 && whole <= 3 && *text != '0' &&
                                cell.end - cell.start == whole + 4 &&
                                strspn(text + whole + 1, "0123456789") >= 3;
    Span *example = has_point ? (like_thousands ? &marks->doubtful_point : &marks->point)
                              : (like_thousands ? &marks->doubtful_comma : &marks->comma);
    if (!example->source)
        *example = cell;
}

static bool refuse(const Csv *csv, Span span, const char *message)
{
    report_error(csv->diagnostics, span, "%s", message);
    return false;
}

static bool check_marks(const Csv *csv, const Marks *marks)
{
    if (marks->doubtful_comma.source && (!marks->comma.source || marks->point.source))
        return refuse(csv, marks->doubtful_comma,
                      "this comma is ambiguous, since it could mark decimals or thousands; write a "
                      "decimal point, and no separator for thousands");
    if (marks->doubtful_point.source && marks->comma.source)
        return refuse(csv, marks->doubtful_point,
                      "this number has a point where others have a decimal comma; use one mark, "
                      "and no separator for thousands");
    return true;
}

static void split_row(const Csv *csv, Arena *arena, Span line, Cells *cells)
{
    const CsvLayout *layout = &csv->layout;
    split_cells(arena, layout->is_wrapped ? trimmed(line, " \"") : line, layout->separator,
                layout->empty, cells);
}

/* pandas names the column so when it has read back a file of its own. */
static bool is_unnamed(Span heading)
{
    return is_empty(heading) || strncmp(text_at(heading), "Unnamed: ", strlen("Unnamed: ")) == 0;
}

/* pandas and R write the rows' numbers, from 0 or from 1, in a first column that has no name. */
static bool has_row_numbers(const Csv *csv)
{
    const Cells headings = csv->layout.headings;
    if (!headings.count || !is_unnamed(headings.items[0]))
        return false;
    Cells cells = {0};
    int index = csv->layout.first_line;
    double first = 0;
    Span line;
    for (int row = 0; (line = next_data_line(csv->source, &index)).source; row++) {
        split_row(csv, csv->diagnostics->arena, line, &cells);
        const double number = cells.count ? number_in(cells.items[0]) : NAN;
        first = row == 0 && number == 1 ? 1 : first;
        if (number != first + row)
            return false;
    }
    return true;
}

static bool name_columns(Csv *csv)
{
    Arena *arena = csv->diagnostics->arena;
    Table seen = {0};
    for (int k = 0; k < csv->layout.headings.count; k++) {
        const Span heading = csv->layout.headings.items[k];
        if (is_unnamed(heading))
            continue;
        const char *name = span_text(arena, heading);
        if (table_get(&seen, name) >= 0)
            return refuse(csv, heading, "this column is named twice; rename or remove one");
        table_set(arena, &seen, name, k);
        PUSH(arena, csv->columns, (CsvColumn){.heading = heading, .position = k});
    }
    return csv->columns.count > 0 ||
           refuse(csv, csv->layout.heading_line, "no column has a name; give each one");
}

/* Two columns under a heading such as ",u" are the pair itself, even if the first counts the rows.
 */
static void place_pair(Csv *csv)
{
    Arena *arena = csv->diagnostics->arena;
    Cells named = {0}, first_row = {0};
    for (int k = 0; k < csv->layout.headings.count; k++)
        if (!is_unnamed(csv->layout.headings.items[k]))
            PUSH(arena, named, csv->layout.headings.items[k]);
    split_row(csv, arena, next_data_line(csv->source, &(int){csv->layout.first_line}), &first_row);
    const bool is_numbered = named.count == 2 && first_row.count == 3 && has_row_numbers(csv);
    for (int k = 0; k < 2; k++)
        PUSH(arena, csv->columns,
             (CsvColumn){.heading = named.count >= 2 ? named.items[k] : (Span){0},
                         .position = is_numbered + k});
}

/* Text that cannot be a number with a unit or a slip in it. It may be empty. */
static bool is_remark(Span cell)
{
    return is_empty(cell) || !strchr("0123456789+-.,#", *text_at(cell));
}

static bool fits_pair(const Csv *csv, Span line, Cells cells)
{
    /* Remarks may follow, under headings of their own. */
    while (cells.count > csv->columns.items[1].position + 1 &&
           cells.count <= csv->layout.headings.count &&
           !is_unnamed(csv->layout.headings.items[cells.count - 1]) &&
           is_remark(cells.items[cells.count - 1]))
        cells.count--;
    const int count = cells.count - csv->columns.items[0].position;
    return count == 2 ||
           refuse(csv, trimmed(line, " \t"),
                  count < 2
                      ? "this row has one column, and a table needs two; fill it in or remove "
                        "the row"
                      : "this row has more than two columns; choose one, as in 'table f NAME in "
                        "FILE', "
                        "and with decimal commas separate them by ';'");
}

static bool fits_names(const Csv *csv, Span line, Cells cells, bool is_numbered)
{
    const Cells headings = csv->layout.headings;
    for (int k = is_numbered; k < cells.count; k++) {
        if (is_empty(cells.items[k]) || (k < headings.count && !is_unnamed(headings.items[k])))
            continue;
        report_error(csv->diagnostics, cells.items[k],
                     k < headings.count
                         ? "this value is in column %d, which has no name; name the column or "
                           "remove it (in pandas, with index=False)"
                         : "this row has too many values, since column %d has no name; name it, or "
                           "if a comma is part of a number, write a decimal point and no separator "
                           "for thousands",
                     k + 1);
        return false;
    }
    if (cells.count > csv->columns.items[csv->columns.count - 1].position)
        return true;
    report_error(
        csv->diagnostics, trimmed(line, " \t"),
        "this row has too few values, since line %d names %d; fill it in or remove the row",
        span_line(csv->layout.heading_line), csv->columns.count);
    return false;
}

static bool read_rows(Csv *csv, CsvForm form)
{
    Arena *arena = csv->diagnostics->arena;
    const bool is_numbered = form == CSV_NAMED && has_row_numbers(csv);
    Cells cells = {0};
    Marks marks = {0};
    int index = csv->layout.first_line;
    for (Span line; (line = next_data_line(csv->source, &index)).source;) {
        split_row(csv, arena, line, &cells);
        if (form == CSV_PAIRS ? !fits_pair(csv, line, cells)
                              : !fits_names(csv, line, cells, is_numbered))
            return false;
        PUSH(arena, csv->rows, index - 1);
        for (int k = 0; k < csv->columns.count; k++) {
            const Span cell = cells.items[csv->columns.items[k].position];
            const double value = number_in(cell);
            PUSH(arena, csv->columns.items[k].values, value);
            if (!isnan(value))
                note_marks(&marks, cell);
        }
    }
    return check_marks(csv, &marks);
}

bool read_csv(Csv *csv, const Source *source, CsvForm form, Diagnostics *diagnostics)
{
    *csv = (Csv){.source = source, .diagnostics = diagnostics};
    if (form == CSV_NAMED) {
        if (!find_named_layout(diagnostics->arena, source, &csv->layout))
            return refuse(
                csv, (Span){source, 0, 0},
                "this file needs a row of names, and under it rows with a number for each "
                "name");
        return name_columns(csv) && read_rows(csv, form);
    }
    if (!find_pair_layout(diagnostics->arena, source, &csv->layout))
        return refuse(csv, (Span){source, 0, 0},
                      "this file has no row of two numbers; a table needs a column of arguments "
                      "and one of values");
    place_pair(csv);
    return read_rows(csv, form);
}

int csv_find_column(const Csv *csv, const char *name)
{
    const size_t length = strlen(name);
    int found = -1, matches = 0;
    for (int k = 0; k < csv->columns.count; k++) {
        const Span heading = csv->columns.items[k].heading;
        if (!heading.source || (size_t)(heading.end - heading.start) != length ||
            strncasecmp(text_at(heading), name, length) != 0)
            continue;
        if (strncmp(text_at(heading), name, length) == 0)
            return k;
        found = k;
        matches++;
    }
    return matches == 1 ? found : -1;
}

const char *csv_column_word(const Csv *csv, int column)
{
    const Span heading = csv->columns.items[column].heading;
    const int length = name_length(text_at(heading)), whole = heading.end - heading.start;
    return arena_string(csv->diagnostics->arena, text_at(heading),
                        (size_t)(length < whole ? length : whole));
}

bool csv_names_time(Span heading)
{
    size_t length = (size_t)name_length(text_at(heading));
    return (length == 1 || length == 4) && strncasecmp(text_at(heading), "time", length) == 0;
}

int csv_time_column(const Csv *csv)
{
    for (int c = 0; c < csv->columns.count; c++)
        if (csv_names_time(csv->columns.items[c].heading) &&
            strcmp(csv_column_word(csv, c), "T") != 0)
            return c;
    return 0;
}

Span csv_cell(const Csv *csv, int row, int column)
{
    Arena scratch = {0};
    Cells cells = {0};
    split_row(csv, &scratch, next_data_line(csv->source, &(int){csv->rows.items[row]}), &cells);
    const Span cell = cells.items[csv->columns.items[column].position];
    arena_free(&scratch);
    return cell;
}

bool csv_is_text(const Csv *csv, int column)
{
    for (int row = 0; row < csv->rows.count; row++)
        if (!isnan(csv->columns.items[column].values.items[row]))
            return false;
    Cells cells = {0};
    for (int row = 0; row < csv->rows.count; row++) {
        split_row(csv, csv->diagnostics->arena,
                  next_data_line(csv->source, &(int){csv->rows.items[row]}), &cells);
        if (!is_remark(cells.items[csv->columns.items[column].position]))
            return false;
    }
    return true;
}

bool csv_check_numbers(const Csv *csv, int column, bool may_have_gaps)
{
    Arena *arena = csv->diagnostics->arena;
    const CsvColumn *checked = &csv->columns.items[column];
    for (int row = 0; row < csv->rows.count; row++) {
        if (!isnan(checked->values.items[row]))
            continue;
        const Span cell = csv_cell(csv, row, column);
        if (may_have_gaps && is_gap(cell))
            continue;
        const char *subject = checked->heading.source ? format(arena, "the value of %s",
                                                               span_text(arena, checked->heading))
                                                      : "this value";
        if (is_empty(cell))
            report_error(csv->diagnostics, cell, "%s is missing; fill it in or remove the row",
                         subject);
        else
            report_error(csv->diagnostics, cell,
                         "%s, '%.*s', is not a number; write it with no unit and no separator for "
                         "thousands, or remove the row",
                         subject, SHOWN_BYTES, span_text(arena, cell));
        return false;
    }
    return true;
}
