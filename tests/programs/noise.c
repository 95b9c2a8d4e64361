/* A caller of the standalone C for the model in noise_test.c. It prints the end of paths 1 to 20 of
 * seed 5, solved one at a time and as a batch. */
#include "m.h"

#include <stdio.h>
#include <string.h>

enum {
    PATHS = 20
};

int main(void)
{
    static m_solver s;
    static double p[PATHS][M_PARAMETERS], y[PATHS][M_UNKNOWNS];
    int status[PATHS];
    m_init(&s);
    s.p[M_P_random_seed] = 5;
    for (int run = 0; run < PATHS; run++) {
        s.p[M_P_random_run] = run + 1;
        memcpy(p[run], s.p, sizeof p[run]);
    }
    if (m_batch(&s, PATHS, p[0], y[0], status) != 0)
        return 1;
    puts("alone,batch");
    for (int run = 0; run < PATHS; run++) {
        memcpy(s.p, p[run], sizeof p[run]);
        if (m_start(&s) != M_OK || m_advance(&s, s.t_end) != M_OK)
            return 1;
        printf("%.17g,%.17g\n", s.y[0], y[run][0]);
    }
    return 0;
}
