/* Power series: the `series` command, the recurrences, and the Taylor method. Each function has a
 * recurrence of its own, so each is compared with coefficients that were found another way. */
#include "tests/support.h"

#include <stdlib.h>
#include <string.h>

#define CUBIC "y'^3 + y' = 2*y\ninit y = 1"
#define REDUCED "var z = 2\nx' = -z\n0 = x - z^3/3 + z\ninit x = 2/3"

static const struct {
    const char *example, *model, *flags, *lines;
} printed[] = {
    {"kaps", NULL, "",
     "u = 1 - 2*t + 2*t^2 - 4/3*t^3 + 2/3*t^4 - 4/15*t^5 + 4/45*t^6\n"
     "v = 1 - t + 1/2*t^2 - 1/6*t^3 + 1/24*t^4 - 1/120*t^5 + 1/720*t^6\n"},
    {"damped_spiral", NULL, "",
     "u = 1 - 1/4*t - 3199/16*t^2 + 85333/32*t^3 - 3413333/256*t^4 - 1/7680*t^5 + "
     "3640888889/10240*t^6\n"
     "v = 79/4*t - 3199/16*t^2 - 1/96*t^3 + 10240001/768*t^4 - 273066667/2560*t^5 + "
     "3640888889/10240*t^6\n"
     "w = -1 + 81/4*t - 3201/16*t^2 + 1/96*t^3 + 3413333/256*t^4 - 819199999/7680*t^5 + "
     "32767999999/92160*t^6\n"},
    {NULL, CUBIC, "",
     "y = 1 + t + 1/4*t^2 - 1/48*t^3 + 1/768*t^4 + 17/15360*t^5 - 341/368640*t^6\n"},
    {NULL, REDUCED, "",
     "z = 2 - 2/3*t - 5/27*t^2 - 1/9*t^3 - 743/8748*t^4 - 28811/393660*t^5 - "
     "96025/1417176*t^6\n"},
    /* The coefficient is 1/20!. On this model, rounded arithmetic would get none of its digits
       right. */
    {"kaps", NULL, "--order 20", " + 1/2432902008176640000*t^20\n"},
    {NULL, "y' = y\ninit y = 1", "--t0 2 --order 2", "y = 1 + (t - 2) + 1/2*(t - 2)^2\n"},
    {"kaps", NULL, "--pade",
     "v = (1 - 1/2*t + 1/10*t^2 - 1/120*t^3) / (1 + 1/2*t + 1/10*t^2 + 1/120*t^3)\n"},
    {"tangent", NULL, "--order 4 --pade", "y = (1 + t - 1/3*t^2) / (1 - t - 1/3*t^2)\n"},
    {"simple_pole", NULL, "--pade", "y = (1) / (1 - t)\n"},
};

START_TEST(series_are_printed_in_exact_fractions)
{
    shell(": exact fractions need GMP");
    write_file("m.ode", printed[_i].model
                            ? printed[_i].model
                            : read_file(source_path(
                                  format(&test_arena, "examples/%s.ode", printed[_i].example))));
    Result result = shell("\"$STIFFC\" series m.ode %s", printed[_i].flags);
    ck_assert_msg(result.status == 0 && strstr(result.out, printed[_i].lines), "%s%s", result.out,
                  result.err);
}
END_TEST

START_TEST(a_solution_with_no_series_is_refused)
{
    Result result = shell("echo \"y' = sqrt(t)\" | \"$STIFFC\" series -");
    ck_assert_int_eq(result.status, 3);
    assert_matches(result.err, ":1:6: error.*no power series");
}
END_TEST

/* The sum of the coefficients of t^0 to t^8 in the integral of each formula, by mpmath's numerical
 * differentiation at 40 digits. */
