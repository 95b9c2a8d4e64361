/* What each method promises: its order, its dense output and its linear algebra. Error control
 * hides a wrong coefficient by taking more steps, so these are measured directly. */
#include "tests/support.h"

/* Nonlinear, coupled and time-dependent, with the solution x = cos(t^2/2), y = sin(t^2/2). */
static const char spiral[] =
    "r = x^2 + y^2\nx' = -t*y*r + x*(1 - r)\ny' = t*x/r + y*(1 - r)/2\ninit x = 1\n";

static double spiral_error(Rows rows, int row)
{
    double angle = pow(cell(rows, row, "t"), 2) / 2;
    return hypot(cell(rows, row, "x") - cos(angle), cell(rows, row, "y") - sin(angle));
}

static const struct {
    const char *method;
    int order, steps;
    double end;
} orders[] = {
    {"rosenbrock", 5, 64, 3},
    {"rosenbrock --order 3", 3, 256, 3},
    {"rk", 8, 24, 3},
    {"radau --order 5", 5, 32, 3},
    {"radau --order 9", 9, 12, 3},
    {"radau --order 13", 13, 8, 4},
    {"taylor --order 1", 1, 1024, 3},
    {"taylor --order 4", 4, 256, 3},
    {"taylor --order 8", 8, 48, 3},
    {"euler", 1, 1024, 3},
    {"heun", 2, 256, 3},
    {"rk4", 4, 256, 3},
    {"backward-euler", 1, 1024, 3},
    {"trapezoid", 2, 256, 3},
    {"midpoint", 2, 256, 3},
};

static void assert_order(const char *method, int order, int steps, double end)
{
    double errors[2];
    for (int k = 0; k < 2; k++)
        errors[k] = spiral_error(
            rows_of(run_model(spiral, format(&test_arena, "--method %s --steps %d --to %g --final",
                                             method, steps << k, end))),
            0);
    assert_close(log2(errors[0] / errors[1]), order, 0.1 * order);
}

START_TEST(methods_have_their_orders)
{
    assert_order(orders[_i].method, orders[_i].order, orders[_i].steps, orders[_i].end);
}
END_TEST

/* At order 8, Adams-Bashforth is stable on this model only where its error is near rounding. */
static const struct {
    const char *name;
    int most_order, steps;
} families[] = {{"adams-bashforth", 7, 256}, {"adams-moulton", 8, 96}, {"bdf", 6, 192}};

START_TEST(multistep_families_have_their_orders)
{
    for (int order = 1; order <= families[_i].most_order; order++)
        assert_order(format(&test_arena, "%s --order %d", families[_i].name, order), order,
                     families[_i].steps, 3);
}
END_TEST

static const char *const methods[] = {"auto", "rosenbrock", "radau", "rosenbrock --order 3",
                                      "rk",   "taylor"};

START_TEST(rows_between_steps_meet_the_tolerance)
{
    for (int digits = 4; digits <= 10; digits += 3) {
        Rows rows = rows_of(run_model(
            spiral, format(&test_arena, "--method %s --rtol 1e-%d --atol 1e-%d --to 3 --dt 0.01",
                           methods[_i], digits, digits)));
        ck_assert_int_eq(rows.count, 301);
        for (int row = 0; row < rows.count; row++)
            ck_assert_double_le(spiral_error(rows, row), 50 * pow(10, -digits));
    }
}
END_TEST

/* Every stiffly accurate method is exact at the end of any step here, however long. */
START_TEST(stiff_rows_between_steps_meet_the_tolerance)
{
    Rows rows = rows_of(run_model(
        "x' = 1\ny' = 1e10*(sin(x) - y)",
        format(&test_arena, "--method %s --rtol 1e-6 --atol 1e-6 --dt 0.1", methods[_i])));
    for (int row = 0; row < rows.count; row++)
        assert_close(cell(rows, row, "y"), sin(cell(rows, row, "t")), 3e-5);
}
END_TEST

START_TEST(output_times_do_not_alter_the_steps)
{
    const char *const choices[] = {"--final", "--dt 0.013", "--at 0.1:3:7:log", ""};
    double steps = 0, last = 0;
    for (int k = 0; k < COUNT_OF(choices); k++) {
        Result result = run_model(
            format(&test_arena, "%swhen x < 0 { y = y/2 }", spiral),
            format(&test_arena, "--method %s --to 3 --stats %s", methods[_i], choices[k]));
        steps = k ? steps : number_after(result.err, "steps: ");
        last = k ? last : cell(rows_of(result), -1, "x");
        ck_assert_double_eq(number_after(result.err, "steps: "), steps);
        ck_assert_double_eq(cell(rows_of(result), -1, "x"), last);
    }
}
END_TEST

START_TEST(methods_run_backward)
{
    Rows rows = rows_of(run_model("x' = t*x\ninit x = 1\n@ t0 = 1, total = 3, dt = -0.5",
                                  format(&test_arena, "--method %s --rtol 1e-9", methods[_i])));
    ck_assert_int_eq(rows.count, 7);
    for (int row = 0; row < rows.count; row++) {
        ck_assert_double_eq(cell(rows, row, "t"), 1 - 0.5 * row);
        assert_close(cell(rows, row, "x"), exp((pow(1 - 0.5 * row, 2) - 1) / 2), 1e-7);
    }
}
END_TEST

