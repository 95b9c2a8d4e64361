/* stiffc MODEL.ode */
#include "cli/columns.h"
#include "cli/csv.h"
#include "cli/decimal.h"
#include "cli/errors.h"
#include "cli/grid.h"
#include "cli/methods.h"
#include "cli/progress.h"
#include "cli/sketch.h"
#include "codegen/emit/number.h"

#include <signal.h>

/* An interrupt is noticed after about this many steps of one unknown. */
enum {
    WORK_BETWEEN_POLLS = 2000
};

static volatile sig_atomic_t interrupted;

typedef struct Run {
    Job *job;
    sc_solver *solver;
    VECTOR(Csv) tables;
    int columns;
    Ints printed; /* the columns that `only` leaves */
    double *printed_row;
    long rows, rows_asked;
    double last_t, *last_row;

    Sketch sketch;
    Tier tier;
    Progress progress;
    double started;
    long next_look; /* in steps */
    Errors errors;
    StabilityWatch watch;
    long poles_reported;
    bool write_failed, warned_of_nan;
} Run;

static void note_interrupt(int signal_number)
{
    (void)signal_number;
    interrupted = 1;
}

static void catch_interrupts(void)
{
    struct sigaction action = {.sa_handler = note_interrupt, .sa_flags = SA_RESTART};
    sigaction(SIGINT, &action, NULL);
    sigaction(SIGTERM, &action, NULL);
}

/* What has to be seen to whenever the solver returns. Passes its status through. */
static int attend(Run *run, int status)
{
    const sc_solver *s = run->solver;
    watch_look(&run->watch, s);
    if (s->stats.steps >= run->next_look) {
        double seconds = seconds_now() - run->started;
        run->next_look = s->stats.steps + 1 + WORK_BETWEEN_POLLS / s->model->n;
        tier_look(&run->tier, s, seconds);
        progress_show(&run->progress, seconds, (s->t - s->t0) / (s->t_end - s->t0), "t", s->t);
    }
    for (; run->poles_reported < s->stats.poles; run->poles_reported++) {
        progress_clear(&run->progress);
        long slot = run->poles_reported % SC_POLES_KEPT;
        fprintf(stderr, "%s: note: %s has a pole at t = %.*g\n", run->job->diagnostics.file,
                column_name(&run->job->program, s->pole_variable[slot]), s->fixed_steps ? 8 : 12,
                s->pole_t[slot]);
    }
    return status;
}

static void write_row(Run *run)
{
    const sc_solver *s = run->solver;
    for (int k = 0; k < run->printed.count; k++)
        run->printed_row[k] = s->y[run->printed.items[k]];
    for (int i = 0; i < run->tables.count; i++)
        run->write_failed |= !csv_write_row(&run->tables.items[i], s->t, run->printed_row);
    sketch_add(&run->sketch, s);
    memcpy(run->last_row, s->y, (size_t)run->columns * sizeof *s->y);
    for (int i = s->model->columns; i < run->columns && !run->warned_of_nan; i++) {
        run->warned_of_nan = isnan(s->y[i]);
        if (run->warned_of_nan)
            report_warning(&run->job->diagnostics,
                           run->job->model.problem.aux.items[i - s->model->columns].span,
                           "%s is not a number at t = %.10g", column_name(&run->job->program, i),
                           s->t);
    }
    if (run->job->arguments->stats)
        errors_add(&run->errors, s);
    run->last_t = s->t;
    run->rows++;
}

static bool should_go_on(const Run *run, int status)
{
    return (status == SC_OK || status == SC_PAUSED) && !interrupted && !run->write_failed;
}

/* Backward, XPPAUT compares the sizes of the two times. */
static bool is_transient(const Run *run, double t)
{
    const Settings *settings = &run->job->settings;
    if (settings->transient == 0 || settings->rows > ROWS_SPACED)
        return false;
    double slack = 1e-12 * fabs(t);
    return run->solver->direction > 0 ? t + slack < settings->transient
                                      : fabs(t) + slack < fabs(settings->transient);
}

