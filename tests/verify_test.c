/* --verify. Users trust the digits that it reports, so its estimate is compared with the true error
 * of models whose solutions are known. */
#include "tests/support.h"

#include <stdlib.h>
#include <string.h>

static const char *const problems[] = {"rober",    "vdpol",   "orego",   "hires",
                                       "e5",       "pollu",   "kepler",  "chemakzo",
                                       "transamp", "caraxis", "pendulum"};

/* Field 0 is the value, 1 the error and 2 the digits. */
static double reported(const char *report, const char *name, int field)
{
    char *text = strstr(report, format(&test_arena, "\n  %s ", name));
    ck_assert_msg(text, "no line for %s in %s", name, report);
    text += strlen(name) + 3;
    double value = 0;
    for (int k = 0; k <= field; k++)
        value = strtod(text, &text);
    return value;
}

START_TEST(the_reported_error_is_near_the_true_one)
{
    const char *stem = source_path(format(&test_arena, "tests/testset/%s", problems[_i / 2]));
    Result result =
        shell("\"$STIFFC\" '%s.ode' --final --verify %s", stem, _i % 2 ? "--rtol 1e-4" : "");
    double truth = error_against(rows_of(result), format(&test_arena, "%s.ref", stem)), claimed = 0;
    for (char *line = strchr(read_file(format(&test_arena, "%s.ref", stem)), '\n'); line[1];
         line = strchr(line, '\n')) {
        const char *name = arena_string(&test_arena, line + 1, strcspn(line + 1, ","));
        double size = fabs(strtod(strchr(line, ',') + 1, &line));
        claimed = fmax(claimed, reported(result.err, name, 1) / (size + strtod(line + 1, NULL)));
    }
    assert_close(log10(claimed / truth), 0, 1);
}
END_TEST

/* Euler's method gives 0.99^100 for 1/e, which is off by 1.85e-3. */
START_TEST(a_fixed_step_run_gets_its_digits)
{
    Result result =
        run_model("y' = -y\ny(0) = 1\n", "--to 1 --method euler --steps 100 --final --verify");
    assert_close(reported(result.err, "y", 1), exp(-1) - pow(0.99, 100), 1e-4);
    ck_assert_double_eq(reported(result.err, "y", 2), 2);
    ck_assert_ptr_null(strstr(result.err, "chaos"));
}
END_TEST

/* Errors in Lorenz's system grow tenfold in ln(10)/0.906 = 2.5 units of time. */
START_TEST(a_chaotic_run_gets_a_horizon)
{
    const char *lorenz =
        "x' = 10*(y - x)\ny' = x*(28 - z) - y\nz' = x*y - 8/3*z\ninit x = -6, y = -8, z = 22\n";
    Result loose = run_model(lorenz, "--to 60 --final --verify --rtol 1e-4");
    Result tight = run_model(lorenz, "--to 60 --final --verify --rtol 1e-10");
    ck_assert_double_eq(reported(loose.err, "x", 2), 0);
    assert_close(number_after(tight.err, "2 digits hold up to t = ") -
                     number_after(loose.err, "2 digits hold up to t = "),
                 6 * 2.5, 6);
}
END_TEST

Suite *verify_suite(void)
{
    Suite *suite = suite_create("verify");
    TCase *tests = new_case(suite, "verify");
    tcase_add_loop_test(tests, the_reported_error_is_near_the_true_one, 0, 2 * COUNT_OF(problems));
    tcase_add_test(tests, a_fixed_step_run_gets_its_digits);
    tcase_add_test(tests, a_chaotic_run_gets_a_horizon);
    return suite;
}
