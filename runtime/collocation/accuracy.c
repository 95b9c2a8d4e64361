/* How accurate a solution on a mesh is: the size of each entry, the norm of Newton's corrections,
 * an estimate for each cell that steers the mesh, and the change from one mesh to the next. */
#include "runtime/collocation/mesh.h"

/* The absolute tolerance shrinks with a solution that is everywhere below 1, down to this share, so
 * that the user's units do not matter. */
#define SC_LEAST_GAUSS_ATOL_SHARE 1e-30

/* A derivative inherits rounding error, so its size is at least this share of its unknown's over
 * the length of the interval. */
#define SC_INHERITED_SIZE 1e-6

/* A new mesh aims at errors well below the tolerance, by having this many times the cells that
 * would just meet it. A cell gives way to a number of cells between the two bounds, and the whole
 * interval has at least the last number. */
#define SC_SPARE_CELLS 1.25
#define SC_LEAST_DEMAND 0.4
#define SC_MOST_DEMAND 8.0
#define SC_FEWEST_CELLS 6

/* The leading coefficient of Legendre's polynomial of degree 6 on a unit interval, and 5!.
 */
#define SC_LEGENDRE_6 924.0
#define SC_FACTORIAL_5 120.0

/* Sets each entry's extent and size, from x and, unless it is null, from x + step too. */
void sc_measure_extents(sc_mesh *mesh, const double *step)
{
    sc_solver *s = mesh->system.s;
    const double *x = mesh->system.x;
    double *extent = s->boundary.extent, largest = 0;
    SC_EACH (i)
        extent[i] = 0;
    for (long cell = 0; cell <= mesh->pieces.cells; cell++) {
        for (int point = 0; point < sc_points_in_cell(mesh->pieces, cell); point++) {
            const long at = sc_point_offset(s, cell, point);
            SC_EACH (i)
                extent[i] = sc_max(sc_max(fabs(x[at + i] + (step ? step[at + i] : 0)), extent[i]),
                                   fabs(x[at + i]));
        }
    }
    SC_EACH (i)
        largest = sc_max(largest, extent[i]);
    s->boundary.atol =
        s->atol * (largest > 0 ? sc_min(1, largest + SC_LEAST_GAUSS_ATOL_SHARE) : 1) +
        sqrt(DBL_MIN);
    const double length = fabs(sc_point_time(s, x, mesh->pieces.cells, 0) - x[0]);
    SC_EACH (i)
        if (SC_MODEL(lower)[i] >= 0)
            extent[i] = sc_max(extent[i], SC_INHERITED_SIZE * extent[SC_MODEL(lower)[i]] / length);
}

/* Makes the norm the root of the mean square, in units of the extents. The parameter keeps its
 * weight. */
void sc_weigh_mesh(sc_mesh *mesh)
{
    sc_system *system = &mesh->system;
    sc_solver *s = system->s;
    const double share = 1 / sqrt((double)system->size);
    const double length = fabs(sc_point_time(s, system->x, mesh->pieces.cells, 0) - system->x[0]);
    system->weight[0] = share / length;
    SC_EACH (i)
        system->weight[1 + i] = share / (s->boundary.extent[i] + s->boundary.atol / s->rtol);
    for (long k = 1 + SC_MODEL(n); k < system->size; k++)
        system->weight[k] =
            system->weight[k - (k < sc_cell_size(s) ? SC_MODEL(n) : sc_cell_size(s))];
}

/* The size to which a relative tolerance applies, for entry i in a cell. */
static double sc_size_in_cell(const sc_mesh *mesh, long cell, int i)
{
    const sc_solver *s = mesh->system.s;
    double size = mesh->least_relative_size * s->boundary.extent[i];
    for (int point = 1; point <= SC_STAGES; point++)
        size = sc_max(size, fabs(mesh->system.x[sc_point_offset(s, cell, point) + i]));
    return size + s->boundary.atol / s->rtol;
}

/* The polynomial's last Legendre coefficient, relative to the size. It may vanish by symmetry, so
 * it is also predicted from the one before, as for an exponential. */
static double sc_last_coefficient(const sc_mesh *mesh, long cell, int i, const double *divided)
{
    const sc_solver *s = mesh->system.s;
    const double *values = &mesh->system.x[sc_point_offset(s, cell, 0) + i];
    const double size = sc_size_in_cell(mesh, cell, i);
    double fifth = 0, sixth = 0;
    for (int k = 1; k <= SC_STAGES; k++) {
        const double term = divided[k - 1] * (values[k * SC_MODEL(n)] - values[0]) / size;
        fifth += term;
        sixth += term / sc_point_share(k);
    }
    const double predicted = fabs(fifth) * pow(SC_FACTORIAL_5 * fabs(fifth), 1.0 / 5) / SC_STAGES;
    return sc_max(s->boundary.is_broken[i] ? 0 : fabs(sixth), predicted) / SC_LEGENDRE_6;
}

/* Returns the largest estimate, in tolerances, and marks how many cells each part needs. */
double sc_estimate_cell_errors(sc_mesh *mesh)
{
    sc_solver *s = mesh->system.s;
    const double *x = mesh->system.x, length = sc_point_time(s, x, mesh->pieces.cells, 0) - x[0];
    double divided[SC_STAGES], worst = 0, demand = 0;
    for (int k = 1; k <= SC_STAGES; k++) {
        divided[k - 1] = 1;
        for (int j = 1; j <= SC_STAGES; j++)
            divided[k - 1] /= j == k ? 1 : sc_point_share(k) - sc_point_share(j);
    }
    sc_measure_extents(mesh, NULL);
    sc_mark(s, mesh->pieces, 0)[SC_MARK_DEMAND] = 0;
    for (long cell = 0; cell < mesh->pieces.cells; cell++) {
        double error = 0;
        SC_EACH (i)
            if (SC_MODEL(depth)[i])
                error = sc_max(error, sc_last_coefficient(mesh, cell, i, divided) / mesh->rtol);
        worst = sc_max(worst, error);
        const double width = sc_point_time(s, x, cell + 1, 0) - sc_point_time(s, x, cell, 0);
        demand += sc_max(sc_min(SC_SPARE_CELLS * pow(error, 1.0 / SC_STAGES), SC_MOST_DEMAND),
                         sc_max(SC_LEAST_DEMAND, SC_FEWEST_CELLS * width / length));
        sc_mark(s, mesh->pieces, cell + 1)[SC_MARK_DEMAND] = demand;
    }
    return worst;
}

/* The largest difference between x and the system's base, in the user's tolerances. */
double sc_change_from_base(sc_mesh *mesh)
{
    const sc_solver *s = mesh->system.s;
    double worst = 0;
    for (long cell = 0; cell < mesh->pieces.cells; cell++) {
        SC_EACH (i) {
            double change = 0;
            for (int point = 0; point <= SC_STAGES && SC_MODEL(depth)[i]; point++) {
                const long at = sc_point_offset(s, cell, point) + i;
                change = sc_max(change, fabs(mesh->system.x[at] - mesh->system.base[at]));
            }
            worst = sc_max(worst, change / (s->rtol * sc_size_in_cell(mesh, cell, i)));
        }
    }
    return worst;
}
