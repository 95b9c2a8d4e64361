/* Recognising the fraction that a double was rounded from. */
#ifndef SERIES_FRACTION_H
#define SERIES_FRACTION_H

#include <stdbool.h>

/* The fraction with the smallest terms within a relative `tolerance` of the value, if the product
 * of its terms is below `largest`. */
bool simplest_fraction(double value, double tolerance, double largest, long *numerator,
                       long *denominator);

#endif
