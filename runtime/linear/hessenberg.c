/* The eigenvalues of a real upper Hessenberg matrix, by Francis's QR algorithm with two shifts at a
 * time (Golub and Van Loan, Matrix Computations, 7.5), and how far their eigenvectors reach. */
#include "runtime/linear/eigenvalues.h"

/* An eigenvalue normally takes two or three sweeps. Every so often the shifts are disturbed, to
 * break a cycle, and at the limit the search is given up. */
#define SC_EXCEPTIONAL_SWEEP 10
#define SC_MOST_QR_SWEEPS 60

/* Applies the reflection that takes v to a multiple of its first entry, to `size` rows and columns
 * from k on, within the block from `first` to `last`. */
static void sc_reflect_bulge(double *a, int stride, int first, int last, int k, int size, double *v)
{
    const double length = copysign(sqrt(v[0] * v[0] + v[1] * v[1] + v[2] * v[2]), v[0]);
    if (length == 0)
        return;
    const double head = v[0] + length, factor = head / length, v1 = v[1] / head, v2 = v[2] / head;
    const int third = size - 1; /* for a size of 2 that is the second again, with v2 = 0 */
    for (int j = k > first ? k - 1 : k; j <= last; j++) {
        double *x = &a[k * stride + j];
        const double part = factor * (x[0] + v1 * x[stride] + v2 * x[third * stride]);
        x[0] -= part;
        x[stride] -= part * v1;
        x[third * stride] -= part * v2;
    }
    for (int i = first; i <= last && i <= k + 3; i++) {
        double *x = &a[i * stride + k];
        const double part = factor * (x[0] + v1 * x[1] + v2 * x[third]);
        x[0] -= part;
        x[1] -= part * v1;
        x[third] -= part * v2;
    }
}

/* One sweep, with the two shifts that have this sum and product. */
static void sc_chase_bulge(double *a, int stride, int first, int last, double sum, double product)
{
    const double *top = &a[first * stride + first];
    double v[3] = {top[0] * (top[0] - sum) + top[1] * top[stride] + product,
                   top[stride] * (top[0] + top[stride + 1] - sum),
                   top[stride] * top[2 * stride + 1]};
    for (int k = first; k < last; k++) {
        const int size = k + 2 <= last ? 3 : 2;
        for (int i = 0; i < 3 && k > first; i++)
            v[i] = i < size ? a[(k + i) * stride + k - 1] : 0;
        sc_reflect_bulge(a, stride, first, last, k, size, v);
        for (int i = 1; i < size && k > first; i++)
            a[(k + i) * stride + k - 1] = 0;
    }
}

/* The smaller of two real eigenvalues comes from their product, which avoids cancellation. */
static void sc_store_pair(const double *corner, int stride, double *pairs)
{
    const double mean = 0.5 * (corner[0] + corner[stride + 1]), half = corner[0] - mean;
    const double cross = corner[1] * corner[stride], square = half * half + cross;
    const double root = sqrt(fabs(square)), larger = mean + copysign(root, mean);
    const double product = corner[0] * corner[stride + 1] - cross;
    pairs[0] = square < 0 ? mean : larger;
    pairs[1] = square < 0 ? root : 0;
    pairs[2] = square < 0 || larger == 0 ? mean : product / larger;
    pairs[3] = -pairs[1];
}

int sc_hessenberg_eigenvalues(double *a, int stride, int n, double *values)
{
    double norm = 0;
    for (int i = 0; i < n; i++)
        for (int j = i > 0 ? i - 1 : 0; j < n; j++)
            norm = sc_max(norm, fabs(a[i * stride + j]));
    for (int last = n - 1, sweeps = 0; last >= 0;) {
        int first = last;
        while (first > 0 && !(fabs(a[first * stride + first - 1]) <= DBL_EPSILON * norm))
            first--;
        if (first == last) {
            values[2 * last] = a[last * stride + last];
            values[2 * last-- + 1] = sweeps = 0;
            continue;
        }
        const double *corner = &a[(last - 1) * stride + last - 1];
        if (first == last - 1) {
            sc_store_pair(corner, stride, &values[2 * first]);
            last -= 2;
            sweeps = 0;
            continue;
        }
        if (++sweeps > SC_MOST_QR_SWEEPS)
            return 0;
        const double upset = sweeps % SC_EXCEPTIONAL_SWEEP ? 0 : fabs(corner[stride]);
        const double upper = corner[0] + upset, lower = corner[stride + 1] + upset;
        sc_chase_bulge(a, stride, first, last, upper + lower,
                       upper * lower - corner[1] * corner[stride]);
    }
    return 1;
}

/* With the last entry 1, each row from the last up gives the entry before (Hyman's method). */
double sc_last_share(const double *a, int stride, int n, sc_complex value, double *work)
{
    const sc_complex one = {1, 0};
    double size = 1;
    sc_store(work, n - 1, one);
    for (int i = n - 1; i > 0; i--) {
        sc_complex sum = sc_times(value, sc_load(work, i));
        for (int j = i; j < n; j++)
            sum = sc_minus(sum, sc_scaled(sc_load(work, j), a[i * stride + j]));
        sc_store(work, i - 1, sc_scaled(sum, 1 / a[i * stride + i - 1]));
        size = sc_max(size, sc_size(sc_load(work, i - 1)));
    }
    return 1 / size;
}
