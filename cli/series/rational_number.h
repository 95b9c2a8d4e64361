/* Numbers that are exact fractions for as long as they can be, and doubles after that. */
#ifndef SERIES_RATIONAL_NUMBER_H
#define SERIES_RATIONAL_NUMBER_H

#include "codegen/symbolic/graph.h"

#include <gmp.h>

typedef struct Number {
    mpq_srcptr exact; /* NULL if only `value` is known */
    double value;
} Number;

/* The fraction with the smallest terms within a relative `tolerance` of the value, if the product
 * of its terms is below `largest`. */
bool simplest_fraction(double value, double tolerance, double largest, long *numerator,
                       long *denominator);

/* A double as the short decimal or the simple fraction that it was rounded from, if there is one.
 */
Number number_from(Arena *arena, double value);
Number number_fraction(Arena *arena, long numerator, long denominator);

/* Any operation of the graph; unused operands are ignored. */
Number number_apply(Arena *arena, Op op, Number a, Number b);

/* sum + weight*a*b, with no copies of what lies between. */
void number_accumulate(Number *sum, mpq_ptr store, long weight, Number a, Number b);

/* Moves an accumulated sum out of its store. */
Number number_keep(Arena *arena, Number number);

bool number_is_zero(Number number);
const char *number_string(Arena *arena, Number number);

/* Solves the n by n system whose rows, each with its right side last, are in `rows`; the solution
 * replaces the right sides. False if it is singular. */
bool solve_numbers(Arena *arena, Number **rows, int n);

#endif
