/* What generated C has only for some models or flags: events, failures, DAEs, poles, fixed grids,
 * sensitivities and KLU. The expected values are exact. */
#include "ball.h"
#include "branch.h"
#include "expect.h"
#include "grid.h"
#include "pole.h"
#include "reduced.h"
#include "sens.h"
#include "sparse.h"
#include "tangent.h"

/* The ball lands at t = 1 and t = 2.6, and leaves the floor at 8 and then 6.4. */
static void events(void)
{
    static ball_solver s;
    ball_init(&s);
    EXPECT(ball_start(&s) == BALL_OK && ball_advance(&s, 10) == BALL_STOPPED);
    NEAR(s.t, 3.3);
    NEAR(s.y[BALL_Y_v], 6.4 - 7);
    EXPECT(s.y[BALL_Y_count] == 2 && s.p[BALL_P_bounces] == 0);
    EXPECT(s.stats.events == 4 && s.stats.crossings >= 3);
    EXPECT(ball_advance(&s, 3.5) == BALL_OK);
    NEAR(s.y[BALL_Y_v], 6.4 - 9);
}

static void failure(void)
{
    static pole_solver s;
    pole_init(&s);
    EXPECT(pole_start(&s) == POLE_OK && pole_advance(&s, 2) == POLE_BLOW_UP);
    NEAR(s.t, 1);
    EXPECT(s.failed_variable == POLE_Y_y && s.failed_line == 3);
    EXPECT(pole_advance(&s, 2) > POLE_PAUSED);
    EXPECT(pole_start(&s) == POLE_OK && pole_advance(&s, 0.5) == POLE_OK);
    NEAR(s.y[POLE_Y_y], 2);
}

static void dae(void)
{
    static reduced_solver s;
    double slope[REDUCED_UNKNOWNS];
    reduced_init(&s);
    s.p[REDUCED_P_eps] = 0;
    EXPECT(reduced_start(&s) == REDUCED_OK && reduced_advance(&s, 1) == REDUCED_OK);
    NEAR(s.y[REDUCED_Y_z], exp(-1));
    NEAR(s.y[REDUCED_Y_r], -sqrt(1 + exp(-1)));
    EXPECT(reduced_derivative(&s, slope) == REDUCED_OK);
    NEAR(slope[REDUCED_Y_r], exp(-1) / (2 * sqrt(1 + exp(-1))));
}

static void poles(void)
{
    static tangent_solver s;
    static branch_solver root;
    tangent_init(&s);
    s.t_end = 60;
    EXPECT(tangent_start(&s) == TANGENT_OK && tangent_advance(&s, 60) == TANGENT_OK);
    EXPECT(s.stats.poles == 19 && TANGENT_POLES_KEPT >= 16);
    for (int k = 3; k < 19; k++) {
        NEAR(s.pole_t[k % TANGENT_POLES_KEPT], atan(1.0) * (1 + 4 * k));
        EXPECT(s.pole_variable[k % TANGENT_POLES_KEPT] == TANGENT_Y_y);
    }
    branch_init(&root);
    EXPECT(branch_start(&root) == BRANCH_OK && branch_advance(&root, 1) == BRANCH_BRANCH_POINT);
}

/* Taylor's method of order 1 multiplies x by 1 - h in each step, and that of order 2 by
 * 1 - h + h^2/2. */
static void fixed_grid(void)
{
    static grid_solver s;
    grid_init(&s);
    EXPECT(s.fixed_steps == 4 && s.order == 1);
    EXPECT(grid_start(&s) == GRID_OK && grid_advance(&s, 2) == GRID_OK);
    NEAR(s.y[GRID_Y_x], 3 * pow(0.5, 4));
    s.fixed_steps = 8;
    s.grid_step = 0.25;
    s.order = 2;
    EXPECT(grid_start(&s) == GRID_OK && grid_advance(&s, 2) == GRID_OK);
    NEAR(s.y[GRID_Y_x], 3 * pow(0.78125, 8));
    s.grid_step = 0;
    s.layer_width = 0.01;
    EXPECT(grid_start(&s) == GRID_OK && grid_step(&s) == GRID_OK);
    NEAR(s.t, 0.01 * log(8.0) / 2);
}

static void sensitivities(void)
{
    static sens_solver s;
    sens_init(&s);
    EXPECT(sens_start(&s) == SENS_OK && sens_advance(&s, 2) == SENS_OK && SENS_COLUMNS == 6);
    SAME_TEXT(sens_name(3), "dx/dk");
    NEAR(s.y[3], -6 * exp(-2));
}

static void klu(void)
{
    static sparse_solver s;
    const double angle = 4 * atan(1.0) / 31;
    sparse_init(&s);
    EXPECT(sparse_start(&s) == SPARSE_OK && sparse_advance(&s, 0.2) == SPARSE_OK);
    NEAR(s.y[SPARSE_Y_u15], sin(15 * angle) * exp(-0.2 * 2 * 31 * 31 * (1 - cos(angle))));
    sparse_release(&s);
}

int main(void)
{
    events();
    failure();
    dae();
    poles();
    fixed_grid();
    sensitivities();
    klu();
    return broken;
}
