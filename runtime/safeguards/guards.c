/* Guards: expressions of the model whose sign at the two ends of a step shows that it has left the
 * model's domain, which no error estimate would notice. It may have made the argument of a root
 * negative, or jumped over a zero of a denominator. */
#include "runtime/events/switch_kind.h"
#include "runtime/methods/method.h"
#include "runtime/safeguards/safeguards.h"

/* How far below zero the argument of a root may drift once it has arrived, in tolerances; and the
 * relative rounding error of its terms, which is allowed besides. */
#define SC_ROOT_DRIFT 10
#define SC_ROOT_ROUNDING (8 * DBL_EPSILON)

/* An argument below this share of atol is at the edge of the root's domain. */
#define SC_EDGE_OF_ROOT 1e-6

/* This many halvings place a change of sign to the resolution of theta. */
#define SC_GUARD_HALVINGS 50

/* At a pole, f just before the zero is at least this many times what it is the given share of the
 * step earlier. At a removable singularity it hardly changes. */
#define SC_POLE_GROWTH 100
#define SC_POLE_SETBACK 1e-4

/* A step this short beside the time elapsed, with the denominator down to this share of its peak,
 * is at a pole. */
#define SC_STEP_AT_POLE 1e-9
#define SC_DENOMINATOR_AT_POLE 1e-8

/* A refused step is shortened to end just before the pole, but by a factor between these bounds, so
 * that it neither stays the same nor vanishes. */
#define SC_POLE_MOST_FACTOR 0.9
#define SC_POLE_LEAST_FACTOR 0.1

/* With noise, the drift has taken an argument below zero if its depth times the speed of its fall
 * is this many variances in unit time, since noise then brings back only exp(-4) of the paths. The
 * square of the depth must also be the second number of one step's variances. */
#define SC_FALL_VARIANCES 2
#define SC_DIP_VARIANCES 25

void sc_reset_guards(sc_solver *s)
{
    if (SC_WITH(GUARDS))
        for (int k = 0; k < SC_MODEL(guards); k++)
            s->guards.before[k] = s->guards.peak[k] = 0;
}

/* The first root whose argument is further below zero than errors explain, or -1. */
static int sc_find_negative_root(sc_solver *s)
{
    int have_scales = 0;
    for (int k = 0; k < SC_MODEL(guards); k++) {
        if (SC_MODEL(guard_kind)[k] != SC_GUARD_ROOT || !(s->guards.after[k] < 0))
            continue;
        if (SC_WITH(NOISE) && sc_has_noise(s)) { /* only the start cannot be in a dip */
            if (s->t_new == s->t0 && s->guards.after[k] < -s->atol)
                return k;
            continue;
        }
        if (!have_scales)
            SC_MODEL(guard_scales)(s->t_new, s->y_new, s->q, s->guards.work);
        have_scales = 1;
        const double *scale = &s->guards.work[3 * k];
        double slack =
            s->atol * scale[0] + s->rtol * scale[1] + SC_ROOT_ROUNDING * (scale[1] + scale[2]);
        if (s->guards.after[k] < -slack * (s->guards.before[k] > 0 ? 1 : SC_ROOT_DRIFT))
            return k;
    }
    return -1;
}

/* Takes the values at a restart, and fails the run if a root is undefined there. */
int sc_resume_guards(sc_solver *s)
{
    if (!SC_WITH(GUARDS))
        return SC_OK;
    SC_MODEL(guard_values)(s->t_new, s->y_new, s->q, s->guards.after);
    for (int k = 0; k < SC_MODEL(guards); k++)
        s->guards.before[k] = s->guards.after[k];
    int k = sc_find_negative_root(s);
    return k < 0 ? SC_OK : sc_fail(s, SC_OUT_OF_DOMAIN, k);
}

/* The last theta at which guard k still has its old sign. */
static double sc_locate_sign_change(sc_solver *s, int k)
{
    double near = 0, beyond = s->theta_end;
    for (int halvings = 0; halvings < SC_GUARD_HALVINGS; halvings++) {
        double middle = 0.5 * (near + beyond);
        sc_point_at(s, middle, s->guards.point);
        SC_MODEL(guard_values)(sc_time_at(s, middle), s->guards.point, s->q, s->guards.work);
        *(s->guards.work[k] * sc_sign(s->guards.before[k]) > 0 ? &near : &beyond) = middle;
    }
    return near;
}

/* Denominator k has changed its sign. That is harmless if f stays bounded on the way, as at a
 * removable singularity; at a pole it grows as the zero is approached. The last steps towards a
 * pole are too short to show that growth, so there the length of the step is the evidence. */
static int sc_passes_pole(sc_solver *s, int k)
{
    const int known = (s->progress.obstacle == SC_POLE && s->culprit == k) ||
                      ((fabs(s->h_taken) < SC_STEP_AT_POLE * fabs(s->t_old - s->t0) ||
                        sc_is_below_resolution(s, s->h_taken)) &&
                       fabs(s->guards.before[k]) < SC_DENOMINATOR_AT_POLE * s->guards.peak[k]);
    const double near = sc_locate_sign_change(s, k);
    for (int side = 0; side < 2; side++) {
        double theta = side ? near - SC_POLE_SETBACK : near;
        sc_point_at(s, theta, s->guards.point);
        sc_evaluate(s, sc_time_at(s, theta), s->guards.point, sc_vector(s, s->guards.f, side));
    }
    for (int i = 0; i < SC_MODEL(n); i++) {
        if (known ||
            fabs(s->guards.f[i]) > SC_POLE_GROWTH * fabs(sc_vector(s, s->guards.f, 1)[i])) {
            s->h = s->h_taken * sc_max(SC_POLE_LEAST_FACTOR, SC_POLE_MOST_FACTOR * near);
            return 1;
        }
    }
    return 0;
}

