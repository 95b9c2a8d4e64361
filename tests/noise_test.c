/* Noise and random draws. The laws in tests/noise/ are closed forms, and the orders are measured
 * against closed forms along the same Brownian path. Seeds are fixed, so no test fails by chance.
 */
#include "tests/support.h"

#include <string.h>

#define GEOMETRIC "wiener w\nx' = x/2 + 0.8*x*w\nb' = w\ninit x = 1\n@ total = 1\n"

/* It has an event, a random start, two time scales and an output that reads the noise. */
#define NEURON shell("cat \"$SOURCE/tests/programs/noisy.ode\"").out

static Rows sweep(const char *model, const char *flags)
{
    write_file("m.ode", model);
    return rows_of(shell("\"$STIFFC\" sweep m.ode %s" STATUS_AS_NUMBER, flags));
}

typedef struct Moments {
    double mean, variance;
} Moments;

static Moments moments_of(Rows rows, const char *name)
{
    Moments moments = {0};
    for (int row = 0; row < rows.count; row++)
        moments.mean += cell(rows, row, name) / rows.count;
    for (int row = 0; row < rows.count; row++)
        moments.variance += pow(cell(rows, row, name) - moments.mean, 2) / (rows.count - 1);
    return moments;
}

/* Allows four standard errors, and 1% for the step's bias. */
static void assert_law(Rows rows, const char *name, Moments law, double kurtosis)
{
    const Moments sample = moments_of(rows, name);
    ck_assert_msg(fabs(sample.mean - law.mean) <=
                          4 * sqrt(law.variance / rows.count) + 0.01 * fabs(law.mean) &&
                      fabs(sample.variance / law.variance - 1) <=
                          4 * sqrt((kurtosis - 1) / rows.count) + 0.01,
                  "%s has the mean %g and the variance %g, not %g and %g", name, sample.mean,
                  sample.variance, law.mean, law.variance);
}

/* Those with few paths have the steps that are chosen for them, and spare the C compiler. */
static const struct {
    const char *name;
    int paths;
} laws[] = {{"cox_ingersoll_ross", 20000},
            {"geometric", 20000},
            {"ornstein_uhlenbeck", 20000},
            {"oscillator", 20000},
            {"stiff_ou", 20000},
            {"birth_death", 2000},
            {"circuit", 2000},
            {"delayed_feedback", 1000},
            {"delayed_strength", 1000},
            {"double_well", 1000},
            {"first_passage", 1000},
            {"growth", 400},
            {"late_dose", 100},
            {"resonator", 300},
            {"integrate_and_fire", 500},
            {"langevin", 500},
            {"levy_area", 2000},
            {"shot", 2000},
            {"very_stiff", 400}};

START_TEST(paths_have_the_exact_mean_and_variance)
{
    const char *stem = source_path(format(&test_arena, "tests/noise/%s", laws[_i].name));
    const Rows rows = sweep(read_file(format(&test_arena, "%s.ode", stem)),
                            format(&test_arena, "--random %d --final %s", laws[_i].paths,
                                   laws[_i].paths < 20000 ? "-O0" : ""));
    ck_assert_int_eq(rows.count, laws[_i].paths);
    char *line = strchr(read_file(format(&test_arena, "%s.ref", stem)), '\n') + 1;
    for (; *line; line = strchr(line, '\n') + 1) {
        const char *name = format(&test_arena, "%.*s", (int)strcspn(line, ","), line);
        const Rows law = parse_rows(format(&test_arena, "mean,variance,kurtosis\n%.*s\n",
                                           (int)strcspn(line + strlen(name) + 1, "\n"),
                                           line + strlen(name) + 1));
        assert_law(rows, name, (Moments){law.values[0], law.values[1]}, law.values[2]);
    }
}
END_TEST

static const struct {
    const char *method;
    double strong, weak;
} orders[] = {{"euler", 0.5, 1}, {"backward-euler", 0.5, 1}, {"trapezoid", 1, 1}};

