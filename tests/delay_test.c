/* Delay equations. The small models have closed forms, most of them by the method of steps, and
 * those of tests/delay/ have references from other solvers. */
#include "tests/support.h"

#include <string.h>

#define RAMP "y' = 1\n"
#define STEP_IN_Y "y' = 0\ninit y = 1\nhistory y = 0\n"
#define COS_20 0.40808206181339196

static const struct {
    const char *model;
    double end, x;
} answers[] = {
    {"x' = -delay(x, 1)\ninit x = 1", 3, -1.0 / 6},
    {"x' = -delay(x, pi/2)\nhistory x = cos(t)\ninit x = 1", 20, COS_20},
    {"x'' = -delay(x', pi/2)\nhistory x = cos(t)\ninit x = 1", 20, COS_20},
    {"x'' = delay(x', 1)\nhistory x' = 2\ninit x' = 0", 1, 1},
    {"x' = -delay(x, 1)\nhistory x = 2", 0.5, 1},
    {"x'' = delay(x, pi)\nhistory x = sin(t)", 2, 0.9092974268256817},
    {"par delay = 1\nx' = -delay(x, delay)\ninit x = 1", 3, -1.0 / 6},
    {"delay(a, b) = a*b\nx' = delay(2, 3)", 1, 6},
    {"x' = delay(t, 1)", 4, 4},
    {"x' = delay(y, 1)\ny' = 0\nhistory y = t\ninit x = delay(y, 2)", 1, -2.5},
    {RAMP "x' = delay(delay(y, 1), 2)", 5, 2},
    {RAMP "aux x = delay(y^2, 1)", 5, 16},
    {RAMP "x' = (delay(y, 1))'", 5, 4},

    /* Delays that vanish, or are far shorter than the steps. The second is the pantograph's, whose
     * solution is the sum of t^n/(n! 2^(n(n - 1)/2)). */
    {"par tau = 0\nx' = -delay(x, tau)\ninit x = 1", 1, 0.36787944117144233},
    {"x' = delay(x, t/2)\ninit x = 1", 1, 2.271492555501061},
    {"par tau = 0\nx' = delay(y, tau)\ny' = 0\nat 1 { y = 1 }", 3, 2},
    {"x' = -1e4*delay(x - cos(t), 1e-6) - sin(t)\nhistory x = cos(t)\ninit x = 1", 20, COS_20},
    {"par tau = -1\nx' = if(tau > 0)then(delay(x, tau))else(1)", 2, 2},

    /* Delays that change. In the first, the delayed time goes back and forth over a jump. */
    {STEP_IN_Y "x' = delay(y, t - sin(t))", 10, 2 * M_PI},
    {STEP_IN_Y "z' = cos(t)\nx' = delay(y, t - z)", 10, 2 * M_PI},
    {RAMP "par tau = 1\nat 4 { tau = 3 }\nx' = delay(y, tau)", 5, 6},

    /* Switches and events. A dose at the start is not part of the history. */
    {"y' = 0\nat 0 { y = 1 }\nat 1 { y = 0 }\nx' = delay(y, 2)", 5, 1},
    {"par u = 0\nat 1 { u = 1 }\nx' = delay(u, 2)", 5, 2},
    {"par u = 1\nat 1 { u = 5 }\ny' = 0\nhistory y = u\ninit y = 0\nx' = delay(y, 2)", 3, 2},
    {RAMP "x' = heav(delay(y, 1) - 2)", 5, 2},
    {"y' = cos(t)\nx' = heav(delay(y, 1) - 0.9999)", 4, 0.028284506955024},
    {RAMP "x' = 0\nwhen delay(y, 1) > 2 { x = t + delay(y, 0.5) }", 5, 5.5},
    {"x' = -sign(delay(x, 1))\ninit x = 1", 10.5, -0.5},

    /* The echo of a pulse that is far narrower than the steps around it. */
    {"y' = -1000*y + 1e6*exp(-((t - 1)/0.001)^2)\nx' = delay(y, 5)", 10, 1.772453850905516},

    /* Algebraic unknowns. A history that is not given is the consistent initial value. */
    {"var z\n0 = z - 1 - delay(z, 1)/2\nx' = z", 3, 6},
    {"var z\nhistory z = 0\n0 = z - 1 - delay(z, 1)/2\nx' = z", 3, 4.25},
    {"x' = 1 + delay(x', 1)/2", 3, 4.25},
    {"var f\nx'' = f + delay(y, 1)\ny'' = -f\n0 = x - y\nhistory y = 2\ninit y = 0", 1, 0.5},
};

