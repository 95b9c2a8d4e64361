/* Pade stepping: each entry's series is summed as a quotient of degrees 10 and 10, which holds
 * through a simple pole. Along the real axis, rounding error near a multiple pole swamps the
 * solution's constant of integration, so those are passed by a detour through complex time. Lengths
 * here are in units of the series' scale, which is its radius of convergence. */
#include "runtime/dae/dae.h"
#include "runtime/methods/method.h"
#include "runtime/series/series.h"

#define SC_PADE_DEGREE 10

/* A quotient of this degree cannot be summed more closely than this share of its values. */
#define SC_PADE_ROUNDING 1e-14

/* A series that converges only over this share of the run has met a branch point, if it shows a
 * pole within the given distance. Approximants mimic a branch cut by a string of poles. */
#define SC_PADE_LEAST_RADIUS 1e-8
#define SC_PADE_NEARBY 2

/* A quotient reaches beyond the radius of convergence, and a step is tried up to this far. Poles
 * are remembered somewhat further, so that the step's end keeps the share of their distance clear.
 */
#define SC_PADE_MOST_REACH 4
#define SC_PADE_POLE_RANGE 6
#define SC_PADE_CLEARANCE 0.3

/* Rounding splits a multiple pole, so roots within this share of their distance of one another, or
 * of the real axis, count as one real pole. Within the smaller share, two entries have the same
 * pole. */
#define SC_PADE_CLUSTER 0.05
#define SC_PADE_SAME_POLE 1e-3

/* A pole whose residue is below this is cancelled by a zero beside it, a Froissart doublet. */
#define SC_PADE_LEAST_RESIDUE 1e-6

/* A multiple pole is believed once two steps agree on its place to this share of its distance. */
#define SC_PADE_AGREEMENT 0.01

/* A detour lands halfway to the next pole, but at least this share of the distance beyond its own.
 * Roots just beyond a multiple pole are often spurious, and landing close to it costs digits. */
#define SC_PADE_LEAST_MARGIN 0.4

/* Trying a shorter step needs no new series, so the first tries shrink it gently. The later ones
 * shrink it fast enough to reach any length that a double can show. */
#define SC_PADE_GENTLE_TRIES 100
#define SC_PADE_GENTLE_FACTOR 0.95
#define SC_PADE_TRIES 400
#define SC_PADE_FAST_FACTOR 0.7

typedef struct {
    double nearest, next; /* poles ahead; HUGE_VAL if there is none */
    int entry, is_multiple;
    double simple[SC_PADE_DEGREE]; /* the first few, for keeping clear of */
    int simple_entry[SC_PADE_DEGREE], simple_count;
} sc_poles;

/* The Householder reflection x -= v (v . x), over entries `first` to `last`. */
static void sc_reflect(const double *v, int first, int last, double *x)
{
    double product = 0;
    for (int j = first; j <= last; j++)
        product += v[j] * x[j];
    for (int j = first; j <= last; j++)
        x[j] -= product * v[j];
}

/* A denominator of degree m for the series c: a null vector of the m by m + 1 Toeplitz matrix, as
 * the last column of Q in a Householder QR of its transpose. No rank has to be decided. */
static void sc_pade_denominator(const double *c, int m, double *q)
{
    double v[SC_PADE_DEGREE][SC_PADE_DEGREE + 1], total = 0;
    for (int row = 0; row < m; row++)
        for (int j = 0; j <= m; j++)
            total += fabs(v[row][j] = c[m + 1 + row - j]);
    for (int j = 0; j <= m; j++)
        q[j] = j == (total > 0 ? m : 0);
    for (int k = 0; k < m && total > 0; k++) {
        double largest = 0, length = 0;
        for (int j = k; j <= m; j++)
            largest = sc_max(largest, fabs(v[k][j]));
        for (int j = k; j <= m && largest > 0; j++) {
            v[k][j] /= largest;
            length += v[k][j] * v[k][j];
        }
        length = copysign(sqrt(length), v[k][k]);
        v[k][k] += length;
        double scale = largest > 0 ? 1 / sqrt(length * v[k][k]) : 0;
        for (int j = k; j <= m; j++)
            v[k][j] *= scale;
        for (int row = k + 1; row < m; row++)
            sc_reflect(v[k], k, m, v[row]);
    }
    for (int k = m - 1; k >= 0 && total > 0; k--)
        sc_reflect(v[k], k, m, q);
}

/* Numerators and denominators, of degree m, go to vectors `first` and up. */
static void sc_pade_approximant(sc_solver *s, int i, int m, int first)
{
    const double *c = sc_series_row(s, i);
    double q[SC_PADE_DEGREE + 1];
    sc_pade_denominator(c, m, q);
    for (int k = 0; k <= m; k++) {
        double p = 0;
        for (int j = 0; j <= k; j++)
            p += q[j] * c[k - j];
        sc_vector(s, s->polynomial, first + k)[i] = p;
        sc_denominator(s, first + k)[i] = q[k];
    }
}

