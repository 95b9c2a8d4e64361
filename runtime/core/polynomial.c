/* Dense output. Every method leaves its step as a polynomial in one form, so that output, events
 * and the safeguards need not know which method took it. */
#include "runtime/core/core.h"
#include "runtime/methods/method.h"
#include "runtime/series/series.h"

/* Methods that would pay extra for their polynomial make it only on demand. */
void sc_need_polynomial(sc_solver *s)
{
    if (s->degree < 0)
        sc_make_dense_output(s);
}

SC_INLINE double sc_horner(sc_solver *s, double *coefficients, int i, double theta)
{
    double value = 0;
    for (int power = s->degree; power >= 0; power--)
        value = value * theta + sc_vector(s, coefficients, power)[i];
    return value;
}

/* The solution at the share theta of the step. */
void sc_point_at(sc_solver *s, double theta, double *y)
{
    if (theta == s->theta_end || theta == 0) {
        sc_copy(s, y, theta == 0 ? s->y_old : s->y_new);
        return;
    }
    if (SC_WITH(PADE) && sc_step_is_detour(s)) {
        sc_point_beside_pole(s, sc_time_at(s, theta), y);
        return;
    }
    sc_need_polynomial(s);
    SC_EACH (i)
        y[i] = sc_horner(s, s->polynomial, i, theta);
    if (SC_WITH(QUOTIENTS) && sc_has_denominator(s))
        SC_EACH (i)
            y[i] /= sc_horner(s, sc_denominator(s, 0), i, theta);
}

double sc_time_at(const sc_solver *s, double theta)
{
    return theta == s->theta_end ? s->t_new : s->t_old + theta * s->h_taken;
}

/* A step along a straight line, for the rare places where no method can start. */
void sc_make_straight_step(sc_solver *s, double h, const double *slope)
{
    s->h_taken = h;
    s->theta_end = 1;
    s->degree = s->is_straight = 1;
    SC_EACH (i) {
        s->polynomial[i] = s->y_old[i];
        sc_vector(s, s->polynomial, 1)[i] = h * slope[i];
        s->y_new[i] = s->y_old[i] + h * slope[i];
    }
    sc_forget_last_steps(s);
}
