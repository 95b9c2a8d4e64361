/* Jumping to another root of the algebraic equations when the one being followed comes to an end,
 * as in a Schmitt trigger. At such a fold the root meets one whose determinant has the other sign,
 * and both vanish. With any small lag in the equations the unknowns would then race along the
 * fold's null direction to the next root of their own orientation, so that is the one taken here.
 *
 * A fold is either at a kink, as of a clipped amplifier, where it is located as a crossing; or it
 * is smooth, and the steps stall just before it. */
#include "runtime/dae/newton.h"
#include "runtime/events/switches.h"
#include "runtime/safeguards/safeguards.h"

/* Two roots that differ by no more than this many tolerances are the same. */
#define SC_SAME_ROOT 100

/* Guesses along the null direction start that far out, and recede by this factor so many times,
 * which takes them from the tolerance to far beyond the size of the unknowns. */
#define SC_GUESS_SPACING 4
#define SC_GUESSES_ALONG_FOLD 32

/* A smooth fold is passed by this share of the time elapsed, so that its roots are surely gone. */
#define SC_PAST_FOLD 1e-9

enum sc_latch_vector {
    SC_LATCH_FOLD,
    SC_LATCH_DIRECTION,
    SC_LATCH_NEAREST
};

static double *sc_latch_work(sc_solver *s, int vector)
{
    return sc_vector(s, s->dae.latch, vector);
}

/* In tolerances. Sensitivities do not count, since they jump at any kink. */
static double sc_distance_from_fold(sc_solver *s)
{
    const double *fold = sc_latch_work(s, SC_LATCH_FOLD);
    double distance = 0;
    for (int i = 0; i < SC_MODEL(lu_n); i++)
        distance =
            sc_max(distance, fabs(s->y_new[i] - fold[i]) / sc_entry_tolerance(s, i, fold[i]));
    return distance;
}

/* The sign of the determinant at y_new, in the present modes. */
static double sc_present_orientation(sc_solver *s)
{
    sc_factor_instant(s, s->t_new, s->y_new);
    return sc_orientation(s);
}

/* Called at a crossing, before the modes change. */
void sc_note_orientation(sc_solver *s)
{
    if (SC_WITH(ALGEBRAIC) && SC_MODEL(switch_input_count) > 0 && !sc_is_ode(s))
        s->dae.followed = sc_present_orientation(s);
}

/* Solves from the guess in y_new, and keeps the root if it is the nearest so far that qualifies. */
static void sc_try_root(sc_solver *s, double orientation, double *nearest)
{
    sc_update_modes(s);
    if (sc_settle_nearby(s, 0) != SC_OK || sc_has_jumped_a_pole(s))
        return;
    const double distance = sc_distance_from_fold(s);
    if (distance > SC_SAME_ROOT && distance < *nearest &&
        orientation * sc_present_orientation(s) >= 0) {
        *nearest = distance;
        sc_copy(s, sc_latch_work(s, SC_LATCH_NEAREST), s->y_new);
    }
}

/* Near a fold the slope of the algebraic unknowns lies along the null direction. It is scaled to
 * one tolerance. */
static void sc_find_null_direction(sc_solver *s, double t, const double *y)
{
    double *direction = sc_latch_work(s, SC_LATCH_DIRECTION), size = DBL_MIN;
    sc_slope(s, t, y, direction);
    for (int e = 0; e < SC_MODEL(mass_size); e++)
        if (s->dae.mass[e] != 0)
            direction[SC_MODEL(mass_column)[e]] = 0;
    for (int i = 0; i < SC_MODEL(lu_n); i++)
        size = sc_max(size, fabs(direction[i]) / sc_entry_tolerance(s, i, y[i]));
    SC_EACH (i)
        direction[i] = i < SC_MODEL(lu_n) ? direction[i] / size : 0;
}

/* Moves y_new to the nearest other root of this orientation, or of either if that is 0. Returns
 * whether there is one; if not, y_new is the fold. */
