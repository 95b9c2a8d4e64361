/* Prints the steady state or the period that a standalone file finds, and then the start of a run
 * from there. */
#include "settled.h"

#include <stdio.h>

static settled_solver s;

int main(void)
{
    settled_init(&s);
#ifdef CYCLE
    int status = settled_find_cycle(&s);
    const double found = s.steady.period;
    s.start_from = SETTLED_FROM_CYCLE;
#else
    int status = settled_find_steady_state(&s);
    const double found = s.y[0];
    s.start_from = SETTLED_FROM_STEADY_STATE;
#endif
    const int stable = s.steady.stable;
    status = status ? status : settled_start(&s);
    printf("found,stable,start\n%.17g,%d,%.17g\n", found, stable, s.y[0]);
    return status;
}
