/* Interval arithmetic as formulas. With bounds on a switch's value over a box of states, the
 * runtime can prove that the switch does not cross zero within a stretch of a step. */
#ifndef GRAPH_INTERVAL_H
#define GRAPH_INTERVAL_H

#include "codegen/graph/graph.h"

/* Returns four formulas for each expression in the `n` states: its lower and upper bound, then
 * those of its time derivative. They read the box from y, as pairs (low, high) for the states, then
 * for their derivatives, then for the time. */
Expr *interval_bounds(Arena *arena, Graph *graph, const Expr *exprs, int count, int n);

#endif
