/* Sensitivities across a crossing, whose time moves with the parameters. They are carried to the
 * crossing's own time, taken through the events, and carried back along the new slope. */
#include "runtime/events/switches.h"
#include "runtime/sensitivity/formula_group.h"

static void sc_carry_sensitivities(sc_solver *s, double sign)
{
    const double *shifts = s->sensitivity.time_shifts;
    for (int i = 0; i < SC_MODEL(lu_n); i++)
        for (int k = 0; k < SC_MODEL(sensitivities); k++)
            if (shifts[k] != 0)
                sc_rates_of(s, s->y_new + SC_MODEL(lu_n), i)[k] +=
                    sign * shifts[k] * s->switches.slope[i];
}

/* A copy of the sensitivities at y_new, with those of the time as a further row. */
static double *sc_sensitivities_with_time(sc_solver *s)
{
    const size_t count = (size_t)SC_MODEL(sensitivities);
    double *matrix = s->sensitivity.work;
    memcpy(matrix, s->y_new + SC_MODEL(lu_n), count * (size_t)SC_MODEL(lu_n) * sizeof *matrix);
    memcpy(sc_rates_of(s, matrix, SC_MODEL(lu_n)), s->sensitivity.time_shifts,
           count * sizeof *matrix);
    return matrix;
}

/* The rate in time of the value of switch j, from its gradient. */
static double sc_crossing_speed(const sc_solver *s, int j)
{
    const int *start = SC_MODEL(by_state_start) + SC_MODEL(group_start)[SC_OF_SWITCHES];
    double speed = 0;
    for (int e = start[j]; e < start[j + 1]; e++) {
        const int i = SC_MODEL(gradient_column)[e];
        speed += s->sensitivity.gradients[e] * (i < SC_MODEL(lu_n) ? s->switches.slope[i] : 1);
    }
    return speed;
}

/* Of the switches that cross together, the one that moves the time most counts. */
void sc_shift_to_crossing(sc_solver *s)
{
    double *shifts = s->sensitivity.time_shifts, *moves = s->sensitivity.rates;
    sc_slope(s, s->t_new, s->y_new, s->switches.slope);
    const double *matrix = sc_sensitivities_with_time(s);
    SC_MODEL(switch_gradients)(s->t_new, s->y_new, s->q, s->sensitivity.gradients);
    for (int j = 0; j < SC_MODEL(switches); j++) {
        if (!s->switches.crossed[j])
            continue;
        const double speed = sc_crossing_speed(s, j);
        sc_differentiate(s, SC_OF_SWITCHES, j, j + 1, matrix, moves);
        for (int k = 0; k < SC_MODEL(sensitivities); k++) {
            const double shift = -moves[k] / speed;
            if (sc_is_finite(shift) && fabs(shift) > fabs(shifts[k]))
                shifts[k] = shift;
        }
    }
    sc_carry_sensitivities(s, 1);
}

/* Events that fall together by chance, as a dose with a lag of zero and one with none do, move
 * apart with the parameters. So the sensitivities are carried on to each one's own time. */
int sc_shift_to_event(sc_solver *s, const double *shifts)
{
    int differs = 0;
    for (int k = 0; k < SC_MODEL(sensitivities); k++)
        differs |= shifts[k] != s->sensitivity.time_shifts[k];
    if (!differs)
        return SC_OK;
    if (sc_settle(s, 0) != SC_OK)
        return s->status;
    sc_slope(s, s->t_new, s->y_new, s->switches.slope);
    sc_carry_sensitivities(s, -1);
    memcpy(s->sensitivity.time_shifts, shifts, (size_t)SC_MODEL(sensitivities) * sizeof *shifts);
    sc_carry_sensitivities(s, 1);
    return SC_OK;
}

/* The rates of what the model's `timing` has just given. A delay is read at a time that moves. In a
 * set time, t is the start, which does not. */
void sc_differentiate_timing(sc_solver *s, int event, double *rates)
{
    if (SC_MODEL(sensitivities) == 0)
        return;
    const int is_set = SC_MODEL(event_kind)[event] & SC_EVENT_TIMED;
    SC_MODEL(timing_gradients)
    (event, is_set ? s->t0 : s->t_new, s->y_new, s->q, s->sensitivity.gradients);
    double *matrix = sc_sensitivities_with_time(s);
    for (int k = 0; k < SC_MODEL(sensitivities) && is_set; k++)
        sc_rates_of(s, matrix, SC_MODEL(lu_n))[k] = 0;
    sc_differentiate(s, SC_OF_TIMINGS, event, event + 1, matrix, rates);
}

/* Called for an event that fires, before its assignments change the model's own entries. */
void sc_assign_sensitivities(sc_solver *s, int event)
{
    if (!SC_WITH(SENSITIVITY) || SC_MODEL(sensitivities) == 0)
        return;
    const double *matrix = sc_sensitivities_with_time(s);
    SC_MODEL(assignment_gradients)(event, s->t_new, s->y_new, s->q, s->sensitivity.gradients);
    for (int a = SC_MODEL(assignment_start)[event]; a < SC_MODEL(assignment_start)[event + 1]; a++)
        sc_differentiate(s, SC_OF_ASSIGNMENTS, a, a + 1, matrix,
                         sc_rates_of(s, s->y_new + SC_MODEL(lu_n), SC_MODEL(assignment_target)[a]));
}

/* The shifts are zero again afterwards, for an event that a caller's change sets off. */
int sc_shift_from_crossing(sc_solver *s, int status)
{
    if (status > SC_STOPPED)
        return status;
    sc_slope(s, s->t_new, s->y_new, s->switches.slope);
    sc_carry_sensitivities(s, -1);
    for (int k = 0; k < SC_MODEL(sensitivities); k++)
        s->sensitivity.time_shifts[k] = 0;
    if (SC_WITH(ALGEBRAIC) && !sc_is_ode(s) && !sc_make_consistent(s))
        return sc_fail_unsolved(s);
    s->h = 0;
    return status;
}
