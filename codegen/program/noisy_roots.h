/* How noise and drift move a formula of the unknowns, such as the argument of a root. */
#ifndef PROGRAM_NOISY_ROOTS_H
#define PROGRAM_NOISY_ROOTS_H

#include "codegen/program/program.h"

/* What a term in row i adds to entry i of y. Zero if the row holds other derivatives, or none. */
Expr per_mass(const Program *program, int i, Expr term);

/* The variance that noise gives in unit time to each formula whose gradient is a row of `slopes`.
 */
Expr *noise_variances(const Program *program, const Sparse *slopes, int count);

/* Replaces the guards' scales by those that sc_find_driven_root reads. */
void scale_noisy_roots(Program *program);

#endif
