/* Events at set times and delayed events. With x' = 0 or x' = -x between the firings, every answer
 * is a short sum. */
#include "tests/support.h"

#include <string.h>

#define STILL "\nx' = 0\n@ total = 10\n"
#define DECAY "\nx' = -x\n@ total = 10\n"
#define COUNT " { x = x + 1 }" STILL
#define DOSES "Time (h),id,amount,rate\n4,c,30,10\n0,a,100,20\n2,b,5,1\n2,b,7,1\n"

static const struct {
    const char *model, *flags;
    double x;
} firings[] = {
    {"at 0, 4, 10, 11" COUNT, "--final", 3},
    {"at 0" COUNT, "--at 0", 1},
    {"at 5,\n 1, 1" COUNT, "--at 1", 2},
    {"at [0, 3], 4\n" COUNT, "--final", 3},
    {"at 3" COUNT, "--t0 3 --at 3", 1},
    {"par lag = 1\nat lag, 2*lag, 5" COUNT, "--set lag=0 --at 0", 2},
    {"par when1 = 1, when2 = 20, when3 = 4\nat when" COUNT, "--final", 2},
    {"par next = 1\nat next { x = x + 1; next = 2*next }" STILL, "--final", 4},
    {"for i in 1..3: at i { x = 10*x + i }" STILL, "--final", 123},
    {"for i in 1..100: at 5 - i/20 { x = x + i }" STILL, "--at 2.5", 3825},
    {"every 2" COUNT, "--final", 6},
    {"every 2" COUNT, "--t0 0.5 --at 2.4", 1},
    {"every 0.1" COUNT, "--to 0.3 --final", 4},
    {"every 0.1" COUNT, "--at 0.3", 4},
    {"every 0.001" COUNT, "--final", 10001},
    {"every 0.1 from 0.2 to 0.7" COUNT, "--final", 6},
    {"every 3 from -100" COUNT, "--final", 3},
    {"every 3 to 5" COUNT, "--final", 2},
    {"every 2" COUNT, "--to -5 --final", 3},
    {"at -1, -2, -7 { x = 10*x + t }" STILL, "--to -5 --final", -12},
    {"par T = inf\nevery T" COUNT, "--final", 1},
    {"every 1" COUNT, "--t0 1e9 --to 1000000010 --final", 11},
    {"every 2.5" COUNT, "--method rk4 --steps 7 --final", 5},
    {"every 2.5" COUNT, "--method haar --final", 5},
    {"every 2.5" COUNT, "--method taylor --final", 5},
    {"every 1 { x = x + 1 }\nat 3.5 { stop }" STILL, "--final", 4},
    /* A period that changes is read after each firing: 0, 2, 6, and 0, 1, 3, 6, 10. */
    {"par T = 1\nevery T { x = t; T = 2*T }" STILL, "--final", 6},
    {"every x" COUNT, "--final", 5},
    /* Events that fall together keep the file's order, and one at the start sets others off. */
    {"at 2 { x = 1 }\nwhen t >= 2 { x = 3*x }\nevery 2 from 2 to 2 { x = x + 1 }" STILL, "--final",
     4},
    {"when x > 5 { x = 2 }\nat 0 { x = 10 }" STILL, "--at 0", 2},
    {"var z\n0 = z - 2*w\nw' = 0\nat 0 { w = 3 }\nat 1 { x = z }" STILL, "--final", 6},
    {"at 3 { x = 1 }\nx' = heav(t - 3)", "--at 5", 3},
    /* Files. */
    {"at d.csv { x = x + amount }" STILL, "--at 2", 112},
    {"at \"d.csv\" { x = 10*x + rate }" STILL, "--final", 20120},
    {"par lag = 1\nat time + lag in d.csv { x = x + amount }" STILL, "--at 2.5", 100},
    {"at t + 1 in 't.csv' { x = t*T }" STILL, "--final", 30},
    {"par k = -1\nat 10 + k*time in d.csv { x = x + amount }" STILL, "--at 7", 30},
    {"par rate = 0\nat d.csv { rate = rate }\nx' = rate", "--at 5", 52},
    {"par flow = 0, slow = 1\nat d.csv { flow = flow + rate/slow }\n"
     "at time + slow*amount/rate in d.csv { flow = flow - rate/slow }\nx' = flow",
     "--set slow=2 --at 20", 142},
    /* Delays. Several firings may wait at once, whatever becomes of the condition. */
    {"when t > 1 after 2 { x = t }" STILL, "--final", 3},
    {"when sin(2*pi*t) < 0 after 3.2" COUNT, "--final", 7},
    {"par d = 1\nwhen t > 1 after d { x = t }" STILL, "--set d=0 --final", 1},
    {"y' = 1\nwhen y > 2 after 2*y { x = y }" STILL, "--final", 6},
    {"at 0 { x = 1 }\nwhen x > 0 after 4 { x = -t }" STILL, "--final", -4},
    /* No word is reserved. */
    {"par from = 2, to = 6, after = 1\nat = 2\nevery = at\nevery every from from to to" COUNT,
     "--final", 3},
    {"par after = 1\nwhen t > after after after { x = t }" STILL, "--final", 2},
    {"at time zero {see the paper}\nat 1 {x=2}" STILL "done", "--final 2>/dev/null", 2},
};

