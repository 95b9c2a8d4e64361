/* The eigenvalues of a linear operator that is known only by its products. For a small model it is
 * written out as a matrix, and all are found. For a large one, Arnoldi's process finds the largest.
 */
#include "runtime/linear/eigenvalues.h"
#include "runtime/steady/steady.h"

/* A new vector that orthogonalisation leaves this short adds nothing. */
#define SC_SPENT_VECTOR 1e-9

/* An eigenvalue from Arnoldi's process counts if its residual is below this share of it. */
#define SC_RITZ_RESIDUAL 1e-5

/* Balancing stops when no row's and column's sums would shrink below this share. */
#define SC_BALANCE_GAIN 0.9
#define SC_MOST_BALANCINGS 30

static void sc_exchange_unknowns(double *a, int stride, int n, int i, int j)
{
    for (int side = 0; side < 2; side++) {
        const int along = side ? stride : 1, across = side ? 1 : stride;
        for (int k = 0; k < n; k++) {
            const double first = a[i * across + k * along];
            a[i * across + k * along] = a[j * across + k * along];
            a[j * across + k * along] = first;
        }
    }
}

/* The sum of the sizes in row or column i, off the diagonal. */
static double sc_off_diagonal(const double *a, int along, int across, int n, int i)
{
    double sum = 0;
    for (int k = 0; k < n; k++)
        sum += k == i ? 0 : fabs(a[i * across + k * along]);
    return sum;
}

/* Splits off the unknowns that lie on no loop, whose eigenvalues are their diagonal entries, and
 * scales the others so that their units do not matter (B. N. Parlett and C. Reinsch, Numer. Math.
 * 13, 1969). Returns how many are left. */
static int sc_balance(double *a, int stride, int n, double *values)
{
    for (int pass = 0, has_changed = 1; has_changed && pass < SC_MOST_BALANCINGS; pass++) {
        has_changed = 0;
        for (int i = 0; i < n; i++) {
            const double row = sc_off_diagonal(a, 1, stride, n, i);
            const double column = sc_off_diagonal(a, stride, 1, n, i);
            if (row == 0 || column == 0) {
                values[2 * n - 2] = a[i * stride + i];
                values[2 * n - 1] = 0;
                sc_exchange_unknowns(a, stride, n, i, n - 1);
                n--;
                i = -1;
            } else if (2 * sqrt(row) * sqrt(column) < SC_BALANCE_GAIN * (row + column)) {
                const double factor = sqrt(row) / sqrt(column);
                for (int k = 0; k < n; k++) {
                    a[i * stride + k] /= k == i ? 1 : factor;
                    a[k * stride + i] *= k == i ? 1 : factor;
                }
                has_changed = 1;
            }
        }
    }
    return n;
}

/* Destroys the matrix, and writes its eigenvalues as pairs. Returns whether that converged. It is
 * brought to Hessenberg form by eliminations with pivoting. */
int sc_dense_eigenvalues(double *a, int stride, int n, double *values)
{
    for (int i = 0; i < n; i++)
        if (sc_first_not_finite(&a[i * stride], n) >= 0)
            return 0;
    n = sc_balance(a, stride, n, values);
    for (int j = 1; j + 1 < n; j++) {
        int best = j;
        for (int i = j + 1; i < n; i++)
            best = fabs(a[i * stride + j - 1]) > fabs(a[best * stride + j - 1]) ? i : best;
        sc_exchange_unknowns(a, stride, n, j, best);
        for (int i = j + 1; i < n; i++) {
            if (a[i * stride + j - 1] == 0)
                continue;
            const double factor = a[i * stride + j - 1] / a[j * stride + j - 1];
            a[i * stride + j - 1] = 0;
            for (int k = j; k < n; k++)
                a[i * stride + k] -= factor * a[j * stride + k];
            for (int k = 0; k < n; k++)
                a[k * stride + j] += factor * a[k * stride + i];
        }
    }
    return sc_hessenberg_eigenvalues(a, stride, n, values);
}

/* Leaves an orthonormal basis in s->search, and the operator's matrix in it. For a large model the
 * basis begins with `start`, or with a vector that has some of every mode if that is null. */
void sc_project_operator(sc_solver *s, sc_operator *apply, void *context, const double *start)
{
    const int depth = SC_MODEL(steady_depth), n = SC_MODEL(lu_n);
    double *matrix = s->search.matrix, *first = sc_search_vector(s, 0);
    s->search.remainder = 0;
    s->search.size = n;
    for (int k = 0; k < n && sc_sees_all_modes(s); k++) {
        SC_EACH_OWN (i)
            sc_search_vector(s, k)[i] = i == k;
        apply(context, sc_search_vector(s, k), sc_search_vector(s, n));
        for (int i = 0; i < n; i++)
            matrix[i * depth + k] = sc_search_vector(s, n)[i];
    }
    if (sc_sees_all_modes(s))
        return;
    SC_EACH_OWN (i)
        first[i] = start ? start[i] : sc_uneven(i);
    double norm = 0;
    s->search.remainder = sc_orthonormalise(s, first, 0, matrix, depth);
    memset(matrix, 0, (size_t)(depth * depth) * sizeof *matrix);
    for (s->search.size = 0;
         s->search.size < depth && s->search.remainder > SC_SPENT_VECTOR * norm;) {
        const int k = s->search.size++;
        if (k > 0)
            matrix[k * depth + k - 1] = s->search.remainder;
        apply(context, sc_search_vector(s, k), sc_search_vector(s, k + 1));
        s->search.remainder = sc_orthonormalise(s, first, k + 1, &matrix[k], depth);
        norm = sc_max(norm, fabs(matrix[k * depth + k]));
    }
}

/* Writes the eigenvalues that have converged, and returns how many they are. In a cluster none may
 * have, and then the largest stands for it, if it lies between 0 and 1 as a stable one does. */
int sc_projected_eigenvalues(sc_solver *s, double *values)
{
    const int depth = SC_MODEL(steady_depth), size = s->search.size;
    double *copy = &s->search.matrix[depth * depth];
    memcpy(copy, s->search.matrix, (size_t)(depth * depth) * sizeof *copy);
    if (!sc_dense_eigenvalues(copy, depth, size, values))
        return 0;
    if (sc_sees_all_modes(s))
        return size;
    sc_complex largest = {0, 0};
    int count = 0;
    for (int k = 0; k < size; k++) {
        const sc_complex value = sc_load(values, k);
        if (s->search.remainder * sc_last_share(s->search.matrix, depth, size, value, copy) <=
            SC_RITZ_RESIDUAL * sc_size(value))
            sc_store(values, count++, value);
        else if (value.re > largest.re && value.re < 1)
            largest.re = value.re;
    }
    if (count == 0 && largest.re > 0)
        sc_store(values, count++, largest);
    return count;
}
