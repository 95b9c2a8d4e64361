/* Solving the algebraic equations and meeting the constraints, by Newton's method.
 *
 * Both use the factors of sigma*M - J for an immense sigma, which is an implicit step of no length:
 * it moves y only where M leaves it free, so states, charges and momenta stay as they are. For a
 * constraint of level k, the correction that its row gives to each highest derivative is applied
 * to the derivative k orders lower. That is the jump that an impulse would cause, so a mechanism
 * is projected in the metric of its masses. Level 0 is the algebraic rows themselves. */
#include "runtime/dae/newton.h"
#include "runtime/events/events.h"
#include "runtime/methods/method.h"

/* Newton's method may start far away, as on an exponential, so it gets many iterations. It has
 * converged when the square norm of its correction is below that of a hundredth of the tolerance.
 */
#define SC_NEWTON_ITERATIONS 200
#define SC_NEWTON_GOAL 1e-4

/* A state's correction below this share of the largest is a remainder of order 1/sigma. It is
 * dropped, since a state must keep its every bit. */
#define SC_REMAINDER_OF_STATE 1e-30

/* A correction is doubled up to this often, as long as the next one has not fallen below the share
 * of it. It is halved up to the given number of times, until the next one falls by the share of its
 * length; and below the least length, by anything at all. */
#define SC_MOST_DOUBLINGS 10
#define SC_SLOW_DESCENT 0.1
#define SC_MOST_DAMPINGS 200
#define SC_SUFFICIENT_DECREASE 0.1
#define SC_LEAST_ORDINARY_LENGTH 1e-12

/* A jump is followed in this many steps if its square norm in tolerances, times rtol, exceeds the
 * limit. A straight jump errs by the square of its relative size, which is then above 1% of rtol.
 */
#define SC_IMPULSE_STEPS 200
#define SC_LARGE_IMPULSE 1e-2

void sc_factor_instant(sc_solver *s, double t, const double *y)
{
    sc_linearise(s, t, y);
    sc_factor(s, SC_INSTANT);
    sc_forget_evaluations(s);
}

/* The change in y that would remove the given residuals of one level. */
static void sc_remove_residuals(sc_solver *s, int level, const double *residuals, double *change)
{
    double *side = sc_dae_work(s, SC_DAE_RIGHT_SIDE);
    SC_EACH (i)
        side[i] = change[i] = 0;
    for (int k = 0; k < SC_MODEL(constraints); k++)
        if (SC_MODEL(constraint_level)[k] == level)
            side[SC_MODEL(constraint_row)[k]] = residuals[k];
    sc_solve(s, side);
    for (int i = 0; i < SC_MODEL(n); i++) {
        int target = sc_lowered(s, i, level);
        if (target >= 0)
            change[target] = side[i];
    }
}

/* A large jump changes the capacitances or masses on its way. This follows it as the limit of a
 * steep ramp, in which the residuals fall evenly, by classical Runge-Kutta steps. */
static void sc_follow_impulse(sc_solver *s, int level)
{
    static const double nodes[4] = {0, 0.5, 0.5, 1}, weights[4] = {1, 2, 2, 1};
    const double share = 1.0 / SC_IMPULSE_STEPS;
    double *rate = sc_dae_work(s, SC_DAE_CHANGE), *point = sc_dae_work(s, SC_DAE_POINT),
           *sum = sc_dae_work(s, SC_DAE_NEXT_CHANGE);
    SC_MODEL(residuals)(s->t_new, s->y_new, s->q, s->dae.residuals);
    sc_factor_instant(s, s->t_new, s->y_new);
    sc_remove_residuals(s, level, s->dae.residuals, rate);
    sc_set_weights(s, s->y_new, s->y_new);
    if (!(sc_square_norm(s, rate) * s->rtol > SC_LARGE_IMPULSE))
        return;
    for (int step = 0; step < SC_IMPULSE_STEPS; step++) {
        for (int stage = 0; stage < 4; stage++) {
            SC_EACH (i)
                point[i] = s->y_new[i] + nodes[stage] * share * rate[i];
            sc_factor_instant(s, s->t_new, point);
            sc_remove_residuals(s, level, s->dae.residuals, rate);
            SC_EACH (i)
                sum[i] = (stage ? sum[i] : 0) + weights[stage] * rate[i];
        }
        if (sc_first_not_finite(sum, SC_MODEL(n)) >= 0)
            return;
        SC_EACH (i)
            s->y_new[i] += share / 6 * sum[i];
    }
}

