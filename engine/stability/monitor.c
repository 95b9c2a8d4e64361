#include "engine/stability/monitor.h"

#include "engine/grid.h"
#include "engine/methods.h"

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

void monitor_begin(StabilityMonitor *monitor, Job *job)
{
    const sc_solver *s = job->solver;
    monitor->active = may_be_unstable(&job->settings.solver, &monitor->method);
    if (!monitor->active)
        return;
    monitor->tracker = tracker_new(job->arena, s);
    monitor->interval =
        s->fixed_steps / LOOKS > LONGEST_GAP ? LONGEST_GAP : s->fixed_steps / LOOKS + 1;
    monitor->worst_y = NEW(job->arena, double, s->model->n);
    monitor->worst_q = NEW(job->arena, double, s->model->q_size + 1);
    monitor_sample(monitor, s);
}

void monitor_sample(StabilityMonitor *monitor, const sc_solver *s)
{
    if (!monitor->active || s->stats.steps < monitor->next_step)
        return;
    monitor->next_step = s->stats.steps + monitor->interval;
    double radius = tracker_radius(&monitor->tracker, s);
    /* Once far outside, the run itself is no guide to the model. */
    if (!(radius > monitor->worst) || !isfinite(radius) || monitor->worst * fabs(s->h_taken) > 50)
        return;
    monitor->worst = radius;
    monitor->worst_t = s->t;
    memcpy(monitor->worst_y, s->shown_y, (size_t)s->model->n * sizeof(double));
    memcpy(monitor->worst_q, s->q, (size_t)s->model->q_size * sizeof(double));
}

typedef struct Offence {
    double t, longest_step;
    sc_complex eigenvalue;
} Offence;

/* Keeps the eigenvalue that allows the shortest step, among those for which h is too long. */
static void examine(const StabilityMonitor *monitor, const sc_settings *settings, Sighting sighting,
                    Offence *worst)
{
    double span = fabs(settings->t_end - settings->t0);
    for (int i = 0; i < sighting.spectrum.count; i++) {
        Eigenvalue value = sighting.spectrum.values[i];
        sc_complex along_run = sc_scaled(value, settings->t_end < settings->t0 ? -1 : 1);
        if (is_stable_step(&monitor->method, along_run, grid_spacing(settings), span))
            continue;
        double longest = longest_stable_step(&monitor->method, along_run, span);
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

void monitor_end(StabilityMonitor *monitor, Job *job)
{
    if (!monitor->active || job->solver->stats.poles) /* beside a pole, eigenvalues mean nothing */
        return;
    const sc_settings *settings = &job->settings.solver;
    double h = grid_spacing(settings), span = fabs(settings->t_end - settings->t0);

    /* Most runs are so far inside that LAPACK need not even be loaded. */
    double bound = 1.5 * monitor->worst;
    if (is_stable_step(&monitor->method, (sc_complex){-bound, 0}, h, span) &&
        is_stable_step(&monitor->method, (sc_complex){-0.011 * bound, bound}, h, span) &&
        is_stable_step(&monitor->method, (sc_complex){0, bound}, h, span) &&
        job->solver->status == SC_OK)
        return;

    sc_solver there = *job->solver;
    there.t = monitor->worst_t;
    there.shown_y = monitor->worst_y;
    monitor->tracker.probe.q = monitor->worst_q;
    Sighting seen = {there.t, spectrum_at(job->arena, &monitor->tracker, &there)};
    Eigenvalue dominant = {-monitor->worst, 0};
    if (seen.spectrum.failure)
        seen.spectrum = (Spectrum){&dominant, 1, NULL};
    Offence in_run = {.longest_step = INFINITY}, in_model = in_run;
    examine(monitor, settings, seen, &in_run);
    if (isinf(in_run.longest_step) && job->solver->status == SC_OK)
        return;

    /* An unstable run strays, so the step that would do is taken from the true solution. */
    sc_settings loose = *settings;
    loose.rtol = fmax(loose.rtol, 1e-4);
    Survey survey = survey_run(job, loose);
    for (int k = 0; k < survey.sightings.count; k++)
        examine(monitor, settings, survey.sightings.items[k], &in_model);
    if (isfinite(fmin(in_model.longest_step, in_run.longest_step)))
        warn(job, isfinite(in_model.longest_step) ? in_model : in_run);
}
