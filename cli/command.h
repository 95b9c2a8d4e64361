/* The commands of stiffc. Each has a row in command_table.c and a file of its own. */
#ifndef CLI_COMMAND_H
#define CLI_COMMAND_H

#include "cli/options/arguments.h"
#include "engine/stiffc_fit.h"

/* Gets all of a sweep solved and written, and returns an ExitStatus. */
struct SweepCommand;
typedef int SweepExecutor(const struct SweepCommand *command);

/* The one thing in which stiffc and stiffc-mpi differ. `search` is as stiffc_fit_search, but gives
 * no result in a process that only serves another. */
typedef struct Executors {
    SweepExecutor *sweep;
    stiffc_status (*search)(stiffc_fit *fit, const stiffc_fit_result **result);
} Executors;

/* What a command is given. */
typedef struct Invocation {
    Arena *arena; /* lasts as long as the command */
    const Arguments *arguments;
    stiffc_model *model; /* it has the options of the flags, and is not loaded yet */
    Executors executors;
} Invocation;

/* Each returns an ExitStatus or a failing stiffc_status, after a message unless that is 0. */
typedef int CommandFunction(const Invocation *invocation);
CommandFunction command_solve, command_check, command_jacobian, command_series, command_compare,
    command_stability, command_methods, command_sweep, command_steady, command_continue,
    command_fit;

typedef struct CommandInfo {
    const char *name; /* empty for the command that needs no word */
    CommandFunction *run;
    ModelUse use;
    const char *usage, *purpose, *examples; /* for --help */
} CommandInfo;

extern const CommandInfo commands[COMMAND_COUNT];

/* load.c. Gives the model the options of the flags. False after a message. */
bool pass_options(const Invocation *invocation);

/* Loads the model that the command line names. A sweep first declares what it varies. */
stiffc_status load_model(const Invocation *invocation);

/* load.c. Reads --threads, or else counts the cores. False after a message. */
bool count_threads(const Arguments *arguments, int *threads);

/* solve.c. For --stats. The run may be NULL. */
void print_statistics(stiffc_model *model, stiffc_run *run);

/* Reads a file, or standard input for "-". NULL after a message. */
const Source *read_input(Arena *arena, const char *path);

/* command_line.c. All of the program but its executors. Returns the exit status. */
int run_command_line(char **words, Executors executors);

#endif
