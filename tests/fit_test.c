/* stiffc fit on tables of data. Most tests fit a straight line, for which linear regression gives
 * the estimates, their errors and their intervals in closed form. */
#include "tests/support.h"

#include <stdlib.h>
#include <string.h>

#define FIT "\"$STIFFC\" fit "
#define ENZYME "\"$SOURCE\"/examples/enzyme.ode \"$SOURCE\"/examples/enzyme.csv "

static const char *const line = "par slope = 1\ny' = slope\ninit y = 0.5\n";
static const char *const points = "t,y\n0,1.1\n1,2.9\n2,5.2\n3,6.8\n4,9.1\n";

/* For those points: Sxx = 10, Sxy = 19.9, and Student's t has 3 degrees of freedom. */
static const double SLOPE = 1.99, INTERCEPT = 1.04, RSS = 0.107, T_3 = 3.182446305;
static const double Z = 1.959963985;

enum {
    VALUE,
    STD_ERROR,
    LOW,
    HIGH
};

static Result fit(const char *model, const char *data, const char *flags)
{
    write_file("m.ode", model);
    write_file("d.csv", data);
    return shell(FIT "m.ode d.csv %s", flags);
}

static double field(Result result, const char *name, int column)
{
    ck_assert_msg(result.status == 0, "status %d: %.2000s", result.status, result.err);
    const char *label = format(&test_arena, "\n%s,", name), *text = strstr(result.out, label);
    ck_assert_msg(text, "no row '%s' in: %.2000s", name, result.out);
    for (text += strlen(label); column--;)
        text = strchr(text, ',') + 1;
    return strtod(text, NULL);
}

static const struct {
    const char *data, *flags;
} same_points[] = {{"t,y\n0,1.1\n1,2.9\n2,5.2\n3,6.8\n4,9.1\n", ""},
                   {"t,y\n0,1.1\n1,2.9\n2,5.2\n3,6.8\n4,9.1\n", "--profile"},
                   {"t,y\n0,1.1\n1,2.9\n2,5.2\n3,6.8\n4,9.1\n", "--set slope=-1e4 --set y=0"},
                   {"t,y\n0,1.1\n1,2.9\n2,5.2\n3,6.8\n4,9.1\n", "--method rk4 --steps 8"},
                   {"t,y\n0,1.1\n1,2.9\n2,5.2\n3,6.8\n4,9.1\n", "--method taylor"},
                   {"Y (mg/l);Time [h]\n6,8;3\n1,1;0\nNA;0,5\n9,1;4\n;7\n5,2;2\n2,9;1\n", ""},
                   {"minutes\t[y]\n0\t1.1\n1\t2.9\n2\t5.2\n3\t6.8\n4\t9.1\n", ""},
                   {"t,y\n0,1.1\n1,2.9\n2,5.2\n3,6.8\n4,9.1\n", "--set slope=1e-20 --set y=-1e-30"},
                   {"subject,hours,y\na,0,1.1\nb,1,2.9\na,2,5.2\nb,3,6.8\na,4,9.1\n", ""}};

START_TEST(a_line_has_the_errors_and_intervals_of_linear_regression)
{
    const Result result = fit(line, same_points[_i].data,
                              format(&test_arena, "--estimate slope,y %s", same_points[_i].flags));
    const double error = sqrt(RSS / 3 / 10), nllh = 2.5 * (log(2 * M_PI * RSS / 5) + 1);
    assert_close(field(result, "slope", VALUE), SLOPE, 1e-7);
    assert_close(field(result, "y", VALUE), INTERCEPT, 1e-7);
    assert_close(field(result, "slope", STD_ERROR), error, 1e-8);
    assert_close(field(result, "y", STD_ERROR), error * sqrt(6), 1e-8);
    const double within = strstr(same_points[_i].flags, "profile") ? 0.01 * error : 1e-7;
    assert_close(field(result, "slope", LOW), SLOPE - T_3 * error, within);
    assert_close(field(result, "slope", HIGH), SLOPE + T_3 * error, within);
    assert_close(number_after(result.err, "rss: "), RSS, 1e-9);
    assert_close(number_after(result.err, "nllh: "), nllh, 1e-8);
    assert_close(number_after(result.err, "aic: "), 2 * nllh + 6, 1e-7);
    assert_close(number_after(result.err, "bic: "), 2 * nllh + 3 * log(5), 1e-7);
    assert_matches(result.out, "^name,value,std_error,low,high$");
    assert_matches(result.err, "^dof: 3$\n^correlation.slope, y.: -0.8165$\n^ended: converged");
    ck_assert_ptr_null(strstr(result.err, "warning"));
}
END_TEST

