/* Breaking points. A jump in some derivative of the solution comes back after each delay, one
 * derivative higher, or in a neutral equation as it was (Bellen and Zennaro, Numerical Methods for
 * Delay Differential Equations, 2003). Each lag has switches at the ends of its piece, so such a
 * return is a crossing like any other, also where the delay depends on the state. And every restart
 * is a candidate for a new breaking point, whatever its cause. */
#include "runtime/events/switches.h"
#include "runtime/history/past.h"

/* The memory that a run asks for at first, in records. */
#define SC_FIRST_RECORDS 64

/* A jump in a higher derivative than this is beyond the kept polynomials. */
#define SC_MOST_BREAK_ORDER 7

/* A jump in the value or the slope is always tracked. The others multiply with the number of lags,
 * and the error test can cope with them. So they may cause this many crossings, and one more for
 * every so many steps. */
#define SC_FREE_CROSSINGS 100
#define SC_STEPS_FOR_A_CROSSING 4

/* A delay that only touches zero dips below it by about the error of the states. It counts as
 * negative beyond this many times rtol, as a share of the longest delay or the step. */
#define SC_NEGATIVE_MARGIN 10

/* Gives the lag the piece that holds `time`. Its ends are set so that the lag is clearly inside. */
static void sc_enter_piece(sc_solver *s, int lag, double time, double own_time)
{
    const double margin = 2 * sc_lag_slack(s);
    int first = sc_seek_record(s, s->past.cursor[lag], 0, SC_STILL_OPEN, time), last = first;
    s->past.cursor[lag] = first;
    while (first > 0 && sc_order_at(s, first) == SC_SMOOTH)
        first--;
    while (last < s->past.open && sc_order_at(s, last + 1) == SC_SMOOTH)
        last++;
    const int passed =
        sc_order_at(s, first > s->past.first[lag] || last == s->past.open ? first : last + 1);
    s->past.passed_order = passed < s->past.passed_order ? passed : s->past.passed_order;
    s->past.first[lag] = first;
    s->past.last[lag] = last == s->past.open ? SC_STILL_OPEN : last;
    *sc_lag_flag(s, lag, SC_LAG_FROM) = sc_min(sc_start_of(s, first), own_time) - margin;
    *sc_lag_flag(s, lag, SC_LAG_TO) =
        last == s->past.open ? SC_NEVER : sc_max(sc_start_of(s, last + 1), own_time + margin);
}

/* Moves a lag that has crossed or jumped to its new piece. Returns whether it did. */
static int sc_follow_lag(sc_solver *s, int lag)
{
    int *crossed = &s->switches.crossed[lag * SC_LAG_SWITCHES];
    const double time = s->past.times[lag], slack = sc_lag_slack(s),
                 from = *sc_lag_flag(s, lag, SC_LAG_FROM), to = *sc_lag_flag(s, lag, SC_LAG_TO);
    if (crossed[SC_LAG_BEFORE_TO] || time >= to - slack)
        sc_enter_piece(s, lag, sc_max(time, to) + slack, time);
    else if (crossed[SC_LAG_AFTER_FROM] || time <= from)
        sc_enter_piece(s, lag, sc_min(time, from), time);
    else
        return 0;
    crossed[SC_LAG_BEFORE_TO] = crossed[SC_LAG_AFTER_FROM] = 0;
    return 1;
}

static int sc_set_flag(double *flag, double value)
{
    const int changes = *flag != value && value == value;
    *flag = value;
    return changes;
}

SC_INLINE int sc_lag_vanishes(const sc_solver *s, int lag)
{
    return s->t_new - s->past.times[lag] <= sc_lag_slack(s);
}

/* Gives a held value what its lag's piece has. Returns whether that is a change. */
static int sc_hold_value(sc_solver *s, int held)
{
    const int lag = SC_MODEL(held_lag)[held], channel = SC_MODEL(held_channel)[held];
    return sc_set_flag(sc_lag_flag(s, SC_MODEL(lags), held),
                       sc_lag_vanishes(s, lag)
                           ? s->q[SC_MODEL(kept_parameter)[channel]]
                           : sc_past_record(s, s->past.first[lag])[SC_RECORD_FIELDS + channel]);
}

/* Takes one lag through its crossing ahead of the others. */
void sc_pass_lag(sc_solver *s, int lag)
{
    sc_read_lag_times(s, s->y_new);
    sc_follow_lag(s, lag);
    for (int k = 0; k < SC_MODEL(held_values); k++)
        sc_hold_value(s, k);
}

/* Brings the lags' flags into agreement with a point that is being settled. A lag that vanishes
 * reads the present values, which an event may be changing. Returns whether any flag changed. */
