/* Solving the algebraic equations and projecting on the constraints.
 *
 * Both use the factors of sigma*M - J for an immense sigma, which is an implicit step of no length:
 * it moves y only where M leaves it free, so states, charges and momenta stay as they are. For a
 * constraint of level k, the correction that its row gives to each highest derivative is applied
 * to the derivative k orders lower. That is the jump that an impulse would cause, so a mechanism
 * is projected in the metric of its masses. Level 0 is the algebraic rows themselves. */
#include "runtime/linear/matrix.h"

#define SC_NEWTON_ITERATIONS 200
#define SC_GUESSES 16
#define SC_IMPULSE_STEPS 200

SC_INTERNAL void sc_factor_instant(sc_solver *s, double t, const double *y)
{
    sc_linearise(s, t, y);
    sc_factor(s, SC_INSTANT);
    s->have_f = s->have_next_f = s->have_jacobian = s->keep_jacobian = 0;
}

SC_INTERNAL void sc_implicit_slope(sc_solver *s, double t, const double *y, double *slope)
{
    sc_factor_instant(s, t, y);
    SC_EACH (i) {
        double time_slope = SC_MODEL(uses_time) ? sc_vector(s, s->f, 1)[i] : 0;
        slope[i] = s->algebraic[i] ? time_slope : SC_INSTANT * s->f[i];
    }
    sc_solve(s, slope);
}

#if SC_WITH_CONSTRAINTS
/* The change in y that would remove the given residuals of one level. */
static void sc_remove_residuals(sc_solver *s, int level, const double *residuals, double *change)
{
    SC_EACH (i)
        s->spare[i] = change[i] = 0;
    for (int k = 0; k < SC_MODEL(constraints); k++)
        if (SC_MODEL(constraint_level)[k] == level)
            s->spare[SC_MODEL(constraint_row)[k]] = residuals[k];
    sc_solve(s, s->spare);
    for (int i = 0; i < SC_MODEL(n); i++) {
        int target = sc_lowered(s, i, level);
        if (target >= 0)
            change[target] = s->spare[i];
    }
}

/* A large jump changes the capacitances or masses on its way. This follows it as the limit of a
 * steep ramp, in which the residuals fall evenly, by classical Runge-Kutta steps. */
static void sc_follow_impulse(sc_solver *s, int level)
{
    static const double nodes[4] = {0, 0.5, 0.5, 1}, weights[4] = {1, 2, 2, 1};
    const double share = 1.0 / SC_IMPULSE_STEPS;
    double *rate = s->newton, *point = sc_vector(s, s->newton, 1),
           *sum = sc_vector(s, s->newton, 2);
    SC_MODEL(residuals)(s->t_new, s->y_new, s->q, s->residuals);
    sc_factor_instant(s, s->t_new, s->y_new);
    sc_remove_residuals(s, level, s->residuals, rate);
    sc_set_weights(s, s->y_new, s->y_new);
    if (!(sc_mean_square(s, rate) * s->rtol > 1e-2))
        return;
    for (int step = 0; step < SC_IMPULSE_STEPS; step++) {
        for (int stage = 0; stage < 4; stage++) {
            SC_EACH (i)
                point[i] = s->y_new[i] + nodes[stage] * share * rate[i];
            sc_factor_instant(s, s->t_new, point);
            sc_remove_residuals(s, level, s->residuals, rate);
            SC_EACH (i)
                sum[i] = (stage ? sum[i] : 0) + weights[stage] * rate[i];
        }
        if (sc_first_not_finite(sum, SC_MODEL(n)) >= 0)
            return;
        SC_EACH (i)
            s->y_new[i] += share / 6 * sum[i];
    }
}
#endif

/* Newton's correction at y, with the present factors. Returns its mean square. */
static double sc_correction(sc_solver *s, int level, double t, const double *y, double *change)
{
#if SC_WITH_CONSTRAINTS
    if (level > 0) {
        SC_MODEL(residuals)(t, y, s->q, s->residuals);
        sc_remove_residuals(s, level, s->residuals, change);
    }
#endif
    if (level == 0) {
        double largest = 0;
        sc_evaluate(s, t, y, change);
        SC_EACH (i)
            change[i] = s->algebraic[i] ? change[i] : 0;
        sc_solve(s, change);
        SC_EACH (i)
            largest = sc_max(largest, fabs(change[i]));
        /* What is left of order 1/sigma belongs to a state, which must keep its every bit. */
        SC_EACH (i)
            change[i] = fabs(change[i]) < 1e-30 * largest ? 0 : change[i];
    }
    return sc_mean_square(s, change);
}

/* Every entry counts here, but none more finely than the rounding of the largest allows. */
static void sc_set_newton_weights(sc_solver *s, const double *y)
{
    double largest = 0;
    SC_EACH (i)
        largest = sc_max(largest, fabs(y[i]));
    SC_EACH (i)
        s->weight[i] =
            1 / (sc_tolerance(s, y[i]) + (i < SC_MODEL(controlled) ? 1e-15 : 1e-12) * largest);
}

