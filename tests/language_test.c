/* The .ode language: the value of each kind of formula, the meaning of each statement, and the
 * message for each fault. A formula is tried both folded by the compiler and as generated code,
 * since the two must agree. */
#include "tests/support.h"

#include <string.h>

/* Each formula is tried folded at compile time, and through generated code, with one = 1. */
static const struct {
    const char *formula;
    double value;
} formulas[] = {
    {"one/2", 0.5},
    {"-(2*one)^2", -4},
    {"2^3^(2*one)", 512},
    {"2**-one", 0.5},
    {"12/2/(3*one)", 2},
    {"2*3 > 4*one", 1},
    {"one - 2 - 3", -4},
    {"2*-one", -2},
    {"(one == 1) + (one != 1)", 1},
    {"one > 2 | one <= 1 & one >= 1", 1},
    {"3*one & 2", 1},
    {"not(one)", 0},
    {"10*if(one - 1)then(1)else(2) + 1", 21},
    {"if(one > 0)then(5)else(log(-one))", 5},
    {"heav(one - 1)", 1},
    {"sign(one - 1)", 0},
    {"sign(-one)", -1},
    {"flr(-1.5*one)", -2},
    {"ceil(1.5*one)", 2},
    {"mod(-one, 3)", 2},
    {"mod(one, -3)", 1},
    {"mod(-one, -3*one)", -4},
    {"min(one, 2) + max(one, 2) + abs(-one)", 4},
    {"ln(10*one) - log(10)", 0},
    {"log10(100*one)", 2},
    {"atan2(one, -1)/pi", 0.75},
    {"cbrt(-8*one)", -2},
    {"pow(2*one, 3) + sgn(-one) + floor(1.5*one)", 8},
    {"10*round(2.5*one) + round(-1.5*one) + round(-0.4*one)", 28},
    {"hypot(3*one, 4) + hypot(one, 2, 2)", 8},
    {"clamp(5*one, 0, 2) + clamp(-one, 0, 2)", 2},
    {"min(3, one, 2) + max(one, 5, 2, 4)", 6},
    {"log2(8*one)", 3},
    {"gamma(4*one)", 6},
    {"gamma(-0.5*one)/gamma(-1.5*one)", -1.5},
    {"sec(pi/3*one) + csc(pi/6*one) + cot(pi/4*one)", 5},
    {"lgamma(5*one) - ln(24)", 0},
    {".5e1*one + 1.E+1 + 007", 22},
    {"sum(k in 1..4, k*one)", 10},
    {"sum(k in 3..1, one)", 0},
    {"(4*one)^1.5 + (4*one)^-0.5 + (-2*one)^3", 0.5},
};

START_TEST(formulas_have_their_values)
{
    const char *formula = formulas[_i].formula;
    for (int folded = 0; folded < 2; folded++) {
        const char *model =
            format(&test_arena, "%s\nx' = %s\naux shown = %s\n@ total = 1",
                   folded ? "number one = 1" : "one' = 0\ninit one = 1", formula, formula);
        Rows rows = rows_of(run_model(model, "--final"));
        assert_close(cell(rows, 0, "x"), formulas[_i].value, 1e-11);
        assert_close(cell(rows, 0, "shown"), formulas[_i].value, 1e-14);
    }
}
END_TEST

