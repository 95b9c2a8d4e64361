/* Finds the simplest fraction near a double by expanding it as a continued fraction. Each
 * convergent is closer than any fraction with a smaller denominator, so the first that is close
 * enough is taken. */
#include "engine/series/fraction.h"

#include <math.h>

/* The denominators grow at least as fast as Fibonacci's numbers, so after this many convergents
 * they are above 1e12, which is beyond any caller's limit. */
enum {
    MOST_CONVERGENTS = 60
};

bool simplest_fraction(double value, double tolerance, double largest, long *numerator,
                       long *denominator)
{
    double p = 1, q = 0, p_before = 0, q_before = 1, rest = fabs(value);
    for (int i = 0; i < MOST_CONVERGENTS && isfinite(rest); i++) {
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
