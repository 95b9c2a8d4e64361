/* Usage: lanes ERROR
 *
 * Prints the microseconds per run of 20,000 runs, whose first parameter spreads over 20%, by the
 * scalar solver and then by the lanes. Each takes the loosest rtol from which the model's own
 * parameters meet the error, as the race measures it, and the least CPU time of three. */
#include "many.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>

enum {
    RUNS = 20000,
    REPEATS = 3
};

static many_solver s;
static double p[RUNS][MANY_PARAMETERS], y[RUNS][MANY_UNKNOWNS], truth[MANY_UNKNOWNS], atol_per_rtol;
static int status[RUNS];

static void solve(int on_lanes, long runs, double rtol)
{
    s.rtol = rtol;
    s.atol = rtol * atol_per_rtol;
    if (on_lanes)
        many_batch(&s, runs, p[0], y[0], status);
    for (long run = 0; run < runs && !on_lanes; run++) {
        memcpy(s.p, p[run], sizeof p[run]);
        status[run] = many_start(&s) ? MANY_BAD_SETTING : many_advance(&s, s.t_end);
        memcpy(y[run], s.y, sizeof y[run]);
    }
}

/* The loosest rtol that meets the target error. A batch solves its first run by the scalar solver,
 * so the error is measured on the second. */
static double loosest_rtol(int on_lanes, double target)
{
    for (int half_decades = 4;; half_decades++) {
        double rtol = pow(10, -0.5 * half_decades), error = 0;
        solve(on_lanes, 2, rtol);
        for (int i = 0; i < MANY_UNKNOWNS; i++)
            error = fmax(error, fabs(y[1][i] - truth[i]) / (fabs(truth[i]) + atol_per_rtol));
        if ((error <= target && !status[1]) || rtol < 1e-13)
            return rtol;
    }
}

int main(int count, char **words)
{
    many_init(&s);
    atol_per_rtol = s.atol / s.rtol;
    for (int run = 0; run < RUNS; run++) {
        memcpy(p[run], s.p, sizeof p[run]);
        p[run][0] *= run < 2 ? 1 : 0.9 + 0.2 * (run * 7919 % 1000) / 1000;
    }
    solve(0, 1, 1e-13);
    memcpy(truth, y[0], sizeof truth);
    for (int on_lanes = 0; on_lanes < 2 && count > 1; on_lanes++) {
        double rtol = loosest_rtol(on_lanes, strtod(words[1], NULL));
        double least = INFINITY;
        for (int repeat = 0; repeat < REPEATS; repeat++) {
            clock_t start = clock();
            solve(on_lanes, RUNS, rtol);
            least = fmin(least, (double)(clock() - start) / CLOCKS_PER_SEC);
        }
        printf("%.2f%c", 1e6 * least / RUNS, on_lanes ? '\n' : ' ');
    }
    return 0;
}
