/* A caller of the standalone C for noisy.ode. It prints the end of paths 1 to 20 of
 * seed 5, solved one at a time and as a batch. */
#include "noisy.h"

#include <stdio.h>
#include <string.h>

enum {
    PATHS = 20
};

int main(void)
{
    static noisy_solver s;
    static double p[PATHS][NOISY_PARAMETERS], y[PATHS][NOISY_UNKNOWNS];
    int status[PATHS];
    noisy_init(&s);
    s.p[NOISY_P_random_seed] = 5;
    for (int run = 0; run < PATHS; run++) {
        s.p[NOISY_P_random_run] = run + 1;
        memcpy(p[run], s.p, sizeof p[run]);
    }
    if (noisy_batch(&s, PATHS, p[0], y[0], status) != 0)
        return 1;
    puts("alone,batch");
    for (int run = 0; run < PATHS; run++) {
        memcpy(s.p, p[run], sizeof p[run]);
        if (noisy_start(&s) != NOISY_OK || noisy_advance(&s, s.t_end) != NOISY_OK)
            return 1;
        printf("%.17g,%.17g\n", s.y[0], y[run][0]);
    }
    return 0;
}
