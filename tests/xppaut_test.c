/* Files written for XPPAUT, which must run unchanged or be refused by name. The references in
 * tests/xppaut and in the corpus are XPPAUT's own answers. */
#include "tests/support.h"

#include <glob.h>
#include <stdlib.h>
#include <string.h>

#define TIGHT "--method auto --rtol 1e-10 --atol 1e-12 --final"

static glob_t probes, published, beyond_odes;

static const char *reference_of(const char *path)
{
    return format(&test_arena, "%.*s.ref", (int)strlen(path) - 4, path);
}

static const char *to_end_of_reference(const char *path)
{
    return format(&test_arena, TIGHT " --to %.17g",
                  number_after(read_file(reference_of(path)), "\nt,"));
}

static void check_reference(const char *path, Result result)
{
    double error = error_against(rows_of(result), reference_of(path));
    ck_assert_msg(error <= 1e-4, "%s: the error is %g", path, error);
}

START_TEST(probes_meet_their_references)
{
    const char *path = probes.gl_pathv[_i];
    if (strstr(path, "/conflict_"))
        return;
    check_reference(path, shell("\"$STIFFC\" '%s' %s", path, to_end_of_reference(path)));
    check_reference(path, run_standalone("tcc", path, to_end_of_reference(path)));
    Result plain = shell("\"$STIFFC\" '%s'", path);
    assert_close(cell(rows_of(plain), -1, "t"), number_after(read_file(reference_of(path)), "\nt,"),
                 0);
    ck_assert_msg(!*plain.err || strstr(path, "/comments"), "%s", plain.err);
}
END_TEST

START_TEST(published_models_meet_their_references)
{
    const char *path = published.gl_pathv[_i];
    check_reference(path, shell("\"$STIFFC\" '%s' %s", path, to_end_of_reference(path)));
    /* Only the status is kept, since some of these print millions of rows. */
    Result plain = shell("{ \"$STIFFC\" '%s'; echo $?; } | tail -n 1", path);
    ck_assert_msg(strcmp(plain.out, "0\n") == 0, "%s: %.2000s", path, plain.err);
}
END_TEST

/* These have noise, delays or network sums, and no references. One draws anew at every step. */
START_TEST(published_models_beyond_odes_run_or_are_refused_by_name)
{
    const char *path = beyond_odes.gl_pathv[_i];
    const Result result = shell("\"$STIFFC\" '%s' --to 1 --trans 0 --final", path);
    if (strstr(path, "flipflop")) {
        ck_assert_int_eq(result.status, 1);
        assert_matches(result.err, ":124:15: error: 'normal'.*not supported");
        return;
    }
    const Rows rows = rows_of(result);
    assert_close(cell(rows, -1, "t"), 1, 0);
    for (int i = 0; i < rows.columns; i++)
        ck_assert_msg(isfinite(rows.values[i]), "%s: %s", path, rows.headings[i]);
}
END_TEST

/* Files that XPPAUT reads differently from ordinary notation: the last row by the ordinary reading,
 * and the places that must get a warning. */
static const struct {
    const char *name, *row, *patterns;
} conflicts[] = {
    {"division", "t,x\n1,2\n", ":3:6: warning.*XPPAUT"},
    {"index", "t,x1,x2\n1,4,1\n", ":2:10: warning.*XPPAUT"},
    {"precedence", "t,chain,product,diff,minus,either,both\n1,512,11,10,11,11,11\n",
     ":2:8: warn\n:3:14: warn\n:4:11: warn\n:5:12: warn\n:6:13: warn\n:7:11: warn"},
    {"spaces", "t,x\n1,0\n", ":2:8: warn\n:3:7: warn"},
    {"values", "t,x,y,z,w\n1,2.5,9,3,4\n",
     ":2:7: warn\n:2:17: warn\n:3:8: warn\n:3:14: warn\n:4:6: warn\n:5:6: warn"},
};

