/* Gauss-Jordan elimination with partial pivoting on Numbers, so that the solution is exact if the
 * system is. It serves the coefficients of implicit systems and the Pade denominators. */
#include "engine/series/number.h"

#include <math.h>

/* A rounded difference this small beside its terms, some 50 units in the last place, is taken to be
 * zero. Otherwise a singular system would be solved with rounding error for a pivot. */
static const double CANCELLATION = 1e-14;

bool solve_numbers(Arena *arena, Number **rows, int n)
{
    for (int k = 0; k < n; k++) {
        for (int i = k + 1; i < n; i++) {
            Number *row = rows[i];
            if (fabs(row[k].value) > fabs(rows[k][k].value) || number_is_zero(rows[k][k])) {
                rows[i] = rows[k];
                rows[k] = row;
            }
        }
        Number pivot = rows[k][k];
        if (number_is_zero(pivot))
            return false;
        for (int j = k; j <= n; j++)
            rows[k][j] = number_apply(arena, OP_DIVIDE, rows[k][j], pivot);
        for (int i = 0; i < n; i++) {
            Number factor = rows[i][k];
            for (int j = k; j <= n && i != k && !number_is_zero(factor); j++) {
                Number term = number_apply(arena, OP_MULTIPLY, factor, rows[k][j]);
                Number rest = number_apply(arena, OP_SUBTRACT, rows[i][j], term);
                bool is_noise = !rest.exact && fabs(rest.value) <= CANCELLATION * fabs(term.value);
                rows[i][j] = is_noise ? (Number){NULL, 0} : rest;
            }
        }
    }
    return true;
}
