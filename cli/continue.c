/* stiffc continue: traces a bifurcation diagram, and writes it as a table or a picture. The special
 * points and the ends of the branches are summed up on standard error. */
#include "base/number.h"
#include "base/typography.h"
#include "cli/command.h"
#include "cli/output/csv.h"
#include "cli/pictures/plots.h"
#include "cli/signals.h"
#include "engine/columns.h"

typedef struct Watcher {
    DiagramRequest request;
    Progress progress;
    double started;
    const Diagram *diagram;
} Watcher;

/* The bar shows where in its range the parameter is, since the branches to come are not known. */
static int show_progress(void *context, double parameter)
{
    Watcher *watcher = context;
    const DiagramRequest request = watcher->request;
    parameter = watcher->diagram->points.count ? parameter : request.from;
    progress_show(&watcher->progress, seconds_now() - watcher->started,
                  (parameter - request.from) / (request.to - request.from), request.name,
                  parameter);
    return was_interrupted();
}

static bool read_request(Arena *arena, const Arguments *arguments, DiagramRequest *request)
{
    const char *values = arguments->varied.count == 1 ? arguments->varied.items[0] : "";
    const char *name = tunable_name(arena, next_field(arena, &values, "="));
    Range range = {0};
    if (!values || !*name)
        return usage_error("'continue' needs one --vary NAME=FROM:TO");
    if (!parse_range(printed_diagnostics(arena, NULL), plain_typography(arena, values), 0,
                     "FROM:TO, since the steps are chosen for you", &range))
        return false;
    *request = (DiagramRequest){name, range.from, range.to, arguments->cycles};
    return range.from != range.to || usage_error("the range of '%s' is empty", name);
}

static void put_point(Arena *arena, const CsvWriter *table, const DiagramPoint *point, Ints printed,
                      bool has_cycles)
{
    FILE *stream = table->file.stream;
    const char separator = table->separator;
    fprintf(stream, "%d%c%s%c%s", point->branch, separator,
            point->kind == POINT_TORUS ? "" : point_kind_names[point->kind], separator,
            number_text(arena, point->parameter));
    char cell[NUMBER_SIZE + 1] = {separator};
    for (int k = 0; k < printed.count; k++)
        fwrite(cell, 1, 1 + (size_t)write_number(cell + 1, point->high[printed.items[k]]), stream);
    fprintf(stream, "%c%s", separator, point->stable < 0 ? "" : point->stable ? "1" : "0");
    if (has_cycles)
        fprintf(stream, "%c%s", separator,
                point->period > 0 ? number_text(arena, point->period) : "");
    for (int k = 0; k < printed.count && has_cycles; k++)
        fwrite(cell, 1, 1 + (size_t)write_number(cell + 1, point->low[printed.items[k]]), stream);
    fputc('\n', stream);
}

/* A null path is standard output. False after a message. */
static bool write_table(const Invocation *invocation, const char *path, const Diagram *diagram,
                        Ints printed)
{
    Arena *arena = invocation->arena;
    const bool has_cycles = invocation->arguments->cycles;
    VECTOR(const char *) headings = {0};
    PUSH(arena, headings, "branch");
    PUSH(arena, headings, "kind");
    PUSH(arena, headings, diagram->heading);
    for (int k = 0; k < printed.count; k++)
        PUSH(arena, headings, stiffc_column_name(invocation->model, printed.items[k]));
    PUSH(arena, headings, "stable");
    if (has_cycles)
        PUSH(arena, headings, "period");
    for (int k = 0; k < printed.count && has_cycles; k++)
        PUSH(arena, headings,
             format(arena, "min(%s)", stiffc_column_name(invocation->model, printed.items[k])));
    CsvWriter table;
    if (!csv_open(arena, &table, path, headings.items, headings.count))
        return false;
    for (int k = 0; k < diagram->points.count; k++)
        put_point(arena, &table, &diagram->points.items[k], printed, has_cycles);
    return output_close(&table.file) && output_commit(&table.file);
}

static void print_summary(const Diagram *diagram)
{
    for (int k = 0; k < diagram->points.count; k++) {
        const DiagramPoint *point = &diagram->points.items[k];
        const char *ending = diagram->endings.items[point->branch - 1];
        if (point->kind != POINT_PLAIN)
            fprintf(stderr, "%s: %s = %.9g, on branch %d\n", point_kind_names[point->kind],
                    diagram->heading, point->parameter, point->branch);
        if (ending && (k + 1 == diagram->points.count || point[1].branch != point->branch))
            fprintf(stderr, "end of branch %d: %s = %.9g, where %s\n", point->branch,
                    diagram->heading, point->parameter, ending);
    }
}

static int trace_and_write(const Invocation *invocation, stiffc_run *run, DiagramRequest request,
                           Ints printed)
{
    const Arguments *arguments = invocation->arguments;
    Diagram diagram = {0};
    Watcher watcher = {request, progress_new(false), seconds_now(), &diagram};
    const stiffc_report *report = NULL;
    stiffc_set_poll(run, show_progress, &watcher);
    clear_before_messages(&watcher.progress);
    defer_interrupts(true);
    const stiffc_status status = trace_diagram(run, request, &diagram);
    defer_interrupts(false);
    clear_before_messages(NULL);
    progress_clear(&watcher.progress);
    run_stop_compiler(run);
    if (status == STIFFC_SOLVER_FAILED)
        stiffc_get_report(run, &report);
    if (status > STIFFC_OK)
        return status;
    bool written = arguments->outputs.count || arguments->plot ||
                   write_table(invocation, NULL, &diagram, printed);
    for (int i = 0; i < arguments->outputs.count; i++)
        if (is_table(arguments->outputs.items[i]))
            written &= write_table(invocation, arguments->outputs.items[i], &diagram, printed);
    print_summary(&diagram);
    if (status == STIFFC_PAUSED || !written)
        return written ? EXIT_INTERRUPTED : EXIT_BAD_MODEL;
    return wants_picture(arguments) ? plot_diagram(invocation->arena, arguments, &diagram, printed,
                                                   headings_of(invocation->model, printed) + 1)
                                    : EXIT_DONE;
}

int command_continue(const Invocation *invocation)
{
    stiffc_model *model = invocation->model;
    DiagramRequest request = {0};
    if (!read_request(invocation->arena, invocation->arguments, &request))
        return EXIT_USAGE;
    diagram_declare(model, request);
    int status = load_model(invocation);
    if (status != EXIT_DONE)
        return status;
    const Ints printed = printed_columns(model, invocation->arguments->columns);
    stiffc_run *run = NULL;
    status = printed.count < 0 ? EXIT_USAGE : (int)stiffc_compile(model);
    if (status == EXIT_DONE)
        status = stiffc_new_run(model, &run);
    if (status == EXIT_DONE)
        status = trace_and_write(invocation, run, request, printed);
    if (run && invocation->arguments->stats && status != STIFFC_NO_MEMORY)
        print_statistics(model, run);
    stiffc_free_run(run);
    return status;
}