START_TEST(an_event_fires_at_its_times)
{
    write_file("d.csv", DOSES);
    write_file("t.csv", "T,t\n10,2\n");
    Result result = run_model(firings[_i].model, firings[_i].flags);
    assert_close(cell(rows_of(result), -1, "x"), firings[_i].x, 1e-7 * fabs(firings[_i].x));
    ck_assert_str_eq(result.err + strspn(result.err, "\n"), "");
}
END_TEST

static const struct {
    const char *model, *flags;
    int status;
    const char *patterns;
} messages[] = {
    {"when t >= 0" COUNT, "", 0, "m.ode:1:6: warning: .*already true at the start.*'at 0 \\{"},
    {"when mod(t, 2) == 0" COUNT, "", 0, "already true.*'every PERIOD"},
    {"when x < 1" COUNT, "", 0, "already true.*'when x < 1 & t > 0'"},
    {"for i in 0..50: when t >= i" COUNT, "", 0, "already true.*'at 0"},
    {"at -1, 2" COUNT, "", 0, "m.ode:1:4: warning: the event at -1 does not fire"},
    {"every 1 from 3 to 2" COUNT, "", 0, "m.ode:1:7: warning: this event never fires"},
    {"at t = 1" COUNT, "", 1, "m.ode:1:6: .*write at 0, 12, 24"},
    {"every 0" COUNT, "", 1, "m.ode:1:7: error: this period is 0; make it positive"},
    {"every 1e-14" COUNT, "", 3, "m.ode:1:7: .*fires too often"},
    {"every 1e-20" COUNT, "--t0 1", 3, "m.ode:1:7: .*fires too often"},
    {"every 2 - x" COUNT, "", 3, "m.ode:1:7: .*period of this event is not positive"},
    {"every 2 h" COUNT, "", 1, "write every PERIOD from FIRST to LAST"},
    {"at 1, 2" STILL, "", 1, "m.ode:1:.*expected .*'\\{'"},
    {"at x" COUNT, "", 1, "m.ode:1:4: .*only parameters.*'when"},
    {"at none.csv" COUNT, "", 1, "m.ode:1:4: .*cannot read the schedule 'none.csv'"},
    {"at d.csv { x = dose }" STILL, "", 1, "'dose' is not defined\nare Time, id, amount, rate"},
    {"at d.csv { x = id }" STILL, "", 1, "d.csv:2:3: .*'c', is not a number"},
    {"par rate = 1\nat d.csv { x = rate }" STILL, "", 1, "'rate' is a column.*also a parameter"},
    {"when t > 1 after -1" COUNT, "", 1, "m.ode:1:18: .*delay is -1"},
    {"when t > 1 after -t" COUNT, "", 3, "m.ode:1:6: .*delay of this event is negative"},
    {"when sin(1000*t) < 0 after 9" COUNT, "", 3, "too many firings.*limit is 1020"},
};

START_TEST(a_doubtful_event_is_explained)
{
    write_file("d.csv", DOSES);
    Result result =
        run_model(messages[_i].model, format(&test_arena, "--final %s", messages[_i].flags));
    assert_matches(result.err, messages[_i].patterns);
    ck_assert_int_eq(result.status, messages[_i].status);
}
END_TEST

START_TEST(the_advice_for_a_true_start_works_and_is_given_only_if_it_matters)
{
    Result result = run_model("when x < 1 & t > 0" COUNT, "--final");
    ck_assert_double_eq(cell(rows_of(result), 0, "x"), 1);
    ck_assert_str_eq(result.err, "");
    ck_assert_str_eq(run_model("par on = 1\nwhen x < 1 { on = 1 }" STILL, "--final").err, "");
}
END_TEST

