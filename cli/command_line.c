/* From the words of a command line to an exit status. */
#include "base/recovery.h"
#include "base/temporaries.h"
#include "cli/command.h"
#include "cli/heap.h"
#include "cli/signals.h"

#include <errno.h>
#include <stdlib.h>
#include <string.h>

static void exit_for_lack_of_memory(void)
{
    print_message(NULL, &no_memory_message);
    remove_all_temporaries();
    exit(EXIT_BAD_MODEL);
}

static int run(Arena *arena, stiffc_model *model, char **words, Executors executors)
{
    Arguments arguments = {0};
    const Invocation invocation = {arena, &arguments, model, executors};
    if (!parse_arguments(arena, &arguments, words) || !pass_options(&invocation))
        return EXIT_USAGE;
    if (arguments.help)
        print_help(arguments.command);
    else if (arguments.version)
        printf("stiffc %s\n", stiffc_version());
    else
        return commands[arguments.command].run(&invocation);
    return EXIT_DONE;
}

int run_command_line(char **words, Executors executors)
{
    void *anchor = warm_heap();
    catch_signals();
    set_last_resort(exit_for_lack_of_memory);
    Arena arena = {.is_lasting = true};
    stiffc_model *model = must_have(stiffc_new(print_message, NULL));
    int status = run(&arena, model, words, executors);
    stiffc_free(model);
    arena_free(&arena);
    free(anchor);
    if ((fflush(stdout) != 0 || ferror(stdout)) && status == EXIT_DONE) {
        fprintf(stderr, "stiffc: error: cannot write to standard output: %s\n", strerror(errno));
        return EXIT_BAD_MODEL;
    }
    return status == STIFFC_NO_MEMORY ? EXIT_BAD_MODEL : status;
}
