/* An attempt at a step on the lanes, by each method that they have. The stages, the estimates and
 * the polynomials are the scalar methods' own; see lane_solver.h. Each attempt returns the square
 * norm of its error, which is NaN if the step cannot be trusted.
 *
 * An output time ends a step, so the step's polynomial is made only when a switch or a guard calls
 * for it. */
#ifndef RUNTIME_LANE_METHODS_H
#define RUNTIME_LANE_METHODS_H

#include "runtime/lanes/lane_scalar.h"
#include "runtime/linear/linear.h"

SC_INLINE void sc_plan_lane_steps(sc_lane_solver *s)
{
    const double max_step = s->work->max_step;
    if (max_step > 0)
        s->h *= max_step / sc_lanes_max(sc_lanes_fabs(s->h), sc_lanes_of(max_step));
    const sc_mask lands = SC_STRETCH * sc_lanes_fabs(s->h) >= sc_lanes_fabs(s->limit - s->t_old);
    s->t_new = sc_lanes_select(lands, s->limit, s->t_old + s->h);
    s->h_taken = s->t_new - s->t_old;
    s->theta_end = sc_lanes_of(1);
}

#if SC_WITH(RK)
static sc_lanes sc_rk_on_lanes(sc_lane_solver *s)
{
    sc_lanes_rk_slope(s, s->t_old, s->y_old, s->methods.stages);
    return sc_lanes_rk_stages(s);
}
#endif

#if SC_WITH(ROSENBROCK)
/* Just inside a root's domain the exact slope is of no use; see linear/jacobian.c. */
SC_INLINE void sc_mend_lane_jacobians(sc_lane_solver *s)
{
    if (!SC_WITH(GUARDS))
        return;
    sc_mask at_edge = {0};
    for (int k = 0; k < SC_MODEL(guards); k++)
        if (SC_MODEL(guard_kind)[k] == SC_GUARD_ROOT)
            at_edge |=
                (s->guards.before[k] > 0) & (s->guards.before[k] < SC_EDGE_OF_ROOT * s->atol);
    if (!sc_any_lane(at_edge & s->busy))
        return;
    for (int lane = 0; lane < SC_LANES; lane++) {
        if (!at_edge[lane] || !s->busy[lane])
            continue;
        sc_solver *scalar = sc_attend(s, lane);
        sc_read_lane(s->guards.before, lane, scalar->guards.before, SC_MODEL(guards));
        sc_read_lane(s->y_old, lane, scalar->y_old, SC_MODEL(n));
        sc_linearise(scalar, s->t_old[lane], scalar->y_old);
        sc_write_lane(s->linear.values, lane, scalar->linear.values,
                      2 * SC_MODEL(n) + SC_MODEL(jacobian_size));
    }
}

SC_INLINE sc_lanes sc_rosenbrock_on_lanes(sc_lane_solver *s, const sc_rosenbrock_tableau *tableau)
{
    const sc_lanes squares = sc_lanes_factor(s, 1 / (tableau->gamma * s->h_taken));
    sc_lanes_rosenbrock_stages(s, tableau, 0);
    sc_lanes error = sc_lanes_rosenbrock_finish(s, tableau);
    if (SC_MODEL(switch_input_count) > 0) {
        sc_lanes_rosenbrock_polynomial(s, tableau);
        error += sc_lanes_rosenbrock_inner_error(s, tableau);
    }
    return sc_lanes_select(squares <= SC_MOST_PIVOT_GROWTH * SC_MOST_PIVOT_GROWTH, error,
                           sc_lanes_of(NAN));
}
#endif

#if SC_WITH(TAYLOR)
/* All lanes have one order. A coefficient that is not finite shows in the error. */
SC_INLINE int sc_lanes_finite_order(sc_lane_solver *s, int order)
{
    return order;
}

SC_INLINE sc_lanes sc_lanes_taylor_term_reach(sc_lanes square_norm, int k)
{
    for (int lane = 0; lane < SC_LANES; lane++)
        square_norm[lane] = sc_taylor_term_reach(square_norm[lane], k);
    return square_norm;
}

/* As sc_taylor_attempt does, it shortens the step to the series' reach, and proposes the next. */
static sc_lanes sc_taylor_on_lanes(sc_lane_solver *s)
{
    const sc_lanes proposed = s->h;
    SC_EACH (i)
        sc_lanes_taylor_lost(s, 0)[i] = sc_lanes_select(
            s->retries == 0, sc_lanes_taylor_lost(s, 1)[i], sc_lanes_taylor_lost(s, 0)[i]);
    s->series.scale = s->h_taken;
    s->series.order =
        sc_lanes_expand(s, s->t_old, s->y_old, s->series.scale,
                        s->work->order ? s->work->order : sc_taylor_order_for(s->rtol));
    sc_lanes_set_weights(s, s->y_old, s->y_old);
    const sc_lanes reach = sc_lanes_taylor_reach(s);
    const sc_mask is_flat = reach > 2;
    s->h = sc_lanes_min(reach, sc_lanes_of(1)) * s->series.scale;
    sc_plan_lane_steps(s);
    s->h =
        s->series.scale * sc_lanes_select(is_flat, sc_lanes_of(SC_TAYLOR_FLAT_GROWTH), 2 * reach);
    s->h = sc_lanes_select(is_flat & (s->direction * (proposed - s->h) > 0), proposed, s->h);

    sc_lanes_taylor_polynomial(s);
    sc_lanes error = {0};
    if (sc_any_lane(is_flat & s->busy))
        error = sc_lanes_select(
            is_flat, sc_lanes_taylor_defect(s, SC_TAYLOR_PROBE, s->methods.point), error);
    error += sc_lanes_taylor_defect(s, 1, s->y_new);
    const double slack = sc_taylor_slack(s->rtol, 1);
    return error * (1 / (slack * slack));
}
#endif

/* Gives the order of the error too. An entry that has overflowed has no weight, so the norms do not
 * show it. */
SC_INLINE sc_lanes sc_attempt_on_lanes(sc_lane_solver *s, int *error_order)
{
    sc_lanes error = sc_lanes_of(NAN);
    s->degree = -1;
    if (SC_WITH(RK) && s->work->method == SC_RK) {
        error = sc_rk_on_lanes(s);
        *error_order = 8;
    }
    if (SC_WITH(ROSENBROCK) && s->work->method == SC_ROSENBROCK) {
        if (!s->has_jacobian)
            sc_lanes_linearise(s, s->t_old, s->y_old);
        s->has_jacobian = 0;
        sc_mend_lane_jacobians(s);
        *error_order = s->work->order == 3 ? 3 : 5;
        error = s->work->order == 3 ? sc_rosenbrock_on_lanes(s, &sc_rodas3)
                                    : sc_rosenbrock_on_lanes(s, &sc_rodas5);
    }
    if (SC_WITH(TAYLOR) && SC_SERIES_FIT_LANES && s->work->method == SC_TAYLOR) {
        error = sc_taylor_on_lanes(s);
        *error_order = s->degree + 1;
    }
    SC_EACH (i)
        error += 0 * s->y_new[i];
    return error;
}

static void sc_need_lane_polynomial(sc_lane_solver *s)
{
    if (SC_WITH(RK) && s->degree < 0 && s->work->method == SC_RK) {
        sc_lanes_rk_slope(s, s->t_new, s->y_new, sc_lanes_stage(s, 12));
        sc_lanes_rk_dense_output(s);
    }
    if (SC_WITH(ROSENBROCK) && s->degree < 0)
        sc_lanes_rosenbrock_polynomial(s, s->work->order == 3 ? &sc_rodas3 : &sc_rodas5);
}

#endif
