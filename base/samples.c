/* Reads a table's data file: XPPAUT's format here, and columns through csv.h. */
#include "base/samples.h"

#include "base/csv.h"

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
        return refuse(diagnostics, head,
                      "XPPAUT's spline tables are not supported; remove the 's', and for a curve "
                      "write 'table f smooth FILE'");
    if (count < 2 || count > MAX_SAMPLES || count != floor(count))
        return refuse(diagnostics, head,
                      "a table of one column starts with its count, from 2 to 2000000, then its "
                      "two ends; or give two columns");
    samples->joining = style == 'i' ? JOIN_STEPS : JOIN_LINES;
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

static bool is_in_order(const Csv *csv, int column)
{
    const Reals places = csv->columns.items[column].values;
    const double *x = places.items, rise = x[places.count - 1] - x[0];
    for (int k = 1; k < places.count; k++) {
        if (rise < 0 ? x[k] > x[k - 1] : x[k] < x[k - 1])
            return refuse(csv->diagnostics, csv_cell(csv, k, column),
                          "the table's argument must be in order; sort the rows");
        if (k > 1 && x[k] == x[k - 2])
            return refuse(
                csv->diagnostics, csv_cell(csv, k, column),
                "this argument comes a third time; twice makes a jump, so remove the row between");
    }
    return rise != 0 || refuse(csv->diagnostics, csv_cell(csv, 1, column),
                               "a table needs two different arguments; add a row");
}

static void warn_of_headings(const Csv *csv)
{
    const CsvColumn *argument = &csv->columns.items[0], *value = &csv->columns.items[1];
    if (!argument->heading.source || csv_names_time(argument->heading))
        return;
    if (csv_names_time(value->heading))
        report_warning(csv->diagnostics, value->heading,
                       "the first column is taken for the table's argument, and this one for its "
                       "value; if the time is the argument, swap the columns");
    else if (argument->position > 0)
        report_warning(
            csv->diagnostics, argument->heading,
            "this column is taken for the table's argument, since the one before it only "
            "counts the rows; remove whichever is not wanted");
}

static bool take_columns(Samples *samples, const Csv *csv, int argument, int value)
{
    if (!csv_check_numbers(csv, argument, false) || !csv_check_numbers(csv, value, false))
        return false;
    const int count = csv->rows.count;
    if (count < 2)
        return refuse(csv->diagnostics, (Span){csv->source, 0, 0},
                      "a table needs at least two rows of numbers");
    if (count > MAX_SAMPLES)
        return refuse(csv->diagnostics, csv_cell(csv, MAX_SAMPLES, 0),
                      "a table has at most 2000000 rows, which is the limit; thin the data");
    if (!is_in_order(csv, argument))
        return false;
    samples->places = csv->columns.items[argument].values;
    samples->values = csv->columns.items[value].values;
    if (samples->places.items[0] > samples->places.items[count - 1]) {
        reals_reverse(samples->places);
        reals_reverse(samples->values);
    }
    samples->low = samples->places.items[0];
    samples->high = samples->places.items[count - 1];
    return true;
}

static bool read_columns(Samples *samples, const Source *source, Diagnostics *diagnostics)
{
    Csv csv;
    if (!read_csv(&csv, source, CSV_PAIRS, diagnostics))
        return false;
    warn_of_headings(&csv);
    return take_columns(samples, &csv, 0, 1);
}

/* The column with this heading, or the only one whose heading starts with this name. -1 after an
 * error. */
static int chosen_column(const Csv *csv, Span choice)
{
    Arena *arena = csv->diagnostics->arena;
    const char *name = span_text(arena, choice);
    int found = csv_find_column(csv, name), matches = found >= 0;
    Text all = text_new(arena);
    for (int c = 0, is_whole = matches; c < csv->columns.count && !is_whole; c++) {
        text_printf(&all, "%s%s", c ? ", " : "", span_text(arena, csv->columns.items[c].heading));
        if (!strcasecmp(csv_column_word(csv, c), name)) {
            found = c;
            matches++;
        }
    }
    if (matches == 1)
        return found;
    report_error(csv->diagnostics, choice,
                 "%s has %s column '%s'; write one of these, in quotes if it has blanks: %.300s",
                 csv->source->name, matches ? "more than one" : "no", name, all.data);
    return -1;
}

static bool read_chosen_columns(Samples *samples, const Source *source, ColumnChoice choice,
                                Diagnostics *diagnostics)
{
    Csv csv;
    if (!read_csv(&csv, source, CSV_NAMED, diagnostics))
        return false;
    const int value = chosen_column(&csv, choice.value),
              argument = choice.argument.source ? chosen_column(&csv, choice.argument)
                                                : csv_time_column(&csv);
    if (value >= 0 && value == argument)
        return refuse(diagnostics, choice.value,
                      "this column would be the table's argument too; name that, as in 'table f "
                      "VALUE against ARGUMENT in FILE'");
    return value >= 0 && argument >= 0 && take_columns(samples, &csv, argument, value);
}

bool read_samples(Samples *samples, const Source *source, ColumnChoice choice,
                  Diagnostics *diagnostics)
{
    Arena *arena = diagnostics->arena;
    Cells cells = {0};
    *samples = (Samples){0};
    if (choice.value.source)
        return read_chosen_columns(samples, source, choice, diagnostics);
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
