/* The arithmetic of `stiffc series`. A Number is an exact fraction until an operation has no
 * rational result, and a double from then on. A build links number_gmp.c, or without GMP
 * number_rounded.c, in which every Number is a double. */
#ifndef SERIES_NUMBER_H
#define SERIES_NUMBER_H

#include "codegen/graph/graph.h"

typedef struct Number {
    const void *exact; /* GMP's fraction, or NULL if only `value` is known */
    double value;
} Number;

/* Converts a double to the simple fraction or the short decimal that it was rounded from. If there
 * is none, the result is not exact. */
Number number_from(Arena *arena, double value);
Number number_fraction(Arena *arena, long numerator, long denominator);

/* Applies any operation of the graph. An operand that it does not take is ignored. */
Number number_apply(Arena *arena, Op op, Number a, Number b);

/* The sum over i = first..k of (base + rise*i) a_i b_(k-i). */
Number number_convolve(Arena *arena, const Number *a, const Number *b, int first, int k, long base,
                       long rise);

bool number_is_zero(Number number);

/* "2/3" if the number is exact; otherwise a decimal, which always has a point or an exponent. */
const char *number_string(Arena *arena, Number number);

/* elimination.c. Solves the n by n system whose rows, each with its right side last, are in `rows`;
 * the solution replaces the right sides. False if it is singular. */
bool solve_numbers(Arena *arena, Number **rows, int n);

#endif
