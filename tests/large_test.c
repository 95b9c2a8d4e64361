/* Large models: loops in the generated code, each kind of linear algebra, bdf, and the system's
 * compiler with its cache. Small models reach none of this code unless it is asked for. */
#include "tests/support.h"

#include <string.h>

#define TESTSET "\"$STIFFC\" \"$SOURCE\"/tests/testset/"

static double error_of(const char *model, const char *flags)
{
    Rows rows = rows_of(shell("\"$STIFFC\" '%s.ode' --final %s", model, flags));
    return error_against(rows, format(&test_arena, "%s.ref", model));
}

static const char *in_testset(const char *name)
{
    return source_path(format(&test_arena, "tests/testset/%s", name));
}

static const char *const networks[] = {"multisite2", "egfr_net", "fceri_gamma2"};

START_TEST(networks_meet_their_references)
{
    const char *model = corpus_path(format(&test_arena, "testset/%s", networks[_i]));
    ck_assert_double_le(error_of(model, ""), 1e-3);
}
END_TEST

static const char *const for_bdf[] = {"rober",    "vdpol",    "orego",    "hires",   "pollu",
                                      "chemakzo", "transamp", "pendulum", "caraxis", "medakzo"};

START_TEST(bdf_meets_the_references)
{
    ck_assert_double_le(error_of(in_testset(for_bdf[_i]), "--method bdf"), 1e-4);
}
END_TEST

/* At order p, a millionth of the tolerance takes 1e6^(1/(p + 1)) times the steps. */
START_TEST(bdf_has_each_order)
{
    double steps[2];
    for (int k = 0; k < 2; k++) {
        Result result =
            run_model("y' = -y\ny(0) = 1\n",
                      format(&test_arena,
                             "--to %d --method bdf --order %d --rtol %g --atol 0 --final --stats",
                             20 * _i * _i, _i, (_i < 3 ? 1e-2 : 1e-6) * (k ? 1e-6 : 1)));
        steps[k] = number_after(result.err, "steps:");
    }
    assert_close(log(1e6) / log(steps[1] / steps[0]) - 1, _i, 0.45);
}
END_TEST

START_TEST(bdf_interpolates_and_meets_events)
{
    Rows rows = rows_of(run_model("y'' = -y\ny(0) = 1\n", "--method bdf --rtol 1e-9 --at 0:6:50"));
    for (int k = 0; k < rows.count; k++)
        assert_close(cell(rows, k, "y"), cos(cell(rows, k, "t")), 1e-7);
    rows = rows_of(run_model("h'' = -2\nh(0) = 1\nwhen h < 0 { h' = -h'/2 }\n",
                             "--method bdf --rtol 1e-9 --to 1.5 --final"));
    assert_close(cell(rows, 0, "h"), 0.25, 1e-7);
}
END_TEST

static const struct {
    const char *model, *kind, *method;
} kinds[] = {{"medakzo", "written", "bdf"}, {"medakzo", "table", "rosenbrock"},
             {"medakzo", "band", "radau"},  {"medakzo", "band", "bdf"},
             {"medakzo", "klu", "radau"},   {"medakzo", "gmres", "bdf"},
             {"pollu", "gmres", "auto"},    {"transamp", "band", "radau"},
             {"transamp", "klu", "bdf"},    {"caraxis", "band", "radau"},
             {"caraxis", "klu", "radau"},   {"chemakzo", "klu", "rosenbrock"},
             {"bruss2d", "table", "auto"},  {"bruss2d", "auto", "auto"}};

START_TEST(each_kind_of_linear_algebra_solves)
{
    const char *model = in_testset(kinds[_i].model), *kind = kinds[_i].kind;
    Result result = shell("\"$STIFFC\" '%s.ode' --final --stats --linear %s --method %s", model,
                          kind, kinds[_i].method);
    assert_matches(result.err, format(&test_arena, "linear algebra: %s",
                                      strcmp(kind, "auto") ? kind : "gmres"));
    ck_assert_double_le(error_against(rows_of(result), format(&test_arena, "%s.ref", model)), 1e-4);
}
END_TEST