/* Newton's correction at y, with the present factors. Returns its square norm. */
double sc_correction(sc_solver *s, int level, double t, const double *y, double *change)
{
    if (SC_WITH(CONSTRAINTS) && level > 0) {
        SC_MODEL(residuals)(t, y, s->q, s->dae.residuals);
        sc_remove_residuals(s, level, s->dae.residuals, change);
    }
    if (level == 0) {
        double largest = 0;
        sc_evaluate(s, t, y, change);
        int is_exact = 1;
        SC_EACH (i) {
            change[i] = sc_is_algebraic(s, i) ? change[i] : 0;
            is_exact &= change[i] == 0;
        }
        /* The matrix may be singular there, as that of z^3 = t is at rest. */
        if (is_exact)
            return 0;
        sc_solve(s, change);
        SC_EACH (i)
            largest = sc_max(largest, fabs(change[i]));
        SC_EACH (i)
            if (!sc_is_highest(s, i) && fabs(change[i]) < SC_REMAINDER_OF_STATE * largest)
                change[i] = 0;
    }
    return sc_square_norm(s, change);
}

/* The equations being solved, and the iterate. */
typedef struct sc_iterate {
    int level;
    double t, *y;
} sc_iterate;

/* Unlike in the error test, every entry counts here. None is solved for more finely than rounding
 * moves its correction, which a probe shows. One that stays at zero has no scale but atol. */
static void sc_set_newton_weights(sc_solver *s, sc_iterate at, double atol_share)
{
    const double *change = sc_dae_work(s, SC_DAE_CHANGE);
    double *point = sc_dae_work(s, SC_DAE_POINT), *probed = sc_dae_work(s, SC_DAE_NEXT_CHANGE);
    SC_EACH (i)
        point[i] =
            at.y[i] * (1 + SC_ROUNDING_PROBE * sc_uneven(i + s->stats.steps + s->stats.rejections));
    sc_correction(s, at.level, at.t, point, probed);
    SC_EACH (i) {
        const double size = sc_max(fabs(at.y[i]), fabs(at.y[i] + change[i])),
                     noise = fabs(probed[i] - change[i]);
        s->weight[i] = 1 / ((size > 0 ? atol_share : 1) * s->atol + s->rtol * size + DBL_MIN +
                            (sc_is_finite(noise) ? noise / sqrt(SC_NEWTON_GOAL) : 0));
    }
}

static double sc_error_along(sc_solver *s, sc_iterate at, double length)
{
    double *change = sc_dae_work(s, SC_DAE_CHANGE), *point = sc_dae_work(s, SC_DAE_POINT);
    SC_EACH (i)
        point[i] = at.y[i] + length * change[i];
    if (SC_WITH(SWITCHES) && s->dae.modes_follow)
        sc_update_modes_at(s, point);
    return sc_correction(s, at.level, at.t, point, sc_dae_work(s, SC_DAE_NEXT_CHANGE));
}

/* How far to follow the correction, or 0. The measure is the next correction, which does not
 * depend on how the equations are scaled (Deuflhard's natural monotonicity test). */
