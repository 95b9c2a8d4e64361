/* Newton's method on the Haar collocation equations of a boundary value problem. The unknowns are
 * the values at the nodes, and each cell ties two neighbours. The nodes are eliminated in turn by
 * rotations, which is stable for growing modes and for conditions that couple the two ends
 * (S. J. Wright, SIAM J. Sci. Stat. Comput. 13, 1992). */
#include "runtime/wavelets/boundary.h"

/* Damped steps from a poor guess may be many. After this number another start is a better bet. */
#define SC_BOUNDARY_ITERATIONS 60

/* After a relative correction below the first, only rounding error is left. Below the second, one
 * that has not halved is rounding error too. Below the third, the iteration needs no damping. */
#define SC_BOUNDARY_CONVERGED 1e-9
#define SC_BOUNDARY_STAGNANT 1e-6
#define SC_BOUNDARY_CLOSE 1e-3

/* A correction that has to be damped to less than this leads nowhere. */
#define SC_BOUNDARY_LEAST_LENGTH 1e-6

/* In a row scaled to 1, an entry below this is not rotated away, since its square would underflow.
 */
#define SC_NEGLIGIBLE_ENTRY 1e-150

/* Every entry inherits rounding error from the largest. It is taken to be at least the first share
 * of that when residuals are weighed, and the second when a correction is measured. */
#define SC_LEAST_WEIGHED_SIZE 1e-12
#define SC_LEAST_MEASURED_SIZE 1e-8

/* An equation whose terms are all below this gets no weight, since the reciprocal would overflow.
 */
#define SC_EMPTY_EQUATION 1e-300

/* The absolute tolerance shrinks with a solution that is everywhere below 1, down to the first
 * share, so that the user's units do not matter. But one below the second size that this many cells
 * have not resolved is the rounding error of a zero. */
#define SC_LEAST_ATOL_SHARE 1e-30
#define SC_ROUNDED_ZERO 1e-15
#define SC_CELLS_FOR_ZERO 4096

/* The working matrix has 2n rows. Its columns are three nodes and the right-hand side. */
SC_INLINE double *sc_work_row(const sc_solver *s, int row)
{
    return sc_record(s, s->cells + 1) + (long)row * (3 * SC_MODEL(n) + 1);
}

/* Adds `factor` times the gradient of sc_cell_value to the columns of the two nodes. */
static void sc_add_gradient(const sc_solver *s, int i, double h, double x, double factor,
                            double *by_a, double *by_b)
{
    const int depth = SC_MODEL(depth)[i];
    if (!depth)
        by_b[i] += factor;
    for (int k = 1; k <= depth; k++) {
        by_a[i] += factor;
        factor *= x / k;
        if (k == depth) {
            by_a[i] -= factor / h;
            by_b[i] += factor / h;
        }
        i = SC_MODEL(upper)[i];
    }
}

/* The residuals of cell k, into s->boundary.residuals. With `linearised`, it evaluates J too. */
static void sc_cell_residuals(sc_solver *s, long k, int linearised)
{
    const sc_node a = sc_node_at(s, k), b = sc_node_at(s, k + 1);
    const double h = *b.t - *a.t;
    double *middle = s->boundary.work, *rise = sc_vector(s, s->boundary.work, 1);
    SC_EACH (i) {
        middle[i] = sc_cell_value(s, i, a.y, b.y, h, h / 2);
        rise[i] = b.y[i] - a.y[i];
    }
    sc_take_modes(s, NULL, *a.t + h / 2, middle);
    if (linearised)
        sc_linearise(s, *a.t + h / 2, middle);
    else
        sc_evaluate(s, *a.t + h / 2, middle, sc_linearised_f(s));
    SC_EACH (i)
        s->boundary.residuals[i] = SC_MODEL(depth)[i] > 1
                                       ? sc_cell_value(s, i, a.y, b.y, h, h) - b.y[i]
                                       : h * sc_linearised_f(s)[i] - sc_mass_row(s, i, rise);
}

