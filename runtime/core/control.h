/* The parts of step size control that every step runs through. */
#ifndef RUNTIME_CONTROL_H
#define RUNTIME_CONTROL_H

#include "runtime/core/internal.h"

/* x^power to about 1%, for a positive normal x. A double's bits, read as an integer, follow its
 * logarithm; a parabola corrects each octave. pow() would cost as much as a small model's stage. */
SC_INLINE double sc_rough_power(double x, double power)
{
    const double octave = 4503599627370496.0, bend = 0.344;
    int64_t bits;
    memcpy(&bits, &x, sizeof bits);
    double fraction = (double)(bits & INT64_C(0xfffffffffffff)) * (1 / octave);
    double logarithm = (double)bits * (1 / octave) - 1023 + bend * fraction * (1 - fraction);
    bits = (int64_t)((logarithm * power + 1023) * octave);
    fraction = (double)(bits & INT64_C(0xfffffffffffff)) * (1 / octave);
    bits -= (int64_t)(bend * octave * fraction * (1 - fraction));
    memcpy(&x, &bits, sizeof x);
    return x;
}

SC_INLINE int sc_is_below_resolution(const sc_solver *s, double h)
{
    return fabs(h) <= 16 * DBL_EPSILON * fabs(s->t_old);
}

/* Sets t_new and h_taken, as proposed but not past `limit`. */
SC_INLINE void sc_plan_step(sc_solver *s, double limit)
{
    double h = s->fixed_steps ? sc_next_grid_time(s, s->t_old) - s->t_old : s->h,
           room = limit - s->t_old;
    if (s->max_step > 0 && fabs(h) > s->max_step && !s->fixed_steps)
        h = s->direction * s->max_step;
    s->theta_end = 1;
    if (fabs(h) * (s->fixed_steps ? 1 + 1e-6 : 1.01) >= fabs(room)) {
        s->t_new = limit;
        s->h_taken = room;
    } else if (sc_is_below_resolution(s, h)) {
        s->t_new = s->t_old + (s->t_carry + h);
        s->t_new = s->direction * (s->t_new - limit) > 0 ? limit : s->t_new;
        s->h_taken = h;
    } else {
        s->t_new = s->t_old + h;
        s->h_taken = s->t_new - s->t_old;
    }
}

#endif
