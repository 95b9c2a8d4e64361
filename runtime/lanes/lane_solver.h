/* The state of the lanes, and what the scalar solver's source needs in order to run on it.
 *
 * The arithmetic of the methods is not written again for vectors. Where this folder calls
 * sc_lanes_NAME and has not defined it, the code generator makes it from the scalar sc_NAME, with
 * vectors for doubles and this struct for the solver. So the struct has the scalar solver's names
 * for what they share, and the functions here stand in for those that branch on a value. */
#ifndef RUNTIME_LANE_SOLVER_H
#define RUNTIME_LANE_SOLVER_H

#include "runtime/core/control.h"
#include "runtime/lanes/lane_type.h"
#include "runtime/lanes/lanes.h"

#include <stddef.h>

#define SC_NOT_INLINED __attribute__((noinline))

/* The run in one lane. All lanes share one scalar solver, so each keeps its own part of that. */
typedef struct sc_lane_run {
    long number;
    int next_time;
    int waypoint;    /* the next of the itinerary, or 0 if it does not follow that */
    int is_prepared; /* the scalar solver has started it, and so filled in q */
    unsigned warnings;
    double q[SC_MODEL(scratch) + 1];
#if SC_WITH(SWITCHES)
    long crossings, events_fired;
    __typeof__(((sc_solver *)0)->switches) switches;
#endif
#if SC_WITH(EVENTS)
    __typeof__(((sc_solver *)0)->events) events;
#endif
#if SC_WITH(AGENDA)
    __typeof__(((sc_solver *)0)->agenda) agenda;
#endif
} sc_lane_run;

#if SC_WITH(ITINERARY)
/* The start or a crossing; see lane_itinerary.h. */
typedef struct sc_waypoint {
    double t, modes[SC_MODEL(switches)];
    int jumps, is_immediate; /* the last if it needs no step from the one before */
    int firings;
    sc_firing log[SC_LOGGED_FIRINGS];
} sc_waypoint;

/* So many take a quarter of a megabyte of the stack. */
#define SC_MOST_WAYPOINTS ((1 << 18) / (int)sizeof(sc_waypoint) + 2)
#endif

