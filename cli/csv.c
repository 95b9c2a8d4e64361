#include "cli/csv.h"

#include "cli/arguments.h"
#include "codegen/emit/number.h"

bool csv_open(Arena *arena, Csv *csv, const char *path, const char *const *headings, int count)
{
    *csv = (Csv){.separator = path && has_extension(path, ".tsv") ? '\t' : ',',
                 .columns = count - 1,
                 .line = NEW(arena, char, count *NUMBER_SIZE)};
    if (!output_open(arena, &csv->file, path))
        return false;
    /* A heading is a name and perhaps primes, so it needs no quoting. */
    for (int i = 0; i < count; i++)
        fprintf(csv->file.stream, "%s%c", headings[i], i < count - 1 ? csv->separator : '\n');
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
