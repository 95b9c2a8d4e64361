/* Sets a model's eigenvalues against a method's region of stability, to find the longest step that
 * the method can take. The eigenvalues move with the solution, so they are sampled along a run. */
#include "engine/stability/subject.h"

#include "engine/report/explain.h"
#include "engine/run/grid.h"
#include "engine/stability/survey.h"

#include <math.h>

/* A later time is the tightest only if its step is shorter by this factor. Otherwise rounding error
 * would pick one for a linear model, whose eigenvalues never change. */
static const double TIGHTER = 0.999;

/* If any step is stable, the picture scales the eigenvalues as for a run of so many steps. */
static const double PICTURED_STEPS = 100;

const char *complex_text(Arena *arena, Complex z)
{
    return eigenvalue_text(arena, (Eigenvalue){z.re, z.im});
}

static Modes judge_modes(const Region *region, SurveyPoint point, double h)
{
    const Characteristic *method = &region->method;
    const sc_settings *settings = &region->job->settings.solver;
    const double span = fabs(settings->t_end - settings->t0);
    Modes modes = {0};
    for (int i = 0; i < point.spectrum.count; i++) {
        const Eigenvalue value = point.spectrum.values[i];
        if (value.im < 0)
            continue;
        const sc_complex along_run = eigenvalue_along_run(value, settings),
                         z = sc_scaled(along_run, h);
        Mode mode = {.t = point.t,
                     .eigenvalue = plain_complex(value),
                     .longest_step = longest_stable_step(method, along_run, span)};
        if (h > 0) {
            mode.z = plain_complex(z);
            mode.amplification = amplification(method, z);
            mode.verdict = along_run.re > 0                             ? MODE_GROWS
                           : is_stable_step(method, along_run, h, span) ? MODE_INSIDE
                                                                        : MODE_OUTSIDE;
        }
        PUSH(region->job->arena, modes, mode);
    }
    return modes;
}

static double shortest_limit(Modes modes)
{
    double shortest = INFINITY;
    for (int i = 0; i < modes.count; i++)
        shortest = fmin(shortest, modes.items[i].longest_step);
    return shortest;
}

static Points scaled_eigenvalues(const Job *job, const Survey *survey, double h)
{
    Points points = {0};
    for (int k = 0; k < survey->points.count; k++) {
        const Spectrum spectrum = survey->points.items[k].spectrum;
        for (int i = 0; i < spectrum.count; i++) {
            const sc_complex value =
                eigenvalue_along_run(spectrum.values[i], &job->settings.solver);
            PUSH(job->arena, points, plain_complex(sc_scaled(value, h)));
        }
    }
    return points;
}

/* False after a message. */
static bool has_eigenvalues(Job *job, const Survey *survey)
{
    if (!survey->points.count) {
        if (survey->solver)
            explain_failure(job, survey->solver, &job->diagnostics);
        return false;
    }
    const char *failure = survey->points.items[0].spectrum.failure;
    if (failure)
        report_error(&job->diagnostics, (Span){0}, "no eigenvalues: %s", failure);
    return !failure;
}

static stiffc_status analyse(const Region *region, ModeAnalysis *analysis)
{
    Job *job = region->job;
    Settings *settings = &job->settings;
    /* The longest step of a Shishkin mesh depends on the width of its layer. */
    const stiffc_status status =
        settings->shishkin && !settings->steps_open ? complete_grid(job, settings) : STIFFC_OK;
    if (status != STIFFC_OK)
        return status;
    const Survey survey = survey_run(job, settings->solver);
    if (!has_eigenvalues(job, &survey))
        return STIFFC_SOLVER_FAILED;

    const double span = fabs(settings->solver.t_end - settings->solver.t0),
                 h = settings->solver.fixed_steps && !settings->steps_open
                         ? grid_spacing(&settings->solver)
                         : fabs(settings->dt);
    double longest = INFINITY;
    *analysis = (ModeAnalysis){.step = h};
    for (int k = 0; k < survey.points.count; k++) {
        const Modes modes = judge_modes(region, survey.points.items[k], h);
        if (k == 0)
            analysis->at_start = modes;
        else if (shortest_limit(modes) < TIGHTER * longest)
            analysis->at_tightest = modes;
        longest = fmin(longest, shortest_limit(modes));
    }
    analysis->longest_step = longest;
    analysis->fewest_steps = floor(span / longest) + 1;
    analysis->scaling_step = h > 0                              ? h
                             : isfinite(longest) && longest > 0 ? longest
                                                                : span / PICTURED_STEPS;
    analysis->scaled = scaled_eigenvalues(job, &survey, analysis->scaling_step);
    return STIFFC_OK;
}

stiffc_status analyse_modes(const Region *region, ModeAnalysis *analysis)
{
    RETURN_GUARDED(region->job, analyse(region, analysis));
}
