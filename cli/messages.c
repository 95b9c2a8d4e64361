/* Prints the library's messages and the command's own on standard error. */
#include "cli/messages.h"

#include <stdio.h>

static Progress *shown_progress;

void clear_before_messages(Progress *progress)
{
    shown_progress = progress;
}

static void print_formatted(const char *formatted, bool is_usage)
{
    if (shown_progress)
        progress_clear(shown_progress);
    fprintf(stderr, "%s%s", formatted, is_usage ? "Try 'stiffc --help'.\n" : "");
}

void print_message(void *context, const stiffc_message *message)
{
    (void)context;
    print_formatted(message->formatted, message->severity == STIFFC_USAGE_ERROR);
}

static void print_diagnostic(void *context, const Message *message)
{
    (void)context;
    print_formatted(message->formatted, message->severity == SEVERITY_USAGE);
}

Diagnostics *printed_diagnostics(Arena *arena, const char *file)
{
    Diagnostics *diagnostics = NEW(arena, Diagnostics, 1);
    *diagnostics = (Diagnostics){.arena = arena, .sink = print_diagnostic, .file = file};
    return diagnostics;
}

bool usage_error(const char *pattern, ...)
{
    Arena scratch = {0};
    Text text = text_new(&scratch);
    va_list arguments;
    va_start(arguments, pattern);
    text_vprintf(&text, pattern, arguments);
    va_end(arguments);
    report_usage(printed_diagnostics(&scratch, NULL), "%s", text.data);
    arena_free(&scratch);
    return false;
}
