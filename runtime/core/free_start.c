/* Finds the initial values of the free states, at which as many start conditions hold. This is a
 * damped Newton iteration around the usual settling of the start: each trial sets the free states,
 * solves for the algebraic unknowns, and reads the conditions. The derivatives are differences, so
 * it serves ODEs and DAEs of any index alike. That is block 0. Block k + 1 is their
 * sensitivity number k, which is found the same way from the conditions' derivatives. */
#include "runtime/core/core.h"
#include "runtime/core/tolerance.h"
#include "runtime/events/events.h"
#include "runtime/sensitivity/formula_group.h"
#include "runtime/sensitivity/sensitivity.h"

/* On the steep side of a diode's curve an iteration gains only a factor e, and from the flat side
 * the first step is too long by as large a factor. */
#define SC_FREE_ITERATIONS 300
#define SC_FREE_HALVINGS 200

/* A difference is taken over this share of the state, or this distance from zero. If it changes no
 * condition by more than the second share, it is lost in rounding, and is tried again, longer. */
#define SC_FREE_NUDGE 1e-6
#define SC_FREE_RESOLVED 1e-10
#define SC_FREE_NUDGE_GROWTH 100
#define SC_FREE_NUDGES 8

/* A step below this share of each state is rounding error. */
#define SC_FREE_ROUNDING 1e-14

static double *sc_free_state(sc_solver *s, double *y, int block, int j)
{
    if (SC_WITH(SENSITIVITY) && block > 0)
        return &sc_rates_of(s, y + SC_MODEL(lu_n), SC_MODEL(free_state)[j])[block - 1];
    return &y[SC_MODEL(free_state)[j]];
}

static void sc_read_start_sides(sc_solver *s, int block)
{
    SC_MODEL(start_sides)(s->t_new, s->y_new, s->q, s->start.sides);
    if (!SC_WITH(SENSITIVITY) || block == 0)
        return;
    SC_MODEL(start_gradients)(s->t_new, s->y_new, s->q, s->sensitivity.gradients);
    for (int i = 0; i < 2 * SC_MODEL(free_count); i++) {
        sc_differentiate(s, SC_OF_START, i, i + 1, s->y_new + SC_MODEL(lu_n), s->sensitivity.rates);
        s->start.sides[i] = s->sensitivity.rates[block - 1];
    }
}

/* Row k of the conditions' Jacobian, followed by its right-hand side. */
static double *sc_free_row(sc_solver *s, int k)
{
    return &s->start.matrix[(long)k * (SC_MODEL(free_count) + 1)];
}

/* Settles y_new, and returns the sides of the block's conditions there, or null if it cannot. */
static const double *sc_try_start(sc_solver *s, int block)
{
    sc_forget_modes(s);
    const int status = sc_settle(s, 1);
    sc_fail(s, SC_OK, -1);
    sc_read_start_sides(s, block);
    const double *sides = s->start.sides;
    return status == SC_OK && sc_first_not_finite(sides, 2 * SC_MODEL(free_count)) < 0 ? sides
                                                                                       : NULL;
}

static double sc_square_miss(const sc_solver *s, const double *sides)
{
    double sum = 0;
    for (int k = 0; k < SC_MODEL(free_count); k++) {
        const double miss = (sides[2 * k] - sides[2 * k + 1]) / s->start.scale[k];
        sum += miss * miss;
    }
    return sum;
}

/* Each side is differenced apart, since the left may be far below the rounding of the right. */
static void sc_difference_column(sc_solver *s, int block, int j)
{
    const double state = *sc_free_state(s, s->start.point, block, j), *base = s->start.base;
    double nudge = SC_FREE_NUDGE * (state != 0 ? fabs(state) : 1);
    for (int tries = 0, is_resolved = 0; tries < SC_FREE_NUDGES && !is_resolved; tries++) {
        sc_copy(s, s->y_new, s->start.point);
        *sc_free_state(s, s->y_new, block, j) += nudge;
        const double *sides = sc_try_start(s, block);
        for (int k = 0; k < SC_MODEL(free_count); k++) {
            const double change =
                sides ? (sides[2 * k] - base[2 * k]) - (sides[2 * k + 1] - base[2 * k + 1]) : 0;
            is_resolved |= fabs(change) > SC_FREE_RESOLVED * fabs(base[2 * k]);
            sc_free_row(s, k)[j] = change / nudge / s->start.scale[k];
        }
        nudge *= sides ? SC_FREE_NUDGE_GROWTH : -1;
    }
}

