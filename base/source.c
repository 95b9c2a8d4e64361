/* Reading input files into Sources, and finding the files that a model names. The text is decoded
 * and its typography made plain here, so that no reader has to deal with either. */
#include "base/source.h"

#include "base/encoding.h"
#include "base/hash.h"
#include "base/recovery.h"
#include "base/typography.h"

#include <errno.h>
#include <stdbool.h>
#include <stdio.h>
#include <string.h>
#include <sys/stat.h>

enum {
    MAX_FILE_SIZE = 1 << 26, /* 64 MB, so that offsets fit an int and an endless input stops */
    MAX_PATH_LINE = 1000     /* bytes; path_as_written is at least quadratic in the line's length */
};

static void set_text(Arena *arena, Source *source, const char *text)
{
    source->text = text;
    source->length = (int)strlen(text);
    source->line_starts = (Ints){0};
    PUSH(arena, source->line_starts, 0);
    for (const char *end = text; (end = strchr(end, '\n'));)
        PUSH(arena, source->line_starts, (int)(++end - text));
}

Source *source_from_text(Arena *arena, const char *name, const char *bytes, size_t length)
{
    Source *source = NEW(arena, Source, 1);
    source->name = name;
    source->named = NEW(arena, Sources, 1);
    source->hash = hash_bytes(EMPTY_HASH, bytes, length);
    source->written = decode_text(arena, bytes, length).data;
    set_text(arena, source, plain_typography(arena, source->written));
    return source;
}

Source *source_as_written(Arena *arena, const Source *source)
{
    Source *copy = NEW(arena, Source, 1);
    *copy = *source;
    if (source->written != source->text)
        set_text(arena, copy, source->written);
    return copy;
}

Source *source_at_path(Arena *arena, const char *path, const char *bytes, size_t length)
{
    if (length > MAX_FILE_SIZE) {
        errno = EFBIG;
        return NULL;
    }
    const char *slash = strrchr(path, '/');
    Source *source = source_from_text(arena, path, bytes, length);
    source->folder = arena_string(arena, path, slash ? (size_t)(slash + 1 - path) : 0);
    return source;
}

Source *source_read_stream(Arena *arena, const char *path, FILE *stream)
{
    Arena scratch = {0};
    Text text = text_new(&scratch);
    Source *source = text_read(&text, stream, MAX_FILE_SIZE)
                         ? source_at_path(arena, path, text.data, text.length)
                         : NULL;
    int error = errno;
    arena_free(&scratch);
    errno = error;
    return source;
}

Source *source_read(Arena *arena, const char *path)
{
    FILE *file = fopen(path, "rb");
    if (!file)
        return NULL;
    Cleanup cleanup;
    cleanup_push(&cleanup, close_stream, file);
    Source *source = source_read_stream(arena, path, file);
    cleanup_pop(&cleanup);
    close_stream(file);
    return source;
}

/* The path as the user typed it. plain_typography may have changed a dash or a quote in it, and the
 * file's name still has the original. */
static const char *path_as_written(Arena *arena, Span path)
{
    const char *plain = span_text(arena, path), *line = path.source->written;
    if (line == path.source->text)
        return plain;
    for (int number = span_line(path); number > 1; number--)
        line = strchr(line, '\n') + 1;
    size_t length = strcspn(line, "\n");
    if (length > MAX_PATH_LINE)
        return plain;
    const char *found = NULL;
    for (size_t start = 0; start < length; start++) {
        Arena scratch = {0};
        const char *rest =
            plain_typography(&scratch, arena_string(&scratch, line + start, length - start));
        bool starts_here = strncmp(rest, plain, strlen(plain)) == 0;
        for (size_t size = 1; starts_here && !found && start + size <= length; size++)
            if (!strcmp(plain_typography(&scratch, arena_string(&scratch, line + start, size)),
                        plain))
                found = arena_string(arena, line + start, size);
        arena_free(&scratch);
    }
    return found ? found : plain;
}

Source *source_read_for(Arena *arena, const Source *namer, const char *path)
{
    struct stat status;
    if (stat(path, &status) != 0)
        return NULL;
    /* A pipe or a device might never end. */
    errno = S_ISDIR(status.st_mode) ? EISDIR : ENODEV;
    Source *source =
        S_ISREG(status.st_mode) ? source_read(arena, strcmp(path, "-") ? path : "./-") : NULL;
    if (source) {
        source->named = namer->named;
        PUSH(arena, *source->named, source);
    }
    return source;
}

Source *source_read_named(Arena *arena, Span path)
{
    const char *text = text_at(path);
    int length = path.end - path.start;
    if (length > 2 && strchr("\"'", text[0]) && text[length - 1] == text[0])
        path = (Span){path.source, path.start + 1, path.end - 1};
    errno = ENOENT;
    if (!path.source->folder)
        return NULL;
    const char *name = path_as_written(arena, path);
    const char *const places[] = {
        name[0] == '/' ? name : format(arena, "%s%s", path.source->folder, name), name};
    for (int i = 0; i < COUNT_OF(places); i++) {
        struct stat status;
        if (stat(places[i], &status) == 0)
            return source_read_for(arena, path.source, places[i]);
    }
    return NULL;
}

bool same_file(const char *a, const char *b)
{
    struct stat first, second;
    return stat(a, &first) == 0 && stat(b, &second) == 0 && first.st_dev == second.st_dev &&
           first.st_ino == second.st_ino;
}

const char *read_failure(int error)
{
    return error == EFBIG    ? "it is larger than the limit of 64 MB"
           : error == ENODEV ? "it is not an ordinary file"
                             : strerror(error);
}

Span span_join(Span first, Span last)
{
    return (Span){first.source, first.start, last.end};
}

/* Counted from 0. */
static int own_line(Span span)
{
    int low = 0, high = span.source->line_starts.count;
    while (high - low > 1) {
        int middle = low + (high - low) / 2;
        if (span.source->line_starts.items[middle] <= span.start)
            low = middle;
        else
            high = middle;
    }
    return low;
}

Span span_origin(Span span)
{
    return span.source && span.source->origins ? span.source->origins[own_line(span)] : span;
}

int span_line(Span span)
{
    span = span_origin(span);
    return span.source ? own_line(span) + 1 : 0;
}

char *span_text(Arena *arena, Span span)
{
    return arena_string(arena, span.source ? text_at(span) : "", (size_t)(span.end - span.start));
}
