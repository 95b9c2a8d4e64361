/* The runtime's own source, cut to one model. */
#ifndef EMIT_EMBED_H
#define EMIT_EMBED_H

#include "base/table.h"
#include "base/text.h"

#include <stdbool.h>

typedef struct RuntimeFile {
    const char *name, *text;
} RuntimeFile;

/* Made by the build from runtime/; ends with a null name. */
extern const RuntimeFile runtime_files[];

/* One top-level definition, with the comment above it. */
typedef struct Chunk {
    const char *text;
    const char *name; /* NULL if it is kept whether or not anything mentions it */
    const char *file;
    bool kept;
    const char *prototype; /* for a function that other files call; may be NULL */
    int first_user;        /* the chunk before which the prototype goes */
} Chunk;

typedef struct Embedding {
    Arena *arena;
    const char *prefix, *upper_prefix;
    Table features; /* each macro that an #if may test, to 1 or 0 */
    bool as_hosted; /* a macro not listed is 1, and the solver's arrays are pointers */
    Table included;
    VECTOR(Chunk) chunks;
} Embedding;

/* Adds a runtime file and those it includes, each once, with its #if lines decided and the
 * runtime's names given the prefix. */
void embed_file(Embedding *embedding, const char *name);

/* Moves the chunks into `text`, but for the static definitions that nothing kept mentions. */
void write_chunks(Embedding *embedding, Text *text);

#endif
