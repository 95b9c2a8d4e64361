#ifndef RUNTIME_SETTINGS_H
#define RUNTIME_SETTINGS_H

#include "runtime/core/solver.h"

enum sc_method {
    SC_AUTO,
    SC_ROSENBROCK,
    SC_RADAU,
    SC_RK,
    SC_TAYLOR,
    SC_PADE,
    SC_RATIONAL,
    SC_EULER,
    SC_HEUN,
    SC_RK4,
    SC_BACKWARD_EULER,
    SC_TRAPEZOID,
    SC_MIDPOINT,
    SC_ADAMS_BASHFORTH,
    SC_ADAMS_MOULTON,
    SC_BDF,
    SC_HAAR,
    SC_SPLINE,
    SC_METHOD_COUNT
};

/* Below this tolerance `auto` prefers the Taylor method to rk, if the recurrences are cheap. */
#define SC_TAYLOR_TOLERANCE 3e-13

#if SC_HOSTED
/* How to solve a model: the solver's members of the same names, before there is a solver. */
typedef struct sc_settings {
    int method, order;
    double rtol, atol, t0, t_end, max_step;
    long fixed_steps;
    double grid_step, layer_width;
    sc_wavelet_settings wavelets;
} sc_settings;
#endif

#endif
