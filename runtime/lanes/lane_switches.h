/* Switches and events on the lanes. A lane steps up to its horizon, where a switch of time alone
 * changes. For the other switches the lanes make the first test of events/search.c, on the whole
 * step, which nearly every step passes. All else is the scalar solver's work; see lane_scalar.h. */
#ifndef RUNTIME_LANE_SWITCHES_H
#define RUNTIME_LANE_SWITCHES_H

#include "runtime/lanes/lane_itinerary.h"
#include "runtime/lanes/lane_methods.h"

SC_INLINE int sc_switch_reads_y(int k)
{
    return !(SC_MODEL(switch_kind)[k] & (SC_SWITCH_TIMED | SC_SWITCH_FLAG));
}

/* A band that is still widened is given as an empty one, so that the scalar solver sees each step
 * until it has narrowed that. */
SC_INLINE void sc_give_bands_to_lane(sc_lane_solver *s, int lane)
{
    for (int edge = 0; edge < 2 * SC_MODEL(switches); edge++) {
        if (!sc_switch_reads_y(edge / 2))
            continue;
        const double threshold = sc_threshold(s->scalar, edge / 2, edge % 2);
        s->switches.band[edge][lane] =
            s->scalar->switches.band[edge] == threshold ? threshold : (double)NAN;
    }
}

/* The lanes in whose step some switch may leave its band. */
SC_INLINE sc_mask sc_lanes_near_switches(sc_lane_solver *s)
{
    sc_lanes value[SC_MODEL(switches)], bounds[4 * SC_MODEL(switches)];
    for (int w = 0; w < SC_MODEL(switch_input_count); w++)
        sc_lanes_bound_entry(s, SC_MODEL(switch_inputs)[w], sc_lanes_of(0), sc_lanes_of(1));
    s->switches.box[4 * SC_MODEL(n)] = sc_lanes_min(s->t_old, s->t_new);
    s->switches.box[4 * SC_MODEL(n) + 1] = sc_lanes_max(s->t_old, s->t_new);
    SC_MODEL(lanes_switch_bounds)(s->t_old, s->switches.box, s->q, bounds);
    SC_MODEL(lanes_switch_values)(s->t_new, s->y_new, s->q, value);
    sc_mask clear = ~(sc_mask){0};
    SC_UNROLL
    for (int k = 0; k < SC_MODEL(switches); k++) {
        const sc_lanes *bound = &bounds[4 * k], *band = &s->switches.band[2 * k];
        const sc_mask inside = (bound[0] >= band[0]) & (bound[1] <= band[1]);
        const sc_mask monotonic =
            sc_lanes_is_finite(bound[1] - bound[0]) & ((bound[2] >= 0) | (bound[3] <= 0));
        if (sc_switch_reads_y(k))
            clear &= (inside | monotonic) & (value[k] >= band[0]) & (value[k] <= band[1]);
    }
    return ~clear;
}

static void sc_cut_lane_at_crossing(sc_lane_solver *s, int lane)
{
    sc_solver *scalar = sc_lend_lane_step(s, lane);
    sc_cut_at_crossing(scalar);
    sc_narrow_bands(scalar);
    sc_give_bands_to_lane(s, lane);
    s->t_new[lane] = scalar->t_new;
    s->theta_end[lane] = scalar->theta_end;
    sc_write_lane(s->y_new, lane, scalar->y_new, SC_MODEL(n));
    s->switches.crossing_due[lane] = -sc_crossing_is_due(scalar);
}

/* Cuts each step that has passed the error test short at its first crossing. */
SC_INLINE void sc_cut_lanes_at_crossings(sc_lane_solver *s, sc_mask accepted)
{
    if (!SC_WITH(SWITCHES))
        return;
    s->switches.crossing_due = accepted & (s->t_new == s->switches.horizon);
    if (SC_MODEL(switch_input_count) == 0)
        return;
    sc_need_lane_polynomial(s);
    const sc_mask near = s->switches.crossing_due | (accepted & sc_lanes_near_switches(s));
    if (sc_any_lane(near))
        for (int lane = 0; lane < SC_LANES; lane++)
            if (near[lane])
                sc_cut_lane_at_crossing(s, lane);
}

/* Of the lanes whose steps stand, those that have a crossing to pass. */
SC_INLINE sc_mask sc_lanes_at_crossings(sc_lane_solver *s, sc_mask accepted)
{
    if (!SC_WITH(SWITCHES))
        return (sc_mask){0};
    return s->switches.crossing_due &= accepted;
}

