/* The linear formulas on a fixed grid: the Adams and BDF families, backward Euler, the trapezoid
 * rule and the implicit midpoint rule. They are for teaching and for checking published results, so
 * the implicit ones are solved to rounding error, and the errors seen are the formula's own. */
#include "runtime/linear/linear.h"
#include "runtime/methods/method.h"
#include "runtime/methods/stability.h"

/* There is no shorter step to fall back on, so Newton's method gets far more than it should need.
 */
#define SC_FORMULA_ITERATIONS 100

/* Convergence is quadratic, so after a relative change below the first only rounding error is left.
 * Below the second, a change that has not halved is rounding error too. */
#define SC_FORMULA_CONVERGED 1e-9
#define SC_FORMULA_STAGNANT 1e-5

/* Radau IIA starts a formula with this many stages. Its order of 9 is above that of any formula. */
#define SC_STARTING_STAGES 5

/* The formula sum alpha[j] y[n+1-j] = h sum beta[j] f[n+1-j], for j from 0 to the number of steps,
 * which is returned. The implicit midpoint rule has the trapezoid rule's, since for a linear
 * equation they are one method. Each array needs room for order + 1 numbers. */
static int sc_multistep_formula(int method, int order, double *alpha, double *beta)
{
    const int is_bdf = method == SC_BDF || method == SC_BACKWARD_EULER;
    const int is_explicit = method == SC_ADAMS_BASHFORTH;
    double gamma[SC_MOST_FORMULA_STEPS + 1], *target = is_bdf ? alpha : beta + is_explicit;
    for (int j = 0; j <= order; j++)
        alpha[j] = beta[j] = 0;
    (is_bdf ? beta : alpha)[0] = 1;
    alpha[1] = is_bdf ? 0 : -1;

    /* Each family is a sum of backward differences (Hairer, Norsett and Wanner, III.1). */
    for (int m = 0; m < order + is_bdf; m++) {
        gamma[m] = is_bdf ? (m ? 1.0 / m : 0) : is_explicit || m == 0;
        for (int j = 0; j < m && !is_bdf; j++)
            gamma[m] -= gamma[j] / (m + 1 - j);
        double term = gamma[m];
        for (int j = 0; j <= m; j++) {
            target[j] += term;
            term *= -(double)(m - j) / (j + 1);
        }
    }
    return is_bdf || is_explicit || order == 1 ? order : order - 1;
}

/* Solves sigma M (y - base) = f(t, y) + known for y_new. Returns whether it converged. */
static int sc_solve_implicit(sc_solver *s, double t, double sigma, const double *base,
                             const double *known)
{
    const double *f = sc_linearised_f(s);
    double *change = s->error, *rise = s->methods.spare, before = HUGE_VAL;
    for (int iteration = 0; iteration < SC_FORMULA_ITERATIONS; iteration++) {
        sc_linearise(s, t, s->y_new);
        if (sc_first_not_finite(f, SC_MODEL(n)) >= 0) {
            if (iteration == 0)
                return 0;
            SC_EACH (i)
                s->y_new[i] -= change[i] *= 0.5;
            continue;
        }
        sc_factor(s, sigma);
        SC_EACH (i)
            rise[i] = s->y_new[i] - base[i];
        SC_EACH (i)
            change[i] = f[i] + (known ? known[i] : 0) - sigma * sc_mass_row(s, i, rise);
        sc_solve(s, change);
        double moved = 0;
        SC_EACH (i) {
            s->y_new[i] += change[i];
            moved = sc_max(moved, fabs(change[i]) /
                                      (fabs(s->y_new[i]) + fabs(base[i]) + s->atol + DBL_MIN));
        }
        if (!sc_is_finite(moved))
            return 0;
        if (moved < SC_FORMULA_CONVERGED || (moved < SC_FORMULA_STAGNANT && moved > 0.5 * before))
            return 1;
        before = moved;
    }
    return 0;
}

static int sc_formula_step(sc_solver *s)
{
    const double *alpha = s->formula.alpha, *beta = s->formula.beta;
    double *base = sc_stage(s, 0), *known = sc_stage(s, 1);
    SC_EACH (i) {
        base[i] = known[i] = 0;
        for (int j = 1; j <= s->formula.steps; j++) {
            base[i] -= alpha[j] / alpha[0] * sc_vector(s, s->points.y, j - 1)[i];
            known[i] += beta[j] != 0 ? beta[j] * sc_vector(s, s->points.f, j - 1)[i] : 0;
        }
    }
    if (SC_WITH(MATRIX) && beta[0] != 0) {
        SC_EACH (i)
            known[i] = sc_is_algebraic(s, i) ? 0 : known[i] / beta[0];
        return sc_solve_implicit(s, s->t_new, alpha[0] / (beta[0] * s->h_taken), base, known);
    }
    sc_divide_by_mass(s, known);
    SC_EACH (i)
        s->y_new[i] = base[i] + s->h_taken * known[i];
    return 1;
}

/* The first steps, and those after a jump or a shortened step, are taken by a one-step method of a
 * higher order than the formula's. */
static int sc_starting_step(sc_solver *s)
{
    int verdict = SC_BROKEN;
    s->methods.have_f = 0;
    if (SC_WITH(RK) && sc_has_trait(s->active, SC_EXPLICIT))
        verdict = sc_rk_attempt(s);
    if (SC_WITH(RADAU) && !sc_has_trait(s->active, SC_EXPLICIT)) {
        sc_radau_forget(s);
        s->methods.keep_jacobian = 0;
        s->radau.stages = SC_STARTING_STAGES;
        verdict = sc_radau_attempt(s);
    }
    s->methods.have_next_f = 0;
    s->degree = -1;
    return verdict;
}

int sc_multistep_attempt(sc_solver *s)
{
    if (s->points.count == 0)
        s->formula.steps =
            sc_multistep_formula(s->active, s->order, s->formula.alpha, s->formula.beta);
    sc_remember_point(s, s->formula.steps);
    if (s->points.count < s->formula.steps)
        return sc_starting_step(s);
    sc_copy(s, s->y_new, s->y_old);
    return sc_formula_step(s) ? sc_judge(s, 0, 1) : SC_INACCURATE;
}

/* Backward Euler to the middle of the step, and then as far again along the same line. */
int sc_midpoint_attempt(sc_solver *s)
{
    sc_remember_point(s, 1);
    sc_copy(s, s->y_new, s->y_old);
    if (!sc_solve_implicit(s, sc_stage_time(s, 0.5), 2 / s->h_taken, s->y_old, NULL))
        return SC_INACCURATE;
    SC_EACH (i)
        s->y_new[i] = 2 * s->y_new[i] - s->y_old[i];
    return sc_judge(s, 0, 1);
}

int sc_multistep_stability(int method, int order, sc_characteristic *result)
{
    double alpha[SC_MOST_FORMULA_STEPS + 1] = {0}, beta[SC_MOST_FORMULA_STEPS + 1] = {0};
    sc_formula_characteristic(alpha, beta, sc_multistep_formula(method, order, alpha, beta),
                              result);
    return 1;
}
