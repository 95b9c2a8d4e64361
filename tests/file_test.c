/* Model files as people save, paste and split them. The encoding, the line ends and the typography
 * must not change what a model means. */
#include "tests/support.h"

#include <string.h>

/* Shell commands that save clean.ode again in another encoding, or with other line ends. */
static const char *const savers[] = {
    "printf '\\357\\273\\277'; cat",
    "iconv -f UTF-8 -t UTF-16",
    "sed 's/$/\\r/' | iconv -f UTF-8 -t UTF-16LE",
    "iconv -f UTF-8 -t UTF-16BE",
    "iconv -f UTF-8 -t UTF-32",
    "iconv -f UTF-8 -t ISO-8859-1",
    "sed \"s/'/\xe2\x80\x99/; s/-/\xe2\x80\x93/\" | iconv -f UTF-8 -t WINDOWS-1252",
    "tr '\\n' '\\r'",
    "sed 's/$/ \\r/'; printf '\\032'",
    "tr ' ' '\\t'",
    "sed 's/ /\xc2\xa0/g; s/\xc2\xb5/\xce\xbc/'",
    "head -c -1",
};

START_TEST(the_encoding_does_not_matter)
{
    write_file("clean.ode", "# d\xc3\xa9"
                            "croissance\npar \xc2\xb5=2, a=1,\nx' = -\xc2\xb5 \xc3\x97 \\\n "
                            "x\ninit x=1\n@ total=1 rtol=1e-10\n");
    Result result =
        shell("mkdir 'mes \xc3\xa9tudes' && { %s; } <clean.ode >'mes \xc3\xa9tudes/a b.ode' && "
              "LC_ALL=de_DE.UTF-8 \"$STIFFC\" 'mes \xc3\xa9tudes/a b.ode' --final",
              savers[_i]);
    assert_close(cell(rows_of(result), 0, "x"), exp(-2), 1e-9);
    ck_assert_str_eq(result.err, "");
}
END_TEST

START_TEST(formulas_can_be_pasted_from_a_paper)
{
    write_file("m.ode", "par ω = 2×10⁻¹, Ω = 5d0, omega = 3, k₁ = 1.5D-1\n"
                        "θ″ = −(ω·Ω)²\u2009×\u00a0θ;\nθ(0) = π÷π\ndα/dt = k₁ + (t ≥ 2)\n𝑥′ = "
                        "omega\n@ total = 1, rtol = 1e-10");
    for (int standalone = 0; standalone < 2; standalone++) {
        Rows rows = rows_of(standalone ? run_standalone("gcc", "m.ode", "")
                                       : shell("\"$STIFFC\" - --final <m.ode"));
        assert_close(cell(rows, 0, "θ"), cos(1), 1e-9);
        assert_close(cell(rows, 0, "α"), 0.15, 1e-12);
        assert_close(cell(rows, 0, "x"), 3, 1e-12);
    }
    assert_matches(read_file("model.h"), "MODEL_Y_theta_d,\nMODEL_P_k1,");
}
END_TEST

START_TEST(a_heading_stays_text)
{
    write_file("m.ode", "x'=1\naux -I(a,\"b\")=x\naux */?\?/=x\ndone");
    ck_assert_str_eq(strtok(shell("\"$STIFFC\" m.ode").out, "\n"),
                     "t,x,\"'-I(a,\"\"b\"\")\",*/?\?/");
    assert_matches(run_standalone("gcc", "m.ode", "").out, "^t,x,-I\\(a,\"b\"\\),\\*/\\?\\?/$");
}
END_TEST

static const struct {
    const char *model, *pattern;
} doubts[] = {
    {"x' = 2x", ":1:6:.*2\\*x"},
    {"x' = 2.5x", "'\\*'"},
    {"x' = 1\n2x = 3", ":2:1:.*name or a product"},
    {"par a = 0,5\nx' = a", ":1:10:.*decimal comma"},
    {"par a=0,5\nx'=a\ndone", "decimal comma"},
    {"x' = 0,5*x", "decimal comma"},
    {"x' = 1\n@ total = 0,5", "decimal comma"},
    {"x'=1\n@ dt=0,5\ndone", "decimal comma"},
    {"x' = 1\ny' = 1\ninit x = 2 y", "nothing joins"},
    {"x' = 4 \\ 2\n+ 1", "backslash"},
    {"x' = √x", "U\\+221A"},
    {"x' = 1\nNote the units", "does not start a statement"},
    {"x' = 1\n@ method = radua", "did you mean 'radau'"},
    {"x' = 1\nonly y", "no column 'y'"},
};

