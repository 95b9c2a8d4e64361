/* A step of an Ito equation:
 *
 *     M (y1 - y0) = h ((1 - theta) f(t0, y0) + theta f(t1, y1)) + G(t0 + h/2, y0) dW,
 *
 * with theta = 0 for `euler`, 1 for `backward-euler`, and 1/2 for `trapezoid`, whose noise term has
 * Milstein's correction too; see codegen/program/noise.c.
 *
 * Only theta = 1/2 keeps the stationary covariance of a linear model at any step, but it damps a
 * mode of rate k only if h is near 2/k. So each step of the grid may be graded: it is taken in
 * parts whose lengths double from the shortest time scale. Some part then damps each fast mode, and
 * all keep the covariance, at a cost that grows only as the logarithm of the stiffness.
 *
 * That keeps the law of a mode that is at rest, but not the course of one that a start or an event
 * has displaced. So after a restart the parts settle: each is a small share of the time since then.
 *
 * A part is halved, on the same path, if Newton's iteration has not converged, if it has passed a
 * pole of f, or if the path may have reached an event's threshold inside it. Events fire at the end
 * of the shortest part. The functions down to sc_threshold_clearance run on the lanes too. */
#include "runtime/events/switches.h"
#include "runtime/linear/linear.h"
#include "runtime/methods/method.h"
#include "runtime/noise/noise.h"
#include "runtime/safeguards/safeguards.h"

/* Newton's last correction may be this share of an entry's sizes and moves. Where f jumps the
 * iteration may go round for ever, and it is enough that it does not diverge. */
#define SC_CONVERGED_SHARE 0.02
#define SC_CONVERGED_SHARE_AT_JUMPS 1.0

/* A Brownian bridge whose ends are a and b from a threshold reaches it with the probability
 * exp(-2ab/variance). If ab is this many variances, that is below 5e-5. */
#define SC_CLEAR_VARIANCES 5

/* A path recrosses a threshold endlessly at the finest scale. Where events count crossings, a step
 * is halved only while the square of its move is this many variances, so that it crosses once. */
#define SC_SINGLE_CROSSING_VARIANCES 100

/* A part is at most the time since the last restart over this. A decaying mode of any rate is then
 * followed to 0.04 over its square, relative to its first displacement. */
#define SC_SETTLING_PARTS 32

/* Leaves the noise term of a step from y_old in noise.known. The increments have been drawn. */
SC_INLINE void sc_evaluate_noise(sc_solver *s, double from, double h)
{
    sc_copy(s, s->noise.point, s->y_old);
    s->noise.point[SC_MODEL(n) + SC_MODEL(noises)] = h;
    SC_MODEL(noise)(from + 0.5 * h, s->noise.point, s->q, s->noise.known);
}

/* This and the next return a number that is not positive if the step is sound, and may be NaN. */
SC_INLINE double sc_explicit_noisy_step(sc_solver *s, double from, double to, double *y)
{
    const double h = to - from;
    double *change = s->noise.correction, doubt = 0.0;
    sc_evaluate_noise(s, from, h);
    sc_evaluate(s, from, s->y_old, change);
    SC_EACH (i)
        change[i] = h * change[i] + s->noise.known[i];
    sc_divide_by_mass(s, change);
    SC_EACH (i) {
        y[i] = s->y_old[i] + change[i];
        doubt += 0 * y[i];
    }
    return doubt;
}

/* Newton's method, with the Jacobian of the start and the factors of M/(theta h) - J. It makes the
 * same number of corrections in every step, so that a run on the lanes is the same as one alone. */
