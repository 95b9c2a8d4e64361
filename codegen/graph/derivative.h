/* Exact symbolic derivatives. The "rate" of a node is its derivative in the direction being taken.
 * A derivative's nodes carry the span of the operation that they came from, so a failure in the
 * Jacobian can point at the user's formula. */
#ifndef GRAPH_DERIVATIVE_H
#define GRAPH_DERIVATIVE_H

#include "codegen/graph/graph.h"
#include "codegen/graph/sparse.h"

/* chain_rule.c. What operand `k` of `expr`, changing at `rate`, adds to the rate of `expr`. */
Expr chain_rule(Graph *graph, Expr expr, int k, Expr rate);

/* The sum of two rates. The terms for the two branches of one condition are merged into one
 * selection. */
Expr add_rates(Graph *graph, Expr a, Expr b);

/* derivative.c. Gives the rate of a node, or NO_EXPR to have the chain rule work it out. A leaf
 * with no given rate is constant. */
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

/* Row r holds the partial derivatives of exprs[r]. Every variable must have one of the ON_ bits in
 * `focus`. */
Sparse sparse_gradients(Arena *arena, Graph *graph, const Expr *exprs, int count, int columns,
                        unsigned focus, LeafColumn *leaf_column, const void *context);

/* The same with respect to the `columns` entries of y. */
Sparse sparse_jacobian(Arena *arena, Graph *graph, const Expr *exprs, int count, int columns);

#endif
