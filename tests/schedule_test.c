/* Long schedules of events and of steps at set times. They must give what a short one would, at the
 * very same times, and need only a few switches. With x' = 0 between them, or x' = the steps, the
 * answers are plain sums. */
#include "tests/support.h"

#define EACH "number n = 300\npar T = 1, dose = 2\n@ total = 400\nfor i in 1..n: "
#define STILL "\nx' = 0\ny' = 0\n"
#define SUM "number n = 300\npar dose = 2\n@ total = 400\nx' = sum(i in 1..n, "

static const struct {
    const char *model, *flags;
    double x;
    bool is_merged;
} schedules[] = {
    /* A row at an event's own time has the values after it. */
    {EACH "when t > i { x = x + i }" STILL, "--at 100", 5050, true},
    {EACH "when t >= 0.1*i { x = x + 1 }" STILL, "--at 0.30000000000000004", 3, true},
    {EACH "when t == n + 1 - i { x = i }" STILL, "--at 10.9", 291, true},
    {EACH "when t > i*T { x = x + dose }" STILL, "--set T=0.25 --at 50.1", 400, true},
    {EACH "when t > 350 - i*T { x = x + 1 }" STILL, "--at 100", 51, true},
    {EACH "global 1 t-i {x=x+1}" STILL, "--t0 10.5 --to 400 --final", 290, true},
    {EACH "when t > i { dose = i }\nx' = dose", "--at 101", 2 + 5050, true},
    /* Simultaneous events keep the order of the file. */
    {EACH "\nwhen t > i { x = x + 1 }\nwhen t > i { x = x/2 }\nend" STILL, "--at 2", 0.75, true},
    {EACH "\nwhen t > i { x = 1 }\nwhen t > i + 1 { x = 2 + y }\nend" STILL, "--at 200.5", 1,
     false},
    {EACH "\nwhen t > i { x = x + 1 }\nwhen t > i { x = x + 1 }\nend" STILL, "--final", 600, true},
    {EACH "when t > i*T { x = x + 1 }\nwhen t > 2.5 { T = 2 }" STILL, "--at 10.5", 6, false},
    {EACH "when t < i { x = x + 1 }" STILL "@ t0 = 400, total = 400, dt = -1", "--final", 300,
     false},
    {SUM "heav(t - i))", "--at 100", 4950, true},
    {SUM "(-1)^i*dose*(i < t))/4", "--at 100", -25, true},
    {SUM "if(t > 0.1*i & t < 0.1*i + 0.1)then(i)else(0))", "--final", 4515, true},
    {SUM "heav(t - i)*heav(i + 0.5 - t)*(1 - x)/100)", "--final", 0.77686983985157, true},
    {SUM "heav(i - t))", "--t0 300 --to 0 --final", -45150, true},
};

START_TEST(a_long_schedule_is_kept_exactly)
{
    Result result = run_model(schedules[_i].model, schedules[_i].flags);
    assert_close(cell(rows_of(result), 0, "x") / schedules[_i].x, 1, 1e-7);
    const double switches = number_after(shell("\"$STIFFC\" check m.ode").out, "switches: ");
    ck_assert_int_eq(switches < 20, schedules[_i].is_merged);
}
END_TEST

/* x(10.5) is the sum of dose*exp(i*T - 10.5) for i up to 10. */
START_TEST(a_schedule_has_sensitivities_and_goes_into_standalone_c)
{
    write_file("m.ode", EACH "when t > i*T { x = x + dose }\nx' = -x");
    double x = 0, by_period = 0;
    for (int i = 1; i <= 10; i++) {
        x += 2 * exp(i - 10.5);
        by_period += 2 * i * exp(i - 10.5);
    }
    Rows rows = rows_of(run_standalone("tcc", "m.ode", "--to 10.5 --sens T,dose --rtol 1e-9"));
    assert_close(cell(rows, 0, "x"), x, 1e-7);
    assert_close(cell(rows, 0, "dx/ddose"), x / 2, 1e-7);
    assert_close(cell(rows, 0, "dx/dT"), by_period, 1e-6);
}
END_TEST

Suite *schedule_suite(void)
{
    Suite *suite = suite_create("schedules");
    TCase *tests = new_case(suite, "schedules");
    add_table_test(tests, a_long_schedule_is_kept_exactly, schedules);
    tcase_add_test(tests, a_schedule_has_sensitivities_and_goes_into_standalone_c);
    return suite;
}
