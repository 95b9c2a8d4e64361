/* A Program holds every formula and table that the runtime needs of a model, ready to be written as
 * C. runtime/core/model_members.h describes how the runtime reads them. */
#ifndef PROGRAM_PROGRAM_H
#define PROGRAM_PROGRAM_H

#include "codegen/linear/linear_plan.h"
#include "codegen/program/lags.h"
#include "codegen/program/noise.h"
#include "codegen/safeguards/pulses.h"
#include "codegen/safeguards/switches.h"
#include "codegen/structure/boundary.h"
#include "codegen/structure/shared_sums.h"

/* The choices that belong to one program and not to the mathematics. All zeros is a valid set. */
typedef struct ProgramOptions {
    LinearWish linear;
    SharedSums shared_sums;
    bool has_grid;       /* the steps are fixed, so no crossings may be added between them */
    bool libm_only;      /* the program is for a standalone file, so it should not need KLU */
    double default_atol; /* if positive, the user gave no atol */
    bool has_own_atol;   /* each entry of y is held to its own scale */
    double only_rtol;    /* if positive, no run will be tighter, or use power series */
    Ints sensitive;      /* the parameters that sensitivities are taken to */
    int hold_parameter;  /* 1 + the one that add_hold_parameter made, or 0 */
    bool has_milstein;   /* the noise term has Milstein's correction */
} ProgramOptions;

typedef struct Program {
    /* The program's own copy. Its outputs and events are written in terms of y, so a solver's
     * results must be read against this one. */
    Problem *problem;
    ProgramOptions options;
    System system; /* its right-hand side is as the user wrote it; `rhs` is the solver's */
    Switches switches;
    Lags lags;
    bool passes_corners; /* of fine tables, unseen, so power series would be wrong */
    Boundary boundary;
    LuPlan lu;

    Expr *initial, *rhs; /* y at the start, and f with its modes and safeguards */
    Expr *smooth_rhs;    /* the same f before its removable singularities are treated */
    Expr *time_slopes;   /* the partial derivative of f with respect to t */
    bool uses_time;      /* that derivative is not zero */
    Sparse jacobian;
    Sparse rhs_by_parameters; /* if there are sensitivities; see sensitivity.h */

    WhiteNoise noise; /* if there is any, `rhs` is the drift */

    Expr *switch_values, *switch_bounds; /* the bounds are laid out as interval.h says */
    Ints switch_inputs;                  /* the entries of y that the values read */
    int event_flag;    /* the switch whose mode is the number of an event's firing */
    Exprs start_sides; /* the left and the right side of each start condition */
    SharpTerms sharp_terms;
    Expr *cancelling_sizes; /* or NULL; see safeguards/cancellation.h */
    Expr *guard_values;
    Expr *guard_scales; /* for each guard g: sum |dg/dy|, sum |y dg/dy| and |t dg/dt| */

    Ints nonnegative;          /* the states that cannot be negative */
    const double *peak_shares; /* for each entry of y, or NULL if the plain atol serves them all */
} Program;

/* False after errors. The program lives in `workspace`, and the problem must outlive it.
 *
 * Given a graph that holds nothing yet, the program works in a copy of the problem's graph, and is
 * the same whatever other programs have been built. Given the problem's own graph, it saves the
 * copy and appends its nodes there, which leaves the problem's expressions as they are. */
bool program_build(Program *program, const Problem *problem, ProgramOptions options,
                   Workspace workspace);

static inline bool has_noise(const Program *program)
{
    return program->problem->noises.count > 0;
}

static inline bool has_lags(const Program *program)
{
    return program->lags.times.count > 0;
}

/* The output columns are the unknowns, then the aux outputs, then the sensitivities of all those to
 * each parameter in turn. */
int column_count(const Program *program);
const char *column_name(const Program *program, int column);

/* Where a column that comes after the unknowns was declared. */
Span output_span(const Program *program, int column);

/* Whether y' is a function of t, y and p alone. */
static inline bool has_plain_functions(const Program *program)
{
    return program->system.is_ode && !has_lags(program) && !has_noise(program);
}

/* y' for such a model, as the user wrote it. */
Expr *program_slopes(const Program *program);

#endif
