/* Holding each entry of y to its own scale, in whatever units it has. One atol for all would ignore
 * a trace species, a picofarad's charge or [H+] in a base.
 *
 * An entry's own absolute tolerance is rtol times a share of its fading peak, the largest value of
 * |y(s)| s/t over the past times s, where time counts from the entry's last fresh start. That
 * follows a decay like 1/t for ever, and lets an exponential one go.
 *
 * An entry that starts at zero has no peak yet. It is young for as long as it grows so steeply that
 * its present size says nothing of its scale, as in the far tail of a front. Its errors are then
 * small beside what it will become, and the entries that feed it control the step. */
#include "runtime/core/core.h"

/* A young entry matures if it has grown less steeply than t^4 and is this many times its least
 * tolerance. Below that it may be mere noise, or the very start of a far larger value. It then has
 * to have grown no faster than t^2.5, with an error below the share of its size. */
#define SC_CLEAR_OF_YOUTH 1e3
#define SC_RESOLVED_YOUTH 1e-2

static void sc_set_own_atol(sc_solver *s, int i, double size)
{
    s->tolerance.own[i] = s->tolerance.is_young[i]
                              ? SC_YOUNG_ATOL_SHARE * s->atol + sqrt(s->rtol) * size
                              : SC_FINEST_ATOL_SHARE * s->atol +
                                    s->rtol * SC_MODEL(peak_share)[i] * s->tolerance.fading_peak[i];
}

/* Called at the start of a run, when y_new holds the initial values. A population has no share,
 * and is held to its size however steeply it grows. */
void sc_reset_tolerances(sc_solver *s)
{
    sc_forget_floors(s);
    if (!SC_WITH(OWN_ATOL) || !SC_MODEL(has_own_atol))
        return;
    SC_EACH (i) {
        s->tolerance.fading_peak[i] = fabs(s->y_new[i]);
        s->tolerance.age[i] = 0;
        s->tolerance.is_young[i] = s->y_new[i] == 0 && SC_MODEL(peak_share)[i] > 0;
        sc_set_own_atol(s, i, 0);
    }
}

/* Called when y_new has been settled at a restart. An entry starts afresh if it has jumped above
 * its peak, as at a dose, or has yet to leave zero. Before the first step its peak was a guess. */
void sc_resume_tolerances(sc_solver *s)
{
    if (!SC_WITH(OWN_ATOL) || !SC_MODEL(has_own_atol))
        return;
    if (s->stats.steps == 0)
        sc_reset_tolerances(s);
    SC_EACH (i) {
        const double size = fabs(s->y_new[i]);
        if (size > 2 * s->tolerance.fading_peak[i] || s->tolerance.fading_peak[i] == 0) {
            s->tolerance.fading_peak[i] = size;
            s->tolerance.age[i] = 0;
            s->tolerance.is_young[i] &= size == 0;
            sc_set_own_atol(s, i, size);
        }
    }
}

/* Gives entry i the peak for which its own tolerance is at least this. */
void sc_keep_tolerance(sc_solver *s, int i, double tolerance)
{
    if (!SC_WITH(OWN_ATOL) || !SC_MODEL(has_own_atol) || SC_MODEL(peak_share)[i] == 0)
        return;
    s->tolerance.fading_peak[i] =
        sc_max(s->tolerance.fading_peak[i], tolerance / (s->rtol * SC_MODEL(peak_share)[i]));
    s->tolerance.is_young[i] = 0;
    sc_set_own_atol(s, i, 0);
}

/* `fading` is the ratio of the entry's age before the step to that after it. */
static int sc_stays_young(const sc_solver *s, int i, double fading)
{
    const double before = fabs(s->y_old[i]), size = fabs(s->y_new[i]);
    if (size < SC_CLEAR_OF_YOUTH * SC_YOUNG_ATOL_SHARE * s->atol)
        return !(size > before && size * fading * fading * sqrt(fading) < before &&
                 fabs(s->error[i]) < SC_RESOLVED_YOUTH * size);
    return size * (fading * fading) * (fading * fading) > before || before == 0;
}

/* Called for each accepted step. */
void sc_advance_tolerances(sc_solver *s)
{
    if (!SC_WITH(OWN_ATOL) || !SC_MODEL(has_own_atol))
        return;
    s->tolerance.crawling -= s->tolerance.crawling > 0;
    const double length = fabs(s->theta_end * s->h_taken) + DBL_MIN;
    int any_young = 0;
    SC_EACH (i)
        any_young |= s->tolerance.is_young[i];
    for (int i = 0; i < SC_MODEL(n) && any_young; i++)
        if (s->tolerance.is_young[i])
            s->tolerance.is_young[i] =
                sc_stays_young(s, i, s->tolerance.age[i] / (s->tolerance.age[i] + length));

    /* This loop has no branch, so that it can be vectorised. */
    const double rtol = s->rtol, finest = SC_FINEST_ATOL_SHARE * s->atol;
    SC_EACH (i) {
        const double age = s->tolerance.age[i];
        const double peak =
            sc_max(age / (age + length) * s->tolerance.fading_peak[i], fabs(s->y_new[i]));
        s->tolerance.age[i] = age + length;
        s->tolerance.fading_peak[i] = peak;
        s->tolerance.own[i] = finest + rtol * SC_MODEL(peak_share)[i] * peak;
    }
    for (int i = 0; i < SC_MODEL(n) && any_young; i++)
        if (s->tolerance.is_young[i])
            sc_set_own_atol(s, i, fabs(s->y_new[i]));
}
