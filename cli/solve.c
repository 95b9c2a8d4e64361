/* stiffc MODEL.ode: exports the model as the flags ask, solves it, and writes its rows to tables
 * and pictures. An interrupt ends the run early and keeps the rows so far. */
#include "cli/solve/solve.h"
#include "base/number.h"
#include "cli/output/csv.h"
#include "cli/output/progress.h"
#include "cli/pictures/sketch.h"
#include "cli/signals.h"
#include "engine/columns.h"

/* Where the rows of the run go. */
typedef struct RowWriter {
    const Invocation *invocation;
    Ints printed; /* the columns that --columns or `only` leaves */
    double *row;
    VECTOR(CsvWriter) tables;
    Sketch sketch;
    Progress progress;
    double started;
    bool has_rows, write_failed;
} RowWriter;

static int show_progress(void *context, double t)
{
    RowWriter *writer = context;
    const stiffc_model *model = writer->invocation->model;
    const double start = stiffc_start_time(model);
    progress_show(&writer->progress, seconds_now() - writer->started,
                  (t - start) / (stiffc_end_time(model) - start), stiffc_time_name(model), t);
    return was_interrupted();
}

static int write_row(void *context, double t, const double *values)
{
    RowWriter *writer = context;
    for (int k = 0; k < writer->printed.count; k++)
        writer->row[k] = values[writer->printed.items[k]];
    for (int i = 0; i < writer->tables.count; i++)
        writer->write_failed |= !csv_write_row(&writer->tables.items[i], t, writer->row);
    sketch_add(&writer->sketch, t, values);
    writer->has_rows = true;
    return was_interrupted() || writer->write_failed;
}

/* A null path is standard output. */
static bool open_table(RowWriter *writer, const char *path, const char *const *headings)
{
    Arena *arena = writer->invocation->arena;
    CsvWriter table;
    if (!csv_open(arena, &table, path, headings, writer->printed.count + 1))
        return false;
    PUSH(arena, writer->tables, table);
    return true;
}

static void discard_tables(RowWriter *writer)
{
    for (int i = 0; i < writer->tables.count; i++)
        output_discard(&writer->tables.items[i].file);
}

static bool open_tables(RowWriter *writer, const char *const *headings)
{
    const Arguments *arguments = writer->invocation->arguments;
    bool opened = arguments->outputs.count || arguments->plot || open_table(writer, NULL, headings);
    for (int i = 0; i < arguments->outputs.count && opened; i++)
        if (is_table(arguments->outputs.items[i]))
            opened = open_table(writer, arguments->outputs.items[i], headings);
    if (!opened)
        discard_tables(writer);
    return opened;
}

static bool close_tables(RowWriter *writer)
{
    bool kept = true;
    for (int i = 0; i < writer->tables.count; i++) {
        OutputFile *file = &writer->tables.items[i].file;
        kept &= output_close(file) && output_commit(file);
    }
    return kept;
}

/* Solves into the open tables, closes them, and says how the run ended. */
static int write_rows(RowWriter *writer, stiffc_run *run)
{
    const Arguments *arguments = writer->invocation->arguments;
    writer->progress = progress_new(!arguments->outputs.count && !arguments->final);
    writer->started = seconds_now();
    stiffc_set_poll(run, show_progress, writer);
    if (writer->sketch.wanted)
        run_trace_curve(run, sketch_sink(&writer->sketch));
    clear_before_messages(&writer->progress);
    const stiffc_status status = stiffc_solve(run, write_row, writer);
    clear_before_messages(NULL);
    progress_clear(&writer->progress);
    run_stop_compiler(run);
    if (status == STIFFC_NO_MEMORY) {
        discard_tables(writer);
        return status;
    }

    const bool kept = close_tables(writer);
    if (!kept)
        run_withhold_advice(run);
    const stiffc_report *report = NULL;
    const stiffc_status reviewed = stiffc_get_report(run, &report);
    if (reviewed != STIFFC_OK)
        return reviewed;
    if (status == STIFFC_SOLVER_FAILED)
        return EXIT_SOLVER_FAILED;
    if (!kept)
        return EXIT_BAD_MODEL;
    if (status != STIFFC_PAUSED)
        return EXIT_DONE;
    fprintf(stderr, "stiffc: interrupted at %s = %s; the rows so far are kept\n",
            stiffc_time_name(writer->invocation->model),
            number_text(writer->invocation->arena, stiffc_time(run)));
    return EXIT_INTERRUPTED;
}

static int solve(const Invocation *invocation, stiffc_run *run, Ints printed)
{
    Arena *arena = invocation->arena;
    const Arguments *arguments = invocation->arguments;
    RowWriter writer = {invocation, printed, .row = NEW(arena, double, printed.count)};
    const char **headings = headings_of(invocation->model, printed);
    if (!sketch_begin(&writer.sketch, arena, arguments, printed, headings))
        return EXIT_USAGE;
    defer_interrupts(true); /* not sooner, so that one can end the wait for -O */
    int status = open_tables(&writer, headings) ? write_rows(&writer, run) : EXIT_BAD_MODEL;
    defer_interrupts(false);
    if (status == STIFFC_NO_MEMORY)
        return status;
    /* The way to a failure is worth seeing too. */
    const int drawn = status == EXIT_DONE || writer.has_rows
                          ? sketch_draw(&writer.sketch, run_passed_poles(run))
                          : EXIT_DONE;
    if (status == EXIT_DONE && arguments->coefficients)
        status = write_coefficients(invocation, arguments->coefficients);
    return status == EXIT_DONE ? drawn : status;
}

/* With no run, there are only the times of the stages. */
void print_statistics(stiffc_model *model, stiffc_run *run)
{
    const stiffc_report *report = NULL;
    if (run && stiffc_get_report(run, &report) != STIFFC_OK)
        return;
    for (const stiffc_statistic *each = report ? report->statistics : job_times(model); each;
         each = each->next)
        fprintf(stderr, "%s: %s\n", each->name, each->text);
}

static bool wants_rows(const Arguments *arguments)
{
    for (int i = 0; i < arguments->outputs.count; i++)
        if (!is_code(arguments->outputs.items[i]))
            return true;
    return arguments->plot || !arguments->outputs.count;
}

int export_and_run(const Invocation *invocation, RunUser *use)
{
    const Arguments *arguments = invocation->arguments;
    stiffc_model *model = invocation->model;
    int status = load_model(invocation);
    if (status != EXIT_DONE)
        return status;
    if (!job_method_suits(model))
        return EXIT_BAD_MODEL;
    const Ints printed = printed_columns(model, arguments->columns);
    if (printed.count < 0)
        return EXIT_USAGE;
    if (job_diagnostics(model)->errors)
        return EXIT_BAD_MODEL;

    for (int i = 0; i < arguments->outputs.count && status == EXIT_DONE; i++)
        if (is_code(arguments->outputs.items[i]))
            status = write_code(invocation, arguments->outputs.items[i]);
    stiffc_run *run = NULL;
    if (status == EXIT_DONE && wants_rows(arguments)) {
        status = stiffc_compile(model);
        if (status == EXIT_DONE)
            status = stiffc_new_run(model, &run);
        if (status == EXIT_DONE)
            status = use(invocation, run, printed);
    }
    if (arguments->stats && status != STIFFC_NO_MEMORY)
        print_statistics(model, run);
    if (status == EXIT_DONE && arguments->verify && run)
        status = verify_run(invocation, run);
    stiffc_free_run(run);
    return status;
}

int command_solve(const Invocation *invocation)
{
    return export_and_run(invocation, solve);
}