/* b is the Brownian path itself, and so gives the exact x. */
static double strong_error(const char *method, int steps)
{
    const Rows rows =
        sweep(GEOMETRIC, format(&test_arena, "--random 400 --final -O0 --method %s --steps %d",
                                method, steps));
    double error = 0;
    for (int row = 0; row < rows.count; row++)
        error += fabs(cell(rows, row, "x") - exp(0.18 + 0.8 * cell(rows, row, "b")));
    return error / rows.count;
}

START_TEST(a_method_has_its_strong_order)
{
    const char *method = orders[_i].method;
    assert_close(log2(strong_error(method, 32) / strong_error(method, 512)) / 4, orders[_i].strong,
                 0.1);
}
END_TEST

/* The error in the mean of x^2. The exact solution is taken on the same paths, so that chance
 * cancels. */
static double weak_error(const char *method, int steps)
{
    const Rows rows = sweep(
        "wiener w\nx' = -x + x*w/2\nb' = w\ninit x = 1\n@ total = 1\n",
        format(&test_arena, "--random 2000 --final -O0 --method %s --steps %d", method, steps));
    double error = 0;
    for (int row = 0; row < rows.count; row++)
        error += pow(cell(rows, row, "x"), 2) - exp(2 * (-1.125 + 0.5 * cell(rows, row, "b")));
    return error / rows.count;
}

START_TEST(a_method_has_its_weak_order)
{
    const char *method = orders[_i].method;
    assert_close(log2(weak_error(method, 4) / weak_error(method, 16)) / 2, orders[_i].weak, 0.2);
}
END_TEST

static void assert_same_end(Rows rows, Rows other, double tolerance)
{
    assert_close(cell(rows, -1, "v"), cell(other, -1, "v"), tolerance);
    assert_close(cell(rows, -1, "z"), cell(other, -1, "z"), tolerance);
}

START_TEST(a_path_depends_only_on_the_seed_and_the_run)
{
    const char *flags = "--random 19 --seed 5 --at 0,0.0123,1,3";
    write_file("m.ode", NEURON);
    const Result singly = shell("\"$STIFFC\" sweep m.ode %s -O0 --threads 1", flags),
                 on_lanes = shell("\"$STIFFC\" sweep m.ode %s -O --threads 3 --stats", flags);
    assert_matches(on_lanes.err, "code: lanes");
    ck_assert_str_eq(singly.out, on_lanes.out);

    const Rows last = sweep(NEURON, flags);
    assert_same_end(last, rows_of(run_model(NEURON, "--seed 5 --run 19 --final")), 0);
    assert_same_end(last, rows_of(run_model(NEURON, "--seed 5 --run 19 --dt 0.0007")), 0);
    assert_same_end(last,
                    rows_of(run_model(format(&test_arena, "%s@ seed = 5", NEURON), "--run 19")), 0);
    ck_assert_double_ne(cell(last, -1, "v"),
                        cell(rows_of(run_model(NEURON, "--seed 6 --run 19")), -1, "v"));
    ck_assert_double_ne(cell(last, -1, "v"), cell(rows_of(run_model(NEURON, "--seed 5")), -1, "v"));
}
END_TEST

START_TEST(standalone_c_follows_the_same_paths)
{
    const Rows expected = sweep(NEURON, "--random 20 --seed 5 --final");
    const Rows rows = rows_of(
        shell("\"$STIFFC\" m.ode --batch -o noisy.c && gcc -std=c99 -Wall -Wextra -Werror -I. "
              "\"$SOURCE/tests/programs/noise.c\" noisy.c -lm -o m && ./m"));
    ck_assert_int_eq(rows.count, expected.count);
    for (int run = 0; run < rows.count; run++) {
        assert_close(cell(rows, run, "alone"), cell(expected, run, "v"), 1e-9);
        assert_close(cell(rows, run, "batch"), cell(expected, run, "v"), 1e-9);
    }
}
END_TEST

