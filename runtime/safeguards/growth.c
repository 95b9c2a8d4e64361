/* An implicit method damps any mode that its step does not resolve, even one that should grow.
 * While that mode is below the tolerance no error estimate objects, and a neuron past its threshold
 * would never fire. Only the eigenvalues tell. They would cost a standalone solver several times
 * its whole run, so this is done inside stiffc alone. */
#include "runtime/core/complex.h"

#if SC_IN_STIFFC
/* The longest steps, as h|lambda|, at which a mode still grows at about its rate. The multistep
 * formulas of lower order damp an oscillation at any useful step. */
#define SC_RESOLVING_STEP 1.0
#define SC_RESOLVING_BDF_STEP 0.3
#define SC_RESOLVING_BDF_ORDER 3

/* In powers of e. A mode that has not shown after the second amount is exactly at rest. */
#define SC_TELLING_GROWTH 3
#define SC_MOST_HIDDEN_GROWTH 45

typedef sc_complex sc_square[SC_MOST_WATCHED][SC_MOST_WATCHED];

/* The rotation that takes (a, b) to (r, 0). */
typedef struct {
    sc_complex c, z;
} sc_rotation;

static sc_complex sc_conjugate(sc_complex a)
{
    a.im = -a.im;
    return a;
}

static sc_rotation sc_rotation_of(sc_complex a, sc_complex b)
{
    const double size = sc_size(a) + sc_size(b);
    sc_rotation rotation = {{1, 0}, {0, 0}};
    if (size < 1e-290)
        return rotation;
    a = sc_scaled(a, 1 / size);
    b = sc_scaled(b, 1 / size);
    const double scale = 1 / sqrt(a.re * a.re + a.im * a.im + b.re * b.re + b.im * b.im);
    rotation.c = sc_scaled(a, scale);
    rotation.z = sc_scaled(b, scale);
    return rotation;
}

/* A similarity transformation of rows and columns k and i, within the leading n by n block. */
static void sc_rotate(sc_square a, int n, int k, int i, sc_rotation r, int first_column, int rows)
{
    for (int j = first_column; j < n; j++) {
        const sc_complex upper = a[k][j], lower = a[i][j];
        a[k][j] = sc_plus(sc_times(sc_conjugate(r.c), upper), sc_times(sc_conjugate(r.z), lower));
        a[i][j] = sc_minus(sc_times(r.c, lower), sc_times(r.z, upper));
    }
    for (int j = 0; j < rows; j++) {
        const sc_complex left = a[j][k], right = a[j][i];
        a[j][k] = sc_plus(sc_times(left, r.c), sc_times(right, r.z));
        a[j][i] = sc_minus(sc_times(right, sc_conjugate(r.c)), sc_times(left, sc_conjugate(r.z)));
    }
}

/* The eigenvalue of the last 2 by 2 block that is nearer its corner (Wilkinson's shift). */
static sc_complex sc_shift_of(sc_square a, int last)
{
    const sc_complex half = sc_scaled(sc_minus(a[last - 1][last - 1], a[last][last]), 0.5);
    const sc_complex product = sc_times(a[last - 1][last], a[last][last - 1]),
                     square = sc_plus(sc_times(half, half), product);
    const double size = hypot(square.re, square.im);
    sc_complex root = {sqrt(0.5 * (size + square.re)),
                       copysign(sqrt(0.5 * (size - square.re)), square.im)};
    root = sc_plus(half, sc_scaled(root, root.re * half.re + root.im * half.im < 0 ? -1 : 1));
    return sc_size(root) > 0 ? sc_minus(a[last][last], sc_times(product, sc_reciprocal(root)))
                             : a[last][last];
}

/* Leaves them on the diagonal, by the QR algorithm (Golub and Van Loan, Matrix Computations, 7.4
 * and 7.5). LAPACK takes longer to load than a small model to solve. Returns whether it converged.
 */
static int sc_find_eigenvalues(sc_square a, int n, double negligible)
{
    for (int j = 0; j + 2 < n; j++)
        for (int i = j + 2; i < n; i++)
            if (sc_size(a[i][j]) > 0)
                sc_rotate(a, n, j + 1, i, sc_rotation_of(a[j + 1][j], a[i][j]), j, n);
    for (int last = n - 1, sweeps = 0; last > 0;) {
        int first = last;
        while (first > 0 && !(sc_size(a[first][first - 1]) <= negligible))
            first--;
        if (first == last) {
            last--;
            sweeps = 0;
            continue;
        }
        if (++sweeps > 40)
            return 0;
        sc_complex shift = sc_shift_of(a, last);
        shift.im += sweeps % 8 ? 0 : sc_size(a[last][last - 1]); /* out of a cycle */
        for (int k = first; k < last; k++) {
            sc_rotation r = k == first ? sc_rotation_of(sc_minus(a[k][k], shift), a[k + 1][k])
                                       : sc_rotation_of(a[k][k - 1], a[k + 1][k - 1]);
            sc_rotate(a, last + 1, k, k + 1, r, k - (k > first), k + 2 < last ? k + 3 : last + 1);
        }
    }
    return 1;
}

