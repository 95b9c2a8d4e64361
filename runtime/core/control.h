/* Step size control. What every step runs through is inline here, and the rest is in control.c. */
#ifndef RUNTIME_CONTROL_H
#define RUNTIME_CONTROL_H

#include "runtime/core/core.h"

/* Steps aim a little below the tolerance, since a rejection costs a whole step. */
#define SC_SAFETY 0.9

/* Added to a squared error before a negative power is taken, so that an exact step is no fault. */
#define SC_ERROR_FLOOR 1e-60

/* A step this short beside t spans so few doubles that t_new - t_old would not be its length. */
#define SC_TIME_RESOLUTION (16 * DBL_EPSILON)

/* A step is stretched by up to this factor to reach its limit, instead of leaving a sliver. On a
 * fixed grid only rounding error is made up for. */
#define SC_STRETCH 1.01
#define SC_STRETCH_ON_GRID (1 + 1e-6)

/* x^power to about 1%, for a positive normal x; pow() would cost as much as a small model's stage.
 * A double's bits, read as an integer, interpolate its logarithm linearly between powers of two. A
 * parabola of height bend/4 corrects each such octave. */
SC_INLINE double sc_rough_power(double x, double power)
{
    const double octave = 4503599627370496.0 /* 2^52 */, bend = 0.344, exponent_bias = 1023;
    int64_t bits;
    memcpy(&bits, &x, sizeof bits);
    double fraction = (double)(bits & INT64_C(0xfffffffffffff)) * (1 / octave);
    double logarithm =
        (double)bits * (1 / octave) - exponent_bias + bend * fraction * (1 - fraction);
    bits = (int64_t)((logarithm * power + exponent_bias) * octave);
    fraction = (double)(bits & INT64_C(0xfffffffffffff)) * (1 / octave);
    bits -= (int64_t)(bend * octave * fraction * (1 - fraction));
    memcpy(&x, &bits, sizeof x);
    return x;
}

/* The factor on the step that would bring an error of this order to the tolerance. */
SC_INLINE double sc_step_gain(double error_square, int error_order)
{
    return sc_rough_power(error_square + SC_ERROR_FLOOR, -0.5 / error_order);
}

SC_INLINE int sc_is_below_resolution(const sc_solver *s, double h)
{
    return fabs(h) <= SC_TIME_RESOLUTION * fabs(s->t_old);
}

/* grid.c. The first point of the fixed grid after t. */
double sc_next_grid_time(const sc_solver *s, double t);

/* Sets t_new and h_taken, as proposed but not past `limit`. The step starts t_carry after t_old,
 * so that the lengths of the steps add up to the time elapsed however late it is. */
SC_INLINE void sc_plan_step(sc_solver *s, double limit)
{
    double h = s->fixed_steps ? sc_next_grid_time(s, s->t_old) - s->t_old : s->h,
           room = limit - s->t_old;
    if (s->direction * (room - s->t_carry) > 0)
        room -= s->t_carry;
    if (s->max_step > 0 && fabs(h) > s->max_step && !s->fixed_steps)
        h = s->direction * s->max_step;
    s->theta_end = 1;
    s->is_straight = 0;
    if (fabs(h) * (s->fixed_steps ? SC_STRETCH_ON_GRID : SC_STRETCH) >= fabs(room)) {
        s->t_new = limit;
        s->h_taken = room;
    } else if (sc_is_below_resolution(s, h)) {
        s->t_new = s->t_old + (s->t_carry + h);
        s->t_new = s->direction * (s->t_new - limit) > 0 ? limit : s->t_new;
        s->h_taken = h;
    } else {
        s->t_new = s->t_old + h;
        s->h_taken = (s->t_new - s->t_old) - s->t_carry;
    }
}

/* The last error says nothing of the next, as after a restart or a change of method or order. */
SC_INLINE void sc_forget_error_trend(sc_solver *s)
{
    s->control.last_h = 0;
}

/* The bounds on the factor between one step and the next.
 * The error model h^order is not to be trusted over a wider range. */
#define SC_LEAST_FACTOR 0.2
#define SC_MOST_FACTOR 6.0

/* control.c */
int sc_judge(sc_solver *s, double error_square, int error_order);
int sc_broken(sc_solver *s);
double sc_first_step(sc_solver *s, double room);

#endif
