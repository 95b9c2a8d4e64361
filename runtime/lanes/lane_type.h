/* A SIMD vector of doubles, as wide as the target allows, through the vector extensions of GCC and
 * Clang. SC_LIBMVEC gives the name of glibc's version of a libm function for that width. */
#ifndef RUNTIME_LANE_TYPE_H
#define RUNTIME_LANE_TYPE_H

#include <stdint.h>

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
typedef int64_t sc_mask __attribute__((vector_size(8 * SC_LANES)));

static inline sc_lanes sc_lanes_of(double x)
{
    return x - (sc_lanes){0};
}

static inline sc_lanes sc_blend(sc_mask mask, sc_lanes then, sc_lanes otherwise)
{
    return (sc_lanes)(((sc_mask)then & mask) | ((sc_mask)otherwise & ~mask));
}

static inline sc_lanes sc_lanes_max(sc_lanes a, sc_lanes b)
{
    return sc_blend(a > b, a, b);
}

static inline sc_lanes sc_lanes_size(sc_lanes a)
{
    return (sc_lanes)((sc_mask)a & INT64_MAX);
}

static inline int sc_any_lane(sc_mask mask)
{
    int64_t any = 0;
    for (int lane = 0; lane < SC_LANES; lane++)
        any |= mask[lane];
    return any != 0;
}

/* A comparison gives all bits set where it holds, but in a formula true is 1. */
static inline sc_lanes sc_truth(sc_mask mask)
{
    return (sc_lanes)((sc_mask)sc_lanes_of(1) & mask);
}

#endif
