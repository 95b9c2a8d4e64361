/* The rational rules and Pade stepping, which are meant to pass through poles. They must give the
 * known errors, report each pole once, and not mistake anything else for one. */
#include "tests/support.h"

#include <string.h>

#define ONE_STEP "--method rational --order 1 "

/* The problems of Tables 3 and 4 of Adesanya, Kefas and Onsachi, and the higher orders. */
static const struct {
    const char *example, *flags, *heading, *errors[4];
} tables[] = {
    {"slow_mode",
     ONE_STEP "--dt 1e-2,1e-3,1e-4,1e-5",
     "MAXE(y1)",
     {"1.81353e-3", "1.82025e-4", "1.82093e-5", "1.82100e-6"}},
    {"two_modes",
     ONE_STEP "--steps 2560,5120,10240",
     "MAXE(y1)",
     {"1.43968e-3", "6.8357e-4", "3.3278e-4"}},
    {"two_modes",
     ONE_STEP "--steps 2560,5120,10240",
     "MAXE(y2)",
     {"2.3121e-2", "1.1295e-2", "5.5995e-3"}},
    {"tangent",
     "--method rational --order 3 --to 0.6 --steps 24,48,96",
     "MAXE",
     {"1.28e-4", "1.66e-5", "2.11e-6"}},
    {"tangent",
     "--method rational --order 5 --to 0.6 --steps 24,48,96",
     "MAXE",
     {"7.3e-9", "1.9e-10", "5e-12"}},
};

START_TEST(errors_are_the_known_ones)
{
    Rows rows = compare_example(tables[_i].example, tables[_i].flags);
    for (int k = 0; k < COUNT_OF(tables[_i].errors) && tables[_i].errors[k]; k++)
        assert_digits(cell(rows, k, tables[_i].heading), tables[_i].errors[k]);
}
END_TEST

START_TEST(the_one_step_rule_is_exact_through_a_pole_on_the_grid)
{
    Result result = run_example("simple_pole", ONE_STEP "--dt 0.002 --at 0.2,0.4,0.6,0.8,2");
    Rows rows = rows_of(result);
    ck_assert_int_eq(rows.count, 5);
    for (int row = 0; row < rows.count; row++)
        assert_close(cell(rows, row, "y"), 1 / (1 - cell(rows, row, "t")), 1e-13);
    assert_close(number_after(result.err, "y has a pole at t = "), 1, 1e-7);
}
END_TEST

START_TEST(errors_on_the_way_to_a_pole_are_the_known_ones)
{
    const char *const errors[] = {"4.537004e-4", "2.062945e-3", "7.732967e-3", "0.5642293"};
    Rows rows =
        rows_of(run_example("tangent", ONE_STEP "--dt 0.002 --to 0.75 --at 0.1,0.3,0.5,0.75"));
    for (int row = 0; row < COUNT_OF(errors); row++)
        assert_digits(cell(rows, row, "y") - tan(cell(rows, row, "t") + M_PI_4), errors[row]);
}
END_TEST

static const struct {
    const char *flags, *value;
} past_the_pole[] = {
    {"--order 1 --dt 0.001 --to 1", "-4.5809135869"},
    {"--order 1 --dt 0.001 --to 3", "0.7505126164"}, /* past a zero too */
    {"--order 3 --dt 0.05 --to 1.2", "-2.2711794993"},
    {"--order 5 --dt 0.05 --to 1.2", "-2.2721418455"},
};

START_TEST(each_rule_passes_the_pole_of_the_tangent)
{
    Result result = run_example(
        "tangent", format(&test_arena, "--method rational --final %s", past_the_pole[_i].flags));
    assert_digits(cell(rows_of(result), 0, "y"), past_the_pole[_i].value);
    assert_close(number_after(result.err, "pole at t = "), M_PI_4, 4e-4);
}
END_TEST

/* As the paper writes them, the rules of higher order give 0/0 for each of these three states. */
START_TEST(zeros_constants_and_simple_quotients_are_exact)
{
    Rows rows = rows_of(run_model(
        "a' = a\nb' = 0\ny' = y^2\ninit b = 2, y = 1",
        format(&test_arena, "--method rational --order %d --steps 21 --to 2", 2 * _i + 1)));
    ck_assert_double_eq(cell(rows, -1, "a"), 0);
    assert_close(cell(rows, -1, "b"), 2, 1e-14);
    assert_close(cell(rows, -1, "y"), -1, 1e-10);
}
END_TEST

