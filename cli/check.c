/* stiffc check */
#include "cli/job.h"
#include "codegen/emit/formula.h"
#include "engine/stability/survey.h"

enum {

    MAX_LISTED = 24,
    MAX_DRAWN = 40
};

/* U. Lepik, "Haar wavelet method for solving stiff differential equations" (2009), section 1. */
static const char *stiffness_class(double ratio)
{
    return ratio < 20 ? "not stiff" : ratio < 1e5 ? "stiff" : "very stiff";
}

static void draw_pattern(const Program *program)
{
    const Sparse *jacobian = &program->jacobian;
    for (int i = 0; i < jacobian->rows; i++) {
        fputs("  ", stdout);
        for (int j = 0, e = jacobian->start[i]; j < jacobian->rows; j++) {
            bool filled = e < jacobian->start[i + 1] && jacobian->columns.items[e] == j;
            e += filled;
            fputs(filled ? "x " : ". ", stdout);
        }
        printf(" %s\n", row_comment(program, i));
    }
}

/* Flags are the compiler's own, and so are the two switches that end a slide. */
static int written_switches(const Switches *switches)
{
    int count = 0;
    for (int k = 0; k < switches->list.count; k++)
        count += !switches->list.items[k].is_flag - (switches->list.items[k].exits >= 0 ? 2 : 0);
    return count;
}

static void print_structure(const Job *job)
{
    const Program *program = &job->program;
    const System *system = &program->system;
    const Problem *problem = program->problem;
    int n = system->n, entries = program->jacobian.columns.count,
        switches = written_switches(&program->switches);

    printf("kind: %s\n", system->is_ode ? "ODE" : system->index ? "DAE" : "implicit ODE");
    printf("unknowns: %d\n", system->columns);
    if (n > system->columns)
        printf("unknowns as solved: %d\n", n);
    printf("equations: %d\nparameters: %d\naux outputs: %d\nevents: %d\nswitches: %d\n",
           problem->equations.count, problem->parameters.count, problem->aux.count,
           problem->events.count, switches);
    printf("index: %d\ndegrees of freedom: %d\n", system->index, system->freedom);
    for (int k = 0; k < system->constraints.count; k++) {
        Constraint constraint = system->constraints.items[k];
        if (k < MAX_LISTED && (!k || system->constraints.items[k - 1].row != constraint.row))
            printf("  line %d is differentiated %d time%s\n",
                   span_line(row_span(problem, system, constraint.row)), constraint.level,
                   plural(constraint.level));
    }
    printf("Jacobian nonzeros: %d of %.0f (%.3g%%)\n", entries, (double)n * n,
           100.0 * entries / n / n);
    if (n <= MAX_DRAWN)
        draw_pattern(program);
    printf("linear algebra: %s\n", linear_algebra_name(job->arena, &program->lu));
    printf("LU nonzeros: %.0f, in %.0f operations\n", program->lu.entries, program->lu.operations);
}

static void print_spectrum(Job *job, SurveyPoint start)
{
    Spectrum spectrum = start.spectrum;
    Text line = text_new(job->arena), folded = text_new(job->arena);
    text_printf(&line, "eigenvalues at the start (t = %.6g):", start.t);
    for (int i = 0; i < spectrum.count; i++) {
        if (i < MAX_LISTED / 2 || i >= spectrum.count - MAX_LISTED / 2)
            text_printf(&line, "%s %s", i ? "," : "",
                        eigenvalue_text(job->arena, spectrum.values[i]));
        else if (i == MAX_LISTED / 2)
            text_put(&line, ", ...");
    }
    put_folded(&folded, line.data, "  ");
    fputs(folded.data, stdout);
}

/* Prints one row of the table, and returns the ratio. Zeros, which conservation laws give, are
 * left out of it. */
static double print_sample(Job *job, SurveyPoint point)
{
    Spectrum spectrum = point.spectrum;
    int last = spectrum.count - 1;
    while (last >= 0 && spectrum.values[last].re == 0 && spectrum.values[last].im == 0)
        last--;
    if (last < 0) {
        printf("  %-12.6g  %s\n", point.t, spectrum.failure ? spectrum.failure : "all zero");
        return 1;
    }
    Eigenvalue largest = spectrum.values[0], smallest = spectrum.values[last];
    double ratio = hypot(largest.re, largest.im) / hypot(smallest.re, smallest.im);
    printf("  %-12.6g  %-24s  %-24s  %.4g\n", point.t, eigenvalue_text(job->arena, largest),
           eigenvalue_text(job->arena, smallest), ratio);
    return ratio;
}

static void print_stiffness(Job *job, const Survey *survey)
{
    const SurveyPoint *points = survey->points.items;
    if (points[0].spectrum.failure) {
        printf("eigenvalues: not computed; %s\n", points[0].spectrum.failure);
        return;
    }
    print_spectrum(job, points[0]);
    printf("eigenvalues along the run:\n  %-12s  %-24s  %-24s  %s\n", "t", "largest",
           "smallest but zero", "ratio");
    double worst = 0, worst_t = 0;
    for (int k = 0; k < survey->points.count; k++) {
        double ratio = print_sample(job, points[k]);
        worst_t = ratio > worst * (1 + 1e-9) ? points[k].t : worst_t;
        worst = fmax(worst, ratio);
    }
    printf("stiffness ratio: %.4g, at t = %.6g\nclass: %s\n", worst, worst_t,
           stiffness_class(worst));
}

int command_check(const Invocation *invocation)
{
    Job *job = invocation->model;
    const stiffc_status loaded = load_model(invocation);
    if (loaded != STIFFC_OK)
        return loaded;
    print_structure(job);
    if (job->program.system.n > MAX_DENSE_SPECTRUM) {
        printf("eigenvalues: not computed for more than %d unknowns\n", MAX_DENSE_SPECTRUM);
        return EXIT_DONE;
    }
    Survey survey = survey_run(job, job->settings.solver);
    if (!(job->solver = survey.solver))
        return EXIT_BAD_MODEL;
    if (survey.points.count)
        print_stiffness(job, &survey);
    fflush(stdout);
    if (job->solver->status != SC_OK) {
        explain_failure(job, job->solver, &job->diagnostics);
        return EXIT_SOLVER_FAILED;
    }
    sc_start(job->solver);
    explain_warning(job, job->solver, SC_CHANGED_START, "", &job->diagnostics);
    return EXIT_DONE;
}
