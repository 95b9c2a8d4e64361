/* Finds the pattern of the Jacobian that `stiffc jacobian` prints, by symbolic differentiation, so
 * an entry that only happens to be zero at the start is in it too. */
#include "engine/sampling/sparsity.h"

#include "engine/entry.h"

static stiffc_status find_pattern(Job *job, Sparsity *sparsity)
{
    const System *system = &job->program.system;
    const int n = system->n;
    Expr *rhs = system->is_ode ? program_slopes(&job->program) : system->rhs;
    const Sparse jacobian = sparse_jacobian(job->arena, &job->graph, rhs, n, n);
    *sparsity = (Sparsity){n, jacobian.start, jacobian.columns.items,
                           NEW(job->arena, const char *, n), system->is_ode};
    for (int i = 0; i < n; i++)
        sparsity->unknowns[i] = slot_name(job->program.problem, system->slots[i]);
    return STIFFC_OK;
}

stiffc_status find_sparsity(Job *job, Sparsity *sparsity)
{
    RETURN_GUARDED(job, find_pattern(job, sparsity));
}
