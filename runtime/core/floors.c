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

/* Nor does that raise the tolerance of an algebraic unknown above this share of its size, where the
 * equations have other roots that a step could then reach. */
#define SC_MOST_INHERITED 1e-3

/* A constant can absorb a small unknown, as in exp(z) - 1, so that a row changes only in jumps.
 * They are sought with shifts that grow by the factor up to atol. The search is rare, so the floor
 * that it gives falls only to the share at each step. */
#define SC_JUMP_SEARCH_FACTOR 16
#define SC_KEPT_SHARE_OF_NOISE 0.98

/* Where other terms hide those jumps from the search, they show as a crawl: the run would need more
 * than the first number of such steps, and the entry that holds them back, with an error above the
 * share of its tolerance, either moves by less than the last share of its size or keeps failing. */
#define SC_CRAWLING_STEPS 1e4
#define SC_BINDING_ERROR 0.03
#define SC_CRAWLING_CHANGE 1e-3

/* A step this short beside the time elapsed is at a fold or a point of zero slope instead. */
#define SC_STEP_AT_SINGULARITY 1e-11

/* Each sign of a crawl counts as much as the first number of steps takes back, or at an accepted
 * step, which is seldom reviewed, the second. Above the third, which no thin layer reaches, that
 * entry's tolerance is raised by the factor, until the crawl ends or the tolerance is as large as
 * the entry. */
#define SC_WEIGHT_OF_CRAWLING_REJECTION 24
#define SC_WEIGHT_OF_CRAWLING_STEP (4 * SC_FLOOR_INTERVAL)
#define SC_LONG_CRAWL 1500
#define SC_LOOSENING 4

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
    s->tolerance.has_floors = s->tolerance.crawling = 0;
    SC_EACH (i)
        s->tolerance.rounding[i] = 0;
    if (SC_WITH(OWN_ATOL) && SC_MODEL(has_own_atol))
        SC_EACH (i)
            s->tolerance.inherited[i] = s->tolerance.noise[i] = 0;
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
    if (SC_WITH(ALGEBRAIC) && !sc_is_ode(s)) {
        /* The Taylor method has the factors of an instant. */
        SC_EACH (i)
            change[i] *= sc_is_algebraic(s, i) ? 1 : SC_INSTANT * s->h_taken;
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
    SC_EACH_OWN (i)
        sizes[i] = 0;
    SC_MODEL(cancelling_sizes)(s->t_old, s->y_old, s->q, sizes);
    SC_EACH_OWN (i)
        if (sc_is_finite(sizes[i]))
            change[i] += copysign(SC_ROUNDING_PROBE * sizes[i], change[i]);
}

/* Passes the change through the step on top of f itself, so that the response includes the rounding
 * error of the linear algebra. That can swamp a tiny unknown which shares a row with a large one.
 */
static void sc_pass_beside_slope(sc_solver *s, double *change)
{
    double *alone = s->core.point;
    SC_EACH (i) {
        alone[i] = s->core.slope[i];
        change[i] += alone[i];
    }
    sc_pass_through_step(s, alone);
    sc_pass_through_step(s, change);
    SC_EACH (i)
        change[i] -= alone[i];
}

