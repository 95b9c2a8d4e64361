/* How stiff a model is: the ratio of its largest eigenvalue to its smallest, along a run. */
#include "engine/inspect.h"
#include "engine/report/explain.h"
#include "engine/report/warnings.h"
#include "engine/run/grid.h"
#include "engine/stability/survey.h"

/* The classes of U. Lepik, "Haar wavelet method for solving stiff differential equations" (2009),
 * section 1. */
static const double LEAST_STIFF_RATIO = 20, LEAST_VERY_STIFF_RATIO = 1e5;

/* A linear model's ratio is constant but for rounding. A later ratio must be larger by this share
 * to count, so that its time is then the start. */
static const double RATIO_NOISE = 1e-9;

const int most_for_stiffness = MAX_DENSE_SPECTRUM;

static double modulus(Complex z)
{
    return hypot(z.re, z.im);
}

static StiffnessSample sample_of(Arena *arena, SurveyPoint point)
{
    StiffnessSample sample = {.t = point.t, .failure = point.spectrum.failure, .ratio = 1};
    for (int i = 0; i < point.spectrum.count; i++) {
        const Complex value = {point.spectrum.values[i].re, point.spectrum.values[i].im};
        PUSH(arena, sample.eigenvalues, value);
        if (value.re != 0 || value.im != 0) {
            sample.nonzero = i + 1;
            sample.ratio = modulus(sample.eigenvalues.items[0]) / modulus(value);
        }
    }
    return sample;
}

Stiffness survey_stiffness(Job *job)
{
    if (job_has_noise(job) && complete_grid(job, &job->settings) != STIFFC_OK)
        return (Stiffness){0};
    const Survey survey = survey_run(job, job->settings.solver);
    Stiffness stiffness = {.solver = survey.solver};
    for (int k = 0; k < survey.points.count; k++) {
        const StiffnessSample sample = sample_of(job->arena, survey.points.items[k]);
        PUSH(job->arena, stiffness.samples, sample);
        if (sample.ratio > stiffness.ratio * (1 + RATIO_NOISE))
            stiffness.t = sample.t;
        stiffness.ratio = fmax(stiffness.ratio, sample.ratio);
    }
    stiffness.class_name = stiffness.ratio < LEAST_STIFF_RATIO        ? "not stiff"
                           : stiffness.ratio < LEAST_VERY_STIFF_RATIO ? "stiff"
                                                                      : "very stiff";
    return stiffness;
}

stiffc_status explain_survey(Job *job, const Stiffness *stiffness)
{
    sc_solver *s = stiffness->solver;
    if (!s)
        return STIFFC_BAD_MODEL;
    if (s->status != SC_OK) {
        explain_failure(job, s, &job->diagnostics);
        return STIFFC_SOLVER_FAILED;
    }
    sc_start(s);
    explain_warning(job, s, SC_CHANGED_START, "", &job->diagnostics);
    return STIFFC_OK;
}
