/* Choosing the linear algebra from the matrix's structure and the fill that it predicts. */
#ifndef SYMBOLIC_LINEAR_PLAN_H
#define SYMBOLIC_LINEAR_PLAN_H

#include "codegen/symbolic/lu_plan.h"
#include "codegen/symbolic/system.h"

/* Follows the problem's wish, if it has one. False after an error. */
bool plan_linear_algebra(LuPlan *plan, const Problem *problem, const System *system, const Sparse *jacobian);

#endif
