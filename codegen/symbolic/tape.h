/* The recurrences for the power series of f: one row for each term, each worked out from rows
 * before it. The rows of y come first, then that of the time. */
#ifndef SYMBOLIC_TAPE_H
#define SYMBOLIC_TAPE_H

#include "codegen/symbolic/graph.h"

typedef enum Recurrence {
    RECUR_GIVEN, /* a state, the time, or a constant */
    RECUR_NEGATE,
    RECUR_ADD,
    RECUR_SUBTRACT,
    RECUR_SCALE,  /* the second row is a constant */
    RECUR_SHRINK, /* likewise */
    RECUR_MULTIPLY,
    RECUR_DIVIDE,
    RECUR_POWER,  /* likewise */
    RECUR_SELECT, /* the first row is a constant */
    RECUR_CHAIN   /* pairs of an argument and the slope in it; a slope may be a later row */
} Recurrence;

typedef struct TapeRow {
    Expr expr;
    Recurrence kind;
    int rows[4]; /* -1 where unused */
} TapeRow;

typedef struct Tape {
    VECTOR(TapeRow) rows;
    int *outputs;
    int convolutions; /* rows whose cost grows with the order */
    int calls;        /* rows whose value takes a libm call */
} Tape;

/* `rhs` must be free of switches: a comparison or a floor counts as constant. */
Tape make_tape(Arena *arena, Graph *graph, const Expr *rhs, int n);

#endif
