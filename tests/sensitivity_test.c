/* --sens, against closed forms and against differences of tight runs. Switches and events matter
 * most, since a sensitivity must include the shift of their times. */
#include "engine/stiffc.h"
#include "tests/support.h"

#include <string.h>

#define BALL "par g = 9.81, e = 0.8\nh'' = -g\nh(0) = 10\nwhen h < 0 { h' = -e*h' }\n@ total = 5\n"

static const struct {
    const char *model, *flags, *column;
    double value;
} closed_forms[] = {
    {"par k = 2\nx' = -k*x\nx(0) = 3", "--sens k", "dx/dk", -3 * 0.1353352832366127},
    {"par k = 2\nx' = -k*x\nx(0) = 3", "--sens k,x --method bdf", "dx/dx(0)", 0.1353352832366127},
    {"par k = 2, r = k^2/2\nx' = -r*x\nx(0) = k\naux z = k*x", "--sens k --method taylor", "dz/dk",
     -4 * 0.1353352832366127},
    {"par w = 1\ny'' = -w^2*y\ny(0) = 1", "--sens w", "dy/dw", -0.8414709848078965},
    {"par m = 0.5\nm*x' = -x\nx(0) = 1", "--sens m --method radau", "dx/dm",
     4 * 0.1353352832366127},
    {"par k = 2\nvar z\nx' = -z\nz^3 = (k*x)^3\nx(0) = 1", "--sens k --method rosenbrock", "dz/dk",
     -0.1353352832366127},
    {"par c = 0.5\nc*(x' + y') = -x - y\nx = y\nvar x\nx(0) = 1\ny(0) = 1", "--sens c", "dy/dc",
     4 * 0.1353352832366127},
    {"par on = 0.25\nx' = 3*heav(t - on)", "--sens on", "dx/don", -3},
    {"par v = 4\nx' = if(x < 1)then(v)else(1)", "--sens v", "dx/dv", 1.0 / 16},
    {"par v = 4\nx' = v\nlast' = 0\nwhen x > 3 { last = t; x = 0 }", "--sens v", "dlast/dv",
     -3.0 / 16},
    {"par a = 3\nx' = 0\nz' = 0\nx(0) = a\nwhen t > 0.5 { z = a*x; x = z + x }", "--sens a,z",
     "dx/da", 7},
    {"par a = 0, k = 2\nx' = -k*x\nx(0) = 1\naux r = sqrt(a) + k*x", "--sens a,k", "dr/dk",
     -0.1353352832366127},
    {"par k = 2\nx' = -k*x\nx(0) = 3", "--sens x,k --method pade", "dx/dk",
     -3 * 0.1353352832366127},
    {"par m = 0.5, k = 1\nm*x' = -k*x\nx(0) = 1", "--sens k,m --method spline", "dx/dm",
     4 * 0.1353352832366127},
    {"par c = 0.5\nc*(x' + y') = -x - y\nx = y\nvar x\nx(0) = 1\ny(0) = 1",
     "--sens c --method bdf --rtol 1e-11", "dy/dc", 4 * 0.1353352832366127},
    {"par k = 1\nx' = k\nz' = x^1.5", "--sens k --method rosenbrock", "dz/dk", 0.6},
    {"var u = 0.1, v = 1e-40\nx' = 1\nu^2*v = 1e-50\nu - v = 0.5 - x", "--sens x --rtol 1e-6",
     "dv/dx(0)", 1},

    /* Switches that cross together by chance part as the parameters change. */
    {"par a = 0.5\nx' = heav(t - a) + 3*heav(t - 0.5)", "--sens a", "dx/da", -1},
    {"par a = 0.5\nvar z\nx' = z\nexp(z) = exp(heav(t - a) + 3*heav(t - 0.5))", "--sens x,a",
     "dx/da", -1},

    /* Delays, by the method of steps. */
    {"par a = 0.6\nx' = -delay(x, a)\ninit x = 1", "--sens a", "dx/da", -0.4},
    {"par a = 0.6\nx' = -delay(x, a)\ninit x = 1", "--sens a,x --method rosenbrock", "dx/dx(0)",
     0.08},
    {"par a = 0.5, b = 0.5\ny' = 0\ninit y = 1\nhistory y = 0\nx' = delay(y, a) + 3*delay(y, b)",
     "--sens a,b", "dx/db", -3},
    {"par lag = 0.2\ny' = 0\nat lag { y = 1 }\nx' = delay(y, 0.5)", "--sens lag", "dx/dlag", -1},
    {"par u = 2\nat 0.2 { u = 3*u }\nx' = delay(u, 0.5)", "--sens u", "dx/du", 1.6},
    {"par h = 2\nx' = delay(x, 1)\nhistory x = h*t", "--sens h --method bdf", "dx/dh", -0.5},
    {"par a = 0\ny' = 0\nat 0.5 { y = 1 }\nx' = delay(y, a)", "--sens a", "dx/da", -1},
    {"par a = 0\nx' = delay(heav(t), a)", "--sens a", "dx/da", -1},
    {"par a = 0\nx' = -delay(x, a)\ninit x = 1", "--sens a", "dx/da", -0.36787944117144233},
    {"par a = 0.6\nx' = 1 + delay(x', a)/2", "--sens a", "dx/da", -0.5},
    {"par a = 0.5\ny' = 2*t\naux z = delay(y, a)", "--sens a", "dz/da", -1},
    {"par a = 0\nx' = -delay(x, a)\ninit x = 1", "--sens x", "dx/dx(0)", 0.36787944117144233},
};

