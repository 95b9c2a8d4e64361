/* Reaching a switch past which the model is not defined. A mode is held during a step, so a branch
 * such as sqrt(x) for x > 0 is evaluated beyond its switch, and no method can finish a step across.
 * The steps then shrink towards the switch, and once they are very short a straight one finds it.
 */
#include "runtime/events/switches.h"

/* Creeping starts when a failed step is this short beside t and the time elapsed. */
#define SC_CREEPING_STEP 1e-10

/* The straight step moves y by at most this share of the tolerance. Where that is less than a few
 * spacings of t, it may take those, up to the given number of tolerances. */
#define SC_CREEP_SHARE 0.1
#define SC_CREEP_SPACINGS (8 * DBL_EPSILON)
#define SC_CREEP_MOST_TOLERANCES 1e6

/* It is up to this many times the failed step, which may be too short to move y at all. */
#define SC_CREEP_FACTOR 100

/* Steps along the slope in scratch space. Returns whether that reaches a switch. */
static int sc_step_straight(sc_solver *s, double length)
{
    const double h = s->direction * length;
    s->t_new = length < fabs(s->limit - s->t_old) ? s->t_old + h : s->limit;
    sc_make_straight_step(s, s->t_new == s->limit ? s->limit - s->t_old : h, s->switches.slope);
    sc_read_switches(s);
    for (int k = 0; k < SC_MODEL(switches); k++)
        if (sc_leaves_band(s, k, s->switches.value[k]))
            return 1;
    return s->t_new == s->switches.horizon;
}

/* Returns whether it has made a step that reaches a switch. */
int sc_creep_to_switch(sc_solver *s)
{
    double longest = SC_CREEPING_STEP * (fabs(s->t_old) + fabs(s->t_old - s->t0));
    double *slope = s->switches.slope;
    if (SC_MODEL(switches) == 0 || fabs(s->h_taken) > longest)
        return 0;
    sc_slope(s, s->t_old, s->y_old, slope);
    sc_set_weights(s, s->y_old, s->y_old);
    const double time_for_tolerance = 1 / sqrt(sc_square_norm(s, slope));
    longest = sc_min(longest, sc_max(SC_CREEP_SHARE * time_for_tolerance,
                                     sc_min(SC_CREEP_SPACINGS * fabs(s->t_old),
                                            SC_CREEP_MOST_TOLERANCES * time_for_tolerance)));
    if (!(fabs(s->h_taken) <= longest))
        return 0;
    return sc_step_straight(s, sc_min(longest, SC_CREEP_FACTOR * fabs(s->h_taken)));
}

/* A branch such as -1/r for r > 0 is singular at its switch, so the steps stall short of it, or a
 * guard refuses them. This tries a straight step that moves each entry by at most its tolerance, or
 * takes it through zero. If that reaches a switch, it takes back the failure and returns 1. */
int sc_creep_past_failure(sc_solver *s)
{
    if (!SC_WITH(SWITCHES) || SC_MODEL(switch_input_count) == 0 || s->fixed_steps ||
        (s->status != SC_STEP_TOO_SMALL && s->status != SC_POLE && s->status != SC_NOT_FINITE))
        return 0;
    double length = SC_CREEPING_STEP * fabs(s->t_old - s->t0), *slope = s->switches.slope;
    sc_slope(s, s->t_old, s->y_old, slope);
    SC_EACH (i) {
        const double y = s->y_old[i],
                     through_zero = s->direction * slope[i] * y < 0 ? 2 * fabs(y) : 0;
        length = sc_min(length, (sc_tolerance(s, y) + through_zero) / fabs(slope[i]));
    }
    if (sc_first_not_finite(slope, SC_MODEL(n)) >= 0 || !sc_step_straight(s, length) ||
        s->t_new == s->switches.horizon)
        return 0;
    sc_cut_at_crossing(s);
    sc_fail(s, SC_OK, -1);
    s->progress.obstacle = SC_STEP_TOO_SMALL;
    return 1;
}
