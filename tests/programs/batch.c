/* Solves for 100 values of the first parameter, k = 1 to 100, and prints each run's first unknown.
 */
#include "many.h"

#include <stdio.h>

enum {
    RUNS = 100
};

int main(void)
{
    static many_solver s;
    static double p[RUNS][MANY_PARAMETERS], y[RUNS][MANY_UNKNOWNS];
    int status[RUNS];
    many_init(&s);
    for (int run = 0; run < RUNS; run++)
        for (int i = 0; i < MANY_PARAMETERS; i++)
            p[run][i] = i ? s.p[i] : run + 1;
    long failures = many_batch(&s, RUNS, p[0], y[0], status);
    puts("k,y,status,failures,scalar k");
    for (int run = 0; run < RUNS; run++)
        printf("%d,%.17g,%d,%ld,%g\n", run + 1, y[run][0], status[run], failures, s.p[0]);
    return 0;
}