int sc_follow_lags(sc_solver *s, const double *y)
{
    int changed = 0;
    sc_read_lag_times(s, y);
    for (int lag = 0; lag < SC_MODEL(lags); lag++) {
        changed |= sc_follow_lag(s, lag);
        changed |=
            sc_set_flag(sc_lag_flag(s, lag, SC_LAG_IS_COUPLED),
                        s->past.is_starting || (sc_lag_vanishes(s, lag) && sc_lag_is_read(s, lag)));
    }
    for (int k = 0; k < SC_MODEL(held_values); k++)
        changed |= sc_hold_value(s, k);
    return changed;
}

/* Where a model gives no history, it is constant at the values that the run starts from. */
static void sc_begin_history(sc_solver *s)
{
    for (int record = 0; record < 2; record++) {
        sc_past_record(s, record)[SC_RECORD_START] = record ? s->t_new : -SC_NEVER;
        sc_past_record(s, record)[SC_RECORD_ORDER] = 1;
        sc_record_point(s, record);
    }
    s->past.open = 1;
}

/* Called before a restart is settled. Values that the caller changes before the first step are
 * initial values too. Later, what was solved beyond the caller's time is dropped. */
int sc_restart_past(sc_solver *s, int at_start)
{
    const int begins = at_start || (s->stats.steps == 0 && s->stats.events == 0);
    if (s->direction < 0)
        return sc_fail(s, SC_BAD_SETTING, -1);
    if (begins) {
        if (!sc_try_to_reserve(s, SC_FIRST_RECORDS * (double)sc_past_record_size(s)) &&
            !sc_reserve(s, 4 * (double)sc_past_record_size(s)))
            return s->status;
        sc_begin_history(s);
        s->past.has_forgotten = s->past.fault = 0;
        s->past.longest = s->past.looked_h = 0;
        s->past.optional_breaks = s->past.next_look = 0;
        s->past.stable_step = HUGE_VAL;
    }
    if (s->t_new > sc_start_of(s, s->past.open) + sc_lag_slack(s) || s->t_new < sc_start_of(s, 1))
        return sc_fail(s, SC_BAD_SETTING, -1);
    s->past.open = sc_seek_record(s, s->past.open, 0, SC_STILL_OPEN, s->t_new);
    s->past.is_starting = begins && (!sc_is_ode(s) || SC_MODEL(free_count) > 0);
    s->past.has_side_before = 0;
    for (int lag = 0; lag < SC_MODEL(lags); lag++) {
        s->past.first[lag] = s->past.last[lag] = s->past.cursor[lag] = 0;
        s->past.pace[lag] = 1;
        *sc_lag_flag(s, lag, SC_LAG_FROM) = *sc_lag_flag(s, lag, SC_LAG_TO) = -SC_NEVER;
    }
    return SC_OK;
}

/* An initial value that has to be solved for was found with every lag coupled, so that a constant
 * history moved with it. That history is now fixed. */
int sc_settle_history(sc_solver *s)
{
    if (!s->past.is_starting)
        return SC_OK;
    s->past.is_starting = 0;
    sc_begin_history(s);
    return sc_settle(s, 0);
}

/* Called at a crossing before anything changes, so that the jump can be measured. */
void sc_note_side_before(sc_solver *s)
{
    sc_slope(s, s->t_new, s->y_new, s->past.work);
    for (int k = 0; k < SC_MODEL(kept_entries); k++) {
        s->past.before[2 * k] = s->y_new[sc_kept_entry(s, k)];
        s->past.before[2 * k + 1] = s->past.work[sc_kept_entry(s, k)];
    }
    s->past.has_side_before = 1;
    s->past.passed_order = SC_SMOOTH;
}

/* Whether a change in entry i is large enough to matter. */
SC_INLINE int sc_is_jump(const sc_solver *s, int i, double change)
{
    return change != 0 &&
           !((s->h != 0 || s->h_taken != 0) && change <= sc_entry_tolerance(s, i, s->y_new[i]));
}

/* Whether a kept parameter has jumped, or one of the model's own kept entries. */
static int sc_own_values_jump(const sc_solver *s)
{
    const double *kept = sc_past_record(s, s->past.open) + SC_RECORD_FIELDS;
    int jumps = !s->past.has_side_before;
    for (int k = 0; k < SC_MODEL(kept_parameters); k++)
        jumps |= kept[k] != s->q[SC_MODEL(kept_parameter)[k]];
    for (int k = 0; k < SC_MODEL(kept_entries) && !jumps; k++) {
        const int i = sc_kept_entry(s, k);
        jumps = i < SC_MODEL(lu_n) && sc_is_jump(s, i, fabs(s->y_new[i] - s->past.before[2 * k]));
    }
    return jumps;
}

