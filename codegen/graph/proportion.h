/* Recognising expressions that are constant multiples of one another, so that comparisons such as v
 * > w and 2*w < 2*v can share one switch. */
#ifndef GRAPH_PROPORTION_H
#define GRAPH_PROPORTION_H

#include "codegen/graph/graph.h"

/* Returns a key that is equal for sums of the same terms in the same proportions. Two expressions
 * with one key have the same sign if their `flipped` agree, and opposite signs if not. */
const char *proportion_key(Arena *arena, const Graph *graph, Expr expr, bool *flipped);

#endif
