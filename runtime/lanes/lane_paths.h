/* Several paths of a model with noise at once. They share the grid, so the lanes go through it in
 * step, with the arithmetic of noise/. Each lane has a scalar solver, which starts its run and
 * takes over any step of the grid that has a crossing or has to be split. A path is therefore the
 * same on the lanes as alone. */
#ifndef RUNTIME_LANE_PATHS_H
#define RUNTIME_LANE_PATHS_H

#include "runtime/lanes/lane_switches.h"
#include "runtime/linear/linear.h"
#include "runtime/safeguards/safeguards.h"

/* To look at the roots in every step would cost up to a tenth of the time. They are looked at in
 * each row's step, and in one step of at most this many, but at least so often in a run. */
#define SC_MOST_STEPS_BETWEEN_LOOKS 16
#define SC_FEWEST_LOOKS 100

/* The runs that are on the lanes together. */
typedef struct sc_path_group {
    sc_solver solvers[SC_LANES];
    long first_run;
    long look_mask;   /* roots are looked at in the steps whose numbers have none of these bits */
    sc_lanes horizon; /* from here on, a lane needs its scalar solver */
    sc_lanes start[SC_MODEL(n)], inside[SC_MODEL(n)]; /* y at the grid's point, and at a row */
} sc_path_group;

SC_INLINE sc_lanes sc_lanes_node_normal(const sc_lane_solver *s, uint64_t node_key, int noise)
{
    double normals[SC_LANES];
    sc_lanes result;
    for (int lane = 0; lane < SC_LANES; lane++)
        normals[lane] =
            sc_normal_from(sc_random_bits(s->noise.keys[lane] ^ node_key, (uint64_t)noise));
    memcpy(&result, normals, sizeof result);
    return result;
}

SC_INLINE double *sc_path_row(const sc_lane_solver *s, long run, int time)
{
    const sc_batch_work *work = s->work;
    const long width = SC_MODEL(n) + (work->has_outputs ? SC_MODEL(outputs) : 0);
    return work->y + (run * work->times + time) * width;
}

/* Writes what the lane's scalar solver shows. */
static void sc_copy_path_row(sc_lane_solver *s, sc_path_group *group, int lane, int time)
{
    const size_t width = SC_MODEL(n) + (s->work->has_outputs ? SC_MODEL(outputs) : 0);
    memcpy(sc_path_row(s, group->first_run + lane, time), group->solvers[lane].y,
           width * sizeof(double));
}

static void sc_end_path(sc_lane_solver *s, sc_path_group *group, int lane, int status, int rows)
{
    const sc_batch_work *work = s->work;
    const sc_solver *scalar = &group->solvers[lane];
    if (work->reports)
        work->reports[group->first_run + lane] =
            (sc_lane_report){scalar->t, rows, scalar->warnings};
    work->status[group->first_run + lane] = status <= SC_STOPPED ? status : SC_LEFT_BY_LANES;
    s->busy[lane] = 0;
}

/* Gives the lane the point that its scalar solver has reached. That one keeps the run while a band
 * is widened, since it narrows them after each step, and while its parts settle. */
static void sc_take_path_back(sc_lane_solver *s, sc_path_group *group, int lane)
{
    sc_solver *scalar = &group->solvers[lane];
    for (int i = 0; i < SC_MODEL(parameters); i++)
        s->has_new_parameters |= s->q[i][lane] != scalar->q[i];
    sc_write_lane(s->q, lane, scalar->q, SC_MODEL(parameters) + SC_MODEL(switches));
    sc_write_lane(s->y_old, lane, scalar->y_new, SC_MODEL(n));
    if (SC_WITH(GUARDS)) {
        sc_write_lane(s->guards.before, lane, scalar->guards.before, SC_MODEL(guards));
        sc_write_lane(s->guards.peak, lane, scalar->guards.peak, SC_MODEL(guards));
    }
    group->horizon[lane] = sc_is_ode(scalar) ? HUGE_VAL : -HUGE_VAL;
    if (scalar->noise.restart_time != scalar->t0 &&
        sc_settling_level(scalar, scalar->noise.restart_time, scalar->t_new) > 0)
        group->horizon[lane] = -HUGE_VAL;
    if (!SC_WITH(SWITCHES))
        return;
    scalar->t_old = scalar->t_new;
    sc_copy(scalar, scalar->y_old, scalar->y_new);
    group->horizon[lane] = sc_min(group->horizon[lane], sc_find_horizon(scalar));
    sc_write_lane(s->switches.band, lane, scalar->switches.band, 2 * SC_MODEL(switches));
    for (int edge = 0; edge < 2 * SC_MODEL(switches); edge++)
        if (sc_switch_reads_y(edge / 2) &&
            scalar->switches.band[edge] != sc_threshold(scalar, edge / 2, edge % 2))
            group->horizon[lane] = -HUGE_VAL;
}

