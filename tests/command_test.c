/* The command as a user meets it: which rows it prints, --set and --stats, wrong usage, and what is
 * left on disk after a failure or an interrupt. Scripts depend on all of these. */
#include "tests/support.h"

#include <string.h>

static const char decay[] = "par k = 1\nnumber n = 1\nx' = -n*k*x\ninit x = 1\nexact x = "
                            "exp(-n*k*t)\n@ total = 1, rtol = 1e-10";

static const struct {
    const char *flags, *times;
} row_choices[] = {
    {"--dt 0.3", "0 0.3 0.6 0.9 1 "},
    {"--dt=0.1 --to 0.3", "0 0.1 0.2 0.3 "},
    {"--dt -0.5", "0 -0.5 -1 "},
    {"--to -1 --dt 0.5", "0 -0.5 -1 "},
    {"--at 0.5,0.25,3", "0.25 0.5 3 "},
    {"--at 0:1:3", "0 0.5 1 "},
    {"--at 1e-3:1:4:log", "0.001 0.01 0.1 1 "},
    {"--final", "1 "},
    {"--steps 4", "0 0.25 0.5 0.75 1 "},
    {"--to 0", "0 "},
};

START_TEST(rows_fall_where_they_are_asked_for)
{
    Rows rows = rows_of(run_model(decay, row_choices[_i].flags));
    for (int row = 0; row < rows.count; row++)
        assert_close(cell(rows, row, "x"), exp(-cell(rows, row, "t")), 1e-8);
    Result times =
        shell("\"$STIFFC\" m.ode %s | sed '1d; s/,.*//' | tr '\\n' ' '", row_choices[_i].flags);
    ck_assert_str_eq(times.out, row_choices[_i].times);
}
END_TEST

START_TEST(set_replaces_parameters_constants_and_initial_values)
{
    Result result = run_model(decay, "--set K=2 --set n=3 --set x=5 --final");
    assert_close(cell(rows_of(result), 0, "x"), 5 * exp(-6), 1e-9);
}
END_TEST

START_TEST(statistics_go_to_standard_error)
{
    Result result = run_model(decay, "--stats --method rosenbrock");
    double steps = rows_of(result).count - 1;
    ck_assert_double_eq(number_after(result.err, "steps: "), steps);
    /* One more is for the first look for a growing mode. */
    ck_assert_double_eq(number_after(result.err, "factorisations: "),
                        steps + number_after(result.err, "rejections: ") + 1);
    ck_assert_double_ge(number_after(result.err, "evaluations: "), 8 * steps);
    ck_assert_double_le(number_after(result.err, "largest error in x: "), 1e-9);
    assert_matches(result.err, "time to parse\ntime to compile\ntime to solve");
}
END_TEST

static const struct {
    const char *flags, *patterns;
} misuses[] = {
    {"--rtl 1e-3", "did you mean '--rtol'"},
    {"--rtol", "needs a value"},
    {"--rtol abc", "rtol must be"},
    {"--rtol 0", "rtol must be"},
    {"--method rosenbrok", "did you mean 'rosenbrock'"},
    {"--set kk=1", "did you mean 'k'"},
    {"--set k", "NAME=NUMBER"},
    {"--at 1:2", "FROM:TO:COUNT"},
    {"--at 0:1:5:log", "positive"},
    {"--at -1,1", "both sides"},
    {"--at 5 --to 2", "outside"},
    {"--at 0.1 --final", "give one"},
    {"--dt 1e-20", "rows"},
    {"-o x.doc", "extension"},
    {"--method bdf --order 7", "not zero-stable"},
    {"--method pade --steps 10", "its own steps.*'rational'"},
    {"--method taylor --steps 10 --mesh shishkin", "multiple of 4"},
    {"other.ode", "one model"},
    {"--method radau --order 4", "5, 9 or 13, not 4"},
};

START_TEST(wrong_usage_is_explained)
{
    Result result = run_model(decay, misuses[_i].flags);
    ck_assert_int_eq(result.status, 2);
    ck_assert_str_eq(result.out, "");
    assert_matches(result.err, misuses[_i].patterns);
}
END_TEST

START_TEST(files_are_written_whole_or_not_at_all)
{
    const char *printed = run_model(decay, "--dt 0.5").out;
    ck_assert_int_eq(run_model(decay, "--dt 0.5 -o a.csv -o b.tsv").status, 0);
    ck_assert_str_eq(read_file("a.csv"), printed);
    ck_assert_str_eq(shell("tr '\\t' , <b.tsv").out, printed);
    ck_assert_int_eq(run_model(decay, "-o a.csv -o nowhere/c.csv").status, 1);
    ck_assert_int_eq(run_model("x' = y", "-o a.csv").status, 1);
    ck_assert_str_eq(read_file("a.csv"), printed);
    ck_assert_str_eq(shell("ls").out, "a.csv\nb.tsv\nm.ode\n");

    ck_assert_int_eq(run_model(decay, ">/dev/full").status, 1);
    Result missing = shell("\"$STIFFC\" absent.ode");
    ck_assert_int_eq(missing.status, 1);
    assert_matches(missing.err, "absent.ode.*no such file");
}
END_TEST

START_TEST(a_failure_keeps_the_rows_so_far)
{
    Result result = shell("\"$STIFFC\" \"$SOURCE/tests/traps/blow_up.ode\" -o rows.csv");
    ck_assert_int_eq(result.status, 3);
    assert_matches(result.err, "blow_up.ode:4:1: error.*t = 3.333.*heat\nnote: ");
    Rows rows = parse_rows(read_file("rows.csv"));
    ck_assert_int_eq(rows.count, 7);
    assert_close(cell(rows, -1, "heat"), 3, 1e-6);
}
END_TEST

