/* --sens, against closed forms and against differences of tight runs. Switches and events matter
 * most, since a sensitivity must include the shift of their times. */
#include "tests/support.h"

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
};

START_TEST(closed_forms_are_met)
{
    Rows rows = rows_of(
        run_model(closed_forms[_i].model,
                  format(&test_arena, "--to 1 --final --rtol 1e-10 %s", closed_forms[_i].flags)));
    assert_close(cell(rows, 0, closed_forms[_i].column), closed_forms[_i].value, 1e-7);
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
    tcase_add_test(tests, standalone_c_has_them_too);
    tcase_add_test(tests, they_add_no_factorisations);
    tcase_add_test(tests, what_cannot_be_followed_is_refused);
    return suite;
}
