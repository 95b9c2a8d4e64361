/* How stiffc gets on with the system around it: signals, child processes, temporary files, the
 * compilers, the cache, and limits on memory. */
#include "tests/support.h"

#include <signal.h>
#include <string.h>

#define OWN_CACHE "export XDG_CACHE_HOME=$PWD/cache TMPDIR=$PWD/tmp; mkdir tmp; "

static const char *const decay = "par k = 1\nx' = -k*x\ninit x = 1\n@ total = 1\n";

/* A compiler with a file and a child of its own. It signals stiffc, which started it, and goes on.
 */
static void write_slow_tool(const char *name, int signal_number)
{
    write_file(name, format(&test_arena,
                            "#!/bin/sh\ntouch \"$TMPDIR/scratch\"\nsleep 60 &\n"
                            "echo $! >child\nkill -%d $PPID\nwait\n",
                            signal_number));
    ck_assert_int_eq(shell("chmod +x %s", name).status, 0);
}

/* A process that has been killed stays a zombie until some parent collects it. */
static void assert_child_is_gone(void)
{
    ck_assert_int_eq(
        shell("for i in $(seq 100); do grep -qs '^State:.[^Z]' /proc/$(cat child)/status "
              "|| exit 0; sleep 0.05; done; kill $(cat child); exit 1")
            .status,
        0);
}

static const struct {
    const char *arguments;
    int signal_number;
} endings[] = {{"m.ode -O -o out.csv", SIGTERM},
               {"m.ode -o out.so", SIGHUP},
               {"sweep m.ode --vary k=1,2 -O", SIGUSR1},
               {"m.ode --to 1e8 --dt 0.1 --dtmax 0.1 --trans 9e7 -o out.csv", SIGHUP}};

START_TEST(a_signal_leaves_no_compiler_and_no_files)
{
    write_file("m.ode", decay);
    write_slow_tool("slow", endings[_i].signal_number);
    Result result =
        shell(OWN_CACHE "STIFFC_CC=$PWD/slow \"$STIFFC\" %s; echo $?; "
                        "find . -path './cache/stiffc/*' -o -path './tmp/*' -o -name 'out*'",
              endings[_i].arguments);
    assert_child_is_gone();
    ck_assert_str_eq(result.out, format(&test_arena, "%d\n", 128 + endings[_i].signal_number));
}
END_TEST

START_TEST(a_closed_pipe_leaves_no_compiler_and_no_files)
{
    write_file("m.ode", decay);
    write_slow_tool("slow", 0);
    Result result =
        shell(OWN_CACHE "STIFFC_CC=$PWD/slow \"$STIFFC\" m.ode --to 1e7 --dt 0.1 --dtmax 0.1 | "
                        "until [ -s child ]; do head -c 100000 >/dev/null; done; ls cache/stiffc");
    assert_child_is_gone();
    ck_assert_str_eq(result.out, "");
}
END_TEST

START_TEST(a_signal_leaves_no_gnuplot)
{
    write_file("m.ode", decay);
    write_slow_tool("gnuplot", SIGTERM);
    shell(OWN_CACHE "PATH=$PWD:$PATH \"$STIFFC\" m.ode -o p.svg");
    assert_child_is_gone();
}
END_TEST

static const char *const surroundings[] = {
    "STIFFC_CC='cc -w'",
    "mkdir 'my tools'; ln -s $(command -v cc) 'my tools'; STIFFC_CC='my tools/cc'",
    "mkdir -p cache/stiffc; chmod 500 cache/stiffc; " UNPRIVILEGED, "env --ignore-signal=CHLD"};

START_TEST(a_working_compiler_is_used)
{
    write_file("m.ode", decay);
    Result result =
        shell(OWN_CACHE "%s \"$STIFFC\" m.ode -O --method rk --final --stats; ls tmp >&2",
              surroundings[_i]);
    assert_close(cell(rows_of(result), 0, "x"), exp(-1), 1e-6);
    assert_matches(result.err, "code: specialised");
    ck_assert_ptr_null(strstr(result.err, "stiffc-"));
}
END_TEST

static const struct {
    const char *surrounding, *message;
} obstacles[] = {
    {"STIFFC_CC='cc --no-such-flag'", "'cc' failed: .*no-such-flag"},
    {"XDG_CACHE_HOME=/dev/null TMPDIR=$PWD/none", "cannot be written in .*none.*TMPDIR"},
    {"STIFFC_CC=./none", "'./none' cannot be run"}};

START_TEST(a_build_that_fails_says_why)
{
    write_file("m.ode", decay);
    Result result = shell(OWN_CACHE "%s \"$STIFFC\" m.ode -O --final", obstacles[_i].surrounding);
    assert_close(cell(rows_of(result), 0, "x"), exp(-1), 1e-6);
    assert_matches(result.err, obstacles[_i].message);
}
END_TEST

START_TEST(another_compiler_does_not_get_the_cached_code)
{
    write_file("m.ode", decay);
    write_file("tool", "#!/bin/sh\necho >>calls\nexec cc \"$@\" -O0\n");
    Result result =
        shell(OWN_CACHE "chmod +x tool; run() { STIFFC_CC=$1 \"$STIFFC\" m.ode -O --method rk "
                        ">/dev/null; wc -l <calls; }; run ./tool; run ./tool; run './tool -g'; "
                        "echo '# the next version' >>tool; run ./tool");
    ck_assert_str_eq(result.out, "1\n1\n2\n3\n");
}
END_TEST

