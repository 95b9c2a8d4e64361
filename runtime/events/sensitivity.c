/* Sensitivities across a crossing, whose time moves with the parameters. Each block of y is carried
 * to the crossing's own time, taken through the events, and carried back along the new slope. */
#include "runtime/events/switches.h"

static void sc_carry_blocks(sc_solver *s, double sign)
{
    for (int k = 0; k < SC_MODEL(sensitivities); k++)
        for (int i = 0; i < SC_MODEL(lu_n) && sc_time_shifts(s)[k] != 0; i++)
            s->y_new[(k + 1) * SC_MODEL(lu_n) + i] +=
                sign * sc_time_shifts(s)[k] * s->switches.slope[i];
}

/* Of the switches that cross together, the one that moves the time most counts. */
void sc_shift_to_crossing(sc_solver *s)
{
    const int count = SC_MODEL(switches), blocks = SC_MODEL(sensitivities);
    double *rates = s->switches.shifts, *moves = s->switches.shifts + (long)(blocks + 1) * count;
    sc_slope(s, s->t_new, s->y_new, s->switches.slope);
    sc_copy(s, s->switches.point, s->y_new);
    memcpy(s->switches.point + SC_MODEL(lu_n), s->switches.slope,
           (size_t)SC_MODEL(lu_n) * sizeof(double));
    SC_MODEL(switch_shifts)(s->t_new, s->switches.point, s->q, rates);
    SC_MODEL(switch_shifts)(s->t_new, s->y_new, s->q, moves);
    for (int k = 0; k < blocks; k++) {
        sc_time_shifts(s)[k] = 0;
        for (int j = 0; j < count; j++) {
            double shift =
                s->switches.crossed[j] ? -moves[k * count + j] / rates[blocks * count + j] : 0;
            if (sc_is_finite(shift) && fabs(shift) > fabs(sc_time_shifts(s)[k]))
                sc_time_shifts(s)[k] = shift;
        }
    }
    sc_carry_blocks(s, 1);
}

/* Events that fall together by chance, as a dose with a lag of zero and one with none do, move
 * apart with the parameters. So the blocks are carried on to each one's own time. */
int sc_shift_to_event(sc_solver *s, const double *shifts)
{
    int differs = 0;
    for (int k = 0; k < SC_MODEL(sensitivities); k++)
        differs |= shifts[k] != sc_time_shifts(s)[k];
    if (!differs)
        return SC_OK;
    if (sc_settle(s, 0) != SC_OK)
        return s->status;
    sc_slope(s, s->t_new, s->y_new, s->switches.slope);
    sc_carry_blocks(s, -1);
    memcpy(sc_time_shifts(s), shifts, (size_t)SC_MODEL(sensitivities) * sizeof *shifts);
    sc_carry_blocks(s, 1);
    return SC_OK;
}

int sc_shift_from_crossing(sc_solver *s, int status)
{
    if (status > SC_STOPPED)
        return status;
    sc_slope(s, s->t_new, s->y_new, s->switches.slope);
    sc_carry_blocks(s, -1);
    if (SC_WITH(ALGEBRAIC) && !sc_is_ode(s) && !sc_make_consistent(s))
        return sc_fail_unsolved(s);
    s->h = 0;
    return status;
}
