/* Safeguards that ordinary models never need, so that losing one would go unnoticed. Each test has
 * a model on which the run is wrong, fails or costs many times more without that safeguard. The
 * safeguards of the SIMD lanes are in lane_test.c. */
#include "tests/support.h"

static double evaluations(Result result)
{
    return number_after(result.err, "evaluations: ");
}

static const char *const steep_runs[] = {"--set gain=1e4 --method rosenbrock --rtol 1e-4",
                                         "--set gain=1e6 --method rosenbrock --rtol 1e-4",
                                         "--set gain=1e6 --method radau --rtol 1e-6"};

/* An amplifier with feedback, whose output z is 10 sin(t) clipped to [-1, 1]. A step that ends
 * slightly off this equation leaves a point from which no step succeeds, unless the equation is
 * solved again there. x is the area under z: one half wave, less the start of the next. */
START_TEST(a_step_that_ends_off_a_steep_algebraic_equation_is_mended)
{
    const double rise = asin(0.1), ramp = 10 * (1 - cos(rise));
    const double area = (2 * ramp + M_PI - 2 * rise) - (ramp + 10 - 3 * M_PI - rise);
    Result result = run_model("par gain = 1\nvar z\nx' = z\n0 = z - tanh(gain*(sin(t) - z/10))",
                              format(&test_arena, "--to 10 --final %s", steep_runs[_i]));
    assert_close(cell(rows_of(result), 0, "x"), area, 5e-3);
}
END_TEST

/* A tolerance that is relative to x's own size cannot be met as x leaves zero with an infinite
 * curvature. It has to be loosened there, or the run takes ten times the work. */
START_TEST(a_state_leaves_zero_by_a_fractional_power_cheaply)
{
    Result result = run_model("x' = heav(t - 1)*(t - 1)^0.1", "--to 2 --final --stats");
    assert_close(cell(rows_of(result), 0, "x"), 1 / 1.1, 1e-6);
    ck_assert_double_le(evaluations(result), 1500);
}
END_TEST

static const double restitutions[] = {0.1, 0.3, 0.7, 0.9};

/* The ball lands at t = 1, and its bounces pile up at (1 + e)/(1 - e). In the last of them, bdf's
 * errors put the landing where the ball is still rising. The event then turns it downward, and it
 * must not fall through the floor. */
START_TEST(the_last_bounces_do_not_fall_through_the_floor)
{
    const double e = restitutions[_i];
    Result result = run_model("par e = 0\nh'' = -2\nwhen h < 0 { h' = -e*h' }\ninit h = 1",
                              format(&test_arena, "--set e=%g --to 30 --method bdf --final", e));
    ck_assert_int_eq(result.status, 3);
    assert_matches(result.err, "events pile up");
    assert_close(number_after(result.err, "at t = ") / ((1 + e) / (1 - e)), 1, 1e-3);
}
END_TEST

static const char *const methods[] = {"auto", "rosenbrock", "radau", "bdf"};

/* Once x is far below the tolerance, the polynomial within a step swings to both sides of zero. */
START_TEST(rows_within_a_step_keep_a_concentration_nonnegative)
{
    Rows rows = rows_of(run_model(
        "x' = -x\ninit x = 1", format(&test_arena, "--to 100 --dt 0.1 --method %s", methods[_i])));
    ck_assert_int_eq(rows.count, 1001);
    for (int row = 0; row < rows.count; row++)
        ck_assert_double_ge(cell(rows, row, "x"), 0);
}
END_TEST

/* With the file's own a, x cannot turn negative. With a = 1 it is 0.1 - t + t^2, which does so
 * within the one step, by far more than an error. */
START_TEST(a_true_dip_below_zero_is_shown)
{
    write_file("m.ode", "par a = 0\nx' = a*(2*t - 1)\ninit x = 0.1\n@ total = 1");
    Rows rows = rows_of(shell("\"$STIFFC\" sweep m.ode --vary a=0,1 --at 0.5 --steps 1 --method "
                              "radau" STATUS_AS_NUMBER));
    assert_close(cell(rows, 1, "x"), -0.15, 1e-12);
}
END_TEST

/* s turns into p at a rate of 1 until it runs out. The rate is 1 again below zero, so a step right
 * over the end has no estimated error. Putting s back to zero would then make p from nothing. */
START_TEST(a_step_far_below_zero_is_taken_back)
{
    Result result =
        run_model("rate = s^2/(1e-12 + s^2)\ns' = -rate\np' = rate\ninit s = 1", "--to 2 --final");
    assert_close(cell(rows_of(result), 0, "p"), 1, 1e-5);
}
END_TEST

