/* Implicit equations and DAEs: the index that is found, the consistent start, constraints that must
 * not drift, and the messages for systems that have no solution. A mistake in the analysis gives a
 * plausible wrong answer, so the results are compared with closed forms. */
#include "tests/support.h"

/* Closed forms at t = 1, with the index and the degrees of freedom. */
static const struct {
    const char *model, *column;
    double value;
    int index, freedom;
} systems[] = {
    {"y'^3 + y' = exp(3*t) + y\ninit y = 1", "y", M_E, 0, 1},
    {"x' + y' = 1\nx' - y' = 2*t", "y", 0, 0, 2},
    {"x*x' = 1\ninit x = 1", "x", 1.7320508075688772, 0, 1},
    {"x*x' + y*y' = 0\nx*y' - y*x' = 1\ninit x = 1", "y", 0.8414709848078965, 0, 2},
    {"var z\nx' + z = 1\nx' - z = t\naux a = x''", "a", 0.5, 1, 1},
    {"var z = -1\nx' = z\nz^2 = 4", "x", -2, 1, 1},
    {"var z\nz = cos(t) - z^3 + cos(t)^3", "z", 0.5403023058681398, 1, 0},
    {"par m = 0\nm*x'' + x' + x = 0\ninit x = 1, x' = -1", "x'", -1 / M_E, 1, 1},
    {"par M = 1\na' + M*b' = 1 - a\nM*a' + b' = -b\ninit a = 1", "b", 0, 1, 1},
    {"var f\nx' = f\n0 = x - sin(t)", "f", 0.5403023058681398, 2, 0},
    {"var f\nx' = y\ny' = z\nz' = f\n0 = x - exp(t)", "f", M_E, 4, 0},
    {"par eps = 0\neps*x' = y - sin(t)\ny' = x", "x", 0.5403023058681398, 2, 0},
    {"var f\n2*a'' = f\n3*b'' = 5 - f\n0 = a - b\nwhen t > 0.5 { a' = a' + 5 }", "b", 1.5, 3, 2},
};

START_TEST(implicit_systems_are_solved_and_described)
{
    Rows rows = rows_of(run_model(systems[_i].model, "--to 1 --rtol 1e-10 --final"));
    assert_close(cell(rows, 0, systems[_i].column), systems[_i].value, 1e-8);
    Result check = shell("\"$STIFFC\" check m.ode --to 1");
    ck_assert_int_eq(check.status, 0);
    ck_assert_double_eq(number_after(check.out, "index: "), systems[_i].index);
    ck_assert_double_eq(number_after(check.out, "degrees of freedom: "), systems[_i].freedom);
}
END_TEST

START_TEST(a_singular_mass_matrix_does_not_fool_the_analysis)
{
    assert_matches(shell("\"$STIFFC\" check \"$SOURCE/tests/testset/transamp.ode\"").out,
                   "^index: 1\n^degrees of freedom: 5");
}
END_TEST

START_TEST(every_eps_runs)
{
    const char *const values[] = {"1e-8", "1e-14", "1e-40", "0"};
    for (int k = 0; k < COUNT_OF(values); k++) {
        Result result =
            run_model("par eps = 1\ny' = -z\neps*z' = y - z^3/3 + z\ninit y = 2/3, z = 1.5",
                      format(&test_arena, "--set eps=%s --to 0.5 --rtol 1e-9 --final", values[k]));
        assert_close(cell(rows_of(result), 0, "y"), -0.239691273324, 1e-7);
    }
}
END_TEST

#define PENDULUM "x'' = -lam*x\ny'' = -lam*y - 9.81\n0 = x^2 + y^2 - 1\nvar lam\n"

START_TEST(a_pendulum_keeps_its_length_over_the_top)
{
    const char *model =
        PENDULUM "init x = 0, y = -1, x' = 8\nturns' = 0\nwhen x < 0 { turns = turns + 1 }\n"
                 "when turns >= 1000 { stop }";
    Rows rows =
        rows_of(run_model(model, _i ? "--to 2000 --dt 0.37 --rtol 1e-4" : "--to 2000 --dt 0.37"));
    ck_assert_double_eq(cell(rows, -1, "turns"), 1000);
    assert_close(cell(rows, -1, "y"), 1, 1e-8);
    for (int row = 0; row < rows.count; row++)
        assert_close(hypot(cell(rows, row, "x"), cell(rows, row, "y")), 1, 1e-8);
}
END_TEST

START_TEST(states_stay_and_the_rest_is_made_consistent)
{
    Result result = run_model(PENDULUM "init x = 0.6, x' = 2\nvar y = -2", "--at 0");
    Rows rows = rows_of(result);
    assert_close(cell(rows, 0, "x"), 0.6, 1e-15);
    assert_close(cell(rows, 0, "y"), -0.8, 1e-12);
    assert_close(cell(rows, 0, "y'"), 1.5, 1e-12);
    assert_close(cell(rows, 0, "lam"), 6.25 + 0.8 * 9.81, 1e-10);
    ck_assert_str_eq(result.err, "");

    rows = rows_of(shell("\"$STIFFC\" \"$SOURCE/tests/traps/dae_guess.ode\" --at 0"));
    ck_assert_double_eq(cell(rows, 0, "u"), 50);
}
END_TEST

static const struct {
    const char *model;
    int status;
    const char *patterns;
} messages[] = {
    {PENDULUM "init x = 0.5, y = 0.5", 3, ":3:1: error.*violate this constraint by 0.5"},
    {PENDULUM "init x = 1, x' = 1", 3, ":3:1: error.*derivative of this constraint"},
    {PENDULUM "init x = 0.6, y = -0.8, x' = 2", 0, ":3:1: warning: y' starts at 1.5"},
    {"a' - b' = 1 - a\na' - b' = b\ninit a = 1, b = 1", 0, ":2:1: warning: a starts at 0.5"},
    {"var a, b\nx' = a + b\n0 = a - b", 1, "too few.*'x', 'a' and 'b'.*lines 2 and 3"},
    {"x' = y\ny' = x\n0 = x - 1", 1, "too many.*lines 1 and 3|too many.*lines 1, 2 and 3"},
    {"x' + y' = 1\n2*x' + 2*y' = 2", 1, ":2:1:.*not independent"},
    {"var z\nx' = z\n0 = z^2 + 1", 3, ":3:1:.*no solution.*z"},
    {"var z\nx' = z\n0 = z - x\n@ method = rk", 1, ":3:1:.*explicit"},
};

START_TEST(trouble_is_named)
{
    Result result = run_model(messages[_i].model, "--to 1");
    ck_assert_int_eq(result.status, messages[_i].status);
    assert_matches(result.err, messages[_i].patterns);
}
END_TEST

Suite *dae_suite(void)
{
    Suite *suite = suite_create("dae");
    TCase *tests = new_case(suite, "dae");
    add_table_test(tests, implicit_systems_are_solved_and_described, systems);
    add_table_test(tests, trouble_is_named, messages);
    tcase_add_test(tests, a_singular_mass_matrix_does_not_fool_the_analysis);
    tcase_add_test(tests, every_eps_runs);
    tcase_add_loop_test(tests, a_pendulum_keeps_its_length_over_the_top, 0, 2);
    tcase_add_test(tests, states_stay_and_the_rest_is_made_consistent);
    return suite;
}
