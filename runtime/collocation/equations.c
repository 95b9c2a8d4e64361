/* Newton's linear system for a whole mesh. Within each segment the nodes are eliminated in turn by
 * reflections, which is stable for growing modes and for conditions that couple the ends
 * (S. J. Wright, SIAM J. Sci. Stat. Comput. 13, 1992). That leaves a small dense system for the
 * values and the times of the anchors. */
#include "runtime/collocation/mesh.h"

/* The step of a difference quotient of a switch, as a share of the size of what is changed. */
#define SC_SWITCH_DIFFERENCE 1e-7

/* The block that eliminates a cell's left node has 2n rows. Its columns are that node, the right
 * node, the segment's first node, and the times of its two anchors. The reflections follow. */
SC_INLINE int sc_block_stride(const sc_solver *s)
{
    return 3 * SC_MODEL(n) + 2;
}

SC_INLINE long sc_block_size(const sc_solver *s)
{
    return 2L * SC_MODEL(n) * (sc_block_stride(s) + 1);
}

SC_INLINE double *sc_block_row(const sc_mesh *mesh, long cell, int row)
{
    const sc_solver *s = mesh->system.s;
    return sc_transfer_matrix(mesh, mesh->pieces.cells) + cell * sc_block_size(s) +
           (long)row * sc_block_stride(s);
}

/* Each anchor has n + 1 columns, for y and then the time. It has a row for its time, and after the
 * first n more for the segment that it ends. The first anchor's n rows are the conditions. Below
 * the matrix lie the rows' factors, the right-hand side, the reflections, and scratch space. */
SC_INLINE int sc_anchor_unknowns(const sc_mesh *mesh)
{
    const sc_solver *s = mesh->system.s;
    return mesh->anchors * (SC_MODEL(n) + 1);
}

SC_INLINE double *sc_anchor_row(const sc_mesh *mesh, int row)
{
    return sc_block_row(mesh, mesh->pieces.cells, 0) + (long)row * sc_anchor_unknowns(mesh);
}

SC_INLINE int sc_condition_points(const sc_solver *s)
{
    return 2 + SC_MODEL(interior_points);
}

SC_INLINE int sc_condition_stride(const sc_solver *s)
{
    return (sc_condition_points(s) + 1) * SC_MODEL(n) + 1;
}

double sc_factors_size(const sc_mesh *mesh)
{
    const sc_solver *s = mesh->system.s;
    const double unknowns = sc_anchor_unknowns(mesh);
    return (double)mesh->pieces.cells * (double)(sc_cell_factors_size(s) + sc_block_size(s)) +
           unknowns * (unknowns + 4) + (SC_MODEL(n) + 2.0) * sc_condition_stride(s);
}

static long sc_next_anchor(const sc_mesh *mesh, long node)
{
    do
        node++;
    while (node < mesh->pieces.cells &&
           sc_mark(mesh->system.s, mesh->pieces, node)[SC_MARK_KIND] == SC_PLAIN_NODE);
    return node;
}

static double sc_share_of_segment(const sc_mesh *mesh, long first, long last, long node)
{
    const sc_solver *s = mesh->system.s;
    const double *x = mesh->system.x, start = sc_point_time(s, x, first, 0);
    return (sc_point_time(s, x, node, 0) - start) / (sc_point_time(s, x, last, 0) - start);
}

/* The node of one of the points that the conditions refer to, and the number of its anchor. */
static long sc_condition_node(const sc_mesh *mesh, int point, int *anchor)
{
    const sc_solver *s = mesh->system.s;
    long node = 0;
    int wanted = point == 1 ? sc_condition_points(s) - 1 : point > 1 ? point - 1 : 0;
    for (*anchor = 0; wanted > 0; ++*anchor) {
        node = sc_next_anchor(mesh, node);
        wanted -= sc_mark(s, mesh->pieces, node)[SC_MARK_KIND] == SC_FIXED_ANCHOR;
    }
    return node;
}

/* Returns n + 1 rows, laid out as the model's `boundary` has them. Those that the model leaves
 * empty hold the first node's algebraic entries, which no cell uses. */
