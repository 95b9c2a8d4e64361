/* The method `auto`, which takes no step itself but chooses among the others. It starts explicit
 * where it can, changes over when stiffness holds the steps back, and returns when the stiffness
 * has gone. Stiffness is measured by |h lambda| for the dominant eigenvalue of J. */
#include "runtime/dae/dae.h"
#include "runtime/events/events.h"
#include "runtime/history/history.h"
#include "runtime/linear/linear.h"
#include "runtime/methods/method.h"

/* Below this tolerance the higher order of Radau IIA outweighs its dearer steps, against the
 * Rosenbrock method. */
#define SC_RADAU_TOLERANCE 3e-6

/* The same against bdf with cheap factors. */
#define SC_BDF_TOLERANCE 3e-7

/* The Rosenbrock method is taken down to this tolerance while the caller makes changes, since it
 * alone has nothing to learn again after each. */
#define SC_TIGHTEST_FOR_ROSENBROCK 5e-9

/* So it is for this many first steps of a model whose LU has more than a few entries. */
#define SC_SHORT_RUN 64
#define SC_FEW_LU_ENTRIES 40

/* An atol below this share of the largest value is far below that value's rounding error. It needs
 * a method that iterates such errors away, as a Rosenbrock method does not. */
#define SC_ATOL_BELOW_ROUNDING (0.01 * DBL_EPSILON)

/* A step of rk evaluates f this often. It turns lu_cost into a number of explicit steps. */
#define SC_RK_EVALUATIONS 12

/* The explicit method is left only if the rest of the run would take it this many steps for each
 * one that a factorisation costs, since an implicit method needs some tens of those. */
#define SC_STEPS_TO_REPAY_LU 30.0

/* When rk has failed this often at one step, a mode whose squared |h lambda| exceeds the limit ends
 * its turn at once. That is 30, some five times its stability limit, which would otherwise cost a
 * dozen more rejections. It is not tried if a factorisation costs two steps or more. */
#define SC_TELLING_RETRIES 2
#define SC_FAR_TOO_STIFF 900

/* A review costs a few products with J, so it is made once in this many steps; or less often where
 * it needs a Jacobian of its own, or the steps are as cheap as those of bdf. */
#define SC_REVIEW_INTERVAL 8
#define SC_LONG_REVIEW_INTERVAL 32

/* The Taylor method is stable up to about |h lambda| = 0.37 times its order. It is left from 0.2
 * times, of which this is the square. */
#define SC_TAYLOR_STIFFNESS 0.04

/* What rk senses is a ratio of norms, which entries of unlike scales can inflate. So its steps must
 * also have a squared |h lambda| of at least this. */
#define SC_CONFIRMING_STEP 0.25

/* An implicit step is mild if its squared |h lambda| is below this. */
#define SC_MILD_STEP 1

/* The steps of bdf are several times shorter than those that rk would take, so they have a lower
 * bound, and say nothing until its order has risen to the given one. */
#define SC_MILD_BDF_STEP 0.04
#define SC_SETTLED_BDF_ORDER 4

/* Each return to an explicit method takes one more mild review than the last, up to this many, so
 * that a model on the border does not change back and forth. */
#define SC_MOST_PATIENCE 4

/* Each power iteration starts from the last eigenvector plus this many tolerances of an uneven
 * vector, so that a mode which has newly become dominant is not missing from it. */
#define SC_EIGENVECTOR_SEED 1e-3

/* sc_choose_automatically has always put another method in its place. */
int sc_auto_attempt(sc_solver *s)
{
    return sc_give_up(s, SC_BAD_SETTING, -1);
}

void sc_auto_reset(sc_solver *s)
{
    if (!SC_WITH(CHANGEOVER))
        return;
    s->changeover.patience = s->changeover.mild_reviews = s->changeover.series_failed = 0;
    SC_EACH (i)
        s->changeover.eigenvector[i] = 0;
}

static int sc_explicit_method(const sc_solver *s)
{
    if (!SC_WITH(CHANGEOVER))
        return SC_RK;
    return SC_MODEL(series_pays) && s->rtol < SC_TAYLOR_TOLERANCE && !s->changeover.series_failed
               ? SC_TAYLOR
               : SC_RK;
}

/* Radau IIA has up to three complex matrices beside the real one. With more than a few entries they
 * cost several Rosenbrock steps, which only a long run wins back by its longer ones. It alone takes
 * a step that is longer than a delay in one attempt. */