/* Writes the row that an event has asked for with out_put, unless that for time t is at hand. */
static int advance_to(Run *run, double t)
{
    const sc_solver *s = run->solver;
    int status = attend(run, run->tier.advance(run->solver, t));
    if (s->rows_asked > run->rows_asked && status == SC_PAUSED &&
        run->job->settings.rows == ROWS_SPACED)
        write_row(run);
    run->rows_asked = s->rows_asked;
    return status;
}

/* Writes the row for time t, or for the time at which an event stops the run. */
static int write_row_at(Run *run, double t)
{
    int status = advance_to(run, t);
    while (status == SC_PAUSED && !interrupted)
        status = advance_to(run, t);
    if (status == SC_OK || status == SC_STOPPED)
        write_row(run);
    return status;
}

static int write_spaced_rows(Run *run)
{
    const sc_solver *s = run->solver;
    double dt = run->job->settings.dt;
    DecimalGrid grid = decimal_grid(s->t0, dt);
    for (long k = 0;; k++) {
        double t = decimal_point(grid, (double)k);
        bool is_last = (s->t_end - t) / dt < (k ? 1e-6 : DBL_MIN);
        if (!is_last && is_transient(run, t))
            continue;
        int status = write_row_at(run, is_last ? s->t_end : t);
        if (is_last || !should_go_on(run, status))
            return is_last || status != SC_OK ? status : SC_PAUSED;
    }
}

static int write_listed_rows(Run *run)
{
    Reals times = run->job->settings.at;
    int status = SC_OK;
    for (int i = 0; i < times.count && status == SC_OK; i++)
        status = should_go_on(run, status) ? write_row_at(run, times.items[i]) : SC_PAUSED;
    return status;
}

/* A row after each step that shows in t, and another if an event then changes the values. */
static int write_step_rows(Run *run)
{
    sc_solver *s = run->solver;
    int status = SC_OK;
    if (!is_transient(run, s->t) || s->t == s->t_end)
        write_row(run);
    while (status == SC_OK && (s->t != s->t_end || s->crossing_due)) {
        if (!should_go_on(run, status))
            return SC_PAUSED;
        bool crossing = s->crossing_due;
        double start = s->t;
        status = attend(run, run->tier.step(s));
        if (status == SC_OK && run->rows && run->job->settings.every == 1)
            sketch_fill_step(&run->sketch, &run->tier, s, start);
        bool changed = memcmp(run->last_row, s->y, (size_t)run->columns * sizeof *s->y) != 0;
        bool wanted = status == SC_STOPPED || s->t == s->t_end || s->rows_asked > run->rows_asked ||
                      (s->stats.steps % run->job->settings.every == 0 && !is_transient(run, s->t));
        run->rows_asked = s->rows_asked;
        if (status <= SC_STOPPED && wanted &&
            (!run->rows || s->t != run->last_t || (crossing && changed)))
            write_row(run);
    }
    return status;
}

static int write_rows(Run *run)
{
    switch (run->job->settings.rows) {
    case ROWS_SPACED:
        return write_spaced_rows(run);
    case ROWS_LISTED:
        return write_listed_rows(run);
    case ROWS_FINAL:
        return write_row_at(run, run->solver->t_end);
    default:
        return write_step_rows(run);
    }
}

/* With no atol from the user, a variable that never rises far above it has few right digits. */
static void warn_of_small_values(const Run *run)
{
    Job *job = run->job;
    const System *system = &job->program.system;
    for (int i = 0; i < system->columns && job->settings.default_atol && !run->solver->fixed_steps;
         i++) {
        double size = run->solver->peak[i], atol = sc_entry_tolerance(run->solver, i, 0);
        /* Far below atol it is more likely rounding error in what should be zero. */
        if (size < 100 * atol && size > (system->columns > 1 ? 1e-5 * atol : 0)) {
            report_warning(&job->diagnostics,
                           job->model.problem.unknowns.items[system->slots[i].unknown].span,
                           "%s never exceeds %.2g, near the default absolute tolerance of %.2g, so "
                           "its digits may be wrong; set '@ atol = %.0e'",
                           column_name(&job->program, i), size, atol, size * 1e-6);
            return;
        }
    }
}

