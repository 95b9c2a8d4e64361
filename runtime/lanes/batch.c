/* The public function that solves many sets of parameters in a standalone file. The scalar solver
 * does the first run, which shows what method suits, and any that the lanes give up. */
#include "runtime/core/core.h"
#include "runtime/lanes/lanes.h"
#include "runtime/methods/traits.h"

#if SC_WITH(BATCH)
/* Runs go to the lanes this many at a time, which keeps them busy and the results on the stack. */
#define SC_BATCH_BLOCK 64

long sc_batch(sc_solver *s, long runs, const double *p, double *y, int *status)
{
    const double end = s->t_end;
    double unknowns[SC_BATCH_BLOCK * SC_MODEL(n)];
    long failures = 0;
    int solved[SC_BATCH_BLOCK] = {0};
    sc_batch_work work = {0,       p,       1,           &end, unknowns, solved, s->t0,
                          s->rtol, s->atol, s->max_step, 0,    0,        NULL};
    for (long run = 0; run < runs; run++) {
        const long place = (run + SC_BATCH_BLOCK - 1) % SC_BATCH_BLOCK;
        if (run > 0 && place == 0) {
            work.runs = runs - run < SC_BATCH_BLOCK ? runs - run : SC_BATCH_BLOCK;
            work.p = p + run * SC_MODEL(parameters);
            sc_solve_on_lanes(&work);
        }
        status[run] = SC_OK;
        if (!solved[place]) {
            memcpy(s->p, p + run * SC_MODEL(parameters), SC_MODEL(parameters) * sizeof *p);
            status[run] = sc_start(s) == SC_OK ? sc_advance(s, end) : s->status;
        }
        if (run == 0) {
            work.is_explicit = s->active == SC_RK && !s->stats.method_changes;
            work.most_attempts = sc_most_lane_attempts(s->stats.steps);
        }
        failures += status[run] != SC_OK;
        for (int i = 0; i < SC_MODEL(n); i++)
            y[run * SC_MODEL(n) + i] = status[run] != SC_OK ? NAN
                                       : solved[place]      ? unknowns[place * SC_MODEL(n) + i]
                                                            : s->y[i];
    }
    return failures;
}
#endif