/* Run to t = 1, each model has these columns, and this value in the one named. */
static const struct {
    const char *model, *headings, *column;
    double value;
} models[] = {
    {"x' = c\n!c = a*b\npar a = 2, b = a + 1", "t,x", "x", 6},
    {"x' = a\na = b + 1\nb = 2*t", "t,x", "x", 2},
    {"f(u, v) = u*g(v)\ng(t) = t + a\npar a = 1\nx' = f(2, 3)", "t,x", "x", 8},
    {"dx/dt = 2\npar C = 4\nC*dv/dt = x", "t,x,v", "v", 0.25},
    {"par dx = 6, dt = 3\ny' = dx/dt", "t,y", "y", 2},
    {"y''' = 6\ny(0) = 1\ny'(0) = 2\ninit y'' = 4", "t,y,y',y''", "y", 6},
    {"x' = 2*t\ny' = x' + 1\naux speed = y'", "t,x,y,speed", "speed", 3},
    {"par a = 3\nx' = 0\ny' = 0\ninit y = x + 1, x = 1\nx(0) = a", "t,x,y", "y", 4},
    {"x' = 1 +\n  2 + \\\n 3 + (4\n  + 5) # comment", "t,x", "x", 15},
    {"number n = 2\nfor i in 1..n, j in i..n: u[i,j]' = 10*i + j", "t,u1_1,u1_2,u2_2", "u2_2", 22},
    {"for i in 1..2:\n for j in 1..2:\n  par k[2*i + j] = i*j\n end\n x[i]' = k[2*i + 2]\nend",
     "t,x1,x2", "x2", 4},
    {"u[0] = 5\nfor i in 1..2: u[i]' = if(i == 1)then(u[i-1])else(u[mod(i, 2)] + 1)", "t,u1,u2",
     "u2", 6},
    {"for i in -1..0: u[i]' = if(i < 0)then(7)else(u[i-1])", "t,u_m1,u0", "u0", 3.5},
    {"2 A -> B : 0.5\ninit A = 1", "t,A,B", "B", 0.25},
    {"A <-> B : 1, 1\ninit A = 1", "t,A,B", "A", 0.5676676416183064},
    {"0 -> A : 2*t\nE + 2B -> E : 1\ninit E = 3, B = 1", "t,A,E,B", "B", 1.0 / 7},
    {"par var = 1, when = 2, for = 3, in = 4\nend = 5\naux' = var + when + for + in + end", "t,aux",
     "aux", 15},
    {"PAR Gna = 2\nV' = GNA*SIN(PI/2) + 0*T\nINIT v = 1", "t,V", "V", 3},
    {"par k = 1, K = 10, T = 100\nx' = k + K + T + 2*t", "t,x", "x", 112},
    {"par I = 10\nfor i in 1..2: x[i]' = I + i", "t,x1,x2", "x2", 12},
    {"for row in 1..2: aux e[row] = row\npar a b\nx' = a + b", "t,x,e1,e2", "e2", 2},
    {"par k = 0\nx' = (1 - exp(-k*t))/k", "t,x", "x", 0.5},
    {"q = 3\naux q = q + 1\nx' = q", "t,x,q", "x", 3},
    {"var v\nq = v^3 + v\nq' = 2", "t,v", "v", 1},
    {"par a = 1\n!b = 2*a\nx' = b\nwhen t > 0.5 { a = 5; x = x + b }", "t,x", "x", 16},
    {"x' = 1\nn' = 0\nwhen x > -1 { n = 5 }\nwhen t > 0 {\n n = n + 1\n n = 2*n\n}", "t,x,n", "n",
     2},
    {"n' = 0\nwhen t >= 1 { n = n + 1 }\nwhen t > 1 { n = n + 10 }", "t,n", "n", 1},
    {"\xef\xbb\xbfx' = 1\r\ny' = 2\r\n", "t,x,y", "y", 2},
    {"for i in 1..20000: q[20001 - i] = q[20000 - i] + 1\nq[0] = 0*t\nx' = q[20000]/1e4", "t,x",
     "x", 2},
};

START_TEST(statements_have_their_meanings)
{
    Result result = run_model(models[_i].model, "--to 1 --rtol 1e-10 --final");
    assert_close(cell(rows_of(result), 0, models[_i].column), models[_i].value, 1e-8);
    ck_assert_str_eq(strtok(result.out, "\n"), models[_i].headings);
}
END_TEST

