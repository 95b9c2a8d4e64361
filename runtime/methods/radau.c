/* Radau IIA of orders 5, 9 and 13 (Hairer and Wanner, Solving ODEs II, IV.8). The stage increments
 * Z are found by simplified Newton iteration on W = inverse(T) Z, in which the linear system falls
 * apart into one real and some complex ones of the model's own size. */
#include "runtime/methods/implicit_error.h"
#include "runtime/methods/radau_tableau.h"

/* The error is estimated inside the step, where it is largest. This many tolerances are allowed. */
#define SC_RADAU_INNER_SLACK 4.0

/* The share of the tolerance that the iteration may leave. */
#define SC_RADAU_GOAL 0.003

/* Contraction rates of the iteration at which the order rises, and at which it falls (after Hairer
 * and Wanner, "Stiff differential equations solved by Radau methods", 1999). */
#define SC_RADAU_FAST 0.02
#define SC_RADAU_SLOW 0.5

/* Above this cost of a factorisation, in evaluations of f, it pays to keep one. */
#define SC_RADAU_COSTLY_LU 6

SC_INLINE double *sc_radau_z(sc_solver *s, int stage)
{
    return sc_vector(s, s->stages, stage);
}

SC_INLINE double *sc_radau_w(sc_solver *s, int stage)
{
    return sc_vector(s, s->stages, 7 + stage);
}

SC_INLINE double *sc_radau_change(sc_solver *s, int stage)
{
    return sc_vector(s, s->stages, 14 + stage);
}

/* to = matrix * from, across the stages. The two may be the same. */
SC_INLINE void sc_radau_transform(sc_solver *s, int stages, const double matrix[7][7], double *from,
                                  double *to)
{
    for (int i = 0; i < SC_MODEL(n); i++) {
        double result[7];
        SC_UNROLL
        for (int j = 0; j < stages; j++)
            result[j] = sc_combine(s, matrix[j], stages, from, i);
        SC_UNROLL
        for (int j = 0; j < stages; j++)
            sc_vector(s, to, j)[i] = result[j];
    }
}

/* Starts from the last polynomial, continued into this step. */
SC_INLINE void sc_radau_predict(sc_solver *s, const sc_radau_tableau *tableau)
{
    const int stages = tableau->stages;
    if (!s->can_predict) {
        memset(s->stages, 0, 14 * (size_t)SC_MODEL(n) * sizeof(double));
        return;
    }
    double theta[8], ratio = s->h_taken / s->predict_h;
    SC_UNROLL
    for (int j = 0; j <= stages; j++)
        theta[j] = s->predict_from + (j < stages ? tableau->c[j] * ratio : 0);
    for (int i = 0; i < SC_MODEL(n); i++) {
        double value[8] = {0};
        for (int power = s->degree; power > 0; power--) {
            double coefficient = sc_vector(s, s->polynomial, power)[i];
            SC_UNROLL
            for (int j = 0; j <= stages; j++)
                value[j] = (value[j] + coefficient) * theta[j];
        }
        SC_UNROLL
        for (int j = 0; j < stages; j++)
            sc_radau_z(s, j)[i] = value[j] - value[stages];
    }
    sc_radau_transform(s, stages, tableau->t_inverse, sc_radau_z(s, 0), sc_radau_w(s, 0));
}