static void assert_rows(Rows rows, const char *text)
{
    Rows expected = parse_rows(text);
    ck_assert_int_eq(rows.columns, expected.columns);
    ck_assert_int_eq(rows.count, expected.count);
    for (int i = 0; i < rows.columns; i++)
        ck_assert_str_eq(rows.headings[i], expected.headings[i]);
    for (int i = 0; i < rows.count * rows.columns; i++)
        assert_close(rows.values[i], expected.values[i], 1e-7);
}

START_TEST(conflicts_get_the_plain_reading_and_a_warning)
{
    Result result =
        shell("\"$STIFFC\" \"$SOURCE/tests/xppaut/conflict_%s.ode\" " TIGHT, conflicts[_i].name);
    assert_rows(rows_of(result), conflicts[_i].row);
    assert_matches(result.err, conflicts[_i].patterns);
}
END_TEST

START_TEST(a_comment_defines_nothing_and_swallows_nothing)
{
    Result result = shell("\"$STIFFC\" \"$SOURCE/tests/xppaut/conflict_comment.ode\"");
    ck_assert_int_eq(result.status, 1);
    assert_matches(result.err, ":2:11: warning\n:3:12: warning\n:5:6: error: 'b' is not defined");
    result = shell(
        "sed 's/a+b/a/' \"$SOURCE/tests/xppaut/conflict_comment.ode\" | \"$STIFFC\" - --final");
    assert_rows(rows_of(result), "t,x\n1,6\n");
}
END_TEST

/* Each runs to t = 1 in a file that ends in `done`. The pattern is NULL if nothing is to be said.
 */
