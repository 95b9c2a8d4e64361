/* The text of an input file, and spans of it. Everything that the compiler makes carries a span, so
 * that any stage can show the user the line that a message is about. */
#ifndef BASE_SOURCE_H
#define BASE_SOURCE_H

#include "base/arena.h"

#include <stdbool.h>
#include <stdint.h>
#include <stdio.h>

typedef VECTOR(const char *) Paths;
typedef VECTOR(const struct Source *) Sources;

/* The bytes [start, end) of a source. A span with no source points nowhere. */
typedef struct Span {
    const struct Source *source;
    int start, end;
} Span;

typedef struct Source {
    const char *name;
    const char *text; /* terminated UTF-8 after plain_typography; lines end in '\n' */
    int length;
    Ints line_starts;
    const char *written; /* the text before plain_typography, from which paths are taken */
    const char *folder;  /* where the files that it names are sought; NULL forbids them */
    Sources *named;      /* the files that it has named so far, directly or through others */
    uint64_t hash;       /* of its bytes as they were read */

    /* If the text is a translation, this holds for each line the place that it was made from, which
     * is what messages cite. */
    const Span *origins;
} Source;

Source *source_from_text(Arena *arena, const char *name, const char *bytes, size_t length);

/* These three make a source that may name other files, which are sought beside `path`. On failure
 * they return NULL with errno set. */
Source *source_at_path(Arena *arena, const char *path, const char *bytes, size_t length);
Source *source_read_stream(Arena *arena, const char *path, FILE *stream);
Source *source_read(Arena *arena, const char *path);

/* Reads the ordinary file whose path, perhaps quoted, ends a line. It is sought beside the file
 * that names it, then in the working directory, as XPPAUT does. On failure as source_read. */
Source *source_read_named(Arena *arena, Span path);

/* The same file with its typography left alone, for a format that gives quotes a meaning. */
Source *source_as_written(Arena *arena, const Source *source);

/* Reads an ordinary file on behalf of `namer`, which counts it among those that it has named. */
Source *source_read_for(Arena *arena, const Source *namer, const char *path);

bool same_file(const char *a, const char *b);

/* The reason, in words, for the errno that source_read or source_read_named left. */
const char *read_failure(int error);

Span span_join(Span first, Span last);

/* The place in the user's file that a span of a translation was made from; any other span itself.
 */
Span span_origin(Span span);

/* The line is that of the origin. A span that points nowhere has line 0 and an empty text. */
int span_line(Span span);
char *span_text(Arena *arena, Span span);

static inline const char *text_at(Span span)
{
    return span.source->text + span.start;
}

/* The span of [start, end), which lie in the source's text. */
static inline Span span_between(const Source *source, const char *start, const char *end)
{
    return (Span){source, (int)(start - source->text), (int)(end - source->text)};
}

#endif
