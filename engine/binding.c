/* The calls for bindings. Their users solve one model again and again with other values, and expect
 * what --set would give, so the chief one tells when a compiled model may be used again. */
#include "engine/binding.h"

#include "base/table.h"
#include "engine/columns.h"
#include "engine/run/run.h"

#include <errno.h>

static stiffc_status make_source(Job *job, Input input, const Source **made)
{
    const char *name = format(job->arena, "%s", input.name);
    Source *source = source_at_path(job->arena, name, input.bytes, input.size);
    if (!source) {
        job->diagnostics.file = name;
        report_unreadable(&job->diagnostics, errno);
        return STIFFC_BAD_MODEL;
    }
    source->folder = format(job->arena, "%s", input.folder);
    *made = source;
    return STIFFC_OK;
}

stiffc_status job_make_source(Job *job, Input input, const Source **source)
{
    RETURN_GUARDED(job, make_source(job, input, source));
}

/* A list may name a column twice, and so may a file for XPPAUT. */
static Ints without_repeats(Job *job, Ints columns)
{
    Table seen = {0};
    Ints kept = {0};
    for (int k = 0; k < columns.count; k++) {
        const char *name = stiffc_column_name(job, columns.items[k]);
        if (table_get(&seen, name) < 0)
            PUSH(job->arena, kept, columns.items[k]);
        table_set(job->arena, &seen, name, k);
    }
    return kept;
}

static stiffc_status load_bytes(Job *job, Input input, const char *list, Ints *columns)
{
    const Source *source = NULL;
    job->request.intent.columns = column_list(job->arena, list);
    stiffc_status status = make_source(job, input, &source);
    if (status != STIFFC_OK || (status = job_load_source(job, source)) != STIFFC_OK)
        return status;
    Ints found = list ? printed_columns(job, list) : (Ints){0};
    for (int i = 0; !list && i < stiffc_column_count(job); i++)
        PUSH(job->arena, found, i);
    *columns = without_repeats(job, found);
    return found.count < 0 ? STIFFC_BAD_USAGE : STIFFC_OK;
}

stiffc_status job_load_bytes(Job *job, Input input, const char *list, Ints *columns)
{
    RETURN_GUARDED(job, load_bytes(job, input, list, columns));
}

Sources job_named_files(const Job *job)
{
    return *job->source->named;
}

/* Whether loading drew on the value of this parameter in a way that runs cannot follow. The grid of
 * a model with noise is the same for all its paths. */
static bool is_built_in(const Job *job, int parameter)
{
    const Problem *problem = job->program.problem;
    const bool chooses_path = job_has_noise(job) && (parameter == problem->seed_parameter ||
                                                     parameter == problem->seed_parameter + 1);
    bool found = job->model.has_probed_tunable || (job->settings.steps_open && !chooses_path);
    for (int i = 0; i < problem->pinned.count; i++)
        found |= problem->pinned.items[i] == parameter;
    return found;
}

static bool keeps_default_atol(const stiffc_run *run)
{
    Job *job = run->job;
    const Problem *problem = &job->model.problem;
    if (!job->settings.default_atol || job_has_noise(job))
        return true;
    Cleanup held;
    job_lock(job, &held);
    const bool keeps = default_atol(problem, run->solver->p) == default_atol(problem, NULL);
    job_unlock(job, &held);
    return keeps;
}

/* Returns whether the model as it was compiled can have this value. */
static bool take_value(stiffc_run *run, int parameter, double value)
{
    run->solver->p[parameter] = value;
    return value == run->job->model.problem.parameters.items[parameter].value ||
           !is_built_in(run->job, parameter);
}

static stiffc_status take_values(stiffc_run *run, const double *values, bool *suits)
{
    const Model *model = &run->job->model;
    const double *next = values;
    *suits = true;
    for (int k = 0; k < model->tunables.count; k++) {
        const Tunable *tunable = &model->tunables.items[k];
        if (tunable->is_shift)
            continue;
        *suits &= *next >= tunable->least && *next <= tunable->most;
        *suits &= take_value(run, tunable->parameter, *next++);
    }
    for (int k = 0; k < 2 && model->problem.is_random; k++)
        *suits &= take_value(run, model->problem.seed_parameter + k, *next++);
    *suits = *suits && (next == values || keeps_default_atol(run));
    return STIFFC_OK;
}

stiffc_status run_take_values(stiffc_run *run, const double *values, bool *suits)
{
    RETURN_GUARDED_RUN(run, take_values(run, values, suits));
}
