/* Reads a table's data file: XPPAUT's format here, and two columns through csv.h. */
#include "base/samples.h"

#include "base/csv.h"
#include "base/typography.h"

#include <ctype.h>
#include <math.h>
#include <strings.h>

enum {
    MAX_SAMPLES = 2000000 /* standalone C holds them all as text; two messages below quote this */
};

static bool refuse(Diagnostics *diagnostics, Span span, const char *message)
{
    report_error(diagnostics, span, "%s", message);
    return false;
}

/* The first word of a line that has a number and then a remark; otherwise the whole line. `words`
 * is scratch space. */
static Span first_field(Arena *arena, Span line, Cells *words)
{
    line = trimmed(line, " \t");
    split_cells(arena, line, span_holds(line, ' ') ? ' ' : '\t', EMPTY_AS_PADDING, words);
    const bool remark_follows =
        words->count < 2 || isnan(number_in(trimmed(words->items[1], ",;")));
    return words->count && remark_follows && !span_holds(words->items[0], ',') ? words->items[0]
                                                                               : line;
}

/* XPPAUT's format: the count, the two ends and the values, one to a line. */
static bool read_even_samples(Samples *samples, Span head, double count, int index,
                              Diagnostics *diagnostics)
{
    Arena *arena = diagnostics->arena;
    Cells words = {0};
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
        Span line = next_data_line(head.source, &index);
        if (!line.source)
            return refuse(diagnostics, head,
                          "the file has fewer values than this count; after it come the two ends, "
                          "then the values");
        const Span field = first_field(arena, line, &words);
        const double value = number_in(field);
        if (isnan(value) || span_holds(field, ','))
            return refuse(diagnostics, line,
                          "this is not a number; write one to a line, with a decimal point");
        if (i < 0)
            *(i == -2 ? &samples->low : &samples->high) = value;
        else
            PUSH(arena, samples->values, value);
    }
    Span extra = next_data_line(head.source, &index);
    if (extra.source && !isnan(number_in(first_field(arena, extra, &words))))
        report_warning(diagnostics, extra,
                       "the count is %.0f, so the values from here on are not used", count);
    return samples->low < samples->high ||
           refuse(diagnostics, head,
                  "the table's low end, on the next line, must be below its high end");
}

static bool names_time(Span heading)
{
    size_t length = (size_t)name_length(text_at(heading));
    return (length == 1 || length == 4) && strncasecmp(text_at(heading), "time", length) == 0;
}

static bool is_in_order(const Csv *csv)
{
    const Reals places = csv->columns.items[0].values;
    const bool rises = places.items[1] > places.items[0];
    for (int k = 1; k < places.count; k++)
        if (rises ? places.items[k] <= places.items[k - 1] : places.items[k] >= places.items[k - 1])
            return refuse(csv->diagnostics, csv_cell(csv, k, 0),
                          "the first column must be in order, with no value twice; sort the rows, "
                          "and give a jump a short ramp");
    return true;
}

static void warn_of_headings(const Csv *csv)
{
    const CsvColumn *argument = &csv->columns.items[0], *value = &csv->columns.items[1];
    if (!argument->heading.source || names_time(argument->heading))
        return;
    if (names_time(value->heading))
        report_warning(csv->diagnostics, value->heading,
                       "the first column is taken for the table's argument, and this one for its "
                       "value; if the time is the argument, swap the columns");
    else if (argument->position > 0)
        report_warning(
            csv->diagnostics, argument->heading,
            "this column is taken for the table's argument, since the one before it only "
            "counts the rows; remove whichever is not wanted");
}

static bool read_columns(Samples *samples, const Source *source, Diagnostics *diagnostics)
{
    Csv csv;
    if (!read_csv(&csv, source, CSV_PAIRS, diagnostics) || !csv_check_numbers(&csv, 0, false) ||
        !csv_check_numbers(&csv, 1, false))
        return false;
    const int count = csv.rows.count;
    if (count < 2)
        return refuse(diagnostics, (Span){source, 0, 0},
                      "a table needs at least two rows of numbers");
    if (count > MAX_SAMPLES)
        return refuse(diagnostics, csv_cell(&csv, MAX_SAMPLES, 0),
                      "a table has at most 2000000 rows, which is the limit; thin the data");
    warn_of_headings(&csv);
    if (!is_in_order(&csv))
        return false;
    samples->places = csv.columns.items[0].values;
    samples->values = csv.columns.items[1].values;
    if (samples->places.items[0] > samples->places.items[1]) {
        reals_reverse(samples->places);
        reals_reverse(samples->values);
    }
    samples->low = samples->places.items[0];
    samples->high = samples->places.items[count - 1];
    return true;
}

bool read_samples(Samples *samples, const Source *source, Diagnostics *diagnostics)
{
    Arena *arena = diagnostics->arena;
    Cells cells = {0};
    *samples = (Samples){0};
    int index = 0;
    const Span head = next_data_line(source, &index);
    const int after_head = index;
    const Span second = next_data_line(source, &index);
    if (!second.source || isnan(number_in(first_field(arena, second, &cells))) ||
        pair_separator(arena, second, &cells))
        return read_columns(samples, source, diagnostics);
    const double count = number_in(trimmed(first_field(arena, head, &cells), "isIS"));
    return isnan(count) || pair_separator(arena, head, &cells)
               ? read_columns(samples, source, diagnostics)
               : read_even_samples(samples, trimmed(head, " \t"), count, after_head, diagnostics);
}
