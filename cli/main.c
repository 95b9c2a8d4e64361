#include "cli/job.h"
#include "config.h"

#include <errno.h>
#include <string.h>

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
    Job job;
    int status = job_load(&job, arena, &arguments);
    if (status == EXIT_DONE)
        status = !arguments.command                    ? command_solve(&job)
                 : !strcmp(arguments.command, "check") ? command_check(&job)
                                                       : command_jacobian(&job);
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
