/* Reading the past, for the model's functions. A lag moves little between two calls, so the search
 * for a record walks on from the last one. */
#include "runtime/history/past.h"

/* Beyond this many of its own lengths a polynomial is mostly rounding error, and is continued by
 * its tangent. That is read only by an attempt which overshoots a breaking point, or as a guess. */
#define SC_POLYNOMIAL_REACH 2.0

static sc_solver *sc_linked_solver(const double *link)
{
    void *self;
    memcpy(&self, link, sizeof self);
    return self;
}

/* The record that holds `time`, or the nearer of `first` and `last`. */
int sc_seek_record(const sc_solver *s, int from, int first, int last, double time)
{
    last = last < s->past.open ? last : s->past.open;
    from = from < first ? first : from > last ? last : from;
    while (from < last && sc_start_of(s, from + 1) <= time)
        from++;
    while (from > first && sc_start_of(s, from) > time)
        from--;
    return from;
}

SC_INLINE int sc_record_for(sc_solver *s, int lag, double time)
{
    if (lag == SC_MODEL(lags))
        return s->past.open;
    return s->past.cursor[lag] =
               sc_seek_record(s, s->past.cursor[lag], s->past.first[lag], s->past.last[lag], time);
}

/* The derivative of this order with respect to theta. */
static double sc_derivative_of_terms(const double *terms, int order, double theta)
{
    double value = 0;
    for (int power = SC_PAST_TERMS - 1; power >= order; power--) {
        double term = terms[power];
        for (int k = 0; k < order; k++)
            term *= power - k;
        value = value * theta + term;
    }
    return value;
}

static double sc_value_in_record(const double *record, const double *terms, int order, double time)
{
    const double theta = (time - record[SC_RECORD_ORIGIN]) * record[SC_RECORD_RATE],
                 within = sc_max(-SC_POLYNOMIAL_REACH, sc_min(theta, 1 + SC_POLYNOMIAL_REACH));
    double value = order > 1 && within != theta ? 0 : sc_derivative_of_terms(terms, order, within);
    if (order == 0 && within != theta)
        value += (theta - within) * sc_derivative_of_terms(terms, 1, within);
    for (int k = 0; k < order; k++)
        value *= record[SC_RECORD_RATE];
    return value;
}

double sc_read_past(const double *link, double code, double time)
{
    sc_solver *s = sc_linked_solver(link);
    const int reading = (int)code / SC_PAST_TERMS, order = (int)code % SC_PAST_TERMS,
              lag = SC_MODEL(reading_lag)[reading], found = sc_record_for(s, lag, time);
    double *record = sc_past_record(s, found);
    const double *c = sc_kept_terms(s, record, SC_MODEL(reading_channel)[reading]);
    const double x = (time - record[SC_RECORD_ORIGIN]) * record[SC_RECORD_RATE];
    s->past.overlaps |= found == s->past.open && time > s->past.guess_holds && lag < SC_MODEL(lags);
    if (order > 0 || !(x >= -SC_POLYNOMIAL_REACH && x <= 1 + SC_POLYNOMIAL_REACH))
        return sc_value_in_record(record, c, order, time);

    /* Estrin's scheme, since the next stage waits for this value. */
    const double square = x * x;
    return c[0] + ((c[1] * x + square * (c[2] + c[3] * x)) +
                   square * square * ((c[4] + c[5] * x) + square * (c[6] + c[7] * x)));
}

/* How far a derivative can stray from `centre` between two times that one record holds. It is
 * bounded by its Taylor series halfway, and by the ends, which may lie on a tangent. */
static double sc_spread_in_record(const double *record, const double *terms, int order, double from,
                                  double to, double centre)
{
    const double halfway = 0.5 * (from + to), radius = 0.5 * (to - from);
    double spread = fabs(sc_value_in_record(record, terms, order, halfway) - centre), factor = 1;
    for (int higher = 1; order + higher < SC_PAST_TERMS; higher++) {
        factor *= radius / higher;
        spread += factor * fabs(sc_value_in_record(record, terms, order + higher, halfway));
    }
    spread = sc_max(spread, fabs(sc_value_in_record(record, terms, order, from) - centre));
    return sc_max(spread, fabs(sc_value_in_record(record, terms, order, to) - centre));
}

double sc_spread_of_past(const double *link, double code, double from, double to)
{
    if (!sc_is_finite(to - from))
        return HUGE_VAL;
    sc_solver *s = sc_linked_solver(link);
    const int reading = (int)code / SC_PAST_TERMS, lag = SC_MODEL(reading_lag)[reading];
    const double centre = sc_read_past(link, code, 0.5 * (from + to));
    const int last = sc_record_for(s, lag, to), first = sc_record_for(s, lag, from);
    double spread = 0;
    for (int k = first; k <= last; k++) {
        double *record = sc_past_record(s, k);
        spread = sc_max(spread,
                        sc_spread_in_record(
                            record, sc_kept_terms(s, record, SC_MODEL(reading_channel)[reading]),
                            (int)code % SC_PAST_TERMS, k == first ? from : record[SC_RECORD_START],
                            k == last ? to : sc_start_of(s, k + 1), centre));
    }
    return spread;
}
