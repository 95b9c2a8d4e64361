/* stiffc stability */
#include "cli/job.h"
#include "cli/output/csv.h"
#include "cli/pictures/plots.h"
#include "codegen/emit/formula.h"
#include "engine/grid.h"
#include "engine/methods.h"
#include "engine/series/fraction.h"
#include "engine/stability/survey.h"
#include "engine/stability/typed_formula.h"

enum {
    BOUNDARY_SAMPLES = 720,
    MAX_LISTED = 12
};

static const char *coefficient_text(Arena *arena, double value)
{
    long numerator = 0, denominator = 0;
    if (!simplest_fraction(value, 1e-13, 1e9, &numerator, &denominator))
        return format(arena, "%.12g", value);
    return denominator == 1 ? format(arena, "%ld", numerator)
                            : format(arena, "%ld/%ld", numerator, denominator);
}

/* `c` has `stride` numbers from one power to the next. */
static void print_polynomial(Arena *arena, const char *label, const double *c, int stride,
                             int degree, double sign, char variable)
{
    Text line = text_new(arena), folded = text_new(arena);
    for (int i = 0; i <= degree; i++) {
        int power = variable == 'z' ? i : degree - i;
        double value = sign * c[power * stride];
        if (fabs(value) < 1e-14 && (variable == 'x' || value == 0))
            continue;
        text_put(&line, line.length ? (value < 0 ? " - " : " + ") : value < 0 ? "-" : "");
        const char *size = coefficient_text(arena, fabs(value));
        if (!power || strcmp(size, "1") != 0)
            text_printf(&line, "%s%s", size, power ? "*" : "");
        if (power)
            text_printf(&line, power > 1 ? "%c^%d" : "%c", variable, power);
    }
    put_folded(&folded, format(arena, "%s = %s", label, line.length ? line.data : "0"), "      ");
    fputs(folded.data, stdout);
}

static void print_characteristic(Arena *arena, const Characteristic *method)
{
    bool is_quotient = false;
    for (int j = 1; j <= method->z_degree; j++)
        is_quotient |= method->c[1][j] != 0;
    if (method->x_degree > 1) {
        puts("characteristic polynomial: rho(x) - z*sigma(x), with z = h*lambda");
        print_polynomial(arena, "  rho(x)", &method->c[0][0], MAX_Z_DEGREE + 1, method->x_degree, 1,
                         'x');
        print_polynomial(arena, "  sigma(x)", &method->c[0][1], MAX_Z_DEGREE + 1, method->x_degree,
                         -1, 'x');
        return;
    }
    printf("stability function: R(z)%s, with z = h*lambda\n", is_quotient ? " = N(z)/D(z)" : "");
    print_polynomial(arena, is_quotient ? "  N(z)" : "  R(z)", method->c[0], 1, method->z_degree,
                     -1, 'z');
    if (is_quotient)
        print_polynomial(arena, "  D(z)", method->c[1], 1, method->z_degree, 1, 'z');
}

static void print_properties(const Characteristic *method)
{
    double limit = real_axis_limit(method), angle = stability_angle(method);
    double at_infinity = amplification_at_infinity(method);
    if (is_zero_stable(method))
        puts("zero-stable: yes");
    else
        printf("zero-stable: no (the largest root at z = 0 has modulus %.7g)\n",
               amplification(method, (sc_complex){0, 0}));
    if (isinf(limit))
        puts("real-axis limit: none (the whole negative axis is stable)");
    else
        printf("real-axis limit: %.9g\n", limit);
    if (angle > 0)
        printf("A(alpha) angle: %.8g degrees\n", angle);
    else
        puts("A(alpha) angle: none");
    printf("A-stable: %s\nL-stable: %s\n", angle == 90 ? "yes" : "no",
           angle == 90 && at_infinity < 1e-6 ? "yes" : "no");
    if (isfinite(at_infinity))
        printf("amplification at infinity: %.6g\n", at_infinity);
}

/* Follows each branch of the curve on which a root has size one, and keeps the points at which no
 * other root is larger. */
