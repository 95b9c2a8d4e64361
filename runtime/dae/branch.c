/* Keeping a DAE on its own branch of solutions, and getting it through singular points. */
#include "runtime/dae/newton.h"
#include "runtime/events/events.h"
#include "runtime/methods/method.h"
#include "runtime/safeguards/safeguards.h"

/* A step that changes the determinant's sign is shortened by the factor, to end before the place.
 * Steps this brief beside the time elapsed are refused only so many times. By then they are far
 * finer than any gap between two roots that doubles could show, and the roots really do cross. */
#define SC_BRIEF_STEP 1e-12
#define SC_MOST_BRIEF_REFUSALS 150
#define SC_BRANCH_FACTOR 0.4

/* A brief step may take an unknown to this multiple of its peak. */
#define SC_MOST_BRIEF_GROWTH 10

/* A step may end this many tolerances from the solution of the algebraic equations. */
#define SC_MOST_MISS 10

/* After this many rejections in a row, the fault may lie in the point stepped from. */
#define SC_SUSPECT_START 6

/* The first leap covers this share of the time elapsed, or at the start of the span, and each
 * further one is four times as long. The last is then still so short that a straight line is exact
 * enough for the states. */
#define SC_FIRST_LEAP 1e-11
#define SC_MOST_LEAPS 8

/* A leap that moves an unknown by more than this share of its peak has found another branch,
 * unless the unknown has been at rest until now. */
#define SC_MOST_LEAP_CHANGE 1e-2

/* So many crossings at one value of t show a switch that sits on a singular point. */
#define SC_MOST_INSTANT_CROSSINGS 16

/* Solves the equations at the end of the step, and returns whether the step had missed them by far.
 * Its error estimate passes through the Jacobian at its start, and so cannot see that an equation
 * which was steep there has since become flat, as when an amplifier saturates. An unknown that
 * is below its floor may end nearer to another root, so it is solved for from its old value too. */
static int sc_polish_end_of_step(sc_solver *s, int is_brief)
{
    double *miss = sc_dae_work(s, SC_DAE_SLOPE);
    sc_copy(s, miss, s->y_new);
    int is_met = sc_project(s, s->t_new, s->y_new);
    if (s->tolerance.has_floors && !is_brief &&
        (!is_met || sc_orientation(s) * s->dae.orientation < 0))
        is_met = sc_solve_from_end(s, s->t_new, s->y_new, s->y_old);
    if (!is_met)
        return 1;
    SC_EACH (i)
        miss[i] -= s->y_new[i];
    sc_set_weights(s, s->y_old, s->y_new);
    return sc_square_norm(s, miss) > SC_MOST_MISS * SC_MOST_MISS;
}

/* At a point of zero slope Newton's method can throw an unknown far away, and the error test, which
 * is relative to the larger end of the step, does not object. */
static int sc_has_left_range(const sc_solver *s)
{
    int has_left = 0;
    SC_EACH_OWN (i)
        has_left |=
            s->peak[i] > 0 && fabs(s->y_new[i]) > s->atol + SC_MOST_BRIEF_GROWTH * s->peak[i];
    return has_left;
}

/* Where two roots of the algebraic equations come close, as at the end of a titration, a long step
 * goes straight on to the other one and meets every tolerance. The determinant then changes its
 * sign, and the step is refused. */
int sc_keep_branch(sc_solver *s)
{
    if (!SC_WITH(ALGEBRAIC) || sc_is_ode(s) || !SC_MODEL(has_branches) || s->fixed_steps)
        return SC_OK;
    sc_need_polynomial(s);
    if (s->dae.orientation == 0) {
        sc_factor_instant(s, s->t_old, s->y_old);
        s->dae.orientation = sc_orientation(s);
    }
    const int is_brief = fabs(s->h_taken) <= SC_BRIEF_STEP * fabs(s->t_new - s->t0) ||
                         sc_is_below_resolution(s, s->h_taken);
    const int had_jumped = sc_has_jumped_a_pole(s),
              has_strayed = sc_polish_end_of_step(s, is_brief);
    double orientation =
        sc_has_jumped_a_pole(s) > had_jumped ? -s->dae.orientation : sc_orientation(s);
    const int has_turned = orientation * s->dae.orientation < 0;
    if (is_brief ? sc_has_left_range(s) ||
                       (has_turned && s->dae.brief_refusals++ < SC_MOST_BRIEF_REFUSALS)
                 : has_turned || has_strayed) {
        s->stats.branch_refusals++;
        s->h = SC_BRANCH_FACTOR * s->theta_end * s->h_taken;
        return SC_STEP_TOO_SMALL;
    }
    s->dae.orientation = orientation;
    if (!is_brief) {
        s->dae.followed = orientation;
        s->dae.brief_refusals = 0;
    }
    sc_review_leaks(s);
    return SC_OK;
}