/* The quantiles of Brownian motion are those of the normal law, times the root of t. */
START_TEST(a_sweep_gives_means_and_quantiles)
{
    const Rows rows = sweep("wiener w\nx' = 1 + w\n@ total = 4",
                            "--random 2000 --at 0.003,4 --quantiles 0.1587,0.5 -O0");
    for (int row = 0; row < 2; row++) {
        const double t = cell(rows, row, "t");
        assert_close(cell(rows, row, "mean(x)"), t, 0.1 * sqrt(t));
        assert_close(cell(rows, row, "q0.5(x)"), t, 0.12 * sqrt(t));
        assert_close(cell(rows, row, "q0.1587(x)"), t - sqrt(t), 0.14 * sqrt(t));
    }
}
END_TEST

/* Its intervals have this mean and variance, by the integrals of integrate_and_fire.ode. Renewal
 * theory then gives the mean count. */
START_TEST(the_example_fires_at_siegerts_rate)
{
    const double mean = 37.36, variance = 389.62;
    const Rows rows =
        sweep(read_file(source_path("examples/noisy_neuron.ode")), "--random 300 --final -O0");
    assert_close(moments_of(rows, "spikes").mean, 200 / mean + (variance / (mean * mean) - 1) / 2,
                 0.3);
}
END_TEST

/* As in XPPAUT, an output shows the noise of the step just taken, and 0 in the first row. */
START_TEST(eulers_step_holds_one_draw)
{
    const Rows rows =
        rows_of(run_model("wiener w\nx'=-x+2*w\naux n=w\n@ meth=euler,dt=0.01,total=20\ndone", ""));
    ck_assert_double_eq(cell(rows, 0, "n"), 0);
    for (int row = 1; row < rows.count; row++)
        assert_close(cell(rows, row, "x"),
                     0.99 * cell(rows, row - 1, "x") + 0.02 * cell(rows, row, "n"), 1e-12);
    assert_law(rows, "n", (Moments){0, 100}, 3);
}
END_TEST

/* Each gives x at t = 1. A sum has the variance shown only if its terms are independent. */
static const struct {
    const char *model;
    Moments law;
} draws[] = {
    {"x' = 0\ninit x = ran(6)", {3, 3}},
    {"x' = 0\ninit x = normal(1, 2) + normal(1, 2)", {2, 8}},
    {"!a = normal(0, 1)\nx' = a + a", {0, 4}},
    {"par a = ran(6)\nx' = a", {3, 3}},
    {"f(s) = normal(0, s)\nx' = 0\ninit x = f(1) + f(1)", {0, 2}},
    {"y[1..2]'=0\ny[1..2](0)=ran(6)\nx'=y1+y2\ndone", {6, 6}},
    {"table r % 3 0 2 ran(6)\nx' = r(0) + r(2) + r(2)", {9, 15}},
    {"x' = 0\nevery 0.3 { x = x + normal(1, 1) }", {4, 4}},
    {"x'=0\nglobal 0 t {x=ran(6)}\ndone", {3, 3}},
    {"u[0..3]'=0\ninit u[0..3]=1\ntable w % 4 0 3 ran(1)<.5\nspecial "
     "k=mmult(4,1,w,u0)\nx'=k(0)\ndone",
     {2, 1}},
    {"x' = delay(y, 2)\ny' = 0\nhistory y = ran(6)", {3, 3}},
};

START_TEST(a_draw_has_its_law)
{
    assert_law(sweep(draws[_i].model, "--random 1000 --to 1 --final -O0"), "x", draws[_i].law, 3);
    const Rows alone = rows_of(run_model(draws[_i].model, "--to 1 --final --run 3"));
    assert_close(cell(alone, 0, "x"),
                 cell(sweep(draws[_i].model, "--random 3 --to 1 --final"), 2, "x"), 1e-12);
}
END_TEST

#define PLAIN "wiener w\nx' = -x + w\n"

