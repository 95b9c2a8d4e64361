/* Random numbers that are functions of a key and a counter, so that any of them can be had at any
 * time and on any thread. Only integer and basic floating-point arithmetic is used, with no branch:
 * every machine gives the same bits, and a loop over several keys can be vectorised. */
#ifndef RUNTIME_GENERATOR_H
#define RUNTIME_GENERATOR_H

#include <math.h>
#include <stdint.h>
#include <string.h>

/* The finaliser of SplitMix64 (Steele, Lea and Flood, 2014). */
static inline uint64_t sc_mixed(uint64_t x)
{
    x = (x ^ (x >> 30)) * UINT64_C(0xbf58476d1ce4e5b9);
    x = (x ^ (x >> 27)) * UINT64_C(0x94d049bb133111eb);
    return x ^ (x >> 31);
}

/* Output number `counter` of the SplitMix64 generator whose seed is `key`. */
static inline uint64_t sc_random_bits(uint64_t key, uint64_t counter)
{
    return sc_mixed(key + UINT64_C(0x9e3779b97f4a7c15) * (counter + 1));
}

/* Adding zero gives -0 the bits of 0. */
static inline uint64_t sc_bits_of(double x)
{
    uint64_t bits;
    x += 0.0;
    memcpy(&bits, &x, sizeof bits);
    return bits;
}

static inline double sc_real_of(uint64_t bits)
{
    double x;
    memcpy(&x, &bits, sizeof x);
    return x;
}

/* The middle of cell k among 2^width equal cells between 0 and 1. The width is at most 51. */
static inline double sc_cell_middle(uint64_t k, int width)
{
    return sc_real_of(UINT64_C(0x3ff) << 52 | (2 * k + 1) << (51 - width)) - 1;
}

/* Random bits for a key and a counter that a model holds as doubles. */
static inline uint64_t sc_keyed_bits(double key, double counter)
{
    return sc_random_bits(sc_mixed(sc_bits_of(key)), sc_mixed(sc_bits_of(counter)));
}

/* A uniform number strictly between 0 and 1. It can serve as the key of further draws. */
static inline double sc_uniform_draw(double key, double counter)
{
    return sc_cell_middle(sc_keyed_bits(key, counter) >> 13, 51);
}

/* log(u) to ten digits, for a positive normal u. With u = 2^e m and m near 1, log(m) is twice the
 * series of atanh((m - 1)/(m + 1)). */
static inline double sc_brief_log(double u)
{
    const uint64_t root_of_half = UINT64_C(0x3fe6a09e667f3bcd), one = UINT64_C(0x3ff) << 52;
    const uint64_t shifted = sc_bits_of(u) + (one - root_of_half);
    const double e = sc_real_of(UINT64_C(0x433) << 52 | shifted >> 52) - (0x1p52 + 1023);
    const double m = sc_real_of((shifted & ((UINT64_C(1) << 52) - 1)) + root_of_half);
    const double z = (m - 1) / (m + 1), w = z * z, w2 = w * w;
    return 0.6931471805599453 * e +
           z * ((2 + w * (2.0 / 3)) +
                w2 * ((2.0 / 5 + w * (2.0 / 7)) + w2 * (2.0 / 9 + w * (2.0 / 11))));
}

/* sin(x) to nine digits for |x| <= pi/2, by its Taylor series. */
static inline double sc_brief_sin(double x)
{
    const double w = x * x, w2 = w * w;
    return x * (((1 - w * (1.0 / 6)) + w2 * (1.0 / 120 - w * (1.0 / 5040))) +
                w2 * w2 * ((1.0 / 362880 - w * (1.0 / 39916800)) + w2 * (1.0 / 6227020800)));
}

/* A standard normal number, by Box and Muller's transform. The radius has 40 of the bits, which
 * reach to 7.5 standard deviations, and the angle has the rest. */
static inline double sc_normal_from(uint64_t bits)
{
    const double angle = 3.141592653589793 * (sc_cell_middle(bits & 0xffffff, 24) - 0.5);
    return sqrt(-2 * sc_brief_log(sc_cell_middle(bits >> 24, 40))) * sc_brief_sin(angle);
}

#endif
