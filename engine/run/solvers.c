/* Makes solvers over arena memory, and gives them what more they ask for during a run. */
#include "engine/run/solvers.h"

#include <stdlib.h>

/* The most that a wavelet method or a delay may take, in doubles: 4 GB. A run that needs more fails
 * with a message, where the system might grant the memory and then swap or kill the process. */
static const double MOST_MEMORY = 5e8;

const SolverCalls general_calls = {sc_start, sc_advance, sc_step};

static void grow_memory(sc_solver *s)
{
    double *grown = s->memory_wanted <= MOST_MEMORY
                        ? realloc(s->memory, (size_t)s->memory_wanted * sizeof *grown)
                        : NULL;
    if (grown) {
        s->memory = grown;
        s->memory_size = (long)s->memory_wanted;
    }
}

sc_solver *solvers_add(Solvers *solvers, const Problem *problem, const sc_model *model,
                       const sc_settings *settings)
{
    sc_solver *solver = NEW(solvers->arena, sc_solver, 1);
    sc_attach(solver, model, arena_alloc(solvers->arena, sc_attach(solver, model, NULL), 1));
    sc_apply_settings(solver, settings);
    solver->grow = grow_memory;
    PUSH(solvers->arena, solvers->list, solver);
    for (int i = 0; i < problem->parameters.count; i++)
        solver->p[i] = problem->parameters.items[i].value;
    return solver;
}

void solvers_release(Solvers *solvers)
{
    for (int i = 0; i < solvers->list.count; i++) {
        free(solvers->list.items[i]->memory);
#if SC_WITH(KLU)
        sc_release(solvers->list.items[i]);
#endif
    }
    *solvers = (Solvers){.arena = solvers->arena};
}
