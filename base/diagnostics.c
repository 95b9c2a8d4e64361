#include "base/diagnostics.h"

#include <ctype.h>
#include <string.h>

enum {
    MAX_SHOWN = 20,
    EXCERPT_MARGIN = 80 /* bytes shown on either side of the caret in a very long line */
};

static bool continues_character(char byte)
{
    return ((unsigned char)byte & 0xc0) == 0x80;
}

static void print_excerpt(FILE *stream, Span span, int line)
{
    const char *text = span.source->text;
    int from = span.source->line_starts.items[line - 1], to = span.start;
    if (span.start - from > EXCERPT_MARGIN)
        from = span.start - EXCERPT_MARGIN;
    while (to < span.source->length && text[to] != '\n' && to - span.start < EXCERPT_MARGIN)
        to++;

    fprintf(stream, "%5d | ", line);
    for (int i = from; i < to; i++)
        fputc(iscntrl((unsigned char)text[i]) && text[i] != '\t' ? '?' : text[i], stream);
    fputs("\n      | ", stream);
    for (int i = from; i < span.start; i++)
        if (!continues_character(text[i]))
            fputc(text[i] == '\t' ? '\t' : ' ', stream);
    fputc('^', stream);
    for (int i = span.start + 1; i < span.end && i < to; i++)
        if (!continues_character(text[i]))
            fputc('~', stream);
    fputc('\n', stream);
}

static void print_message(Diagnostics *diagnostics, Span span, const char *level,
                          const char *pattern, va_list arguments)
{
    FILE *stream = diagnostics->stream;
    int line = span_line(span);
    if (span.source) {
        int column = 1;
        for (int i = span.source->line_starts.items[line - 1]; i < span.start; i++)
            column += !continues_character(span.source->text[i]);
        fprintf(stream, "%s:%d:%d: %s: ", span.source->name, line, column, level);
    } else {
        fprintf(stream, "%s: %s: ", diagnostics->file, level);
    }
    vfprintf(stream, pattern, arguments);
    fputc('\n', stream);
    if (span.source)
        print_excerpt(stream, span, line);
}

static const char *report_key(const Diagnostics *diagnostics, Span span, const char *level)
{
    return format(diagnostics->arena, "%s %p %d", level, (const void *)span.source, span.start);
}

bool already_reported(const Diagnostics *diagnostics, Span span)
{
    return too_many_errors(diagnostics) ||
           table_get(&diagnostics->reported, report_key(diagnostics, span, "error")) >= 0;
}

static void report(Diagnostics *diagnostics, Span span, const char *level, int *count,
                   const char *pattern, va_list arguments)
{
    diagnostics->last_shown = false;
    if (*count > MAX_SHOWN)
        return;
    if (span.source) {
        const char *key = report_key(diagnostics, span, level);
        if (table_get(&diagnostics->reported, key) >= 0)
            return;
        table_set(diagnostics->arena, &diagnostics->reported, key, 1);
    }
    diagnostics->last_shown = ++*count <= MAX_SHOWN;
    if (diagnostics->last_shown)
        print_message(diagnostics, span, level, pattern, arguments);
    else
        fprintf(diagnostics->stream, "%s: note: further %ss are not shown\n", diagnostics->file,
                level);
}

void report_error(Diagnostics *diagnostics, Span span, const char *pattern, ...)
{
    va_list arguments;
    va_start(arguments, pattern);
    report(diagnostics, span, "error", &diagnostics->errors, pattern, arguments);
    va_end(arguments);
}

void report_warning(Diagnostics *diagnostics, Span span, const char *pattern, ...)
{
    va_list arguments;
    va_start(arguments, pattern);
    report(diagnostics, span, "warning", &diagnostics->warnings, pattern, arguments);
    va_end(arguments);
}

void report_note(Diagnostics *diagnostics, Span span, const char *pattern, ...)
{
    if (!diagnostics->last_shown)
        return;
    va_list arguments;
    va_start(arguments, pattern);
    print_message(diagnostics, span, "note", pattern, arguments);
    va_end(arguments);
}

bool too_many_errors(const Diagnostics *diagnostics)
{
    return diagnostics->errors > MAX_SHOWN;
}