/* One Fourier mode on a square, which decays at the rate of its own eigenvalue. It is so stiff that
 * the run has to change from GMRES to an LU factorisation on the way. */
START_TEST(a_stiff_square_decays_at_its_rate)
{
    Result result = run_model(
        "number n = 80\n"
        "at(i, j) = sin(pi*i/(n + 1))*sin(pi*j/(n + 1))\n"
        "for k in 1..n:\nu[0,k] = 0\nu[n+1,k] = 0\nu[k,0] = 0\nu[k,n+1] = 0\nend\n"
        "for i in 1..n, j in 1..n:\n"
        "u[i,j]' = u[i-1,j] + u[i+1,j] + u[i,j-1] + u[i,j+1] - 4*u[i,j] + at(i, j)*cos(t/1e6)\n"
        "end\n",
        "--to 2e7 --final --columns u20_7 --stats");
    double rate = 4 - 4 * cos(M_PI / 81), shape = sin(20 * M_PI / 81) * sin(7 * M_PI / 81);
    double size = (rate * cos(20) + 1e-6 * sin(20)) / (rate * rate + 1e-12);
    assert_close(cell(rows_of(result), 0, "u20_7") / (shape * size), 1, 1e-5);
    assert_matches(result.err, "gmres iterations: [1-9]\nfactorisations: [1-9]");
}
END_TEST

/* A chain whose algebraic equations each have a zero where a fixed order would pivot. */
START_TEST(a_large_dae_gets_pivoting)
{
    Result result =
        run_model("number n = 150\nx[0] = 0\nfor i in 1..n:\nvar a[i], b[i]\n"
                  "x[i]' = -a[i] + (x[i-1] - x[i])*heav(i - 1.5)\n"
                  "0 = (t - 1)*a[i] + b[i] - t*x[i]\n0 = a[i] + (1 - t)*b[i] - (2 - t)*x[i]\n"
                  "init x[i] = 1\nend\n",
                  "--at 1,2 --columns x150,a3 --stats");
    assert_matches(result.err, "linear algebra: (band|klu)");
    assert_close(cell(rows_of(result), 0, "a3"), exp(-1), 1e-6);
    assert_close(cell(rows_of(result), 1, "x150"), exp(-2), 1e-6);
}
END_TEST

/* Loops take the place of formulas that have switches, shared terms, long sums and constants of
 * their own. Each x[i] follows one closed form while its switch is off, and another after. */
START_TEST(loops_compute_what_the_formulas_say)
{
    Rows rows =
        rows_of(run_model("number n = 700\npar k = 2\nmean = sum(j in 1..n, z[j])/n\n"
                          "for i in 1..n:\n"
                          "x[i]' = if(t < 0.5)then(-k*i/n*x[i])else(-x[i]^2) + mean - exp(-t)\n"
                          "z[i]' = -z[i]\ninit x[i] = sqrt(i), z[i] = 2*i/(n + 1)\nend\n",
                          "--to 1 --final --rtol 1e-9"));
    for (int i = 1; i <= 700; i++) {
        double halfway = sqrt(i) * exp(-i / 700.0);
        assert_close(cell(rows, 0, format(&test_arena, "x%d", i)), halfway / (1 + halfway / 2),
                     1e-7);
    }
}
END_TEST

/* Each of 21 hubs exchanges with all the others and with two leaves, so the factors end in a dense
 * block of three panels. On a fixed grid the Rosenbrock method shows any error in them. */
START_TEST(a_dense_block_is_factorised_as_straight_code_does)
{
    write_file(
        "m.ode",
        "for i in 1..21:\n"
        "h[i]' = sum(j in 1..21, (i + 2*j)*h[j]^2 - (j + 2*i)*h[i]^2) + u[i] + v[i] - 9*h[i]\n"
        "u[i]' = 4*h[i] - u[i]\nv[i]' = 5*h[i] - v[i]\ninit h[i] = 1 + i/50\nend\n");
    Result result =
        shell("for kind in table written band; do \"$STIFFC\" m.ode --method rosenbrock "
              "--steps 9 --to 0.01 --final --linear $kind >$kind; done; cmp table written && cat "
              "band && tail -1 table");
    const Rows rows = rows_of(result);
    for (int i = 0; i < rows.columns; i++)
        assert_close(cell(rows, 1, rows.headings[i]), cell(rows, 0, rows.headings[i]), 1e-12);
}
END_TEST

