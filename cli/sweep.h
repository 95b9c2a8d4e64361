/* What the files of `stiffc sweep` share. The engine solves the runs in blocks; these files read
 * the flags, turn each block into bytes, and write the blocks in order. */
#ifndef CLI_SWEEP_H
#define CLI_SWEEP_H

#include "base/csv.h"
#include "cli/command.h"
#include "engine/sweep/sweep.h"

#include <stdio.h>

typedef struct SweepCommand {
    Arena *arena;
    const Arguments *arguments;
    stiffc_model *model;
    Sweep *sweep;
    const SweepPlan *plan;
    Reals quantiles;   /* if there are any, the table is a summary of the runs */
    const char *table; /* the file for it, or NULL */
    char separator;
} SweepCommand;

static inline Fingerprint command_fingerprint(const SweepCommand *command)
{
    return sweep_fingerprint(command->sweep, command->quantiles.count > 0);
}

/* sweep.c. The way of running a sweep that needs no MPI. */
SweepExecutor run_on_threads;

/* sweep/design.c. Reads --vary, --random, --latin, --seed and --from. Returns an ExitStatus, after
 * a message if that is not EXIT_DONE. With --from, it also fills `table`. */
int read_design(Arena *arena, const Arguments *arguments, Design *design, Csv *table);

/* Follows the loading of the model, and returns its `status`, unless a column of --from that has no
 * numbers turns out to be one of the model's. */
int check_table_of_runs(const Csv *csv, const stiffc_model *model, int status);

/* sweep/table.c */
void write_headings(const SweepCommand *command, FILE *stream);

/* Appends the bytes that stand for a block in the output: its rows as text, or for quantiles its
 * values as doubles. Several threads may call it at once. */
void encode_block(const SweepCommand *command, const Block *block, Buffer *bytes);

/* Writes the table of the mean and the quantiles, from the doubles of all the blocks. */
void write_summary(const SweepCommand *command, const double *values, FILE *stream);

/* sweep/output.c */
typedef struct SweepOutput SweepOutput;

/* NULL after a message. `kept_runs` is 0, unless an interrupted sweep is being resumed. */
SweepOutput *sweep_output_open(const SweepCommand *command, long *kept_runs);

/* It writes the blocks, and stops the sweep on an interrupt or if the file can take no more. */
SweepReceiver sweep_output_receiver(SweepOutput *output);

/* Finishes the file, reports and draws. `ending` is how solving ended. Returns an ExitStatus. */
int sweep_output_close(SweepOutput *output, stiffc_status ending);

#endif
