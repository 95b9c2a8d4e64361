/* The projects of examples/, built and run as a user would, since people copy them to start their
 * own. Also the adapters and the shared library that they use. */
#include "tests/support.h"

#define MAKE "make -s STIFFC=\"$STIFFC\" CFLAGS='-std=c99 -Wall -Wextra -Werror'"

/* At t = 40; tests/examples/robertson.ref has its source. */
static const double ROBERTSON_Y1 = 0.7158270687;

static const char *in_project(const char *name, const char *commands)
{
    Result result =
        shell("test -d examples || { cp -R \"$SOURCE/examples\" . && chmod -R u+w .; }; "
              "unset MAKEFLAGS MAKELEVEL; cd examples/%s && %s",
              name, commands);
    ck_assert_msg(result.status == 0, "%.3000s", result.err);
    return result.out;
}

START_TEST(make_builds_and_regenerates)
{
    assert_close(cell(parse_rows(in_project("c", MAKE " && ./main")), -1, "y1"), ROBERTSON_Y1,
                 1e-7);
    assert_matches(in_project("c", "touch -t 200001010000 rober.[ch] && make -n"), "-o rober.c");
}
END_TEST

START_TEST(cmake_builds)
{
    const char *out = in_project("cmake", "cmake -B b -DSTIFFC=\"$STIFFC\" >&2 && "
                                          "cmake --build b >&2 && b/main");
    assert_close(cell(parse_rows(out), -1, "y1"), ROBERTSON_Y1, 1e-7);
}
END_TEST

#define CALL_LIBRARY "python3 \"$SOURCE/tests/programs/shared_library.py\" "

START_TEST(python_calls_the_shared_library)
{
    const Result result =
        shell("\"$STIFFC\" \"$SOURCE/examples/robertson.ode\" -o rober.so --method rosenbrock "
              "&& " CALL_LIBRARY "rober.so 40 k1=0 && " CALL_LIBRARY "rober.so 40 | tail -n 1");
    ck_assert_msg(result.status == 0, "%s", result.err);
    const Rows rows = parse_rows(result.out);
    assert_close(cell(rows, 0, "y1"), 1, 0);
    assert_close(cell(rows, 1, "y1"), ROBERTSON_Y1, 1e-7);
}
END_TEST

/* The solution is x = cos t and y = sin t. With a wrong or transposed Jacobian, the other solver
 * reaches its limit on steps. */
static const char stiff_ode[] = "par k = 1e7\nx' = -k*(x - cos(t)) - sin(t) + 5*k*(y - sin(t))\n"
                                "y' = -k*(y - sin(t)) + cos(t)\nz' = x\ninit x = 1\n"
                                "@ total = 2, rtol = 1e-8, atol = 1e-8, method = rosenbrock";

static void assert_solved(const char *out)
{
    assert_close(number_after(out, "x = "), cos(2), 1e-6);
    assert_close(number_after(out, "z = "), sin(2), 1e-6);
}

START_TEST(sundials_solves_an_ode)
{
    write_file("m.ode", stiff_ode);
    in_project("sundials", MAKE " MODEL=../../m.ode");
    const char *const runs[] = {"./cvode", "./cvode klu", "./ida", "./ida klu"};
    for (int k = 0; k < COUNT_OF(runs); k++)
        assert_solved(in_project("sundials", runs[k]));
}
END_TEST

START_TEST(ida_solves_a_dae)
{
    write_file("m.ode",
               "par m = 3\nvar x\nm*z' = m*x\n0 = x^3 + x - cos(t)^3 - cos(t)\ninit z = 0\n"
               "@ total = 2, rtol = 1e-9, atol = 1e-9, method = rosenbrock");
    assert_solved(in_project("sundials", MAKE " MODEL=../../m.ode ida && ./ida"));
    assert_solved(in_project("sundials", "./ida klu"));
}
END_TEST

/* The capacitor floats, and the source's slope at the start is not zero. */
START_TEST(ida_starts_a_driven_circuit)
{
    write_file(
        "m.ode",
        "par C = 1e-6, R = 1e3\nC*(a - b)' = (sin(1e3*t) - a)/R\nC*(a - b)' = b/R\n@ total = 0.01");
    /* u = a - b obeys 2 R C u' = sin - u, and b = (sin - u)/2. */
    double u = (sin(10) - 2 * cos(10) + 2 * exp(-5)) / 5;
    assert_close(
        number_after(in_project("sundials", MAKE " MODEL=../../m.ode ida && ./ida"), "b = "),
        (sin(10) - u) / 2, 1e-4);
}
END_TEST

START_TEST(a_shared_library_finds_its_own_memory_and_tells_its_prefix)
{
    write_file("m.ode", "y'' = y\ny(0) = 0\ny(1) = 1");
    const Result result =
        shell("\"$STIFFC\" m.ode -o 2-point.so && " CALL_LIBRARY "2-point.so 0.5");
    ck_assert_msg(result.status == 0, "%s", result.err);
    assert_close(cell(parse_rows(result.out), 0, "y"), sinh(0.5) / sinh(1), 1e-6);
}
END_TEST

START_TEST(inputs_and_other_code_are_not_overwritten)
{
    write_file("data.csv", "0,1\n30,2\n");
    write_file("more.inc", "table f data.csv");
    write_file("main.h", "int mine;");
    const char *model = "#include more.inc\nx' = f(t)";
    assert_matches(run_model(model, "-o ./data.csv").err, "is read by this run");
    assert_matches(run_model(model, "-o main.c").err, "'main.h' was not written by stiffc");
    ck_assert_str_eq(shell("cat data.csv main.*").out, "0,1\n30,2\nint mine;");
    for (int again = 0; again < 2; again++)
        ck_assert_int_eq(run_model(model, "-o m.c").status, 0);
}
END_TEST

