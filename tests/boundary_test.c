/* Boundary value problems: those that must converge with no flags, and those that must be refused.
 */
#include "tests/support.h"

#include <glob.h>
#include <string.h>

/* The value is of the first column, at the time given. */
static const struct {
    const char *model;
    double t, value;
} boundary_problems[] = {
    {"1e-4*y'' = y\ny(0) = 1\ny(1) = 0", 0.01, 0.36787944117144},
    {"y'' + exp(y) = 0\ny(0) = 0\ny(1) = 0", 0.5, 0.140539214400},
    /* 2 ln cosh(x/4), where x = sqrt(2) cosh(x/4) has its larger root. */
    {"y'' + exp(y) = 0\ny(0) = 0\ny(1) = 0\nguess y = 4*sin(pi*t)", 0.5, 4.091467246189},
    {"y'' = -y\ny(0) = 1\ny(pi/2) + y'(pi/2) = 0", 1, 1.38177329067604},          /* cos + sin */
    {"y'' = y + cos(t)\ny(0) = y(2*pi)\ny'(0) = y'(2*pi)", 1, -0.27015115293407}, /* -cos/2 */
    {"1e-8*y'' + y' = 0\ny(0) = 0\ny(1) = 1", 1e-8, 0.63212055882856},
    {"1e-4*y'' + t*y' = 0\ny(-1) = -1\ny(1) = 1", 0.01, 0.68268949213709}, /* erf */
    {"k' = 0\ny'' = -k*y\ninit y = 0, y' = 1\ny(1) = 0\nguess k = 30, y = sin(2*pi*t)/6", 0,
     4 * M_PI *M_PI},
    {"par L = 2\nw'''' = 1\nw(0) = 0\nw'(0) = 0\nw''(L) = 0\nw'''(L) = 0", 2, 2},
    {"y'' + 2/t*y' + y^5 = 0\ny'(0) = 0\ny(1) = sqrt(3/4)", 0, 1},
    {"y'' = heav(t - 1/3)\ny(0) = 0\ny(1) = 0", 0.25, -1.0 / 18},
    {"y'' = y\ny(0) = 1\ny(-1) = 0", -0.5, 0.44340944198504},
    {"var z = 1\ny'' = z\nz^3 + z = y^3 + y\ny(0) = 1\ny(1) = 0", 0.5, 0.44340944198504},
    /* Blasius' constant, from a start that plain Newton iteration does not survive. */
    {"g' = -f*g/2\nf'' = g\nf(0) = 0\nf'(0) = 0\nf'(15) = 1", 0, 0.33205733621520},
    /* Oxygen in tissue, in three sets of units; by quadrature of the first integral, in mpmath. */
    {"2e-9*c'' = 1e-2*c/(1e-3 + c)\nc(0) = 0.2\nc'(1e-3) = 0", 1e-4, 0.2 * 0.426514150736},
    {"c'' = 2.5e-13*c/(5e-9 + c)\nc(0) = 1e-6\nc'(1e4) = 0", 1e3, 1e-6 * 0.426514150736},
    {"c'' = 2.5e15*c/(5e17 + c)\nc(0) = 1e20\nc'(1e3) = 0", 100, 1e20 * 0.426514150736},
    {"y'' = 1e-6*y\ny(0) = 1e-12\ny(1e4) = 0", 1e3, 1e-12 * 0.367879436327},
};

START_TEST(both_methods_need_no_flags)
{
    for (int by_haar = 0; by_haar < 2; by_haar++) {
        Result result = run_model(boundary_problems[_i].model,
                                  format(&test_arena, "--at %g %s", boundary_problems[_i].t,
                                         by_haar ? "--method haar" : ""));
        assert_close(rows_of(result).values[1] / boundary_problems[_i].value, 1, 3e-6);
        ck_assert_str_eq(result.err, "");
    }
}
END_TEST

/* Each model names its flags, and has a .ref beside it. Haar's method must not have stepped in. */
static void check_folder(const char *folder)
{
    glob_t found;
    ck_assert_int_eq(glob(format(&test_arena, "%s/*.ode", folder), 0, NULL, &found), 0);
    for (size_t k = 0; k < found.gl_pathc; k++) {
        const char *path = found.gl_pathv[k];
        Result result =
            shell("\"$STIFFC\" '%s' --stats $(sed -n 's/^# flags://p' '%s')", path, path);
        const double error = error_against(
            rows_of(result), format(&test_arena, "%.*s.ref", (int)strlen(path) - 4, path));
        ck_assert_msg(error < 2e-6 && strstr(result.err, "Gauss") && !strstr(result.err, "warning"),
                      "%s has the error %g: %s", path, error, result.err);
    }
    globfree(&found);
}

