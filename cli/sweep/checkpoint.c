/* Reads and writes a sweep's checkpoint. The table is synced to the disk before the checkpoint is
 * replaced, and that is done by renaming, so a kill or a power cut at any moment leaves a pair of
 * files that agree. */
#include "cli/sweep/checkpoint.h"

#include <errno.h>
#include <fcntl.h>
#include <inttypes.h>
#include <stdlib.h>
#include <string.h>
#include <sys/file.h>
#include <sys/stat.h>
#include <unistd.h>

#define MARK "stiffc sweep checkpoint "

enum {
    VERSION = 2,      /* the first was the binary one of release 0.1.0 */
    MOST_BYTES = 2048 /* of a checkpoint; this version's take 300, and 64 for a kind of warning */
};

/* Version 1 is these bytes. Its fingerprint hashed the generated code, so no other release can
 * check it, and its blocks were of a size that it does not record. */
typedef struct BinaryCheckpoint {
    uint64_t fingerprint;
    long blocks, size, failures, scalar_runs, emergences;
} BinaryCheckpoint;

typedef enum Found {
    FOUND_NOTHING,
    FOUND_BINARY,
    FOUND_TEXT,
    FOUND_LATER_VERSION,
    FOUND_DAMAGED
} Found;

bool file_error(const char *path, const char *message)
{
    fprintf(stderr, "stiffc: error: %s: %s\n", path, message);
    return false;
}

ResumeFiles resume_files(Arena *arena, const char *table)
{
    const char *slash = strrchr(table, '/');
    return (ResumeFiles){table, format(arena, "%s.part", table), format(arena, "%s.resume", table),
                         format(arena, "%s.resume.new", table),
                         slash ? arena_string(arena, table, (size_t)(slash + 1 - table)) : "."};
}

/* Some file systems cannot sync, and a checkpoint there still serves after a kill. */
static bool sync_stream(FILE *stream)
{
    return fflush(stream) == 0 && (fsync(fileno(stream)) == 0 || errno == EINVAL);
}

/* A file's name reaches the disk with its folder. */
static void sync_folder(const ResumeFiles *files)
{
    const int folder = open(files->folder, O_RDONLY);
    if (folder >= 0) {
        fsync(folder);
        close(folder);
    }
}

void save_checkpoint(const ResumeFiles *files, FILE *partial, Checkpoint *done)
{
    FILE *file = sync_stream(partial) ? fopen(files->next_checkpoint, "wb") : NULL;
    if (!file)
        return;
    done->size = ftell(partial);
    fprintf(file,
            MARK "%d\nfiles %016" PRIx64 "\ndesign %016" PRIx64 "\nsettings %016" PRIx64
                 "\nruns %ld\nbytes %ld\nfailures %ld\nscalar-runs %ld\n",
            VERSION, done->fingerprint.files, done->fingerprint.design, done->fingerprint.settings,
            done->runs, done->size, done->counts.failures, done->counts.scalar_runs);
    for (int kind = 0; kind < SWEEP_WARNING_KINDS; kind++)
        if (done->counts.warned[kind])
            fprintf(file, "warning %d\ncount %ld\nfirst %ld\n", kind, done->counts.warned[kind],
                    done->counts.first_warned[kind]);
    fputs("end\n", file);
    const bool written = sync_stream(file);
    if (fclose(file) == 0 && written && rename(files->next_checkpoint, files->checkpoint) == 0)
        sync_folder(files);
    else
        unlink(files->next_checkpoint);
}

/* Takes the line "KEY NUMBER" from the front of *text. It makes *text NULL if that is not there. */
static uint64_t take_field(const char **text, const char *key, int base)
{
    const size_t length = strlen(key);
    const char *digits = *text && strncmp(*text, key, length) == 0 ? *text + length : NULL;
    char *end = NULL;
    const uint64_t value = digits ? strtoull(digits, &end, base) : 0;
    const bool is_sound = end != digits && (base == 16 || value <= INT64_MAX);
    *text = is_sound && (*end == '\n' || *end == '\r') ? end + strspn(end, "\r\n") : NULL;
    return value;
}

static Found parse_text(const char *text, Checkpoint *saved)
{
    const uint64_t version = take_field(&text, MARK, 10);
    if (text && version > VERSION)
        return FOUND_LATER_VERSION;
    saved->fingerprint.files = take_field(&text, "files ", 16);
    saved->fingerprint.design = take_field(&text, "design ", 16);
    saved->fingerprint.settings = take_field(&text, "settings ", 16);
    saved->runs = (long)take_field(&text, "runs ", 10);
    saved->size = (long)take_field(&text, "bytes ", 10);
    saved->counts.failures = (long)take_field(&text, "failures ", 10);
    saved->counts.scalar_runs = (long)take_field(&text, "scalar-runs ", 10);
    while (text && strncmp(text, "warning ", strlen("warning ")) == 0) {
        const uint64_t kind = take_field(&text, "warning ", 10);
        if (kind >= SWEEP_WARNING_KINDS)
            return FOUND_DAMAGED;
        saved->counts.warned[kind] = (long)take_field(&text, "count ", 10);
        saved->counts.first_warned[kind] = (long)take_field(&text, "first ", 10);
    }
    return text && version == VERSION && strncmp(text, "end", 3) == 0 ? FOUND_TEXT : FOUND_DAMAGED;
}

