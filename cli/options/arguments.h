/* The words of the command line, sorted into a command, a model file and flags. */
#ifndef OPTIONS_ARGUMENTS_H
#define OPTIONS_ARGUMENTS_H

#include "cli/messages.h"
#include "cli/options/lettering.h"
#include "cli/output/output_file.h"
#include "engine/options/values.h"

/* In the order in which --help lists them. */
typedef enum Command {
    COMMAND_SOLVE,
    COMMAND_SWEEP,
    COMMAND_FIT,
    COMMAND_STEADY,
    COMMAND_CONTINUE,
    COMMAND_CHECK,
    COMMAND_JACOBIAN,
    COMMAND_SERIES,
    COMMAND_METHODS,
    COMMAND_COMPARE,
    COMMAND_STABILITY,
    COMMAND_COUNT
} Command;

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
    FOR_STEADY = 1 << COMMAND_STEADY,
    FOR_CONTINUE = 1 << COMMAND_CONTINUE,
    FOR_FIT = 1 << COMMAND_FIT,
    FOR_RUNS = FOR_SOLVE | FOR_SWEEP | FOR_COMPARE,
    FOR_PICTURES = FOR_RUNS | FOR_JACOBIAN | FOR_STABILITY | FOR_CONTINUE | FOR_FIT,
    FOR_MODELS = FOR_PICTURES | FOR_CHECK | FOR_SERIES | FOR_STEADY,
    FOR_ALL = FOR_MODELS | FOR_METHODS
};

/* A flag that is an option of the solver, which the library checks. */
typedef struct OptionFlag {
    const char *name, *text;
} OptionFlag;

typedef struct SetFlag {
    const char *name;
    double value; /* NaN if the flag names a `set` of the model */
} SetFlag;

/* The words of `stiffc fit`, as typed. Each flag may repeat. */
typedef struct FitFlags {
    Paths data, estimates, separate, noises, groups;
    Paths residuals, simulations, correlations, profiles, waterfalls, saved; /* files to write */
    const char *starts;
    bool evaluate, profile;
} FitFlags;

typedef struct Arguments {
    Command command;
    const char *subject; /* of `stability`: a method or a formula */
    const char *model;
    Paths outputs;
    const char *coefficients; /* the file for them, or NULL */
    VECTOR(SetFlag) overrides;
    VECTOR(OptionFlag) options;
    OptionLists lists; /* the values that `compare` goes through */
    Reals at;
    int order;           /* for `series` and `stability`, or 0 */
    const char *columns; /* the list given, or NULL */
    const char *sens;    /* the lists given, joined by commas, or NULL */

    /* A sweep's flags, as typed; NULL if not given. */
    Paths varied;
    const char *random, *latin, *seed, *run, *from, *quantiles, *threads;
    bool resume;

    FitFlags fit;

    const char *portrait;       /* "X,Y", or NULL */
    Lettering *lettering;       /* loading the model completes it */
    const char *lettering_flag; /* one of those given, or NULL */
    unsigned adapters;          /* of STIFFC_WITH_SUNDIALS and STIFFC_WITH_GSL */
    bool plot;
    bool cycles;        /* `continue` follows them */
    bool steady, cycle; /* what a sweep or `steady` seeks */
    bool batch, no_solver, verify, optimise, libtcc_only;
    bool final, stats, pade, boundary, help, version;
} Arguments;

/* The words are those of main. False, after a message, if the usage is wrong. */
bool parse_arguments(Arena *arena, Arguments *arguments, char **words);

/* usage.c. Checks that the flags fit together, and takes out the options that the command reads in
 * its own way. False after a message. */
bool complete_command(Arena *arena, Arguments *arguments);

void print_help(Command command);

#endif
