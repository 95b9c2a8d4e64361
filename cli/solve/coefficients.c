/* --coefficients FILE: the wavelet coefficients, as a table or as a picture. */
#include "engine/analysis/coefficients.h"
#include "cli/output/csv.h"
#include "cli/pictures/plots.h"
#include "cli/solve/solve.h"

#include <string.h>

/* The table's columns before the coefficients. A picture's rows have the time and the level. */
static const char *const leading_headings[] = {"phase", "start", "end", "level", "position"};

enum {
    LEADING_IN_TABLE = COUNT_OF(leading_headings),
    LEADING_IN_PICTURE = 2
};

typedef struct Writer {
    CsvWriter table;
    Trace trace;
    double *row; /* all but its first number */
    size_t size; /* of one wavelet's coefficients, in bytes */
} Writer;

static bool write_row(void *context, const Wavelet *wavelet)
{
    Writer *writer = context;
    const double leading[LEADING_IN_TABLE - 1] = {wavelet->phase_start, wavelet->phase_end,
                                                  (double)wavelet->level,
                                                  (double)wavelet->position};
    memcpy(writer->row, leading, sizeof leading);
    memcpy(writer->row + COUNT_OF(leading), wavelet->coefficients, writer->size);
    return csv_write_row(&writer->table, (double)wavelet->phase, writer->row);
}

static bool add_point(void *context, const Wavelet *wavelet)
{
    Writer *writer = context;
    writer->row[0] = (double)wavelet->level;
    memcpy(writer->row + 1, wavelet->coefficients, writer->size);
    trace_add(&writer->trace, wavelet->middle, writer->row);
    return true;
}

int write_coefficients(const Invocation *invocation, const char *path)
{
    Arena *arena = invocation->arena;
    const WaveletExpansion expansion = wavelet_expansion(invocation->model);
    const int count = expansion.entries.count;
    const char **headings = NEW(arena, const char *, LEADING_IN_TABLE + count);
    memcpy(headings, leading_headings, sizeof leading_headings);
    memcpy(headings + LEADING_IN_TABLE, expansion.names, (size_t)count * sizeof *headings);
    Writer writer = {.row = NEW(arena, double, LEADING_IN_TABLE + count),
                     .size = (size_t)count * sizeof(double)};
    if (is_picture(path)) {
        writer.trace = trace_new(arena, headings + LEADING_IN_TABLE - LEADING_IN_PICTURE,
                                 LEADING_IN_PICTURE + count);
        return list_wavelets(invocation->model, expansion, add_point, &writer)
                   ? plot_coefficients(&writer.trace, stiffc_time_name(invocation->model), path)
                   : EXIT_BAD_MODEL;
    }
    OutputFile *file = &writer.table.file;
    bool written = csv_open(arena, &writer.table, path, headings, LEADING_IN_TABLE + count) &&
                   list_wavelets(invocation->model, expansion, write_row, &writer) &&
                   output_close(file) && output_commit(file);
    output_discard(file);
    return written ? EXIT_DONE : EXIT_BAD_MODEL;
}
