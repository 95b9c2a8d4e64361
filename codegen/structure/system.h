/* The model in the form that the solvers take: M y' = f(t, y), of index at most one, where M
 * depends on parameters alone. A model of higher index is differentiated down to that form, and
 * the equations passed on the way are kept as constraints to project on. */
#ifndef STRUCTURE_SYSTEM_H
#define STRUCTURE_SYSTEM_H

#include "codegen/graph/derivative.h"
#include "codegen/graph/problem.h"

/* One entry of y. */
typedef struct Slot {
    int unknown, order;
    int lower;       /* the slot of the derivative one below, or -1 */
    bool is_highest; /* has no derivative in the system */
} Slot;

/* An equation, differentiated `level` times less often than in row `row`. */
typedef struct Constraint {
    int row, level;
} Constraint;

typedef struct System {
    int n;
    int block;      /* the model's own entries; each sensitivity adds as many again */
    int columns;    /* the first slots are the output's */
    int controlled; /* the slots after these serve the solver only, so their error is free */
    Slot *slots;

    /* Row i is paired with slot i, whose pivot it gives. */
    Expr *rhs;
    int *equation; /* behind each row; -1 where it only says that x' is the derivative of x */
    bool *late;    /* the pivot is zero until the other rows have been eliminated */
    Sparse mass;
    bool identity_mass, diagonal_mass;
    bool is_ode; /* M is diagonal and, at the model's parameter values, has no zero there */

    VECTOR(Constraint) constraints;
    Exprs residuals; /* one for each constraint */
    int levels;

    Ints pinned; /* parameters that cannot change without a new analysis */
    int index, freedom;
} System;

/* Also rewrites the problem's aux outputs and events in terms of y. False after errors. */
bool system_build(System *system, Problem *problem);

/* The value given for a slot at the start, or a guess of zero. */
InitialValue slot_initial(const Problem *problem, Slot slot);
const char *slot_name(const Problem *problem, Slot slot);

/* Where row i was written. */
Span row_span(const Problem *problem, const System *system, int row);

/* pairing.c. Reorders the rows so that each has a good pivot on the diagonal. */
void pair_rows(Arena *arena, Graph *graph, System *system);

#endif
