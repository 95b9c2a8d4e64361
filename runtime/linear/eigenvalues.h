/* The eigenvalues of a small dense matrix. LAPACK takes longer to load than a small model to solve.
 */
#ifndef RUNTIME_EIGENVALUES_H
#define RUNTIME_EIGENVALUES_H

#include "runtime/core/complex.h"

typedef sc_complex sc_square[SC_MOST_FOR_GROWTH_CHECK][SC_MOST_FOR_GROWTH_CHECK];

/* Scales the rows and columns of a real matrix to like sizes, by a similarity transformation, since
 * the unknowns have units of their own. Returns a norm of the result. */
double sc_balance(sc_square a, int n);

/* Leaves the eigenvalues on the diagonal. A subdiagonal entry of up to `negligible` counts as zero.
 * Returns whether it converged. */
int sc_find_eigenvalues(sc_square a, int n, double negligible);

#endif