static void sc_normalise_row(const sc_solver *s, double *row)
{
    double size = DBL_MIN;
    for (int j = 0; j < 3 * SC_MODEL(n); j++)
        size = sc_max(size, fabs(row[j]));
    size = 1 / size;
    for (int j = 0; j <= 3 * SC_MODEL(n); j++)
        row[j] *= size;
}

/* Puts cell k into the lower half of the working matrix: its left node is the first, and its right
 * node the third. */
static void sc_load_cell(sc_solver *s, long k)
{
    const int n = SC_MODEL(n);
    const double h = *sc_record(s, k + 1) - *sc_record(s, k);
    sc_cell_residuals(s, k, 1);
    memset(sc_work_row(s, n), 0, (size_t)n * (size_t)(3 * n + 1) * sizeof(double));
    for (int i = 0; i < n; i++) {
        double *by_a = sc_work_row(s, n + i), *by_b = sc_vector(s, by_a, 2);
        if (SC_MODEL(depth)[i] > 1) {
            by_b[i] = 1;
            sc_add_gradient(s, i, h, h, -1, by_a, by_b);
        } else {
            for (int e = SC_MODEL(mass_start)[i]; e < SC_MODEL(mass_start)[i + 1]; e++) {
                by_a[SC_MODEL(mass_column)[e]] -= sc_mass_entry(s, e);
                by_b[SC_MODEL(mass_column)[e]] += sc_mass_entry(s, e);
            }
            for (int e = SC_MODEL(jacobian_start)[i]; e < SC_MODEL(jacobian_start)[i + 1]; e++)
                sc_add_gradient(s, SC_MODEL(jacobian_column)[e], h, h / 2,
                                -h * sc_jacobian_entries(s)[e], by_a, by_b);
        }
        by_b[n] = s->boundary.residuals[i];
        sc_normalise_row(s, by_a);
    }
}

/* The conditions' residuals and gradients, in the lower half of the working matrix, by the first
 * and last nodes. The first node's algebraic entries, which no cell uses, are held. */
static void sc_load_conditions(sc_solver *s)
{
    const int n = SC_MODEL(n);
    double *ends = s->boundary.work;
    sc_copy(s, ends, sc_node_at(s, 0).y);
    sc_copy(s, ends + n, sc_node_at(s, s->cells).y);
    memset(sc_work_row(s, n), 0, (size_t)n * (size_t)(3 * n + 1) * sizeof(double));
    SC_MODEL(boundary)(s->t0, ends, s->q, sc_work_row(s, n));
    for (int i = 0, row = n + SC_MODEL(boundary_conditions); i < n; i++)
        if (!SC_MODEL(depth)[i])
            sc_work_row(s, row++)[i] = 1;
}

/* Makes the first `columns` columns of the working matrix triangular, by Givens rotations. */
static void sc_triangularise(sc_solver *s, int columns)
{
    const int n = SC_MODEL(n);
    for (int j = 0; j < columns; j++) {
        double *pivot = sc_work_row(s, j);
        for (int i = j + 1; i < 2 * n; i++) {
            double *row = sc_work_row(s, i);
            if (fabs(row[j]) < SC_NEGLIGIBLE_ENTRY)
                continue;
            double scale = 1 / sqrt(pivot[j] * pivot[j] + row[j] * row[j]);
            double c = pivot[j] * scale, z = row[j] * scale;
            for (int k = j; k <= 3 * n; k++) {
                double upper = pivot[k];
                pivot[k] = c * upper + z * row[k];
                row[k] = c * row[k] - z * upper;
            }
        }
    }
}

/* What the eliminations leave in the lower half ties the first node to the newest. Moves it to the
 * upper half, taking the first node from the block `from`, and the newest from the third. */
