/* A model's text, and positions in it. */
#ifndef PARSER_SOURCE_H
#define PARSER_SOURCE_H

#include "parser/arena.h"

typedef struct Source {
    const char *name;
    const char *text; /* terminated; lines end in '\n' */
    int length;
    Ints line_starts;
} Source;

/* The bytes [start, end) of a source. A span with no source points nowhere. */
typedef struct Span {
    const Source *source;
    int start, end;
} Span;

/* Drops a byte-order mark and turns CRLF and CR into LF. */
Source *source_from_text(Arena *arena, const char *name, const char *bytes, size_t length);

/* Reads a file, or standard input for "-". On failure returns NULL with errno set. */
Source *source_read(Arena *arena, const char *path);

Span span_join(Span first, Span last);
int span_line(Span span);
char *span_text(Arena *arena, Span span);

#endif
