/* Gives tables from files and from memory one form. A fault in a file is shown on its line, and one
 * in memory by the table's name and the number of the row. */
#include "engine/fit/sheet.h"

#include "base/number.h"

#include <string.h>
#include <strings.h>

Sheet *sheet_new(const char *name, int rows, Diagnostics *diagnostics)
{
    Sheet *sheet = NEW(diagnostics->arena, Sheet, 1);
    *sheet = (Sheet){.name = name, .diagnostics = diagnostics, .rows = rows};
    return sheet;
}

void sheet_add_column(Sheet *sheet, const char *heading, const double *values)
{
    Arena *arena = sheet->diagnostics->arena;
    double *copy =
        memcpy(NEW(arena, double, sheet->rows), values, (size_t)sheet->rows * sizeof *values);
    PUSH(arena, sheet->columns, (SheetColumn){.heading = heading, .values = copy});
}

Sheet *sheet_from_source(const Source *source, Diagnostics *diagnostics)
{
    Arena *arena = diagnostics->arena;
    Csv *csv = NEW(arena, Csv, 1);
    if (!read_csv(csv, source, CSV_NAMED, diagnostics))
        return NULL;
    Sheet *sheet = sheet_new(source->name, csv->rows.count, diagnostics);
    sheet->csv = csv;
    for (int c = 0; c < csv->columns.count; c++) {
        const CsvColumn column = csv->columns.items[c];
        PUSH(arena, sheet->columns,
             (SheetColumn){span_text(arena, column.heading), column.heading, column.values.items,
                           .use = COLUMN_UNUSED});
    }
    return sheet;
}

bool sheet_check_numbers(Sheet *sheet, int column)
{
    double *values = sheet->columns.items[column].values;
    for (int row = 0; row < sheet->rows; row++) {
        if (column == sheet->time && isnan(values[row]) && sheet->csv &&
            is_infinity(csv_cell(sheet->csv, row, column)))
            values[row] = INFINITY;
        if (isinf(values[row]) && column != sheet->time)
            return sheet_refuse(sheet, row, column, "the value of %s is infinite; make it a gap",
                                sheet->columns.items[column].heading);
    }
    return !sheet->csv || csv_check_numbers(sheet->csv, column, true);
}

const char *sheet_label(const Sheet *sheet, int row, int column)
{
    Arena *arena = sheet->diagnostics->arena;
    const double value = sheet->columns.items[column].values[row];
    if (!sheet->csv)
        return isnan(value) ? NULL : number_text(arena, value);
    const Span cell = csv_cell(sheet->csv, row, column);
    return is_gap(cell) ? NULL : span_text(arena, cell);
}

Span sheet_row_span(const Sheet *sheet, int row)
{
    return sheet->csv ? next_data_line(sheet->csv->source, &(int){sheet->csv->rows.items[row]})
                      : (Span){0};
}

bool sheet_refuse(const Sheet *sheet, int row, int column, const char *pattern, ...)
{
    Diagnostics *diagnostics = sheet->diagnostics;
    Text text = text_new(diagnostics->arena);
    if (!sheet->csv && row >= 0)
        text_printf(&text, "in row %d, ", row + 1);
    va_list arguments;
    va_start(arguments, pattern);
    text_vprintf(&text, pattern, arguments);
    va_end(arguments);
    diagnostics->file = sheet->name;
    report_error(diagnostics,
                 row >= 0 && sheet->csv ? csv_cell(sheet->csv, row, column)
                                        : sheet->columns.items[column].span,
                 "%s", text.data);
    return false;
}
