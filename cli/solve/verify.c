/* --verify: the global error, from a tighter solution by an unrelated method. */
#include "base/number.h"
#include "cli/job.h"
#include "engine/methods.h"

#include <stdlib.h>

enum {
    EVEN_CHECKPOINTS = 256,
    EARLY_CHECKPOINTS = 24, /* before the first of those, each a third of the way to the next */
    MOST_SHOWN = 20,
    MOST_DIGITS = 15,
    MOST_FOR_TAYLOR = 30 /* unknowns */
};

#define TIGHTEST 1e-14

typedef struct Finding {
    int column;
    double value, error;  /* at the end */
    double largest, size; /* of the error and of the value, along the run */
} Finding;

typedef struct Verdict {
    const sc_solver *reference;
    Finding *findings;
    int count;
    double t, error_in_t;
    double holds_until[MOST_DIGITS + 1]; /* when each number of digits is first lost */
    bool reached;
} Verdict;

static int unrelated_method(const Job *job)
{
    const sc_solver *s = job->solver;
    const Program *program = &job->program;
    if (program->problem->conditions.count)
        return SC_HAAR;
    if (methods[s->method].needs_smooth)
        return SC_PADE;
    if (program->lu.krylov == SC_KRYLOV_ALWAYS)
        return SC_BDF;
    if (s->active == SC_RK && !s->stats.method_changes && program->system.n <= MOST_FOR_TAYLOR)
        return SC_TAYLOR;
    bool used_radau = s->method == SC_RADAU || (s->method == SC_AUTO && s->radau_stages);
    return used_radau ? SC_ROSENBROCK : SC_RADAU;
}

/* Off the round numbers, where a model is likely to jump. */
static double checkpoint_time(const sc_solver *s, int k)
{
    double share = k < 0 ? pow(3, k) / EVEN_CHECKPOINTS : (k + 0.9371) / EVEN_CHECKPOINTS;
    return k == EVEN_CHECKPOINTS ? s->t_end : s->t0 + (s->t_end - s->t0) * share;
}

static int digits_of(double error, double size)
{
    return error == 0 ? MOST_DIGITS : (int)fmax(0, fmin(MOST_DIGITS, floor(log10(size / error))));
}

static void compare_point(Verdict *verdict, const sc_solver *s, const sc_solver *reference)
{
    int fewest = MOST_DIGITS;
    for (int i = 0; i < verdict->count; i++) {
        Finding *finding = &verdict->findings[i];
        finding->value = s->y[finding->column];
        finding->error = fabs(finding->value - reference->y[finding->column]);
        finding->largest = fmax(finding->largest, finding->error);
        finding->size = fmax(finding->size, fabs(reference->y[finding->column]));
        int digits = digits_of(finding->error, finding->size + s->atol / s->rtol);
        fewest = digits < fewest ? digits : fewest;
    }
    for (int digits = fewest + 1; digits <= MOST_DIGITS; digits++)
        if (isnan(verdict->holds_until[digits]))
            verdict->holds_until[digits] = verdict->t;
    verdict->t = s->t;
    verdict->error_in_t = fabs(s->t - reference->t);
}

/* The times asked for do not alter the steps, so this repeats the user's run exactly. */
static Verdict compare_runs(Job *job, sc_solver *s, sc_solver *reference)
{
    Verdict verdict = {
        .reference = reference, .count = s->model->columns + s->model->outputs, .t = s->t0};
    verdict.findings = NEW(job->arena, Finding, verdict.count);
    for (int i = 0; i < verdict.count; i++)
        verdict.findings[i].column = i;
    for (int digits = 0; digits <= MOST_DIGITS; digits++)
        verdict.holds_until[digits] = NAN;
    int own = sc_start(s), other = sc_start(reference);
    for (int k = -EARLY_CHECKPOINTS; k <= EVEN_CHECKPOINTS && own == SC_OK && other <= SC_STOPPED;
         k++) {
        double t = checkpoint_time(s, k);
        own = sc_advance(s, t);
        if (other == SC_OK) /* an event that stops one run should soon stop the other */
            other = sc_advance(
                reference, own == SC_STOPPED ? checkpoint_time(s, k + (k < EVEN_CHECKPOINTS)) : t);
        if (own <= SC_STOPPED && other <= SC_STOPPED)
            compare_point(&verdict, s, reference);
    }
    verdict.reached = own <= SC_STOPPED && other <= SC_STOPPED;
    return verdict;
}

/* The error at the end, in a solver's tolerances. */
static double margin_over(const Verdict *verdict, const sc_solver *s)
{
    double most = 0;
    for (int i = 0; i < s->model->columns; i++)
        most = fmax(most, verdict->findings[i].error / sc_tolerance(s, verdict->findings[i].value));
    return most;
}

