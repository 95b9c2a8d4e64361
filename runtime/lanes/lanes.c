/* Several runs at once, one in each lane of a vector. This file hands the runs out and writes their
 * rows: a lane takes the next run when its own ends. Whatever is out of the ordinary, such as a bad
 * pivot or a motion along a switch, sends the whole run back to the scalar solver. */
#include "runtime/core/core.h"

#if SC_WITH(LANES)
#include "runtime/lanes/lane_step.h"
#if SC_WITH(NOISE)
#include "runtime/lanes/lane_paths.h"
#endif

/* Where the run's row for its next output time goes. */
SC_INLINE double *sc_next_lane_row(const sc_lane_solver *s, int lane)
{
    const sc_batch_work *work = s->work;
    const long width = SC_MODEL(n) + (work->has_outputs ? SC_MODEL(outputs) : 0);
    return work->y + (s->runs[lane].number * work->times + s->runs[lane].next_time) * width;
}

/* A cell has its own y. With no switch to attend to, it needs nothing of the scalar solver. */
SC_INLINE int sc_start_lane(sc_lane_solver *s, int lane)
{
    const sc_batch_work *work = s->work;
    const long number = s->runs[lane].number;
    s->restart_h[lane] = work->steps ? fabs(work->steps[number]) : 0;
    sc_choose_itinerary(s, lane);
    if (SC_WITH(CELLS) && work->steps && sc_lane_has_clear_way(s, lane)) {
        s->has_new_parameters |= !work->shares_p;
        sc_write_lane(s->q, lane, sc_run_parameters(work, number), SC_MODEL(parameters));
        sc_write_lane(s->y_old, lane, sc_next_lane_row(s, lane), SC_MODEL(n));
        s->t_old[lane] = work->t0;
        s->runs[lane].is_prepared = 0;
        return SC_OK;
    }
    sc_turn_to_lane(s, lane);
    s->runs[lane].is_prepared = 1;
    const int status = sc_begin_lane_run(s, number);
    sc_restart_lane(s, lane);
    return sc_status_on_lanes(s->scalar, status);
}

/* Returns 0 if the row is in doubt. */
SC_INLINE int sc_write_lane_row(sc_lane_solver *s, int lane)
{
    double *row = sc_next_lane_row(s, lane);
    sc_read_lane(s->y_old, lane, row, SC_MODEL(n));
    return sc_add_lane_outputs(s, lane, row);
}

/* Ends the run, whose last row is written if it has been stopped. One that has taken no step has no
 * peaks to review, and a cell gives no warning. */
static void sc_end_lane_run(sc_lane_solver *s, int lane, int status)
{
    const sc_batch_work *work = s->work;
    const sc_lane_run *run = &s->runs[lane];
    if (SC_WITH(EVENTS) && status == SC_STOPPED && !sc_write_lane_row(s, lane))
        status = SC_LEFT_BY_LANES;
    if (!work->steps && status <= SC_STOPPED && (s->is_new[lane] || !sc_review_lane_sizes(s, lane)))
        status = SC_LEFT_BY_LANES;
    if (work->reports)
        work->reports[run->number] = (sc_lane_report){
            s->t_old[lane], run->next_time + (status == SC_STOPPED), run->warnings};
    if (SC_WITH(CELLS) && work->steps && status == SC_OK)
        work->steps[run->number] =
            sc_max(s->restart_h[lane], work->tries_longer * fabs(s->h[lane]));
    work->status[run->number] = status <= SC_STOPPED ? status : SC_LEFT_BY_LANES;
    s->busy[lane] = 0;
}

/* Passes the crossings and writes the rows that are due where the lane stands, in the order of
 * sc_advance. The lane then has a limit to step to, or else its run is over. */
static void sc_serve_lane(sc_lane_solver *s, int lane, int status)
{
    const sc_batch_work *work = s->work;
    int *next = &s->runs[lane].next_time;
    while (status == SC_OK && *next < work->times) {
        const double time = work->time[*next];
        if (!work->steps || s->t_old[lane] != time) /* a cell's next start settles its modes */
            status = sc_cross_on_lane(s, lane);
        if (status != SC_OK)
            break;
        if (s->t_old[lane] == time || sc_lane_time_rounds_to(s, time, s->t_old[lane])) {
            status = sc_write_lane_row(s, lane) ? SC_OK : SC_LEFT_BY_LANES;
            ++*next;
        } else if (sc_aim_lane_at(s, lane, time)) {
            return;
        }
    }
    sc_end_lane_run(s, lane, status);
}

/* Gives an idle lane the next run that needs a step, if there is one. */
static void sc_fill_lane(sc_lane_solver *s, int lane)
{
    while (!s->busy[lane] && s->next_run < s->work->runs) {
        const long number = s->next_run++;
        if (SC_WITH(CELLS) && s->work->steps && s->work->status[number] != SC_FOR_LANES)
            continue;
        s->runs[lane].number = number;
        s->runs[lane].next_time = 0;
        s->runs[lane].warnings = 0;
        s->busy[lane] = s->is_new[lane] = s->is_restarted[lane] = s->has_jumped[lane] = -1;
        s->attempts[lane] = s->retries[lane] = 0;
        if (SC_WITH(SWITCHES))
            s->switches.crossing_due[lane] = 0;
        sc_serve_lane(s, lane, sc_start_lane(s, lane));
    }
}

void sc_solve_on_lanes(sc_solver *scalar, const sc_batch_work *work)
{
    sc_lane_solver lanes, *s = &lanes;
    memset(s, 0, offsetof(sc_lane_solver, polynomial));
    if (SC_WITH(TAYLOR) && work->method == SC_TAYLOR)
        memset(&s->series, 0, sizeof s->series);
    s->work = work;
    s->scalar = scalar;
    s->has_new_parameters = 1;
    s->rtol = work->rtol;
    s->atol = work->atol;
    s->direction = work->t_end < work->t0 ? -1 : 1;
#if SC_WITH(NOISE)
    sc_solve_paths(s, scalar);
#else
#if SC_WITH(ITINERARY)
    sc_waypoint waypoints[SC_MOST_WAYPOINTS];
    s->itinerary.points = waypoints;
#endif
    if (SC_WITH(CELLS) && work->steps) /* some may never be started by it, yet need its help */
        sc_begin_lane_run(s, 0);
    sc_plan_itinerary(s);
    sc_mask lost = {0}, due = {0};
    do {
        for (int lane = 0; lane < SC_LANES; lane++) {
            if (s->busy[lane] && (lost[lane] || due[lane]))
                sc_serve_lane(s, lane, lost[lane] ? SC_LEFT_BY_LANES : SC_OK);
            sc_fill_lane(s, lane);
        }
        due = (sc_mask){0};
        lost = sc_any_lane(s->is_restarted) ? sc_resume_lanes(s) : due;
        while (sc_any_lane(s->busy) && !sc_any_lane((lost | due) & s->busy))
            due = sc_step_lanes(s, &lost);
    } while (sc_any_lane(s->busy));
#endif
}

void sc_sweep_on_lanes(const sc_batch_work *work)
{
    sc_solver scalar = {.t0 = work->t0,
                        .t_end = work->t_end,
                        .rtol = work->rtol,
                        .atol = work->atol,
                        .max_step = work->max_step,
                        .method = work->method};
#if SC_WITH(NOISE)
    scalar.order = work->order;
    scalar.fixed_steps = work->fixed_steps;
    scalar.grid_step = work->grid_step;
    scalar.grading = work->grading;
    scalar.settling = work->settling;
    scalar.path_span = work->path_span;
#endif
    sc_solve_on_lanes(&scalar, work);
}
#endif
