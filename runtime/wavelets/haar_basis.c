/* The fast Haar transform, on any grid (U. Lepik, Mathematical Modelling and Analysis 14, 2009).
 * The memory holds a record for each node: its time, then the constant that the expansion of each
 * entry of y has in the cell that starts there. */
#include "runtime/wavelets/wavelets.h"

/* The mean over `count` cells. The wavelet on them is number `index`, and its halves have the two
 * numbers from 2*index. */
static double sc_haar_mean(const sc_solver *s, int entry, long first, long count, long index,
                           double *coefficients)
{
    if (count == 1)
        return sc_record(s, first)[1 + entry];
    long half = count / 2;
    double left = sc_haar_mean(s, entry, first, half, 2 * index, coefficients);
    double right = sc_haar_mean(s, entry, first + half, half, 2 * index + 1, coefficients);
    double middle = *sc_record(s, first + half), end = *sc_record(s, first + count);
    coefficients[index] = (left - right) * (end - middle) / (end - *sc_record(s, first));
    return left - coefficients[index];
}

long sc_haar_coefficients(sc_solver *s, int entry, double *coefficients)
{
    if (!s->phase.record_size || (s->cells & (s->cells - 1)))
        return 0;
    s->coarsest = 1;
    if (coefficients)
        coefficients[0] = sc_haar_mean(s, entry, 0, s->cells, 1, coefficients);
    return s->cells;
}
