/* A file that appears whole or not at all: it is written under another name, then renamed. */
#ifndef OUTPUT_OUTPUT_FILE_H
#define OUTPUT_OUTPUT_FILE_H

#include "base/arena.h"
#include "base/temporaries.h"

#include <stdbool.h>
#include <stdio.h>
#include <sys/types.h>

typedef struct OutputFile {
    FILE *stream;
    const char *name, *target;
    Temporary *temporary; /* NULL for standard output, a pipe or a device */
    const char *temporary_path;
    mode_t mode; /* that the target has, or that a new file gets */
} OutputFile;

/* Each returns false after a message. A null path is standard output. */
bool output_open(Arena *arena, OutputFile *file, const char *path);

/* Tries whether a file could be opened, and leaves it as it is. */
bool output_is_possible(Arena *arena, const char *path);

/* For a caller that writes a file of its own, to take the place of the regular file at `path` or to
 * be the first there. The first call finds the target and its mode, and refuses one that is
 * read-only. The second moves the finished file there. */
bool output_find_target(Arena *arena, OutputFile *file, const char *path);
bool output_move_in(Arena *arena, OutputFile *file, const char *finished, FILE *contents);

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