static const char *const deviation_headings[] = {"sd", "y_sd", "SD(y)", "y (sem)", "sigma y"};

/* The weights are 4 and 1, so the slope is (4*1*2 + 1*2*6)/(4*1 + 1*4), with the variance 1/8. */
START_TEST(standard_deviations_weigh_the_rows_and_are_not_rescaled)
{
    const Result result =
        fit(line, format(&test_arena, "t,y,%s\n1,2,0.5\n2,6,1\n3,,\n", deviation_headings[_i]),
            "--estimate slope --set y=0");
    assert_close(field(result, "slope", VALUE), 2.5, 1e-8);
    assert_close(field(result, "slope", HIGH), 2.5 + Z * sqrt(0.125), 1e-8);
    assert_close(number_after(result.err, "chi2: "), 2, 1e-8);
}
END_TEST

START_TEST(a_known_level_gives_normal_intervals)
{
    const Result result = fit(line, points, "--estimate slope,y --noise absolute:0.2 --profile");
    assert_close(field(result, "slope", STD_ERROR), 0.2 / sqrt(10), 1e-8);
    assert_close(field(result, "slope", LOW), SLOPE - Z * 0.2 / sqrt(10), 1e-4);
    assert_close(number_after(result.err, "chi2: "), RSS / 0.04, 1e-7);
}
END_TEST

START_TEST(logarithmic_noise_is_regression_on_the_logarithms)
{
    const Result result =
        fit("par k = 1\ny' = k*y\ninit y = 1\n",
            format(&test_arena, "t,y\n0,%.17g\n1,%.17g\n2,%.17g\n3,%.17g\n4,%.17g\n", exp(1.1),
                   exp(2.9), exp(5.2), exp(6.8), exp(9.1)),
            "--estimate 'k,y(0)=log' --noise log");
    assert_close(field(result, "k", VALUE), SLOPE, 1e-7);
    assert_close(log(field(result, "y(0)", LOW)), INTERCEPT - T_3 * sqrt(RSS / 5), 1e-6);
    assert_close(number_after(result.err, "nllh: "), 2.5 * (log(2 * M_PI * RSS / 5) + 1) + 25.1,
                 1e-6);
}
END_TEST

/* log y is 0, -30 and -61 at t = 0, 1 and 2, far below the usual absolute tolerance. */
START_TEST(logarithmic_noise_keeps_tiny_values_accurate)
{
    const Result result =
        fit("par k = 20\ny' = -k*y\ninit y = 1\n",
            format(&test_arena, "t,y\n0,1\n1,%.17g\n2,%.17g\n", exp(-30), exp(-61)),
            "--estimate k,y --noise log");
    assert_close(field(result, "k", VALUE), 30.5, 1e-6);
    assert_close(log(field(result, "y", VALUE)), 1.0 / 6, 1e-6);
}
END_TEST

/* The data grow as exp(0.4 t). From k = 1 the first step ends at zero, but for rounding error. */
START_TEST(an_estimate_passes_through_zero)
{
    const Result result =
        fit("par k = 1\nx' = -k*x\ninit x = 1\n",
            format(&test_arena, "t,x\n1,%.17g\n2,%.17g\n4,%.17g\n", exp(0.4), exp(0.8), exp(1.6)),
            "--estimate k");
    assert_close(field(result, "k", VALUE), -0.4, 1e-8);
}
END_TEST

/* The ratios y/t are 1, 2, 3 and 6. The likeliest slope is their mean, whatever the times. */
START_TEST(proportional_noise_weighs_by_the_model)
{
    const Result result = fit(line, "t,y\n1,1\n10,20\n10,30\n100,600\n",
                              "--estimate slope --set y=0 --noise y=proportional");
    assert_close(field(result, "slope", VALUE), 3, 1e-5);
    assert_close(number_after(result.err, "sigma(y): "), sqrt(14.0 / 3) / 3, 1e-5);
}
END_TEST

