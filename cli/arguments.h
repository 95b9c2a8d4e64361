/* The command line. */
#ifndef CLI_ARGUMENTS_H
#define CLI_ARGUMENTS_H

#include "codegen/emit/adapter.h"
#include "codegen/model/model.h"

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
    Knobs knobs;         /* a sweep's axes, then the sensitivities */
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

bool has_extension(const char *path, const char *extension);

/* The kinds of file that -o writes. */
bool is_table(const char *path);
bool is_picture(const char *path);
bool is_code(const char *path);

/* False, after a message, if the usage is wrong. */
bool parse_arguments(Arena *arena, Arguments *arguments, int count, char **words);

void print_help(Command command);

/* Prints the message; always false. */
bool usage_error(const char *pattern, ...) PRINTF_LIKE(1);

/* The numbers of an option that may be a list; none if it is not one. */
Reals option_numbers(Arena *arena, const Option *option);

/* Cuts the next field off `*text`, which becomes NULL after the last. */
char *next_field(Arena *arena, const char **text, const char *separator);

/* Numbers and ranges between commas. False after a message. */
bool parse_list(Arena *arena, const char *list, Reals *values);

/* Point `place` of a range, rounded to the decimal that the user would have typed. */
double range_point(double from, double to, double count, double place, bool logarithmic);

/* x(0) and x name the same knob. */
const char *knob_name(Arena *arena, const char *written);

/* NaN unless the whole text is a number. */
double parse_number(const char *text);

#endif
