/* Copying a Problem for a program, and small queries on it that many passes share. */
#include "codegen/graph/problem.h"
#include "codegen/graph/subgraph.h"

#include <math.h>
#include <string.h>

/* Gives a vector items of its own. */
#define COPY_ITEMS(arena, vector)                                                                  \
    ((vector).capacity = (vector).count,                                                           \
     (vector).items = copy_items(arena, (vector).items, (vector).count, sizeof *(vector).items))

static void *copy_items(Arena *arena, const void *items, int count, size_t size)
{
    return count ? memcpy(arena_alloc(arena, (size_t)count, size), items, (size_t)count * size)
                 : NULL;
}

Problem *problem_copy(const Problem *problem, Workspace workspace)
{
    Arena *arena = workspace.arena;
    Problem *copy = NEW(arena, Problem, 1);
    *copy = *problem;
    copy->arena = arena;
    copy->graph = workspace.graph;
    copy->diagnostics = workspace.diagnostics;
    if (copy->graph != problem->graph)
        graph_copy(copy->graph, problem->graph);
    COPY_ITEMS(arena, copy->equations);
    COPY_ITEMS(arena, copy->aux);
    COPY_ITEMS(arena, copy->pinned);
    COPY_ITEMS(arena, copy->free_states);
    COPY_ITEMS(arena, copy->start_conditions);
    COPY_ITEMS(arena, copy->latches);
    COPY_ITEMS(arena, copy->events);
    for (int e = 0; e < copy->events.count; e++)
        COPY_ITEMS(arena, copy->events.items[e].assignments);
    /* Unknowns are added but never changed, so they are shared until the list grows and moves. */
    copy->unknowns.capacity = copy->unknowns.count;
    return copy;
}

Expr value_after_event(Graph *graph, const Event *event, Expr expr)
{
    Arena scratch = {0};
    const int count = event->assignments.count;
    Expr *targets = NEW(&scratch, Expr, count), *values = NEW(&scratch, Expr, count);
    for (int k = 0; k < count; k++) {
        targets[k] = event->assignments.items[k].target;
        values[k] = event->assignments.items[k].value;
    }
    substitute(graph, &expr, 1, targets, values, count);
    arena_free(&scratch);
    return expr;
}

bool *assigned_parameters(Arena *arena, const Problem *problem)
{
    bool *is_assigned = NEW(arena, bool, problem->parameters.count);
    for (int e = 0; e < problem->events.count; e++) {
        for (int k = 0; k < problem->events.items[e].assignments.count; k++) {
            const Node target =
                node_of(problem->graph, problem->events.items[e].assignments.items[k].target);
            if (target.op == OP_PARAMETER)
                is_assigned[target.index] = true;
        }
    }
    return is_assigned;
}

int noise_read_by(const Problem *problem, const Expr *exprs, int count)
{
    if (!problem->noises.count)
        return -1;
    Arena scratch = {0};
    const Ints used = leaf_indices(&scratch, problem->graph, exprs, count, OP_PARAMETER);
    int found = -1;
    for (int i = 0; i < used.count && found < 0; i++)
        for (int j = 0; j < problem->noises.count; j++)
            found = problem->noises.items[j] == used.items[i] ? used.items[i] : found;
    arena_free(&scratch);
    return found;
}

Expr *values_at_start(Arena *arena, const Problem *problem, const Expr *exprs, int count)
{
    Exprs names = {0}, values = {0};
    for (int j = 0; j < problem->unknowns.count; j++) {
        for (int k = 0; k < unknown_columns(&problem->unknowns.items[j]); k++) {
            PUSH(arena, names, make_unknown(problem->graph, j, k));
            PUSH(arena, values, problem->unknowns.items[j].initial[k].value);
        }
    }
    Expr *results = copy_exprs(arena, exprs, count);
    substitute(problem->graph, results, count, names.items, values.items, names.count);
    return results;
}

bool reads_marked(Graph *graph, Expr expr, const bool *parameters)
{
    Arena scratch = {0};
    const Ints used = leaf_indices(&scratch, graph, &expr, 1, OP_PARAMETER);
    bool found = false;
    for (int i = 0; i < used.count; i++)
        found |= parameters[used.items[i]];
    arena_free(&scratch);
    return found;
}

void pin_parameter(Problem *problem, int index)
{
    for (int i = 0; i < problem->pinned.count; i++)
        if (problem->pinned.items[i] == index)
            return;
    PUSH(problem->arena, problem->pinned, index);
}

const char *derivative_name(const Problem *problem, int unknown, int order)
{
    const char *name = problem->unknowns.items[unknown].name;
    if (!order)
        return name;
    Text text = text_new(problem->arena);
    text_put(&text, name);
    while (order--)
        text_put(&text, "'");
    return text.data;
}

double start_value(const void *problem, const Node *leaf)
{
    const Problem *self = problem;
    return leaf->op == OP_PARAMETER ? self->parameters.items[leaf->index].value : self->t0;
}

double fixed_value(const Problem *problem, Expr expr)
{
    return expr != NO_EXPR && is_fixed(problem->graph, expr)
               ? evaluate(problem->graph, expr, start_value, problem)
               : NAN;
}
