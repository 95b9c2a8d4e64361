/* A file that appears whole or not at all: it is written under another name, then renamed. */
#ifndef OUTPUT_OUTPUT_FILE_H
#define OUTPUT_OUTPUT_FILE_H

#include "base/arena.h"

#include <stdbool.h>
#include <stdio.h>

typedef struct OutputFile {
    FILE *stream;
    const char *name, *target;
    const char *temporary; /* NULL for standard output, a pipe or a device */
} OutputFile;

/* Each returns false after a message. A null path is standard output. */
bool output_open(Arena *arena, OutputFile *file, const char *path);

/* Writes out what is buffered. */
bool output_close(OutputFile *file);

/* Puts a closed file in its place. */
bool output_commit(OutputFile *file);

/* All three at once. */
bool output_whole(Arena *arena, const char *path, const char *bytes, size_t length);

/* Removes what has not been committed; harmless on any file, and on all zeros. */
void output_discard(OutputFile *file);

bool has_extension(const char *path, const char *extension);

/* The kinds of file that -o writes. */
bool is_table(const char *path);
bool is_picture(const char *path);
bool is_code(const char *path);

#endif
