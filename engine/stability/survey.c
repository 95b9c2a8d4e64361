#include "engine/stability/survey.h"

#include "codegen/graph/sample.h"

enum {
    SAMPLES = 10,
    FEW_SAMPLES = 2
};

/* The solver's own linearisation must survive, so the probe has arrays of its own for that. */
Tracker tracker_new(Arena *arena, const sc_solver *s)
{
    int n = s->model->n;
    Tracker tracker = {*s, NEW(arena, double, n), NEW(arena, double, n)};
    tracker.probe.linear.values = NEW(arena, double, 2 * n + s->model->jacobian_size);
    tracker.probe.linear.work = NEW(arena, double, 2 * n);
    return tracker;
}

/* Multiplies by the differential rows of J over their entries of M, and scales the result to length
 * one. Returns the length that it had. For a DAE this is only a guide. */
static double apply_jacobian(Tracker *tracker)
{
    sc_solver *s = &tracker->probe;
    const sc_model *model = s->model;
    const double *entries = sc_jacobian_entries(s);
    double squares = 0;
    for (int i = 0; i < model->n; i++) {
        double sum = 0;
        for (int e = model->jacobian_start[i]; e < model->jacobian_start[i + 1]; e++)
            sum += entries[e] * tracker->vector[model->jacobian_column[e]];
        double mass = model->mass_start[i] < model->mass_start[i + 1]
                          ? sc_mass_entry(s, model->mass_start[i])
                          : 0;
        tracker->image[i] = mass != 0 ? sum / mass : 0;
        squares += tracker->image[i] * tracker->image[i];
    }
    double length = sqrt(squares);
    for (int i = 0; i < model->n; i++)
        tracker->vector[i] = length > 0 && isfinite(length) ? tracker->image[i] / length : 0;
    return length;
}

static double iterate(Tracker *tracker, int pairs)
{
    double growth = 0;
    for (int i = 0; i < tracker->probe.model->n; i++)
        tracker->vector[i] += 1e-3 * (scattered(i, 0, 0) - 0.5);
    while (pairs--) {
        growth = apply_jacobian(tracker);
        growth *= apply_jacobian(tracker);
    }
    return sqrt(growth);
}

double tracker_radius(Tracker *tracker, const sc_solver *s)
{
    tracker->probe.dae.is_implicit = s->dae.is_implicit;
    sc_linearise(&tracker->probe, s->t, s->shown.y);
    return iterate(tracker, 2);
}

Spectrum spectrum_at(Arena *arena, Tracker *tracker, const sc_solver *s)
{
    int n = s->model->n, finite = 0;
    tracker_radius(tracker, s);
    if (n > MAX_DENSE_SPECTRUM) {
        Eigenvalue *dominant = NEW(arena, Eigenvalue, 1);
        dominant->re = -iterate(tracker, 100);
        return (Spectrum){dominant, 1, NULL};
    }
    for (int i = 0; i < n; i++)
        finite += sc_is_ode(s) || !sc_is_algebraic(s, i);
    Spectrum spectrum = find_spectrum(arena, &tracker->probe, finite);
    /* Each differentiated constraint adds a zero that is no motion of the model. */
    if (spectrum.count)
        spectrum.count -= s->model->constraints;
    return spectrum;
}

static bool is_running(const sc_solver *s, int status)
{
    return status == SC_OK && s->t != s->t_end;
}

Survey survey_run(Job *job, sc_settings settings)
{
    return survey_with_parameters(job, settings, NULL);
}

Survey survey_with_parameters(Job *job, sc_settings settings, const double *parameters)
{
    settings = (sc_settings){.method = job->program.problem->conditions.count ? SC_HAAR : SC_AUTO,
                             .rtol = settings.rtol,
                             .atol = settings.atol,
                             .t0 = settings.t0,
                             .t_end = settings.t_end,
                             .max_step = settings.max_step};
    const sc_model *model = job_compile(job, method_needs(&job->program, &settings, false));
    Survey survey = {.solver = model ? job_new_solver(job, model, &settings) : NULL};
    sc_solver *s = survey.solver;
    if (s && parameters)
        memcpy(s->p, parameters, (size_t)model->parameters * sizeof *parameters);
    int status = s ? sc_start(s) : SC_BAD_SETTING;
    if (status != SC_OK)
        return survey;

    Tracker tracker = tracker_new(job->arena, s);
    double largest = 0;
    long stiffest = 0;
    while (is_running(s, status) && (status = sc_step(s)) <= SC_STOPPED) {
        double radius = tracker_radius(&tracker, s);
        stiffest = radius > 1.01 * largest ? s->stats.steps : stiffest;
        largest = radius > 1.01 * largest ? radius : largest;
    }

    /* The steps crowd where the solution is lively, and so do the samples. */
    long steps = s->stats.steps,
         samples = model->n > MAX_DENSE_SPECTRUM / 3 ? FEW_SAMPLES : SAMPLES, taken = 0;
    status = sc_start(s);
    for (bool more = true; more;
         more = is_running(s, status) && (status = sc_step(s)) <= SC_STOPPED) {
        bool due = s->stats.steps * samples >= steps * taken;
        bool is_new = !taken || s->t != survey.sightings.items[survey.sightings.count - 1].t;
        if ((due || s->stats.steps == stiffest) && is_new)
            PUSH(job->arena, survey.sightings,
                 (Sighting){s->t, spectrum_at(job->arena, &tracker, s)});
        taken += due;
    }
    return survey;
}
