/* The Rosenbrock and the explicit method on several runs at once, one in each lane of a vector. A
 * lane has its own step, and takes the next run when it ends. Whatever is out of the ordinary, such
 * as a bad pivot or a guard that changes its sign, sends the run back to the scalar solver. */
#include "runtime/core/control.h"
#include "runtime/core/warnings.h"

#if SC_WITH(LANES)
#include "runtime/events/switch_kind.h"
#include "runtime/lanes/lane_growth.h"
#include "runtime/lanes/lane_pulses.h"
#include "runtime/lanes/lanes.h"
#include "runtime/linear/linear.h"
#include "runtime/methods/rk_tableau.h"
#include "runtime/methods/rosenbrock_tableau.h"

/* The first step changes y by this share of its size, and covers at most the second share of the
 * run. The floor keeps the weights, and their products with y', finite when atol is 0. */
#define SC_LANE_FIRST_CHANGE 0.01
#define SC_LANE_FIRST_SHARE 1e-4
#define SC_LANE_TOLERANCE_FLOOR 1e-100

/* This is below the scalar controller's, since here the power of the error is only rough. */
#define SC_LANE_SAFETY 0.85

/* A run is given up after this many rejections in a row, or at a step this short beside t. The
 * scalar solver knows how to pass a thin layer, or else how to say what is wrong. */
#define SC_LANE_MOST_REJECTIONS 15
#define SC_LANE_LEAST_STEP 1e-13

typedef struct sc_lane_state {
    sc_lanes t, h, target, looked_t;
    sc_lanes q[SC_MODEL(lanes_q_size) + 1], mass[SC_MODEL(n)], guards[SC_MODEL(guards) + 1];
    sc_lanes y[SC_MODEL(n)], y_new[SC_MODEL(n)], weight[SC_MODEL(n)];
    sc_lanes fading_peak[SC_MODEL(n)], least_atol[SC_MODEL(n)]; /* see core/tolerance.c */
    sc_lanes f[2 * SC_MODEL(n) + SC_MODEL(jacobian_size)], lu[SC_MODEL(lu_size)];
    sc_lanes peak[SC_MODEL(n)], k[12][SC_MODEL(n)];
    sc_lane_terms terms;
    sc_mask busy, rejected, attempts;
    long run[SC_LANES], next_run, steps;
    int next_time[SC_LANES];
} sc_lane_state;

SC_INLINE sc_lanes sc_lanes_combine(const sc_lane_state *v, const double *weights, int count, int i)
{
    sc_lanes sum = weights[0] * v->k[0][i];
    SC_UNROLL
    for (int j = 1; j < count; j++)
        if (weights[j] != 0)
            sum += weights[j] * v->k[j][i];
    return sum;
}

SC_INLINE void sc_lanes_weigh(sc_lane_state *v, const sc_batch_work *work)
{
    SC_EACH (i) {
        sc_lanes atol = sc_lanes_of(work->atol);
        if (SC_MODEL(has_own_atol)) {
            const sc_lanes own =
                v->least_atol[i] + work->rtol * SC_MODEL(peak_share)[i] * v->fading_peak[i];
            atol = sc_blend(own < atol, own, atol);
        }
        v->weight[i] =
            1 / (atol + DBL_MIN +
                 work->rtol * sc_lanes_max(sc_lanes_size(v->y[i]), sc_lanes_size(v->y_new[i])));
    }
}

SC_INLINE sc_lanes sc_lanes_square_norm(const sc_lane_state *v, const sc_lanes *x)
{
    sc_lanes most = {0}, sum = {0};
    SC_EACH (i) {
        const sc_lanes square = (x[i] * v->weight[i]) * (x[i] * v->weight[i]);
        most = sc_lanes_max(most, square);
        sum += square;
    }
    return SC_NORM_SCALE * most + 0 * sum;
}

SC_INLINE void sc_lanes_slope(const sc_lane_state *v, sc_lanes t, const sc_lanes *y,
                              sc_lanes *slope)
{
    SC_MODEL(lanes_rhs)(t, y, v->q, slope);
    if (SC_MODEL(has_mass))
        SC_EACH (i)
            slope[i] /= v->mass[i];
}

