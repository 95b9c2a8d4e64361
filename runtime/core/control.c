/* The error test, and the choice of the next step size and of the first. */
#include "runtime/core/control.h"

#include "runtime/dae/dae.h"

/* A very small error is mostly chance, so the gain that is remembered for the trend is capped. */
#define SC_MOST_REMEMBERED_GAIN 2

/* The probe for the first step changes y by this share of its size, and covers at most this share
 * of the span. The step is at most SC_MOST_PROBES probes long. */
#define SC_PROBE_SHARE 0.01
#define SC_MOST_PROBES 100

/* The share of the span where an entry starts at zero, since a short step has to show its scale. */
#define SC_SHARE_FROM_ZERO 1e-4

/* Where y or y' is below this many tolerances, their ratio gives no time scale. The probe is then
 * the given share of the span. */
#define SC_NEGLIGIBLE_NORM 1e-5
#define SC_BLIND_SHARE 1e-6

/* The method is not known here, so the step follows the error of Euler's with a cautious power. The
 * floor keeps that finite where y' is constant. */
#define SC_FIRST_STEP_POWER (-0.3)
#define SC_CURVATURE_FLOOR 1e-30

/* This leaves room for a few rejections before a step underflows. */
#define SC_LEAST_FIRST_STEP 1e-290

/* The verdict on an attempt that met a value which is not finite. */
int sc_broken(sc_solver *s)
{
    s->h = s->h_taken * SC_LEAST_FACTOR;
    return SC_BROKEN;
}

/* Accepts or rejects a step whose error grows as h^error_order, and proposes the next size. When
 * the errors are rising, their trend shortens it further (Gustafsson's controller; Hairer and
 * Wanner, Solving ODEs II, IV.8). */
int sc_judge(sc_solver *s, double error_square, int error_order)
{
    if (s->fixed_steps)
        return sc_first_not_finite(s->y_new, SC_MODEL(n)) < 0 ? SC_ACCEPTED : sc_broken(s);
    if (!(error_square <= DBL_MAX))
        return sc_broken(s);
    double h = s->h_taken, gain = sc_step_gain(error_square, error_order);
    double factor = SC_SAFETY * gain;
    if (error_square > 1) {
        s->h = h * sc_max(factor, SC_LEAST_FACTOR);
        return SC_INACCURATE;
    }
    if (s->control.last_h != 0)
        factor *= sc_min(1, gain * (h / (s->control.last_h * s->control.last_gain)));
    s->h = h * sc_max(SC_LEAST_FACTOR, sc_min(factor, s->retries ? 1 : SC_MOST_FACTOR));
    s->control.last_h = h;
    s->control.last_gain = sc_min(gain, SC_MOST_REMEMBERED_GAIN);
    return SC_ACCEPTED;
}

/* From the sizes of y, y' and y'', the last by one step of Euler's method as a probe (Hairer,
 * Norsett and Wanner, Solving ODEs I, II.4). `room` is the signed distance that the step may cover.
 */
double sc_first_step(sc_solver *s, double room)
{
    double *slope = s->core.slope, *point = s->core.point, *bend = s->core.other_slope;
    sc_slope(s, s->t_old, s->y_old, slope);
    sc_set_weights(s, s->y_old, s->y_old);

    /* An entry at zero will be measured by what it reaches. */
    int is_at_zero = 0;
    for (int i = 0; i < SC_MODEL(has_own_atol) * SC_MODEL(controlled); i++) {
        is_at_zero |= s->y_old[i] == 0;
        s->weight[i] = s->y_old[i] == 0 ? 1 / sc_tolerance(s, 0) : s->weight[i];
    }
    double size = sqrt(sc_square_norm(s, s->y_old)), speed = sqrt(sc_square_norm(s, slope));
    double blind = SC_BLIND_SHARE * fabs(room);
    if (!sc_is_finite(speed))
        return s->direction * blind;
    double h = size > SC_NEGLIGIBLE_NORM && speed > SC_NEGLIGIBLE_NORM
                   ? SC_PROBE_SHARE * size / speed
                   : blind;
    h = sc_min(h,
               (is_at_zero && !s->stats.steps ? SC_SHARE_FROM_ZERO : SC_PROBE_SHARE) * fabs(room));
    if (!sc_is_ode(s))
        return s->direction * h;
    SC_EACH (i)
        point[i] = s->y_old[i] + s->direction * h * slope[i];
    sc_slope(s, s->t_old + s->direction * h, point, bend);
    SC_EACH (i)
        bend[i] -= slope[i];

    /* Measured in units of the probe, so that the choice does not depend on the unit of time. */
    double error = h * sqrt(sc_square_norm(s, bend));
    if (sc_is_finite(error))
        h *=
            sc_min(SC_MOST_PROBES, sc_rough_power(error + SC_CURVATURE_FLOOR, SC_FIRST_STEP_POWER));
    return s->direction * sc_max(h, SC_LEAST_FIRST_STEP);
}
