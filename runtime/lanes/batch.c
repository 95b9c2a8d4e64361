/* The public function that solves many sets of parameters in a standalone file. The scalar solver
 * does the first run, which shows what method suits, and any that the lanes give up. */
#include "runtime/core/core.h"
#include "runtime/lanes/lanes.h"

#if SC_WITH(BATCH)
static int sc_solve_run_singly(sc_solver *s, const double *p, double *y)
{
    memcpy(s->p, p, SC_MODEL(parameters) * sizeof *p);
    int status = sc_start(s);
    if (status == SC_OK)
        status = sc_advance(s, s->t_end);
    SC_EACH (i)
        y[i] = status <= SC_STOPPED ? s->y[i] : (double)NAN;
    return status;
}

long sc_batch(sc_solver *s, long runs, const double *p, double *y, int *status)
{
    if (runs <= 0)
        return 0;
    status[0] = sc_solve_run_singly(s, p, y);
    sc_batch_work work = {.times = 1,
                          .time = &s->t_end,
                          .runs = runs - 1,
                          .p = p + SC_MODEL(parameters),
                          .y = y + SC_MODEL(n),
                          .status = status + 1};
    sc_learn_from_run(&work, s);
    sc_solve_on_lanes(s, &work);

    long failures = status[0] > SC_STOPPED;
    for (long run = 1; run < runs; run++) {
        if (status[run] == SC_LEFT_BY_LANES)
            status[run] =
                sc_solve_run_singly(s, p + run * SC_MODEL(parameters), y + run * SC_MODEL(n));
        failures += status[run] > SC_STOPPED;
    }
    return failures;
}
#endif
