/* Coefficient k >= 1 of a power series c, from those of its operands and its own earlier ones. The
 * generated recurrences call these. Each series is a row of SC_SERIES_STRIDE numbers. */
#ifndef RUNTIME_RECURRENCE_H
#define RUNTIME_RECURRENCE_H

#include <math.h>

/* The newest coefficients, at the ends, come last, so that the rest need not wait for them. */
static inline double sc_series_product(const double *a, const double *b, int k)
{
    double even = 0, odd = 0;
    int i = 1;
    for (; i + 1 < k; i += 2) {
        odd += a[i] * b[k - i];
        even += a[i + 1] * b[k - i - 1];
    }
    if (i < k)
        odd += a[i] * b[k - i];
    return (even + odd) + a[0] * b[k] + a[k] * b[0];
}

static inline double sc_series_square(const double *a, int k)
{
    double sum = k % 2 ? 0 : 0.5 * a[k / 2] * a[k / 2];
    for (int i = (k - 1) / 2; i >= 0; i--)
        sum += a[i] * a[k - i];
    return 2 * sum;
}

/* c = a/b */
static inline double sc_series_quotient(const double *c, const double *a, const double *b, int k)
{
    double sum = 0;
    for (int i = k - 1; i > 0; i--)
        sum += b[i] * c[k - i];
    return (a[k] - (sum + b[k] * c[0])) * (1 / b[0]);
}

/* c = g(a), where `slope` is the series of g'(a). */
static inline double sc_series_chain(const double *a, const double *slope, int k)
{
    double sum = 0;
    for (int i = 1; i <= k; i++)
        sum += i * a[i] * slope[k - i];
    return sum * (1.0 / k);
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
    double sum = 0;
    for (int i = 1; i <= k; i++)
        sum += ((r + 1) * i - k) * a[i] * c[k - i];
    return sum * (1 / (k * a[0]));
}

#endif