static const struct {
    const char *model;
    double end, value, error, poles[5];
} with_poles[] = {
    {"y' = 1 + y^2\ninit y = 1", 10, 4.687648465181448, 2e-10, {M_PI_4, 5 * M_PI_4, 9 * M_PI_4}},
    {"y' = 1 + y^2\ninit y = -1",
     -10,
     -4.687648465181448,
     2e-10,
     {-M_PI_4, -5 * M_PI_4, -9 * M_PI_4}},
    {"y' = t^2 + y^2",
     5,
     -2.419869405797304,
     1e-10,
     {2.003147359427, 3.200956964018, 4.063976175039, 4.774194737751}},
    {"y'' = 6*y^2 + t", 3, 6.717380300669708, 1e-9, {2.615571209882}},
    {"y'' = 6*y^2 + t",
     10,
     -0.687252396635790,
     1e-8,
     {2.615571209882, 5.853213261934, 8.68400273598}},
};

START_TEST(pade_passes_poles_and_reports_each_once)
{
    Result result =
        run_model(with_poles[_i].model,
                  format(&test_arena, "--method pade --rtol 1e-12 --atol 1e-12 --to %g --final",
                         with_poles[_i].end));
    assert_close(cell(rows_of(result), 0, "y"), with_poles[_i].value, with_poles[_i].error);
    const char *notes = result.err;
    for (const double *pole = with_poles[_i].poles; *pole != 0; pole++) {
        assert_close(number_after(notes, "y has a pole at t = "), *pole, 1e-10);
        notes = strchr(notes, '\n') + 1;
    }
    ck_assert_str_eq(notes, "");
}
END_TEST

START_TEST(rows_beside_a_double_pole_are_right)
{
    Rows rows = rows_of(run_model("y'' = 6*y^2\ninit y = 1, y' = 2",
                                  "--method pade --rtol 1e-12 --atol 1e-12 --to 2 --dt 0.03"));
    ck_assert_int_eq(rows.count, 68);
    for (int row = 0; row < rows.count; row++)
        assert_close(cell(rows, row, "y") * pow(1 - cell(rows, row, "t"), 2), 1, 1e-8);
}
END_TEST

static const struct {
    const char *model, *method;
    int status;
    const char *patterns;
} failures[] = {
    {"y' = y^3\ninit y = 1", "pade", 3, "t = 0\\.(49999|50000).*branch point"},
    {"y' = y^2\ninit y = 1", "auto", 3, "looks like a pole.*--method pade"},
    {"y' = y^2\ninit y = 1", "taylor", 3, "looks like a pole.*--method pade"},
    {"y'' = 6*y^2 + t", "radau", 3, "t = 2\\.6155\nlooks like a pole.*--method pade"},
    {"y' = 1\nwhen y > 1 { y = 0 }", "pade", 1, ":2:6: error.*cannot locate"},
    {"var z\ny' = z\n0 = z - y", "rational", 1, ":3:1: error.*explicit"},
};

START_TEST(failures_say_why)
{
    Result result =
        run_model(failures[_i].model, format(&test_arena, "--method %s", failures[_i].method));
    ck_assert_int_eq(result.status, failures[_i].status);
    assert_matches(result.err, failures[_i].patterns);
}
END_TEST

START_TEST(an_overflow_is_not_taken_for_a_pole)
{
    Result result = run_model("y' = 100*y\ninit y = 1", "--final");
    ck_assert_int_eq(result.status, 3);
    ck_assert_msg(!strstr(result.err, "pade"), "%s", result.err);
}
END_TEST

Suite *rational_suite(void)
{
    Suite *suite = suite_create("rational");
    TCase *tests = new_case(suite, "rational");
    add_table_test(tests, errors_are_the_known_ones, tables);
    add_table_test(tests, each_rule_passes_the_pole_of_the_tangent, past_the_pole);
    add_table_test(tests, pade_passes_poles_and_reports_each_once, with_poles);
    add_table_test(tests, failures_say_why, failures);
    tcase_add_loop_test(tests, zeros_constants_and_simple_quotients_are_exact, 0, 3);
    tcase_add_test(tests, the_one_step_rule_is_exact_through_a_pole_on_the_grid);
    tcase_add_test(tests, errors_on_the_way_to_a_pole_are_the_known_ones);
    tcase_add_test(tests, rows_beside_a_double_pole_are_right);
    tcase_add_test(tests, an_overflow_is_not_taken_for_a_pole);
    return suite;
}