static const struct {
    const char *model, *flags, *rows, *pattern;
} runs[] = {
    {"par j=10\nx[3..1]'=j+[j]", "--final", "t,x3,x2,x1\n1,13,12,11\n", NULL},
    {"par k1a=2,k2a=3\nx[1..2]'=k[j]a\naux P.E[1..2]=x[j]", "--final",
     "t,x1,x2,P.E1,P.E2\n1,2,3,2,3\n", NULL},
    {"x[1..2](0)=[j]\ninit x1=7\nx[1..2]'=0", "--final", "t,x1,x2\n1,1,2\n", NULL},
    {"h(u)=2*u\nh[1..2]'=h([j])", "--final", "t,h1,h2\n1,2,4\n", NULL},
    {"par n=3\ni'=sum(1,n+.9)of(i')", "--final --set n=4", "t,i\n1,10\n", NULL},
    {"x'=sum(1,2)of(sum(1,3)of(i'))", "--final", "t,x\n1,12\n", NULL},
    {"par a=1\nnumber c=9\n!b=3\nq=5\nr=7\nx'=shift(a,1)+10*shift(a,2)+100*shift(q,1)", "--final",
     "t,x\n1,739\n", NULL},
    {"par a=1,b=2,c=4,e=8\nx'=shift(a,4*t)", "--final", "t,x\n1,3.75\n", NULL},
    {"x'=0\nglobal 0 t {x=x+1}", "--final", "t,x\n1,2\n", NULL},
    {"par a=1\nx'=a\nglobal 0 t {a=3}", "--final", "t,x\n1,3\n", NULL},
    {"x'=0\nglobal 0 t-.3 {x=1}", "--final", "t,x\n1,0\n", "global 1"},
    {"x'=0\nglobal 1 t>.3 {x=1}", "--final", "t,x\n1,0\n", "never fires"},
    {"par a=1\nx'=a\nglobal 1 t-.3 {a=a+1;a=a+1}", "--final", "t,x\n1,1.7\n", NULL},
    {"par a=1\nx'=0\ny'=0\nglobal 1 t-.3 {a=5;x=2}\nglobal 1 t-.3 {y=a+x}", "--final",
     "t,x,y\n1,2,3\n", NULL},
    {"x'=0\ny'=f(1)\nf(u)=u+x\nglobal 1 t-.3 {x=5;y=f(1)}", "--final", "t,x,y\n1,5,10.2\n", NULL},
    {"x'=1\nn[1..2]'=0\nglobal 1 x-.3*[1..2] {n[j]=t}", "--final", "t,x,n1,n2\n1,1,0.3,0.6\n",
     NULL},
    {"x'=1\nn'=0\nglobal 1 x-.3 {x=0;n=n+1}\n@ meth=euler,dt=.25", "--final", "t,x,n\n1,0.1,3\n",
     NULL},
    {"x'=1\nglobal 1 t-.3 {arret=1}\n@ dt=.25", "", "t,x\n0,0\n.25,.25\n.3,.3\n", NULL},
    {"x'=1\nglobal 1 t-.3 {out_put=1}\n@ dt=.5", "", "t,x\n0,0\n.3,.3\n.5,.5\n1,1\n", NULL},
    {"x'=1\n@ dt=.25,trans=.3", "", "t,x\n.5,.5\n.75,.75\n1,1\n", NULL},
    {"x'=2*t\n@ meth=e,dt=.25,njmp=2", "", "t,x\n0,0\n.5,.125\n1,.75\n", NULL},
    {"x'=1\n@ meth=cvode,dt=.5,nout=2", "", "t,x\n0,0\n.5,.5\n1,1\n", NULL},
    {"x'=1\n@ dt=.1,nout=10", "--dt .5", "t,x\n0,0\n.5,.5\n1,1\n", NULL},
    {"x'=x\nx(0)=1\n@ meth=modeuler,dt=1", "--final", "t,x\n1,2.5\n", NULL},
    {"x'=x\nx(0)=1\n@ meth=runge,dt=1", "--final", "t,x\n1,2.70833333\n", NULL},
    {"x'=-x\nx(0)=1\n@ meth=b,dt=1", "--final", "t,x\n1,.5\n", NULL},
    {"x'=y\n0=y-2\nsolve y\n@ meth=euler", "--final", "t,x,y\n1,2,2\n", "'auto' is used"},
    {"x'=1\ny'=2\naux z=3\nonly Z,x\n@ dt=1", "", "t,z,x\n0,3,0\n1,3,1\n", NULL},
    {"par a=1\nx'=a\nset 2fast {a=5,X=3 \\\n total=2,xlo=0}", "--set 2fast --final", "t,x\n2,13\n",
     NULL},
    {"par a=1\nx'=a\nset s {a=5,x=3}", "--set S --set a=2 --final", "t,x\n1,5\n", NULL},
    {"par rate=1\nx'=rate\nset s {rtae=5}", "--set s --final", "t,x\n1,1\n", "'rtae'.*skipped"},
    {"prm a=2 % per second\nWe use a=3 (or so\nDefine x\ninitial conditions\n----\nx'=a", "--final",
     "t,x\n1,2\n", ":2:1: warn\n:3:1: warn.*'done'\n:4:1: warn\n:5:1: warn"},
    {"par rate=2\nx'=ra\\\nte*1.\\\n5", "--final", "t,x\n1,3\n", NULL},
    {"asinh(u)=2*u\nx'=asinh(1)", "--final", "t,x\n1,2\n", NULL},
    {"x'=1\n@total=2\n@ dt = 2,tol=0", "", "t,x\n0,0\n2,2\n",
     ":3:3: warn.*blank\n:2:2: warn.*touches\n'0' is out of range"},
    {"x '=1", "--final", "t,x\n1,1\n", ":1:1: warn.*skips"},
    {"par a[1..2]=[j]/2\nx'=a1", "--final", "t,x\n1,.5\n", ":1:13: warn.*only the index"},
    {"table f % 4 0 3 heav(t-1)/(t-1.5)+sqrt(t)^2\nx'=f(3*t)", "--final", "t,x\n1,1.61111111\n",
     NULL},
    {"x[1..2]'=[2*j]", "--final", "t,x1,x2\n1,2,4\n", ":1:11: warn"},
    {"x'=1\nn'=0\nglobal 1 x-.3 {x=0;n=n+1;arret=n>1}", "--final", "t,x,n\n.6,0,2\n", NULL},
    {"x'=1\nglobal 1 x-.3 {x=0;out_put=t-.7}\n@ dt=1", "", "t,x\n0,0\n.9,0\n1,.1\n", NULL},
    {"x'=0\nn'=0\nglobal 1 t-.4 {x=2}\nglobal 1 x-2 {n=n+1}", "--final", "t,x,n\n1,2,1\n", NULL},
    {"x'=-1\nx(0)=.3\nglobal 1 x-1 {x=0}\nglobal -1 x {x=1}", "--final", "t,x\n1,-.7\n", NULL},
    {"par a=1\nx'=a\nset same again {a=2}", "--final --set 'same again'", "t,x\n1,2\n", NULL},
    {"par a=2.0[0,5], b=1\nx'=a*b\nx(0)=1.0[0,2]", "--final", "t,x\n1,3\n", NULL},
    {"par a=2[1,5]\nx'=a", "--final", "t,x\n1,2\n", ":1:8: warn.*takes 21"},
    {"par v=5\nf(u, v)=u+v\nx'=f(1,2)", "--final", "t,x\n1,3\n", ":2:6: warn.*own 'v'"},
    {"x'=1\nx(0) = -5", "--final", "t,x\n1,-4\n", ":2:8: warn.*takes 0"},
    {"x'=1\nx(0)=+5", "--final", "t,x\n1,6\n", ":2:7: warn.*takes 0"},
    {"x'=1\ninit\tx=3", "--final", "t,x\n1,4\n", ":2:1: warn.*tab"},
    {"x'=1\ninit x=\xe2\x88\x92"
     "2",
     "--final", "t,x\n1,-1\n", ":2:1: warn.*minus"},
    {"x'=t\n @ t0=1", "--final", "t,x\n2,1.5\n", ":2:2: warn.*skips"},
    {"par a=1\nx'=1\naux q=x/(a*x)", "--final", "t,x,q\n1,1,1\n", ":3:7: warn.*divides by zero"},
    {"free parameters\nx'=1", "--final", "t,x\n1,1\n", ":1:1: warn.*skipped"},
    /* DLMF 10.6.3, with J0(2) and Y0(1) - Y0(3) from Abramowitz and Stegun's table 9.1. */
    {"x'=2*besselj(-1,2*t)\nx(0)=1\ny'=2*bessely(1,1+2*t)", TIGHT,
     "t,x,y\n1,.2238907791,-.2885930458\n", NULL},
    {"x'=2*besselj(-1,2*t)\nx(0)=1", "--method taylor --rtol 1e-12 --final", "t,x\n1,.2238907791\n",
     NULL},
};

