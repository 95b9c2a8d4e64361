/* Telling that two expressions are constant multiples of one another. */
#ifndef GRAPH_PROPORTION_H
#define GRAPH_PROPORTION_H

#include "codegen/graph/graph.h"

/* A text that is the same for sums of the same terms in the same proportions. `flipped` tells one
 * sign of the common factor from the other. */
const char *proportion_key(Arena *arena, const Graph *graph, Expr expr, bool *flipped);

#endif
