/* Pictures: that gnuplot draws each kind without complaint, that the axes and the sampling hide
 * nothing, and that a picture which fails costs no other output. The tests read the SVG or the
 * saved script, so that they do not depend on fonts. */
#include "tests/support.h"

#include <string.h>

static const char *svg_of(Result result)
{
    ck_assert_msg(result.status == 0, "%s", result.err);
    ck_assert_msg(!strstr(result.err, "line ") && !strstr(result.err, "iconv"), "gnuplot says: %s",
                  result.err);
    return read_file("p.svg");
}

static int occurrences(const char *text, const char *wanted)
{
    int count = 0;
    for (; (text = strstr(text, wanted)); text++)
        count++;
    return count;
}

static const struct {
    const char *command, *patterns;
} kinds[] = {
    {"robertson.ode", ">y1<\n>y2<\n>y3<"},
    {"tangent.ode", ">y<\n> ?10<"},
    {"burgers.ode", "<image\n>u\\[i\\]<"},
    {"burgers.ode --log xy", "<image\n dy="},
    {"burgers.ode --final", "u\\[i\\] at t = "},
    {"gray_scott.ode", "u\\[i,j\\] at t = 200\nv\\[i,j\\] at t = 200"},
    {"../tests/testset/pollu.ode", ">NO2<\n>N2O5<"},
    {"sweep damped_spiral.ode --vary u=1,2 --portrait u,v", ">u<\n>v<\n>u\\(0\\)<"},
    {"sweep robertson.ode --vary k1=0.01:1:9 --quantiles 0.1,0.9 --final", ">10-90%<\n>at t = 40<"},
    {"damped_spiral.ode --portrait u,v", ">u<\n>v<\n>start<"},
    {"sweep robertson.ode --vary k1=0.01:1:3:log", ">k1<\n>y3<"},
    {"sweep robertson.ode --vary k1=0.01,0.02 --vary k3=1,2 --final", ">k1<\n>k3<\n>y2<"},
    {"sweep robertson.ode --vary k1=0.01:1:9 --quantiles 0.9,0.1,0.5", ">10-90%<\n>50%<\n>mean<"},
    {"stability trapezoid", "trapezoid, of order 2\n>stable<"},
    {"stability euler decay.ode --dt 0.01", "eigenvalues, at h = 0.01"},
    {"compare kaps.ode --method rk,radau --rtol 1e-3,1e-6", ">rk<\n>radau<\nlargest error"},
    {"jacobian robertson.ode", "3 by 3, 7 not zero\n>y3'<"},
};

START_TEST(each_kind_is_drawn_without_complaint)
{
    assert_matches(svg_of(shell("here=$PWD; cd \"$SOURCE/examples\" && \"$STIFFC\" %s -o "
                                "\"$here/p.svg\"",
                                kinds[_i].command)),
                   kinds[_i].patterns);
}
END_TEST

/* From 6.0.1, gnuplot does not read data from '-' inside a multiplot. */
START_TEST(scripts_hold_their_data_in_blocks)
{
    ck_assert_int_eq(shell("here=$PWD; cd \"$SOURCE/examples\" && \"$STIFFC\" %s -o \"$here/p.gp\"",
                           kinds[_i].command)
                         .status,
                     0);
    ck_assert_ptr_null(strstr(read_file("p.gp"), " '-' "));
}
END_TEST

START_TEST(wavelet_coefficients_are_drawn)
{
    assert_matches(svg_of(run_model("x' = cos(t)", "--method haar --level 3 --coefficients p.svg")),
                   "coefficient. of x'\n>level<");
}
END_TEST

/* gnuplot numbers the curves of each panel from 1, and writes an exponent with a `dy`. */
static const struct {
    const char *model, *flags;
    int panels;
    bool has_powers;
} layouts[] = {
    {"x' = y\ny' = -x\ninit x = 1", "", 1, false},
    {"x' = 1e6*y\ny' = -x/1e6\ninit x = 1", "--log none --to 3", 2, true},
    {"x' = 1e3*y\ny' = -x/1e3\ninit x = 100", "", 2, false},
    {"x' = -2*x\ninit x = 1", "--atol 1e-30", 1, true},
    {"x' = -2*x\ninit x = 1", "--atol 1e-30 --log none", 1, false},
    {"x' = 1e4*(1 - x)", "", 1, true},
    {"x' = x\ninit x = 1", "--to 600", 1, true},
    {"x' = 0", "", 1, false},
    {"x' = 0\ninit x = -3", "--final --log xy", 1, false},
};

START_TEST(the_axes_follow_the_scales)
{
    const char *svg =
        svg_of(run_model(layouts[_i].model, format(&test_arena, "%s -o p.svg", layouts[_i].flags)));
    ck_assert_int_eq(occurrences(svg, "<g id=\"gnuplot_plot_1"), layouts[_i].panels);
    ck_assert_int_eq(strstr(svg, " dy=") != NULL, layouts[_i].has_powers);
}
END_TEST