START_TEST(closed_forms_are_met)
{
    Rows rows = rows_of(
        run_model(closed_forms[_i].model,
                  format(&test_arena, "--to 1 --final --rtol 1e-10 %s", closed_forms[_i].flags)));
    assert_close(cell(rows, 0, closed_forms[_i].column), closed_forms[_i].value, 1e-7);
}
END_TEST

START_TEST(columns_that_leave_out_every_sensitivity_get_a_warning)
{
    const char *model = "par k = 2\nx' = -k*x\nx(0) = 3";
    assert_matches(run_model(model, "--final --sens k --columns x").err,
                   "warning: .*--columns 'x,dx/\\*'");
    Result advised = run_model(model, "--at 1 --sens k --columns 'x,dx/*'");
    assert_close(cell(rows_of(advised), 0, "dx/dk"), -3 * exp(-2), 1e-5);
    ck_assert_str_eq(advised.err, "");
}
END_TEST

static const struct {
    const char *model, *name, *heading;
    double value;
} differenced[] = {{"\"$SOURCE\"/tests/testset/rober.ode --to 1e4", "k1", "k1", 0.04},
                   {"\"$SOURCE\"/tests/testset/rober.ode --to 1e4 --linear klu", "k2", "k2", 3e7},
                   {"\"$SOURCE\"/tests/testset/hires.ode --linear table", "k", "k", 280},
                   {"\"$SOURCE\"/tests/testset/chemakzo.ode", "k1", "k1", 18.7},
                   {"\"$SOURCE\"/tests/testset/chemakzo.ode --linear band", "Ks", "Ks", 115.83},
                   {"\"$SOURCE\"/tests/delay/epidemic.ode", "incubation", "incubation", 1},
                   {"\"$SOURCE\"/tests/delay/robertson.ode", "tau", "tau", 0.01},
                   {"ball.ode", "g", "g", 9.81},
                   {"ball.ode", "e", "e", 0.8},
                   {"ball.ode", "h", "h(0)", 10}};

