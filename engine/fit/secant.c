/* The update is the least change that fits the step, after the matrix has been shrunk to the size
 * that the step shows, so that it fades where the residuals vanish. */
#include "engine/fit/secant.h"

#include "engine/fit/dense.h"

#include <math.h>
#include <string.h>

Secant secant_new(Arena *arena, int most)
{
    return (Secant){.matrix = NEW(arena, double, (long)most *most),
                    .change = NEW(arena, double, most),
                    .excess = NEW(arena, double, most)};
}

void secant_forget(Secant *secant, int n)
{
    memset(secant->matrix, 0, (size_t)n * (size_t)n * sizeof(double));
    secant->is_trusted = false;
}

void secant_rescale(Secant *secant, int n, int i, double factor)
{
    for (long j = 0; j < n; j++) {
        secant->matrix[(long)i * n + j] *= factor;
        secant->matrix[j * n + i] *= factor;
    }
}

void secant_add(const Secant *secant, BoxStep *box)
{
    for (long k = 0; k < (long)box->n * box->n; k++)
        box->hessian[k] += secant->matrix[k];
}

void secant_learn(Secant *secant, const BoxStep *box, double surprise)
{
    const int n = box->n;
    const double *step = box->step, *change = secant->change;
    double *matrix = secant->matrix, *miss = secant->excess, curvature = 0;
    for (long i = 0; i < n; i++)
        curvature += step[i] * dot(matrix + i * n, step, n);
    const double other_surprise = surprise + (secant->is_trusted ? -curvature : curvature) / 2;
    if (fabs(other_surprise) < fabs(surprise))
        secant->is_trusted = !secant->is_trusted;
    const double rise = dot(change, step, n), size = fmin(1, fabs(dot(miss, step, n) / curvature));
    for (long k = 0; k < (long)n * n; k++)
        matrix[k] *= size;
    if (!(rise > 0))
        return;
    for (long i = 0; i < n; i++)
        miss[i] -= dot(matrix + i * n, step, n);
    const double along = dot(miss, step, n) / rise;
    for (long i = 0; i < n; i++)
        for (long j = 0; j < n; j++)
            matrix[i * n + j] +=
                (miss[i] * change[j] + change[i] * miss[j] - along * change[i] * change[j]) / rise;
    if (!isfinite(dot(matrix, matrix, n * n)))
        secant_forget(secant, n);
}