static const struct {
    const char *model, *flags;
    int status;
    const char *pattern; /* NULL if nothing is to be said */
} messages[] = {
    {"wiener w\nx'=x*w\ndone", "", 0, "warning: .*default method would give Stratonovich"},
    {"wiener w\nx'=x*w\n@ meth=runge\ndone", "", 0, ":1:8: warning: .*Stratonovich"},
    {"wiener w\nx'=x*w\n@ meth=euler\ndone", "", 0, NULL},
    {"wiener w\nx'=y*w\ny'=-y\ndone", "", 0, NULL},
    {"wiener w\nx'=w\n@ meth=cvode\ndone", "", 0, "XPPAUT takes it for 0"},
    {"x'=0\nx(0)=ran(1)\ndone", "", 0, "XPPAUT reads only a leading number and takes 0"},
    {"x'=0\ninit x=2*ran\ndone", "", 0, "XPPAUT reads only a leading number and takes 2"},
    {PLAIN "n' = 0\nwhen x > 0.1 { n = n + 1 }", "", 0, "many times in an instant"},
    {PLAIN, "--rtol 1e-9", 0, "rtol does not choose"},
    {PLAIN, "--verify", 1, ":1:8: error: --verify does not apply"},
    {PLAIN, "--method radau", 2, "'radau' cannot solve a model with noise"},
    {PLAIN, "--sens x", 2, "--sens does not go with noise"},
    {PLAIN, "--to -1", 2, "backward"},
    {PLAIN, "--start steady", 2, "no steady state"},
    {PLAIN, "--seed 1.5", 2, "whole number"},
    {PLAIN, "--set w=1", 2, "white noise"},
    {PLAIN, "--adapter gsl -o m.c", 1, "it has noise"},
    {PLAIN, "--no-solver -o m.c", 1, "it has noise"},
    {"x' = 1", "--seed 2", 2, "no wiener, ran or normal"},
    {"wiener w\nx' = w^2", "", 1, ":2:6: error: .*not linear in the white noise 'w'"},
    {"wiener w\nvar z\nx' = z\n0 = z - w", "", 1, ":4:1: error: .*algebraic"},
    {PLAIN "init x = w", "", 1, ":3:.*an initial value"},
    {PLAIN "when w > 1 { x = 0 }", "", 1, ":3:.*an event or a condition"},
    {"wiener w\nx' = delay(w, 1)", "", 1, ":2:6: error: .*a delayed value"},
    {"wiener w\nq = exp(v) + v\nvar v\nq' = -q + w", "", 1, ":4:1: error: .*chain rule"},
    {"wiener w\nx' = w\ny' = (x^2)'", "", 1, ":3:.*chain rule"},
    {"wiener w\ninit v = 0\n(2*v + 1)' = -v + w", "", 0, NULL},
    {"wiener w = 2\nx' = w", "", 1, "takes only names"},
    {"dx = -x*dt + dw", "", 1, "'dw' is not defined; .*'wiener w'"},
    {"x' = -x + randn()", "", 1, ":1:11: error: .*'wiener w'"},
    {"par a = ran(1)\nx' = a\nat 1 { a = 2 }", "", 1, ":3:8: error: .*a' = 0 .*'init a = "},
    {"x' = ran(1)", "", 1, ":1:6: error: .*drawn anew"},
    {"wiener w\nx' = -1e4*x + w\n@ method = euler, dt = 0.01", "", 3, "error"},
};

START_TEST(what_does_not_suit_noise_is_said)
{
    const Result result = run_model(messages[_i].model, messages[_i].flags);
    ck_assert_msg(result.status == messages[_i].status, "%d: %s", result.status, result.err);
    if (messages[_i].pattern)
        assert_matches(result.err, messages[_i].pattern);
    else
        ck_assert_str_eq(result.err, "");
}
END_TEST