static int sc_radau_pays(const sc_solver *s)
{
    if (s->atol < SC_ATOL_BELOW_ROUNDING * s->progress.initial_size || sc_has_delays(s))
        return 1;
    const int is_short = SC_MODEL(lu_size) > SC_FEW_LU_ENTRIES && s->stats.steps < SC_SHORT_RUN &&
                         sc_is_ode(s) && !s->fixed_steps && !s->order;
    return s->rtol <
           (is_short || s->caller.is_awaited ? SC_TIGHTEST_FOR_ROSENBROCK : SC_RADAU_TOLERANCE);
}

static int sc_implicit_method(const sc_solver *s)
{
    const int use = s->fixed_steps ? SC_BDF_NEVER : SC_MODEL(prefers_bdf);
    if (use == SC_BDF_ALWAYS)
        return SC_BDF;
    if (use == SC_BDF_WHEN_LOOSE && !s->caller.is_awaited)
        return s->rtol > SC_BDF_TOLERANCE ? SC_BDF : SC_RADAU;
    return sc_radau_pays(s) ? SC_RADAU : SC_ROSENBROCK;
}

/* Whether some entry decays far too fast for an explicit step of h, as the diagonal of J shows. */
static int sc_is_plainly_stiff(sc_solver *s, double h)
{
    double fastest = 0;
    SC_UNROLL
    for (int i = 0; i < SC_MODEL(lu_n); i++)
        fastest = sc_min(fastest, h * sc_own_rate(s, i));
    return fastest * fastest > SC_FAR_TOO_STIFF;
}

/* After a restart, an ODE stays with an explicit method or with an implicit one. */
void sc_choose_automatically(sc_solver *s)
{
    if (!sc_is_ode(s) || s->fixed_steps || sc_has_layers(s) || sc_has_trait(s->active, SC_STIFF))
        s->active = sc_implicit_method(s);
    else if (s->active == SC_AUTO)
        s->active = sc_explicit_method(s);
}

static void sc_change_method(sc_solver *s, int method)
{
    sc_need_polynomial(s);
    s->stats.method_changes++;
    s->active = method;
    s->changeover.mild_reviews = 0;
    sc_rk_reset(s);
    sc_forget_error_trend(s);
    sc_forget_last_steps(s);
}

/* The square of |h lambda| for the dominant eigenvalue, by power iteration on h J in units of the
 * tolerance. Two products at a time even out the swing of a complex pair. */
static double sc_dominant_step_square(sc_solver *s)
{
    const double *entries = sc_jacobian_entries(s);
    double growth = 0, *eigenvector = s->changeover.eigenvector;
    SC_EACH_OWN (i)
        eigenvector[i] += SC_EIGENVECTOR_SEED * (1 + 0.37 * (i % 5)) / s->weight[i];
    for (int product = 0; product < 4; product++) {
        const double *from = product % 2 ? s->methods.spare : eigenvector;
        double *to = product % 2 ? eigenvector : s->methods.spare;
        SC_EACH_OWN (i) {
            double sum = 0;
            for (int e = SC_MODEL(jacobian_start)[i]; e < SC_MODEL(jacobian_start)[i + 1]; e++)
                sum += entries[e] * from[SC_MODEL(jacobian_column)[e]];
            to[i] = s->h_taken * sum;
        }
        sc_divide_by_mass(s, to);
        if (product % 2 == 0)
            continue;
        growth = sqrt(sc_square_norm(s, to));
        SC_EACH (i)
            to[i] = growth > DBL_MIN && growth <= DBL_MAX ? to[i] / growth : 0;
    }
    return growth;
}

/* rk has to repeat a step that is longer than a delay, which costs more than a cheap LU does. */
static int sc_outgrows_delay(const sc_solver *s)
{
    if (!SC_WITH(DELAYS))
        return 0;
    return sc_step_overlaps(s) && SC_MODEL(lu_cost) < 2 * SC_RK_EVALUATIONS &&
           sc_implicit_method(s) == SC_RADAU;
}

/* Called before the first step, whose size has been chosen. */
void sc_review_first_step(sc_solver *s)
{
    if (!SC_WITH(CHANGEOVER) || s->method != SC_AUTO || sc_has_trait(s->active, SC_STIFF) ||
        s->stats.steps > 0)
        return;
    if (SC_MODEL(lu_cost) >= 2 * SC_RK_EVALUATIONS)
        return;
    sc_linearise(s, s->t_old, s->y_old);
    s->methods.have_jacobian = 1;
    if (sc_is_plainly_stiff(s, s->h))
        sc_change_method(s, sc_implicit_method(s));
}

