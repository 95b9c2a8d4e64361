/* A boundary value problem's conditions and starting guess, in terms of y. The collocation solver
 * needs the conditions as residuals with their gradients, to add to its Newton system. */
#ifndef STRUCTURE_BOUNDARY_H
#define STRUCTURE_BOUNDARY_H

#include "codegen/graph/system.h"

typedef struct Boundary {
    /* Their states are n entries for the start, n for the end, and n for each interior time. */
    Exprs residuals;
    Reals interior_times; /* in the order of the run */
    Sparse gradients;
    Expr *guess; /* for each entry of y, in t and the parameters */
} Boundary;

/* False after errors. For an initial value problem it leaves no residuals. */
bool boundary_build(Boundary *boundary, Problem *problem, const System *system);

#endif
