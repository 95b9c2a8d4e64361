/* Keeping the Jacobian sparse where many equations read one sum of many unknowns, such as a mean
 * field. With the sum as an unknown of its own, that dense block becomes one row and one column. */
#ifndef STRUCTURE_SHARED_SUMS_H
#define STRUCTURE_SHARED_SUMS_H

#include "codegen/graph/problem.h"

/* The new equations are algebraic, so an ODE becomes a DAE. */
typedef enum SharedSums {
    SUMS_KEPT,           /* the method needs an ODE */
    SUMS_LIFTED_IF_HUGE, /* the caller would rather have the model as it was written */
    SUMS_LIFTED_IF_FASTER
} SharedSums;

/* Adds a hidden unknown and its equation for each such sum, to a program's copy of the problem. */
void lift_shared_sums(Problem *problem, SharedSums rule);

#endif
