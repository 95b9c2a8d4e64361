/* Writes a table's heading and rows. Each row is built in one buffer and written at once, since a
 * long run spends much of its time here. */
#include "cli/output/csv.h"

#include "base/number.h"

#include <string.h>

/* An aux heading may be any text. One that starts like a formula gets an apostrophe, since a
 * spreadsheet would otherwise run it. */
void put_heading(FILE *stream, const char *heading, char after)
{
    const char *quote = strpbrk(heading, ",;\"\t") ? "\"" : "";
    fprintf(stream, "%s%s", quote, *heading && strchr("=+-@", *heading) ? "'" : "");
    for (; *heading; heading++) {
        if (*heading == '"')
            fputc('"', stream);
        fputc(*heading, stream);
    }
    fprintf(stream, "%s%c", quote, after);
}

bool csv_open(Arena *arena, CsvWriter *csv, const char *path, const char *const *headings,
              int count)
{
    *csv = (CsvWriter){.separator = path && has_extension(path, ".tsv") ? '\t' : ',',
                       .columns = count - 1,
                       .line = NEW(arena, char, count *NUMBER_SIZE)};
    if (!output_open(arena, &csv->file, path))
        return false;
    for (int i = 0; i < count; i++)
        put_heading(csv->file.stream, headings[i], (char)(i < count - 1 ? csv->separator : '\n'));
    return true;
}

bool csv_write_row(CsvWriter *csv, double t, const double *values)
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