START_TEST(a_delay_gives_the_closed_form)
{
    static const char *const methods[] = {"auto", "radau", "rosenbrock", "bdf"};
    for (int m = 0; m < COUNT_OF(methods); m++) {
        Result result =
            run_model(answers[_i].model, format(&test_arena, "--method %s --rtol 1e-9 --at %g",
                                                methods[m], answers[_i].end));
        const double x = cell(rows_of(result), 0, "x");
        ck_assert_msg(fabs(x - answers[_i].x) <= 3e-6, "%s by %s gives %.9g", answers[_i].model,
                      methods[m], x);
        ck_assert_str_eq(result.err, "");
    }
}
END_TEST

/* The ceiling on evaluations is a quarter above what the solver takes. */
static const struct {
    const char *name;
    double evaluations;
} problems[] = {{"echo_dae", 2300},       {"epidemic", 1700},       {"hepatitis", 5800},
                {"hutchinson", 3100},     {"jumping_history", 450}, {"mackey_glass", 2500},
                {"neutral", 380},         {"oregonator", 44000},    {"robertson", 810},
                {"state_dependent", 180}, {"vanishing", 530},       {"waltman", 22000}};

START_TEST(a_published_problem_meets_its_reference)
{
    const char *stem = source_path(format(&test_arena, "tests/delay/%s", problems[_i].name)),
               *reference = format(&test_arena, "%s.ref", stem);
    Result plain = shell("\"$STIFFC\" %s.ode --final --stats", stem);
    ck_assert_double_le(error_against(rows_of(plain), reference), 1e-4);
    ck_assert_double_le(number_after(plain.err, "evaluations: "), problems[_i].evaluations);
    Result tight = shell("\"$STIFFC\" %s.ode --final --rtol 1e-10 --atol 1e-28", stem);
    ck_assert_double_le(error_against(rows_of(tight), reference), 1e-7);
    Result alone = run_standalone("tcc", format(&test_arena, "%s.ode", stem), "");
    ck_assert_double_le(error_against(rows_of(alone), reference), 1e-4);
}
END_TEST

/* The solution jumps at the start, and the jump returns at each whole t, between grid points. */
#define ECHOES "x' = -x + delay(x, 1)\ninit x = 1\nhistory x = 0\n@ total = 4.5\n"

static double echoes(double t)
{
    double sum = 0;
    for (int k = 0; k < t; k++)
        sum += pow(t - k, k) * exp(k - t) / tgamma(k + 1);
    return sum;
}

/* The order of a method is at most one above the degree of its polynomial. Each grid, and the one
 * that is four times as fine, has a third of a step left over in a delay. */
static const struct {
    const char *method;
    int steps;
    double order;
} orders[] = {{"euler", 195, 1}, {"heun", 96, 2},       {"trapezoid", 96, 2},
              {"rk4", 42, 4},    {"rosenbrock", 24, 5}, {"radau --order 5", 42, 4},
              {"rk", 6, 8}};

START_TEST(breaking_points_do_not_lower_the_order)
{
    double errors[2];
    for (int k = 0; k < 2; k++) {
        Rows rows =
            rows_of(run_model(ECHOES, format(&test_arena, "--method %s --steps %d",
                                             orders[_i].method, orders[_i].steps << 2 * k)));
        errors[k] = 0;
        for (int row = 1; row < rows.count; row++)
            errors[k] = fmax(errors[k], fabs(cell(rows, row, "x") - echoes(cell(rows, row, "t"))));
    }
    ck_assert_double_ge(log2(errors[0] / errors[1]) / 2, orders[_i].order - 0.4);
}
END_TEST

START_TEST(steps_end_on_the_breaking_points)
{
    Rows rows = rows_of(run_model(ECHOES, ""));
    for (int whole = 1; whole <= 4; whole++) {
        int row = 0;
        while (cell(rows, row, "t") < whole - 1e-14)
            row++;
        assert_close(cell(rows, row, "t"), whole, 1e-14);
    }
}
END_TEST

START_TEST(a_step_may_be_far_longer_than_the_delay)
{
    static const char *const methods[] = {"auto", "rk", "radau", "rosenbrock", "bdf"};
    for (int m = 0; m < COUNT_OF(methods); m++) {
        Result result = run_model("x' = -delay(x - cos(t), 1e-5) - sin(t)\nhistory x = cos(t)\n"
                                  "init x = 1",
                                  format(&test_arena, "--at 20 --stats --method %s", methods[m]));
        assert_close(cell(rows_of(result), 0, "x"), COS_20, 2e-5);
        ck_assert_double_le(number_after(result.err, "steps: "), 600);
    }
}
END_TEST