/* Has the lane's scalar solver write the rows from `row` to before `end_row`, and go on to time t.
 */
static void sc_follow_path_singly(sc_lane_solver *s, sc_path_group *group, int lane, int status,
                                  int row, int end_row, double t)
{
    sc_solver *scalar = &group->solvers[lane];
    for (; status == SC_OK && row < end_row; row++) {
        status = sc_advance(scalar, s->work->time[row]);
        sc_copy_path_row(s, group, lane, row);
    }
    if (status == SC_OK && row < s->work->times) {
        status = sc_advance(scalar, t);
        if (status == SC_STOPPED)
            sc_copy_path_row(s, group, lane, row++);
    }
    if (status == SC_OK && row < s->work->times)
        sc_take_path_back(s, group, lane);
    else
        sc_end_path(s, group, lane, status, row);
}

/* Makes the lane's scalar solver show y, as if its own step from `from` had reached that at t. */
static void sc_show_path_point(sc_path_group *group, int lane, double from, double t,
                               const sc_lanes *y)
{
    sc_solver *scalar = &group->solvers[lane];
    scalar->t_old = scalar->t_new = t;
    scalar->noise.step_start = from;
    sc_read_lane(y, lane, scalar->y_new, SC_MODEL(n));
    sc_copy(scalar, scalar->shown.y, scalar->y_new);
    sc_show_values(scalar, t);
}

SC_INLINE double sc_path_row_slack(const sc_batch_work *work, int row)
{
    return SC_SAME_GRID_TIME * (fabs(work->time[row]) + fabs(work->t0));
}

/* The first row from `row` on that lies beyond time t by more than rounding. */
SC_INLINE int sc_path_row_after(const sc_batch_work *work, int row, double t)
{
    while (row < work->times && work->time[row] - t <= sc_path_row_slack(work, row))
        row++;
    return row;
}

/* Returns the lanes whose step is not sound. Those that need pivoting end, to be solved again. */
SC_INLINE sc_mask sc_step_paths(sc_lane_solver *s, sc_path_group *group, double from, double to,
                                sc_lanes *y)
{
    const double theta = sc_implicit_share(s->work->method);
    sc_lanes_draw_increments(s, from, to);
    if (SC_WITH(MATRIX) && theta > 0) {
        sc_lanes_linearise(s, sc_lanes_of(from), s->y_old);
        const sc_lanes squares = sc_lanes_factor(s, sc_lanes_of(1 / (theta * (to - from))));
        const sc_mask lost = s->busy & (squares > SC_MOST_PIVOT_GROWTH * SC_MOST_PIVOT_GROWTH);
        if (sc_any_lane(lost))
            for (int lane = 0; lane < SC_LANES; lane++)
                if (lost[lane])
                    sc_end_path(s, group, lane, SC_LEFT_BY_LANES, 0);
        return ~(sc_lanes_implicit_noisy_step(s, sc_lanes_of(from), sc_lanes_of(to), theta, y) <=
                 0);
    }
    return ~(sc_lanes_explicit_noisy_step(s, sc_lanes_of(from), sc_lanes_of(to), y) <= 0);
}

SC_INLINE sc_mask sc_paths_near_thresholds(sc_lane_solver *s, double from, double to)
{
    sc_mask near = {0};
    if (!SC_WITH(SWITCHES) || SC_MODEL(switch_input_count) == 0)
        return near;
    sc_lanes_read_step_switches(s, sc_lanes_of(from), sc_lanes_of(to));
    for (int k = 0; k < SC_MODEL(switches); k++)
        if (sc_switch_reads_y(k))
            near |= ~(sc_lanes_threshold_clearance(s, k, sc_lanes_of(to - from)) >= 0);
    return near;
}