static void print_statistics(const Run *run)
{
    static const char *const stages[] = {"parse", "model", "analyse", "emit", "compile", "solve"};
    const Job *job = run->job;
    const sc_solver *s = job->solver;
    if (run->solver) {
        fprintf(stderr, "method: %s", methods[s->method].name);
        if (s->method == SC_AUTO && s->active != SC_AUTO)
            fprintf(stderr, " (ended with %s, after %ld change%s)", methods[s->active].name,
                    s->stats.method_changes, plural(s->stats.method_changes));
        fprintf(stderr, "\nsteps: %ld\nrejections: %ld\nevaluations: %ld\njacobians: %ld\n",
                s->stats.steps, s->stats.rejections, s->stats.evaluations, s->stats.jacobians);
        fprintf(stderr, "factorisations: %ld\nwith pivoting: %ld\ncrossings: %ld\nevents: %ld\n",
                s->stats.factorisations, s->stats.pivoted, s->stats.crossings, s->stats.events);
        fprintf(stderr, "linear algebra: %s\ncode: %s\n",
                linear_algebra_name(job->arena, &job->program.lu), run->tier.description);
        if (s->stats.krylov_iterations)
            fprintf(stderr, "gmres iterations: %ld\n", s->stats.krylov_iterations);
        if (s->method >= SC_HAAR)
            fprintf(stderr, "cells in the last phase: %ld\n", s->cells);
        if (s->stats.coefficients_kept)
            fprintf(stderr, "coefficients: %ld\ncoefficients kept: %ld\ncompression ratio: %.4g\n",
                    s->stats.coefficients, s->stats.coefficients_kept,
                    (double)s->stats.coefficients / (double)s->stats.coefficients_kept);
    }
    for (int k = 0; k < run->errors.columns.count && run->rows; k++)
        fprintf(stderr, "largest error in %s: %.3g\n",
                column_name(&job->program, run->errors.columns.items[k].column),
                run->errors.columns.items[k].largest);
    for (Stage stage = 0; stage < STAGE_COUNT; stage++)
        fprintf(stderr, "time to %s: %.3f ms\n", stages[stage], 1e3 * job->seconds[stage]);
}

static int report_end(Run *run, int status)
{
    Job *job = run->job;
    bool kept = true;
    progress_clear(&run->progress);
    tier_end(&run->tier);
    for (int i = 0; i < run->tables.count; i++)
        kept &=
            output_close(&run->tables.items[i].file) && output_commit(&run->tables.items[i].file);
    job_end_stage(job, STAGE_SOLVE);
    if (status != SC_PAUSED)
        watch_end(&run->watch, job);
    if (status > SC_PAUSED) {
        explain_failure(job);
        return EXIT_SOLVER_FAILED;
    }
    if (!kept)
        return EXIT_BAD_MODEL;
    if (status == SC_PAUSED) {
        fprintf(stderr, "stiffc: interrupted at t = %s; the rows so far are kept\n",
                number_text(job->arena, run->solver->t));
        return EXIT_INTERRUPTED;
    }
    if (run->solver->level_error > 1)
        report_warning(&job->diagnostics, (Span){0},
                       "at the highest level that is practical the error is still about %.2g times "
                       "the tolerance; loosen --rtol%s",
                       run->solver->level_error,
                       job->model.problem.conditions.count ? "" : ", or use --method auto");
    if (!job->model.problem.conditions.count)
        warn_of_small_values(run);
    return EXIT_DONE;
}

static bool open_table(Run *run, const char *path, const char *const *headings)
{
    Csv table;
    if (!csv_open(run->job->arena, &table, path, headings, run->printed.count + 1))
        return false;
    PUSH(run->job->arena, run->tables, table);
    return true;
}

