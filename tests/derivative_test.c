/* The compiled Jacobian and df/dt of random formulas, against differences of an independent
 * evaluator. A wrong derivative often only slows the solver, so results alone would not show it. */
#include "engine/job.h"
#include "tests/random_formula.h"
#include "tests/support.h"

enum {
    FORMULAS_PER_KIND = 12
};

static const long double point[3] = {0.40234375L, 0.80859375L, 0.27734375L};

static void check_formula(const Formula *formula, const double expected[3])
{
    const char *text = formula_text(formula);
    write_file("m.ode",
               format(&test_arena, "x' = %s\ny' = 0\ninit x = %.17Lg, y = %.17Lg\n@ t0 = %.17Lg",
                      text, point[0], point[1], point[2]));
    Job *job = stiffc_new(NULL, NULL);
    ck_assert_int_eq(stiffc_load_file(job, "m.ode"), STIFFC_OK);
    sc_solver *s = job_new_solver(job, job_compile(job, (Needs){.matrix = true, .series = true}),
                                  &job->settings.solver);
    ck_assert_msg(sc_start(s) == SC_OK, "%s did not start", text);

    /* Not sc_linearise, which would mend a NaN by differences. */
    s->model->linearise(s->t, s->y_new, s->q, sc_linearised_f(s));
    double actual[3] = {0, 0, sc_time_slopes(s)[0]}, value = (double)formula_value(formula, point);
    for (int e = 0; e < s->model->jacobian_start[1]; e++)
        actual[s->model->jacobian_column[e]] = sc_jacobian_entries(s)[e];
    ck_assert_msg(fabs(sc_linearised_f(s)[0] - value) <= 1e-11 * (1 + fabs(value)),
                  "%s is %g, not %g", text, sc_linearised_f(s)[0], value);
    for (int k = 0; k < 3; k++)
        ck_assert_msg(fabs(actual[k] - expected[k]) <= 1e-8 * (1 + fabs(expected[k])),
                      "slope %d of %s is %.15g, not %.15g", k, text, actual[k], expected[k]);
    stiffc_free(job);
}

START_TEST(derivatives_match_differences)
{
    uint64_t seed = (uint64_t)_i;
    int checked = 0;
    for (int tries = 0; tries < 5000 && checked < FORMULAS_PER_KIND; tries++) {
        const Formula *formula = random_formula(&seed, _i, 2 + tries % 3);
        double slopes[3], size = 0;
        for (int k = 0; k < 3; k++)
            size += fabs(slopes[k] = formula_slope(formula, point, k));
        if (size > 0) {
            check_formula(formula, slopes);
            checked++;
        }
    }
    ck_assert_int_eq(checked, FORMULAS_PER_KIND);
}
END_TEST

static int nodes_for_size(const char *pattern, int size)
{
    write_file("m.ode", format(&test_arena, "number n = %d\n%s", size, pattern));
    Job *job = stiffc_new(NULL, NULL);
    ck_assert_int_eq(stiffc_load_file(job, "m.ode"), STIFFC_OK);
    int nodes = job->graph.count;
    stiffc_free(job);
    return nodes;
}

static const char *const growing_models[] = {
    "for i in 1..n: x[i]' = -x[i]\ns' = sum(i in 1..n, sin(x[i]))",
    "q[0] = s\ns' = 1\nfor i in 1..n:\nq[i] = q[i-1] + sin(q[i-1])\nx[i]' = q[i]\nend",
    "q[0] = 1\nfor i in 1..n:\nq[i] = sin(q[i-1]*x[i])\nx[i]' = 1\nend\ns' = q[n]",
};

START_TEST(the_graph_grows_linearly)
{
    ck_assert_int_le(nodes_for_size(growing_models[_i], 4000),
                     5 * nodes_for_size(growing_models[_i], 1000));
}
END_TEST

Suite *derivative_suite(void)
{
    Suite *suite = suite_create("derivatives");
    TCase *tests = new_case(suite, "derivatives");
    tcase_add_loop_test(tests, derivatives_match_differences, 0, formula_kinds());
    add_table_test(tests, the_graph_grows_linearly, growing_models);
    return suite;
}
