/* Forward-mode differentiation in one direction. The caller says how fast the leaves change, and
 * one sweep carries those rates up to the roots. Partial derivatives, time derivatives and
 * sensitivities differ only in the leaves' rates. */
#include "codegen/graph/derivative.h"

#include "codegen/graph/simplify.h"
#include "codegen/graph/subgraph.h"

static void differentiate_on(Graph *graph, Expr *exprs, int count, unsigned focus, KnownRate *known,
                             const void *context)
{
    Arena scratch = {0};
    Span outer_span = graph->span;
    Subgraph subgraph = subgraph_on(&scratch, graph, exprs, count, focus);
    Expr *rates = NEW(&scratch, Expr, subgraph.count);
    for (int i = 0; i < subgraph.count; i++) {
        SubgraphItem item = subgraph.items[i];
        rates[i] = known(context, graph, item.expr);
        if (rates[i] != NO_EXPR)
            continue;
        rates[i] = ZERO;
        for (int k = 0; k < item.arity; k++)
            rates[i] =
                add_rates(graph, rates[i], chain_rule(graph, item.expr, k, rates[item.operand[k]]));
    }
    for (int r = 0; r < count; r++)
        exprs[r] = rates[subgraph.roots[r]];
    graph->span = outer_span;
    arena_free(&scratch);
}

void differentiate(Graph *graph, Expr *exprs, int count, KnownRate *known, const void *context)
{
    differentiate_on(graph, exprs, count, ON_ANYTHING, known, context);
}

static Expr unit_rate(const void *context, Graph *graph, Expr expr)
{
    (void)graph;
    return expr == *(const Expr *)context ? ONE : NO_EXPR;
}

Expr partial_derivative(Graph *graph, Expr expr, Expr variable)
{
    partial_derivatives(graph, &expr, 1, variable);
    return expr;
}

void partial_derivatives(Graph *graph, Expr *exprs, int count, Expr variable)
{
    differentiate_on(graph, exprs, count, focus_on(graph, &variable, 1), unit_rate, &variable);
}

static Expr time_rate(const void *context, Graph *graph, Expr expr)
{
    (void)context;
    Node node = node_of(graph, expr);
    if (node.op == OP_UNKNOWN)
        return make_unknown(graph, node.index, node.order + 1);
    return node.op == OP_TIME ? ONE : NO_EXPR;
}

Expr time_derivative(Graph *graph, Expr expr)
{
    differentiate(graph, &expr, 1, time_rate, NULL);
    return expr;
}
