/* The power series of a model's solution at its start, and Pade approximants to it. The
 * coefficients are exact fractions where the model allows, so they can be checked against a
 * derivation by hand. */
#ifndef SERIES_SERIES_H
#define SERIES_SERIES_H

#include "engine/client.h"

typedef struct SeriesOptions {
    int order;
    bool pade; /* find the approximants too */
} SeriesOptions;

typedef struct SeriesTerm {
    int power; /* of t - t0 */
    double value;
    const char *text; /* "-2/3" if it is exact; otherwise it has a point or an exponent */
} SeriesTerm;

/* The terms that are not zero, by rising power. */
typedef VECTOR(SeriesTerm) SeriesPolynomial;

typedef struct UnknownSeries {
    SeriesPolynomial taylor;

    /* The approximant has the degrees order - order/2 and order/2. If that entry of the Pade table
     * does not exist, the numerator takes degrees from the denominator until one does. */
    SeriesPolynomial numerator, denominator;
} UnknownSeries;

/* It lives as long as the model. */
typedef struct Series {
    double t0;
    VECTOR(UnknownSeries) unknowns; /* in the order of the model's columns */
} Series;

stiffc_status find_series(Job *job, SeriesOptions options, Series *series);

#endif
