/* Haar and spline collocation. The expected digits are those of dense solves in the wavelet bases,
 * made apart from this code; docs/published.md sets them beside the papers' own. */
#include "tests/support.h"

#include <string.h>

#define EXAMPLE "\"$STIFFC\" \"$SOURCE\"/examples/"
#define COMPARE "\"$STIFFC\" compare \"$SOURCE\"/examples/"
#define WRITE(model) "printf \"" model "\" >m.ode; \"$STIFFC\" m.ode"
#define HAAR " --method haar --level "
#define SPLINE " --method spline --level "
#define COEFFICIENTS " --coefficients c.csv >/dev/null && cat c.csv"
#define NUMBERS_ONLY " | cut -d, -f4- | sed 's/,[a-z]*$//; s/,,/,0,/g'"

#define ROBERTSON_PHASES EXAMPLE "robertson.ode --phases 0,0.005,0.3" HAAR "5"
#define SINE WRITE("var y\\ny = sin(t)\\n@ total = 5")

/* The tolerance is one unit of the last digit given. */
static const struct {
    const char *command;
    int row;
    const char *heading;
    double value, tolerance;
} tables[] = {
    {COMPARE "overdamped.ode" HAAR "3" NUMBERS_ONLY, 0, "delta", 2.508088e-2, 1e-8},
    {COMPARE "overdamped.ode" HAAR "3,4" NUMBERS_ONLY, 1, "delta", 7.342419e-3, 1e-9},
    {COMPARE "overdamped.ode" HAAR "5" NUMBERS_ONLY, 0, "delta", 3.364105e-3, 1e-9},
    {COMPARE "overdamped.ode" HAAR "3" NUMBERS_ONLY, 0, "sigma", 3.070354e-3, 1e-9},
    {COMPARE "overdamped.ode" HAAR "4" NUMBERS_ONLY, 0, "sigma", 5.112116e-4, 1e-10},
    {COMPARE "overdamped.ode" HAAR "5" NUMBERS_ONLY, 0, "sigma", 8.390888e-5, 1e-11},
    {EXAMPLE "overdamped.ode" HAAR "5", -1, "y", 0.368240174871, 1e-12},
    {COMPARE "damped_spiral.ode --to 1.2" HAAR "5" NUMBERS_ONLY, 0, "delta(u)", 8.995564e-3, 1e-9},
    {COMPARE "damped_spiral.ode --to 1.2" HAAR "5" NUMBERS_ONLY, 0, "delta(v)", 9.516917e-2, 1e-8},
    {COMPARE "damped_spiral.ode --to 1.2" HAAR "5" NUMBERS_ONLY, 0, "delta(w)", 1.929426e-2, 1e-8},
    {COMPARE "damped_spiral.ode --to 1.2" HAAR "5" NUMBERS_ONLY, 0, "sigma(u)", 2.164015e-4, 1e-10},
    {COMPARE "damped_spiral.ode --to 1.2" HAAR "5" NUMBERS_ONLY, 0, "sigma(v)", 3.241768e-4, 1e-10},
    {COMPARE "damped_spiral.ode --to 1.2" HAAR "5" NUMBERS_ONLY, 0, "sigma(w)", 3.243086e-4, 1e-10},
    {EXAMPLE "damped_spiral.ode --to 1.2" HAAR "5", -1, "u", 0.27440461216, 1e-11},
    {COMPARE "long_tail.ode --to 20" HAAR "5" NUMBERS_ONLY, 0, "delta", 2.194325e-2, 1e-8},
    {COMPARE "long_tail.ode --to 20" HAAR "5" NUMBERS_ONLY, 0, "sigma", 3.174329e-4, 1e-10},
    {COMPARE "long_tail.ode --to 20" HAAR "6" NUMBERS_ONLY, 0, "delta", 6.896499e-3, 1e-9},
    {COMPARE "long_tail.ode --to 20" HAAR "6" NUMBERS_ONLY, 0, "sigma", 5.960657e-5, 1e-11},
    {EXAMPLE "long_tail.ode --to 20" HAAR "5", -1, "y", 0.24708923371, 1e-11},
    {EXAMPLE "long_tail.ode --to 20" HAAR "6", -1, "y", 0.24720701917, 1e-11},
    {EXAMPLE "long_tail.ode --to 20 --at 19.84375" HAAR "5", 0, "y", 0.24754861, 1e-8},
    {COMPARE "long_tail.ode --t0 20 --to 200 --set y=0.24720701917" HAAR "3" NUMBERS_ONLY, 0,
     "delta", 8.337131e-3, 1e-9},
    {COMPARE "long_tail.ode --t0 20 --to 200 --set y=0.24720701917" HAAR "3" NUMBERS_ONLY, 0,
     "sigma", 1.624626e-4, 1e-10},
    {EXAMPLE "long_tail.ode --phases 0,20,200" HAAR "6,3", -1, "y", 0.15887321349, 1e-11},
    {EXAMPLE "long_tail.ode --grading 1.1" HAAR "5", -1, "y", 0.15870246531, 1e-11},
    {COMPARE "long_tail.ode --grading 1.1" HAAR "5" NUMBERS_ONLY, 0, "delta", 7.172133e-4, 1e-10},
    {ROBERTSON_PHASES, 64, "y1", 0.999800142951, 1e-12},
    {ROBERTSON_PHASES, 64, "y2", 3.64860905e-5, 1e-13},
    {ROBERTSON_PHASES, 64, "y3", 1.63370958e-4, 1e-12},
    {ROBERTSON_PHASES, -1, "y1", 0.988673937884, 1e-12},
    {ROBERTSON_PHASES, -1, "y2", 3.44771546e-5, 1e-13},
    {ROBERTSON_PHASES, -1, "y3", 1.12915850e-2, 1e-10},
    {ROBERTSON_PHASES COEFFICIENTS, 64, "y1'", -0.03771594938, 1e-11},
    {ROBERTSON_PHASES COEFFICIENTS, 65, "y1'", -0.00106812205, 1e-11},
    {ROBERTSON_PHASES COEFFICIENTS, 66, "y1'", -0.00056354585, 1e-11},
    {ROBERTSON_PHASES COEFFICIENTS, 64, "y2'", -0.6809952e-5, 1e-12},
    {ROBERTSON_PHASES COEFFICIENTS, 65, "y2'", -0.0268223e-5, 1e-12},
    {ROBERTSON_PHASES COEFFICIENTS, 66, "y2'", -0.0136455e-5, 1e-12},
    {ROBERTSON_PHASES COEFFICIENTS, 64, "y3'", 0.03772275933, 1e-11},
    {ROBERTSON_PHASES COEFFICIENTS, 65, "y3'", 0.00106839027, 1e-11},
    {ROBERTSON_PHASES COEFFICIENTS, 66, "y3'", 0.00056368230, 1e-11},
    {EXAMPLE "robertson.ode" HAAR "5", -1, "y2", -2.23287571e-5, 1e-13},
    {EXAMPLE "relaxation_layer.ode" HAAR "4", -1, "z", 1.93938490136, 1e-11},
    {EXAMPLE "relaxation_layer.ode" HAAR "4", -1, "z'", 0.83102170192, 1e-11},
    {EXAMPLE "relaxation_reduced.ode" HAAR "4", -1, "z", 1.928002287, 1e-9},
    {EXAMPLE "relaxation_reduced.ode" HAAR "4", -1, "y", 0.460916465, 1e-9},
    {EXAMPLE "relaxation_reduced.ode" HAAR "4" COEFFICIENTS, 0, "z'", -0.7057478237, 1e-10},
    {EXAMPLE "bratu.ode --level 5", 32, "y", 0.140537477272, 1e-12},
    {EXAMPLE "bratu.ode --level 5", 0, "y'", 0.549357683197, 1e-12},
    {WRITE("var z = 2\\ny' = -z\\n0 = y - z^3/3 + z\\ny(0) = 2/3") " --to 0.5" HAAR "5", -1, "y",
     -0.239693393828, 1e-12},
    {WRITE("y' = -1e6*y\\ny(0) = 1") " --to 1" HAAR "5", 1, "y", -0.99974403276, 1e-11},
    {WRITE("y' = -1e6*y\\ny(0) = 1") " --to 1" HAAR "5", -1, "y", 0.98374948762, 1e-11},
    {WRITE("y' = -1e6*y\\ny(0) = 1") " --to 1 --damped" HAAR "5", -1, "y", -6.29720568e-5, 1e-13},
    /* The single-term variant, which is ((1 - h/2)/(1 + h/2))^3 here. */
    {WRITE("y' = -y\\ny(0) = 1") " --to 3 --method haar --steps 3", -1, "y", 1.0 / 27, 1e-15},

    {EXAMPLE "driven_circuit.ode" SPLINE "1", -1, "x", 2.3182707384, 1e-10},
    {EXAMPLE "driven_circuit.ode" SPLINE "2", -1, "x", 2.2584276205, 1e-10},
    {EXAMPLE "driven_circuit.ode" SPLINE "3", -1, "x", 2.2666343926, 1e-10},
    {EXAMPLE "driven_circuit.ode" SPLINE "4", -1, "x", 2.2680510726, 1e-10},
    {EXAMPLE "driven_circuit.ode --method spline --rtol 1e-10", -1, "x", 2.2681626302, 1e-10},
    {EXAMPLE "driven_circuit.ode --method spline --refine 1e-7", -1, "y", 3.7396960240, 1e-7},
    {SINE SPLINE "3" COEFFICIENTS, 8, "y", -2.8987183e-4, 1e-11},
    {SINE SPLINE "3" COEFFICIENTS, 9, "y", 3.8414647e-3, 1e-10},
    {SINE SPLINE "3" COEFFICIENTS, 10, "y", 2.2391139e-3, 1e-10},
    {SINE SPLINE "3" COEFFICIENTS, 13, "level", 1, 0},
    {SINE SPLINE "3" COEFFICIENTS, -1, "position", 19, 0},
    {WRITE("y' = -1000*(y - cos(t))") " --to 1 --method spline", -1, "y", 0.5411432357097, 1e-9},
};

