/* Last rewrites before C is written. Each changes a value by a rounding error at most, and never
 * its sign or whether it is zero. */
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
    int first_index; /* as parameters */
    Exprs terms;
    Ints place_of; /* by Expr, or -1 */
} Hoisted;

/* Replaces each such term by a parameter of its own. */
void hoist(Hoisted *hoisted, Expr *exprs, int count);

/* Where a fixed term stands among the parameters; it is added if it is new. */
int hoisted_index(Hoisted *hoisted, Expr expr);

#endif
