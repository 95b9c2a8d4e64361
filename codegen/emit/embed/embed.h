/* The runtime's own source, cut down to what one model needs. Each solver is written once, as
 * ordinary C, and the build stores that text in stiffc. From it this folder makes the solver of a
 * standalone file, in these passes:
 *
 *   preprocess.c  decides each #if on a feature, and expands the lists of state and of methods;
 *   vectorise.c   makes the versions of scalar functions that the SIMD lanes call;
 *   fold.c        decides each `if` on a feature, and drops the calls that then do nothing;
 *   embed.c       keeps only the definitions that are reached, and gives their names a prefix. */
#ifndef EMBED_EMBED_H
#define EMBED_EMBED_H

#include "base/table.h"
#include "base/text.h"
#include "codegen/emit/embed/feature.h"

typedef struct RuntimeFile {
    const char *name, *text;
} RuntimeFile;

/* Made by the build from runtime/ and the templates; ends with a null name. */
extern const RuntimeFile runtime_files[];

/* The text of one of those, which must exist. */
const char *runtime_text(const char *name);

typedef struct Embedding {
    Arena *arena;
    const char *prefix, *upper_prefix; /* these take the places of sc and SC */
    Features features;

    Table included, exported, on_lanes;
    Table by_name; /* the latest definition of each prefixed name */
    VECTOR(struct Definition *) definitions;
} Embedding;

/* Writes a header out whole. The functions that it declares are exported, and all others static. */
void embed_interface(Embedding *embedding, const char *name, Text *text);

/* The same, but the header and the enumeration of the sizes become definitions, for package/trim/.
 */
void embed_header(Embedding *embedding, const char *sizes, const char *name);

/* The same header where nothing that it declares is exported. */
void embed_privately(Embedding *embedding, const char *name);

/* Exports one more function, by its name in the runtime. */
void embed_export(Embedding *embedding, const char *function);

/* Adds the definitions of a runtime file and of those that it includes, each file once. */
void embed_file(Embedding *embedding, const char *name);

/* Adds generated code, which already has the prefix. With a name it is kept only if it is reached.
 */
void embed_code(Embedding *embedding, const char *name, const char *code);

/* Writes the exported functions and the code with no name, and all that they reach, in order. */
void write_embedded(Embedding *embedding, Text *text);

#endif
