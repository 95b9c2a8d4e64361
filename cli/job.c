#include "cli/job.h"

#include "parser/parser.h"

#include <errno.h>
#include <string.h>
#include <time.h>

static double now(void)
{
    struct timespec time;
    clock_gettime(CLOCK_MONOTONIC, &time);
    return (double)time.tv_sec + 1e-9 * (double)time.tv_nsec;
}

void job_end_stage(Job *job, Stage stage)
{
    double time = now();
    job->seconds[stage] += time - job->stage_start;
    job->stage_start = time;
}

static int check_method_suits(Job *job)
{
    const System *system = &job->program.system;
    if (job->settings.solver.method != SC_RK || system->is_ode)
        return EXIT_DONE;
    int row = 0;
    while (row < system->n - 1 && system->mass.start[row + 1] == row + 1 &&
           system->mass.columns.items[row] == row)
        row++;
    report_error(&job->diagnostics, row_span(&job->model.problem, system, row),
                 "the method 'rk' is explicit, and cannot solve implicit or algebraic equations; "
                 "use 'auto', 'rosenbrock' or 'radau'");
    return EXIT_BAD_MODEL;
}

int job_load(Job *job, Arena *arena, const Arguments *arguments)
{
    *job = (Job){.arena = arena,
                 .arguments = arguments,
                 .diagnostics = {.arena = arena, .stream = stderr, .file = arguments->model},
                 .stage_start = now()};
    graph_init(&job->graph);
    const Source *source = source_read(arena, arguments->model);
    if (!source) {
        report_error(&job->diagnostics, (Span){0}, "cannot read the file: %s", strerror(errno));
        return EXIT_BAD_MODEL;
    }
    job->diagnostics.file = source->name;
    StatementList statements = parse(arena, source, &job->diagnostics);
    job_end_stage(job, STAGE_PARSE);
    if (job->diagnostics.errors)
        return EXIT_BAD_MODEL;

    job->model.problem =
        (Problem){.arena = arena, .graph = &job->graph, .diagnostics = &job->diagnostics};
    model_build(&job->model, statements, arguments->overrides.items, arguments->overrides.count);
    int status = read_settings(&job->settings, &job->model, arguments);
    job_end_stage(job, STAGE_MODEL);
    if (job->diagnostics.errors || status != EXIT_DONE)
        return job->diagnostics.errors ? EXIT_BAD_MODEL : status;
    if (job->model.bad_override) {
        usage_error("--set: %s", job->model.bad_override);
        return EXIT_USAGE;
    }

    bool built = program_build(&job->program, &job->model.problem);
    job_end_stage(job, STAGE_ANALYSE);
    return built ? check_method_suits(job) : EXIT_BAD_MODEL;
}

int job_compile(Job *job, Needs needs)
{
    Parts parts = make_parts(&job->program, needs);
    job_end_stage(job, STAGE_EMIT);
    if (!jit_compile(&job->jit, &parts)) {
        report_error(&job->diagnostics, (Span){0},
                     "libtcc could not compile the model; '-o model.c' "
                     "writes it for another compiler. libtcc said:\n%s",
                     job->jit.error);
        return EXIT_BAD_MODEL;
    }
    sc_solver *solver = &job->solver;
    void *memory = arena_alloc(job->arena, sc_attach(solver, &job->jit.model, NULL), 1);
    sc_attach(solver, &job->jit.model, memory);
    sc_apply_settings(solver, &job->settings.solver);
    for (int i = 0; i < job->model.problem.parameters.count; i++)
        solver->p[i] = job->model.problem.parameters.items[i].value;
    job_end_stage(job, STAGE_COMPILE);
    return EXIT_DONE;
}

void job_free(Job *job)
{
    jit_free(&job->jit);
    graph_free(&job->graph);
}
