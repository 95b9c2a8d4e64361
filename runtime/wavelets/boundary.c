/* Two-point boundary value problems by Haar collocation: level continuation, the choice of the
 * mesh, and reading the solution. */
#include "runtime/wavelets/boundary.h"

/* Agreement between coarser meshes may only mean that both miss a feature. */
#define SC_TRUSTED_CELLS 512

/* A mesh of fewer cells than this shows too little of the curvature to be graded by it. */
#define SC_FEWEST_GRADED_CELLS 32

/* An error of more than this many tolerances is over three levels away, so one is skipped. */
#define SC_FAR_FROM_TOLERANCE 64

/* Refining stops at this many doubles of memory, which is 400 MB. A solution that misses the
 * tolerance there is still returned, with its error, if the relative error is below the limit. */
#define SC_MOST_MESH_MEMORY 5e7
#define SC_USABLE_ERROR 1e-3

/* Where an entry passes through zero, its relative error is taken beside this share of its extent.
 */
#define SC_LEAST_RELATIVE_SIZE 1e-3

/* Stretching starts from 1/64 of the interval, in stages small enough for each solution to be a
 * good guess at the next. */
#define SC_STRETCHES 24
#define SC_STRETCHES_PER_DOUBLING 4.0

SC_INLINE double sc_mesh_tolerance(const sc_solver *s, double size)
{
    return s->boundary.atol + s->rtol * size;
}

static int sc_set_cell_count(sc_solver *s, long cells)
{
    const double n = SC_MODEL(n);
    s->cells = cells;
    s->phase.record_size = sc_node_size(s);
    return sc_reserve(s, ((double)cells + 1) * s->phase.record_size + 2 * n * (3 * n + 1));
}

/* The cells of all the user's phases. */
static long sc_fixed_cell_count(const sc_solver *s)
{
    long count = 0;
    for (int k = 0; k <= s->wavelets.breaks; k++)
        count += s->wavelets.cells[k] > 0 ? s->wavelets.cells[k] : s->fixed_steps;
    return count;
}

/* Spaces the nodes evenly. On a grid of the user's, it takes every so many of that grid's nodes. */
static void sc_lay_mesh(sc_solver *s)
{
    const long cells = s->cells;
    const long stride = s->fixed_steps && cells ? sc_fixed_cell_count(s) / cells : 0;
    long passed = 0;
    sc_find_phase(s, s->t0);
    for (long k = 0; k < cells; k++) {
        while (stride && k * stride - passed >= s->cells) {
            passed += s->cells;
            sc_find_phase(s, s->phase_end);
        }
        *sc_record(s, k) = stride ? sc_node_time(s, k * stride - passed)
                                  : s->t0 + (s->t_end - s->t0) * (double)k / (double)cells;
    }
    *sc_record(s, cells) = s->t_end;
    s->cells = cells;
}

static void sc_keep_old_mesh(sc_solver *s)
{
    for (long k = 0; k <= s->cells; k++) {
        const sc_node node = sc_node_at(s, k);
        *node.old_t = *node.t;
        sc_copy(s, node.old_y, node.y);
    }
}

/* Gives the new nodes the old solution's values. */
static void sc_carry_solution(sc_solver *s, long old_cells)
{
    for (long k = 0, cell = 0; k <= s->cells; k++) {
        const sc_node node = sc_node_at(s, k);
        while (cell + 1 < old_cells &&
               s->direction * (*sc_node_at(s, cell + 1).old_t - *node.t) < 0)
            cell++;
        const sc_node a = sc_node_at(s, cell), b = sc_node_at(s, cell + 1);
        SC_EACH (i)
            node.y[i] =
                sc_cell_value(s, i, a.old_y, b.old_y, *b.old_t - *a.old_t, *node.t - *a.old_t);
    }
}

/* Goes to the next level, with the old solution as the guess. */
static int sc_halve_cells(sc_solver *s)
{
    const long old_cells = s->cells;
    sc_keep_old_mesh(s);
    if (!sc_set_cell_count(s, 2 * old_cells))
        return 0;
    for (long k = 0; k <= s->cells; k++)
        *sc_record(s, k) = (*sc_node_at(s, k / 2).old_t + *sc_node_at(s, (k + 1) / 2).old_t) / 2;
    if (s->fixed_steps)
        sc_lay_mesh(s);
    sc_carry_solution(s, old_cells);
    return 1;
}

