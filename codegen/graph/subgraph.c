/* Listing a subgraph by a depth-first walk with an explicit stack. The walk marks the nodes
 * themselves, so two threads must not walk one graph at the same time. */
#include "codegen/graph/subgraph.h"

#include <limits.h>
#include <string.h>

/* Once a subgraph has this many items, room for the whole graph is reserved. That saves copying it
 * at each doubling, and pages that are never touched cost nothing. */
enum {
    LARGE_SUBGRAPH = 1 << 14
};

unsigned focus_on(const Graph *graph, const Expr *exprs, int count)
{
    unsigned shared = ON_DERIVATIVE | ON_TIME | ON_MODE | ON_STATE;
    for (int i = 0; i < count; i++)
        shared &= graph->nodes[exprs[i]].depends;
    return shared & ON_DERIVATIVE ? ON_DERIVATIVE : shared & ON_TIME ? ON_TIME : shared;
}

static Subgraph walk(Arena *arena, Graph *graph, const Expr *roots, int root_count, int limit,
                     unsigned focus)
{
    VECTOR(SubgraphItem) items = {0};
    Exprs stack = {0};
    Node *nodes = graph->nodes;
    int visit = ++graph->visits, *root_positions = NEW(arena, int, root_count);
    for (int r = 0; r < root_count; r++) {
        if (nodes[roots[r]].visit != visit)
            PUSH(arena, stack, roots[r]);
        while (stack.count) {
            if (items.count + stack.count > limit)
                return (Subgraph){0};
            Expr expr = stack.items[stack.count - 1];
            Node *node = &nodes[expr];
            int arity = is_in_focus(node, focus) ? op_info[node->op].arity : 0, k = 0;
            while (k < arity && nodes[node->operand[k]].visit == visit)
                k++;
            if (k < arity) {
                PUSH(arena, stack, node->operand[k]);
                continue;
            }
            SubgraphItem item = {.expr = expr, .arity = arity};
            for (k = 0; k < arity; k++) {
                item.operand[k] = nodes[node->operand[k]].position;
                items.items[item.operand[k]].uses++;
            }
            node->visit = visit;
            node->position = items.count;
            if (items.count == LARGE_SUBGRAPH && items.capacity < graph->count) {
                items.items = memcpy(NEW(arena, SubgraphItem, graph->count), items.items,
                                     LARGE_SUBGRAPH * sizeof item);
                items.capacity = graph->count;
            }
            PUSH(arena, items, item);
            stack.count--;
        }
        root_positions[r] = nodes[roots[r]].position;
        items.items[root_positions[r]].uses++;
    }
    return (Subgraph){items.items, items.count, root_positions, root_count};
}

Subgraph subgraph_of(Arena *arena, Graph *graph, const Expr *roots, int root_count)
{
    return walk(arena, graph, roots, root_count, INT_MAX, ON_ANYTHING);
}

Subgraph subgraph_on(Arena *arena, Graph *graph, const Expr *roots, int root_count, unsigned focus)
{
    return walk(arena, graph, roots, root_count, INT_MAX, focus);
}

Ints leaf_indices(Arena *arena, Graph *graph, const Expr *roots, int root_count, Op op)
{
    Ints indices = {0};
    Subgraph subgraph = subgraph_of(arena, graph, roots, root_count);
    for (int i = 0; i < subgraph.count; i++)
        if (op_of(graph, subgraph.items[i].expr) == op)
            PUSH(arena, indices, node_of(graph, subgraph.items[i].expr).index);
    return indices;
}

Subgraph subgraph_within(Arena *arena, Graph *graph, const Expr *roots, int root_count, int limit)
{
    return walk(arena, graph, roots, root_count, limit, ON_ANYTHING);
}
