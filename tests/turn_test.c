/* What the .ode language has for saying SBML's models: events that take turns, and reactions with
 * rate laws of their own. The answers are worked out by hand. */
#include "tests/support.h"

#define RAMP "par x = 0, k = 1\ny' = k\n"
#define PULSES "when sin(2*pi*t) > 0.5 after 2.25 "

static const struct {
    const char *model, *flags, *column;
    double value;
} answers[] = {
    {RAMP "when y >= 0 initially { x = x + 1 }", "", "x", 1},
    {RAMP "when t > 1 together { y = 7; x = y }", "", "x", 1},
    {RAMP "when y > 1 priority 1 { x = 10*x + 1 }\nwhen y > 1 priority 2 { x = 10*x + 2 }\n"
          "when y > 1 priority 3*(x > 0) { x = 10*x + 3 }",
     "", "x", 231},
    {RAMP "when y > 1 { x = 1 }\nwhen y > 1 priority -5 { x = 2 }", "", "x", 1},
    {RAMP "when y > 1 priority 2 { y = -9 }\nwhen y > 1 priority 1 cancellable { x = 1 }", "", "x",
     0},
    {RAMP "when y > 1 & y < 2 after 2 cancellable { x = 1 }", "", "x", 0},
    {RAMP "when y > 1 & y < 4 after 2 cancellable { x = y }", "", "x", 3},
    /* Firings from 1/12, 13/12 and 25/12 wait at once, and each keeps its own value. */
    {RAMP PULSES "{ x = x + latched(y) }", "", "x", 39.0 / 12},
    {RAMP PULSES "{ x = x + latched(y) }", "--sens k", "dx/dk", 39.0 / 12},

    {"par V = 4\nconcentrations A in V\namounts B in V\nA -> 3 B = 2", "", "A", -2.5},
    {"par V = 4\nconcentrations A in V\namounts B in V\nA -> 3 B = 2", "", "concentration(B)", 7.5},
    {"par E = 2\nR: E -> E + (t) B = E^2", "", "B", 50},
    {"par priority = 2, amounts = 3\nx' = 0\nwhen t > priority { x = amounts }", "", "x", 3},
};

START_TEST(a_model_gives_the_worked_answer)
{
    const char *flags = format(&test_arena, "--at 5 --rtol 1e-9 %s --columns '%s'",
                               answers[_i].flags, answers[_i].column);
    assert_close(cell(rows_of(run_model(answers[_i].model, flags)), 0, answers[_i].column),
                 answers[_i].value, 1e-6);
}
END_TEST

/* Of 1000 fair draws, one side wins 500 with a standard deviation of 16. */
#define TIES                                                                                       \
    "y' = 1\na' = 0\nb' = 0\nwhen y > 1 priority 1 cancellable { y = 0; a = a + 1 }\n"             \
    "when y > 1 priority 1 cancellable { y = 0; b = b + latched(y) }\n@ total = 1000.5\n"

START_TEST(equal_priorities_draw_lots_alike_in_standalone_c)
{
    const Rows rows = rows_of(run_model(TIES, "--final")),
               standalone = rows_of(run_standalone("gcc", "m.ode", ""));
    assert_close(cell(rows, 0, "a") + cell(rows, 0, "b"), 1000, 1e-4);
    assert_close(cell(rows, 0, "a"), 500, 4 * 16);
    ck_assert_double_eq(cell(standalone, -1, "a"), cell(rows, 0, "a"));
}
END_TEST

static const struct {
    const char *model, *patterns;
} refusals[] = {{"only t", "no unknowns"},
                {"x' = latched(x)", "m.ode:1:.*action of a 'when'"},
                {"V' = 1\nconcentrations A in V\nA -> 0 = 1", "volume of 'A' can change"},
                {"par n = 2\n(n) A -> B : 1", "mass action needs a number"}};

START_TEST(a_misuse_is_explained)
{
    const Result result = run_model(refusals[_i].model, "");
    ck_assert_int_eq(result.status, 1);
    assert_matches(result.err, refusals[_i].patterns);
}
END_TEST

Suite *turn_suite(void)
{
    Suite *suite = suite_create("turns");
    TCase *tests = new_case(suite, "turns");
    add_table_test(tests, a_model_gives_the_worked_answer, answers);
    tcase_add_test(tests, equal_priorities_draw_lots_alike_in_standalone_c);
    add_table_test(tests, a_misuse_is_explained, refusals);
    return suite;
}