static Found read_checkpoint(const char *path, Checkpoint *saved)
{
    char text[MOST_BYTES + 1] = {0};
    FILE *file = fopen(path, "rb");
    if (!file)
        return errno == ENOENT ? FOUND_NOTHING : FOUND_DAMAGED;
    const size_t length = fread(text, 1, MOST_BYTES, file);
    fclose(file);
    if (strncmp(text, MARK, strlen(MARK)) == 0)
        return parse_text(text, saved);

    /* Release 0.1.0 did not sync, so a power cut could leave its checkpoint empty. */
    BinaryCheckpoint binary;
    if (length != sizeof binary)
        return length ? FOUND_DAMAGED : FOUND_NOTHING;
    memcpy(&binary, text, sizeof binary);
    saved->size = binary.size;
    saved->counts = (SweepCounts){.failures = binary.failures,
                                  .scalar_runs = binary.scalar_runs,
                                  .warned = {binary.emergences}};
    return binary.size > 0 ? FOUND_BINARY : FOUND_DAMAGED;
}

static bool refuse(const SweepCommand *command, const char *path, const char *reason)
{
    return file_error(path,
                      format(command->arena, "%s, or leave --resume out to start afresh", reason));
}

static bool refuse_other_sweep(const SweepCommand *command, const ResumeFiles *files,
                               const char *difference)
{
    return refuse(command, files->partial,
                  format(command->arena,
                         "this is from another model or other options (%s); give the same command "
                         "again",
                         difference));
}

/* Whether the checkpoint is one that this sweep can go on from. False after a message. */
static bool may_resume(const SweepCommand *command, const ResumeFiles *files, Found found,
                       const Checkpoint *saved, Fingerprint own)
{
    if (found == FOUND_LATER_VERSION)
        return refuse(command, files->checkpoint, "a later release wrote this; resume with that");
    if (found == FOUND_DAMAGED)
        return refuse(command, files->checkpoint,
                      "this cannot be read as a checkpoint; restore it");
    if (saved->fingerprint.files != own.files)
        return refuse_other_sweep(command, files, "the model or a file that it reads has changed");
    if (saved->fingerprint.design != own.design || saved->runs > command->plan->design->runs)
        return refuse_other_sweep(command, files, "the runs differ");
    return saved->fingerprint.settings == own.settings ||
           refuse_other_sweep(command, files,
                              "an option, a --set, the times or the columns differ");
}

/* With no checkpoint, or a file that is shorter than it says, the sweep starts afresh. */
static bool position_partial(const SweepCommand *command, const ResumeFiles *files, FILE *partial,
                             Checkpoint *done)
{
    if (flock(fileno(partial), LOCK_EX | LOCK_NB) != 0 && errno == EWOULDBLOCK)
        return file_error(files->table, "another sweep is writing this file");
    struct stat status;
    if (fstat(fileno(partial), &status) != 0)
        return file_error(files->table, strerror(errno));
    Checkpoint saved = *done;
    const Found found =
        command->arguments->resume ? read_checkpoint(files->checkpoint, &saved) : FOUND_NOTHING;
    if (!may_resume(command, files, found, &saved, done->fingerprint))
        return false;
    if (found != FOUND_NOTHING && status.st_size >= saved.size) {
        if (found == FOUND_BINARY &&
            (saved.runs = count_kept_runs(command, partial, saved.size)) < 0)
            return refuse_other_sweep(command, files, "its rows are not what this sweep gives");
        *done = saved;
    } else if (unlink(files->checkpoint) == 0) {
        sync_folder(files);
    }
    return (ftruncate(fileno(partial), done->size) == 0 && fseek(partial, 0, SEEK_END) == 0) ||
           file_error(files->partial, strerror(errno));
}

FILE *open_partial(const SweepCommand *command, const ResumeFiles *files, Checkpoint *done)
{
    *done = (Checkpoint){.fingerprint = command_fingerprint(command)};
    FILE *partial = fopen(files->partial, "a+b");
    if (!partial) {
        file_error(files->table, strerror(errno));
    } else if (!position_partial(command, files, partial, done)) {
        fclose(partial);
        return NULL;
    }
    return partial;
}
