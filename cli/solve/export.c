/* -o model.c, -o model.so and -o model.ode: puts the files that the library makes in their places.
 */
#include "cli/solve/solve.h"

#include <string.h>
#include <sys/stat.h>

/* None is put in place until all are written, since they only work together. */
static bool write_together(Arena *arena, const stiffc_file *files)
{
    VECTOR(OutputFile) outputs = {0};
    bool written = true;
    for (const stiffc_file *file = files; file && written; file = file->next) {
        OutputFile output;
        written = output_open(arena, &output, file->path);
        if (written) {
            fwrite(file->bytes, 1, file->size, output.stream);
            written = output_close(&output);
        }
        PUSH(arena, outputs, output);
    }
    for (int i = 0; i < outputs.count; i++) {
        written = written && output_commit(&outputs.items[i]);
        output_discard(&outputs.items[i]);
    }
    return written;
}

/* Source that stiffc did not write is never replaced. The header is written without being named on
 * the command line, and `-o main.c` is an easy slip. */
static bool may_replace(Arena *arena, const char *path, const char *mark)
{
    struct stat status;
    const size_t length = strlen(mark);
    char *start = NEW(arena, char, length + 1);
    FILE *file = stat(path, &status) == 0 && S_ISREG(status.st_mode) ? fopen(path, "r") : NULL;
    bool is_free = !file || !fread(start, 1, length, file) || !strcmp(start, mark);
    if (file)
        fclose(file);
    if (!is_free)
        fprintf(stderr,
                "stiffc: error: '%s' was not written by stiffc, so it is kept; choose another "
                "name, or remove it\n",
                path);
    return is_free;
}

int write_code(const Invocation *invocation, const char *path)
{
    const Arguments *arguments = invocation->arguments;
    const unsigned extras = arguments->adapters | (arguments->batch ? STIFFC_WITH_BATCH : 0) |
                            (arguments->no_solver ? STIFFC_WITHOUT_SOLVER : 0);
    const stiffc_file *files = NULL;
    const stiffc_status status = stiffc_export(invocation->model, path, extras, &files);
    if (status != STIFFC_OK)
        return status;
    const char *mark = has_extension(path, ".c") ? generated_mark : translated_mark;
    for (const stiffc_file *file = files; file && !has_extension(path, ".so"); file = file->next)
        if (!may_replace(invocation->arena, file->path, mark))
            return EXIT_BAD_MODEL;
    return write_together(invocation->arena, files) ? EXIT_DONE : EXIT_BAD_MODEL;
}
