/* Pade stepping: each entry's series is summed as a quotient of degrees 10 and 10, which holds
 * through a simple pole. On the real axis a multiple pole swallows the solution's free constant,
 * so those are passed by a detour through complex time. */
#include "runtime/core/complex.h"

#define SC_PADE_DEGREE 10

/* Of the run's length: a series that converges only this far has met a branch point. */
#define SC_PADE_LEAST_RADIUS 1e-8

/* In units of the series' scale. */
typedef struct {
    double nearest, next; /* poles ahead; HUGE_VAL if there is none */
    int entry, is_multiple;
    double simple[SC_PADE_DEGREE]; /* the first few, for keeping clear of */
    int simple_entry[SC_PADE_DEGREE], simple_count;
} sc_poles;

/* x -= v (v . x), over entries `first` to `last`. */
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
        sc_vector(s, s->denominator, first + k)[i] = q[k];
    }
}

static double sc_pade_value(sc_solver *s, int i, int m, int first, double x, double *slope)
{
    double p = 0, q = 0, p_slope = 0, q_slope = 0;
    for (int k = m; k >= 0; k--) {
        p_slope = p_slope * x + p;
        q_slope = q_slope * x + q;
        p = p * x + sc_vector(s, s->polynomial, first + k)[i];
        q = q * x + sc_vector(s, s->denominator, first + k)[i];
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
        q_slope.re += k * sc_vector(s, s->denominator, k)[i];
    }
    return fabs(root.im) < 0.05 * root.re && sc_size(p) > 1e-6 * sc_size(q_slope);
}

static void sc_add_pole(sc_poles *poles, int i, double place, int multiplicity)
{
    if (place < 0.95 * poles->nearest) {
        poles->next = poles->nearest;
        poles->nearest = place;
        poles->entry = i;
        poles->is_multiple = multiplicity > 1;
    } else if (place < 1.05 * poles->nearest) {
        poles->is_multiple |= multiplicity > 1;
    } else {
        poles->next = sc_min(poles->next, place);
    }
    for (int k = 0; k < poles->simple_count; k++)
        if (fabs(poles->simple[k] - place) < 1e-3 * place)
            return;
    if (poles->simple_count < SC_PADE_DEGREE && place < 6) {
        poles->simple_entry[poles->simple_count] = i;
        poles->simple[poles->simple_count++] = place;
    }
}

