/* Gauss collocation on a mesh, for boundary value problems and periodic orbits.
 *
 * In each cell the solution is a polynomial, given by its values at the left node and at the Gauss
 * points, which are the stages. The equations hold at the stages, so f is never evaluated at a
 * node, where it may jump or be singular. An anchor is a node that equations besides the cells'
 * refer to: an end, the place of a condition, or a crossing whose time is an unknown. The nodes
 * between two anchors form a segment, and move in proportion with them. */
#ifndef RUNTIME_MESH_H
#define RUNTIME_MESH_H

#include "runtime/events/switches.h"
#include "runtime/linear/linear.h"
#include "runtime/nonlinear/nonlinear.h"
#include "runtime/wavelets/wavelets.h"

/* The order is one more than this inside a cell, and twice it at the nodes. With an even number, a
 * fast mode that is not resolved keeps its sign, so it cannot pass for a period doubling. */
#define SC_STAGES 6

/* A mesh that needs more cells than this has more likely missed a thin layer, which continuation
 * finds better. One that does not fit after so many tries will not. */
#define SC_USUAL_MOST_CELLS 1500
#define SC_MOST_REMESHINGS 30

/* The loosest tolerance of the cells, which is enough to stay near a path. */
#define SC_PATH_RTOL 1e-3

/* Where an entry passes through zero, its relative error is taken beside this share of its extent.
 */
#define SC_LEAST_GAUSS_SIZE 1e-3

/* What a node is. A number from 0 on is the switch that crosses there. */
enum sc_node_kind {
    SC_FIXED_ANCHOR = -1,
    SC_PLAIN_NODE = -2
};

/* The entries of a node's mark. The modes are those that are held in the cell to its right, and are
 * NaN for a switch that is read afresh at each stage. */
enum sc_mark_entry {
    SC_MARK_TIME, /* only while a mesh is being laid out */
    SC_MARK_KIND,
    SC_MARK_DEMAND, /* the cells that the next mesh should have up to here */
    SC_MARK_MODES
};

/* A solution in the caller's memory: a mark for each node, and then the system's vectors. A vector
 * has a record for each cell, of the time of its left node and of y there and at each stage. The
 * last node's record has no stages. The memory may move whenever more is reserved. */
typedef struct sc_piecewise {
    long start, cells;
} sc_piecewise;

typedef struct sc_mesh {
    sc_system system; /* it comes first, so that the system's functions can find the mesh */
    sc_piecewise pieces;
    int anchors;
    double orientation; /* the sign of the determinant, up to one that is fixed for this mesh */

    /* If not null, this replaces the model's conditions. It takes y at the two ends, and writes
     * rows as they do, with one more that decides the time of the last node. */
    void (*conditions)(struct sc_mesh *mesh, const double *ends, double *rows);

    double strength;    /* multiplies f, for continuation from an easier problem */
    int weakens_all;    /* it does so also in the rows that only say that y' is the slope of y */
    int unheld_kinds;   /* a switch that jumps is held unless it has one of these SC_SWITCH_ bits */
    int pins_crossings; /* the times of the crossings stay as they are */
    int keeps_sides;    /* no stage may cross a pole, or the edge of a root's domain */
    double rtol;        /* for the cells' own error estimates */
    double least_relative_size; /* rtol applies to at least this share of an entry's extent */

    /* Weights of the stages: for the slope at each, after the node's value has been subtracted. */
    double slopes[SC_STAGES][SC_STAGES];
    double ends[2][SC_STAGES]; /* for the value at the right node; see sc_lagrange_weights */
} sc_mesh;

SC_INLINE int sc_cell_size(const sc_solver *s)
{
    return 1 + (SC_STAGES + 1) * SC_MODEL(n);
}

SC_INLINE long sc_solution_size(const sc_solver *s, sc_piecewise pieces)
{
    return pieces.cells * sc_cell_size(s) + 1 + SC_MODEL(n);
}

SC_INLINE double *sc_mark(const sc_solver *s, sc_piecewise pieces, long node)
{
    return s->memory + pieces.start + node * (SC_MARK_MODES + SC_MODEL(switches));
}

/* The record of a cell, in the solution. */
SC_INLINE double *sc_cell_record(const sc_solver *s, sc_piecewise pieces, long cell)
{
    return sc_mark(s, pieces, pieces.cells + 1) + cell * sc_cell_size(s);
}

/* Point 0 of a cell is its left node, and the others are its stages. */
SC_INLINE long sc_point_offset(const sc_solver *s, long cell, int point)
{
    return cell * sc_cell_size(s) + 1 + point * SC_MODEL(n);
}

