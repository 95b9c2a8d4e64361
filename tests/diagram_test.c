/* stiffc continue: the special points of diagrams against references and closed forms, how branches
 * end, and the table and the picture. */
#include "tests/support.h"

#include <stdlib.h>
#include <string.h>

static Result trace(const char *model, const char *flags)
{
    write_file("m.ode", model);
    return shell("\"$STIFFC\" continue m.ode %s", flags);
}

/* The first number after the kind in a line such as "1,fold,2.5" or "fold,k,2.5", or NaN. */
static double value_of_kind(const char *line, const char *kind)
{
    const char *cell = line + strspn(line, "0123456789,");
    if (strncmp(cell, kind, strlen(kind)) != 0 || cell[strlen(kind)] != ',')
        return NAN;
    cell += strlen(kind) + 1;
    return strtod(strchr("-0123456789", *cell) ? cell : strchr(cell, ',') + 1, NULL);
}

static const char *next_line(const char *text)
{
    const char *end = strchr(text, '\n');
    return end && end[1] ? end + 1 : NULL;
}

/* Each special point of either text must be in the other. */
static void assert_same_points(const char *table, const char *expected)
{
    static const char *const kinds[] = {"fold", "hopf", "branch", "cycle-fold", "period-doubling"};
    for (int k = 0; k < 2 * COUNT_OF(kinds); k++) {
        const char *texts[] = {next_line(table), expected}, *kind = kinds[k / 2];
        for (const char *line = texts[k % 2]; line; line = next_line(line)) {
            const double value = value_of_kind(line, kind);
            bool is_matched = isnan(value);
            for (const char *other = texts[!(k % 2)]; other; other = next_line(other))
                is_matched |= fabs(value_of_kind(other, kind) - value) < 1e-6 * (fabs(value) + 0.1);
            ck_assert_msg(is_matched, "%s %s at %.10g", k % 2 ? "no" : "a false", kind, value);
        }
    }
}

static const struct {
    const char *name, *summary;
} references[] = {{"brusselator", "hopf: b = 3.25"},
                  {"lorenz", "r = 13.926.*homoclinic"},
                  {"bratu", "fold"},
                  {"rossler", "period-doubling.*branch 3"},
                  {"hodgkin_huxley", "shrinks to a Hopf point"}};

START_TEST(the_references_are_met)
{
    const char *stem = source_path(format(&test_arena, "tests/steady/%s", references[_i].name));
    Result result = shell(
        "\"$STIFFC\" continue '%s.ode' --cycles $(sed -n 's/^# flags://p' '%s.ode')", stem, stem);
    ck_assert_msg(result.status == 0 && !strstr(result.err, "warning"), "%s", result.err);
    assert_same_points(result.out, read_file(format(&test_arena, "%s.ref", stem)));
    assert_matches(result.err, references[_i].summary);
}
END_TEST

#define CANARD "par p = 1\nx' = y - x^3/3 + x\ny' = 0.01*(p - x)\ninit x = 1.2\n"

/* In polar form r' = r (p + r^2 - r^4), so the cycles fold at p = -1/4. */
#define BAUTIN "par p = 1\ng = p + r2 - r2^2\nr2 = x^2 + y^2\nx' = g*x - y\ny' = g*y + x\n"

static const struct {
    const char *model, *flags, *points;
    int branches;
} diagrams[] = {
    {"par p = 1\nx' = p + x - x^3", "-1:1", "fold,0.3849001795\nfold,-0.3849001795", 1},
    {"par p = 1\nx' = p*1e-9 + x - 1e18*x^3\nv' = -70 - v", "-1:1",
     "fold,0.3849001795\nfold,-0.3849001795", 1},
    {"par p = 1\nx' = p*x - x^2\ninit x = 0.1", "-1:1", "branch,0", 3},
    {"par p = 1\nx' = p*x - x^3\ninit x = 0.1", "1:-1", "branch,0", 3},
    {"par p = 1\nx' = x*(1 - p^2 - x^2)", "-2:2", "branch,-1\nbranch,1", 3},
    {"par p = 1\nx' = p - x + 2*max(-1, min(1, x))", "-2:2", "fold,1\nfold,-1", 1},

    /* The parameter is a conserved total, and then the start is not stable. */
    {"par p = 1\ns' = i - 2*s*i\ni' = 2*s*i - i\ninit s = p - 0.01, i = 0.01", "0.1:1",
     "branch,0.5", 3},
    {BAUTIN "init x = 0.1", "1:-1", "hopf,0", 1},
    {BAUTIN, "-1:1 --cycles", "hopf,0\ncycle-fold,-0.25", 2},
    {BAUTIN "u' = v - u + x\nv' = u - v - x\ninit u = 1", "-1:1 --cycles",
     "hopf,0\ncycle-fold,-0.25", 2},
    {"var r2\npar p = 1\ng = p + r2 - r2^2\nr2 = x^2 + y^2\nx' = g*x - y\ny' = g*y + x",
     "-1:1 --cycles", "hopf,0\ncycle-fold,-0.25", 2},
    {"par p = 1\ng = 1e-3 - p^2 - x^2 - y^2\nx' = g*x - y\ny' = g*y + x", "-1:1 --cycles",
     "hopf,0.0316227766\nhopf,-0.0316227766", 2},

    /* A canard explosion, in which the parameter all but stands still. Its cycles are stable. */
    {CANARD, "1.2:0.9 --cycles", "hopf,1", 2},
    {CANARD "z' = x - z", "1.2:0.9 --cycles", "hopf,1", 2},

    /* A saddle whose eigenvalues sum to zero is no Hopf point. */
    {"par p = 1\nx' = p*x + y\ny' = x", "-1:1", "", 1},
    {"par p = 1\ny'' + p*exp(y) = 0\ny(0) = 0\ny(1) = 0", "0:4", "fold,3.513830719", 1},
    {"par p = 1\ny'' + p*sin(y) = 0\ny(0) = 0\ny(1) = 0", "1:45",
     "branch,9.869604401\nbranch,39.4784176", 5},
};

