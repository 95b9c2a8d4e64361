/* Small helpers on numbers, and on vectors of the length of y. They are inline so that in a
 * standalone file, where that length is a constant, their loops unroll. */
#ifndef RUNTIME_VECTORS_H
#define RUNTIME_VECTORS_H

#include "runtime/core/solver.h"
#include "runtime/core/uniform.h"

#include <float.h>
#include <math.h>
#include <stdint.h>
#include <string.h>

/* Unrolled, a loop over stages has its coefficients as constants, and skips the zeros. */
#if defined(__GNUC__) && __GNUC__ >= 8 && !defined(__clang__) && !defined(__OPTIMIZE_SIZE__)
#define SC_UNROLL _Pragma("GCC unroll 16")
#else
#define SC_UNROLL
#endif
/* The turns of the next loop touch separate entries, which the compiler cannot tell by itself. */
#if defined(__GNUC__) && __GNUC__ >= 8 && !defined(__clang__)
#define SC_INDEPENDENT _Pragma("GCC ivdep")
#else
#define SC_INDEPENDENT
#endif
#if defined(__GNUC__) && !defined(__OPTIMIZE_SIZE__)
#define SC_INLINE static inline __attribute__((always_inline))
#else
#define SC_INLINE static inline
#endif

#if SC_WITH(HOST)
/* stiffc's own build cannot know the processor, or the length of y. A function with this mark takes
 * in those that it calls, has its loops vectorised, and is compiled with and without AVX2, of which
 * glibc's loader picks one. Nothing is fused or reordered, so both give the same bits. */
#if defined(__x86_64__) && defined(__GLIBC__) && __GNUC__ >= 8 && defined(__OPTIMIZE__) &&         \
    !defined(__SANITIZE_ADDRESS__) && !defined(__SANITIZE_THREAD__)
#define SC_HAS_CLONES 1
#define SC_FOR_EACH_PROCESSOR                                                                      \
    __attribute__((flatten, optimize("O3", "fp-contract=off"), target_clones("avx2", "default")))
#else
#define SC_HAS_CLONES 0
#define SC_FOR_EACH_PROCESSOR
#endif
#endif

/* Loops over the entries of y, and over those that J has rows for. */
#if SC_WITH(UNROLLING)
#define SC_EACH(i)                                                                                 \
    SC_UNROLL                                                                                      \
    for (int i = 0; i < SC_MODEL(n); i++)
#define SC_EACH_OWN(i)                                                                             \
    SC_UNROLL                                                                                      \
    for (int i = 0; i < SC_MODEL(lu_n); i++)
#else
#define SC_EACH_OWN(i)                                                                             \
    for (int i = 0; (i) < SC_MODEL(lu_n); (i)++)             /* NOLINT(*-macro-parentheses) */
#define SC_EACH(i) for (int i = 0; (i) < SC_MODEL(n); (i)++) /* NOLINT(*-macro-parentheses) */
#endif

SC_INLINE int sc_is_unrolled(void)
{
    if (!SC_WITH(UNROLLING))
        return 0;
    return 1;
}

/* These are plain comparisons, since fmin and fmax are calls and would hide a NaN in `b`. */
SC_INLINE double sc_max(double a, double b)
{
    return a > b ? a : b;
}

SC_INLINE double sc_min(double a, double b)
{
    return a < b ? a : b;
}

SC_INLINE int sc_is_finite(double x)
{
    return fabs(x) <= DBL_MAX;
}

SC_INLINE double sc_sign(double x)
{
    return (x > 0) - (x < 0);
}

/* A number between 0.5 and 1.5 that follows no pattern in k, so that perturbations which are scaled
 * by it do not cancel in a model's sums and differences. The multiplier is Knuth's, for hashing. */
SC_INLINE double sc_uneven(long k)
{
    const uint32_t hash = (uint32_t)(k + 1) * UINT32_C(2654435761);
    return 0.5 + (uint32_t)(hash * (hash >> 16)) * 0x1p-32;
}

/* Vector `index` of several that lie end to end. */
SC_INLINE double *sc_vector(const sc_solver *s, double *vectors, int index)
{
    return vectors + (size_t)index * (size_t)SC_MODEL(n);
}

SC_INLINE void sc_copy(const sc_solver *s, double *to, const double *from)
{
    SC_EACH (i)
        to[i] = from[i];
}

/* Entry i of the first `count` vectors, summed with constant weights of which the first is not
 * zero. The newest vector comes last, so the rest of the sum need not wait for it. */
SC_INLINE double sc_combine(const sc_solver *s, const sc_uniform *weights, int count,
                            double *vectors, int i)
{
    double sum = weights[0] * vectors[i];
    SC_UNROLL
    for (int j = 1; j < count; j++)
        if (weights[j] != 0)
            sum += weights[j] * sc_vector(s, vectors, j)[i];
    return sum;
}

/* The size of x as an integer. Those are in the order of the sizes, with NaN above them all, and a
 * compiler may vectorise a search for the largest, as it may not for doubles. */
SC_INLINE int64_t sc_size_bits(double x)
{
    int64_t bits;
    memcpy(&bits, &x, sizeof bits);
    return bits & INT64_MAX;
}

SC_INLINE double sc_from_bits(int64_t bits)
{
    double x;
    memcpy(&x, &bits, sizeof x);
    return x;
}

/* Adding 1 to an exponent of all ones, as infinity and NaN have, carries into the sign. */
SC_INLINE int sc_are_finite(const double *values, int count)
{
    uint64_t carries = 0;
    for (int i = 0; i < count; i++)
        carries |= (uint64_t)sc_size_bits(values[i]) + (UINT64_C(1) << (DBL_MANT_DIG - 1));
    return carries <= INT64_MAX;
}

/* The first entry that is not finite, or -1. */
SC_INLINE int sc_first_not_finite(const double *values, int count)
{
    if (sc_are_finite(values, count))
        return -1;
    int i = 0;
    while (sc_is_finite(values[i]))
        i++;
    return i;
}

#endif
