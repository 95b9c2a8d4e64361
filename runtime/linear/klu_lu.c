/* SuiteSparse's KLU, for a large matrix that needs pivoting or whose fill is too large for tables.
 * It is the only file of the runtime that allocates. KLU takes columns, so it is given the rows and
 * solves with the transpose. */
#include "runtime/linear/linear.h"

#if SC_WITH(KLU)
#include <suitesparse/klu.h>

static void sc_free_klu_factors(sc_solver *s, int matrix, klu_common *common)
{
    klu_numeric *factors = s->linear.klu[1 + matrix];
    klu_free_numeric(&factors, common);
    s->linear.klu[1 + matrix] = NULL;
}

void sc_release(sc_solver *s)
{
    klu_common common;
    klu_symbolic *analysis = s->linear.klu[0];
    klu_defaults(&common);
    for (int matrix = 0; matrix < SC_MATRICES; matrix++)
        sc_free_klu_factors(s, matrix, &common);
    klu_free_symbolic(&analysis, &common);
    s->linear.klu[0] = NULL;
}

/* KLU_TOO_LARGE means that the factors would have more entries than an int can count. */
static void sc_note_klu_status(sc_solver *s, const klu_common *common)
{
    s->linear.klu_lacked_memory |=
        common->status == KLU_OUT_OF_MEMORY || common->status == KLU_TOO_LARGE;
}

/* The last pivots are tried first, since choosing them is most of the cost. */
void sc_klu_factor(sc_solver *s, int matrix, double *values)
{
    int *start = (int *)SC_MODEL(lu_start), *column = (int *)SC_MODEL(lu_column);
    klu_common common;
    klu_defaults(&common);
    common.scale = 0; /* its scaling is of rows, which are our columns */
    if (!s->linear.klu[0])
        s->linear.klu[0] = klu_analyze(SC_MODEL(lu_n), start, column, &common);
    sc_note_klu_status(s, &common);
    klu_numeric *factors = s->linear.klu[1 + matrix];
    if (factors &&
        (matrix ? klu_z_refactor : klu_refactor)(start, column, values, s->linear.klu[0], factors,
                                                 &common) &&
        (matrix ? klu_z_rgrowth : klu_rgrowth)(start, column, values, s->linear.klu[0], factors,
                                               &common) &&
        common.rgrowth > 1 / SC_MOST_PIVOT_GROWTH)
        return;
    s->stats.pivoted++;
    sc_free_klu_factors(s, matrix, &common);
    s->linear.klu[1 + matrix] =
        (matrix ? klu_z_factor : klu_factor)(start, column, values, s->linear.klu[0], &common);
    sc_note_klu_status(s, &common);
}

void sc_klu_solve(sc_solver *s, int matrix, double *b, double *b_im)
{
    klu_common common;
    klu_defaults(&common);
    for (int i = 0; i < SC_MODEL(lu_n) && b_im; i++) {
        s->linear.work[2 * i] = b[i];
        s->linear.work[2 * i + 1] = b_im[i];
    }
    int solved =
        b_im ? klu_z_tsolve(s->linear.klu[0], s->linear.klu[1 + matrix], SC_MODEL(lu_n), 1,
                            s->linear.work, 0, &common)
             : klu_tsolve(s->linear.klu[0], s->linear.klu[1], SC_MODEL(lu_n), 1, b, &common);
    for (int i = 0; i < SC_MODEL(lu_n) && b_im; i++) {
        b[i] = s->linear.work[2 * i];
        b_im[i] = s->linear.work[2 * i + 1];
    }
    for (int i = 0; i < SC_MODEL(lu_n) && !solved; i++)
        b[i] = NAN;
}

/* The signs of U's diagonal, and one for each exchange in the permutation of the rows. */
double sc_klu_orientation(sc_solver *s)
{
    const klu_numeric *factors = s->linear.klu[1];
    double sign = factors != NULL, *seen = s->linear.work;
    memset(seen, 0, (size_t)SC_MODEL(lu_n) * sizeof *seen);
    for (int k = 0; k < SC_MODEL(lu_n) && factors; k++) {
        sign *= sc_sign(((const double *)factors->Udiag)[k]);
        for (int j = factors->Pnum[k]; seen[k] == 0 && j != k; j = factors->Pnum[j]) {
            seen[j] = 1;
            sign = -sign;
        }
    }
    return sign;
}
#endif
