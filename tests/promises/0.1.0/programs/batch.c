/* Many runs at once, of y' = k y^2. One of them has a pole before the end. */
#include "expect.h"
#include "many.h"

enum { RUNS = 70, FAILING = 33 };

int main(void)
{
    static many_solver s;
    static double p[RUNS][MANY_PARAMETERS], y[RUNS][MANY_UNKNOWNS];
    int status[RUNS];
    many_init(&s);
    s.t_end = 1;
    for (int run = 0; run < RUNS; run++)
        p[run][MANY_P_k] = run == FAILING ? 2 : -0.1 * run;
    EXPECT(many_batch(&s, RUNS, p[0], y[0], status) == 1);
    EXPECT(status[FAILING] > MANY_PAUSED);
    for (int run = 0; run < RUNS; run++) {
        if (run == FAILING)
            continue;
        EXPECT(status[run] == MANY_OK);
        NEAR(y[run][MANY_Y_y], 1 / (1 + 0.1 * run));
    }
    return broken;
}
