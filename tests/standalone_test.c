/* Standalone C, compiled and run as a user would: it must be clean under gcc, clang and tcc, give
 * the right answers, and need nothing but libm. Each model keeps different pieces of the runtime,
 * so a piece that is wrongly left out shows only here. */
#include "tests/support.h"

#include <string.h>

/* Between them, these models use every optional feature of the runtime. */
static const struct {
    const char *model, *method;
} variants[] = {
    {"testset/rober", "auto"},          {"testset/rober", "rosenbrock"},
    {"testset/hires", "radau"},         {"testset/kepler", "rk"},
    {"testset/transamp", "auto"},       {"testset/pendulum", "rosenbrock"},
    {"traps/backward", "rk"},           {"traps/chatter_friction", "rk"},
    {"traps/chatter_friction", "auto"}, {"traps/c_names_keywords", "auto"},
    {"traps/depletion_tank", "radau"},  {"traps/ideal_diode", "auto"},
    {"traps/impulse_divider", "radau"}, {"traps/rate_limit_orders", "rosenbrock"},
};

START_TEST(every_compiler_takes_it_silently)
{
    const char *const compilers[] = {"gcc -O2", "clang", "tcc"};
    const char *stem = source_path(format(&test_arena, "tests/%s", variants[_i].model));
    for (int k = 0; k < COUNT_OF(compilers); k++) {
        Result result = run_standalone(compilers[k], format(&test_arena, "%s.ode", stem),
                                       format(&test_arena, "--method %s", variants[_i].method));
        ck_assert_double_le(error_against(rows_of(result), format(&test_arena, "%s.ref", stem)),
                            1e-5);
    }
}
END_TEST

/* Values at the end, from closed forms, and the error that each method may have. */
static const struct {
    const char *example, *flags, *column;
    double value, error;
} other_methods[] = {
    {"kaps", "--method taylor --rtol 1e-12", "v", 1 / M_E, 1e-11},
    {"kaps", "--method taylor --steps 512 --eps 1e-6", "v", 1 / M_E, 2e-13},
    {"tangent", "", "y", 4.687648465181448, 1e-9},
    {"painleve", "", "y", -0.687252396635790, 1e-8},
    {"simple_pole", "--method rational --order 1 --dt 0.002", "y", -1, 1e-12},
    {"tangent", "--method rational --dt 0.05 --to 1.2", "y", -2.2721418455, 1e-10},
    {"decay", "--method euler --to 0.5", "y", -32.0 / 3, 1e-12},
    {"decay", "--method heun --to 0.2", "y", 2.5 * 2.5 / 3, 1e-12},
    {"decay", "--method rk4 --to 0.5", "y", 1.638295491536, 1e-12},
    {"decay", "--method backward-euler --to 0.5", "y", 1.0 / 3072, 1e-15},
    {"decay", "--method trapezoid --to 0.5", "y", -1.0 / 9375, 1e-15},
    {"decay", "--method midpoint --to 0.5", "y", -1.0 / 9375, 1e-15},
    {"kaps", "--method adams-bashforth --steps 4000", "v", 1 / M_E, 1e-12},
    {"kaps", "--method adams-moulton --steps 400", "v", 1 / M_E, 1e-11},
    {"kaps", "--method bdf --order 4 --steps 100", "v", 1 / M_E, 1e-8},
};

START_TEST(every_other_method_stands_alone)
{
    const char *const compilers[] = {"gcc", "clang", "tcc"};
    const char *path =
        source_path(format(&test_arena, "examples/%s.ode", other_methods[_i].example));
    for (int k = 0; k < COUNT_OF(compilers); k++)
        assert_close(cell(rows_of(run_standalone(compilers[k], path, other_methods[_i].flags)), 0,
                          other_methods[_i].column),
                     other_methods[_i].value, other_methods[_i].error);
}
END_TEST

START_TEST(the_series_and_the_poles_can_be_read)
{
    ck_assert_int_eq(run_example("tangent", "-o model.c").status, 0);
    Result result = shell("gcc -std=c99 -Wall -Wextra -pedantic -Werror -I. model.c "
                          "\"$SOURCE/tests/programs/poles.c\" -lm -o poles && ./poles");
    ck_assert_msg(result.status == 0, "%s", result.err);
    assert_close(number_after(result.out, "coefficient 4: "), 10.0 / 3, 1e-14);
    for (int k = 0; k < 3; k++)
        assert_close(number_after(result.out, format(&test_arena, "pole %d of y: ", k)),
                     M_PI_4 + k * M_PI, 1e-10);
    ck_assert_ptr_null(strstr(result.out, "pole 3"));
}
END_TEST

