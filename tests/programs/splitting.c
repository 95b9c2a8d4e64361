/* Changes y before each short interval, as operator splitting does, and prints how far the solver
 * is from the closed form and what it cost. */
#include "chain.h"

#include <math.h>
#include <stdio.h>

enum {
    CALLS = 400
};

static const double INTERVAL = 0.01, KICK = 1e-3, FEED_ENDS = 2.555, FAST = 1e6;

/* a' = -a, plus 1 until the feed ends. */
static double exact_a(double a, double from, double to)
{
    const double fed = fmax(0, fmin(to, FEED_ENDS) - from);
    return (1 + (a - 1) * exp(-fed)) * exp(from + fed - to);
}

int main(void)
{
    static chain_solver s;
    chain_init(&s);
    int status = chain_start(&s);
    double a = 2, error = 0;
    for (int call = 1; call <= CALLS && status == CHAIN_OK; call++) {
        s.y[CHAIN_Y_a] += KICK;
        s.y[CHAIN_Y_b] += 0.1 * KICK / FAST;
        a = exact_a(a + KICK, s.t, call * INTERVAL);
        status = chain_advance(&s, call * INTERVAL);
        const double total = 2 + KICK * call + fmin(s.t, FEED_ENDS);
        error = fmax(error,
                     fmax(fabs(s.y[CHAIN_Y_a] - a), fabs(s.y[CHAIN_Y_c] - (total - a - a / FAST))));
    }
    printf("error %g\nattempts %ld\n", error, s.stats.steps + s.stats.rejections);

    /* Two time constants after a kick of b, inside a step that was not meant to be looked into. */
    const double start = s.t, before = s.y[CHAIN_Y_b];
    s.y[CHAIN_Y_b] += 1e-10;
    status |= chain_advance(&s, start + INTERVAL);
    status |= chain_advance(&s, start + 2 / FAST);
    printf("left %g\n", (s.y[CHAIN_Y_b] - before) / 1e-10);
    return status;
}
