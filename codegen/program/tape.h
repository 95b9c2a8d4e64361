/* The tape: the recurrences that give the Taylor coefficients of f, for automatic differentiation
 * to any order. It has one row for each subexpression, computed from earlier rows. The rows of y
 * come first, and then that of the time. */
#ifndef PROGRAM_TAPE_H
#define PROGRAM_TAPE_H

#include "codegen/graph/graph.h"
#include "runtime/series/tape.h"

typedef struct TapeRow {
    Expr expr;
    enum sc_recurrence kind;
    int rows[4]; /* as sc_recurrence says, or -1; a derivative's row may come later */
} TapeRow;

typedef struct Tape {
    VECTOR(TapeRow) rows;
    int *outputs;     /* the row of each entry of f */
    int convolutions; /* the number of rows whose cost grows with the order */
} Tape;

/* `rhs` must be free of switches: a comparison or a floor counts as constant. */
Tape make_tape(Arena *arena, Graph *graph, const Expr *rhs, int n);

#endif