START_TEST(closed_forms_are_met)
{
    Result result =
        trace(diagrams[_i].model, format(&test_arena, "--vary p=%s", diagrams[_i].flags));
    ck_assert_msg(result.status == 0 && !strstr(result.err, "warning") &&
                      !strstr(result.err, "no further"),
                  "%s", result.err);
    assert_same_points(result.out, diagrams[_i].points);
    const char *last = result.out;
    while (next_line(last))
        last = next_line(last);
    ck_assert_int_eq(strtol(last, NULL, 10), diagrams[_i].branches);
}
END_TEST

#define PLAIN_ROWS " 2>/dev/null | grep -v '^[0-9]*,[a-z]' | sed 's/,,/,0,/g; s/,$/,0/'"

START_TEST(the_rows_hold_the_cycles_and_their_stability)
{
    Result result = trace(BAUTIN, "--vary p=-1:1 --cycles" PLAIN_ROWS);
    assert_matches(result.out, "^branch,kind,p,x,y,stable,period,min\\(x\\),min\\(y\\)");
    Rows rows = rows_of(result);
    for (int row = 0; row < rows.count; row++) {
        const double p = cell(rows, row, "p"), r = cell(rows, row, "x");
        if (cell(rows, row, "branch") == 1) {
            ck_assert(r == 0 && (fabs(p) < 1e-9 || cell(rows, row, "stable") == (p < 0)));
            continue;
        }
        assert_close(p + r * r - r * r * r * r, 0, 1e-5);
        assert_close(cell(rows, row, "min(y)"), -r, 1e-5);
        assert_close(cell(rows, row, "period"), 2 * M_PI, 1e-6);
        ck_assert_double_eq(cell(rows, row, "stable"), r * r > 0.5);
    }
    ck_assert(cell(rows, -1, "branch") == 2 && cell(rows, -1, "p") == 1);
}
END_TEST

/* 2 ln cosh(x/4), where x = sqrt(2) cosh(x/4) has its larger root. */
START_TEST(the_second_solution_of_bratu_is_found)
{
    Rows rows = rows_of(
        shell("\"$STIFFC\" continue \"$SOURCE\"/examples/bratu.ode --vary lambda=1:4" PLAIN_ROWS));
    ck_assert_double_eq(cell(rows, -1, "lambda"), 1);
    assert_close(cell(rows, -1, "y"), 4.091467246189, 1e-6);
}
END_TEST

/* The Oregonator has a canard beside each Hopf point, and concentrations that span three decades.
 */
START_TEST(a_stiff_oscillator_has_no_false_points)
{
    Result result =
        trace("par f = 1\n4e-2*x' = 8e-4*y - x*y + x*(1 - x)\n4e-4*y' = -8e-4*y - x*y + f*z\n"
              "z' = x - z\ninit x = 0.5, y = 0.1, z = 0.5",
              "--vary f=0.1:3 --cycles");
    assert_matches(result.err, "end of branch 2.*shrinks to a Hopf point");
    ck_assert_msg(!strstr(result.err, "doubling") && !strstr(result.err, "branch:"), "%s",
                  result.err);
}
END_TEST

START_TEST(the_picture_has_its_lines_and_marks)
{
    ck_assert_int_eq(trace(BAUTIN, "--vary p=-1:1 --cycles -o d.gp -o d.svg").status, 0);
    assert_matches(read_file("d.gp"), "dt 1 title .stable\ndt \\(14,8\\) title .unstable cycle");
    assert_matches(read_file("d.svg"), "hopf\ncycle-fold\nstroke-dasharray");
}
END_TEST

static const struct {
    const char *model, *flags;
    int status;
    const char *message;
} refusals[] = {
    {BAUTIN, "", 2, "needs one --vary"},
    {BAUTIN, "--vary p=1:1", 2, "empty"},
    {BAUTIN, "--vary p=0:1:10", 2, "FROM:TO"},
    {BAUTIN, "--vary q=0:1", 2, "'q'"},
    {BAUTIN "when x > 1 { x = 0 }", "--vary p=0:1 --cycles", 2, "events"},
    {"par p = 1\nx' = p + x^2", "--vary p=1:2", 3, "grows"},
    {"par p = 1\ny'' + p*exp(y) = 0\ny(0) = 0\ny(1) = 0", "--vary p=4:5", 3, "no solution"},
    {"par p = 1\nx' = p + sin(t) - x", "--vary p=1:2", 0, "warning.*held at t = 0"},
};

START_TEST(what_cannot_be_traced_is_refused)
{
    Result result = trace(refusals[_i].model, refusals[_i].flags);
    ck_assert_int_eq(result.status, refusals[_i].status);
    assert_matches(result.err, refusals[_i].message);
}
END_TEST

Suite *diagram_suite(void)
{
    Suite *suite = suite_create("diagrams");
    TCase *tests = new_case(suite, "diagrams");
    add_table_test(tests, the_references_are_met, references);
    add_table_test(tests, closed_forms_are_met, diagrams);
    tcase_add_test(tests, the_rows_hold_the_cycles_and_their_stability);
    tcase_add_test(tests, the_second_solution_of_bratu_is_found);
    tcase_add_test(tests, a_stiff_oscillator_has_no_false_points);
    tcase_add_test(tests, the_picture_has_its_lines_and_marks);
    add_table_test(tests, what_cannot_be_traced_is_refused, refusals);
    return suite;
}
