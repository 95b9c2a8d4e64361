#include "cli/job.h"
#include "cli/methods.h"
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

static int run(Arena *arena, int count, char **words)
{
    Arguments arguments = {0};
    if (!parse_arguments(arena, &arguments, count, words) || !check_flags(arena, &arguments))
        return EXIT_USAGE;
    if (arguments.help || arguments.version) {
        if (arguments.help)
            print_help(stdout);
        else
            puts(PACKAGE_STRING);
        return EXIT_DONE;
    }
    if (!arguments.model)
        return arguments.command == COMMAND_METHODS ? command_methods(arena)
                                                    : command_stability(arena, &arguments, NULL);
    Job job;
    int status = job_load(&job, arena, &arguments);
    if (status == EXIT_DONE)
        status = run_on_model(&job);
    job_free(&job);
    return status;
}

int main(int count, char **words)
{
    Arena arena = {0};
    int status = run(&arena, count, words);
    arena_free(&arena);
    if ((fflush(stdout) != 0 || ferror(stdout)) && status == EXIT_DONE) {
        fprintf(stderr, "stiffc: error: cannot write to standard output: %s\n", strerror(errno));
        return EXIT_BAD_MODEL;
    }
    return status;
}
