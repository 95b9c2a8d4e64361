/* The grids of the wavelet methods, from --level, --phases and their like. */
#ifndef OPTIONS_WAVELET_SETTINGS_H
#define OPTIONS_WAVELET_SETTINGS_H

#include "codegen/model/model.h"
#include "runtime/core/settings.h"

enum {
    FEWEST_SPLINE_INTERVALS = 4 /* the support of one cubic B-spline */
};

/* Each option is NULL if it was not given. */
typedef struct WaveletOptions {
    const Option *level, *phases, *grading, *damped, *intervals, *threshold, *refine;
    bool end_is_fixed; /* by the caller, or by a boundary condition */
} WaveletOptions;

/* Completes `solver`, whose method, times and steps are set. Returns NULL, or else what is wrong,
 * with the option at fault in `culprit`. */
const char *read_wavelet_grid(Diagnostics *diagnostics, WaveletOptions options, sc_settings *solver,
                              const Option **culprit);

#endif
