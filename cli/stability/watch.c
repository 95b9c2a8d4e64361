#include "cli/stability/watch.h"

#include "cli/grid.h"
#include "cli/methods.h"

enum {
    LOOKS = 500, /* in a run, unless that would leave longer gaps than this: */
    LONGEST_GAP = 64
};

bool may_be_unstable(const sc_settings *settings, Characteristic *method)
{
    int kind = settings->method;
    bool is_limited =
        sc_is_explicit(kind) || kind == SC_TAYLOR || (sc_is_multistep(kind) && settings->order > 2);
    if (!settings->fixed_steps || !is_limited)
        return false;
    /* The rational rules are not linear. Away from zero they are limited much as Euler's is. */
    return method_characteristic(method, kind == SC_RATIONAL ? SC_EULER : kind, settings->order);
}

void watch_begin(StabilityWatch *watch, Job *job)
{
    const sc_solver *s = job->solver;
    watch->active = may_be_unstable(&job->settings.solver, &watch->method);
    if (!watch->active)
        return;
    watch->tracker = tracker_new(job->arena, s);
    watch->interval =
        s->fixed_steps / LOOKS > LONGEST_GAP ? LONGEST_GAP : s->fixed_steps / LOOKS + 1;
    watch->worst_y = NEW(job->arena, double, s->model->n);
    watch->worst_q = NEW(job->arena, double, s->model->q_size + 1);
    watch_look(watch, s);
}

void watch_look(StabilityWatch *watch, const sc_solver *s)
{
    if (!watch->active || s->stats.steps < watch->next_step)
        return;
    watch->next_step = s->stats.steps + watch->interval;
    double radius = tracker_radius(&watch->tracker, s);
    /* Once far outside, the run itself is no guide to the model. */
    if (!(radius > watch->worst) || !isfinite(radius) || watch->worst * fabs(s->h_taken) > 50)
        return;
    watch->worst = radius;
    watch->worst_t = s->t;
    memcpy(watch->worst_y, s->shown_y, (size_t)s->model->n * sizeof(double));
    memcpy(watch->worst_q, s->q, (size_t)s->model->q_size * sizeof(double));
}

typedef struct Offence {
    double t, longest_step;
    sc_complex eigenvalue;
} Offence;

/* Keeps the eigenvalue that allows the shortest step, among those for which h is too long. */
static void examine(const StabilityWatch *watch, const sc_settings *settings, Sighting sighting,
                    Offence *worst)
{
    double span = fabs(settings->t_end - settings->t0);
    for (int i = 0; i < sighting.spectrum.count; i++) {
        Eigenvalue value = sighting.spectrum.values[i];
        sc_complex along_run = sc_scaled(value, settings->t_end < settings->t0 ? -1 : 1);
        if (is_stable_step(&watch->method, along_run, grid_spacing(settings), span))
            continue;
        double longest = longest_stable_step(&watch->method, along_run, span);
        if (longest < worst->longest_step)
            *worst = (Offence){sighting.t, longest, value};
    }
}

static void warn(Job *job, Offence offence)
{
    sc_settings enough = job->settings.solver;
    double h = grid_spacing(&enough),
           needed = (double)enough.fixed_steps * h / offence.longest_step;
    if (enough.grid_step > 0)
        needed = fabs(enough.t_end - enough.t0) / offence.longest_step;
    double multiple = enough.layer_width > 0 ? 4 : 1;
    report_warning(&job->diagnostics, (Span){0},
                   "the step h = %.6g is outside the stability region of '%s' for the eigenvalue "
                   "%s (at t = %.6g), "
                   "so errors grow; it is stable for h < %.6g, which is --steps %.0f",
                   h, methods[enough.method].name, eigenvalue_text(job->arena, offence.eigenvalue),
                   offence.t, offence.longest_step, multiple * (floor(needed / multiple) + 1));
}

void watch_end(StabilityWatch *watch, Job *job)
{
    if (!watch->active || job->solver->stats.poles) /* beside a pole, eigenvalues mean nothing */
        return;
    const sc_settings *settings = &job->settings.solver;
    double h = grid_spacing(settings), span = fabs(settings->t_end - settings->t0);

    /* Most runs are so far inside that LAPACK need not even be loaded. */
    double bound = 1.5 * watch->worst;
    if (is_stable_step(&watch->method, (sc_complex){-bound, 0}, h, span) &&
        is_stable_step(&watch->method, (sc_complex){-0.011 * bound, bound}, h, span) &&
        is_stable_step(&watch->method, (sc_complex){0, bound}, h, span) &&
        job->solver->status == SC_OK)
        return;

    sc_solver there = *job->solver;
    there.t = watch->worst_t;
    there.shown_y = watch->worst_y;
    watch->tracker.probe.q = watch->worst_q;
    Sighting seen = {there.t, spectrum_at(job->arena, &watch->tracker, &there)};
    Eigenvalue dominant = {-watch->worst, 0};
    if (seen.spectrum.failure)
        seen.spectrum = (Spectrum){&dominant, 1, NULL};
    Offence in_run = {.longest_step = INFINITY}, in_model = in_run;
    examine(watch, settings, seen, &in_run);
    if (isinf(in_run.longest_step) && job->solver->status == SC_OK)
        return;

    /* An unstable run strays, so the step that would do is taken from the true solution. */
    sc_settings loose = *settings;
    loose.rtol = fmax(loose.rtol, 1e-4);
    Survey survey = survey_run(job, loose);
    for (int k = 0; k < survey.sightings.count; k++)
        examine(watch, settings, survey.sightings.items[k], &in_model);
    if (isfinite(fmin(in_model.longest_step, in_run.longest_step)))
        warn(job, isfinite(in_model.longest_step) ? in_model : in_run);
}
