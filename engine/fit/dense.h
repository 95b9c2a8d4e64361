/* Small dense symmetric matrices, stored whole by rows. LAPACK would take longer to load than most
 * fits take to run, and is optional. */
#ifndef FIT_DENSE_H
#define FIT_DENSE_H

#include <stdbool.h>

double dot(const double *a, const double *b, int n);

/* Replaces the lower triangle by Cholesky's factor L. False unless the matrix is positive definite.
 */
bool cholesky(double *a, int n);

/* These solve L x = b and L' x = b in place. */
void solve_lower(const double *factor, int n, double *b);
void solve_upper(const double *factor, int n, double *b);

/* Leaves the eigenvalues on the diagonal, and an eigenvector in each row of `vectors`. */
void diagonalise(double *a, int n, double *vectors);

#endif
