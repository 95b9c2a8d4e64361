/* How a model is to be solved, as the library and the code generator hold it before there is a
 * solver. The members mean what the solver's members of the same names do. */
#ifndef RUNTIME_SETTINGS_H
#define RUNTIME_SETTINGS_H

#include "runtime/core/solver.h"
#include "runtime/methods/traits.h"

typedef struct sc_settings {
    int method, order;
    double rtol, atol, t0, t_end, max_step;
    long fixed_steps;
    double grid_step, layer_width;
    int grading, settling;
    double path_span;
    sc_wavelet_settings wavelets;
    int start_from;
    int seeks; /* an sc_start_point: the last of the searches that must be possible */
} sc_settings;

#endif