static void generate_two_models(void)
{
    Result result = shell(
        "\"$STIFFC\" \"$SOURCE/examples/robertson.ode\" -o rober.c && "
        "\"$STIFFC\" \"$SOURCE/tests/programs/decay.ode\" -o decay.c && gcc -c rober.c decay.c");
    ck_assert_msg(result.status == 0, "%s", result.err);
}

START_TEST(two_models_work_in_one_program)
{
    generate_two_models();
    Result result =
        shell("%s -Wall -Wextra -pedantic -Werror -I. \"$SOURCE/tests/programs/two_models.c\" "
              "-x none rober.o decay.o -lm -o both && ./both",
              _i ? "g++ -x c++" : "gcc -std=c99");
    ck_assert_msg(result.status == 0, "%s", result.err);
}
END_TEST

START_TEST(it_has_no_globals_and_needs_only_libm)
{
    generate_two_models();
    ck_assert_str_eq(shell("nm rober.o decay.o | grep -E ' [BbCDd] '").out, "");
    ck_assert_str_eq(shell("nm -u rober.o | grep -vE ' "
                           "(sqrt|floor|copysign|log|frexp|memset|memcpy|__stack_chk_fail)$'")
                         .out,
                     "");
    ck_assert_str_eq(shell("nm -g --defined-only rober.o | grep -v ' rober_'").out, "");
    assert_matches(shell("nm -g rober.o").out, "T rober_advance");
}
END_TEST

START_TEST(it_is_readable_repeatable_and_no_larger_than_needed)
{
    generate_two_models();
    const char *text = read_file("rober.c");
    assert_matches(text, "dydt\\[2\\] = k2_y2_y2_; /\\* y3', line 6 \\*/");
    ck_assert_ptr_null(strstr(text, "crossing_due"));
    generate_two_models();
    ck_assert_int_eq(strcmp(read_file("rober.c"), text), 0);

    ck_assert_int_eq(
        shell("\"$STIFFC\" \"$SOURCE/examples/robertson.ode\" --method rk -o rober.c").status, 0);
    ck_assert_ptr_null(strstr(read_file("rober.c"), "rober_model_factor"));
    ck_assert_ptr_null(strstr(read_file("rober.c"), "rober_radau"));
}
END_TEST

START_TEST(what_the_model_cannot_reach_is_left_out)
{
    ck_assert_int_eq(run_example("decay", "--method euler --set k=3 -o m.c").status, 0);
    const char *source = read_file("m.c"), *header = read_file("m.h");
    assert_matches(source, "^/\\* Generated by stiffc [0-9]+\\.[0-9]+\\.[0-9]+ from decay.ode");
    assert_matches(header, "stiffc decay.ode --method euler --set k=3 -o m.c\n");
    ck_assert(strstr(header, "m_advance(m_solver") < strstr(header, "struct m_solver {"));
    assert_matches(source, "\n/\\* ==== core/driver =+\n");
    assert_matches(source, "grows without bound");
    const char *const absent[] = {"m_first_step", "m_check_pulses", "m_is_ode",
                                  "wavelet",      "branch point",   "M_RADAU",
                                  "(void)s",      "have_jacobian",  "m_model_switches"};
    for (int i = 0; i < COUNT_OF(absent); i++)
        ck_assert_msg(!strstr(source, absent[i]), "%s", absent[i]);
    ck_assert_ptr_null(strstr(header, "have_jacobian"));
    ck_assert_ptr_null(strstr(header, "m_model_switches"));

    /* No comment names a file of the runtime, or a section that is not there. */
    ck_assert_str_eq(
        shell("\"$STIFFC\" \"$SOURCE/examples/dosing.ode\" --batch -o m.c && "
              "grep -E '^ *(/\\*| \\*).*[a-z]\\.[ch]\\b' m.c m.h | grep -v 'stiffc '; "
              "sed -n 's/.*section \"\\([^\"]*\\)\".*/\\1/p' m.c m.h | while read -r s; "
              "do grep -q \"==== $s =\" m.c || echo \"$s\"; done; test -s m.c || echo none")
            .out,
        "");
}
END_TEST

