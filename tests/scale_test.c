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
    const int n = 3 + 6 * _i * _i;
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

START_TEST(the_lanes_give_up_the_runs_past_a_bifurcation)
{
    write_file("m.ode", oscillator);
    write_file("runs.csv", "rate,x\n-0.25,0.1\n0.16,1e-14\n-0.05,0.1\n0.25,1e-14\n");
    Result result =
        shell("\"$STIFFC\" sweep m.ode --from runs.csv --final -O --stats" STATUS_AS_NUMBER);
    const double radii[] = {0, 0.4, 0, 0.5};
    for (int row = 0; row < COUNT_OF(radii); row++)
        assert_close(cell(rows_of(result), row, "radius"), radii[row], 1e-4);
    assert_matches(result.err, "warning: in 2 of the runs, first with rate = 0.16.*: near .* an "
                               "oscillation grows\ncode: lanes\nscalar runs: 2$");
}
END_TEST

/* What stands beside the oscillator, or draws on it, and the flags that choose the linear algebra.
 * The rod gives a little back, so that all is one loop. */
#define ROD                                                                                        \
    "u[0]' = 100*(x - 2*u[0] + u[1])\n"                                                            \
    "for i in 1..198: u[i]' = 100*(u[i-1] - 2*u[i] + u[i+1])\n"                                    \
    "u[199]' = 100*(u[198] - u[199])\nfeed = 1e-6*u[0]"
static const char *const surroundings[][2] = {
    {"feed = 0\nfor i in 1..500: u[i]' = (x - u[i])/i", ""},
    {"feed = 0\nfor i in 1..40: u[i]'' = -u[i]' - u[i]/i", ""},
    {"var w\n0 = w + w^3 - z\nfeed = 1e-6*w", ""},
    {"feed = 0", "--sens last"},
    {ROD, ""},
    {ROD, "--method rosenbrock"},
    {ROD, "--linear band"},
    {ROD, "--linear gmres"}};

/* The rate rises slowly through zero, when the steps are already far longer than the period. */
START_TEST(an_oscillation_starts_late_in_any_surroundings)
{
    Result result = run_model(
        format(&test_arena,
               "par last = 0.25\nrate = last*tanh((t - 3000)/100)\n"
               "x' = rate*x - y - x*(x^2 + y^2) + feed + 1e-13\ny' = rate*y + x - y*(x^2 + y^2)\n"
               "z' = 1e5*(x - z)\naux radius = sqrt(x^2 + y^2)\ninit z = 1\n@ total = 4000\n%s",
               surroundings[_i][0]),
        format(&test_arena, "--final %s", surroundings[_i][1]));
    assert_close(cell(rows_of(result), 0, "radius"), 0.5, 1e-3);
}
END_TEST

START_TEST(standalone_c_follows_the_oscillation_and_warns)
{
    ck_assert_str_eq(run_model(oscillator, "-o m.c").err, "");
    write_file("main.c",
               "#include \"m.c\"\n#include <stdio.h>\nint main(void)\n{\n"
               "    m_solver s;\n    m_init(&s);\n    m_start(&s);\n    m_advance(&s, 400);\n"
               "    printf(\"radius %g\\n\", s.y[M_Y_radius]);\n"
               "    for (int k = 0; k < M_WARNING_KINDS; k++)\n"
               "        if (s.warnings >> k & 1)\n"
               "            puts(m_warning_message(k));\n}\n");
    const char *out = shell("tcc -run main.c").out;
    assert_close(number_after(out, "radius "), 0.5, 1e-4);
    assert_matches(out, "^a mode grows");
}
END_TEST

START_TEST(the_statistics_name_the_safeguards)
{
    assert_matches(run_model(oscillator, "--final --stats").err,
                   "^steps limited by a growing mode: [1-9]");
    assert_matches(run_model(oscillator, "--final --stats --method radau --steps 10").err,
                   "^not checked: .*growing modes, since the steps are fixed");
    ck_assert_ptr_null(strstr(run_model("x' = 1", "--final --stats").err, "steps limited"));
}
END_TEST

static const char *const sweep_flags[] = {"", "-O"};

/* At k = 60, x falls far below its tolerance, and its logarithm is then wrong. */
START_TEST(a_sweep_warns_as_its_single_runs_do)
{
    write_file("m.ode", "par k = 1\nx' = -k*x\naux level = log(abs(x))\ninit x = 1\n@ total = 1");
    Result result =
        shell("\"$STIFFC\" sweep m.ode --vary k=1,60,2,70 --final --atol 1e-8 %s", sweep_flags[_i]);
    assert_matches(result.err, "warning: in 2 of the runs, first with k = 60: x is .* below what");
}
END_TEST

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
    tcase_add_test(tests, the_lanes_give_up_the_runs_past_a_bifurcation);
    add_table_test(tests, an_oscillation_starts_late_in_any_surroundings, surroundings);
    tcase_add_test(tests, standalone_c_follows_the_oscillation_and_warns);
    tcase_add_test(tests, the_statistics_name_the_safeguards);
    add_table_test(tests, a_sweep_warns_as_its_single_runs_do, sweep_flags);
    add_table_test(tests, a_sweep_follows_a_dose_far_below_the_files, sweep_flags);
    add_table_test(tests, a_sweep_follows_a_population_that_only_its_runs_have, sweep_flags);
    return suite;
}
