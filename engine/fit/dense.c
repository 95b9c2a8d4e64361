/* Cholesky's factorisation, and Jacobi's method for eigenvalues, which finds even the small ones of
 * a well-scaled matrix to high relative accuracy (Demmel and Veselic, 1992). */
#include "engine/fit/dense.h"

#include <float.h>
#include <math.h>

enum {
    MOST_SWEEPS = 50 /* Jacobi's method converges quadratically, and needs about ten */
};

double dot(const double *a, const double *b, int n)
{
    double sum = 0;
    for (int i = 0; i < n; i++)
        sum += a[i] * b[i];
    return sum;
}

bool cholesky(double *a, int n)
{
    for (int i = 0; i < n; i++) {
        double *row = a + (long)i * n;
        for (int j = 0; j < i; j++)
            row[j] = (row[j] - dot(row, a + (long)j * n, j)) / a[(long)j * n + j];
        const double pivot = row[i] - dot(row, row, i);
        if (!(pivot > 0))
            return false;
        row[i] = sqrt(pivot);
    }
    return true;
}

void solve_lower(const double *factor, int n, double *b)
{
    for (int i = 0; i < n; i++, factor += n)
        b[i] = (b[i] - dot(factor, b, i)) / factor[i];
}

void solve_upper(const double *factor, int n, double *b)
{
    for (long i = n - 1; i >= 0; i--) {
        b[i] /= factor[i * n + i];
        for (long j = 0; j < i; j++)
            b[j] -= factor[i * n + j] * b[i];
    }
}

static void rotate(double *x, double *y, long stride, long n, double cosine, double sine)
{
    for (long k = 0; k < n * stride; k += stride) {
        const double first = x[k];
        x[k] = cosine * first - sine * y[k];
        y[k] = sine * first + cosine * y[k];
    }
}

/* Makes entry (p, q) zero. False if it was negligible already. */
static bool annihilate(double *a, long n, double *vectors, long p, long q)
{
    const double entry = a[p * n + q], first = a[p * n + p], second = a[q * n + q];
    if (fabs(entry) <= DBL_EPSILON * fmax(DBL_EPSILON, sqrt(fabs(first * second))))
        return false;
    const double cotangent = (second - first) / (2 * entry);
    const double tangent = copysign(1, cotangent) / (fabs(cotangent) + hypot(1, cotangent));
    const double cosine = 1 / hypot(1, tangent), sine = tangent * cosine;
    rotate(a + p * n, a + q * n, 1, n, cosine, sine);
    rotate(a + p, a + q, n, n, cosine, sine);
    rotate(vectors + p * n, vectors + q * n, 1, n, cosine, sine);
    a[p * n + q] = a[q * n + p] = 0;
    return true;
}

void diagonalise(double *a, int n, double *vectors)
{
    for (long k = 0; k < (long)n * n; k++)
        vectors[k] = k % (n + 1) == 0;
    bool has_rotated = true;
    for (int sweep = 0; sweep < MOST_SWEEPS && has_rotated; sweep++) {
        has_rotated = false;
        for (long p = 0; p < n; p++)
            for (long q = p + 1; q < n; q++)
                has_rotated |= annihilate(a, n, vectors, p, q);
    }
}