/* Returns the lanes in which a denominator has changed its sign on the way to y. */
SC_INLINE sc_mask sc_paths_past_poles(sc_lane_solver *s, double t, const sc_lanes *y)
{
    sc_mask past = {0};
    if (!SC_WITH(GUARDS))
        return past;
    int has_poles = 0;
    SC_UNROLL
    for (int k = 0; k < SC_MODEL(guards); k++)
        has_poles |= SC_MODEL(guard_kind)[k] == SC_GUARD_POLE;
    if (has_poles)
        SC_MODEL(lanes_guard_values)(sc_lanes_of(t), y, s->q, s->guards.after);
    SC_UNROLL
    for (int k = 0; k < SC_MODEL(guards); k++)
        if (SC_MODEL(guard_kind)[k] == SC_GUARD_POLE)
            past |= s->guards.before[k] * s->guards.after[k] < 0;
    return past;
}

/* Moves the denominators to the end of the step. Returns the lanes that may have passed a pole. */
SC_INLINE sc_mask sc_pass_path_poles(sc_lane_solver *s, double to)
{
    const sc_mask past = sc_paths_past_poles(s, to, s->y_new);
    if (!SC_WITH(GUARDS))
        return past;
    SC_UNROLL
    for (int k = 0; k < SC_MODEL(guards); k++)
        if (SC_MODEL(guard_kind)[k] == SC_GUARD_POLE)
            s->guards.before[k] = s->guards.after[k];
    return past;
}

/* Ends those of the `sound` lanes in which the drift may be taking a root's argument below zero, so
 * that they are solved again singly. Here `before` holds the values at the last such look. */
static void sc_look_at_path_roots(sc_lane_solver *s, sc_path_group *group, double from, double to,
                                  sc_mask sound)
{
    if (!SC_WITH(GUARDS))
        return;
    sc_mask sinking = {0};
    SC_MODEL(lanes_guard_values)(sc_lanes_of(to), s->y_new, s->q, s->guards.after);
    SC_UNROLL
    for (int k = 0; k < SC_MODEL(guards); k++) {
        if (SC_MODEL(guard_kind)[k] != SC_GUARD_ROOT)
            continue;
        const sc_lanes before = s->guards.before[k], after = s->guards.after[k];
        const sc_lanes first_dip = (sc_lanes)((sc_mask)(-SC_DIP_GROWTH * after) & (before > 0));
        s->guards.peak[k] = sc_lanes_max(sc_lanes_max(first_dip, after), s->guards.peak[k]);
        sinking |= sound & (before < 0) & (after < before) &
                   (((sc_mask)before ^ (sc_mask)after) >= (int64_t)1 << (DBL_MANT_DIG - 1));
    }
    for (int lane = 0; lane < SC_LANES && sc_any_lane(sinking); lane++) {
        if (!sinking[lane])
            continue;
        sc_solver *scalar = &group->solvers[lane];
        scalar->t_new = to;
        scalar->h_taken = to - from;
        sc_read_lane(s->y_new, lane, scalar->y_new, SC_MODEL(n));
        sc_read_lane(s->guards.before, lane, scalar->guards.before, SC_MODEL(guards));
        sc_read_lane(s->guards.after, lane, scalar->guards.after, SC_MODEL(guards));
        sc_read_lane(s->guards.peak, lane, scalar->guards.peak, SC_MODEL(guards));
        if (sc_find_driven_root(scalar) >= 0)
            sc_end_path(s, group, lane, SC_LEFT_BY_LANES, 0);
    }
    for (int k = 0; k < SC_MODEL(guards); k++)
        s->guards.before[k] = s->guards.after[k];
}

/* Gives the lane's scalar solver the guards of the point that it shows. */
static void sc_lend_path_guards(sc_lane_solver *s, sc_solver *scalar, int lane)
{
    if (!SC_WITH(GUARDS))
        return;
    SC_MODEL(guard_values)(scalar->t_new, scalar->y_new, scalar->q, scalar->guards.before);
    sc_read_lane(s->guards.peak, lane, scalar->guards.peak, SC_MODEL(guards));
}

/* Writes a row that lies in the step just taken. Returns the lanes in which it is in doubt. */
static sc_mask sc_write_path_rows(sc_lane_solver *s, sc_path_group *group, double from, double to,
                                  int row)
{
    const double t = s->work->time[row];
    const int is_inside = to - t > sc_path_row_slack(s->work, row);
    sc_mask doubt = {0};
    if (is_inside) {
        doubt = sc_step_paths(s, group, from, t, group->inside);
        doubt |= sc_paths_past_poles(s, t, group->inside);
    }
    for (int lane = 0; lane < SC_LANES; lane++) {
        if (!s->busy[lane])
            continue;
        sc_show_path_point(group, lane, from, t, is_inside ? group->inside : s->y_new);
        sc_copy_path_row(s, group, lane, row);
    }
    return doubt;
}

