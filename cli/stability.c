/* stiffc stability: prints a method's stability function and its properties, and with a model, the
 * steps that the method can take on it. It can also write or draw the region's boundary. */
#include "engine/stability/stability.h"
#include "base/fold.h"
#include "cli/command.h"
#include "cli/output/csv.h"
#include "cli/output/polynomial.h"
#include "cli/pictures/plots.h"
#include "engine/series/fraction.h"

#include <math.h>

enum {
    MOST_LISTED = 12 /* eigenvalues at one time, so that the list fits a screen */
};

/* A coefficient is shown as a fraction if it is within this relative error of one, which allows for
 * the rounding of a tableau's sums, and if the product of the fraction's terms is at most the
 * second number. Some fraction with larger terms is that close to any number. */
static const double FRACTION_ERROR = 1e-13, LARGEST_FRACTION = 1e9;

/* The weights of a multistep formula are scaled so that the first is 1, and one below this is
 * rounding error. A stability function has no such floor, since 1/20! is a true coefficient. */
static const double NEGLIGIBLE_WEIGHT = 1e-14;

static const char *coefficient_text(Arena *arena, double value)
{
    long numerator = 0, denominator = 0;
    if (!simplest_fraction(value, FRACTION_ERROR, LARGEST_FRACTION, &numerator, &denominator))
        return format(arena, "%.12g", value);
    return denominator == 1 ? format(arena, "%ld", numerator)
                            : format(arena, "%ld/%ld", numerator, denominator);
}

/* As is customary, polynomials in z go by rising power, and those in x by falling power. */
static void print_polynomial(Arena *arena, const char *name, Reals c, const char *variable)
{
    const bool in_z = *variable == 'z';
    Text sum = text_new(arena), folded = text_new(arena);
    for (int i = 0; i < c.count; i++) {
        const int power = in_z ? i : c.count - 1 - i;
        if (in_z ? c.items[power] == 0 : fabs(c.items[power]) < NEGLIGIBLE_WEIGHT)
            continue;
        put_term(&sum, coefficient_text(arena, c.items[power]), variable, power);
    }
    put_folded(&folded, format(arena, "  %s(%s) = %s", name, variable, sum_text(&sum)), "      ");
    fputs(folded.data, stdout);
}

static void print_characteristic(Arena *arena, const RegionProperties *method)
{
    if (method->is_multistep) {
        puts("characteristic polynomial: rho(x) - z*sigma(x), with z = h*lambda");
        print_polynomial(arena, "rho", method->rho, "x");
        print_polynomial(arena, "sigma", method->sigma, "x");
        return;
    }
    bool is_quotient = false;
    for (int j = 1; j < method->denominator.count; j++)
        is_quotient |= method->denominator.items[j] != 0;
    printf("stability function: R(z)%s, with z = h*lambda\n", is_quotient ? " = N(z)/D(z)" : "");
    print_polynomial(arena, is_quotient ? "N" : "R", method->numerator, "z");
    if (is_quotient)
        print_polynomial(arena, "D", method->denominator, "z");
}

static void print_method(Arena *arena, const RegionProperties *method)
{
    if (method->caveat)
        printf("method: %s. %s:\n", method->title, method->caveat);
    else
        printf("method: %s\n", method->title);
    print_characteristic(arena, method);
    if (method->is_zero_stable)
        puts("zero-stable: yes");
    else
        printf("zero-stable: no (the largest root at z = 0 has modulus %.7g)\n", method->at_zero);
    if (isinf(method->real_axis_limit))
        puts("real-axis limit: none (the whole negative axis is stable)");
    else
        printf("real-axis limit: %.9g\n", method->real_axis_limit);
    if (method->angle > 0)
        printf("A(alpha) angle: %.8g degrees\n", method->angle);
    else
        puts("A(alpha) angle: none");
    printf("A-stable: %s\nL-stable: %s\n", method->is_a_stable ? "yes" : "no",
           method->is_l_stable ? "yes" : "no");
    if (isfinite(method->at_infinity))
        printf("amplification at infinity: %.6g\n", method->at_infinity);
}