START_TEST(an_interrupt_keeps_the_rows_so_far)
{
    write_file("m.ode", "x'' = -x\ninit x = 1\n@ total = 1e8, dt = 100");
    Result result =
        shell("\"$STIFFC\" m.ode -o rows.csv & until [ -s rows.csv.* ]; do sleep 0.05; done; "
              "kill -INT $!; wait $!");
    ck_assert_int_eq(result.status, 130);
    Rows rows = parse_rows(read_file("rows.csv"));
    assert_close(cell(rows, 1, "x"), cos(100), 1e-4);
    ck_assert_double_eq(cell(rows, -1, "t"), 100.0 * (rows.count - 1));
}
END_TEST

START_TEST(an_event_shows_as_two_rows)
{
    Result result = run_model("x' = 1\nwhen t >= 0.5 { x = 10 }", "--to 1");
    assert_matches(result.out, "^0.5,0.(5|49999)\n^0.5,10$");
}
END_TEST

START_TEST(values_below_the_tolerance_are_warned_of)
{
    ck_assert_str_eq(run_model("x' = 1e-9*cos(t)", "").err, "");
    assert_matches(run_model("x' = 1e-9*cos(t)", "--atol 1e-6").err,
                   "warning: x never exceeds.*atol");
    ck_assert_str_eq(run_model("x' = -x\naux twice = 2*x\ninit x = 1", "--to 100").err, "");
    assert_matches(
        run_model("w' = 0\nx' = -x\naux digits = log10(abs(x))\ninit x = 1", "--to 100").err,
        "warning: x is .* below what the tolerances resolve");
}
END_TEST

START_TEST(an_aux_that_is_not_a_number_is_warned_of)
{
    Result result = run_model("x' = 1\naux r = sqrt(0.7 - x)", "--to 2 --dt 0.5");
    ck_assert_int_eq(result.status, 0);
    assert_matches(result.err, ":2:5: warning: r is not a number at t = 1$");
}
END_TEST

START_TEST(every_listed_method_solves)
{
    write_file("m.ode", decay);
    char *names = shell("\"$STIFFC\" methods | sed '1d; s/ .*//'").out;
    assert_matches(names, "^auto$\n^pade$\n^bdf$");
    for (char *name = strtok(names, "\n"); name; name = strtok(NULL, "\n")) {
        Result result = shell("\"$STIFFC\" m.ode --method %s --rtol 1e-4 --final", name);
        assert_close(cell(rows_of(result), 0, "x"), exp(-1), 1e-4);
    }
}
END_TEST

START_TEST(jacobian_is_printed_in_the_models_terms)
{
    write_file("m.ode", "par k = 1\nx' = -k*x*y\ny' = sin(t) - y^3");
    Result result = shell("\"$STIFFC\" jacobian m.ode");
    ck_assert_int_eq(result.status, 0);
    assert_matches(result.out, "^d\\(x'\\)/d\\(x\\) = -k\\*y$\n^d\\(y'\\)/d\\(y\\) = "
                               "-3\\*y\\^2$\n^d\\(y'\\)/d\\(t\\) = cos\\(t\\)$");
    ck_assert_ptr_null(strstr(result.out, "d(y')/d(x)"));
}
END_TEST

static const struct {
    const char *model, *patterns;
} reports[] = {
    {"y'' = -1001*y' - 1000*y",
     "^unknowns: 2\nnonzeros: 3 of 4\nstart.*: -1000, -1$\nratio: 1000,\n^class: stiff"},
    {"x' = -x + 2*y\ny' = -2*x - y", "-1\\+2i, -1-2i\n^class: not stiff"},
    {"x' = -x\ny' = -1e6*t*y\n@ total = 1",
     "start.*: -1, 0$\nratio: 1e\\+06, at t = 1\n^class: very stiff"},
};

START_TEST(check_reports_eigenvalues_and_stiffness)
{
    write_file("m.ode", reports[_i].model);
    Result result = shell("\"$STIFFC\" check m.ode");
    ck_assert_int_eq(result.status, 0);
    assert_matches(result.out, reports[_i].patterns);
}
END_TEST

Suite *command_suite(void)
{
    Suite *suite = suite_create("command");
    TCase *tests = new_case(suite, "command");
    add_table_test(tests, rows_fall_where_they_are_asked_for, row_choices);
    add_table_test(tests, wrong_usage_is_explained, misuses);
    add_table_test(tests, check_reports_eigenvalues_and_stiffness, reports);
    tcase_add_test(tests, set_replaces_parameters_constants_and_initial_values);
    tcase_add_test(tests, statistics_go_to_standard_error);
    tcase_add_test(tests, files_are_written_whole_or_not_at_all);
    tcase_add_test(tests, a_failure_keeps_the_rows_so_far);
    tcase_add_test(tests, an_interrupt_keeps_the_rows_so_far);
    tcase_add_test(tests, an_event_shows_as_two_rows);
    tcase_add_test(tests, values_below_the_tolerance_are_warned_of);
    tcase_add_test(tests, an_aux_that_is_not_a_number_is_warned_of);
    tcase_add_test(tests, every_listed_method_solves);
    tcase_add_test(tests, jacobian_is_printed_in_the_models_terms);
    return suite;
}
