/* Reads the compiler's command from the environment, and identifies it without running it, since
 * that would take longer than loading a model from the cache. */
#include "codegen/jit/compiler.h"

#include "base/hash.h"

#include <inttypes.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

static bool is_program(const char *path, struct stat *status)
{
    return stat(path, status) == 0 && S_ISREG(status->st_mode) && access(path, X_OK) == 0;
}

/* Looks for the program where posix_spawnp does. */
static bool find_program(Arena *arena, const char *name, struct stat *status)
{
    if (strchr(name, '/'))
        return is_program(name, status);
    const char *path = getenv("PATH");
    for (const char *folder = path ? path : "/bin:/usr/bin";; folder++) {
        const int length = (int)strcspn(folder, ":");
        if (is_program(format(arena, "%.*s%s%s", length, folder, length ? "/" : "", name), status))
            return true;
        folder += length;
        if (!*folder)
            return false;
    }
}

/* Blanks separate the words, unless the whole is a program whose path has blanks in it. */
Paths compiler_command(Arena *arena)
{
    const char *text = getenv("STIFFC_CC");
    const char *blanks = text && find_program(arena, text, &(struct stat){0}) ? "" : " \t";
    Paths words = {0};
    while (text && *(text += strspn(text, blanks))) {
        const size_t length = strcspn(text, blanks);
        PUSH(arena, words, arena_string(arena, text, length));
        text += length;
    }
    if (!words.count)
        PUSH(arena, words, "cc");
    return words;
}

/* The words are hashed, since the text goes into a comment of C. */
void write_compiler_identity(Text *text)
{
    const Paths words = compiler_command(text->arena);
    for (int i = 0; i < words.count; i++) {
        const char *word = words.items[i];
        struct stat status;
        text_printf(text, " %016" PRIx64, hash_bytes(EMPTY_HASH, word, strlen(word)));
        if (*word != '-' && find_program(text->arena, word, &status))
            text_printf(text, ":%jd:%jd.%ld", (intmax_t)status.st_size,
                        (intmax_t)status.st_mtim.tv_sec, status.st_mtim.tv_nsec);
    }
}
