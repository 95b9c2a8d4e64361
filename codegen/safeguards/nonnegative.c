/* Finding the states that cannot become negative, such as concentrations. A state qualifies if it
 * starts at or above zero and its rate cannot be negative while it is zero. */
#include "codegen/safeguards/signs.h"

enum {
    /* Striking out one state can disqualify another, so the search is repeated. These two limits
     * keep its cost linear in the model's size, even where every row shares one large term. */
    MAX_SWEEPS = 4,
    MAX_WORK = 3000000 /* nodes visited */
};

static bool has_own_positive_mass(const Problem *problem, const System *system, int i)
{
    int first = system->mass.start[i];
    return system->mass.start[i + 1] == first + 1 && system->mass.columns.items[first] == i &&
           evaluate(problem->graph, system->mass.values.items[first], start_value, problem) > 0;
}

/* Assumes that every candidate stays at or above zero, and strikes out those that could fall even
 * so. */
Ints nonnegative_states(const Problem *problem, const System *system)
{
    Signs *assumed = NEW(problem->arena, Signs, system->n);
    for (int i = 0; i < system->n; i++) {
        Expr initial = slot_initial(problem, system->slots[i]).value;
        bool candidate = has_own_positive_mass(problem, system, i) &&
                         evaluate(problem->graph, initial, start_value, problem) >= 0;
        assumed[i] = candidate && problem->t_end > problem->t0 ? SIGN_NOT_NEGATIVE : SIGN_ANY;
    }
    long work = 0;
    bool changed = true;
    for (int sweep = 0; sweep < MAX_SWEEPS && changed; sweep++) {
        changed = false;
        for (int i = 0; i < system->n && work < MAX_WORK; i++) {
            if (assumed[i] == SIGN_ANY)
                continue;
            Arena scratch = {0};
            Subgraph subgraph = subgraph_of(&scratch, problem->graph, &system->rhs[i], 1);
            assumed[i] = SIGN_ZERO;
            bool can_fall =
                signs_of(&scratch, problem, &subgraph, assumed)[subgraph.count - 1] & SIGN_NEGATIVE;
            assumed[i] = can_fall ? SIGN_ANY : SIGN_NOT_NEGATIVE;
            changed |= can_fall;
            work += subgraph.count;
            arena_free(&scratch);
        }
    }
    Ints states = {0};
    for (int i = 0; i < system->n; i++)
        if (assumed[i] != SIGN_ANY)
            PUSH(problem->arena, states, i);
    return states;
}