START_TEST(the_model_s_functions_stand_alone)
{
    Result result =
        shell("for m in ode dae; do \"$STIFFC\" \"$SOURCE\"/tests/programs/alone_$m.ode "
              "--no-solver -o $m.c; done; "
              "gcc -std=c99 -Wall -Wextra -pedantic -Werror -I. ode.c dae.c "
              "\"$SOURCE/tests/programs/model_alone.c\" -lm && ./a.out");
    ck_assert_msg(result.status == 0, "%s", result.err);
    ck_assert_str_eq(result.out, "y 6 5 12\nrhs -60 6\njacobian -10 -12 1 0\n"
                                 "f 0.5 5\njacobian 0 1 -1 -2\nmass 4 0 0 0\n");
    ck_assert_ptr_null(strstr(read_file("ode.h"), "_solver"));

    result = run_model("x' = 1\nwhen x > 1 { x = 0 }", "--no-solver -o m.c");
    ck_assert_int_eq(result.status, 1);
    assert_matches(result.err, "without its solver: it has events");
    ck_assert_int_eq(run_model("x' = 1", "--no-solver").status, 2);
    ck_assert_int_eq(run_model("x' = 1", "--no-solver --batch -o m.c").status, 2);
}
END_TEST

START_TEST(odd_file_names_stay_text)
{
    Result result = shell("mkdir 'a*' && echo \"x' = 1\" >'a*/?\?) *.ode' && \"$STIFFC\" 'a*/?\?) "
                          "*.ode' -o '2 my-model.c' "
                          "&& gcc -std=c99 -Wall -Werror -c '2 my-model.c' -o m.o && nm m.o");
    ck_assert_msg(result.status == 0, "%s", result.err);
    assert_matches(result.out, "T m2_my_model_init");
    ck_assert_int_eq(run_model("x' = 1", "-o 'a\"b.c'").status, 2);
}
END_TEST

START_TEST(a_parameter_that_shaped_the_equations_cannot_change)
{
    write_file("m.ode", "par eps = 0\neps*x' = y - sin(t)\ny' = x\nwhen t > 1 { eps = 1 }");
    Result result = run_standalone("gcc", "m.ode", "");
    ck_assert_int_eq(result.status, 3);
    assert_matches(result.err, "t = 1: a parameter changed");
}
END_TEST

START_TEST(changes_between_calls_are_cheap_and_right)
{
    Result result = shell("cp \"$SOURCE\"/tests/programs/splitting.c . && \"$STIFFC\" "
                          "\"$SOURCE\"/tests/programs/chain.ode -o chain.c && tcc splitting.c "
                          "chain.c -lm && ./a.out");
    ck_assert_int_eq(result.status, 0);
    ck_assert_double_le(number_after(result.out, "error "), 1e-5);
    ck_assert_double_le(number_after(result.out, "attempts "), 600);
    assert_close(number_after(result.out, "left "), exp(-2), 0.02);
}
END_TEST

/* Seven bodies have 21 distances, and three oscillators 3 differences of phase. */
START_TEST(terms_that_differ_only_in_sign_are_shared)
{
    write_file(
        "m.ode",
        "for i in 1..3: x[i]' = i + sum(j in 1..3, if(i == j)then(0)else(sin(x[j] - x[i])))");
    Result result = shell("calls() { \"$STIFFC\" \"$1\" -o m.c && sed -n '/^void m_rhs/,/^}/p' m.c "
                          "| grep -o \"$2(\" | wc -l; }; "
                          "calls \"$SOURCE\"/tests/testset/pleiades.ode sqrt; calls m.ode sin");
    ck_assert_str_eq(result.out, "21\n3\n");
}
END_TEST

Suite *standalone_suite(void)
{
    Suite *suite = suite_create("standalone");
    TCase *tests = new_case(suite, "standalone");
    add_table_test(tests, every_compiler_takes_it_silently, variants);
    add_table_test(tests, every_other_method_stands_alone, other_methods);
    tcase_add_test(tests, the_series_and_the_poles_can_be_read);
    tcase_add_loop_test(tests, two_models_work_in_one_program, 0, 2);
    tcase_add_test(tests, it_has_no_globals_and_needs_only_libm);
    tcase_add_test(tests, it_is_readable_repeatable_and_no_larger_than_needed);
    tcase_add_test(tests, what_the_model_cannot_reach_is_left_out);
    tcase_add_test(tests, the_model_s_functions_stand_alone);
    tcase_add_test(tests, odd_file_names_stay_text);
    tcase_add_test(tests, a_parameter_that_shaped_the_equations_cannot_change);
    tcase_add_test(tests, changes_between_calls_are_cheap_and_right);
    tcase_add_test(tests, terms_that_differ_only_in_sign_are_shared);
    return suite;
}
