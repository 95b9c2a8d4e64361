/* What the engine's files do with a loaded job: compile its functions, make solvers, and keep the
 * time of each stage. */
#include "engine/entry.h"
#include "engine/methods.h"
#include "engine/options/file_options.h"

#include <string.h>
#include <time.h>

/* libtcc keeps its state in global variables, so one thread at a time may be inside it. */
static pthread_mutex_t libtcc_lock = PTHREAD_MUTEX_INITIALIZER;

double seconds_now(void)
{
    struct timespec time;
    clock_gettime(CLOCK_MONOTONIC, &time);
    return (double)time.tv_sec + 1e-9 * (double)time.tv_nsec;
}

void job_end_stage(Job *job, Stage stage)
{
    double time = seconds_now();
    job->seconds[stage] += time - job->stage_start;
    job->stage_start = time;
}

void job_begin_stage(Job *job)
{
    job->stage_start = seconds_now();
}

Diagnostics *job_diagnostics(Job *job)
{
    return &job->diagnostics;
}

PictureOptions job_picture_options(Job *job)
{
    PictureOptions chosen = {0};
    for (int i = 0; i < job->model.options.count; i++) {
        const Option *option = &job->model.options.items[i];
        const size_t length = strlen(option->text);
        const bool is_quoted =
            length > 1 && *option->text == '"' && option->text[length - 1] == '"';
        if (is_picture_option(option->key))
            PUSH(job->arena, chosen,
                 (PictureOption){lower_case(job->arena, option->key),
                                 is_quoted ? arena_string(job->arena, option->text + 1, length - 2)
                                           : option->text,
                                 option->value_span});
    }
    return chosen;
}

void job_tolerances(const Job *job, double *rtol, double *atol)
{
    *rtol = job->settings.solver.rtol;
    *atol = job->settings.solver.atol;
}

bool job_has_noise(const Job *job)
{
    return job->model.problem.noises.count > 0;
}

bool job_is_random(const Job *job)
{
    return job->model.problem.is_random;
}

bool job_refuses_noise(Job *job, const char *what, const char *reason)
{
    const Problem *problem = &job->model.problem;
    if (job_has_noise(job))
        report_error(&job->diagnostics, problem->parameters.items[problem->noises.items[0]].span,
                     "%s does not apply to a model with noise: %s", what, reason);
    return job_has_noise(job);
}

bool job_method_suits(Job *job)
{
    Span span = {0};
    const char *objection = method_objection(&job->program, job->settings.solver.method, &span);
    if (!objection && job->program.boundary.interior_times.count &&
        !job->settings.solver.wavelets.prefers_gauss) {
        span = job->program.problem->conditions.items[0].span;
        objection = "the method 'haar' takes conditions only at the two ends of the run; leave the "
                    "method and the grid to the solver";
    }
    if (objection)
        report_error(&job->diagnostics, span, "%s", objection);
    return !objection;
}

static void unlock(void *mutex)
{
    pthread_mutex_unlock(mutex);
}

static bool compile_by_libtcc(Jit *jit, const Members *members)
{
    Cleanup held;
    pthread_mutex_lock(&libtcc_lock);
    cleanup_push(&held, unlock, &libtcc_lock);
    bool compiled = jit_compile(jit, members);
    cleanup_pop(&held);
    pthread_mutex_unlock(&libtcc_lock);
    return compiled;
}

static void fall_back(Job *job, Jit *jit)
{
    const char *said = jit->error;
    const int length = (int)strcspn(said, "\n");
    if (!jit_fall_back(jit))
        report_error(
            &job->diagnostics, (Span){0},
            "libtcc could not compile the model (%.*s), and %s; '-o model.c' writes it for "
            "another compiler",
            length, said, jit->fallback.failure);
    else if (job->compiled.count == 1)
        report_warning(
            &job->diagnostics, (Span){0},
            "libtcc could not compile the model (%.*s), so the system's compiler is used, "
            "which is slower to start",
            length, said);
}

static Jit *compile(Job *job, Needs needs)
{
    job_end_stage(job, STAGE_SOLVE);
    Members members = make_members(&job->program, needs, "sc");
    job_end_stage(job, STAGE_EMIT);
    Jit *jit = NEW(job->arena, Jit, 1);
    PUSH(job->arena, job->compiled, (Compiled){needs, jit});
    if (!compile_by_libtcc(jit, &members))
        fall_back(job, jit);
    job_end_stage(job, STAGE_COMPILE);
    return jit;
}

/* Code is reused, so that a model does not grow with each of its runs that is verified. */
const sc_model *job_compile(Job *job, Needs needs)
{
    Cleanup held;
    job_lock(job, &held);
    Jit *jit = NULL;
    for (int i = 0; i < job->compiled.count; i++) {
        const Compiled *earlier = &job->compiled.items[i];
        if (!earlier->jit->error && !memcmp(&earlier->needs, &needs, sizeof needs))
            jit = earlier->jit;
    }
    job->jit = jit = jit ? jit : compile(job, needs);
    job_unlock(job, &held);
    return jit->error ? NULL : &jit->model;
}

Native job_keep_native(Job *job, Native native)
{
    PUSH(job->arena, job->natives, native);
    return native;
}

void job_free_code(Job *job)
{
    for (int i = 0; i < job->natives.count; i++)
        native_unload(&job->natives.items[i]);
    pthread_mutex_lock(&libtcc_lock);
    for (int i = 0; i < job->compiled.count; i++)
        jit_free(job->compiled.items[i].jit);
    pthread_mutex_unlock(&libtcc_lock);
}

sc_solver *job_new_solver(Job *job, const sc_model *model, const sc_settings *settings)
{
    return solvers_add(&job->solvers, job->program.problem, model, settings);
}
