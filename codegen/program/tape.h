/* The recurrences for the power series of f: one row for each term, each worked out from rows
 * before it. The rows of y come first, then that of the time. */
#ifndef PROGRAM_TAPE_H
#define PROGRAM_TAPE_H

#include "codegen/graph/graph.h"
#include "runtime/series/tape.h"

typedef struct TapeRow {
    Expr expr;
    enum sc_recurrence kind;
    int rows[4]; /* -1 where unused; a slope may be a later row */
} TapeRow;

typedef struct Tape {
    VECTOR(TapeRow) rows;
    int *outputs;
    int convolutions; /* rows whose cost grows with the order */

} Tape;

/* `rhs` must be free of switches: a comparison or a floor counts as constant. */
Tape make_tape(Arena *arena, Graph *graph, const Expr *rhs, int n);

#endif
