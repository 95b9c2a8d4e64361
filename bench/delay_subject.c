/* The standalone file of a delay problem, as race.c wants it. No peer borrows its functions, since
 * they read the past from stiffc's own solver. */
#include "bench/race.h"
#include "delayed.h"

enum {
    MEMORY = 1 << 20
};

static delayed_solver solver;

const Subject *subject(void)
{
    static Subject known;
    static double memory[MEMORY];
    if (!known.n) {
        delayed_init(&solver);
        solver.memory = memory;
        solver.memory_size = MEMORY;
        known = (Subject){.n = DELAYED_UNKNOWNS,
                          .columns = DELAYED_UNKNOWNS,
                          .atol_per_rtol = solver.atol / solver.rtol};
    }
    return &known;
}

const char *subject_name(int column)
{
    return delayed_name(column);
}

static bool solve(double rtol, double atol, double *y)
{
    solver.rtol = rtol;
    solver.atol = atol;
    const bool solved = delayed_start(&solver) == DELAYED_OK &&
                        delayed_advance(&solver, solver.t_end) == DELAYED_OK;
    for (int i = 0; i < DELAYED_UNKNOWNS; i++)
        y[i] = solver.y[i];
    return solved;
}

const Solver solvers[] = {{"stiffc", solve}, {0}};
