/* What the files of this folder share: the layout of a record, and the functions by which the
 * model reads the past. */
#ifndef RUNTIME_PAST_H
#define RUNTIME_PAST_H

#include "runtime/history/history.h"
#include "runtime/history/reading.h"

/* The kept parameters follow these, then the sensitivities of a breaking point's time, and then the
 * coefficients of each kept entry, by rising power of theta = (t - origin)*rate. A record holds
 * from its start to that of the next. */
enum sc_record_field {
    SC_RECORD_START,
    SC_RECORD_ORIGIN,
    SC_RECORD_RATE,
    SC_RECORD_ORDER, /* of the lowest derivative that may jump at its start, or SC_SMOOTH */
    SC_RECORD_FIELDS
};

#define SC_SMOOTH 99

/* The last record of a piece that reaches the present. */
#define SC_STILL_OPEN 0x7fffffff

SC_INLINE long sc_past_record_size(const sc_solver *s)
{
    return SC_RECORD_FIELDS + SC_MODEL(kept_parameters) + SC_MODEL(sensitivities) +
           (long)SC_PAST_TERMS * SC_MODEL(kept_entries);
}

SC_INLINE double *sc_past_record(const sc_solver *s, int record)
{
    return s->memory + record * sc_past_record_size(s);
}

SC_INLINE double sc_start_of(const sc_solver *s, int record)
{
    return sc_past_record(s, record)[SC_RECORD_START];
}

SC_INLINE int sc_order_at(const sc_solver *s, int record)
{
    return (int)sc_past_record(s, record)[SC_RECORD_ORDER];
}

SC_INLINE double *sc_break_shifts(const sc_solver *s, double *record)
{
    return record + SC_RECORD_FIELDS + SC_MODEL(kept_parameters);
}

SC_INLINE double *sc_kept_terms(const sc_solver *s, double *record, int channel)
{
    return sc_break_shifts(s, record) + SC_MODEL(sensitivities) + (long)SC_PAST_TERMS * channel;
}

/* The entry of y that a channel keeps. The table counts all declared sensitivities, of which the
 * library may follow only some; the channel of any other keeps the model's own entry, unread. */
SC_INLINE int sc_kept_entry(const sc_solver *s, int channel)
{
    const int listed = SC_MODEL(kept_entry)[channel];
    if (!SC_WITH(HOST) || listed < SC_MODEL(lu_n))
        return listed;
    const int own = (listed - SC_MODEL(lu_n)) / SC_MODEL(declared_count),
              place =
                  SC_MODEL(declared_place)[(listed - SC_MODEL(lu_n)) % SC_MODEL(declared_count)];
    return place < 0 ? own : SC_MODEL(lu_n) + own * SC_MODEL(sensitivities) + place;
}

SC_INLINE double *sc_lag_flag(sc_solver *s, int lag, int which)
{
    return &s->q[SC_MODEL(parameters) + lag * SC_LAG_SWITCHES + which];
}

SC_INLINE void sc_read_lag_times(sc_solver *s, const double *y)
{
    SC_MODEL(lag_times)(s->t_new, y, s->q, s->past.times);
}

/* A lag in a branch that is not taken has the present time, but gains nothing by being coupled. */
SC_INLINE int sc_lag_is_read(const sc_solver *s, int lag)
{
    return s->past.times[SC_MODEL(lags) + 1 + lag] != 0;
}

/* Times that differ by no more than this are the same sum of delays, rounded in two ways. */
SC_INLINE double sc_lag_slack(const sc_solver *s)
{
    return 32 * DBL_EPSILON * (fabs(s->t_new) + fabs(s->t0)) + DBL_MIN;
}

/* lookup.c. `link` is the place in q that holds the solver's address. */
double sc_read_past(const double *link, double code, double time);
double sc_spread_of_past(const double *link, double code, double from, double to);
int sc_seek_record(const sc_solver *s, int from, int first, int last, double time);

/* records.c */
void sc_record_point(sc_solver *s, int record);
void sc_guess_open_record(sc_solver *s);
int sc_close_record(sc_solver *s);

/* breaks.c */
int sc_find_lag_fault(sc_solver *s);
void sc_pass_lag(sc_solver *s, int lag);

/* loop_gain.c */
int sc_check_loop_gain(sc_solver *s);

#endif