SC_INLINE double sc_implicit_noisy_step(sc_solver *s, double from, double to, sc_uniform theta,
                                        double *y)
{
    const double h = to - from, sigma = s->linear.sigma, *f = sc_linearised_f(s);
    double *known = s->noise.known, *correction = s->noise.correction, *size = s->noise.size;
    double doubt = 0.0, nan_if_broken = 0.0;
    sc_evaluate_noise(s, from, h);
    SC_EACH (i) {
        if (!sc_is_algebraic(s, i))
            known[i] += (1 - theta) * h * f[i];
        y[i] = sigma * known[i] + f[i];
    }
    sc_solve(s, y);

    /* Until the end, y holds the increment. */
    SC_EACH (i)
        size[i] = fabs(s->y_old[i]) + fabs(y[i]);
    for (int left = SC_MODEL(noise_corrections); left > 0; left--) {
        SC_EACH (i)
            s->noise.point[i] = s->y_old[i] + y[i];
        sc_evaluate(s, to, s->noise.point, correction);
        SC_EACH (i)
            correction[i] += sigma * (known[i] - sc_mass_row(s, i, y));
        sc_solve(s, correction);
        SC_EACH (i) {
            y[i] += correction[i];
            if (left > 1)
                size[i] += fabs(correction[i]);
        }
    }
    const sc_uniform share =
        SC_MODEL(drift_jumps) ? SC_CONVERGED_SHARE_AT_JUMPS : SC_CONVERGED_SHARE;
    SC_EACH (i) {
        y[i] += s->y_old[i];
        nan_if_broken += 0 * y[i];
        if (SC_MODEL(noise_corrections) > 1)
            doubt = sc_max(doubt, fabs(correction[i]) - share * size[i] - s->atol);
    }
    return doubt + nan_if_broken;
}

SC_INLINE void sc_read_step_switches(sc_solver *s, double from, double to)
{
    double *values = s->noise.switches;
    SC_MODEL(switch_values)(from, s->y_old, s->q, values);
    SC_MODEL(switch_values)(to, s->y_new, s->q, values + SC_MODEL(switches));
    SC_MODEL(switch_variances)(from, s->y_old, s->q, values + 2 * SC_MODEL(switches));
}

/* Negative if switch k may have left its band within a step of length h. Its move over the step
 * stands in for the variance where noise reaches it only through other entries. */
SC_INLINE double sc_threshold_clearance(sc_solver *s, int k, double h)
{
    const double *values = s->noise.switches, *band = &s->switches.band[2 * k];
    const double a = values[k], b = values[SC_MODEL(switches) + k];
    return sc_min((a - band[0]) * (b - band[0]), (band[1] - a) * (band[1] - b)) -
           SC_CLEAR_VARIANCES * h * values[2 * SC_MODEL(switches) + k] - (b - a) * (b - a);
}

SC_INLINE sc_uniform sc_implicit_share(int method)
{
    return sc_has_trait(method, SC_EXPLICIT) ? 0 : method == SC_BACKWARD_EULER ? 1 : 0.5;
}

/* Steps from t_old to t. Returns whether the step is sound. */
static int sc_step_with_noise(sc_solver *s, double t, double *y)
{
    const double theta = sc_implicit_share(s->active);
    sc_draw_increments(s, s->t_old, t);
    if (SC_WITH(MATRIX) && theta > 0) {
        sc_linearise(s, s->t_old, s->y_old);
        sc_factor(s, 1 / (theta * (t - s->t_old)));
        return sc_implicit_noisy_step(s, s->t_old, t, theta, y) <= 0;
    }
    return sc_explicit_noisy_step(s, s->t_old, t, y) <= 0;
}

static int sc_may_hide_crossing(sc_solver *s)
{
    if (!SC_WITH(SWITCHES) || SC_MODEL(switch_input_count) == 0)
        return 0;
    sc_read_step_switches(s, s->t_old, s->t_new);
    const double *start = s->noise.switches, *end = start + SC_MODEL(switches),
                 *variance = end + SC_MODEL(switches);
    for (int k = 0; k < SC_MODEL(switches); k++) {
        const double move = end[k] - start[k];
        if (SC_MODEL(switch_kind)[k] & (SC_SWITCH_TIMED | SC_SWITCH_FLAG))
            continue;
        if (SC_MODEL(switch_kind)[k] & SC_SWITCH_COUNTED
                ? sc_leaves_band(s, k, end[k]) &&
                      move * move > SC_SINGLE_CROSSING_VARIANCES * s->h_taken * variance[k]
                : sc_threshold_clearance(s, k, s->h_taken) < 0)
            return 1;
    }
    return 0;
}

