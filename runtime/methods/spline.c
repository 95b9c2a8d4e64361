/* Cubic spline wavelet collocation (Gao and Jiang, 2007). A phase is solved at once, by Newton's
 * method on B-spline coefficients, whose matrix is banded; the wavelets serve to threshold, to
 * refine and to report. */
#include "runtime/linear/linear.h"
#include "runtime/methods/method.h"
#include "runtime/wavelets/spline_basis.h"
#include "runtime/wavelets/wavelets.h"

/* The cells of a phase that is chosen by the tolerances. It is checked against half as many. */
#define SC_WINDOW_CELLS 16

/* Newton's method in such a phase gets these few iterations, since a shorter phase is the better
 * remedy, and may leave the share of the tolerance. */
#define SC_SPLINE_ITERATIONS 8
#define SC_SPLINE_GOAL 0.01

/* On a fixed grid it goes on to this relative change, with the share of atol, so that the error is
 * the method's own. Within the factor of that goal, a change that has not halved is rounding error.
 */
#define SC_SPLINE_ITERATIONS_ON_GRID 100
#define SC_SPLINE_GRID_RTOL 1e-9
#define SC_SPLINE_GRID_ATOL_SHARE 1e-3
#define SC_SPLINE_STAGNANT 1e3

/* The relative rounding error of the banded solve, which no tolerance can get below. */
#define SC_SPLINE_ROUNDING 4e-15

/* The basis needs at least this many cells at level 0, for its functions at the two ends. */
#define SC_SPLINE_FEWEST_INTERVALS 4

/* A thresholded coefficient comes back from the transforms as rounding error, far below this share
 * of the threshold. */
#define SC_SPLINE_THRESHOLDED 1e-3

/* The memory, for the present number of cells. Coefficients go by point and then by entry of y. */
typedef struct sc_window {
    long points;
    double *c, *before, *change;
    double *one, *scratch; /* one entry's coefficients; these two share the matrix's room */
    sc_band matrix;
} sc_window;

static sc_window sc_lay_out_window(const sc_solver *s)
{
    long points = s->cells + 3, size = points * SC_MODEL(n);
    double *rest = s->memory + 3 * size;
    sc_window window = {points,
                        s->memory,
                        s->memory + size,
                        s->memory + 2 * size,
                        rest,
                        rest + points,
                        {rest, size, 3L * SC_MODEL(n) - 1}};
    return window;
}

static int sc_reserve_window(sc_solver *s, long cells)
{
    const double n = SC_MODEL(n);
    return sc_reserve(s, ((double)cells + 3) * (3 * n + 9 * n * n + SC_TRANSFORM_SCRATCH));
}

static void sc_gather(const sc_solver *s, long points, const double *c, int i, double *one)
{
    for (long p = 0; p < points; p++)
        one[p] = c[p * SC_MODEL(n) + i];
}

static void sc_scatter(const sc_solver *s, long points, const double *one, int i, double *c)
{
    for (long p = 0; p < points; p++)
        c[p * SC_MODEL(n) + i] = one[p];
}

/* The rows of point p, h f - M y', scaled so that pivots can be compared. The matrix leaves out
 * how sensitivities depend on the own entries, so they converge one iteration after those. */
