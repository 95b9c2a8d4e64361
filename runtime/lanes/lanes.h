/* A batch of runs for the vector lanes. */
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
} sc_batch_work;

#endif