/* The first denominator whose pole the step has passed, or -1. */
int sc_find_passed_pole(sc_solver *s)
{
    for (int k = 0; k < SC_MODEL(guards) && !sc_has_denominator(s); k++)
        if (s->guards.after[k] * sc_sign(s->guards.before[k]) < 0 &&
            SC_MODEL(guard_kind)[k] == SC_GUARD_POLE && sc_passes_pole(s, k))
            return k;
    return -1;
}

/* Whether a negative argument has sunk past a power of two. A dip is judged only then, which is
 * seldom enough to cost little, and at least once each time that its depth doubles. */
static int sc_has_sunk(double before, double after)
{
    const union {
        double values[2];
        unsigned long long bits[2];
    } ends = {{before, after}};
    return before < 0 && after < before && (ends.bits[0] ^ ends.bits[1]) >> (DBL_MANT_DIG - 1) != 0;
}

/* The first root whose argument the drift of a noisy model is taking below zero, or -1. Its scales
 * are the speed at which it would fall from the edge, the speed at which its dip grows by itself,
 * and its variance in unit time; see codegen/program/noisy_roots.c. A dip that grows is borne until
 * it is deeper than the argument's peak, which is raised to cover the step that began the dip. */
int sc_find_driven_root(sc_solver *s)
{
    int have_scales = 0;
    for (int k = 0; k < SC_MODEL(guards); k++) {
        const double depth = -s->guards.after[k], *scale = &s->guards.work[3 * k];
        if (SC_MODEL(guard_kind)[k] != SC_GUARD_ROOT || !(depth > 0))
            continue;
        if (s->guards.before[k] > 0)
            s->guards.peak[k] = sc_max(SC_DIP_GROWTH * depth, s->guards.peak[k]);
        if (depth <= s->atol || !sc_has_sunk(s->guards.before[k], s->guards.after[k]))
            continue;
        if (!have_scales)
            SC_MODEL(guard_scales)(s->t_new, s->y_new, s->q, s->guards.work);
        have_scales = 1;
        const int is_deep = s->guards.peak[k] > 0 && depth > s->guards.peak[k];
        const double speed = is_deep ? sc_max(scale[0], scale[1]) : scale[0];
        if (depth * speed > SC_FALL_VARIANCES * scale[2] &&
            depth * depth > SC_DIP_VARIANCES * s->h_taken * scale[2])
            return k;
    }
    return -1;
}

/* A step with noise has looked at its guards itself. */
int sc_check_guards(sc_solver *s)
{
    if (!SC_WITH(GUARDS) || SC_MODEL(guards) == 0)
        return SC_OK;
    if (SC_WITH(NOISE) && sc_has_noise(s))
        return SC_OK;
    SC_MODEL(guard_values)(s->t_new, s->y_new, s->q, s->guards.after);
    int root = sc_find_negative_root(s);
    if (root >= 0) {
        s->stats.guard_refusals++;
        s->culprit = root;
        s->h = 0.5 * s->theta_end * s->h_taken;
        return SC_OUT_OF_DOMAIN;
    }
    const int pole = sc_find_passed_pole(s);
    if (pole < 0)
        return SC_OK;
    s->stats.guard_refusals++;
    s->culprit = pole;
    return SC_POLE;
}

/* A denominator that is exactly zero keeps its old sign. */
void sc_accept_guards(sc_solver *s)
{
    if (!SC_WITH(GUARDS))
        return;
    for (int k = 0; k < SC_MODEL(guards); k++) {
        const double after = s->guards.after[k];
        const int is_root = SC_MODEL(guard_kind)[k] == SC_GUARD_ROOT;
        if (after != 0 || is_root)
            s->guards.before[k] = after;
        s->guards.peak[k] = sc_max(is_root ? after : fabs(after), s->guards.peak[k]);
    }
}

/* Whether Newton's method, on its way to y_new, has jumped over a zero of a denominator. */
int sc_has_jumped_a_pole(sc_solver *s)
{
    if (!SC_WITH(GUARDS))
        return 0;
    SC_MODEL(guard_values)(s->t_new, s->y_new, s->q, s->guards.work);
    for (int k = 0; k < SC_MODEL(guards); k++)
        if (SC_MODEL(guard_kind)[k] == SC_GUARD_POLE &&
            s->guards.work[k] * sc_sign(s->guards.before[k]) < 0)
            return 1;
    return 0;
}

/* Whether the step starts where the argument of some root is positive, but far below the tolerance.
 */
int sc_is_at_edge_of_root(const sc_solver *s)
{
    for (int k = 0; k < SC_MODEL(guards); k++)
        if (SC_MODEL(guard_kind)[k] == SC_GUARD_ROOT && s->guards.before[k] > 0 &&
            s->guards.before[k] < SC_EDGE_OF_ROOT * s->atol)
            return !(SC_WITH(NOISE) && sc_has_noise(s));
    return 0;
}
