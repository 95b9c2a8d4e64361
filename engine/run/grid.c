/* A method with fixed steps has no error control, so what the user leaves open is found by solving:
 * a Shishkin mesh's layer from the eigenvalues, and the number of steps by doubling it until two
 * solutions agree. */
#include "engine/run/grid.h"

#include "engine/methods.h"
#include "engine/noise/pilot.h"
#include "engine/stability/survey.h"

enum {
    FIRST_STEPS = 32, /* two coarser grids could agree by chance */
    MOST_WORK =
        1 << 25,      /* steps times unknowns on the finest grid, which bounds the search's time */
    CHECKPOINTS = 16, /* a divisor of every number of steps, so that they are points of the grid */

    /* The search gives up early if the errors show that the limit on work will be passed. It trusts
     * them only above this many steps, since a coarser grid may not resolve the solution at all. */
    FEWEST_TO_PREDICT = 1 << 14
};

/* Doubling the steps at least halves the error of a method that converges. This allows for less. */
static const double LEAST_IMPROVEMENT = 1.5;

/* The prediction is rough, so it must pass the limit on work by this factor. */
static const double PREDICTION_MARGIN = 2;

/* A mode makes a layer if it decays by this many powers of e during the run. */
static const double LEAST_LAYER_DECAY = 10;

double grid_spacing(const sc_settings *settings)
{
    double span = fabs(settings->t_end - settings->t0), count = (double)settings->fixed_steps;
    /* A Shishkin mesh has three quarters of its steps outside the layer. */
    if (settings->layer_width > 0)
        return (span - fmin(span / 4, settings->layer_width * log(count))) / (0.75 * count);
    return settings->grid_step > 0 ? fmin(settings->grid_step, span) : span / count;
}

/* Sets the width of the layer from the fastest mode. In some models, Robertson's among them, a fast
 * mode appears only after the start, so the first point that has one counts. */
static stiffc_status estimate_layer(Job *job, sc_settings *settings)
{
    Survey survey = survey_run(job, *settings);
    double span = fabs(settings->t_end - settings->t0), rate = 0;
    for (int k = 0; k < survey.points.count && rate * span < LEAST_LAYER_DECAY; k++)
        for (int i = 0; i < survey.points.items[k].spectrum.count; i++)
            rate = fmax(rate, fabs(survey.points.items[k].spectrum.values[i].re));
    if (survey.points.count && survey.points.items[0].spectrum.failure) {
        report_usage(&job->diagnostics,
                     "--eps cannot be estimated from the eigenvalues: %s; give it",
                     survey.points.items[0].spectrum.failure);
        return STIFFC_BAD_USAGE;
    }
    settings->layer_width = rate > 0 ? 1 / rate : fmax(span, DBL_MIN);
    return survey.solver ? STIFFC_OK : STIFFC_BAD_MODEL;
}

/* Solves, and returns how far the values at the checkpoints have moved since the last call, in
 * tolerances; infinite if the run fails. */
static double change_since(sc_solver *s, double *values)
{
    double change = 0;
    int status = sc_start(s);
    for (int k = 1; k <= CHECKPOINTS && status == SC_OK; k++) {
        status = sc_advance(s, k == CHECKPOINTS ? s->t_end
                                                : s->t0 + (s->t_end - s->t0) * k / CHECKPOINTS);
        for (int i = 0; i < s->model->columns; i++, values++) {
            change = sc_max(change, fabs(s->y[i] - *values) / sc_tolerance(s, s->y[i]));
            change = isnan(change) ? INFINITY : change;
            *values = s->y[i];
        }
    }
    return status <= SC_STOPPED ? change : INFINITY;
}

/* Doubles the steps until Richardson's estimate of the error meets the tolerances. */
static stiffc_status find_step_count(Job *job, sc_settings *settings)
{
    const sc_model *model = job_compile(job, method_needs(&job->program, settings, false));
    if (!model)
        return STIFFC_BAD_MODEL;
    sc_solver *s = job_new_solver(job, model, settings);
    double *values = NEW(job->arena, double, CHECKPOINTS * model->columns), before = INFINITY;
    double gain = ldexp(1, settings->order); /* by which doubling the steps divides the error */
    for (s->fixed_steps = FIRST_STEPS; s->fixed_steps * model->n <= MOST_WORK;
         s->fixed_steps *= 2) {
        double change = change_since(s, values);
        if (change <= gain - 1 && isfinite(before)) {
            settings->fixed_steps = s->fixed_steps;
            return STIFFC_OK;
        }
        bool converging = change < before / LEAST_IMPROVEMENT && s->fixed_steps > FEWEST_TO_PREDICT;
        if (converging && isfinite(before) &&
            (double)s->fixed_steps * model->n * pow(change / gain, 1.0 / settings->order) >
                PREDICTION_MARGIN * MOST_WORK)
            break;
        before = change;
    }
    report_error(&job->diagnostics, (Span){0},
                 "the method '%s' would need millions of steps to meet rtol = %g, if it can at "
                 "all; give --steps or --dt, loosen --rtol, or use --method auto",
                 sc_methods[settings->method].name, settings->rtol);
    return STIFFC_SOLVER_FAILED;
}

stiffc_status complete_grid(Job *job, Settings *settings)
{
    if (job_has_noise(job))
        return choose_noisy_grid(job, settings);
    stiffc_status status = STIFFC_OK;
    if (settings->shishkin && settings->solver.layer_width == 0)
        status = estimate_layer(job, &settings->solver);
    if (status == STIFFC_OK && settings->steps_open)
        status = find_step_count(job, &settings->solver);
    return status;
}