START_TEST(a_bound_is_marked_and_left_out_of_the_errors)
{
    const Result result = fit(line, points, "--estimate slope=:1.5,y");
    ck_assert_double_eq(field(result, "slope", VALUE), 1.5);
    ck_assert_double_nan(field(result, "slope", STD_ERROR));
    assert_close(field(result, "y", VALUE), 5.02 - 2 * 1.5, 1e-8);
    assert_close(field(result, "y", STD_ERROR), sqrt((RSS + 10 * 0.49 * 0.49) / 4 / 5), 1e-8);
    assert_matches(result.err, "^on a bound: slope$\n^dof: 4$");
}
END_TEST

START_TEST(what_the_data_do_not_confine_is_marked)
{
    const Result result = fit("par a = 1, b = 2, idle = 1\ny' = a*b\n", points,
                              _i ? "--estimate 'a,b,idle,y' --profile" : "--estimate '*,y'");
    assert_close(field(result, "a", VALUE) * field(result, "b", VALUE), SLOPE, 1e-7);
    ck_assert_double_infinite(field(result, "a", STD_ERROR));
    assert_close(field(result, "y", STD_ERROR), sqrt(RSS / 5), 1e-7);
    assert_matches(result.err, "^not identifiable: a, b, idle$\n^dof: 3$");
}
END_TEST

/* Each has exact data for k = 2. */
static const struct {
    const char *model, *data, *other, *flags;
} experiments[] = {
    /* A constant, and another that follows it. */
    {"par k = 1\nnumber u = 7, v = 2*u\ny' = k*v\n", "u,t,y\n1,1,4\n3,1,12\n1,2,8\n", NULL, ""},
    /* One file sets an initial value, and the other leaves it to its formula. */
    {"par k = 1\ny' = k\nz' = 0\ninit y = 3*k, z = y\n", "t,y,z,y(0)\n1,3,1,1\n2,5,1,1\n",
     "t,y,z\n1,8,6\n", ""},
    /* The same with a parameter. */
    {"par k = 1, u = 3*k, v = 2*u\ny' = v + k\n", "t,y,u\n1,4,1\n", "t,y\n1,14\n", ""},
    /* A value in a group's first row, in a row of its own, and in none. */
    {"par k = 1, u = 5\ny' = k*u\n", "run,u,t,y\na,1,1,2\na,,2,4\nb,3,,\nb,,1,6\nc,,1,10\n", NULL,
     "--group run"},
    {"par k = 1, u = 5\ny' = u - k*y\n", "u,t,y\n1,inf,0.5\n4,Inf,2\n4,0,0\n", NULL, ""},
    {"par k = 1\nx' = 1 + heav(t - 1) - k*x\naux y = x\n", "t,y\n0,0.5\n50,1\n", NULL,
     "--start steady"},
    {"par k = 1.5\nx' = 1\nwhen x > k { x = 0 }\ny = 2*x\n", "t,y\n2.5,1\n3,2\n", NULL, ""},
    {"par k = 1\nx' = -k*delay(x, 1)\ninit x = 1\n", "t,x\n0.5,0\n1,-1\n2,-1\n", NULL, ""},
    /* At the start there is no derivative. */
    {"par k = 0\ny' = k^3\n", "t,y\n1,8\n2,16\n", NULL, ""},
    /* These two have no sensitivities, so their derivatives are differences. */
    {"par k = 1\nvar f\nx' = v\nv' = f\nx = k*t^2\n", "t,f\n1,4\n2,4\n", NULL, ""},
    {"par k = 1\ny'' = k\ny(0) = 0\ny(1) = 0\n", "t,y\n0.5,-0.25\n0.1,-0.09\n", NULL, ""}};

START_TEST(experiments_of_every_kind_give_the_true_value)
{
    if (experiments[_i].other)
        write_file("e.csv", experiments[_i].other);
    const Result result = fit(experiments[_i].model, experiments[_i].data,
                              format(&test_arena, "%s --estimate k %s",
                                     experiments[_i].other ? "e.csv" : "", experiments[_i].flags));
    assert_close(field(result, "k", VALUE), 2, 1e-7);
    assert_close(number_after(result.err, "rss: "), 0, 1e-12);
    assert_matches(result.err, "^ended: converged");
}
END_TEST

START_TEST(an_estimate_may_be_separate_for_each_experiment)
{
    const Result result = fit(line, "id,t,y\n7,0,1\n7,1,3.2\n9,0,5\n9,1,6.8\n",
                              "--estimate slope,y --separate y --save s.csv");
    assert_close(field(result, "slope", VALUE), 2, 1e-8);
    assert_close(field(result, "y[id=7]", VALUE), 1.1, 1e-8);
    const Rows runs =
        rows_of(shell("\"$STIFFC\" sweep m.ode --from s.csv --at 1" STATUS_AS_NUMBER));
    assert_close(cell(runs, 1, "y"), 6.9, 1e-7);
}
END_TEST

