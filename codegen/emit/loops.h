/* A large function as loops over index tables, so that its code does not grow with the model. */
#ifndef EMIT_LOOPS_H
#define EMIT_LOOPS_H

#include "codegen/emit/block.h"
#include "codegen/symbolic/cone.h"

/* The cone's roots are the stores' values. False, with nothing written, if the function is better
 * written out. */
bool write_loops(Text *text, const BlockContext *context, const Cone *cone, Stores stores);

#endif