START_TEST(hard_problems_converge)
{
    check_folder(source_path("tests/boundary"));
}
END_TEST

START_TEST(the_corpus_converges)
{
    check_folder(corpus_path("bvp"));
    check_folder(corpus_path("faults/boundary"));
}
END_TEST

START_TEST(tight_tolerances_are_met)
{
    Rows rows = rows_of(run_model("1e-4*y'' = y\ny(0) = 1\ny(1) = 0", "--rtol 1e-12 --at 0.013"));
    assert_close(cell(rows, 0, "y") / exp(-1.3), 1, 1e-12);
}
END_TEST

START_TEST(a_solution_stays_on_its_side_of_a_pole)
{
    Rows rows = rows_of(run_model("c'' = 1e5*c/(1e-9 + c)\nc'(0) = 0\nc(1) = 1", ""));
    for (int row = 0; row < rows.count; row++)
        ck_assert_double_gt(cell(rows, row, "c"), -1e-9);
    assert_close(cell(rows, -1, "c'") / sqrt(2e5), 1, 1e-6);
}
END_TEST

START_TEST(a_standalone_file_finds_a_moving_switch)
{
    Rows rows = rows_of(shell(
        "\"$STIFFC\" \"$SOURCE\"/tests/boundary/dead_core_clipped.ode -o fit.c && gcc -std=c99 "
        "-Wall "
        "-Wextra -pedantic -Werror -I. fit.c \"$SOURCE\"/tests/programs/wavelets.c -lm -o model && "
        "./model 0.9"));
    ck_assert_double_lt(error_against(rows, source_path("tests/boundary/dead_core_clipped.ref")),
                        2e-6);
}
END_TEST

#define TWO_ENDS "y'' = y\ny(0) = 1\ny(1) = 0\n"

static const struct {
    const char *model, *flags;
    int status;
    const char *message;
} refusals[] = {
    {"y'' + 4*exp(y) = 0\ny(0) = 0\ny(1) = 0", "", 3, "m.ode:3:.*no solution.*guess y"},
    {"y'' = -y\ny(0) = 0\ny(pi) = 1", "", 3, "no solution"},
    {"y'' = y\ny(1) = 0", "", 1, "needs 2 conditions.*has 1"},
    {TWO_ENDS "y'(1) = 0", "", 1, "needs 2 conditions.*has 3"},
    {TWO_ENDS "@ total = 0.5", "", 1, "m.ode:3:.*t = 1.*from 0 to 0.5"},
    {"y'' = y\ny(0) = 1\ny(1) = y'", "", 1, "uses y' with no time"},
    {TWO_ENDS "when y < 0.5 { stop }", "", 1, "m.ode:4:.*cannot have events"},
    {TWO_ENDS, "--method rk", 1, "use 'auto' or 'haar'"},
    {TWO_ENDS, "--at 2", 2, "outside the boundary value problem"},
    {"y'' = 1/(y - 0.4)\ny(0) = 0\ny(1) = 1", "--level 4", 3, "no solution"},
    {"c'' = 1e5*c/(1e-12 + c)\nc'(0) = 0\nc(1) = 1", "--level 2", 3, "no solution"},
    {"y'' = 9 + sqrt(y)\ny(0) = 1\ny(1) = 1", "--level 4", 3, "no solution"},
    {TWO_ENDS "@ total = 2", "--level 3", 1, "'haar' takes conditions only at the two ends"},
    {"var a, b\ny'' = a + b\n0 = a*b - y\ny(0) = 1\ny(1) = 0\ny'(1) = 0", "", 1, "equation"},
    {"par L = 1\ny'' = y\ny(0) = 1\ny(L) = 0", "sweep --vary L=1,2", 1, "m.ode:4:.*cannot vary"},
};

START_TEST(what_cannot_be_solved_is_refused)
{
    write_file("m.ode", refusals[_i].model);
    Result result = shell("\"$STIFFC\" %s m.ode", refusals[_i].flags);
    ck_assert_int_eq(result.status, refusals[_i].status);
    assert_matches(result.err, refusals[_i].message);
}
END_TEST

Suite *boundary_suite(void)
{
    Suite *suite = suite_create("boundary");
    TCase *tests = new_case(suite, "boundary");
    add_table_test(tests, both_methods_need_no_flags, boundary_problems);
    tcase_add_test(tests, hard_problems_converge);
    if (corpus_path("bvp"))
        tcase_add_test(tests, the_corpus_converges);
    tcase_add_test(tests, tight_tolerances_are_met);
    tcase_add_test(tests, a_solution_stays_on_its_side_of_a_pole);
    tcase_add_test(tests, a_standalone_file_finds_a_moving_switch);
    add_table_test(tests, what_cannot_be_solved_is_refused, refusals);
    return suite;
}