/* A step of rk and its polynomial take 16 evaluations. The last lag is switched off, and so has the
 * present time. */
START_TEST(steps_below_the_delays_are_not_repeated)
{
    Result result =
        run_model("x' = cos(3*t) - delay(x, 6)/9 + delay(x, 7)/9 + heav(t - 30)*delay(x, 5)",
                  "--at 20 --to 20 --stats --method rk");
    ck_assert_double_le(
        number_after(result.err, "evaluations: "),
        18 * (number_after(result.err, "steps: ") + number_after(result.err, "rejections: ")));
}
END_TEST

/* The rightmost roots of s + 2 exp(-s) are 0.172816 +- 1.673686i, so by t = 130 the offset has
 * grown 5.7e9 times. Long steps would find the equilibrium, with no error to show for it. */
START_TEST(an_oscillation_grows_from_below_the_tolerance)
{
    static const char *const methods[] = {"auto", "radau", "rosenbrock"};
    for (int m = 0; m < COUNT_OF(methods); m++) {
        Rows rows = rows_of(
            run_model("x' = -2*delay(x - 1, 1)\ninit x = 1 + 1e-10",
                      format(&test_arena, "--at 126:130:41 --to 130 --method %s", methods[m])));
        double most = 0;
        for (int row = 0; row < rows.count; row++)
            most = fmax(most, fabs(cell(rows, row, "x") - 1));
        ck_assert_msg(most > 0.2 && most < 1.5, "%s: %g", methods[m], most);
    }
}
END_TEST

#define DELAYED "x' = -delay(x, 1)\ninit x = 1\n"
static const struct {
    const char *model, *command;
    int status;
    const char *patterns;
} messages[] = {
    {"x' = delay(x, -1)", "", 1, "m.ode:1:15: .*negative"},
    {"par tau = -1\nx' = delay(x, tau)", "", 3, "m.ode:2:6: .*t = 0: this delay is negative"},
    {"x' = delay(x, 2 - t)", "", 3, "m.ode:1:6: .*t = (2|1\\.99)[.0-9]*: this delay is negative"},
    {"par tau = 1\nat 3 { tau = -1 }\nx' = delay(x, tau)", "", 3, "m.ode:3:6: .*t = 3: .*negative"},
    {"par tau = 0.001\nat 90 { tau = 89 }\nx' = delay(x, tau)*0 + cos(3000*t)\n@ total = 91", "", 3,
     "m.ode:3:6: .*delay of 89 reaches past what was kept\n@ delay = "},
    {"par tau = 0.001\nat 90 { tau = 89 }\nx' = delay(x, tau)*0 + cos(3000*t)\n"
     "@ total = 91, delay = 89",
     "", 0, "^$"},
    {"x' = -delay(x', t - x + 2)\nhistory x = 1 - t\ninit x = 1", "", 3,
     "m.ode:1:7: .*t = (1|0\\.99)[.0-9]*: .*the solution ends here"},
    {"x' = delay(x)", "", 1, "m.ode:1:6: .*a formula and a delay"},
    {"par a = delay(x, 1)\nx' = a", "", 1, "m.ode:1:9: .*changes with time"},
    {"x' = delay(x'', 1)", "", 1, "m.ode:1:6: .*x'' is delayed"},
    {DELAYED "history x = x", "", 1, "m.ode:3:13: .*only t and the parameters"},
    {DELAYED "par k = 1\nhistory k = 2", "", 1, "m.ode:4:9: .*only an unknown"},
    {DELAYED "history x(0) = 2", "", 1, "m.ode:3:9: .*history x = cos"},
    {"x' = -x\nhistory x = 2", "", 0, "m.ode:2:1: warning: no delay reads"},
    {"x' = -delay(x, 1)\nx(0)=1\ndone", "", 0, "m.ode:1:7: warning: .*XPPAUT.*@ delay="},
    {"var f\nx' = f\n0 = x - delay(x, 1)/2 - t", "", 1, "m.ode:3:9: .*index 1"},
    {"x'' = delay(x, 1)\nx(0) = 0\nx(1) = 1", "", 1, "m.ode:1:7: .*boundary value problem"},
    {DELAYED, "--to -1", 1, "m.ode:1:7: .*backward"},
    {DELAYED, "--method taylor", 1, "m.ode:1:7: .*'taylor' cannot solve a model with a delay"},
    {DELAYED, "--method spline", 1, "m.ode:1:7: .*'spline' cannot"},
    {DELAYED, "-o m.c --batch", 1, "it has a delay"},
    {DELAYED, "-o m.c --adapter gsl", 1, "it has a delay"},
    {DELAYED, "-o m.c --no-solver", 1, "it has a delay"},
    {DELAYED, "--start steady", 1, "m.ode:1:7: .*not sought"},
    {DELAYED, "steady", 1, "m.ode:1:7: .*not sought"},
    {DELAYED "par k = 1", "continue --vary k=0:1", 1, "m.ode:1:7: .*not sought"},
    {DELAYED, "series", 1, "m.ode:1:7: .*depend on the past"},
    {DELAYED, "jacobian", 1, "m.ode:1:7: .*depend on the past"},
    {DELAYED, "stability rk4", 1, "m.ode:1:7: .*depend on the past"},
};

