/* What the runtime's files share. Every name at file scope starts with sc_ or SC_, which a
 * standalone file replaces by its own prefix. */
#ifndef RUNTIME_INTERNAL_H
#define RUNTIME_INTERNAL_H

#include "runtime/core/solver.h"
#include "runtime/events/switch_kind.h"
#include "runtime/linear/linear_kind.h"
#include "runtime/methods/method_kind.h"

#include <float.h>
#include <math.h>
#include <stdint.h>
#include <string.h>

/* Unrolled, a loop over stages has its coefficients as constants, and skips the zeros. */
#if defined(__GNUC__) && __GNUC__ >= 8 && !defined(__clang__) && !defined(__OPTIMIZE_SIZE__)
#define SC_UNROLL _Pragma("GCC unroll 16")
#else
#define SC_UNROLL
#endif
#if defined(__GNUC__) && !defined(__OPTIMIZE_SIZE__)
#define SC_INLINE static inline __attribute__((always_inline))
#else
#define SC_INLINE static inline
#endif

/* A loop over the entries of y. */
#if SC_UNROLLED
#define SC_EACH(i)                                                                                 \
    SC_UNROLL                                                                                      \
    for (int i = 0; i < SC_MODEL(n); i++)
#else
#define SC_EACH(i) for (int i = 0; (i) < SC_MODEL(n); (i)++) /* NOLINT(*-macro-parentheses) */
#endif

/* The pivot test lets the factors grow this much, which costs a solve at most six digits. */
#define SC_MOST_GROWTH 1e6

/* The sigma of an implicit step of no length; see algebraic.c. */
#define SC_INSTANT 0x1p200

/* Tries at leaping over a singular point, each four times as far; see branch.c. */
#define SC_MOST_LEAPS 8

/* What became of an attempt at a step. Each method also proposes the next size, in s->h. */
enum sc_verdict {
    SC_ACCEPTED,
    SC_INACCURATE,
    SC_BROKEN,  /* a value was not finite */
    SC_HOPELESS /* and the status says why */
};

/* Plain comparisons: fmin and fmax are calls, and would hide a NaN in `b`. */
SC_INLINE double sc_max(double a, double b)
{
    return a > b ? a : b;
}

SC_INLINE double sc_min(double a, double b)
{
    return a < b ? a : b;
}

SC_INLINE int sc_is_finite(double x)
{
    return fabs(x) <= DBL_MAX;
}

SC_INLINE double sc_sign(double x)
{
    return (x > 0) - (x < 0);
}

/* Vector `index` of several that lie end to end. */
SC_INLINE double *sc_vector(const sc_solver *s, double *vectors, int index)
{
    (void)s;
    return vectors + (size_t)index * (size_t)SC_MODEL(n);
}

SC_INLINE void sc_copy(const sc_solver *s, double *to, const double *from)
{
    (void)s;
    SC_EACH (i)
        to[i] = from[i];
}

/* Entry i of the first `count` vectors, summed with constant weights of which the first is not
 * zero. The newest vector comes last, so the rest of the sum need not wait for it. */
SC_INLINE double sc_combine(const sc_solver *s, const double *weights, int count, double *vectors,
                            int i)
{
    double sum = weights[0] * vectors[i];
    SC_UNROLL
    for (int j = 1; j < count; j++)
        if (weights[j] != 0)
            sum += weights[j] * sc_vector(s, vectors, j)[i];
    return sum;
}

/* The time of a stage. The end of the step is assigned, never summed up to. */
SC_INLINE double sc_stage_time(const sc_solver *s, double c)
{
    return c == 1 ? s->t_new : s->t_old + c * s->h_taken;
}

/* The first entry that is not finite, or -1. */
SC_INLINE int sc_first_not_finite(const double *values, int count)
{
    for (int i = 0; i < count; i++)
        if (!sc_is_finite(values[i]))
            return i;
    return -1;
}

SC_INLINE void sc_evaluate(sc_solver *s, double t, const double *y, double *f)
{
    s->stats.evaluations++;
    SC_MODEL(rhs)(t, y, s->q, f);
}

/* y' of an ODE, from f. */
SC_INLINE void sc_divide_by_mass(const sc_solver *s, double *f)
{
    (void)s, (void)f;
#if SC_WITH_MASS
    if (SC_MODEL(has_mass))
        SC_EACH (i)
            f[i] /= s->mass[i];
#endif
}

