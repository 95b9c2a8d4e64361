/* stiffc steady: steady states and cycles, in the command, a sweep, the library and standalone C,
 * and runs that start from them. Values with no .ref are closed forms. */
#include "engine/stiffc.h"
#include "tests/support.h"

static Result settle(const char *model, const char *flags)
{
    write_file("m.ode", model);
    return shell("\"$STIFFC\" steady m.ode %s", flags);
}

static const struct {
    const char *model, *reference, *flags;
} references[] = {{"examples/futile_cycle", "tests/examples/futile_cycle", ""},
                  {"tests/steady/diode_divider", NULL, ""},
                  {"tests/steady/toggle", NULL, ""},
                  {"tests/steady/oxygen_slab", NULL, ""},
                  {"tests/steady/van_der_pol_1", NULL, "--cycle"},
                  {"tests/steady/van_der_pol_1000", NULL, "--cycle"}};

START_TEST(the_references_are_met)
{
    const char *model = references[_i].model, *reference = references[_i].reference;
    Rows rows =
        rows_of(shell("\"$STIFFC\" steady \"$SOURCE\"/%s.ode %s", model, references[_i].flags));
    ck_assert_int_eq(rows.count, 1);
    ck_assert_double_eq(cell(rows, 0, "stable"), 1);
    const char *path = source_path(format(&test_arena, "%s.ref", reference ? reference : model));
    ck_assert_double_lt(error_against(rows, path), 1e-8);
}
END_TEST

#define VOLUMES "par V1 = 2, V2 = 5\na' = (b - a)/V1\nb' = -(b - a)/V2\ninit a = 1\n"
#define VAN_DER_POL "x' = y\ny' = (1 - x^2)*y - x\n"
#define DOSES "g' = -g\nevery 1 { g = g + 1 }\n"

static const struct {
    const char *model, *flags, *heading;
    double value;
    int stable;
    const char *summary;
} results[] = {
    /* The final size of an epidemic: ln(s/0.999) = 2 (s - 1). Every s is a root. */
    {"s' = -2*s*i\ni' = i*(2*s - 1)\nr' = i\ninit s = 0.999, i = 0.001", "", "s", 0.2028459004, 1,
     "neutral\nconservation laws: 1"},
    {VOLUMES, "", "b", 2.0 / 7, 1, "eigenvalues: -0.7\nlaws: 1"},
    {VOLUMES, "--sens V1", "da/dV1", 5.0 / 49, 1, "stable"},
    {VOLUMES, "--sens a", "db/da(0)", 2.0 / 7, 1, "stable"},
    {VOLUMES "at 50 { a = a + 1 }", "", "b", 4.0 / 7, 1, "stable"},
    {"par k = 4\nx' = k - x^2\ninit x = 2", "--sens k", "dx/dk", 0.25, 1, "-4"},
    {VAN_DER_POL, "", "x", 0, 0, "unstable\n0.5\\+0.866025i"},
    {"x' = x*(1 - x)\ninit x = 1e-30", "", "x", 1, 1, "-1"},
    {"x' = -1e-17*x\ninit x = 1", "", "x", 0, 1, "-1e-17"},
    {"a' = 1e6*(b - a)\nb' = 1e6*(a - b) - 1e-4*(b - 3)\ninit a = 1, b = 1", "", "a", 3, 1,
     "stable"},
    {"x' = heav(t - 500) - x", "", "x", 1, 1, "stable"},
    /* A step, a law and a sensitivity that is zero at rest: c = k/(2*k + 3). */
    {"par k = 1e5, r = 1e-3\na <-> b : k*heav(t - 500), 3\nb <-> c : r, r\ninit a = 1",
     "--sens k,r", "c", 1e5 / 200003, 1, "laws: 1"},
    {"h' = -sqrt(h)\ninit h = 1", "", "h", 0, 1, "stability"},
    {"2 a -> b : 1\ninit a = 1", "", "a", 0, 1, "laws: 1"},
    /* A ligand that binds up to 99 times: a[k+1] = l a[k], so l + l/(1 - l) = 1. */
    {"for i in 1..99: a[i] + l <-> a[i+1] : 1, 1\ninit a[1] = 1, l = 1", "", "l", 0.3819660113, 1,
     "laws: 2"},
    {"x'' = 1 - x - 0.001*x'", "", "x", 1, 1, "-0.0005\\+1i"},
    {"x' = 2 - x\n@ method = euler, dt = 0.1", "", "x", 2, 1, "stable"},
    {"var l\nx'' = -l*x - x'\ny'' = -l*y - 9.81 - y'\nx^2 + y^2 = 1\ninit x = 1, y = 0", "", "l",
     9.81, 1, "-0.5\\+3.0919"},

    /* A flat state that only diffusion's slowest mode leaves: 12 - 101^2 (2 - 2 cos(pi/101)). */
    {"u[0] = 0\nu[101] = 0\nfor i in 1..100: u[i]' = 101^2*(u[i-1] - 2*u[i] + u[i+1]) + "
     "12*sin(u[i])",
     "", "u50", 0, 0, "eigenvalues: 2.1311"},

    {"x' = sin(2*t) - x", "--cycle", "max(x)", 0.4472135955, 1, "multipliers: 0.0432"},
    {"x' = sin(2*t) + cos(3*t) - x", "--cycle", "period", 2 * M_PI, 1, "stable"},
    {"x' = (mod(t, 2) < 1) - x", "--cycle", "max(x)", 0.7310585786, 1, "0.1353"},
    {"c' = -1e-4*c\nevery 12 from 3 { c = c + 1 }", "--cycle", "max(c)", 833.8334333, 1, "0.9988"},
    {"v' = 2 - v\nwhen v > 1 { v = 0 }", "--cycle", "period", M_LN2, 1, "stable"},
    {"par on = 1\nT' = 2*on - T\nwhen T > 1.5 { on = 0 }\nwhen T < 0.5 { on = 1 }", "--cycle",
     "period", 2.1972245773, 1, "stable"},
    {"x'' = -x\ninit x = 1", "--cycle", "period", 2 * M_PI, 0, "not attracting"},
    {"x' = x/10*(1 - r2) - y\ny' = y/10*(1 - r2) + x\nvar r2\nr2 = x^2 + y^2\ninit x = 0.1\naux "
     "sum = x + y",
     "--cycle", "min(sum)", -M_SQRT2, 1, "multipliers: 0.2846"},
};

