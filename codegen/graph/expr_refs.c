/* Gathering scattered expressions into one array, and writing the results back. */
#include "codegen/graph/expr_refs.h"

void refs_add(Arena *arena, ExprRefs *refs, Expr *exprs, int count)
{
    for (int i = 0; i < count; i++)
        PUSH(arena, *refs, &exprs[i]);
}

Expr *refs_read(Arena *arena, ExprRefs refs)
{
    Expr *exprs = NEW(arena, Expr, refs.count);
    for (int i = 0; i < refs.count; i++)
        exprs[i] = *refs.items[i];
    return exprs;
}

void refs_write(ExprRefs refs, const Expr *exprs)
{
    for (int i = 0; i < refs.count; i++)
        *refs.items[i] = exprs[i];
}

ExprRefs refs_on(Arena *arena, const Graph *graph, ExprRefs refs, unsigned focus)
{
    ExprRefs chosen = {0};
    for (int i = 0; i < refs.count; i++)
        if (depends_on(graph, *refs.items[i], focus))
            PUSH(arena, chosen, refs.items[i]);
    return chosen;
}

ExprRefs equation_refs(Arena *arena, Problem *problem)
{
    ExprRefs refs = {0};
    for (int i = 0; i < problem->equations.count; i++) {
        PUSH(arena, refs, &problem->equations.items[i].left);
        PUSH(arena, refs, &problem->equations.items[i].right);
    }
    return refs;
}

ExprRefs observer_refs(Arena *arena, Problem *problem)
{
    ExprRefs refs = {0};
    for (int i = 0; i < problem->aux.count; i++)
        PUSH(arena, refs, &problem->aux.items[i].value);
    refs_add(arena, &refs, problem->latches.items, problem->latches.count);
    refs_add(arena, &refs, problem->free_states.items, problem->free_states.count);
    for (int i = 0; i < problem->start_conditions.count; i++) {
        PUSH(arena, refs, &problem->start_conditions.items[i].left);
        PUSH(arena, refs, &problem->start_conditions.items[i].right);
    }
    for (int i = 0; i < problem->events.count; i++) {
        Event *event = &problem->events.items[i];
        PUSH(arena, refs, &event->condition);
        PUSH(arena, refs, &event->delay);
        PUSH(arena, refs, &event->priority);
        PUSH(arena, refs, &event->no_stop);
        PUSH(arena, refs, &event->no_row);
        PUSH(arena, refs, &event->schedule.time);
        for (int k = 0; k < event->assignments.count; k++) {
            PUSH(arena, refs, &event->assignments.items[k].target);
            PUSH(arena, refs, &event->assignments.items[k].value);
        }
    }
    return refs;
}