typedef struct sc_lane_solver {
    /* Between steps, t_old and y_old are the point reached. */
    sc_lanes t_old, t_new, h, h_taken, theta_end, limit;
    sc_lanes restart_h; /* what followed the first step after the last jump; 0 if not known */
    sc_lanes q[SC_MODEL(lanes_q_size) + 1];
    sc_lanes y_old[SC_MODEL(n)], y_new[SC_MODEL(n)], peak[SC_MODEL(n)];
    sc_lanes error[SC_MODEL(n)], weight[SC_MODEL(n)];
    struct {
        sc_lanes stages[SC_MODEL(method_vectors) * SC_MODEL(n) + 1];
        sc_lanes point[SC_MODEL(n)], spare[SC_MODEL(n)];
    } methods;
    struct {
        sc_lanes mass[SC_MODEL(n)];
    } dae;
#if SC_WITH(MATRIX)
    struct {
        sc_lanes sigma, values[2 * SC_MODEL(n) + SC_MODEL(jacobian_size)];
        sc_lanes lu[SC_MODEL(lu_size)], work[SC_MODEL(n)];
    } linear;
    struct {
        sc_lanes looked_t;
        sc_mask had_weak_pivot, was_amplifying;
        long steps;
    } growth;
#endif
#if SC_WITH(OWN_ATOL)
    struct {
        sc_lanes least[SC_MODEL(n)], fading_peak[SC_MODEL(n)], start_t[SC_MODEL(n)];
    } tolerance;
#endif
#if SC_WITH(GUARDS)
    struct {
        sc_lanes before[SC_MODEL(guards)], after[SC_MODEL(guards)], peak[SC_MODEL(guards)];
    } guards;
#endif
#if SC_WITH(PULSES)
    struct {
        sc_lanes before[SC_MODEL(sharp_terms)], after[SC_MODEL(sharp_terms)];
        sc_lanes trend[SC_MODEL(sharp_terms)], extreme[SC_MODEL(sharp_terms)], last_h;
    } pulses;
#endif
#if SC_WITH(SWITCHES)
    struct {
        sc_lanes horizon, band[2 * SC_MODEL(switches)], box[4 * SC_MODEL(n) + 2];
        sc_mask crossing_due;
    } switches;
#endif
#if SC_WITH(NOISE)
    struct {
        uint64_t keys[SC_LANES];
        sc_path_tree tree;
        sc_lanes nodes[(SC_TREE_LEVELS + 1) * SC_MODEL(noises)];
        sc_lanes block[(SC_BLOCK_STEPS + 1) * SC_MODEL(noises)];
        sc_lanes point[SC_MODEL(n) + SC_MODEL(noises) + 1], switches[3 * SC_MODEL(switches) + 1];
        sc_lanes known[SC_MODEL(n)], correction[SC_MODEL(n)], size[SC_MODEL(n)];
    } noise;
#endif

    /* The lanes that have a run; those that have yet to step from the start of it; and from that
     * or from a crossing; and whose solution or slope has jumped there. */
    sc_mask busy, is_new, is_restarted, has_jumped;
    sc_mask retries, attempts;
    int degree, fixed_steps;
    int has_new_parameters, has_jacobian; /* the second is that of t_old and y_old */
    sc_statistics stats;                  /* which nothing reads */
    double direction, rtol, atol;

    const sc_batch_work *work;
    long next_run;
    sc_lane_run runs[SC_LANES];
    sc_solver *scalar;
    int attended; /* the lane whose part the scalar solver holds */
#if SC_WITH(ITINERARY)
    struct {
        int count;
        sc_waypoint *points;
    } itinerary;
#endif

    /* These are large, so they come last, and are not cleared with the rest. */
    sc_lanes polynomial[(SC_MAX_DEGREE + 1) * SC_MODEL(n)];
#if SC_WITH(TAYLOR)
    struct {
        sc_lanes scale, rows[SC_SERIES_FIT_LANES ? SC_MODEL(series_rows) * SC_SERIES_STRIDE : 1];
        int order;
    } series;
#endif
} sc_lane_solver;

SC_INLINE int sc_lanes_is_ode(const sc_lane_solver *s)
{
    return 1;
}

/* M is diagonal. */
SC_INLINE sc_lanes sc_lanes_mass_entry(const sc_lane_solver *s, int i)
{
    return SC_MODEL(has_mass) ? s->dae.mass[i] : sc_lanes_of(1);
}

SC_INLINE sc_lanes sc_lanes_own_mass(const sc_lane_solver *s, int i)
{
    return sc_lanes_mass_entry(s, i);
}

SC_INLINE sc_lanes sc_lanes_mass_row(const sc_lane_solver *s, int i, const sc_lanes *x)
{
    return SC_MODEL(has_mass) ? s->dae.mass[i] * x[i] : x[i];
}

#if SC_WITH(MATRIX)
/* Inlined copies might round differently, and which one a run gets depends on the other lanes. */
static SC_NOT_INLINED void sc_lanes_linearise(sc_lane_solver *s, sc_lanes t, const sc_lanes *y)
{
    SC_MODEL(lanes_linearise)(t, y, s->q, s->linear.values);
}

/* Returns the sum of the multipliers' squares. */
static sc_lanes sc_lanes_factor(sc_lane_solver *s, sc_lanes sigma)
{
    s->linear.sigma = sigma;
#if SC_WITH(WRITTEN_LU)
    return SC_MODEL(lanes_factor)(sigma, sc_lanes_jacobian_entries(s), s->dae.mass, s->linear.lu);
#else
    return sc_lanes_table_factor(s, sigma, s->linear.lu);
#endif
}
#endif

#endif