static double sc_damping(sc_solver *s, sc_iterate at, double error)
{
    double length = 1, next = sc_error_along(s, at, 1);
    if (next < error) {
        /* Coming down an exponential, whole corrections are far too short. */
        for (int i = 0;
             i < SC_MOST_DOUBLINGS &&
             next > SC_SLOW_DESCENT * error / (length * length * length * length * length);
             i++) {
            double further = sc_error_along(s, at, 2 * length);
            if (!(further < next))
                break;
            next = further;
            length *= 2;
        }
        return length;
    }
    for (int i = 0; i < SC_MOST_DAMPINGS; i++) {
        length *= 0.5;
        if (sc_error_along(s, at, length) < error * (1 - SC_SUFFICIENT_DECREASE * length) &&
            length > SC_LEAST_ORDINARY_LENGTH)
            return length;
        /* From a flat stretch the correction is immense, and any gain is welcome. */
        if (length <= SC_LEAST_ORDINARY_LENGTH && sc_error_along(s, at, length) < error)
            return length;
    }
    return 0;
}

/* Damped Newton iteration on y, for one level. Returns whether it converged. Each entry is first
 * solved for relative to its own size. If that stalls or takes half the iterations, there is noise
 * in f that the probe did not find, and the plain atol has to do. */
int sc_newton_at(sc_solver *s, int level, double t, double *y)
{
    const sc_iterate at = {level, t, y};
    double *change = sc_dae_work(s, SC_DAE_CHANGE), atol_share = SC_FINEST_ATOL_SHARE;
    for (int iteration = 0; iteration < SC_NEWTON_ITERATIONS; iteration++) {
        if (SC_WITH(SWITCHES) && s->dae.modes_follow)
            sc_update_modes(s);
        sc_factor_instant(s, t, y);
        sc_correction(s, level, t, y, change);
        sc_set_newton_weights(s, at, atol_share);
        double error = sc_square_norm(s, change);
        if (!sc_is_finite(error))
            return 0;
        double length = error < SC_NEWTON_GOAL ? 1 : sc_damping(s, at, error);
        if (length == 0 && (error < 1 || atol_share == 1))
            return error < 1;
        if (length == 0 || iteration == SC_NEWTON_ITERATIONS / 2)
            atol_share = 1;
        SC_EACH (i)
            y[i] += length * change[i];
        if (error < SC_NEWTON_GOAL)
            return 1;
    }
    return 0;
}

/* The same at the end of the step. */
int sc_newton(sc_solver *s, int level)
{
    return sc_newton_at(s, level, s->t_new, s->y_new);
}

/* The same for the algebraic rows alone. */
int sc_solve_algebraic(sc_solver *s)
{
    return sc_newton(s, 0);
}

/* Meets the constraints, from positions to accelerations, and then the algebraic rows. */
int sc_make_consistent(sc_solver *s)
{
    for (int level = SC_MODEL(levels); level >= 0; level--) {
        if (SC_WITH(CONSTRAINTS) && level > 0)
            sc_follow_impulse(s, level);
        if (!sc_newton(s, level))
            return 0;
    }
    return 1;
}

/* Fails the run, and blames the algebraic row that is furthest from being met at y_new, beside the
 * size of its terms. */
int sc_fail_unsolved(sc_solver *s)
{
    int worst = -1;
    double most = -1;
    sc_linearise(s, s->t_new, s->y_new);
    for (int i = 0; i < SC_MODEL(lu_n) && sc_is_finite(most); i++) {
        double scale = DBL_MIN;
        for (int e = SC_MODEL(jacobian_start)[i]; e < SC_MODEL(jacobian_start)[i + 1]; e++)
            scale += fabs(sc_jacobian_entries(s)[e]) *
                     sc_tolerance(s, s->y_new[SC_MODEL(jacobian_column)[e]]);
        if (sc_is_algebraic(s, i) && !(fabs(sc_linearised_f(s)[i]) / scale <= most)) {
            worst = i;
            most = fabs(sc_linearised_f(s)[i]) / scale;
        }
    }
    return sc_fail(s, SC_NO_SOLUTION, worst);
}
