/* Models in which every equation reads one sum of all the unknowns. The Jacobian must stay sparse,
 * and the answers must be those of the small system that the mean obeys. */
#include "tests/support.h"

#define MEAN "number n = 400\npar k = 2\nm = sum(j in 1..n, u[j])/n\n"
#define EACH "for i in 1..n: "

/* With the units alike, u1 - m decays as exp(-t), and m grows as exp((k - 1) t). */
#define LINEAR MEAN EACH "u[i]' = k*m - u[i]\n@ total = 1\n"

static const struct {
    const char *model, *flags, *column;
    double exact;
} models[] = {
    {LINEAR "init u1 = 400", "", "u1", M_E + 399 / M_E},
    {LINEAR "init u1 = 400", "--sens k", "du1/dk", M_E},
    {LINEAR "init u1 = 4e-28", "--method bdf --rtol 1e-8", "u2", 1e-30 * (M_E - 1 / M_E)},
    /* The terms cancel, so the sum is all rounding error. */
    {LINEAR EACH "init u[i] = 1e9*(i - 200.5)", "", "u1", -199.5e9 / M_E},
    /* An event doubles the mean half way. */
    {LINEAR EACH "init u[i] = 1\nwhen t > 0.5 { u2 = u2 + n*m }", "", "u1", 2 * M_E - 1},
    /* The square of the norm obeys the logistic equation, and each unit keeps its share of it. */
    {"number n = 400\n" EACH "u[i]' = u[i]*(1 - sum(j in 1..n, u[j]^2))/2\n" EACH
     "init u[i] = 0.025\naux r = n*u1^2\n@ total = 1",
     "", "r", 1 / (1 + 3 / M_E)},
    /* An infection grows from a seed far below the other variables. */
    {MEAN EACH "s[i]' = -k*m*s[i]\n" EACH "u[i]' = k*m*s[i] - u[i]\n" EACH
               "init s[i] = 1, u[i] = 1e-20\n@ total = 20",
     "", "u1", 4.851651954097903e-12},
};

START_TEST(a_shared_sum_becomes_an_unknown)
{
    Result result = run_model(models[_i].model,
                              format(&test_arena, "--final --stats -O0 %s", models[_i].flags));
    assert_close(cell(rows_of(result), 0, models[_i].column) / models[_i].exact, 1, 2e-5);
    assert_matches(result.err, "linear algebra: (klu|table)");
}
END_TEST

START_TEST(a_huge_jacobian_stays_sparse_for_every_command)
{
    write_file("m.ode", LINEAR "init u1 = n");
    Result result = shell("\"$STIFFC\" check m.ode --set n=2100");
    ck_assert_double_le(number_after(result.out, "Jacobian nonzeros: "), 4 * 2100);
    Rows rows = rows_of(run_standalone("tcc", "m.ode", "--set n=2100"));
    assert_close(cell(rows, 0, "u2"), M_E - 1 / M_E, 1e-5);
}
END_TEST

START_TEST(an_explicit_method_keeps_its_ode)
{
    Rows rows = rows_of(run_model(LINEAR "init u1 = 400", "--final --method rk"));
    assert_close(cell(rows, 0, "u2"), M_E - 1 / M_E, 1e-6);
}
END_TEST

Suite *shared_sum_suite(void)
{
    Suite *suite = suite_create("shared-sums");
    TCase *tests = new_case(suite, "shared-sums");
    add_table_test(tests, a_shared_sum_becomes_an_unknown, models);
    tcase_add_test(tests, a_huge_jacobian_stays_sparse_for_every_command);
    tcase_add_test(tests, an_explicit_method_keeps_its_ode);
    return suite;
}
