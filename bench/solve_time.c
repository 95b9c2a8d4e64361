/* Prints the least time of one solve by the standalone file problem.c, in microseconds, and its
 * steps. */
#define _POSIX_C_SOURCE 200809L /* NOLINT(*-reserved-identifier,cert-dcl*) */
#include "problem.h"

#include <math.h>
#include <stdio.h>
#include <time.h>

/* In seconds. Solves are repeated for the first time, in batches that take at least the second,
 * since reading this clock costs microseconds. */
static const double PATIENCE = 0.1, LEAST_BATCH = 5e-4;

static double now(void)
{
    struct timespec t;
    clock_gettime(CLOCK_THREAD_CPUTIME_ID, &t);
    return (double)t.tv_sec + 1e-9 * (double)t.tv_nsec;
}

int main(void)
{
    static problem_solver s;
    double least = INFINITY;
    problem_init(&s);
    int batch = 1;
    for (const double start = now(); now() - start < PATIENCE;) {
        const double before = now();
        for (int k = 0; k < batch; k++)
            if (problem_start(&s) != PROBLEM_OK || problem_advance(&s, s.t_end) != PROBLEM_OK)
                return 1;
        const double seconds = now() - before;
        least = fmin(least, seconds / batch);
        batch *= seconds < LEAST_BATCH ? 2 : 1;
    }
    printf("%g %ld\n", 1e6 * least, s.stats.steps);
    return 0;
}
