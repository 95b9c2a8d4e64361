/* What is said when a run has ended. */
#include "base/number.h"
#include "cli/solve/run.h"
#include "engine/methods.h"

void print_statistics(const Run *run)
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
        if (sc_is_wavelet(s->method))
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

int report_end(Run *run, int status)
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
        monitor_end(&run->monitor, run->solver, job, &job->diagnostics);
    if (status > SC_PAUSED) {
        explain_failure(job, job->solver, &job->diagnostics);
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
                       job->program.problem->conditions.count ? "" : ", or use --method auto");
    if (run->solver->emerged_t != run->solver->t0)
        report_warning(
            &job->diagnostics, (Span){0},
            "near t = %.4g an oscillation grows from below the tolerance, so when it starts "
            "depends on the solver's errors; tighten --rtol, and see whether that moves it",
            run->solver->emerged_t);
    explain_small_values(job, run->solver, &job->diagnostics);
    return EXIT_DONE;
}
