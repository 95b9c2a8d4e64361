/* Radau IIA of orders 5, 9 and 13 (Hairer and Wanner, Solving ODEs II, IV.8). The stage increments
 * Z are found by simplified Newton iteration on W = inverse(T) Z, in which the linear system falls
 * apart into one real and some complex ones of the model's own size. */
#include "runtime/core/complex.h"
#include "runtime/history/history.h"
#include "runtime/methods/implicit_error.h"
#include "runtime/methods/radau_tableau.h"
#include "runtime/methods/stability.h"

/* The error is estimated inside the step, where it is largest. This many tolerances are allowed. */
#define SC_RADAU_INNER_SLACK 4.0

/* The share of the tolerance that the iteration may leave. It is small, since the error at the end
 * of a step is far below the estimate from inside it. */
#define SC_RADAU_GOAL 0.003

/* On a fixed grid there is no shorter step to fall back on, and the error should be the formula's
 * own. So the iteration goes on for at least the first number, and at most the second. */
#define SC_RADAU_FEWEST_ON_GRID 10
#define SC_RADAU_MOST_ON_GRID 50

/* A contraction rate is believed only if the correction is this many times the rounding noise. */
#define SC_RADAU_CLEAR_OF_NOISE 10

/* An iteration that contracts more slowly than the rate has met rounding error if its corrections
 * are below the share of the tolerance, or within the multiple of the estimated rounding level. */
#define SC_RADAU_WANDERING_RATE 0.5
#define SC_RADAU_WANDERING_SHARE 0.1
#define SC_RADAU_WANDERING_MULTIPLE 4

/* The iteration is given up above these contraction rates. The first rate is measured with weights
 * that have just changed, so it gets more room. */
#define SC_RADAU_DIVERGING 0.9
#define SC_RADAU_DIVERGING_AT_FIRST 2

/* The contraction rate grows with the step. The next step aims at this one, but shrinks by no more
 * than the factor for that reason. */
#define SC_RADAU_AIMED_RATE 0.3
#define SC_RADAU_LEAST_FACTOR 0.8

/* Contraction rates at which the order rises, and at which it falls (after Hairer and Wanner,
 * "Stiff differential equations solved by Radau methods", 1999). It then stays for some steps, and
 * longer after a fall, so that it does not oscillate. */
#define SC_RADAU_FAST 0.02
#define SC_RADAU_SLOW 0.5
#define SC_RADAU_HOLD_AFTER_RISE 2
#define SC_RADAU_HOLD_AFTER_FALL 8

/* Orders 9 and 13 are allowed below these tolerances. Above, their longer steps do not pay. */
#define SC_RADAU_9_TOLERANCE 1e-3
#define SC_RADAU_13_TOLERANCE 1e-7

/* The Jacobian, its factors and the step size are all kept if a factorisation costs more than this
 * many evaluations of f, the iteration contracts faster than the rate, and the controller asks for
 * a change of step between the two factors. */
#define SC_RADAU_COSTLY_LU 6
#define SC_RADAU_KEEPING_RATE 0.05
#define SC_RADAU_KEEPING_FROM 0.95
#define SC_RADAU_KEEPING_TO 1.25

/* A step that was kept differs from the last by rounding, and by less than this share. */
#define SC_RADAU_SAME_STEP 1e-6

/* The stages' vectors are three sets of seven: Z, W, and the correction to W. */
SC_INLINE double *sc_radau_z(sc_solver *s, int stage)
{
    return sc_stage(s, stage);
}

SC_INLINE double *sc_radau_w(sc_solver *s, int stage)
{
    return sc_stage(s, 7 + stage);
}

SC_INLINE double *sc_radau_change(sc_solver *s, int stage)
{
    return sc_stage(s, 14 + stage);
}

