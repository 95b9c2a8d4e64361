/* The least point in the ball comes from More and Sorensen's iteration on the shift of H (Nocedal
 * and Wright, Numerical Optimization, algorithm 4.3). The step heads for it until it meets a bound,
 * holds that variable there, and aims again with the others. The quadratic falls all the way. */
#include "engine/fit/box_step.h"

#include "engine/fit/dense.h"

#include <math.h>

/* A step may be so much longer than the radius, since the radius is itself only a guess. */
static const double RADIUS_SLACK = 1.1;

/* The least shift, as a share of the one that would give the radius if H were zero, and the share
 * by which the diagonal is raised against rounding error. */
static const double LEAST_SHIFT = 1e-12, DIAGONAL_MARGIN = 1e-14;

/* The shift grows by this factor while the matrix is not positive definite. If it has then
 * grown too far it is bisected, until it is within the second factor of one that failed. */
static const double SHIFT_GROWTH = 100, CLOSE_SHIFTS = 1.5;

enum {
    MOST_SHIFTS = 50
};

BoxStep box_step_new(Arena *arena, int most)
{
    BoxStep box = {.hessian = NEW(arena, double, (long)most *most),
                   .factor = NEW(arena, double, (long)most *most),
                   .free = NEW(arena, int, most),
                   .is_fixed = NEW(arena, bool, most)};
    double **vectors[] = {&box.gradient, &box.low,    &box.high, &box.step,
                          &box.side,     &box.target, &box.image};
    for (int k = 0; k < COUNT_OF(vectors); k++)
        *vectors[k] = NEW(arena, double, most);
    return box;
}

static bool factor_shifted(BoxStep *box, int count, double shift)
{
    for (long i = 0; i < count; i++) {
        const double *row = box->hessian + (long)box->free[i] * box->n;
        for (long j = 0; j <= i; j++)
            box->factor[i * count + j] = row[box->free[j]];
        box->factor[i * count + i] += DIAGONAL_MARGIN * fabs(row[box->free[i]]) + shift;
    }
    return cholesky(box->factor, count);
}

/* Solves (H + shift) target = side for the free variables, with the least shift that keeps the
 * target in the ball. Newton's method approaches that from below. */
static bool aim_within(BoxStep *box, int count, double radius)
{
    double shift = LEAST_SHIFT * sqrt(dot(box->side, box->side, count)) / radius;
    double too_small = 0, too_large = INFINITY;
    for (int trial = 0; trial < MOST_SHIFTS && shift > 0; trial++) {
        if (!factor_shifted(box, count, shift)) {
            too_small = shift;
            shift = fmin(shift * SHIFT_GROWTH, (shift + too_large) / 2);
            continue;
        }
        for (int i = 0; i < count; i++)
            box->target[i] = box->side[i];
        solve_lower(box->factor, count, box->target);
        solve_upper(box->factor, count, box->target);
        const double square = dot(box->target, box->target, count);
        if (sqrt(square) <= RADIUS_SLACK * radius) {
            if (!too_small || RADIUS_SLACK * sqrt(square) >= radius ||
                shift <= CLOSE_SHIFTS * too_small)
                return true;
            too_large = shift;
            shift = sqrt(too_small) * sqrt(too_large);
            continue;
        }
        for (int i = 0; i < count; i++)
            box->image[i] = box->target[i];
        solve_lower(box->factor, count, box->image);
        shift += square / dot(box->image, box->image, count) * (sqrt(square) / radius - 1);
    }
    return false;
}

/* Moves the free variables towards their target. Returns whether one has met a bound on the way. */
static bool advance(BoxStep *box, double radius)
{
    int count = 0, first = -1;
    double room = radius * radius, share = 1;
    for (int i = 0; i < box->n; i++) {
        if (box->is_fixed[i]) {
            room -= box->step[i] * box->step[i];
            continue;
        }
        box->side[count] = -box->gradient[i];
        for (int j = 0; j < box->n; j++)
            if (box->is_fixed[j])
                box->side[count] -= box->hessian[(long)i * box->n + j] * box->step[j];
        box->free[count++] = i;
    }
    if (room <= 0 || !aim_within(box, count, sqrt(room)))
        return false;
    for (int k = 0; k < count; k++) {
        const int i = box->free[k];
        const double end = fmax(box->low[i], fmin(box->high[i], box->target[k]));
        if (end != box->target[k] &&
            (end - box->step[i]) / (box->target[k] - box->step[i]) <= share) {
            share = (end - box->step[i]) / (box->target[k] - box->step[i]);
            first = k;
        }
    }
    for (int k = 0; k < count; k++) {
        const int i = box->free[k];
        const double moved = box->step[i] + share * (box->target[k] - box->step[i]);
        box->step[i] = fmax(box->low[i], fmin(box->high[i], k == first ? box->target[k] : moved));
        box->is_fixed[i] = k == first;
    }
    return first >= 0;
}

void find_box_step(BoxStep *box, double radius)
{
    const int n = box->n;
    for (int i = 0; i < n; i++) {
        box->step[i] = 0;
        box->is_fixed[i] = (box->gradient[i] > 0 ? box->low[i] : box->high[i]) == 0;
    }
    while (advance(box, radius))
        continue;
    box->length = sqrt(dot(box->step, box->step, n));
    box->gain = 0;
    for (int i = 0; i < n; i++)
        box->gain -=
            box->step[i] * (box->gradient[i] + dot(box->hessian + (long)i * n, box->step, n) / 2);
}
