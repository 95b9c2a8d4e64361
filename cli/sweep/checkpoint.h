/* The two files that let an interrupted sweep be resumed. The table grows as FILE.part, and the
 * checkpoint in FILE.resume says how much of that is complete, since a kill can cut a row short. */
#ifndef SWEEP_CHECKPOINT_H
#define SWEEP_CHECKPOINT_H

#include "engine/sweep/sweep.h"

#include <stdio.h>

/* FILE.resume is these bytes. Earlier releases wrote them too, so the layout must not change. */
typedef struct Checkpoint {
    uint64_t fingerprint;
    long blocks, size; /* how many are complete, and their bytes with the headings */
    SweepCounts counts;
} Checkpoint;

_Static_assert(sizeof(SweepCounts) == 3 * sizeof(long), "FILE.resume holds three counts");

typedef struct ResumeFiles {
    const char *table, *partial, *checkpoint;
    const char *next_checkpoint; /* is renamed when it is whole */
} ResumeFiles;

ResumeFiles resume_files(Arena *arena, const char *table);

/* Opens and locks FILE.part. `done` comes with the fingerprint alone. If `resume` is set and there
 * is a checkpoint, `done` becomes that; either way the file is cut to done->size. NULL after a
 * message. */
FILE *open_partial(const ResumeFiles *files, bool resume, Checkpoint *done);

/* Records that all which has been written to `partial` is complete. If that fails, the checkpoint
 * before it stays. */
void save_checkpoint(const ResumeFiles *files, FILE *partial, Checkpoint *done);

/* Prints "stiffc: error: PATH: MESSAGE", and returns false. */
bool file_error(const char *path, const char *message);

#endif
