/* The two files that let an interrupted sweep be resumed. The table grows as FILE.part, and the
 * checkpoint in FILE.resume says how much of that is complete, since a kill can cut a row short.
 * docs/architecture.md describes the checkpoint's format. */
#ifndef SWEEP_CHECKPOINT_H
#define SWEEP_CHECKPOINT_H

#include "cli/sweep.h"

typedef struct Checkpoint {
    Fingerprint fingerprint;
    long runs, size; /* how many are complete, and their bytes with the headings */
    SweepCounts counts;
} Checkpoint;

typedef struct ResumeFiles {
    const char *table, *partial, *checkpoint;
    const char *next_checkpoint; /* is renamed when it is whole */
    const char *folder;
} ResumeFiles;

ResumeFiles resume_files(Arena *arena, const char *table);

/* Opens and locks FILE.part, and sets `done`. That has no runs, unless --resume was given and there
 * is a checkpoint; either way the file is cut to done->size. NULL after a message, and then neither
 * file has been changed. */
FILE *open_partial(const SweepCommand *command, const ResumeFiles *files, Checkpoint *done);

/* Records that all which has been written to `partial` is complete. If that fails, the checkpoint
 * before it stays. */
void save_checkpoint(const ResumeFiles *files, FILE *partial, Checkpoint *done);

/* Prints "stiffc: error: PATH: MESSAGE", and returns false. */
bool file_error(const char *path, const char *message);

/* kept_runs.c. For a checkpoint that does not identify its sweep. Returns how many runs the first
 * `size` bytes of FILE.part hold, or -1 if they are not this sweep's. */
long count_kept_runs(const SweepCommand *command, FILE *partial, long size);

#endif
