/* A boundary value problem's conditions and starting guess, in terms of y. The collocation solver
 * needs the conditions as residuals with their gradients, to add to its Newton system. */
#ifndef STRUCTURE_BOUNDARY_H
#define STRUCTURE_BOUNDARY_H

#include "codegen/graph/system.h"

typedef struct Boundary {
    Exprs residuals; /* y at the start is entries 0 to n - 1, and y at the end the next n */
    Sparse gradients;
    Expr *guess; /* for each entry of y, in t and the parameters */
} Boundary;

/* False after errors. For an initial value problem it leaves no residuals. */
bool boundary_build(Boundary *boundary, Problem *problem, const System *system);

#endif
