/* A batch of runs for the SIMD lanes, as a sweep or a standalone file hands it over. */
#ifndef RUNTIME_LANES_H
#define RUNTIME_LANES_H

typedef struct sc_batch_work {
    long runs;
    const double *p; /* the parameters of each run in turn */
    int times;
    const double *time; /* in the order in which a run meets them */
    double *y;          /* the unknowns at each time of each run */
    int *solved;        /* 0 for a run that the scalar solver has to do */
    double t0, rtol, atol, max_step;
    int is_explicit;
    long most_attempts;
    double *peaks; /* if not null, the largest size of each unknown in each run */
} sc_batch_work;

/* A run that needs far more attempts than a typical one took steps is probably stiff for the
 * explicit method, or stuck. The scalar solver can change its method, or fail with a reason. */
static inline long sc_most_lane_attempts(long typical_steps)
{
    const long spare = 1000, factor = 200;
    return spare + factor * typical_steps;
}

/* It exists only in code that was compiled together with a model. */
void sc_solve_on_lanes(const sc_batch_work *work);

#endif
