/* The Taylor method. With no fixed grid, the order follows the tolerance and the step follows the
 * last coefficients (after Jorba and Zou, Experimental Mathematics 14, 2005). Those can vanish by
 * accident, so the polynomial's defect has the last word. */
#include "runtime/linear/linear.h"
#include "runtime/methods/method.h"
#include "runtime/methods/stability.h"
#include "runtime/series/series.h"

/* The defect is a cruder measure than the coefficients, and may be this many tolerances. */
#define SC_TAYLOR_SLACK 4.0

/* Nor can it get below these multiples of the rounding error, which the linear solves of a DAE
 * magnify. */
#define SC_TAYLOR_ODE_NOISE 4
#define SC_TAYLOR_DAE_NOISE 1e3

/* The order is chosen as if the relative tolerance were at most this, however small y is beside
 * atol. Where y is zero there is no relative tolerance, and the order is the middling one. */
#define SC_TAYLOR_LOOSEST 1e-3
#define SC_TAYLOR_MIDDLING_ORDER 12

/* The safety factors on a step chosen from the coefficients, and on one after a defect that was too
 * large; and the least factor by which that shortens it. */
#define SC_TAYLOR_SAFETY 0.95
#define SC_TAYLOR_RETRY_SAFETY 0.7
#define SC_TAYLOR_LEAST_FACTOR 0.1

/* This stands for no limit, where the last coefficients are zero. */
#define SC_TAYLOR_MOST_REACH 1e3

/* A series is made again if the step has shrunk to this share of its scale. */
#define SC_TAYLOR_POOR_SCALE 1e-3

/* If the coefficients would allow more than twice the step, they may have vanished by accident. The
 * defect is then also tested at this theta, which no symmetry of the model is likely to single out,
 * and the next step grows only by the factor. */
#define SC_TAYLOR_PROBE 0.618
#define SC_TAYLOR_FLAT_GROWTH 4

/* The order that costs least is about proportional to the digits wanted: here two for five bits. */
SC_INLINE int sc_taylor_order_for(double tolerance)
{
    const int bits = (int)((sc_size_bits(0.5) - sc_size_bits(tolerance)) >> (DBL_MANT_DIG - 1)) + 1;
    const int order = 5 + bits * 2 / 5;
    return order < SC_MAX_DEGREE ? order : SC_MAX_DEGREE;
}

static int sc_taylor_order(const sc_solver *s)
{
    if (s->order && s->method == SC_TAYLOR)
        return s->order;
    double size = 0;
    for (int i = 0; i < SC_MODEL(controlled); i++)
        size = sc_max(size, fabs(s->y_old[i]));
    const double tolerance = sc_max(s->rtol, sc_min(SC_TAYLOR_LOOSEST, s->atol / (size + DBL_MIN)));
    return size > 0 ? sc_taylor_order_for(tolerance) : SC_TAYLOR_MIDDLING_ORDER;
}

/* The step, in units of the series' scale, at which term k reaches the tolerance. */
SC_INLINE double sc_taylor_term_reach(double square_norm, int k)
{
    const double size = sc_min(square_norm, DBL_MAX);
    return size > DBL_MIN && k > 1
               ? sc_min(SC_TAYLOR_MOST_REACH, SC_TAYLOR_SAFETY * sc_rough_power(size, -0.5 / k))
               : SC_TAYLOR_MOST_REACH;
}

SC_INLINE double sc_taylor_term_norm(sc_solver *s, int k)
{
    SC_EACH (i)
        s->methods.spare[i] = sc_series_row(s, i)[k];
    return sc_square_norm(s, s->methods.spare);
}

/* The same for the last two terms. */
static double sc_taylor_reach(sc_solver *s)
{
    const int k = s->series.order;
    return sc_min(sc_taylor_term_reach(sc_taylor_term_norm(s, k - 1), k - 1),
                  sc_taylor_term_reach(sc_taylor_term_norm(s, k), k));
}

/* What rounding took from y at the start of the step (0) and at its end (1). Adding it to the next
 * rise keeps that error from building up (Kahan's compensated summation). */
SC_INLINE double *sc_taylor_lost(sc_solver *s, int end)
{
    return sc_stage(s, end);
}

static void sc_taylor_polynomial(sc_solver *s)
{
    const double ratio = s->h_taken / s->series.scale;
    const int degree = s->degree = s->series.order;
    double power = 1.0;
    for (int k = 0; k <= degree; k++) {
        SC_EACH (i)
            sc_vector(s, s->polynomial, k)[i] = sc_series_row(s, i)[k] * power;
        power *= ratio;
    }
}

