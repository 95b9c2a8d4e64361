/* The size of the terms that cancel in each row of f. In 1 - tanh(x)^2 the result can be far below
 * the rounding error of its terms, and changes only in jumps, which no small change of x reveals.
 * The solver must not try to resolve those; see runtime/core/floors.c. */
#ifndef SAFEGUARDS_CANCELLATION_H
#define SAFEGUARDS_CANCELLATION_H

#include "codegen/graph/graph.h"

/* For each row, its value with every term made positive. It is ZERO for a row in which no
 * function's value is added to anything, and the result is NULL if all are. */
Expr *cancelling_sizes(Arena *arena, Graph *graph, const Expr *rhs, int n);

#endif
