/* Runs that differ only in parameters on which no timing depends meet the same crossings at the
 * same times, if no switch reads y. In a small model, finding and passing those costs more than the
 * steps between them. So the scalar solver goes through them once, taking no step, and the lanes
 * follow its record: the itinerary. A run with other timing is attended as usual. */
#ifndef RUNTIME_LANE_ITINERARY_H
#define RUNTIME_LANE_ITINERARY_H

#include "runtime/events/switches.h"
#include "runtime/lanes/lane_scalar.h"

/* Adds the start or the crossing that has just been passed. Returns 0 if there is no room. */
static int sc_add_waypoint(sc_lane_solver *s, int is_immediate)
{
    const sc_solver *scalar = s->scalar;
    const int count = s->itinerary.count++;
    if (count == SC_MOST_WAYPOINTS)
        return 0;
    sc_waypoint *point = &s->itinerary.points[count];
    *point =
        (sc_waypoint){.t = scalar->t_new, .is_immediate = is_immediate, .jumps = scalar->h == 0};
    memcpy(point->modes, scalar->q + SC_MODEL(parameters), sizeof point->modes);
    if (!SC_WITH(EVENTS) || count == 0)
        return 1;
    point->firings = scalar->events.logged;
    memcpy(point->log, scalar->events.log, sizeof point->log);
    return point->firings <= SC_LOGGED_FIRINGS;
}

/* For the timing of the first run. It goes on past a stop, which may depend on that run's y. */
static void sc_plan_itinerary(sc_lane_solver *s)
{
    if (!SC_WITH(ITINERARY) || s->work->runs == 0)
        return;
    sc_solver *scalar = s->scalar;
    int fits = sc_begin_lane_run(s, 0) <= SC_STOPPED && sc_add_waypoint(s, 0);
    while (fits && scalar->t_new != scalar->stop) {
        scalar->t_old = scalar->t_new;
        sc_copy(scalar, scalar->y_old, scalar->y_new);
        const double horizon = sc_find_horizon(scalar);
        const int is_immediate = sc_arrive_at_horizon(scalar, horizon);
        scalar->t_old = horizon;
        sc_arrive_at_horizon(scalar, horizon);
        scalar->h = s->direction;
        scalar->warnings = 0;
        if (SC_WITH(EVENTS))
            scalar->events.logged = 0;
        fits =
            sc_cross(scalar) <= SC_STOPPED && !scalar->warnings && sc_add_waypoint(s, is_immediate);
    }
    s->itinerary.count = fits ? s->itinerary.count : 0;
}

/* Makes a new run follow the itinerary, if that is right for its parameters. */
SC_INLINE void sc_choose_itinerary(sc_lane_solver *s, int lane)
{
    if (!SC_WITH(ITINERARY))
        return;
    const double *p = sc_run_parameters(s->work, s->runs[lane].number);
    int suits = s->itinerary.count > 0;
    for (int k = 0; k < SC_MODEL(timing_parameter_count); k++)
        suits &= p[SC_MODEL(timing_parameters)[k]] == s->work->p[SC_MODEL(timing_parameters)[k]];
    s->runs[lane].waypoint = suits;
}

/* Whether the lane's run is known to meet no crossing before its end. If so, it gets its modes. */
SC_INLINE int sc_lane_has_clear_way(sc_lane_solver *s, int lane)
{
    if (!SC_WITH(ITINERARY))
        return SC_MODEL(switches) == 0;
    if (!s->runs[lane].waypoint || s->itinerary.count > 2)
        return 0;
    sc_write_lane(s->q + SC_MODEL(parameters), lane, s->itinerary.points[0].modes,
                  SC_MODEL(switches));
    return 1;
}

/* Does to the scalar solver what sc_cross would. */
static int sc_pass_waypoint(sc_solver *scalar, const sc_waypoint *point)
{
    int outcome = SC_OK;
    if (SC_WITH(EVENTS)) {
        sc_clear_assigned(scalar);
        for (int k = 0; k < point->firings; k++) {
            if (SC_WITH(TIMED_EVENTS))
                sc_modes(scalar)[SC_MODEL(event_flag)] = point->log[k].number;
            sc_apply_event(scalar, point->log[k].event, &outcome);
        }
    }
    memcpy(sc_modes(scalar), point->modes, sizeof point->modes);
    scalar->h = point->jumps ? 0 : scalar->h;
    if (sc_first_not_finite(scalar->y_new, SC_MODEL(n)) >= 0)
        return SC_NOT_FINITE;
    return scalar->status == SC_OK ? outcome : scalar->status;
}

#endif