static int worst_first(const void *left, const void *right)
{
    const Finding *a = left, *b = right;
    double x = a->error / (fabs(a->value) + 1e-6 * a->size + DBL_MIN),
           y = b->error / (fabs(b->value) + 1e-6 * b->size + DBL_MIN);
    return x != y ? (x < y) - (x > y) : a->column - b->column;
}

static void print_verdict(Job *job, const Verdict *verdict)
{
    const sc_solver *s = job->solver, *reference = verdict->reference;
    fprintf(stderr, "verified against %s at rtol = %g%s\n", methods[reference->method].name,
            reference->rtol,
            reference->method == s->active ? ", since no other method suits this model" : "");
    if (verdict->count > MOST_SHOWN) {
        qsort(verdict->findings, (size_t)verdict->count, sizeof(Finding), worst_first);
        fprintf(stderr, "  the %d least accurate of %d columns:\n", MOST_SHOWN, verdict->count);
    }
    fprintf(stderr, "  %-12s %-23s %-9s %-7s %s\n", "variable",
            format(job->arena, "at t = %.10g", verdict->t), "error", "digits",
            "largest error on the way");
    for (int i = 0; i < verdict->count && i < MOST_SHOWN; i++) {
        Finding finding = verdict->findings[i];
        double known = fmax(finding.error, reference->rtol * fabs(finding.value));
        fprintf(stderr, "  %-12s %-23s %-9.1e %-7d %.1e\n",
                column_name(&job->program, finding.column), number_text(job->arena, finding.value),
                finding.error, digits_of(known, fabs(finding.value)), finding.largest);
    }
    if (verdict->error_in_t > 0)
        fprintf(stderr, "  the time at which the run stops has an error of %.1e\n",
                verdict->error_in_t);
}

/* An error that is large at a sharp front, and small again after it, has not been carried on. */
static void print_horizon(const Job *job, const Verdict *verdict)
{
    bool lost = false;
    for (int i = 0; i < verdict->count; i++)
        lost |= verdict->findings[i].error >
                0.01 * (verdict->findings[i].size + job->solver->atol / job->solver->rtol);
    if (!lost)
        return;
    fputs("  the error grows to the size of the solution, as it does in chaos, or when a value "
          "below atol\n  grows again; of each variable's range,\n",
          stderr);
    for (int digits = 4; digits >= 1; digits--)
        if (!isnan(verdict->holds_until[digits]))
            fprintf(stderr, "    %d digit%s hold%s up to t = %.4g\n", digits, plural(digits),
                    digits == 1 ? "s" : "", verdict->holds_until[digits]);
}

/* Tightens the other method until its own error cannot be what is seen. */
static Verdict verify_by(Job *job, int method)
{
    const sc_settings *own = &job->settings.solver;
    const double tightest = method == SC_HAAR ? 1e-10 : TIGHTEST;
    sc_settings tight = {.method = method,
                         .rtol = fmax(tightest, fmin(1e-9, 1e-3 * own->rtol)),
                         .t0 = own->t0,
                         .t_end = own->t_end,
                         .max_step = own->max_step};
    const sc_model *model =
        job_compile(job, needs_of_both(method_needs(&job->program, own, false),
                                       method_needs(&job->program, &tight, false)));
    Verdict best = {0};
    for (bool closer = model != NULL; closer;) {
        tight.atol = own->atol * fmin(1, tight.rtol / own->rtol);
        Verdict verdict =
            compare_runs(job, job_new_solver(job, model, own), job_new_solver(job, model, &tight));
        best = verdict.reached || !best.findings ? verdict : best;
        closer = verdict.reached && tight.rtol > 1.5 * tightest &&
                 margin_over(&verdict, verdict.reference) < 300;
        tight.rtol = fmax(tightest, 1e-2 * tight.rtol);
    }
    return best;
}

int verify_run(Job *job)
{
    const int method = unrelated_method(job);
    Verdict verdict = verify_by(job, method);
    if (!verdict.findings)
        return EXIT_BAD_MODEL;
    /* A Rosenbrock method does not iterate its rounding errors away, so on a badly scaled model
     * the fault may be its own. If a third method agrees with the run, it is. */
    if (method == SC_ROSENBROCK && (!verdict.reached || margin_over(&verdict, job->solver) > 3)) {
        Verdict second = verify_by(job, SC_BDF);
        if (second.reached && (!verdict.reached || 3 * margin_over(&second, job->solver) <
                                                       margin_over(&verdict, job->solver)))
            verdict = second;
    }
    print_verdict(job, &verdict);
    print_horizon(job, &verdict);
    if (verdict.reached)
        return EXIT_DONE;
    report_error(&job->diagnostics, (Span){0},
                 "the run is not verified past t = %.10g, where the tighter one failed: %s",
                 verdict.t, sc_message(verdict.reference->status));
    return EXIT_SOLVER_FAILED;
}