START_TEST(the_result_can_be_run_again)
{
    const Result result =
        fit(line, points, "--estimate slope,y --save s.csv --residuals r.csv --correlations c.tsv");
    const char *flags = strstr(result.err, "run again with: ") + strlen("run again with: ");
    assert_close(cell(rows_of(shell("\"$STIFFC\" m.ode --at 4 %s", flags)), 0, "y"), 9, 1e-7);
    assert_close(
        cell(rows_of(shell("\"$STIFFC\" sweep m.ode --from s.csv --at 4" STATUS_AS_NUMBER)), 0,
             "y"),
        9, 1e-7);
    const Rows residuals = rows_of(shell("cut -d, -f3- r.csv"));
    assert_close(cell(residuals, 3, "fitted"), 7.01, 1e-8);
    assert_close(cell(residuals, 3, "residual"), -0.21 / sqrt(RSS / 5), 1e-7);
    assert_matches(read_file("c.tsv"), "^name\tslope\ty$\n^y\t-0.81649");
    const Result evaluated = shell(FIT "m.ode d.csv --evaluate %s", flags);
    ck_assert_str_eq(evaluated.out, "");
    assert_close(number_after(evaluated.err, "rss: "), RSS, 1e-9);
}
END_TEST

/* x = 1/(1 - k t) with k = 0.2. From k = 0, the first full step passes the pole. */
START_TEST(a_step_at_which_the_model_fails_is_taken_back)
{
    const Result result =
        fit("par k = 0\nx' = k*x^2\ninit x = 1\n", "t,x\n1,1.25\n4,5\n4.9,50\n", "--estimate k");
    assert_close(field(result, "k", VALUE), 0.2, 1e-9);
}
END_TEST

/* The data are cos(5 t), and each multiple of the frequency is a local minimum. */
START_TEST(many_starts_find_what_one_misses_and_give_the_same_bytes)
{
    Text data = text_new(&test_arena);
    text_put(&data, "t,x\n");
    for (int i = 0; i < 30; i++)
        text_printf(&data, "%g,%.3f\n", 0.2 * i, cos(i));
    const Result one = fit("par w = 1\nx'' = -w^2*x\ninit x = 1\n", data.data, "--estimate w=0:10");
    ck_assert_double_gt(fabs(field(one, "w", VALUE) - 5), 1);
    const Result many = shell("set -- fit m.ode d.csv --estimate w=0:10 --starts 40 --seed 5; "
                              "\"$STIFFC\" \"$@\" --threads 3 --waterfall 3.csv >3.out 2>&1; "
                              "\"$STIFFC\" \"$@\" --seed 6 --waterfall 6.csv >6.out 2>&1; "
                              "\"$STIFFC\" \"$@\" --threads 1 --waterfall 1.csv && cmp 1.csv 3.csv "
                              "&& ! cmp -s 1.csv 6.csv");
    assert_close(field(many, "w", VALUE), 5, 1e-3);
    assert_matches(many.err, "^starts: 40$\n^hits: ([2-9]|1[0-9])$");
    ck_assert_int_eq(shell("ASAN_OPTIONS=detect_leaks=0 mpirun --allow-run-as-root --oversubscribe "
                           "-n 3 \"$STIFFC\"-mpi fit m.ode d.csv --estimate w=0:10 --starts 40 "
                           "--seed 5 --waterfall r.csv && cmp 1.csv r.csv")
                         .status,
                     0);
}
END_TEST

START_TEST(an_interrupt_keeps_the_best_so_far)
{
    Result result = shell("timeout --preserve-status -s INT 1 " FIT ENZYME
                          "--estimate vmax,km,ki --starts 1000000 --threads 1");
    ck_assert_int_eq(result.status, 130);
    assert_matches(result.err, "^ended: interrupted\n^starts: [0-9]{1,5}$");
    result.status = 0;
    assert_close(field(result, "vmax", VALUE), 0.8, 0.03); /* what the data were made with */
}
END_TEST

START_TEST(the_pictures_show_the_names)
{
    const Result result = shell(FIT ENZYME "--estimate vmax,km,ki --starts 3 -o f.svg --profiles "
                                           "p.svg --waterfall w.svg --title 'a `b`' && cat ?.svg");
    ck_assert_int_eq(result.status, 0);
    assert_matches(result.out, ">substrate.0.=20<\n>product<\n>km<\nof 3 starts reached\n>a `b`<");
}
END_TEST

