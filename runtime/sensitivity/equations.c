/* The enlarged system of the model and its sensitivities: its f, its M, and its linear solves.
 *
 * Its Jacobian is never formed. That is block triangular with J in every diagonal block, so the
 * model's own factors serve all. Since second derivatives commute, the blocks below act on a vector
 * v as (D J) S + D df/dp, where D is the derivative along v. The model gives those as the gradients
 * of the bend D f. */
#include "runtime/core/tolerance.h"
#include "runtime/linear/linear.h"
#include "runtime/sensitivity/formula_group.h"

/* Leaves the model's own f, df/dt and J in sensitivity.linearised. */
void sc_evaluate_enlarged(sc_solver *s, double t, const double *y, double *f)
{
    const int own = SC_MODEL(lu_n);
    const sc_sparse jacobian = {own, SC_MODEL(jacobian_start), SC_MODEL(jacobian_column),
                                s->sensitivity.linearised + 2L * own};
    SC_MODEL(linearise)(t, y, s->q, s->sensitivity.linearised);
    SC_MODEL(rhs_gradients)(t, y, s->q, s->sensitivity.gradients);
    memcpy(f, s->sensitivity.linearised, (size_t)own * sizeof *f);
    sc_differentiate(s, SC_OF_RHS, 0, own, NULL, f + own);
    sc_add_product(s, &jacobian, y + own, f + own);
}

/* A second derivative that is not finite, as that of y^1.5 at 0, holds over no distance that a step
 * could use, and is left out. Any direction shows it, so one that has none ends the search. */
static void sc_mend_bend(sc_solver *s)
{
    const int row = SC_MODEL(group_start)[SC_OF_BEND];
    s->sensitivity.bend_is_finite = 1;
    for (int part = 0; part < 2; part++) {
        const int *start = (part ? SC_MODEL(by_parameter_start) : SC_MODEL(by_state_start)) + row;
        for (int e = start[0]; e < start[SC_MODEL(lu_n)]; e++) {
            if (!sc_is_finite(s->sensitivity.gradients[e]))
                s->sensitivity.gradients[e] = s->sensitivity.bend_is_finite = 0;
        }
    }
}

/* Adds to `result` the change in J S + df/dp at the point of the Jacobian, as
 * the own entries move at the rates `along`, or stay if that is null, and t moves at `time_rate`.
 */
static void sc_bend_sensitivities(sc_solver *s, const double *along, double time_rate,
                                  double *result)
{
    const int own = SC_MODEL(lu_n);
    double *point = s->sensitivity.bend_point;
    for (int i = 0; i < own; i++)
        point[own + i] = along ? along[i] : 0;
    point[2L * own] = time_rate;
    SC_MODEL(bend_gradients)(s->sensitivity.t, point, s->q, s->sensitivity.gradients);
    if (!s->sensitivity.bend_is_finite)
        sc_mend_bend(s);
    sc_add_rates(s, SC_OF_BEND, 0, own, s->sensitivity.matrix, result);
}

void sc_linearise_enlarged(sc_solver *s, double t, const double *y)
{
    const size_t own = (size_t)SC_MODEL(lu_n);
    sc_evaluate_enlarged(s, t, y, sc_linearised_f(s));
    memcpy(sc_jacobian_entries(s), s->sensitivity.linearised + 2 * own,
           (size_t)SC_MODEL(jacobian_size) * sizeof *y);
    s->sensitivity.t = t;
    s->sensitivity.bend_is_finite = 0;
    memcpy(s->sensitivity.bend_point, y, own * sizeof *y);
    memcpy(s->sensitivity.matrix, y + own, ((size_t)SC_MODEL(n) - own) * sizeof *y);
    if (SC_MODEL(uses_time)) {
        memcpy(sc_time_slopes(s), s->sensitivity.linearised + own, own * sizeof *y);
        memset(sc_time_slopes(s) + own, 0, ((size_t)SC_MODEL(n) - own) * sizeof *y);
        sc_bend_sensitivities(s, NULL, 1, sc_time_slopes(s) + own);
    }
}

/* Adds the rounding error of the entries of J and df/dp at y_old to a change in the enlarged f. */
void sc_add_gradient_cancellation(sc_solver *s, double *change)
{
    if (!SC_WITH(SENSITIVITY) || SC_MODEL(sensitivities) == 0)
        return;
    const int own = SC_MODEL(lu_n), count = SC_MODEL(n) - own;
    double *matrix = s->sensitivity.work, *sizes = matrix + count;
    for (int i = 0; i < count; i++)
        matrix[i] = fabs(s->y_old[own + i]);
    SC_MODEL(gradient_cancellation)(s->t_old, s->y_old, s->q, s->sensitivity.gradients);
    sc_differentiate(s, SC_OF_CANCELLATION, 0, own, matrix, sizes);
    for (int i = 0; i < count; i++)
        if (sc_is_finite(sizes[i]))
            change[own + i] += copysign(SC_ROUNDING_PROBE * sizes[i], change[own + i]);
}

void sc_set_slack_weights(sc_solver *s, const double *a, const double *b)
{
    for (int row = 0, i = SC_MODEL(lu_n); row < SC_MODEL(lu_n); row++) {
        const double own = sc_entry_tolerance(s, row, sc_max(fabs(a[row]), fabs(b[row])));
        s->weight[row] = 1 / own;
        for (int k = 0; k < SC_MODEL(sensitivities); k++, i++)
            s->weight[i] = 1 / (sc_entry_tolerance(s, i, sc_max(fabs(a[i]), fabs(b[i]))) +
                                s->sensitivity.slack * own);
    }
}

