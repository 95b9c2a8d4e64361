/* Initial values of a model with constraints. What the user gave stays; the other states are moved
 * as little as the constraints allow, by Gauss-Newton iteration. */
#include "runtime/dae/newton.h"

/* Given values that miss a constraint by up to this many tolerances are taken as rounded. */
#define SC_ROUNDED_VALUE 10

/* Conjugate gradients stop when the squared gradient has fallen by this factor. In exact arithmetic
 * they would need one iteration for each constraint; rounding makes that several. */
#define SC_LEAST_SQUARES_GOAL 1e-26
#define SC_ITERATIONS_PER_CONSTRAINT 4
#define SC_SPARE_ITERATIONS 10

/* The Gauss-Newton iteration ends when no halving of its step lowers the squared residual by more
 * than this share, which is then as low as the free states can bring it. */
#define SC_GAUSS_NEWTON_ITERATIONS 100
#define SC_GAUSS_NEWTON_HALVINGS 40
#define SC_LEAST_GAIN 1e-9

/* The gradient of a constraint is its row of J, with each column lowered by its level. This adds
 * G x to `rows`, or with `transposed` G' rows to `x`, over the states that are free to move. */
static void sc_apply_gradients(sc_solver *s, int level, int transposed, double *rows, double *x)
{
    const double *entries = sc_jacobian_entries(s);
    const double *scale = &s->dae.residuals[2 * SC_MODEL(constraints)];
    for (int k = 0; k < SC_MODEL(constraints); k++) {
        int row = SC_MODEL(constraint_row)[k];
        for (int e = SC_MODEL(jacobian_start)[row]; e < SC_MODEL(jacobian_start)[row + 1]; e++) {
            int column = sc_lowered(s, SC_MODEL(jacobian_column)[e], level);
            if (column < 0 || SC_MODEL(given)[column])
                continue;
            if (transposed)
                x[column] += scale[k] * entries[e] * rows[k];
            else
                rows[k] += scale[k] * entries[e] * x[column];
        }
    }
}

/* Scales each constraint of the level by its gradient, and the others by zero. */
static void sc_scale_constraints(sc_solver *s, int level)
{
    sc_linearise(s, s->t_new, s->y_new);
    for (int k = 0; k < SC_MODEL(constraints); k++) {
        int row = SC_MODEL(constraint_row)[k];
        double size = 0;
        for (int e = SC_MODEL(jacobian_start)[row]; e < SC_MODEL(jacobian_start)[row + 1]; e++)
            if (SC_MODEL(highest)[SC_MODEL(jacobian_column)[e]])
                size += fabs(sc_jacobian_entries(s)[e]);
        s->dae.residuals[2 * SC_MODEL(constraints) + k] = SC_MODEL(constraint_level)[k] != level ? 0
                                                          : size > 0 ? 1 / size
                                                                     : 1;
    }
}

static double sc_sum_of_squares(const double *x, int count)
{
    double sum = 0;
    for (int i = 0; i < count; i++)
        sum += x[i] * x[i];
    return sum;
}

static double sc_scaled_residuals(sc_solver *s, const double *y)
{
    const double *scale = &s->dae.residuals[2 * SC_MODEL(constraints)];
    SC_MODEL(residuals)(s->t_new, y, s->q, s->dae.residuals);
    for (int k = 0; k < SC_MODEL(constraints); k++)
        s->dae.residuals[k] = scale[k] != 0 ? scale[k] * s->dae.residuals[k] : 0;
    return sc_sum_of_squares(s->dae.residuals, SC_MODEL(constraints));
}

/* The shortest x that minimises |G x - residuals|, by conjugate gradients on the normal equations,
 * which need no storage and do not mind a deficient rank. */
static void sc_least_squares(sc_solver *s, int level, double *x)
{
    const int count = SC_MODEL(constraints);
    double *gradient = sc_dae_work(s, SC_DAE_POINT),
           *direction = sc_dae_work(s, SC_DAE_NEXT_CHANGE);
    double *image = &s->dae.residuals[count], first = 0, before = 1;
    SC_EACH (i)
        x[i] = direction[i] = 0;
    for (int iteration = 0; iteration < SC_ITERATIONS_PER_CONSTRAINT * count + SC_SPARE_ITERATIONS;
         iteration++) {
        memset(gradient, 0, (size_t)SC_MODEL(n) * sizeof *gradient);
        sc_apply_gradients(s, level, 1, s->dae.residuals, gradient);
        double size = sc_sum_of_squares(gradient, SC_MODEL(n));
        first = iteration ? first : size;
        if (!(size > SC_LEAST_SQUARES_GOAL * first))
            return;
        SC_EACH (i)
            direction[i] = gradient[i] + size / before * direction[i];
        memset(image, 0, (size_t)count * sizeof *image);
        sc_apply_gradients(s, level, 0, image, direction);
        double length = size / sc_sum_of_squares(image, count);
        SC_EACH (i)
            x[i] += length * direction[i];
        for (int k = 0; k < count; k++)
            s->dae.residuals[k] -= length * image[k];
        before = size;
    }
}

static void sc_move_free_states(sc_solver *s, int level)
{
    double *change = sc_dae_work(s, SC_DAE_CHANGE), *point = sc_dae_work(s, SC_DAE_KEPT_POINT);
    for (int iteration = 0, gained = 1; iteration < SC_GAUSS_NEWTON_ITERATIONS && gained;
         iteration++) {
        sc_scale_constraints(s, level);
        double error = sc_scaled_residuals(s, s->y_new);
        sc_least_squares(s, level, change);
        gained = 0;
        for (int halvings = 0; halvings < SC_GAUSS_NEWTON_HALVINGS && !gained && error > 0;
             halvings++) {
            SC_EACH (i)
                point[i] = s->y_new[i] - ldexp(change[i], -halvings);
            gained = sc_scaled_residuals(s, point) < (1 - SC_LEAST_GAIN) * error;
        }
        if (gained)
            sc_copy(s, s->y_new, point);
    }
}

static int sc_worst_constraint(sc_solver *s, int level)
{
    int worst = -1;
    sc_scale_constraints(s, level);
    sc_scaled_residuals(s, s->y_new);
    for (int k = 0; k < SC_MODEL(constraints); k++)
        if (SC_MODEL(constraint_level)[k] == level &&
            (worst < 0 || fabs(s->dae.residuals[k]) > fabs(s->dae.residuals[worst])))
            worst = k;
    return worst;
}

int sc_meet_initial_constraints(sc_solver *s)
{
    double *before = sc_dae_work(s, SC_DAE_KEPT_POINT);
    for (int level = SC_MODEL(levels); level > 0; level--) {
        sc_move_free_states(s, level);
        int worst = sc_worst_constraint(s, level);
        sc_copy(s, before, s->y_new);
        int met = sc_newton(s, level);
        SC_EACH (i)
            if (SC_MODEL(given)[i] &&
                !(fabs(s->y_new[i] - before[i]) <= SC_ROUNDED_VALUE * sc_tolerance(s, before[i])))
                met = 0;
        if (!met) {
            sc_copy(s, s->y_new, before);
            return sc_fail(s, SC_CONSTRAINT_VIOLATED, worst);
        }
    }
    return SC_OK;
}