static double *sc_evaluate_conditions(sc_mesh *mesh, const double *x)
{
    sc_solver *s = mesh->system.s;
    const int n = SC_MODEL(n), stride = sc_condition_stride(s);
    double *points = sc_anchor_row(mesh, sc_anchor_unknowns(mesh) + 4), *rows = points + stride;
    for (int point = 0, anchor = 0; point < sc_condition_points(s); point++)
        sc_copy(s, &points[point * n],
                &x[sc_point_offset(s, sc_condition_node(mesh, point, &anchor), 0)]);
    memset(rows, 0, (size_t)(n + 1) * (size_t)stride * sizeof *rows);
    if (mesh->conditions) {
        mesh->conditions(mesh, points, rows);
        return rows;
    }
    SC_MODEL(boundary)(s->t0, points, s->q, rows);
    for (int i = 0, row = SC_MODEL(boundary_conditions); i < n; i++)
        if (!SC_MODEL(depth)[i])
            rows[row++ * stride + i] = 1;
    return rows;
}

/* How far the switch that crosses at a node is from its threshold, under the modes before it. */
static double sc_crossing_residual(sc_mesh *mesh, long node, double t, const double *y)
{
    if (!SC_WITH(SWITCHES))
        return 0;
    sc_solver *s = mesh->system.s;
    const int k = (int)sc_mark(s, mesh->pieces, node)[SC_MARK_KIND];
    if (k < 0 || mesh->pins_crossings)
        return 0;
    sc_take_modes(s, &sc_mark(s, mesh->pieces, node - 1)[SC_MARK_MODES], t, y);
    const double value = s->switches.value[k];
    return SC_MODEL(switch_kind)[k] & SC_SWITCH_FLOOR ? value - round(value) : value;
}

static void sc_load_time_row(sc_mesh *mesh, long node, double *row)
{
    sc_solver *s = mesh->system.s;
    const double *x = mesh->system.x, t = sc_point_time(s, x, node, 0);
    const double step = SC_SWITCH_DIFFERENCE * (sc_point_time(s, x, mesh->pieces.cells, 0) - x[0]);
    double *y = s->boundary.work;
    row[SC_MODEL(n)] = 1;
    if (sc_mark(s, mesh->pieces, node)[SC_MARK_KIND] < 0 || mesh->pins_crossings)
        return;
    sc_copy(s, y, &x[sc_point_offset(s, node, 0)]);
    const double residual = sc_crossing_residual(mesh, node, t, y);
    row[SC_MODEL(n)] = (sc_crossing_residual(mesh, node, t + step, y) - residual) / step;
    SC_EACH (i) {
        const double value = y[i];
        y[i] += SC_SWITCH_DIFFERENCE * s->boundary.sizes[i];
        row[i] = (sc_crossing_residual(mesh, node, t, y) - residual) / SC_SWITCH_DIFFERENCE;
        y[i] = value;
    }
}

static void sc_load_condition_rows(sc_mesh *mesh)
{
    sc_solver *s = mesh->system.s;
    const int n = SC_MODEL(n), last = sc_anchor_unknowns(mesh) - 1;
    const double *rows = sc_evaluate_conditions(mesh, mesh->system.x);
    if (mesh->conditions)
        sc_anchor_row(mesh, last)[last] = 0;
    for (int point = 0, anchor = 0; point < sc_condition_points(s); point++) {
        sc_condition_node(mesh, point, &anchor);
        for (int k = 0; k < n + (mesh->conditions != NULL); k++)
            SC_EACH (i)
                sc_anchor_row(mesh, k < n ? k : last)[anchor * (n + 1) + i] =
                    rows[k * sc_condition_stride(s) + point * n + i] * s->boundary.sizes[i];
    }
}