/* x - y is rounding error alone. A tolerance relative to e's own size would make the solver
 * follow that. */
START_TEST(a_state_fed_by_rounding_errors_keeps_the_plain_tolerance)
{
    Result result = run_model("x' = cos(t)\ny' = cos(t + 1e-17*x) + x - y\ne' = abs(x - y)",
                              "--to 10 --final --stats");
    assert_close(cell(rows_of(result), 0, "e"), 0, 1e-9);
    ck_assert_double_le(evaluations(result), 1500);
}
END_TEST

/* x is fed by abs, so only its small starting value can earn it a finer tolerance. */
START_TEST(a_state_that_starts_below_atol_keeps_its_digits)
{
    Result result = run_model("y' = cos(t)\nx' = -10*x + 1e-30*abs(y - 2)\ninit x = 1e-12, y = 1",
                              "--to 1 --final");
    assert_close(cell(rows_of(result), 0, "x") / (1e-12 * exp(-10)), 1, 1e-2);
}
END_TEST

static const char *const weak_poles[] = {"1e-9/(1.1 - s)", "1e-9*(1.1 - s)^(-1)",
                                         "1e-9*tan(s*pi/2.2)"};

/* These poles are too weak for the error test to notice. */
START_TEST(a_weak_pole_ends_the_run)
{
    Result result =
        run_model(format(&test_arena, "s' = 1\nx' = %s", weak_poles[_i]), "--to 2 --final");
    ck_assert_int_eq(result.status, 3);
    assert_close(number_after(result.err, "at t = "), 1.1, 1e-6);
}
END_TEST

/* The integral of -x log(x) from 0 to 1 is 1/4. */
START_TEST(x_log_x_is_zero_at_zero)
{
    Result result = run_model("x' = 1\ns' = -x*log(x)", "--to 1 --final");
    assert_close(cell(rows_of(result), 0, "s"), 0.25, 1e-6);
}
END_TEST

/* The explicit method alone would be rejected a dozen times, each costing 12 evaluations, before
 * it found a stable step. */
START_TEST(auto_leaves_the_explicit_method_at_a_very_stiff_start)
{
    Result result = run_model("x' = -1e12*(x - cos(t))\ninit x = 1", "--to 1 --final --stats");
    assert_close(cell(rows_of(result), 0, "x"), cos(1), 1e-6);
    ck_assert_double_le(evaluations(result), 220);
}
END_TEST

/* After the caller's change the run cannot be repeated from t0, and solving backward would not
 * undo the event. */
START_TEST(standalone_c_refuses_to_go_back_over_an_event_after_a_change)
{
    write_file("main.c", "#include \"m.h\"\nint main(void) { static m_solver s; m_init(&s);\n"
                         "if (m_start(&s) || m_advance(&s, 0.5)) return 2;\n"
                         "s.y[M_Y_x] = 3; if (m_advance(&s, 2)) return 2;\n"
                         "return m_advance(&s, 0.75) != M_BAD_SETTING; }\n");
    ck_assert_int_eq(run_model("x' = -x\nwhen t > 1 { x = x + 1 }", "-o m.c").status, 0);
    ck_assert_int_eq(shell("tcc main.c m.c -lm -o main && ./main").status, 0);
}
END_TEST

Suite *safeguard_suite(void)
{
    Suite *suite = suite_create("safeguards");
    TCase *tests = new_case(suite, "safeguards");
    add_table_test(tests, a_step_that_ends_off_a_steep_algebraic_equation_is_mended, steep_runs);
    tcase_add_test(tests, a_state_leaves_zero_by_a_fractional_power_cheaply);
    add_table_test(tests, the_last_bounces_do_not_fall_through_the_floor, restitutions);
    add_table_test(tests, rows_within_a_step_keep_a_concentration_nonnegative, methods);
    tcase_add_test(tests, a_true_dip_below_zero_is_shown);
    tcase_add_test(tests, a_step_far_below_zero_is_taken_back);
    tcase_add_test(tests, a_state_fed_by_rounding_errors_keeps_the_plain_tolerance);
    tcase_add_test(tests, a_state_that_starts_below_atol_keeps_its_digits);
    add_table_test(tests, a_weak_pole_ends_the_run, weak_poles);
    tcase_add_test(tests, x_log_x_is_zero_at_zero);
    tcase_add_test(tests, auto_leaves_the_explicit_method_at_a_very_stiff_start);
    tcase_add_test(tests, standalone_c_refuses_to_go_back_over_an_event_after_a_change);
    return suite;
}
