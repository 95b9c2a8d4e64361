/* Finds the approximant p/q to a series c from q c - p = O(t^(order+1)). The powers above the
 * degree of p give a linear system for q, and the others then give p. */
#include "engine/series/pade.h"

/* The denominator of degree m, or NULL if its system is singular. */
static Number *find_denominator(Arena *arena, const Number *c, int order, int m)
{
    Number **rows = NEW(arena, Number *, m), zero = number_fraction(arena, 0, 1);
    for (int i = 0; i < m; i++) {
        int k = order - m + 1 + i;
        rows[i] = NEW(arena, Number, m + 1);
        for (int j = 1; j <= m; j++)
            rows[i][j - 1] = k >= j ? c[k - j] : zero;
        rows[i][m] = number_apply(arena, OP_NEGATE, c[k], zero);
    }
    if (!solve_numbers(arena, rows, m))
        return NULL;
    Number *q = NEW(arena, Number, m + 1);
    for (int j = 0; j <= m; j++)
        q[j] = j ? rows[j - 1][m] : number_fraction(arena, 1, 1);
    return q;
}

Pade pade_approximant(Arena *arena, const Number *c, int order)
{
    int m = order / 2;
    const Number *q;
    while (!(q = find_denominator(arena, c, order, m))) /* degree 0 always succeeds */
        m--;
    Number *p = NEW(arena, Number, order - m + 1);
    for (int k = 0; k <= order - m; k++) {
        p[k] = c[k];
        for (int j = 1; j <= k && j <= m; j++)
            p[k] =
                number_apply(arena, OP_ADD, p[k], number_apply(arena, OP_MULTIPLY, q[j], c[k - j]));
    }
    return (Pade){p, q, order - m, m};
}
