/* Absolute tolerances for single states, where the user has given none. Only states that cannot be
 * negative get one: they never pass through zero, and near it their sources do not cancel. */
#ifndef SAFEGUARDS_TOLERANCES_H
#define SAFEGUARDS_TOLERANCES_H

#include "codegen/program/program.h"
#include "codegen/safeguards/signs.h"

/* Fills the program's `atol_shares` and `peak_shares`, once its Jacobian is known. */
void choose_tolerances(Program *program);

/* populations.c. For each state, whether it can multiply when it is scarce. */
const bool *find_populations(Arena *arena, const Program *program, Signs *signs,
                             const double *start);

/* In nodes. Rows that share one large term would make the work quadratic. */
enum {
    LARGEST_EXAMINED = 2000
};

#endif
