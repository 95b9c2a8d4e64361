/* Reads and writes a sweep's checkpoint. The table is flushed before the checkpoint is replaced,
 * and that is done by renaming, so a kill at any moment leaves a pair of files that agree. */
#include "cli/sweep/checkpoint.h"

#include <errno.h>
#include <string.h>
#include <sys/file.h>
#include <sys/stat.h>
#include <unistd.h>

bool file_error(const char *path, const char *message)
{
    fprintf(stderr, "stiffc: error: %s: %s\n", path, message);
    return false;
}

ResumeFiles resume_files(Arena *arena, const char *table)
{
    return (ResumeFiles){table, format(arena, "%s.part", table), format(arena, "%s.resume", table),
                         format(arena, "%s.resume.new", table)};
}

void save_checkpoint(const ResumeFiles *files, FILE *partial, Checkpoint *done)
{
    FILE *file = fflush(partial) == 0 ? fopen(files->next_checkpoint, "wb") : NULL;
    if (!file)
        return;
    done->size = ftell(partial);
    bool written = fwrite(done, sizeof *done, 1, file) == 1;
    if (fclose(file) != 0 || !written || rename(files->next_checkpoint, files->checkpoint) != 0)
        unlink(files->next_checkpoint);
}

static bool read_checkpoint(const char *path, Checkpoint *saved)
{
    FILE *file = fopen(path, "rb");
    bool read = file && fread(saved, sizeof *saved, 1, file) == 1;
    if (file)
        fclose(file);
    return read;
}

/* With no checkpoint, or a file that is shorter than it says, the sweep starts afresh. */
static bool position_partial(const ResumeFiles *files, FILE *partial, const Checkpoint *saved,
                             Checkpoint *done)
{
    struct stat status;
    if (fstat(fileno(partial), &status) != 0)
        return file_error(files->table, strerror(errno));
    if (flock(fileno(partial), LOCK_EX | LOCK_NB) != 0 && errno == EWOULDBLOCK)
        return file_error(files->table, "another sweep is writing this file");
    if (saved && status.st_size >= saved->size)
        *done = *saved;
    else
        unlink(files->checkpoint);
    return (ftruncate(fileno(partial), done->size) == 0 && fseek(partial, 0, SEEK_END) == 0) ||
           file_error(files->partial, strerror(errno));
}

FILE *open_partial(const ResumeFiles *files, bool resume, Checkpoint *done)
{
    Checkpoint saved = {0};
    const bool resumes = resume && read_checkpoint(files->checkpoint, &saved);
    if (resumes && saved.fingerprint != done->fingerprint) {
        file_error(files->partial,
                   "this is from another model or other options; give the same command again, or "
                   "leave --resume out to start afresh");
        return NULL;
    }
    FILE *partial = fopen(files->partial, "a+b");
    if (!partial) {
        file_error(files->table, strerror(errno));
    } else if (!position_partial(files, partial, resumes ? &saved : NULL, done)) {
        fclose(partial);
        return NULL;
    }
    return partial;
}
