/* Hashes everything that a sweep's results depend on. The hash is stored in the checkpoint of an
 * interrupted sweep, which a later release must be able to resume, so the bytes that are hashed and
 * their order must not change. A new setting may be hashed only where it is not at its default. */
#include "engine/sweep/worker.h"

#include "base/hash.h"

#include <string.h>

static uint64_t hash_text(uint64_t hash, const char *text)
{
    return hash_bytes(hash, text, strlen(text) + 1);
}

static uint64_t hash_reals(uint64_t hash, const double *values, int count)
{
    return hash_bytes(hash, values, (size_t)count * sizeof *values);
}

static uint64_t hash_settings(uint64_t hash, const Sweep *sweep, bool is_summarised)
{
    const Job *job = sweep->job;
    const SweepPlan *plan = &sweep->plan;
    const sc_settings *solver = &job->settings.solver;
    const sc_wavelet_settings *grid = &solver->wavelets;
    hash = hash_text(hash,
                     format(job->arena, "%d %d %a %a %a %a %a %ld %a %a %d %d %ld %ld %lu %d %d %d",
                            solver->method, solver->order, solver->rtol, solver->atol, solver->t0,
                            solver->t_end, solver->max_step, solver->fixed_steps, solver->grid_step,
                            solver->layer_width, (int)job->settings.rows, (int)plan->design->kind,
                            plan->design->runs, plan->block_runs, (unsigned long)plan->design->seed,
                            plan->on_lanes, is_summarised, (int)job->settings.program.linear));
    hash = hash_text(hash, format(job->arena, "%a %d %ld %a %a", grid->grading, grid->damped,
                                  grid->intervals, grid->threshold, grid->refine));
    hash = hash_bytes(hash, grid->break_t, sizeof grid->break_t);
    return hash_bytes(hash, grid->cells, sizeof grid->cells);
}

static uint64_t hash_axis(uint64_t hash, Arena *arena, const Axis *axis)
{
    hash = hash_text(hash, format(arena, "%s %a %a %ld %d", axis->name, axis->range.from,
                                  axis->range.to, axis->range.count, axis->range.logarithmic));
    return hash_reals(hash, axis->values.items, axis->values.count);
}

static stiffc_status hash_sweep(const Sweep *sweep, bool is_summarised, uint64_t *fingerprint)
{
    const Job *job = sweep->job;
    const SweepPlan *plan = &sweep->plan;
    uint64_t hash = hash_settings(hash_text(EMPTY_HASH, sweep->jit->code), sweep, is_summarised);
    for (int i = 0; i < job->model.problem.parameters.count; i++)
        hash = hash_reals(hash, &job->model.problem.parameters.items[i].value, 1);
    for (int k = 0; k < plan->design->axes.count; k++)
        hash = hash_axis(hash, job->arena, &plan->design->axes.items[k]);

    /* The model's tables of reals are not in its code. */
    const Members *members = &sweep->jit->members;
    for (int i = 0; i < members->list.count; i++)
        if (members->list.items[i].kind == MEMBER_REALS)
            hash = hash_reals(hash, members->list.items[i].reals, members->list.items[i].count);
    hash = hash_reals(hash, plan->times.list.items, plan->times.list.count);
    *fingerprint = hash_bytes(hash, plan->columns.items, (size_t)plan->columns.count * sizeof(int));
    return STIFFC_OK;
}

stiffc_status sweep_fingerprint(const Sweep *sweep, bool is_summarised, uint64_t *fingerprint)
{
    RETURN_GUARDED(sweep->job, hash_sweep(sweep, is_summarised, fingerprint));
}
