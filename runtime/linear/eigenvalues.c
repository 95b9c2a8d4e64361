/* The QR algorithm in complex arithmetic, by Givens rotations (Golub and Van Loan, Matrix
 * Computations, 7.4 and 7.5). That needs no special case for conjugate pairs, and so stays short.
 */
#include "runtime/linear/eigenvalues.h"

/* Below this size a pair is left unrotated, since its reciprocal would come close to overflow. */
#define SC_LEAST_ROTATED 1e-290

/* An eigenvalue normally takes two or three sweeps. Every so often the shift is disturbed, to break
 * a cycle, and at the limit the search is given up. */
#define SC_EXCEPTIONAL_SWEEP 8
#define SC_MOST_QR_SWEEPS 40

/* Balancing need only be rough, so it makes a fixed number of sweeps. */
#define SC_BALANCING_SWEEPS 4

/* The rotation that takes (a, b) to (r, 0). */
typedef struct {
    sc_complex c, z;
} sc_rotation;

static sc_rotation sc_rotation_of(sc_complex a, sc_complex b)
{
    const double size = sc_size(a) + sc_size(b);
    sc_rotation rotation = {{1, 0}, {0, 0}};
    if (size < SC_LEAST_ROTATED)
        return rotation;
    a = sc_scaled(a, 1 / size);
    b = sc_scaled(b, 1 / size);
    const double scale = 1 / sqrt(a.re * a.re + a.im * a.im + b.re * b.re + b.im * b.im);
    rotation.c = sc_scaled(a, scale);
    rotation.z = sc_scaled(b, scale);
    return rotation;
}

/* A similarity transformation of rows and columns k and i, within the leading n by n block. */
static void sc_rotate(sc_square a, int n, int k, int i, sc_rotation r, int first_column, int rows)
{
    for (int j = first_column; j < n; j++) {
        const sc_complex upper = a[k][j], lower = a[i][j];
        a[k][j] = sc_plus(sc_times(sc_conjugate(r.c), upper), sc_times(sc_conjugate(r.z), lower));
        a[i][j] = sc_minus(sc_times(r.c, lower), sc_times(r.z, upper));
    }
    for (int j = 0; j < rows; j++) {
        const sc_complex left = a[j][k], right = a[j][i];
        a[j][k] = sc_plus(sc_times(left, r.c), sc_times(right, r.z));
        a[j][i] = sc_minus(sc_times(right, sc_conjugate(r.c)), sc_times(left, sc_conjugate(r.z)));
    }
}

/* The eigenvalue of the last 2 by 2 block that is nearer its corner (Wilkinson's shift). */
static sc_complex sc_shift_of(sc_square a, int last)
{
    const sc_complex half = sc_scaled(sc_minus(a[last - 1][last - 1], a[last][last]), 0.5);
    const sc_complex product = sc_times(a[last - 1][last], a[last][last - 1]),
                     square = sc_plus(sc_times(half, half), product);
    const double size = hypot(square.re, square.im);
    sc_complex root = {sqrt(0.5 * (size + square.re)),
                       copysign(sqrt(0.5 * (size - square.re)), square.im)};
    root = sc_plus(half, sc_scaled(root, root.re * half.re + root.im * half.im < 0 ? -1 : 1));
    return sc_size(root) > 0 ? sc_minus(a[last][last], sc_times(product, sc_reciprocal(root)))
                             : a[last][last];
}

/* The matrix is first reduced to Hessenberg form. */
int sc_find_eigenvalues(sc_square a, int n, double negligible)
{
    for (int j = 0; j + 2 < n; j++)
        for (int i = j + 2; i < n; i++)
            if (sc_size(a[i][j]) > 0)
                sc_rotate(a, n, j + 1, i, sc_rotation_of(a[j + 1][j], a[i][j]), j, n);
    for (int last = n - 1, sweeps = 0; last > 0;) {
        int first = last;
        while (first > 0 && !(sc_size(a[first][first - 1]) <= negligible))
            first--;
        if (first == last) {
            last--;
            sweeps = 0;
            continue;
        }
        if (++sweeps > SC_MOST_QR_SWEEPS)
            return 0;
        sc_complex shift = sc_shift_of(a, last);
        shift.im += sweeps % SC_EXCEPTIONAL_SWEEP ? 0 : sc_size(a[last][last - 1]);
        for (int k = first; k < last; k++) {
            sc_rotation r = k == first ? sc_rotation_of(sc_minus(a[k][k], shift), a[k + 1][k])
                                       : sc_rotation_of(a[k][k - 1], a[k + 1][k - 1]);
            sc_rotate(a, last + 1, k, k + 1, r, k - (k > first), k + 2 < last ? k + 3 : last + 1);
        }
    }
    return 1;
}

double sc_balance(sc_square a, int n)
{
    double largest = 0;
    for (int sweep = 0; sweep < SC_BALANCING_SWEEPS; sweep++) {
        largest = 0;
        for (int i = 0; i < n; i++) {
            double row = 0, column = 0;
            for (int j = 0; j < n; j++) {
                row += j != i ? fabs(a[i][j].re) : 0;
                column += j != i ? fabs(a[j][i].re) : 0;
            }
            /* If the rest of the row or of the column is zero, the diagonal entry is an eigenvalue,
             * and both can be cleared. */
            const double factor = row > 0 && column > 0 ? sqrt(row / column) : 0;
            for (int j = 0; j < n; j++) {
                a[i][j].re *= j == i ? 1 : factor > 0 ? 1 / factor : 0;
                a[j][i].re *= j == i ? 1 : factor;
            }
            largest = sc_max(largest, fabs(a[i][i].re) + column * factor);
        }
    }
    return largest;
}