static void sc_carry_rows(sc_solver *s, int from, int first_to, int newest_to)
{
    for (int i = 0; i < SC_MODEL(n); i++) {
        double *source = sc_work_row(s, SC_MODEL(n) + i), *row = sc_work_row(s, i);
        sc_copy(s, sc_vector(s, row, first_to), sc_vector(s, source, from));
        sc_copy(s, sc_vector(s, row, newest_to), sc_vector(s, source, 2));
        memset(sc_vector(s, row, 2), 0, (size_t)SC_MODEL(n) * sizeof *row);
        *sc_vector(s, row, 3) = *sc_vector(s, source, 3);
    }
}

static void sc_eliminate_nodes(sc_solver *s)
{
    const int n = SC_MODEL(n);
    for (long k = 0; k < s->cells; k++) {
        sc_load_cell(s, k);
        if (k > 0) {
            sc_node node = sc_node_at(s, k);
            sc_triangularise(s, n);
            for (int i = 0; i < n; i++) {
                memcpy(sc_vector(s, node.rows, 3 * i), sc_work_row(s, i),
                       3 * (size_t)n * sizeof(double));
                node.change[i] = *sc_vector(s, sc_work_row(s, i), 3);
            }
        }
        int is_last = k + 1 == s->cells;
        sc_carry_rows(s, k > 0, !is_last, is_last);
    }
}

/* Newton's correction, into each node's `change`. */
static void sc_find_correction(sc_solver *s)
{
    const int n = SC_MODEL(n);
    double *ends = s->boundary.work;
    s->stats.factorisations++;
    sc_eliminate_nodes(s);
    sc_load_conditions(s);
    for (int i = n; i < 2 * n; i++)
        sc_normalise_row(s, sc_work_row(s, i));
    sc_triangularise(s, 2 * n);
    for (int i = 2 * n - 1; i >= 0; i--) {
        double *row = sc_work_row(s, i), sum = *sc_vector(s, row, 3);
        for (int j = i + 1; j < 2 * n; j++)
            sum -= row[j] * ends[j];
        ends[i] = sum / row[i];
    }
    sc_copy(s, sc_node_at(s, 0).change, ends);
    sc_copy(s, sc_node_at(s, s->cells).change, ends + n);
    for (long k = s->cells - 1; k > 0; k--) {
        const sc_node node = sc_node_at(s, k), next = sc_node_at(s, k + 1);
        for (int i = n - 1; i >= 0; i--) {
            const double *row = sc_vector(s, node.rows, 3 * i);
            for (int j = 0; j < n; j++)
                node.change[i] -= (j > i ? row[j] * node.change[j] : 0) + row[n + j] * ends[j] +
                                  row[2 * n + j] * next.change[j];
            node.change[i] /= row[i];
        }
    }
}

/* Weighs each equation by the size of its terms, so that the user's units do not steer the damping.
 */
static void sc_weigh_residuals(sc_solver *s)
{
    const double length = fabs(*sc_record(s, s->cells) - s->t0);
    double *sizes = s->boundary.sizes, noise = DBL_MIN;
    SC_EACH (i)
        noise = sc_max(noise, SC_LEAST_WEIGHED_SIZE * s->boundary.extent[i]);
    SC_EACH (i)
        sizes[i] = s->boundary.extent[i] + noise;
    SC_EACH (i) {
        double left = 0, right = 0;
        for (int e = SC_MODEL(mass_start)[i]; e < SC_MODEL(mass_start)[i + 1]; e++)
            left += fabs(sc_mass_entry(s, e)) * sizes[SC_MODEL(mass_column)[e]];
        for (int e = SC_MODEL(jacobian_start)[i]; e < SC_MODEL(jacobian_start)[i + 1]; e++)
            right += fabs(sc_jacobian_entries(s)[e]) * sizes[SC_MODEL(jacobian_column)[e]];
        const double size = SC_MODEL(depth)[i] > 1 ? sizes[i] : left > 0 ? left : length * right;
        s->weight[i] = size > SC_EMPTY_EQUATION ? 1 / size : 0;
    }
}