static const struct {
    const char *model, *patterns;
} faults[] = {
    {"par rate = 1\nx' = -rtae*x",
     "^m.ode:2:7: error: 'rtae'.*did you mean 'rate'\n^ +2 \\| x' = -rtae\\*x$\n^ +\\| {7}\\^~~~$"},
    {"x' = sine(x)\ny' = w\nz' = max(1)", ":1:6:.*did you mean 'sin'\n:2:6:\n:3:6:.*2 arguments"},
    {"x' = (1 + x\ny' = 2 y\nz' = *", ":1:6:.*never closed\n:2:8:.*'\\*'\n:3:6:.*expected a value"},
    {"x' = 1 +", ":1:.*ends too early"},
    {"pra a = 1\nx' = a", ":1:1:.*did you mean 'par'"},
    {"par a = 1\npar a = 2\nx' = a", ":2:5:.*twice\n:1:5: note"},
    {"a = b\nb = a\nx' = a", "in terms of itself"},
    {"f(u) = f(u - 1)\nx' = f(3)", "'f' calls itself"},
    {"for i in 1..3: x[i]' = x[i+1]", "'x4'.*not defined"},
    {"par n = 3\nfor i in 1..n: x[i]' = 1", ":2:13:.*'n'.*'number'"},
    {"for i in 1..2: x[i/2]' = 1", "whole number"},
    {"for i in 1..1e12: x[i]' = 1", "limit"},
    {"for i in 1..2:\nx[i]' = 1", ":1:1:.*never closed"},
    {"x' = 1\nend", ":2:1:.*closes no loop"},
    {"x = 1\nx' = -x", "init x"},
    {"x' = 1\ninit x' = 2", ":2:6:.*x'"},
    {"x' = 1\ninit x = x", "depends on itself"},
    {"!c = x\nx' = c", ":1:2:.*derived"},
    {"par t = 1\nx' = t", "time"},
    {"x' = 0 < x < 1", "do not chain"},
    {"A <-> B : 1", "two rate constants"},
    {"par E = 1\nE + S -> P : 1", ":2:1:.*parameter"},
    {"x' = 1\nwhen x - 1 { stop }", ":2:6:.*comparison"},
    {"x' = 1\n@ totl = 1, rtol = -1", ":2:3:.*did you mean 'total'\nrtol must be"},
    {"x' = 1e999", "too large"},
    {"x' = \x01", ":1:6:.*0x01"},
    {"# nothing", "no unknowns"},
};

START_TEST(faults_are_explained)
{
    Result result = run_model(faults[_i].model, "");
    ck_assert_int_eq(result.status, 1);
    ck_assert_str_eq(result.out, "");
    assert_matches(result.err, faults[_i].patterns);
}
END_TEST

static const char *repeated(const char *before, const char *piece, int count, const char *after)
{
    Text text = text_new(&test_arena);
    text_put(&text, before);
    while (count--)
        text_put(&text, piece);
    text_put(&text, after);
    return text.data;
}

START_TEST(long_formulas_work_and_deep_ones_are_refused)
{
    Rows rows = rows_of(run_model(repeated("x' = 0", " + t", 50000, ""), "--to 1 --final"));
    assert_close(cell(rows, 0, "x"), 25000, 1e-6);
    const char *const pieces[] = {"(", "-", "sin(", "2^"};
    for (int i = 0; i < COUNT_OF(pieces); i++) {
        Result result = run_model(repeated("x' = ", pieces[i], 100000, "x"), "");
        ck_assert_int_eq(result.status, 1);
        assert_matches(result.err, "nested");
    }
}
END_TEST

START_TEST(a_captured_time_is_warned_of)
{
    Result result = run_model("f(T) = T + t\nx' = f(1)", "--to 1 --final");
    assert_close(cell(rows_of(result), 0, "x"), 2, 1e-12);
    assert_matches(result.err, ":1:12: warning.*argument 'T'");
}
END_TEST

Suite *language_suite(void)
{
    Suite *suite = suite_create("language");
    TCase *tests = new_case(suite, "language");
    add_table_test(tests, formulas_have_their_values, formulas);
    add_table_test(tests, statements_have_their_meanings, models);
    add_table_test(tests, faults_are_explained, faults);
    tcase_add_test(tests, long_formulas_work_and_deep_ones_are_refused);
    tcase_add_test(tests, a_captured_time_is_warned_of);
    return suite;
}
