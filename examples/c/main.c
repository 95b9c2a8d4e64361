/* Solves Robertson's problem with the generated solver, and prints a row for each decade. */
#include "rober.h"

#include <stdio.h>

int main(void)
{
    static const double times[] = {0.4, 4, 40};
    rober_solver s;
    rober_init(&s);
    int status = rober_start(&s);
    puts("t,y1,y2,y3");
    for (int k = 0; k < 3 && status == ROBER_OK; k++) {
        status = rober_advance(&s, times[k]);
        printf("%g,%.10g,%.10g,%.10g\n", s.t, s.y[ROBER_Y_y1], s.y[ROBER_Y_y2], s.y[ROBER_Y_y3]);
    }
    if (status != ROBER_OK)
        fprintf(stderr, "failed at t = %g: %s\n", s.t, rober_message(status));
    return status != ROBER_OK;
}
