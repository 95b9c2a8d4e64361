/* Making expressions. The simplifications applied on the way keep every value to the bit, except
 * for the sign of a zero. Nothing is reassociated, and x - x and 0*x are kept, since x may not be
 * finite. */
#ifndef GRAPH_SIMPLIFY_H
#define GRAPH_SIMPLIFY_H

#include "codegen/graph/graph.h"

Expr make(Graph *graph, Op op, const Expr operands[3]);
Expr make1(Graph *graph, Op op, Expr a);
Expr make2(Graph *graph, Op op, Expr a, Expr b);
Expr make_select(Graph *graph, Expr condition, Expr then, Expr otherwise);

/* 1 where `a` is not zero, and 0 where it is. */
Expr make_truth(Graph *graph, Expr a);

Expr negate(Graph *graph, Expr a);
Expr add(Graph *graph, Expr a, Expr b);
Expr subtract(Graph *graph, Expr a, Expr b);
Expr multiply(Graph *graph, Expr a, Expr b);
Expr divide(Graph *graph, Expr a, Expr b);

/* An expression that is older than `a` and is its exact negative, or NO_EXPR. */
Expr older_opposite(const Graph *graph, Expr a);

/* By repeated squaring; the exponent must not be negative. */
Expr whole_power(Graph *graph, Expr base, int exponent);

/* These are for terms that the compiler makes, such as derivatives, in which ZERO means that there
 * is no such term. A product with ZERO is ZERO, and factors that do not vary are gathered, so
 * unlike the functions above they may change the rounding. */
Expr term_product(Graph *graph, Expr a, Expr b);
Expr term_quotient(Graph *graph, Expr a, Expr b);
Expr term_scale(Graph *graph, double factor, Expr a);

#endif