/* Scales rows and columns to like sizes, since the unknowns have units of their own. Returns the
 * size of the largest. */
static double sc_balance(sc_square a, int n)
{
    double largest = 0;
    for (int sweep = 0; sweep < 4; sweep++) {
        largest = 0;
        for (int i = 0; i < n; i++) {
            double row = 0, column = 0;
            for (int j = 0; j < n; j++) {
                row += j != i ? fabs(a[i][j].re) : 0;
                column += j != i ? fabs(a[j][i].re) : 0;
            }
            /* An unknown that only reads or only feeds has its own entry for an eigenvalue. */
            const double factor = row > 0 && column > 0 ? sqrt(row / column) : 0;
            for (int j = 0; j < n; j++) {
                a[i][j].re *= j == i ? 1 : factor > 0 ? 1 / factor : 0;
                a[j][i].re *= j == i ? 1 : factor;
            }
            largest = sc_max(largest, fabs(a[i][i].re) + column * factor);
        }
    }
    return largest;
}

/* At the end of the step, the eigenvalue of largest size among those that grow; or 0. */
static sc_complex sc_growing_mode(sc_solver *s)
{
    const int n = SC_MODEL(lu_n);
    const double *entries = sc_jacobian_entries(s, s->probe);
    sc_square a;
    sc_complex mode = {0, 0};
    SC_MODEL(linearise)(s->t_new, s->y_new, s->q, s->probe);
    for (int i = 0; i < n; i++) {
        memset(a[i], 0, (size_t)n * sizeof a[i][0]);
        for (int e = SC_MODEL(jacobian_start)[i]; e < SC_MODEL(jacobian_start)[i + 1]; e++)
            a[i][SC_MODEL(jacobian_column)[e]].re = s->direction * entries[e] / sc_mass_entry(s, i);
    }
    const double size = sc_balance(a, n), left = fabs(s->stop - s->t_old);
    if (!(size < 1e150) || !sc_find_eigenvalues(a, n, DBL_EPSILON * size))
        return mode;
    /* Rounding parts a double zero by the root of its own size. */
    for (int i = 0; i < n; i++)
        if (a[i][i].re > 1e-7 * size && a[i][i].re > 1e-3 * fabs(a[i][i].im) &&
            a[i][i].re * left > 2 && sc_size(a[i][i]) > sc_size(mode))
            mode = a[i][i];
    return mode;
}

/* A long step is always looked at, and the others now and then. */
static int sc_look_is_due(const sc_solver *s)
{
    const int n = SC_MODEL(lu_n);
    return s->stats.steps >= s->next_look || (s->after_rejection && s->growth_step > 0) ||
           fabs(s->h_taken) * (n <= 10 ? 64 : 8) > fabs(s->stop - s->t0);
}

SC_INTERNAL int sc_check_growth(sc_solver *s)
{
    if (SC_MODEL(lu_n) > SC_MOST_WATCHED || s->fixed_steps || s->ignores_growth || !sc_is_ode(s) ||
        !sc_is_watched(s->active))
        return SC_OK;
    if (sc_look_is_due(s)) {
        const sc_complex mode = sc_growing_mode(s);
        s->growth_rate = mode.re;
        s->growth_oscillates = fabs(mode.im) > mode.re;
        const double reach = s->active == SC_BDF ? SC_RESOLVING_BDF_STEP : SC_RESOLVING_STEP;
        s->growth_step = mode.re > 0 ? reach / hypot(mode.re, mode.im) : 0;
        s->hidden_growth = mode.re > 0 ? s->hidden_growth : 0;
        s->next_look =
            s->stats.steps + (mode.re > 0 ? 4 : 16) + SC_MODEL(lu_n) * SC_MODEL(lu_n) / 8;
    }
    if (s->growth_step == 0 || s->hidden_growth > SC_MOST_HIDDEN_GROWTH)
        return SC_OK;
    if (fabs(s->h_taken) > 4 * s->growth_step) {
        s->h = s->direction * sc_max(s->growth_step, 0.25 * fabs(s->h_taken));
        return SC_STEP_TOO_SMALL;
    }
    /* A controller that asks for far longer steps does not see the mode. */
    if (fabs(s->h) > 3 * s->growth_step)
        s->hidden_growth += s->growth_rate * fabs(s->h_taken);
    if (s->hidden_growth > SC_TELLING_GROWTH) {
        s->saving_step = s->hidden_growth > SC_MOST_HIDDEN_GROWTH ? 0 : s->growth_step;
        if (s->saving_step == 0)
            s->emerged_t = s->t0;
        else if (s->growth_oscillates && s->emerged_t == s->t0)
            s->emerged_t = s->t_new;
    }
    s->h = s->direction * sc_min(fabs(s->h), s->growth_step);
#if SC_WITH_BDF
    if (s->active == SC_BDF && !s->order && s->bdf_next_order < SC_RESOLVING_BDF_ORDER)
        s->bdf_next_order = s->bdf_order + (s->bdf_order < SC_RESOLVING_BDF_ORDER &&
                                            s->bdf_even_steps >= s->bdf_order);
#endif
    return SC_OK;
}
#endif