START_TEST(closed_forms_are_met)
{
    Result result = settle(results[_i].model, results[_i].flags);
    Rows rows = rows_of(result);
    assert_close(cell(rows, 0, results[_i].heading), results[_i].value,
                 1e-7 * fabs(results[_i].value));
    ck_assert_double_eq(cell(rows, 0, "stable"), results[_i].stable);
    assert_matches(result.err, results[_i].summary);
}
END_TEST

static const struct {
    const char *model, *flags;
    int status;
    const char *message;
} failures[] = {
    {VAN_DER_POL "init x = 2", "", 3, "m.ode:.*oscillates\n--cycle"},
    {"x' = sin(t) - x", "", 3, "oscillates"},
    {DOSES, "", 3, "oscillates"},
    {"x' = x\ninit x = 1", "", 3, "m.ode:1:.*grows.*x has reached"},
    {"v = s^2/(1 + s^2)\ns' = 1.000001 - v\np' = v - p\ninit s = 1", "", 3, "m.ode:2:.*grows"},
    {"x' = 1/(1 + t)", "", 3, "grows"},
    {"x' = 1 - x\nwhen x > 0.5 { stop }", "", 3, "stopped"},
    {"x'' = -x - x'\ninit x = 1", "--cycle", 3, "settles to a steady state"},
    {"x' = sin(t) + sin(sqrt(2)*t) - x", "--cycle", 3, "without repeating"},
    {"par k = 1\nx' = sin(t) - k*x", "--cycle --sens k", 2, "not with a cycle"},
    {"x' = -x", "--method euler", 2, "own choosing"},
    {"x' = -x", "-o x.svg", 2, "writes .csv"},
    {"y'' = y\ny(0) = 1\ny(1) = 0", "", 2, "boundary value problem"},
};

START_TEST(a_failure_says_why)
{
    Result result = settle(failures[_i].model, failures[_i].flags);
    ck_assert_int_eq(result.status, failures[_i].status);
    ck_assert_str_eq(result.out, "");
    assert_matches(result.err, failures[_i].message);
}
END_TEST