START_TEST(differences_are_met)
{
    write_file("ball.ode", BALL);
    const char *model = differenced[_i].model, *name = differenced[_i].name;
    const double value = differenced[_i].value;
    Rows sides[2], rows = rows_of(shell("\"$STIFFC\" %s --final --rtol 1e-9 --atol 1e-14 --sens %s",
                                        model, name));
    for (int k = 0; k < 2; k++)
        sides[k] = rows_of(shell("\"$STIFFC\" %s --final --rtol 1e-13 --atol 1e-18 --set %s=%.17g",
                                 model, name, value * (k ? 1 + 1e-5 : 1 - 1e-5)));
    for (int i = 1; i < sides[0].columns; i++) {
        const char *heading =
            format(&test_arena, "d%s/d%s", sides[0].headings[i], differenced[_i].heading);
        double change = (sides[1].values[i] - sides[0].values[i]) / 2e-5;
        assert_close(value * cell(rows, 0, heading), change,
                     1e-5 * (fabs(change) + fabs(sides[0].values[i])));
    }
}
END_TEST

/* With r the sum of j k_j, x = 1/(1 + r t) and z = 1 - x. The counts of parameters reach each width
 * of panel, with and without an overlap. */
static const char *model_with_parameters(int count)
{
    Text text = text_new(&test_arena);
    for (int j = 1; j <= count; j++)
        text_printf(&text, "par k%d = %g\n", j, 1.0 / j);
    text_put(&text, "r = 0");
    for (int j = 1; j <= count; j++)
        text_printf(&text, " + %d*k%d", j, j);
    text_put(&text, "\nx' = -r*x*(1 - z)\nz' = r*x^2\ninit x = 1\n@ total = 1, rtol = 1e-8\n");
    return text.data;
}

static const char *parameter_list(int count)
{
    Text text = text_new(&test_arena);
    for (int j = 1; j <= count; j++)
        text_printf(&text, "%sk%d", j > 1 ? "," : "", j);
    return text.data;
}

static void assert_every_parameter(Rows rows, int count)
{
    for (int j = 1; j <= count; j++) {
        const double rate = j / ((1.0 + count) * (1 + count));
        assert_close(cell(rows, -1, format(&test_arena, "dx/dk%d", j)), -rate, 1e-6 * rate);
        assert_close(cell(rows, -1, format(&test_arena, "dz/dk%d", j)), rate, 1e-6 * rate);
    }
}

static const int parameter_counts[] = {1, 3, 4, 7, 9, 16, 17, 35};

START_TEST(any_number_of_parameters_is_solved_for)
{
    static const char *const ways[] = {"radau", "rosenbrock", "bdf --rtol 1e-10", "rk",
                                       "radau --linear band"};
    const int count = parameter_counts[_i];
    for (int k = 0; k < COUNT_OF(ways); k++)
        assert_every_parameter(
            rows_of(run_model(model_with_parameters(count),
                              format(&test_arena, "--final --sens %s --method %s",
                                     parameter_list(count), ways[k]))),
            count);
}
END_TEST

/* On a grid, a sensitivity is the derivative of the method's own result, however coarse. For the
 * Rosenbrock method that takes the exact Jacobian of the enlarged system. */
static const struct {
    const char *equations, *method;
} gridded[] = {
    {"x' = -a*x*z + sin(b*t*x)\nb*z' = x^2 - a*z", "rosenbrock"},
    {"x' = -a*x*z + sin(b*t*x)\nb*z' = x^2 - a*z", "taylor"},
    {"x' = -a*x*z + sin(b*t*x)\nb*z' = x^2 - a*z", "trapezoid"},
    {"var w = 1\nx' + a*z' = -w*x\nb*z' = x*t - z\nw^3 + w = a*x + b*cos(t)", "rosenbrock"},
    {"var w = 1\nx' + a*z' = -w*x\nb*z' = x*t - z\nw^3 + w = a*x + b*cos(t)", "backward-euler"},
    {"var w = 1\nx' + a*z' = -w*x\nb*z' = x*t - z\nw^3 + w = a*x + b*cos(t)", "taylor"}};

