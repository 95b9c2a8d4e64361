/* One attempt at a step in every lane, with the checks of core/step.c. Each lane has its own step
 * size, and accepts or rejects by itself. */
#ifndef RUNTIME_LANE_STEP_H
#define RUNTIME_LANE_STEP_H

#include "runtime/lanes/lane_domain.h"
#include "runtime/lanes/lane_growth.h"
#include "runtime/lanes/lane_methods.h"
#include "runtime/lanes/lane_pulses.h"
#include "runtime/lanes/lane_switches.h"

/* The first step changes y by this share of its size, and covers at most the second share of the
 * run. The floor keeps the weights, and their products with y', finite when atol is 0. */
#define SC_LANE_FIRST_CHANGE 0.01
#define SC_LANE_FIRST_SHARE 1e-4
#define SC_LANE_TOLERANCE_FLOOR 1e-100

/* This is below the scalar controller's, since here the power of the error is only rough, and its
 * trend is not followed. */
#define SC_LANE_SAFETY 0.85

/* A run is given up after this many rejections in a row, or at a step this short beside t. The
 * scalar solver knows how to pass a thin layer, or else how to say what is wrong. */
#define SC_LANE_MOST_REJECTIONS 15
#define SC_LANE_LEAST_STEP 1e-13

/* The length of a first step, where there is none to remember. */
static sc_lanes sc_first_lane_steps(sc_lane_solver *s)
{
    const sc_batch_work *work = s->work;
    sc_lanes *slope = s->methods.spare, size = sc_lanes_of(1), speed = {0};
    sc_lanes_evaluate(s, s->t_old, s->y_old, slope);
    sc_lanes_divide_by_mass(s, slope);
    SC_EACH (i) {
        const sc_lanes y = sc_lanes_fabs(s->y_old[i]),
                       weight = 1 / (s->atol + s->rtol * y + SC_LANE_TOLERANCE_FLOOR);
        size = sc_lanes_max(size, y * weight);
        speed = sc_lanes_max(speed, sc_lanes_fabs(slope[i]) * weight) + 0 * slope[i];
    }
    return sc_lanes_min(
        sc_lanes_of(SC_LANE_FIRST_SHARE * fabs(work->time[work->times - 1] - work->t0)),
        SC_LANE_FIRST_CHANGE * size / speed);
}

/* Makes the lanes that have started or restarted fit to step, and returns those that cannot. One
 * jump in a run is much like the last, so it is followed by the step that suited that. */
static sc_mask sc_resume_lanes(sc_lane_solver *s)
{
    if (s->has_new_parameters) {
        SC_MODEL(lanes_prepare)(s->t_old, s->y_old, s->q, s->q);
        SC_MODEL(lanes_mass)(s->t_old, s->y_old, s->q, s->dae.mass);
        s->has_new_parameters = 0;
    }
    sc_mask lost = sc_resume_lane_guards(s);
    if (SC_WITH(MASS))
        SC_EACH (i)
            lost |= ~(sc_lanes_fabs(s->dae.mass[i]) > 0);
    sc_resume_lane_tolerances(s);
    sc_resume_lane_terms(s);
    if (SC_WITH(TAYLOR) && s->work->method == SC_TAYLOR)
        SC_EACH (i)
            sc_lanes_taylor_lost(s, 1)[i] =
                sc_lanes_select(s->is_restarted, sc_lanes_of(0), sc_lanes_taylor_lost(s, 1)[i]);
    const sc_mask jumped = s->has_jumped & s->is_restarted, unknown = jumped & ~(s->restart_h > 0);
    sc_lanes first = s->restart_h;
    if (sc_any_lane(unknown))
        first = sc_lanes_select(unknown, sc_first_lane_steps(s), first);
    s->h = sc_lanes_select(jumped, s->direction * first, s->h);
    s->has_jacobian = 0;
    lost &= s->is_restarted;
    s->is_restarted = (sc_mask){0};
    return lost;
}

/* A step does not grow straight after a rejection, and one that a check has refused is halved. A
 * third rejection shows that the error does not follow the method's order, as where a root starts
 * from zero, so the step is then cut by the most. */
