/* What the core asks of the methods, and what the methods share. */
#ifndef RUNTIME_METHOD_H
#define RUNTIME_METHOD_H

#include "runtime/core/control.h"
#include "runtime/methods/traits.h"

/* dispatch.c */
int sc_method_is_valid(const sc_solver *s);
int sc_choose_method(sc_solver *s);
int sc_attempt(sc_solver *s);
void sc_make_dense_output(sc_solver *s);
void sc_forget_last_steps(sc_solver *s);
void sc_reset_methods(sc_solver *s);
int sc_is_held_back_by_stability(const sc_solver *s);

/* auto.c. These do nothing unless the method is `auto`. */
void sc_choose_automatically(sc_solver *s);
void sc_review_first_step(sc_solver *s);
void sc_review_rejection(sc_solver *s);
void sc_review_method(sc_solver *s);

/* bdf.c. Makes the next step's order rise towards `least`, as soon as its earlier steps allow. */
void sc_bdf_raise_order(sc_solver *s, int least);

/* points.c */
void sc_need_next_f(sc_solver *s);
void sc_remember_point(sc_solver *s, int most);

#if SC_WITH(HOST)
/* These stand in a row of the catalogue for a hook that the method does not have. */
static inline void sc_no_hook(sc_solver *s)
{
    (void)s;
}

struct sc_characteristic;
int sc_no_stability(int method, int order, struct sc_characteristic *result);

#define SC_METHOD(id, attempt, dense_output, forget, reset, stability, ...)                        \
    int attempt(sc_solver *s);                                                                     \
    void dense_output(sc_solver *s);                                                               \
    void forget(sc_solver *s);                                                                     \
    void reset(sc_solver *s);                                                                      \
    int stability(int method, int order, struct sc_characteristic *result);
#include "runtime/methods/catalogue.h"
#endif

SC_INLINE double *sc_stage(sc_solver *s, int index)
{
    return sc_vector(s, s->methods.stages, index);
}

/* A method that returns to the same times says which it is at, from 1 to 7, or else 0. */
SC_INLINE void sc_name_stage(sc_solver *s, int stage)
{
    if (SC_MODEL(kept_calls) > 0)
        s->q[SC_MODEL(kept_stage)] = stage;
}

/* The next attempt starts from another point than the last. */
SC_INLINE void sc_leave_last_point(sc_solver *s)
{
    s->methods.have_jacobian = s->methods.have_next_jacobian;
    s->methods.have_f = s->methods.have_next_jacobian = 0;
}

/* y_new has been changed since the method made it. */
SC_INLINE void sc_forget_end_slope(sc_solver *s)
{
    s->methods.have_next_f = s->methods.have_next_jacobian = 0;
}

/* Somebody else has used the Jacobian's and the factors' memory. */
SC_INLINE void sc_forget_evaluations(sc_solver *s)
{
    sc_forget_end_slope(s);
    sc_leave_last_point(s);
    s->methods.keep_jacobian = 0;
}

/* Whether the active method is one for stiff models, on steps of its own choosing. */
SC_INLINE int sc_is_stiff_and_adaptive(const sc_solver *s)
{
    return sc_has_trait(s->active, SC_STIFF) && !s->fixed_steps;
}

/* Whether the step is a quotient, and not the polynomial alone. A straight step never is. */
SC_INLINE int sc_has_denominator(const sc_solver *s)
{
    if (!SC_WITH(QUOTIENTS))
        return 0;
    return sc_has_trait(s->active, SC_QUOTIENT) && s->degree != 1;
}

SC_INLINE double *sc_denominator(sc_solver *s, int power)
{
    return sc_vector(s, s->quotient.denominator, power);
}

SC_INLINE void sc_note_pole(sc_solver *s, double t, int variable)
{
    s->pole_t[s->stats.poles % SC_POLES_KEPT] = t;
    s->pole_variable[s->stats.poles++ % SC_POLES_KEPT] = variable;
}

/* Sets entry i of the polynomial, but for its constant term, to the cubic that rises by `rise` with
 * the slopes `start` and `end` in theta. */
SC_INLINE void sc_set_hermite_cubic(sc_solver *s, int i, double rise, double start, double end)
{
    sc_vector(s, s->polynomial, 1)[i] = start;
    sc_vector(s, s->polynomial, 2)[i] = 3 * rise - 2 * start - end;
    sc_vector(s, s->polynomial, 3)[i] = start + end - 2 * rise;
}

#endif
