/* Joins samples. The smooth curve is the monotone cubic of Fritsch and Butland, which MATLAB and
 * SciPy call pchip. Its slope is continuous, and it stays between each two samples, so measured
 * concentrations do not go negative as they can under a spline. */
#include "base/pieces.h"

#include <math.h>

typedef struct Data {
    const double *x, *y;
    int count;
} Data;

/* Whether there is a segment from sample k to the next, and no jump or end. */
static bool is_segment(Data data, int k)
{
    return k >= 0 && k + 1 < data.count && data.x[k] < data.x[k + 1];
}

static double width_of(Data data, int k)
{
    return data.x[k + 1] - data.x[k];
}

static double chord_of(Data data, int k)
{
    return (data.y[k + 1] - data.y[k]) / width_of(data, k);
}

static bool have_one_sign(double a, double b)
{
    return (a > 0 && b > 0) || (a < 0 && b < 0);
}

/* The slope of the parabola through three samples at the outer end of segment `near`, limited so
 * that the piece stays monotone. */
static double end_slope(Data data, int near, int far)
{
    const double chord = chord_of(data, near);
    if (!is_segment(data, far))
        return chord;
    const double share = width_of(data, near) / (width_of(data, near) + width_of(data, far)),
                 slope = chord + share * (chord - chord_of(data, far));
    return !have_one_sign(slope, chord) ? 0 : fabs(slope) > 3 * fabs(chord) ? 3 * chord : slope;
}

/* A weighted harmonic mean of the chords on both sides, or 0 at a peak. */
static double smooth_slope(Data data, int k)
{
    if (!is_segment(data, k - 1))
        return is_segment(data, k) ? end_slope(data, k, k + 1) : 0;
    if (!is_segment(data, k))
        return end_slope(data, k - 1, k - 2);
    const double before = chord_of(data, k - 1), after = chord_of(data, k),
                 first = 2 * width_of(data, k) + width_of(data, k - 1),
                 second = width_of(data, k) + 2 * width_of(data, k - 1);
    return have_one_sign(before, after) ? (first + second) / (first / before + second / after) : 0;
}

/* A level piece that only continues the one before would make the solver stop for nothing. */
static void add_piece(Arena *arena, Pieces *pieces, double place,
                      const double terms[MOST_PIECE_TERMS])
{
    const int last = pieces->places.count - 1;
    bool continues = last >= 0 && terms[0] == pieces->terms[0].items[last];
    for (int j = 1; j < MOST_PIECE_TERMS && continues; j++)
        continues = terms[j] == 0 && pieces->terms[j].items[last] == 0;
    if (continues)
        return;
    PUSH(arena, pieces->places, place);
    for (int j = 0; j < MOST_PIECE_TERMS; j++)
        PUSH(arena, pieces->terms[j], terms[j]);
}

static void add_segment(Arena *arena, Pieces *pieces, Data data, int k)
{
    double terms[MOST_PIECE_TERMS] = {data.y[k], pieces->degree ? chord_of(data, k) : 0};
    if (pieces->degree > 1) {
        const double chord = terms[1], width = width_of(data, k), end = smooth_slope(data, k + 1);
        terms[1] = smooth_slope(data, k);
        terms[2] = (3 * chord - 2 * terms[1] - end) / width;
        terms[3] = (terms[1] + end - 2 * chord) / width / width;
    }
    add_piece(arena, pieces, data.x[k], terms);
}

/* Beyond its ends a table follows its tangent there, which is level for steps and past a jump. That
 * takes a piece of its own, unless the outer segment is that line already. */
Pieces make_pieces(Arena *arena, const Samples *samples)
{
    const Data data = {samples->places.items, samples->values.items, samples->places.count};
    const int last = data.count - 1;
    const bool is_smooth = samples->joining == JOIN_SMOOTHLY;
    const double span = data.x[last] - data.x[0];
    Pieces pieces = {.degree = is_smooth ? 3 : samples->joining == JOIN_LINES,
                     .jumps = samples->joining == JOIN_STEPS};
    if (is_smooth || !is_segment(data, 0)) {
        const double slope = is_smooth ? smooth_slope(data, 0) : 0;
        add_piece(arena, &pieces, data.x[0] - span,
                  (double[MOST_PIECE_TERMS]){data.y[0] - slope * span, slope});
    }
    for (int k = 0; k < last; k++) {
        pieces.jumps |= !is_segment(data, k);
        if (is_segment(data, k))
            add_segment(arena, &pieces, data, k);
    }
    double end = data.x[last], value = data.y[last];
    if (samples->joining != JOIN_LINES || !is_segment(data, last - 1)) {
        const double slope = is_smooth ? smooth_slope(data, last) : 0;
        add_piece(arena, &pieces, end, (double[MOST_PIECE_TERMS]){value, slope});
        end += span;
        value += slope * span;
    }
    PUSH(arena, pieces.places, end);
    for (int j = 0; j < MOST_PIECE_TERMS; j++)
        PUSH(arena, pieces.terms[j], j ? 0 : value);
    return pieces;
}