static int sc_jump_to_nearest_root(sc_solver *s, double orientation)
{
    const double *fold = sc_latch_work(s, SC_LATCH_FOLD),
                 *direction = sc_latch_work(s, SC_LATCH_DIRECTION);
    double nearest = HUGE_VAL, length = SC_SAME_ROOT;
    for (int guess = 0; guess < SC_GUESSES_ALONG_FOLD && length < nearest; guess++) {
        length *= SC_GUESS_SPACING;
        for (int side = -1; side <= 1; side += 2) {
            SC_EACH (i)
                s->y_new[i] = fold[i] + side * length * direction[i];
            sc_try_root(s, orientation, &nearest);
        }
    }
    sc_copy(s, s->dae.guess, fold);
    for (int attempt = 0; nearest == HUGE_VAL && sc_try_other_guess(s, attempt); attempt++)
        sc_try_root(s, orientation, &nearest);
    const int found = nearest < HUGE_VAL;
    sc_copy(s, s->y_new, found ? sc_latch_work(s, SC_LATCH_NEAREST) : fold);
    sc_update_modes(s);
    s->stats.latch_jumps += found;
    s->h = 0;
    return found;
}

/* Called when the switches of a crossing have their new modes. It
 * is a fold if the root is still there, but has turned over and runs back across a switch. One that
 * was followed between two folds has only roots of the other orientation left. */
void sc_jump_at_kink(sc_solver *s)
{
    if (!SC_WITH(ALGEBRAIC) || SC_MODEL(switch_input_count) == 0 || sc_is_ode(s))
        return;
    const double orientation = s->dae.followed;
    sc_update_modes(s);
    if (!(orientation * sc_present_orientation(s) < 0))
        return;
    sc_copy(s, sc_latch_work(s, SC_LATCH_FOLD), s->y_new);
    int runs_back = 0;
    if (sc_make_consistent(s) && sc_distance_from_fold(s) <= SC_SAME_ROOT) {
        sc_read_rates(s);
        for (int k = 0; k < SC_MODEL(switches); k++)
            runs_back |= s->switches.crossed[k] && !(SC_MODEL(switch_kind)[k] & SC_SWITCH_FLOOR) &&
                         s->direction * sc_switch_rate(s, k) * sc_modes(s)[k] < 0;
    }
    sc_copy(s, s->y_new, sc_latch_work(s, SC_LATCH_FOLD));
    if (!runs_back)
        return;
    sc_find_null_direction(s, s->t_new, s->y_new);
    if (!sc_jump_to_nearest_root(s, orientation))
        sc_jump_to_nearest_root(s, 0);
}

/* Called when the steps have stalled. If the root is gone an instant later and another is left,
 * this moves there and takes back the failure. Returns whether it did. Sensitivities are infinite
 * at a smooth fold, and cannot be carried over it. */
int sc_jump_at_smooth_fold(sc_solver *s)
{
    if (!SC_WITH(ALGEBRAIC) || sc_is_ode(s) || s->fixed_steps || s->status != SC_STEP_TOO_SMALL ||
        !SC_MODEL(has_branches) || SC_MODEL(sensitivities) > 0 || s->dae.followed == 0)
        return 0;
    double *fold = sc_latch_work(s, SC_LATCH_FOLD);
    const double h =
        s->direction * sc_min(fabs(s->limit - s->t_old), SC_PAST_FOLD * fabs(s->t_old - s->t0));
    s->t_new = s->t_old;
    sc_copy(s, s->y_new, s->y_old);
    sc_update_modes(s);
    sc_find_null_direction(s, s->t_old, s->y_old);
    sc_slope(s, s->t_old, s->y_old, fold);
    SC_EACH (i)
        fold[i] = s->y_old[i] + (sc_latch_work(s, SC_LATCH_DIRECTION)[i] == 0 ? h * fold[i] : 0);
    s->t_new = s->t_old + h;
    sc_copy(s, s->y_new, fold);
    const int root_goes_on =
        sc_settle_nearby(s, 0) == SC_OK && sc_distance_from_fold(s) <= SC_SAME_ROOT;
    if (root_goes_on || !sc_jump_to_nearest_root(s, s->dae.followed))
        return 0;
    sc_fail(s, SC_OK, -1);
    sc_reset_branch(s);
    return 1;
}