#define LETTERED                                                                                   \
    "par k = 1\nx' = -k*x\ny' = k*x\ninit x = 1\nq = 2*x\n"                                        \
    "@ title = \"Run #1, `date`\", total = 2, units = \"t=h, x=mg, y=mg\", xrange = 0.5:1.5\n"

/* The commands are given m.ode. `script` must be in the saved script. */
static const struct {
    const char *model, *command, *texts, *script;
} letterings[] = {
    {LETTERED, "", ">Run #1, `date`<\n>t \\(h\\)<\n>mg<\n>x<", "xrange \\[5.0+e-01:1.50+e\\+00]"},
    {LETTERED, "--title Mine --xlabel when --ylabel much --yrange 0: --labels y=made",
     ">Mine<\n>when<\n>much<\n>made<", "yrange \\[0.0+e\\+00:[78]"},
    {LETTERED, "--columns q --units q=g --xrange 1:", ">q \\(g\\)<", "xrange \\[1.0+e\\+00:2.0+e"},
    {LETTERED, "--portrait x,y", ">x \\(mg\\)<\n>Run #1", "size ratio -1"},
    {LETTERED, "--portrait t,q --aspect equal", ">q<", "size ratio -1"},
    {LETTERED, "sweep --vary k=1,2 --units k=1/h", ">k \\(1/h\\)<\n>y \\(mg\\)<\n>Run #1",
     "xrange \\[5"},
    {LETTERED, "jacobian --title Pattern", ">Pattern<", "Pattern"},
    {"dy/dx = -x*y\ninit y = 1\n@ total = 1", "sweep --vary y=1,2", ">x<", "xlabel \"x\""},
    /* A logarithmic axis that was not asked for ends near atol, unless the curve is all below that
     * or grows from there. */
    {"x' = -x\ninit x = 1\n@ total = 60, dtmax = 0.1", "", ">x<", "yrange \\[[0-9.]+e-10:"},
    {"x' = -x\ninit x = 1\n@ total = 60, dtmax = 0.1", "--log y", ">x<",
     "yrange \\[[0-9.]+e-2[78]:"},
    {"x' = -x\ninit x = 1e-20\n@ total = 60, dtmax = 0.1", "--atol 1e-9", ">x<",
     "yrange \\[[0-9.]+e-27:"},
    {"x' = x\ninit x = 1e-20\n@ total = 46", "", ">x<", "yrange \\[[0-9.]+e-21:"},
};

START_TEST(a_picture_is_lettered_by_flags_and_by_the_model)
{
    write_file("m.ode", letterings[_i].model);
    Result result = shell("\"$STIFFC\" %s m.ode -o p.svg -o p.gp", letterings[_i].command);
    assert_matches(svg_of(result), letterings[_i].texts);
    ck_assert_str_eq(result.err, "");
    assert_matches(shell("grep '^set\\|^if' p.gp").out, letterings[_i].script);
}
END_TEST

START_TEST(unlike_columns_keep_their_own_scales)
{
    write_file("m.ode", "u' = 100*v\nv' = -u/100\ninit u = 1\n@ total = 7");
    ck_assert_int_eq(shell("\"$STIFFC\" m.ode --portrait u,v -o p.gp").status, 0);
    ck_assert_ptr_null(strstr(read_file("p.gp"), "ratio"));
}
END_TEST

START_TEST(each_format_is_what_its_name_says)
{
    Result result = run_model("x' = 1", "--to 1 -o p.png -o p.pdf --plot");
    ck_assert_int_eq(result.status, 0);
    ck_assert_str_eq(shell("head -c 4 p.png | tail -c 3; head -c 4 p.pdf").out, "PNG%PDF");
    assert_matches(result.out, "\\*\\*\\*\n0\\.8");
    ck_assert_ptr_null(strstr(result.out, "t,x"));
}
END_TEST

/* The largest second number among the rows of data in a saved script. */
static double highest_point(const char *flags)
{
    Result result = shell(
        "\"$STIFFC\" %s -o p.gp && awk '/^[-0-9]/ && $2 > top { top = $2 } END { print top }' p.gp",
        flags);
    ck_assert_msg(result.status == 0, "%s", result.err);
    return number_after(format(&test_arena, "=%s", result.out), "=");
}

START_TEST(no_peak_is_lost)
{
    /* x is zero at each of a sweep's 101 default times, so a picture of those alone would be flat.
     */
    write_file("m.ode", "par f = 50\nx' = 2*pi*f*cos(2*pi*f*t)\n@ total = 2");
    assert_close(highest_point("sweep m.ode --vary f=50,100"), 1, 0.01);
    write_file("m.ode", "x' = 1e3*((t > 50) - 2*(t > 50.001) + (t > 50.002))\n@ total = 100");
    assert_close(highest_point("m.ode --dt 0.001"), 1, 1e-6);
    ck_assert_int_le(occurrences(read_file("p.gp"), "\n"), 10000);
    ck_assert_str_eq(shell("gnuplot p.gp | head -c 4").out, "%PDF");
}
END_TEST

START_TEST(the_terminal_shades_a_field)
{
    assert_matches(run_example("burgers", "--plot").out, "###\n\\.\\.\\.");
}
END_TEST