/* The status of a start or a crossing, for the lanes. A motion along a switch, or one that is
 * about to begin, needs the checks of events/layers.c at each step. */
static int sc_status_on_lanes(sc_solver *scalar, int status)
{
    if (SC_WITH(SLIDING))
        for (int k = 0; k < SC_MODEL(switches); k++)
            if (sc_chatters(scalar, k) ||
                (SC_MODEL(switch_layer)[k] && *sc_sliding_flag(scalar, k) != 0))
                return SC_LEFT_BY_LANES;
    return status;
}

SC_INLINE int sc_pass_lane_crossing(sc_lane_solver *s, int lane)
{
    if (SC_WITH(ITINERARY) && s->runs[lane].waypoint)
        return sc_pass_waypoint(s->scalar, &s->itinerary.points[s->runs[lane].waypoint++]);
    if (!sc_crossing_is_due(s->scalar)) /* with no switch that reads y, it has not seen the step */
        sc_arrive_at_horizon(s->scalar, s->scalar->t_new);
    return sc_status_on_lanes(s->scalar, sc_cross(s->scalar));
}

/* Passes the crossing at which the lane stands, if there is one. */
static int sc_cross_on_lane(sc_lane_solver *s, int lane)
{
    if (!SC_WITH(SWITCHES) || !s->switches.crossing_due[lane])
        return SC_OK;
    sc_solver *scalar = sc_attend(s, lane);
    scalar->t_old = scalar->t_new = s->t_old[lane];
    scalar->h = s->h[lane];
    sc_read_lane(s->y_old, lane, scalar->y_new, SC_MODEL(n));
    if (SC_WITH(SLIDING))
        sc_read_lane(s->peak, lane, scalar->peak, SC_MODEL(n));
    const int status = sc_pass_lane_crossing(s, lane);
    sc_restart_lane(s, lane);
    s->switches.crossing_due[lane] = 0;
    return status;
}

/* Whether a crossing at `crossing` lies beyond the output time only by rounding error. The row then
 * shows the solution after it, as in core/driver.c. */
SC_INLINE int sc_lane_time_rounds_to(const sc_lane_solver *s, double time, double crossing)
{
    if (!SC_WITH(SWITCHES))
        return 0;
    const double beyond = s->direction * (crossing - time);
    return beyond > 0 && beyond <= SC_SAME_CROSSING_TIME * (fabs(time) + fabs(s->work->t0));
}

/* Returns whether the lane is there already. */
SC_INLINE int sc_find_lane_horizon(sc_lane_solver *s, int lane)
{
    if (SC_WITH(ITINERARY) && s->runs[lane].waypoint) {
        const sc_waypoint *next = &s->itinerary.points[s->runs[lane].waypoint];
        s->switches.horizon[lane] = next->t;
        return next->is_immediate;
    }
    sc_solver *scalar = sc_attend(s, lane);
    scalar->t_old = scalar->t_new = s->t_old[lane];
    sc_read_lane(s->y_old, lane, scalar->y_old, SC_MODEL(n));
    sc_copy(scalar, scalar->y_new, scalar->y_old);
    sc_give_bands_to_lane(s, lane);
    s->switches.horizon[lane] = sc_find_horizon(scalar);
    if (sc_arrive_at_horizon(scalar, s->switches.horizon[lane]))
        return 1;

    /* A step that was remembered may be far longer than the way to the next crossing. The errors
     * that it is allowed would then keep a relay swinging that ought to settle. */
    if (SC_MODEL(switch_input_count) > 0 && s->has_jumped[lane] && !s->is_new[lane]) {
        sc_lend_lane_tolerances(s, lane);
        s->restart_h[lane] = fabs(sc_first_step(scalar, scalar->switches.horizon - scalar->t_old));
    }
    return 0;
}

/* Sets the limit of the lane's steps towards an output time. Returns 0 if instead there is a
 * crossing to pass where the lane stands. */
static int sc_aim_lane_at(sc_lane_solver *s, int lane, double time)
{
    s->limit[lane] = time;
    if (!SC_WITH(SWITCHES))
        return 1;
    if (s->is_restarted[lane] && sc_find_lane_horizon(s, lane)) {
        s->t_old[lane] = s->switches.horizon[lane];
        s->switches.crossing_due[lane] = -1;
        return 0;
    }
    const double horizon = s->switches.horizon[lane];
    if (s->direction * (time - horizon) > 0 || sc_lane_time_rounds_to(s, time, horizon))
        s->limit[lane] = horizon;
    return 1;
}

#endif