static const char *const refused_commands[] = {
    "series", "steady", "compare", "stability euler", "continue --vary k=1:2", "fit --estimate k"};

START_TEST(a_command_that_needs_a_smooth_solution_refuses_noise)
{
    write_file("m.ode", "par k = 1\nwiener w\nx' = -k*x + w\n");
    write_file("d.csv", "t,x\n1,1\n2,2\n");
    const char *command = refused_commands[_i];
    const Result result =
        shell("\"$STIFFC\" %s m.ode %s", command, strstr(command, "fit") ? "d.csv" : "");
    ck_assert_int_ne(result.status, 0);
    ck_assert_str_eq(result.out, "");
    assert_matches(result.err, "noise");
}
END_TEST

START_TEST(check_describes_the_drift)
{
    write_file("m.ode", "par k = 3\nwiener w\nx' = -k*x + x*w\ninit x = 1\n");
    const Result result = shell("\"$STIFFC\" check m.ode");
    ck_assert_int_eq(result.status, 0);
    assert_matches(result.out, "parameters: 1\nnoises: 1\nat the start .*: -3");
}
END_TEST

/* Some of these paths escape to infinity, and no grid can change that. */
START_TEST(paths_that_fail_do_not_shrink_the_step_of_the_others)
{
    write_file("m.ode", "wiener w\nx' = x^2 + w\n@ total = 2\n");
    const Result result = shell("\"$STIFFC\" sweep m.ode --random 20 --final -O0");
    ck_assert_int_eq(result.status, 3);
    assert_matches(result.out, ",ok\nfailed");
    assert_matches(result.err, "with --run");
    ck_assert_double_le(number_after(shell("\"$STIFFC\" m.ode --stats").err, "grid: "), 6400);
}
END_TEST

/* Such a path is at zero for much of its time. */
START_TEST(a_root_at_its_edge_needs_no_tiny_step)
{
    const Result result = run_model(
        "wiener w\nx' = (0.04 - x)/2 + sqrt(x)*w\ninit x = 0.04\n@ total = 5", "--final --stats");
    ck_assert_double_ge(cell(rows_of(result), 0, "x"), 0);
    ck_assert_double_le(number_after(result.err, "grid: "), 60000);
}
END_TEST

#define DRAINED "wiener w\nh' = -1 + 0.01*w\ninit h = 1\nout' = sqrt(h)\n@ total = 1.5\n"

/* In each the drift leaves the root's domain: by itself, with no noise left at the edge, in two
 * coupled unknowns at once, through time, from the start, and by amplifying a dip. */
static const char *const driven_roots[] = {
    DRAINED,
    "wiener w\nx' = -1 + sqrt(x)*w\ninit x = 0.1",
    "wiener w\nx' = y - x - 1 + sqrt(x)*w\ny' = x - y - 1 + sqrt(y)*w\ninit x = 0.1, y = 0.1",
    "wiener w\nx' = (1 - t)^1.5*w",
    "wiener w\nx' = 1 + sqrt(x)*w\ninit x = -1",
    "wiener w\nx' = x + 3*sqrt(x)*w\ninit x = 0.001",
    "wiener w\nvar z\nh' = -1 + 0.01*w\n0 = z^3 + z - h\ninit h = 1\nout' = sqrt(z)"};

START_TEST(a_root_that_the_drift_makes_negative_fails)
{
    const Result result = run_model(driven_roots[_i], "--final");
    ck_assert_int_eq(result.status, 3);
    assert_matches(result.err, "the argument of a root turns negative");
}
END_TEST

START_TEST(a_driven_root_fails_on_the_lanes_and_in_standalone_c)
{
    write_file("m.ode", DRAINED);
    const Result result = shell("\"$STIFFC\" sweep m.ode --random 9 --final -O --stats");
    assert_matches(result.err, "code: lanes");
    assert_matches(result.err, "9 of the 9 runs failed");
    write_file("main.c", "#include \"m.h\"\n#include <stdio.h>\nstatic m_solver s;\n"
                         "int main(void) { m_init(&s); m_start(&s);\n"
                         "puts(m_message(m_advance(&s, s.t_end))); }\n");
    const Result alone = shell("\"$STIFFC\" m.ode -o m.c && "
                               "gcc -std=c99 -Wall -Wextra -Werror main.c m.c -lm -o m && ./m");
    assert_matches(alone.out, "the argument of a root turns negative");
}
END_TEST