START_TEST(the_tables_are_met)
{
    Rows rows = rows_of(shell("%s", tables[_i].command));
    assert_close(cell(rows, tables[_i].row, tables[_i].heading), tables[_i].value,
                 tables[_i].tolerance);
}
END_TEST

/* The knots, and the middles of the two end cells. */
static Rows at_spline_points(const char *command, double span, int cells)
{
    return rows_of(shell("%s --at 0:%g:%d,%.17g,%.17g", command, span, cells + 1, span / cells / 2,
                         span - span / cells / 2));
}

static const struct {
    int level;
    double largest, tolerance, relative;
} circuit_errors[] = {{1, 2.6699e-1, 1e-5, 4.58e-2}, {2, 1.6198e-1, 1e-5, 1.82e-2},
                      {3, 1.1823e-2, 1e-6, 1.65e-3}, {4, 5.1056e-3, 1e-7, 3.42e-4},
                      {9, 5.86e-8, 1e-10, 0},        {10, 5.14e-9, 1e-11, 0},
                      {11, 3.6e-10, 1e-11, 0}};

START_TEST(the_spline_errors_are_met)
{
    int level = circuit_errors[_i].level;
    Rows rows = at_spline_points(
        format(&test_arena, EXAMPLE "driven_circuit.ode" SPLINE "%d", level), 5, 5 << level);
    Rows truth = at_spline_points(
        EXAMPLE "driven_circuit.ode --method radau --rtol 1e-14 --atol 1e-14", 5, 5 << level);
    double largest = 0, squares = 0, size = 0;
    for (int k = 0; k < rows.count * rows.columns; k++) {
        double error = fabs(rows.values[k] - truth.values[k]);
        largest = fmax(largest, error);
        squares += error * error;
        size += k % rows.columns ? truth.values[k] * truth.values[k] : 0;
    }
    assert_close(largest, circuit_errors[_i].largest, circuit_errors[_i].tolerance);
    if (circuit_errors[_i].relative > 0)
        assert_close(sqrt(squares / size) / circuit_errors[_i].relative, 1, 0.004);
}
END_TEST