void sc_review_rejection(sc_solver *s)
{
    if (!SC_WITH(CHANGEOVER) || s->method != SC_AUTO)
        return;
    /* The solution may have no power series here, as where the argument of a root is zero. */
    if (s->active == SC_TAYLOR && s->retries > SC_TELLING_RETRIES) {
        s->degree = 0;
        s->changeover.series_failed = 1;
        sc_change_method(s, SC_RK);
        sc_leave_last_point(s);
    }
    if (SC_WITH(DELAYS) && s->active == SC_RK && sc_outgrows_delay(s)) {
        s->degree = 0;
        sc_change_method(s, sc_implicit_method(s));
    }
    if (s->active != SC_RK || s->retries != SC_TELLING_RETRIES ||
        SC_MODEL(lu_cost) >= 2 * SC_RK_EVALUATIONS)
        return;
    sc_linearise(s, s->t_old, s->y_old);
    sc_set_weights(s, s->y_old, s->y_old);
    if (sc_dominant_step_square(s) > SC_FAR_TOO_STIFF) {
        s->degree = 0;
        s->h = s->h_taken;
        sc_change_method(s, sc_implicit_method(s));
    }
}

/* The dearer a factorisation, the longer the explicit method is kept. */
static void sc_review_rk(sc_solver *s)
{
    const int cost_in_steps = SC_MODEL(lu_cost) / SC_RK_EVALUATIONS;
    if (s->rk.stiffness <= 2 * (1 + cost_in_steps) ||
        fabs(s->stop - s->t_new) <= (2 + SC_STEPS_TO_REPAY_LU * cost_in_steps) * fabs(s->h))
        return;
    sc_linearise(s, s->t_new, s->y_new);
    if (sc_dominant_step_square(s) < SC_CONFIRMING_STEP)
        sc_rk_reset(s);
    else
        sc_change_method(s, sc_implicit_method(s));
}

/* Noise in f spoils the high coefficients, and holds the steps back with no sign of stiffness.
 * Steps that crossings cut short do not repay a high order either. */
static void sc_review_taylor(sc_solver *s)
{
    if (s->tolerance.has_floors || 2 * s->stats.crossings > s->stats.steps) {
        s->changeover.series_failed = 1;
        sc_change_method(s, SC_RK);
        return;
    }
    if (s->stats.steps % SC_LONG_REVIEW_INTERVAL)
        return;
    sc_linearise(s, s->t_new, s->y_new);
    if (sc_dominant_step_square(s) > SC_TAYLOR_STIFFNESS * s->degree * s->degree)
        sc_change_method(s, sc_implicit_method(s));
}

/* It uses the Jacobian that the method has, and waits if that is too old. */
static void sc_review_implicit(sc_solver *s)
{
    if (SC_WITH(ADAPTIVE_BDF) && s->active == SC_BDF &&
        (s->bdf.order < SC_SETTLED_BDF_ORDER || !s->methods.keep_jacobian ||
         s->stats.steps % SC_LONG_REVIEW_INTERVAL))
        return;
    if (!s->methods.have_jacobian && !s->methods.have_next_jacobian && s->active != SC_BDF)
        return;
    const double mild = s->active == SC_BDF ? SC_MILD_BDF_STEP : SC_MILD_STEP;
    s->changeover.mild_reviews = !sc_outgrows_delay(s) && !sc_is_plainly_stiff(s, s->h_taken) &&
                                         sc_dominant_step_square(s) < mild
                                     ? s->changeover.mild_reviews + 1
                                     : 0;
    if (s->changeover.mild_reviews > s->changeover.patience) {
        s->changeover.patience += s->changeover.patience < SC_MOST_PATIENCE;
        sc_change_method(s, sc_explicit_method(s));
    }
}

/* Called after each accepted step. */
void sc_review_method(sc_solver *s)
{
    if (!SC_WITH(CHANGEOVER) || s->method != SC_AUTO)
        return;
    if (SC_WITH(DELAYS) && s->active == SC_RK && sc_outgrows_delay(s)) {
        sc_change_method(s, sc_implicit_method(s));
        return;
    }
    if (s->active == SC_RK)
        sc_review_rk(s);
    else if (!sc_is_ode(s) || sc_has_layers(s) || s->stats.steps % SC_REVIEW_INTERVAL ||
             s->fixed_steps)
        return;
    else if (s->active == SC_TAYLOR)
        sc_review_taylor(s);
    else if (s->active != sc_implicit_method(s))
        sc_change_method(s, sc_implicit_method(s));
    else
        sc_review_implicit(s);
}