static double sc_pade_value(sc_solver *s, int i, int m, int first, double x, double *slope)
{
    double p = 0, q = 0, p_slope = 0, q_slope = 0;
    for (int k = m; k >= 0; k--) {
        p_slope = p_slope * x + p;
        q_slope = q_slope * x + q;
        p = p * x + sc_vector(s, s->polynomial, first + k)[i];
        q = q * x + sc_denominator(s, first + k)[i];
    }
    *slope = (p_slope - p / q * q_slope) / q;
    return p / q;
}

/* Whether a root of entry i's denominator lies ahead, and no zero of the numerator cancels it. */
static int sc_is_pole_ahead(sc_solver *s, int i, sc_complex root)
{
    sc_complex p = {0, 0}, q_slope = {0, 0};
    for (int k = SC_PADE_DEGREE; k >= 0; k--) {
        p = sc_times(p, root);
        p.re += sc_vector(s, s->polynomial, k)[i];
        q_slope = sc_times(q_slope, root);
        q_slope.re += k * sc_denominator(s, k)[i];
    }
    return fabs(root.im) < SC_PADE_CLUSTER * root.re &&
           sc_size(p) > SC_PADE_LEAST_RESIDUE * sc_size(q_slope);
}

static void sc_add_pole(sc_poles *poles, int i, double place, int multiplicity)
{
    if (place < (1 - SC_PADE_CLUSTER) * poles->nearest) {
        poles->next = poles->nearest;
        poles->nearest = place;
        poles->entry = i;
        poles->is_multiple = multiplicity > 1;
    } else if (place < (1 + SC_PADE_CLUSTER) * poles->nearest) {
        poles->is_multiple |= multiplicity > 1;
    } else {
        poles->next = sc_min(poles->next, place);
    }
    for (int k = 0; k < poles->simple_count; k++)
        if (fabs(poles->simple[k] - place) < SC_PADE_SAME_POLE * place)
            return;
    if (poles->simple_count < SC_PADE_DEGREE && place < SC_PADE_POLE_RANGE) {
        poles->simple_entry[poles->simple_count] = i;
        poles->simple[poles->simple_count++] = place;
    }
}

/* Adds entry i's poles, each at the mean of its cluster of roots. */
static void sc_find_poles(sc_solver *s, int i, sc_poles *poles)
{
    sc_complex q[SC_PADE_DEGREE + 1], roots[SC_PADE_DEGREE];
    for (int k = 0; k <= SC_PADE_DEGREE; k++) {
        q[k].re = sc_denominator(s, k)[i];
        q[k].im = 0;
    }
    int count = 0, all = sc_find_roots(q, SC_PADE_DEGREE, roots);
    for (int k = 0; k < all; k++)
        if (sc_is_pole_ahead(s, i, roots[k]))
            roots[count++] = roots[k];
    for (int k = 0; k < count; k++) {
        double sum = 0;
        int near = 0;
        for (int j = 0; j < count; j++) {
            int is_near = fabs(roots[j].re - roots[k].re) < SC_PADE_CLUSTER * roots[k].re;
            sum += is_near * roots[j].re;
            near += is_near;
        }
        sc_add_pole(poles, i, sum / near, near);
    }
}

/* Expands twice: once to learn the radius of convergence, and again with that as the scale. */
static int sc_pade_expand(sc_solver *s, double span)
{
    const int order = 2 * SC_PADE_DEGREE;
    if (sc_expand(s, s->t_old, s->y_old, s->h_taken, order) < order)
        return 0;
    double radius = span / fabs(s->h_taken);
    for (int i = 0; i < SC_MODEL(n); i++) {
        const double *c = sc_series_row(s, i);
        for (int k = SC_PADE_DEGREE + 1; k <= order; k++)
            if (c[k] != 0)
                radius = sc_min(radius, pow(sc_tolerance(s, c[0]) / s->rtol / fabs(c[k]), 1.0 / k));
    }
    s->series.scale = radius * s->h_taken;
    return sc_expand(s, s->t_old, s->y_old, s->series.scale, order) == order;
}

static double sc_pade_tolerance(const sc_solver *s, int i)
{
    return sc_tolerance(s, s->y_new[i]) +
           SC_PADE_ROUNDING * sc_min(fabs(s->y_new[i]) + fabs(s->y_old[i]), DBL_MAX);
}

/* Whether the two approximants agree at x and satisfy the equation. Leaves the value in y_new. */
static int sc_pade_holds(sc_solver *s, double x)
{
    const int m = SC_PADE_DEGREE;
    for (int i = 0; i < SC_MODEL(n); i++) {
        double unused = 0, lower = sc_pade_value(s, i, m - 1, m + 1, x, &unused);
        s->y_new[i] = sc_pade_value(s, i, m, 0, x, &s->methods.spare[i]);
        if (!(fabs(s->y_new[i] - lower) <= sc_pade_tolerance(s, i)))
            return 0;
    }
    sc_slope(s, s->t_new, s->y_new, s->error);
    for (int i = 0; i < SC_MODEL(n); i++)
        if (!(x * fabs(s->methods.spare[i] - s->series.scale * s->error[i]) <=
              2 * m * sc_pade_tolerance(s, i)))
            return 0;
    return 1;
}

