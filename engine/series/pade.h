/* Pade approximants: quotients of polynomials that match a power series. Unlike the series, they
 * can follow a solution up to a pole and beyond it. */
#ifndef SERIES_PADE_H
#define SERIES_PADE_H

#include "engine/series/number.h"

/* The coefficients go by rising power, and the denominator's first is 1. */
typedef struct Pade {
    const Number *numerator, *denominator;
    int numerator_degree, denominator_degree;
} Pade;

/* Matches the coefficients c[0] to c[order], with the highest degree of the denominator up to
 * order/2 for which that can be done. */
Pade pade_approximant(Arena *arena, const Number *c, int order);

#endif
