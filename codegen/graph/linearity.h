/* Which operations keep a formula linear in some of its leaves. */
#ifndef GRAPH_LINEARITY_H
#define GRAPH_LINEARITY_H

#include "codegen/graph/operations.h"

#include <stdbool.h>

/* Whether the operation is linear in the operands that are marked. */
static inline bool keeps_linear(Op op, const bool marked[3])
{
    return op == OP_NEGATE || op == OP_ADD || op == OP_SUBTRACT ||
           (op == OP_MULTIPLY && !(marked[0] && marked[1])) || (op == OP_DIVIDE && !marked[1]) ||
           (op == OP_SELECT && !marked[0]);
}

#endif
