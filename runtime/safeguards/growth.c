/* An implicit method damps any mode that its step does not resolve, even one that should grow.
 * While that mode is below the tolerance no error estimate objects, and a neuron past its threshold
 * would never fire. Only the eigenvalues tell. They would cost a standalone solver several times
 * its whole run, so this is done inside stiffc alone. */
#include "runtime/dae/dae.h"
#include "runtime/linear/eigenvalues.h"
#include "runtime/methods/method.h"
#include "runtime/safeguards/safeguards.h"

/* The longest steps, as h|lambda|, at which a mode still grows at about its rate. The multistep
 * formulas below the given order damp an oscillation at any useful step. */
#define SC_RESOLVING_STEP 1.0
#define SC_RESOLVING_BDF_STEP 0.3
#define SC_RESOLVING_BDF_ORDER 3

/* A step more than this many times the resolving one is refused, and shortened by as much. If the
 * controller proposes more than the second multiple, its error estimate does not see the mode. */
#define SC_FAR_TOO_LONG 4
#define SC_BLIND_PROPOSAL 3

/* Unseen growth, in powers of e. After the first amount it has changed the result. A mode that has
 * not shown after the second, which is more than a double's digits, is exactly at rest. */
#define SC_TELLING_GROWTH 3
#define SC_MOST_UNSEEN_GROWTH 45

/* A mode counts as growing if its real part exceeds three things. Rounding error of size e splits a
 * double eigenvalue by about sqrt(e), so the first is a share of the matrix's norm. The second is a
 * share of its frequency, and the third is powers of e over the rest of the run. */
#define SC_SPLIT_ZERO 1e-7
#define SC_NEARLY_NEUTRAL 1e-3
#define SC_GROWTH_THAT_MATTERS 2

/* Above this norm the QR algorithm's squares would overflow. */
#define SC_MOST_NORM 1e150

/* The steps between surveys of the eigenvalues, with and without a growing mode. Since a survey
 * costs n^3 and a step more like n, they are lengthened by n^2 over the divisor. */
#define SC_SURVEY_INTERVAL 16
#define SC_SURVEY_INTERVAL_WHEN_GROWING 4
#define SC_SURVEY_COST_DIVISOR 8

/* A step longer than the run over this many always gets a survey. There can be only so many such
 * steps, and a model of up to the given size can afford more of them. */
#define SC_LONG_STEPS 8
#define SC_LONG_STEPS_IF_SMALL 64
#define SC_SMALL_FOR_SURVEY 10

/* Called at the start of a run, when y_new holds the initial values. */
void sc_reset_growth_check(sc_solver *s)
{
    if (!SC_WITH(GROWTH_CHECK))
        return;
    s->growth.next_survey = 0;
    s->growth.saving_step = s->growth.step = s->growth.unseen = 0;
}

/* At the end of the step, the eigenvalue of largest size among those that grow; or 0. */
static sc_complex sc_growing_mode(sc_solver *s)
{
    const int n = SC_MODEL(lu_n);
    const double *entries = sc_vector(s, s->growth.linearised, 2);
    sc_square a;
    sc_complex mode = {0, 0};
    SC_MODEL(linearise)(s->t_new, s->y_new, s->q, s->growth.linearised);
    for (int i = 0; i < n; i++) {
        memset(a[i], 0, (size_t)n * sizeof a[i][0]);
        for (int e = SC_MODEL(jacobian_start)[i]; e < SC_MODEL(jacobian_start)[i + 1]; e++)
            a[i][SC_MODEL(jacobian_column)[e]].re = s->direction * entries[e] / sc_mass_entry(s, i);
    }
    const double norm = sc_balance(a, n), left = fabs(s->stop - s->t_old);
    if (!(norm < SC_MOST_NORM) || !sc_find_eigenvalues(a, n, DBL_EPSILON * norm))
        return mode;
    for (int i = 0; i < n; i++)
        if (a[i][i].re > SC_SPLIT_ZERO * norm &&
            a[i][i].re > SC_NEARLY_NEUTRAL * fabs(a[i][i].im) &&
            a[i][i].re * left > SC_GROWTH_THAT_MATTERS && sc_size(a[i][i]) > sc_size(mode))
            mode = a[i][i];
    return mode;
}

static int sc_survey_is_due(const sc_solver *s)
{
    const int long_steps =
        SC_MODEL(lu_n) <= SC_SMALL_FOR_SURVEY ? SC_LONG_STEPS_IF_SMALL : SC_LONG_STEPS;
    return s->stats.steps >= s->growth.next_survey || (s->retries && s->growth.step > 0) ||
           fabs(s->h_taken) * long_steps > fabs(s->stop - s->t0);
}

static void sc_survey_modes(sc_solver *s)
{
    const sc_complex mode = sc_growing_mode(s);
    const double reach = s->active == SC_BDF ? SC_RESOLVING_BDF_STEP : SC_RESOLVING_STEP;
    const int grows = mode.re > 0;
    s->growth.rate = mode.re;
    s->growth.oscillates = fabs(mode.im) > mode.re;
    s->growth.step = grows ? reach / hypot(mode.re, mode.im) : 0;
    s->growth.unseen = grows ? s->growth.unseen : 0;
    s->growth.next_survey = s->stats.steps +
                            (grows ? SC_SURVEY_INTERVAL_WHEN_GROWING : SC_SURVEY_INTERVAL) +
                            SC_MODEL(lu_n) * SC_MODEL(lu_n) / SC_SURVEY_COST_DIVISOR;
}

/* Records, for the caller's warnings, whether the result hangs on this check. */
static void sc_note_unseen_growth(sc_solver *s)
{
    if (fabs(s->h) > SC_BLIND_PROPOSAL * s->growth.step)
        s->growth.unseen += s->growth.rate * fabs(s->h_taken);
    if (!(s->growth.unseen > SC_TELLING_GROWTH))
        return;
    s->growth.saving_step = s->growth.unseen > SC_MOST_UNSEEN_GROWTH ? 0 : s->growth.step;
    if (s->growth.saving_step == 0)
        s->warnings &= ~(1U << SC_HIDDEN_GROWTH);
    else if (s->growth.oscillates)
        sc_warn(s, SC_HIDDEN_GROWTH, s->t_new, -1, s->growth.rate);
}

int sc_check_growth(sc_solver *s)
{
    if (!SC_WITH(GROWTH_CHECK) || SC_MODEL(lu_n) > SC_MOST_FOR_GROWTH_CHECK || s->growth.is_off ||
        !sc_is_ode(s) || !sc_is_stiff_and_adaptive(s))
        return SC_OK;
    if (SC_WITH(MATRIX) && sc_survey_is_due(s))
        sc_survey_modes(s);
    if (s->growth.step == 0 || s->growth.unseen > SC_MOST_UNSEEN_GROWTH)
        return SC_OK;
    s->stats.growth_limits += sc_max(fabs(s->h), fabs(s->h_taken)) > s->growth.step;
    if (fabs(s->h_taken) > SC_FAR_TOO_LONG * s->growth.step) {
        s->h = s->direction * sc_max(s->growth.step, fabs(s->h_taken) / SC_FAR_TOO_LONG);
        return SC_STEP_TOO_SMALL;
    }
    sc_note_unseen_growth(s);
    s->h = s->direction * sc_min(fabs(s->h), s->growth.step);
    if (SC_WITH(ADAPTIVE_BDF) && s->active == SC_BDF)
        sc_bdf_raise_order(s, SC_RESOLVING_BDF_ORDER);
    return SC_OK;
}
