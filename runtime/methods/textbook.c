/* The textbook methods, on a fixed grid. */
#include "runtime/methods/textbook.h"

#include "runtime/linear/matrix.h"

#if SC_WITH_SIMPLE_RK
SC_INLINE void sc_simple_step(sc_solver *s, const sc_simple_tableau *tableau)
{
    const double h = s->h_taken;
    double *slope = s->spare;
    sc_copy(s, slope, s->past_f);
    sc_divide_by_mass(s, slope);
    SC_EACH (i)
        s->error[i] = tableau->b[0] * slope[i];
    SC_UNROLL
    for (int stage = 1; stage < tableau->stages; stage++) {
        SC_EACH (i)
            s->trial[i] = s->y_old[i] + h * tableau->c[stage] * slope[i];
        sc_evaluate(s, sc_stage_time(s, tableau->c[stage]), s->trial, slope);
        sc_divide_by_mass(s, slope);
        SC_EACH (i)
            s->error[i] += tableau->b[stage] * slope[i];
    }
    SC_EACH (i)
        s->y_new[i] = s->y_old[i] + h * s->error[i];
}

SC_INTERNAL int sc_simple_attempt(sc_solver *s)
{
    sc_remember_point(s, 1);
    if (s->active == SC_EULER)
        sc_simple_step(s, &sc_simple_tableaus[0]);
    else if (s->active == SC_HEUN)
        sc_simple_step(s, &sc_simple_tableaus[1]);
    else
        sc_simple_step(s, &sc_simple_tableaus[2]);
    return sc_judge(s, 0, 1);
}
#endif

#if SC_WITH_MULTISTEP
#if SC_WITH_MATRIX
/* Solves sigma M (y - base) = f(t, y) + known for y_new, by Newton's method to rounding error, so
 * that the result is the formula's own. Returns whether it converged. */
SC_INTERNAL int sc_solve_implicit(sc_solver *s, double t, double sigma, const double *base,
                                  const double *known)
{
    double *change = s->error, before = HUGE_VAL;
    for (int iteration = 0; iteration < 100; iteration++) {
        sc_linearise(s, t, s->y_new);
        if (sc_first_not_finite(s->f, SC_MODEL(n)) >= 0) {
            if (iteration == 0)
                return 0;
            SC_EACH (i)
                s->y_new[i] -= change[i] *= 0.5;
            continue;
        }
        sc_factor(s, sigma);
        SC_EACH (i)
            s->spare[i] = s->y_new[i] - base[i];
        SC_EACH (i)
            change[i] = s->f[i] + (known ? known[i] : 0) - sigma * sc_mass_row(s, i, s->spare);
        sc_solve(s, change);
        double moved = 0;
        SC_EACH (i) {
            s->y_new[i] += change[i];
            moved = sc_max(moved, fabs(change[i]) /
                                      (fabs(s->y_new[i]) + fabs(base[i]) + s->atol + DBL_MIN));
        }
        if (!sc_is_finite(moved))
            return 0;
        /* Convergence is quadratic, so what is left after a change of 1e-9 is rounding error. */
        if (moved < 1e-9 || (moved < 1e-5 && moved > 0.5 * before))
            return 1;
        before = moved;
    }
    return 0;
}

static int sc_midpoint_step(sc_solver *s)
{
    if (!sc_solve_implicit(s, sc_stage_time(s, 0.5), 2 / s->h_taken, s->y_old, NULL))
        return 0;
    SC_EACH (i)
        s->y_new[i] = 2 * s->y_new[i] - s->y_old[i];
    return 1;
}
#endif

static int sc_formula_step(sc_solver *s)
{
    const double *alpha = s->formula, *beta = &s->formula[SC_MOST_FORMULA_STEPS + 1];
    double *base = s->stages, *known = sc_vector(s, s->stages, 1);
    SC_EACH (i) {
        base[i] = known[i] = 0;
        for (int j = 1; j <= s->formula_steps; j++) {
            base[i] -= alpha[j] / alpha[0] * sc_vector(s, s->past_y, j - 1)[i];
            known[i] += beta[j] != 0 ? beta[j] * sc_vector(s, s->past_f, j - 1)[i] : 0;
        }
    }
#if SC_WITH_MATRIX
    if (beta[0] != 0) {
        SC_EACH (i) {
            known[i] /= beta[0];
#if SC_WITH_ALGEBRAIC
            known[i] = s->algebraic[i] ? 0 : known[i];
#endif
        }
        return sc_solve_implicit(s, s->t_new, alpha[0] / (beta[0] * s->h_taken), base, known);
    }
#endif
    sc_divide_by_mass(s, known);
    SC_EACH (i)
        s->y_new[i] = base[i] + s->h_taken * known[i];
    return 1;
}

/* The first steps, and those after a jump or a shortened step, are taken by a one-step method of a
 * higher order, so that the errors seen are the formula's. */
static int sc_starting_step(sc_solver *s)
{
    int verdict = SC_BROKEN;
    s->have_f = 0;
#if SC_WITH_RK
    if (s->active == SC_ADAMS_BASHFORTH)
        verdict = sc_rk_attempt(s);
#endif
#if SC_WITH_RADAU
    if (s->active != SC_ADAMS_BASHFORTH) {
        s->can_predict = s->keep_jacobian = 0;
        s->radau_stages = 5;
        verdict = sc_radau_attempt(s);
    }
#endif
    s->have_next_f = 0;
    s->degree = -1;
    return verdict;
}

SC_INTERNAL int sc_multistep_attempt(sc_solver *s)
{
    if (s->history == 0)
        s->formula_steps = sc_multistep_formula(s->active, s->order, s->formula,
                                                &s->formula[SC_MOST_FORMULA_STEPS + 1]);
    sc_remember_point(s, s->formula_steps);
    if (s->history < s->formula_steps)
        return sc_starting_step(s);
    sc_copy(s, s->y_new, s->y_old);
#if SC_WITH_MATRIX
    if (s->active == SC_MIDPOINT)
        return sc_midpoint_step(s) ? sc_judge(s, 0, 1) : SC_INACCURATE;
#endif
    return sc_formula_step(s) ? sc_judge(s, 0, 1) : SC_INACCURATE;
}
#endif