START_TEST(code_does_not_grow_with_the_grid)
{
    Result result = shell("for n in 500 5000; do \"$STIFFC\" \"$SOURCE\"/examples/burgers.ode "
                          "--set n=$n -o m.c && echo lines$n $(grep -c ';$' m.c); done");
    assert_close(number_after(result.out, "lines5000 "), number_after(result.out, "lines500 "), 10);
}
END_TEST

static const struct {
    const char *model, *flags, *compiler;
} exported[] = {{"bruss2d", "", "gcc -O1"},
                {"medakzo", "--linear band", "clang"},
                {"medakzo", "--method bdf", "tcc"},
                {"transamp", "--method bdf", "gcc"},
                {"transamp", "--linear klu", "gcc -Wl,--no-as-needed -lklu"}};

START_TEST(standalone_files_solve_them_too)
{
    const char *model = in_testset(exported[_i].model);
    Rows rows = rows_of(run_standalone(exported[_i].compiler, format(&test_arena, "%s.ode", model),
                                       exported[_i].flags));
    ck_assert_double_le(error_against(rows, format(&test_arena, "%s.ref", model)), 1e-4);
    ck_assert_int_eq(strstr(read_file("model.h"), "-lklu") != NULL,
                     strstr(exported[_i].flags, "klu") != NULL);
}
END_TEST

START_TEST(columns_can_be_chosen)
{
    const char *model = "for i in 1..12: u[i]' = i\nv'' = 2\naux w = -v\n";
    ck_assert_str_eq(
        run_model(model, "--to 1 --method euler --steps 1 --final --columns \"v',u1?,t,u2\"").out,
        "t,v',u10,u11,u12,u2\n1,2,10,11,12,2\n");
    Result wrong = run_model(model, "--columns u2,ww");
    ck_assert_int_eq(wrong.status, 2);
    assert_matches(wrong.err, "no column 'ww'");
}
END_TEST

/* A run that waits for its reader, so that it lasts however fast the machine is. The wrapper marks
 * the end of the compiler's work, and the reader takes the rest of the rows after that. */
#define SLOW_RUN                                                                                   \
    "export XDG_CACHE_HOME=$PWD/cache STIFFC_CC=$PWD/wrapper; "                                    \
    "printf '#!/bin/sh\\ncc \"$@\"; touch %s/built\\n' \"$PWD\" >wrapper; chmod +x wrapper; "      \
    "how() { grep -oE 'compiled|cached' log; rm cache/stiffc/*.ms; }; "                            \
    "solve() { \"$STIFFC\" m.ode --dt 0.002 --stats \"$@\"; }; "                                   \
    "slowly() { solve 2>log | { sleep 0.2; for i in $(seq 40); do dd bs=65536 count=1 "            \
    "iflag=fullblock 2>/dev/null; "                                                                \
    "[ -e built ] || sleep 0.2; sleep 0.01; done; cat; }; }; "

static const char *const lively =
    "x' = 10*(y - x) + sin(z)^3/cosh(x) - abs(y)^1.3/9\ny' = x*(28 - z) - y + atan2(x, z)\n"
    "z' = x*y - 8/3*z + min(erf(x), sqrt(1 + y^2) - 2)\naux w = -0*x\ninit x = 1\n@ total = 200\n";

/* The model is chaotic, so one bit's difference anywhere would show. */
START_TEST(the_output_is_the_same_whatever_the_code)
{
    write_file("m.ode", lively);
    Result result = shell(
        "%s", SLOW_RUN
        "solve -O0 >plain.csv 2>/dev/null; ls cache 2>/dev/null; "
        "slowly | cmp - plain.csv && how; slowly | cmp - plain.csv && how; "
        "stat -c %a cache/stiffc; "
        "rm built; printf damage | dd of=$(echo cache/stiffc/*.so) bs=1 seek=5000 conv=notrunc "
        "2>/dev/null; "
        "slowly | cmp - plain.csv && how; ls cache/stiffc | wc -l");
    ck_assert_str_eq(result.out, "compiled\ncached\n700\ncompiled\n1\n");
}
END_TEST