static const struct {
    const char *formula;
    double sum;
} functions[] = {
    {"a*b", 0.91150793650793651},
    {"a/b", 0.40545771266095724},
    {"a^5", 0.081545659416029786},
    {"a^(-1.5)", 1.6788657346588564},
    {"a^b", 0.45800591421639194},
    {"2^a", 1.5163307560228283},
    {"atan2(a, -b)", 2.758834950745357},
    {"acosh(b)", 0.95996844190438393},
    {"abs(a - b)", 0.93571428571428571},
    {"min(a, b)", 0.6},
    {"max(a, b)", 1.5357142857142857},
    {"mod(b + 7*a, 6*a)", 2.1357142857142857},
    {"a*flr(2 + a) + b*ceil(a)", 2.7357142857142857},
    {"a*sign(-b) + b*heav(a) + not(a)", 0.93571428571428571},
    {"if(a > b)then(a)else(b^2)", 2.4219630709426628},
    {"sin(a)", 0.56417229613171969},
    {"cos(a)", 0.82461804934147471},
    {"tan(a)", 0.68594146190939214},
    {"asin(a)", 0.64456486811306934},
    {"acos(a)", 0.92623145868182728},
    {"atan(a)", 0.53979778638665758},
    {"sinh(a)", 0.63718686916437249},
    {"cosh(a)", 1.1864631430580564},
    {"tanh(a)", 0.53637482909273759},
    {"asinh(a)", 0.56848284759698191},
    {"atanh(a)", 0.69582729062863225},
    {"exp(a)", 1.8236500122224289},
    {"expm1(a)", 0.82365001222242891},
    {"ln(a)", -0.50222367151297947},
    {"log(a)", -0.50222367151297947},
    {"log1p(a)", 0.46970081633517926},
    {"log10(a)", -0.21811296921927835},
    {"sqrt(a)", 0.77514231312941039},
    {"cbrt(a)", 0.84425585858792929},
    {"erf(a)", 0.60305164923384795},
    {"erfc(a)", 0.39694835076615205},
    {"lgamma(a)", 0.3903315068676559},
};

static double sum_of_coefficients(char *polynomial)
{
    double sum = 0, sign = 1;
    for (char *word = strtok(polynomial, " \n"); word; word = strtok(NULL, " \n")) {
        if (!strcmp(word, "+") || !strcmp(word, "-")) {
            sign = *word == '+' ? 1 : -1;
            continue;
        }
        char *end;
        double value = strtod(word, &end);
        if (end == word)
            value = *word == '-' ? -1 : 1;
        sum += sign * (*end == '/' ? value / strtod(end + 1, NULL) : value);
    }
    return sum;
}

/* The solver's recurrences and those of `series` are separate code. */
START_TEST(every_function_has_its_recurrence)
{
    const char *model = format(&test_arena, "a = 1/2 + t/3 - t^2/5\nb = 2 - t + t^3/7\ny' = %s",
                               functions[_i].formula);
    Rows rows = rows_of(run_model(model, "--method taylor --order 8 --steps 1 --to 1"));
    assert_close(cell(rows, -1, "y"), functions[_i].sum, 1e-13);
    char *line = strstr(shell("\"$STIFFC\" series m.ode --order 8 --to 1").out, "\ny = ");
    ck_assert_ptr_nonnull(line);
    assert_close(sum_of_coefficients(line + strlen("\ny = ")), functions[_i].sum, 1e-13);
}
END_TEST

START_TEST(implicit_equations_are_expanded)
{
    const char *flags = "--method taylor --order 8 --steps 1 --to 0.1";
    assert_digits(cell(rows_of(run_model(CUBIC, flags)), -1, "y"), "1.1024793070652");
    flags = "--method taylor --rtol 1e-14 --to 0.1";
    assert_digits(cell(rows_of(run_model(REDUCED, flags)), -1, "z"), "1.9313610700485");
}
END_TEST

