/* The eigenvalues of the linearised model, which decide the steps that a method can take. */
#ifndef STABILITY_EIGENVALUES_H
#define STABILITY_EIGENVALUES_H

#include "base/text.h"
#include "runtime/core/complex.h"
#include "runtime/core/hosted.h"
#include "runtime/core/settings.h"

typedef sc_complex Eigenvalue;

typedef struct Spectrum {
    Eigenvalue *values; /* largest first; those lost in rounding error are exactly zero */
    int count;
    const char *failure; /* why there are none, or NULL */
} Spectrum;

/* The solver must hold the linearisation. Only the `finite` smallest eigenvalues are returned,
 * since each algebraic equation adds an infinite one. */
Spectrum find_spectrum(Arena *arena, sc_solver *s, int finite);

/* A run that goes backward in time sees each mode decay where it would grow, and the reverse. */
static inline sc_complex eigenvalue_along_run(Eigenvalue value, const sc_settings *settings)
{
    return sc_scaled(value, settings->t_end < settings->t0 ? -1 : 1);
}

const char *eigenvalue_text(Arena *arena, Eigenvalue value);

#endif
