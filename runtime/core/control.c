/* Step size control. */
#include "runtime/core/control.h"

#define SC_SAFETY 0.9
#define SC_LEAST_FACTOR 0.2
#define SC_MOST_FACTOR 6.0

SC_INTERNAL int sc_broken(sc_solver *s)
{
    s->h = s->h_taken * SC_LEAST_FACTOR;
    return SC_BROKEN;
}

/* Accepts or rejects a step whose error grows as h^error_order, and proposes the next size. When
 * the errors are rising, their trend shortens it further (Gustafsson's controller; Hairer and
 * Wanner, Solving ODEs II, IV.8). */
SC_INTERNAL int sc_judge(sc_solver *s, double error_square, int error_order)
{
    if (s->fixed_steps)
        return sc_first_not_finite(s->y_new, SC_MODEL(n)) < 0 ? SC_ACCEPTED : sc_broken(s);
    if (!(error_square <= DBL_MAX))
        return sc_broken(s);
    double h = s->h_taken, root = sc_rough_power(error_square + 1e-60, -0.5 / error_order);
    double factor = SC_SAFETY * root;
    if (error_square > 1) {
        s->h = h * sc_max(factor, SC_LEAST_FACTOR);
        return SC_INACCURATE;
    }
    if (s->last_h != 0)
        factor *= sc_min(1, root * (h / (s->last_h * s->last_root)));
    s->h = h * sc_max(SC_LEAST_FACTOR, sc_min(factor, s->after_rejection ? 1 : SC_MOST_FACTOR));
    s->last_h = h;
    s->last_root = sc_min(root, 2); /* a very small error says little about the trend */
    return SC_ACCEPTED;
}

/* From the sizes of y, y' and y'' (Hairer, Norsett and Wanner, Solving ODEs I, II.4). `room` is
 * the signed distance that the step may cover. */
SC_INTERNAL double sc_first_step(sc_solver *s, double room)
{
    double *slope = s->error;
    sc_slope(s, s->t_old, s->y_old, slope);
    sc_set_weights(s, s->y_old, s->y_old);
    double size = sqrt(sc_mean_square(s, s->y_old)), speed = sqrt(sc_mean_square(s, slope));
    double least = 1e-6 * fabs(room);
    if (!sc_is_finite(speed))
        return s->direction * least;
    double h = size > 1e-5 && speed > 1e-5 ? 0.01 * size / speed : least;
    h = sc_min(h, 0.01 * fabs(room));
    if (!sc_is_ode(s))
        return s->direction * h;
    SC_EACH (i)
        s->trial[i] = s->y_old[i] + s->direction * h * slope[i];
    sc_slope(s, s->t_old + s->direction * h, s->trial, s->spare);
    SC_EACH (i)
        s->spare[i] -= slope[i];

    /* Measured in units of the probe, so that the choice does not depend on the unit of time. */
    double change = h * sqrt(sc_mean_square(s, s->spare));
    if (sc_is_finite(change))
        h *= sc_min(100, sc_rough_power(change + 1e-30, -0.3));
    return s->direction * sc_max(h, 1e-290);
}
