/* The eigenvalues of the linearised model, which decide the steps that a method can take. */
#ifndef STABILITY_EIGENVALUES_H
#define STABILITY_EIGENVALUES_H

#include "base/text.h"
#include "runtime/core/complex.h"

typedef sc_complex Eigenvalue;

typedef struct Spectrum {
    Eigenvalue *values; /* largest first; those lost in rounding error are exactly zero */
    int count;
    const char *failure; /* why there are none, or NULL */
} Spectrum;

/* The solver must hold the linearisation. Only the `finite` smallest eigenvalues are returned,
 * since each algebraic equation adds an infinite one. */
Spectrum find_spectrum(Arena *arena, sc_solver *s, int finite);

const char *eigenvalue_text(Arena *arena, Eigenvalue value);

#endif