SC_INLINE int sc_is_ode(const sc_solver *s)
{
#if SC_WITH_MASS
    return s->is_ode;
#else
    (void)s;
    return 1;
#endif
}

SC_INLINE double sc_mass_entry(const sc_solver *s, int entry)
{
    (void)s, (void)entry;
#if SC_WITH_MASS
    if (SC_MODEL(has_mass))
        return s->mass[entry];
#endif
    return 1;
}

/* Row i of M times x. */
SC_INLINE double sc_mass_row(const sc_solver *s, int i, const double *x)
{
    (void)s;
#if SC_WITH_MASS
    if (SC_MODEL(has_mass)) {
        double sum = 0;
        for (int e = SC_MODEL(mass_start)[i]; e < SC_MODEL(mass_start)[i + 1]; e++)
            sum += s->mass[e] * x[SC_MODEL(mass_column)[e]];
        return sum;
    }
#endif
    return x[i];
}

SC_INLINE double sc_tolerance(const sc_solver *s, double size)
{
    return s->atol + s->rtol * fabs(size) + DBL_MIN;
}

SC_INLINE double sc_entry_tolerance(const sc_solver *s, int i, double size)
{
    if (!SC_MODEL(has_own_atol))
        return sc_tolerance(s, size);
    return sc_min(s->atol, s->atol * SC_MODEL(atol_share)[i] + s->rtol * s->scale[i]) +
           s->rtol * fabs(size) + DBL_MIN;
}

SC_INLINE void sc_set_weights(sc_solver *s, const double *a, const double *b)
{
    SC_EACH (i)
        s->weight[i] = i < SC_MODEL(controlled)
                           ? 1 / sc_entry_tolerance(s, i, sc_max(fabs(a[i]), fabs(b[i])))
                           : 0;
}

/* The mean square, in units of the tolerance. Norms stay squared, which saves the roots. */
SC_INLINE double sc_mean_square(const sc_solver *s, const double *x)
{
    double sum = 0;
    SC_EACH (i)
        sum += (x[i] * s->weight[i]) * (x[i] * s->weight[i]);
    return sum * (1.0 / SC_MODEL(controlled));
}

SC_INLINE double *sc_jacobian_entries(const sc_solver *s, double *f)
{
    return sc_vector(s, f, 2);
}

#if SC_WITH_SERIES
SC_INLINE double *sc_series_row(sc_solver *s, int row)
{
    return &s->series[(size_t)row * SC_SERIES_STRIDE];
}
#endif

#if SC_WITH_WAVELETS
/* The most cells that a phase is refined to. */
#define SC_MOST_CELLS (1L << 20)

SC_INLINE double *sc_record(const sc_solver *s, long node)
{
    return s->memory + node * s->record_size;
}
#endif

/* The solution no longer continues what the methods remember of it. */
SC_INLINE void sc_forget_history(sc_solver *s)
{
    s->have_next_f = 0;
#if SC_WITH_RADAU
    s->can_predict = 0;
#endif
#if SC_WITH_MATRIX
    s->keep_jacobian = 0;
#endif
#if SC_WITH_BDF
    s->bdf_order = 0;
#endif
#if SC_WITH_HISTORY
    s->history = 0;
#endif
#if SC_WITH_WAVELETS
    s->cells = 0;
#endif
#if SC_WITH_PADE
    s->on_detour = s->at_branch_point = 0;
    s->pole_ahead = HUGE_VAL;
#endif
}

/* Whether the step is a quotient, and not the polynomial alone. */
SC_INLINE int sc_has_denominator(const sc_solver *s)
{
    return sc_is_quotient(s->active) && s->degree != 1;
}

#if SC_WITH_CONSTRAINTS
/* For a highest derivative, the entry of y that is `level` orders below it; otherwise -1. */
SC_INLINE int sc_lowered(const sc_solver *s, int i, int level)
{
    (void)s;
    if (!SC_MODEL(highest)[i])
        return -1;
    for (; level > 0 && i >= 0; level--)
        i = SC_MODEL(lower)[i];
    return i;
}
#endif

#if SC_HOSTED
#include "runtime/core/prototypes.h"
#endif

#endif