/* A null path is standard output. Returns an ExitStatus. */
static int write_boundary(Arena *arena, const Region *region, const char *path)
{
    static const char *const headings[] = {"re", "im"};
    Points boundary;
    const stiffc_status status = trace_boundary(region, &boundary);
    if (status != STIFFC_OK)
        return status;
    CsvWriter table;
    if (!csv_open(arena, &table, path, headings, COUNT_OF(headings)))
        return EXIT_BAD_MODEL;
    for (int i = 0; i < boundary.count; i++)
        csv_write_row(&table, boundary.items[i].re, &boundary.items[i].im);
    return output_close(&table.file) && output_commit(&table.file) ? EXIT_DONE : EXIT_BAD_MODEL;
}

static void print_modes(Arena *arena, Modes modes, bool has_step)
{
    static const char *const verdicts[] = {
        [MODE_GROWS] = "grows anyway", [MODE_INSIDE] = "inside", [MODE_OUTSIDE] = "OUTSIDE"};
    for (int i = 0; i < modes.count && i < MOST_LISTED; i++) {
        const Mode *mode = &modes.items[i];
        printf("  %-12.6g  %-24s  %-12s", mode->t, complex_text(arena, mode->eigenvalue),
               isinf(mode->longest_step) ? "any" : format(arena, "%.6g", mode->longest_step));
        if (has_step)
            printf("  %-24s  %-13.6g  %s", complex_text(arena, mode->z), mode->amplification,
                   verdicts[mode->verdict]);
        putchar('\n');
    }
}

static void print_analysis(Arena *arena, const char *file, const ModeAnalysis *analysis)
{
    const bool has_step = analysis->step > 0;
    printf("eigenvalues of %s%s:\n  %-12s  %-24s  %-12s", file,
           has_step ? format(arena, ", at h = %.6g", analysis->step) : "", "t", "eigenvalue",
           "longest h");
    printf(has_step ? "  %-24s  %s\n" : "\n", "z", "amplification");
    print_modes(arena, analysis->at_start, has_step);
    print_modes(arena, analysis->at_tightest, has_step);
    if (isinf(analysis->longest_step))
        puts("longest stable step: any");
    else
        printf("longest stable step: %.6g (at least %.0f steps)\n", analysis->longest_step,
               analysis->fewest_steps);
}

static int report(const Invocation *invocation, const Region *region)
{
    Arena *arena = invocation->arena;
    const Arguments *arguments = invocation->arguments;
    RegionProperties method;
    stiffc_status status = describe_region(region, &method);
    if (status != STIFFC_OK)
        return status;
    print_method(arena, &method);
    ModeAnalysis analysis = {0};
    if (arguments->model) {
        if ((status = analyse_modes(region, &analysis)) != STIFFC_OK)
            return status;
        print_analysis(arena, job_diagnostics(invocation->model)->file, &analysis);
    }
    return wants_picture(arguments) ? plot_region(arena, arguments, region, method.title, &analysis)
                                    : EXIT_DONE;
}

int command_stability(const Invocation *invocation)
{
    const Arguments *arguments = invocation->arguments;
    const Region *region = NULL;
    int status = arguments->model ? load_model(invocation) : STIFFC_OK;
    if (status == EXIT_DONE)
        status = find_region(invocation->model, arguments->subject, arguments->order, &region);
    if (status == EXIT_DONE && arguments->boundary)
        return write_boundary(invocation->arena, region, NULL);
    for (int i = 0; i < arguments->outputs.count && status == EXIT_DONE; i++)
        if (!is_picture(arguments->outputs.items[i]))
            status = write_boundary(invocation->arena, region, arguments->outputs.items[i]);
    return status == EXIT_DONE ? report(invocation, region) : status;
}
