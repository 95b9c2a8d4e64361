/* A model's text, and positions in it. */
#ifndef BASE_SOURCE_H
#define BASE_SOURCE_H

#include "base/arena.h"

#include <stdbool.h>
#include <stdio.h>

typedef VECTOR(const char *) Paths;

typedef struct Source {
    const char *name;
    const char *text; /* terminated UTF-8 in plain typography; lines end in '\n' */
    int length;
    Ints line_starts;
    const char *written; /* the same lines with their own typography, which a path must keep */
    const char *folder;  /* where the files that it names are; NULL if it may name none */
    Paths *named;        /* the files read through it so far, directly or not */
} Source;

/* The bytes [start, end) of a source. A span with no source points nowhere. */
typedef struct Span {
    const Source *source;
    int start, end;
} Span;

Source *source_from_text(Arena *arena, const char *name, const char *bytes, size_t length);

/* These three make a source that may name other files, which are sought beside `path`. On failure
 * they return NULL with errno set. */
Source *source_at_path(Arena *arena, const char *path, const char *bytes, size_t length);
Source *source_read_stream(Arena *arena, const char *path, FILE *stream);
Source *source_read(Arena *arena, const char *path);

/* Reads the ordinary file whose path, perhaps quoted, ends a line. It is sought beside the file
 * that names it, then in the working directory, as XPPAUT does. On failure as source_read. */
Source *source_read_named(Arena *arena, Span path);

bool same_file(const char *a, const char *b);

/* Why one of those failed. */
const char *read_failure(int error);

Span span_join(Span first, Span last);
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