/* With so few molecules the paths are often below zero, and one species pulls the next after it. */
static const char *const dipping_roots[] = {
    "wiener a, b, c, d\nm' = 1 - m + a - sqrt(m)*b\np' = 5*m - p + sqrt(5*m)*c - sqrt(p)*d",
    "wiener a, b, c\nbind = E*S + sqrt(E*S)*a - C - sqrt(C)*b\nmake = C + sqrt(C)*c\n"
    "S' = -bind\nE' = make - bind\nC' = bind - make\ninit S = 20, E = 5",
    "wiener w\nx' = -x*(1 - x) + sqrt(x*(1 - x))*w\ninit x = 0.7\n@ total = 3"};

START_TEST(a_dip_that_noise_explains_is_passed_in_silence)
{
    write_file("m.ode", dipping_roots[_i]);
    const Result result = shell("\"$STIFFC\" sweep m.ode --random 300 --steps 1000 --final -O0");
    ck_assert_str_eq(result.err, "");
    ck_assert_int_eq(result.status, 0);
}
END_TEST

/* A Bessel process of dimension 3 never reaches zero. */
START_TEST(no_path_jumps_over_a_pole)
{
    const char *model = "wiener w\nx' = 1/x + w\ninit x = 0.3\n@ total = 1\n",
               *flags = "--random 2000 --method euler --steps 50 --at 0.03,0.05,1";
    const Rows rows = sweep(model, format(&test_arena, "%s -O", flags)),
               singly = sweep(model, format(&test_arena, "%s -O0", flags));
    ck_assert_int_eq(rows.count, 6000);
    for (int row = 0; row < rows.count; row++) {
        ck_assert_double_gt(cell(rows, row, "x"), 0);
        ck_assert_double_eq(cell(rows, row, "x"), cell(singly, row, "x"));
    }
}
END_TEST

Suite *noise_suite(void)
{
    Suite *suite = suite_create("noise");
    TCase *tests = new_case(suite, "laws");
    add_table_test(tests, paths_have_the_exact_mean_and_variance, laws);
    tests = new_case(suite, "noise");
    add_table_test(tests, a_method_has_its_strong_order, orders);
    add_table_test(tests, a_method_has_its_weak_order, orders);
    tcase_add_test(tests, a_path_depends_only_on_the_seed_and_the_run);
    tcase_add_test(tests, standalone_c_follows_the_same_paths);
    tcase_add_test(tests, a_sweep_gives_means_and_quantiles);
    tcase_add_test(tests, the_example_fires_at_siegerts_rate);
    tcase_add_test(tests, eulers_step_holds_one_draw);
    add_table_test(tests, a_draw_has_its_law, draws);
    add_table_test(tests, what_does_not_suit_noise_is_said, messages);
    add_table_test(tests, a_command_that_needs_a_smooth_solution_refuses_noise, refused_commands);
    tcase_add_test(tests, check_describes_the_drift);
    tcase_add_test(tests, paths_that_fail_do_not_shrink_the_step_of_the_others);
    tcase_add_test(tests, a_root_at_its_edge_needs_no_tiny_step);
    add_table_test(tests, a_root_that_the_drift_makes_negative_fails, driven_roots);
    tcase_add_test(tests, a_driven_root_fails_on_the_lanes_and_in_standalone_c);
    add_table_test(tests, a_dip_that_noise_explains_is_passed_in_silence, dipping_roots);
    tcase_add_test(tests, no_path_jumps_over_a_pole);
    return suite;
}
