/* The SIMD lanes of a sweep have a single run's safeguards, or else hand a run that meets anything
 * unusual to the scalar solver. In each sweep here the first run is harmless, so that the lanes are
 * chosen, and a later run has the difficulty. */
#include "tests/support.h"

static Rows sweep_on_lanes(const char *model, const char *flags)
{
    write_file("m.ode", model);
    Result result = shell("\"$STIFFC\" sweep m.ode --final -O --stats %s" STATUS_AS_NUMBER, flags);
    assert_matches(result.err, "^code: lanes");
    return rows_of(result);
}

/* x = sin(t) to within 1/K. The order of elimination was chosen for a = 1, and with a = 0 its first
 * pivot is tiny. A solver that pivots has x almost to rounding, and one that does not is off by
 * about the tolerance. */
START_TEST(a_run_with_a_tiny_pivot_is_solved_with_pivoting)
{
    Rows rows = sweep_on_lanes("par K = 1e3, a = 1\nx' = K*(-a*(x - sin(t)) + 0.7*(y - t))\n"
                               "y' = K*(-(x - sin(t)) - (y - t))\n@ total = 5, method = rosenbrock",
                               "--vary a=1,0 --vary K=1e14:1e30:17:log");
    ck_assert_int_eq(rows.count, 34);
    for (int run = 0; run < rows.count; run++)
        assert_close(cell(rows, run, "x"), sin(5), 1e-9);
}
END_TEST

/* s turns into p at the rate k until it runs out. A step right over that moment has no estimated
 * error, and putting s back to zero would make p from nothing. */
START_TEST(a_step_far_below_zero_is_taken_back_on_a_lane)
{
    Rows rows =
        sweep_on_lanes("par k = 1\nrate = k*s/(1e-9 + s)\ns' = -rate\np' = rate\ninit s = 1",
                       "--vary k=0.1,1 --to 2");
    assert_close(cell(rows, 0, "p"), 0.2, 1e-5);
    assert_close(cell(rows, 1, "p"), 1, 1e-5);
}
END_TEST

/* The first run's pulses lie past its end. The areas are 2 and sqrt(pi). */
START_TEST(the_lanes_resolve_pulses)
{
    Rows rows = sweep_on_lanes("par c = 0, w = 0.01\ns' = 1\nx' = (1 - tanh((s - c)/w)^2)/w\n"
                               "y' = exp(-((t - c)/w)^2)/w\n@ total = 100",
                               _i ? "--vary c=103:5:15 --method rosenbrock" : "--vary c=103:5:15");
    for (int run = 1; run < 15; run++) {
        assert_close(cell(rows, run, "x"), 2, 1e-4);
        assert_close(cell(rows, run, "y"), sqrt(M_PI), 1e-4);
    }
}
END_TEST

/* The pole at t = c is too weak for the error test to notice. */
START_TEST(a_run_that_reaches_a_weak_pole_fails)
{
    Rows rows = sweep_on_lanes("par c = 3\ns' = 1\nx' = 1e-9/(c - s)", "--vary c=3,1.1 --to 2");
    ck_assert(cell(rows, 0, "status") == 0 && cell(rows, 1, "status") == 2);
    assert_close(cell(rows, 1, "t"), 1.1, 1e-6);
}
END_TEST

/* The quotient is 2 cos(s), so its denominator changes sign harmlessly. The tank starts so near to
 * empty that the slope of its root would freeze it; with r = sqrt(h), t = -2 r - 2 log(1 - r). */
START_TEST(harmless_zeros_stay_on_the_lanes)
{
    write_file("m.ode", "s' = 1\nx' = sin(2*s)/sin(s)\nh' = 1 - sqrt(h)\ninit s = 0.5, h = 1e-60");
    const Result result =
        shell("\"$STIFFC\" sweep m.ode --vary s=0.5:2:11 --final --to 7 --rtol 1e-8 -O --stats "
              "--method %s" STATUS_AS_NUMBER,
              _i ? "rosenbrock" : "rk --set h=1e-16");
    assert_matches(result.err, "code: lanes\nscalar runs: 0");
    const Rows rows = rows_of(result);
    for (int run = 0; run < rows.count; run++) {
        const double start = 0.5 + 0.15 * run, r = sqrt(cell(rows, run, "h"));
        assert_close(cell(rows, run, "x"), 2 * (sin(start + 7) - sin(start)), 1e-6);
        assert_close(-2 * r - 2 * log(1 - r), 7, 1e-5);
    }
}
END_TEST

