/* Exact derivatives. A derivative's nodes carry the span of the operation they came from. */
#ifndef GRAPH_DERIVATIVE_H
#define GRAPH_DERIVATIVE_H

#include "codegen/graph/graph.h"
#include "codegen/graph/sparse.h"

/* chain_rule.c. What operand `k` of `expr`, changing at `rate`, adds to the rate of `expr`. */
Expr chain_rule(Graph *graph, Expr expr, int k, Expr rate);

/* A sum of rates. The two halves of a branch go back together into one. */
Expr add_rates(Graph *graph, Expr a, Expr b);

/* derivative.c. The rate of a node, or NO_EXPR to have it worked out from its operands (ZERO for a
 * leaf). */
typedef Expr KnownRate(const void *context, Graph *graph, Expr expr);

/* Replaces each expression by its rate. */
void differentiate(Graph *graph, Expr *exprs, int count, KnownRate *known, const void *context);

/* `variable` is usually a leaf, but may be any node. */
Expr partial_derivative(Graph *graph, Expr expr, Expr variable);
void partial_derivatives(Graph *graph, Expr *exprs, int count, Expr variable);

/* d/dt of an expression in the model's unknowns. */
Expr time_derivative(Graph *graph, Expr expr);

/* gradient.c. The column of a leaf, or -1 if it is not a variable. */
typedef int LeafColumn(const void *context, const Node *leaf);

/* Every variable must be in the `focus`. */
Sparse sparse_gradients(Arena *arena, Graph *graph, const Expr *exprs, int count, int columns,
                        unsigned focus, LeafColumn *leaf_column, const void *context);

/* With respect to the `columns` entries of the solver's vector. */
Sparse sparse_jacobian(Arena *arena, Graph *graph, const Expr *exprs, int count, int columns);

#endif
