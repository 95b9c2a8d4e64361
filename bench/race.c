/* Usage: race REFERENCE.ref LOOSE TIGHT SOLVER...
 *
 * Sweeps each solver's rtol in half decades, and prints a line for each run: the solver, rtol, the
 * error at the end time, and the least time in microseconds. Runs are timed only if they meet the
 * loose error, and a sweep ends when it has clearly passed its best time for the tight one. */
#include "bench/race.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>

enum {
    MOST_UNKNOWNS = 4096
};

static const double TIMING_SECONDS = 0.02, LONGEST_RUN_SECONDS = 3;

static struct {
    int column;
    double value, floor;
} reference[MOST_UNKNOWNS];
static int reference_count;

static bool read_reference(const char *path)
{
    FILE *file = fopen(path, "r");
    if (!file)
        return false;
    char line[256];
    while (fgets(line, sizeof line, file)) {
        char *rest = line + strcspn(line, ",");
        *rest++ = '\0';
        for (int i = 0; i < subject()->columns; i++) {
            if (strcmp(subject_name(i), line) == 0) {
                reference[reference_count].column = i;
                reference[reference_count].value = strtod(rest, &rest);
                reference[reference_count++].floor = strtod(rest + 1, NULL);
            }
        }
    }
    fclose(file);
    return reference_count > 0;
}

static double error_of(const double *y)
{
    double worst = 0;
    for (int k = 0; k < reference_count; k++) {
        double error = fabs(y[reference[k].column] - reference[k].value) /
                       (fabs(reference[k].value) + reference[k].floor);
        worst = isnan(error) ? INFINITY : fmax(worst, error);
    }
    return worst;
}

static double now(void)
{
    struct timespec time;
    clock_gettime(CLOCK_MONOTONIC, &time);
    return (double)time.tv_sec + 1e-9 * (double)time.tv_nsec;
}

static double least_time(Solve *solve, double rtol, double *y)
{
    double least = INFINITY, start = now();
    for (int runs = 0; runs < 2 || now() - start < TIMING_SECONDS; runs++) {
        double before = now();
        solve(rtol, rtol * subject()->atol_per_rtol, y);
        least = fmin(least, now() - before);
    }
    return least;
}

static void sweep(const char *name, Solve *solve, double loose, double tight)
{
    static double y[MOST_UNKNOWNS];
    double best = INFINITY;
    for (int half_decades = 4; half_decades <= 26; half_decades++) {
        double rtol = pow(10, -0.5 * half_decades), start = now();
        double error = solve(rtol, rtol * subject()->atol_per_rtol, y) ? error_of(y) : INFINITY;
        double seconds = now() - start;
        if (error <= loose) {
            seconds = least_time(solve, rtol, y);
            printf("%s %.1e %.2e %.3f\n", name, rtol, error, 1e6 * seconds);
        }
        best = error <= tight ? fmin(best, seconds) : best;
        if (seconds > 1.5 * best || (seconds > LONGEST_RUN_SECONDS && half_decades > 10))
            return;
    }
}

int main(int count, char **words)
{
    if (count < 5 || subject()->n > MOST_UNKNOWNS || !read_reference(words[1])) {
        fputs("usage: race REFERENCE.ref LOOSE TIGHT SOLVER...\n", stderr);
        return 2;
    }
    for (int i = 4; i < count; i++)
        for (int k = 0; solvers[k].name; k++)
            if (strcmp(words[i], solvers[k].name) == 0)
                sweep(solvers[k].name, solvers[k].solve, strtod(words[2], NULL),
                      strtod(words[3], NULL));
    return 0;
}
