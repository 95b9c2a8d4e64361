/* Lists of pointers to expressions that are kept in different structures. A pass reads them into
 * one array, rewrites that in one sweep so that shared nodes are visited once, and writes it back.
 */
#ifndef GRAPH_EXPR_REFS_H
#define GRAPH_EXPR_REFS_H

#include "codegen/graph/problem.h"

typedef VECTOR(Expr *) ExprRefs;

void refs_add(Arena *arena, ExprRefs *refs, Expr *exprs, int count);
Expr *refs_read(Arena *arena, ExprRefs refs);
void refs_write(ExprRefs refs, const Expr *exprs);

/* Those of `refs` whose expressions have any of the ON_ bits in `focus`. */
ExprRefs refs_on(Arena *arena, const Graph *graph, ExprRefs refs, unsigned focus);

/* The left and the right side of each equation in turn. */
ExprRefs equation_refs(Arena *arena, Problem *problem);

/* The expressions that read the unknowns without being equations: the aux outputs and the events.
 */
ExprRefs observer_refs(Arena *arena, Problem *problem);

#endif
