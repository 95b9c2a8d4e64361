/* The shorter and more familiar ways to say things: lists, another independent variable, kinds of
 * table, free states, and columns by name. Each answer is a closed form unless it says otherwise.
 */
#include "tests/support.h"

#define WIDE                                                                                       \
    "site,Time (h),rain,air "                                                                      \
    "temp,depth\na,0,0,10,9\nb,1,2,20,8\nc,3,3,20,6\nd,4,1,0,5\ne,7,1,6,2\n"
#define JUMP "0,0\n1,1\n1,3\n2,3\n2,5\n"
#define DIODE                                                                                      \
    "par C = 1e-6, R = 100, i0 = 0.01\nvar i, vd\nC*v' = -i\n0 = R*i + vd - v\n"                   \
    "i = 1e-14*(exp(vd/0.025) - 1)\ninit i = i0\n"

static const struct {
    const char *model, *flags, *column;
    double value;
} answers[] = {
    /* Lists and matrices. */
    {"par k = [1, 2, 3], c = 10\nx' = c + sum(i in 1..3, i*k[i])", "--at 1 --set k2=5", "x", 30},
    {"par A = [[0, 1],\n [-4, 0]]\ninit x = [0, 2]\nfor i in 1..2: x[i]' = sum(j in 1..2, "
     "A[i,j]*x[j])",
     "--at 1", "x1", 0.9092974268256817},
    {"number A = [1, 2; 3, 4]\nx' = 10*A[2,1] + A[1,2]", "--at 1", "x", 32},
    {"par b = [[1], [7]], one = [1]\nx' = b[2,1] + one", "--at 1", "x", 8},
    {"x' = [x2, q1 + q2]\nq = [1, 2*t]\nx(0) = [5, 0]", "--at 3", "x1", 18.5},
    {"init u[0..2] = [4, 5, 6]\nu[0..2]' = 0", "--at 1", "u2", 6},
    {"par k = [1, 2], when = [0, 0.5]\nat when { k = [k2, 10*k2] }\nx' = k1", "--at 1", "x", 11},
    {"par k = [1, 2]\nx' = k1*k2", "--at 1 --sens k1", "dx/dk1", 2},
    /* A name of the model's own wins over a newer built-in function. */
    {"pow(a, b) = a + b\nround(u) = 2*u\nx' = pow(2, 3) + round(0.2)", "--at 1", "x", 5.4},
    {"gamma' = -gamma\ngamma(0) = 2\npar sec = 60", "--at 0", "gamma", 2},
    {"table floor j.csv\nx' = floor(1.5)", "--at 1", "x", 3},
    {"x' = round(t) + clamp(t, 1, 2) + max(0, t - 2, 1 - t)", "--at 3", "x", 10},
    {"x' = gamma(t - 2.9)*0 + sec(t)^2", "--at 0.5 --method taylor", "x", 0.5463024898437905},
    /* Another independent variable. */
    {"dy/dx = -x*y\ny(0) = 1", "--at 1", "y", 0.6065306597126334},
    {"dy/dx = -x*y\ny(0) = 1", "--at 1 --columns x,y", "x", 1},
    {"2*dt/dz + t = 0\ninit t = 1\nat 1 { t = t + z }", "--at 1 --columns t", "t",
     1.6065306597126334},
    {"independent r\nu'' = 6*r\nexact u = r^3", "--at 2", "u", 8},
    {"dy/dx = z\ndz/dx = 6*x\ny(0) = 0\ny(1) = 1", "--at 0.5", "y", 0.125},
    {"par dy = 6, dx = 2\nvar z\ndy/dx = z\nw' = z", "--at 1", "w", 3},
    {"table f % 3 0 2 x^2\ndy/dx = f(x)", "--at 2", "y", 3},
    /* Columns by name. */
    {"par k = 2\nnumber n = 3\nx' = q\nq = k*n*t\nat 1 { k = 5 }", "--at 2 --columns k,q,n", "q",
     30},
    {"par k = 2\nx' = 0\nat 1 { k = 5 }", "--at 2 --columns K", "k", 5},
    {"par k = 2\nx' = k\nq = x^2", "--at 1 --sens k --columns dq/dk", "dq/dk", 4},
    {"x' = 1\nq = 2*x\naux Q = 3*x", "--at 1 --columns q", "Q", 3},
    /* Tables. The smooth values are those of SciPy's PchipInterpolator. */
    {"table f rain in w.csv\nx' = f(t)", "--to 7 --at 7", "x", 11},
    {"table f \"air temp\" in w.csv\nx' = f(t)", "--to 3 --at 3", "x", 55},
    {"table f rain against depth in w.csv\nx' = f(7)", "--at 1", "x", 2.5},
    {"table f steps rain in w.csv\nx' = f(t)", "--at 10", "x", 13},
    {"table f steps air in w.csv\nx' = 0\naux y = f(t)", "--at 7", "y", 6},
    {"table f smooth rain in w.csv\nx' = f(t)", "--to 7 --at 7", "x", 11.422619047619047},
    {"table f smooth rain in w.csv\nx' = f(0.5) + f(2) + f(t)*0", "--to 1 --at 1", "x",
     3.919642857142857},
    {"par a = 0\ntable f steps rain in w.csv\nx' = f(t - a)", "--at 3.5 --sens a", "dx/da", -3},
    {"table f j.csv\nx' = f(t)", "--to 2 --at 2", "x", 3.5},
    {"table f j.csv\nx' = 0\naux y = 10*f(1) + f(x + 9)", "--at 1", "y", 35},
    {"table f smooth j.csv\nx' = f(t)", "--to 2 --at 2", "x", 3.5},
    {"table f steps in j.csv\nx' = f(t)", "--to 2 --at 2", "x", 2},
    /* Free states. The diode's voltage is 0.025*ln(1e12 + 1). */
    {DIODE "free v", "--at 0", "v", 1.6907755278982388},
    {DIODE "free v = 50", "--at 0 --set i=0.02", "v", 2.7081042074122244},
    {DIODE "free v", "--at 0 --sens i0", "dv/di0", 102.5},
    {"par R = 2\ni = v/R\nv' = -i\ninit i = 3\nfree v", "--at 2", "v", 2.207276647028654},
    {"par k = 2\nx' = 8 - k*x^2\ny' = x - y\ninit x' = 0, y' = 1\nfree x = 1, y", "--at 0 --sens k",
     "dy/dk", -0.5},
    {"q' = -i\ni = q/1e-15\ninit i = 3\nfree q\naux fC = q/1e-15\n@ atol = 1e-25", "--at 0", "fC",
     3},
    /* A pendulum at the bottom, whose rod pulls with 1 + x'^2. */
    {"var T\nx'' = -T*x\ny'' = -T*y - 1\nx^2 + y^2 = 1\ninit x = 0, y = -1, y' = 0, T = 5\nfree x' "
     "= 1",
     "--at 0", "x'", 2},
};