static double sc_residual_square(sc_solver *s)
{
    double sum = 0;
    for (long k = 0; k < s->cells; k++) {
        sc_cell_residuals(s, k, 0);
        SC_EACH (i) {
            const double residual = s->boundary.residuals[i] * s->weight[i];
            sum += residual * residual * (double)s->cells;
        }
    }
    sc_load_conditions(s);
    for (int i = 0; i < SC_MODEL(boundary_conditions); i++) {
        double *row = sc_work_row(s, SC_MODEL(n) + i), size = DBL_MIN;
        for (int j = 0; j < 2 * SC_MODEL(n); j++)
            size += fabs(row[j]) * s->boundary.sizes[j % SC_MODEL(n)];
        const double residual = *sc_vector(s, row, 3) / size;
        sum += residual * residual;
    }
    return sum;
}

/* Follows the correction for `length`, and records each entry's extent. Returns
 * the correction's relative size. */
static double sc_move_nodes(sc_solver *s, double length)
{
    double *moved = s->boundary.work, worst = 0, largest = 0;
    SC_EACH (i)
        moved[i] = s->boundary.extent[i] = 0;
    for (long k = 0; k <= s->cells; k++) {
        const sc_node node = sc_node_at(s, k);
        SC_EACH (i) {
            node.y[i] += length * node.change[i];
            s->boundary.extent[i] = sc_max(s->boundary.extent[i], fabs(node.y[i]));
            moved[i] = sc_is_finite(node.y[i]) ? sc_max(moved[i], fabs(node.change[i])) : HUGE_VAL;
        }
    }
    SC_EACH (i)
        largest = sc_max(largest, s->boundary.extent[i]);
    const int is_noise = largest < SC_ROUNDED_ZERO && s->cells > SC_CELLS_FOR_ZERO;
    s->boundary.atol =
        s->atol * (is_noise ? 1 : sc_min(1, largest + SC_LEAST_ATOL_SHARE)) + DBL_MIN;
    SC_EACH (i)
        worst = sc_max(moved[i] / (s->boundary.extent[i] + s->boundary.atol +
                                   SC_LEAST_MEASURED_SIZE * largest),
                       worst);
    return sc_first_not_finite(moved, SC_MODEL(n)) < 0 ? worst : HUGE_VAL;
}

/* A condition such as y(1) = 0 should show as 0, and not as rounding error. */
void sc_polish_ends(sc_solver *s)
{
    const int n = SC_MODEL(n);
    sc_load_conditions(s);
    for (int k = 0; k < SC_MODEL(boundary_conditions); k++) {
        double *row = sc_work_row(s, n + k);
        const int j = sc_only_entry(row, 2 * n);
        if (j >= 0)
            sc_node_at(s, j < n ? 0 : s->cells).y[j % n] += *sc_vector(s, row, 3) / row[j];
    }
}

/* Solves on the present mesh from the present values. When `damped`, a step is halved until the
 * residuals fall. Returns whether it converged. */
int sc_solve_on_mesh(sc_solver *s, int damped)
{
    double before = HUGE_VAL;
    for (int iteration = 0; iteration < SC_BOUNDARY_ITERATIONS; iteration++) {
        sc_find_correction(s);
        double moved = sc_move_nodes(s, 1);
        if (!sc_is_finite(moved))
            return 0;
        if (moved < SC_BOUNDARY_CONVERGED || (moved < SC_BOUNDARY_STAGNANT && moved > 0.5 * before))
            return 1;
        before = moved;
        if (moved < SC_BOUNDARY_CLOSE)
            continue;
        sc_weigh_residuals(s);
        double residual = sc_residual_square(s), length = 1;
        sc_move_nodes(s, -1);
        double bound = damped ? sc_residual_square(s) : DBL_MAX;
        sc_move_nodes(s, 1);
        while (!(residual <= bound)) {
            if (length < SC_BOUNDARY_LEAST_LENGTH)
                return 0;
            length /= 2;
            sc_move_nodes(s, -length);
            residual = sc_residual_square(s);
        }
    }
    return 0;
}
