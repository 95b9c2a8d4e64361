/* Opens, closes and commits output files. An ordinary file is replaced only when its successor is
 * complete, and keeps its permissions. A pipe or a device is written directly. */
#include "cli/output/output_file.h"

#include "base/text.h"

#include <errno.h>
#include <limits.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>
#include <sys/stat.h>
#include <unistd.h>

enum {
    BUFFER_SIZE = 1 << 16 /* larger than stdio's own, to save system calls on a long table */
};

static bool fail(OutputFile *file)
{
    fprintf(stderr, "stiffc: error: cannot write %s: %s\n", file->name, strerror(errno));
    output_discard(file);
    return false;
}

/* The permissions that fopen would give a new file; mkstemp's are stricter. */
static mode_t default_mode(void)
{
    mode_t mask = umask(0);
    umask(mask);
    return 0666 & ~mask;
}

bool output_find_target(Arena *arena, OutputFile *file, const char *path)
{
    struct stat status;
    const bool exists = stat(path, &status) == 0;
    *file = (OutputFile){.name = format(arena, "'%s'", path),
                         .target = path,
                         .mode = exists ? status.st_mode & 0777 : default_mode()};
    return !exists ||
           (access(path, W_OK) == 0 &&
            (file->target = realpath(path, NEW(arena, char, PATH_MAX)))) ||
           fail(file);
}

bool output_open(Arena *arena, OutputFile *file, const char *path)
{
    if (!path) {
        *file = (OutputFile){.stream = stdout, .name = "to standard output"};
        return true;
    }
    struct stat status;
    if (stat(path, &status) == 0 && !S_ISREG(status.st_mode)) {
        *file = (OutputFile){.name = format(arena, "'%s'", path), .target = path};
        return (file->stream = fopen(path, "w")) || fail(file);
    }
    if (!output_find_target(arena, file, path))
        return false;

    char *temporary = format(arena, "%s.XXXXXX", file->target);
    int descriptor = -1;
    if (!(file->temporary = temporary_file(temporary, &descriptor)))
        return fail(file);
    file->temporary_path = temporary;
    fchmod(descriptor, file->mode);
    file->stream = must_have(fdopen(descriptor, "w"));
    setvbuf(file->stream, NEW(arena, char, BUFFER_SIZE), _IOFBF, BUFFER_SIZE);
    return true;
}

bool output_is_possible(Arena *arena, const char *path)
{
    struct stat status;
    OutputFile file;
    if (stat(path, &status) == 0 && !S_ISREG(status.st_mode) && !S_ISDIR(status.st_mode))
        return true; /* to open a pipe and close it would end its reader */
    const bool is_open = output_open(arena, &file, path);
    output_discard(&file);
    return is_open;
}

bool output_close(OutputFile *file)
{
    FILE *stream = file->stream;
    file->stream = NULL;
    bool written = !ferror(stream);
    written &= (stream == stdout ? fflush(stream) : fclose(stream)) == 0;
    return written || fail(file);
}

bool output_commit(OutputFile *file)
{
    if (file->temporary && rename(file->temporary_path, file->target) != 0)
        return fail(file);
    temporary_keep(file->temporary);
    file->temporary = NULL;
    return true;
}

bool output_move_in(Arena *arena, OutputFile *file, const char *finished, FILE *contents)
{
    fchmod(fileno(contents), file->mode);
    if (rename(finished, file->target) == 0)
        return true;
    if (errno != EXDEV || fseek(contents, 0, SEEK_SET) != 0)
        return fail(file);

    /* A link leads to another file system, so the bytes have to be copied. */
    if (!output_open(arena, file, file->target))
        return false;
    char *bytes = NEW(arena, char, BUFFER_SIZE);
    for (size_t count; (count = fread(bytes, 1, BUFFER_SIZE, contents)) > 0;)
        fwrite(bytes, 1, count, file->stream);
    if (ferror(contents))
        return fail(file);
    return output_close(file) && output_commit(file) && unlink(finished) == 0;
}

bool output_whole(Arena *arena, const char *path, const char *bytes, size_t length)
{
    OutputFile file;
    if (!output_open(arena, &file, path))
        return false;
    fwrite(bytes, 1, length, file.stream);
    return output_close(&file) && output_commit(&file);
}

void output_discard(OutputFile *file)
{
    if (file->stream && file->stream != stdout)
        fclose(file->stream);
    temporary_remove(file->temporary);
    file->stream = NULL;
    file->temporary = NULL;
}

bool has_extension(const char *path, const char *extension)
{
    const char *dot = strrchr(path, '.');
    return dot && strcasecmp(dot, extension) == 0;
}

bool is_table(const char *path)
{
    return has_extension(path, ".csv") || has_extension(path, ".tsv");
}

bool is_picture(const char *path)
{
    return has_extension(path, ".svg") || has_extension(path, ".png") ||
           has_extension(path, ".pdf") || has_extension(path, ".gp");
}

bool is_code(const char *path)
{
    return has_extension(path, ".c") || has_extension(path, ".so") || has_extension(path, ".ode");
}
