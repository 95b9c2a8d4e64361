/* PEtab problems: one of our own, whose likelihood has a closed form, with each kind of fault; and
 * from the corpus, PEtab's test suite and its collection of benchmarks. */
#include "engine/stiffc.h"
#include "engine/stiffc_fit.h"
#include "tests/support.h"

#include <stdlib.h>
#include <string.h>

#define FIT "\"$STIFFC\" fit "

/* x settles at u/k under the condition `rest`, and goes on from there under `go`, at another rate.
 * z starts afresh. */
static void write_problem(void)
{
    write_file("p.yaml", "format_version: 1\nparameter_file: p.tsv\nproblems:\n"
                         "- condition_files: [c.tsv]\n  measurement_files: [m.tsv]\n"
                         "  observable_files: [o.tsv]\n  sbml_files: [model.ode]\n");
    write_file("model.ode", "par u = 9, k = 9, w = 9\nx' = u - k*x\nz' = w - z\ninit z = 2*w\n");
    write_file("c.tsv",
               "conditionId\tk\tu\tz\nrest\tslow\tfeed\t\ngo\tfast\t0\tfeed\nown\t1\t1\tNaN\n");
    write_file("o.tsv", "observableId\tobservableFormula\tnoiseFormula\tobservableTransformation\tn"
                        "oiseDistribution\n"
                        "a\tobservableParameter1_a*x + time\tnoiseParameter1_a\n"
                        "b\t-2^2 + 2**3**0 + 2 + z\t0.1*b + sd\tlog10\n"
                        "c\tlog(exp(z), 2)*ln(2)\t2*sd\tlin\tlaplace\n");
    write_file("m.tsv", "observableId\tpreequilibrationConditionId\tsimulationConditionId\ttime\t"
                        "measurement\tobservableParameters\tnoiseParameters\n"
                        "a\trest\tgo\t1\t3\tscale\tsd\n"
                        "a\trest\tgo\t0\t5\t1.5\t0.25\n"
                        "b\trest\tgo\t1\t4\n"
                        "c\t\town\t1\t6\n"
                        "c\trest\tgo\tinf\t2\n");
    write_file("p.tsv",
               "parameterId\tparameterScale\tlowerBound\tupperBound\tnominalValue\testimate\t"
               "objectivePriorType\tobjectivePriorParameters\n"
               "slow\tlog10\t0.01\t10\t0.5\t1\tparameterScaleNormal\t0;2\n"
               "fast\tlog\t0.01\t10\t1.5\t1\tlogNormal\t0;1\n"
               "feed\tlin\t0\t10\t2\t1\tlaplace\t1;3\n"
               "scale\tlog10\t0.01\t100\t3\t1\nsd\tlog10\t0.01\t100\t0.5\t1\n"
               "w\tlin\t\t\t3\t0\n");
}

static double normal_term(double residual, double sigma)
{
    return log(2 * M_PI * sigma * sigma) / 2 + residual * residual / (2 * sigma * sigma);
}

START_TEST(the_likelihood_and_the_priors_match_their_closed_forms)
{
    const double z = 3 - exp(-1), own_z = 3 + 3 * exp(-1);
    const double nllh = normal_term(3 * 4 * exp(-1.5) + 1 - 3, 0.5) +
                        normal_term(1.5 * 4 - 5, 0.25) + normal_term(log10(z / 4), 0.1 * z + 0.5) +
                        log(4 * M_LN10) + 2 * log(2) + fabs(own_z - 6) + fabs(3.0 - 2);
    const double priors =
        normal_term(log10(0.5), 2) + normal_term(log(1.5), 1) + log(1.5) + log(6) + 1.0 / 3;
    write_problem();
    const Result result = shell(FIT "p.yaml --evaluate --simulations s.tsv");
    ck_assert_msg(result.status == 0 && !*result.out, "%s", result.err);
    assert_close(number_after(result.err, "nllh: "), nllh, 1e-6);
    assert_close(number_after(result.err, "objective: "), nllh + priors, 1e-6);
    assert_matches(read_file("s.tsv"),
                   "\ttime\tsimulation\t\n^a\trest\tgo\t0\t(6|6.0000|5.9999).*\t1.5\t0.25$");
}
END_TEST

START_TEST(the_saved_parameters_give_the_same_objective)
{
    write_problem();
    const Result fitted = shell(FIT "p.yaml --starts 3 --save best.tsv -o f.gp");
    ck_assert_msg(fitted.status == 0, "%s", fitted.err);
    assert_close(
        number_after(shell("mv best.tsv p.tsv; " FIT "p.yaml --evaluate").err, "objective: "),
        number_after(fitted.err, "objective: "), 1e-4);
}
END_TEST