/* How many cells the neighbourhood of an inner node deserves, by the root of the curvature. */
static double sc_demand(const sc_solver *s, long k)
{
    k = k < 1 ? 1 : k < s->cells ? k : s->cells - 1;
    const sc_node a = sc_node_at(s, k - 1), b = sc_node_at(s, k), c = sc_node_at(s, k + 1);
    double left = fabs(*b.t - *a.t), right = fabs(*c.t - *b.t), most = 0;
    SC_EACH (i)
        if (SC_MODEL(depth)[i])
            most = sc_max(most, fabs((c.y[i] - b.y[i]) / right - (b.y[i] - a.y[i]) / left) /
                                    sc_mesh_tolerance(s, s->boundary.extent[i]));
    return sqrt(most / (left + right));
}

/* Spreads `cells` cells, half of them evenly and half by demand. */
static int sc_grade_mesh(sc_solver *s, long cells)
{
    const long old_cells = s->cells;
    double total = DBL_MIN, passed = 0;
    for (long k = 0; k < old_cells; k++) {
        double width = fabs(*sc_record(s, k + 1) - *sc_record(s, k));
        total += *sc_node_at(s, k).change = (sc_demand(s, k) + sc_demand(s, k + 1)) * width;
    }
    double sum = 0;
    for (long k = 0; k < old_cells; k++) {
        double *share = sc_node_at(s, k).change;
        sum += *share =
            *share / total + (*sc_record(s, k + 1) - *sc_record(s, k)) / (s->t_end - s->t0);
    }
    sc_keep_old_mesh(s);
    if (!sc_set_cell_count(s, cells))
        return 0;
    for (long k = 1, cell = 0; k < cells; k++) {
        double wanted = sum * (double)k / (double)cells;
        while (cell + 1 < old_cells && passed + *sc_node_at(s, cell).change < wanted)
            passed += *sc_node_at(s, cell++).change;
        const sc_node a = sc_node_at(s, cell), b = sc_node_at(s, cell + 1);
        *sc_record(s, k) = *a.old_t + (*b.old_t - *a.old_t) * (wanted - passed) / *a.change;
    }
    *sc_record(s, cells) = s->t_end;
    sc_carry_solution(s, old_cells);
    return 1;
}

/* Two levels may both put a jump in f at the same node, and so agree. This bounds what that costs,
 * in tolerances; where f is smooth it is far below the error. */
static double sc_jump_error(const sc_solver *s)
{
    double worst = 0;
    for (long k = 2; k < s->cells; k++) {
        const sc_node a = sc_node_at(s, k - 2), b = sc_node_at(s, k - 1), c = sc_node_at(s, k),
                      d = sc_node_at(s, k + 1);
        const double left = *b.t - *a.t, h = *c.t - *b.t, right = *d.t - *c.t;
        SC_EACH (i) {
            double before = (b.y[i] - a.y[i]) / left, after = (d.y[i] - c.y[i]) / right;
            double between = before + (after - before) * (left + h) / (left + 2 * h + right);
            if (SC_MODEL(depth)[i])
                worst = sc_max(worst, fabs(c.y[i] - b.y[i] - h * between) /
                                          sc_mesh_tolerance(s, s->boundary.extent[i]));
        }
    }
    return worst;
}

/* Richardson's estimate from the level before, in tolerances. */
static double sc_level_error(const sc_solver *s)
{
    double worst = 0;
    for (long k = 0; k <= s->cells; k += 2) {
        const double *fine = sc_node_at(s, k).y, *coarse = sc_node_at(s, k / 2).old_y;
        SC_EACH (i)
            if (SC_MODEL(depth)[i])
                worst = sc_max(worst, fabs(fine[i] - coarse[i]) /
                                          sc_mesh_tolerance(
                                              s, sc_max(fabs(fine[i]), SC_LEAST_RELATIVE_SIZE *
                                                                           s->boundary.extent[i])));
    }
    return worst / 3;
}

/* Near a problem with no solution the discrete ones grow with the level, and never agree. */
static int sc_refine_to_tolerance(sc_solver *s, int damped)
{
    for (;;) {
        if (!sc_halve_cells(s) || !sc_solve_on_mesh(s, damped))
            return 0;
        s->level_error = sc_max(sc_jump_error(s), sc_level_error(s));
        if (s->level_error <= 1 && s->cells >= SC_TRUSTED_CELLS)
            return 1;
        if (s->cells >= SC_MOST_CELLS ||
            (double)s->cells * s->phase.record_size > SC_MOST_MESH_MEMORY)
            return s->level_error * s->rtol < SC_USABLE_ERROR;
        int far = s->level_error > SC_FAR_FROM_TOLERANCE && s->cells >= SC_TRUSTED_CELLS &&
                  4 * s->cells <= SC_MOST_CELLS;
        if (s->cells >= SC_FEWEST_GRADED_CELLS &&
            (!sc_grade_mesh(s, s->cells << far) || !sc_solve_on_mesh(s, damped)))
            return 0;
    }
}