/* to = matrix * from, across the stages. The two may be the same. */
SC_INLINE void sc_radau_transform(sc_solver *s, int stages, const double matrix[7][7], double *from,
                                  double *to)
{
    SC_INDEPENDENT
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
    if (!s->radau.can_predict) {
        memset(s->methods.stages, 0, 14 * (size_t)SC_MODEL(n) * sizeof(double));
        return;
    }
    double theta[8], ratio = s->h_taken / s->radau.predict_h;
    SC_UNROLL
    for (int j = 0; j <= stages; j++)
        theta[j] = s->radau.predict_from + (j < stages ? tableau->c[j] * ratio : 0);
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

/* One Newton iteration. Returns the square norm of the change in Z, averaged over the stages. */
SC_INLINE double sc_radau_iterate(sc_solver *s, const sc_radau_tableau *tableau)
{
    const int stages = tableau->stages;
    const double inverse_h = 1 / s->h_taken;
    for (int j = 0; j < stages; j++) {
        SC_EACH (i)
            s->methods.point[i] = s->y_old[i] + sc_radau_z(s, j)[i];
        sc_name_stage(s, j + 1);
        sc_evaluate(s, sc_stage_time(s, tableau->c[j]), s->methods.point, sc_radau_change(s, j));
    }
    sc_name_stage(s, 0);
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

    int64_t most = 0;
    SC_INDEPENDENT
    for (int i = 0; i < SC_MODEL(n); i++) {
        double moved = 0;
        SC_UNROLL
        for (int j = 0; j < stages; j++)
            sc_radau_w(s, j)[i] += sc_radau_change(s, j)[i];
        SC_UNROLL
        for (int j = 0; j < stages; j++) {
            double z = sc_combine(s, tableau->t[j], stages, sc_radau_w(s, 0), i);
            double change = sc_beyond_floor(s, i, z - sc_radau_z(s, j)[i]) * s->weight[i];
            moved += change * change;
            sc_radau_z(s, j)[i] = z;
        }
        most = sc_size_bits(moved) > most ? sc_size_bits(moved) : most;
    }
    return SC_NORM_SCALE / stages * sc_from_bits(most);
}

/* The collocation polynomial, through divided differences. */
SC_INLINE void sc_radau_polynomial(sc_solver *s, const sc_radau_tableau *tableau)
{
    const int stages = s->degree = tableau->stages;
    SC_INDEPENDENT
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
    s->radau.can_predict = 1;
    s->radau.predict_from = 0;
    s->radau.predict_h = s->h_taken;
}

/* Iterates until the remaining error is small. Returns the number of iterations, 0 if they do not
 * converge, or -1 if a value is not finite. */
SC_INLINE int sc_radau_newton(sc_solver *s, const sc_radau_tableau *tableau, double rounding)
{
    const int most = s->fixed_steps ? SC_RADAU_MOST_ON_GRID : 4 + 2 * tableau->stages;
    const double noise = SC_NEWTON_NOISE / s->rtol, goal = sc_max(SC_RADAU_GOAL * rounding, noise);
    double before = 0;
    for (int count = 1; count <= most; count++) {
        if (SC_WITH(DELAYS) && sc_step_overlaps(s)) {
            sc_radau_polynomial(s, tableau);
            sc_record_polynomial(s);
            s->radau.can_predict = 0;
        }
        double change = sqrt(sc_radau_iterate(s, tableau));
        if (!sc_is_finite(change))
            return -1;
        if (change <= (count > 1 ? noise : SC_FIRST_NOISE_SHARE * noise))
            return count;
        if (count > 1) {
            double rate = change / before;
            if (change > SC_RADAU_CLEAR_OF_NOISE * noise)
                s->radau.contraction = rate;
            if (rate < 1 && rate * change <= goal * (1 - rate) &&
                (!s->fixed_steps || count > SC_RADAU_FEWEST_ON_GRID))
                return count;
            const double wandering =
                rounding > 1 ? SC_RADAU_WANDERING_MULTIPLE * rounding : SC_RADAU_WANDERING_SHARE;
            if (rate > SC_RADAU_WANDERING_RATE && change < wandering &&
                (fabs(rate - 1) > SC_CREEPING || !s->radau.can_predict))
                return count;
            if (rate > (count == 2 ? SC_RADAU_DIVERGING_AT_FIRST : SC_RADAU_DIVERGING) &&
                !s->fixed_steps)
                return 0;
        } else {
            /* An entry that starts from zero is measured by what it reaches. */
            SC_EACH (i)
                s->methods.point[i] = s->y_old[i] + sc_radau_z(s, tableau->stages - 1)[i];
            sc_set_weights(s, s->y_old, s->methods.point);
        }
        before = change;
    }
    return 0;
}

static int sc_radau_most_stages(const sc_solver *s)
{
    return s->order                          ? (s->order + 1) / 2
           : s->rtol < SC_RADAU_13_TOLERANCE ? 7
           : s->rtol < SC_RADAU_9_TOLERANCE  ? 5
                                             : 3;
}

static void sc_radau_set_stages(sc_solver *s, int stages)
{
    if (s->order || s->fixed_steps || stages < 3 || stages > sc_radau_most_stages(s))
        return;
    s->radau.hold = stages < s->radau.stages ? SC_RADAU_HOLD_AFTER_FALL : SC_RADAU_HOLD_AFTER_RISE;
    s->radau.stages = stages;
    s->radau.factored_h = 0;
    sc_forget_error_trend(s);
}

static void sc_radau_factor(sc_solver *s, const sc_radau_tableau *tableau)
{
    if (!s->methods.have_jacobian && !s->methods.keep_jacobian) {
        sc_linearise(s, s->t_old, s->y_old);
        s->methods.have_jacobian = 1;
        s->radau.factored_h = 0;
    }
    if (fabs(s->radau.factored_h - s->h_taken) <= SC_RADAU_SAME_STEP * fabs(s->h_taken))
        return;
    const double inverse_h = 1 / s->h_taken;
    s->radau.factored_h = s->h_taken;
    sc_factor(s, tableau->eigenvalues[0] * inverse_h);
    for (int j = 1; j < tableau->stages; j += 2)
        sc_factor_complex(s, (j + 1) / 2, tableau->eigenvalues[j] * inverse_h,
                          tableau->eigenvalues[j + 1] * inverse_h);
}

static void sc_radau_plan_next(sc_solver *s, int stages, int iterations)
{
    if (iterations > 2 &&
        fabs(s->h) * s->radau.contraction > SC_RADAU_AIMED_RATE * fabs(s->h_taken))
        s->h =
            s->h_taken * sc_max(SC_RADAU_LEAST_FACTOR, SC_RADAU_AIMED_RATE / s->radau.contraction);
    s->methods.keep_jacobian =
        SC_MODEL(lu_cost) > SC_RADAU_COSTLY_LU && s->radau.contraction < SC_RADAU_KEEPING_RATE;
    if (s->methods.keep_jacobian && s->h / s->h_taken > SC_RADAU_KEEPING_FROM &&
        s->h / s->h_taken < SC_RADAU_KEEPING_TO)
        s->h = s->h_taken;
    else
        s->methods.keep_jacobian = 0;
    if (s->radau.hold > 0)
        s->radau.hold--;
    else if (s->radau.contraction < SC_RADAU_FAST)
        sc_radau_set_stages(s, stages + 2);
    else if (s->radau.contraction > SC_RADAU_SLOW)
        sc_radau_set_stages(s, stages - 2);
}

SC_INLINE int sc_radau_step(sc_solver *s, const sc_radau_tableau *tableau)
{
    sc_radau_factor(s, tableau);
    sc_radau_predict(s, tableau);
    s->radau.contraction = 0;
    sc_set_weights(s, s->y_old, s->y_old);
    double rounding = sc_rounding_level(s);
    int iterations = sc_radau_newton(s, tableau, sqrt(rounding)), verdict = SC_INACCURATE;
    if (iterations > 0) {
        sc_radau_polynomial(s, tableau);
        /* The weights are from the first iterate, which after a wild attempt may be immense. */
        if (s->retries)
            sc_set_weights(s, s->y_old, s->y_new);
        double error = sc_inner_error(s, tableau->stages, tableau->probe) / rounding;
        verdict = sc_judge(s, error * (1 / (SC_RADAU_INNER_SLACK * SC_RADAU_INNER_SLACK)),
                           tableau->stages + 1);
    } else if (iterations < 0) {
        s->radau.can_predict = 0;
        verdict = sc_broken(s);
    } else {
        /* The floors look here for the entry that is to blame. */
        SC_EACH (i)
            s->error[i] = sc_radau_change(s, 0)[i] * (1 / SC_RADAU_GOAL);
        s->h = 0.5 * s->h_taken;
        s->radau.can_predict =
            s->radau.can_predict && !s->retries && fabs(s->radau.contraction - 1) > SC_CREEPING;
        if (s->retries)
            sc_radau_set_stages(s, tableau->stages - 2);
    }
    s->radau.was_accepted = verdict == SC_ACCEPTED;
    if (verdict == SC_ACCEPTED)
        sc_radau_plan_next(s, tableau->stages, iterations);
    else
        s->methods.keep_jacobian = 0;
    return verdict;
}

int sc_radau_attempt(sc_solver *s)
{
    /* The last polynomial is that of the step before, or of an earlier attempt at this one. If a
     * safeguard refused that attempt, it may lead to the wrong solution again. */
    if (!s->retries)
        s->radau.predict_from = 1;
    else if (s->radau.was_accepted)
        s->radau.can_predict = 0;
    if (!s->radau.stages)
        s->radau.stages = sc_radau_most_stages(s);
    if (s->radau.stages == 3)
        return sc_radau_step(s, &sc_radau_5);
    if (s->radau.stages == 5)
        return sc_radau_step(s, &sc_radau_9);
    return sc_radau_step(s, &sc_radau_13);
}

void sc_radau_forget(sc_solver *s)
{
    s->radau.can_predict = 0;
}

void sc_radau_reset(sc_solver *s)
{
    s->radau.stages = s->radau.hold = 0;
}

/* The Butcher matrix is T inverse(L) inverse(T), and its last row holds the weights. The zeros of
 * the stability function's denominator are the eigenvalues of L. */
int sc_radau_stability(int method, int order, sc_characteristic *result)
{
    const sc_radau_tableau *tableau = order == 13  ? &sc_radau_13
                                      : order == 9 ? &sc_radau_9
                                                   : &sc_radau_5;
    const int stages = tableau->stages;
    const double *eigenvalues = tableau->eigenvalues;
    sc_butcher_matrix a = {{0}};
    sc_z_polynomial denominator = {1, -1 / eigenvalues[0]};
    (void)method;
    for (int i = 0; i < stages; i++)
        for (int j = 0; j < stages; j++)
            a[i][j] = tableau->t[i][0] * tableau->t_inverse[0][j] / eigenvalues[0];
    for (int k = 1; k < stages; k += 2) {
        sc_complex inverse = sc_reciprocal((sc_complex){eigenvalues[k], eigenvalues[k + 1]});
        sc_multiply_in(denominator, -2 * inverse.re,
                       inverse.re * inverse.re + inverse.im * inverse.im);
        for (int j = 0; j < stages; j++) {
            sc_complex w = sc_times(
                inverse, (sc_complex){tableau->t_inverse[k][j], tableau->t_inverse[k + 1][j]});
            for (int i = 0; i < stages; i++)
                a[i][j] += tableau->t[i][k] * w.re + tableau->t[i][k + 1] * w.im;
        }
    }
    sc_runge_kutta_characteristic(a, stages, stages - 1, denominator, result);
    return 1;
}