static void sc_measure_rounding(sc_solver *s)
{
    double *shift = s->core.point;
    SC_EACH (i)
        shift[i] = SC_ROUNDING_PROBE * fabs(s->y_old[i]);
    double *response = sc_probe(s, s->t_old + s->direction * SC_TIME_PROBE * fabs(s->t_old), shift);
    if (SC_MODEL(has_cancellation))
        sc_add_cancellation(s, response);
    sc_add_gradient_cancellation(s, response);
    sc_add_algebraic_rounding(s, response);
    if (SC_WITH(ALGEBRAIC) && !sc_is_ode(s))
        sc_pass_beside_slope(s, response);
    else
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

/* Raises the floors to the size of the jumps in algebraic rows that small shifts do not change. */
static void sc_measure_jumps(sc_solver *s)
{
    double *shift = s->core.point, *jump = s->methods.spare;
    SC_EACH (i)
        jump[i] = 0;
    int is_blind = 1;
    double share = SC_YOUNG_ATOL_SHARE;
    while (share < 1 && is_blind) {
        SC_EACH (i)
            shift[i] = sc_is_highest(s, i) ? share * s->atol : 0;
        const double *change = sc_probe(s, s->t_old, shift);
        is_blind = 0;
        for (int i = 0; i < SC_MODEL(n); i++) {
            if (!sc_is_algebraic(s, i) || jump[i] != 0)
                continue;
            /* A row that the first shift changes has no jump, and is marked as done. */
            jump[i] = share > SC_YOUNG_ATOL_SHARE || change[i] == 0 ? change[i] : DBL_MIN;
            is_blind |= jump[i] == 0;
        }
        share *= SC_JUMP_SEARCH_FACTOR;
    }
    sc_pass_through_step(s, jump);
    SC_EACH (i)
        s->tolerance.noise[i] = sc_max(sc_min(fabs(jump[i]), s->atol), s->tolerance.noise[i]);
}

static void sc_review_crawl(sc_solver *s, int verdict)
{
    if (!(SC_CRAWLING_STEPS * fabs(s->h_taken) < fabs(s->stop - s->t_old)) ||
        fabs(s->h_taken) < SC_STEP_AT_SINGULARITY * fabs(s->t_old - s->t0))
        return;
    /* Newton's method can fail on corrections that are far below the tolerance. */
    const double binding =
        SC_BINDING_ERROR *
        (verdict == SC_ACCEPTED ? 1 : sc_min(1, sqrt(sc_square_norm(s, s->error))));
    int is_crawling = 0;
    SC_EACH (i) {
        const double error = fabs(s->error[i]) * s->weight[i];
        const int is_stuck =
            fabs(s->y_new[i] - s->y_old[i]) < SC_CRAWLING_CHANGE * fabs(s->y_old[i]) ||
            (s->retries >= SC_RETRIES_BEFORE_FLOORS && error > 1);
        if (!(error > binding && is_stuck))
            continue;
        const double most = SC_LOOSENING * fabs(s->y_old[i]) + SC_MOST_INHERITED * s->peak[i] +
                            SC_YOUNG_ATOL_SHARE * s->atol;
        is_crawling = 1;
        if (s->tolerance.crawling >= SC_LONG_CRAWL)
            s->tolerance.noise[i] =
                sc_max(s->tolerance.noise[i], sc_min(SC_LOOSENING / s->weight[i], most));
    }
    /* The noise may also come from a floating node, for which leaks are then tried. */
    if (SC_WITH(ALGEBRAIC) && SC_MODEL(has_branches) && is_crawling)
        s->dae.is_singular |= s->tolerance.crawling >= 2 * SC_LONG_CRAWL;
    if (is_crawling && s->tolerance.crawling < 2 * SC_LONG_CRAWL)
        s->tolerance.crawling +=
            verdict == SC_ACCEPTED && (s->stats.steps + 1) % SC_FLOOR_INTERVAL == 0
                ? SC_WEIGHT_OF_CRAWLING_STEP
                : SC_WEIGHT_OF_CRAWLING_REJECTION * (verdict != SC_ACCEPTED);
}

/* A population is exempt, since its inputs may be far below their own tolerances. */
static void sc_measure_inheritance(sc_solver *s, int verdict)
{
    sc_review_crawl(s, verdict);
    if (SC_WITH(ALGEBRAIC) && !sc_is_ode(s) && s->retries == SC_RETRIES_BEFORE_FLOORS)
        sc_measure_jumps(s);
    double *shift = s->core.point;
    SC_EACH (i)
        shift[i] = i < SC_MODEL(controlled)
                       ? SC_INHERITED_SHARE * sc_entry_tolerance(s, i, s->y_old[i])
                       : 0;
    double *change = sc_probe(s, s->t_old, shift);
    sc_pass_through_step(s, change);
    for (int i = 0; i < SC_MODEL(controlled); i++) {
        const double size = fabs(s->y_old[i]), own = s->tolerance.own[i];
        double response = SC_MODEL(peak_share)[i] > 0 ? fabs(change[i]) : 0;
        if (SC_WITH(ALGEBRAIC) && SC_MODEL(has_branches) && sc_is_highest(s, i))
            response = sc_min(SC_MOST_INHERITED * size, response);
        response += s->tolerance.noise[i] *= SC_KEPT_SHARE_OF_NOISE;
        s->tolerance.inherited[i] = sc_kept_floor(s, SC_KEPT_SHARE * s->tolerance.inherited[i],
                                                  response, s->atol - own, own + s->rtol * size);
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
        (!sc_is_ode(s) && !sc_has_trait(s->active, SC_STIFF | SC_USES_SERIES)))
        return;
    s->tolerance.has_floors = 0;
    sc_evaluate(s, s->t_old, s->y_old, s->core.slope);
    sc_measure_rounding(s);
    if (SC_WITH(OWN_ATOL) && SC_MODEL(has_own_atol))
        sc_measure_inheritance(s, verdict);
    s->stats.error_floors += s->tolerance.has_floors;
}