/* Each model has the parameter a. The values are those of x and dx/da at t = 3. */
#define E1 0.36787944117144233
#define E2 (E1 * E1)
#define E3 (E1 * E2)
static const struct {
    const char *model;
    double x, slope;
} slopes[] = {
    {"par a = 1\nat a { x = x + 1 }" DECAY, E2, E2},
    {"par a = 0\nat a { x = x + 1 }" DECAY, E3, E3},
    {"par a = 0\nat 0 { x = x + 5 }\nat a { x = x + 1 }\nat 0 { x = x + 2 }" DECAY, 8 * E3, E3},
    {"par a = 1\nat a { x = x + 1 }\nwhen t > 1 { x = x + 4 }" DECAY, 5 * E2, E2},
    {"par a = 1\nevery a to 2.5 { x = x + 1 }" DECAY, E3 + E2 + E1, E2 + 2 * E1},
    {"par a = 0\nat time + a in d.csv { x = x + amount }" DECAY, 100 * E3 + 12 * E1,
     100 * E3 + 12 * E1},
    {"par a = 1\nwhen t > a after a { x = x + 1 }" DECAY, E1, 2 * E1},
    {"par a = 1\ny' = a\nwhen y > 1 after t { x = x + 1 }" DECAY, E1, -2 * E1},
    {"par a = 1\nevery a to 1.5 { x = x + 1; a = 2*a }\nat 0 { x = 1 }" DECAY, E3, 0},
    {"par a = 1\nevery a { x = x + 1; a = 2*a }" DECAY, E3 + E1, 2 * E1},
    /* A sampled controller: x(2) = 2a, and then x(3) = 2a + a(1 - 2a). */
    {"par a = 0.2, u = 0\nevery 2 { u = a*(1 - x) }\nx' = u", 0.52, 2.2},
    {"par a = 0\nvar z\n0 = z - x\nat a { x = x + 1 }\nx' = -z", E3, E3},
};

START_TEST(a_time_has_a_sensitivity)
{
    write_file("d.csv", DOSES);
    Rows rows = rows_of(run_model(slopes[_i].model, "--sens a --at 3 --rtol 1e-9"));
    assert_close(cell(rows, 0, "x"), slopes[_i].x, 1e-6);
    assert_close(cell(rows, 0, "dx/da"), slopes[_i].slope, 1e-6);
}
END_TEST

START_TEST(a_lag_can_be_swept_to_zero_and_a_bad_period_fails_its_run_alone)
{
    write_file("m.ode", "par lag = 1, T = 20\nevery T from lag { x = x + 1 }" DECAY);
    Rows rows = rows_of(shell("\"$STIFFC\" sweep m.ode --vary lag=0:2:3 --at 3" STATUS_AS_NUMBER));
    for (int run = 0; run < 3; run++)
        assert_close(cell(rows, run, "x"), exp(run - 3), 1e-5);
    rows =
        parse_rows(shell("\"$STIFFC\" sweep m.ode --vary T=1:-1:3 --final" STATUS_AS_NUMBER).out);
    for (int run = 0; run < 3; run++)
        ck_assert_double_eq(cell(rows, run, "status"), run ? 2 : 0);
}
END_TEST

START_TEST(an_event_at_the_end_is_no_error_of_a_method)
{
    write_file("m.ode", "every 1 { x = x + 1 }" DECAY);
    Result result = shell("\"$STIFFC\" compare m.ode --method rk | cut -d, -f5");
    ck_assert_double_le(cell(rows_of(result), 0, "MAXE"), 1e-5);
}
END_TEST

START_TEST(standalone_c_has_the_agenda_only_if_it_is_used)
{
    write_file("d.csv", DOSES);
    write_file("m.ode", "par a = 0\nat time + a in d.csv { x = x + amount }\ny' = 0\n"
                        "every 2 { y = y + 1 }\nwhen y > 0 after 1 + a { x = x + 1 }" DECAY);
    Rows rows = rows_of(run_standalone("gcc", "m.ode", "--to 3 --sens a --rtol 1e-9"));
    assert_close(cell(rows, 0, "x"), 100 * E3 + E2 + 12 * E1, 1e-6);
    assert_close(cell(rows, 0, "dx/da"), 100 * E3 + E2 + 12 * E1, 1e-6);
    write_file("m.ode", "every 2" COUNT);
    ck_assert_double_eq(cell(rows_of(run_standalone("tcc", "m.ode", "")), 0, "x"), 6);
    write_file("m.ode", "when t > 1 after 2 { x = t }" STILL);
    assert_close(cell(rows_of(run_standalone("tcc", "m.ode", "")), 0, "x"), 3, 1e-12);
    ck_assert_int_eq(run_model("when t > 1" COUNT, "-o plain.c").status, 0);
    ck_assert_ptr_null(strstr(read_file("plain.c"), "agenda."));
}
END_TEST

Suite *timed_event_suite(void)
{
    Suite *suite = suite_create("timed-events");
    TCase *tests = new_case(suite, "timed-events");
    add_table_test(tests, an_event_fires_at_its_times, firings);
    add_table_test(tests, a_doubtful_event_is_explained, messages);
    tcase_add_test(tests, the_advice_for_a_true_start_works_and_is_given_only_if_it_matters);
    add_table_test(tests, a_time_has_a_sensitivity, slopes);
    tcase_add_test(tests, a_lag_can_be_swept_to_zero_and_a_bad_period_fails_its_run_alone);
    tcase_add_test(tests, an_event_at_the_end_is_no_error_of_a_method);
    tcase_add_test(tests, standalone_c_has_the_agenda_only_if_it_is_used);
    return suite;
}
