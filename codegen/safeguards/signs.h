/* Which signs an expression can take. A parameter counts with the sign of its present value, which
 * a caller may change later, so the answers are used to choose safeguards and not to simplify
 * formulas. */
#ifndef SAFEGUARDS_SIGNS_H
#define SAFEGUARDS_SIGNS_H

#include "codegen/graph/subgraph.h"
#include "codegen/graph/system.h"

/* A set of the bits below. */
typedef int Signs;

enum {
    SIGN_NEGATIVE = 1,
    SIGN_ZERO = 2,
    SIGN_POSITIVE = 4,
    SIGN_NOT_NEGATIVE = SIGN_ZERO | SIGN_POSITIVE,
    SIGN_ANY = SIGN_NEGATIVE | SIGN_NOT_NEGATIVE
};

/* The signs at each position of the subgraph. `state_signs` may be NULL if nothing is known of
 * y. */
Signs *signs_of(Arena *arena, const Problem *problem, const Subgraph *subgraph,
                const Signs *state_signs);

/* The signs of every node below the expressions, indexed by Expr. */
Signs *signs_by_expr(Arena *arena, const Problem *problem, const Expr *exprs, int count);

/* nonnegative.c. The states that start at or above zero and that the equations cannot take below
 * it. */
Ints nonnegative_states(const Problem *problem, const System *system);

#endif