START_TEST(splines_have_order_four)
{
    static const double expected[] = {3.006e-8, 2.173e-9, 1.454e-10};
    for (int level = 4; level <= 6; level++) {
        Rows rows = at_spline_points(
            format(&test_arena, WRITE("y' = -y\\ny(0) = 1") " --to 4" SPLINE "%d", level), 4,
            4 << level);
        double largest = 0;
        for (int k = 0; k < rows.count; k++)
            largest = fmax(largest, fabs(cell(rows, k, "y") - exp(-cell(rows, k, "t"))));
        assert_close(largest / expected[level - 4], 1, 4e-4);
    }
}
END_TEST

START_TEST(haar_has_order_two)
{
    Rows rows = rows_of(shell(COMPARE "long_tail.ode --to 20" HAAR "8,9" NUMBERS_ONLY));
    assert_close(cell(rows, 1, "observed order"), 2, 0.02);
}
END_TEST

START_TEST(the_compression_ratios_are_met)
{
    static const struct {
        const char *flags;
        double ratio;
    } runs[] = {{"5 --eps 1e-4", 1.216}, {"5 --eps 1e-2", 3.468}, {"8 --eps 1e-4", 8.497}};
    for (int k = 0; k < COUNT_OF(runs); k++) {
        Result result =
            shell(EXAMPLE "driven_circuit.ode --final --stats" SPLINE "%s", runs[k].flags);
        assert_close(number_after(result.err, "compression ratio:"), runs[k].ratio, 1e-3);
    }
}
END_TEST

