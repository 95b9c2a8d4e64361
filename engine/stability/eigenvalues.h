/* The eigenvalues of the model, linearised at the solver's present point. */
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

/* At most `finite` are returned: a singular M gives infinite ones too. */
Spectrum find_spectrum(Arena *arena, sc_solver *s, int finite);

const char *eigenvalue_text(Arena *arena, Eigenvalue value);

#endif
