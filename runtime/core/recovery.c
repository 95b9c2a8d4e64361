/* What to do after an attempt that met a value which is not finite. Usually a shorter step is the
 * answer. But f may be singular exactly at the start, or undefined just past a switch, and then a
 * tiny straight step gets past where no method could. */
#include "runtime/core/core.h"
#include "runtime/dae/dae.h"
#include "runtime/events/events.h"

/* A singular start is left by 10^-digits of the span. The digits double between these two, since
 * the weaker an integrable singularity, the less of it may be skipped. */
#define SC_FEWEST_SKIP_DIGITS 30
#define SC_MOST_SKIP_DIGITS 120

/* The skip is at least this relative to t, so that t changes by more than its own rounding. */
#define SC_LEAST_SKIP (32 * DBL_EPSILON)

/* The square norm by which the skip may move y: a hundredth of the tolerance. */
#define SC_HARMLESS_SKIP 1e-4

/* The row at fault is sought this many failed steps ahead, to be safely past the obstacle. */
#define SC_LOOK_AHEAD 4

/* Where f is not finite at the start itself, as y'/t is at t = 0, the solution may still exist. It
 * does if f is harmless an instant later; the run then starts there. */
static int sc_leave_singular_start(sc_solver *s)
{
    if (!SC_MODEL(uses_time))
        return 0;
    double room = fabs(s->limit - s->t_old);
    double *first = s->core.other_slope, *slope = s->core.slope, *point = s->core.point;
    sc_slope(s, s->t_old, s->y_old, first);
    sc_set_weights(s, s->y_old, s->y_old);
    for (int digits = SC_FEWEST_SKIP_DIGITS; digits <= SC_MOST_SKIP_DIGITS; digits *= 2) {
        double h =
            s->direction * sc_min(room, pow(10, -digits) * room + SC_LEAST_SKIP * fabs(s->t_old));
        SC_EACH (i)
            point[i] = s->y_old[i] + (sc_is_finite(first[i]) ? h * first[i] : 0);
        sc_slope(s, s->t_old + h, point, slope);
        SC_EACH (i)
            point[i] = h * slope[i];
        if (sc_square_norm(s, point) < SC_HARMLESS_SKIP) {
            s->t_new = s->t_old + h;
            sc_make_straight_step(s, h, slope);
            s->h = h;
            return 1;
        }
    }
    return 0;
}

/* Notes which row of f is not finite a little way ahead, in case this is where the run ends. */
static void sc_find_obstacle(sc_solver *s)
{
    const double h = SC_LOOK_AHEAD * s->h_taken;
    double *slope = s->core.slope, *point = s->core.point;
    sc_slope(s, s->t_old, s->y_old, slope);
    SC_EACH (i)
        point[i] = s->y_old[i] + h * slope[i];
    sc_evaluate(s, s->t_old + h, point, slope);
    int bad = sc_first_not_finite(slope, SC_MODEL(n));
    if (bad >= 0 && sc_first_not_finite(point, SC_MODEL(n)) < 0) {
        s->progress.beyond_t = s->t_old + h;
        sc_copy(s, s->progress.beyond_y, point);
        s->progress.obstacle = SC_NOT_FINITE;
        s->culprit = bad;
    }
}

int sc_recover(sc_solver *s)
{
    sc_evaluate(s, s->t_old, s->y_old, s->core.slope);
    int bad = sc_first_not_finite(s->core.slope, SC_MODEL(n));
    if (bad >= 0)
        return sc_leave_singular_start(s) ? SC_ACCEPTED : sc_give_up(s, SC_NOT_FINITE, bad);
    if (SC_WITH(SWITCHES) && sc_creep_to_switch(s))
        return SC_ACCEPTED;
    sc_find_obstacle(s);
    return SC_INACCURATE;
}
