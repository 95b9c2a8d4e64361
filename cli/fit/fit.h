/* What the files of `stiffc fit` share. The library does the fitting; these files read the flags,
 * and write and draw the result. */
#ifndef CLI_FIT_H
#define CLI_FIT_H

#include "cli/command.h"
#include "engine/fit/client.h"

typedef struct FitCommand {
    Arena *arena;
    const Arguments *arguments;
    stiffc_model *model;
    stiffc_fit *fit;
    bool is_petab;
    const stiffc_fit_result *result;
} FitCommand;

/* flags.c. Whether the flags fit together. False after a message. */
bool check_fit_flags(const FitCommand *command);

/* flags.c. All the files that the command will write. */
Paths files_to_write(const FitCommand *command);

/* flags.c. Passes the data and the flags on to the fit. Returns an ExitStatus. */
int describe_fit(const FitCommand *command);

/* tables.c. Writes the estimates, and each table that a flag asks for. False after a message. */
bool write_fit_tables(const FitCommand *command);

/* These are in pictures/, and return an ExitStatus. */
int plot_fitted(const FitCommand *command);
int plot_profiles(const FitCommand *command);
int plot_waterfall(const FitCommand *command);

#endif