START_TEST(what_cannot_be_done_with_a_delay_is_said)
{
    write_file("m.ode", messages[_i].model);
    Result result = shell("\"$STIFFC\" %s m.ode >/dev/null", messages[_i].command);
    assert_matches(result.err, messages[_i].patterns);
    ck_assert_int_eq(result.status, messages[_i].status);
}
END_TEST

/* Up to t = 2*tau, x is 1 - t + (t - tau)^2/2. */
START_TEST(a_delay_can_be_swept_and_verified)
{
    write_file("m.ode", "par tau = 1\nx' = -delay(x, tau)\ninit x = 1\n@ total = 2\n");
    Rows rows =
        rows_of(shell("\"$STIFFC\" sweep m.ode --vary tau=1:2:101 --final" STATUS_AS_NUMBER));
    ck_assert_int_eq(rows.count, 101);
    for (int run = 0; run < rows.count; run++)
        assert_close(cell(rows, run, "x"), pow(2 - cell(rows, run, "tau"), 2) / 2 - 1, 1e-9);
    assert_matches(shell("\"$STIFFC\" m.ode --final --verify").err, "digits");
    assert_matches(shell("\"$STIFFC\" check m.ode").out, "delays: 1");
}
END_TEST

START_TEST(standalone_c_has_the_sensitivity_to_a_delay)
{
    write_file("m.ode", "par tau = 1.25\nx' = -delay(x, tau)\ninit x = 1\n@ total = 2\n");
    assert_close(cell(rows_of(run_standalone("tcc", "m.ode", "--sens tau")), 0, "dx/dtau"), -0.75,
                 1e-6);
}
END_TEST

/* The program says what each of its lines holds. */
START_TEST(standalone_c_keeps_the_past_in_the_callers_memory)
{
    Rows rows = rows_of(shell("\"$STIFFC\" \"$SOURCE/tests/programs/delayed.ode\" -o delayed.c && "
                              "gcc -std=c99 -Wall -Wextra -Werror -I. "
                              "\"$SOURCE/tests/programs/delay.c\" delayed.c -lm -o m && ./m"));
    assert_close(cell(rows, 0, "long_run"), cos(1000), 1e-5);
    assert_close(cell(rows, 0, "dead_time"), 8 * 0.5 + 2 * 0.75, 1e-9);
    assert_close(cell(rows, 0, "new_start"), 3, 1e-9);
    ck_assert_double_eq(cell(rows, 0, "lacks_memory"), 1);
}
END_TEST

Suite *delay_suite(void)
{
    Suite *suite = suite_create("delays");
    TCase *tests = new_case(suite, "delays");
    add_table_test(tests, a_delay_gives_the_closed_form, answers);
    add_table_test(tests, a_published_problem_meets_its_reference, problems);
    add_table_test(tests, breaking_points_do_not_lower_the_order, orders);
    tcase_add_test(tests, steps_end_on_the_breaking_points);
    tcase_add_test(tests, a_step_may_be_far_longer_than_the_delay);
    tcase_add_test(tests, steps_below_the_delays_are_not_repeated);
    tcase_add_test(tests, an_oscillation_grows_from_below_the_tolerance);
    add_table_test(tests, what_cannot_be_done_with_a_delay_is_said, messages);
    tcase_add_test(tests, a_delay_can_be_swept_and_verified);
    tcase_add_test(tests, standalone_c_keeps_the_past_in_the_callers_memory);
    tcase_add_test(tests, standalone_c_has_the_sensitivity_to_a_delay);
    return suite;
}