/* Along a few directions that move every estimate at once, by central differences. */
static void check_gradient(const char *path, double shift)
{
    static const double step = 1e-5;
    stiffc_model *model = stiffc_new(NULL, NULL);
    stiffc_fit *fit;
    const stiffc_fit_result *result;
    stiffc_set_option(model, "rtol", "1e-11");
    stiffc_set_option(model, "libtcc-only", "1");
    stiffc_new_fit(model, &fit);
    stiffc_fit_load_petab(fit, path);
    ck_assert_int_eq(stiffc_fit_evaluate(fit, NULL, 0, &result), STIFFC_OK);
    const int n = result->estimate_count;
    double *at = NEW(&test_arena, double, n), *moved = NEW(&test_arena, double, n),
           *gradient = NEW(&test_arena, double, n);
    for (int k = 0; k < n; k++)
        at[k] = result->values[k] * (1 + shift * sin(k + 1));
    ck_assert_int_eq(stiffc_fit_evaluate(fit, at, 1, &result), STIFFC_OK);
    memcpy(gradient, result->gradient, (size_t)n * sizeof *gradient);
    for (int direction = 1; direction <= 2; direction++) {
        double difference = 0, slope = 0, size = 0;
        for (int side = -1; side <= 1; side += 2) {
            for (int k = 0; k < n; k++)
                moved[k] = at[k] * (1 + side * step * cos(direction * (k + 1)));
            ck_assert_int_eq(stiffc_fit_evaluate(fit, moved, 0, &result), STIFFC_OK);
            difference += side * result->objective / (2 * step);
        }
        for (int k = 0; k < n; k++) {
            slope += gradient[k] * at[k] * cos(direction * (k + 1));
            size += fabs(gradient[k] * at[k]);
        }
        ck_assert_msg(fabs(difference - slope) <= 1e-5 * size,
                      "%s: %.9g by differences, and %.9g of %g", path, difference, slope, size);
    }
    stiffc_free_fit(fit);
    stiffc_free(model);
}

START_TEST(the_gradient_passes_through_a_preequilibration)
{
    write_problem();
    ck_assert_int_eq(shell(FIT "p.yaml --evaluate").status, 0);
    check_gradient("p.yaml", 0.1);
}
END_TEST

static const struct {
    const char *edit, *message;
} faults[] = {{"s/version: 1/version: 2.0.0/ p.yaml", "p.yaml:1.*version 2.0.0 is not supported"},
              {"'$a extensions: {}' p.yaml", "p.yaml:8.*'extensions' is not supported"},
              {"'$a - sbml_files: [x]' p.yaml", "several are not supported"},
              {"'s/p.tsv/[/' p.yaml", "not valid YAML"},
              {"s,p.tsv,file://p.tsv, p.yaml", "p.yaml:2.*URL is not supported"},
              {"s,p.tsv,., p.yaml", "not an ordinary file"},
              {"s/m.tsv/n.tsv/ p.yaml", "p.yaml:5.*cannot read 'n.tsv'"},
              {"s/laplace/cauchy/ o.tsv", "o.tsv:4.*'cauchy' is not supported"},
              {"s/ln/zeta/ o.tsv", "o.tsv:4.*'zeta'.*not supported"},
              {"'s/+ time/+/' o.tsv", "o.tsv:2.*is expected here"},
              {"s/2.sd/2*ssd/ o.tsv", "o.tsv:4.*did you mean 'sd'"},
              {"s/noiseFormula/noise/ o.tsv", "needs the column 'noiseFormula'"},
              {"s/logNormal/gamma/ p.tsv", "p.tsv:3.*'gamma' is not supported"},
              {"s/0.01/-1/ p.tsv", "p.tsv:2.*always linear"},
              {"s/^sd/scale/ p.tsv", "p.tsv:6.*has a row already"},
              {"s/1.5/1,5/ p.tsv", "p.tsv:3.*decimal point"},
              {"'s/scale/scale;1/' m.tsv", "m.tsv:2.*2 observableParameters.*1 placeholder"},
              {"s/own/owl/ m.tsv", "m.tsv:5.*did you mean 'own'"},
              {"'s/\\t4$/\\t0/' m.tsv", "m.tsv:4.*must be positive"},
              {"s/fast/fest/ c.tsv", "c.tsv:3.*did you mean 'fast'"},
              {"1s/z/y/ c.tsv", "c.tsv:1.*no 'y'"}};

START_TEST(what_is_wrong_or_not_supported_is_named)
{
    write_problem();
    const char *edit = faults[_i].edit, *file = strrchr(edit, ' ');
    const char *quote = *edit == '\'' ? "" : "'";
    const Result result =
        shell("sed -i %s%.*s%s%s && " FIT "p.yaml", quote, (int)(file - edit), edit, quote, file);
    ck_assert_msg(result.status == 1, "status %d: %s", result.status, result.err);
    assert_matches(result.err, faults[_i].message);
}
END_TEST

START_TEST(a_misspelt_optional_column_is_questioned)
{
    write_problem();
    const Result result =
        shell("sed -i s/noiseDistribution/noisedistrbution/ o.tsv && " FIT "p.yaml --evaluate");
    assert_matches(result.err, "o.tsv:1.*warning.*did you mean 'noiseDistribution'");
}
END_TEST

/* The path of the problem's YAML file. */
static const char *unpack(const char *folder)
{
    const Result result =
        shell("tar -xJf %s petab/%s && ls petab/%s/*.yaml | head -1 | tr -d '\\n'",
              corpus_path("fit/petab.tar.xz"), folder, folder);
    ck_assert_msg(result.status == 0 && *result.out, "%s", result.err);
    return result.out;
}

