/* The commands of stiffc. Each has a row in command_table.c and a file of its own. */
#ifndef CLI_COMMAND_H
#define CLI_COMMAND_H

#include "cli/options/arguments.h"

/* Gets all of a sweep solved and written, and returns an ExitStatus. It is the one thing in which
 * stiffc and stiffc-mpi differ. */
struct SweepCommand;
typedef int SweepExecutor(const struct SweepCommand *command);

/* What a command is given. */
typedef struct Invocation {
    Arena *arena; /* lasts as long as the command */
    const Arguments *arguments;
    stiffc_model *model; /* it has the options of the flags, and is not loaded yet */
    SweepExecutor *executor;
} Invocation;

/* Each returns an ExitStatus or a failing stiffc_status, after a message unless that is 0. */
typedef int CommandFunction(const Invocation *invocation);
CommandFunction command_solve, command_check, command_jacobian, command_series, command_compare,
    command_stability, command_methods, command_sweep, command_steady, command_continue;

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

/* solve.c. For --stats. The run may be NULL. */
void print_statistics(stiffc_model *model, stiffc_run *run);

/* Reads a file, or standard input for "-". NULL after a message. */
const Source *read_input(Arena *arena, const char *path);

/* command_line.c. All of the program but its way of running a sweep. Returns the exit status. */
int run_command_line(char **words, SweepExecutor *executor);

#endif
