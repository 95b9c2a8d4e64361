/* Estimates the spectral radius by power iteration on the sparse Jacobian, which costs a few
 * products where the whole spectrum costs a dense factorisation. */
#include "engine/stability/probe.h"

#include "codegen/graph/sample.h"
#include "engine/run/following.h"

/* Products are taken in pairs, because for an undamped oscillation the growth of a single one
 * alternates between two values. */
enum {
    /* Along a run the vector from the last point is already close, so a few are enough. */
    PAIRS_PER_POINT = 2,
    /* Where the estimate stands for the whole spectrum it gets more, since the largest eigenvalues
     * of a fine grid lie close together and the iteration converges slowly. */
    PAIRS_FOR_SPECTRUM = 100
};

/* Noise of this size is added to the unit vector at each point, so that a mode which has become the
 * dominant one is present in it. Much more would undo the convergence so far. */
static const double NOISE = 1e-3;

Probe probe_new(Arena *arena, const sc_solver *s)
{
    int n = s->model->lu_n;
    Probe probe = {*s, NEW(arena, double, n), NEW(arena, double, n)};
    probe.copy.model =
        model_following(arena, s->model, NULL); /* sensitivities add no other eigenvalue */
    probe.copy.linear.values = NEW(arena, double, 2 * n + s->model->jacobian_size);
    probe.copy.linear.work = NEW(arena, double, 2 * n);
    return probe;
}

/* Multiplies the vector by J, with each row divided by its entry of M, and returns the length of
 * the product before scaling it to 1. Algebraic rows count as zero, so for a DAE this is only a
 * guide. */
static double apply_jacobian(Probe *probe)
{
    sc_solver *s = &probe->copy;
    const sc_model *model = s->model;
    const double *entries = sc_jacobian_entries(s);
    double squares = 0;
    for (int i = 0; i < model->n; i++) {
        double sum = 0;
        for (int e = model->jacobian_start[i]; e < model->jacobian_start[i + 1]; e++)
            sum += entries[e] * probe->vector[model->jacobian_column[e]];
        double mass = model->mass_start[i] < model->mass_start[i + 1]
                          ? sc_mass_entry(s, model->mass_start[i])
                          : 0;
        probe->image[i] = mass != 0 ? sum / mass : 0;
        squares += probe->image[i] * probe->image[i];
    }
    double length = sqrt(squares);
    for (int i = 0; i < model->n; i++)
        probe->vector[i] = length > 0 && isfinite(length) ? probe->image[i] / length : 0;
    return length;
}

static double iterate(Probe *probe, int pairs)
{
    double growth = 0;
    for (int i = 0; i < probe->copy.model->n; i++)
        probe->vector[i] += NOISE * (scattered(i, 0, 0) - 0.5);
    while (pairs--) {
        growth = apply_jacobian(probe);
        growth *= apply_jacobian(probe);
    }
    return sqrt(growth);
}

double spectral_radius(Probe *probe, const sc_solver *s)
{
    probe->copy.dae.is_implicit = s->dae.is_implicit;
    sc_linearise(&probe->copy, s->t, s->shown.y);
    return iterate(probe, PAIRS_PER_POINT);
}

Spectrum spectrum_at(Arena *arena, Probe *probe, const sc_solver *s)
{
    int n = s->model->lu_n, finite = 0;
    spectral_radius(probe, s);
    if (n > MAX_DENSE_SPECTRUM) {
        Eigenvalue *dominant = NEW(arena, Eigenvalue, 1);
        dominant->re = -iterate(probe, PAIRS_FOR_SPECTRUM);
        return (Spectrum){dominant, 1, NULL};
    }
    for (int i = 0; i < n; i++)
        finite += sc_is_ode(s) || !sc_is_algebraic(s, i);
    Spectrum spectrum = find_spectrum(arena, &probe->copy, finite);
    /* Each differentiated constraint adds a zero eigenvalue, which is no mode of the model. */
    if (spectrum.count)
        spectrum.count -= s->model->constraints;
    return spectrum;
}