/* Kepler's orbit closes after 2 pi. `count` has a choice and a power that the parameter decides,
 * and a kink, which is located on the Taylor polynomial. */
START_TEST(the_taylor_method_gives_the_last_digits)
{
    write_file("m.ode", "par e = 0.5\nr3 = (x^2 + y^2)^1.5\nx'' = -x/r3\ny'' = -y/r3\n"
                        "init x = 1 - e\ny'(0) = sqrt((1 + e)/(1 - e))\n"
                        "count' = if(e > 0.42)then((1 + t)^e)else(exp(-t))\nrise' = max(y', 0)");
    const Result result =
        shell("\"$STIFFC\" sweep m.ode --vary e=0.2:0.7:11 --final --to 6.283185307179586 --rtol "
              "1e-13 --atol 1e-13 --method taylor -O --stats" STATUS_AS_NUMBER);
    assert_matches(result.err, "code: lanes\nscalar runs: 0");
    const Rows rows = rows_of(result);
    for (int run = 0; run < rows.count; run++) {
        const double e = cell(rows, run, "e");
        assert_close(cell(rows, run, "x"), 1 - e, 1e-11);
        assert_close(cell(rows, run, "y"), 0, 1e-10);
        assert_close(cell(rows, run, "count"),
                     e > 0.42 ? (pow(1 + 2 * M_PI, 1 + e) - 1) / (1 + e) : -expm1(-2 * M_PI),
                     1e-11);
        assert_close(cell(rows, run, "rise"), 2 * sqrt(1 - e * e), 1e-10);
    }
}
END_TEST

/* Only dtmax keeps the solver from stepping over this pulse, since each of its powers is too low
 * to count as sharp. Its area is Wallis' integral. */
START_TEST(the_lanes_keep_to_dtmax)
{
    Rows rows = sweep_on_lanes("par k = 0\np(u) = (u^4)^4\nx' = k*p(p(p(p(sin(t)))))\ninit x = 1",
                               "--vary k=0,1 --to 3 --dtmax 0.004");
    const double area = sqrt(M_PI) * exp(lgamma(32768.5) - lgamma(32769));
    assert_close(cell(rows, 1, "x"), 1 + area, 1e-5);
}
END_TEST

/* The lanes are built by whatever compiler the machine has. This one gets a constant of the model
 * slightly wrong, and only in vector code. */
START_TEST(lanes_that_disagree_with_the_scalar_solver_are_not_used)
{
    write_file("faulty", "#!/bin/sh\nfor word; do case $word in *.c) grep -q vector_size \"$word\" "
                         "&& sed -i 's/0\\.7312/0.7332/' \"$word\";; esac; done\nexec cc \"$@\"\n");
    write_file("m.ode", "x' = -0.7312*x\ninit x = 1\n@ total = 1");
    Result result =
        shell("chmod +x faulty && STIFFC_CC=$PWD/faulty XDG_CACHE_HOME=$PWD \"$STIFFC\" "
              "sweep m.ode --vary x=1,2 --final -O --stats" STATUS_AS_NUMBER);
    assert_close(cell(rows_of(result), 1, "x"), 2 * exp(-0.7312), 1e-5);
    assert_matches(result.err, "code: scalar, since the lanes did not reproduce");
}
END_TEST

Suite *lane_suite(void)
{
    Suite *suite = suite_create("lanes");
    TCase *tests = new_case(suite, "lanes");
    tcase_add_test(tests, a_run_with_a_tiny_pivot_is_solved_with_pivoting);
    tcase_add_test(tests, a_step_far_below_zero_is_taken_back_on_a_lane);
    tcase_add_loop_test(tests, the_lanes_resolve_pulses, 0, 2);
    tcase_add_test(tests, a_run_that_reaches_a_weak_pole_fails);
    tcase_add_loop_test(tests, harmless_zeros_stay_on_the_lanes, 0, 2);
    tcase_add_test(tests, the_taylor_method_gives_the_last_digits);
    tcase_add_test(tests, the_lanes_keep_to_dtmax);
    tcase_add_test(tests, lanes_that_disagree_with_the_scalar_solver_are_not_used);
    return suite;
}
