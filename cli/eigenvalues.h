/* The eigenvalues of the model, linearised at the solver's present point. */
#ifndef CLI_EIGENVALUES_H
#define CLI_EIGENVALUES_H

#include "parser/arena.h"
#include "runtime/hosted.h"

typedef struct Eigenvalue {
    double re, im;
} Eigenvalue;

typedef struct Spectrum {
    Eigenvalue *values; /* largest first; those lost in rounding error are exactly zero */
    int count;
    const char *failure; /* why there are none, or NULL */
} Spectrum;

/* At most `finite` are returned: a singular M gives infinite ones too. */
Spectrum find_spectrum(Arena *arena, sc_solver *s, int finite);

#endif
