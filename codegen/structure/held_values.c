/* Hidden states whose derivative is zero, so that only events change them. Unlike a parameter, such
 * a value has a sensitivity, and is no part of what a caller sets. */
#include "codegen/structure/schedules.h"

#include "codegen/graph/delays.h"
#include "codegen/graph/expr_refs.h"
#include "codegen/graph/problem_builder.h"
#include "codegen/graph/subgraph.h"

/* Marks the parameters whose assigned values move, and returns whether there were any more. */
static bool mark_moving(const Problem *problem, bool *moves)
{
    bool found = false;
    for (int e = 0; e < problem->events.count; e++) {
        for (int k = 0; k < problem->events.items[e].assignments.count; k++) {
            const Assignment assignment = problem->events.items[e].assignments.items[k];
            const Node target = node_of(problem->graph, assignment.target);
            if (target.op == OP_PARAMETER && !moves[target.index] &&
                (depends_on(problem->graph, assignment.value, ON_VARYING) ||
                 reads_marked(problem->graph, assignment.value, moves)))
                found = moves[target.index] = true;
        }
    }
    return found;
}

/* Under XPPAUT's rules a parameter changes later than a state, so one that a `global` sets stays.
 */
static bool *find_holdable(Arena *arena, const Problem *problem)
{
    bool *holdable = assigned_parameters(arena, problem);
    for (int e = 0; e < problem->events.count; e++) {
        const Event *event = &problem->events.items[e];
        for (int k = 0; k < event->assignments.count && event->rule != EVENT_WHEN; k++) {
            const Node target = node_of(problem->graph, event->assignments.items[k].target);
            if (target.op == OP_PARAMETER)
                holdable[target.index] = false;
        }
    }
    return holdable;
}

void hold_moving_parameters(Problem *problem, Ints sensitive)
{
    if (!sensitive.count || !problem->events.count)
        return;
    Arena scratch = {0};
    bool *moves = NEW(&scratch, bool, problem->parameters.count);
    for (int k = 0; k < sensitive.count; k++)
        moves[sensitive.items[k]] = true;
    while (mark_moving(problem, moves))
        continue;
    const bool *holdable = find_holdable(&scratch, problem);
    Exprs parameters = {0}, states = {0};
    Expr *state_of = ints_filled(&scratch, problem->parameters.count, NO_EXPR);
    for (int i = 0; i < problem->parameters.count; i++) {
        const Parameter parameter = problem->parameters.items[i];
        if (!moves[i] || !holdable[i])
            continue;
        const Expr leaf = make_leaf(problem->graph, OP_PARAMETER, i);
        PUSH(&scratch, parameters, leaf);
        state_of[i] = add_held_value(problem, parameter.name, leaf, parameter.span);
        PUSH(&scratch, states, state_of[i]);
    }
    const ExprRefs groups[] = {equation_refs(&scratch, problem), observer_refs(&scratch, problem)};
    for (int g = 0; g < COUNT_OF(groups) && states.count; g++) {
        Expr *exprs = refs_read(&scratch, groups[g]);
        substitute(problem->graph, exprs, groups[g].count, parameters.items, states.items,
                   states.count);
        delay_states_for_parameters(problem->graph, exprs, groups[g].count, state_of);
        refs_write(groups[g], exprs);
    }
    arena_free(&scratch);
}