/* Each method returns the square norm of the error, which is NaN if the step cannot be trusted. */
static sc_lanes sc_lanes_rk(sc_lane_state *v, const sc_batch_work *work, sc_lanes h)
{
    sc_lanes fifth[SC_MODEL(n)], third[SC_MODEL(n)];
    sc_lanes_slope(v, v->t, v->y, v->k[0]);
    SC_UNROLL
    for (int stage = 1; stage <= 12; stage++) {
        SC_EACH (i)
            v->y_new[i] = v->y[i] + h * sc_lanes_combine(v, sc_rk_a[stage], stage, i);
        if (stage < 12)
            sc_lanes_slope(v, v->t + sc_rk_c[stage] * h, v->y_new, v->k[stage]);
    }
    sc_lanes_weigh(v, work);
    SC_EACH (i) {
        fifth[i] = h * sc_lanes_combine(v, sc_rk_error5, 12, i) + 0 * v->y_new[i];
        third[i] = h * sc_lanes_combine(v, sc_rk_error3, 12, i);
    }
    sc_lanes error = sc_lanes_square_norm(v, fifth);
    return error *
           (error / (error + SC_RK_THIRD_ORDER_WEIGHT * sc_lanes_square_norm(v, third) + DBL_MIN));
}

/* Every output time ends a step, so there is no polynomial to test inside it. */
static sc_lanes sc_lanes_rosenbrock(sc_lane_state *v, const sc_batch_work *work, sc_lanes h)
{
    const sc_lanes inverse_h = 1 / h;
    SC_MODEL(lanes_linearise)(v->t, v->y, v->q, v->f);
    sc_lanes squares = SC_MODEL(lanes_factor)(inverse_h * (1 / sc_rodas5.gamma),
                                              v->f + 2 * SC_MODEL(n), v->mass, v->lu);
    SC_UNROLL
    for (int stage = 0; stage < 8; stage++) {
        sc_lanes *k = v->k[stage];
        SC_EACH (i) {
            if (stage == 0)
                k[i] = v->f[i];
            else
                v->y_new[i] = stage < 6
                                  ? v->y[i] + sc_lanes_combine(v, sc_rodas5.a[stage], stage, i)
                                  : v->y_new[i] + v->k[stage - 1][i];
        }
        if (stage > 0)
            SC_MODEL(lanes_rhs)(v->t + sc_rodas5.times[stage] * h, v->y_new, v->q, k);
        SC_EACH (i) {
            if (stage > 0)
                k[i] += (SC_MODEL(has_mass) ? v->mass[i] * inverse_h : inverse_h) *
                        sc_lanes_combine(v, sc_rodas5.c[stage], stage, i);
            if (SC_MODEL(uses_time) && sc_rodas5.d[stage] != 0)
                k[i] += h * sc_rodas5.d[stage] * v->f[SC_MODEL(n) + i];
        }
        SC_MODEL(lanes_solve)(v->lu, k);
    }
    sc_lanes overflow = {0};
    SC_EACH (i) {
        v->y_new[i] += v->k[7][i];
        overflow += 0 * v->y_new[i];
    }
    sc_lanes_weigh(v, work);
    return sc_blend(squares <= SC_MOST_PIVOT_GROWTH * SC_MOST_PIVOT_GROWTH,
                    sc_lanes_square_norm(v, v->k[7]) + overflow, sc_lanes_of(NAN));
}

/* Starts the next run in a lane, or leaves it idle. */
static void sc_fill_lane(sc_lane_state *v, const sc_batch_work *work, int lane)
{
    sc_lanes start[SC_MODEL(n)], slope[SC_MODEL(n)], guards[SC_MODEL(guards) + 1];
    v->busy[lane] = -(v->next_run < work->runs);
    if (!v->busy[lane])
        return;
    v->run[lane] = v->next_run++;
    for (int i = 0; i < SC_MODEL(parameters); i++)
        v->q[i][lane] = work->p[v->run[lane] * SC_MODEL(parameters) + i];
    v->t[lane] = v->looked_t[lane] = work->t0;
    SC_MODEL(lanes_prepare)(v->t, v->y, v->q, v->q);
    SC_MODEL(lanes_mass)(v->t, v->y, v->q, v->mass);
    SC_MODEL(lanes_initial)(v->t, v->y, v->q, start);
    sc_lanes_slope(v, v->t, start, slope);
    sc_start_lane_terms(&v->terms, lane, v->t, start, v->q);
    SC_MODEL(lanes_guard_values)(v->t, start, v->q, guards);
    for (int k = 0; k < SC_MODEL(guards); k++)
        v->guards[k][lane] = guards[k][lane];
    double size = 0, speed = 0, span = work->time[work->times - 1] - work->t0;
    for (int i = 0; i < SC_MODEL(n); i++) {
        double y = v->y[i][lane] = start[i][lane],
               weight = 1 / (work->atol + work->rtol * fabs(y) + SC_LANE_TOLERANCE_FLOOR);
        v->fading_peak[i][lane] = fabs(y);
        if (SC_MODEL(has_own_atol))
            v->least_atol[i][lane] =
                work->atol * (y == 0 && SC_MODEL(peak_share)[i] > 0 ? SC_YOUNG_ATOL_SHARE
                                                                    : SC_FINEST_ATOL_SHARE);
        v->peak[i][lane] = fabs(y);
        size = sc_max(size, fabs(y) * weight);
        speed = sc_max(speed, fabs(slope[i][lane]) * weight) + 0 * slope[i][lane];
    }
    v->h[lane] = copysign(
        sc_min(SC_LANE_FIRST_SHARE * fabs(span), SC_LANE_FIRST_CHANGE * sc_max(size, 1) / speed),
        span);
    v->target[lane] = work->time[0];
    v->next_time[lane] = 0;
    v->attempts[lane] = v->rejected[lane] = 0;
    work->solved[v->run[lane]] = 0;
}

