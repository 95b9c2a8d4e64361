/* Choosing how the solvers' linear systems are solved. The sparsity pattern is known at compile
 * time, so the cost of each method is predicted once, here, unless the user asks for one. */
#ifndef LINEAR_LINEAR_PLAN_H
#define LINEAR_LINEAR_PLAN_H

#include "codegen/graph/system.h"
#include "codegen/linear/lu_plan.h"

/* The linear algebra that the user asks for. */
typedef enum LinearWish {
    LINEAR_AUTO,
    LINEAR_WRITTEN,
    LINEAR_TABLE,
    LINEAR_BAND,
    LINEAR_KLU,
    LINEAR_GMRES
} LinearWish;

/* With `libm_only`, an automatic choice avoids KLU where it can. False after an error. */
bool plan_linear_algebra(LuPlan *plan, const Problem *problem, const System *system,
                         const Sparse *jacobian, LinearWish wish, bool libm_only,
                         int sensitivities);

/* The values of the option `linear`, indexed by LinearWish. */
extern const char *const linear_names[LINEAR_GMRES + 1];

const char *linear_algebra_name(Arena *arena, const LuPlan *plan);

#endif