static void sc_collocate(sc_solver *s, const sc_window *window, long p)
{
    const long n = SC_MODEL(n);
    const double x = sc_spline_point(s->cells, p),
                 h = (s->phase_end - s->phase_start) / (double)s->cells;
    const double *jacobian = sc_jacobian_entries(s);
    double *y = sc_stage(s, 0), *slope = sc_stage(s, 1);
    sc_basis basis = sc_basis_at(s->cells, x);
    SC_EACH (i) {
        y[i] = sc_spline_value(&basis, window->c + i, n);
        slope[i] = sc_spline_rise(basis.slope, basis.first, window->c + i, n);
    }
    sc_linearise(s, p == window->points - 1 ? s->phase_end : s->phase_start + x * h, y);
    for (int i = 0; i < n; i++) {
        const int row = sc_own_entry(s, i);
        const int j_first = SC_MODEL(jacobian_start)[row],
                  j_end = SC_MODEL(jacobian_start)[row + 1];
        const int m_first = SC_MODEL(mass_start)[row], m_end = SC_MODEL(mass_start)[row + 1];
        double size = DBL_MIN;
        for (int e = j_first; e < j_end; e++)
            size += fabs(h * jacobian[e]);
        for (int e = m_first; e < m_end; e++)
            size += fabs(sc_mass_entry(s, e));
        double scale = 1 / size;
        window->change[p * n + i] = scale * (h * sc_linearised_f(s)[i] - sc_mass_row(s, i, slope));
        for (int k = p == window->points - 1; k < 4; k++) {
            double *block = sc_band_row(window->matrix, p * n + i) + (basis.first + k) * n;
            for (int e = j_first; e < j_end; e++)
                block[sc_entry_beside(s, i, SC_MODEL(jacobian_column)[e])] -=
                    scale * h * basis.value[k] * jacobian[e];
            for (int e = m_first; e < m_end; e++)
                block[sc_entry_beside(s, i, SC_MODEL(mass_column)[e])] +=
                    scale * basis.slope[k] * sc_mass_entry(s, e);
        }
    }
}

/* The initial values take the place of the equations at the first point; at any other they would
 * let a parasitic mode grow. Returns whether the step was finite. */
static int sc_spline_newton_step(sc_solver *s, const sc_window *window)
{
    sc_clear_band(window->matrix);
    SC_EACH (i) {
        sc_band_row(window->matrix, i)[i] = 1;
        window->change[i] = s->y_old[i] - window->c[i];
    }
    for (long p = 1; p < window->points; p++)
        sc_collocate(s, window, p);
    s->stats.factorisations++;
    sc_solve_band(window->matrix, window->change);
    for (long k = 0; k < window->matrix.rows; k++)
        if (!sc_is_finite(window->change[k]))
            return 0;
    for (long k = 0; k < window->matrix.rows; k++)
        window->c[k] += window->change[k];
    return 1;
}

/* The largest of `change`, beside the tolerance for each entry's largest size in the phase. */
static double sc_window_norm(sc_solver *s, const sc_window *window, double rtol, double atol_share)
{
    double *size = sc_stage(s, 0), largest = 0, worst = 0;
    SC_EACH (i) {
        size[i] = s->error[i] = 0;
        for (long p = 0; p < window->points; p++) {
            size[i] = sc_max(size[i], fabs(window->c[p * SC_MODEL(n) + i]));
            s->error[i] = sc_max(s->error[i], fabs(window->change[p * SC_MODEL(n) + i]));
        }
        largest = sc_max(largest, size[i]);
    }
    /* An algebraic unknown inherits the rounding error of the largest. */
    double rounding = sc_is_ode(s) ? 0 : SC_SPLINE_ROUNDING * largest;
    for (int i = 0; i < SC_MODEL(controlled); i++)
        worst = sc_max(worst,
                       s->error[i] / (atol_share * sc_entry_tolerance(s, i, 0) +
                                      (rtol + SC_SPLINE_ROUNDING) * size[i] + rounding + DBL_MIN));
    return worst;
}

static long sc_spline_intervals(const sc_solver *s)
{
    long intervals = s->cells;
    while (intervals % 2 == 0 && intervals >= 2 * SC_SPLINE_FEWEST_INTERVALS &&
           !(s->fixed_steps && intervals == s->wavelets.intervals))
        intervals /= 2;
    return intervals;
}

/* Zeroes the small wavelet coefficients, which moves the solution by less than the threshold.
 * The wavelets of one level sum to at most 15/13 in size, and the levels share the threshold.
 * Counts the others, and returns the largest of the finest level. */