START_TEST(a_sweep_settles_each_run)
{
    write_file("m.ode", "par k = 2\nx' = k - x^2");
    Rows rows = parse_rows(shell("\"$STIFFC\" steady m.ode --vary k=4,9,-1" STATUS_AS_NUMBER).out);
    assert_close(cell(rows, 1, "x"), 3, 1e-12);
    ck_assert(cell(rows, 0, "stable") == 1 && cell(rows, 2, "status") == 2);
    write_file("m.ode", "par w = 2\nx' = sin(w*t) - x");
    rows = rows_of(shell("\"$STIFFC\" sweep m.ode --cycle --vary w=1,3" STATUS_AS_NUMBER));
    assert_close(cell(rows, 1, "period"), 2 * M_PI / 3, 1e-12);
    assert_close(cell(rows, 1, "min(x)"), -1 / sqrt(10), 1e-7);
}
END_TEST

START_TEST(a_run_starts_from_either)
{
    /* Neither the step nor the dose takes part in the settling. */
    Rows rows = rows_of(run_model("par k = 3\nx' = k + heav(t - 1) - x\nat 0 { x = x + 1 }",
                                  "--start steady --at 0,2 --sens k"));
    assert_close(cell(rows, 0, "x"), 4, 1e-12);
    assert_close(cell(rows, 0, "dx/dk"), 1, 1e-9);
    assert_close(cell(rows, 1, "x"), 4 + exp(-2) - exp(-1), 1e-5);
    rows = rows_of(run_model(DOSES, "--start cycle --at 0,0.5"));
    assert_close(cell(rows, 0, "g"), 1 / (1 - exp(-1)), 1e-7);
    assert_close(cell(rows, 1, "g"), exp(-0.5) / (1 - exp(-1)), 1e-5);
}
END_TEST

START_TEST(the_library_settles)
{
    stiffc_model *model = stiffc_new(NULL, NULL);
    stiffc_run *run = NULL;
    const stiffc_attractor *found = NULL;
    stiffc_set_option(model, "settle", "steady");
    stiffc_load_text(model, "m.ode", "par k = 4\nx' = k - x^2");
    stiffc_compile(model);
    ck_assert_int_eq(stiffc_new_run(model, &run), STIFFC_OK);
    stiffc_set_parameter(run, "k", -1);
    ck_assert(stiffc_settle(run, &found) == STIFFC_SOLVER_FAILED && !found);
    stiffc_set_parameter(run, "k", 9);
    ck_assert_int_eq(stiffc_settle(run, &found), STIFFC_OK);
    ck_assert(found->stable && found->period == 0 && found->eigenvalue_count == 1);
    assert_close(found->values[0], 3, 1e-12);
    assert_close(found->eigenvalues[0], -6, 1e-9);
    ck_assert(stiffc_start(run) == STIFFC_OK && stiffc_values(run)[0] == 0);
    stiffc_free_run(run);
    stiffc_free(model);
}
END_TEST

static const struct {
    const char *model, *flags, *definitions;
    double found, start;
} exported[] = {{VOLUMES, "", "", 2.0 / 7, 2.0 / 7},
                {DOSES, "--cycle", "-DCYCLE", 1, 1.5819767069}};

START_TEST(standalone_files_settle)
{
    ck_assert_int_eq(
        settle(exported[_i].model, format(&test_arena, "%s -o settled.c", exported[_i].flags))
            .status,
        0);
    Rows rows = rows_of(shell("gcc -std=c99 -Wall -Wextra -pedantic -Werror -I. %s settled.c "
                              "\"$SOURCE\"/tests/programs/steady.c -lm -o model && ./model",
                              exported[_i].definitions));
    assert_close(cell(rows, 0, "found"), exported[_i].found, 1e-9);
    assert_close(cell(rows, 0, "start"), exported[_i].start, 1e-7);
    ck_assert_double_eq(cell(rows, 0, "stable"), 1);
}
END_TEST

Suite *steady_suite(void)
{
    Suite *suite = suite_create("steady");
    TCase *tests = new_case(suite, "steady");
    add_table_test(tests, the_references_are_met, references);
    add_table_test(tests, closed_forms_are_met, results);
    add_table_test(tests, a_failure_says_why, failures);
    tcase_add_test(tests, a_sweep_settles_each_run);
    tcase_add_test(tests, a_run_starts_from_either);
    tcase_add_test(tests, the_library_settles);
    add_table_test(tests, standalone_files_settle, exported);
    return suite;
}
