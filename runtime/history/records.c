/* Writing the records of the past, and making room for them. Old ones are dropped only when the
 * memory is full, so the past reaches at least as far back as the delays do, and mostly further. */
#include "runtime/history/past.h"

/* The memory is doubled, if it can be, unless this share of it is out of every delay's reach. */
#define SC_SPARE_SHARE 0.25

/* A delay that varies may yet grow, by any amount. So this multiple of the longest so far is kept,
 * and nothing is dropped before the memory holds this many doubles (2 MB). */
#define SC_GROWTH_OF_DELAY 4
#define SC_AMPLE_MEMORY 262144

/* A polynomial is as good as within its step up to this share beyond it. That covers a step as long
 * as the delay, which may have been stretched a little. */
#define SC_SAFE_EXTRAPOLATION 0.02

/* Makes the record constant at y_new and the present parameters. */
void sc_record_point(sc_solver *s, int record)
{
    double *fields = sc_past_record(s, record);
    fields[SC_RECORD_ORIGIN] = s->t_new;
    fields[SC_RECORD_RATE] = 0;
    for (int k = 0; k < SC_MODEL(kept_parameters); k++)
        fields[SC_RECORD_FIELDS + k] = s->q[SC_MODEL(kept_parameter)[k]];
    for (int k = 0; k < SC_MODEL(kept_entries); k++)
        for (int power = 0; power < SC_PAST_TERMS; power++)
            sc_kept_terms(s, fields, k)[power] = power ? 0 : s->y_new[sc_kept_entry(s, k)];
    s->past.guess_holds = s->t_new;
}

/* Puts the step's polynomial in the open record. Radau IIA does so for each of its iterates. */
void sc_record_polynomial(sc_solver *s)
{
    double *record = sc_past_record(s, s->past.open);
    record[SC_RECORD_ORIGIN] = s->t_old;
    record[SC_RECORD_RATE] = 1 / s->h_taken;
    for (int k = 0; k < SC_MODEL(kept_entries); k++) {
        double *terms = sc_kept_terms(s, record, k);
        const double *first = s->polynomial + sc_kept_entry(s, k);
        SC_UNROLL
        for (int power = 0; power < SC_PAST_TERMS; power++)
            terms[power] = power <= s->degree ? first[(long)power * SC_MODEL(n)] : 0;
    }
}

/* The guess continues the last step, or is constant if the solution or its slope has just jumped.
 */
void sc_guess_open_record(sc_solver *s)
{
    double *open = sc_past_record(s, s->past.open);
    const double *closed = sc_past_record(s, s->past.open - 1), start = open[SC_RECORD_START],
                 order = open[SC_RECORD_ORDER];
    if (order > 1) {
        memcpy(open, closed, (size_t)sc_past_record_size(s) * sizeof *open);
        open[SC_RECORD_START] = start;
        open[SC_RECORD_ORDER] = order;
        s->past.guess_holds = start + SC_SAFE_EXTRAPOLATION * (start - closed[SC_RECORD_START]);
        return;
    }
    open[SC_RECORD_RATE] = 0;
    s->past.guess_holds = start;
    for (int k = 0; k < SC_MODEL(kept_entries); k++)
        sc_kept_terms(s, open, k)[0] = s->y_old[sc_kept_entry(s, k)];
}

static void sc_drop_records(sc_solver *s, int count)
{
    s->past.open -= count;
    s->past.has_forgotten = 1;
    memmove(s->memory, sc_past_record(s, count),
            (size_t)((s->past.open + 1) * sc_past_record_size(s)) * sizeof(double));
    for (int lag = 0; lag < SC_MODEL(lags); lag++) {
        s->past.first[lag] = s->past.first[lag] > count ? s->past.first[lag] - count : 0;
        s->past.last[lag] -= s->past.last[lag] == SC_STILL_OPEN ? 0 : count;
        s->past.cursor[lag] -= count;
    }
}

/* How many records end before `reach` ago, and before every lag's time. Rows are still to be read
 * from the step just taken, so it counts from the start of that. */
static int sc_count_older(sc_solver *s, double reach)
{
    double oldest = s->t_old - reach;
    for (int lag = 0; lag < SC_MODEL(lags); lag++)
        oldest = sc_min(oldest, sc_min(s->past.old_times[lag], s->past.times[lag]));
    int count = sc_seek_record(s, 0, 0, s->past.open - 1, oldest);
    for (int lag = 0; lag < SC_MODEL(lags); lag++)
        count = count < s->past.last[lag] ? count : s->past.last[lag];
    return count;
}

/* Makes room for one more record. Returns 0 if the run has failed. */
static int sc_make_room_for_record(sc_solver *s)
{
    const int count = s->past.open + 1, varies = SC_MODEL(lags_vary);
    const double known = s->past.times[SC_MODEL(lags)],
                 doubled = 2.0 * count * (double)sc_past_record_size(s);
    int spare =
        sc_count_older(s, varies ? sc_max(known, SC_GROWTH_OF_DELAY * s->past.longest) : known);
    if ((spare < SC_SPARE_SHARE * count || (varies && s->memory_size < SC_AMPLE_MEMORY)) &&
        sc_try_to_reserve(s, doubled))
        return 1;
    spare = spare ? spare : sc_count_older(s, known);
    if (!spare)
        return sc_reserve(s, doubled);
    sc_drop_records(s, spare < count / 2 ? spare : count / 2);
    return 1;
}

/* Ends the open record at t_new as it stands, and opens the next. Returns 0 if the run has failed.
 */
int sc_close_record(sc_solver *s)
{
    if (!(s->t_new > sc_start_of(s, s->past.open)))
        return 1;
    if ((s->past.open + 2) * sc_past_record_size(s) > s->memory_size && !sc_make_room_for_record(s))
        return 0;
    double *open = sc_past_record(s, ++s->past.open);
    open[SC_RECORD_START] = s->t_new;
    open[SC_RECORD_ORDER] = SC_SMOOTH;
    sc_guess_open_record(s);
    return 1;
}

/* Called for each accepted step, whose polynomial is in the open record. */
int sc_record_step(sc_solver *s)
{
    if (!sc_close_record(s))
        return s->status;
    const double rate = s->t_new > s->t_old ? 1 / (s->t_new - s->t_old) : 0;
    for (int lag = 0; lag < SC_MODEL(lags); lag++) {
        s->past.pace[lag] = (s->past.times[lag] - s->past.old_times[lag]) * rate;
        s->past.old_times[lag] = s->past.times[lag];
        s->past.longest = sc_max(s->past.longest, s->t_new - s->past.times[lag]);
    }
    return SC_OK;
}
