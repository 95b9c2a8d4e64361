/* An expression multiplied out into a sum of terms, so that equal terms can be matched however they
 * were spelt. */
#ifndef PROGRAM_TERMS_H
#define PROGRAM_TERMS_H

#include "codegen/graph/graph.h"

#include <stdint.h>

/* A coefficient times a product of factors, which is known by the sum of the factors' hashes. */
typedef struct Term {
    uint64_t key;
    Expr coefficient;
} Term;

typedef VECTOR(Term) Terms;

/* The coefficients depend on the parameters alone. Each node visited adds to `*work`. False if that
 * reaches the limit, and the terms are then incomplete. */
bool append_terms(Arena *arena, Graph *graph, Expr expr, long *work, long limit, Terms *terms);

#endif