/* The reader is slow, so that the run lasts. What -O has built takes over in the middle of it. */
START_TEST(a_long_run_takes_the_specialised_build_from_the_cache)
{
    write_file("m.ode", lively);
    Result result =
        shell("export XDG_CACHE_HOME=$PWD/cache; solve() { \"$STIFFC\" m.ode --dt 0.002 "
              "--method radau --stats \"$@\"; }; solve -O >first.csv 2>/dev/null; "
              "solve | { sleep 0.3; cat; } | cmp - first.csv");
    ck_assert_int_eq(result.status, 0);
    assert_matches(result.err, "code: libtcc.*, then specialised after [1-9]");
}
END_TEST

START_TEST(the_specialised_build_solves_alike)
{
    Result result = shell(
        "export XDG_CACHE_HOME=$PWD/cache; " TESTSET "chemakzo.ode --method bdf >plain.csv; "
        "for i in 1 2; do " TESTSET "chemakzo.ode --method bdf -O --stats >$i.csv & done; wait; "
        "cmp 1.csv plain.csv && cmp 2.csv plain.csv && ls cache/stiffc/*.so | wc -l");
    ck_assert_str_eq(result.out, "1\n");
    assert_matches(result.err, "code: specialised");
}
END_TEST

START_TEST(everything_works_with_no_compiler)
{
    Result result = shell("export XDG_CACHE_HOME=$PWD/cache STIFFC_CC=$PWD/none; " TESTSET
                          "hires.ode -O --final; ls cache/stiffc");
    ck_assert_double_le(error_against(rows_of(result), in_testset("hires.ref")), 1e-5);
    assert_matches(result.err, "warning: .*without -O: there is no working C compiler");
}
END_TEST

START_TEST(the_cache_is_bounded_and_private)
{
    Result result = shell(
        "export XDG_CACHE_HOME=$PWD/cache; mkdir -p cache/stiffc; cd cache/stiffc; chmod 777 .; "
        "run() { " TESTSET "rober.ode --method bdf -O >/dev/null; }; run; ls | wc -l; chmod 700 .; "
        "truncate -s 40M old new; touch -d 2001-01-01 old; run; rm *.ms; ls | sed "
        "'s/.*so$/entry/'");
    ck_assert_str_eq(result.out, "0\nentry\nnew\n");
}
END_TEST

Suite *large_suite(void)
{
    Suite *suite = suite_create("large");
    TCase *tests = new_case(suite, "solving");
    if (corpus_path(""))
        add_table_test(tests, networks_meet_their_references, networks);
    add_table_test(tests, bdf_meets_the_references, for_bdf);
    tcase_add_loop_test(tests, bdf_has_each_order, 1, 6);
    tcase_add_test(tests, bdf_interpolates_and_meets_events);
    add_table_test(tests, each_kind_of_linear_algebra_solves, kinds);
    tcase_add_test(tests, a_stiff_square_decays_at_its_rate);
    tcase_add_test(tests, a_large_dae_gets_pivoting);
    tcase_add_test(tests, columns_can_be_chosen);
    tests = new_case(suite, "code");
    tcase_add_test(tests, loops_compute_what_the_formulas_say);
    tcase_add_test(tests, code_does_not_grow_with_the_grid);
    tcase_add_test(tests, a_dense_block_is_factorised_as_straight_code_does);
    add_table_test(tests, standalone_files_solve_them_too, exported);
    tcase_add_test(tests, the_output_is_the_same_whatever_the_code);
    tcase_add_test(tests, the_specialised_build_solves_alike);
    tcase_add_test(tests, a_long_run_takes_the_specialised_build_from_the_cache);
    tcase_add_test(tests, everything_works_with_no_compiler);
    tcase_add_test(tests, the_cache_is_bounded_and_private);
    return suite;
}
