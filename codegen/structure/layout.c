/* Assigning the entries of y, and splitting the equations into M and f. The user's columns come
 * first in y, then the other entries whose error is controlled, and last those that only the solver
 * needs. */
#include "codegen/structure/layout.h"
#include "codegen/graph/simplify.h"
#include "codegen/graph/subgraph.h"

#include <string.h>

/* The groups of slots, in their order in y. ROLE_NONE is a derivative that has no slot, because it
 * is a column of M. */
typedef enum SlotRole {
    ROLE_COLUMN,
    ROLE_CONTROLLED,
    ROLE_FREE,
    ROLE_NONE
} SlotRole;

static SlotRole slot_role(const Layout *layout, int j, int order)
{
    const Unknown *unknown = &layout->problem->unknowns.items[j];
    if (order < unknown_columns(unknown) && !unknown->hidden)
        return ROLE_COLUMN;

    /* A sum is as accurate as its terms, and where they cancel no tolerance of its own could be
     * met. */
    if (unknown->is_lifted && !layout->highest[j])
        return ROLE_FREE;
    if (order < layout->highest[j] || order <= layout->needed[j])
        return ROLE_CONTROLLED;
    return layout->solved_for[j] ? ROLE_FREE : ROLE_NONE;
}

static void assign_slots(Layout *layout)
{
    Arena *arena = layout->problem->arena;
    System *system = layout->system;
    int unknowns = layout->problem->unknowns.count;
    VECTOR(Slot) slots = {0};
    layout->slot_of = NEW(arena, int *, unknowns);
    for (int j = 0; j < unknowns; j++)
        layout->slot_of[j] = ints_filled(arena, layout->highest[j] + 1, -1);
    for (SlotRole role = ROLE_COLUMN; role < ROLE_NONE; role++) {
        for (int j = 0; j < unknowns; j++) {
            for (int k = 0; k <= layout->highest[j]; k++) {
                if (slot_role(layout, j, k) != role)
                    continue;
                layout->slot_of[j][k] = slots.count;
                PUSH(arena, slots,
                     (Slot){j, k, k ? layout->slot_of[j][k - 1] : -1, k == layout->highest[j]});
            }
        }
        *(role == ROLE_COLUMN       ? &system->columns
          : role == ROLE_CONTROLLED ? &system->controlled
                                    : &system->n) = slots.count;
    }
    system->slots = slots.items;
}

/* A LeafColumn over a Layout: for a derivative that has no slot, the slot whose derivative it
 * is. */
static int mass_column(const void *context, const Node *leaf)
{
    const Layout *layout = context;
    if (leaf->op != OP_UNKNOWN || layout->slot_of[leaf->index][leaf->order] >= 0)
        return -1;
    return layout->slot_of[leaf->index][leaf->order - 1];
}

int slot_column(const void *layout, const Node *leaf)
{
    return leaf->op == OP_UNKNOWN ? ((const Layout *)layout)->slot_of[leaf->index][leaf->order]
                                  : -1;
}

/* Sets the derivatives that are columns of M to zero, which leaves f. */
static void zero_highest(const Layout *layout, Expr *exprs, int count)
{
    Arena scratch = {0};
    Graph *graph = layout->problem->graph;
    Exprs highest = {0};
    for (int j = 0; j < layout->problem->unknowns.count; j++)
        if (!layout->solved_for[j])
            PUSH(&scratch, highest, make_unknown(graph, j, layout->highest[j]));
    substitute(graph, exprs, count, highest.items, NEW(&scratch, Expr, highest.count),
               highest.count);
    arena_free(&scratch);
}

void fill_rows(Layout *layout, const Expr *residuals)
{
    Problem *problem = layout->problem;
    System *system = layout->system;
    Graph *graph = problem->graph;
    assign_slots(layout);
    int count = problem->equations.count;
    system->rhs =
        memcpy(NEW(problem->arena, Expr, system->n), residuals, (size_t)count * sizeof(Expr));
    system->equation = ints_filled(problem->arena, system->n, -1);
    for (int i = 0; i < count; i++)
        system->equation[i] = i;
    zero_highest(layout, system->rhs, count);

    Sparse mass = sparse_gradients(problem->arena, graph, residuals, count, system->n,
                                   ON_DERIVATIVE, mass_column, layout);
    for (int e = 0; e < mass.values.count; e++)
        mass.values.items[e] = negate(graph, mass.values.items[e]);
    mass.start = memcpy(NEW(problem->arena, int, system->n + 1), mass.start,
                        (size_t)(count + 1) * sizeof(int));
    for (int i = 0; i < system->n; i++) {
        Slot slot = system->slots[i];
        if (slot.lower < 0)
            continue;
        system->rhs[mass.rows++] = make_unknown(graph, slot.unknown, slot.order);
        sparse_add(problem->arena, &mass, slot.lower, ONE);
        mass.start[mass.rows] = mass.columns.count;
    }
    system->mass = mass;
}

bool has_mass(const Problem *problem, const System *system, int row)
{
    for (int e = system->mass.start[row]; e < system->mass.start[row + 1]; e++)
        if (evaluate(problem->graph, system->mass.values.items[e], start_value, problem) != 0)
            return true;
    return false;
}