/* Leaves in the lower half of a cell's block what ties its right node to the segment's first. */
static void sc_eliminate_node(sc_mesh *mesh, long cell, int is_first)
{
    const sc_solver *s = mesh->system.s;
    const int n = SC_MODEL(n);
    memset(sc_block_row(mesh, cell, 0), 0, (size_t)sc_block_size(s) * sizeof(double));
    SC_EACH (i) {
        const double *transfer = sc_transfer_matrix(mesh, cell) + i * (n + 2);
        double *upper = sc_block_row(mesh, cell, i), *lower = sc_block_row(mesh, cell, n + i);
        SC_EACH (j)
            lower[is_first ? 2 * n + j : j] = -transfer[j];
        lower[n + i] = 1;
        lower[3 * n] = -transfer[n];
        lower[3 * n + 1] = -transfer[n + 1];
        if (is_first)
            continue;
        const double *carried = sc_block_row(mesh, cell - 1, n + i);
        sc_copy(s, upper, &carried[n]);
        memcpy(&upper[2 * n], &carried[2 * n], (size_t)(n + 2) * sizeof *upper);
    }
    if (!is_first)
        mesh->orientation *=
            sc_reflect_columns(sc_block_row(mesh, cell, 0), 2 * n, n, sc_block_stride(s),
                               sc_block_row(mesh, cell, 2 * n));
}

static void sc_condense_segment(sc_mesh *mesh, int anchor, long first, long last)
{
    const sc_solver *s = mesh->system.s;
    const int n = SC_MODEL(n), column = (anchor - 1) * (n + 1);
    for (long cell = first; cell < last; cell++) {
        mesh->orientation *=
            sc_factor_cell(mesh, cell, sc_share_of_segment(mesh, first, last, cell),
                           sc_share_of_segment(mesh, first, last, cell + 1));
        sc_eliminate_node(mesh, cell, cell == first);
    }
    SC_EACH (i) {
        const double *carried = sc_block_row(mesh, last - 1, n + i);
        double *row = sc_anchor_row(mesh, anchor * (n + 1) + i) + column;
        memcpy(row, &carried[2 * n], (size_t)(n + 1) * sizeof *row);
        sc_copy(s, &row[n + 1], &carried[n]);
        row[2 * n + 1] = carried[3 * n + 1];
    }
}

void sc_linearise_mesh(sc_system *system)
{
    sc_mesh *mesh = (sc_mesh *)system;
    sc_solver *s = system->s;
    const int n = SC_MODEL(n), unknowns = sc_anchor_unknowns(mesh);
    const double length = fabs(sc_point_time(s, system->x, mesh->pieces.cells, 0) - system->x[0]);
    s->stats.factorisations++;
    mesh->orientation = 1;
    memset(sc_anchor_row(mesh, 0), 0, (size_t)unknowns * (size_t)unknowns * sizeof(double));
    long node = 0;
    for (int anchor = 0; anchor < mesh->anchors; anchor++) {
        const long first = node;
        if (anchor > 0)
            sc_condense_segment(mesh, anchor, first, node = sc_next_anchor(mesh, first));
        sc_load_time_row(mesh, node, sc_anchor_row(mesh, anchor * (n + 1) + n) + anchor * (n + 1));
    }
    sc_load_condition_rows(mesh);
    for (int row = 0; row < unknowns; row++) {
        for (int time = n; time < unknowns; time += n + 1)
            sc_anchor_row(mesh, row)[time] *= length;
        sc_anchor_row(mesh, unknowns)[row] = sc_equilibrate_row(sc_anchor_row(mesh, row), unknowns);
        for (int time = n; time < unknowns; time += n + 1)
            sc_anchor_row(mesh, row)[time] /= length;
    }
    mesh->orientation *= sc_reflect_columns(sc_anchor_row(mesh, 0), unknowns, unknowns, unknowns,
                                            sc_anchor_row(mesh, unknowns + 2));
}

/* Takes the residuals through a segment's eliminations, and leaves the last rows' in `carried`. */
static void sc_carry_residuals(sc_mesh *mesh, long first, long last, const double *x, double *step,
                               double *carried)
{
    sc_solver *s = mesh->system.s;
    const int n = SC_MODEL(n);
    double *both = s->boundary.work;
    for (long cell = first; cell < last; cell++) {
        sc_solve_cell_equations(mesh, cell, x, step);
        sc_copy(s, both, carried);
        sc_copy(s, &both[n], &step[sc_point_offset(s, cell + 1, 0)]);
        if (cell > first)
            sc_reflect_vector(sc_block_row(mesh, cell, 0), 2 * n, n, sc_block_stride(s),
                              sc_block_row(mesh, cell, 2 * n), both);
        sc_copy(s, &step[sc_point_offset(s, cell, 0)], both);
        sc_copy(s, carried, &both[n]);
    }
}