START_TEST(long_names_widen_the_picture)
{
    double plain = number_after(svg_of(run_model("x' = 1", "-o p.svg")), "width=\"");
    double wide =
        number_after(svg_of(run_model("phosphorylated_receptor' = 1", "-o p.svg")), "width=\"");
    ck_assert_double_ge(wide, plain + 100);
}
END_TEST

START_TEST(columns_left_out_are_mentioned)
{
    write_file("m.ode", "par k = 1\nfor i in 1..6: x[i]' = k");
    assert_matches(shell("\"$STIFFC\" sweep m.ode --vary k=1,2 -o p.svg").err,
                   "4 of the 6 columns");
}
END_TEST

START_TEST(a_picture_does_not_change_the_table)
{
    const char *const models[] = {"x'' = -10\ninit x = 1\nwhen x < 0 { x' = -0.9*x' }\n@ total = 3",
                                  "x' = -1000*(x - sign(sin(t)))\n@ total = 7",
                                  "var q = 1\nq*abs(q) = sin(t)\n@ t0 = 1, to = 5",
                                  "x' = -100*(x - t)\n@ total = 1, method = haar"};
    const char *alone = run_model(models[_i], "").out;
    svg_of(run_model(models[_i], "-o p.svg -o p.csv"));
    ck_assert_int_eq(strcmp(read_file("p.csv"), alone), 0);
}
END_TEST

START_TEST(names_stay_text)
{
    Result result =
        run_model("u_1' = 1\naux a`true>ran`\"@b = u_1", "-o '|true>ran;.svg' -o p.svg");
    assert_matches(svg_of(result), ">u_1<\n>a`true.*ran`.*@b<");
    ck_assert_int_eq(shell("test -s '|true>ran;.svg' && test ! -e ran").status, 0);
}
END_TEST

START_TEST(without_gnuplot_the_rest_is_written)
{
    write_file("m.ode", "x' = 1");
    Result result = shell("PATH=$PWD \"$STIFFC\" m.ode -o p.svg -o p.csv -o p.c");
    ck_assert_int_eq(result.status, 1);
    assert_matches(result.err, "install gnuplot-nox");
    assert_close(cell(parse_rows(read_file("p.csv")), -1, "x"), 20, 1e-9);
    ck_assert_str_eq(shell("echo p.*").out, "p.c p.csv p.h\n");
}
END_TEST

START_TEST(a_failure_leaves_the_old_picture)
{
    write_file("m.ode", "x' = 1");
    write_file("p.svg", "old");
    write_file("gnuplot", _i ? "#!/bin/sh\necho '<svg'; exit 1\n" : "#!/bin/sh\necho '<svg'\n");
    ck_assert_int_eq(shell("chmod +x gnuplot; PATH=$PWD \"$STIFFC\" m.ode -o p.svg").status, 1);
    ck_assert_str_eq(shell("cat p.svg*").out, "old");
}
END_TEST

START_TEST(a_full_disk_is_reported)
{
    ck_assert_int_eq(shell("ln -s /dev/full p.svg").status, 0);
    Result result = run_model("x' = 1", "-o p.svg");
    ck_assert_int_eq(result.status, 1);
    assert_matches(result.err, "cannot write 'p.svg': No space");
}
END_TEST

static const char *const misuses[] = {"--portrait t,x",
                                      "--plot --portrait x",
                                      "--plot --portrait x,z",
                                      "--plot --log z",
                                      "--log x",
                                      "-o p.jpg",
                                      "--title t",
                                      "--plot --xrange 2:1",
                                      "--plot --yrange 3",
                                      "--plot --units h",
                                      "--plot --aspect equal"};

START_TEST(wrong_usage_is_refused)
{
    ck_assert_int_eq(run_model("x' = 1", misuses[_i]).status, 2);
}
END_TEST

Suite *picture_suite(void)
{
    Suite *suite = suite_create("picture");
    TCase *tests = new_case(suite, "picture");
    add_table_test(tests, each_kind_is_drawn_without_complaint, kinds);
    add_table_test(tests, scripts_hold_their_data_in_blocks, kinds);
    tcase_add_test(tests, wavelet_coefficients_are_drawn);
    add_table_test(tests, the_axes_follow_the_scales, layouts);
    add_table_test(tests, a_picture_is_lettered_by_flags_and_by_the_model, letterings);
    tcase_add_test(tests, unlike_columns_keep_their_own_scales);
    tcase_add_test(tests, each_format_is_what_its_name_says);
    tcase_add_loop_test(tests, a_picture_does_not_change_the_table, 0, 4);
    tcase_add_test(tests, no_peak_is_lost);
    tcase_add_test(tests, the_terminal_shades_a_field);
    tcase_add_test(tests, long_names_widen_the_picture);
    tcase_add_test(tests, columns_left_out_are_mentioned);
    tcase_add_test(tests, names_stay_text);
    tcase_add_test(tests, without_gnuplot_the_rest_is_written);
    tcase_add_loop_test(tests, a_failure_leaves_the_old_picture, 0, 2);
    tcase_add_test(tests, a_full_disk_is_reported);
    add_table_test(tests, wrong_usage_is_refused, misuses);
    return suite;
}
