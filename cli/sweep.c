/* stiffc sweep: solves a model for many values of its parameters. This file checks the flags in
 * turn, has the engine set the sweep up, and hands it to the program's way of running one. */
#include "cli/sweep.h"

#include "cli/pictures/sweep.h"
#include "engine/columns.h"

/* Quantiles need every run's values in memory at once; this many take 2 GB. */
static const double MOST_SUMMARY_VALUES = 2.5e8;

static void choose_table(SweepCommand *command)
{
    const Arguments *arguments = command->arguments;
    for (int i = 0; i < arguments->outputs.count; i++)
        if (is_table(arguments->outputs.items[i]))
            command->table = arguments->outputs.items[i];
    command->separator = command->table && has_extension(command->table, ".tsv") ? '\t' : ',';
}

/* `values` is how many the sweep gives in all. False after a message. */
static bool read_quantiles(SweepCommand *command, double values)
{
    const char *list = command->arguments->quantiles;
    if (!list)
        return true;
    if (!parse_list(job_diagnostics(command->model), list, &command->quantiles))
        return false;
    for (int k = 0; k < command->quantiles.count; k++)
        if (command->quantiles.items[k] < 0 || command->quantiles.items[k] > 1)
            return usage_error("a quantile lies from 0 to 1, as in --quantiles 0.05,0.5,0.95");
    return values <= MOST_SUMMARY_VALUES ||
           usage_error("the quantiles would need %.0f GB; take fewer runs, times or --columns",
                       1e-9 * sizeof(double) * values);
}

static stiffc_status set_up(SweepCommand *command, const Design *design)
{
    stiffc_model *model = command->model;
    if (!design->axes.count && !job_is_random(model)) {
        usage_error("a sweep takes --vary here, since the model has no wiener, ran or normal to "
                    "make its runs differ");
        return STIFFC_BAD_USAGE;
    }
    if (!job_method_suits(model))
        return STIFFC_BAD_MODEL;
    const Ints columns = printed_columns(model, command->arguments->columns);
    SweepTimes times;
    stiffc_status status = columns.count < 0 ? STIFFC_BAD_USAGE : sweep_times(model, &times);
    if (status != STIFFC_OK)
        return status;
    if (!read_quantiles(command, (double)design->runs * times.list.count * columns.count) ||
        !family_is_drawable(command, columns))
        return STIFFC_BAD_USAGE;
    if ((status = sweep_new(model, design, columns, &command->sweep)) != STIFFC_OK)
        return status;
    command->plan = sweep_plan(command->sweep);

    /* Quantiles that go only into a picture may have whatever times suit that. */
    if (command->quantiles.count && !command->table && wants_picture(command->arguments) &&
        times.is_default)
        status = times_for_bands(command, &times.list);
    return status == STIFFC_OK ? sweep_prepare(command->sweep, times) : status;
}

int command_sweep(const Invocation *invocation)
{
    SweepCommand command = {
        .arena = invocation->arena, .arguments = invocation->arguments, .model = invocation->model};
    choose_table(&command);
    Design design = {0};
    Csv table = {0};
    int status = read_design(command.arena, command.arguments, &design, &table);
    if (status == EXIT_DONE)
        status = design_declare(&design, command.model);
    if (status == EXIT_DONE)
        status = load_model(invocation);
    if (design.runs && design.kind == DESIGN_TABLE)
        status = check_table_of_runs(&table, command.model, status);
    if (status == EXIT_DONE)
        status = set_up(&command, &design);
    return status == EXIT_DONE ? invocation->executors.sweep(&command) : status;
}

int run_on_threads(const SweepCommand *command)
{
    int threads;
    if (!count_threads(command->arguments, &threads))
        return EXIT_USAGE;
    long kept_runs = 0;
    SweepOutput *output = sweep_output_open(command, &kept_runs);
    if (!output)
        return EXIT_BAD_MODEL;
    sweep_divide(command->sweep, kept_runs, threads);
    return sweep_output_close(output,
                              sweep_run(command->sweep, 0, threads, sweep_output_receiver(output)));
}
