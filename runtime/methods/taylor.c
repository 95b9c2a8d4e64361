/* The Taylor method. With no fixed grid, the order follows the tolerance and the step follows the
 * last coefficients (after Jorba and Zou, Experimental Mathematics 14, 2005). Those can vanish by
 * accident, so the polynomial's defect has the last word. */
#include "runtime/core/control.h"
#include "runtime/linear/matrix.h"

/* The defect is a cruder measure than the coefficients, and may be this many tolerances. */
#define SC_TAYLOR_SLACK 4.0

static int sc_taylor_order(const sc_solver *s)
{
    if (s->order && s->method == SC_TAYLOR)
        return s->order;
    double size = 0;
    for (int i = 0; i < SC_MODEL(controlled); i++)
        size = sc_max(size, fabs(s->y_old[i]));
    int bits = 0;
    frexp(sc_max(s->rtol, sc_min(1e-3, s->atol / (size + DBL_MIN))), &bits);
    return size > 0 ? 5 - bits * 2 / 5 : 12;
}

/* The step, in units of the series' scale, at which its last two terms reach the tolerance. */
static double sc_taylor_reach(sc_solver *s)
{
    double reach = 1e3;
    for (int k = s->series_order > 1 ? s->series_order - 1 : 1; k <= s->series_order; k++) {
        SC_EACH (i)
            s->spare[i] = sc_series_row(s, i)[k];
        double size = sc_min(sc_mean_square(s, s->spare), DBL_MAX);
        if (size > DBL_MIN && k > 1)
            reach = sc_min(reach, 0.95 * sc_rough_power(size, -0.5 / k));
    }
    return reach;
}

static void sc_taylor_polynomial(sc_solver *s)
{
    const double ratio = s->h_taken / s->series_scale;
    double power = 1;
    s->degree = s->series_order;
    for (int k = 0; k <= s->degree; k++) {
        SC_EACH (i)
            sc_vector(s, s->polynomial, k)[i] = sc_series_row(s, i)[k] * power;
        power *= ratio;
    }
}

/* Leaves the polynomial's value at theta in y, and returns the error that its defect there
 * implies, as a mean square. */
static double sc_taylor_defect(sc_solver *s, double theta, double *y)
{
    SC_EACH (i) {
        y[i] = sc_vector(s, s->polynomial, s->degree)[i];
        s->spare[i] = 0;
    }
    for (int k = s->degree - 1; k >= 0; k--) {
        SC_EACH (i) {
            s->spare[i] = s->spare[i] * theta + y[i];
            y[i] = y[i] * theta + sc_vector(s, s->polynomial, k)[i];
        }
    }
    if (s->fixed_steps)
        return 0;
    sc_evaluate(s, sc_stage_time(s, theta), y, s->error);
    sc_set_weights(s, s->y_old, y);
    const double share = 1.0 / (s->degree + 1);
    SC_EACH (i) {
        double defect = share * (s->h_taken * s->error[i] - sc_mass_row(s, i, s->spare));
#if SC_WITH_ALGEBRAIC
        if (!s->is_ode)
            defect = s->algebraic[i] ? s->error[i] : SC_INSTANT * defect;
#endif
        s->error[i] = defect;
    }
#if SC_WITH_ALGEBRAIC
    if (!s->is_ode)
        sc_solve(s, s->error);
#endif
    if (sc_is_ode(s))
        sc_divide_by_mass(s, s->error);
    return sc_mean_square(s, s->error);
}

SC_INTERNAL int sc_taylor_attempt(sc_solver *s)
{
    int order = sc_taylor_order(s), is_flat = 0;
    /* A rejected step keeps its series, unless the scale has become a poor one. */
    if (!s->have_f || !sc_is_ode(s) || fabs(s->h_taken) < 1e-3 * fabs(s->series_scale)) {
        s->series_scale = s->h_taken;
        s->series_order = sc_expand(s, s->t_old, s->y_old, s->series_scale, order);
        s->have_f = 1;
    }
    if (s->series_order < (s->fixed_steps ? order : 1))
        return sc_broken(s);
    if (!s->fixed_steps) {
        sc_set_weights(s, s->y_old, s->y_old);
        double h = s->series_scale * sc_taylor_reach(s);
        is_flat = fabs(h) > 2 * fabs(s->h_taken);
        s->h = fabs(h) < fabs(s->h_taken) ? h : s->h_taken;
        if (fabs(h) < fabs(s->h_taken))
            sc_plan_step(s, s->t_new);
        s->h = is_flat ? 4 * s->h_taken : 2 * h;
    }

    sc_taylor_polynomial(s);
    double error = is_flat ? sc_taylor_defect(s, 0.618, s->trial) : 0;
    error += sc_taylor_defect(s, 1, s->y_new);
    if (!sc_is_finite(error) || sc_first_not_finite(s->y_new, SC_MODEL(n)) >= 0)
        return sc_broken(s);
    double slack = SC_TAYLOR_SLACK * sc_max(1, (sc_is_ode(s) ? 4 : 1e3) * DBL_EPSILON / s->rtol);
    if (error <= slack * slack)
        return SC_ACCEPTED;
    s->h = s->h_taken * sc_max(0.1, 0.7 * sc_rough_power(error, -0.5 / (s->degree + 1)));
    return SC_INACCURATE;
}
