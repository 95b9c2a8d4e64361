/* Factorisations of the small dense blocks that collocation and shooting make. A singular matrix
 * needs no report, since its solutions are not finite. */
#include "runtime/nonlinear/nonlinear.h"

/* Brings the row with the largest entry in column j up to row j, from that column on. */
static int sc_raise_pivot(double *a, int rows, int stride, int j)
{
    int best = j;
    for (int i = j + 1; i < rows; i++)
        if (fabs(a[i * stride + j]) > fabs(a[best * stride + j]))
            best = i;
    for (int k = j; k < stride && best != j; k++) {
        const double upper = a[j * stride + k];
        a[j * stride + k] = a[best * stride + k];
        a[best * stride + k] = upper;
    }
    return best;
}

/* Written in pairs, which compilers turn into SIMD instructions at their usual level. */
SC_INLINE void sc_take_multiple(double *row, double factor, const double *other, int from, int to)
{
    int k = from;
    for (; k + 1 < to; k += 2) {
        const double first = row[k] - factor * other[k],
                     second = row[k + 1] - factor * other[k + 1];
        row[k] = first;
        row[k + 1] = second;
    }
    if (k < to)
        row[k] -= factor * other[k];
}

SC_INLINE void sc_exchange_entries(double *b, int j, double other)
{
    const double upper = b[j];
    b[j] = b[(int)other];
    b[(int)other] = upper;
}

double sc_eliminate(double *a, int count, int stride, double *pivots)
{
    double sign = 1;
    for (int j = 0; j < count; j++) {
        double *pivot = &a[j * stride];
        pivots[j] = sc_raise_pivot(a, count, stride, j);
        sign *= (pivots[j] == j) == (pivot[j] > 0) ? 1 : -1;
        pivot[j] = 1 / pivot[j];
        for (int i = j + 1; i < count; i++) {
            double *row = &a[i * stride];
            if (row[j] != 0)
                sc_take_multiple(row, row[j] *= pivot[j], pivot, j + 1, stride);
        }
    }
    for (int i = count - 1; i >= 0 && stride > count; i--) {
        double *row = &a[i * stride];
        for (int j = i + 1; j < count; j++)
            sc_take_multiple(row, row[j], &a[j * stride], count, stride);
        for (int k = count; k < stride; k++)
            row[k] *= row[i];
    }
    return sign;
}

void sc_solve_triangle(const double *a, int count, int stride, double *b)
{
    for (int j = count - 1; j >= 0; j--) {
        const double value = b[j] *= a[j * stride + j];
        for (int i = 0; i < j; i++)
            b[i] -= a[i * stride + j] * value;
    }
}

void sc_substitute(const double *a, int count, int stride, const double *pivots, double *b)
{
    for (int j = 0; j < count; j++) {
        sc_exchange_entries(b, j, pivots[j]);
        const double value = b[j];
        for (int i = j + 1; i < count; i++)
            b[i] -= a[i * stride + j] * value;
    }
    sc_solve_triangle(a, count, stride, b);
}

/* Applies reflection j, whose vector is 1 and then column j below the diagonal, to a vector whose
 * entries lie `gap` apart. */
SC_INLINE void sc_apply_reflection(const double *a, int rows, int stride, int j, double factor,
                                   double *b, int gap)
{
    double part = b[j * gap];
    for (int i = j + 1; i < rows; i++)
        part += a[i * stride + j] * b[i * gap];
    part *= factor;
    b[j * gap] -= part;
    for (int i = j + 1; i < rows && part != 0; i++)
        b[i * gap] -= part * a[i * stride + j];
}

double sc_reflect_columns(double *a, int rows, int count, int stride, double *record)
{
    double sign = 1;
    for (int j = 0; j < count; j++) {
        record[2 * j] = sc_raise_pivot(a, rows, stride, j);
        const double top = a[j * stride + j];
        double square = 1;
        for (int i = j + 1; i < rows; i++) {
            a[i * stride + j] /= top;
            square += a[i * stride + j] * a[i * stride + j];
        }
        const double ratio = sqrt(square);
        for (int i = j + 1; i < rows; i++)
            a[i * stride + j] /= 1 + ratio;
        record[2 * j + 1] = 1 + 1 / ratio;
        for (int k = j + 1; k < stride; k++)
            sc_apply_reflection(a, rows, stride, j, record[2 * j + 1], &a[k], stride);
        a[j * stride + j] = -1 / (ratio * top);
        sign *= (record[2 * j] == j) == (top > 0) ? 1 : -1;
    }
    return sign;
}

void sc_reflect_vector(const double *a, int rows, int count, int stride, const double *record,
                       double *b)
{
    for (int j = 0; j < count; j++) {
        sc_exchange_entries(b, j, record[2 * j]);
        sc_apply_reflection(a, rows, stride, j, record[2 * j + 1], b, 1);
    }
}

double sc_equilibrate_row(double *row, int count)
{
    double largest = DBL_MIN;
    for (int k = 0; k < count; k++)
        largest = sc_max(largest, fabs(row[k]));
    const double factor = 1 / largest;
    for (int k = 0; k < count; k++)
        row[k] *= factor;
    return factor;
}
