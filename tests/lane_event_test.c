/* Switches, events and tables on the SIMD lanes, and the cells of operator splitting. Each sweep
 * has more runs than a vector has lanes, so that runs at different stages share the scalar solver.
 */
#include "tests/support.h"

static Rows sweep_on_lanes(const char *model, const char *flags, int scalar_runs)
{
    write_file("m.ode", model);
    Result result = shell("\"$STIFFC\" sweep m.ode -O --stats %s" STATUS_AS_NUMBER, flags);
    assert_matches(result.err, "^code: lanes");
    ck_assert_int_eq((int)number_after(result.err, "scalar runs: "), scalar_runs);
    return rows_of(result);
}

/* What is left at time t of a unit that was given at `start`, and of a unit rate since then. */
static double bolus(double k, double start, double t)
{
    return t > start - 1e-9 ? exp(-k * (t - start)) : 0;
}

static double infusion(double k, double start, double t)
{
    return t > start ? -expm1(-k * (t - start)) / k : 0;
}

/* The first period's runs follow the itinerary, and the others do not. 3*0.1 is a little more than
 * 0.3, and a row at either shows the dose. */
START_TEST(doses_and_pulses_have_swept_times)
{
    const char *const model = "par k = 1, T = 1, rate = 0\n"
                              "x' = -k*x + rate + (mod(t, 2*T) < T/2)\n"
                              "every T { x = x + 1 }\n"
                              "at 0.45, 1.25 { rate = 3 - rate }\n"
                              "aux given = rate + 0*x\n";
    const char *const flags = "--vary k=0.5:3:7 --vary T=0.1,0.75,0.4 --at 0,0.3,1,1.5";
    const Rows rows = sweep_on_lanes(model, format(&test_arena, "%s --threads 1", flags), 0);
    ck_assert_int_eq(rows.count, 7 * 3 * 4);
    for (int row = 0; row < rows.count; row++) {
        const double k = cell(rows, row, "k"), period = cell(rows, row, "T"),
                     t = cell(rows, row, "t");
        double x = 3 * (infusion(k, 0.45, t) - infusion(k, 1.25, t));
        for (int n = 0; n <= 15; n++)
            x += bolus(k, n * period, t) + infusion(k, 2 * n * period, t) -
                 infusion(k, (2 * n + 0.5) * period, t);
        assert_close(cell(rows, row, "x"), x, 1e-5);
        assert_close(cell(rows, row, "given"), t == 1 ? 3 : 0, 0);
    }

    /* Other blocks have other itineraries. */
    const Rows rest = sweep_on_lanes(model, "--vary k=0.5:3:7 --vary T=0.4 --at 0,0.3,1,1.5", 0);
    for (int row = 0; row < rest.count; row++)
        ck_assert(cell(rest, row, "x") == cell(rows, row / 4 * 12 + 8 + row % 4, "x"));
}
END_TEST

/* A neuron with the input `a` fires at intervals of log(a/(a - 1)), or never. Each spike is counted
 * a little later, and the third that is counted stops the run. */
START_TEST(thresholds_fire_and_stop_runs)
{
    const Rows rows = sweep_on_lanes(
        "par a = 2\nv' = a - v\nn' = 0\nwhen v > 1 { v = 0 }\n"
        "when v > 0.5 after 0.01 { n = n + 1 }\nwhen n > 2.5 { stop }\n@ total = 5",
        _i ? "--vary a=3:0.8:12 --final --method rosenbrock" : "--vary a=3:0.8:12 --final", 0);
    for (int run = 0; run < rows.count; run++) {
        const double a = cell(rows, run, "a");
        const double stop = a > 1.01 ? 2 * log(a / (a - 1)) + log(a / (a - 0.5)) + 0.01 : INFINITY;
        ck_assert_int_eq((int)cell(rows, run, "status"), stop < 5);
        assert_close(cell(rows, run, "t"), fmin(stop, 5), 1e-4);
        assert_close(cell(rows, run, "v"), stop < 5 ? a - (a - 0.5) * exp(-0.01) : a * -expm1(-5),
                     1e-4);
    }
}
END_TEST

/* x = c sin(t). The table is |x|, and so over a period `area` is 4c. The solution tops the level
 * 0.99999 c for less than a hundredth of a unit of time. The last term is a root of zero at first.
 */
