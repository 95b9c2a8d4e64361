/* The model in the form that the solvers take: M y' = f(t, y), of index at most one, where M
 * depends on the parameters alone. A model of higher index is differentiated down to that form, and
 * the undifferentiated equations are kept as constraints onto which the solution is projected.
 * codegen/structure/ builds a System, and every later pass reads it. */
#ifndef GRAPH_SYSTEM_H
#define GRAPH_SYSTEM_H

#include "codegen/graph/derivative.h"
#include "codegen/graph/problem.h"

/* One entry of y: the derivative of some order of one of the problem's unknowns. */
typedef struct Slot {
    int unknown, order;
    int lower;       /* the slot of the derivative one below, or -1 */
    bool is_highest; /* it is algebraic: its own derivative is not in the system */
} Slot;

/* The equation of row `row`, differentiated `level` times less often than it is there. */
typedef struct Constraint {
    int row, level;
} Constraint;

typedef struct System {
    int n;          /* the number of entries of y, without any sensitivities */
    int columns;    /* the first slots, which the user sees */
    int controlled; /* the slots after these are left out of the error test */
    Slot *slots;

    /* Row i of f and M is paired with slot i, so that the pivots lie on the diagonal. */
    Expr *rhs;
    int *equation; /* each row's equation; -1 if the row only links x to the slot of x' */
    bool *late;    /* the row's pivot is zero until the other rows have been eliminated */
    Sparse mass;
    bool identity_mass, diagonal_mass;
    bool is_ode; /* M is diagonal and, at the model's parameter values, has no zero there */

    VECTOR(Constraint) constraints;
    Exprs residuals; /* one for each constraint */
    int levels;      /* the highest level among them */

    Ints pinned; /* parameters that cannot change without a new analysis */
    int index;   /* the differentiation index of the model as it was written */
    int freedom; /* the number of initial values that can be chosen freely */
} System;

/* The value given for a slot at the start, or a guess of zero. */
InitialValue slot_initial(const Problem *problem, Slot slot);
const char *slot_name(const Problem *problem, Slot slot);

/* Where the row's equation was written. */
Span row_span(const Problem *problem, const System *system, int row);

#endif