static const struct {
    const char *data, *flags;
    int status;
    const char *message;
} faults[] = {
    {"t,y,slop\n1,2,3\n2,4,3\n", "--estimate y", 0, "d.csv:1:5: warning.*'slop'.*mean 'slope'"},
    {"id,t,y\nbob,1,2\nBob.,2,4\n", "--estimate y", 0, "d.csv:3:1: warning.*than 'id=bob'"},
    {"id,t,y\na,1,2\nTotal,1,2\n", "--estimate y", 0, "d.csv:3:1: warning.*sums up"},
    {"sample,hours,y\n1,3,2\n", "--estimate y", 0, "time is taken from the column 'hours'"},
    {"sample,when,y\n1,3,2\n", "--estimate y", 0, "time is taken from the column 'sample'"},
    {"t,x\n1,2\n", "--estimate y", 1, "no column is named after a variable"},
    {"y,slope\n1,2\n", "--estimate y", 1, "no column holds the time"},
    {"t,y\n1,2\n2,3 mg\n", "--estimate y", 1, "d.csv:3:3.*not a number"},
    {"t,y\n1,2\n,3\n", "--estimate y", 1, "d.csv:3:1.*time is missing"},
    {"t,y\n-1,2\n", "--estimate y", 1, "d.csv:2:1.*--t0"},
    {"t,y\n1,NA\n", "--estimate y", 1, "nothing but gaps"},
    {"t,y,sd\n1,2,0\n", "--estimate y", 1, "d.csv:2:5.*positive"},
    {"t,y,sd\n1,2,1\n", "--estimate y --noise log", 2, "standard deviations"},
    {"t,y\n1,0\n", "--estimate y --noise log", 1, "d.csv:2:3.*no logarithm"},
    {"t,y\n0,1\n1,2\n", "--estimate slope --set y=0 --noise proportional", 3,
     "d.csv:2.*no positive width"},
    {"id,slope,t,y\n1,1,1,2\n1,2,2,3\n", "--estimate y", 1, "d.csv:3:3.*--group"},
    {"slope,t,y\n1,1,2\n,2,3\n", "--estimate y", 1, "d.csv:3:1.*no experiment"},
    {"slope,t,y\n1,1,2\n", "--estimate slope", 2, "set it in every experiment"},
    {"t,y\n1,2\n", "--estimate slop", 2, "did you mean 'slope'"},
    {"t,y\n1,2\n", "--estimate 'y,y(0)'", 2, "twice"},
    {"t,y\n1,2\n", "--estimate slope=3", 2, "--set gives the start"},
    {"t,y\n1,2\n", "--estimate slope=3:1", 2, "not below"},
    {"t,y\n1,2\n", "--estimate slope=-1:1:log", 2, "cannot be negative"},
    {"t,y\n1,2\n", "--estimate y --group run", 2, "no column 'run'"},
    {"t,y\n1,2\n", "--estimate y --starts 0.5", 2, "whole number"},
    {"t,y\n1,2\n", "--estimate y --residuals ./d.csv", 2, "is read by this fit"},
    {"t,y\n1,2\n", "--estimate y -o none/a.csv", 1, "cannot write"},
    {"t,y\n1,2\n", "", 2, "--estimate"}};

START_TEST(a_fault_is_named)
{
    const Result result = fit(line, faults[_i].data, faults[_i].flags);
    ck_assert_msg(result.status == faults[_i].status, "status %d: %s", result.status, result.err);
    assert_matches(result.err, faults[_i].message);
    ck_assert_str_eq(read_file("d.csv"), faults[_i].data);
}
END_TEST

START_TEST(a_start_at_which_the_model_fails_is_explained)
{
    const char *const model = "par k = 1\nx' = k*x^2\ninit x = 1\n", *data = "t,x\n1,1.25\n4,5\n";
    const Result result = fit(model, data, "--estimate k");
    ck_assert_int_eq(result.status, 3);
    assert_matches(result.err, "m.ode:2\ncould not begin.*--starts");
    assert_close(field(fit(model, data, "--estimate k --starts 20"), "k", VALUE), 0.2, 1e-8);
}
END_TEST