static double sc_error_along(sc_solver *s, int level, double length)
{
    double *change = s->newton, *point = sc_vector(s, s->newton, 1);
    SC_EACH (i)
        point[i] = s->y_new[i] + length * change[i];
#if SC_WITH_SWITCHES
    if (s->modes_follow)
        sc_update_modes_at(s, point);
#endif

    return sc_correction(s, level, s->t_new, point, sc_vector(s, s->newton, 2));
}

/* How far to follow the correction, or 0. The measure is the next correction, which does not
 * depend on how the equations are scaled (Deuflhard's natural monotonicity test). */
static double sc_damping(sc_solver *s, int level, double error)
{
    double length = 1, next = sc_error_along(s, level, 1);
    if (next < error) {
        /* Coming down an exponential, whole corrections are far too short. */
        for (int i = 0; i < 10 && next > 0.1 * error / (length * length * length * length * length);
             i++) {
            double further = sc_error_along(s, level, 2 * length);
            if (!(further < next))
                break;
            next = further;
            length *= 2;
        }
        return length;
    }
    for (int i = 0; i < 200; i++) {
        length *= 0.5;
        if (sc_error_along(s, level, length) < error * (1 - 0.1 * length) && length > 1e-12)
            return length;
        /* From a flat stretch the correction is immense, and any gain is welcome. */
        if (length <= 1e-12 && sc_error_along(s, level, length) < error)
            return length;
    }
    return 0;
}

/* Damped Newton iteration on y_new, for one level. Returns whether it converged. */
SC_INTERNAL int sc_newton(sc_solver *s, int level)
{
    double *change = s->newton;
    for (int iteration = 0; iteration < SC_NEWTON_ITERATIONS; iteration++) {
#if SC_WITH_SWITCHES
        if (s->modes_follow)
            sc_update_modes(s);
#endif
        sc_factor_instant(s, s->t_new, s->y_new);
        sc_set_newton_weights(s, s->y_new);
        double error = sc_correction(s, level, s->t_new, s->y_new, change);
        if (!sc_is_finite(error))
            return 0;
        double length = error < 1e-4 ? 1 : sc_damping(s, level, error);
        if (length == 0)
            return error < 1;
        SC_EACH (i)
            s->y_new[i] += length * change[i];
        if (error < 1e-4)
            return 1;
    }
    return 0;
}

SC_INTERNAL int sc_make_consistent(sc_solver *s)
{
    for (int level = SC_MODEL(levels); level >= 0; level--) {
#if SC_WITH_CONSTRAINTS
        if (level > 0)
            sc_follow_impulse(s, level);
#endif
        if (!sc_newton(s, level))
            return 0;
    }
    return 1;
}

/* The algebraic row that is furthest from being met at y_new, beside the size of its terms. */
SC_INTERNAL int sc_worst_algebraic_row(sc_solver *s)
{
    int worst = -1;
    double most = -1;
    sc_linearise(s, s->t_new, s->y_new);
    for (int i = 0; i < SC_MODEL(n) && sc_is_finite(most); i++) {
        double scale = DBL_MIN;
        for (int e = SC_MODEL(jacobian_start)[i]; e < SC_MODEL(jacobian_start)[i + 1]; e++)
            scale += fabs(sc_jacobian_entries(s, s->f)[e]) *
                     sc_tolerance(s, s->y_new[SC_MODEL(jacobian_column)[e]]);
        if (s->algebraic[i] && !(fabs(s->f[i]) / scale <= most)) {
            worst = i;
            most = fabs(s->f[i]) / scale;
        }
    }
    return worst;
}

/* Puts y_new back to s->guess, with the algebraic unknowns moved to another starting point.
 * Returns 0, and moves nothing, when all have been tried. */
SC_INTERNAL int sc_try_other_guess(sc_solver *s, int attempt)
{
    static const double shifts[SC_GUESSES] = {1e-3, 0,    0.5, 1,    -1e-3, -1,   10,  -10,
                                              1e-6, 0.01, 100, -100, 1e4,   -1e4, 1e8, -1e8};
    sc_copy(s, s->y_new, s->guess);
    if (attempt >= SC_GUESSES)
        return 0;
    SC_EACH (i) {
        double kept = attempt == 0 ? 1.001 : 0;
        s->y_new[i] = kept * s->guess[i] + shifts[attempt] * (1 + 0.0731 * (i % 7));
    }
    for (int e = 0; e < SC_MODEL(mass_size); e++)
        if (s->mass[e] != 0)
            s->y_new[SC_MODEL(mass_column)[e]] = s->guess[SC_MODEL(mass_column)[e]];
    return 1;
}

/* Removes the drift of one step, which is small enough for undamped iteration on one matrix. */
SC_INTERNAL void sc_project(sc_solver *s, double t, double *y)
{
    double *change = s->newton;
    sc_factor_instant(s, t, y);
    sc_set_newton_weights(s, y);
    for (int level = SC_MODEL(levels); level >= 0; level--) {
        for (int iteration = 0; iteration < 5; iteration++) {
            double error = sc_correction(s, level, t, y, change);
            if (!(error < 1e8))
                break;
            SC_EACH (i)
                y[i] += change[i];
            /* The next correction would be this one times its relative size. */
            if ((level == 0 && SC_MODEL(levels) > 0) || error * s->rtol * s->rtol < 1e-13)
                break;
        }
    }
}
