/* From the words of a command line to an exit status. */
#include "cli/methods.h"
#include "cli/sweep.h"
#include "config.h"

#include <errno.h>
#include <string.h>

static int run_on_model(Job *job)
{
    switch (job->arguments->command) {
    case COMMAND_CHECK:
        return command_check(job);
    case COMMAND_JACOBIAN:
        return command_jacobian(job);
    case COMMAND_SERIES:
        return command_series(job);
    case COMMAND_COMPARE:
        return command_compare(job);
    case COMMAND_STABILITY:
        return command_stability(job->arena, job->arguments, job);
    default:
        return command_solve(job);
    }
}

/* A sweep's model is analysed with the values of its first run. */
static void add_tunables(Arena *arena, Arguments *arguments, const Design *design)
{
    double *first = NEW(arena, double, design->axes.count);
    design_values(design, 0, first);
    for (int k = 0; k < design->axes.count; k++) {
        PUSH(arena, arguments->overrides, (Override){design->axes.items[k].name, first[k]});
        PUSH(arena, arguments->tunables, axis_as_tunable(&design->axes.items[k]));
    }
    for (const char *rest = arguments->sens; rest;)
        PUSH(arena, arguments->tunables,
             (Tunable){.name = tunable_name(arena, next_field(arena, &rest, ",")),
                       .is_shift = true});
}

static int run(Arena *arena, char **words, SweepExecutor *executor)
{
    Arguments arguments = {0};
    if (!parse_arguments(arena, &arguments, words) || !check_flags(arena, &arguments))
        return EXIT_USAGE;
    if (arguments.help || arguments.version) {
        if (arguments.help)
            print_help(arguments.command);
        else
            puts(PACKAGE_STRING);
        return EXIT_DONE;
    }
    if (!arguments.model)
        return arguments.command == COMMAND_METHODS ? command_methods(arena)
                                                    : command_stability(arena, &arguments, NULL);
    Design design = {0};
    int status =
        arguments.command == COMMAND_SWEEP ? read_design(arena, &arguments, &design) : EXIT_DONE;
    if (status != EXIT_DONE)
        return status;
    add_tunables(arena, &arguments, &design);
    Job job;
    status = job_load(&job, arena, &arguments);
    if (status == EXIT_DONE)
        status = design.runs ? command_sweep(&job, &design, executor) : run_on_model(&job);
    job_free(&job);
    return status;
}

int run_command_line(char **words, SweepExecutor *executor)
{
    Arena arena = {0};
    int status = run(&arena, words, executor);
    arena_free(&arena);
    if ((fflush(stdout) != 0 || ferror(stdout)) && status == EXIT_DONE) {
        fprintf(stderr, "stiffc: error: cannot write to standard output: %s\n", strerror(errno));
        return EXIT_BAD_MODEL;
    }
    return status;
}