static double sc_compress(sc_solver *s, const sc_window *window, long *kept)
{
    long intervals = sc_spline_intervals(s);
    double least =
        13 * s->wavelets.threshold / (15 * sc_max(1, log2((double)s->cells / (double)intervals)));
    double finest = s->cells == intervals ? HUGE_VAL : 0;
    *kept = window->matrix.rows;
    SC_EACH (i) {
        sc_gather(s, window->points, window->c, i, window->one);
        sc_to_wavelets(intervals, s->cells, window->one, window->scratch);
        for (long k = intervals + 3; k < window->points; k++) {
            if (k >= s->cells / 2 + 3)
                finest = sc_max(finest, fabs(window->one[k]));
            if (fabs(window->one[k]) <= least && least > 0) {
                window->one[k] = 0;
                --*kept;
            }
        }
        sc_from_wavelets(intervals, s->cells, window->one, window->scratch);
        if (least > 0)
            sc_scatter(s, window->points, window->one, i, window->c);
    }
    return finest;
}

/* Newton's method on a fixed grid. With a threshold the raw steps never vanish, so it is the
 * thresholded iterates that are compared. */
static int sc_iterate_on_grid(sc_solver *s, const sc_window *window, long *kept)
{
    const long size = window->matrix.rows;
    double before = HUGE_VAL;
    *kept = size;
    for (int iteration = 0; iteration < SC_SPLINE_ITERATIONS_ON_GRID; iteration++) {
        memcpy(window->before, window->c, (size_t)size * sizeof(double));
        if (!sc_spline_newton_step(s, window))
            return 0;
        if (s->wavelets.threshold > 0)
            sc_compress(s, window, kept);
        for (long k = 0; k < size; k++)
            window->change[k] = window->c[k] - window->before[k];
        double moved = sc_window_norm(s, window, SC_SPLINE_GRID_RTOL, SC_SPLINE_GRID_ATOL_SHARE);
        if (moved <= 1 || (moved < SC_SPLINE_STAGNANT && moved > 0.5 * before))
            return 1;
        before = moved;
    }
    /* A coefficient that lies on the threshold may come and go for ever. */
    double largest = 0;
    SC_EACH (i)
        largest = sc_max(largest, s->error[i]);
    return largest < s->wavelets.threshold;
}

static int sc_iterate_to_tolerance(sc_solver *s, const sc_window *window)
{
    for (int iteration = 0; iteration < SC_SPLINE_ITERATIONS && sc_spline_newton_step(s, window);
         iteration++)
        if (sc_window_norm(s, window, SC_SPLINE_GOAL * s->rtol, SC_SPLINE_GOAL) <= 1)
            return 1;
    return 0;
}

static sc_window sc_constant_window(sc_solver *s)
{
    sc_window window = sc_lay_out_window(s);
    for (long p = 0; p < window.points; p++)
        sc_copy(s, window.c + p * SC_MODEL(n), s->y_old);
    return window;
}

/* The same spline on twice the cells, in both `c` and `before`. */
static sc_window sc_double_cells(sc_solver *s)
{
    long coarse = s->cells;
    s->cells *= 2;
    sc_window window = sc_lay_out_window(s);
    SC_EACH (i) {
        sc_gather(s, coarse + 3, window.c, i, window.scratch);
        sc_refine_spline(coarse, window.scratch, NULL, window.one, window.scratch + coarse + 3);
        sc_scatter(s, window.points, window.one, i, window.before);
    }
    memcpy(window.c, window.before, (size_t)window.matrix.rows * sizeof(double));
    return window;
}

static void sc_count_coefficients(sc_solver *s, long kept)
{
    s->stats.coefficients += (s->cells + 3) * SC_MODEL(n);
    s->stats.coefficients_kept += kept;
}

/* The paper's iteration, which raises the level while the finest wavelets are large. */
static int sc_solve_fixed_phase(sc_solver *s)
{
    long kept = 0, unused = 0;
    sc_find_phase(s, s->t_old);
    s->phase_start = s->t_old;
    s->phase_end = s->direction * (s->phase_end - s->limit) > 0 ? s->limit : s->phase_end;
    if (!sc_reserve_window(s, s->cells))
        return SC_HOPELESS;
    for (sc_window window = sc_constant_window(s);; window = sc_double_cells(s)) {
        if (!sc_iterate_on_grid(s, &window, &kept))
            return SC_INACCURATE;
        if (!(s->wavelets.refine > 0) || sc_compress(s, &window, &unused) < s->wavelets.refine)
            break;
        if (s->cells >= SC_MOST_CELLS)
            return SC_INACCURATE;
        if (!sc_reserve_window(s, 2 * s->cells))
            return SC_HOPELESS;
    }
    sc_count_coefficients(s, kept);
    return SC_ACCEPTED;
}

