/* The explicit rational rules of Adesanya, Kefas and Onsachi (2017). The k-step rule fits a
 * quotient of degrees k - 1 and k to each entry's last k values and slopes. As printed, the
 * one-step rule sticks at zeros and the others are unstable, so the first is guarded and the others
 * restart from a Pade approximant every k steps. */
#include "runtime/dae/dae.h"
#include "runtime/methods/method.h"
#include "runtime/series/series.h"

/* A denominator this small beside its terms puts a pole on the grid point, which is passed over. */
#define SC_ON_POLE 1e-8

/* In a table scaled to 1, a pivot below this is rounding error. */
#define SC_RATIONAL_LEAST_PIVOT 1e-14

/* The one-step rule is exact where y y'' = 2 y'^2 and Euler's where y'' = 0, so it is the better of
 * the two from y y'' = y'^2. It is used from just below that, which takes in the exponential. */
#define SC_RATIONAL_CONVEXITY 0.9

/* Within a step of a simple pole, h y' is at least y. A change of sign with h y' below this share
 * of y is therefore no pole. */
#define SC_RATIONAL_LEAST_RISE 0.25

/* Newton's method on the quadratic denominator starts close to its root, and needs no more. */
#define SC_RATIONAL_ROOT_ITERATIONS 5

typedef struct {
    double p[7], q[4]; /* by rising power */
} sc_quotient;

/* Solves for q1..qn from the last n rows of the table, whose entries are at most about 1. Returns 0
 * if they are singular to rounding, as they are for a constant or a quotient of lower degree. */
static int sc_fit_denominator(double table[7][4], int count, int n, double *q)
{
    double rows[3][4] = {{0}};
    for (int i = 0; i < n; i++)
        memcpy(rows[i], table[count - n + i], sizeof rows[i]);
    for (int j = 0; j < n; j++) {
        for (int i = j + 1; i < n; i++) {
            if (fabs(rows[i][j + 1]) > fabs(rows[j][j + 1])) {
                double larger[4];
                memcpy(larger, rows[i], sizeof larger);
                memcpy(rows[i], rows[j], sizeof larger);
                memcpy(rows[j], larger, sizeof larger);
            }
        }
        if (!(fabs(rows[j][j + 1]) > SC_RATIONAL_LEAST_PIVOT))
            return 0;
        for (int i = j + 1; i < n; i++) {
            double factor = rows[i][j + 1] / rows[j][j + 1];
            for (int k = 0; k < 4; k++)
                rows[i][k] -= factor * rows[j][k];
        }
    }
    for (int j = n - 1; j >= 0; j--) {
        double sum = rows[j][0];
        for (int k = j + 1; k < n; k++)
            sum += rows[j][k + 1] * q[k + 1];
        q[j + 1] = -sum / rows[j][j + 1];
    }
    return 1;
}

/* The quotient with a denominator of degree at most n whose divided differences on `nodes` are d.
 * Column j of the table holds those of x^j times the data. */
static sc_quotient sc_fit_quotient(const double *nodes, const double *d, int count, int n)
{
    sc_quotient fit = {{0}, {1}};
    double table[7][4] = {{0}}, size = DBL_MIN;
    for (int i = 0; i < count; i++)
        size = sc_max(size, fabs(d[i]));
    for (int i = 0; i < count; i++) {
        table[i][0] = d[i] / size;
        for (int j = 1; j <= n; j++)
            table[i][j] = nodes[i] * table[i][j - 1] + (i ? table[i - 1][j - 1] : 0);
    }
    while (n > 0 && !sc_fit_denominator(table, count, n, fit.q))
        n--;
    for (int i = count - n - 1; i >= 0; i--) {
        for (int j = 0; j <= n; j++)
            fit.p[i] += size * table[i][j] * fit.q[j];
        for (int j = i; j < count - n - 1; j++)
            fit.p[j] -= nodes[i] * fit.p[j + 1];
    }
    return fit;
}

/* The same, from k values and slopes at nodes 0, spacing, 2*spacing and so on. */
static sc_quotient sc_fit_hermite(const double *values, const double *slopes, int k, double spacing)
{
    double nodes[6], d[6];
    for (int i = 0; i < 2 * k; i++) {
        nodes[i] = spacing * (i >> 1);
        d[i] = values[i / 2];
    }
    for (int gap = 1; gap < 2 * k; gap++)
        for (int i = 2 * k - 1; i >= gap; i--)
            d[i] =
                gap == 1 && i % 2 ? slopes[i / 2] : (d[i] - d[i - 1]) / (nodes[i] - nodes[i - gap]);
    return sc_fit_quotient(nodes, d, 2 * k, k);
}

