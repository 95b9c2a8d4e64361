/* Writing a large function as loops over index tables, so that its code, and the time to compile
 * it, do not grow with the model. */
#ifndef EMIT_LOOPS_H
#define EMIT_LOOPS_H

#include "codegen/emit/block.h"
#include "codegen/graph/subgraph.h"

/* The subgraph's roots are the stores' values. False, with nothing written, if straight-line code
 * would be better. */
bool write_loops(Text *text, const BlockContext *context, const Subgraph *subgraph, Stores stores);

#endif
