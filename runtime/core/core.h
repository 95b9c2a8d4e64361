/* What the core offers to the other folders of the runtime, and what its own files share. */
#ifndef RUNTIME_CORE_H
#define RUNTIME_CORE_H

#include "runtime/core/tolerance.h"
#include "runtime/core/warnings.h"
#include "runtime/sensitivity/sensitivity.h"

/* What became of an attempt at a step. Each method also proposes the next size, in s->h. */
enum sc_verdict {
    SC_ACCEPTED,
    SC_INACCURATE,
    SC_BROKEN,  /* a value was not finite */
    SC_HOPELESS /* no shorter step would help, and the status says why */
};

/* See dae/singular.c. */
SC_INLINE void sc_add_leaks(const sc_solver *s, const double *y, double *f)
{
    if (SC_WITH(ALGEBRAIC) && s->dae.leak_share != 0)
        SC_EACH (i)
            f[i] += s->dae.leak[i] * y[i];
}

SC_INLINE void sc_evaluate(sc_solver *s, double t, const double *y, double *f)
{
    s->stats.evaluations++;
    if (SC_WITH(SENSITIVITY) && SC_MODEL(sensitivities) > 0) {
        sc_evaluate_enlarged(s, t, y, f);
        sc_add_leaks(s, y, f);
        return;
    }
    SC_MODEL(rhs)(t, y, s->q, f);
    sc_add_leaks(s, y, f);
}

/* The time at the share c of the step. Its end is assigned, since a sum could miss it. */
SC_INLINE double sc_stage_time(const sc_solver *s, sc_uniform c)
{
    return c == 1 ? s->t_new : s->t_old + c * s->h_taken;
}

SC_INLINE int sc_has_noise(const sc_solver *s)
{
    if (!SC_WITH(NOISE))
        return 0;
    return SC_MODEL(noises) > 0;
}

SC_INLINE int sc_has_delays(const sc_solver *s)
{
    if (!SC_WITH(DELAYS))
        return 0;
    return SC_MODEL(lags) > 0;
}

/* Whether the step ends where the caller is expected to make a change. */
SC_INLINE int sc_lands_on_caller(const sc_solver *s)
{
    return s->caller.is_awaited && s->t_new == s->caller.t;
}

/* Whether nothing will be read from inside the step, so that a method need not test it there, nor
 * resolve the layer in which stiff entries recover from the caller's change. The step is marked, in
 * case the caller does ask for a time inside it. */
SC_INLINE int sc_waive_inner_test(sc_solver *s)
{
    return s->caller.is_untested =
               s->caller.is_awaited && SC_MODEL(switch_input_count) == 0 && !sc_has_delays(s);
}

/* driver.c. Starts a run, as sc_start does once any search for a wavelet level is over. */
int sc_begin(sc_solver *s);
void sc_show_values(sc_solver *s, double t); /* sets t, and y from shown.y */

/* step.c. Moves t_new and y_new on. After a failure they are the last good point. */
int sc_take_step(sc_solver *s);

/* recovery.c. Gives a new verdict on an attempt that was SC_BROKEN. */
int sc_recover(sc_solver *s);

/* polynomial.c */
void sc_need_polynomial(sc_solver *s);
void sc_point_at(sc_solver *s, double theta, double *y);
double sc_time_at(const sc_solver *s, double theta);
void sc_make_straight_step(sc_solver *s, double h, const double *slope);

/* restart.c */
int sc_prepare(sc_solver *s);
int sc_settle(sc_solver *s, int at_start);
int sc_finish_restart(sc_solver *s, int status);
int sc_restart(sc_solver *s, int at_start);

/* memory.c */
int sc_try_to_reserve(sc_solver *s, double count);
int sc_reserve(sc_solver *s, double count);

/* free_start.c */
int sc_find_free_states(sc_solver *s);

/* tolerance.c */
void sc_reset_tolerances(sc_solver *s);
void sc_resume_tolerances(sc_solver *s);
void sc_keep_tolerance(sc_solver *s, int i, double tolerance);
void sc_advance_tolerances(sc_solver *s);

/* floors.c */
void sc_forget_floors(sc_solver *s);
void sc_review_floors(sc_solver *s, int verdict);

/* progress.c */
void sc_reset_progress(sc_solver *s);
int sc_note_rejection(sc_solver *s);
int sc_note_advance(sc_solver *s);
int sc_check_pace(sc_solver *s);
int sc_fail_stalled(sc_solver *s);
int sc_loosen_past_failure(sc_solver *s);

/* failure.c */
int sc_fail(sc_solver *s, int status, int culprit);
int sc_give_up(sc_solver *s, int status, int culprit);

#endif
