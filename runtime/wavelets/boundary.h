/* How a boundary value problem lies in the caller's memory, for the two files that solve it: a
 * record for each node, then a working matrix. */
#ifndef RUNTIME_BOUNDARY_H
#define RUNTIME_BOUNDARY_H

#include "runtime/collocation/mesh.h"

/* An algebraic unknown is constant in a cell, and is kept at the cell's right node. */
typedef struct sc_node {
    double *t, *change, *y;
    double *old_t, *old_y; /* the mesh before */
    double *rows;          /* n by 3n, of the triangular factor */
} sc_node;

SC_INLINE int sc_node_size(const sc_solver *s)
{
    return 2 + 3 * SC_MODEL(n) + 3 * SC_MODEL(n) * SC_MODEL(n);
}

SC_INLINE sc_node sc_node_at(const sc_solver *s, long k)
{
    double *record = sc_record(s, k), *y = sc_vector(s, record + 1, 1), *old = sc_vector(s, y, 1);
    sc_node node = {record, record + 1, y, old, old + 1, sc_vector(s, old + 1, 1)};
    return node;
}

/* Entry i at distance x into the cell of width h between the values a and b. */
SC_INLINE double sc_cell_value(const sc_solver *s, int i, const double *a, const double *b,
                               double h, double x)
{
    const int depth = SC_MODEL(depth)[i];
    double value = depth ? 0 : b[i], factor = 1;
    for (int k = 1; k <= depth; k++) {
        value += factor * a[i];
        factor *= x / k;
        if (k == depth)
            value += factor * (b[i] - a[i]) / h;
        i = SC_MODEL(upper)[i];
    }
    return value;
}

/* boundary.c */
int sc_solve_by_haar(sc_solver *s);
void sc_haar_curve(sc_solver *s, double t, double *y);
double sc_next_haar_node(sc_solver *s, double t);

/* boundary_newton.c */
int sc_solve_on_mesh(sc_solver *s, int damped);
void sc_polish_ends(sc_solver *s);

#endif
