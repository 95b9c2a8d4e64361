/* The passes that embed.c runs on the runtime's text. All work on the runtime's own names. */
#ifndef EMBED_PASSES_H
#define EMBED_PASSES_H

#include "codegen/emit/embed/c_text.h"
#include "codegen/emit/embed/definition.h"

/* preprocess.c. The text of a file without its include guard, its conditions on features and its
 * includes of the runtime, for each of which embed_file is called. */
const char *preprocess_file(Embedding *embedding, Arena *arena, const char *name);

/* fold.c. One definition with its features decided. `is_idle` says whether calling the function
 * whose name starts the text would have no effect. */
typedef bool IsIdle(Embedding *embedding, const char *name);
const char *fold_features(Embedding *embedding, const char *definition, IsIdle *is_idle);

/* vectorise.c. A function's text for the SIMD lanes. `has_lanes` says whether there is such a
 * version of the function whose name starts the text, and makes one if it can. */
typedef bool HasLanes(Embedding *embedding, const char *name);
const char *vectorise(Embedding *embedding, const char *function, HasLanes *has_lanes);

/* fold.c. Whether a function's body does nothing, or only returns a value that needs no call. */
bool has_idle_body(const char *function);

#endif
