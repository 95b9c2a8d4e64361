/* An implicit method damps any mode that its step does not resolve, even one that should grow.
 * While that mode is below the tolerance no error estimate objects, and a neuron past its threshold
 * would never fire. Only the eigenvalues tell, and a survey of them costs several steps. So a cheap
 * look at the factors (feedback.h) decides whether one is needed, and surveys are rationed: to a
 * small share of the work while the steps are short, and to a few in the run when they are long. */
#include "runtime/linear/eigenvalues.h"
#include "runtime/linear/linear.h"
#include "runtime/methods/method.h"
#include "runtime/safeguards/feedback.h"
#include "runtime/safeguards/safeguards.h"

/* The longest step, as h|lambda|, at which a mode still grows at about its rate. */
#define SC_RESOLVING_STEP 1.0

/* The same for bdf, whose formulas below the given order damp an oscillation at any useful step. */
#define SC_RESOLVING_BDF_STEP 0.3
#define SC_RESOLVING_BDF_ORDER 3

/* A step more than this many times the resolving one is refused, and shortened by as much. A real
 * mode gets less room, since a step near the pole of the method can reverse its sign. If the
 * controller proposes more than the last multiple, its error estimate does not see the mode. */
#define SC_FAR_TOO_LONG 4
#define SC_TOO_LONG_FOR_REAL_MODE 2
#define SC_BLIND_PROPOSAL 3

/* Unseen growth, in powers of e. After the first amount it has changed the result. A mode that has
 * not shown after the second, which is more than a double's digits, is exactly at rest. */
#define SC_TELLING_GROWTH 3
#define SC_MOST_UNSEEN_GROWTH 45

/* A mode counts as growing if its real part exceeds a share of its frequency, and gives so many
 * powers of e over the rest of the run. One below the share of sigma is well resolved, and may be a
 * double zero that rounding error has split. */
#define SC_NEARLY_NEUTRAL 1e-3
#define SC_GROWTH_THAT_MATTERS 2
#define SC_SLOW_MODE 1e-3

/* The steps between surveys, for each step that one costs: with no doubt, with doubt, and when a
 * pivot has just become weak or a mode holds the steps back, perhaps no longer with reason. */
#define SC_ROUTINE_RATION 200
#define SC_DOUBTFUL_RATION 50
#define SC_PRESSING_RATION 4

/* A run whose steps are longer than this share of it is over too soon to earn its surveys. */
#define SC_SPARSE_STEP (1.0 / 64)

/* Up to this cost, in evaluations of f, a factorisation is made just for a look. */
#define SC_AFFORDABLE_LU 20

/* Such factors have this sigma times the step, about as the methods' own do. Theirs serve while it
 * is below the limit; beyond it they are some other user's. */
#define SC_SURVEY_SHIFT 4
#define SC_MOST_SHIFT 100

/* In a group larger than the Arnoldi process is deep, slow modes can crowd out a fast one. So it is
 * searched again at shifts that rise by this factor, the range that one shift covers. */
#define SC_SHIFT_RATIO 30
#define SC_MOST_SHIFTS 4

void sc_reset_growth_check(sc_solver *s)
{
    if (!SC_WITH(GROWTH_CHECK))
        return;
    s->growth.next_look = s->growth.last_survey = s->growth.is_in_doubt = 0;
    s->growth.had_weak_pivot = s->growth.was_amplifying = 0;
    s->growth.step = s->growth.unseen = s->linear.sigma = 0;
    s->growth.looked_t = s->growth.surveyed_t = s->t0;
}

SC_INLINE int sc_lu_is_affordable(const sc_solver *s)
{
    return SC_MODEL(lu_cost) <= SC_AFFORDABLE_LU;
}

/* Replaces the method's factors with those of the Jacobian that is at hand. */
static void sc_factor_for_survey(sc_solver *s, double sigma)
{
    const int is_of_end = s->methods.have_next_jacobian;
    sc_forget_evaluations(s);
    s->methods.have_next_jacobian = is_of_end;
    if (SC_WITH(KRYLOV) && s->active == SC_BDF && sc_uses_krylov(s)) {
        sc_precondition(s, sigma);
        return;
    }
    sc_factor(s, sigma);
}

/* Keeps the mode, given as lambda over sigma, if it grows and is the fastest so far. */
static void sc_consider_mode(sc_solver *s, sc_complex mode)
{
    const double shift = fabs(s->linear.sigma), rate = mode.re * shift;
    if (!(mode.re > SC_NEARLY_NEUTRAL * fabs(mode.im) && sc_size(mode) > SC_SLOW_MODE &&
          rate * fabs(s->stop - s->t_old) > SC_GROWTH_THAT_MATTERS))
        return;
    const double reach = s->active == SC_BDF ? SC_RESOLVING_BDF_STEP : SC_RESOLVING_STEP;
    const double step = reach / (shift * sqrt(mode.re * mode.re + mode.im * mode.im));
    if (step > 0 && (s->growth.step == 0 || step < s->growth.step)) {
        s->growth.step = step;
        s->growth.rate = rate;
        s->growth.frequency = fabs(mode.im) * shift;
    }
}