/* The quotient's value, or NaN on a pole. */
static double sc_quotient_at(const sc_quotient *fit, double x)
{
    double p = 0, q = 0, size = 0;
    for (int j = 6; j >= 0; j--)
        p = p * x + fit->p[j];
    for (int j = 3; j >= 0; j--) {
        q = q * x + fit->q[j];
        size = size * x + fabs(fit->q[j]);
    }
    return fabs(q) > SC_ON_POLE * size ? p / q : NAN;
}

/* Entry i at x steps from the last restart, by the series there. */
static double sc_rational_start(sc_solver *s, int i, double x)
{
    static const double origin[7] = {0};
    const double *c = sc_series_row(s, i);
    sc_quotient fit = {{c[0], c[1]}, {1}};
    if (s->order > 1) {
        fit = sc_fit_quotient(origin, c, 7, 3);
    } else if (2 * c[0] * c[2] > SC_RATIONAL_CONVEXITY * c[1] * c[1]) {
        fit.p[1] = 0;
        fit.q[1] = -c[1] / c[0];
    }
    return sc_quotient_at(&fit, x);
}

static double sc_rational_rule(sc_solver *s, int i, int k)
{
    double values[3], slopes[3];
    for (int j = 0; j < k; j++) {
        values[j] = sc_vector(s, s->points.y, j)[i];
        slopes[j] = s->h_taken * sc_vector(s, s->points.f, j)[i] / sc_mass_entry(s, i);
    }
    sc_quotient fit = sc_fit_hermite(values, slopes, k, -1);
    return sc_quotient_at(&fit, 1);
}

/* The quotient through both ends of the step. */
void sc_rational_dense_output(sc_solver *s)
{
    sc_need_next_f(s);
    s->degree = 3;
    SC_EACH (i) {
        double scale = s->h_taken / sc_mass_entry(s, i);
        double values[2] = {s->y_old[i], s->y_new[i]};
        double slopes[2] = {scale * s->points.f[i], scale * s->points.next_f[i]};
        sc_quotient fit = sc_fit_hermite(values, slopes, 2, 1);
        for (int j = 0; j <= 3; j++) {
            sc_vector(s, s->polynomial, j)[i] = fit.p[j];
            sc_denominator(s, j)[i] = fit.q[j];
        }
    }
}

/* An entry has passed a pole if it has changed its sign against its slopes at both ends. */
static void sc_rational_find_pole(sc_solver *s)
{
    for (int i = 0; i < SC_MODEL(n); i++) {
        double y = s->y_old[i], rise = s->h_taken * s->points.f[i] / sc_mass_entry(s, i);
        if (y * s->y_new[i] >= 0 || rise * y < SC_RATIONAL_LEAST_RISE * y * y)
            continue;
        sc_rational_dense_output(s);
        if (s->points.f[i] * s->points.next_f[i] <= 0)
            continue;
        double theta = y / rise, q1 = sc_denominator(s, 1)[i], q2 = sc_denominator(s, 2)[i];
        for (int iteration = 0; iteration < SC_RATIONAL_ROOT_ITERATIONS && s->order > 1;
             iteration++)
            theta -= (1 + theta * (q1 + theta * q2)) / (q1 + 2 * theta * q2);
        sc_note_pole(s, s->t_old + theta * s->h_taken, i);
        return;
    }
}

int sc_rational_attempt(sc_solver *s)
{
    const int k = (s->order + 1) / 2;
    if (s->points.count >= k)
        s->points.count = 0;
    sc_remember_point(s, k);
    if (s->points.count == 1) {
        const int order = k > 1 ? 6 : 2;
        if (sc_expand(s, s->t_old, s->y_old, s->h_taken, order) < order)
            return sc_broken(s);
    }
    SC_EACH (i)
        s->y_new[i] = k > 1 && s->points.count == k ? sc_rational_rule(s, i, k)
                                                    : sc_rational_start(s, i, s->points.count);

    /* A grid point that lies on a pole is passed over. */
    if (sc_first_not_finite(s->y_new, SC_MODEL(n)) >= 0 && s->t_new != s->limit) {
        double h = s->h_taken, beyond = sc_next_grid_time(s, s->t_new);
        s->t_new = s->direction * (beyond - s->limit) < 0 ? beyond : s->limit;
        s->h_taken = s->t_new - s->t_old;
        SC_EACH (i)
            s->y_new[i] = sc_rational_start(s, i, s->points.count - 1 + s->h_taken / h);
        s->points.count = 0;
    }
    int lost = sc_first_not_finite(s->y_new, SC_MODEL(n));
    if (lost >= 0)
        return sc_give_up(s, SC_BLOW_UP, lost);
    sc_rational_find_pole(s);
    return SC_ACCEPTED;
}
