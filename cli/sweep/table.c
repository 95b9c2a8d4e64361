/* The text of a sweep's table: a row for each run and time, or with --quantiles a row for each
 * time. Printing the numbers can cost as much as solving for them, so each thread formats its own
 * block. */
#include "base/number.h"
#include "cli/output/csv.h"
#include "cli/sweep.h"
#include "engine/sweep/summary.h"

#include <string.h>

static const char *column_heading(const SweepCommand *command, int k)
{
    return stiffc_column_name(command->model, command->plan->columns.items[k]);
}

static void write_summary_headings(const SweepCommand *command, FILE *stream)
{
    Arena *arena = command->arena;
    put_heading(stream, stiffc_time_name(command->model), command->separator);
    for (int k = 0; k < command->plan->columns.count; k++) {
        const char *name = column_heading(command, k);
        put_heading(stream, format(arena, "mean(%s)", name), command->separator);
        for (int j = 0; j < command->quantiles.count; j++)
            put_heading(
                stream,
                format(arena, "q%s(%s)", number_text(arena, command->quantiles.items[j]), name),
                command->separator);
    }
    put_heading(stream, "runs", '\n');
}

void write_headings(const SweepCommand *command, FILE *stream)
{
    const SweepPlan *plan = command->plan;
    if (!plan->times.only_final)
        put_heading(stream, "run", command->separator);
    for (int k = 0; k < plan->design->axes.count; k++)
        put_heading(stream, plan->axis_headings[k], command->separator);
    put_heading(stream, stiffc_time_name(command->model), command->separator);
    for (int k = 0; k < plan->columns.count; k++)
        put_heading(stream, column_heading(command, k), command->separator);
    put_heading(stream, "status", '\n');
}

/* Each is followed by the separator. */
static void put_cells(Buffer *text, const double *values, int count, char separator)
{
    char *const start = buffer_room(text, (size_t)count * NUMBER_SIZE), *end = start;
    for (int k = 0; k < count; k++) {
        end += write_number(end, values[k]);
        *end++ = separator;
    }
    text->size += (size_t)(end - start);
}

/* Commas are left out, so that the cell needs no quotes. */
static void put_words(Buffer *text, const char *words)
{
    char *const start = buffer_room(text, strlen(words)), *end = start;
    for (; *words; words++)
        if (*words != ',')
            *end++ = *words;
    text->size += (size_t)(end - start);
}

/* The run's number and values start each of its rows, and are formatted once for all of them. */
static void put_run(const SweepCommand *command, const SweepRun *run, Buffer *text)
{
    const SweepPlan *plan = command->plan;
    const int width = 1 + plan->columns.count;
    const size_t start = text->size;
    if (!plan->times.only_final)
        put_cells(text, &(double){(double)run->number + 1}, 1, command->separator);
    put_cells(text, run->varied, plan->design->axes.count, command->separator);
    const size_t lead = text->size - start;
    for (int row = 0; row < run->row_count; row++) {
        if (row > 0) {
            char *copy = buffer_extend(text, lead);
            memcpy(copy, (char *)text->data + start, lead);
        }
        put_cells(text, run->rows + (long)row * width, width, command->separator);
        if (row < run->row_count - 1 || run->status == STIFFC_OK) {
            put_words(text, "ok\n");
        } else if (run->status == STIFFC_STOPPED) {
            put_words(text, "stopped\n");
        } else {
            put_words(text, "failed: ");
            put_words(text, run->failure);
            put_words(text, "\n");
        }
    }
}

void encode_block(const SweepCommand *command, const Block *block, Buffer *bytes)
{
    const SweepPlan *plan = command->plan;
    const size_t values = (size_t)plan->times.list.count * (size_t)plan->columns.count;
    for (int k = 0; k < block->run_count; k++) {
        if (command->quantiles.count)
            sweep_run_values(plan, &block->runs[k], buffer_extend(bytes, values * sizeof(double)));
        else
            put_run(command, &block->runs[k], bytes);
    }
}

void write_summary(const SweepCommand *command, const double *values, FILE *stream)
{
    const SweepPlan *plan = command->plan;
    const int width = 1 + plan->columns.count * (1 + command->quantiles.count);
    double *scratch = NEW(command->arena, double, plan->design->runs),
           *row = NEW(command->arena, double, width);
    Buffer line = {0};
    write_summary_headings(command, stream);
    for (int time = 0; time < plan->times.list.count; time++) {
        row[0] = plan->times.list.items[time];
        const long runs = summarise_time(plan, values, time, command->quantiles, scratch, row + 1);
        line.size = 0;
        put_cells(&line, row, width, command->separator);
        fwrite(line.data, 1, line.size, stream);
        fprintf(stream, "%ld\n", runs);
    }
    free(line.data);
}
