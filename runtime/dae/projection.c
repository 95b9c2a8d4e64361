/* Putting the end of each step, and each point that is shown, back on the algebraic equations and
 * the constraints. An algebraic unknown is solved for relative to its own size, however far below
 * atol that is, and on the root that the run has been following. */
#include "runtime/dae/newton.h"
#include "runtime/methods/method.h"

/* The drift of one step is removed by a few undamped iterations on one matrix. They end at this
 * relative correction, since the next is about its square. */
#define SC_PROJECTION_ITERATIONS 5
#define SC_PROJECTION_GOAL 3e-7

/* A correction whose square norm exceeds this is no drift but the work of a nearly singular matrix,
 * and is not applied. */
#define SC_MOST_DRIFT 1e8

/* Hidden derivatives are measured by their peaks, since they inherit much rounding error. */
static void sc_set_drift_weights(sc_solver *s, const double *y)
{
    SC_EACH (i)
        s->weight[i] = 1 / (sc_tolerance(s, i < SC_MODEL(controlled) ? y[i] : s->peak[i]) +
                            s->tolerance.rounding[i]);
}

/* Returns whether the last correction was negligible in every entry. */
static int sc_remove_drift_of_level(sc_solver *s, int level, double t, double *y)
{
    double *change = sc_dae_work(s, SC_DAE_CHANGE);
    for (int iteration = 0; iteration < SC_PROJECTION_ITERATIONS; iteration++) {
        const double error = sc_correction(s, level, t, y, change);
        if (!(error < SC_MOST_DRIFT))
            return 0;
        int is_negligible = 1;
        SC_EACH (i) {
            y[i] += change[i];
            is_negligible &= fabs(change[i]) <= SC_PROJECTION_GOAL * fabs(y[i]);
        }
        /* With constraints, the algebraic rows are linear in the highest derivatives. */
        if (is_negligible ||
            (SC_MODEL(levels) > 0 &&
             (level == 0 || error * s->rtol * s->rtol < SC_PROJECTION_GOAL * SC_PROJECTION_GOAL)))
            return 1;
    }
    return 0;
}

/* Returns whether y now meets the equations, and if not leaves it as it was. The factors are those
 * of an instant at or very near y. */
int sc_project(sc_solver *s, double t, double *y)
{
    double *before = sc_dae_work(s, SC_DAE_KEPT_POINT);
    int is_met = 0;
    sc_copy(s, before, y);
    sc_factor_instant(s, t, y);
    sc_set_drift_weights(s, y);
    for (int level = SC_MODEL(levels); level >= 0; level--)
        is_met = sc_remove_drift_of_level(s, level, t, y);
    if (is_met || SC_MODEL(levels) > 0)
        return 1;

    sc_copy(s, y, before);
    is_met = sc_newton_at(s, 0, t, y);
    double *change = sc_dae_work(s, SC_DAE_CHANGE);
    SC_EACH (i)
        change[i] = y[i] - before[i];
    sc_set_drift_weights(s, before);
    if (is_met && sc_square_norm(s, change) < SC_MOST_DRIFT)
        return 1;
    sc_copy(s, y, before);
    sc_factor_instant(s, t, y);
    return 0;
}

/* Called after each accepted step. Constraints drift under any method, and algebraic rows under one
 * that does not itself end its step on them. */
void sc_remove_drift(sc_solver *s)
{
    if (SC_WITH(ALGEBRAIC) &&
        (SC_MODEL(constraints) > 0 || (!sc_is_ode(s) && sc_has_trait(s->active, SC_DRIFTS))))
        sc_project(s, s->t_new, s->y_new);
}

/* Whether a solution inside the step is like the step's two ends: in the sign of the determinant,
 * whose factors are at hand, and in the sign of every algebraic unknown on which they agree. */
static int sc_is_on_branch(sc_solver *s, const double *y)
{
    int is_alike = sc_orientation(s) * s->dae.orientation >= 0;
    SC_EACH (i)
        is_alike &= !sc_is_highest(s, i) || s->y_old[i] * sc_sign(y[i]) >= 0 ||
                    s->y_new[i] * sc_sign(y[i]) >= 0;
    return is_alike;
}

/* Solves from the algebraic unknowns at one end of the step, and keeps a solution on the branch. */
int sc_solve_from_end(sc_solver *s, double t, double *y, const double *end)
{
    double *point = sc_dae_work(s, SC_DAE_KEPT_POINT);
    SC_EACH (i)
        point[i] = sc_is_highest(s, i) ? end[i] : y[i];
    if (!sc_newton_at(s, 0, t, point) || !sc_is_on_branch(s, point))
        return 0;
    sc_copy(s, y, point);
    return 1;
}

/* A point inside a step is interpolated, and meets only the linear equations by itself. Where an
 * unknown is below its tolerance, the interpolant may be nearer to another root. */
void sc_project_output(sc_solver *s, double t, double *y)
{
    if (!SC_WITH(ALGEBRAIC) ||
        (SC_MODEL(constraints) == 0 && (!SC_MODEL(has_branches) || sc_is_ode(s) || s->fixed_steps)))
        return;
    const int is_met = sc_project(s, t, y);
    if (SC_MODEL(constraints) == 0 && !(is_met && sc_is_on_branch(s, y)) &&
        !sc_solve_from_end(s, t, y, s->y_old))
        sc_solve_from_end(s, t, y, s->y_new);
}
