/* Surveys a run in two passes. The first counts the steps and finds the one with the largest
 * spectral radius. The second repeats those steps, and finds the whole spectrum at only a few of
 * them. */
#include "engine/stability/survey.h"

#include "engine/methods.h"

enum {
    /* The spectrum is found at the ends of this many intervals, which makes a short table. A model
     * with more than MOST_FULLY_SURVEYED unknowns gets fewer, since each is then dear. */
    INTERVALS = 10,
    FEW_INTERVALS = 2,
    MOST_FULLY_SURVEYED = MAX_DENSE_SPECTRUM / 3
};

/* A step is the stiffest so far only if its radius is larger by this factor. Otherwise the noise of
 * the estimate would pick some late step of a linear model. */
static const double STIFFER = 1.01;

static bool is_running(const sc_solver *s, int status)
{
    return status == SC_OK && s->t != s->t_end;
}

/* A model with noise keeps its grid, and is surveyed along one path. */
static sc_settings settings_for_survey(const Job *job, sc_settings settings)
{
    if (job_has_noise(job)) {
        settings.method = SC_TRAPEZOID;
        settings.order = sc_methods[SC_TRAPEZOID].usual_order;
        return settings;
    }
    return (sc_settings){.wavelets.prefers_gauss = true,
                         .method = job->program.problem->conditions.count ? SC_HAAR : SC_AUTO,
                         .rtol = settings.rtol,
                         .atol = settings.atol,
                         .t0 = settings.t0,
                         .t_end = settings.t_end,
                         .max_step = settings.max_step};
}

Survey survey_run(Job *job, sc_settings settings)
{
    return survey_with_parameters(job, settings, NULL);
}

Survey survey_with_parameters(Job *job, sc_settings settings, const double *parameters)
{
    settings = settings_for_survey(job, settings);
    const sc_model *model = job_compile(job, method_needs(&job->program, &settings, false));
    Survey survey = {.solver = model ? job_new_solver(job, model, &settings) : NULL};
    sc_solver *s = survey.solver;
    if (s && parameters)
        memcpy(s->p, parameters, (size_t)model->parameters * sizeof *parameters);
    int status = s ? sc_start(s) : SC_BAD_SETTING;
    if (status != SC_OK)
        return survey;

    Probe probe = probe_new(job->arena, s);
    double largest = 0;
    long stiffest = 0;
    while (is_running(s, status) && (status = sc_step(s)) <= SC_STOPPED) {
        double radius = spectral_radius(&probe, s);
        stiffest = radius > STIFFER * largest ? s->stats.steps : stiffest;
        largest = radius > STIFFER * largest ? radius : largest;
    }

    /* The points are spread evenly over the steps, so they crowd where the solution changes fast.
     */
    long steps = s->stats.steps,
         intervals = model->n > MOST_FULLY_SURVEYED ? FEW_INTERVALS : INTERVALS, taken = 0;
    status = sc_start(s);
    for (bool more = true; more;
         more = is_running(s, status) && (status = sc_step(s)) <= SC_STOPPED) {
        bool due = s->stats.steps * intervals >= steps * taken;
        bool is_new = !taken || s->t != survey.points.items[survey.points.count - 1].t;
        if ((due || s->stats.steps == stiffest) && is_new)
            PUSH(job->arena, survey.points,
                 (SurveyPoint){s->t, spectrum_at(job->arena, &probe, s)});
        taken += due;
    }
    return survey;
}