/* `solved` has the corrections of the segment's two anchors. */
static void sc_expand_segment(sc_mesh *mesh, long first, long last, const double *solved,
                              double *step)
{
    const sc_solver *s = mesh->system.s;
    const int n = SC_MODEL(n);
    const double moves[2] = {solved[n], solved[2 * n + 1]}, *right = &solved[n + 1];
    for (long cell = last - 1; cell > first; cell--) {
        double *node = &step[sc_point_offset(s, cell, 0)];
        SC_EACH (i) {
            const double *row = sc_block_row(mesh, cell, i);
            node[i] -= row[3 * n] * moves[0] + row[3 * n + 1] * moves[1];
            SC_EACH (j)
                node[i] -= row[n + j] * right[j] + row[2 * n + j] * solved[j];
        }
        sc_solve_triangle(sc_block_row(mesh, cell, 0), n, sc_block_stride(s), node);
        right = node;
    }
    sc_copy(s, &step[sc_point_offset(s, first, 0)], solved);
    for (long cell = first; cell < last; cell++) {
        step[cell * sc_cell_size(s)] =
            moves[0] + (moves[1] - moves[0]) * sc_share_of_segment(mesh, first, last, cell);
        sc_finish_cell(mesh, cell, moves, step);
    }
    step[last * sc_cell_size(s)] = moves[1];
    SC_EACH (i)
        step[sc_point_offset(s, last, 0) + i] = solved[n + 1 + i] * s->boundary.sizes[i];
}

void sc_correct_mesh(sc_system *system, const double *x, double *step)
{
    sc_mesh *mesh = (sc_mesh *)system;
    sc_solver *s = system->s;
    const int n = SC_MODEL(n), unknowns = sc_anchor_unknowns(mesh);
    const double *rows = sc_evaluate_conditions(mesh, x);
    double *b = sc_anchor_row(mesh, unknowns + 1);
    memset(b, 0, (size_t)unknowns * sizeof *b);
    SC_EACH (k)
        b[k] = rows[(k + 1) * sc_condition_stride(s) - 1];
    for (long anchor = 1, first = 0, last; anchor < mesh->anchors; anchor++, first = last) {
        last = sc_next_anchor(mesh, first);
        sc_carry_residuals(mesh, first, last, x, step, &b[anchor * (n + 1)]);
        b[anchor * (n + 1) + n] = -sc_crossing_residual(mesh, last, sc_point_time(s, x, last, 0),
                                                        &x[sc_point_offset(s, last, 0)]);
    }
    for (int row = 0; row < unknowns; row++)
        b[row] *= sc_anchor_row(mesh, unknowns)[row];
    sc_reflect_vector(sc_anchor_row(mesh, 0), unknowns, unknowns, unknowns,
                      sc_anchor_row(mesh, unknowns + 2), b);
    sc_solve_triangle(sc_anchor_row(mesh, 0), unknowns, unknowns, b);

    /* Rounding error must not move an anchor that is fixed. */
    for (long anchor = 0, node = 0; anchor < mesh->anchors; anchor++) {
        if (sc_mark(s, mesh->pieces, node)[SC_MARK_KIND] < 0 && !(mesh->conditions && anchor > 0))
            b[anchor * (n + 1) + n] = 0;
        node = sc_next_anchor(mesh, node);
    }
    for (long anchor = 1, first = 0, last; anchor < mesh->anchors; anchor++, first = last) {
        last = sc_next_anchor(mesh, first);
        sc_expand_segment(mesh, first, last, &b[(anchor - 1) * (n + 1)], step);
    }
}

/* A condition such as y(1) = 0 should show as 0, and not as rounding error. */
void sc_meet_end_conditions(sc_mesh *mesh)
{
    const sc_solver *s = mesh->system.s;
    const int n = SC_MODEL(n), stride = sc_condition_stride(s);
    const double *row = sc_evaluate_conditions(mesh, mesh->system.x);
    for (int k = 0; k < SC_MODEL(boundary_conditions); k++, row += stride) {
        int anchor = 0;
        const int j = sc_only_entry(row, stride - 1);
        if (j >= 0)
            mesh->system
                .x[sc_point_offset(s, sc_condition_node(mesh, j / n, &anchor), 0) + j % n] +=
                row[stride - 1] / row[j];
    }
}
