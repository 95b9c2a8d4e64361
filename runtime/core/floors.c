/* The error that an entry inherits from its inputs, which no shorter step can remove. An entry that
 * is a small difference of large terms carries their rounding error, and one that reads a late t
 * carries the spacing of the doubles there. Holding it more finely would only shrink the steps.
 *
 * The inputs are perturbed, the change in f is passed through the step, and the response becomes a
 * floor under the entry's tolerance. That costs a few evaluations, so it is done only when a step
 * has been rejected, now and then besides, and often while some floor is in force. */
#include "runtime/linear/linear.h"
#include "runtime/methods/method.h"

/* A stiff entry responds with its own perturbation, which does not count: rounding is no excuse
 * while it is below a tenth of this share of the entry. */
#define SC_PROBE_ITSELF (20 * SC_ROUNDING_PROBE)

/* t is moved by a few of its spacings, since it is rounded once and then in a product or two. */
#define SC_TIME_PROBE (4 * DBL_EPSILON)

/* Rounding error may raise a tolerance to atol plus this share of the entry's size. A larger
 * response comes from a singularity, which the error test should not let pass. */
#define SC_MOST_ROUNDING 1e-2

/* An entry's own tolerance is never below its response to this share of its inputs' tolerances. */
#define SC_INHERITED_SHARE 1e-3

/* Nor does that raise the tolerance of an algebraic unknown above this share of its peak, since a
 * step could then pass a pole of it, on to another root. */
#define SC_MOST_INHERITED 1e-3

/* The residual that Newton's method has left at the start of a step is noise that no probe finds,
 * as that of exp(z) - 1 for a tiny z. The residual at the end may be this many times as large. */
#define SC_RESIDUAL_GROWTH 16

/* A floor is in force if it exceeds this share of the tolerance. A lower one is dropped, since it
 * would not be renewed, and the entry may shrink. */
#define SC_FLOOR_IN_FORCE 0.1

/* A response varies by chance, so a new floor is at least this share of the last. */
#define SC_KEPT_SHARE 0.5

/* Noise can hold the steps down with no rejection, so floors are also sought once in this many. */
#define SC_FLOOR_INTERVAL 64

/* Floors that are in force are renewed once in this many steps; those of a DAE at every step, since
 * an algebraic unknown can shrink by decades in one. */
#define SC_RENEWAL_INTERVAL 8

/* After this many retries the error may not depend on the step at all. With plain tolerances an
 * ODE seldom needs a floor, and waits until then. */
#define SC_RETRIES_BEFORE_FLOORS 2

void sc_forget_floors(sc_solver *s)
{
    s->tolerance.has_floors = 0;
    SC_EACH (i)
        s->tolerance.rounding[i] = 0;
    if (SC_WITH(OWN_ATOL) && SC_MODEL(has_own_atol))
        SC_EACH (i)
            s->tolerance.inherited[i] = 0;
}

/* Turns a change in f into the change that it makes in the step's result. */
static void sc_pass_through_step(sc_solver *s, double *change)
{
    if (SC_WITH(KRYLOV) && s->active == SC_BDF && sc_uses_krylov(s)) {
        sc_solve_by_gmres(s, change);
        return;
    }
    if (SC_WITH(MATRIX) && sc_has_trait(s->active, SC_STIFF)) {
        sc_solve(s, change);
        return;
    }
    SC_EACH (i)
        change[i] *= s->h_taken;
    sc_divide_by_mass(s, change);
}

/* The change in f on moving each entry by about `shift`, which it overwrites, and t to this time.
 * core.slope has f where the step starts. A shift points away from zero, so as to stay within the
 * model's domain. */
static double *sc_probe(sc_solver *s, double t, double *shift)
{
    double *change = s->core.other_slope;
    SC_EACH (i)
        shift[i] = s->y_old[i] + copysign(shift[i], s->y_old[i]) * sc_uneven(i + s->stats.steps);
    sc_evaluate(s, t, shift, change);
    SC_EACH (i)
        change[i] = sc_is_finite(change[i] - s->core.slope[i]) ? change[i] - s->core.slope[i] : 0;
    return change;
}

/* The new floor if it is in force, and otherwise 0. */
static double sc_kept_floor(sc_solver *s, double kept, double response, double most, double bare)
{
    const double height = sc_min(sc_max(fabs(response), kept), most);
    if (!sc_is_finite(response) || !(height > SC_FLOOR_IN_FORCE * bare))
        return 0;
    s->tolerance.has_floors = 1;
    return height;
}