/* Gauss-Jordan elimination with partial pivoting, which leaves the step in the last column. Returns
 * whether that is finite. */
static int sc_eliminate_free(sc_solver *s)
{
    const int count = SC_MODEL(free_count);
    for (int j = 0; j < count; j++) {
        double *pivot = sc_free_row(s, j), *best = pivot;
        for (int k = j + 1; k < count; k++)
            best = fabs(sc_free_row(s, k)[j]) > fabs(best[j]) ? sc_free_row(s, k) : best;
        const double size = best[j];
        for (int c = j; c <= count; c++) {
            const double entry = best[c] / size;
            best[c] = pivot[c];
            pivot[c] = entry;
        }
        if (!sc_is_finite(pivot[count]))
            return 0;
        for (int k = 0; k < count; k++)
            for (int c = count; c >= j && k != j; c--)
                sc_free_row(s, k)[c] -= sc_free_row(s, k)[j] * pivot[c];
    }
    return 1;
}

static int sc_find_free_step(sc_solver *s, int block)
{
    const int count = SC_MODEL(free_count);
    for (int j = 0; j < count; j++) {
        sc_difference_column(s, block, j);
        sc_free_row(s, j)[count] =
            (s->start.base[2 * j + 1] - s->start.base[2 * j]) / s->start.scale[j];
    }
    return sc_eliminate_free(s);
}

/* Whether that share of the step moves each state by at most `relative` of itself plus `absolute`.
 */
static int sc_free_step_is_within(sc_solver *s, int block, double share, double relative,
                                  double absolute)
{
    int is_within = 1;
    for (int j = 0; j < SC_MODEL(free_count); j++)
        is_within &= fabs(share * sc_free_row(s, j)[SC_MODEL(free_count)]) <=
                     relative * fabs(*sc_free_state(s, s->start.point, block, j)) + absolute;
    return is_within;
}

/* Halves the step until it lowers the miss. Returns the sides there, or null if none does. */
static const double *sc_take_free_step(sc_solver *s, int block, double miss)
{
    for (int halvings = 0; halvings < SC_FREE_HALVINGS; halvings++) {
        const double share = ldexp(1, -halvings);
        if (sc_free_step_is_within(s, block, share, SC_FREE_ROUNDING, 0))
            break;
        sc_copy(s, s->y_new, s->start.point);
        for (int j = 0; j < SC_MODEL(free_count); j++)
            *sc_free_state(s, s->y_new, block, j) +=
                share * sc_free_row(s, j)[SC_MODEL(free_count)];
        const double *sides = sc_try_start(s, block);
        if (sides && sc_square_miss(s, sides) < miss)
            return sides;
    }
    return NULL;
}

/* Returns whether the conditions hold at the point that it leaves in `start.point`. They do if the
 * step that remains is within the tolerance; by atol only if the miss has all but gone too. */
static int sc_find_free_block(sc_solver *s, int block)
{
    const int count = SC_MODEL(free_count);
    const double *sides = sc_try_start(s, block);
    for (int k = 0; k < count && sides; k++) {
        const double size = fabs(sides[2 * k + 1] != 0 ? sides[2 * k + 1] : sides[2 * k]);
        s->start.scale[k] = size > 0 ? size : 1;
    }
    for (int iteration = 0; iteration < SC_FREE_ITERATIONS && sides; iteration++) {
        const double miss = sc_square_miss(s, sides);
        sc_copy(s, s->start.point, s->y_new);
        memcpy(s->start.base, sides, 2 * (size_t)count * sizeof *sides);
        if (!sc_find_free_step(s, block))
            return miss == 0;
        const int is_met =
            sc_free_step_is_within(s, block, 1, s->rtol, miss <= s->rtol * s->rtol ? s->atol : 0);
        sides = sc_take_free_step(s, block, miss);
        if (is_met && (!sides || iteration == SC_FREE_ITERATIONS - 1))
            return 1;
    }
    return 0;
}

int sc_find_free_states(sc_solver *s)
{
    sc_copy(s, s->start.point, s->y_new);
    for (int block = 0; block <= SC_MODEL(sensitivities); block++) {
        const int is_found = sc_find_free_block(s, block);
        sc_copy(s, s->y_new, s->start.point);
        if (!sc_try_start(s, block) || !is_found)
            return sc_fail(s, SC_NO_FREE_START, -1);
    }
    return SC_OK;
}
