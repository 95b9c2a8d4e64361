/* Errors, warnings and notes, each with its file, line, column and a caret under the source.
 * Nothing is printed here: each message goes to a sink that the owner of the Diagnostics gives. */
#ifndef BASE_DIAGNOSTICS_H
#define BASE_DIAGNOSTICS_H

#include "base/source.h"
#include "base/suggestion.h"
#include "base/table.h"
#include "base/text.h"

#include <stdbool.h>

typedef enum Severity {
    SEVERITY_NOTE,
    SEVERITY_WARNING,
    SEVERITY_ERROR,
    SEVERITY_USAGE /* an error in what the caller asked for, and not in a file */
} Severity;

/* Its strings live as long as the arena of the Diagnostics. */
typedef struct Message {
    Severity severity;
    const char *file; /* NULL if it concerns none */
    int line, column; /* counted from 1, or 0 if it points nowhere */
    const char *text;
    const char *formatted; /* "file:line:column: error: text", then the excerpt, in whole lines */
} Message;

typedef struct Diagnostics {
    Arena *arena;
    void (*sink)(void *context, const Message *message); /* NULL drops the messages */
    void *context;
    const char *file; /* named where a message has no span */
    int errors, warnings;
    Table reported;       /* a fault in a loop or a function is reported once */
    const Table *earlier; /* what another Diagnostics has reported of the same model, or NULL */
    bool last_shown;
} Diagnostics;

void report_error(Diagnostics *diagnostics, Span span, const char *pattern, ...) PRINTF_LIKE(3);
void report_warning(Diagnostics *diagnostics, Span span, const char *pattern, ...) PRINTF_LIKE(3);

/* Adds to the last error or warning, if that was shown. */
void report_note(Diagnostics *diagnostics, Span span, const char *pattern, ...) PRINTF_LIKE(3);

/* A note that stands alone, and is always shown. */
void report_remark(Diagnostics *diagnostics, const char *pattern, ...) PRINTF_LIKE(2);

/* These two concern no file, and do not count among the model's errors. The first is for a fault in
 * the caller's request, and the second for one in the system. Both return false. */
bool report_usage(Diagnostics *diagnostics, const char *pattern, ...) PRINTF_LIKE(2);
bool report_system_error(Diagnostics *diagnostics, const char *pattern, ...) PRINTF_LIKE(2);

/* True once so many errors have been shown that more would not help. */
bool too_many_errors(const Diagnostics *diagnostics);

/* True if an error here would not be shown, so that work on its text can be saved. */
bool already_reported(const Diagnostics *diagnostics, Span span);

#endif
