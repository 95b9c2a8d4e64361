/* Keeping concentrations and populations from going negative. A state that has fallen below zero,
 * though at zero its equation does not lead there, fell by an error. Left there, it could grow
 * without bound, so it is put back. */
#include "runtime/dae/dae.h"
#include "runtime/methods/method.h"
#include "runtime/safeguards/safeguards.h"

/* Between two ends that are not negative, the polynomial may dip below zero by its error. A dip of
 * up to this many tolerances is shown as zero. */
#define SC_MOST_UNDERSHOOT 10

int sc_keep_nonnegative(sc_solver *s)
{
    if (!SC_WITH(NONNEGATIVE))
        return SC_OK;
    int any = 0;
    for (int w = 0; w < SC_MODEL(nonnegative_count); w++) {
        int i = SC_MODEL(nonnegative)[w];
        any |= s->y_new[i] < 0 && s->y_old[i] >= 0;
    }
    if (!any || s->fixed_steps || sc_has_denominator(s))
        return SC_OK;

    double *clipped = s->nonnegative.point, *f = s->nonnegative.f;
    sc_copy(s, clipped, s->y_new);
    for (int w = 0; w < SC_MODEL(nonnegative_count); w++) {
        int i = SC_MODEL(nonnegative)[w];
        clipped[i] = s->y_old[i] >= 0 ? sc_max(0, clipped[i]) : clipped[i];
    }
    sc_evaluate(s, s->t_new, clipped, f);
    for (int w = 0; w < SC_MODEL(nonnegative_count); w++) {
        int i = SC_MODEL(nonnegative)[w];
        const double mass = sc_mass_entry(s, SC_MODEL(mass_start)[i]);
        if (clipped[i] == s->y_new[i] || s->direction * mass * f[i] < 0)
            continue;
        s->stats.sign_corrections++;
        if (-s->y_new[i] > sc_entry_tolerance(s, i, s->y_old[i])) {
            s->h = 0.5 * s->theta_end * s->h_taken;
            return SC_STEP_TOO_SMALL;
        }
        s->y_new[i] = 0;
    }
    sc_forget_end_slope(s);
    return SC_OK;
}

/* For a point y inside the last step. */
void sc_clip_undershoot(sc_solver *s, double *y)
{
    if (!SC_WITH(NONNEGATIVE))
        return;
    for (int w = 0; w < SC_MODEL(nonnegative_count); w++) {
        int i = SC_MODEL(nonnegative)[w];
        if (y[i] < 0 && s->y_old[i] >= 0 && s->y_new[i] >= 0 &&
            -y[i] < SC_MOST_UNDERSHOOT * sc_tolerance(s, s->y_old[i]))
            y[i] = 0;
    }
}