/* One Newton iteration. Returns the mean square of the change in Z. */
SC_INLINE double sc_radau_iterate(sc_solver *s, const sc_radau_tableau *tableau)
{
    const int stages = tableau->stages;
    const double inverse_h = 1 / s->h_taken;
    for (int j = 0; j < stages; j++) {
        SC_EACH (i)
            s->trial[i] = s->y_old[i] + sc_radau_z(s, j)[i];
        sc_evaluate(s, sc_stage_time(s, tableau->c[j]), s->trial, sc_radau_change(s, j));
    }
    sc_radau_transform(s, stages, tableau->t_inverse, sc_radau_change(s, 0), sc_radau_change(s, 0));

    double sigma = tableau->eigenvalues[0] * inverse_h;
    SC_EACH (i)
        sc_radau_change(s, 0)[i] -= sigma * sc_mass_row(s, i, sc_radau_w(s, 0));
    sc_solve(s, sc_radau_change(s, 0));
    for (int j = 1; j < stages; j += 2) {
        double a = tableau->eigenvalues[j] * inverse_h, b = tableau->eigenvalues[j + 1] * inverse_h;
        double *re = sc_radau_change(s, j), *im = sc_radau_change(s, j + 1);
        SC_EACH (i) {
            double u = sc_mass_row(s, i, sc_radau_w(s, j));
            double v = sc_mass_row(s, i, sc_radau_w(s, j + 1));
            re[i] -= a * u - b * v;
            im[i] -= b * u + a * v;
        }
        sc_solve_complex(s, (j + 1) / 2, re, im);
    }

    double squares = 0;
    for (int i = 0; i < SC_MODEL(n); i++) {
        double moved = 0;
        SC_UNROLL
        for (int j = 0; j < stages; j++)
            sc_radau_w(s, j)[i] += sc_radau_change(s, j)[i];
        SC_UNROLL
        for (int j = 0; j < stages; j++) {
            double z = sc_combine(s, tableau->t[j], stages, sc_radau_w(s, 0), i);
            double change = (z - sc_radau_z(s, j)[i]) * s->weight[i];
            moved += change * change;
            sc_radau_z(s, j)[i] = z;
        }
        squares += moved;
    }
    return squares / (stages * SC_MODEL(controlled));
}

/* Iterates until the remaining error is small. Returns the number of iterations, 0 if they do not
 * converge, or -1 if a value is not finite. */
SC_INLINE int sc_radau_newton(sc_solver *s, const sc_radau_tableau *tableau, double rounding)
{
    const int most = s->fixed_steps ? 50 : 4 + 2 * tableau->stages;
    const double noise = 20 * DBL_EPSILON / s->rtol, goal = sc_max(SC_RADAU_GOAL * rounding, noise);
    double before = 0;
    for (int count = 1; count <= most; count++) {
        double change = sqrt(sc_radau_iterate(s, tableau));
        if (!sc_is_finite(change))
            return -1;
        /* One small change proves nothing: a steep Jacobian makes every change small. */
        if (change <= (count > 1 ? noise : 0.01 * noise))
            return count;
        if (count > 1) {
            double rate = change / before;
            if (change > 10 * noise)
                s->contraction = rate;
            /* On a fixed grid the error should be the formula's own, so it goes on for longer. */
            if (rate < 1 && rate * change <= goal * (1 - rate) && (!s->fixed_steps || count > 10))
                return count;
            /* Well below the tolerance, an iteration that wanders has met rounding error. One that
             * repeats the same change is creeping towards a solution that may be far off. */
            if (rate > 0.5 && change < (rounding > 1 ? 4 * rounding : 0.1) &&
                (fabs(rate - 1) > 0.05 || !s->can_predict))
                return count;
            if (rate > (count == 2 ? 2 : 0.9) && !s->fixed_steps)
                return 0;
        } else {
            /* An entry that starts from zero is measured by what it reaches. */
            SC_EACH (i)
                s->trial[i] = s->y_old[i] + sc_radau_z(s, tableau->stages - 1)[i];
            sc_set_weights(s, s->y_old, s->trial);
        }
        before = change;
    }
    return 0;
}

/* The collocation polynomial, through divided differences. */
SC_INLINE void sc_radau_polynomial(sc_solver *s, const sc_radau_tableau *tableau)
{
    const int stages = s->degree = tableau->stages;
    for (int i = 0; i < SC_MODEL(n); i++) {
        double d[7];
        SC_UNROLL
        for (int j = 0; j < stages; j++)
            d[j] = sc_radau_z(s, j)[i] * (1 / tableau->c[j]);
        SC_UNROLL
        for (int gap = 1; gap < stages; gap++) {
            SC_UNROLL
            for (int j = stages - 1; j >= gap; j--)
                d[j] = (d[j] - d[j - 1]) * (1 / (tableau->c[j] - tableau->c[j - gap]));
        }
        SC_UNROLL
        for (int node = stages - 2; node >= 0; node--) {
            SC_UNROLL
            for (int j = node; j < stages - 1; j++)
                d[j] -= tableau->c[node] * d[j + 1];
        }
        s->polynomial[i] = s->y_old[i];
        SC_UNROLL
        for (int j = 0; j < stages; j++)
            sc_vector(s, s->polynomial, j + 1)[i] = d[j];
        s->y_new[i] = s->y_old[i] + sc_radau_z(s, stages - 1)[i];
    }
    s->can_predict = 1;
    s->predict_from = 0;
    s->predict_h = s->h_taken;
}

