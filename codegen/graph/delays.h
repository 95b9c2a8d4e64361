/* Expressions at an earlier time. A delay is pushed down to the leaves as it is made, so that
 * delay(x*y + t, tau) becomes x(s)*y(s) + s with s = t - tau. Only the unknowns and the parameters
 * then need a past, and every other pass sees an ordinary formula in their delayed values. */
#ifndef GRAPH_DELAYS_H
#define GRAPH_DELAYS_H

#include "codegen/graph/problem.h"

/* `expr` as it was `delay` ago, where the delay is worked out at the present time. */
Expr problem_delay(Problem *problem, Expr expr, Expr delay, Span span);

/* Gives an unknown, or a derivative of one, a formula in t and the parameters that holds before the
 * start. It replaces any earlier one. The equations must have been closed. */
void problem_set_history(Problem *problem, Expr unknown, Expr formula);

/* The unknown, derivative or parameter that an OP_DELAYED reads, and the time at which it does. */
Expr delayed_leaf(Graph *graph, Expr delayed);
Expr delayed_time(const Graph *graph, Expr delayed);

/* The formula in t that holds for an unknown or its derivative before the start. NO_EXPR means that
 * it is constant at its initial value. */
Expr history_of(const Problem *problem, Expr unknown);

/* Rewrites formulas that are read only at the start, so that they have histories for delays. */
void read_histories(const Problem *problem, Expr *exprs, int count);

/* Where `states` has an unknown for a parameter, and not NO_EXPR, its delays are made to read that.
 */
void delay_states_for_parameters(Graph *graph, Expr *exprs, int count, const Expr *states);

/* The derivative of an OP_DELAYED or an OP_PAST with respect to its time. */
Expr slope_of_past(Graph *graph, Expr expr);

#endif