static void write_tables(void)
{
    write_file("w.csv", WIDE);
    write_file("j.csv", JUMP);
    write_file("steps in j.csv", "0,1\n2,1\n");
}

START_TEST(a_model_has_its_answer)
{
    write_tables();
    Result result =
        run_model(answers[_i].model, format(&test_arena, "%s --rtol 1e-9", answers[_i].flags));
    assert_close(cell(rows_of(result), -1, answers[_i].column) / answers[_i].value, 1, 1e-7);
    ck_assert_str_eq(result.err, "");
}
END_TEST

static const struct {
    const char *model, *patterns;
} faults[] = {
    {"y' = -y(t - 1)", ":1:7: error: .*delay\\(y, 1\\)"},
    {"y'(t) = -y(t - 2)", "delay\\(y, 2\\)"},
    {"d2y/dx2 = -y", ":1:1: .*as y''; 'independent x'"},
    {"par k = [1, 2]\nx' = k(1)", "as k\\[1\\]"},
    {"y' = -y(t)", "write 'y' alone"},
    {"par C = 10u\nx' = C", ":1:9: error: .*write 10e-6"},
    {"par R = 4.7k\nx' = R", ":1:9: error: .*write 4.7e3"},
    {"x' = 2*4k7", "write 4.7e3"},
    {"par C = 22 nF\nx' = C", "write 22e-9"},
    {"u' = 10u", "write '\\*': 10\\*u"},
    {"var i\nv' = -i\nv = 2*i\ninit v = 4", ":3:1: note: .*'var v'"},
    {"par gamma = 2\nx' = gamma(1 - x)", "a parameter, not a function"},
    {"f(gamma, u) = gamma(1 - u)\nx' = f(2, x)", "not a function"},
    {"x' = max(x)", "2 arguments or more"},
    {"par k = [1, 2]\nx' = k", ":2:6: .*as in k\\[1\\]"},
    {"par A = [1, 2; 3]\nx' = 1", ":1:16: .*this row has 1 value, and the first has 2"},
    {"x' = 2*[1, 2]", ":1:8: .*whole value of a name"},
    {"par k[1..3] = [1, 2]\nx' = 1", "2 values, and the range has 3"},
    {"dy/dx = t", "independent variable is 'x'"},
    {"dy/dx = y\npar x = 1", "'x' is the independent variable"},
    {"independent x, z\ny' = 1", "one independent variable"},
    {"dy/dx = 1/(x - 1)", "failed at x = "},
    {"table f snow in w.csv\nx' = f(t)", ":1:9: .*no column 'snow'.*rain, air temp"},
    {"table f site in w.csv\nx' = f(t)", "w.csv:2:1: .*not a number"},
    {"table f depth against rain in w.csv\nx' = f(t)", "w.csv:5:5: .*in order"},
    {"table f time in w.csv\nx' = f(t)", "argument too"},
    {"x' = -x\nfree x", ":2:6: .*1 state is free.*it gives 0"},
    {"var z\nz = x\nx' = 1\nfree z", "decide it anyway"},
    {"x' = 1\ny' = 1\nq = 2*x\ninit q = 1, y = x\nfree x", ":4:13: .*uses a free state"},
    {"x' = 1\nq = x^2\ninit q = -1\nfree x = 1", ":3:6: .*no values of the free states"},
    {"x' = 1\ny' = 1\nq = y\ninit q = 1\nfree x", "no values of the free states"},
};

