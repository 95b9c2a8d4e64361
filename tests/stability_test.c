/* The `stability` command. It works from the solver's own coefficients, so the known limits and
 * angles of each method check those coefficients as well as the analysis. */
#include "tests/support.h"

#include <complex.h>
#include <string.h>

static const char *stability(const char *arguments)
{
    Result result = shell("\"$STIFFC\" stability %s", arguments);
    ck_assert_msg(result.status == 0, "%s", result.err);
    return result.out;
}

static const struct {
    const char *method, *label;
    int first_order;
    const char *values[8];
} families[] = {
    {"taylor",
     "limit: ",
     1,
     {"2.00000000", "2.00000000", "2.51274533", "2.78529356", "3.21704787", "3.55344126",
      "3.95412973", "4.31362723"}},
    {"adams-bashforth", "limit: ", 1, {"2.00000000", "1.00000000", "0.54545455", "0.30000000"}},
    {"adams-moulton", "limit: ", 3, {"6.00000000", "3.00000000", "1.83673469", "1.18421053"}},
    {"bdf",
     "angle: ",
     1,
     {"90.000000", "90.000000", "86.032367", "73.351670", "51.839756", "17.839778"}},
};

START_TEST(limits_and_angles_are_the_known_ones)
{
    for (int k = 0; k < COUNT_OF(families[_i].values) && families[_i].values[k]; k++) {
        const char *report = stability(format(&test_arena, "%s --order %d", families[_i].method,
                                              families[_i].first_order + k));
        assert_digits(number_after(report, families[_i].label), families[_i].values[k]);
    }
}
END_TEST

#define A_ONLY "limit: none\n^A-stable: yes\n^L-stable: no"
#define A_AND_L "limit: none\n^A-stable: yes\n^L-stable: yes"

static const struct {
    const char *arguments, *patterns;
} reports[] = {
    {"euler", "R\\(z\\) = 1 \\+ z$\nlimit: 2$\n^A-stable: no"},
    {"heun", "R\\(z\\) = 1 \\+ z \\+ 1/2\\*z\\^2$"},
    {"rk4", "1/6\\*z\\^3 \\+ 1/24\\*z\\^4$\nlimit: 2.78529356$"},
    {"backward-euler", "N\\(z\\) = 1$\nD\\(z\\) = 1 - z$\n" A_AND_L},
    {"trapezoid", "N\\(z\\) = 1 \\+ 1/2\\*z$\nD\\(z\\) = 1 - 1/2\\*z$\n" A_ONLY},
    {"midpoint", A_ONLY},
    {"adams-moulton --order 1", A_AND_L},
    {"adams-moulton --order 2", A_ONLY},
    {"radau", "N\\(z\\) = 1 \\+ 2/5\\*z \\+ 1/20\\*z\\^2$\n" A_AND_L},
    {"rosenbrock", A_AND_L},
    {"bdf --order 2",
     "rho\\(x\\) = x\\^2 - 4/3\\*x \\+ 1/3$\nsigma\\(x\\) = 2/3\\*x\\^2$\n" A_AND_L},
    {"bdf --order 3", "limit: none\n^A-stable: no"},
    {"bdf --order 7", "zero-stable: no.* 1.022218\\)"},
    {"'y[n+2] = y[n+1] + h*(3*f[n+1] - f[n])/2'", "of order 2$\nlimit: 1$"},
    {"'11*y[n] - 18*y[n-1] + 9*y[n-2] - 2*y[n-3] = 6*h*f[n]'", "of order 3$\nangle: 86.032367 "},
    {"'y[n+2] = y[n] + h*(f[n+2] + 4*f[n+1] + f[n])/3'",
     "of order 4$\nzero-stable: yes\nangle: none"},
    {"'y[n+2] = -4*y[n+1] + 5*y[n] + h*(4*f[n+1] + 2*f[n])'",
     "of order 3$\nzero-stable: no.* 5\\)"},
};

START_TEST(methods_and_typed_formulas_are_described)
{
    assert_matches(stability(reports[_i].arguments), reports[_i].patterns);
}
END_TEST

