/* Continuing the solution through complex time, by Taylor steps on the model's tape. A function's
 * value is carried along by its own series, which keeps it on the right branch and needs no complex
 * version of it. */
#include "runtime/dae/dae.h"
#include "runtime/series/series.h"
#include "runtime/series/tape.h"

/* The steps go to rounding error, for which about this order is cheapest. The last three
 * coefficients set their length, since one or two may vanish by symmetry. */
#define SC_DETOUR_ORDER 24

/* A path that takes more steps than this is running into another singularity. */
#define SC_DETOUR_STEPS 2000

/* The first step along a path is scaled to this share of it, and a step covers at most this many
 * times its scale. Both keep the coefficients from overflowing. */
#define SC_DETOUR_FIRST_SHARE 0.25
#define SC_DETOUR_MOST_REACH 2

/* A pole is located from this share of its distance, where it dominates the coefficients. */
#define SC_POLE_VIEWPOINT 0.15

/* A solution that comes back with a larger relative imaginary part has gone round a branch point.
 */
#define SC_MOST_IMAGINARY 1e-7

static double *sc_complex_row(sc_solver *s, int row)
{
    return &s->detour.rows[2 * (SC_DETOUR_ORDER + 1) * row];
}

/* The sum over i = first..k of (base + rise*i) a_i b_(k-i). */
static sc_complex sc_convolve(const double *a, const double *b, int first, int k, double base,
                              double rise)
{
    sc_complex sum = {0, 0};
    for (int i = first; i <= k; i++)
        sum = sc_plus(sum, sc_scaled(sc_times(sc_load(a, i), sc_load(b, k - i)), base + rise * i));
    return sum;
}

static sc_complex sc_complex_coefficient(sc_solver *s, int row, int k)
{
    const int *step = &SC_MODEL(tape)[SC_TAPE_WIDTH * row];
    const double *self = sc_complex_row(s, row), *a = sc_complex_row(s, step[1]),
                 *b = sc_complex_row(s, step[2]);
    switch (k == 0 && step[0] >= SC_TAPE_POWER && step[0] != SC_TAPE_SELECT ? SC_TAPE_GIVEN
                                                                            : step[0]) {
    case SC_TAPE_NEGATE:
        return sc_scaled(sc_load(a, k), -1);
    case SC_TAPE_ADD:
        return sc_plus(sc_load(a, k), sc_load(b, k));
    case SC_TAPE_SUBTRACT:
        return sc_minus(sc_load(a, k), sc_load(b, k));
    case SC_TAPE_SCALE:
        return sc_scaled(sc_load(a, k), b[0]);
    case SC_TAPE_SHRINK:
        return sc_scaled(sc_load(a, k), 1 / b[0]);
    case SC_TAPE_MULTIPLY:
        return sc_convolve(a, b, 0, k, 1, 0);
    case SC_TAPE_DIVIDE:
        return sc_times(sc_minus(sc_load(a, k), sc_convolve(b, self, 1, k, 1, 0)),
                        sc_reciprocal(sc_load(b, 0)));
    case SC_TAPE_POWER:
        return sc_times(sc_convolve(a, self, 1, k, -1, (b[0] + 1) / k),
                        sc_reciprocal(sc_load(a, 0)));
    case SC_TAPE_SELECT:
        return sc_load(a[0] != 0 ? b : sc_complex_row(s, step[3]), k);
    case SC_TAPE_CHAIN: {
        sc_complex sum = sc_convolve(a, b, 1, k, 0, 1.0 / k);
        if (step[3] >= 0)
            sum = sc_plus(sum, sc_convolve(sc_complex_row(s, step[3]), sc_complex_row(s, step[4]),
                                           1, k, 0, 1.0 / k));
        return sum;
    }
    default:
        return sc_load(self, k);
    }
}

/* Whether a row's value is summed from its series after a step, instead of being worked out anew.
 */
static int sc_is_carried(const sc_solver *s, int row)
{
    int kind = SC_MODEL(tape)[SC_TAPE_WIDTH * row];
    return row <= SC_MODEL(n) || kind == SC_TAPE_POWER || kind == SC_TAPE_CHAIN;
}

