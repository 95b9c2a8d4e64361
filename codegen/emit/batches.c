/* A batch takes the operations of its kind that do not wait for one another or for a later batch.
 */
#include "codegen/emit/batches.h"

enum {
    FEWEST_IN_BATCH = 8 /* fewer do not repay the way through memory */
};

static bool is_of_kind(const Node *node, BatchKind kind)
{
    return kind == BATCH_ROOTS ? node->op == OP_SQRT
                               : node->op == OP_DIVIDE && node->operand[0] == ONE;
}

/* Fills `after` with whether each position is a member or follows from one. */
static Ints gather(Arena *arena, const Graph *graph, const Subgraph *subgraph, const int *branch,
                   BatchKind kind, bool *after)
{
    Ints members = {0};
    for (int i = 0; i < subgraph->count; i++) {
        const SubgraphItem *item = &subgraph->items[i];
        after[i] = false;
        for (int k = 0; k < item->arity; k++)
            after[i] |= after[item->operand[k]];
        if (!after[i] && !branch[i] && item->arity && is_of_kind(&graph->nodes[item->expr], kind)) {
            after[i] = true;
            PUSH(arena, members, i);
        }
    }
    return members.count < FEWEST_IN_BATCH ? (Ints){0} : members;
}

Batches find_batches(Arena *arena, const Graph *graph, const Subgraph *subgraph, const int *branch)
{
    Batches batches = {.phase = NEW(arena, int, subgraph->count)};
    bool *after = NEW(arena, bool, subgraph->count);
    for (int kind = BATCH_COUNT - 1; kind >= 0; kind--) {
        int *excluded = NEW(arena, int, subgraph->count);
        for (int i = 0; i < subgraph->count; i++)
            excluded[i] = branch[i] || batches.phase[i] > 0;
        batches.members[kind] = gather(arena, graph, subgraph, excluded, (BatchKind)kind, after);
        for (int i = 0; i < subgraph->count && batches.members[kind].count; i++)
            if (after[i] && batches.phase[i] == 0)
                batches.phase[i] = kind + 1;
    }
    return batches;
}