static const struct {
    const char *arguments, *patterns;
} refusals[] = {
    {"pade", "not linear"},
    {"auto", "name one"},
    {"eulr", "did you mean 'euler'"},
    {"rk4 --order 3", "is 4, not 3"},
    {"'y[n+1] = y[n]^2 + h*f[n]'", "linear"},
};

START_TEST(what_cannot_be_analysed_is_refused)
{
    Result result = shell("\"$STIFFC\" stability %s", refusals[_i].arguments);
    ck_assert_int_eq(result.status, 2);
    assert_matches(result.err, refusals[_i].patterns);
}
END_TEST

START_TEST(the_boundary_is_where_the_amplification_is_one)
{
    Rows rows = parse_rows(stability("rk4 --boundary"));
    double left = 0, top = 0, bottom = 0;
    for (int row = 0; row < rows.count; row++) {
        double complex z = cell(rows, row, "re") + I * cell(rows, row, "im");
        assert_close(cabs(1 + z * (1 + z / 2 * (1 + z / 3 * (1 + z / 4)))), 1, 1e-9);
        left = fmin(left, creal(z));
        top = fmax(top, cimag(z));
        bottom = fmin(bottom, cimag(z));
    }
    assert_close(left, -2.78529356, 1e-4);
    ck_assert_double_gt(top, sqrt(8));
    assert_close(bottom, -top, 1e-9);
}
END_TEST

/* The boundary locus of this method has loops in the right half-plane, which enclose no stable
 * points and must be left out. */
START_TEST(the_boundary_leaves_out_false_loops)
{
    assert_matches(stability("adams-bashforth --order 4 -o region.csv"), "limit: 0.3$");
    Rows rows = parse_rows(read_file("region.csv"));
    ck_assert_int_gt(rows.count, 100);
    for (int row = 0; row < rows.count; row++)
        ck_assert_double_le(hypot(cell(rows, row, "re"), cell(rows, row, "im")), 0.44);
}
END_TEST

static const struct {
    const char *method, *longest, *patterns;
} on_the_spiral[] = {
    {"euler", "0.0500000", "-20\\+20i .* -2.5\\+2.5i +2.91548 +OUTSIDE\n-0.5 .* 0.9375 +inside"},
    {"rk4", "0.0956133", "at least 11 steps"},
};

START_TEST(a_models_eigenvalues_are_placed)
{
    const char *report =
        stability(format(&test_arena, "%s \"$SOURCE/examples/damped_spiral.ode\" --steps 8",
                         on_the_spiral[_i].method));
    assert_digits(number_after(report, "longest stable step: "), on_the_spiral[_i].longest);
    assert_matches(report, on_the_spiral[_i].patterns);
}
END_TEST

START_TEST(bdf_of_high_order_fails_on_a_damped_oscillation)
{
    const double largest_roots[] = {0.742000, 0.911707, 1.083037, 1.257768};
    write_file("m.ode", "x' = -x + 2*y\ny' = -2*x - y\ninit x = 1");
    const char *report = stability(format(&test_arena, "bdf m.ode --order %d --dt 1", 3 + _i));
    const char *row = strstr(report, "-1+2i");
    ck_assert_ptr_nonnull(row);
    assert_close(number_after(row + 1, "-1+2i"), largest_roots[_i], 6e-6);
    assert_matches(row, largest_roots[_i] < 1 ? "inside" : "OUTSIDE");
}
END_TEST

Suite *stability_suite(void)
{
    Suite *suite = suite_create("stability");
    TCase *tests = new_case(suite, "stability");
    add_table_test(tests, limits_and_angles_are_the_known_ones, families);
    add_table_test(tests, methods_and_typed_formulas_are_described, reports);
    add_table_test(tests, what_cannot_be_analysed_is_refused, refusals);
    add_table_test(tests, a_models_eigenvalues_are_placed, on_the_spiral);
    tcase_add_loop_test(tests, bdf_of_high_order_fails_on_a_damped_oscillation, 0, 4);
    tcase_add_test(tests, the_boundary_is_where_the_amplification_is_one);
    tcase_add_test(tests, the_boundary_leaves_out_false_loops);
    return suite;
}