static int sc_keeps_clear(const sc_poles *poles, double x)
{
    for (int k = 0; k < poles->simple_count; k++)
        if (fabs(x - poles->simple[k]) < SC_PADE_CLEARANCE * poles->simple[k])
            return 0;
    return 1;
}

/* Rescales the quotient to theta for a step of length x, and reports the poles that it passes. */
static int sc_pade_finish(sc_solver *s, const sc_poles *poles, double x)
{
    double power = 1;
    for (int k = 0; k <= SC_PADE_DEGREE; k++) {
        SC_EACH (i) {
            sc_vector(s, s->polynomial, k)[i] *= power;
            sc_denominator(s, k)[i] *= power;
        }
        power *= x;
    }
    for (int k = 0; k < poles->simple_count; k++)
        if (poles->simple[k] < x)
            sc_note_pole(s, s->t_old + poles->simple[k] * s->series.scale, poles->simple_entry[k]);
    s->degree = SC_PADE_DEGREE;
    s->h = s->h_taken;
    return SC_ACCEPTED;
}

/* Goes round a multiple pole once two steps agree on where it is. If the solution comes back
 * complex, that is a branch point, and the steps creep up to it. */
static int sc_try_detour(sc_solver *s, const sc_poles *poles)
{
    double distance = poles->nearest * s->series.scale, place = s->t_old + distance;
    int confirmed = fabs(place - s->pade.pole_ahead) < SC_PADE_AGREEMENT * fabs(distance);
    s->pade.pole_ahead = place;
    if (!confirmed || s->pade.at_branch_point || s->direction * (s->limit - place) <= 0)
        return 0;
    s->pade.pole_ahead = place = sc_locate_pole(s, poles->entry, place);
    double margin =
        sc_max(SC_PADE_LEAST_MARGIN, sc_min(1, 0.5 * (poles->next / poles->nearest - 1))) *
        distance;
    s->t_new = fabs(margin) < fabs(s->limit - place) ? place + margin : s->limit;
    s->pade.at_branch_point = !sc_go_round(s, place, margin);
    if (s->pade.at_branch_point)
        return 0;
    s->h = s->h_taken = s->t_new - s->t_old;
    sc_note_pole(s, place, poles->entry);
    return 1;
}

int sc_pade_attempt(sc_solver *s)
{
    const double span = fabs(s->stop - s->t0);
    sc_forget_detour(s);
    if (!sc_pade_expand(s, span))
        return sc_broken(s);
    sc_poles poles = {HUGE_VAL, HUGE_VAL, 0, 0, {0}, {0}, 0};
    for (int i = 0; i < SC_MODEL(n); i++) {
        sc_pade_approximant(s, i, SC_PADE_DEGREE, 0);
        sc_pade_approximant(s, i, SC_PADE_DEGREE - 1, SC_PADE_DEGREE + 1);
        sc_find_poles(s, i, &poles);
    }
    if (poles.nearest < SC_PADE_NEARBY &&
        fabs(s->series.scale) < SC_PADE_LEAST_RADIUS * sc_min(span, fabs(s->t_old - s->t0)))
        return sc_give_up(s, SC_BRANCH_POINT, poles.entry);
    if (poles.is_multiple && poles.nearest < SC_PADE_MOST_REACH && sc_try_detour(s, &poles))
        return SC_ACCEPTED;

    double room = (s->limit - s->t_old) / s->series.scale;
    double x = sc_min(poles.is_multiple || s->pade.at_branch_point ? 0.5 * poles.nearest
                                                                   : SC_PADE_MOST_REACH,
                      sc_min(SC_PADE_MOST_REACH, room));
    if (s->max_step > 0 || s->retries)
        x = sc_min(x, fabs((s->retries ? s->h : s->max_step) / s->series.scale));
    for (int tries = 0; tries < SC_PADE_TRIES; tries++) {
        s->t_new = x == room ? s->limit : s->t_old + x * s->series.scale;
        s->h_taken = s->t_new - s->t_old;
        x = x == room ? x : s->h_taken / s->series.scale;
        if (x > 0 && (x == room || sc_keeps_clear(&poles, x)) && sc_pade_holds(s, x))
            return sc_pade_finish(s, &poles, x);
        x *= tries < SC_PADE_GENTLE_TRIES ? SC_PADE_GENTLE_FACTOR : SC_PADE_FAST_FACTOR;
    }
    return sc_give_up(s, poles.nearest < SC_PADE_NEARBY ? SC_BRANCH_POINT : SC_STEP_TOO_SMALL,
                      poles.entry);
}

void sc_pade_forget(sc_solver *s)
{
    sc_forget_detour(s);
    s->pade.at_branch_point = 0;
    s->pade.pole_ahead = HUGE_VAL;
}
