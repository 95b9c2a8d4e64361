/* Checks on a step that has met the tolerance but may still have left the model's mathematics.
 * Each returns SC_OK, or the status in which the run ends if shorter steps do not help. */
#include "runtime/core/internal.h"

#if SC_WITH_GUARDS
/* How far below zero the argument of a root may drift once it has arrived, in tolerances. */
#define SC_ROOT_DRIFT 10

/* The first root whose argument is further below zero than errors explain, or -1. */
static int sc_find_negative_root(sc_solver *s)
{
    int have_scales = 0;
    for (int k = 0; k < SC_MODEL(guards); k++) {
        if (SC_MODEL(guard_kind)[k] != SC_GUARD_ROOT || !(s->guard_new[k] < 0))
            continue;
        if (!have_scales)
            SC_MODEL(guard_scales)(s->t_new, s->y_new, s->q, s->guard_work);
        have_scales = 1;
        const double *scale = &s->guard_work[3 * k];
        double slack =
            s->atol * scale[0] + s->rtol * scale[1] + 8 * DBL_EPSILON * (scale[1] + scale[2]);
        if (s->guard_new[k] < -slack * (s->guard_old[k] > 0 ? 1 : SC_ROOT_DRIFT))
            return k;
    }
    return -1;
}

SC_INTERNAL int sc_check_start_of_guards(sc_solver *s)
{
    SC_MODEL(guard_values)(s->t_new, s->y_new, s->q, s->guard_new);
    for (int k = 0; k < SC_MODEL(guards); k++)
        s->guard_old[k] = s->guard_new[k];
    int k = sc_find_negative_root(s);
    return k < 0 ? SC_OK : sc_fail(s, SC_OUT_OF_DOMAIN, k);
}

/* The last theta at which guard k still has its old sign. */
static double sc_locate_sign_change(sc_solver *s, int k)
{
    double near = 0, beyond = s->theta_end;
    for (int halvings = 0; halvings < 50; halvings++) {
        double middle = 0.5 * (near + beyond);
        sc_point_at(s, middle, s->trial);
        SC_MODEL(guard_values)(sc_time_at(s, middle), s->trial, s->q, s->guard_work);
        *(s->guard_work[k] * sc_sign(s->guard_old[k]) > 0 ? &near : &beyond) = middle;
    }
    return near;
}

/* Denominator k has changed its sign. That is harmless if f stays bounded on the way, as at a
 * removable singularity; at a pole it grows as the zero is approached. The last steps towards a
 * pole are too short to show that, but their very shortness does. */
static int sc_passes_pole(sc_solver *s, int k)
{
    const int known = (s->obstacle == SC_POLE && s->culprit == k) ||
                      (fabs(s->h_taken) < 1e-9 * fabs(s->t_old) &&
                       fabs(s->guard_old[k]) < 1e-8 * s->guard_peak[k]);
    const double near = sc_locate_sign_change(s, k);
    for (int side = 0; side < 2; side++) {
        double theta = side ? near - 1e-4 : near;
        sc_point_at(s, theta, s->trial);
        sc_evaluate(s, sc_time_at(s, theta), s->trial, side ? s->spare : s->error);
    }
    for (int i = 0; i < SC_MODEL(n); i++) {
        if (known || fabs(s->error[i]) > 100 * fabs(s->spare[i])) {
            s->h = s->h_taken * sc_max(0.1, 0.9 * near);
            return 1;
        }
    }
    return 0;
}

SC_INTERNAL int sc_check_guards(sc_solver *s)
{
    if (SC_MODEL(guards) == 0)
        return SC_OK;
    SC_MODEL(guard_values)(s->t_new, s->y_new, s->q, s->guard_new);
    int root = sc_find_negative_root(s);
    if (root >= 0) {
        s->culprit = root;
        s->h = 0.5 * s->theta_end * s->h_taken;
        return SC_OUT_OF_DOMAIN;
    }
    for (int k = 0; k < SC_MODEL(guards) && !sc_has_denominator(s); k++) {
        if (!(s->guard_new[k] * sc_sign(s->guard_old[k]) < 0))
            continue;
        if (SC_MODEL(guard_kind)[k] == SC_GUARD_POLE && sc_passes_pole(s, k)) {
            s->culprit = k;
            return SC_POLE;
        }
        if (SC_MODEL(guard_kind)[k] == SC_GUARD_BUMP && !s->fixed_steps &&
            sc_min(fabs(s->guard_old[k]), fabs(s->guard_new[k])) > 2) {
            s->h = s->h_taken * sc_min(0.9, sc_max(1e-3, sc_locate_sign_change(s, k)));
            return SC_STEP_TOO_SMALL;
        }
    }
    return SC_OK;
}
#endif

#if SC_WITH_NONNEGATIVE
/* A state that has fallen below zero, though at zero its equation does not lead there, fell by an
 * error. Left there, it could grow without bound, so it is put back. */
SC_INTERNAL int sc_keep_nonnegative(sc_solver *s)
{
    int any = 0;
    for (int w = 0; w < SC_MODEL(nonnegative_count); w++) {
        int i = SC_MODEL(nonnegative)[w];
        any |= s->y_new[i] < 0 && s->y_old[i] >= 0;
    }
    if (!any || s->fixed_steps || sc_has_denominator(s))
        return SC_OK;

    sc_copy(s, s->trial, s->y_new);
    for (int w = 0; w < SC_MODEL(nonnegative_count); w++) {
        int i = SC_MODEL(nonnegative)[w];
        s->trial[i] = s->y_old[i] >= 0 ? sc_max(0, s->trial[i]) : s->trial[i];
    }
    sc_evaluate(s, s->t_new, s->trial, s->spare);
    for (int w = 0; w < SC_MODEL(nonnegative_count); w++) {
        int i = SC_MODEL(nonnegative)[w];
        double mass = 1;
#if SC_WITH_MASS
        mass = sc_mass_entry(s, SC_MODEL(mass_start)[i]);
#endif
        if (s->trial[i] == s->y_new[i] || s->direction * mass * s->spare[i] < 0)
            continue;
        if (-s->y_new[i] > sc_entry_tolerance(s, i, s->y_old[i])) {
            s->h = 0.5 * s->theta_end * s->h_taken;
            return SC_STEP_TOO_SMALL;
        }
        s->y_new[i] = 0;
    }
    s->have_next_f = 0;
    return SC_OK;
}
#endif