START_TEST(auto_follows_the_stiffness)
{
    const char *model = "par k = 0, until = 100\ny' = (1 + k*heav(t - 1)*heav(until - "
                        "t))*(sin(5*t) - y) + 5*cos(5*t)";
    const char *const settings[][2] = {{"", "ended with rk, after 0"},
                                       {"--set k=1e8", "ended with radau"},
                                       {"--set k=1e8 --rtol 1e-4", "ended with rosenbrock"},
                                       {"--set k=1e8 --set until=2", "ended with rk, after 2"}};
    for (int k = 0; k < COUNT_OF(settings); k++) {
        Result result = run_model(model, format(&test_arena, "--final --stats %s", settings[k][0]));
        assert_close(cell(rows_of(result), 0, "y"), sin(100), 1e-3);
        assert_matches(result.err, settings[k][1]);
    }
}
END_TEST

/* Klopfenstein's and Shampine's kappa, for orders 1 to 5. */
static const double kappas[] = {-0.1850, -1.0 / 9, -0.0823, -0.0415, 0};

/* A wrong kappa keeps the order and only changes the error constant and the stability angle, so it
 * is recovered from the rows. On even steps, the formula of order k is
 *
 *     sum(m in 1..k, D^m x/m) - h x' = kappa sum(m in 1..k, 1/m) D^(k+1) x,
 *
 * where D is the backward difference. */
START_TEST(bdf_uses_the_published_formulas)
{
    const int order = _i + 1;
    const double h = 0.0625, kappa = kappas[_i];
    Rows rows = rows_of(run_model(
        "x' = -x\ninit x = 1",
        format(&test_arena, "--method bdf --order %d --dtmax %g --to 8 --rtol %g --atol 1e-20",
               order, h, 8 * pow(h, order + 1))));
    double difference[COUNT_OF(kappas) + 2] = {0};
    const int row = rows.count - 5;
    for (int j = 0; j <= order + 1; j++) {
        assert_close(cell(rows, row - j, "t"), cell(rows, row, "t") - j * h, 1e-12);
        difference[j] = cell(rows, row - j, "x");
    }
    double residual = h * difference[0], harmonic = 0;
    for (int m = 1; m <= order + 1; m++) {
        for (int j = 0; j <= order + 1 - m; j++)
            difference[j] -= difference[j + 1];
        residual += m <= order ? difference[0] / m : 0;
        harmonic += m <= order ? 1.0 / m : 0;
    }
    assert_close(residual / (harmonic * difference[0]), kappa, 1e-5);
}
END_TEST

/* The first pivot, a, is zero to rounding; u and v both equal sin(t) to within a. */
START_TEST(a_bad_pivot_falls_back_on_pivoting)
{
    const char *model =
        "par a = 1e-18\nvar u, v\n0 = a*u + v - sin(t)\n0 = u + v - 2*sin(t)\nx' = u";
    Result result = run_model(
        model, format(&test_arena, "--method %s --to 2 --rtol 1e-9 --final --stats", methods[_i]));
    assert_close(cell(rows_of(result), 0, "u"), sin(2), 1e-8);
    assert_close(cell(rows_of(result), 0, "x"), 1 - cos(2), 1e-8);
    ck_assert_double_gt(number_after(result.err, "with pivoting: "), 0);
}
END_TEST

/* The lowest mode of the discrete heat equation, on grids that take each kind of LU. */
START_TEST(every_size_of_lu_solves_the_heat_equation)
{
    const char *model = "number n = 9\nu[0] = 0\nu[n+1] = 0\nfor i in 1..n:\nu[i]' = (n + "
                        "1)^2*(u[i-1] - 2*u[i] + u[i+1])\n"
                        "init u[i] = sin(pi*i/(n + 1))\nend";
    const int sizes[] = {9, 399, 999};
    for (int k = 0; k < COUNT_OF(sizes); k++) {
        int n = sizes[k];
        Rows rows = rows_of(run_model(
            model, format(&test_arena, "--method %s --set n=%d --to 0.1 --rtol 1e-8 --final",
                          methods[_i], n)));
        double rate = pow(2 * (n + 1) * sin(M_PI_2 / (n + 1)), 2);
        assert_close(cell(rows, 0, format(&test_arena, "u%d", (n + 1) / 2)), exp(-0.1 * rate),
                     1e-7);
    }
}
END_TEST

START_TEST(an_explicit_method_gives_up_on_a_hopeless_model)
{
    Result result = run_model("y' = 1e12*(cos(t) - y)", "--method rk --final");
    ck_assert_int_eq(result.status, 3);
    assert_matches(result.err, "too stiff.*y\n--method auto");
}
END_TEST

Suite *method_suite(void)
{
    Suite *suite = suite_create("methods");
    TCase *tests = new_case(suite, "methods");
    const int implicit_methods = COUNT_OF(methods) - 2;
    add_table_test(tests, methods_have_their_orders, orders);
    add_table_test(tests, multistep_families_have_their_orders, families);
    add_table_test(tests, rows_between_steps_meet_the_tolerance, methods);
    add_table_test(tests, output_times_do_not_alter_the_steps, methods);
    add_table_test(tests, methods_run_backward, methods);
    tcase_add_loop_test(tests, stiff_rows_between_steps_meet_the_tolerance, 0, implicit_methods);
    tcase_add_loop_test(tests, a_bad_pivot_falls_back_on_pivoting, 0, implicit_methods);
    tcase_add_loop_test(tests, every_size_of_lu_solves_the_heat_equation, 0, implicit_methods);
    tcase_add_test(tests, auto_follows_the_stiffness);
    tcase_add_test(tests, an_explicit_method_gives_up_on_a_hopeless_model);
    add_table_test(tests, bdf_uses_the_published_formulas, kappas);
    return suite;
}
