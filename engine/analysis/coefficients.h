/* The coefficients of a solution by a wavelet method, as plain values. */
#ifndef ENGINE_COEFFICIENTS_H
#define ENGINE_COEFFICIENTS_H

#include "engine/client.h"

/* The entries of y that the method expands in wavelets. */
typedef struct WaveletExpansion {
    Ints entries;
    const char **names; /* of the function that is expanded for each */
} WaveletExpansion;

typedef struct Wavelet {
    long phase; /* counted from 1 */
    double phase_start, phase_end;
    long level; /* -1 for the coarsest functions: the mean, or the splines of V_0 */
    long position;
    double middle;              /* the time on which it is centred */
    const double *coefficients; /* one for each entry of the expansion */
} Wavelet;

/* Returns false if it wants no more. */
typedef bool WaveletHandler(void *context, const Wavelet *wavelet);

WaveletExpansion wavelet_expansion(Job *job);

/* Solves the compiled model, and hands over its wavelets by phase, level and position. False after
 * a message if there are none. */
bool list_wavelets(Job *job, WaveletExpansion expansion, WaveletHandler *handler, void *context);

#endif
