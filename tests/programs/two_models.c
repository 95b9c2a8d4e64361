/* The generated API, on two models in one program. Valid as C and as C++. */
#include "decay.h"
#include "rober.h"

#include <math.h>
#include <stdio.h>

static int failures;

static void expect(const char *what, double actual, double expected, double tolerance)
{
    if (!(fabs(actual - expected) <= tolerance)) {
        fprintf(stderr, "%s is %.17g, not %.17g\n", what, actual, expected);
        failures++;
    }
}

static void robertson(void)
{
    rober_solver s;
    rober_init(&s);
    s.rtol = 1e-9;
    expect("start", rober_start(&s), 0, 0);
    expect("advance", rober_advance(&s, 40), 0, 0);
    expect("t", s.t, 40, 0);
    expect("y1(40)", s.y[ROBER_Y_y1], 0.7158270687, 1e-9);
    expect("far beyond t_end", rober_advance(&s, 1e11), 0, 0);
    expect("y1(1e11)", s.y[ROBER_Y_y1], 2.083340149701255e-8, 1e-13);

    const double y[3] = {1, 2, 3}, p[3] = {10, 100, 1000};
    double slope[3], jacobian[9];
    rober_rhs(0, y, p, slope);
    rober_jacobian(0, y, p, jacobian);
    expect("y2'", slope[1], 10 - 6000 - 400, 0);
    expect("d(y2')/d(y3)", jacobian[5], -2000, 0);
    expect("d(y3')/d(y1)", jacobian[6], 0, 0);
}

static void changes_between_calls(void)
{
    decay_solver s, saved;
    decay_init(&s);
    s.p[DECAY_P_k] = 1;
    decay_start(&s);
    decay_advance(&s, 0.5);
    saved = s;
    s.p[DECAY_P_input] = 3;
    decay_advance(&s, 1);
    expect("x after a new input", s.y[DECAY_Y_x], 3 + (exp(-0.5) - 3) * exp(-0.5), 1e-8);
    s.y[DECAY_Y_x] = 4;
    decay_advance(&s, 2);
    expect("aux after a new state", s.y[DECAY_Y_twice], 2 * (3 + exp(-1.0)), 1e-8);
    decay_advance(&saved, 1);
    expect("x of the copy", saved.y[DECAY_Y_x], exp(-1.0), 1e-8);
}

static void reduced_system_and_turning_back(void)
{
    decay_solver s;
    decay_init(&s);
    s.p[DECAY_P_eps] = 0;
    expect("start at eps = 0", decay_start(&s), 0, 0);
    expect("z(0)", s.y[DECAY_Y_z], 1, 1e-9);
    decay_advance(&s, 1);
    expect("z(1)", s.y[DECAY_Y_z], exp(-4.0), 1e-9);
    expect("turning back", decay_advance(&s, -0.5), 0, 0);
    expect("x(-0.5)", s.y[DECAY_Y_x], exp(1.0), 1e-7);
}

/* Backward in time, Robertson's fast mode would explode. */
static void going_back_and_derivatives(void)
{
    static rober_solver s;
    double slopes[ROBER_UNKNOWNS], y1;
    rober_init(&s);
    rober_start(&s);
    rober_advance(&s, 4);
    y1 = s.y[ROBER_Y_y1];
    rober_advance(&s, 40);
    expect("going back", rober_advance(&s, 4), 0, 0);
    expect("y1 again", s.y[ROBER_Y_y1], y1, 0);
    expect("derivative", rober_derivative(&s, slopes), 0, 0);
    expect("y3'", slopes[ROBER_Y_y3], 3e7 * s.y[ROBER_Y_y2] * s.y[ROBER_Y_y2], 1e-12);
}

static void bounded_work_and_bad_settings(void)
{
    decay_solver s;
    decay_init(&s);
    expect("advance before start", decay_advance(&s, 1), DECAY_BAD_SETTING, 0);
    s.step_limit = 2;
    decay_start(&s);
    expect("paused", decay_advance(&s, 1), DECAY_PAUSED, 0);
    expect("steps", (double)s.stats.steps, 2, 0);
    while (decay_advance(&s, 1) == DECAY_PAUSED)
        continue;
    expect("x after pauses", s.y[DECAY_Y_x], exp(-2.0), 1e-8);
    s.rtol = -1;
    expect("negative rtol", decay_start(&s), DECAY_BAD_SETTING, 0);
}

int main(void)
{
    robertson();
    changes_between_calls();
    reduced_system_and_turning_back();
    going_back_and_derivatives();
    bounded_work_and_bad_settings();
    return failures != 0;
}