START_TEST(what_could_mislead_is_warned_of)
{
    assert_matches(run_model("par R = 1, tau = 2*R\nx' = -x/tau", "-o m.c").err,
                   "'tau' keeps the value 2");
    assert_matches(run_model("x' = exp(-300/(1 + T))", "--final").err, "'T' is not defined");
    write_file("m.ode", "par R = 1e3\nR*q' = 5*cos(1e9*t) - q/1e-12\n@ total = 3e-9");
    assert_matches(shell("\"$STIFFC\" sweep m.ode --vary R=1e3,2e3 --atol 1e-8 --final").err,
                   "q never exceeds");
}
END_TEST

/* The header has the two settings of SUNDIALS 7 that its users' builds depend on. */
START_TEST(sundials_7_gets_its_libraries)
{
    shell("mkdir -p seven/sundials; printf '#define SUNDIALS_VERSION_MAJOR 7\\n#define "
          "SUNDIALS_MPI_ENABLED %d\\n' "
          ">seven/sundials/sundials_config.h; pkg-config --exists ompi-c",
          _i);
    const char *commands = in_project("sundials", "CPATH=../../seven make -n cvode");
    assert_matches(commands, "-lsundials_core");
    ck_assert_int_eq(strstr(commands, "-lmpi") != NULL, _i);
}
END_TEST

START_TEST(gsl_solves_an_ode)
{
    write_file("m.ode", stiff_ode);
    assert_solved(in_project("gsl", MAKE " MODEL=../../m.ode && ./main"));
}
END_TEST

/* The references are SciPy's Radau at rtol = 1e-9, on all layers together with no splitting. The
 * error of splitting is largest in the lowest layer, where the emission enters. */
START_TEST(reaction_and_transport_agree_with_the_unsplit_system)
{
    static const struct {
        int layer;
        double no, no2, o3, error;
    } layers[] = {{0, 6.85871, 23.20553, 46.81275, 0.03},
                  {11, 4.16331, 16.10812, 54.42424, 0.003},
                  {23, 3.44771, 13.22582, 57.76521, 0.003}};
    const Rows rows = parse_rows(in_project("splitting", MAKE " && ./main"));
    for (int k = 0; k < COUNT_OF(layers); k++) {
        assert_close(cell(rows, layers[k].layer, "NO"), layers[k].no, layers[k].error);
        assert_close(cell(rows, layers[k].layer, "NO2"), layers[k].no2, layers[k].error);
        assert_close(cell(rows, layers[k].layer, "O3"), layers[k].o3, layers[k].error);
    }
}
END_TEST

START_TEST(the_controller_holds_the_speed)
{
    const char *out = in_project("controller", MAKE " && ./desktop");
    assert_close(number_after(out, "speed = "), 100, 0.01);
    /* At rest, voltage = K speed + R drag speed^2 / K. */
    assert_close(number_after(out, "voltage = "), 5.4, 0.001);
    ck_assert_double_le(number_after(out, "most steps in a tick = "), 24);
}
END_TEST

START_TEST(the_controller_fits_a_small_microcontroller)
{
    const char *out = in_project("controller", MAKE " size");
    assert_close(number_after(out, "flash = "), 16384, 16000);
    assert_close(number_after(out, "static RAM = ") + number_after(out, "stack <= "), 4096, 4000);
}
END_TEST

static const struct {
    const char *model, *flags, *message;
    int status;
} refusals[] = {
    {"x' = 1\nwhen x > 1 { x = 0 }", "-o m.c --adapter sundials", "has events", 1},
    {"var y\nx' = y\n0 = y^3 + y - x", "-o m.c --adapter gsl", "implicit equations", 1},
    {"var y\nx' = y\n0 = x - sin(t)", "-o m.c --adapter sundials", "index 1", 1},
    {"x' = 1", "-o m.c --adapter lsoda", "sundials .* or gsl", 2},
    {"x' = 1", "--adapter gsl", "-o FILE.c", 2},
    {"x' = 1", "-o m.so", "C compiler", 1},
};

START_TEST(what_cannot_work_is_refused_and_leaves_nothing)
{
    write_file("m.ode", refusals[_i].model);
    Result result = shell("STIFFC_CC=false \"$STIFFC\" m.ode %s", refusals[_i].flags);
    ck_assert_int_eq(result.status, refusals[_i].status);
    assert_matches(result.err, refusals[_i].message);
    ck_assert_str_eq(shell("echo m[._]*").out, "m.ode\n");
}
END_TEST

Suite *project_suite(void)
{
    Suite *suite = suite_create("project");
    TCase *tests = new_case(suite, "project");
    tcase_add_test(tests, make_builds_and_regenerates);
    tcase_add_test(tests, cmake_builds);
    tcase_add_test(tests, python_calls_the_shared_library);
    tcase_add_test(tests, sundials_solves_an_ode);
    tcase_add_test(tests, ida_solves_a_dae);
    tcase_add_test(tests, ida_starts_a_driven_circuit);
    tcase_add_test(tests, a_shared_library_finds_its_own_memory_and_tells_its_prefix);
    tcase_add_test(tests, inputs_and_other_code_are_not_overwritten);
    tcase_add_test(tests, what_could_mislead_is_warned_of);
    tcase_add_loop_test(tests, sundials_7_gets_its_libraries, 0, 2);
    tcase_add_test(tests, gsl_solves_an_ode);
    tcase_add_test(tests, reaction_and_transport_agree_with_the_unsplit_system);
    tcase_add_test(tests, the_controller_holds_the_speed);
    tcase_add_test(tests, the_controller_fits_a_small_microcontroller);
    add_table_test(tests, what_cannot_work_is_refused_and_leaves_nothing, refusals);
    return suite;
}
