/* The command's exit statuses, and its messages on standard error. */
#ifndef CLI_MESSAGES_H
#define CLI_MESSAGES_H

#include "cli/output/progress.h"
#include "engine/client.h"

/* An ExitStatus is an int with one of these values. Most are the library's, so a command can pass
 * a failing stiffc_status on as it is. */
#define EXIT_DONE STIFFC_OK
#define EXIT_BAD_MODEL STIFFC_BAD_MODEL
#define EXIT_USAGE STIFFC_BAD_USAGE
#define EXIT_SOLVER_FAILED STIFFC_SOLVER_FAILED
#define EXIT_INTERRUPTED 130 /* what a shell reports of a program that SIGINT has ended */

/* The library's sink. */
stiffc_sink print_message;

/* From now on this bar is cleared before each message. NULL says that there is none any more. */
void clear_before_messages(Progress *progress);

/* Diagnostics that print, for an engine function that needs no model. `file` may be NULL. */
Diagnostics *printed_diagnostics(Arena *arena, const char *file);

/* Prints the message, and points to --help. Returns false. */
bool usage_error(const char *pattern, ...) PRINTF_LIKE(1);

#endif
