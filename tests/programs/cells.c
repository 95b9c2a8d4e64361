/* Advances 21 cells from t = 0 to 4 in five calls, and adds 1 to the first unknown of each between
 * the calls. Cell k starts with that unknown at k, and has the first parameter k/10. With an
 * argument, all have the solver's own parameters instead. */
#include "many.h"

#include <stdio.h>
#include <string.h>

enum {
    CELLS = 21,
    CALLS = 5
};

int main(int count, char **words)
{
    static many_solver s;
    static double p[CELLS][MANY_PARAMETERS], y[CELLS][MANY_UNKNOWNS], steps[CELLS];
    int status[CELLS];
    long failures = 0;
    (void)words;
    many_init(&s);
    for (int k = 0; k < CELLS; k++) {
        memcpy(p[k], s.p, sizeof p[k]);
        p[k][0] = k / 10.0;
        y[k][0] = k;
    }
    for (int call = 0; call < CALLS; call++) {
        for (int k = 0; k < CELLS && call > 0; k++)
            y[k][0] += 1;
        failures += many_advance_cells(&s, CELLS, call * 4.0 / CALLS, (call + 1) * 4.0 / CALLS,
                                       count > 1 ? NULL : p[0], y[0], steps, status);
    }
    puts("x,z,step,status,failures,own parameter,own end");
    for (int k = 0; k < CELLS; k++)
        printf("%.17g,%.17g,%g,%d,%ld,%g,%g\n", y[k][0], y[k][1], steps[k], status[k], failures,
               s.p[0], s.t_end);
    return 0;
}
