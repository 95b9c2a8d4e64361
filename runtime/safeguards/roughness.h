/* How much a sharp term changes over a stretch of time, judged from its argument alone. The
 * argument is smooth where the term is not, so its two ends and its curvature show the range that
 * it covers. The scalar solver and the lanes share this. */
#ifndef RUNTIME_ROUGHNESS_H
#define RUNTIME_ROUGHNESS_H

#include "runtime/core/vectors.h"
#include "runtime/safeguards/term_kind.h"

/* The stages of a step, and so its error estimate, see a term that changes by up to this many
 * radians or powers of e. If its argument does not turn within the step, the term shows at the ends
 * too, and may change by the second amount. */
#define SC_RESOLVED_CHANGE 4.0
#define SC_RESOLVED_MONOTONIC_CHANGE 12.0

/* A term inside another's argument is resolved this much more finely, so that the argument is close
 * to a parabola. A sine needs most, since its square turns every quarter of a period. */
#define SC_INNER_FINENESS 2.0
#define SC_INNER_ANGLE_FINENESS 4.0

/* The argument is no exact parabola, so its curvature is taken to be this many times the estimate.
 */
#define SC_CURVATURE_MARGIN 4.0

/* A term no longer counts once it is below 1e-8 of its largest value, or a sigmoid is that close to
 * its limit. These say so for an exponent and for a denominator. */
#define SC_FADED_EXPONENT 18.0
#define SC_FADED_RATIO 1e8

/* No factor in a model makes up for an exponent beyond this. */
#define SC_WIDEST_EXPONENT 200.0

SC_INLINE int sc_is_denominator_term(int kind)
{
    return (kind & ~SC_TERM_INNER) == SC_TERM_DENOMINATOR;
}

/* The length of what [low, high] and [from, to] have in common. */
SC_INLINE double sc_overlap(double low, double high, double from, double to)
{
    return sc_max(sc_min(high, to) - sc_max(low, from), 0);
}

/* The argument at which the term has been largest, given the same for the past and a new value. */
SC_INLINE double sc_term_extreme(int kind, double extreme, double argument)
{
    if (sc_is_denominator_term(kind))
        return fabs(argument) < extreme && argument != 0 ? fabs(argument) : extreme;
    return argument > extreme ? argument : extreme;
}

SC_INLINE double sc_no_extreme(int kind)
{
    return sc_is_denominator_term(kind) ? DBL_MAX : -DBL_MAX;
}

SC_INLINE double sc_term_fineness(int kind)
{
    return kind == SC_TERM_INNER + SC_TERM_ANGLE ? SC_INNER_ANGLE_FINENESS
           : kind & SC_TERM_INNER                ? SC_INNER_FINENESS
                                                 : 1;
}

/* For a quick test that nearly every step passes. A term is resolved if its argument's rise and
 * bend sum to at most this, which for a denominator is relative to its size. */
SC_INLINE double sc_surely_resolved_change(int kind)
{
    const double allowed = sc_is_denominator_term(kind) ? 0.5 : SC_RESOLVED_CHANGE;
    return allowed / sc_term_fineness(kind);
}

/* The argument goes from a to b along a + (b - a) x + bend x (x - 1). The result is at most 1 if
 * the term is resolved, and 0 if it is flat or has no value. */
static inline double sc_roughness(int kind, double a, double b, double bend, double extreme)
{
    const double fineness = sc_term_fineness(kind);
    double allowed = SC_RESOLVED_MONOTONIC_CHANGE;
    if (!sc_is_finite(a) || !sc_is_finite(b))
        return 0;
    bend = sc_is_finite(bend) ? SC_CURVATURE_MARGIN * bend : 0;
    double low = sc_min(a, b), high = sc_max(a, b);
    if (fabs(b - a) < fabs(bend)) {
        const double turn = 0.5 - 0.5 * (b - a) / bend, vertex = a - bend * turn * turn;
        allowed = SC_RESOLVED_CHANGE;
        low = sc_min(low, vertex);
        high = sc_max(high, vertex);
    }
    extreme = sc_term_extreme(kind, sc_term_extreme(kind, extreme, a), b);
    switch (kind & ~SC_TERM_INNER) {
    case SC_TERM_ANGLE:
        return fineness * (high - low) / SC_RESOLVED_CHANGE;
    case SC_TERM_DENOMINATOR: {
        if (!(a * sc_sign(b) > 0)) /* a change of sign is for the guards to judge */
            return 0;
        const double least = sc_max(a > 0 ? low : -high, DBL_MIN);
        const double most = sc_min(a > 0 ? high : -low, SC_FADED_RATIO * extreme);
        return most > least ? fineness * log(most / least) / allowed : 0;
    }
    default: {
        /* Near zero even an exponential may be turning, as in 1/(exp(a) + exp(-a)). */
        double change = sc_overlap(low, high, -SC_FADED_EXPONENT, SC_FADED_EXPONENT);
        if ((kind & ~SC_TERM_INNER) == SC_TERM_EXPONENT)
            change =
                sc_max(change, sc_overlap(low, high,
                                          sc_max(extreme - SC_FADED_EXPONENT, -SC_WIDEST_EXPONENT),
                                          SC_WIDEST_EXPONENT));
        return fineness * change / allowed;
    }
    }
}

/* For a whole step, whose bend is estimated twice: along the straight line between its ends, which
 * shows what the formula does, and from the step before, which shows how the solution turns. */
static inline int sc_is_rough(int kind, double a, double b, double on_line, double in_time,
                              double extreme)
{
    return sc_roughness(kind, a, b, on_line, extreme) > 1 ||
           sc_roughness(kind, a, b, in_time, extreme) > 1;
}

#endif
