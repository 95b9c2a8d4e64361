/* Parsing a table's data file. Columns may be separated by commas, semicolons, tabs, bars or
 * spaces, and decimals may be marked by a point or a comma. The format is inferred from the file.
 * Where it could be read in two ways, the file is refused, since a wrong guess would give wrong
 * numbers silently. */
#include "base/samples.h"

#include "base/typography.h"

#include <ctype.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

enum {
    MAX_NUMBER_LENGTH = 80, /* characters, far more than a double needs */
    MAX_SAMPLES = 2000000   /* each is compiled into the model; two messages below quote this */
};

/* The first two fields of a line, and the count of them all. Empty fields at either end are left
 * out. */
typedef struct Row {
    Span line, fields[2];
    int count;
} Row;

static Span trimmed(Span span, const char *padding)
{
    while (span.start < span.end && strchr(padding, *text_at(span)))
        span.start++;
    while (span.start < span.end && strchr(padding, span.source->text[span.end - 1]))
        span.end--;
    return span;
}

/* A spreadsheet writes #N/A, #DIV/0! or ##### where a number should be. That must be reported, and
 * not skipped as a comment. */
static bool is_error_cell(const char *text)
{
    size_t length = strspn(text, "#"),
           letters = strspn(text + length, "ABCDEFGHIJKLMNOPQRSTUVWXYZ/0!?");
    const char *rest = text + length + letters;
    return (length > 2 || (letters > 1 && text[1] != '0')) && *rest && strchr(",;\t|\"", *rest);
}

static Span line_of(const Source *source, int index)
{
    const char *start = source->text + source->line_starts.items[index];
    const char *end = start + strcspn(start, "#\n");
    if (is_error_cell(end))
        end += strcspn(end, "\n");
    return trimmed(span_between(source, start, end), " \t");
}

static Row split(Span line, char separator)
{
    Row row = {.line = line};
    const char *text = line.source->text;
    bool quoted = false;
    for (int at = line.start, start = at, gap = 0; at <= line.end; at++) {
        quoted ^= text[at] == '"';
        if (at < line.end && (quoted || text[at] != separator))
            continue;
        Span field = trimmed((Span){line.source, start, at}, " \t\"'");
        start = at + 1;
        if (field.start == field.end) {
            gap += row.count && separator != ' ' && separator != '\t';
            continue;
        }
        row.count += gap;
        gap = 0;
        if (row.count < 2)
            row.fields[row.count] = field;
        row.count++;
    }
    return row;
}

/* NaN unless the whole field is a finite decimal number, with a point or a comma. */
static double number_in(Span field)
{
    char text[MAX_NUMBER_LENGTH + 1] = "", *end;
    int length = field.end - field.start;
    if (!length || length > MAX_NUMBER_LENGTH)
        return NAN;
    for (int i = 0; i < length; i++) {
        char c = text_at(field)[i];
        if (!strchr("0123456789+-.,eEdD", c) || (c == ',' && (i == 0 || i == length - 1)))
            return NAN;
        text[i] = (char)(c == ',' ? '.' : isalpha((unsigned char)c) ? 'e' : c);
    }
    double value = strtod(text, &end);
    return *end || !isfinite(value) ? NAN : value;
}

static bool holds(Span field, char wanted)
{
    return memchr(text_at(field), wanted, (size_t)(field.end - field.start)) != NULL;
}

static bool refuse(Diagnostics *diagnostics, Span span, const char *message)
{
    report_error(diagnostics, span, "%s", message);
    return false;
}

/* The first word of a line that has a number and then a remark; otherwise the whole line. */
static Span first_field(Span line)
{
    Row row = split(line, holds(line, ' ') ? ' ' : '\t');
    bool remark_follows = row.count < 2 || isnan(number_in(trimmed(row.fields[1], ",;")));
    return row.count && remark_follows && !holds(row.fields[0], ',') ? row.fields[0] : line;
}

/* The next line that has any text, or a span with no source at the end of the file. */
static Span next_line(const Source *source, int *index)
{
    while (*index < source->line_starts.count) {
        Span line = line_of(source, (*index)++), content = trimmed(line, " \t,;|\"");
        if (content.start < content.end)
            return line;
    }
    return (Span){0};
}

/* XPPAUT's format: the count, the two ends and the values, one to a line. */
static bool read_even_samples(Samples *samples, Span head, double count, int index,
                              Diagnostics *diagnostics)
{
    char style = (char)tolower((unsigned char)*text_at(head));
    if (style == 's')
        return refuse(
            diagnostics, head,
            "spline tables are not supported; remove the 's' to join the values by straight lines");
    if (count < 2 || count > MAX_SAMPLES || count != floor(count))
        return refuse(diagnostics, head,
                      "a table of one column starts with its count, from 2 to 2000000, then its "
                      "two ends; or give two columns");
    samples->steps = style == 'i';
    for (int i = -2; i < count; i++) {
        Span line = next_line(head.source, &index);
        if (!line.source)
            return refuse(diagnostics, head,
                          "the file has fewer values than this count; after it come the two ends, "
                          "then the values");
        double value = number_in(first_field(line));
        if (isnan(value) || holds(first_field(line), ','))
            return refuse(diagnostics, line,
                          "this is not a number; write one to a line, with a decimal point");
        if (i < 0)
            *(i == -2 ? &samples->low : &samples->high) = value;
        else
            PUSH(diagnostics->arena, samples->values, value);
    }
    Span extra = next_line(head.source, &index);
    if (extra.source && !isnan(number_in(first_field(extra))))
        report_warning(diagnostics, extra,
                       "the count is %.0f, so the values from here on are not used", count);
    return samples->low < samples->high ||
           refuse(diagnostics, head,
                  "the table's low end, on the next line, must be below its high end");
}