SC_INLINE int sc_points_in_cell(sc_piecewise pieces, long cell)
{
    return cell < pieces.cells ? SC_STAGES + 1 : 1;
}

/* The share of its cell at which a point lies. */
SC_INLINE double sc_point_share(int point)
{
    static const double shares[SC_STAGES + 1] = {0,
                                                 0.033765242898423986,
                                                 0.16939530676686774,
                                                 0.38069040695840155,
                                                 0.61930959304159845,
                                                 0.83060469323313226,
                                                 0.96623475710157601};
    return shares[point];
}

SC_INLINE double sc_point_time(const sc_solver *s, const double *x, long cell, int point)
{
    const double *record = &x[cell * sc_cell_size(s)];
    return point ? *record + sc_point_share(point) * (record[sc_cell_size(s)] - *record) : *record;
}

/* The one entry of a condition's gradient that is not zero, or -1. */
SC_INLINE int sc_only_entry(const double *row, int count)
{
    int found = -1, nonzero = 0;
    for (int j = 0; j < count; j++) {
        nonzero += row[j] != 0;
        found = row[j] != 0 ? j : found;
    }
    return nonzero == 1 ? found : -1;
}

/* polynomials.c */
void sc_begin_mesh(sc_mesh *mesh, sc_solver *s);
long sc_cell_at(const sc_solver *s, sc_piecewise pieces, double t);
void sc_value_in_cell(const sc_solver *s, const double *record, double share, double *y);
long sc_solution_at(const sc_solver *s, sc_piecewise pieces, double t, double *y);
void sc_slope_in_cell(const sc_mesh *mesh, const double *record, int point, double *slope);

/* accuracy.c */
void sc_measure_extents(sc_mesh *mesh, const double *step);
void sc_weigh_mesh(sc_mesh *mesh);
double sc_estimate_cell_errors(sc_mesh *mesh);
double sc_change_from_base(sc_mesh *mesh);

/* equations.c. A cell's transfer matrix has n + 2 columns, of which the first n give the change at
 * its right node for one at its left, both in units of s->boundary.sizes. */
double sc_factors_size(const sc_mesh *mesh);
void sc_linearise_mesh(sc_system *system);
void sc_correct_mesh(sc_system *system, const double *x, double *step);
void sc_meet_end_conditions(sc_mesh *mesh);

/* cells.c */
long sc_cell_factors_size(const sc_solver *s);
double *sc_transfer_matrix(const sc_mesh *mesh, long cell);
double sc_factor_cell(sc_mesh *mesh, long cell, double from, double to);
void sc_solve_cell_equations(sc_mesh *mesh, long cell, const double *x, double *step);
void sc_finish_cell(const sc_mesh *mesh, long cell, const double *moves, double *step);

/* remesh.c. These return 0 if memory runs out, or if there would be too many cells or anchors. */
int sc_lay_even_mesh(sc_mesh *mesh, long cells, double from, double to);
int sc_remesh(sc_mesh *mesh, long most_cells);
int sc_halve_mesh(sc_mesh *mesh);

/* crossings.c */
void sc_take_modes(sc_solver *s, const double *held, double t, const double *y);
int sc_is_held(const sc_mesh *mesh, int k);
void sc_begin_scan(sc_mesh *mesh, sc_piecewise pieces);
double sc_next_crossing(sc_mesh *mesh, sc_piecewise pieces, double from, double to, int *kind);
int sc_modes_are_right(sc_mesh *mesh);

/* domain.c */
typedef void sc_curve(sc_solver *s, double t, double *y);
void sc_confine_stages(sc_system *system, double *trial);
void sc_keep_side_of_stage(sc_solver *s, sc_piecewise pieces, double t, double *y,
                           double most_move);
int sc_leaves_domain(sc_solver *s, sc_curve *curve, double from, double to);

/* homotopy.c */
int sc_accept_mesh_point(sc_mesh *mesh, long most_cells, void (*weigh)(sc_mesh *mesh));
int sc_continue_from_weak(sc_mesh *mesh);

/* solve.c. The first leaves the solution in the mesh, and the second for sc_gauss_curve to read. */
int sc_solve_on_own_mesh(sc_mesh *mesh, sc_solver *s);
int sc_solve_by_gauss(sc_solver *s);
int sc_fit_mesh(sc_mesh *mesh, long most_cells);
int sc_lay_guess(sc_mesh *mesh, long most_cells);
int sc_keep_solution(sc_mesh *mesh);
void sc_gauss_curve(sc_solver *s, double t, double *y);
double sc_next_gauss_row(const sc_solver *s, double t);

#endif