enum {
    CELLS = 8
};

/* Haar wavelet i on the grid, integrated `times` times from the start. */
static double integrated_wavelet(const double *nodes, int i, int times, double x)
{
    int blocks = 1;
    while (2 * blocks <= i)
        blocks *= 2;
    int width = CELLS / blocks, first = i ? (i - blocks) * width : 0;
    const double corners[] = {nodes[first], nodes[first + width / 2], nodes[first + width]};
    double c = (corners[1] - corners[0]) / (corners[2] - corners[1]), sum = 0;
    const double weights[] = {1, -1 - c, c};
    for (int k = 0; k < (i ? 3 : 1); k++)
        sum += x >= corners[k] ? weights[k] * pow(x - corners[k], times) / tgamma(times + 1) : 0;
    return sum;
}

static void solve_dense(double system[CELLS][CELLS + 1])
{
    for (int k = 0; k < CELLS; k++) {
        int best = k;
        for (int i = k; i < CELLS; i++)
            best = fabs(system[i][k]) > fabs(system[best][k]) ? i : best;
        double pivot[CELLS + 1];
        memcpy(pivot, system[best], sizeof pivot);
        memmove(system[best], system[k], sizeof pivot);
        for (int i = 0; i < CELLS; i++) {
            double factor = system[i][k] / pivot[k];
            for (int j = 0; j <= CELLS; j++)
                system[i][j] = i == k ? pivot[j] / pivot[k] : system[i][j] - factor * pivot[j];
        }
    }
}

/* y''' + 2y'' + t y' + 3y = cos t from y = 1, on a graded grid, as the paper solves it. */
START_TEST(fast_haar_agrees_with_a_dense_solve)
{
    double nodes[CELLS + 1], system[CELLS][CELLS + 1], end = 1;
    for (int k = 0; k <= CELLS; k++)
        nodes[k] = 2 * (pow(1.3, k) - 1) / (pow(1.3, CELLS) - 1);
    for (int l = 0; l < CELLS; l++) {
        double x = (nodes[l] + nodes[l + 1]) / 2;
        for (int i = 0; i < CELLS; i++)
            system[l][i] =
                integrated_wavelet(nodes, i, 0, x) + 2 * integrated_wavelet(nodes, i, 1, x) +
                x * integrated_wavelet(nodes, i, 2, x) + 3 * integrated_wavelet(nodes, i, 3, x);
        system[l][CELLS] = cos(x) - 3;
    }
    solve_dense(system);
    Rows rows = rows_of(run_model("y''' + 2*y'' + t*y' + 3*y = cos(t)\ny(0) = 1\n",
                                  "--to 2 --grading 1.3 --coefficients c.csv" HAAR "2"));
    Rows coefficients = parse_rows(read_file("c.csv"));
    ck_assert_int_eq(coefficients.count, CELLS);
    for (int i = 0; i < CELLS; i++) {
        assert_close(cell(coefficients, i, "y'''"), system[i][CELLS], 1e-13);
        end += system[i][CELLS] * integrated_wavelet(nodes, i, 3, 2);
    }
    assert_close(cell(rows, -1, "y"), end, 1e-13);
}
END_TEST

