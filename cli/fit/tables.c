/* Writes the tables of `stiffc fit`. Their cells are names as well as numbers, so each is written
 * by itself. */
#include "base/number.h"
#include "cli/fit/fit.h"
#include "cli/output/csv.h"

#include <math.h>
#include <string.h>

typedef struct Writer {
    FILE *stream;
    char separator;
} Writer;

static void put_text(Writer writer, const char *text)
{
    put_heading(writer.stream, text, writer.separator);
}

/* These two end the row. */
static void put_headings(Writer writer, const char *const *headings, int count)
{
    for (int i = 0; i < count; i++)
        put_heading(writer.stream, headings[i], (char)(i < count - 1 ? writer.separator : '\n'));
}

static void put_numbers(Writer writer, const double *numbers, int count)
{
    for (int i = 0; i < count; i++) {
        char text[NUMBER_SIZE];
        write_number(text, numbers[i]);
        fprintf(writer.stream, "%s%c", text, i < count - 1 ? writer.separator : '\n');
    }
}

static void write_estimates(const FitCommand *command, Writer writer)
{
    const stiffc_fit_result *result = command->result;
    put_headings(writer, (const char *[]){"name", "value", "std_error", "low", "high"}, 5);
    for (int k = 0; k < result->estimate_count; k++) {
        const double row[] = {result->values[k], result->std_errors[k], result->low[k],
                              result->high[k]};
        put_text(writer, result->names[k]);
        put_numbers(writer, row, COUNT_OF(row));
    }
}

static void write_residuals(const FitCommand *command, Writer writer)
{
    const stiffc_fit_result *result = command->result;
    const char *const headings[] = {"experiment", "observable", stiffc_time_name(command->model),
                                    "measured",   "fitted",     "sigma",
                                    "residual"};
    put_headings(writer, headings, COUNT_OF(headings));
    for (int m = 0; m < result->measurement_count; m++) {
        const double row[] = {result->times[m], result->measured[m], result->fitted[m],
                              result->sigmas[m], result->residuals[m]};
        put_text(writer, result->experiments[m]);
        put_text(writer, result->observables[m]);
        put_numbers(writer, row, COUNT_OF(row));
    }
}

static void write_correlations(const FitCommand *command, Writer writer)
{
    const stiffc_fit_result *result = command->result;
    const int n = result->estimate_count;
    put_text(writer, "name");
    put_headings(writer, result->names, n);
    for (int k = 0; k < n; k++) {
        put_text(writer, result->names[k]);
        put_numbers(writer, result->correlations + (long)k * n, n);
    }
}

static void write_profiles(const FitCommand *command, Writer writer)
{
    const stiffc_fit_result *result = command->result;
    put_headings(writer, (const char *[]){"name", "value", "objective"}, 3);
    for (int k = 0; k < result->estimate_count; k++) {
        for (int i = result->profile_first[k]; i < result->profile_first[k + 1]; i++) {
            put_text(writer, result->names[k]);
            put_numbers(writer,
                        (double[]){result->profile_values[i], result->profile_objectives[i]}, 2);
        }
    }
}

static void write_starts(const FitCommand *command, Writer writer)
{
    const stiffc_fit_result *result = command->result;
    const int n = result->estimate_count;
    put_text(writer, "start");
    put_text(writer, "objective");
    put_headings(writer, result->names, n);
    for (int i = 0; i < result->start_count; i++) {
        char objective[NUMBER_SIZE];
        write_number(objective, result->start_objectives[i]);
        fprintf(writer.stream, "%d%c%s%c", result->start_numbers[i], writer.separator, objective,
                writer.separator);
        put_numbers(writer, result->start_values + (long)i * n, n);
    }
}

static void write_values(const FitCommand *command, Writer writer)
{
    const FittedValues fitted = fit_values(command->arena, command->fit);
    if (fitted.rows.count > 1)
        put_text(writer, "experiment");
    put_headings(writer, fitted.names.items, fitted.names.count);
    for (int row = 0; row < fitted.rows.count; row++) {
        if (fitted.rows.count > 1)
            put_text(writer, fitted.rows.items[row]);
        put_numbers(writer, fitted.values.items + (long)row * fitted.names.count,
                    fitted.names.count);
    }
}

/* A number or a list of numbers may start with a sign, and is no formula. */
static void put_petab_table(Writer writer, TextTable table)
{
    put_headings(writer, table.headings.items, table.headings.count);
    for (int i = 0; i < table.cells.count; i++) {
        const char *cell = table.cells.items[i];
        const char after = (char)((i + 1) % table.headings.count ? writer.separator : '\n');
        if (cell[strspn(cell, "0123456789+-.eE;")] && isnan(parse_number(cell)))
            put_heading(writer.stream, cell, after);
        else
            fprintf(writer.stream, "%s%c", cell, after);
    }
}

static void write_parameters(const FitCommand *command, Writer writer)
{
    put_petab_table(writer, petab_parameter_table(command->arena, command->fit));
}

static void write_simulations(const FitCommand *command, Writer writer)
{
    put_petab_table(writer, petab_simulation_table(command->arena, command->fit));
}

typedef void TableWriter(const FitCommand *command, Writer writer);

/* A null path is standard output. */
static bool write_table(const FitCommand *command, const char *path, TableWriter *write)
{
    OutputFile file;
    if (!output_open(command->arena, &file, path))
        return false;
    write(command, (Writer){file.stream, path && has_extension(path, ".tsv") ? '\t' : ','});
    return output_close(&file) && output_commit(&file);
}

bool write_fit_tables(const FitCommand *command)
{
    const FitFlags *flags = &command->arguments->fit;
    const struct {
        Paths paths;
        TableWriter *write;
    } tables[] = {{command->arguments->outputs, write_estimates},
                  {flags->residuals, write_residuals},
                  {flags->correlations, write_correlations},
                  {command->result->profile_first ? flags->profiles : (Paths){0}, write_profiles},
                  {flags->waterfalls, write_starts},
                  {flags->simulations, write_simulations},
                  {flags->saved, command->is_petab ? write_parameters : write_values}};
    bool is_written = true, has_estimates = flags->evaluate;
    for (int k = 0; k < COUNT_OF(tables); k++) {
        for (int i = 0; i < tables[k].paths.count; i++) {
            if (!is_table(tables[k].paths.items[i]))
                continue;
            const bool is_done = write_table(command, tables[k].paths.items[i], tables[k].write);
            has_estimates |= is_done && tables[k].write == write_estimates;
            is_written &= is_done;
        }
    }
    return (has_estimates || write_table(command, NULL, write_estimates)) && is_written;
}
