/* A SIMD vector of doubles, as wide as the target allows, through the vector extensions of GCC and
 * Clang; and the functions on it that take an instruction or a few. SC_LIBMVEC gives the name of
 * glibc's version of a libm function for that width. */
#ifndef RUNTIME_LANE_TYPE_H
#define RUNTIME_LANE_TYPE_H

#include "runtime/core/vectors.h"

#if defined(__AVX512F__)
#define SC_LANES 8
#define SC_LIBMVEC(arguments, name) _ZGVeN8##arguments##_##name
#elif defined(__AVX2__)
#define SC_LANES 4
#define SC_LIBMVEC(arguments, name) _ZGVdN4##arguments##_##name
#else
#define SC_LANES 2
#define SC_LIBMVEC(arguments, name) _ZGVbN2##arguments##_##name
#endif

typedef double sc_lanes __attribute__((vector_size(8 * SC_LANES)));

/* What a comparison gives: all bits set in the lanes where it holds. */
typedef int64_t sc_mask __attribute__((vector_size(8 * SC_LANES)));

static inline sc_lanes sc_lanes_of(double x)
{
    return x - (sc_lanes){0};
}

static inline sc_lanes sc_lanes_select(sc_mask mask, sc_lanes then, sc_lanes otherwise)
{
    return (sc_lanes)(((sc_mask)then & mask) | ((sc_mask)otherwise & ~mask));
}

static inline int sc_any_lane(sc_mask mask)
{
#if defined(__AVX512DQ__)
    unsigned char signs;
    __asm__("vpmovq2m %1, %0" : "=k"(signs) : "v"(mask));
    return signs != 0;
#elif defined(__AVX2__) && !defined(__AVX512F__)
    return __builtin_ia32_movmskpd256((sc_lanes)mask) != 0;
#else
    int64_t any = 0;
    for (int lane = 0; lane < SC_LANES; lane++)
        any |= mask[lane];
    return any != 0;
#endif
}

/* In a formula, true is 1. */
static inline sc_lanes sc_truth(sc_mask mask)
{
    return (sc_lanes)((sc_mask)sc_lanes_of(1) & mask);
}

static inline sc_lanes sc_lanes_max(sc_lanes a, sc_lanes b)
{
    return sc_lanes_select(a > b, a, b);
}

static inline sc_lanes sc_lanes_min(sc_lanes a, sc_lanes b)
{
    return sc_lanes_select(a < b, a, b);
}

static inline sc_lanes sc_lanes_fabs(sc_lanes a)
{
    return (sc_lanes)((sc_mask)a & INT64_MAX);
}

static inline sc_mask sc_lanes_is_finite(sc_lanes a)
{
    return sc_lanes_fabs(a) <= DBL_MAX;
}

/* As in libm, these two ignore an operand that is NaN. */
static inline sc_lanes sc_lanes_fmax(sc_lanes a, sc_lanes b)
{
    return sc_lanes_select(sc_lanes_fabs(b) >= 0, sc_lanes_max(a, b), a);
}

static inline sc_lanes sc_lanes_fmin(sc_lanes a, sc_lanes b)
{
    return sc_lanes_select(sc_lanes_fabs(b) >= 0, sc_lanes_min(a, b), a);
}

/* Adding 2^52 rounds a smaller number to an integer, and a larger one is an integer already. */
static inline sc_lanes sc_lanes_floor(sc_lanes a)
{
    const sc_lanes shift = (sc_lanes)((sc_mask)sc_lanes_of(0x1p52) | ((sc_mask)a & INT64_MIN));
    const sc_lanes nearest = (a + shift) - shift;
    return sc_lanes_select(sc_lanes_fabs(a) < 0x1p52, nearest - sc_truth(nearest > a), a);
}

/* A compiler does not vectorise sqrt, which may have to set errno, unless a flag lets it. */
static inline sc_lanes sc_lanes_sqrt(sc_lanes a)
{
#if defined(__AVX__)
    __asm__("vsqrtpd %0, %0" : "+x"(a));
#elif defined(__SSE2__)
    __asm__("sqrtpd %0, %0" : "+x"(a));
#elif defined(__aarch64__)
    __asm__("fsqrt %0.2d, %0.2d" : "+w"(a));
#else
    for (int lane = 0; lane < SC_LANES; lane++)
        a[lane] = sqrt(a[lane]);
#endif
    return a;
}

#endif
