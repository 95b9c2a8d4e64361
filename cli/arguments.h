/* The command line. */
#ifndef CLI_ARGUMENTS_H
#define CLI_ARGUMENTS_H

#include "codegen/model/model.h"

enum ExitStatus {
    EXIT_DONE,
    EXIT_BAD_MODEL,
    EXIT_USAGE,
    EXIT_SOLVER_FAILED,
    EXIT_INTERRUPTED = 130
};

typedef VECTOR(double) Reals;

typedef struct Arguments {
    const char *command; /* NULL to solve */
    const char *model;
    VECTOR(const char *) outputs;
    VECTOR(Override) overrides;
    VECTOR(Option) options; /* the solver options given, as an `@` line would give them */
    Reals at;
    bool final, stats, help, version;
} Arguments;

/* False, after a message, if the usage is wrong. */
bool parse_arguments(Arena *arena, Arguments *arguments, int count, char **words);

void print_help(FILE *stream);

/* Prints the message; always false. */
bool usage_error(const char *pattern, ...) PRINTF_LIKE(1);

/* NaN unless the whole text is a number. */
double parse_number(const char *text);

#endif
