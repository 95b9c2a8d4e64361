/* The command line. */
#ifndef OPTIONS_ARGUMENTS_H
#define OPTIONS_ARGUMENTS_H

#include "cli/options/values.h"
#include "cli/output/output_file.h"
#include "codegen/model/model.h"
#include "codegen/package/adapter.h"

enum ExitStatus {
    EXIT_DONE,
    EXIT_BAD_MODEL,
    EXIT_USAGE,
    EXIT_SOLVER_FAILED,
    EXIT_INTERRUPTED = 130
};

typedef VECTOR(Option) OptionList;

typedef enum Command {
    COMMAND_SOLVE,
    COMMAND_CHECK,
    COMMAND_JACOBIAN,
    COMMAND_SERIES,
    COMMAND_COMPARE,
    COMMAND_STABILITY,
    COMMAND_METHODS,
    COMMAND_SWEEP,
    COMMAND_COUNT
} Command;

extern const char *const command_names[COMMAND_COUNT];

/* Sets of commands. */
enum {
    FOR_SOLVE = 1 << COMMAND_SOLVE,
    FOR_CHECK = 1 << COMMAND_CHECK,
    FOR_JACOBIAN = 1 << COMMAND_JACOBIAN,
    FOR_SERIES = 1 << COMMAND_SERIES,
    FOR_COMPARE = 1 << COMMAND_COMPARE,
    FOR_STABILITY = 1 << COMMAND_STABILITY,
    FOR_METHODS = 1 << COMMAND_METHODS,
    FOR_SWEEP = 1 << COMMAND_SWEEP,
    FOR_RUNS = FOR_SOLVE | FOR_SWEEP | FOR_COMPARE,
    FOR_PICTURES = FOR_RUNS | FOR_JACOBIAN | FOR_STABILITY,
    FOR_MODELS = FOR_PICTURES | FOR_CHECK | FOR_SERIES,
    FOR_ALL = FOR_MODELS | FOR_METHODS
};

typedef struct Arguments {
    Command command;
    const char *subject; /* of `stability`: a method or a formula */
    const char *model;
    VECTOR(const char *) outputs;
    const char *coefficients; /* the file for them, or NULL */
    VECTOR(Override) overrides;
    OptionList options;       /* the solver options given, as an `@` line would give them */
    VECTOR(OptionList) lists; /* the values that `compare` goes through */
    Reals at;
    int order;           /* for `series` and `stability`, or 0 */
    const char *columns; /* the list given, or NULL */
    Tunables tunables;   /* a sweep's axes, then the sensitivities */
    const char *sens;

    /* A sweep's flags, as typed; NULL if not given. */
    VECTOR(const char *) varied;
    const char *random, *latin, *seed, *from, *quantiles, *threads;
    bool resume;

    const char *portrait; /* "X,Y", or NULL */
    const char *log_axes; /* "x", "y", "xy" or "none"; NULL leaves the choice to the picture */
    bool adapters[ADAPTER_COUNT];
    bool plot;
    bool batch, verify, optimise, libtcc_only;
    bool final, stats, pade, boundary, help, version;
} Arguments;

/* The last one given, or NULL. */
const Option *find_option(const Arguments *arguments, const char *key);

/* A copy with one more option. */
Arguments with_option(Arena *arena, Arguments arguments, Option option);

/* The words are those of main. False, after a message, if the usage is wrong. */
bool parse_arguments(Arena *arena, Arguments *arguments, char **words);

/* usage.c. Checks that the flags fit together, and takes out the options that the command reads in
 * its own way. False after a message. */
bool complete_command(Arena *arena, Arguments *arguments);

void print_help(Command command);

#endif