/* It has every operation of codegen/graph/operations.h, both in f and in an output. */
static const char *const every_operation =
    "table f d.csv\nu = 0.5 + 0.25*sin(x)\n"
    "g = -u + cos(u)*tan(u)/asin(u) - acos(u)^1.5 + atan(u) + sinh(u) + cosh(u) + tanh(u) + "
    "asinh(u) "
    "+ acosh(1 + u) + atanh(u) + exp(u) + expm1(u) + log(u) + log1p(u) + log10(u) + sqrt(u) + "
    "erf(u) "
    "+ cbrt(u) + erfc(u) + lgamma(u) + besselj(1, u) + bessely(0, u) + atan2(u, x) + abs(u - 0.6) "
    "+ flr(4*u) "
    "+ min(u, 0.6) + max(u, 0.7) + f(u) + if(u < 0.6 & not(u <= 0.55) | u == 2)then(1)else(u)\n"
    "x' = 1 + g/100\naux w = g\n@ total = 1\n";

START_TEST(other_versions_of_libtcc_give_the_same_bytes)
{
    write_file("m.ode", every_operation);
    write_file("d.csv", "0,1\n0.6,3\n1,2\n");
    Result result = shell(
        OWN_CACHE
        "build=${STIFFC%%/*}; cc \"$SOURCE/tests/programs/other_libtcc.c\" \"$build/cli/main.o\" "
        "\"$build/libcommand.a\" \"$build/libstiffc.a\" \"$build/libgenerated.a\" "
        "\"$build/libstiffc.a\" "
        "$(sed -n 's/^LIBS = //p; s/^SANITIZERS = //p' \"$build/Makefile\") "
        "-Wl,--wrap=tcc_compile_string -o other && \"$STIFFC\" m.ode >plain && "
        "STIFFC_CC=false ./other m.ode | cmp - plain && LIBTCC=broken ./other m.ode | cmp - plain "
        "&& "
        "! LIBTCC=broken STIFFC_CC=false ./other m.ode");
    ck_assert_msg(result.status == 0, "%s", result.err);
    assert_matches(result.err, "warning: libtcc could not.*is broken.*system's compiler is used\n"
                               "error: libtcc could not.*'false' failed");

    /* Later versions do not look for a missing symbol in the C library either. */
    ck_assert_str_eq(shell("tcc -c jit.c && nm -u jit.o | grep -E ' (__|mem)'").out, "");
}
END_TEST

START_TEST(the_samples_of_a_table_are_not_compiled)
{
    write_file("m.ode", "table f d.csv\nx' = f(t)\n@ total = 2, method = rk\n");
    Result result =
        shell(OWN_CACHE "for top in 2 4; do printf '0,0\\n1,%%d\\n2,0\\n' $top >d.csv; "
                        "\"$STIFFC\" m.ode -O --final | cut -d, -f2 | xargs printf '%%s %%.6f '; "
                        "done; ls cache/stiffc/*.so | wc -l");
    ck_assert_str_eq(result.out, "x 2.000000 x 4.000000 1\n");
}
END_TEST

/* The factors of this cube need hundreds of megabytes more than the rest of the run. The address
 * sanitizer cannot start under such a limit, so it is given its own. */
START_TEST(klu_out_of_memory_is_reported_as_that)
{
    write_file("m.ode",
               "number n = 26\nfor i in 1..n, j in 1..n, k in 1..n:\n"
               "u[i,j,k]' = 1e4*(u[max(i-1,1),j,k] + u[min(i+1,n),j,k] + u[i,max(j-1,1),k] + "
               "u[i,min(j+1,n),k] + u[i,j,max(k-1,1)] + u[i,j,min(k+1,n)] - 6*u[i,j,k])\n"
               "init u[i,j,k] = i\nend\n@ total = 0.01\n");
    Result result =
        shell("if grep -q __asan_init \"$STIFFC\"; then export ASAN_OPTIONS=log_path=log:"
              "allocator_may_return_null=1:max_allocation_size_mb=48; else ulimit -v 250000; fi; "
              "\"$STIFFC\" m.ode --method radau --linear klu -O0 --final --columns u1_1_1");
    ck_assert_int_eq(result.status, 3);
    assert_matches(result.err, "sparse LU ran out of memory");
}
END_TEST

Suite *system_suite(void)
{
    Suite *suite = suite_create("system");
    TCase *tests = new_case(suite, "system");
    add_table_test(tests, a_signal_leaves_no_compiler_and_no_files, endings);
    tcase_add_test(tests, a_closed_pipe_leaves_no_compiler_and_no_files);
    tcase_add_test(tests, a_signal_leaves_no_gnuplot);
    add_table_test(tests, a_working_compiler_is_used, surroundings);
    add_table_test(tests, a_build_that_fails_says_why, obstacles);
    tcase_add_test(tests, another_compiler_does_not_get_the_cached_code);
    tcase_add_test(tests, other_versions_of_libtcc_give_the_same_bytes);
    tcase_add_test(tests, the_samples_of_a_table_are_not_compiled);
    tcase_add_test(tests, klu_out_of_memory_is_reported_as_that);
    return suite;
}
