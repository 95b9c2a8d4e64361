/* A model and its solver as one C file and its header, needing only libm. */
#ifndef EMIT_STANDALONE_H
#define EMIT_STANDALONE_H

#include "codegen/emit/features.h"

typedef struct Standalone {
    const char *source, *header;
} Standalone;

/* `base_name` is the files' name without its extension, from which the prefix is made. */
Standalone write_standalone(const Program *program, const sc_settings *settings,
                            const char *base_name, const char *model_name, bool with_batch);

/* The same solver for use inside stiffc: it works on stiffc's own struct, under stiffc's names. The
 * parts must be those of a standalone file, made with the prefix "sc". */
const char *write_specialised(const Program *program, const Parts *parts,
                              const sc_settings *settings);

/* A file for stiffc to load, which defines sc_solve_on_lanes. */
const char *write_lane_solver(const Program *program, const sc_settings *settings);

#endif