/* Solves with the same conditions on a short interval, where the equations have little room to be
 * nonlinear, and stretches that to the whole. */
static int sc_solve_by_stretching(sc_solver *s)
{
    int solved = 1;
    for (int stage = SC_STRETCHES; stage > 0 && solved; stage--) {
        for (long k = 0; k <= s->cells; k++)
            *sc_record(s, k) =
                s->t0 + (*sc_record(s, k) - s->t0) * exp2(-stage / SC_STRETCHES_PER_DOUBLING);
        solved = sc_solve_on_mesh(s, 1);
        sc_lay_mesh(s);
    }
    return solved;
}

/* Starts from the guess on about `cells` cells, and goes up level by level. */
static int sc_continue_levels(sc_solver *s, long cells, int damped, int stretched)
{
    const long wanted = sc_fixed_cell_count(s);
    long first = s->fixed_steps ? wanted : cells;
    while (first % 2 == 0 && first > cells)
        first /= 2;
    if (!sc_set_cell_count(s, first))
        return 0;
    sc_lay_mesh(s);
    for (long k = 0; k <= s->cells; k++)
        SC_MODEL(starting_guess)(*sc_record(s, k), s->y_new, s->q, sc_node_at(s, k).y);
    int solved = (!stretched || sc_solve_by_stretching(s)) && sc_solve_on_mesh(s, damped);
    while (solved && s->fixed_steps && s->cells < wanted)
        solved = sc_halve_cells(s) && sc_solve_on_mesh(s, damped);
    return solved && (s->fixed_steps || sc_refine_to_tolerance(s, damped));
}

/* Moves to the cell that holds time t. */
static void sc_find_haar_cell(sc_solver *s, double t)
{
    while (s->phase.cell > 0 && s->direction * (*sc_record(s, s->phase.cell) - t) > 0)
        s->phase.cell--;
    while (s->phase.cell + 1 < s->cells &&
           s->direction * (t - *sc_record(s, s->phase.cell + 1)) > 0)
        s->phase.cell++;
}

void sc_haar_curve(sc_solver *s, double t, double *y)
{
    sc_find_haar_cell(s, t);
    const sc_node a = sc_node_at(s, s->phase.cell), b = sc_node_at(s, s->phase.cell + 1);
    SC_EACH (i)
        y[i] = t == *b.t ? b.y[i] : sc_cell_value(s, i, a.y, b.y, *b.t - *a.t, t - *a.t);
    s->stats.steps = s->phase.cell + (t != s->t0);
}

double sc_next_haar_node(sc_solver *s, double t)
{
    sc_find_haar_cell(s, t);
    s->phase.cell += s->phase.cell + 1 < s->cells && t == *sc_record(s, s->phase.cell + 1);
    return *sc_record(s, s->phase.cell + 1);
}

static int sc_stays_in_domain(sc_solver *s)
{
    double from = s->t0;
    sc_polish_ends(s);
    s->phase.cell = 0;
    for (long k = 0; k < s->cells; k++) {
        const double middle = (*sc_record(s, k) + *sc_record(s, k + 1)) / 2;
        if (sc_leaves_domain(s, sc_haar_curve, from, middle))
            return 0;
        from = middle;
    }
    return !sc_leaves_domain(s, sc_haar_curve, from, s->t_end);
}

int sc_solve_by_haar(sc_solver *s)
{
    /* The first mesh is fine enough to keep to the guess's branch. If Newton's method fails there,
     * the others try stretching, a very coarse mesh, no damping, and finer meshes. */
    static const struct {
        long cells;
        int damped, stretched;
    } starts[] = {{32, 1, 0}, {256, 1, 1}, {2, 1, 0}, {32, 0, 0}, {256, 1, 0}, {4096, 1, 0}};
    int solved = 0;
    s->level_error = 0;
    for (size_t k = 0; k < sizeof starts / sizeof *starts && !solved && s->status == SC_OK; k++) {
        solved = sc_continue_levels(s, starts[k].cells, starts[k].damped, starts[k].stretched) &&
                 sc_stays_in_domain(s);
        if (s->cells >= SC_MOST_CELLS)
            break;
    }
    if (!solved)
        return 0;
    for (long k = 0; k < s->cells; k++) {
        const sc_node a = sc_node_at(s, k), b = sc_node_at(s, k + 1);
        SC_EACH (i)
            a.change[i] = SC_MODEL(depth)[i] ? (b.y[i] - a.y[i]) / (*b.t - *a.t) : b.y[i];
    }
    s->phase.cell = 0;
    return 1;
}
