/* Dense output. Every method leaves its step as one polynomial. */
#include "runtime/core/internal.h"

/* Methods that would pay extra for their polynomial make it only on demand. */
SC_INTERNAL void sc_need_polynomial(sc_solver *s)
{
    if (s->degree >= 0)
        return;
#if SC_WITH_RK
    if (s->active == SC_RK)
        sc_rk_polynomial(s);
#endif
#if SC_WITH_RATIONAL
    if (s->active == SC_RATIONAL)
        sc_rational_polynomial(s);
#endif
#if SC_WITH_BDF
    if (s->active == SC_BDF && !s->fixed_steps)
        sc_bdf_polynomial(s);
#endif
#if SC_WITH_HISTORY
    if ((sc_is_simple_rk(s->active) || sc_is_formula(s->active)) && s->fixed_steps)
        sc_hermite_polynomial(s);
#endif
}

SC_INLINE double sc_horner(sc_solver *s, double *coefficients, int i, double theta)
{
    double value = 0;
    for (int power = s->degree; power >= 0; power--)
        value = value * theta + sc_vector(s, coefficients, power)[i];
    return value;
}

SC_INTERNAL void sc_point_at(sc_solver *s, double theta, double *y)
{
    if (theta == s->theta_end || theta == 0) {
        sc_copy(s, y, theta == 0 ? s->y_old : s->y_new);
        return;
    }
#if SC_WITH_PADE
    if (s->on_detour) {
        sc_point_beside_pole(s, sc_time_at(s, theta), y);
        return;
    }
#endif
    sc_need_polynomial(s);
    SC_EACH (i)
        y[i] = sc_horner(s, s->polynomial, i, theta);
#if SC_WITH_QUOTIENTS
    if (sc_has_denominator(s))
        SC_EACH (i)
            y[i] /= sc_horner(s, s->denominator, i, theta);
#endif
}

#if SC_WITH_QUOTIENTS
SC_INTERNAL void sc_note_pole(sc_solver *s, double t, int variable)
{
    s->pole_t[s->stats.poles % SC_POLES_KEPT] = t;
    s->pole_variable[s->stats.poles++ % SC_POLES_KEPT] = variable;
}
#endif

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
    sc_forget_history(s);
}
