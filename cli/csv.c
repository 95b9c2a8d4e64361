#include "cli/csv.h"

#include "codegen/emit/number.h"

bool csv_open(Arena *arena, Csv *csv, const char *path, char separator, const char *const *headings,
              int columns)
{
    *csv = (Csv){.separator = separator,
                 .columns = columns,
                 .line = NEW(arena, char, (columns + 1) * NUMBER_SIZE)};
    if (!output_open(arena, &csv->file, path))
        return false;
    /* A heading is a name and perhaps primes, so it needs no quoting. */
    fputc('t', csv->file.stream);
    for (int i = 0; i < columns; i++)
        fprintf(csv->file.stream, "%c%s", separator, headings[i]);
    fputc('\n', csv->file.stream);
    return true;
}

bool csv_write_row(Csv *csv, double t, const double *values)
{
    char *end = csv->line + write_number(csv->line, t);
    for (int i = 0; i < csv->columns; i++) {
        *end++ = csv->separator;
        end += write_number(end, values[i]);
    }
    *end++ = '\n';
    size_t length = (size_t)(end - csv->line);
    return fwrite(csv->line, 1, length, csv->file.stream) == length;
}
