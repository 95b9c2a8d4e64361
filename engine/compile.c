/* stiffc_compile: from a loaded model to the code that its runs start on. */
#include "engine/entry.h"
#include "engine/run/grid.h"
#include "engine/stability/monitor.h"

stiffc_status job_make_ready(Job *job)
{
    if (job->failure)
        return job->failure;
    if (!job->is_loaded)
        return refuse_call(job, "the model has not been loaded");
    job_begin_stage(job);
    if (!job->has_grid) {
        job->has_grid = true;
        job->failure =
            job_method_suits(job) ? complete_grid(job, &job->settings) : STIFFC_BAD_MODEL;
    }
    return job->failure;
}

static void specialise(Job *job)
{
    const char *failure = tier_specialise(&job->tier);
    if (failure)
        report_warning(&job->diagnostics, (Span){0}, "going on with libtcc, without -O: %s",
                       failure);
    job_end_stage(job, STAGE_COMPILE);
}

static stiffc_status compile(Job *job)
{
    if (job->is_compiled)
        return STIFFC_OK;
    stiffc_status status = job_make_ready(job);
    if (status != STIFFC_OK)
        return status;
    const Request *request = &job->request;
    const sc_settings *settings = &job->settings.solver;
    /* A specialised solver may take over from these functions, and must find its arrays. */
    Needs needs = method_needs(&job->program, settings, false);
    needs.matrix = method_needs(&job->program, settings, true).matrix;
    needs.jacobian = needs_monitor(settings);
    if (!job_compile(job, needs))
        return job->failure = STIFFC_BAD_MODEL;
    tier_begin(&job->tier, job->jit, (Specialisation){&job->program, settings, needs},
               !request->specialise && !request->libtcc_only);
    if (request->specialise && !request->libtcc_only)
        specialise(job);
    job->is_compiled = true;
    return STIFFC_OK;
}

stiffc_status stiffc_compile(stiffc_model *model)
{
    RETURN_GUARDED(model, compile(model));
}