static Rows simulations_in(const char *path)
{
    return rows_of(
        shell("awk -F'\\t' 'NR == 1 { for (i = 1; i <= NF; i++) if ($i ~ /^simulation.?$/) "
              "c = i } { print $c }' %s | tr -d '\\r'",
              path));
}

enum {
    SUITE_CASES = 20
};

START_TEST(a_case_of_the_test_suite_holds)
{
    const char *path = unpack(format(&test_arena, "suite/%04d", _i));
    const Result result = shell(FIT "%s --evaluate --simulations s.tsv", path);
    const char *solution = shell("cat petab/suite/*/*_solution.yaml").out;
    ck_assert_msg(result.status == 0 && !strstr(result.err, ".xml"), "%s", result.err);
    assert_close(-number_after(result.err, "nllh: "), number_after(solution, "\nllh: "), 1e-6);
    assert_close(number_after(result.err, "chi2: "), number_after(solution, "chi2: "), 1e-6);
    const Rows found = simulations_in("s.tsv"),
               expected = simulations_in("petab/suite/*/_simulations.tsv");
    ck_assert_int_eq(found.count, expected.count);
    for (int row = 0; row < expected.count; row++)
        assert_close(found.values[row], expected.values[row], 1e-6);
    check_gradient(path, 0.1);
}
END_TEST

/* Chen's 500 species take seconds, and are left to bench/fits. */
static const struct {
    const char *name;
    bool checks_gradient; /* between them, these have every feature */
} benchmarks[] = {{"Alkan_SciSignal2018", false},     {"Bachmann_MSB2011", false},
                  {"Bertozzi_PNAS2020", false},       {"Blasi_CellSystems2016", true},
                  {"Boehm_JProteomeRes2014", true},   {"Brannmark_JBC2010", true},
                  {"Crauste_CellSystems2017", false}, {"Elowitz_Nature2000", false},
                  {"Fujita_SciSignal2010", true},     {"Giordano_Nature2020", true},
                  {"Isensee_JCB2018", false},         {"Lang_PLOSComputBiol2024", false},
                  {"Liu_IFACPapersOnLine2025", true}, {"Oliveira_NatCommun2021", false},
                  {"Perelson_Science1996", false},    {"Rahman_MBS2016", true},
                  {"Raia_CancerResearch2011", false}, {"SalazarCavazos_MBoC2020", false},
                  {"Schwen_PONE2014", true},          {"Smith_BMCSystBiol2013", false},
                  {"Zhao_QuantBiol2020", false},      {"Zheng_PNAS2012", true}};

START_TEST(a_benchmark_has_its_likelihood_at_the_nominal_values)
{
    const char *name = benchmarks[_i].name,
               *path = unpack(format(&test_arena, "benchmarks/%s", name));
    const double nllh = strtod(
        shell("grep ^%s, %s | cut -d, -f15", name, corpus_path("fit/problems.csv")).out, NULL);
    const Result result = shell(FIT "%s --evaluate -O0", path);
    ck_assert_msg(result.status == 0, "%s", result.err);
    assert_close(number_after(result.err, "nllh: "), nllh, 1e-4 + 1e-7 * fabs(nllh));
    if (benchmarks[_i].checks_gradient)
        check_gradient(path, 0.05);
}
END_TEST

/* The first start is at the nominal values, so a second hit is a random start's. The two optima are
 * the best of 1000 starts in Persson et al.'s study of PEtab.jl. */
START_TEST(searches_reach_the_published_optima)
{
    const Result boehm =
        shell(FIT "%s --starts 40 -O0", unpack("benchmarks/Boehm_JProteomeRes2014"));
    assert_close(number_after(boehm.err, "nllh: "), 138.2220, 1e-4);
    ck_assert_double_ge(number_after(boehm.err, "hits: "), 2);
    const Result brannmark = shell(FIT "%s -O0", unpack("benchmarks/Brannmark_JBC2010"));
    assert_close(number_after(brannmark.err, "nllh: "), 141.8249, 1e-4);
    assert_matches(brannmark.err, "^ended: converged");
}
END_TEST

Suite *petab_suite(void)
{
    Suite *suite = suite_create("petab");
    TCase *tests = new_case(suite, "petab");
    tcase_add_test(tests, the_likelihood_and_the_priors_match_their_closed_forms);
    tcase_add_test(tests, the_saved_parameters_give_the_same_objective);
    tcase_add_test(tests, the_gradient_passes_through_a_preequilibration);
    add_table_test(tests, what_is_wrong_or_not_supported_is_named, faults);
    tcase_add_test(tests, a_misspelt_optional_column_is_questioned);
    if (corpus_path("")) {
        tcase_add_loop_test(tests, a_case_of_the_test_suite_holds, 1, 1 + SUITE_CASES);
        add_table_test(tests, a_benchmark_has_its_likelihood_at_the_nominal_values, benchmarks);
        tcase_add_test(tests, searches_reach_the_published_optima);
    }
    return suite;
}
