/* Formats messages as C compilers do, and keeps repeated or too many of them from the sink. */
#include "base/diagnostics.h"

#include <string.h>

enum {
    MAX_SHOWN =
        20, /* errors, and as many warnings; more would scroll the first ones out of sight */
    EXCERPT_MARGIN = 80 /* bytes shown on either side of the caret in a very long line */
};

static const char *const severity_names[] = {[SEVERITY_NOTE] = "note",
                                             [SEVERITY_WARNING] = "warning",
                                             [SEVERITY_ERROR] = "error",
                                             [SEVERITY_USAGE] = "error"};

/* Whether the byte is a later one of a character in UTF-8, and so takes no column. */
static bool continues_character(char byte)
{
    return ((unsigned char)byte & 0xc0) == 0x80;
}

/* Appends the bytes with '?' for each control character but those in `kept`, so that a file cannot
 * send commands to the terminal. UTF-8 writes the controls from 0x80 to 0x9f after a byte 0xc2. */
static void put_visibly(Text *out, const char *bytes, size_t length, const char *kept)
{
    for (size_t i = 0; i < length; i++) {
        const unsigned char byte = (unsigned char)bytes[i];
        const bool is_wide_control =
            byte == 0xc2 && i + 1 < length && ((unsigned char)bytes[i + 1] & 0xe0) == 0x80;
        const bool is_control = (byte < ' ' || byte == 0x7f) && !strchr(kept, byte);
        text_append(out, is_control || is_wide_control ? "?" : &bytes[i], 1);
        i += is_wide_control;
    }
}

static const char *visible(Arena *arena, const char *text, const char *kept)
{
    Text out = text_new(arena);
    put_visibly(&out, text, strlen(text), kept);
    return out.data;
}

static void put_excerpt(Text *out, Span span, int line)
{
    const char *text = span.source->text;
    int from = span.source->line_starts.items[line - 1], to = span.start;
    if (span.start - from > EXCERPT_MARGIN)
        from = span.start - EXCERPT_MARGIN;
    while (to < span.source->length && text[to] != '\n' && to - span.start < EXCERPT_MARGIN)
        to++;

    text_printf(out, "%5d | ", line);
    put_visibly(out, text + from, (size_t)(to - from), "\t");
    text_put(out, "\n      | ");
    for (int i = from; i < span.start; i++)
        if (!continues_character(text[i]))
            text_put(out, text[i] == '\t' ? "\t" : " ");
    text_put(out, "^");
    for (int i = span.start + 1; i < span.end && i < to; i++)
        if (!continues_character(text[i]))
            text_put(out, "~");
    text_put(out, "\n");
}

/* `file` is the one to name if the span has no source. */
static void deliver(const Diagnostics *diagnostics, const char *file, Span span, Severity severity,
                    const char *pattern, va_list arguments)
{
    if (!diagnostics->sink)
        return;
    Text text = text_new(diagnostics->arena), formatted = text_new(diagnostics->arena);
    text_vprintf(&text, pattern, arguments);
    Message message = {
        .severity = severity, .file = file, .text = visible(text.arena, text.data, "\t\n")};
    span = span_origin(span);
    if (span.source) {
        message.file = span.source->name;
        message.line = span_line(span);
        message.column = 1;
        for (int i = span.source->line_starts.items[message.line - 1]; i < span.start; i++)
            message.column += !continues_character(span.source->text[i]);
        text_printf(&formatted, "%s:%d:%d", visible(text.arena, message.file, ""), message.line,
                    message.column);
    } else {
        text_put(&formatted, file ? visible(text.arena, file, "") : "stiffc");
    }
    text_printf(&formatted, ": %s: %s\n", severity_names[severity], message.text);
    if (span.source)
        put_excerpt(&formatted, span, message.line);
    message.formatted = formatted.data;
    diagnostics->sink(diagnostics->context, &message);
}

static const char *report_key(const Diagnostics *diagnostics, Span span, Severity severity)
{
    return format(diagnostics->arena, "%d %p %d", (int)severity, (const void *)span.source,
                  span.start);
}

static bool has_key(const Diagnostics *diagnostics, const char *key)
{
    return table_get(&diagnostics->reported, key) >= 0 ||
           (diagnostics->earlier && table_get(diagnostics->earlier, key) >= 0);
}

bool already_reported(const Diagnostics *diagnostics, Span span)
{
    return too_many_errors(diagnostics) ||
           has_key(diagnostics, report_key(diagnostics, span, SEVERITY_ERROR));
}

static void report(Diagnostics *diagnostics, Span span, Severity severity, int *count,
                   const char *pattern, va_list arguments)
{
    diagnostics->last_shown = false;
    if (*count > MAX_SHOWN)
        return;
    if (span.source) {
        const char *key = report_key(diagnostics, span, severity);
        if (has_key(diagnostics, key))
            return;
        table_set(diagnostics->arena, &diagnostics->reported, key, 1);
    }
    diagnostics->last_shown = ++*count <= MAX_SHOWN;
    if (diagnostics->last_shown)
        deliver(diagnostics, diagnostics->file, span, severity, pattern, arguments);
    else
        report_remark(diagnostics, "further %ss are not shown", severity_names[severity]);
}

void report_error(Diagnostics *diagnostics, Span span, const char *pattern, ...)
{
    va_list arguments;
    va_start(arguments, pattern);
    report(diagnostics, span, SEVERITY_ERROR, &diagnostics->errors, pattern, arguments);
    va_end(arguments);
}

void report_warning(Diagnostics *diagnostics, Span span, const char *pattern, ...)
{
    va_list arguments;
    va_start(arguments, pattern);
    report(diagnostics, span, SEVERITY_WARNING, &diagnostics->warnings, pattern, arguments);
    va_end(arguments);
}

void report_note(Diagnostics *diagnostics, Span span, const char *pattern, ...)
{
    if (!diagnostics->last_shown)
        return;
    va_list arguments;
    va_start(arguments, pattern);
    deliver(diagnostics, diagnostics->file, span, SEVERITY_NOTE, pattern, arguments);
    va_end(arguments);
}

void report_remark(Diagnostics *diagnostics, const char *pattern, ...)
{
    va_list arguments;
    va_start(arguments, pattern);
    deliver(diagnostics, diagnostics->file, (Span){0}, SEVERITY_NOTE, pattern, arguments);
    va_end(arguments);
}

bool report_usage(Diagnostics *diagnostics, const char *pattern, ...)
{
    va_list arguments;
    va_start(arguments, pattern);
    deliver(diagnostics, NULL, (Span){0}, SEVERITY_USAGE, pattern, arguments);
    va_end(arguments);
    return false;
}

bool report_system_error(Diagnostics *diagnostics, const char *pattern, ...)
{
    va_list arguments;
    va_start(arguments, pattern);
    deliver(diagnostics, NULL, (Span){0}, SEVERITY_ERROR, pattern, arguments);
    va_end(arguments);
    return false;
}

bool too_many_errors(const Diagnostics *diagnostics)
{
    return diagnostics->errors > MAX_SHOWN;
}