/* The rate of entry e of M, along the sensitivity that entry i of y belongs to. */
SC_INLINE double sc_mass_rate(const sc_solver *s, int e, int i)
{
    return s->sensitivity.mass_rates[sc_entry_beside(s, i, e) - SC_MODEL(lu_n)];
}

/* Called when the model's own M has been read. */
void sc_enlarge_mass(sc_solver *s)
{
    if (!SC_WITH(SENSITIVITY) || SC_MODEL(sensitivities) == 0)
        return;
    SC_MODEL(mass_gradients)(s->t_new, s->y_new, s->q, s->sensitivity.gradients);
    sc_differentiate(s, SC_OF_MASS, 0, SC_MODEL(moving_masses), s->y_new + SC_MODEL(lu_n),
                     s->sensitivity.mass_rates);
    s->dae.is_implicit |= SC_MODEL(moving_masses) > 0;
    for (int i = SC_MODEL(lu_n); i < SC_MODEL(n); i++) {
        const int row = sc_own_entry(s, i);
        int moves = 0;
        for (int e = SC_MODEL(mass_start)[row];
             e < SC_MODEL(mass_start)[row + 1] && SC_MODEL(moving_masses) > 0; e++)
            moves |= sc_mass_rate(s, e, i) != 0;
        if (SC_WITH(ALGEBRAIC))
            s->dae.is_algebraic[i] = s->dae.is_algebraic[row] && !moves;
        if (!s->dae.is_implicit)
            s->dae.mass[i] = s->dae.mass[row];
    }
}

/* Row i of dM/dp, times the own entries of x. */
SC_INLINE double sc_mass_rate_row(const sc_solver *s, int i, const double *x)
{
    const int row = sc_own_entry(s, i);
    double sum = 0;
    for (int e = SC_MODEL(mass_start)[row]; e < SC_MODEL(mass_start)[row + 1]; e++)
        sum += sc_mass_rate(s, e, i) * x[SC_MODEL(mass_column)[e]];
    return sum;
}

/* For a row i that belongs to a sensitivity. */
double sc_enlarged_mass_row(const sc_solver *s, int i, const double *x)
{
    if (sc_is_ode(s))
        return s->dae.mass[i] * x[i];
    const int row = sc_own_entry(s, i);
    double sum = SC_MODEL(moving_masses) > 0 ? sc_mass_rate_row(s, i, x) : 0;
    for (int e = SC_MODEL(mass_start)[row]; e < SC_MODEL(mass_start)[row + 1]; e++)
        sum += s->dae.mass[e] * x[sc_entry_beside(s, i, SC_MODEL(mass_column)[e])];
    return sum;
}

/* Moves the own entries' solution, at the head of b, to the right-hand side of the rest. */
static void sc_couple_sensitivities(sc_solver *s, int matrix, double *b, double *b_im)
{
    const int own = SC_MODEL(lu_n);
    sc_bend_sensitivities(s, b, 0, b + own);
    if (b_im)
        sc_bend_sensitivities(s, b_im, 0, b_im + own);
    const double *sigma = &s->sensitivity.sigmas[2L * matrix];
    for (int i = own; i < SC_MODEL(n) && SC_MODEL(moving_masses) > 0; i++) {
        const double re = sc_mass_rate_row(s, i, b), im = b_im ? sc_mass_rate_row(s, i, b_im) : 0;
        b[i] -= sigma[0] * re - sigma[1] * im;
        if (b_im)
            b_im[i] -= sigma[0] * im + sigma[1] * re;
    }
}

/* If the columns are few, or the factors have their own pivots, each is solved for apart. */
static void sc_solve_column(sc_solver *s, int matrix, double *b, double *b_im)
{
    double *re = s->sensitivity.panel, *im = re + SC_MODEL(lu_n);
    for (int i = 0; i < SC_MODEL(lu_n); i++) {
        re[i] = *sc_rates_of(s, b, i);
        im[i] = b_im ? *sc_rates_of(s, b_im, i) : 0;
    }
    if (SC_WITH(COMPLEX_LU) && b_im)
        sc_solve_complex_block(s, matrix, re, im);
    if (!b_im)
        sc_solve_block(s, sc_is_pivoted(s, 0), re);
    for (int i = 0; i < SC_MODEL(lu_n); i++) {
        *sc_rates_of(s, b, i) = re[i];
        if (b_im)
            *sc_rates_of(s, b_im, i) = im[i];
    }
}

/* Solves with the model's own matrix for each column of b, which is laid out as S is. */
void sc_solve_columns(sc_solver *s, int matrix, double *b, double *b_im)
{
    if (sc_fills_a_strip(s) && !sc_is_pivoted(s, matrix) && !sc_lu_is(s, SC_LU_BAND) &&
        !sc_lu_is(s, SC_LU_KLU)) {
        sc_solve_panels(s, sc_factors(s, matrix), b, b_im);
        return;
    }
    for (int k = 0; k < SC_MODEL(sensitivities); k++)
        sc_solve_column(s, matrix, b + k, b_im ? b_im + k : NULL);
}

/* Completes a solve whose own entries are done. `b_im` is null for the real matrix. */
void sc_solve_sensitivities(sc_solver *s, int matrix, double *b, double *b_im)
{
    sc_couple_sensitivities(s, matrix, b, b_im);
    sc_solve_columns(s, matrix, b + SC_MODEL(lu_n), b_im ? b_im + SC_MODEL(lu_n) : NULL);
}
