/* Every formula and table that the runtime needs of a model, ready to be written as C. */
#ifndef PROGRAM_PROGRAM_H
#define PROGRAM_PROGRAM_H

#include "codegen/linear/linear_plan.h"
#include "codegen/safeguards/switches.h"
#include "codegen/structure/boundary.h"

typedef struct Program {
    Problem *problem;
    System system; /* its right-hand side is as the user wrote it; `rhs` is the solver's */
    Switches switches;
    Boundary boundary;
    LuPlan lu;

    Expr *initial, *rhs, *time_slopes;
    Expr *smooth_rhs; /* the solver's, before limits are taken */
    bool uses_time;
    Sparse jacobian;
    Expr *switch_values, *switch_bounds;
    Expr *switch_shifts; /* see runtime/core/model_members.h */
    Expr *guard_values, *guard_scales;
    Ints switch_inputs, nonnegative;
    const double *atol_shares,
        *peak_shares; /* see runtime/core/model_members.h; NULL if atol serves all */
} Program;

/* Also rewrites the problem's aux outputs and events in the solver's terms. False after errors. */
bool program_build(Program *program, Problem *problem);

/* The heading of an output column: the unknowns come first, then the aux outputs. */
const char *column_name(const Program *program, int column);

/* y' for a model that is an ODE, as the user wrote it. */
Expr *program_slopes(const Program *program);

#endif
