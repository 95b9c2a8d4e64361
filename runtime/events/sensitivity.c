/* Sensitivities across a crossing, whose time moves with the parameters. Each block of y is carried
 * to the crossing's own time, taken through the events, and carried back along the new slope. */
#include "runtime/core/internal.h"

#if SC_WITH_SENSITIVITY
#if SC_WITH_SWITCHES
/* The last modes are flags that hold how far the time moves, for the events to read. */
SC_INLINE double *sc_time_shifts(sc_solver *s)
{
    return sc_modes(s) + SC_MODEL(switches) - SC_MODEL(sensitivities);
}

static void sc_carry_blocks(sc_solver *s, double sign)
{
    for (int k = 0; k < SC_MODEL(sensitivities); k++)
        for (int i = 0; i < SC_MODEL(lu_n) && sc_time_shifts(s)[k] != 0; i++)
            s->y_new[(k + 1) * SC_MODEL(lu_n) + i] +=
                sign * sc_time_shifts(s)[k] * s->shift_slope[i];
}

/* Of the switches that cross together, the one that moves the time most counts. */
SC_INTERNAL void sc_shift_to_crossing(sc_solver *s)
{
    const int count = SC_MODEL(switches), blocks = SC_MODEL(sensitivities);
    double *rates = s->shifts, *moves = s->shifts + (long)(blocks + 1) * count;
    sc_slope(s, s->t_new, s->y_new, s->shift_slope);
    sc_copy(s, s->trial, s->y_new);
    memcpy(s->trial + SC_MODEL(lu_n), s->shift_slope, (size_t)SC_MODEL(lu_n) * sizeof(double));
    SC_MODEL(switch_shifts)(s->t_new, s->trial, s->q, rates);
    SC_MODEL(switch_shifts)(s->t_new, s->y_new, s->q, moves);
    for (int k = 0; k < blocks; k++) {
        sc_time_shifts(s)[k] = 0;
        for (int j = 0; j < count; j++) {
            double shift = s->crossed[j] ? -moves[k * count + j] / rates[blocks * count + j] : 0;
            if (sc_is_finite(shift) && fabs(shift) > fabs(sc_time_shifts(s)[k]))
                sc_time_shifts(s)[k] = shift;
        }
    }
    sc_carry_blocks(s, 1);
}

SC_INTERNAL int sc_shift_from_crossing(sc_solver *s, int status)
{
    if (status > SC_STOPPED)
        return status;
    sc_slope(s, s->t_new, s->y_new, s->shift_slope);
    sc_carry_blocks(s, -1);
#if SC_WITH_ALGEBRAIC
    if (!s->is_ode && !sc_make_consistent(s))
        return sc_fail(s, SC_NO_SOLUTION, sc_worst_algebraic_row(s));
#endif
    s->h = 0;
    return status;
}
#endif
#endif
