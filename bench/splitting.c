/* Usage: splitting RTOL CALLS
 *
 * Advances 32 cells, whose initial values spread over 60%, through the model's run in CALLS equal
 * intervals, and changes each cell's y before each. Prints the microseconds per cell and call with
 * a scalar solver for each cell, and then on the lanes: the least CPU time of three. Fails if the
 * two end far apart. */
#include "many.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <time.h>

enum {
    CELLS = 32,
    REPEATS = 3,
    MOST_TOLERANCES_APART = 100
};

static many_solver s, solvers[CELLS];
static double y[CELLS][MANY_UNKNOWNS], steps[CELLS];

static double *unknowns(int on_lanes, int cell)
{
    return on_lanes ? y[cell] : solvers[cell].y;
}

static void start(int on_lanes)
{
    many_start(&s);
    for (int cell = 0; cell < CELLS; cell++) {
        if (!on_lanes)
            solvers[cell] = s;
        steps[cell] = 0;
        for (int i = 0; i < MANY_UNKNOWNS; i++)
            unknowns(on_lanes, cell)[i] = s.y[i] * (1 + 0.3 * sin(cell * (i + 1.0)));
    }
}

/* Returns the number of failures. */
static long advance(int on_lanes, double from, double to)
{
    int status[CELLS];
    long failures = 0;
    for (int cell = 0; cell < CELLS; cell++) {
        unknowns(on_lanes, cell)[0] = nextafter(unknowns(on_lanes, cell)[0], INFINITY);
        failures += !on_lanes && many_advance(&solvers[cell], to) != MANY_OK;
    }
    return on_lanes ? many_advance_cells(&s, CELLS, from, to, NULL, y[0], steps, status) : failures;
}

int main(int count, char **words)
{
    if (count != 3)
        return 2;
    const double rtol = strtod(words[1], NULL), calls = strtod(words[2], NULL);
    long failures = 0;
    many_init(&s);
    s.atol *= rtol / s.rtol;
    s.rtol = rtol;
    for (int on_lanes = 0; on_lanes < 2; on_lanes++) {
        double least = INFINITY;
        for (int repeat = 0; repeat < REPEATS; repeat++) {
            start(on_lanes);
            const clock_t before = clock();
            for (int call = 0; call < calls; call++)
                failures += advance(on_lanes, s.t0 + (s.t_end - s.t0) * call / calls,
                                    s.t0 + (s.t_end - s.t0) * (call + 1) / calls);
            least = fmin(least, (double)(clock() - before) / CLOCKS_PER_SEC);
        }
        printf("%.3f%c", 1e6 * least / CELLS / calls, on_lanes ? '\n' : ' ');
    }
    for (int cell = 0; cell < CELLS; cell++)
        for (int i = 0; i < MANY_UNKNOWNS; i++)
            failures += !(fabs(y[cell][i] - solvers[cell].y[i]) <=
                          MOST_TOLERANCES_APART * (s.atol + rtol * fabs(y[cell][i])));
    return failures > 0;
}