/* Whether the scalar solver might warn that atol is too coarse for the run. An unknown with a
 * tolerance of its own is held to its own size. */
static int sc_lane_stayed_small(const sc_lane_state *v, const sc_batch_work *work, int lane)
{
    for (int i = 0; i < SC_MODEL(n); i++) {
        const double atol = SC_MODEL(has_own_atol) ? v->least_atol[i][lane] : work->atol;
        if (sc_is_too_small(v->peak[i][lane], atol, work->atol == SC_MODEL(default_atol)[0],
                            SC_MODEL(n)))
            return 1;
    }
    return 0;
}

/* Writes out the times that the lane has reached. Returns whether its run is over. */
static int sc_serve_lane(sc_lane_state *v, const sc_batch_work *work, int lane)
{
    for (int *next = &v->next_time[lane]; *next < work->times; ++*next) {
        v->target[lane] = work->time[*next];
        if (v->t[lane] != work->time[*next])
            return 0;
        for (int i = 0; i < SC_MODEL(n); i++)
            work->y[(v->run[lane] * work->times + *next) * SC_MODEL(n) + i] = v->y[i][lane];
    }
    for (int i = 0; i < SC_MODEL(n) && work->peaks; i++)
        work->peaks[v->run[lane] * SC_MODEL(n) + i] = v->peak[i][lane];
    work->solved[v->run[lane]] = !sc_lane_stayed_small(v, work, lane);
    return 1;
}

/* Puts back to zero the states that cannot be negative and have become so. Returns the lanes in
 * which one overshot by more than its tolerance. */
SC_INLINE sc_mask sc_lanes_keep_nonnegative(sc_lane_state *v)
{
    sc_mask too_far = {0};
    SC_UNROLL
    for (int w = 0; w < SC_MODEL(nonnegative_count); w++) {
        const int i = SC_MODEL(nonnegative)[w];
        const sc_mask fell = (v->y_new[i] < 0) & (v->y[i] >= 0);
        too_far |= fell & (v->y_new[i] * v->weight[i] < -1);
        v->y_new[i] = (sc_lanes)((sc_mask)v->y_new[i] & ~fell);
    }
    return too_far;
}

/* The lanes in which a guard has changed its sign since the start, or a root is undefined. */
SC_INLINE sc_mask sc_lanes_meet_guards(const sc_lane_state *v)
{
    sc_lanes guards[SC_MODEL(guards) + 1];
    sc_mask met = {0};
    SC_MODEL(lanes_guard_values)(v->t, v->y, v->q, guards);
    for (int k = 0; k < SC_MODEL(guards); k++)
        met |= ~(guards[k] * v->guards[k] > 0) |
               (SC_MODEL(guard_kind)[k] == SC_GUARD_ROOT ? guards[k] < 0 : met);
    return met;
}

/* The lanes that may hide a growing mode, after steps of h. When one lane is due for a look, all
 * get it. The factors are the step's own, unless a step was long enough to need those of its end.
 */
SC_INLINE sc_mask sc_lanes_hide_growth(sc_lane_state *v, const sc_batch_work *work, sc_lanes h)
{
    const double span = fabs(work->time[work->times - 1] - work->t0);
    const sc_mask stepped = v->busy & (v->rejected == 0);
    if (++v->steps % SC_STEPS_BETWEEN_LOOKS &&
        !sc_any_lane(stepped & (sc_lanes_size(v->t - v->looked_t) > SC_SHARE_BETWEEN_LOOKS * span)))
        return (sc_mask){0};
    const sc_lanes sigma = 1 / (sc_rodas5.gamma * h);
    v->looked_t = sc_blend(stepped, v->t, v->looked_t);
    sc_mask doubt = stepped & ~sc_lanes_have_sound_pivots(sigma, v->mass, v->lu);
    if (sc_any_lane(doubt | (stepped & (sc_lanes_size(h) > SC_LONG_STEP * span)))) {
        SC_MODEL(lanes_linearise)(v->t, v->y, v->q, v->f);
        SC_MODEL(lanes_factor)(sigma, v->f + 2 * SC_MODEL(n), v->mass, v->lu);
        doubt = stepped & ~sc_lanes_have_sound_pivots(sigma, v->mass, v->lu);
    }
    if (SC_MODEL(n) > SC_MOST_FOR_SQUARING || !sc_any_lane(doubt))
        return doubt;
    return doubt & ~sc_lanes_are_stable(sigma, v->mass, v->lu);
}

