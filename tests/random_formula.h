/* Seeded random formulas in x, y and t, with an evaluator in long double that shares no code with
 * the compiler. */
#ifndef TESTS_RANDOM_FORMULA_H
#define TESTS_RANDOM_FORMULA_H

#include <stdint.h>

typedef struct Formula Formula;

/* How many operations and built-in functions there are. */
int formula_kinds(void);

/* A formula whose outermost operation is `kind`. */
const Formula *random_formula(uint64_t *seed, int kind, int depth);
const char *formula_text(const Formula *formula);

/* At the point (x, y, t). */
long double formula_value(const Formula *formula, const long double point[3]);

/* By extrapolated central differences; NaN where they do not settle, as near a jump or a pole. */
double formula_slope(const Formula *formula, const long double point[3], int variable);

#endif
