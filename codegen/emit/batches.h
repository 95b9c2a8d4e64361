/* Gathering a function's square roots, and then its reciprocals, into arrays, so that they can be
 * taken several at a time. They are what the forces between many bodies cost. */
#ifndef EMIT_BATCHES_H
#define EMIT_BATCHES_H

#include "codegen/graph/subgraph.h"

typedef enum BatchKind {
    BATCH_ROOTS,
    BATCH_RECIPROCALS,
    BATCH_COUNT
} BatchKind;

enum {
    BATCH_WIDTH = 4 /* an array's length is a multiple of this */
};

typedef struct Batches {
    Ints members[BATCH_COUNT]; /* positions in the subgraph; none if a batch would not pay */
    int *phase;                /* by position: how many batches must be done before it is known */
} Batches;

/* Only a position whose `branch` is 0 is taken, since it is needed in any case. */
Batches find_batches(Arena *arena, const Graph *graph, const Subgraph *subgraph, const int *branch);

/* The position of the value whose root or reciprocal this is. */
static inline int batch_argument(const SubgraphItem *member)
{
    return member->operand[member->arity - 1];
}

#endif
