/* Decides from the rows themselves whether a sweep that release 0.1.0 left unfinished is this one.
 * The headings must be the same, every row must have its run's values and its time, and a sample of
 * the runs must agree with fresh solutions. */
#include "cli/sweep/checkpoint.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

enum {
    /* Each costs two solutions. A change to a model seldom spares this many scattered runs. */
    SAMPLED_RUNS = 32,
    /* A run on the edge between two outcomes may fall either way in two sound solvers, whereas
     * another model changes many runs. So a sample of at least this size may have one that differs.
     */
    FEWEST_TO_EXCUSE_ONE = 4
};

typedef struct Reader {
    const SweepCommand *command;
    FILE *stream;
    char *line; /* getline's */
    size_t capacity;
    double *rows;   /* of one run, as in a SweepRun */
    double *values; /* of one run, as from sweep_run_values */
} Reader;

static bool has_same_headings(Reader *reader)
{
    char *own = NULL;
    size_t length = 0;
    FILE *memory = must_have(open_memstream(&own, &length));
    write_headings(reader->command, memory);
    const bool same = fclose(memory) == 0 &&
                      getline(&reader->line, &reader->capacity, reader->stream) > 0 &&
                      strcmp(reader->line, own) == 0;
    free(own);
    return same;
}

/* Takes a number and its separator from the front of *text. */
static bool take_cell(const Reader *reader, char **text, double *value)
{
    const char *start = *text;
    *value = strtod(start, text);
    return *text != start && *(*text)++ == reader->command->separator;
}

/* The maths library of another machine may round a logarithmic range differently. */
static bool takes_value(const Reader *reader, char **text, double expected)
{
    static const double ROUNDING = 1e-13;
    double value;
    return take_cell(reader, text, &value) && fabs(value - expected) <= ROUNDING * fabs(expected);
}

/* Adds the next line to the run. False if it cannot be the run's next row. */
static bool read_row(Reader *reader, SweepRun *run)
{
    const SweepPlan *plan = reader->command->plan;
    if (getline(&reader->line, &reader->capacity, reader->stream) <= 0)
        return false;
    char *text = reader->line;
    bool fits = plan->times.only_final || takes_value(reader, &text, (double)run->number + 1);
    for (int axis = 0; fits && axis < plan->design->axes.count; axis++)
        fits = takes_value(reader, &text, design_value(plan->design, run->number, axis));
    double *row = reader->rows + (long)run->row_count * (1 + plan->columns.count);
    for (int k = 0; fits && k <= plan->columns.count; k++)
        fits = take_cell(reader, &text, &row[k]);
    if (!fits)
        return false;
    const double time = plan->times.list.items[run->row_count++];
    run->status = strcmp(text, "ok\n") == 0        ? STIFFC_OK
                  : strcmp(text, "stopped\n") == 0 ? STIFFC_STOPPED
                                                   : STIFFC_SOLVER_FAILED;
    return run->status == STIFFC_OK
               ? row[0] == time
               : run->status == STIFFC_STOPPED || strncmp(text, "failed", strlen("failed")) == 0;
}

/* Reads the next run into reader->values. */
static bool read_run(Reader *reader, long number)
{
    const SweepPlan *plan = reader->command->plan;
    const size_t count = (size_t)plan->times.list.count * (size_t)plan->columns.count;
    if (reader->command->quantiles.count)
        return fread(reader->values, sizeof(double), count, reader->stream) == count;
    SweepRun run = {.number = number, .rows = reader->rows};
    while (run.status == STIFFC_OK && run.row_count < plan->times.list.count)
        if (!read_row(reader, &run))
            return false;
    sweep_run_values(plan, &run, reader->values);
    return true;
}

static bool go_to_first_run(Reader *reader)
{
    return fseek(reader->stream, 0, SEEK_SET) == 0 &&
           (reader->command->quantiles.count || has_same_headings(reader));
}

static long count_runs(Reader *reader, long size)
{
    long runs = 0;
    if (!go_to_first_run(reader))
        return -1;
    for (; ftell(reader->stream) < size; runs++)
        if (runs == reader->command->plan->design->runs || !read_run(reader, runs))
            return -1;
    return ftell(reader->stream) == size ? runs : -1;
}

static bool is_sampled(long run, long runs)
{
    bool found = false;
    for (int k = 0; k < SAMPLED_RUNS && k < runs; k++)
        found |= run == sampled_run(k, SAMPLED_RUNS, runs);
    return found;
}

static bool sample_agrees(Reader *reader, long runs)
{
    const SweepCommand *command = reader->command;
    long excused = -1;
    bool is_confirmed = false;
    if (!go_to_first_run(reader))
        return false;
    for (long run = 0; run < runs; run++) {
        Agreement agreement = RUN_TELLS_NOTHING;
        if (!read_run(reader, run) ||
            (is_sampled(run, runs) &&
             sweep_recheck_run(command->sweep, run, reader->values, &agreement) != STIFFC_OK))
            return false;
        if (agreement == RUN_DIFFERS && (excused >= 0 || runs < FEWEST_TO_EXCUSE_ONE))
            return false;
        excused = agreement == RUN_DIFFERS ? run : excused;
        is_confirmed |= agreement == RUN_AGREES;
    }
    if (!is_confirmed)
        report_warning(
            job_diagnostics(command->model), (Span){0},
            "the runs of the interrupted sweep are kept, but they failed or are too "
            "sensitive to be checked; if the model has changed, start afresh without --resume");
    if (excused >= 0)
        report_warning(job_diagnostics(command->model), (Span){0},
                       "run %ld is kept from the interrupted sweep, but it now gives other values; "
                       "if the model has changed, start afresh without --resume",
                       excused + 1);
    return true;
}

long count_kept_runs(const SweepCommand *command, FILE *partial, long size)
{
    const long times = command->plan->times.list.count, width = command->plan->columns.count;
    Reader reader = {.command = command,
                     .stream = partial,
                     .rows = NEW(command->arena, double, (1 + width) * times),
                     .values = NEW(command->arena, double, width *times)};
    const long runs = count_runs(&reader, size);
    const bool agrees = runs >= 0 && sample_agrees(&reader, runs);
    free(reader.line);
    return agrees ? runs : -1;
}