START_TEST(what_is_ambiguous_is_named)
{
    Result result = run_model(doubts[_i].model, "");
    ck_assert_int_eq(result.status, 1);
    assert_matches(result.err, doubts[_i].pattern);
}
END_TEST

START_TEST(an_unknown_option_is_warned_of)
{
    Result result = run_model("x' = 1\n@ totl = 1, dtmx = 3, xhi = 2", "--final");
    assert_close(cell(rows_of(result), 0, "t"), 20, 0);
    assert_matches(result.err, ":2:3: warning.*did you mean 'total'\n:2:13: warning.*'dtmax'");
    ck_assert(!strstr(result.err, "'xhi'"));
}
END_TEST

START_TEST(includes_are_found_beside_the_file_that_names_them)
{
    ck_assert_int_eq(shell("mkdir -p a/b").status, 0);
    write_file("a/m.ode", "#include b/Anna’s values.inc\n#include missing.inc\nx' = p + q");
    write_file("a/b/Anna’s values.inc", "par p = 1\n#include \"more.inc\"\n#done\npar q = 9");
    write_file("a/b/more.inc", "number q = 2");
    Result result = shell("\"$STIFFC\" a/m.ode --to 1 --final");
    assert_close(cell(rows_of(result), 0, "x"), 3, 1e-12);
    assert_matches(result.err, "m.ode:2:10: warning.*missing.inc");
}
END_TEST

/* Each command writes m.ode. */
static const struct {
    const char *command, *pattern;
} excesses[] = {
    {"echo '#include n.inc' >m.ode; echo '#include ./m.ode' >n.inc",
     "n.inc:1:10:.*includes itself"},
    {"for i in $(seq 40); do echo \"#include $((i+1))\" >$i; done; cp 1 m.ode",
     "more than 32 deep"},
    {"for i in $(seq 30); do yes \"#include $((i+1))\" | head -2 >$i; done; : >31; cp 1 m.ode",
     "more than 1000 files"},
    {"echo '#include /dev/zero' >m.ode", "not an ordinary file"},
    {"echo \"for i in 1..1e6, j in 1..1e6: x[i,j]' = 1\" >m.ode", "limit"},
    {"for i in $(seq 60); do echo \"f$i(x) = f$((i-1))(x + $i) + f$((i-1))(2*x)\"; done >m.ode; "
     "printf \"f0(x) = x\\ny' = f60(y)\" >>m.ode",
     "limit"},
    {"printf \"f(u) = sum(k in 1..1e4, u*k)\\nx' = sum(k in 1..1e6, f(k))\" >m.ode", "limit"},
    {"printf \"x' = 1\\n@ dt = 1e-12\" >m.ode", "rows.*limit"},
};

START_TEST(what_is_past_a_limit_is_refused)
{
    Result result = shell("%s; \"$STIFFC\" m.ode", excesses[_i].command);
    ck_assert_int_eq(result.status, 1);
    assert_matches(result.err, excesses[_i].pattern);
}
END_TEST

Suite *file_suite(void)
{
    Suite *suite = suite_create("files");
    TCase *tests = new_case(suite, "files");
    add_table_test(tests, the_encoding_does_not_matter, savers);
    tcase_add_test(tests, formulas_can_be_pasted_from_a_paper);
    tcase_add_test(tests, a_heading_stays_text);
    add_table_test(tests, what_is_ambiguous_is_named, doubts);
    tcase_add_test(tests, an_unknown_option_is_warned_of);
    tcase_add_test(tests, includes_are_found_beside_the_file_that_names_them);
    add_table_test(tests, what_is_past_a_limit_is_refused, excesses);
    return suite;
}
