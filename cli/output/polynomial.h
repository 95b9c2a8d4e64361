/* Writes polynomials as a person would, for the series and stability commands: 1 - t + 2/3*t^2. */
#ifndef OUTPUT_POLYNOMIAL_H
#define OUTPUT_POLYNOMIAL_H

#include "base/text.h"

/* Appends a term to a text that holds only the terms before it. The coefficient may start with a
 * minus sign. */
void put_term(Text *sum, const char *coefficient, const char *variable, int power);

/* The finished text, which is "0" if it has no terms. */
const char *sum_text(const Text *sum);

#endif