/* An unknown that lies on no loop has its own entry of J over that of M as its eigenvalue. */
static void sc_survey_lone_unknowns(sc_solver *s)
{
    for (int i = 0; i < SC_MODEL(lu_n); i++)
        if (SC_MODEL(feedback_group)[i] < 0 && sc_own_mass(s, i) != 0)
            sc_consider_mode(s, (sc_complex){sc_own_rate(s, i) / s->linear.sigma, 0});
}

static void sc_survey_modes(sc_solver *s)
{
    const int is_crowded = SC_MODEL(largest_group) > SC_MODEL(arnoldi_depth);
    const int shifts =
        is_crowded && s->growth.is_in_doubt && sc_lu_is_affordable(s) ? SC_MOST_SHIFTS : 1;
    s->growth.step = 0;
    s->growth.last_survey = s->stats.steps;
    s->growth.surveyed_t = s->t_old;
    sc_survey_lone_unknowns(s);
    for (int shift = 0; shift < shifts && (shift == 0 || s->growth.step == 0); shift++) {
        if (shift > 0)
            sc_factor_for_survey(s, SC_SHIFT_RATIO * s->linear.sigma);
        if (shift > 0 && !sc_may_hide_growth(s))
            break;
        for (int group = 0; group < SC_MODEL(feedback_groups); group++)
            for (int k = sc_find_unstable_modes(s, group, s->growth.modes); k-- > 0;)
                sc_consider_mode(s, sc_load(s->growth.modes, k));
    }
    s->growth.unseen = s->growth.step > 0 ? s->growth.unseen : 0;
}

/* Makes sure of factors that suit the step: those of its end if `wants_end`, and else the method's.
 * A mode that is known is the best shift, if the step has outrun it. */
static void sc_need_survey_factors(sc_solver *s, int wants_end)
{
    const double shift = s->linear.sigma * s->h_taken, length = fabs(s->h_taken);
    if (!wants_end && shift > 0 && shift < SC_MOST_SHIFT)
        return;
    if (!s->methods.have_next_jacobian)
        sc_linearise(s, s->t_new, s->y_new);
    sc_factor_for_survey(s, s->direction * SC_SURVEY_SHIFT /
                                (s->growth.step > 0 ? sc_min(length, s->growth.step) : length));
}

/* Many a run starts just off an unstable point. By the time that its steps are long they would have
 * damped the offset to nothing, so the first look is with the factors of a long step. */
static void sc_look_at_start(sc_solver *s, double span)
{
    if (!sc_lu_is_affordable(s))
        return;
    if (s->linear.sigma == 0) /* the step was a straight one, which needs no Jacobian */
        sc_linearise(s, s->t_new, s->y_new);
    sc_factor_for_survey(s, s->direction * SC_SURVEY_SHIFT / (SC_SPARSE_STEP * span));
    s->growth.is_in_doubt = sc_may_hide_growth(s);
    if (s->growth.is_in_doubt)
        sc_survey_modes(s);
}

/* Whether the steps are so long that a doubt cannot wait until a survey has been earned. A step
 * that a mode has refused may now end before that mode grows. */
static int sc_doubt_is_urgent(const sc_solver *s, double span)
{
    const double length = fabs(s->h_taken);
    return (s->retries && s->growth.step > 0) || length > SC_LONG_STEP * span ||
           (length > SC_SPARSE_STEP * span &&
            fabs(s->t_new - s->growth.surveyed_t) > SC_SHARE_BETWEEN_LOOKS * span);
}

static void sc_look_for_growth(sc_solver *s, double span, int is_pressing)
{
    const int is_urgent = sc_doubt_is_urgent(s, span), has_mode = s->growth.step > 0;
    sc_need_survey_factors(
        s, is_urgent && sc_lu_is_affordable(s) &&
               (s->growth.is_in_doubt || has_mode || fabs(s->h_taken) > SC_LONG_STEP * span));
    s->growth.is_in_doubt = sc_may_hide_growth(s);
    const long ration = is_pressing             ? SC_PRESSING_RATION
                        : s->growth.is_in_doubt ? SC_DOUBTFUL_RATION
                                                : SC_ROUTINE_RATION;
    if (s->stats.steps - s->growth.last_survey >= ration * SC_MODEL(survey_cost) ||
        (is_urgent && (s->growth.is_in_doubt || has_mode)))
        sc_survey_modes(s);
}

