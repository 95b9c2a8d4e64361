/* Tables: every way of saving the samples must give the same function, and doubtful data must be
 * refused. The integral of straight lines is the trapezoid rule, which gives the expected values.
 * */
#include "tests/support.h"

#define INTEGRAL "table f d.csv\nx' = f(t)\n@ total = 4"

static const char *const spellings[] = {
    "0,0\n1,2.5\n2.5,1.25\n4,1000.5\n",
    "\xef\xbb\xbftime,dose\r\n0, 0\r\n1, 2.5\r\n\r\n2.5, 1.25\r\n4, 1000.5",
    "sep=;\nRun 3, May 2024;\n\nt (s);\"dose; \xb5g\"\n0;0\n1;2,5\n;\n2,5;1,250\n4;1000,5;;\n",
    "\"t\",\"u\"\r\"0\",\"0\"\r\"1\",\"2,5\"\r\"2,5\",\"1,25\"\r\"4\",\"1000,5\"\r",
    "# from the logger\n0\t0\n1\t2,5\n2,5\t1,25\n4\t1,0005E+03\n",
    ",t,u\n0,0,0\n1,1,2.5\n2,2.5,1.25\n3,4,1000.5\n",
    "\"\"\t\"time\"\t\"u\"\n\"1\"\t0\t0\n\"2\"\t1\t2.5\n\"3\"\t2.5\t1.25\n\"4\"\t4\t1000.5\n",
    "t,u,remarks\n0,0,start\n1,2.5,\n2.5,1.25,checked\n4,1000.5\n",
    ",u\n0,0\n1,2.5\n2.5,1.25\n4,1000.5\n",
    "#NOTE\n#####\n0\t\t0\n1\t\t2.5 # peak\n2.5\t1.25\n\t4\t1000.5\t\n",
    "  4   1.0005d3\n  2.5 1.25\n  1   +2.5\n  0   −0\n",
};

START_TEST(data_are_read_however_they_were_saved)
{
    write_file("d.csv", spellings[_i]);
    Result result = run_model(INTEGRAL, "--final");
    assert_close(cell(rows_of(result), 0, "x"), 1.25 + 2.8125 + 751.3125, 1e-9);
    ck_assert_str_eq(result.err, "");
}
END_TEST

static const struct {
    const char *data, *pattern;
} faults[] = {
    {"0;1,000\n4;2,500\n", "decimals or thousands"},
    {"0;1,5\n4;2.500\n", "d.csv:2:3:.*point"},
    {"0,1\n1,NA\n4,2\n", "d.csv:2:3:.*not a number"},
    {"t,u\n0,\n1,1\n4,2\n", "d.csv:2:1:.*one column"},
    {"t,u\n#VALUE!,0\n1,1\n4,2\n", "d.csv:2:1:.*not a number"},
    {"0,1\n#N/A,1\n4,2\n", "d.csv:2:1:.*not a number"},
    {"0,0,5\n4,1,5\n", "d.csv:1:1:.*more than two"},
    {"0,1\n2,1\n1,3\n", "d.csv:3:1:.*in order"},
    {"0,1\n2,1\n2,3\n2,4\n", "d.csv:4:1:.*a third time"},
    {"0 1\n#N/A 1\n4 2\n", "d.csv:2:1:.*not a number"},
    {"t\ta\tb\n0\t1\t\n2\t\t5\n4\t2\t\n", "d.csv:3:1:.*more than two"},
    {",a,b\n0,1,2\n2,3,4\n4,5,6\n", "d.csv:2:1:.*more than two"},
    {"t,u\n", "no row"},
    {"0,1\n", "at least two"},
    {"3\n0\n2\n1\n3\n", "fewer values"},
    {"s3\n0\n2\n1\n3\n4\n", "spline"},
};

START_TEST(doubtful_data_are_refused)
{
    write_file("d.csv", faults[_i].data);
    Result result = run_model(INTEGRAL, "");
    ck_assert_int_eq(result.status, 1);
    assert_matches(result.err, faults[_i].pattern);
}
END_TEST

START_TEST(a_brief_pulse_in_the_data_is_found_by_every_method)
{
    write_file("d.csv", "0,0\n1,0\n2,0\n500,0\n500.001,1000\n500.002,0\n1000,0\n");
    const char *const methods[] = {"auto", "rosenbrock", "radau", "rk", "taylor"};
    for (int i = 0; i < COUNT_OF(methods); i++) {
        Rows rows = rows_of(run_model("table f d.csv\nx' = f(t)\ns' = 2\ny' = f(s)\n@ total = 501",
                                      format(&test_arena, "--final --method %s", methods[i])));
        assert_close(cell(rows, 0, "x"), 1, 1e-6);
        assert_close(cell(rows, 0, "y"), 0.5, 1e-6);
    }
}
END_TEST