START_TEST(kinks_tables_and_brief_crossings_are_found)
{
    write_file("v.csv", "x,size\n-9,9\n0,0\n9,9\n");
    const Rows rows = sweep_on_lanes(
        "par c = 1\ntable size v.csv\nx'' = -x\nx'(0) = c\narea' = size(x)\nup' = max(x, 0)\n"
        "top' = x > 0.99999*c\ns' = 1\nroot' = s^1.5",
        "--vary c=1:3:11 --final --to 6.283185307179586 --rtol 1e-10", 0);
    for (int run = 0; run < rows.count; run++) {
        assert_close(cell(rows, run, "area"), 4 * cell(rows, run, "c"), 1e-7);
        assert_close(cell(rows, run, "up"), 2 * cell(rows, run, "c"), 1e-7);
        assert_close(cell(rows, run, "top"), 2 * acos(0.99999), 1e-6);
        assert_close(cell(rows, run, "root"), pow(2 * M_PI, 2.5) / 2.5, 1e-6);
    }
}
END_TEST

/* With a push below 1, friction brings the block to rest and holds it. With no push the relay on
 * the position switches ever faster and settles, which it does not if the steps after its crossings
 * are long. */
START_TEST(sliding_and_chatter_go_to_the_scalar_solver)
{
    const Rows rows =
        sweep_on_lanes("par push = 2, relay = 0\nv' = push - sign(v)\nx'' = -relay*sign(x) - 3*x'\n"
                       "init v = 1, x = 1\n@ total = 1000, atol = 1e-7, method = rosenbrock",
                       "--vary push=2,0.5 --vary relay=0,1 --final", 3);
    for (int run = 0; run < rows.count; run++) {
        assert_close(cell(rows, run, "v"), run < 2 ? 1001 : 0, 1e-6);
        assert_close(cell(rows, run, "x"), run % 2 == 0, 1e-7);
        assert_close(cell(rows, run, "x'"), 0, 1e-6);
    }
}
END_TEST

/* x decays at the rate k, and is fed from t = 1 on, which is inside a call; z follows it closely.
 * With k = 1.3 the model is not finite. With k = 0.7 the mass of z is zero, which the lanes leave
 * to the scalar solver. The second case has a switch that reads x, and its LU is driven by tables.
 */
START_TEST(cells_are_advanced_from_their_own_values)
{
    write_file("m.ode", format(&test_arena,
                               "par k = 2\nx' = -k*x + (t > 1) + 1e-30/(k - 1.3)\n"
                               "1e-9*(k - 0.7)^2*z' = %s - z\n@ total = 9",
                               _i ? "min(x, 2)" : "x"));
    const Rows own = rows_of(
        shell("\"$STIFFC\" m.ode --batch --method rosenbrock %s -o many.c && %s -std=c99 -Wall "
              "-Wextra -pedantic -Werror -I. many.c \"$SOURCE\"/tests/programs/cells.c -lm -o many "
              "&& ./many",
              _i ? "--linear table" : "", _i ? "clang" : "gcc"));
    const Rows shared = rows_of(shell("./many shared"));
    for (int row = 0; row < 2 * own.count; row++) {
        const bool is_own = row < own.count;
        const Rows rows = is_own ? own : shared;
        const int number = row % own.count;
        const double k = is_own ? number / 10.0 + 1e-100 : 2;
        double x = number * bolus(k, 0, 4) + infusion(k, 1, 4);
        for (int call = 1; call < 5; call++)
            x += bolus(k, 0.8 * call, 4);
        ck_assert_int_eq(cell(rows, number, "status") != 0, row == 13);
        ck_assert_int_eq(cell(rows, number, "step") == 0, row == 13 || row == 7);
        assert_close(cell(rows, number, "x"), row == 13 ? 13 + 4 : x, 1e-5);
        assert_close(cell(rows, number, "z"), row == 13 ? 0 : _i ? fmin(x, 2) : x, 1e-5);
    }
    ck_assert(cell(own, 0, "failures") == 5 && cell(shared, 0, "failures") == 0);
    ck_assert(cell(own, 0, "own parameter") == 2 && cell(own, 0, "own end") == 9);
}
END_TEST

Suite *lane_event_suite(void)
{
    Suite *suite = suite_create("lane-events");
    TCase *tests = new_case(suite, "lane-events");
    tcase_add_test(tests, doses_and_pulses_have_swept_times);
    tcase_add_loop_test(tests, thresholds_fire_and_stop_runs, 0, 2);
    tcase_add_test(tests, kinks_tables_and_brief_crossings_are_found);
    tcase_add_test(tests, sliding_and_chatter_go_to_the_scalar_solver);
    tcase_add_loop_test(tests, cells_are_advanced_from_their_own_values, 0, 2);
    return suite;
}