/* Warns if the result hangs on this check, and takes that back if the mode proves to be at rest. */
static void sc_note_unseen_growth(sc_solver *s)
{
    if (fabs(s->h) > SC_BLIND_PROPOSAL * s->growth.step)
        s->growth.unseen += s->growth.rate * fabs(s->h_taken);
    if (s->growth.unseen > SC_MOST_UNSEEN_GROWTH)
        s->warnings &= ~(1U << SC_HIDDEN_GROWTH);
    else if (s->growth.unseen > SC_TELLING_GROWTH)
        sc_warn(s, SC_HIDDEN_GROWTH, s->t_new, -1, s->growth.frequency);
}

SC_INLINE int sc_is_limited_by_growth(const sc_solver *s)
{
    return s->growth.step > 0 && s->growth.unseen <= SC_MOST_UNSEEN_GROWTH &&
           sc_max(fabs(s->h), fabs(s->h_taken)) > s->growth.step;
}

static int sc_let_mode_grow(sc_solver *s)
{
    s->stats.growth_limits++;
    const double most = s->growth.frequency == 0 ? SC_TOO_LONG_FOR_REAL_MODE : SC_FAR_TOO_LONG;
    if (fabs(s->h_taken) > most * s->growth.step) {
        s->h = s->direction * sc_max(s->growth.step, fabs(s->h_taken) / SC_FAR_TOO_LONG);
        return SC_STEP_TOO_SMALL;
    }
    sc_note_unseen_growth(s);
    s->h = s->direction * sc_min(fabs(s->h), s->growth.step);
    if (SC_WITH(ADAPTIVE_BDF) && s->active == SC_BDF)
        sc_bdf_raise_order(s, SC_RESOLVING_BDF_ORDER);
    return SC_OK;
}

/* A real mode that outruns the step takes a pivot towards zero and through it, and one such step
 * can throw the solution to the wrong side of an unstable point. So this much is tested at every
 * step. */
SC_INLINE int sc_has_weak_pivot(sc_solver *s)
{
    if (!sc_is_ode(s) || s->linear.is_iterative || sc_lu_is(s, SC_LU_BAND) ||
        sc_lu_is(s, SC_LU_KLU))
        return 0;
    const double scale = SC_LEAST_PIVOT_SHARE * s->linear.sigma;
    int is_weak = 0;
    SC_UNROLL
    for (int i = 0; i < SC_MODEL(lu_n); i++) {
        const double ratio =
            s->linear.lu[SC_MODEL(lu_diagonal)[i]] * scale * sc_own_mass(s, SC_MODEL(lu_order)[i]);
        is_weak |= (ratio < 0) | (ratio > 1);
    }
    return is_weak;
}

/* A method that sees only the Jacobian at its start can stride past the time at which an unknown
 * begins to amplify itself, while it still moves by less than its tolerance. The one at the end
 * shows that, and then serves the next step. */
SC_INLINE int sc_ends_amplifying(sc_solver *s)
{
    if (!sc_has_trait(s->active, SC_LINEARISES) || !sc_is_ode(s) || sc_lands_on_caller(s))
        return 0;
    const double least = SC_TOO_LONG_FOR_REAL_MODE * SC_RESOLVING_STEP;
    double most = 0;
    sc_linearise(s, s->t_new, s->y_new);
    s->methods.have_jacobian = 0;
    s->methods.have_next_jacobian = 1;
    SC_UNROLL
    for (int i = 0; i < SC_MODEL(lu_n); i++)
        most = sc_max(most, fabs(s->y_new[i] - s->y_old[i]) * s->weight[i] < 1
                                ? s->h_taken * sc_own_rate(s, i)
                                : 0);
    const int has_begun = most > least && (!s->growth.was_amplifying || s->growth.step > 0);
    s->growth.was_amplifying = most > least;
    return has_begun;
}

int sc_check_growth(sc_solver *s)
{
    if (!SC_WITH(GROWTH_CHECK) || !sc_is_stiff_and_adaptive(s) || !sc_can_check_growth(s))
        return SC_OK;
    const double span = fabs(s->stop - s->t0);
    const int is_weak = sc_has_weak_pivot(s);
    if (sc_ends_amplifying(s) && sc_lu_is_affordable(s)) {
        sc_factor_for_survey(s, SC_SURVEY_SHIFT / s->h_taken);
        sc_survey_modes(s);
    }
    const int is_pressing = sc_is_limited_by_growth(s) || is_weak > s->growth.had_weak_pivot;
    s->growth.had_weak_pivot = is_weak;
    if (is_pressing || s->stats.steps >= s->growth.next_look ||
        fabs(s->t_new - s->growth.looked_t) > SC_SHARE_BETWEEN_LOOKS * span) {
        if (s->growth.next_look == 0)
            sc_look_at_start(s, span);
        if (s->growth.next_look > 0 || fabs(s->h_taken) > SC_SPARSE_STEP * span)
            sc_look_for_growth(s, span, is_pressing);
        s->growth.looked_t = s->t_new;
        s->growth.next_look = s->stats.steps + SC_STEPS_BETWEEN_LOOKS;
    }
    return sc_is_limited_by_growth(s) ? sc_let_mode_grow(s) : SC_OK;
}
