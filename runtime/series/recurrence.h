/* Coefficient k >= 1 of a power series c, from those of its operands and its own earlier ones. The
 * generated recurrences call these. Each series is a row of SC_SERIES_STRIDE numbers. */
#ifndef RUNTIME_RECURRENCE_H
#define RUNTIME_RECURRENCE_H

#include "runtime/core/uniform.h"

#include <math.h>

/* Each sum runs from the middle outward. The newest coefficients, at the ends, then come last, and
 * the rest of the sum need not wait for them. This one leaves out the terms of a[0] and b[0]. */
static inline double sc_series_inner(const double *a, const double *b, int k)
{
    double low = k % 2 ? 0.0 : a[k / 2] * b[k / 2], high = 0.0;
    for (int i = (k - 1) / 2; i > 0; i--) {
        low += a[i] * b[k - i];
        high += a[k - i] * b[i];
    }
    return low + high;
}

/* The same with the weight `base` + i `rise` on the term of a[i]. */
static inline double sc_series_weighted(const double *a, const double *b, int k, sc_uniform base,
                                        double rise)
{
    const double middle = base + 0.5 * k * rise;
    double sum = k % 2 ? 0.0 : middle * a[k / 2] * b[k / 2], high = 0.0,
           offset = k % 2 ? 0.5 * rise : rise;
    for (int i = (k - 1) / 2; i > 0; i--) {
        sum += (middle - offset) * a[i] * b[k - i];
        high += (middle + offset) * b[i] * a[k - i];
        offset += rise;
    }
    return sum + high;
}

static inline double sc_series_product(const double *a, const double *b, int k)
{
    return sc_series_inner(a, b, k) + a[0] * b[k] + a[k] * b[0];
}

static inline double sc_series_square(const double *a, int k)
{
    double sum = k % 2 ? 0.0 : 0.5 * a[k / 2] * a[k / 2];
    for (int i = (k - 1) / 2; i >= 0; i--)
        sum += a[i] * a[k - i];
    return 2 * sum;
}

/* c = a/b */
static inline double sc_series_quotient(const double *c, const double *a, const double *b, int k)
{
    return (a[k] - sc_series_inner(b, c, k) - b[k] * c[0]) * (1 / b[0]);
}

/* c = g(a), where `slope` is the series of g'(a). */
static inline double sc_series_chain(const double *a, const double *slope, int k)
{
    return sc_series_weighted(a, slope, k, 0, 1.0) * (1.0 / k) + a[k] * slope[0];
}

/* c = a^r, where a does not start at zero. */
static inline double sc_series_plain_power(const double *c, const double *a, double r, int k)
{
    return (sc_series_weighted(a, c, k, -k, r + 1) + r * k * c[0] * a[k]) * (1 / (k * a[0]));
}

/* c = a^r. Where a starts at zero, as t^v times a series that does not, c starts at t^(v r). */
static inline double sc_series_power(const double *c, const double *a, double r, int k)
{
    if (a[0] == 0) {
        int v = 1;
        while (v <= k && a[v] == 0)
            v++;
        if (r == 0 || k < v * r || (v > k && r > 0))
            return 0;
        if (r < 0 || r != floor(r))
            return NAN;
        a += v;
        c += (int)(v * r);
        k -= (int)(v * r);
        if (k == 0)
            return pow(a[0], r);
    }
    return sc_series_plain_power(c, a, r, k);
}

#endif
