/* The cache's folder: finding and checking an entry, storing one, and dropping the oldest. Loading
 * an entry runs its code, so nothing is trusted that another user could have written. */
#include "codegen/jit/cache.h"

#include "base/hash.h"
#include "base/recovery.h"
#include "base/temporaries.h"

#include <dirent.h>
#include <fcntl.h>
#include <inttypes.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <time.h>
#include <unistd.h>

enum {
    MOST_BYTES = 64 << 20,   /* of all entries: room for many models, and no burden to a disk */
    BLOCK_BYTES = 4096,      /* what even the smallest file takes */
    ABANDONED_SECONDS = 3600 /* the age of a build's folder whose run must have been killed */
};

typedef struct Entry {
    const char *path;
    time_t used;
    off_t size;
} Entry;

const char *cache_folder(Arena *arena, bool create)
{
    const char *base = getenv("XDG_CACHE_HOME"), *home = getenv("HOME");
    if (!base || *base != '/')
        base = home && *home == '/' ? format(arena, "%s/.cache", home) : NULL;
    if (!base)
        return NULL;
    const char *folder = format(arena, "%s/stiffc", base);
    if (create) {
        mkdir(base, S_IRWXU);
        mkdir(folder, S_IRWXU);
    }
    struct stat status;
    bool is_private = lstat(folder, &status) == 0 && S_ISDIR(status.st_mode) &&
                      status.st_uid == geteuid() && !(status.st_mode & (S_IRWXG | S_IRWXO));
    return is_private ? folder : NULL;
}

/* The hash only names an entry. Two sources may share one, so cache_find compares the source too.
 */
static const char *entry_path(Arena *arena, const char *folder, const char *source,
                              const char *extension)
{
    return format(arena, "%s/%016" PRIx64 ".%s", folder,
                  hash_bytes(EMPTY_HASH, source, strlen(source)), extension);
}

static void close_descriptor(void *descriptor)
{
    close(*(const int *)descriptor);
}

/* NULL unless it is a plain file of this user's that could be an entry. */
static char *read_whole(Arena *arena, const char *path, size_t *size)
{
    int file = open(path, O_RDONLY | O_NOFOLLOW | O_NONBLOCK);
    struct stat status;
    char *bytes = NULL;
    if (file >= 0 && fstat(file, &status) == 0 && S_ISREG(status.st_mode) &&
        status.st_uid == geteuid() && status.st_size <= MOST_BYTES) {
        *size = (size_t)status.st_size;
        Cleanup cleanup;
        cleanup_push(&cleanup, close_descriptor, &file);
        bytes = NEW(arena, char, *size);
        cleanup_pop(&cleanup);
        bytes = read(file, bytes, *size) == status.st_size ? bytes : NULL;
    }
    if (file >= 0)
        close(file);
    return bytes;
}

const char *cache_find(Arena *arena, const char *folder, const char *source)
{
    Arena scratch = {0};
    const char *path = entry_path(arena, folder, source, "so");
    size_t size = 0, length = strlen(source);
    const char *bytes = read_whole(&scratch, path, &size);
    bool sound = bytes && size > length + sizeof(uint64_t);
    if (sound) {
        size_t object_size = size - length - sizeof(uint64_t);
        uint64_t sum = hash_bytes(EMPTY_HASH, bytes, object_size);
        sound = !memcmp(bytes + object_size, source, length) &&
                !memcmp(bytes + object_size + length, &sum, sizeof sum);
    }
    arena_free(&scratch);
    if (sound)
        utimensat(AT_FDCWD, path, NULL, 0);
    return sound ? path : NULL;
}

static int newest_first(const void *left, const void *right)
{
    const Entry *a = left, *b = right;
    return (a->used < b->used) - (a->used > b->used);
}

static void close_listing(void *listing)
{
    closedir(listing);
}

/* Drops the entries that were used longest ago, and the folders of abandoned builds. */
static void make_room(Arena *arena, const char *folder, off_t needed)
{
    VECTOR(Entry) entries = {0};
    DIR *listing = opendir(folder);
    if (!listing)
        return;
    Cleanup cleanup;
    cleanup_push(&cleanup, close_listing, listing);
    for (const struct dirent *item; (item = readdir(listing));) {
        const char *path = format(arena, "%s/%s", folder, item->d_name);
        struct stat status;
        if (lstat(path, &status) != 0)
            continue;
        if (S_ISREG(status.st_mode))
            PUSH(arena, entries, (Entry){path, status.st_mtime, status.st_size + BLOCK_BYTES});
        else if (S_ISDIR(status.st_mode) && !strncmp(item->d_name, "stiffc-", strlen("stiffc-")) &&
                 time(NULL) - status.st_mtime > ABANDONED_SECONDS)
            remove_folder(path);
    }
    cleanup_pop(&cleanup);
    closedir(listing);
    if (entries.count)
        qsort(entries.items, (size_t)entries.count, sizeof(Entry), newest_first);
    for (int i = 0; i < entries.count; i++)
        if ((needed += entries.items[i].size) > MOST_BYTES)
            unlink(entries.items[i].path);
}

void cache_store(Arena *arena, const char *folder, const char *source, const char *object)
{
    Arena scratch = {0};
    size_t size = 0, length = strlen(source);
    const char *bytes = read_whole(&scratch, object, &size);
    FILE *file = bytes && size + length < MOST_BYTES ? fopen(object, "ab") : NULL;
    if (file) {
        uint64_t sum = hash_bytes(EMPTY_HASH, bytes, size);
        bool written =
            fwrite(source, 1, length, file) == length && fwrite(&sum, sizeof sum, 1, file) == 1;
        if (fclose(file) == 0 && written) {
            make_room(&scratch, folder, (off_t)(size + length + sizeof sum));
            rename(object, entry_path(arena, folder, source, "so"));
        }
    }
    arena_free(&scratch);
}

/* The record is the number of milliseconds, as text. */
double cache_seconds(Arena *arena, const char *source)
{
    const char *folder = cache_folder(arena, false);
    size_t size = 0;
    const char *bytes =
        folder ? read_whole(arena, entry_path(arena, folder, source, "ms"), &size) : NULL;
    return bytes ? 1e-3 * (double)strtol(arena_string(arena, bytes, size), NULL, 10) : 0;
}

void cache_add_seconds(Arena *arena, const char *source, double seconds)
{
    const double most = 1e9, total = fmin(most, fmax(0, cache_seconds(arena, source)) + seconds);
    const char *folder = cache_folder(arena, true);
    if (!folder)
        return;
    if (total == seconds)
        make_room(arena, folder, BLOCK_BYTES);
    const int file =
        open(entry_path(arena, folder, source, "ms"),
             O_WRONLY | O_CREAT | O_TRUNC | O_NOFOLLOW | O_NONBLOCK, S_IRUSR | S_IWUSR);
    if (file >= 0) {
        dprintf(file, "%.0f\n", 1e3 * total);
        close(file);
    }
}
