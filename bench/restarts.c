/* Usage: restarts CALLS RTOL
 * Times a standalone solver as operator splitting calls it, with y changed before each interval.
 * Prints the microseconds and the steps of a call, and how far the end is from an unbroken run's.
 */
#include "problem.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <time.h>

enum {
    REPEATS = 5
};

static int solve(problem_solver *s, long calls)
{
    int status = problem_start(s);
    for (long call = 1; call <= calls && status == PROBLEM_OK; call++) {
        /* The least change that the solver can see leaves the answer comparable. */
        if (call > 1)
            s->y[0] = nextafter(s->y[0], HUGE_VAL);
        status = problem_advance(s, s->t0 + (s->t_end - s->t0) * (double)call / (double)calls);
    }
    return status;
}

int main(int argc, char **argv)
{
    static problem_solver s, unbroken;
    if (argc != 3)
        return EXIT_FAILURE;
    const long calls = strtol(argv[1], NULL, 10);
    problem_init(&s);
    unbroken = s;
    const double floor = s.atol / s.rtol, reference_rtol = 1e-10;
    s.rtol = strtod(argv[2], NULL);
    s.atol = floor * s.rtol;
    unbroken.rtol = reference_rtol;
    unbroken.atol = floor * reference_rtol;
    int status = solve(&unbroken, 1);
    double least = HUGE_VAL, error = 0;
    for (int repeat = 0; repeat < REPEATS; repeat++) {
        const clock_t start = clock();
        status |= solve(&s, calls);
        least = fmin(least, (double)(clock() - start) / CLOCKS_PER_SEC);
    }
    for (int i = 0; i < PROBLEM_UNKNOWNS; i++)
        error = fmax(error, fabs(s.y[i] - unbroken.y[i]) / (fabs(unbroken.y[i]) + floor));
    printf("%.2f | %.2f | %.0e\n", 1e6 * least / (double)calls,
           (double)s.stats.steps / (double)calls, error);
    return status == PROBLEM_OK ? EXIT_SUCCESS : EXIT_FAILURE;
}