START_TEST(on_a_grid_they_are_those_of_the_method)
{
    const char *model =
        format(&test_arena, "par a = 0.7, b = 1.3\n%s\ninit x = 1, z = 0.5", gridded[_i].equations);
    const char *flags = format(&test_arena, "--to 2 --steps 4 --final --rtol 1e-10 --method %s",
                               gridded[_i].method);
    const Rows rows = rows_of(run_model(model, format(&test_arena, "%s --sens a,b", flags)));
    for (int k = 0; k < 2; k++) {
        const char *name = k ? "b" : "a";
        double x[2];
        for (int side = 0; side < 2; side++)
            x[side] =
                cell(rows_of(run_model(model, format(&test_arena, "%s --set %s=%.17g", flags, name,
                                                     (k ? 1.3 : 0.7) + (side ? 1e-5 : -1e-5)))),
                     0, "x");
        assert_close(cell(rows, 0, format(&test_arena, "dx/d%s", name)), (x[1] - x[0]) / 2e-5,
                     2e-8);
    }
}
END_TEST

/* Enough runs for the lanes, which must leave them to the scalar solver. */
START_TEST(a_sweep_has_them_in_every_run)
{
    write_file("m.ode", "par k = 2\nx' = -k*x\nx(0) = 1\n@ total = 1, rtol = 1e-8");
    const Rows rows = rows_of(
        shell("\"$STIFFC\" sweep m.ode --vary k=0.01:3:64 --sens k --final -O" STATUS_AS_NUMBER));
    for (int run = 0; run < 64; run++)
        assert_close(cell(rows, run, "dx/dk"), -exp(-cell(rows, run, "k")), 1e-7);
}
END_TEST

static double value_in(stiffc_model *model, const stiffc_run *run, const char *column)
{
    return stiffc_values(run)[stiffc_find_column(model, column)];
}

/* x = (x(0) + d exp(k)) exp(-2 k) at the end. */
START_TEST(a_run_chooses_among_those_declared)
{
    static const char *const names[] = {"d", "x(0)", "k"};
    const double wanted[] = {exp(-0.5), exp(-1), -2 * exp(-1) - 3 * exp(-0.5)};
    stiffc_model *model = stiffc_new(NULL, NULL);
    stiffc_run *run = NULL;
    stiffc_set_option(model, "method", _i ? "radau" : "auto");
    for (int k = 0; k < 3; k++)
        stiffc_add_sensitivity(model, names[k]);
    stiffc_load_text(model, "m.ode",
                     "par k = 0.5, d = 3\nx' = -k*x\ninit x = 1\nwhen t > 1 { x = x + d }\n"
                     "aux twice = 2*x\n@ total = 2, rtol = 1e-9");
    stiffc_compile(model);
    ck_assert_int_eq(stiffc_new_run(model, &run), STIFFC_OK);
    for (int first = 0; first <= 3; first++) {
        ck_assert_int_eq(stiffc_choose_sensitivities(run, names + first, 3 - first), STIFFC_OK);
        ck_assert_int_eq(stiffc_advance(run, 1), STIFFC_BAD_USAGE);
        ck_assert_int_eq(stiffc_solve(run, NULL, NULL), STIFFC_OK);
        assert_close(value_in(model, run, "x"), exp(-1) + 3 * exp(-0.5), 1e-7);
        for (int k = 0; k < 3; k++) {
            const double rate = value_in(model, run, format(&test_arena, "dtwice/d%s", names[k]));
            ck_assert(k < first ? isnan(rate) : fabs(rate - 2 * wanted[k]) < 1e-7);
        }
        const stiffc_report *report = NULL;
        const stiffc_verdict *verdict = NULL;
        ck_assert_int_eq(stiffc_get_report(run, &report), STIFFC_OK);
        ck_assert_ptr_null(report->messages);
        ck_assert_int_eq(stiffc_verify(run, &verdict), STIFFC_OK);
        ck_assert_double_eq(verdict->values[0], value_in(model, run, "x"));
    }
    ck_assert_int_eq(stiffc_choose_sensitivities(run, (const char *[]){"twice"}, 1),
                     STIFFC_BAD_USAGE);
    stiffc_free_run(run);
    stiffc_free(model);
}
END_TEST

