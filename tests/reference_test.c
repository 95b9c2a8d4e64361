/* The standard problems, the traps and the examples, against reference values. A trap is a small
 * model on which a naive solver hangs or is silently wrong. Beside each is a .ref file with its
 * answer, or an .err file with patterns for the message with which it must fail. */
#include "tests/support.h"

#include <glob.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

/* tight_error is the error allowed at the tightest tolerance. Double precision keeps only six or
 * seven digits of e5, and the references of ringmod and medakzo have ten and nine. */
static const struct {
    const char *name;
    double atol_per_rtol, tight_error;
    bool in_corpus;
} problems[] = {
    {"rober", 1e-6, 1e-10, false}, {"vdpol", 1, 1e-10, false},    {"orego", 1, 1e-10, false},
    {"hires", 1, 1e-10, false},    {"e5", 1.1e-18, 2e-6, false},  {"pollu", 1, 1e-10, false},
    {"ringmod", 1, 1e-9, false},   {"pleiades", 1, 1e-10, false}, {"kepler", 1, 1e-10, false},
    {"chemakzo", 1, 1e-10, false}, {"transamp", 1, 1e-10, false}, {"caraxis", 1, 1e-10, false},
    {"pendulum", 1, 1e-10, false}, {"medakzo", 1, 1e-9, false},   {"multisite2", 1, 1e-10, true},
};

static const char *problem_file(int index, const char *extension)
{
    const char *relative = format(&test_arena, "testset/%s.%s", problems[index].name, extension);
    return problems[index].in_corpus ? corpus_path(relative)
                                     : source_path(format(&test_arena, "tests/%s", relative));
}

static double problem_error(int index, const char *flags)
{
    return error_against(
        rows_of(shell("\"$STIFFC\" '%s' --final %s", problem_file(index, "ode"), flags)),
        problem_file(index, "ref"));
}

static const char *tolerances(int index, double rtol)
{
    return format(&test_arena, "--rtol %g --atol %g", rtol, rtol * problems[index].atol_per_rtol);
}

START_TEST(problems_are_met_as_they_stand)
{
    ck_assert_double_le(problem_error(_i, ""), 1e-3);
    ck_assert_double_le(
        error_against(rows_of(run_standalone("gcc -O1", problem_file(_i, "ode"), "")),
                      problem_file(_i, "ref")),
        1e-3);
}
END_TEST

START_TEST(the_error_falls_with_the_tolerance)
{
    double loose = problem_error(_i, tolerances(_i, 1e-5)),
           middle = problem_error(_i, tolerances(_i, 1e-9));
    ck_assert_double_le(middle, fmax(loose / 30, problems[_i].tight_error));
    ck_assert_double_le(problem_error(_i, tolerances(_i, 1e-13)), problems[_i].tight_error);
    Rows rows = rows_of(run_standalone("tcc", problem_file(_i, "ode"), tolerances(_i, 1e-13)));
    ck_assert_double_le(error_against(rows, problem_file(_i, "ref")), problems[_i].tight_error);
}
END_TEST

START_TEST(a_loose_run_keeps_an_exact_cancellation)
{
    Rows rows = rows_of(shell("\"$STIFFC\" \"$SOURCE/tests/testset/e5.ode\" --final --rtol 1e-4"));
    ck_assert_double_le(error_against(rows, source_path("tests/testset/e5.ref")), 1e-4);
}
END_TEST

static glob_t traps, applications, examples;

static const char *with_extension(const char *path, const char *extension)
{
    return format(&test_arena, "%.*s%s", (int)(strrchr(path, '.') + 1 - path), path, extension);
}

static void check_trap(const char *path, Result result, bool names_the_facts)
{
    const char *patterns = with_extension(path, "err");
    if (access(patterns, R_OK) != 0) {
        double error = error_against(rows_of(result), with_extension(path, "ref"));
        ck_assert_msg(error <= 1e-5, "%s: the error is %g", path, error);
        return;
    }
    ck_assert_msg(result.status == 3, "%s: the status is %d", path, result.status);
    char *facts = read_file(patterns);
    assert_matches(result.err, names_the_facts ? facts : strtok(facts, "\n"));
}