SC_INLINE sc_lanes sc_most_lane_factor(const sc_lane_solver *s, sc_mask accepted, sc_mask refused)
{
    sc_lanes most = sc_lanes_select(s->retries != 0, sc_lanes_of(1), sc_lanes_of(SC_MOST_FACTOR));
    most = sc_lanes_select(refused, sc_lanes_of(0.5), most);
    return sc_lanes_select(~accepted & (s->retries >= 2), sc_lanes_of(SC_LEAST_FACTOR), most);
}

/* The factor on the step that this error calls for, up to `most`. A double's bits follow its
 * logarithm, so dividing them takes a root. */
SC_INLINE sc_lanes sc_lane_step_factor(sc_lanes error_square, int error_order, sc_lanes most)
{
    const sc_mask one = (sc_mask)sc_lanes_of(1);
    const sc_mask logarithm = (sc_mask)(error_square + SC_ERROR_FLOOR) - one;
    const sc_lanes gain = (sc_lanes)(one - (logarithm >> 16) * (0x8000 / error_order));
    const sc_lanes least = sc_lanes_of(SC_LEAST_FACTOR);
    return sc_lanes_select(error_square <= DBL_MAX,
                           sc_lanes_min(sc_lanes_max(SC_LANE_SAFETY * gain, least), most), least);
}

SC_INLINE void sc_accept_lane_steps(sc_lane_solver *s, sc_mask accepted)
{
    SC_EACH (i)
        s->y_old[i] = sc_lanes_select(accepted, s->y_new[i], s->y_old[i]);
    sc_advance_lane_tolerances(s, accepted);
    sc_accept_lane_terms(s, accepted);
    sc_accept_lane_guards(s, accepted);
    s->t_old = sc_lanes_select(accepted, s->t_new, s->t_old);
    s->restart_h = sc_lanes_select(accepted & s->has_jumped, sc_lanes_fabs(s->h), s->restart_h);
    s->has_jumped &= ~accepted;
    s->is_new &= ~accepted;
    s->retries = (s->retries + 1) & ~accepted;
    s->attempts += 1;
}

/* Returns the lanes that have reached a limit or a crossing. `lost` gets those that have to give
 * their runs up. */
SC_INLINE sc_mask sc_step_lanes(sc_lane_solver *s, sc_mask *lost)
{
    int error_order = 1;
    sc_plan_lane_steps(s);
    const sc_lanes error = sc_attempt_on_lanes(s, &error_order);
    const sc_mask lands = s->t_new == s->limit;
    sc_mask refused = sc_rough_lanes(s), accepted = (error <= 1) & ~refused & s->busy;
    sc_cut_lanes_at_crossings(s, accepted);
    *lost = sc_check_lane_guards(s, accepted);
    refused |= sc_keep_lanes_nonnegative(s, accepted);
    accepted &= ~refused;
    *lost |= sc_lanes_hiding_growth(s, accepted);

    /* A step that was shortened to land says nothing against the one that was proposed. The Taylor
     * method has made its own proposal. */
    const sc_lanes most = sc_most_lane_factor(s, accepted, refused);
    const sc_lanes factor = sc_lane_step_factor(error, error_order, most), h = factor * s->h_taken;
    sc_mask keeps = lands & accepted & (factor >= 1) & (s->direction * (s->h - h) > 0);
    if (SC_WITH(TAYLOR) && s->work->method == SC_TAYLOR)
        keeps = accepted;
    s->h = sc_lanes_select(s->busy & ~keeps, h, s->h);
    sc_accept_lane_steps(s, accepted);

    *lost |= (s->retries > SC_LANE_MOST_REJECTIONS) | (s->attempts > s->work->most_attempts) |
             ~(sc_lanes_fabs(s->h) > SC_LANE_LEAST_STEP * sc_lanes_fabs(s->t_old));
    return (accepted & (s->t_old == s->limit)) | sc_lanes_at_crossings(s, accepted);
}

#endif
