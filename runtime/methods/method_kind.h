/* The families of the methods, so that nothing depends on the order in which they are listed. */
#ifndef RUNTIME_METHOD_KIND_H
#define RUNTIME_METHOD_KIND_H

#include "runtime/core/settings.h"

static inline int sc_is_wavelet(int method)
{
    return method == SC_HAAR || method == SC_SPLINE;
}

/* It steps by a quotient of polynomials. */
static inline int sc_is_quotient(int method)
{
    return method == SC_PADE || method == SC_RATIONAL;
}

static inline int sc_uses_series(int method)
{
    return method == SC_TAYLOR || sc_is_quotient(method);
}

static inline int sc_is_simple_rk(int method)
{
    return method == SC_EULER || method == SC_HEUN || method == SC_RK4;
}

static inline int sc_is_stiff_one_step(int method)
{
    return method == SC_ROSENBROCK || method == SC_RADAU;
}

/* Inside stiffc, growth.c keeps it from damping a mode that grows. */
static inline int sc_is_watched(int method)
{
    return sc_is_stiff_one_step(method) || method == SC_BDF;
}

/* A family of multistep formulas, with one for each order. */
static inline int sc_is_multistep(int method)
{
    return method == SC_ADAMS_BASHFORTH || method == SC_ADAMS_MOULTON || method == SC_BDF;
}

/* On a fixed grid it is a formula in past values and slopes. */
static inline int sc_is_formula(int method)
{
    return method == SC_BACKWARD_EULER || method == SC_TRAPEZOID || method == SC_MIDPOINT ||
           sc_is_multistep(method);
}

/* It cannot solve algebraic equations. */
static inline int sc_is_explicit(int method)
{
    return method == SC_RK || method == SC_ADAMS_BASHFORTH || sc_is_quotient(method) ||
           sc_is_simple_rk(method);
}

/* On a fixed grid it remembers the points behind it. */
static inline int sc_keeps_history(int method)
{
    return method == SC_RATIONAL || sc_is_simple_rk(method) || sc_is_formula(method);
}

#endif
