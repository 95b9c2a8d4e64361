#include "parser/source.h"

#include "parser/text.h"

#include <errno.h>
#include <stdbool.h>
#include <stdio.h>
#include <string.h>

enum {
    MAX_FILE_SIZE = 1 << 28
};

Source *source_from_text(Arena *arena, const char *name, const char *bytes, size_t length)
{
    Source *source = NEW(arena, Source, 1);
    char *text = NEW(arena, char, length + 1);
    size_t start = length >= 3 && memcmp(bytes, "\xef\xbb\xbf", 3) == 0 ? 3 : 0;
    int count = 0;
    PUSH(arena, source->line_starts, 0);
    for (size_t i = start; i < length; i++) {
        if (bytes[i] != '\r' && bytes[i] != '\n') {
            text[count++] = bytes[i];
            continue;
        }
        if (bytes[i] == '\r' && i + 1 < length && bytes[i + 1] == '\n')
            i++;
        text[count++] = '\n';
        PUSH(arena, source->line_starts, count);
    }
    source->name = name;
    source->text = text;
    source->length = count;
    return source;
}

Source *source_read(Arena *arena, const char *path)
{
    bool is_stdin = strcmp(path, "-") == 0;
    FILE *file = is_stdin ? stdin : fopen(path, "rb");
    if (!file)
        return NULL;
    Text text = text_new(arena);
    char block[1 << 14];
    for (size_t got; text.length <= MAX_FILE_SIZE && (got = fread(block, 1, sizeof block, file));)
        text_append(&text, block, got);
    int error = ferror(file) ? errno : text.length > MAX_FILE_SIZE ? EFBIG : 0;
    if (!is_stdin)
        fclose(file);
    errno = error;
    return error ? NULL
                 : source_from_text(arena, is_stdin ? "<stdin>" : path, text.data, text.length);
}

Span span_join(Span first, Span last)
{
    return (Span){first.source, first.start, last.end};
}

int span_line(Span span)
{
    if (!span.source)
        return 0;
    int low = 0, high = span.source->line_starts.count;
    while (high - low > 1) {
        int middle = low + (high - low) / 2;
        if (span.source->line_starts.items[middle] <= span.start)
            low = middle;
        else
            high = middle;
    }
    return low + 1;
}

char *span_text(Arena *arena, Span span)
{
    return arena_string(arena, span.source->text + span.start, (size_t)(span.end - span.start));
}