static int solve(Run *run)
{
    Job *job = run->job;
    const Arguments *arguments = job->arguments;
    Needs needs = method_needs(&job->program, &job->settings.solver, arguments->optimise);
    needs.jacobian = may_be_unstable(&job->settings.solver, &run->watch.method);
    const sc_model *model = job_compile(job, needs);
    if (!model)
        return EXIT_BAD_MODEL;
    run->solver = job->solver = job_new_solver(job, model, &job->settings.solver);
    run->printed_row = NEW(job->arena, double, run->printed.count);
    const char **headings = NEW(job->arena, const char *, run->printed.count + 1);
    for (int i = 0; i <= run->printed.count; i++)
        headings[i] = i ? column_name(&job->program, run->printed.items[i - 1]) : "t";

    if (!sketch_begin(&run->sketch, job, run->printed, headings))
        return EXIT_USAGE;
    tier_begin(&run->tier, job); /* while an interrupt can still end the wait for -O */
    catch_interrupts();
    bool opened = arguments->outputs.count || arguments->plot || open_table(run, NULL, headings);
    for (int i = 0; i < arguments->outputs.count && opened; i++)
        if (is_table(arguments->outputs.items[i]))
            opened = open_table(run, arguments->outputs.items[i], headings);
    if (!opened) {
        for (int i = 0; i < run->tables.count; i++)
            output_discard(&run->tables.items[i].file);
        return EXIT_BAD_MODEL;
    }

    run->solver->step_limit = 1 + WORK_BETWEEN_POLLS / job->program.system.n;
    run->progress = progress_new(!arguments->outputs.count && job->settings.rows != ROWS_FINAL);
    run->started = seconds_now();
    int status = run->tier.start(run->solver);
    if (status == SC_OK) {
        explain_start(job);
        watch_begin(&run->watch, job);
        if (run->watch.active)
            run->solver->step_limit = run->watch.interval;
        if (methods[run->solver->method].needs_smooth) /* so that no pole goes unreported */
            run->solver->step_limit = 1;
        for (int e = 0; e < job->model.problem.events.count; e++)
            if (job->model.problem.events.items[e].adds_row)
                run->solver->step_limit = 1;
        status = write_rows(run);
    }
    status = report_end(run, status);
    /* The way to a failure is worth seeing too. */
    int drawn = status == EXIT_DONE || run->rows ? sketch_draw(&run->sketch, job) : EXIT_DONE;
    if (status == EXIT_DONE && arguments->coefficients)
        status = write_coefficients(job, model, arguments->coefficients);
    return status == EXIT_DONE ? drawn : status;
}

int command_solve(Job *job)
{
    const Arguments *arguments = job->arguments;
    Span span = {0};
    const char *objection = method_objection(&job->program, job->settings.solver.method, &span);
    if (objection) {
        report_error(&job->diagnostics, span, "%s", objection);
        return EXIT_BAD_MODEL;
    }
    Ints printed = printed_columns(job);
    if (printed.count < 0)
        return EXIT_USAGE;
    if (job->diagnostics.errors)
        return EXIT_BAD_MODEL;
    int exports = 0, status = complete_grid(job, &job->settings);
    for (int i = 0; i < arguments->outputs.count; i++)
        exports += is_code(arguments->outputs.items[i]);
    for (int i = 0; i < arguments->outputs.count && status == EXIT_DONE; i++)
        if (is_code(arguments->outputs.items[i]))
            status = export_code(job, arguments->outputs.items[i]);

    int columns = job->program.system.columns + job->model.problem.aux.count;
    Run run = {.job = job,
               .columns = columns,
               .printed = printed,
               .last_row = NEW(job->arena, double, columns),

               .errors = errors_new(job, NULL)};
    if (status == EXIT_DONE && (!exports || arguments->plot || exports < arguments->outputs.count))
        status = solve(&run);
    if (arguments->stats)
        print_statistics(&run);
    if (status == EXIT_DONE && arguments->verify && run.solver) {
        signal(SIGINT, SIG_DFL);
        signal(SIGTERM, SIG_DFL);
        status = verify_run(job);
    }
    return status;
}