START_TEST(a_fault_leads_somewhere)
{
    write_tables();
    Result result = run_model(faults[_i].model, "--final");
    ck_assert_int_ne(result.status, 0);
    assert_matches(result.err, faults[_i].patterns);
}
END_TEST

/* At x = 0, v is 2*i0, and the steps add 4 by x = 3. */
#define TOGETHER                                                                                   \
    "par i0 = 1, k = [2, 0]\ntable f steps rain in w.csv\nvar i\n0 = v - k1*i\n"                   \
    "dv/dx = f(x) + hypot(k2, 0)\ninit i = i0\nfree v\nq = v + round(x)\n@ total = 3\n"

START_TEST(all_of_it_works_in_a_sweep_and_in_standalone_c)
{
    write_tables();
    write_file("m.ode", TOGETHER);
    Rows rows = rows_of(
        shell("\"$STIFFC\" sweep m.ode --vary i0=1:2:2 --final --columns q" STATUS_AS_NUMBER));
    assert_close(cell(rows, 1, "x"), 3, 0);
    assert_close(cell(rows, 1, "q"), 11, 1e-6);
    write_file("m.ode", TOGETHER "aux out = q");
    rows = rows_of(run_standalone("gcc", "m.ode", "--sens i0"));
    assert_close(cell(rows, 0, "out"), 9, 1e-6);
    assert_close(cell(rows, 0, "dv/di0"), 2, 1e-6);
}
END_TEST

START_TEST(a_series_starts_from_the_values_that_were_found)
{
    write_file("m.ode", "q = 2*x\ninit q = 3\nfree x\nx' = -x\ny' = y\nat 0 { y = 2 }");
    assert_matches(shell("\"$STIFFC\" series m.ode --order 1").out,
                   "x = 3/2 - 3/2\\*t\ny = 2 \\+ 2\\*t");
}
END_TEST

Suite *notation_suite(void)
{
    Suite *suite = suite_create("notation");
    TCase *tests = new_case(suite, "notation");
    add_table_test(tests, a_model_has_its_answer, answers);
    add_table_test(tests, a_fault_leads_somewhere, faults);
    tcase_add_test(tests, all_of_it_works_in_a_sweep_and_in_standalone_c);
    tcase_add_test(tests, a_series_starts_from_the_values_that_were_found);
    return suite;
}
