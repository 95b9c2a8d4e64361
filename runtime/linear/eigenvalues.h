/* Eigenvalues of the model's Jacobian, from the factors that a step has anyway. LAPACK takes longer
 * to load than a small model to solve, and a standalone file has only libm. */
#ifndef RUNTIME_EIGENVALUES_H
#define RUNTIME_EIGENVALUES_H

#include "runtime/core/complex.h"

/* hessenberg.c. A matrix is n by n, by rows that lie `stride` apart. */

/* Destroys the matrix, and writes its eigenvalues as pairs. Returns whether that converged. */
int sc_hessenberg_eigenvalues(double *a, int stride, int n, double *values);

/* The last entry's share in the eigenvector for this eigenvalue. `work` holds n pairs. */
double sc_last_share(const double *a, int stride, int n, sc_complex value, double *work);

/* arnoldi.c. Finds eigenvalues lambda of a group of unknowns, those nearest the sigma of the real
 * factors first. Writes lambda/sigma, as pairs, for those that are sure to lie in the right
 * half-plane, and returns how many they are. */
int sc_find_unstable_modes(sc_solver *s, int group, double *modes);

/* Makes the vector after the first `count` a unit vector normal to them. Adds its parts along them
 * to a column whose entries lie `stride` apart, and returns the length of the rest. */
double sc_orthonormalise(sc_solver *s, double *basis, int count, double *column, int stride);
double sc_inner_product(const sc_solver *s, const double *a, const double *b);

#endif