START_TEST(constructs_have_their_meanings)
{
    const char *model = runs[_i].model;
    Result result = run_model(
        format(&test_arena, "%s\n%sdone\n", model, strstr(model, "@total") ? "" : "@ total=1\n"),
        runs[_i].flags);
    assert_rows(rows_of(result), runs[_i].rows);
    if (runs[_i].pattern)
        assert_matches(result.err, runs[_i].pattern);
    else
        ck_assert_str_eq(result.err, "");
}
END_TEST

/* Each is refused, with `done` and without. */
static const struct {
    const char *line, *pattern;
} refusals[] = {
    {"y'=normal(0,1)", "drawn anew"},
    {"table r % 3 0 2 poisson(1)", "Poisson"},
    {"markov z 2\n{0} {1}\n{1} {0}", "markov"},
    {"y'=del_shft(x,1)", "a name, a count and a delay"},
    {"special k=conv(even,1,1,w,x)", "name of a table"},
    {"special k=fftcon(0,1,w,x)", "'fftcon' is not supported"},
    {"special k=mmult(2,2,w,x)\ntable w % 3 0 2 1\ny'=k(1)", "check the"},
    {"y(t+1)=y/2", "map"},
    {"@ meth=disc", "map"},
    {"y(t)=1+int{exp(-t)#y}", "integral"},
    {"y'=int[.5]{1#y}", "integral"},
    {"volt y=1", "integral"},
    {"@ meth=volterra", "integral"},
    {"export {x} {y}", "compiled code"},
    {"@ dll_lib=./a.so", "compiled code"},
    {"y'=shift(x,5)", "5 after 'x'"},
    {"y'=sum(1,x)of(1)", "limit of a sum"},
    {"y'=besselj(.5,1)", "whole number"},
    {"global 2 x {x=0}", "direction"},
    {"init x[1..2]=1,y[1..3]=2", "one range"},
    {"%[1..2]\ny[j]'=1", "never closed"},
    {"par 2e=1", "2e-1 is a number"},
    {"y[1..3000000]'=1", "limit"},
    {"y'=sum(1,1e6)of(sum(1,1e6)of(x))", "limit"},
};

