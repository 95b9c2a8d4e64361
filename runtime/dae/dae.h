/* The mass matrix M, and the hooks by which a model with algebraic equations is kept on them. Each
 * hook does nothing for an ODE. */
#ifndef RUNTIME_DAE_H
#define RUNTIME_DAE_H

#include "runtime/core/core.h"

/* The sigma of an implicit step of no length; see algebraic.c. It is a power of two, so that it
 * adds no rounding error, and far enough from overflow for its square to be finite. */
#define SC_INSTANT 0x1p200

/* Whether M is diagonal with no zero, at the present parameters. */
SC_INLINE int sc_is_ode(const sc_solver *s)
{
    if (!SC_WITH(MASS))
        return 1;
    return !s->dae.is_implicit;
}

SC_INLINE int sc_is_algebraic(const sc_solver *s, int row)
{
    if (!SC_WITH(ALGEBRAIC))
        return 0;
    return s->dae.is_algebraic[row];
}

SC_INLINE int sc_is_highest(const sc_solver *s, int i)
{
    return SC_MODEL(highest)[sc_own_entry(s, i)];
}

SC_INLINE const double *sc_mass_entries(const sc_solver *s)
{
    if (!SC_WITH(MASS))
        return NULL;
    return s->dae.mass;
}

SC_INLINE double sc_mass_entry(const sc_solver *s, int entry)
{
    if (!SC_WITH(MASS) || !SC_MODEL(has_mass))
        return 1;
    return s->dae.mass[entry];
}

/* The diagonal entry of M in row i. */
SC_INLINE double sc_own_mass(const sc_solver *s, int i)
{
    if (!SC_WITH(MASS) || !SC_MODEL(has_mass))
        return 1;
    for (int e = SC_MODEL(mass_start)[i]; e < SC_MODEL(mass_start)[i + 1]; e++)
        if (SC_MODEL(mass_column)[e] == i)
            return sc_mass_entry(s, e);
    return 0;
}

/* Row i of M times x. */
SC_INLINE double sc_mass_row(const sc_solver *s, int i, const double *x)
{
    if (!SC_WITH(MASS) || !SC_MODEL(has_mass))
        return x[i];
    if (SC_WITH(SENSITIVITY) && i >= SC_MODEL(lu_n))
        return sc_enlarged_mass_row(s, i, x);
    double sum = 0;
    for (int e = SC_MODEL(mass_start)[i]; e < SC_MODEL(mass_start)[i + 1]; e++)
        sum += s->dae.mass[e] * x[SC_MODEL(mass_column)[e]];
    return sum;
}

/* Turns f into y', for an ODE. */
SC_INLINE void sc_divide_by_mass(const sc_solver *s, double *f)
{
    if (SC_WITH(MASS) && SC_MODEL(has_mass))
        SC_EACH (i)
            f[i] /= s->dae.mass[i];
}

/* mass.c */
void sc_read_mass(sc_solver *s);
void sc_slope(sc_solver *s, double t, const double *y, double *slope);

/* algebraic.c */
void sc_factor_instant(sc_solver *s, double t, const double *y);
int sc_make_consistent(sc_solver *s);
int sc_solve_algebraic(sc_solver *s);
int sc_fail_unsolved(sc_solver *s);

/* projection.c */
void sc_remove_drift(sc_solver *s);
void sc_project_output(sc_solver *s, double t, double *y);

/* singular.c */
void sc_add_algebraic_rounding(sc_solver *s, double *change);
void sc_review_singularity(sc_solver *s, const double *response);
int sc_start_leaks(sc_solver *s);
int sc_leak_past_failure(sc_solver *s);
void sc_linearise_leaks(sc_solver *s, const double *y);
void sc_review_leaks(sc_solver *s);

/* settle.c */
int sc_settle_algebraic(sc_solver *s, int at_start);
void sc_mend_crossing_point(sc_solver *s);

/* latch.c */
void sc_note_orientation(sc_solver *s);
void sc_jump_at_kink(sc_solver *s);
int sc_jump_at_smooth_fold(sc_solver *s);

/* branch.c */
int sc_keep_branch(sc_solver *s);
void sc_forget_branch(sc_solver *s);
void sc_mend_start_of_step(sc_solver *s);
int sc_leap_over_singularity(sc_solver *s);
int sc_leap_over_switch(sc_solver *s);
void sc_shorten_leaps(sc_solver *s);
void sc_reset_branch(sc_solver *s);

#endif
