/* Which signs an expression can take. Parameters count with the sign of their present value, so
 * the answers only choose what the runtime watches; they never change a formula. */
#ifndef SAFEGUARDS_SIGNS_H
#define SAFEGUARDS_SIGNS_H

#include "codegen/graph/subgraph.h"
#include "codegen/structure/system.h"

typedef int Signs;

enum {
    SIGN_NEGATIVE = 1,
    SIGN_ZERO = 2,
    SIGN_POSITIVE = 4,
    SIGN_ANY = 7
};

/* For each position of the subgraph. `state_signs` may be NULL if nothing is known of y. */
Signs *signs_of(Arena *arena, const Problem *problem, const Subgraph *subgraph,
                const Signs *state_signs);

/* For all that the expressions are made from, indexed by Expr. */
Signs *signs_by_expr(Arena *arena, const Problem *problem, const Expr *exprs, int count);

/* The states that start at or above zero and that the equations cannot take below it. */
Ints nonnegative_states(const Problem *problem, const System *system);

#endif