/* Rounding splits a multiple pole, so roots within 5% of one another are averaged. */
static void sc_find_poles(sc_solver *s, int i, sc_poles *poles)
{
    sc_complex q[SC_PADE_DEGREE + 1], roots[SC_PADE_DEGREE];
    for (int k = 0; k <= SC_PADE_DEGREE; k++) {
        q[k].re = sc_vector(s, s->denominator, k)[i];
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
            int is_near = fabs(roots[j].re - roots[k].re) < 0.05 * roots[k].re;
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
    s->series_scale = radius * s->h_taken;
    return sc_expand(s, s->t_old, s->y_old, s->series_scale, order) == order;
}

/* A quotient of this degree cannot be summed to the last digit. */
static double sc_pade_tolerance(const sc_solver *s, int i)
{
    return sc_tolerance(s, s->y_new[i]) +
           1e-14 * sc_min(fabs(s->y_new[i]) + fabs(s->y_old[i]), DBL_MAX);
}

/* Whether the two approximants agree at x and satisfy the equation. Leaves the value in y_new. */
static int sc_pade_holds(sc_solver *s, double x)
{
    const int m = SC_PADE_DEGREE;
    for (int i = 0; i < SC_MODEL(n); i++) {
        double unused = 0, lower = sc_pade_value(s, i, m - 1, m + 1, x, &unused);
        s->y_new[i] = sc_pade_value(s, i, m, 0, x, &s->spare[i]);
        if (!(fabs(s->y_new[i] - lower) <= sc_pade_tolerance(s, i)))
            return 0;
    }
    sc_slope(s, s->t_new, s->y_new, s->error);
    for (int i = 0; i < SC_MODEL(n); i++)
        if (!(x * fabs(s->spare[i] - s->series_scale * s->error[i]) <=
              2 * m * sc_pade_tolerance(s, i)))
            return 0;
    return 1;
}

static int sc_keeps_clear(const sc_poles *poles, double x)
{
    for (int k = 0; k < poles->simple_count; k++)
        if (fabs(x - poles->simple[k]) < 0.3 * poles->simple[k])
            return 0;
    return 1;
}

static int sc_pade_finish(sc_solver *s, const sc_poles *poles, double x)
{
    double power = 1;
    for (int k = 0; k <= SC_PADE_DEGREE; k++) {
        SC_EACH (i) {
            sc_vector(s, s->polynomial, k)[i] *= power;
            sc_vector(s, s->denominator, k)[i] *= power;
        }
        power *= x;
    }
    for (int k = 0; k < poles->simple_count; k++)
        if (poles->simple[k] < x)
            sc_note_pole(s, s->t_old + poles->simple[k] * s->series_scale, poles->simple_entry[k]);
    s->degree = SC_PADE_DEGREE;
    s->h = s->h_taken;
    return SC_ACCEPTED;
}

/* Goes round a multiple pole once two steps agree on where it is. If the solution comes back
 * complex, that is a branch point, and the steps creep up to it. */
static int sc_try_detour(sc_solver *s, const sc_poles *poles)
{
    double distance = poles->nearest * s->series_scale, place = s->t_old + distance;
    int confirmed = fabs(place - s->pole_ahead) < 0.01 * fabs(distance);
    s->pole_ahead = place;
    if (!confirmed || s->at_branch_point || s->direction * (s->limit - place) <= 0)
        return 0;
    s->pole_ahead = place = sc_locate_pole(s, poles->entry, place);

    /* Roots just beyond a multiple pole are often spurious, and landing close to it costs digits.
     */
    double margin = sc_max(0.4, sc_min(1, 0.5 * (poles->next / poles->nearest - 1))) * distance;
    s->t_new = fabs(margin) < fabs(s->limit - place) ? place + margin : s->limit;
    s->at_branch_point = !sc_go_round(s, place, margin);
    if (s->at_branch_point)
        return 0;
    s->h = s->h_taken = s->t_new - s->t_old;
    sc_note_pole(s, place, poles->entry);
    return 1;
}

SC_INTERNAL int sc_pade_attempt(sc_solver *s)
{
    const double span = fabs(s->stop - s->t0);
    s->on_detour = 0;
    if (!sc_pade_expand(s, span))
        return sc_broken(s);
    sc_poles poles = {HUGE_VAL, HUGE_VAL, 0, 0, {0}, {0}, 0};
    for (int i = 0; i < SC_MODEL(n); i++) {
        sc_pade_approximant(s, i, SC_PADE_DEGREE, 0);
        sc_pade_approximant(s, i, SC_PADE_DEGREE - 1, SC_PADE_DEGREE + 1);
        sc_find_poles(s, i, &poles);
    }
    if (poles.nearest < 2 &&
        fabs(s->series_scale) < SC_PADE_LEAST_RADIUS * sc_min(span, fabs(s->t_old - s->t0)))
        return sc_give_up(s, SC_BRANCH_POINT, poles.entry);
    if (poles.is_multiple && poles.nearest < 4 && sc_try_detour(s, &poles))
        return SC_ACCEPTED;

    double room = (s->limit - s->t_old) / s->series_scale;
    double x =
        sc_min(poles.is_multiple || s->at_branch_point ? 0.5 * poles.nearest : 4, sc_min(4, room));
    if (s->max_step > 0 || s->after_rejection)
        x = sc_min(x, fabs((s->after_rejection ? s->h : s->max_step) / s->series_scale));
    for (int tries = 0; tries < 400; tries++) {
        s->t_new = x == room ? s->limit : s->t_old + x * s->series_scale;
        s->h_taken = s->t_new - s->t_old;
        x = x == room ? x : s->h_taken / s->series_scale;
        if (x > 0 && (x == room || sc_keeps_clear(&poles, x)) && sc_pade_holds(s, x))
            return sc_pade_finish(s, &poles, x);
        x *= tries < 100 ? 0.95 : 0.7;
    }
    return sc_give_up(s, poles.nearest < 2 ? SC_BRANCH_POINT : SC_STEP_TOO_SMALL, poles.entry);
}