static Points trace_boundary(Arena *arena, const Characteristic *method)
{
    sc_complex(*curve)[MAX_Z_DEGREE] = arena_alloc(arena, BOUNDARY_SAMPLES, sizeof *curve);
    int count = MAX_Z_DEGREE;
    for (int k = 0; k < BOUNDARY_SAMPLES; k++) {
        int found = boundary_points(method, 2 * M_PI * (k + 0.5) / BOUNDARY_SAMPLES, curve[k]);
        count = found < count ? found : count;
        for (int i = 0; i < count && k > 0; i++) {
            for (int j = i + 1; j < count; j++) {
                sc_complex other = curve[k][j];
                if (sc_size(sc_minus(other, curve[k - 1][i])) <
                    sc_size(sc_minus(curve[k][i], curve[k - 1][i]))) {
                    curve[k][j] = curve[k][i];
                    curve[k][i] = other;
                }
            }
        }
    }
    Points boundary = {0};
    for (int i = 0; i < count; i++)
        for (int k = 0; k < BOUNDARY_SAMPLES; k++)
            if (amplification(method, curve[k][i]) < 1 + 1e-6)
                PUSH(arena, boundary, curve[k][i]);
    return boundary;
}

static int write_boundary(Arena *arena, const Characteristic *method, const char *path)
{
    static const char *const headings[] = {"re", "im"};
    Points boundary = trace_boundary(arena, method);
    Csv table;
    if (!csv_open(arena, &table, path, headings, 2))
        return EXIT_BAD_MODEL;
    for (int i = 0; i < boundary.count; i++)
        csv_write_row(&table, boundary.items[i].re, &boundary.items[i].im);
    return output_close(&table.file) && output_commit(&table.file) ? EXIT_DONE : EXIT_BAD_MODEL;
}

static double print_sighting(Job *job, const Characteristic *method, Sighting sighting, double h,
                             bool listed)
{
    const sc_settings *settings = &job->settings.solver;
    double span = fabs(settings->t_end - settings->t0), shortest = INFINITY;
    for (int i = 0, shown = 0; i < sighting.spectrum.count; i++) {
        Eigenvalue value = sighting.spectrum.values[i];
        sc_complex along_run = sc_scaled(value, settings->t_end < settings->t0 ? -1 : 1);
        double longest = value.im >= 0 ? longest_stable_step(method, along_run, span) : INFINITY;
        shortest = fmin(shortest, longest);
        if (!listed || value.im < 0 || shown++ >= MAX_LISTED)
            continue;
        printf("  %-12.6g  %-24s  %-12s", sighting.t, eigenvalue_text(job->arena, value),
               isinf(longest) ? "any" : format(job->arena, "%.6g", longest));
        if (h > 0)
            printf("  %-24s  %-13.6g  %s", eigenvalue_text(job->arena, sc_scaled(along_run, h)),
                   amplification(method, sc_scaled(along_run, h)),
                   along_run.re > 0                             ? "grows anyway"
                   : is_stable_step(method, along_run, h, span) ? "inside"
                                                                : "OUTSIDE");
        putchar('\n');
    }
    return shortest;
}

static Points scaled_modes(const Job *job, const Survey *survey, double h)
{
    const sc_settings *settings = &job->settings.solver;
    Points modes = {0};
    for (int k = 0; k < survey->sightings.count; k++) {
        Spectrum spectrum = survey->sightings.items[k].spectrum;
        for (int i = 0; i < spectrum.count; i++)
            PUSH(job->arena, modes,
                 sc_scaled(spectrum.values[i], settings->t_end < settings->t0 ? -h : h));
    }
    return modes;
}

/* Lists the eigenvalues at the start, and where they restrict the step most. For the picture they
 * are scaled by the step given, or else the longest stable one, or else a hundredth of the run. */
