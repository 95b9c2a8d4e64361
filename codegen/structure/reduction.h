/* Bringing a problem's equations to the form that the solvers take, with index reduction where
 * that is needed. */
#ifndef STRUCTURE_REDUCTION_H
#define STRUCTURE_REDUCTION_H

#include "codegen/graph/system.h"

/* `problem` must be a program's own copy, since its equations are simplified and its outputs and
 * events are rewritten in terms of y. False after errors. */
bool system_build(System *system, Problem *problem);

#endif
