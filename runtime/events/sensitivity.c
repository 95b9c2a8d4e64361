/* Sensitivities across a crossing, whose time moves with the parameters. They are carried to the
 * crossing's own time, taken through the events, and carried back along the new slope. */
#include "runtime/events/switches.h"
#include "runtime/history/past.h"
#include "runtime/sensitivity/formula_group.h"

static void sc_carry_sensitivities(sc_solver *s, const double *shifts, double sign)
{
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

SC_INLINE int sc_is_lag_switch(const sc_solver *s, int j)
{
    return SC_MODEL(switch_kind)[j] & SC_SWITCH_LAG;
}

/* A lag's switch also moves with the breaking point that it has reached. */
static void sc_add_break_rates(sc_solver *s, int j, double *rates)
{
    if (!SC_WITH(DELAYS) || !sc_is_lag_switch(s, j))
        return;
    const int lag = j / SC_LAG_SWITCHES, is_end = j % SC_LAG_SWITCHES == SC_LAG_BEFORE_TO,
              record = is_end ? s->past.last[lag] + 1 : s->past.first[lag];
    const double *shifts = sc_break_shifts(s, sc_past_record(s, record));
    for (int k = 0; k < SC_MODEL(sensitivities); k++)
        rates[k] += sc_order_at(s, record) > 1 ? NAN : is_end ? shifts[k] : -shifts[k];
}

/* The sensitivities of the time at which switch j crosses, from the switches' gradients and the
 * slope. They are not finite if it has none. */
static double *sc_shifts_of_switch(sc_solver *s, int j, const double *matrix)
{
    double *shifts = s->sensitivity.rates;
    const double speed = sc_crossing_speed(s, j);
    sc_differentiate(s, SC_OF_SWITCHES, j, j + 1, matrix, shifts);
    sc_add_break_rates(s, j, shifts);
    for (int k = 0; k < SC_MODEL(sensitivities); k++)
        shifts[k] /= -speed;
    return shifts;
}

static int sc_parts_from_the_rest(const sc_solver *s, const double *shifts)
{
    int parts = 0;
    for (int k = 0; k < SC_MODEL(sensitivities); k++) {
        const double common = s->sensitivity.time_shifts[k];
        if (!sc_is_finite(shifts[k]))
            return 0;
        parts |= fabs(shifts[k] - common) > s->rtol * fabs(common);
    }
    return parts;
}

/* Takes the sensitivities through the jump that switch j alone makes in f. */
static void sc_cross_alone(sc_solver *s, int j, const double *shifts)
{
    sc_carry_sensitivities(s, shifts, 1);
    if (SC_WITH(DELAYS) && sc_is_lag_switch(s, j))
        sc_pass_lag(s, j / SC_LAG_SWITCHES);
    if (!sc_is_lag_switch(s, j))
        sc_set_mode(s, j, s->switches.ahead[j]);
    if (SC_WITH(ALGEBRAIC) && !sc_is_ode(s))
        sc_make_consistent(s);
    sc_slope(s, s->t_new, s->y_new, s->switches.slope);
    sc_carry_sensitivities(s, shifts, -1);
    SC_MODEL(switch_gradients)(s->t_new, s->y_new, s->q, s->sensitivity.gradients);
}

/* A switch of time that is zero at a restart, as heav(t - lag) is with no lag, could only be moved
 * later within the run. So it is taken to have come from its other side. */
static void sc_back_off_from_start(sc_solver *s)
{
    for (int j = 0; j < SC_MODEL(switches); j++)
        if (s->switches.crossed[j] && sc_modes(s)[j] == 0 &&
            (SC_MODEL(switch_kind)[j] & (SC_SWITCH_TIMED | SC_SWITCH_FLOOR)) == SC_SWITCH_TIMED)
            sc_set_mode(s, j, -s->switches.ahead[j]);
}

/* Of the switches that cross together, the one that moves the time most counts for the events, and
 * for whatever else the crossing sets off. Those that move otherwise are crossed first, each alone.
 */
void sc_shift_to_crossing(sc_solver *s)
{
    double *common = s->sensitivity.time_shifts;
    int count = 0;
    sc_back_off_from_start(s);
    sc_slope(s, s->t_new, s->y_new, s->switches.slope);
    const double *matrix = sc_sensitivities_with_time(s);
    SC_MODEL(switch_gradients)(s->t_new, s->y_new, s->q, s->sensitivity.gradients);
    for (int j = 0; j < SC_MODEL(switches); j++) {
        if (!s->switches.crossed[j])
            continue;
        const double *shifts = sc_shifts_of_switch(s, j, matrix);
        for (int k = 0; k < SC_MODEL(sensitivities); k++)
            if (sc_is_finite(shifts[k]) && fabs(shifts[k]) > fabs(common[k]))
                common[k] = shifts[k];
        count++;
    }
    for (int j = 0; j < SC_MODEL(switches) && count > 1; j++)
        if (s->switches.crossed[j] && sc_parts_from_the_rest(s, sc_shifts_of_switch(s, j, matrix)))
            sc_cross_alone(s, j, s->sensitivity.rates);
    sc_carry_sensitivities(s, common, 1);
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
    sc_carry_sensitivities(s, s->sensitivity.time_shifts, -1);
    memcpy(s->sensitivity.time_shifts, shifts, (size_t)SC_MODEL(sensitivities) * sizeof *shifts);
    sc_carry_sensitivities(s, s->sensitivity.time_shifts, 1);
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

/* As above, but only for the latches, and into the record of waiting firing w. */
void sc_latch_sensitivities(sc_solver *s, int event, int w)
{
    if (!SC_WITH(SENSITIVITY) || SC_MODEL(sensitivities) == 0)
        return;
    const double *matrix = sc_sensitivities_with_time(s);
    SC_MODEL(assignment_gradients)(event, s->t_new, s->y_new, s->q, s->sensitivity.gradients);
    for (int a = SC_MODEL(assignment_start)[event]; a < SC_MODEL(assignment_start)[event + 1]; a++)
        for (int k = 0; k < SC_MODEL(latches); k++)
            if (SC_MODEL(assignment_target)[a] == SC_MODEL(latch_entry)[k])
                sc_differentiate(s, SC_OF_ASSIGNMENTS, a, a + 1, matrix, sc_latched(s, w, k) + 1);
}

/* Called when the events have fired, with the status that is to be passed on. */
int sc_shift_from_crossing(sc_solver *s, int status)
{
    if (!SC_WITH(SENSITIVITY))
        return status;
    int has_moved = 0;
    for (int k = 0; k < SC_MODEL(sensitivities); k++)
        has_moved |= s->sensitivity.time_shifts[k] != 0;
    if (!has_moved)
        return status;
    sc_slope(s, s->t_new, s->y_new, s->switches.slope);
    sc_carry_sensitivities(s, s->sensitivity.time_shifts, -1);
    if (SC_WITH(ALGEBRAIC) && !sc_is_ode(s) && !sc_make_consistent(s))
        return sc_fail_unsolved(s);
    s->h = 0;
    return status;
}
