/* `auto` starts explicit where it can, changes over when stiffness holds the steps back, and
 * returns when the stiffness has gone. */
#include "runtime/core/internal.h"

#if SC_WITH_AUTO
/* Below this tolerance Radau IIA's higher order outweighs its iteration. */
#define SC_RADAU_TOLERANCE 3e-6
#define SC_BDF_TOLERANCE 3e-7

static int sc_explicit_method(const sc_solver *s)
{
    return SC_MODEL(series_pays) && s->rtol < SC_TAYLOR_TOLERANCE ? SC_TAYLOR : SC_RK;
}

static int sc_implicit_method(const sc_solver *s)
{
    const int use = SC_MODEL(prefers_bdf);
    if (use != SC_BDF_NEVER && !s->fixed_steps)
        return use == SC_BDF_ALWAYS || s->rtol > SC_BDF_TOLERANCE ? SC_BDF : SC_RADAU;
    /* An atol far below the rounding error of the largest value needs a method that iterates
     * such errors away, as a Rosenbrock method does not. */
    return s->rtol < SC_RADAU_TOLERANCE || s->atol < 0.01 * DBL_EPSILON * s->initial_size
               ? SC_RADAU
               : SC_ROSENBROCK;
}

SC_INTERNAL void sc_begin_automatically(sc_solver *s)
{
    if (!sc_is_ode(s) || s->fixed_steps)
        s->active = sc_implicit_method(s);
    else if (s->active == SC_AUTO)
        s->active = sc_explicit_method(s);
}
#endif

#if SC_WITH_CHANGEOVER
/* How often an implicit method asks whether it is still needed, in steps. */
#define SC_REVIEW_INTERVAL 8

static void sc_change_method(sc_solver *s, int method)
{
    sc_need_polynomial(s);
    s->stats.method_changes++;
    s->active = method;
    s->last_h = 0;
    s->stiff_steps = s->mild_checks = 0;
    sc_forget_history(s);
}

/* The square of |h lambda| for the dominant eigenvalue, by power iteration on h J in units of the
 * tolerance. Two products at a time even out the swing of a complex pair. */
static double sc_dominant_step_square(sc_solver *s)
{
    const double *entries = sc_jacobian_entries(s, s->f);
    double growth = 0;
    SC_EACH (i)
        s->eigenvector[i] += 1e-3 * (1 + 0.37 * (i % 5)) / s->weight[i];
    for (int product = 0; product < 4; product++) {
        const double *from = product % 2 ? s->spare : s->eigenvector;
        double *to = product % 2 ? s->eigenvector : s->spare;
        SC_EACH (i) {
            double sum = 0;
            for (int e = SC_MODEL(jacobian_start)[i]; e < SC_MODEL(jacobian_start)[i + 1]; e++)
                sum += entries[e] * from[SC_MODEL(jacobian_column)[e]];
            to[i] = s->h_taken * sum;
        }
        sc_divide_by_mass(s, to);
        if (product % 2 == 0)
            continue;
        growth = sqrt(sc_mean_square(s, to));
        SC_EACH (i)
            to[i] = growth > DBL_MIN && growth <= DBL_MAX ? to[i] / growth : 0;
    }
    return growth;
}

/* Called after a rejection. A mode far too fast for the step, as some models have from the start,
 * would otherwise cost the explicit method a dozen more. */
SC_INTERNAL void sc_review_rejection(sc_solver *s)
{
    if (s->active != SC_RK || s->after_rejection != 2 || SC_MODEL(lu_cost) >= 24)
        return;
    sc_linearise(s, s->t_old, s->y_old);
    sc_set_weights(s, s->y_old, s->y_old);
    if (sc_dominant_step_square(s) > 900) {
        s->degree = 0;
        s->h = s->h_taken;
        sc_change_method(s, sc_implicit_method(s));
    }
}

/* Called between steps. The dearer a factorisation, the longer the explicit method is kept. */
SC_INTERNAL void sc_review_method(sc_solver *s)
{
    const int cost_in_steps = SC_MODEL(lu_cost) / 12;
    if (s->active == SC_RK) {
        if (s->stiff_steps > 2 * (1 + cost_in_steps) &&
            fabs(s->stop - s->t_new) > (2 + 30.0 * cost_in_steps) * fabs(s->h))
            sc_change_method(s, sc_implicit_method(s));
        return;
    }
    if (!sc_is_ode(s) || s->stats.steps % SC_REVIEW_INTERVAL || s->fixed_steps)
        return;
    if (s->active == SC_TAYLOR) {
        /* Its stability ends near h|lambda| = 0.37 times its order. */
        if (s->stats.steps % (4 * SC_REVIEW_INTERVAL))
            return;
        sc_linearise(s, s->t_new, s->y_new);
        if (sc_dominant_step_square(s) > 0.04 * s->degree * s->degree)
            sc_change_method(s, sc_implicit_method(s));
        return;
    }
    double mild = 1;
#if SC_WITH_BDF
    /* Its steps are short at any stiffness until its order has risen. */
    if (s->active == SC_BDF &&
        (s->bdf_order < 4 || !s->keep_jacobian || s->stats.steps % (4 * SC_REVIEW_INTERVAL)))
        return;
    mild = s->active == SC_BDF ? 0.04 : 1;
#endif
    if (!s->have_jacobian && s->active != SC_BDF)
        return;
    s->mild_checks = sc_dominant_step_square(s) < mild ? s->mild_checks + 1 : 0;
    if (s->mild_checks > s->patience) {
        s->patience += s->patience < 4;
        sc_change_method(s, sc_explicit_method(s));
    }
}
#endif
