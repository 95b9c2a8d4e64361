/* Runs on a fixed grid: the textbook methods' values, the grid's rules, and the warnings of
 * unstable steps. With no error control, the values must be exactly those of the formula. */
#include "tests/support.h"

#include <string.h>

/* y' = -30y from 1/3, where a step of 0.1 multiplies y by `factor`. */
static const struct {
    const char *method;
    double factor;
    const char *at_end, *with_half_the_step;
} decays[] = {
    {"euler", -2, "-1.092266666667e4", "3.104408582052e-10"},
    {"rk4", 11.0 / 8, "39.57484456327", "4.252271506687e-18"},
    {"backward-euler", 0.25, "3.104408582052e-10", "3.843071682023e-13"},
    {"trapezoid", -0.2, "-1.092266666667e-11", "1.478895695412e-26"},
    {"midpoint", -0.2, "-1.092266666667e-11", "1.478895695412e-26"},
};

START_TEST(decay_follows_the_stability_function)
{
    Result result = run_example("decay", format(&test_arena, "--method %s", decays[_i].method));
    Rows rows = rows_of(result);
    ck_assert_int_eq(rows.count, 16);
    for (int row = 0; row < rows.count; row++)
        assert_close(3 * cell(rows, row, "y") / pow(decays[_i].factor, row), 1, 1e-12);
    assert_digits(cell(rows, -1, "y"), decays[_i].at_end);
    ck_assert_int_eq(strstr(result.err, "stability region") != NULL, fabs(decays[_i].factor) > 1);

    result = run_example("decay", format(&test_arena, "--method %s --dt 0.05", decays[_i].method));
    assert_digits(cell(rows_of(result), -1, "y"), decays[_i].with_half_the_step);
    ck_assert_str_eq(result.err, "");
}
END_TEST

/* The longest step is the method's limit along the eigenvalue's ray, over its size. */
static const struct {
    const char *example, *flags;
    int too_few, enough;
    double longest;
} unstable[] = {
    {"decay", "--method euler", 22, 23, 2.0 / 30},
    {"decay", "--method rk4", 16, 17, 2.78529356 / 30},
    {"decay", "--method adams-bashforth --order 3", 82, 83, 6.0 / 11 / 30},
    {"decay", "--method adams-moulton --order 3", 7, 8, 6.0 / 30},
    {"kaps", "--method taylor", 8, 361, 2.78529356 / 1004.002},
    {"kaps", "--method taylor", 360, 361, 2.78529356 / 1004.002},
    {"kaps", "--method taylor --eps 1e-6", 480, 484, 2.78529356 / 1004.002},
    {"damped_spiral", "--method taylor", 10, 11, 2.704353 / (20 * M_SQRT2)},
    {"damped_spiral", "--method taylor --eps 1e-6", 12, 16, 2.704353 / (20 * M_SQRT2)},
    {"slow_mode", "--method rational --order 1", 200, 501, 2 / 100.01},
};

START_TEST(an_unstable_step_is_warned_of_with_one_that_would_do)
{
    const char *flags = format(&test_arena, "%s --final --steps", unstable[_i].flags);
    Result result = run_example(unstable[_i].example,
                                format(&test_arena, "%s %d", flags, unstable[_i].too_few));
    assert_close(number_after(result.err, "stable for h < ") / unstable[_i].longest, 1, 1e-5);
    ck_assert_double_eq(number_after(result.err, "which is --steps "), unstable[_i].enough);
    result =
        run_example(unstable[_i].example, format(&test_arena, "%s %d", flags, unstable[_i].enough));
    ck_assert_int_eq(result.status, 0);
    ck_assert_str_eq(result.err, "");
}
END_TEST

START_TEST(dt_is_the_step_and_the_last_one_is_short)
{
    Rows rows = rows_of(run_model("y' = y\ninit y = 1", "--method euler --dt 0.4 --to 1 --final"));
    assert_close(cell(rows, 0, "y"), 1.4 * 1.4 * 1.2, 1e-14);
}
END_TEST

START_TEST(a_shishkin_mesh_has_a_quarter_of_its_steps_in_the_layer)
{
    Rows rows = rows_of(run_model("y' = 1", "--method heun --steps 8 --eps 0.01 --to 1"));
    double layer = 0.01 * log(8);
    ck_assert_int_eq(rows.count, 9);
    for (int row = 0; row < rows.count; row++)
        assert_close(cell(rows, row, "t"),
                     row <= 2 ? layer * row / 2 : layer + (1 - layer) * (row - 2) / 6, 1e-15);
}
END_TEST

START_TEST(with_no_step_given_one_is_found_or_the_search_says_so)
{
    Result result = run_example("kaps", "--method heun --final");
    assert_close(cell(rows_of(result), 0, "u"), exp(-2), 1e-6 * exp(-2));
    result = run_example("kaps", "--method euler --rtol 1e-12");
    ck_assert_int_eq(result.status, 3);
    assert_matches(result.err, "millions of steps.*--steps");
}
END_TEST

static const char *const implicit_methods[] = {"backward-euler", "trapezoid", "midpoint",
                                               "adams-moulton",  "bdf",       "taylor"};

START_TEST(daes_and_events_work_on_a_grid)
{
    Rows rows = rows_of(run_model(
        "var z\nx' = -z\n0 = z^3 + z - x^3 - x\ninit x = 1\nwhen x < 0.5 { x = 1 }",
        format(&test_arena, "--method %s --steps 1000 --to 1 --final", implicit_methods[_i])));
    assert_close(cell(rows, 0, "z"), 2 / M_E, _i ? 1e-6 : 1e-3);
}
END_TEST

START_TEST(compare_falls_back_on_a_reference_run)
{
    Rows rows = compare_example("painleve", "--to 1 --method heun,rk4 --steps 64,128");
    ck_assert_int_eq(rows.count, 4);
    assert_close(cell(rows, 1, "observed order"), 2, 0.1);
    ck_assert(isnan(cell(rows, 2, "observed order")));
    assert_close(cell(rows, 3, "observed order"), 4, 0.1);
    ck_assert_double_eq(cell(rows, 3, "evaluations"), 4 * 128);
}
END_TEST

Suite *fixed_step_suite(void)
{
    Suite *suite = suite_create("fixed-step");
    TCase *tests = new_case(suite, "fixed-step");
    add_table_test(tests, decay_follows_the_stability_function, decays);
    add_table_test(tests, an_unstable_step_is_warned_of_with_one_that_would_do, unstable);
    add_table_test(tests, daes_and_events_work_on_a_grid, implicit_methods);
    tcase_add_test(tests, dt_is_the_step_and_the_last_one_is_short);
    tcase_add_test(tests, a_shishkin_mesh_has_a_quarter_of_its_steps_in_the_layer);
    tcase_add_test(tests, with_no_step_given_one_is_found_or_the_search_says_so);
    tcase_add_test(tests, compare_falls_back_on_a_reference_run);
    return suite;
}