/* Each period of a phase adds the table's integral, which is its mean by the trapezoid rule. */
static const struct {
    const char *tables, *rate, *flags;
    double x;
    int most_crossings;
} phases[] = {
    {"table h % 2001 0 1 1 + sin(2*pi*t)", "h(mod(t, 1))", "", 20, 400},
    {"table h % 2001 0 1 1 + sin(2*pi*t)", "h(mod(t, 1))", "--method radau", 20, 400},
    {"table h % 2001 0 1 1 + sin(2*pi*t)", "h(mod(t, 1))", "--method taylor", 20, 41000},
    /* One sample stands out, in the smooth table itself or in another on its grid. */
    {"table h % 2001 0 1 1 + sin(2*pi*t) + 2*(abs(t - 0.3) < 1e-4)", "h(mod(t, 1))", "", 20.02,
     2000},
    {"table h % 2001 0 1 1 + sin(2*pi*t)\ntable g % 2001 0 1 2*(abs(t - 0.3) < 1e-4)",
     "h(mod(t, 1)) + g(mod(t, 1))", "", 20.02, 2000},
};

START_TEST(slight_corners_are_passed_and_sharp_ones_are_not)
{
    Result result = run_model(
        format(&test_arena, "%s\nx' = %s\n@ total = 20", phases[_i].tables, phases[_i].rate),
        format(&test_arena, "--final --stats %s", phases[_i].flags));
    assert_close(cell(rows_of(result), 0, "x"), phases[_i].x, 1e-4);
    ck_assert_double_le(number_after(result.err, "crossings: "), phases[_i].most_crossings);
}
END_TEST

START_TEST(tables_go_into_standalone_c)
{
    write_file("d.csv", "-1,1\n0.25,-0.25\n0.6,-0.6\n3,-3\n");
    write_file("s.tab", "i3\n0\n2\n1\n3\n4\n");
    write_file(
        "m.ode",
        "table f d.csv\ntable g s.tab\npar k = 2\ntable h % 3 0 2 k*t^2\n"
        "x' = f(x)\nx(0) = 1\ny' = g(t)\nz' = h(t) + 0*besselj(0, t)\n@ total = 3, rtol = 1e-10");
    const char *const compilers[] = {"gcc", "clang"};
    for (int i = 0; i < COUNT_OF(compilers); i++) {
        Rows rows = rows_of(run_standalone(compilers[i], "m.ode", "--set k=1"));
        assert_close(cell(rows, 0, "x"), exp(-3), 1e-9);
        assert_close(cell(rows, 0, "y"), 1 + 3 + 4.5, 1e-9);
        assert_close(cell(rows, 0, "z"), 0.5 + 2.5 + 5.5, 1e-9);
    }
}
END_TEST

START_TEST(running_past_the_data_is_warned_of)
{
    write_file("d.csv", "0,0\n1,1\n2,3\n");
    Result result = run_model(INTEGRAL, "--final");
    assert_close(cell(rows_of(result), 0, "x"), 0.5 + 12, 1e-9);
    assert_matches(result.err, ":2:6: warning.*f\\(4\\).*0 to 2");
}
END_TEST

static const struct {
    const char *table, *pattern;
} bad_tables[] = {
    {"table f none.csv", "cannot read.*none.csv"},
    {"table f /dev/zero", "ordinary file"},
    {"table f % 1 0 2 t", "count"},
    {"table f % 1e8 0 2 t", "count from 2 to 1e7"},
    {"table f % 3 0 2 x*t", "only t"},
    {"table f % 3 0 2 f(t)", "itself"},
    {"table f % 3", "write a table as"},
};

START_TEST(bad_tables_are_refused)
{
    Result result = run_model(format(&test_arena, "%s\nx' = f(t)", bad_tables[_i].table), "");
    ck_assert_int_eq(result.status, 1);
    assert_matches(result.err, format(&test_arena, "m.ode:1:.*%s", bad_tables[_i].pattern));
}
END_TEST

Suite *table_suite(void)
{
    Suite *suite = suite_create("tables");
    TCase *tests = new_case(suite, "tables");
    add_table_test(tests, data_are_read_however_they_were_saved, spellings);
    add_table_test(tests, doubtful_data_are_refused, faults);
    tcase_add_test(tests, a_brief_pulse_in_the_data_is_found_by_every_method);
    add_table_test(tests, slight_corners_are_passed_and_sharp_ones_are_not, phases);
    tcase_add_test(tests, tables_go_into_standalone_c);
    tcase_add_test(tests, running_past_the_data_is_warned_of);
    add_table_test(tests, bad_tables_are_refused, bad_tables);
    return suite;
}
