/* Which method takes the next step. */
#include "runtime/core/internal.h"

/* Whether the method has the order that was asked for, and the grid that it needs. */
SC_INTERNAL int sc_method_is_valid(const sc_solver *s)
{
#if SC_WITH_WAVELETS
    if (sc_is_wavelet(s->method))
        return s->wavelets.breaks >= 0 && s->wavelets.breaks < SC_MOST_PHASES;
#endif
    if (s->method == SC_BDF && !s->fixed_steps)
        return s->order >= 0 && s->order <= 5;
    if (sc_keeps_history(s->method) ? !s->fixed_steps : s->method == SC_PADE && s->fixed_steps)
        return 0;
    switch (s->method) {
    case SC_AUTO:
    case SC_RADAU:
        return s->order == 0 || s->order == 5 || s->order == 9 || s->order == 13;
    case SC_TAYLOR:
        return s->order >= 0 && s->order <= SC_MAX_DEGREE;
    case SC_RATIONAL:
        return s->order == 1 || s->order == 3 || s->order == 5;
    case SC_BACKWARD_EULER:
        return s->order == 1;
    case SC_TRAPEZOID:
    case SC_MIDPOINT:
        return s->order == 2;
    default:
        return !sc_is_multistep(s->method) ||
               (s->order >= 1 && s->order <= (s->method == SC_BDF ? 6 : 8));
    }
}

SC_INTERNAL int sc_choose_method(sc_solver *s)
{
#if SC_WITH_AUTO
    if (s->method == SC_AUTO) {
        sc_begin_automatically(s);
        return SC_OK;
    }
#endif
    s->active = s->method;
    return sc_is_ode(s) || !sc_is_explicit(s->active) ? SC_OK : sc_fail(s, SC_NEEDS_IMPLICIT, -1);
}

SC_INTERNAL int sc_attempt(sc_solver *s)
{
#if SC_WITH_BDF
    if (s->active == SC_BDF && !s->fixed_steps)
        return sc_bdf_attempt(s);
#endif
    switch (s->active) {
#if SC_WITH_ROSENBROCK
    case SC_ROSENBROCK:
        return sc_rosenbrock_attempt(s);
#endif
#if SC_WITH_RADAU
    case SC_RADAU:
        return sc_radau_attempt(s);
#endif
#if SC_WITH_RK
    case SC_RK:
        return sc_rk_attempt(s);
#endif
#if SC_WITH_TAYLOR
    case SC_TAYLOR:
        return sc_taylor_attempt(s);
#endif
#if SC_WITH_PADE
    case SC_PADE:
        return sc_pade_attempt(s);
#endif
#if SC_WITH_RATIONAL
    case SC_RATIONAL:
        return sc_rational_attempt(s);
#endif
#if SC_WITH_SIMPLE_RK
    case SC_EULER:
    case SC_HEUN:
    case SC_RK4:
        return sc_simple_attempt(s);
#endif
#if SC_WITH_MULTISTEP
    case SC_BACKWARD_EULER:
    case SC_TRAPEZOID:
    case SC_MIDPOINT:
    case SC_ADAMS_BASHFORTH:
    case SC_ADAMS_MOULTON:
    case SC_BDF:
        return sc_multistep_attempt(s);
#endif
#if SC_WITH_HAAR
    case SC_HAAR:
        return sc_haar_attempt(s);
#endif
#if SC_WITH_SPLINE
    case SC_SPLINE:
        return sc_spline_attempt(s);
#endif
    default:
        return sc_give_up(s, SC_BAD_SETTING, -1);
    }
}