void sc_forget_branch(sc_solver *s)
{
    if (SC_WITH(ALGEBRAIC))
        s->dae.orientation = 0;
}

/* A step may end a little off a steep algebraic equation, and no shorter next step can mend that.
 * So after several rejections the equations are solved again at the start, as they also are when
 * they first get leaks. */
void sc_mend_start_of_step(sc_solver *s)
{
    if (!SC_WITH(ALGEBRAIC) || sc_is_ode(s) || s->fixed_steps ||
        (!sc_start_leaks(s) && s->retries != SC_SUSPECT_START))
        return;
    s->t_new = s->t_old;
    sc_copy(s, s->y_new, s->y_old);
    if (sc_newton(s, 0) && !sc_has_jumped_a_pole(s))
        sc_copy(s, s->y_old, s->y_new);
    sc_forget_branch(s);
    sc_forget_last_steps(s);
}

/* Moves the states on by h along a straight line, and solves for the algebraic unknowns from either
 * side of their old values. Returns whether there is a solution close by. */
static int sc_leap(sc_solver *s, double h)
{
    double *slope = sc_dae_work(s, SC_DAE_SLOPE), *guess = s->dae.guess;
    sc_slope(s, s->t_old, s->y_old, slope);
    SC_EACH (i)
        guess[i] =
            s->y_old[i] + (sc_is_algebraic(s, i) || !sc_is_finite(slope[i]) ? 0 : h * slope[i]);
    for (int side = 1; side >= -1; side -= 2) {
        s->t_new = s->t_old + h;
        SC_EACH (i)
            s->y_new[i] = guess[i] + (sc_is_algebraic(s, i) ? side * sc_tolerance(s, guess[i]) : 0);
        sc_update_modes(s);
        int close = sc_settle_nearby(s, 0) == SC_OK && !sc_has_jumped_a_pole(s);
        SC_EACH_OWN (i)
            close &= s->peak[i] <= s->atol ||
                     fabs(s->y_new[i] - s->y_old[i]) <= SC_MOST_LEAP_CHANGE * s->peak[i];
        if (close)
            return 1;
    }
    return 0;
}

/* Where an algebraic unknown has an infinite slope, as a flow has when it reverses under a square
 * law, no method can step. If the equations have a solution close by an instant later, this moves
 * there and takes back the failure; past a fold they have none. Returns whether it did. */
int sc_leap_over_singularity(sc_solver *s)
{
    if (!SC_WITH(ALGEBRAIC) || sc_is_ode(s) || s->fixed_steps)
        return 0;
    while (s->status == SC_STEP_TOO_SMALL && s->dae.leaps < SC_MOST_LEAPS) {
        const double scale = fabs((s->t_old == s->t0 ? s->stop : s->t_old) - s->t0),
                     length = ldexp(SC_FIRST_LEAP * scale + DBL_EPSILON * fabs(s->t_old),
                                    2 * s->dae.leaps++);
        const double h = s->direction * sc_min(fabs(s->limit - s->t_old), length);
        if (h != 0 && sc_leap(s, h)) {
            sc_fail(s, SC_OK, -1);
            s->h = 0;
            return 1;
        }
    }
    return 0;
}

/* Called at each crossing. If the singular point is on a switch, the steps may not stall but cross
 * it back and forth while t stands still. Returns whether a leap has taken the crossing's place. */
int sc_leap_over_switch(sc_solver *s)
{
    if (!SC_WITH(ALGEBRAIC) || sc_is_ode(s) || !SC_MODEL(has_branches))
        return 0;
    s->dae.instant_crossings = s->t_new == s->dae.crossing_t ? s->dae.instant_crossings + 1 : 0;
    s->dae.crossing_t = s->t_new;
    if (s->dae.instant_crossings != SC_MOST_INSTANT_CROSSINGS)
        return 0;
    s->t_old = s->t_new;
    sc_copy(s, s->y_old, s->y_new);
    s->status = SC_STEP_TOO_SMALL;
    if (sc_leap_over_singularity(s))
        return 1;
    s->status = SC_OK;
    s->t_new = s->t_old;
    sc_copy(s, s->y_new, s->y_old);
    sc_update_modes(s);
    return 0;
}

/* Each normal step earns back one leap, so a run may pass any number of singular points. */
void sc_shorten_leaps(sc_solver *s)
{
    if (SC_WITH(ALGEBRAIC))
        s->dae.leaps -= s->dae.leaps > 0;
}

void sc_reset_branch(sc_solver *s)
{
    if (!SC_WITH(ALGEBRAIC))
        return;
    s->dae.leaps = s->dae.brief_refusals = s->dae.is_singular = 0;
    s->dae.crossing_t = HUGE_VAL;
    s->dae.followed = s->dae.leak_share = 0;
}
