/* Numbers that are exact fractions for as long as they can be, and doubles after that. A build has
 * number_gmp.c, or else number_rounded.c, in which they are doubles from the start. */
#ifndef SERIES_NUMBER_H
#define SERIES_NUMBER_H

#include "codegen/graph/graph.h"

typedef struct Number {
    const void *exact; /* GMP's fraction, or NULL if only `value` is known */
    double value;
} Number;

/* A double as the short decimal or the simple fraction that it was rounded from, if there is one.
 */
Number number_from(Arena *arena, double value);
Number number_fraction(Arena *arena, long numerator, long denominator);

/* Any operation of the graph; unused operands are ignored. */
Number number_apply(Arena *arena, Op op, Number a, Number b);

/* The sum over i = first..k of (base + rise*i) a_i b_(k-i). */
Number number_convolve(Arena *arena, const Number *a, const Number *b, int first, int k, long base,
                       long rise);

bool number_is_zero(Number number);
const char *number_string(Arena *arena, Number number);

/* elimination.c. Solves the n by n system whose rows, each with its right side last, are in `rows`;
 * the solution replaces the right sides. False if it is singular. */
bool solve_numbers(Arena *arena, Number **rows, int n);

#endif
