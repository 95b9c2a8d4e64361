/* Errors and warnings, each with its file, line, column and a caret under the source. */
#ifndef BASE_DIAGNOSTICS_H
#define BASE_DIAGNOSTICS_H

#include "base/source.h"
#include "base/suggestion.h"
#include "base/table.h"
#include "base/text.h"

#include <stdbool.h>
#include <stdio.h>

typedef struct Diagnostics {
    Arena *arena;
    FILE *stream;
    const char *file; /* named where a message has no span */
    int errors, warnings;
    Table reported; /* a fault in a loop or a function is reported once */
    bool last_shown;
} Diagnostics;

void report_error(Diagnostics *diagnostics, Span span, const char *pattern, ...) PRINTF_LIKE(3);
void report_warning(Diagnostics *diagnostics, Span span, const char *pattern, ...) PRINTF_LIKE(3);

/* Adds to the last error or warning, if that was shown. */
void report_note(Diagnostics *diagnostics, Span span, const char *pattern, ...) PRINTF_LIKE(3);

/* True once so many errors have been shown that more would not help. */
bool too_many_errors(const Diagnostics *diagnostics);

/* True if an error here would not be shown, so that work on its text can be saved. */
bool already_reported(const Diagnostics *diagnostics, Span span);

#endif
