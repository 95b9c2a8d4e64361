/* A power series in progress. Each row of the tape is one term of the model's equations, and has
 * its own coefficients. Rows 0 to n - 1 are the unknowns, and row n is the time. */
#ifndef SERIES_EXPANSION_H
#define SERIES_EXPANSION_H

#include "codegen/program/tape.h"
#include "engine/series/exact_series.h"

/* A quotient that is 0/0 at the start cancels the leading zeros of its operands, and so reads
 * coefficients above the order at hand. This is the highest order of zero that can be cancelled. */
enum {
    LOOKAHEAD = 8
};

typedef struct Expansion {
    Job *job;
    Arena *arena;
    const System *system;
    SeriesStart start;
    Tape tape;
    Number **rows, zero, one;
    Number *mass; /* for an ODE, the factor of each derivative */
    int length;   /* of each row */
    bool cancels; /* some denominator is zero at the start */
} Expansion;

static inline Number apply(const Expansion *work, Op op, Number a, Number b)
{
    return number_apply(work->arena, op, a, b);
}

static inline Number whole(const Expansion *work, long value)
{
    return number_fraction(work->arena, value, 1);
}

/* recurrences.c. The value of an expression at the start. */
Number value_of(const Expansion *work, Expr expr);

/* Works out coefficient k of every term, from the unknowns' coefficients up to that order. */
void evaluate_order(Expansion *work, int k);

#endif