/* MAXE and AVE of u, then of v, as 50-digit arithmetic gives them. */
static const struct {
    const char *example, *flags, *errors[4];
} tables[] = {
    {"kaps",
     "--order 2 --steps 1024",
     {"5.948339e-8", "4.828702e-8", "5.873704e-8", "4.224891e-8"}},
    {"kaps",
     "--order 2 --steps 1024 --eps 1e-6",
     {"1.063582e-7", "6.491135e-8", "1.044446e-7", "5.635658e-8"}},
    {"kaps", "--order 2 --steps 512", {"3.269193e-7", "2.706036e-7", "2.350943e-7", "1.691574e-7"}},
    {"kaps", "--order 4 --steps 512", {"5e-14", "4e-14", "5e-14", "3e-14"}},
    {"kaps", "--order 4 --steps 512 --eps 1e-6", {"2.0e-13", "1.3e-13", "1.4e-13", "7.8e-14"}},
    {"damped_spiral",
     "--order 4 --steps 32",
     {"2.400415e-3", "2.453388e-4", "2.851795e-3", "2.753304e-4"}},
    {"damped_spiral",
     "--order 4 --steps 32 --eps 1e-6",
     {"8.398761e-3", "6.385910e-4", "1.157258e-2", "7.901323e-4"}},
    {"damped_spiral",
     "--order 4 --steps 32 --eps 0.05",
     {"5.053515e-4", "8.174214e-5", "5.378144e-4", "8.238987e-5"}},
    /* With no --eps, the eigenvalues give the layer the same width, 0.05. */
    {"damped_spiral",
     "--order 4 --steps 32 --mesh shishkin",
     {"5.053515e-4", "8.174214e-5", "5.378144e-4", "8.238987e-5"}},
    {"damped_spiral",
     "--order 4 --steps 128",
     {"7.461622e-6", "7.587839e-7", "6.664699e-6", "6.841009e-7"}},
    {"damped_spiral",
     "--order 4 --steps 128 --eps 1e-6",
     {"2.430253e-5", "1.853058e-6", "2.249193e-5", "1.711520e-6"}},
    {"damped_spiral",
     "--order 6 --steps 32",
     {"5.454772e-5", "5.311675e-6", "4.558846e-5", "4.617284e-6"}},
    {"damped_spiral",
     "--order 6 --steps 32 --eps 1e-6",
     {"3.974142e-4", "2.710071e-5", "2.782686e-4", "2.147718e-5"}},
    {"damped_spiral", "--order 4 --steps 8", {"1.193630e3"}},
    {"damped_spiral", "--order 4 --steps 8 --eps 1e-6", {"1.636165e6"}},
    {"kaps", "--order 4 --steps 348", {"6e3"}},
};

START_TEST(errors_on_fixed_meshes_are_the_known_ones)
{
    const char *const headings[] = {"MAXE(u)", "AVE(u)", "MAXE(v)", "AVE(v)"};
    Rows rows = compare_example(tables[_i].example,
                                format(&test_arena, "--method taylor %s", tables[_i].flags));
    for (int k = 0; k < COUNT_OF(headings) && tables[_i].errors[k]; k++)
        assert_digits(cell(rows, 0, headings[k]), tables[_i].errors[k]);
}
END_TEST

static const struct {
    const char *flags;
    int step;
} blow_ups[] = {{"8", 4},
                {"16", 5},
                {"32", 6},
                {"8 --eps 1e-6", 5},
                {"16 --eps 1e-6", 8},
                {"32 --eps 1e-6", 13}};

START_TEST(long_steps_blow_up_when_they_should)
{
    Result result =
        run_example("kaps", format(&test_arena, "--method taylor --steps %s", blow_ups[_i].flags));
    Rows rows = parse_rows(result.out);
    ck_assert_int_eq(result.status, 3);
    ck_assert_double_le(fabs(cell(rows, blow_ups[_i].step - 1, "u")), 1e10);
    ck_assert_double_gt(fabs(cell(rows, blow_ups[_i].step, "u")), 1e10);
}
END_TEST

static const struct {
    const char *problem, *flags;
} tight_runs[] = {
    {"kepler", "--method taylor --rtol 1e-15 --atol 1e-15"},
    {"kepler", "--rtol 1e-14 --atol 1e-14"},
    {"pendulum", "--method taylor --rtol 1e-13 --atol 1e-13"},
};

START_TEST(taylor_reaches_twelve_digits)
{
    const char *stem = source_path(format(&test_arena, "tests/testset/%s", tight_runs[_i].problem));
    const char *model = format(&test_arena, "%s.ode", stem),
               *reference = format(&test_arena, "%s.ref", stem);
    Result result = shell("\"$STIFFC\" '%s' %s --final --stats", model, tight_runs[_i].flags);
    assert_matches(result.err, "^method: .*taylor");
    ck_assert_double_le(error_against(rows_of(result), reference), 1e-12);
    ck_assert_double_le(
        error_against(rows_of(run_standalone("tcc", model, tight_runs[_i].flags)), reference),
        1e-12);
}
END_TEST

Suite *series_suite(void)
{
    Suite *suite = suite_create("series");
    TCase *tests = new_case(suite, "series");
    add_table_test(tests, series_are_printed_in_exact_fractions, printed);
    add_table_test(tests, every_function_has_its_recurrence, functions);
    add_table_test(tests, errors_on_fixed_meshes_are_the_known_ones, tables);
    add_table_test(tests, long_steps_blow_up_when_they_should, blow_ups);
    add_table_test(tests, taylor_reaches_twelve_digits, tight_runs);
    tcase_add_test(tests, a_solution_with_no_series_is_refused);
    tcase_add_test(tests, implicit_equations_are_expanded);
    return suite;
}
