/* stiffc MODEL.ode */
#include "cli/solve/run.h"
#include "engine/columns.h"
#include "engine/grid.h"

#include <signal.h>

static bool open_table(Run *run, const char *path, const char *const *headings)
{
    Csv table;
    if (!csv_open(run->job->arena, &table, path, headings, run->printed.count + 1))
        return false;
    PUSH(run->job->arena, run->tables, table);
    return true;
}

static int solve(Run *run)
{
    Job *job = run->job;
    const Arguments *arguments = job->arguments;
    Needs needs = method_needs(&job->program, &job->settings.solver, arguments->optimise);
    needs.jacobian = needs_monitor(&job->settings.solver);
    const sc_model *model = job_compile(job, needs);
    if (!model)
        return EXIT_BAD_MODEL;
    run->solver = job->solver = job_new_solver(job, model, &job->settings.solver);
    run->printed_row = NEW(job->arena, double, run->printed.count);
    const char **headings = headings_of(job, run->printed);
    if (!sketch_begin(&run->sketch, job->arena, arguments, run->printed, headings))
        return EXIT_USAGE;
    tier_begin(&run->tier, job); /* while an interrupt can still end the wait for -O */
    catch_interrupts();
    bool opened = arguments->outputs.count || arguments->plot || open_table(run, NULL, headings);
    for (int i = 0; i < arguments->outputs.count && opened; i++)
        if (is_table(arguments->outputs.items[i]))
            opened = open_table(run, arguments->outputs.items[i], headings);
    if (!opened) {
        for (int i = 0; i < run->tables.count; i++)
            output_discard(&run->tables.items[i].file);
        return EXIT_BAD_MODEL;
    }

    run->progress = progress_new(!arguments->outputs.count && job->settings.rows != ROWS_FINAL);
    run->started = seconds_now();
    int status = run->tier.start(run->solver);
    if (status == SC_OK) {
        explain_start(job, job->solver, &job->diagnostics);
        monitor_begin(&run->monitor, job->arena, &job->settings.solver, run->solver);
        status = write_rows(run);
    }
    status = report_end(run, status);
    signal(SIGINT, SIG_DFL);
    signal(SIGTERM, SIG_DFL);
    /* The way to a failure is worth seeing too. */
    int drawn = status == EXIT_DONE || run->rows
                    ? sketch_draw(&run->sketch, run->solver->stats.poles > 0)
                    : EXIT_DONE;
    if (status == EXIT_DONE && arguments->coefficients)
        status = write_coefficients(job, model, arguments->coefficients);
    return status == EXIT_DONE ? drawn : status;
}

int command_solve(const Invocation *invocation)
{
    Job *job = invocation->model;
    const stiffc_status loaded = load_model(invocation);
    if (loaded != STIFFC_OK)
        return loaded;
    const Arguments *arguments = job->arguments;
    if (!job_method_suits(job))
        return EXIT_BAD_MODEL;
    Ints printed = printed_columns(job, arguments->columns);
    if (printed.count < 0)
        return EXIT_USAGE;
    if (job->diagnostics.errors)
        return EXIT_BAD_MODEL;
    int exports = 0, status = complete_grid(job, &job->settings);
    for (int i = 0; i < arguments->outputs.count; i++)
        exports += is_code(arguments->outputs.items[i]);
    for (int i = 0; i < arguments->outputs.count && status == EXIT_DONE; i++)
        if (is_code(arguments->outputs.items[i]))
            status = export_code(job, arguments->outputs.items[i]);

    int columns = job->program.system.columns + job->program.problem->aux.count;
    Run run = {.job = job,
               .columns = columns,
               .printed = printed,
               .last_row = NEW(job->arena, double, columns),

               .errors = accuracy_new(job, NULL)};
    if (status == EXIT_DONE && (!exports || arguments->plot || exports < arguments->outputs.count))
        status = solve(&run);
    if (arguments->stats)
        print_statistics(&run);
    if (status == EXIT_DONE && arguments->verify && run.solver)
        status = verify_run(job);
    return status;
}