static int print_model(Job *job, const Characteristic *method, Points *modes, double *scale)
{
    const Settings *settings = &job->settings;
    Survey survey = survey_run(job, settings->solver);
    if (!survey.sightings.count || survey.sightings.items[0].spectrum.failure) {
        if (survey.sightings.count)
            report_error(&job->diagnostics, (Span){0}, "no eigenvalues: %s",
                         survey.sightings.items[0].spectrum.failure);
        else if ((job->solver = survey.solver))
            explain_failure(job, job->solver, &job->diagnostics);
        return EXIT_SOLVER_FAILED;
    }
    double h = settings->solver.fixed_steps && !settings->steps_open
                   ? grid_spacing(&settings->solver)
                   : fabs(settings->dt);
    double shortest = INFINITY, span = fabs(settings->solver.t_end - settings->solver.t0);
    int tightest = 0;
    for (int k = 0; k < survey.sightings.count; k++) {
        double longest = print_sighting(job, method, survey.sightings.items[k], h, false);
        tightest = longest < 0.999 * shortest ? k : tightest;
        shortest = fmin(shortest, longest);
    }
    printf("eigenvalues of %s%s:\n  %-12s  %-24s  %-12s", job->diagnostics.file,
           h > 0 ? format(job->arena, ", at h = %.6g", h) : "", "t", "eigenvalue", "longest h");
    printf(h > 0 ? "  %-24s  %s\n" : "\n", "z", "amplification");
    print_sighting(job, method, survey.sightings.items[0], h, true);
    if (tightest)
        print_sighting(job, method, survey.sightings.items[tightest], h, true);
    if (isinf(shortest))
        puts("longest stable step: any");
    else
        printf("longest stable step: %.6g (at least %.0f steps)\n", shortest,
               floor(span / shortest) + 1);
    *scale = h > 0 ? h : isfinite(shortest) && shortest > 0 ? shortest : span / 100;
    *modes = scaled_modes(job, &survey, *scale);
    return EXIT_DONE;
}

static bool read_method(Arena *arena, const Arguments *arguments, Characteristic *result,
                        const char **title)
{
    if (strchr(arguments->subject, '=')) {
        bool read =
            read_typed_formula(printed_diagnostics(arena, "formula"), arguments->subject, result);
        *title = read ? format(arena, "the formula, of order %d", linear_order(result)) : NULL;
        return read;
    }
    int method = find_method(arguments->subject);
    if (method < 0)
        return usage_error("%s", unknown_method_message(arena, arguments->subject));
    int order = arguments->order     ? arguments->order
                : method == SC_RADAU ? 5
                                     : methods[method].usual_order;
    /* The multistep families can be analysed beyond the orders that are of use. */
    bool is_family = sc_is_multistep(method);
    if (is_family ? order > MAX_X_DEGREE : !method_has_order(method, order))
        return usage_error("the order of '%s' is %s, not %d", methods[method].name,
                           is_family ? "1 to 12" : method_orders(arena, method), order);
    *title = format(arena, "%s, of order %d", methods[method].name, order);
    if (method == SC_RATIONAL && order == 1) {
        *title =
            "rational, of order 1. It is not linear: on y' = lambda*y it multiplies by 1/(1 - z),\n"
            "  but near any solution other than zero it acts on errors as Euler's method does:";
        method = SC_EULER;
    }
    if (method == SC_SPLINE)
        return usage_error("'spline' solves many cells at once, so it has no stability function "
                           "for one step; it damps stiff modes fully");
    return method_characteristic(result, method, order) ||
           usage_error(method == SC_AUTO ? "'%s' is a choice among methods; name one of them"
                                         : "'%s' is not linear, so it has no stability function; "
                                           "it is explicit, and no stiff solver",
                       methods[method].name);
}

int command_stability(const Invocation *invocation)
{
    Arena *arena = invocation->arena;
    const Arguments *arguments = invocation->arguments;
    Job *job = arguments->model ? invocation->model : NULL;
    const stiffc_status loaded = job ? load_model(invocation) : STIFFC_OK;
    if (loaded != STIFFC_OK)
        return loaded;
    Characteristic method = {0};
    const char *title = NULL;
    if (!read_method(arena, arguments, &method, &title))
        return EXIT_USAGE;
    if (arguments->boundary)
        return write_boundary(arena, &method, NULL);
    int status = EXIT_DONE;
    for (int i = 0; i < arguments->outputs.count && status == EXIT_DONE; i++)
        if (!is_picture(arguments->outputs.items[i]))
            status = write_boundary(arena, &method, arguments->outputs.items[i]);
    if (status != EXIT_DONE)
        return status;
    printf("method: %s\n", title);
    print_characteristic(arena, &method);
    print_properties(&method);
    if (job && job->settings.shishkin && !job->settings.steps_open)
        status = complete_grid(job, &job->settings);
    Points modes = {0};
    double h = 0;
    if (job && status == EXIT_DONE)
        status = print_model(job, &method, &modes, &h);
    return status == EXIT_DONE && wants_picture(arguments)
               ? plot_region(arena, arguments, &method, title, trace_boundary(arena, &method),
                             modes, h)
               : status;
}
