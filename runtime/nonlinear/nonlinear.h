/* A system of nonlinear equations F(x, p) = 0, as the one Newton iteration and the one continuation
 * see it. Steady states, periodic orbits and boundary value problems each supply their own linear
 * algebra, and need not know of the damping or of the arclength. */
#ifndef RUNTIME_NONLINEAR_H
#define RUNTIME_NONLINEAR_H

#include "runtime/core/vectors.h"

/* The vectors of a system, which lie end to end. The last three are only for following a path. */
#define SC_NEWTON_VECTORS 5
#define SC_PATH_VECTORS 8

typedef struct sc_system {
    sc_solver *s;
    void *owner;

    /* Every vector has `size` unknowns and then the parameter p. */
    long size;
    double *x, *weight;          /* lengths are 2-norms of the weighted entries */
    double *step, *trial, *next; /* Newton's correction, a point along it, and the one there */
    double *base, *tangent;      /* the last point of a path, and its direction there */
    double *slope;               /* dx/dp, or the unit tangent that was made from it */

    /* Factorises dF/dx at x. */
    void (*linearise)(struct sc_system *system);

    /* Writes minus the inverse of those factors times F(point). It is not finite if F is not. */
    void (*correct)(struct sc_system *system, const double *point, double *step);

    /* These may be null. `tune` puts p into effect. `weigh` sets the weights, once `step` is known.
     * `confine` brings a point that was reached from x back into the domain of F. */
    void (*tune)(struct sc_system *system, double parameter);
    void (*weigh)(struct sc_system *system);
    void (*confine)(struct sc_system *system, double *point);

    double tolerance;     /* for the length of the last correction */
    double noise;         /* a correction below this that does not shrink is rounding error */
    double reach;         /* if positive, a longer correction ends the iteration */
    double least_damping; /* 1 allows only whole steps, and 0 takes them without any test */
    int most_iterations;  /* of those that factorise */
    int is_on_path;       /* p is an unknown too, and corrections are normal to the tangent */

    double first_length; /* of the first correction in the last iteration */
} sc_system;

SC_INLINE void sc_copy_point(const sc_system *system, double *to, const double *from)
{
    memcpy(to, from, (size_t)(system->size + 1) * sizeof *to);
}

/* newton.c */
void sc_lay_vectors(sc_system *system, double *memory, long size, int count);
double sc_weighted_product(const sc_system *system, const double *a, const double *b);
double sc_weighted_length(const sc_system *system, const double *a);
void sc_linearise_system(sc_system *system);

/* Moves x to a solution, and returns whether it has. Otherwise x is the last iterate. */
int sc_solve_system(sc_system *system);

/* path.c */

/* Linearises at x, and leaves in `slope` the unit tangent that is nearer to `tangent`. */
void sc_find_tangent(sc_system *system);

/* Makes x and `slope` the base and the tangent of the next step. */
void sc_accept_path_point(sc_system *system);

/* Starts a path at the solution x, towards rising p if `sense` is 1 and falling p if it is -1. */
void sc_begin_path(sc_system *system, double sense);

/* Moves x onto the path, normally to the tangent and by at most `reach`, and finds the tangent. */
int sc_return_to_path(sc_system *system, double reach);

/* Tries a step of `*length` from the base, and shorter ones down to `least`. Returns the length
 * taken, or 0, and proposes the next. */
double sc_step_along_path(sc_system *system, double *length, double least);

/* dense.c. A matrix is stored by rows that lie `stride` apart. Each factorisation works on the
 * first `count` columns, carries the others along, and returns the sign of the determinant. */

/* Gaussian elimination with partial pivoting. The other columns become solutions. */
double sc_eliminate(double *a, int count, int stride, double *pivots);
void sc_substitute(const double *a, int count, int stride, const double *pivots, double *b);

/* Householder's reflections, with an exchange of rows before each. `record` holds 2*count. */
double sc_reflect_columns(double *a, int rows, int count, int stride, double *record);
void sc_reflect_vector(const double *a, int rows, int count, int stride, const double *record,
                       double *b);

/* Overwrites b with the solution for the upper triangle, whose diagonal holds reciprocals. */
void sc_solve_triangle(const double *a, int count, int stride, double *b);

/* Scales a row so that its largest entry is 1, and returns the factor. */
double sc_equilibrate_row(double *row, int count);

#endif
