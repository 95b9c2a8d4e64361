/* Checks stored results of a run against a fresh solution. They may come from another release, or
 * from the lanes, so they are held to the accuracy that this model allows, and not to the bit. */
#include "engine/sweep/worker.h"

#include <math.h>

/* Release 0.1.0 had this default atol, times the largest initial value where that is below 1. Its
 * results are no better than that, whatever the default is now. */
static const double FIRST_DEFAULT_ATOL = 1e-9;

static double stored_atol(Worker *worker, long run)
{
    const Settings *settings = &worker->sweep->job->settings;
    sc_solver *s = worker->solver;
    double largest = 0;
    worker_load_run(worker, run);
    if (!settings->default_atol || sc_start(s) != SC_OK)
        return settings->solver.atol;
    for (int i = 0; i < s->model->n; i++)
        largest = fmax(largest, fabs(s->y[i]));
    return FIRST_DEFAULT_ATOL * (largest > 0 && largest < 1 ? largest : 1);
}

/* The largest difference of `values` from `reference`, in tolerances. A column's tolerance follows
 * its largest value, since an error does not shrink where an oscillation passes through zero. NaN
 * among the values marks a time that the run did not reach, and says nothing of the model. */
static double largest_difference(const Sweep *sweep, const double *values, const double *reference,
                                 double atol)
{
    const double rtol = sweep->job->settings.solver.rtol;
    const long width = sweep->plan.columns.count, count = width * sweep->plan.times.list.count;
    double most = 0;
    for (long column = 0; column < width; column++) {
        double size = 0;
        for (long i = column; i < count; i += width)
            size = fmax(size, fabs(reference[i]));
        for (long i = column; i < count; i += width)
            if (!isnan(values[i]) && values[i] != reference[i])
                most = fmax(most, isfinite(reference[i])
                                      ? fabs(values[i] - reference[i]) / (atol + rtol * size)
                                      : INFINITY);
    }
    return most;
}

static stiffc_status recheck(const Sweep *sweep, long run, const double *stored,
                             Agreement *agreement)
{
    Worker worker;
    worker_begin(&worker, sweep, 1);
    const long count = (long)sweep->plan.columns.count * sweep->plan.times.list.count;
    double *fresh = NEW(&worker.arena, double, count), *tight = NEW(&worker.arena, double, count);
    const double atol = stored_atol(&worker, run);
    worker_solve_run(&worker, run, fresh);
    worker_tighten_tolerances(&worker);
    worker_solve_run(&worker, run, tight);

    /* Some models magnify every method's errors, so the unit is the solver's own error. That is
     * infinite where the tighter solution failed, and then unknown. */
    const double own_error = largest_difference(sweep, fresh, tight, atol);
    const double allowed = MOST_TOLERANCES_APART * (isfinite(own_error) ? fmax(1, own_error) : 1);
    bool has_values = false;
    for (long i = 0; i < count; i++)
        has_values |= !isnan(stored[i]);
    if (largest_difference(sweep, stored, fresh, atol) > allowed)
        *agreement = RUN_DIFFERS;
    else
        *agreement = has_values && allowed * sweep->job->settings.solver.rtol < 1
                         ? RUN_AGREES
                         : RUN_TELLS_NOTHING;
    worker_end(&worker);
    return STIFFC_OK;
}

stiffc_status sweep_recheck_run(const Sweep *sweep, long run, const double *stored,
                                Agreement *agreement)
{
    RETURN_GUARDED(sweep->job, recheck(sweep, run, stored, agreement));
}
