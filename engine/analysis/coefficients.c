/* Solves by a wavelet method one phase at a time, and reads each phase's coefficients. */
#include "engine/analysis/coefficients.h"

#include "engine/job.h"

/* V_0 has this many more cubic splines than intervals, and level 0 a wavelet for each interval. */
enum {
    EXTRA_SPLINES = 3
};

/* Haar collocation expands each unknown's highest derivative, and the splines every column. */
WaveletExpansion wavelet_expansion(Job *job)
{
    const System *system = &job->program.system;
    const Problem *problem = job->program.problem;
    bool is_haar = job->settings.solver.method == SC_HAAR;
    WaveletExpansion expansion = {.names = NEW(job->arena, const char *, system->columns)};
    for (int i = 0; i < system->columns; i++) {
        Slot slot = system->slots[i];
        if (is_haar && slot.order + 1 < unknown_columns(&problem->unknowns.items[slot.unknown]))
            continue;
        expansion.names[expansion.entries.count] =
            derivative_name(problem, slot.unknown, slot.order + (is_haar && !slot.is_highest));
        PUSH(job->arena, expansion.entries, i);
    }
    return expansion;
}

/* The solver is at the end of a phase that has `count` wavelets. */
static bool list_phase(sc_solver *s, Ints entries, long phase, long count, WaveletHandler *handler,
                       void *context)
{
    Arena scratch = {0};
    double *all = NEW(&scratch, double, count *entries.count),
           *coefficients = NEW(&scratch, double, entries.count);
    for (int k = 0; k < entries.count; k++)
        sc_wavelet_coefficients(s, entries.items[k], all + k * count);
    Wavelet wavelet = {phase, s->phase_start, s->phase_end, -1, .coefficients = coefficients};
    bool goes_on = true;
    long in_level = s->coarsest;
    for (long index = 0; index < count && goes_on; index++, wavelet.position++) {
        if (wavelet.position == in_level) {
            in_level = wavelet.level >= 0       ? 2 * in_level
                       : s->method == SC_SPLINE ? in_level - EXTRA_SPLINES
                                                : 1;
            wavelet.level++;
            wavelet.position = 0;
        }
        const double share = ((double)wavelet.position + 0.5) / (double)in_level;
        wavelet.middle = s->phase_start + share * (s->phase_end - s->phase_start);
        for (int k = 0; k < entries.count; k++)
            coefficients[k] = all[k * count + index];
        goes_on = handler(context, &wavelet);
    }
    arena_free(&scratch);
    return goes_on;
}

bool list_wavelets(Job *job, WaveletExpansion expansion, WaveletHandler *handler, void *context)
{
    sc_solver *s = job_new_solver(job, job->tier.model, &job->settings.solver);
    s->wavelets.recording = 1;
    long phases = 0;
    bool goes_on = true;
    int status = sc_start(s);
    while (status == SC_OK && goes_on && s->t != s->t_end) {
        double before = s->t;
        status = sc_step(s);
        long count = status == SC_OK && s->t != before ? sc_wavelet_coefficients(s, 0, NULL) : 0;
        if (count)
            goes_on = list_phase(s, expansion.entries, ++phases, count, handler, context);
    }
    if (status != SC_NEEDS_MEMORY && phases)
        return true;
    report_error(&job->diagnostics, (Span){0}, "there are no wavelet coefficients: %s",
                 status > SC_STOPPED
                     ? sc_message(status)
                     : "they need a whole phase, of 2, 4, 8, ... cells; give --level");
    return false;
}
