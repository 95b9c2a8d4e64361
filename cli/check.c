/* stiffc check */
#include "cli/eigenvalues.h"
#include "cli/job.h"
#include "codegen/emit/formula.h"

enum {
    MAX_DENSE = 1000, /* unknowns for which eigenvalues are computed */
    MAX_LISTED = 24,
    MAX_DRAWN = 40,
    SAMPLES = 10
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

static void print_structure(const Job *job)
{
    const Program *program = &job->program;
    const System *system = &program->system;
    const Problem *problem = program->problem;
    int n = system->n, entries = program->jacobian.columns.count, switches = 0;
    for (int k = 0; k < program->switches.list.count; k++)
        switches += !program->switches.list.items[k].is_flag -
                    2 * (program->switches.list.items[k].exits >= 0);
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
    printf("LU nonzeros: %d, in %.0f operations\n", program->lu.columns.count,
           program->lu.operations);
}

static const char *eigenvalue_text(Arena *arena, Eigenvalue value)
{
    return value.im != 0 ? format(arena, "%.6g%+.6gi", value.re, value.im)
                         : format(arena, "%.6g", value.re);
}

/* The solver's own linearisation must survive, so this one goes through a copy of its arrays. */
static Spectrum spectrum_now(Job *job)
{
    sc_solver probe = job->solver;
    int n = probe.model->n;
    probe.f = NEW(job->arena, double, 2 * n + probe.model->jacobian_size);
    sc_linearise(&probe, probe.t, probe.shown_y);
    int finite = 0;
    for (int i = 0; i < n; i++)
        finite += probe.is_ode || !probe.algebraic[i];
    Spectrum spectrum = find_spectrum(job->arena, &probe, finite);
    /* Each differentiated constraint adds a zero that is no motion of the model. */
    if (spectrum.count)
        spectrum.count -= probe.model->constraints;
    return spectrum;
}

static void print_spectrum(Job *job, Spectrum spectrum)
{
    Text line = text_new(job->arena), folded = text_new(job->arena);
    text_printf(&line, "eigenvalues at the start (t = %.6g):", job->solver.t);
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
static double print_sample(Job *job, Spectrum spectrum)
{
    int last = spectrum.count - 1;
    while (last >= 0 && spectrum.values[last].re == 0 && spectrum.values[last].im == 0)
        last--;
    if (last < 0) {
        printf("  %-12.6g  %s\n", job->solver.t, spectrum.failure ? spectrum.failure : "all zero");
        return 1;
    }
    Eigenvalue largest = spectrum.values[0], smallest = spectrum.values[last];
    double ratio = hypot(largest.re, largest.im) / hypot(smallest.re, smallest.im);
    printf("  %-12.6g  %-24s  %-24s  %.4g\n", job->solver.t, eigenvalue_text(job->arena, largest),
           eigenvalue_text(job->arena, smallest), ratio);
    return ratio;
}

/* Samples are spread evenly over the solver's steps, which crowd where the solution is lively. */
static int print_stiffness(Job *job, long steps)
{
    sc_solver *s = &job->solver;
    int status = sc_start(s), samples = s->model->n > MAX_DENSE / 3 ? 2 : SAMPLES;
    Spectrum spectrum = spectrum_now(job);
    if (spectrum.failure) {
        printf("eigenvalues: not computed; %s\n", spectrum.failure);
        return status;
    }
    print_spectrum(job, spectrum);
    printf("eigenvalues along the run:\n  %-12s  %-24s  %-24s  %s\n", "t", "largest",
           "smallest but zero", "ratio");
    double worst = print_sample(job, spectrum), worst_t = s->t;
    for (int sample = 1; sample <= samples && status == SC_OK; sample++) {
        double before = s->t;
        while (status == SC_OK && s->t != s->t_end && s->stats.steps * samples < steps * sample)
            status = sc_step(s);
        double ratio =
            s->t != before && status <= SC_STOPPED ? print_sample(job, spectrum_now(job)) : 0;
        worst_t = ratio > worst ? s->t : worst_t;
        worst = fmax(worst, ratio);
    }
    printf("stiffness ratio: %.4g, at t = %.6g\nclass: %s\n", worst, worst_t,
           stiffness_class(worst));
    return status;
}

int command_check(Job *job)
{
    print_structure(job);
    if (job->program.system.n > MAX_DENSE) {
        printf("eigenvalues: not computed for more than %d unknowns\n", MAX_DENSE);
        return EXIT_DONE;
    }
    int status = job_compile(job, (Needs){.matrix = true, .complex_matrix = true});
    if (status != EXIT_DONE)
        return status;
    sc_solver *s = &job->solver;
    if (sc_start(s) == SC_OK) {
        explain_start(job);
        sc_advance(s, s->t_end);
        if (print_stiffness(job, s->stats.steps) == SC_OK)
            sc_advance(s, s->t_end);
    }
    if (s->status == SC_OK)
        return EXIT_DONE;
    fflush(stdout);
    explain_failure(job);
    return EXIT_SOLVER_FAILED;
}
