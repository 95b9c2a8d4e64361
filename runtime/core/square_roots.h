/* Many square roots at once. A processor takes four in the time of one, but a compiler will not use
 * that instruction unless a flag frees it from setting errno. */
#ifndef RUNTIME_SQUARE_ROOTS_H
#define RUNTIME_SQUARE_ROOTS_H

#include <math.h>
#include <string.h>

/* The count must be a multiple of four. */
static inline void sc_square_roots(double *x, int count)
{
    for (int i = 0; i < count; i += 4) {
#if defined(__GNUC__) && defined(__AVX__)
        double four __attribute__((vector_size(32)));
        memcpy(&four, x + i, sizeof four);
        __asm__("vsqrtpd %0, %0" : "+x"(four));
        memcpy(x + i, &four, sizeof four);
#else
        for (int k = i; k < i + 4; k++)
            x[k] = sqrt(x[k]);
#endif
    }
}

#endif
