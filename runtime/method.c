/* Which method takes the next step. `auto` starts explicit where it can, changes over when
 * stiffness holds the steps back, and returns when the stiffness has gone. */
#include "runtime/internal.h"

#if SC_WITH_AUTO
/* Below this tolerance Radau IIA's higher order outweighs its iteration. */
#define SC_RADAU_TOLERANCE 3e-6

static int sc_implicit_method(const sc_solver *s)
{
    return s->rtol < SC_RADAU_TOLERANCE ? SC_RADAU : SC_ROSENBROCK;
}
#endif

#if SC_WITH_CHANGEOVER
/* How often an implicit method asks whether it is still needed, in steps. */
#define SC_REVIEW_INTERVAL 8

static void sc_change_method(sc_solver *s, int method)
{
    s->stats.method_changes++;
    s->active = method;
    s->last_h = 0;
    s->stiff_steps = s->mild_checks = s->have_next_f = 0;
    s->can_predict = s->keep_jacobian = 0;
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
            to[i] = s->h * sum;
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
#endif

SC_INTERNAL int sc_choose_method(sc_solver *s)
{
    int explicit_will_do = 1;
#if SC_WITH_MASS
    explicit_will_do = s->is_ode;
#endif
#if SC_WITH_AUTO
    if (s->method == SC_AUTO) {
        if (!explicit_will_do || s->fixed_steps)
            s->active = sc_implicit_method(s);
        else if (s->active == SC_AUTO)
            s->active = SC_RK;
        return SC_OK;
    }
#endif
    s->active = s->method;
    return s->active != SC_RK || explicit_will_do ? SC_OK : sc_fail(s, SC_NEEDS_IMPLICIT, -1);
}

SC_INTERNAL int sc_attempt(sc_solver *s)
{
    switch (s->active) {
#if SC_WITH_ROSENBROCK
    case SC_ROSENBROCK:
        return sc_rosenbrock_attempt(s);
#endif
#if SC_WITH_RADAU
    case SC_RADAU:
        return sc_radau_attempt(s);
#endif
#if SC_WITH_RK
    case SC_RK:
        return sc_rk_attempt(s);
#endif
    default:
        return sc_broken(s);
    }
}

#if SC_WITH_CHANGEOVER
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
#if SC_WITH_MASS
    if (!s->is_ode)
        return;
#endif
    if (s->stats.steps % SC_REVIEW_INTERVAL || !s->have_jacobian || s->fixed_steps)
        return;
    s->mild_checks = sc_dominant_step_square(s) < 1 ? s->mild_checks + 1 : 0;
    if (s->mild_checks > s->patience) {
        s->patience += s->patience < 4;
        sc_change_method(s, SC_RK);
    }
}
#endif