/* One attempt in every lane. Returns the lanes that have to give their runs up. */
SC_INLINE sc_mask sc_lanes_step(sc_lane_state *v, const sc_batch_work *work)
{
    const sc_lanes room = v->target - v->t;
    if (work->max_step > 0)
        v->h *= work->max_step / sc_lanes_max(sc_lanes_size(v->h), sc_lanes_of(work->max_step));
    const sc_mask lands = SC_STRETCH * sc_lanes_size(v->h) >= sc_lanes_size(room);
    const sc_lanes t_new = sc_blend(lands, v->target, v->t + v->h), h = t_new - v->t;
    const sc_lanes error =
        work->is_explicit ? sc_lanes_rk(v, work, h) : sc_lanes_rosenbrock(v, work, h);
    const sc_mask too_far = sc_lanes_keep_nonnegative(v) |
                            sc_rough_lanes(&v->terms, v->t, h, v->y, v->y_new, v->q),
                  accepted = (error <= 1) & ~too_far & v->busy;
    sc_accept_lane_terms(&v->terms, accepted, h);

    /* A double's bits follow its logarithm, so shifts give the squared error to the power -1/16
     * for order 8, or -13/128 for order 5. */
    const sc_mask one = (sc_mask)sc_lanes_of(1),
                  logarithm = (sc_mask)(error + SC_ERROR_FLOOR) - one;
    const sc_mask root =
        work->is_explicit ? logarithm >> 4 : (logarithm >> 4) + (logarithm >> 5) + (logarithm >> 7);
    const sc_lanes most =
        sc_blend(too_far, sc_lanes_of(0.5),
                 sc_blend(v->rejected != 0, sc_lanes_of(1), sc_lanes_of(SC_MOST_FACTOR)));
    sc_lanes factor = sc_blend(
        error <= DBL_MAX,
        sc_lanes_max(SC_LANE_SAFETY * (sc_lanes)(one - root), sc_lanes_of(SC_LEAST_FACTOR)),
        sc_lanes_of(SC_LEAST_FACTOR));
    factor = sc_blend(factor < most, factor, most);
    v->h = sc_blend(v->busy & ~(lands & accepted & (factor >= 1)), h * factor, v->h);
    v->rejected = (v->rejected + 1) & ~accepted;
    v->attempts += 1;
    const sc_lanes fading =
        sc_blend(accepted, (v->t - work->t0) / (t_new - work->t0), sc_lanes_of(1));
    v->t = sc_blend(accepted, t_new, v->t);
    SC_EACH (i) {
        v->y[i] = sc_blend(accepted, v->y_new[i], v->y[i]);
        v->peak[i] = sc_lanes_max(v->peak[i], sc_lanes_size(v->y[i]));
        if (SC_MODEL(has_own_atol))
            v->fading_peak[i] = sc_lanes_max(fading * v->fading_peak[i], sc_lanes_size(v->y[i]));
    }
    const sc_mask hides_growth =
        work->is_explicit ? (sc_mask){0} : sc_lanes_hide_growth(v, work, h);
    return hides_growth | sc_lanes_meet_guards(v) | (v->rejected > SC_LANE_MOST_REJECTIONS) |
           (v->attempts > work->most_attempts) |
           ~(sc_lanes_size(v->h) > SC_LANE_LEAST_STEP * sc_lanes_size(v->t));
}

void sc_solve_on_lanes(const sc_batch_work *work)
{
    sc_lane_state state, *v = &state;
    memset(v, 0, sizeof *v);
    sc_mask lost = ~v->busy, due = lost;
    do {
        for (int lane = 0; lane < SC_LANES; lane++) {
            if (!due[lane] || (!lost[lane] && !sc_serve_lane(v, work, lane)))
                continue;
            do
                sc_fill_lane(v, work, lane);
            while (v->busy[lane] && sc_serve_lane(v, work, lane));
        }
        do {
            lost = sc_lanes_step(v, work) & v->busy;
            due = lost | ((v->t == v->target) & v->busy);
        } while (!sc_any_lane(due) && sc_any_lane(v->busy));
    } while (sc_any_lane(v->busy));
}
#endif
