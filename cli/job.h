/* One model on its way from a file to a running solver. The commands share these stages. */
#ifndef CLI_JOB_H
#define CLI_JOB_H

#include "cli/options/settings.h"
#include "codegen/emit/features.h"
#include "codegen/jit/jit.h"
#include "runtime/core/hosted.h"

typedef enum Stage {
    STAGE_PARSE,
    STAGE_MODEL,
    STAGE_ANALYSE,
    STAGE_EMIT,
    STAGE_COMPILE,
    STAGE_SOLVE,
    STAGE_COUNT
} Stage;

typedef struct Job {
    Arena *arena;
    const Arguments *arguments;
    Diagnostics diagnostics;
    Graph graph;
    Model model;
    Settings settings;
    Program program;
    VECTOR(Jit *) compiled;
    Jit *jit; /* the last of those */
    VECTOR(sc_solver *) solvers;
    sc_solver *solver; /* the one whose failure is to be explained */
    double seconds[STAGE_COUNT], stage_start;
} Job;

/* Reads and analyses the model, and returns an ExitStatus, after a message if that is not
 * EXIT_DONE. The job must be freed whatever the result. */
int job_load(Job *job, Arena *arena, const Arguments *arguments);

/* Whether the chosen method can solve the model; false after a message. */
bool job_method_suits(Job *job);

/* NULL after a message. */
const sc_model *job_compile(Job *job, Needs needs);

/* Set up, but not started. */
sc_solver *job_new_solver(Job *job, const sc_model *model, const sc_settings *settings);

double seconds_now(void);

/* Books the time since the last stage ended. */
void job_end_stage(Job *job, Stage stage);

void job_free(Job *job);

/* explain.c */
void explain_failure(Job *job);

/* Warns of initial values that the solver had to change. */
void explain_start(Job *job);

/* With no atol from the user, warns of a variable that never rose far above it. */
void explain_small_values(Job *job, const sc_solver *s);

/* growth_trial.c. Solves to `end`. If the result hangs on a mode that grows from below the
 * tolerance, returns the longest step that lets it grow; otherwise 0. */
double step_for_growth(sc_solver *s, double end);

/* A file for each command. */
int command_solve(Job *job);
int command_check(Job *job);
int command_jacobian(Job *job);
int command_series(Job *job);
int command_compare(Job *job);
int command_stability(Arena *arena, const Arguments *arguments, Job *job); /* the job may be NULL */

/* coefficients.c. Solves by the job's wavelet method, and returns an ExitStatus. */
int write_coefficients(Job *job, const sc_model *model, const char *path);

/* verify.c. Reports on the run that the job's solver has finished, and returns an ExitStatus. */
int verify_run(Job *job);

/* export.c. Writes `path`, a ".so" or a ".c" with its headers. */
int export_code(Job *job, const char *path);

#endif
