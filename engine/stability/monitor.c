/* The monitor works in three stages, each dearer than the last, so that a stable run pays little.
 * During the run it follows the size of the dominant eigenvalue by power iteration. If that comes
 * near the boundary of the region, it finds all eigenvalues at the worst point. If one is outside,
 * it solves the model again with error control, to say which step would have been stable
 * throughout. */
#include "engine/stability/monitor.h"

#include "engine/methods.h"
#include "engine/run/grid.h"

enum {
    /* A sample costs a Jacobian, which is several steps of an explicit method, so a run has about
     * SAMPLES of them. In a long run they are at most LONGEST_GAP steps apart, since an unstable
     * mode could otherwise overflow between two. */
    SAMPLES = 500,
    LONGEST_GAP = 64
};

/* Once h|lambda| has passed this, which is far outside the monitored regions, the run has strayed
 * so far that its later points say nothing about the model. */
static const double FAR_OUTSIDE = 50;

/* Power iteration gives only an estimate of |lambda|, so the cheap test allows for this factor. */
static const double RADIUS_MARGIN = 1.5;

/* The cheap test does not know the eigenvalue's direction, so it tries both axes, and a direction
 * with this ratio of real to imaginary part. That is just too damped for is_stable_step to allow it
 * any growth, which makes it the strictest direction near the imaginary axis. */
static const double LEAST_STRICT_DAMPING = -0.011;

/* The second solution is needed only for its eigenvalues, so it is no tighter than this. */
static const double SURVEY_RTOL = 1e-4;

/* False if the run has error control, or its method is stable at any step. */
static bool find_limited_method(const sc_settings *settings, Characteristic *method)
{
    int kind = settings->method;
    bool is_limited = sc_has_trait(kind, SC_EXPLICIT) || sc_has_trait(kind, SC_USES_SERIES) ||
                      (sc_has_trait(kind, SC_MULTISTEP) && settings->order > 2);
    if (!settings->fixed_steps || !is_limited)
        return false;
    /* The rational rules are not linear. Away from zero they are limited much as Euler's is. */
    return sc_method_characteristic(kind == SC_RATIONAL ? SC_EULER : kind, settings->order, method);
}

bool needs_monitor(const sc_settings *settings)
{
    Characteristic method;
    return find_limited_method(settings, &method);
}

void monitor_begin(StabilityMonitor *monitor, Arena *arena, const sc_settings *settings,
                   const sc_solver *s)
{
    *monitor = (StabilityMonitor){.arena = arena, .settings = *settings};
    monitor->active = find_limited_method(settings, &monitor->method);
    if (!monitor->active)
        return;
    monitor->probe = probe_new(arena, s);
    monitor->interval =
        s->fixed_steps / SAMPLES > LONGEST_GAP ? LONGEST_GAP : s->fixed_steps / SAMPLES + 1;
    monitor->worst_y = NEW(arena, double, s->model->n);
    monitor->worst_q = NEW(arena, double, s->model->q_size + 1);
    monitor_sample(monitor, s);
}

void monitor_sample(StabilityMonitor *monitor, const sc_solver *s)
{
    if (!monitor->active || s->stats.steps < monitor->next_step)
        return;
    monitor->next_step = s->stats.steps + monitor->interval;
    double radius = spectral_radius(&monitor->probe, s);
    if (!(radius > monitor->worst) || !isfinite(radius) ||
        monitor->worst * fabs(s->h_taken) > FAR_OUTSIDE)
        return;
    monitor->worst = radius;
    monitor->worst_t = s->t;
    memcpy(monitor->worst_y, s->shown.y, (size_t)s->model->n * sizeof(double));
    memcpy(monitor->worst_q, s->q, (size_t)s->model->q_size * sizeof(double));
}

typedef struct Violation {
    double t, longest_step;
    sc_complex eigenvalue;
} Violation;

/* Keeps the eigenvalue that allows the shortest step, among those for which h is too long. */
static void examine(const StabilityMonitor *monitor, const sc_settings *settings, SurveyPoint point,
                    Violation *worst)
{
    double span = fabs(settings->t_end - settings->t0);
    for (int i = 0; i < point.spectrum.count; i++) {
        Eigenvalue value = point.spectrum.values[i];
        sc_complex along_run = eigenvalue_along_run(value, settings);
        if (is_stable_step(&monitor->method, along_run, grid_spacing(settings), span))
            continue;
        double longest = longest_stable_step(&monitor->method, along_run, span);
        if (longest < worst->longest_step)
            *worst = (Violation){point.t, longest, value};
    }
}

static void warn(Diagnostics *diagnostics, const char *time, const sc_settings *settings,
                 Violation violation)
{
    double h = grid_spacing(settings),
           needed = (double)settings->fixed_steps * h / violation.longest_step;
    if (settings->grid_step > 0)
        needed = fabs(settings->t_end - settings->t0) / violation.longest_step;
    double multiple = settings->layer_width > 0 ? SHISHKIN_MULTIPLE : 1;
    report_warning(diagnostics, (Span){0},
                   "the step h = %.6g is outside the stability region of '%s' for the eigenvalue "
                   "%s (at %s = %.6g), "
                   "so errors grow; it is stable for h < %.6g, which is --steps %.0f",
                   h, sc_methods[settings->method].name,
                   eigenvalue_text(diagnostics->arena, violation.eigenvalue), time, violation.t,
                   violation.longest_step, multiple * (floor(needed / multiple) + 1));
}

void monitor_end(StabilityMonitor *monitor, const sc_solver *s, Job *job, Diagnostics *diagnostics)
{
    if (!monitor->active || s->stats.poles) /* beside a pole, eigenvalues mean nothing */
        return;
    const sc_settings *settings = &monitor->settings;
    double h = grid_spacing(settings), span = fabs(settings->t_end - settings->t0);

    /* Most runs are so far inside that LAPACK need not even be loaded. */
    double bound = RADIUS_MARGIN * monitor->worst;
    if (is_stable_step(&monitor->method, (sc_complex){-bound, 0}, h, span) &&
        is_stable_step(&monitor->method, (sc_complex){LEAST_STRICT_DAMPING * bound, bound}, h,
                       span) &&
        is_stable_step(&monitor->method, (sc_complex){0, bound}, h, span) && s->status == SC_OK)
        return;

    sc_solver there = *s;
    there.t = monitor->worst_t;
    there.shown.y = monitor->worst_y;
    monitor->probe.copy.q = monitor->worst_q;
    SurveyPoint seen = {there.t, spectrum_at(monitor->arena, &monitor->probe, &there)};
    Eigenvalue dominant = {-monitor->worst, 0};
    if (seen.spectrum.failure)
        seen.spectrum = (Spectrum){&dominant, 1, NULL};
    Violation in_run = {.longest_step = INFINITY}, in_model = in_run;
    examine(monitor, settings, seen, &in_run);
    if (isinf(in_run.longest_step) && s->status == SC_OK)
        return;

    /* An unstable run strays, so the step that would do is taken from the true solution. */
    sc_settings loose = *settings;
    loose.rtol = fmax(loose.rtol, SURVEY_RTOL);
    Survey survey = survey_with_parameters(job, loose, s->p);
    for (int k = 0; k < survey.points.count; k++)
        examine(monitor, settings, survey.points.items[k], &in_model);
    if (isfinite(fmin(in_model.longest_step, in_run.longest_step)))
        warn(diagnostics, stiffc_time_name(job), settings,
             isfinite(in_model.longest_step) ? in_model : in_run);
}