/* Makes the step shorter, if the path has a node for that. */
static int sc_split_step(sc_solver *s)
{
    while (s->noise.level < s->noise.tree.most_level) {
        const double end = sc_time_after(s, s->t_old, ++s->noise.level, s->limit);
        if (end < s->t_new) {
            s->t_new = end;
            s->stats.rejections++;
            return 1;
        }
    }
    return 0;
}

SC_INLINE int sc_graded_level(const sc_solver *s)
{
    return s->grading < s->noise.tree.most_level ? s->grading : s->noise.tree.most_level;
}

/* The level of a part from time t, after a restart at `since`. It is 0 once the parts have settled.
 */
SC_INLINE int sc_settling_level(const sc_solver *s, double since, double t)
{
    int level = 0;
    for (double reach = SC_SETTLING_PARTS * s->noise.tree.step_length;
         level < s->settling && level < s->noise.tree.most_level &&
         t - since + 0.5 / s->noise.tree.leaf_rate < reach;
         level++)
        reach /= 2;
    return level;
}

static int sc_give_up_noisy_step(sc_solver *s)
{
    int bad = sc_first_not_finite(s->y_new, SC_MODEL(n));
    if (bad >= 0)
        return sc_give_up(s, SC_NOT_FINITE, bad);
    for (int i = bad = 0; i < SC_MODEL(n); i++)
        if (fabs(s->noise.correction[i]) * s->noise.size[bad] >
            fabs(s->noise.correction[bad]) * s->noise.size[i])
            bad = i;
    return sc_give_up(s, SC_STEP_TOO_SMALL, bad);
}

/* Makes the step's polynomial, which is a straight line. Returns the pole that it passes, or -1. */
static int sc_join_step_ends(sc_solver *s)
{
    s->degree = 1;
    SC_EACH (i) {
        s->polynomial[i] = s->y_old[i];
        sc_vector(s, s->polynomial, 1)[i] = s->y_new[i] - s->y_old[i];
    }
    if (!SC_WITH(GUARDS) || SC_MODEL(guards) == 0)
        return -1;
    SC_MODEL(guard_values)(s->t_new, s->y_new, s->q, s->guards.after);
    s->theta_end = 1;
    const double planned = s->h;
    const int pole = sc_find_passed_pole(s);
    s->h = planned;
    return pole;
}

/* It takes the place of the method's attempt, and chooses the end of the step itself. A shorter
 * step would hide that an explicit method is unstable, so that one fails at once. */
int sc_noisy_attempt(sc_solver *s)
{
    if (s->direction < 0)
        return sc_give_up(s, SC_BAD_SETTING, -1);
    if (s->noise.level != s->grading && sc_is_on_grid(s, s->t_old))
        s->noise.level = sc_graded_level(s);
    const int settling = sc_settling_level(s, s->noise.restart_time, s->t_old);
    s->noise.level = settling > s->noise.level ? settling : s->noise.level;
    s->t_new = sc_time_after(s, s->t_old, s->noise.level, s->limit);
    s->noise.step_start = s->t_old;
    int is_sound, pole;
    do {
        s->h_taken = s->t_new - s->t_old;
        is_sound = sc_step_with_noise(s, s->t_new, s->y_new);
        s->noise.unconverged += !is_sound;
        pole = is_sound ? sc_join_step_ends(s) : -1;
    } while (
        (is_sound ? pole >= 0 || sc_may_hide_crossing(s) : !sc_has_trait(s->active, SC_EXPLICIT)) &&
        sc_split_step(s));
    if (!is_sound)
        return sc_give_up_noisy_step(s);
    if (pole >= 0)
        return sc_give_up(s, SC_POLE, pole);
    if (SC_WITH(GUARDS) && SC_MODEL(guards) > 0) {
        const int root = sc_find_driven_root(s);
        if (root >= 0)
            return sc_give_up(s, SC_OUT_OF_DOMAIN, root);
    }
    s->noise.level -= s->noise.level > 0;
    return SC_ACCEPTED;
}

