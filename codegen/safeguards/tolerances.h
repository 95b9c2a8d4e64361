/* Absolute tolerances for single states, where the user has given no atol. One atol for all would
 * ignore a trace species or a scarce population whose later growth decides the result.
 *
 * Only states that cannot be negative get a tolerance of their own. They never pass through zero,
 * and near zero their sources do not cancel, so their relative error can be kept small. */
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

/* The absolute tolerance of entry i is atol_shares[i] times atol, plus peak_shares[i] times rtol
 * times its largest size so far. Both are NULL if the plain atol serves every entry. */
typedef struct Tolerances {
    const double *atol_shares, *peak_shares;
} Tolerances;

/* `default_atol` is 0 if the user gave an atol, and then no state gets its own. */
Tolerances choose_tolerances(const Dynamics *dynamics, double default_atol);

/* populations.c. For each state, whether it can multiply when it is scarce. `signs` and `start`
 * hold the states' possible signs and initial values; `signs` is changed and then restored. */
const bool *find_populations(Arena *arena, const Dynamics *dynamics, Signs *signs,
                             const double *start);

/* A right-hand side of more nodes than this is not examined. Each row is examined by itself, so
 * rows that share one large term would make the work quadratic. */
enum {
    LARGEST_EXAMINED = 2000
};

#endif
