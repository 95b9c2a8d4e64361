/* The collocation equations of one cell, h f(t, Y) = M dY/dtheta at each stage Y. They are solved
 * for the stages, which leaves the right node as a linear function of the left one and of the times
 * of the segment's two anchors. All of this is in units of each entry's size. */
#include "runtime/collocation/mesh.h"

/* The matrix has a column for each entry of each stage, then of the left node, then the times. */
SC_INLINE int sc_stage_rows(const sc_solver *s)
{
    return SC_STAGES * SC_MODEL(n);
}

SC_INLINE int sc_stage_stride(const sc_solver *s)
{
    return sc_stage_rows(s) + SC_MODEL(n) + 2;
}

/* The transfer matrix, that matrix, and then the pivots and the factor of each row. */
long sc_cell_factors_size(const sc_solver *s)
{
    return SC_MODEL(n) * (SC_MODEL(n) + 2L) + sc_stage_rows(s) * (sc_stage_stride(s) + 2L);
}

double *sc_transfer_matrix(const sc_mesh *mesh, long cell)
{
    const sc_system *system = &mesh->system;
    return system->x + SC_PATH_VECTORS * (system->size + 1) +
           cell * sc_cell_factors_size(system->s);
}

SC_INLINE double *sc_stage_row(const sc_mesh *mesh, long cell, int row)
{
    const sc_solver *s = mesh->system.s;
    return sc_transfer_matrix(mesh, cell) + SC_MODEL(n) * (SC_MODEL(n) + 2) +
           (long)row * sc_stage_stride(s);
}

SC_INLINE double sc_row_strength(const sc_mesh *mesh, int i)
{
    const sc_solver *s = mesh->system.s;
    return mesh->weakens_all || SC_MODEL(depth)[i] <= 1 ? mesh->strength : 1;
}

/* `from` and `to` are the shares of the segment at which the cell starts and ends. */
static void sc_load_stage(sc_mesh *mesh, long cell, int stage, double from, double to)
{
    sc_solver *s = mesh->system.s;
    const int n = SC_MODEL(n), rows = sc_stage_rows(s);
    const double *x = mesh->system.x, *y = &x[sc_point_offset(s, cell, stage + 1)];
    const double *sizes = s->boundary.sizes, t = sc_point_time(s, x, cell, stage + 1);
    const double h = sc_point_time(s, x, cell + 1, 0) - sc_point_time(s, x, cell, 0);
    const double place = from + sc_point_share(stage + 1) * (to - from);
    sc_take_modes(s, &sc_mark(s, mesh->pieces, cell)[SC_MARK_MODES], t, y);
    sc_linearise(s, t, y);
    SC_EACH (i) {
        double *row = sc_stage_row(mesh, cell, stage * n + i);
        const double strength = sc_row_strength(mesh, i);
        for (int e = SC_MODEL(mass_start)[i]; e < SC_MODEL(mass_start)[i + 1]; e++) {
            const int j = SC_MODEL(mass_column)[e];
            for (int k = 0; k < SC_STAGES; k++) {
                row[k * n + j] = mesh->slopes[stage][k] * sc_mass_entry(s, e) * sizes[j];
                row[rows + j] += row[k * n + j];
            }
        }
        for (int e = SC_MODEL(jacobian_start)[i]; e < SC_MODEL(jacobian_start)[i + 1]; e++) {
            const int j = SC_MODEL(jacobian_column)[e];
            row[stage * n + j] -= h * strength * sc_jacobian_entries(s)[e] * sizes[j];
        }
        const double factor = sc_equilibrate_row(row, rows + n);
        const double stretch = (to - from) * sc_linearised_f(s)[i];
        const double shift = SC_MODEL(uses_time) ? h * sc_time_slopes(s)[i] : 0;
        row[rows + n] = factor * strength * ((1 - place) * shift - stretch);
        row[rows + n + 1] = factor * strength * (place * shift + stretch);
        sc_stage_row(mesh, cell, rows)[rows + stage * n + i] = factor;
    }
}