/* An explicit method cannot pass these in reasonable time. */
static bool is_stiff_trap(const char *path)
{
    const char *const others[] = {"brief_crossing_count", "depletion_conversion", "sqrt_zero_cube",
                                  "thin_layer",           "pulse_cancelling",     "growth_"};
    for (int k = 0; k < COUNT_OF(others); k++)
        if (strstr(strrchr(path, '/'), others[k]))
            return true;
    return strstr(read_file(path), "gauge") != NULL;
}

START_TEST(traps_are_passed)
{
    const char *path = traps.gl_pathv[_i];
    const char *const flags[] = {"", "--method rosenbrock", "--method radau"};
    bool is_smoothed = false;
    for (int k = 0; k < COUNT_OF(flags); k++) {
        Result result = shell("\"$STIFFC\" '%s' %s", path, flags[k]);
        check_trap(path, result, true);
        is_smoothed |= strstr(result.err, "was smoothed") != NULL;
    }
    if (!is_stiff_trap(path) && !is_smoothed)
        check_trap(path, shell("\"$STIFFC\" '%s' --method taylor", path), true);
    check_trap(path, run_standalone("tcc", path, ""), false);
}
END_TEST

/* Whole models from control, power electronics and solution chemistry, as a user would type them.
 */
START_TEST(applications_are_right)
{
    const char *path = applications.gl_pathv[_i];
    check_trap(path, shell("\"$STIFFC\" '%s'", path), true);
    check_trap(path, shell("\"$STIFFC\" '%s' --method radau", path), true);
    check_trap(path, run_standalone("tcc", path, ""), false);
}
END_TEST

/* An example is held to its .ref if it has one, and otherwise to its own `exact` lines. */
START_TEST(examples_run)
{
    const char *path = examples.gl_pathv[_i];
    Result result = shell("\"$STIFFC\" '%s'", path);
    Rows rows = rows_of(result);
    ck_assert_msg(!strstr(result.err, "warning"), "%s", result.err);
    if (strstr(read_file(path), "\nwiener ")) /* the noise suite tests its statistics */
        return;
    const char *reference = source_path(
        format(&test_arena, "tests/examples/%s", with_extension(strrchr(path, '/') + 1, "ref")));
    if (access(reference, R_OK) == 0) {
        ck_assert_double_le(error_against(rows, reference), 1e-5);
        return;
    }
    const char *label = "largest error in ";
    const char *line = strstr(shell("\"$STIFFC\" '%s' --stats", path).err, label);
    ck_assert_msg(line, "%s needs `exact` lines, or %s", path, reference);
    for (; line; line = strstr(line + 1, label))
        ck_assert_msg(number_after(line, ": ") <= 1e-5, "%s: %.60s", path, line);
}
END_TEST

static int find_models(const char *folder, glob_t *found)
{
    if (glob(source_path(format(&test_arena, "%s/*.ode", folder)), 0, NULL, found) != 0)
        abort();
    return (int)found->gl_pathc;
}

Suite *reference_suite(void)
{
    Suite *suite = suite_create("references");
    TCase *tests = new_case(suite, "testset");
    int count = COUNT_OF(problems) - !corpus_path("");
    tcase_add_loop_test(tests, problems_are_met_as_they_stand, 0, count);
    tcase_add_loop_test(tests, the_error_falls_with_the_tolerance, 0, count);
    tcase_add_test(tests, a_loose_run_keeps_an_exact_cancellation);
    tcase_add_loop_test(new_case(suite, "traps"), traps_are_passed, 0,
                        find_models("tests/traps", &traps));
    tcase_add_loop_test(new_case(suite, "applications"), applications_are_right, 0,
                        find_models("tests/applications", &applications));
    tcase_add_loop_test(new_case(suite, "examples"), examples_run, 0,
                        find_models("examples", &examples));
    return suite;
}