static int sc_radau_most_stages(const sc_solver *s)
{
    return s->order ? (s->order + 1) / 2 : s->rtol < 1e-7 ? 7 : s->rtol < 1e-3 ? 5 : 3;
}

static void sc_radau_set_stages(sc_solver *s, int stages)
{
    if (s->order || s->fixed_steps || stages < 3 || stages > sc_radau_most_stages(s))
        return;
    s->radau_hold = stages < s->radau_stages ? 8 : 2;
    s->radau_stages = stages;
    s->factored_h = s->last_h = 0;
}

static void sc_radau_factor(sc_solver *s, const sc_radau_tableau *tableau)
{
    if (!s->have_jacobian && !s->keep_jacobian) {
        sc_linearise(s, s->t_old, s->y_old);
        s->have_jacobian = 1;
        s->factored_h = 0;
    }
    if (fabs(s->factored_h - s->h_taken) <= 1e-6 * fabs(s->h_taken))
        return;
    const double inverse_h = 1 / s->h_taken;
    s->factored_h = s->h_taken;
    sc_factor(s, tableau->eigenvalues[0] * inverse_h);
    for (int j = 1; j < tableau->stages; j += 2)
        sc_factor_complex(s, (j + 1) / 2, tableau->eigenvalues[j] * inverse_h,
                          tableau->eigenvalues[j + 1] * inverse_h);
}

static void sc_radau_plan_next(sc_solver *s, int stages, int iterations)
{
    /* A longer step would contract more slowly still. */
    if (iterations > 2 && fabs(s->h) * s->contraction > 0.3 * fabs(s->h_taken))
        s->h = s->h_taken * sc_max(0.8, 0.3 / s->contraction);
    s->keep_jacobian = SC_MODEL(lu_cost) > SC_RADAU_COSTLY_LU && s->contraction < 0.05;
    if (s->keep_jacobian && s->h / s->h_taken > 0.95 && s->h / s->h_taken < 1.25)
        s->h = s->h_taken;
    else
        s->keep_jacobian = 0;
    if (s->radau_hold > 0)
        s->radau_hold--;
    else if (s->contraction < SC_RADAU_FAST)
        sc_radau_set_stages(s, stages + 2);
    else if (s->contraction > SC_RADAU_SLOW)
        sc_radau_set_stages(s, stages - 2);
}

SC_INLINE int sc_radau_step(sc_solver *s, const sc_radau_tableau *tableau)
{
    sc_radau_factor(s, tableau);
    sc_radau_predict(s, tableau);
    s->contraction = 0;
    sc_set_weights(s, s->y_old, s->y_old);
    double rounding = sc_rounding_level(s);
    int iterations = sc_radau_newton(s, tableau, sqrt(rounding)), verdict = SC_INACCURATE;
    if (iterations > 0) {
        sc_radau_polynomial(s, tableau);
        double error = sc_inner_error(s, tableau->stages, tableau->probe) / rounding;
        verdict = sc_judge(s, error * (1 / (SC_RADAU_INNER_SLACK * SC_RADAU_INNER_SLACK)),
                           tableau->stages + 1);
    } else if (iterations < 0) {
        s->can_predict = 0;
        verdict = sc_broken(s);
    } else {
        s->h = 0.5 * s->h_taken;
        s->can_predict = s->can_predict && !s->after_rejection && fabs(s->contraction - 1) > 0.05;
        if (s->after_rejection)
            sc_radau_set_stages(s, tableau->stages - 2);
    }
    if (verdict == SC_ACCEPTED)
        sc_radau_plan_next(s, tableau->stages, iterations);
    else
        s->keep_jacobian = 0;
    return verdict;
}

SC_INTERNAL int sc_radau_attempt(sc_solver *s)
{
    if (!s->radau_stages)
        s->radau_stages = sc_radau_most_stages(s);
    if (s->radau_stages == 3)
        return sc_radau_step(s, &sc_radau_5);
    if (s->radau_stages == 5)
        return sc_radau_step(s, &sc_radau_9);
    return sc_radau_step(s, &sc_radau_13);
}