/* Takes the step of the grid that has this number, from 0, in its graded parts, and moves `row` on.
 * Returns where it ends. */
SC_INLINE double sc_cross_grid_step(sc_lane_solver *s, sc_path_group *group, double start,
                                    long number, int *row)
{
    const sc_solver *clock = &group->solvers[0];
    const int first_row = *row;
    sc_mask singly = {0};
    double from = start;
    sc_lanes_copy(s, group->start, s->y_old);
    const double end = sc_time_of_part(clock, (double)number + 1, 0, s->work->t_end);
    for (int level = sc_graded_level(clock); from<end; level -= level> 0) {
        const int settling = sc_settling_level(clock, s->work->t0, from);
        level = settling > level ? settling : level;
        const double to = level ? sc_time_after(clock, from, level, s->work->t_end) : end;
        singly |= sc_step_paths(s, group, from, to, s->y_new);
        singly |= sc_paths_near_thresholds(s, from, to);
        for (const int end_row = sc_path_row_after(s->work, *row, to); *row < end_row; ++*row)
            singly |= sc_write_path_rows(s, group, from, to, *row);
        singly |= sc_pass_path_poles(s, to);
        sc_lanes_copy(s, s->y_old, s->y_new);
        from = to;
    }
    singly = (singly | (group->horizon <= from + 2 * sc_node_slack(clock, from))) & s->busy;
    if (SC_WITH(GUARDS) && ((number & group->look_mask) == 0 || *row > first_row))
        sc_look_at_path_roots(s, group, start, from, s->busy & ~singly);
    for (int lane = 0; lane < SC_LANES && sc_any_lane(singly); lane++) {
        if (!singly[lane])
            continue;
        sc_show_path_point(group, lane, start, start, group->start);
        sc_lend_path_guards(s, &group->solvers[lane], lane);
        sc_follow_path_singly(s, group, lane, SC_OK, first_row, *row, from);
    }
    return from;
}

/* A run that an event stops at its start has that one row. */
static void sc_start_path(sc_lane_solver *s, sc_path_group *group, int lane, int end_row)
{
    sc_solver *scalar = &group->solvers[lane];
    memcpy(scalar->p, sc_run_parameters(s->work, group->first_run + lane),
           SC_MODEL(parameters) * sizeof(double));
    const int status = sc_begin(scalar);
    s->noise.keys[lane] = scalar->noise.key;
    s->busy[lane] = -1;
    if (status == SC_STOPPED)
        sc_copy_path_row(s, group, lane, 0);
    sc_follow_path_singly(s, group, lane, status, status == SC_STOPPED, end_row, s->work->t0);
}

/* `settings` is a solver that has the work's settings. */
static void sc_solve_paths(sc_lane_solver *s, const sc_solver *settings)
{
    const sc_batch_work *work = s->work;
    sc_path_group group;
    for (int lane = 0; lane < SC_LANES; lane++) {
        group.solvers[lane] = *settings;
        group.solvers[lane].step_limit = 0;
    }
    group.horizon = sc_lanes_of(0);
    long between_looks = SC_MOST_STEPS_BETWEEN_LOOKS;
    while (between_looks > 1 && between_looks * SC_FEWEST_LOOKS > work->fixed_steps)
        between_looks /= 2;
    group.look_mask = between_looks - 1;
    for (group.first_run = 0; group.first_run < work->runs; group.first_run += SC_LANES) {
        int row = sc_path_row_after(work, 0, work->t0);
        for (int lane = 0; lane < SC_LANES && group.first_run + lane < work->runs; lane++)
            sc_start_path(s, &group, lane, row);
        s->noise.tree = group.solvers[0].noise.tree;
        s->noise.tree.root_start = HUGE_VAL;
        double t = work->t0;
        for (long step = 0; row < work->times && t < work->t_end && sc_any_lane(s->busy); step++) {
            if (s->has_new_parameters) {
                SC_MODEL(lanes_prepare)(sc_lanes_of(t), s->y_old, s->q, s->q);
                SC_MODEL(lanes_mass)(sc_lanes_of(t), s->y_old, s->q, s->dae.mass);
                s->has_new_parameters = 0;
            }
            t = sc_cross_grid_step(s, &group, t, step, &row);
        }
        for (int lane = 0; lane < SC_LANES; lane++)
            if (s->busy[lane])
                sc_end_path(s, &group, lane, row < work->times ? SC_LEFT_BY_LANES : SC_OK, row);
    }
}

#endif
