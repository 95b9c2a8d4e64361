/* Sparse symbolic Jacobians, at a cost close to the size of the result.
 *
 * Gradients are taken in reverse mode through each tree of unshared nodes, and in forward mode from
 * one shared node to the next. Reverse mode alone would walk a shared node once for each row.
 * Forward mode alone would give every partial sum of a long sum a gradient of its own. */
#include "codegen/graph/derivative.h"
#include "codegen/graph/simplify.h"
#include "codegen/graph/subgraph.h"

typedef struct Gradients {
    Arena *arena;
    Graph *graph;
    Subgraph subgraph;
    int *start, *end; /* each shared node's range in `entries` */
    Sparse entries;
    Expr *sums;   /* by column, for the gradient being gathered */
    Ints touched; /* the columns of `sums` that are in use */
    Ints stack;   /* for gather_tree: pairs of a position and its adjoint */
} Gradients;

static void gather(Gradients *work, int column, Expr term)
{
    if (work->sums[column] == NO_EXPR) {
        work->sums[column] = ZERO;
        PUSH(work->arena, work->touched, column);
    }
    work->sums[column] = add_rates(work->graph, work->sums[column], term);
}

static bool is_branch(Op op)
{
    return op == OP_SELECT || op == OP_MIN || op == OP_MAX;
}

/* A branch selects between the finished gradients of its operands. Reverse mode would multiply the
 * derivatives of the side not taken by zero, and they may be NaN. */
static void gather_branch(Gradients *work, SubgraphItem item)
{
    for (int k = 0; k < item.arity; k++)
        for (int e = work->start[item.operand[k]]; e < work->end[item.operand[k]]; e++)
            gather(work, work->entries.columns.items[e],
                   chain_rule(work->graph, item.expr, k, work->entries.values.items[e]));
}

/* Reverse mode from `top`, down to the shared nodes, whose gradients are already stored. */
static void gather_tree(Gradients *work, int top, const bool *shared, const bool *varies)
{
    PUSH(work->arena, work->stack, top);
    PUSH(work->arena, work->stack, ONE);
    while (work->stack.count) {
        Expr weight = work->stack.items[--work->stack.count];
        int position = work->stack.items[--work->stack.count];
        if (position != top && shared[position]) {
            for (int e = work->start[position]; e < work->end[position]; e++)
                gather(work, work->entries.columns.items[e],
                       term_product(work->graph, weight, work->entries.values.items[e]));
            continue;
        }
        SubgraphItem item = work->subgraph.items[position];
        for (int k = item.arity - 1; k >= 0; k--) {
            Expr next =
                varies[item.operand[k]] ? chain_rule(work->graph, item.expr, k, weight) : ZERO;
            if (next != ZERO) {
                PUSH(work->arena, work->stack, item.operand[k]);
                PUSH(work->arena, work->stack, next);
            }
        }
    }
}

static void store_gradient(Gradients *work, int position)
{
    ints_sort(work->touched.items, work->touched.count);
    work->start[position] = work->entries.columns.count;
    for (int i = 0; i < work->touched.count; i++) {
        int column = work->touched.items[i];
        if (work->sums[column] != ZERO)
            sparse_add(work->arena, &work->entries, column, work->sums[column]);
        work->sums[column] = NO_EXPR;
    }
    work->end[position] = work->entries.columns.count;
    work->touched.count = 0;
}

/* Marks the nodes that get a stored gradient: roots, leaves, nodes with several users, and branches
 * with their operands. */
static bool *find_shared(Arena *arena, const Graph *graph, const Subgraph *subgraph)
{
    bool *shared = NEW(arena, bool, subgraph->count);
    for (int r = 0; r < subgraph->root_count; r++)
        shared[subgraph->roots[r]] = true;
    for (int i = 0; i < subgraph->count; i++) {
        SubgraphItem item = subgraph->items[i];
        bool branch = is_branch(op_of(graph, item.expr));
        shared[i] |= item.uses > 1 || !item.arity || branch;
        for (int k = 0; k < item.arity && branch; k++)
            shared[item.operand[k]] = true;
    }
    return shared;
}

Sparse sparse_gradients(Arena *arena, Graph *graph, const Expr *exprs, int count, int columns,
                        unsigned focus, LeafColumn *leaf_column, const void *context)
{
    Arena scratch = {0};
    Subgraph subgraph = subgraph_on(&scratch, graph, exprs, count, focus);
    Gradients work = {.arena = &scratch,
                      .graph = graph,
                      .subgraph = subgraph,
                      .start = NEW(&scratch, int, subgraph.count),
                      .end = NEW(&scratch, int, subgraph.count),
                      .sums = ints_filled(&scratch, columns, NO_EXPR)};
    const bool *shared = find_shared(&scratch, graph, &subgraph);
    bool *varies = NEW(&scratch, bool, subgraph.count);
    for (int i = 0; i < subgraph.count; i++) {
        SubgraphItem item = subgraph.items[i];
        int column = item.arity ? -1 : leaf_column(context, &graph->nodes[item.expr]);
        varies[i] = column >= 0;
        for (int k = 0; k < item.arity; k++)
            varies[i] |= varies[item.operand[k]];
        if (!varies[i] || !shared[i])
            continue;
        if (column >= 0)
            gather(&work, column, ONE);
        else if (is_branch(op_of(graph, item.expr)))
            gather_branch(&work, item);
        else
            gather_tree(&work, i, shared, varies);
        store_gradient(&work, i);
    }

    Sparse matrix = sparse_new(arena, count);
    for (int r = 0; r < count; r++) {
        for (int e = work.start[subgraph.roots[r]]; e < work.end[subgraph.roots[r]]; e++)
            sparse_add(arena, &matrix, work.entries.columns.items[e], work.entries.values.items[e]);
        sparse_end_row(&matrix, r);
    }
    arena_free(&scratch);
    return matrix;
}

static int state_column(const void *context, const Node *leaf)
{
    (void)context;
    return leaf->op == OP_STATE ? leaf->index : -1;
}

Sparse sparse_jacobian(Arena *arena, Graph *graph, const Expr *exprs, int count, int columns)
{
    return sparse_gradients(arena, graph, exprs, count, columns, ON_STATE, state_column, NULL);
}
