/* The functions, members and enumerators of generated C, on two models in one program. It is
 * compiled as C and as C++. The expected values are exact solutions. */
#include "2-spring.h"
#include "decay.h"
#include "expect.h"

static decay_solver s, copy;

static void restart(void)
{
    decay_init(&s);
    EXPECT(decay_start(&s) == DECAY_OK);
}

static void defaults_and_names(void)
{
    decay_init(&s);
    EXPECT(s.rtol == 1e-6 && s.atol == 1e-9 && s.t0 == 0 && s.t_end == 2 && s.p[DECAY_P_k] == 1);
    EXPECT(s.max_step == 0 && s.fixed_steps == 0 && s.step_limit == 0 && s.order == 0);
    EXPECT(s.grid_step == 0 && s.layer_width == 0);
    EXPECT(DECAY_Y_x == 0 && DECAY_Y_y == 1 && DECAY_Y_flux == 2 && DECAY_P_k == 0);
    EXPECT(DECAY_UNKNOWNS == 2 && DECAY_COLUMNS == 3 && DECAY_PARAMETERS == 1);
    SAME_TEXT(decay_name(DECAY_Y_flux), "flux");
    SAME_TEXT(m2_spring_name(M2_SPRING_Y_x_d), "x'");
}

static void solving(void)
{
    double slope[DECAY_UNKNOWNS];
    decay_init(&s);
    s.p[DECAY_P_k] = 2;
    s.rtol = 1e-11;
    s.atol = 1e-13;
    s.t0 = 1;
    EXPECT(decay_start(&s) == DECAY_OK && s.t == 1 && s.y[DECAY_Y_x] == 3);
    EXPECT(decay_advance(&s, 3) == DECAY_OK && s.t == 3); /* past t_end */
    EXPECT(fabs(s.y[DECAY_Y_x] - 3 * exp(-4)) < 1e-10);
    NEAR(s.y[DECAY_Y_flux], 6 * exp(-4));
    EXPECT(decay_derivative(&s, slope) == DECAY_OK);
    NEAR(slope[DECAY_Y_x], -6 * exp(-4));
    EXPECT(decay_advance(&s, 1.5) == DECAY_OK && s.t == 1.5); /* behind s.t */
    NEAR(s.y[DECAY_Y_x], 3 * exp(-1));

    EXPECT(s.stats.steps > 0 && s.stats.evaluations > 0 && s.stats.rejections >= 0);
    EXPECT(s.stats.jacobians >= 0 && s.stats.factorisations >= 0 && s.stats.pivoted >= 0);
    EXPECT(s.stats.crossings == 0 && s.stats.events == 0 && s.stats.method_changes >= 0);
    EXPECT(s.stats.poles == 0 && s.stats.krylov_iterations == 0);
}

static void stepping(void)
{
    int steps = 0, calls = 0, status;
    decay_init(&s);
    s.max_step = 0.01;
    EXPECT(decay_start(&s) == DECAY_OK);
    while (s.t < s.t_end && steps++ < 10000)
        EXPECT(decay_step(&s) == DECAY_OK);
    EXPECT(s.t == 2 && steps >= 200 && s.stats.steps == steps);
    NEAR(s.y[DECAY_Y_x], 3 * exp(-2));

    s.step_limit = 10;
    EXPECT(decay_start(&s) == DECAY_OK && s.t == 0);
    while ((status = decay_advance(&s, 2)) == DECAY_PAUSED && calls < 10000)
        EXPECT(s.stats.steps <= 10L * ++calls);
    EXPECT(status == DECAY_OK && calls >= 19);
    NEAR(s.y[DECAY_Y_x], 3 * exp(-2));
}

static void changes_between_calls(void)
{
    restart();
    EXPECT(decay_advance(&s, 1) == DECAY_OK);
    copy = s;
    s.y[DECAY_Y_x] = 10;
    EXPECT(decay_advance(&s, 1.5) == DECAY_OK);
    s.p[DECAY_P_k] = 4;
    EXPECT(decay_advance(&s, 2) == DECAY_OK);
    NEAR(s.y[DECAY_Y_x], 10 * exp(-2.5));
    EXPECT(decay_advance(&s, 1) == DECAY_OK); /* backward, with the new k */
    NEAR(s.y[DECAY_Y_x], 10 * exp(1.5));

    memset(&s, 0xff, sizeof s);
    EXPECT(decay_advance(&copy, 2) == DECAY_OK);
    NEAR(copy.y[DECAY_Y_x], 3 * exp(-2));
}

static void for_another_solver(void)
{
    const double y[] = {5, 7}, p[] = {2};
    double slope[2], jacobian[4], series[2 * 4];
    decay_rhs(0, y, p, slope);
    decay_jacobian(0, y, p, jacobian);
    EXPECT(slope[0] == -10 && slope[1] == 5);
    EXPECT(jacobian[0] == -2 && jacobian[1] == 0 && jacobian[2] == 1 && jacobian[3] == 0);
    restart();
    EXPECT(decay_series(&s, 3, series) == DECAY_OK);
    NEAR(series[3], -0.5);
    NEAR(series[4 + 2], -1.5);
}

/* A program may have stored or printed a status as a number. */
static void statuses(void)
{
    const int in_order[] = {DECAY_OK, DECAY_STOPPED, DECAY_PAUSED, DECAY_BAD_SETTING,
                            DECAY_NOT_FINITE, DECAY_STEP_TOO_SMALL, DECAY_BLOW_UP,
                            DECAY_OUT_OF_DOMAIN, DECAY_POLE, DECAY_NO_SOLUTION,
                            DECAY_CONSTRAINT_VIOLATED, DECAY_CHATTER, DECAY_EVENTS_PILE_UP,
                            DECAY_TOO_STIFF, DECAY_TOO_SLOW, DECAY_NEEDS_IMPLICIT,
                            DECAY_STRUCTURE_CHANGED, DECAY_BRANCH_POINT,
                            DECAY_NO_BOUNDARY_SOLUTION, DECAY_NEEDS_MEMORY};
    for (int k = 0; k < 20; k++) {
        EXPECT(in_order[k] == k && *decay_message(k) != 0);
        EXPECT(k == 0 || strcmp(decay_message(k), decay_message(k - 1)) != 0);
    }
    decay_init(&s);
    s.rtol = -1;
    EXPECT(decay_start(&s) == DECAY_BAD_SETTING);
}

/* It was generated with --set w=3 --rtol 1e-8 --to 1. */
static void second_model(void)
{
    static m2_spring_solver spring;
    m2_spring_init(&spring);
    EXPECT(spring.rtol == 1e-8 && spring.t_end == 1 && spring.p[M2_SPRING_P_w] == 3);
    EXPECT(m2_spring_start(&spring) == M2_SPRING_OK);
    EXPECT(m2_spring_advance(&spring, 1) == M2_SPRING_OK);
    NEAR(spring.y[M2_SPRING_Y_x_d], -3 * sin(3));
}

int main(void)
{
    defaults_and_names();
    solving();
    stepping();
    changes_between_calls();
    for_another_solver();
    statuses();
    second_model();
    return broken;
}