/* Returns the sign of the determinant. */
double sc_factor_cell(sc_mesh *mesh, long cell, double from, double to)
{
    sc_solver *s = mesh->system.s;
    const int n = SC_MODEL(n), rows = sc_stage_rows(s);
    double *transfer = sc_transfer_matrix(mesh, cell);
    memset(transfer, 0, (size_t)sc_cell_factors_size(s) * sizeof *transfer);
    for (int stage = 0; stage < SC_STAGES; stage++)
        sc_load_stage(mesh, cell, stage, from, to);
    const double sign = sc_eliminate(sc_stage_row(mesh, cell, 0), rows, sc_stage_stride(s),
                                     sc_stage_row(mesh, cell, rows));
    SC_EACH (i) {
        const double *weights = mesh->ends[s->boundary.is_broken[i]];
        double *row = &transfer[i * (n + 2)];
        for (int k = 0; k < SC_STAGES; k++) {
            const double *response = sc_stage_row(mesh, cell, k * n + i) + rows;
            for (int j = 0; j < n + 2; j++)
                row[j] += weights[k] * (response[j] - (j == i));
        }
        row[i] += 1;
    }
    return sign;
}

/* Writes the corrections that the stages and the right node need if nothing else moves. */
void sc_solve_cell_equations(sc_mesh *mesh, long cell, const double *x, double *step)
{
    sc_solver *s = mesh->system.s;
    const int n = SC_MODEL(n), rows = sc_stage_rows(s);
    const double *node = &x[sc_point_offset(s, cell, 0)], *pivots = sc_stage_row(mesh, cell, rows);
    const double h = sc_point_time(s, x, cell + 1, 0) - sc_point_time(s, x, cell, 0);
    double *stages = &step[sc_point_offset(s, cell, 1)], *rise = s->boundary.residuals;
    for (int stage = 0; stage < SC_STAGES; stage++) {
        const double t = sc_point_time(s, x, cell, stage + 1), *y = &node[(stage + 1) * n];
        double *f = &stages[stage * n];
        sc_take_modes(s, &sc_mark(s, mesh->pieces, cell)[SC_MARK_MODES], t, y);
        sc_evaluate(s, t, y, f);
        SC_EACH (i) {
            double sum = 0;
            SC_UNROLL
            for (int k = 0; k < SC_STAGES; k++)
                sum += mesh->slopes[stage][k] * (node[(k + 1) * n + i] - node[i]);
            rise[i] = sum;
        }
        SC_EACH (i)
            f[i] = (h * sc_row_strength(mesh, i) * f[i] - sc_mass_row(s, i, rise)) *
                   pivots[rows + stage * n + i];
    }
    sc_substitute(sc_stage_row(mesh, cell, 0), rows, sc_stage_stride(s), pivots, stages);
    SC_EACH (i) {
        const double *weights = mesh->ends[s->boundary.is_broken[i]];
        double gap = node[i] - x[sc_point_offset(s, cell + 1, 0) + i], change = 0;
        for (int k = 0; k < SC_STAGES; k++) {
            gap += weights[k] * (node[(k + 1) * n + i] - node[i]);
            change += weights[k] * stages[k * n + i];
        }
        /* A segment whose anchors have passed each other is outside the domain. */
        step[sc_point_offset(s, cell + 1, 0) + i] =
            s->direction * h > 0 ? gap / s->boundary.sizes[i] + change : NAN;
    }
}

/* Adds the stages' response to the left node's correction and to the `moves` of the two anchors. */
void sc_finish_cell(const sc_mesh *mesh, long cell, const double *moves, double *step)
{
    const sc_solver *s = mesh->system.s;
    const int n = SC_MODEL(n), rows = sc_stage_rows(s);
    double *node = &step[sc_point_offset(s, cell, 0)];
    const double *response = sc_stage_row(mesh, cell, 0) + rows;
    for (int row = 0; row < rows; row++, response += sc_stage_stride(s)) {
        double sum = response[n] * moves[0] + response[n + 1] * moves[1];
        SC_EACH (j)
            sum += response[j] * node[j];
        node[n + row] += sum;
    }
    for (int point = 0; point <= SC_STAGES; point++)
        SC_EACH (i)
            node[point * n + i] *= s->boundary.sizes[i];
}
