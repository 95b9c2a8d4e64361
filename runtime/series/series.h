/* Power series of the solution, in real and in complex time, for the methods that step by them. */
#ifndef RUNTIME_SERIES_H
#define RUNTIME_SERIES_H

#include "runtime/core/complex.h"
#include "runtime/core/core.h"

/* The coefficients of one entry of y, of the time, or of one term of f. */
SC_INLINE double *sc_series_row(sc_solver *s, int row)
{
    return &s->series.rows[(size_t)row * SC_SERIES_STRIDE];
}

/* series.c */
int sc_expand(sc_solver *s, double t, const double *y, double scale, int order);

/* roots.c */
int sc_find_roots(const sc_complex *c, int degree, sc_complex *roots);

/* detour.c */
double sc_locate_pole(sc_solver *s, int i, double place);
int sc_go_round(sc_solver *s, double place, double margin);
void sc_point_beside_pole(sc_solver *s, double t, double *y);

/* A step that went through complex time has no polynomial on the real axis. */
SC_INLINE int sc_step_is_detour(const sc_solver *s)
{
    return s->detour.is_last_step;
}

SC_INLINE void sc_forget_detour(sc_solver *s)
{
    s->detour.is_last_step = 0;
}

#endif
