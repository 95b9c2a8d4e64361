/* Recognises the fraction that a double was rounded from, so that 0.666... can be computed with
 * and printed as 2/3. */
#ifndef SERIES_FRACTION_H
#define SERIES_FRACTION_H

#include <stdbool.h>

/* Finds the simplest fraction within a relative `tolerance` of the value. False if the product of
 * its numerator and denominator would exceed `largest`. */
bool simplest_fraction(double value, double tolerance, double largest, long *numerator,
                       long *denominator);

#endif