/* Newton's method can converge to a false solution, so two levels are always compared. */
static int sc_try_window(sc_solver *s)
{
    if (sc_is_below_resolution(s, s->h_taken)) {
        sc_fail_stalled(s);
        return SC_HOPELESS;
    }
    if (!sc_reserve_window(s, SC_WINDOW_CELLS))
        return SC_HOPELESS;
    sc_plan_phase(s, SC_WINDOW_CELLS / 2);
    sc_window window = sc_constant_window(s);
    if (!sc_iterate_to_tolerance(s, &window))
        return sc_broken(s);
    window = sc_double_cells(s);
    if (!sc_iterate_to_tolerance(s, &window))
        return sc_broken(s);
    for (long p = 0; p < window.points; p++) {
        sc_basis basis = sc_basis_at(s->cells, sc_spline_point(s->cells, p));
        SC_EACH (i)
            window.change[p * SC_MODEL(n) + i] =
                sc_spline_value(&basis, window.c + i, SC_MODEL(n)) -
                sc_spline_value(&basis, window.before + i, SC_MODEL(n));
    }
    double error = sc_window_norm(s, &window, s->rtol, 1);
    int verdict = sc_judge(s, error * error, 4);
    if (verdict == SC_ACCEPTED)
        sc_count_coefficients(s, window.matrix.rows);
    return verdict;
}

/* Hands over the piece of the spline from t_old to t_new, as the cubic with its ends and slopes. */
static void sc_show_cell(sc_solver *s)
{
    const double h = (s->phase_end - s->phase_start) / (double)s->cells;
    double x = (double)s->phase.cell,
           share = s->t_new == sc_node_time(s, s->phase.cell + 1) ? 1 : s->h_taken / h;
    sc_basis left = sc_basis_at(s->cells, x), right = sc_basis_at(s->cells, x + share);
    s->degree = 3;
    SC_EACH (i) {
        const double *c = s->memory + i;
        s->polynomial[i] = sc_spline_value(&left, c, SC_MODEL(n));
        s->y_new[i] = sc_spline_value(&right, c, SC_MODEL(n));
        double rise = s->y_new[i] - s->polynomial[i],
               start = share * sc_spline_rise(left.slope, left.first, c, SC_MODEL(n)),
               end = share * sc_spline_rise(right.slope, right.first, c, SC_MODEL(n));
        sc_set_hermite_cubic(s, i, rise, start, end);
    }
}

int sc_spline_attempt(sc_solver *s)
{
    if (s->retries || !sc_find_cell(s)) {
        int verdict = s->fixed_steps ? sc_solve_fixed_phase(s) : sc_try_window(s);
        if (verdict != SC_ACCEPTED) {
            s->cells = 0;
            return verdict;
        }
        sc_find_cell(s);
    }
    sc_step_to_node(s);
    sc_show_cell(s);
    return SC_ACCEPTED;
}

long sc_spline_coefficients(sc_solver *s, int entry, double *coefficients)
{
    sc_window window = sc_lay_out_window(s);
    long intervals = sc_spline_intervals(s);
    s->coarsest = intervals + 3;
    if (!coefficients)
        return window.points;
    sc_gather(s, window.points, window.c, entry, coefficients);
    sc_to_wavelets(intervals, s->cells, coefficients, window.scratch);
    for (long k = s->coarsest; k < window.points && s->fixed_steps; k++)
        if (fabs(coefficients[k]) < SC_SPLINE_THRESHOLDED * s->wavelets.threshold)
            coefficients[k] = 0;
    return window.points;
}
