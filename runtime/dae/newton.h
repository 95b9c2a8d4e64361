/* What the files of this folder share: Newton's method on the algebraic equations, and the scratch
 * space around it. */
#ifndef RUNTIME_NEWTON_H
#define RUNTIME_NEWTON_H

#include "runtime/linear/linear.h"

/* Newton's method uses the first four, and leaves the last two to its callers. */
enum sc_dae_vector {
    SC_DAE_CHANGE,
    SC_DAE_POINT,
    SC_DAE_NEXT_CHANGE,
    SC_DAE_RIGHT_SIDE,
    SC_DAE_KEPT_POINT,
    SC_DAE_SLOPE
};

SC_INLINE double *sc_dae_work(sc_solver *s, int vector)
{
    return sc_vector(s, s->dae.work, vector);
}

/* For a highest derivative, the entry of y that is `level` orders below it; otherwise -1. */
SC_INLINE int sc_lowered(const sc_solver *s, int i, int level)
{
    if (!SC_MODEL(highest)[i])
        return -1;
    for (; level > 0 && i >= 0; level--)
        i = SC_MODEL(lower)[i];
    return i;
}

/* algebraic.c */
int sc_newton(sc_solver *s, int level);
int sc_newton_at(sc_solver *s, int level, double t, double *y);
double sc_correction(sc_solver *s, int level, double t, const double *y, double *change);

/* projection.c */
int sc_project(sc_solver *s, double t, double *y);
int sc_solve_from_end(sc_solver *s, double t, double *y, const double *end);

/* settle.c */
int sc_settle_nearby(sc_solver *s, int at_start);
int sc_try_other_guess(sc_solver *s, int attempt);

/* initial.c */
int sc_meet_initial_constraints(sc_solver *s);

#endif
