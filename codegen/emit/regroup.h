/* Rewrites that change the rounding of sums and quotients, and so are only for f and its Jacobian.
 */
#ifndef EMIT_REGROUP_H
#define EMIT_REGROUP_H

#include "codegen/graph/graph.h"

/* Quotients that share a denominator become products with its reciprocal, and a long sum becomes
 * several that can be added up at once. */
void regroup(Graph *graph, Expr *exprs, int count);

#endif
