/* By continued fractions. */
#include "engine/series/fraction.h"

#include <math.h>

bool simplest_fraction(double value, double tolerance, double largest, long *numerator,
                       long *denominator)
{
    double p = 1, q = 0, p_before = 0, q_before = 1, rest = fabs(value);
    for (int i = 0; i < 60 && isfinite(rest); i++) {
        double whole = floor(rest), p_next = whole * p + p_before, q_next = whole * q + q_before;
        p_before = p;
        q_before = q;
        p = p_next;
        q = q_next;
        if (fmax(p, 1) * q > largest)
            return false;
        if (fabs(p / q - fabs(value)) <= tolerance * fabs(value)) {
            *numerator = (long)copysign(p, value);
            *denominator = (long)q;
            return true;
        }
        rest = 1 / (rest - whole);
    }
    return false;
}
