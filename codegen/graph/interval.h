/* Formulas for bounds on an expression over a box, with which the runtime proves that a switch
 * stays on its side for a whole stretch of a step. */
#ifndef GRAPH_INTERVAL_H
#define GRAPH_INTERVAL_H

#include "codegen/graph/graph.h"

/* For each expression in the `n` states: its least and greatest value, then those of its rate.
 * They read a box from y: pairs (low, high) for the states, then their rates, then the time. */
Expr *interval_bounds(Arena *arena, Graph *graph, const Expr *exprs, int count, int n);

#endif