START_TEST(what_cannot_be_run_is_refused_with_its_line)
{
    for (int done = 0; done < 2; done++) {
        Result result = run_model(
            format(&test_arena, "x'=1\n%s\n%s", refusals[_i].line, done ? "done" : ""), "");
        ck_assert_int_eq(result.status, 1);
        ck_assert_str_eq(result.out, "");
        assert_matches(result.err,
                       format(&test_arena, ":2:[0-9]+: error: .*%s", refusals[_i].pattern));
    }
}
END_TEST

START_TEST(a_parameter_that_sized_a_sum_cannot_change)
{
    Result result = run_model("par n=2\nx'=sum(1,n)of(1)\nglobal 1 t-1 {n=3}", "--final");
    ck_assert_int_eq(result.status, 3);
    assert_matches(result.err, ":1:5: error");
}
END_TEST

START_TEST(the_old_format_is_refused_by_name)
{
    Result result = run_model("1\nv x=1\no -x\nd\n", "");
    ck_assert_int_eq(result.status, 1);
    assert_matches(result.err, ":1:1: error: .*old format");
}
END_TEST

START_TEST(an_unknown_set_is_wrong_usage)
{
    Result result = run_model("x'=1\nset fast {x=1}\nset slow {x=2}", "--set fats");
    ck_assert_int_eq(result.status, 2);
    assert_matches(result.err, "no set 'fats'.*fast, slow");
}
END_TEST

static int find_models(const char *folder, glob_t *found)
{
    if (folder && glob(format(&test_arena, "%s/*.ode", folder), 0, NULL, found) != 0)
        abort();
    return (int)found->gl_pathc;
}

Suite *xppaut_suite(void)
{
    Suite *suite = suite_create("xppaut");
    TCase *tests = new_case(suite, "xppaut");
    tcase_add_loop_test(tests, probes_meet_their_references, 0,
                        find_models(source_path("tests/xppaut"), &probes));
    add_table_test(tests, conflicts_get_the_plain_reading_and_a_warning, conflicts);
    tcase_add_test(tests, a_comment_defines_nothing_and_swallows_nothing);
    add_table_test(tests, constructs_have_their_meanings, runs);
    add_table_test(tests, what_cannot_be_run_is_refused_with_its_line, refusals);
    tcase_add_test(tests, a_parameter_that_sized_a_sum_cannot_change);
    tcase_add_test(tests, the_old_format_is_refused_by_name);
    tcase_add_test(tests, an_unknown_set_is_wrong_usage);
    tests = new_case(suite, "published");
    tcase_add_loop_test(tests, published_models_meet_their_references, 0,
                        find_models(corpus_path("xpp/models"), &published));
    tcase_add_loop_test(tests, published_models_beyond_odes_run_or_are_refused_by_name, 0,
                        find_models(corpus_path("xpp/unsupported"), &beyond_odes));
    return suite;
}
