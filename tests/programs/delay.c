/* A caller of the standalone C for delayed.ode. */
#include "delayed.h"

#include <stdio.h>

static double memory[4000];

static void start(delayed_solver *s, long doubles)
{
    delayed_init(s);
    s->memory = memory;
    s->memory_size = doubles;
    delayed_start(s);
}

int main(void)
{
    static delayed_solver s;
    puts("long_run,dead_time,new_start,lacks_memory");

    /* The memory holds the past of only a few delays. */
    start(&s, sizeof memory / sizeof *memory);
    delayed_advance(&s, 1000);
    printf("%.17g,", s.y[0]);

    /* The input is 8 from t = 0.5 and 2 from t = 1, and arrives a quarter later. */
    start(&s, sizeof memory / sizeof *memory);
    delayed_advance(&s, 0.5);
    s.p[0] = 8;
    delayed_advance(&s, 1);
    s.p[0] = 2;
    delayed_advance(&s, 2);
    printf("%.17g,", s.y[1]);

    /* A value that is set before the first step is the history too. */
    start(&s, sizeof memory / sizeof *memory);
    s.y[2] = 4;
    delayed_advance(&s, 1);
    printf("%.17g,", s.y[2]);

    start(&s, 0);
    printf("%d\n", delayed_advance(&s, 1) == DELAYED_NEEDS_MEMORY && s.memory_wanted > 0);
    return 0;
}
