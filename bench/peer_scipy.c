/* Gives SciPy's solve_bvp a model from stiffc's standalone C, for many points in one call. */
#include "bvp.c" /* NOLINT(bugprone-suspicious-include) */

enum {
    N = bvp_model_n
};

/* boundary.py defines this, so that gcc can leave out the rest of the file, which is slow to
 * compile. */
#ifndef EXPORTED
#define EXPORTED
#endif

static bvp_solver s;

EXPORTED const char *name(int column)
{
    return bvp_name(column);
}

/* Returns the number of unknowns. */
EXPORTED int begin(double *ends)
{
    bvp_init(&s);
    memcpy(s.q, s.p, BVP_PARAMETERS * sizeof(double));
#ifdef HAS_PREPARE /* boundary.py says whether anything follows from the parameters */
    bvp_model_prepare(s.t0, s.y, s.q, s.q);
#endif
    ends[0] = s.t0;
    ends[1] = s.t_end;
    return N;
}

EXPORTED void guess(int count, const double *t, const double *y, double *out)
{
    for (int k = 0; k < count; k++)
        bvp_model_starting_guess(t[k], y, s.q, out + k * N);
}

EXPORTED void conditions(const double *ends, double *out)
{
    bvp_model_boundary(s.t0, ends, s.q, out);
}

EXPORTED void slopes(int count, const double *t, const double *y, double *out)
{
    for (int k = 0; k < count; k++)
        bvp_rhs(t[k], y + k * N, s.p, out + k * N);
}

EXPORTED void jacobians(int count, const double *t, const double *y, double *out)
{
    for (int k = 0; k < count; k++)
        bvp_jacobian(t[k], y + k * N, s.p, out + k * N * N);
}