/* The separator that makes the line a row of numbers, or 0. */
static char separator_of(Span line)
{
    for (const char *separator = ";\t| ,"; *separator; separator++) {
        Row row = split(line, *separator);
        if (row.count >= 2 && !isnan(number_in(row.fields[0])) && !isnan(number_in(row.fields[1])))
            return *separator;
    }
    return 0;
}

/* An example of each way in which the file's numbers mark their decimals. A number such as 1,234 is
 * doubtful, since its comma could also separate thousands. */
typedef struct Marks {
    Span point, comma, doubtful;
} Marks;

static void note_marks(Marks *marks, Span field)
{
    field = trimmed(field, "+-");
    const char *text = text_at(field);
    int whole = (int)strspn(text, "0123456789");
    bool like_thousands = whole <= 3 && *text != '0' && field.end - field.start == whole + 4 &&
                          strspn(text + whole + 1, "0123456789") >= 3;
    if (holds(field, '.'))
        marks->point = field;
    else if (holds(field, ','))
        *(like_thousands ? &marks->doubtful : &marks->comma) = field;
}

static bool check_marks(const Marks *marks, Diagnostics *diagnostics)
{
    if (marks->doubtful.source && !marks->comma.source)
        return refuse(diagnostics, marks->doubtful,
                      "this comma could mark decimals or thousands; write a decimal point, and no "
                      "separator for thousands");
    if (marks->point.source && marks->comma.source)
        return refuse(diagnostics, marks->point,
                      "this number has a point where others have a decimal comma; use one mark, "
                      "and no separator for thousands");
    return true;
}

static bool add_row(Samples *samples, Row row, Marks *marks, Diagnostics *diagnostics)
{
    if (row.count != 2)
        return refuse(
            diagnostics, row.line,
            row.count < 2
                ? "this row has one column, and a table needs two; fill it in or remove the row"
                : "this row has more than two columns; keep the argument and the value, and with "
                  "decimal commas part them by ';'");
    for (int k = 0; k < 2; k++) {
        if (isnan(number_in(row.fields[k])))
            return refuse(diagnostics, row.fields[k],
                          "this is not a number; write it with no unit and no separator for "
                          "thousands, or remove the row");
        note_marks(marks, row.fields[k]);
    }
    const double *places = samples->places.items, place = number_in(row.fields[0]);
    int count = samples->places.count;
    if (count && (place == places[count - 1] ||
                  (count > 1 && (place > places[count - 1]) != (places[1] > places[0]))))
        return refuse(diagnostics, row.fields[0],
                      "the first column must be in order, with no value twice; sort the rows, and "
                      "give a jump a short ramp");
    if (count == MAX_SAMPLES)
        return refuse(diagnostics, row.line,
                      "a table has at most 2000000 rows, which is the limit; thin the data");
    PUSH(diagnostics->arena, samples->places, place);
    PUSH(diagnostics->arena, samples->values, number_in(row.fields[1]));
    return true;
}

static bool names_time(Span heading)
{
    size_t length = (size_t)name_length(text_at(heading));
    return (length == 1 || length == 4) && strncasecmp(text_at(heading), "time", length) == 0;
}

static bool read_columns(Samples *samples, const Source *source, Diagnostics *diagnostics)
{
    int index = 0;
    Span line, heading = {0};
    while ((line = next_line(source, &index)).source && !separator_of(line))
        heading = line;
    if (!line.source)
        return refuse(diagnostics, (Span){source, 0, 0},
                      "this file has no row of two numbers; a table needs a column of arguments "
                      "and one of values");
    char separator = separator_of(line);
    Marks marks = {0};
    /* If the line above holds a number, it is a damaged row and not a heading, so its error is
     * reported. */
    Row above = heading.source ? split(heading, separator) : (Row){0};
    if (above.count && (!isnan(number_in(above.fields[0])) ||
                        (above.count == 2 && !isnan(number_in(above.fields[1])))))
        return add_row(samples, above, &marks, diagnostics);
    if (above.count == 2 && names_time(above.fields[1]) && !names_time(above.fields[0]))
        report_warning(diagnostics, above.fields[1],
                       "the first column is taken for the table's argument, and this one for its "
                       "value; if the time is the argument, swap the columns");
    for (; line.source; line = next_line(source, &index))
        if (!add_row(samples, split(line, separator), &marks, diagnostics))
            return false;
    int count = samples->places.count;
    if (count < 2)
        return refuse(diagnostics, (Span){source, 0, 0},
                      "a table needs at least two rows of numbers");
    if (samples->places.items[0] > samples->places.items[1]) {
        reals_reverse(samples->places);
        reals_reverse(samples->values);
    }
    samples->low = samples->places.items[0];
    samples->high = samples->places.items[count - 1];
    return check_marks(&marks, diagnostics);
}

bool read_samples(Samples *samples, const Source *source, Diagnostics *diagnostics)
{
    *samples = (Samples){0};
    int index = 0;
    Span head = next_line(source, &index);
    int after_head = index;
    Span second = next_line(source, &index);
    if (!second.source || isnan(number_in(first_field(second))) || separator_of(second))
        return read_columns(samples, source, diagnostics);
    double count = number_in(trimmed(first_field(head), "isIS"));
    return isnan(count) || separator_of(head)
               ? read_columns(samples, source, diagnostics)
               : read_even_samples(samples, head, count, after_head, diagnostics);
}
