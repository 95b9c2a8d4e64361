/* What the runtime needs to hold each entry of y to its own scale; see runtime/core/tolerance.c. */
#ifndef SAFEGUARDS_TOLERANCES_H
#define SAFEGUARDS_TOLERANCES_H

#include "codegen/graph/sparse.h"
#include "codegen/safeguards/signs.h"

/* What the choice is based on. */
typedef struct Dynamics {
    const Problem *problem;
    const System *system;
    const Sparse *jacobian;
    const Expr *initial; /* for each entry of y */
    Ints nonnegative;    /* the states that cannot be negative */
} Dynamics;

/* For each of `count` entries, of which any after those of the system are sensitivities: the share
 * of its peak below which its error need not be relative. */
const double *choose_peak_shares(const Dynamics *dynamics, int count);

/* populations.c. For each state, whether it can multiply when it is scarce. */
const bool *find_populations(Arena *arena, const Dynamics *dynamics);

#endif
