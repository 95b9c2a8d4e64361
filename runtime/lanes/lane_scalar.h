/* The scalar solver as the lanes' attendant. The lanes take only smooth steps. Starting a run,
 * locating and passing a crossing, and firing events are done by the code that does them in a
 * single run, so they follow the same rules. This file moves one lane into that solver and back. */
#ifndef RUNTIME_LANE_SCALAR_H
#define RUNTIME_LANE_SCALAR_H

#include "runtime/dae/dae.h"
#include "runtime/lanes/lane_tolerance.h"

SC_INLINE void sc_read_lane(const sc_lanes *from, int lane, double *to, int count)
{
    for (int i = 0; i < count; i++)
        to[i] = from[i][lane];
}

SC_INLINE void sc_write_lane(sc_lanes *to, int lane, const double *from, int count)
{
    for (int i = 0; i < count; i++)
        to[i][lane] = from[i];
}

/* Makes the scalar solver free for another lane. */
SC_INLINE void sc_turn_to_lane(sc_lane_solver *s, int lane)
{
    sc_lane_run *run = &s->runs[s->attended];
    const sc_solver *scalar = s->scalar;
    memcpy(run->q, scalar->q, SC_MODEL(scratch) * sizeof(double));
    if (SC_WITH(SWITCHES) && !run->waypoint) {
        run->switches = scalar->switches;
        run->crossings = scalar->stats.crossings;
        run->events_fired = scalar->stats.events;
    }
    if (SC_WITH(EVENTS) && !run->waypoint)
        run->events = scalar->events;
    if (SC_WITH(AGENDA) && !run->waypoint)
        run->agenda = scalar->agenda;
    s->attended = lane;
}

/* The scalar solver, with the parameters, the modes and the events of this lane. */
static sc_solver *sc_attend(sc_lane_solver *s, int lane)
{
    sc_lane_run *run = &s->runs[lane];
    sc_solver *scalar = s->scalar;
    scalar->status = SC_OK;
    scalar->warnings = 0;
    scalar->stats.steps = 1; /* or it would take the point for the start */
    if (lane == s->attended && run->is_prepared)
        return scalar;
    sc_turn_to_lane(s, lane);
    if (SC_WITH(CELLS) && !run->is_prepared) {
        sc_read_lane(s->q, lane, run->q, SC_MODEL(parameters) + SC_MODEL(switches));
        SC_MODEL(prepare)(s->work->t0, scalar->y_new, run->q, run->q);
        run->is_prepared = 1;
    }
    memcpy(scalar->q, run->q, SC_MODEL(scratch) * sizeof(double));
    sc_read_mass(scalar);
    if (SC_WITH(SWITCHES) && !run->waypoint) {
        scalar->switches = run->switches;
        scalar->stats.crossings = run->crossings;
        scalar->stats.events = run->events_fired;
    }
    if (SC_WITH(EVENTS) && !run->waypoint)
        scalar->events = run->events;
    if (SC_WITH(AGENDA) && !run->waypoint)
        scalar->agenda = run->agenda;
    return scalar;
}

SC_INLINE const double *sc_run_parameters(const sc_batch_work *work, long run)
{
    return work->p + (work->shares_p ? 0 : run * SC_MODEL(parameters));
}

/* Starts a run in the scalar solver, which is then free for nothing else. */
static int sc_begin_lane_run(sc_lane_solver *s, long run)
{
    memcpy(s->scalar->p, sc_run_parameters(s->work, run), SC_MODEL(parameters) * sizeof(double));
    if (SC_WITH(CELLS) && s->work->steps)
        sc_copy(s->scalar, s->scalar->y, s->work->y + run * SC_MODEL(n));
    return sc_begin(s->scalar);
}

/* Gives the lane the point at which the scalar solver has started or restarted. */
SC_INLINE void sc_restart_lane(sc_lane_solver *s, int lane)
{
    const sc_solver *scalar = s->scalar;
    for (int i = 0; i < SC_MODEL(parameters); i++)
        s->has_new_parameters |= s->q[i][lane] != scalar->q[i];
    sc_write_lane(s->q, lane, scalar->q, SC_MODEL(parameters) + SC_MODEL(switches));
    sc_write_lane(s->y_old, lane, scalar->y_new, SC_MODEL(n));
    s->t_old[lane] = scalar->t_new;
    s->is_restarted[lane] = -1;
    s->runs[lane].warnings |= scalar->warnings;
    if (scalar->h == 0)
        s->has_jumped[lane] = -1;
}

/* The scalar solver, as if it had just attempted the lane's step. That must have its polynomial. */
static sc_solver *sc_lend_lane_step(sc_lane_solver *s, int lane)
{
    sc_solver *scalar = sc_attend(s, lane);
    scalar->active = s->work->method;
    scalar->t_old = s->t_old[lane];
    scalar->t_new = s->t_new[lane];
    scalar->h_taken = s->h_taken[lane];
    scalar->theta_end = s->theta_end[lane];
    scalar->degree = s->degree;
    sc_read_lane(s->y_old, lane, scalar->y_old, SC_MODEL(n));
    sc_read_lane(s->y_new, lane, scalar->y_new, SC_MODEL(n));
    sc_read_lane(s->error, lane, scalar->error, SC_MODEL(n));
    sc_read_lane(s->peak, lane, scalar->peak, SC_MODEL(n));
    sc_read_lane(s->polynomial, lane, scalar->polynomial, (s->degree + 1) * SC_MODEL(n));
    return scalar;
}

SC_INLINE void sc_lend_lane_tolerances(sc_lane_solver *s, int lane)
{
    sc_read_lane(s->peak, lane, s->scalar->peak, SC_MODEL(n));
    if (SC_WITH(OWN_ATOL))
        SC_EACH (i)
            s->scalar->tolerance.own[i] = sc_lanes_entry_atol(s, i)[lane];
}

/* Puts the aux outputs at the point reached after the unknowns of a row. Returns 0 if a single run
 * might warn that they hang on digits which the unknowns do not have. */
static int sc_add_lane_outputs(sc_lane_solver *s, int lane, double *row)
{
    if (!SC_WITH(AUX) || !s->work->has_outputs)
        return 1;
    sc_solver *scalar = sc_attend(s, lane);
    scalar->t = s->t_old[lane];
    SC_EACH (i)
        scalar->shown.y[i] = scalar->y_old[i] = scalar->y_new[i] = row[i];
    sc_lend_lane_tolerances(s, lane);
    SC_MODEL(aux)(scalar->t, row, scalar->q, scalar->y + SC_MODEL(n));
    memcpy(row + SC_MODEL(n), scalar->y + SC_MODEL(n), SC_MODEL(outputs) * sizeof *row);
    if (!s->is_new[lane])
        sc_review_row(scalar);
    return !scalar->warnings;
}

/* Gives the run the warning that an unknown has stayed near its absolute tolerance, if it has
 * earned that. Returns 0 if a single run might not, since it holds such an unknown more finely. */
static int sc_review_lane_sizes(sc_lane_solver *s, int lane)
{
    int any = 0;
    SC_EACH (i)
        any |= sc_is_too_small(s->peak[i][lane], sc_least_lane_atol(s, i)[lane], 1, 1);
    if (!any)
        return 1;
    sc_solver *scalar = sc_attend(s, lane);
    sc_lend_lane_tolerances(s, lane);
    sc_review_sizes(scalar);
    s->runs[lane].warnings |= scalar->warnings;
    return !scalar->warnings || !SC_MODEL(has_own_atol);
}

#endif