/* Expands along `scale`, and returns how much of it one step can cover. */
static double sc_expand_complex(sc_solver *s, sc_complex scale)
{
    double reach = SC_DETOUR_MOST_REACH;
    sc_store(sc_complex_row(s, SC_MODEL(n)), 1, scale);
    for (int k = 0; k <= SC_DETOUR_ORDER; k++) {
        for (int i = 0; i < SC_MODEL(n) && k > 0; i++) {
            sc_complex slope = sc_load(sc_complex_row(s, SC_MODEL(series_output)[i]), k - 1);
            sc_store(sc_complex_row(s, i), k,
                     sc_scaled(sc_times(slope, scale), 1 / (k * sc_mass_entry(s, i))));
        }
        for (int row = 0; row < SC_MODEL(series_rows); row++) {
            double *c = sc_complex_row(s, row);
            sc_store(c, k, sc_complex_coefficient(s, row, k));
            /* To rounding error, whatever the tolerance: the detour is short, and errors near a
             * pole are magnified. A NaN belongs to a branch that is not taken. */
            double size = sc_size(sc_load(c, k)) /
                          (sc_size(sc_load(c, 0)) + sc_size(sc_load(c, 1)) + DBL_MIN);
            if (k > SC_DETOUR_ORDER - 3 && sc_is_carried(s, row) && size > 0)
                reach = sc_min(reach, pow(DBL_EPSILON / size, 1.0 / k));
        }
    }
    return reach;
}

static void sc_start_path(sc_solver *s, double t, const double *y)
{
    SC_MODEL(series_start)(t, y, s->q, s->series.rows);
    memset(s->detour.rows, 0,
           2 * (SC_DETOUR_ORDER + 1) * (size_t)SC_MODEL(series_rows) * sizeof(double));
    for (int row = 0; row < SC_MODEL(series_rows); row++)
        sc_complex_row(s, row)[0] = sc_series_row(s, row)[0];
}

/* Continues along a straight line to `target`. Returns whether it got there. */
static int sc_follow_path(sc_solver *s, sc_complex target)
{
    double share = SC_DETOUR_FIRST_SHARE;
    for (int steps = 0; steps < SC_DETOUR_STEPS; steps++) {
        sc_complex way = sc_minus(target, sc_load(sc_complex_row(s, SC_MODEL(n)), 0));
        double x = sc_expand_complex(s, sc_scaled(way, share));
        x = x * share < 1 ? x : 1 / share;
        for (int row = 0; row < SC_MODEL(series_rows); row++) {
            sc_complex value = {0, 0};
            for (int k = SC_DETOUR_ORDER; k >= 0; k--)
                value = sc_plus(sc_scaled(value, x), sc_load(sc_complex_row(s, row), k));
            if (sc_is_carried(s, row))
                sc_store(sc_complex_row(s, row), 0, value);
        }
        s->stats.evaluations++;
        if (x * share >= 1 - DBL_EPSILON)
            return 1;
        share = sc_min(1, x * share / (1 - x * share));
    }
    return 0;
}

/* A better place for the pole of entry i. Close to it, the ratios r_k of successive coefficients
 * obey (k + 2) r_(k+1) - (k + 1) r_k = 1/distance, whatever its order. */
double sc_locate_pole(sc_solver *s, int i, double place)
{
    const int k = SC_DETOUR_ORDER - 2;
    sc_complex near = {place + SC_POLE_VIEWPOINT * (s->t_old - place), 0},
               scale = {place - near.re, 0};
    sc_start_path(s, s->t_old, s->y_old);
    if (!sc_follow_path(s, near))
        return place;
    sc_expand_complex(s, scale);
    const double *c = &sc_complex_row(s, i)[2 * k];
    double distance = 1 / ((k + 2) * c[4] / c[2] - (k + 1) * c[2] / c[0]);
    return fabs(distance - 1) < 0.5 ? near.re + distance * scale.re : place;
}

/* From t_old over the pole at `place` to t_new. Returns whether the solution came back real. */
int sc_go_round(sc_solver *s, double place, double margin)
{
    sc_complex above = {place, margin}, end = {s->t_new, 0};
    sc_start_path(s, s->t_old, s->y_old);
    if (!sc_follow_path(s, above) || !sc_follow_path(s, end))
        return 0;
    for (int i = 0; i < SC_MODEL(n); i++) {
        sc_complex y = sc_load(sc_complex_row(s, i), 0);
        s->y_new[i] = y.re;
        if (!(fabs(y.im) <= SC_MOST_IMAGINARY * (fabs(y.re) + fabs(s->y_old[i])) + s->atol))
            return 0;
    }
    s->degree = 0;
    s->detour.is_last_step = 1;
    s->detour.pole = place;
    return 1;
}

/* A point on the stretch that the detour passed over, reached from its own side of the pole. */
void sc_point_beside_pole(sc_solver *s, double t, double *y)
{
    int before = s->direction * (t - s->detour.pole) < 0;
    sc_complex target = {t, 0};
    sc_start_path(s, before ? s->t_old : s->t_new, before ? s->y_old : s->y_new);
    int reached = sc_follow_path(s, target);
    SC_EACH (i)
        y[i] = reached ? sc_complex_row(s, i)[0] : NAN;
}