/* Leaves the polynomial's value at theta in y, and returns the error that its defect there
 * implies, as a square norm. */
SC_INLINE double sc_taylor_defect(sc_solver *s, sc_uniform theta, double *y)
{
    SC_EACH (i) {
        double value = sc_vector(s, s->polynomial, s->degree)[i], slope = 0.0;
        for (int k = s->degree - 1; k > 0; k--) {
            slope = slope * theta + value;
            value = value * theta + sc_vector(s, s->polynomial, k)[i];
        }
        const double rise = value * theta + sc_taylor_lost(s, 0)[i];
        y[i] = s->y_old[i] + rise;
        sc_taylor_lost(s, 1)[i] = rise - (y[i] - s->y_old[i]);
        s->methods.spare[i] = slope * theta + value;
    }
    if (s->fixed_steps)
        return 0.0;
    sc_evaluate(s, sc_stage_time(s, theta), y, s->error);
    sc_set_weights(s, s->y_old, y);
    const sc_uniform share = 1.0 / (s->degree + 1);
    SC_EACH (i) {
        double defect = share * (s->h_taken * s->error[i] - sc_mass_row(s, i, s->methods.spare));
        if (SC_WITH(ALGEBRAIC) && !sc_is_ode(s))
            defect = sc_is_algebraic(s, i) ? s->error[i] : SC_INSTANT * defect;
        s->error[i] = defect;
    }
    if (SC_WITH(ALGEBRAIC) && !sc_is_ode(s))
        sc_solve(s, s->error);
    if (sc_is_ode(s))
        sc_divide_by_mass(s, s->error);
    return sc_square_norm(s, s->error);
}

/* How many tolerances the defect may be. */
SC_INLINE double sc_taylor_slack(double rtol, int is_ode)
{
    return SC_TAYLOR_SLACK *
           sc_max(1, (is_ode ? SC_TAYLOR_ODE_NOISE : SC_TAYLOR_DAE_NOISE) * DBL_EPSILON / rtol);
}

int sc_taylor_attempt(sc_solver *s)
{
    int order = sc_taylor_order(s), is_flat = 0;
    if (!s->retries)
        SC_EACH (i)
            sc_taylor_lost(s, 0)[i] = s->methods.have_next_f ? sc_taylor_lost(s, 1)[i] : 0;
    s->methods.have_next_f = 0;

    /* A rejected step keeps its series, unless the scale has become a poor one. */
    if (!s->methods.have_f || !sc_is_ode(s) ||
        fabs(s->h_taken) < SC_TAYLOR_POOR_SCALE * fabs(s->series.scale)) {
        s->series.scale = s->h_taken;
        s->series.order = sc_expand(s, s->t_old, s->y_old, s->series.scale, order);
        s->methods.have_f = 1;
    }
    if (s->series.order < (s->fixed_steps ? order : 1))
        return sc_broken(s);
    if (!s->fixed_steps) {
        sc_set_weights(s, s->y_old, s->y_old);
        double h = s->series.scale * sc_taylor_reach(s);
        is_flat = fabs(h) > 2 * fabs(s->h_taken);
        s->h = fabs(h) < fabs(s->h_taken) ? h : s->h_taken;
        if (fabs(h) < fabs(s->h_taken))
            sc_plan_step(s, s->limit);
        s->h = is_flat ? SC_TAYLOR_FLAT_GROWTH * s->h_taken : 2 * h;
    }

    sc_taylor_polynomial(s);
    double error = is_flat ? sc_taylor_defect(s, SC_TAYLOR_PROBE, s->methods.point) : 0;
    error += sc_taylor_defect(s, 1, s->y_new);
    if (!sc_is_finite(error) || sc_first_not_finite(s->y_new, SC_MODEL(n)) >= 0)
        return sc_broken(s);
    const double slack = sc_taylor_slack(s->rtol, sc_is_ode(s));
    s->methods.have_next_f = error <= slack * slack && sc_is_ode(s);
    if (error <= slack * slack)
        return SC_ACCEPTED;
    s->h =
        s->h_taken * sc_max(SC_TAYLOR_LEAST_FACTOR,
                            SC_TAYLOR_RETRY_SAFETY * sc_rough_power(error, -0.5 / (s->degree + 1)));
    return SC_INACCURATE;
}

/* The stability function is the series of exp(z), cut off at the order. */
int sc_taylor_stability(int method, int order, sc_characteristic *result)
{
    (void)method;
    *result = (sc_characteristic){.x_degree = 1, .z_degree = order, .c = {{-1}, {1}}};
    for (int k = 1; k <= order; k++)
        result->c[0][k] = result->c[0][k - 1] / k;
    return 1;
}