START_TEST(a_model_with_noise_is_refused)
{
    const Result result = fit("par k = 1\nwiener w\ny' = k + w\n", points, "--estimate k");
    ck_assert_int_eq(result.status, 1);
    assert_matches(result.err, "m.ode:2.*a fit does not apply to a model with noise");
}
END_TEST

static const char *const classics[] = {"boxbod",  "gasoil", "lanczos3", "methanol", "misra1a",
                                       "misra1d", "pinene", "rat42",    "rat43",    "theoph"};

/* A .ref has a row for each estimate: its name, optimum, error, two published values, two starts.
 */
START_TEST(the_classic_problems_reach_their_known_optima)
{
    const char *path = corpus_path(format(&test_arena, "fit/classic/%s", classics[_i / 2]));
    const char *reference = read_file(format(&test_arena, "%s.ref", path));
    const Result result = shell(
        FIT "%s.ode %s.csv $(awk '/^lower_bound 0/ { bounds = \"=0:inf\" } NF == 7 && !/^#/ { "
            "print \"--estimate\", $1 bounds; if ($%d != \"-\") print \"--set\", $1 \"=\" $%d "
            "}' %s.ref)",
        path, path, 6 + _i % 2, 6 + _i % 2, path);
    const double rss = number_after(reference, "\nrss ");
    assert_close(number_after(result.err, "rss: "), rss, 1e-6 * rss);
    assert_matches(result.err, "^ended: converged");
    for (const char *row = strchr(strstr(reference, "# name"), '\n'); row[1];
         row = strchr(row + 1, '\n')) {
        char *rest = strchr(row, ' ');
        const char *name = arena_string(&test_arena, row + 1, (size_t)(rest - row - 1));
        const double value = strtod(rest, &rest), error = strtod(rest, NULL);
        assert_close(field(result, name, VALUE), value, 1e-4 * fabs(value));
        if (error > 0)
            assert_close(field(result, name, STD_ERROR), error, 1e-3 * error);
    }
}
END_TEST

/* The optimum is that of SciPy's least_squares on the closed form of the concentration. */
START_TEST(all_the_theophylline_subjects_are_fitted_together)
{
    const Result result =
        shell(FIT "%s %s --estimate lke,lka,lcl", corpus_path("fit/classic/theoph.ode"),
              corpus_path("fit/classic/theoph_all.csv"));
    assert_close(field(result, "lka", VALUE), 0.399227, 1e-5);
    assert_matches(result.err, "^experiments: 12$\n^rss: 274.4491\n'weight' matches nothing");
}
END_TEST

Suite *fit_suite(void)
{
    Suite *suite = suite_create("fit");
    TCase *tests = new_case(suite, "fit");
    add_table_test(tests, a_line_has_the_errors_and_intervals_of_linear_regression, same_points);
    add_table_test(tests, standard_deviations_weigh_the_rows_and_are_not_rescaled,
                   deviation_headings);
    tcase_add_test(tests, a_known_level_gives_normal_intervals);
    tcase_add_test(tests, logarithmic_noise_is_regression_on_the_logarithms);
    tcase_add_test(tests, logarithmic_noise_keeps_tiny_values_accurate);
    tcase_add_test(tests, an_estimate_passes_through_zero);
    tcase_add_test(tests, proportional_noise_weighs_by_the_model);
    tcase_add_test(tests, a_bound_is_marked_and_left_out_of_the_errors);
    tcase_add_loop_test(tests, what_the_data_do_not_confine_is_marked, 0, 2);
    add_table_test(tests, experiments_of_every_kind_give_the_true_value, experiments);
    tcase_add_test(tests, an_estimate_may_be_separate_for_each_experiment);
    tcase_add_test(tests, the_result_can_be_run_again);
    tcase_add_test(tests, a_step_at_which_the_model_fails_is_taken_back);
    tcase_add_test(tests, many_starts_find_what_one_misses_and_give_the_same_bytes);
    tcase_add_test(tests, an_interrupt_keeps_the_best_so_far);
    tcase_add_test(tests, the_pictures_show_the_names);
    add_table_test(tests, a_fault_is_named, faults);
    tcase_add_test(tests, a_start_at_which_the_model_fails_is_explained);
    tcase_add_test(tests, a_model_with_noise_is_refused);
    if (corpus_path("")) {
        tcase_add_loop_test(tests, the_classic_problems_reach_their_known_optima, 0,
                            2 * COUNT_OF(classics));
        tcase_add_test(tests, all_the_theophylline_subjects_are_fitted_together);
    }
    return suite;
}
