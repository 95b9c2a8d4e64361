/* The reader of data files, mostly through `sweep --from`: every way of saving the same runs must
 * give them, and a file that could be misread must be refused at its line. */
#include "base/csv.h"
#include "tests/support.h"

#include <string.h>

static Result sweep_from(const char *table)
{
    write_file("m.ode", "par k = 1, dose = 1\nx' = -k*x\ninit x = dose\n@ total = 1\n");
    write_file("runs.csv", table);
    return shell("\"$STIFFC\" sweep m.ode --final --from runs.csv >out; status=$?; "
                 "cut -d, -f1,2 out; exit $status");
}

static const char *const spellings[] = {
    "k,dose,\n0.5,10,\n2,2000,\n",
    ",,\n,k,dose\n,0.5,10\n,,\n,2,2000",
    "Dosing study, second try\nExported on,2024\nRun 3\n\nk,dose\n0.5,10\n2,2000\n",
    "sep=;\r\nStudy;\r\n\"k\";\"dose\"\r\n0,5;10\r\n2;2000,0\r\n",
    "k;dose\n,5;10.0\n2;2e3\n",
    "k\tdose\n0,5\t10,000\n2\t2000\n",
    "k|dose\n0.5|10 # low\n# 1|100\n2|2000\n",
    "k     dose\n0.5     10\n2     2000\n",
    "\"k,dose\"\n\"0.5,10\"\n\"2,2000\"\n",
    "k,dose\n0x1p-1,10.\n+2,2d3\n",
    "label,k,dose,remarks\nlow,0.5,10,\nhigh,2,2000,see run 1\n",
    /* NumPy's savetxt */
    "# k,dose\n5.000000000000000000e-01,1.0e+01\n2.0e+00,2.0e+03\n",
    "# made by a script\n# k, dose\n0.5 10\n2 2000\n",
    /* pandas' to_csv, once and twice, and R's write.csv */
    ",k,dose\n0,0.5,10\n1,2.0,2000\n",
    "\tk\tdose\n0\t0.5\t10\n1\t2.0\t2000\n",
    "Unnamed: 0,k,dose\n0,0.5,10\n1,2.0,2000\n",
    "\"\",\"k\",\"dose\"\n\"1\",0.5,10\n\"2\",2,2000\n",
};

START_TEST(runs_are_read_however_they_were_saved)
{
    Result result = sweep_from(spellings[_i]);
    ck_assert_str_eq(result.err, "");
    ck_assert_str_eq(result.out, "k,dose\n0.5,10\n2,2000\n");
}
END_TEST

static const struct {
    const char *table, *pattern;
} faults[] = {
    {"k,dose\n1,10\n#N/A,20\n#DIV/0!,30\n2,40\n", "runs.csv:3:1: .*k, '#N/A', is not a number"},
    {"k,dose\n#WERT!,20\n2,40\n", "runs.csv:2:1: .*not a number"},
    {"k\n1\n#N/A\n2\n", "runs.csv:3:1: .*not a number"},
    {"k,dose\n1,#NAME?\n", "runs.csv:2:3: .*dose.*not a number"},
    {"k\nNaN\n2\n", "runs.csv:2:1: .*not a number"},
    {"k,dose\nslow,10\n", "runs.csv:2:1: .*not a number"},
    {"k,dose\nNA,NA\n2,40\n", "runs.csv:2:1: .*not a number"},
    {"k,dose\n1/h,mg\n2,40\n", "runs.csv:2:1: .*no unit"},
    {"k\tdose\n\t10\n2\t40\n", "runs.csv:2:1: .*k is missing"},
    {"k\tdose\n1\t10,000\n2\t12,500\n", "runs.csv:2:3: .*ambiguous"},
    {"k,dose\n0.5,\"10,000\"\n", "runs.csv:2:6: .*ambiguous"},
    {"k;dose\n0,5;10.000\n", "runs.csv:2:5: .*point"},
    {"k,dose\n1,10,000\n", "runs.csv:2:6: .*too many"},
    {"k\n1,5\n2,5\n", "runs.csv:2:3: .*too many"},
    {"k,dose\n1,10\n2\n", "runs.csv:3:1: .*too few"},
    {",dose\n0.5,10\n2,20\n", "runs.csv:2:1: .*column 1, which has no name"},
    {"k,k\n1,2\n", "runs.csv:1:3: .*named twice"},
    {"1,10\n2,20\n", "runs.csv:1:1: .*row of names"},
    {"k,dose\n", "runs.csv:1:1: .*rows with a number"},
    {"title\nk,dosis\n1,2\n", "no 'dosis'\nruns.csv: note: .*line 2"},
};

START_TEST(doubtful_runs_are_refused)
{
    Result result = sweep_from(faults[_i].table);
    ck_assert(result.status != 0 && !*result.out);
    assert_matches(result.err, faults[_i].pattern);
}
END_TEST

START_TEST(measurements_have_gaps_and_columns_of_text)
{
    const char *text = "Assay 7\nsubject,Time,c,C\nann,0,NA,1\n\"b, jr\",0.5,,2\ncy,2,3.5,#N/A\n";
    Diagnostics diagnostics = {.arena = &test_arena};
    Csv csv;
    ck_assert(read_csv(&csv, source_from_text(&test_arena, "d.csv", text, strlen(text)), CSV_NAMED,
                       &diagnostics));
    ck_assert(csv.rows.count == 3 && csv_find_column(&csv, "time") == 1);
    ck_assert(csv_find_column(&csv, "C") == 3 && csv_find_column(&csv, "dose") == -1);
    ck_assert_str_eq(span_text(&test_arena, csv_cell(&csv, 1, 0)), "b, jr");
    const double *c = csv.columns.items[2].values.items;
    ck_assert(isnan(c[0]) && isnan(c[1]) && c[2] == 3.5);
    ck_assert(csv_check_numbers(&csv, 2, true) && csv_check_numbers(&csv, 3, true));
    ck_assert(!csv_check_numbers(&csv, 2, false) && !csv_check_numbers(&csv, 0, true));
    ck_assert_int_eq(diagnostics.errors, 2);
}
END_TEST

static const char *const with_controls[] = {
    "x' = -x\n#include a\033[31mb\n", "table f \033]0;title\a.csv\nx' = f(t)\n",
    "table f d.csv\nx' = f(t)\n", "x' = -x\n#include a\302\23331mb\n"};

START_TEST(control_characters_do_not_reach_the_terminal)
{
    write_file("d.csv", "t,\033[2Ju\n0,1\n1,\033[31m\n");
    Result result = run_model(with_controls[_i], "--final");
    ck_assert_msg(!strpbrk(result.err, "\033\a\233") && strchr(result.err, '?'), "%s", result.err);
}
END_TEST

Suite *csv_suite(void)
{
    Suite *suite = suite_create("csv");
    TCase *tests = new_case(suite, "csv");
    add_table_test(tests, runs_are_read_however_they_were_saved, spellings);
    add_table_test(tests, doubtful_runs_are_refused, faults);
    tcase_add_test(tests, measurements_have_gaps_and_columns_of_text);
    add_table_test(tests, control_characters_do_not_reach_the_terminal, with_controls);
    return suite;
}