/* Whether any kept entry has jumped, or its slope by enough to matter over a step. */
static int sc_kept_slopes_jump(sc_solver *s)
{
    const double step = sc_max(fabs(s->h), fabs(s->h_taken));
    int jumps = 0;
    sc_slope(s, s->t_new, s->y_new, s->past.work);
    for (int k = 0; k < SC_MODEL(kept_entries) && !jumps; k++) {
        const int i = sc_kept_entry(s, k);
        jumps = sc_is_jump(s, i,
                           fabs(s->y_new[i] - s->past.before[2 * k]) +
                               step * fabs(s->past.work[i] - s->past.before[2 * k + 1]));
    }
    return jumps;
}

/* The order of a breaking point at which no value jumps, or SC_SMOOTH if it is not to be tracked.
 */
static int sc_order_of_break(sc_solver *s)
{
    if (sc_kept_slopes_jump(s))
        return 1;
    if (SC_WITH(NOISE) && sc_has_noise(s))
        return SC_SMOOTH;
    const int passed = s->past.passed_order,
              order = passed == SC_SMOOTH || passed < 2 ? 2 : passed + !SC_MODEL(is_neutral);
    if (order > SC_MOST_BREAK_ORDER ||
        s->past.optional_breaks * SC_MODEL(lags) >
            SC_FREE_CROSSINGS + s->stats.steps / SC_STEPS_FOR_A_CROSSING)
        return SC_SMOOTH;
    s->past.optional_breaks++;
    return order;
}

/* Looks at the lags' times at t_new. Returns the status for one that cannot be read, or SC_OK. */
int sc_find_lag_fault(sc_solver *s)
{
    const double latest =
                     s->t_new + sc_lag_slack(s) +
                     SC_NEGATIVE_MARGIN * s->rtol * sc_max(s->past.longest, s->t_new - s->t_old),
                 earliest = s->past.has_forgotten ? sc_start_of(s, 0) : -HUGE_VAL;
    sc_read_lag_times(s, s->y_new);
    for (int lag = 0; lag < SC_MODEL(lags); lag++) {
        const double time = s->past.times[lag];
        s->past.faulty_lag = lag;
        if (time > latest)
            return s->past.fault = SC_NEGATIVE_DELAY;
        if (time < earliest) /* more would have been kept if the memory had allowed */
            return s->past.fault = s->memory_wanted > (double)s->memory_size ? SC_NEEDS_MEMORY
                                                                             : SC_PAST_FORGOTTEN;
    }
    return s->past.fault = SC_OK;
}

/* Only a jump in a value makes f jump on its return, and so matters to the sensitivities. The time
 * of any other breaking point is given the sensitivity NaN, which the crossings pass over. */
static void sc_keep_break_shifts(sc_solver *s, int values_jump)
{
    if (!SC_WITH(SENSITIVITY) || (!values_jump && sc_order_at(s, s->past.open) == 1))
        return;
    for (int k = 0; k < SC_MODEL(sensitivities); k++)
        sc_break_shifts(s, sc_past_record(s, s->past.open))[k] =
            values_jump ? s->sensitivity.time_shifts[k] : NAN;
}

/* Called at the end of every restart, when the events have fired. */
int sc_note_break(sc_solver *s)
{
    s->t_old = s->t_new;
    if (sc_find_lag_fault(s) != SC_OK)
        return sc_fail(s, s->past.fault, s->past.faulty_lag);
    memcpy(s->past.old_times, s->past.times, (size_t)SC_MODEL(lags) * sizeof(double));
    if (!sc_close_record(s))
        return s->status;
    const int values_jump = sc_own_values_jump(s), order = values_jump ? 1 : sc_order_of_break(s);
    sc_keep_break_shifts(s, values_jump);
    s->past.has_side_before = 0;
    if (order == 1) {
        sc_record_point(s, s->past.open);
        s->h = 0;
    }
    if (order >= sc_order_at(s, s->past.open))
        return SC_OK;
    sc_past_record(s, s->past.open)[SC_RECORD_ORDER] = order;
    for (int lag = 0; lag < SC_MODEL(lags); lag++) {
        if (s->past.last[lag] == SC_STILL_OPEN && s->past.first[lag] < s->past.open) {
            s->past.last[lag] = s->past.open - 1;
            *sc_lag_flag(s, lag, SC_LAG_TO) = sc_start_of(s, s->past.open);
        }
    }
    sc_update_modes(s);
    return SC_OK;
}