/* A function that has saturated does not follow a probe, but its value is still rounded. */
static void sc_add_cancellation(sc_solver *s, double *change)
{
    double *sizes = s->core.point;
    SC_MODEL(cancelling_sizes)(s->t_old, s->y_old, s->q, sizes);
    SC_EACH (i)
        if (sc_is_finite(sizes[i]))
            change[i] += copysign(SC_ROUNDING_PROBE * sizes[i], change[i]);
}

static void sc_measure_rounding(sc_solver *s)
{
    double *shift = s->core.point;
    SC_EACH (i)
        shift[i] = SC_ROUNDING_PROBE * fabs(s->y_old[i]);
    double *response = sc_probe(s, s->t_old + s->direction * SC_TIME_PROBE * fabs(s->t_old), shift);
    if (SC_MODEL(has_cancellation))
        sc_add_cancellation(s, response);
    sc_add_algebraic_rounding(s, response);
    sc_pass_through_step(s, response);
    sc_review_singularity(s, response);
    SC_EACH (i) {
        const double size = fabs(s->y_old[i]);
        s->tolerance.rounding[i] =
            sc_kept_floor(s, SC_KEPT_SHARE * s->tolerance.rounding[i], response[i],
                          s->atol + SC_MOST_ROUNDING * s->peak[i],
                          sc_max(sc_entry_atol(s, i) + s->rtol * size, SC_PROBE_ITSELF * size));
    }
}

/* Raises the floors that may not exceed atol to the response. A population is exempt, since its
 * inputs may be far below their own tolerances. */
static void sc_inherit(sc_solver *s, double *change, double kept_share, int is_noise)
{
    sc_pass_through_step(s, change);
    for (int i = 0; i < SC_MODEL(controlled); i++) {
        double response = SC_MODEL(peak_share)[i] > 0 ? fabs(change[i]) : 0;
        if (SC_WITH(ALGEBRAIC) && SC_MODEL(highest)[i] && !is_noise)
            response = sc_min(SC_MOST_INHERITED * s->tolerance.fading_peak[i], response);
        s->tolerance.inherited[i] = sc_kept_floor(
            s, kept_share * s->tolerance.inherited[i], response, s->atol - s->tolerance.own[i],
            s->tolerance.own[i] + s->rtol * fabs(s->y_old[i]));
    }
}

static void sc_measure_inheritance(sc_solver *s)
{
    double *shift = s->core.point;
    SC_EACH (i)
        shift[i] = i < SC_MODEL(controlled)
                       ? SC_INHERITED_SHARE * sc_entry_tolerance(s, i, s->y_old[i])
                       : 0;
    sc_inherit(s, sc_probe(s, s->t_old, shift), SC_KEPT_SHARE, 0);
    if (SC_WITH(ALGEBRAIC) && SC_MODEL(has_branches) && s->retries >= SC_RETRIES_BEFORE_FLOORS) {
        SC_EACH (i)
            shift[i] = sc_is_algebraic(s, i) ? SC_RESIDUAL_GROWTH * s->core.slope[i] : 0;
        sc_inherit(s, shift, 1, 1);
    }
}

static int sc_floors_are_due(const sc_solver *s, int verdict)
{
    const int interval = !s->tolerance.has_floors ? SC_FLOOR_INTERVAL
                         : sc_is_ode(s)           ? SC_RENEWAL_INTERVAL
                                                  : 1;
    if (verdict == SC_ACCEPTED)
        return (s->stats.steps + 1) % interval == 0 ||
               (!sc_is_ode(s) && s->retries >= SC_RETRIES_BEFORE_FLOORS);
    if (!sc_is_ode(s))
        return verdict != SC_HOPELESS;
    return verdict == SC_INACCURATE &&
           (SC_MODEL(has_own_atol) || s->retries >= SC_RETRIES_BEFORE_FLOORS);
}

/* Called straight after an attempt, whose factors it uses. The floors serve the next one. */
void sc_review_floors(sc_solver *s, int verdict)
{
    if (!sc_floors_are_due(s, verdict) || s->fixed_steps ||
        (!sc_is_ode(s) && !sc_has_trait(s->active, SC_STIFF)))
        return;
    s->tolerance.has_floors = 0;
    sc_evaluate(s, s->t_old, s->y_old, s->core.slope);
    sc_measure_rounding(s);
    if (SC_WITH(OWN_ATOL) && SC_MODEL(has_own_atol))
        sc_measure_inheritance(s);
    s->stats.error_floors += s->tolerance.has_floors;
}
