/* The last rewrites before C is written, which make it faster. Each changes a value by rounding
 * errors at most, and never changes its sign or whether it is zero. */
#ifndef EMIT_OPTIMISE_H
#define EMIT_OPTIMISE_H

#include "codegen/graph/graph.h"

/* Small whole and half powers become products and square roots, and a division by a parameter that
 * ends a formula or feeds an exponential becomes a product with its reciprocal. With
 * `keep_quotients` the last division stays, so that 48/24 is exactly 2. */
void reduce_strength(Graph *graph, Expr *exprs, int count, bool keep_quotients);

/* The terms that depend on parameters alone, which are computed once per run. */
typedef struct Hoisted {
    Arena *arena;
    Graph *graph;
    int first_index; /* the terms are numbered as parameters, starting here */
    Exprs terms;
    Ints place_of; /* indexed by Expr: its position in `terms`, or -1 */
} Hoisted;

/* Replaces each such term by a parameter of its own. */
void hoist(Hoisted *hoisted, Expr *exprs, int count);

/* Where a fixed term stands among the parameters; it is added if it is new. */
int hoisted_index(Hoisted *hoisted, Expr expr);

#endif
