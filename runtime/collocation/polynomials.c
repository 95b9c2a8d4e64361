/* The polynomial in a cell, in Lagrange's form: its values and its slopes. */
#include "runtime/collocation/mesh.h"

/* The weights of the stages in the value at a share of the cell, after the node's value has been
 * subtracted. With `first` 1 the node is left out, for an entry that need not be continuous. */
static void sc_lagrange_weights(double share, int first, double *weights)
{
    for (int k = 1; k <= SC_STAGES; k++) {
        double above = 1, below = 1;
        SC_UNROLL
        for (int j = 0; j <= SC_STAGES; j++) {
            above *= j < first || j == k ? 1 : share - sc_point_share(j);
            below *= j < first || j == k ? 1 : sc_point_share(k) - sc_point_share(j);
        }
        weights[k - 1] = above / below;
    }
}

static double sc_lagrange_slope(int k, int point)
{
    double product = 1, sum = 0;
    for (int j = 0; j <= SC_STAGES; j++) {
        if (j == k)
            continue;
        sum += 1 / (sc_point_share(k) - sc_point_share(j));
        product *= (j == point ? 1 : sc_point_share(point) - sc_point_share(j)) /
                   (sc_point_share(k) - sc_point_share(j));
    }
    return k == point ? sum : product;
}

/* An algebraic unknown is decided at the stages alone. If M hides some in sums of other unknowns,
 * all entries are treated so, which costs the extra order at the nodes. */
static void sc_find_broken_entries(sc_solver *s)
{
    int hidden = 0;
    SC_EACH (i)
        s->boundary.is_broken[i] = 1;
    SC_EACH (i)
        for (int e = SC_MODEL(mass_start)[i]; e < SC_MODEL(mass_start)[i + 1]; e++)
            s->boundary.is_broken[SC_MODEL(mass_column)[e]] &= sc_mass_entry(s, e) == 0;
    SC_EACH (i)
        hidden += sc_is_algebraic(s, i) - s->boundary.is_broken[i];
    SC_EACH (i)
        s->boundary.is_broken[i] |= hidden > 0;
}

void sc_begin_mesh(sc_mesh *mesh, sc_solver *s)
{
    memset(mesh, 0, sizeof *mesh);
    mesh->system.s = s;
    mesh->system.linearise = sc_linearise_mesh;
    mesh->system.correct = sc_correct_mesh;
    mesh->system.confine = sc_confine_stages;
    mesh->strength = 1;
    for (int j = 0; j < SC_STAGES; j++)
        for (int k = 0; k < SC_STAGES; k++)
            mesh->slopes[j][k] = sc_lagrange_slope(k + 1, j + 1);
    sc_lagrange_weights(1, 0, mesh->ends[0]);
    sc_lagrange_weights(1, 1, mesh->ends[1]);
    sc_find_broken_entries(s);
}

/* A node belongs to the cell that it starts. */
long sc_cell_at(const sc_solver *s, sc_piecewise pieces, double t)
{
    long low = 0, high = pieces.cells;
    while (high - low > 1) {
        const long middle = (low + high) / 2;
        *(s->direction * (t - *sc_cell_record(s, pieces, middle)) >= 0 ? &low : &high) = middle;
    }
    return low;
}

void sc_value_in_cell(const sc_solver *s, const double *record, double share, double *y)
{
    double weights[2][SC_STAGES];
    sc_lagrange_weights(share, 0, weights[0]);
    sc_lagrange_weights(share, !sc_is_ode(s), weights[1]);
    SC_EACH (i) {
        const double *values = &record[1 + i], *own = weights[s->boundary.is_broken[i]];
        double rise = 0;
        for (int k = 0; k < SC_STAGES; k++)
            rise += own[k] * (values[(k + 1) * SC_MODEL(n)] - values[0]);
        y[i] = values[0] + rise;
    }
}

/* Writes the solution at time t, and returns its cell. */
long sc_solution_at(const sc_solver *s, sc_piecewise pieces, double t, double *y)
{
    const long cell = sc_cell_at(s, pieces, t);
    const double *record = sc_cell_record(s, pieces, cell), *next = &record[sc_cell_size(s)];
    if (t == *next)
        sc_copy(s, y, next + 1);
    else
        sc_value_in_cell(s, record, (t - *record) / (*next - *record), y);
    return cell;
}

void sc_slope_in_cell(const sc_mesh *mesh, const double *record, int point, double *slope)
{
    const sc_solver *s = mesh->system.s;
    const double factor = 1 / (record[sc_cell_size(s)] - record[0]);
    SC_EACH (i)
        slope[i] = 0;
    for (int k = 0; k < SC_STAGES; k++) {
        const double weight = point ? mesh->slopes[point - 1][k] : sc_lagrange_slope(k + 1, 0);
        SC_EACH (i)
            slope[i] +=
                factor * weight * (record[sc_point_offset(s, 0, k + 1) + i] - record[1 + i]);
    }
}
