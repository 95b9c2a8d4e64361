/* Looking a value up in a rising list of numbers. The index is found with flr, which becomes one
 * switch however long the list is. */
#ifndef GRAPH_LISTS_H
#define GRAPH_LISTS_H

#include "codegen/graph/graph.h"

/* The list of each segment's slope. With no `rises`, it is that of the fractional index. */
Expr make_slopes(Graph *graph, const double *rises, const double *places, int count);

/* A rising list, as the first operand of OP_PLACE. */
Expr make_places(Graph *graph, const double *places, int count);

/* The index of the segment at a fractional position among `count` places. The first and last
 * segments are extended without end. */
Expr segment_at(Graph *graph, Expr position, int count);

/* Whether rising values lie far enough apart for nearest_index to tell them from each other. */
bool are_well_apart(Reals values);

/* The index of the one that is nearest to x, among two or more such values. */
Expr nearest_index(Graph *graph, Reals values, Expr x);

#endif