START_TEST(standalone_code_does_not_grow_with_their_number)
{
    write_file("m.ode", model_with_parameters(35));
    ck_assert_int_eq(shell("\"$STIFFC\" m.ode --sens k1 -o one.c").status, 0);
    ck_assert_int_eq(shell("\"$STIFFC\" m.ode --sens %s -o all.c", parameter_list(35)).status, 0);
    ck_assert_double_lt((double)strlen(read_file("all.c")),
                        1.05 * (double)strlen(read_file("one.c")));
    assert_every_parameter(
        rows_of(run_standalone(
            "tcc", "m.ode", format(&test_arena, "--method radau --sens %s", parameter_list(35)))),
        35);
}
END_TEST

/* The general solver and the specialised one have panels of their own. */
START_TEST(every_build_gives_the_same_bytes)
{
    const char *flags = format(&test_arena, "--method bdf --sens %s", parameter_list(11));
    const char *model = model_with_parameters(11);
    const Result general = run_model(model, format(&test_arena, "--final -O0 %s", flags));
    ck_assert_int_eq(general.status, 0);
    ck_assert_str_eq(run_model(model, format(&test_arena, "--final -O %s", flags)).out,
                     general.out);
}
END_TEST

START_TEST(a_failure_names_the_sensitivity)
{
    assert_matches(run_model("par a = 1, k = 0\nx' = a + sqrt(k)", "--sens a,k").err,
                   "m.ode:2:.*the equation for dx/dk has no finite value");
}
END_TEST

/* A bounce at t = 1 sends h' from -2 to 2e, so h(1.5) = e - 1/4. */
START_TEST(standalone_c_has_them_too)
{
    write_file("m.ode",
               "par e = 0.8\nh'' = -2\nh(0) = 1\nwhen h < 0 { h' = -e*h' }\n@ total = 1.5\n");
    assert_close(cell(rows_of(run_standalone("gcc", "m.ode", "--sens e,h")), 0, "dh/de"), 1, 1e-6);
}
END_TEST

START_TEST(they_add_no_factorisations)
{
    const char *command = "\"$STIFFC\" \"$SOURCE\"/examples/robertson.ode --method rosenbrock --to "
                          "1e-3 --steps 50 --stats --final --sens k1,k2,k3";
    ck_assert_double_eq(number_after(shell("%s", command).err, "factorisations:"), 50);
}
END_TEST

START_TEST(what_cannot_be_followed_is_refused)
{
    assert_matches(run_model("par k = 1\nx' = k\nglobal 1 x-1 { k = -k }", "--sens k").err,
                   "m.ode:3:.*make it a state");
    assert_matches(shell("\"$STIFFC\" \"$SOURCE\"/tests/testset/pendulum.ode --sens x").err,
                   "index at most 1");
}
END_TEST

Suite *sensitivity_suite(void)
{
    Suite *suite = suite_create("sensitivity");
    TCase *tests = new_case(suite, "sensitivity");
    add_table_test(tests, closed_forms_are_met, closed_forms);
    add_table_test(tests, differences_are_met, differenced);
    add_table_test(tests, any_number_of_parameters_is_solved_for, parameter_counts);
    add_table_test(tests, on_a_grid_they_are_those_of_the_method, gridded);
    tcase_add_test(tests, a_sweep_has_them_in_every_run);
    tcase_add_loop_test(tests, a_run_chooses_among_those_declared, 0, 2);
    tcase_add_test(tests, standalone_code_does_not_grow_with_their_number);
    tcase_add_test(tests, every_build_gives_the_same_bytes);
    tcase_add_test(tests, a_failure_names_the_sensitivity);
    tcase_add_test(tests, standalone_c_has_them_too);
    tcase_add_test(tests, they_add_no_factorisations);
    tcase_add_test(tests, what_cannot_be_followed_is_refused);
    tcase_add_test(tests, columns_that_leave_out_every_sensitivity_get_a_warning);
    return suite;
}