static const struct {
    const char *method, *model;
} automatic[] = {{"haar", "testset/rober"},
                 {"haar", "testset/vdpol"},
                 {"haar", "testset/chemakzo"},
                 {"spline", "testset/rober"},
                 {"spline", "testset/vdpol"},
                 {"spline", "testset/chemakzo"},
                 {"spline", "testset/transamp"},
                 {"spline", "testset/pendulum"},
                 {"haar", "traps/chatter_twin"},
                 {"spline", "traps/chatter_twin"},
                 {"spline", "traps/brief_crossing_count"}};

START_TEST(the_tolerance_is_met_with_no_level)
{
    const char *model = automatic[_i].model;
    Rows rows =
        rows_of(shell("\"$STIFFC\" \"$SOURCE\"/tests/%s.ode --method %s --rtol 1e-6 --final", model,
                      automatic[_i].method));
    ck_assert_double_le(
        error_against(rows, source_path(format(&test_arena, "tests/%s.ref", model))), 1e-4);
}
END_TEST

START_TEST(a_very_stiff_decay_does_not_ring)
{
    Rows rows = rows_of(run_model("y' = -1e6*y\ny(0) = 1\n", "--method haar --at 0.001:1:200"));
    for (int k = 0; k < rows.count; k++)
        assert_close(cell(rows, k, "y"), 0, 1e-8);
}
END_TEST

static const struct {
    const char *model, *flags;
    int status;
    const char *message;
} refusals[] = {
    {"y' = -y", "--level 3", 2, "goes with --method haar"},
    {"y' = -y", "--method haar --level 2.5", 2, "whole number"},
    {"y' = -y", "--method haar --level 1,2,3 --phases 1", 2, "2 phases and 3 levels"},
    {"y' = -y", "--method haar --phases 2,1", 2, "follow one another"},
    {"y' = -y", "--method spline --eps 0.1", 2, "needs a fixed grid"},
    {"y' = -y", "--method spline --level 24 --intervals 1000", 3, "more memory"},
    {"y' = -y", "--method haar --steps 3 --coefficients c.csv", 1, "no wavelet coefficients"},
};

START_TEST(what_cannot_be_solved_is_refused)
{
    Result result = run_model(refusals[_i].model, refusals[_i].flags);
    ck_assert_int_eq(result.status, refusals[_i].status);
    assert_matches(result.err, refusals[_i].message);
}
END_TEST

static const struct {
    const char *example, *flags;
    double t;
    const char *heading;
    double value, tolerance;
} exported[] = {
    {"bratu", "", 0.5, "y", 0.140539214400, 2e-7},
    {"bratu", "--level 5", 0.5, "y", 0.140537477272, 1e-12},
    {"robertson", "--phases 0,0.005,0.3" HAAR "5", 0.1, "coefficient", -0.03771594938, 1e-11},
    {"long_tail", "--method haar", 20, "y", 0.24724797931, 1e-6},
    {"driven_circuit", SPLINE "4", 5, "x", 2.2680510726, 1e-10},
    {"robertson", "--method spline", 40, "y1", 0.7158270687, 1e-8},
};

START_TEST(standalone_files_use_the_callers_memory)
{
    Rows rows = rows_of(shell(
        EXAMPLE
        "%s.ode %s -o fit.c && gcc -std=c99 -Wall -Wextra -pedantic -Werror -fsanitize=address "
        "-I. fit.c \"$SOURCE\"/tests/programs/wavelets.c -lm -o model && ./model %g",
        exported[_i].example, exported[_i].flags, exported[_i].t));
    assert_close(cell(rows, 0, exported[_i].heading), exported[_i].value, exported[_i].tolerance);
}
END_TEST

Suite *wavelet_suite(void)
{
    Suite *suite = suite_create("wavelets");
    TCase *tests = new_case(suite, "papers");
    add_table_test(tests, the_tables_are_met, tables);
    add_table_test(tests, the_spline_errors_are_met, circuit_errors);
    tcase_add_test(tests, splines_have_order_four);
    tcase_add_test(tests, haar_has_order_two);
    tcase_add_test(tests, the_compression_ratios_are_met);
    tcase_add_test(tests, fast_haar_agrees_with_a_dense_solve);
    tests = new_case(suite, "use");
    add_table_test(tests, the_tolerance_is_met_with_no_level, automatic);
    tcase_add_test(tests, a_very_stiff_decay_does_not_ring);
    add_table_test(tests, what_cannot_be_solved_is_refused, refusals);
    add_table_test(tests, standalone_files_use_the_callers_memory, exported);
    return suite;
}
