/* A probe looks at the eigenvalues of a model during a run, without disturbing the solver. It can
 * follow the size of the dominant one cheaply from step to step, or find them all at one point. */
#ifndef STABILITY_PROBE_H
#define STABILITY_PROBE_H

#include "engine/stability/eigenvalues.h"

/* Finding all eigenvalues costs n^3 operations. A model with more unknowns than this gets only the
 * dominant one, which is taken to be real and negative, as it is for diffusion. */
enum {
    MAX_DENSE_SPECTRUM = 1000
};

typedef struct Probe {
    sc_solver copy;         /* of the solver, but with a linearisation of its own */
    double *vector, *image; /* of the power iteration, which goes on from one point to the next */
} Probe;

Probe probe_new(Arena *arena, const sc_solver *s);

/* These two look at the point that the solver last showed. The first gives an estimate. */
double spectral_radius(Probe *probe, const sc_solver *s);
Spectrum spectrum_at(Arena *arena, Probe *probe, const sc_solver *s);

#endif
