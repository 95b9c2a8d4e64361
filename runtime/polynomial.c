/* Dense output. Every method leaves its step as one polynomial. */
#include "runtime/internal.h"

/* The explicit method pays for its polynomial with three more stages, so only on demand. */
SC_INTERNAL void sc_need_polynomial(sc_solver *s)
{
    (void)s;
#if SC_WITH_RK
    if (s->degree < 0)
        sc_rk_polynomial(s);
#endif
}

SC_INTERNAL void sc_point_at(sc_solver *s, double theta, double *y)
{
    if (theta == s->theta_end) {
        sc_copy(s, y, s->y_new);
        return;
    }
    sc_need_polynomial(s);
    SC_EACH (i) {
        double value = 0;
        for (int power = s->degree; power >= 0; power--)
            value = value * theta + sc_vector(s, s->polynomial, power)[i];
        y[i] = value;
    }
}

SC_INTERNAL double sc_time_at(const sc_solver *s, double theta)
{
    return theta == s->theta_end ? s->t_new : s->t_old + theta * s->h_taken;
}

/* A step along a straight line, for the rare places where no method can start. */
SC_INTERNAL void sc_make_straight_step(sc_solver *s, double h, const double *slope)
{
    s->h_taken = h;
    s->theta_end = 1;
    s->degree = 1;
    SC_EACH (i) {
        s->polynomial[i] = s->y_old[i];
        sc_vector(s, s->polynomial, 1)[i] = h * slope[i];
        s->y_new[i] = s->y_old[i] + h * slope[i];
    }
#if SC_WITH_RK
    s->have_next_f = 0;
#endif
#if SC_WITH_RADAU
    s->can_predict = 0;
#endif
}