/* After a restart the fast modes may be far from rest, so the grading begins again. */
void sc_resume_noise(sc_solver *s)
{
    if (!SC_WITH(NOISE) || !sc_has_noise(s))
        return;
    s->noise.restart_time = s->t_new;
    if (s->noise.level < sc_graded_level(s))
        s->noise.level = sc_graded_level(s);
}

/* Whether a denominator has a sign at this point that it has at neither end of the last step. */
static int sc_strays_past_pole(sc_solver *s, double t, const double *y)
{
    if (!SC_WITH(GUARDS) || SC_MODEL(guards) == 0)
        return 0;
    double *start = s->guards.work, *here = start + SC_MODEL(guards);
    SC_MODEL(guard_values)(s->t_old, s->y_old, s->q, start);
    SC_MODEL(guard_values)(t, y, s->q, here);
    for (int k = 0; k < SC_MODEL(guards); k++)
        if (SC_MODEL(guard_kind)[k] == SC_GUARD_POLE && here[k] * start[k] < 0 &&
            here[k] * s->guards.after[k] < 0)
            return 1;
    return 0;
}

/* The solution inside the last step, by a step of its own along the same path. A straight line
 * would lack up to a quarter of the step's variance, and all of a fast mode's. */
void sc_noisy_point_at(sc_solver *s, double t, double *y)
{
    if (t == s->t_old)
        sc_copy(s, y, s->y_old);
    else if ((!sc_step_with_noise(s, t, y) && sc_first_not_finite(y, SC_MODEL(n)) >= 0) ||
             sc_strays_past_pole(s, t, y))
        sc_point_at(s, (t - s->t_old) / s->h_taken, y);
}

/* A state whose drift does not lead below zero, and whose noise vanishes there, is negative only by
 * a step's error. The steps keep that value, which keeps the mean right, but zero is shown. */
static void sc_clip_negative_states(sc_solver *s, double t, double *y)
{
    if (!SC_WITH(NONNEGATIVE))
        return;
    double *point = s->noise.point, *f = s->noise.correction, *noise = s->noise.known;
    int any = 0;
    sc_copy(s, point, y);
    for (int w = 0; w < SC_MODEL(nonnegative_count); w++) {
        const int i = SC_MODEL(nonnegative)[w];
        any |= y[i] < 0;
        point[i] = sc_max(0, y[i]);
    }
    if (!any)
        return;
    for (int j = 0; j <= SC_MODEL(noises); j++)
        point[SC_MODEL(n) + j] = j < SC_MODEL(noises) ? sc_uneven(j) : 0;
    SC_MODEL(rhs)(t, point, s->q, f);
    SC_MODEL(noise)(t, point, s->q, noise);
    for (int w = 0; w < SC_MODEL(nonnegative_count); w++) {
        const int i = SC_MODEL(nonnegative)[w];
        y[i] = f[i] >= 0 && noise[i] == 0 && t != s->t0 ? point[i] : y[i];
    }
}

/* Makes shown.y and q fit for the row at time t. An output that reads a noise gets its mean over
 * the last step. */
void sc_prepare_noisy_row(sc_solver *s, double t)
{
    if (!SC_WITH(NOISE) || !sc_has_noise(s))
        return;
    sc_clip_negative_states(s, t, s->shown.y);
    if (!SC_MODEL(shows_noise))
        return;
    const double h = t - s->noise.step_start;
    sc_draw_increments(s, s->noise.step_start, t);
    for (int j = 0; j < SC_MODEL(noises); j++)
        s->q[SC_MODEL(noise_parameter)[j]] = h > 0 ? s->noise.point[SC_MODEL(n) + j] / h : 0;
    SC_MODEL(prepare)(t, s->shown.y, s->q, s->q);
}
