/* What is far below the tolerance and still decides the answer: modes that grow from next to
 * nothing, and the runs of a sweep whose sizes are not the file's. */
#include "tests/support.h"

#include <string.h>

static const char *const implicit_methods[] = {"auto", "rosenbrock", "radau", "bdf"};

/* A Hopf normal form with a stiff follower. Its radius tends to the root of `rate`, or to zero. An
 * atol above the default keeps x from being held to its own scale, which would show the growth. */
static const char *const oscillator = "par rate = 0.25\n"
                                      "x' = rate*x - y - x*(x^2 + y^2)\n"
                                      "y' = rate*y + x - y*(x^2 + y^2)\n"
                                      "z' = 1e5*(x - z)\n"
                                      "aux radius = sqrt(x^2 + y^2)\n"
                                      "init x = 1e-14, z = 1\n@ total = 400, atol = 2e-9";

START_TEST(an_oscillation_grows_from_below_the_tolerance)
{
    Result result =
        run_model(oscillator, format(&test_arena, "--final --method %s", implicit_methods[_i]));
    assert_close(cell(rows_of(result), 0, "radius"), 0.5, 1e-4);
    assert_matches(result.err, "warning: near t = .* an oscillation grows from below");
}
END_TEST

START_TEST(a_damped_oscillation_holds_nothing_back)
{
    Result result = run_model(
        oscillator, format(&test_arena, "--final --stats --set rate=-0.25 --total 1e6 --method %s",
                           implicit_methods[_i]));
    assert_close(cell(rows_of(result), 0, "radius"), 0, 1e-9);
    ck_assert_double_le(number_after(result.err, "steps: "), 400);
    ck_assert_msg(!strstr(result.err, "oscillation"), "%s", result.err);
}
END_TEST

START_TEST(an_exact_rest_stays_and_is_passed_quickly)
{
    Result result = run_model("x' = x - y\ny' = x + y\nz' = -1e5*z\ninit z = 1\n@ total = 1e6",
                              "--final --stats");
    ck_assert_double_eq(cell(rows_of(result), 0, "x"), 0);
    ck_assert_double_le(number_after(result.err, "steps: "), 1000);
    ck_assert_msg(!strstr(result.err, "oscillation"), "%s", result.err);
}
END_TEST

/* A ring of n inverting stages, n odd, has the eigenvalues -1 + gain exp(i pi (2k + 1)/n), so it
 * oscillates if gain cos(pi/n) > 1. No entry of the Jacobian shows that. */
START_TEST(a_ring_oscillates_just_beyond_its_critical_gain)
{
    const int n = 3 + 6 * _i;
    const char *ring = format(&test_arena,
                              "par gain = 1\nx0' = -x0 - gain*tanh(x%d)\n"
                              "x[1..%d]' = -x[j] - gain*tanh(x[j-1])\n"
                              "init x0 = 1e-13\n@ total = 2000, method = radau, atol = 1e-9",
                              n - 1, n - 1);
    for (int beyond = 0; beyond < 2; beyond++) {
        const double gain = (beyond ? 1.03 : 0.97) / cos(acos(-1) / n);
        Rows rows = rows_of(run_model(ring, format(&test_arena, "--final --set gain=%.17g", gain)));
        const double size = hypot(cell(rows, 0, "x0"), cell(rows, 0, "x1"));
        ck_assert_msg(beyond ? size > 0.01 : size < 1e-9, "gain %g gives %g", gain, size);
    }
}
END_TEST

START_TEST(a_sweep_across_a_bifurcation_leaves_the_lanes)
{
    write_file("m.ode", oscillator);
    Result result = shell(
        "\"$STIFFC\" sweep m.ode --vary rate=-0.25,0.16,0.25 --final -O --stats" STATUS_AS_NUMBER);
    const double radii[] = {0, 0.4, 0.5};
    for (int row = 0; row < COUNT_OF(radii); row++)
        assert_close(cell(rows_of(result), row, "radius"), radii[row], 1e-4);
    assert_matches(result.err, "warning: in 2 of the runs, first with rate = 0.16: near .* an oscillation grows\ncode: scalar");
}
END_TEST

START_TEST(the_step_that_is_advised_for_standalone_c_serves)
{
    ck_assert_str_eq(run_model(oscillator, "-o m.c --set rate=-0.25").err, "");
    ck_assert_str_eq(shell("\"$STIFFC\" \"$SOURCE/bench/problems/cells.ode\" -o c.c").err, "");
    const double step = number_after(run_model(oscillator, "-o m.c").err, "dtmax = ");
    Rows rows = rows_of(run_standalone("tcc", "m.ode", format(&test_arena, "--dtmax %g", step)));
    assert_close(cell(rows, 0, "radius"), 0.5, 1e-4);
}
END_TEST

static const char *const sweep_flags[] = {"", "-O"};

/* One thread solves both runs, and the second must not inherit the tolerances of the first. */
START_TEST(a_sweep_follows_a_dose_far_below_the_files)
{
    write_file("m.ode", "A' = -A\nC' = A - 0.2*C\ninit A = 1\n@ total = 15");
    Rows rows = rows_of(
        shell("\"$STIFFC\" sweep m.ode --vary A=1,1e-12 --threads 1 --final %s" STATUS_AS_NUMBER,
              sweep_flags[_i]));
    assert_close(cell(rows, 1, "C") / (1e-12 * (exp(-3) - exp(-15)) / 0.8), 1, 1e-5);
}
END_TEST

/* With the file's own b nothing can grow. The infection falls by e^-40, and then is logistic. */
START_TEST(a_sweep_follows_a_population_that_only_its_runs_have)
{
    write_file("m.ode", "par b = 0\nI' = b*heav(t - 200)*I*(1 - I) - 0.2*I\ninit I = 0.1\n"
                        "@ total = 253, rtol = 1e-8");
    Rows rows = rows_of(
        shell("\"$STIFFC\" sweep m.ode --vary b=0,1 --final %s" STATUS_AS_NUMBER, sweep_flags[_i]));
    assert_close(cell(rows, 1, "I"), 0.8 / (1 + (8 * exp(40) - 1) * exp(-0.8 * 53)), 1e-5);
}
END_TEST

Suite *scale_suite(void)
{
    Suite *suite = suite_create("scales");
    TCase *tests = new_case(suite, "scales");
    add_table_test(tests, an_oscillation_grows_from_below_the_tolerance, implicit_methods);
    add_table_test(tests, a_damped_oscillation_holds_nothing_back, implicit_methods);
    tcase_add_test(tests, an_exact_rest_stays_and_is_passed_quickly);
    tcase_add_loop_test(tests, a_ring_oscillates_just_beyond_its_critical_gain, 0, 5);
    tcase_add_test(tests, a_sweep_across_a_bifurcation_leaves_the_lanes);
    tcase_add_test(tests, the_step_that_is_advised_for_standalone_c_serves);
    add_table_test(tests, a_sweep_follows_a_dose_far_below_the_files, sweep_flags);
    add_table_test(tests, a_sweep_follows_a_population_that_only_its_runs_have, sweep_flags);
    return suite;
}
