/* Checks on a step that has met the tolerance but may still have left the model's mathematics. Each
 * check returns SC_OK; or it proposes a shorter step in s->h, and returns the status in which the
 * run ends if no step is short enough. Each does nothing in a model that has no use for it. */
#ifndef RUNTIME_SAFEGUARDS_H
#define RUNTIME_SAFEGUARDS_H

#include "runtime/core/core.h"

/* guards.c: roots and denominators. */
void sc_reset_guards(sc_solver *s);
int sc_resume_guards(sc_solver *s);
#define SC_DIP_GROWTH 10 /* with noise, a dip may grow to this many times its first depth */
int sc_find_passed_pole(sc_solver *s);
int sc_find_driven_root(sc_solver *s);
int sc_check_guards(sc_solver *s);
void sc_accept_guards(sc_solver *s);
int sc_has_jumped_a_pole(sc_solver *s);
int sc_is_at_edge_of_root(const sc_solver *s);

/* pulses.c: features of f that lie between a method's stages. */
void sc_resume_pulses(sc_solver *s);
int sc_check_pulses(sc_solver *s);
void sc_accept_pulses(sc_solver *s);

/* nonnegative.c: concentrations and populations. */
int sc_keep_nonnegative(sc_solver *s);
void sc_clip_undershoot(sc_solver *s, double *y);

/* growth.c: modes that an implicit method would damp. */
void sc_reset_growth_check(sc_solver *s);
int sc_check_growth(sc_solver *s);

/* Differentiating a constraint twice adds modes that lead off it. They may seem to grow fast, but
 * the projection removes them, and they cannot be told from the model's own. */
SC_INLINE int sc_can_check_growth(const sc_solver *s)
{
    return SC_MODEL(levels) < 2;
}

#endif
