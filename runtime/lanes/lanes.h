/* A batch of runs for the SIMD lanes, as a sweep or a standalone file hands it over. */
#ifndef RUNTIME_LANES_H
#define RUNTIME_LANES_H

#include "runtime/methods/traits.h"

/* The status of a run that the lanes have left to the scalar solver. */
#define SC_LEFT_BY_LANES SC_PAUSED

/* That of a cell which they are yet to take. */
#define SC_FOR_LANES (-1)

/* Above this many unknowns, telling whether a mode grows costs the lanes more than it costs the
 * scalar solver, so a doubt is enough to leave a run. */
#define SC_MOST_FOR_SQUARING 20

/* The power series of so many terms take two megabytes of the stack. A model with more has `rk` on
 * the lanes in place of the Taylor method. */
#define SC_MOST_LANE_SERIES 800
#define SC_SERIES_FIT_LANES (SC_MODEL(series_rows) <= SC_MOST_LANE_SERIES)

/* How a run ended. If an event stopped it, its last row is there, and not at an output time. */
typedef struct sc_lane_report {
    double t;
    int rows;
    unsigned warnings;
} sc_lane_report;

typedef struct sc_batch_work {
    double t0, t_end, rtol, atol, max_step;
    int method, order; /* of the steps on the lanes */
    long most_attempts;

    /* The grid of a model with noise. No member may depend on a feature, since stiffc, which has
     * them all, hands this struct to lanes that were compiled for one model. */
    long fixed_steps;
    int grading, settling;
    double grid_step, path_span;

    int times;
    const double *time; /* in the order in which a run meets them */
    int has_outputs;    /* a row has the aux outputs after the unknowns */

    long runs;
    const double *p;         /* the parameters of each run in turn */
    int shares_p;            /* there is only one set of them */
    double *y;               /* the row at each time of each run */
    int *status;             /* SC_OK, SC_STOPPED or SC_LEFT_BY_LANES */
    sc_lane_report *reports; /* or null */

    /* If this is not null, the runs are cells. Each starts from its row of y, and with its step.
     * Only those whose status is SC_FOR_LANES are solved. */
    double *steps;
    int tries_longer;  /* a cell is left its last step, if that is longer than its first */
    double whole_span; /* of the simulation, of which the cells' interval is only a part */
} sc_batch_work;

/* A run that needs far more attempts than a typical one took steps is probably stiff for the
 * explicit method, or stuck. The scalar solver can change its method, or fail with a reason. */
static inline long sc_most_lane_attempts(long typical_steps)
{
    const long spare = 1000, factor = 200;
    return spare + factor * typical_steps;
}

/* Makes the work follow a typical run, which the scalar solver has just finished. */
static inline void sc_learn_from_run(sc_batch_work *work, const sc_solver *s)
{
    /* A run that has been stiff and is so no longer has changed its method twice. */
    const int was_stiff = sc_has_trait(s->active, SC_STIFF) || s->stats.method_changes > 1;
    work->t0 = s->t0;
    work->t_end = s->t_end;
    work->rtol = s->rtol;
    work->atol = s->atol;
    work->max_step = s->max_step;
    work->method = s->method != SC_AUTO                            ? s->method
                   : was_stiff                                     ? SC_ROSENBROCK
                   : s->active == SC_TAYLOR && SC_SERIES_FIT_LANES ? SC_TAYLOR
                                                                   : SC_RK;
    work->order = s->method == SC_AUTO ? 0 : s->order;
    work->most_attempts = sc_most_lane_attempts(s->stats.steps);
    work->whole_span = s->t_end - s->t0;
#if SC_WITH(NOISE)
    work->fixed_steps = s->fixed_steps;
    work->grid_step = s->grid_step;
    work->grading = s->grading;
    work->settling = s->settling;
    work->path_span = s->path_span;
#endif
}

/* These exist only in code that was compiled together with a model. The first borrows a solver that
 * has the work's settings, and the second makes its own. */
void sc_solve_on_lanes(sc_solver *scalar, const sc_batch_work *work);
void sc_sweep_on_lanes(const sc_batch_work *work);

#endif
