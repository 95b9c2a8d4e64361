#include "cli/job.h"

#include "cli/methods.h"
#include "codegen/graph/subgraph.h"
#include "parser/parser.h"

#include <errno.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>

/* In doubles, for a wavelet method: 4 GB. */
#define MOST_MEMORY 5e8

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

/* XPPAUT solves the algebraic equations apart, so it allows an explicit method on a DAE. */
static void keep_method_usable(Job *job)
{
    sc_settings *solver = &job->settings.solver;
    Span span = {0};
    if (!job->settings.method_from_xppaut || methods[solver->method].stepping != STEPS_FIXED ||
        job->program.system.is_ode || !method_objection(&job->program, solver->method, &span))
        return;
    report_warning(&job->diagnostics, span,
                   "'%s' cannot solve an algebraic equation, so 'auto' is used",
                   methods[solver->method].name);
    solver->method = SC_AUTO;
    solver->order = 0;
    solver->fixed_steps = 0;
    solver->grid_step = 0;
}

static void warn_of_extrapolation(Job *job)
{
    Problem at_end = job->model.problem;
    at_end.t0 = at_end.t_end;
    for (int i = 0; i < 2 * job->model.readings.count; i++) {
        Reading reading = job->model.readings.items[i / 2];
        double x = evaluate(&job->graph, reading.argument, start_value,
                            i % 2 ? &at_end : &job->model.problem);
        double margin = 1e-9 * (reading.high - reading.low);
        if (x < reading.low - margin || x > reading.high + margin)
            report_warning(
                &job->diagnostics, reading.span,
                "the run reaches %s(%g), but the data go from %g to %g, so the line at their end "
                "is extended; add a row, or limit the argument with min and max",
                reading.table, x, reading.low, reading.high);
    }
}

static bool is_input(const Job *job, const Source *model, const char *path)
{
    const char *runs = job->arguments->from;
    bool found = same_file(path, model->name) || (runs && same_file(path, runs));
    for (int i = 0; i < model->named->count; i++)
        found |= same_file(path, model->named->items[i]);
    return found;
}

static bool spares_inputs(const Job *job, const Source *model)
{
    const Arguments *arguments = job->arguments;
    for (int i = 0; i <= arguments->outputs.count; i++) {
        const char *path =
            i < arguments->outputs.count ? arguments->outputs.items[i] : arguments->coefficients;
        if (path && is_input(job, model, path))
            return usage_error(
                "'%s' is read by this run, so it cannot also be written; choose another name",
                path);
    }
    return true;
}

int job_load(Job *job, Arena *arena, const Arguments *arguments)
{
    *job = (Job){.arena = arena,
                 .arguments = arguments,
                 .diagnostics = {.arena = arena, .stream = stderr, .file = arguments->model},
                 .stage_start = seconds_now()};
    graph_init(&job->graph);
    const Source *source = source_read(arena, arguments->model);
    if (!source) {
        report_error(&job->diagnostics, (Span){0}, "cannot read the file: %s", read_failure(errno));
        return EXIT_BAD_MODEL;
    }
    job->diagnostics.file = source->name;
    StatementList statements = parse(arena, source, &job->diagnostics);
    job_end_stage(job, STAGE_PARSE);
    if (job->diagnostics.errors)
        return EXIT_BAD_MODEL;

    Workspace workspace = {arena, &job->graph, &job->diagnostics};
    job->model.tunables = arguments->tunables;
    model_build(&job->model, workspace, statements, arguments->overrides.items,
                arguments->overrides.count);
    int status = read_settings(&job->settings, &job->model, arguments);
    job_end_stage(job, STAGE_MODEL);
    if (job->diagnostics.errors || status != EXIT_DONE)
        return job->diagnostics.errors ? EXIT_BAD_MODEL : status;
    if (job->model.bad_override) {
        usage_error("%s%s", arguments->tunables.count ? "" : "--set: ", job->model.bad_override);
        return EXIT_USAGE;
    }

    if (!spares_inputs(job, source))
        return EXIT_USAGE;
    bool built =
        program_build(&job->program, &job->model.problem, job->settings.program, workspace);
    if (built) {
        keep_method_usable(job);
        if (arguments->command == COMMAND_SOLVE || arguments->command == COMMAND_COMPARE)
            warn_of_extrapolation(job);
    }
    job_end_stage(job, STAGE_ANALYSE);
    return built ? EXIT_DONE : EXIT_BAD_MODEL;
}

bool job_method_suits(Job *job)
{
    Span span = {0};
    const char *objection = method_objection(&job->program, job->settings.solver.method, &span);
    if (objection)
        report_error(&job->diagnostics, span, "%s", objection);
    return !objection;
}

const sc_model *job_compile(Job *job, Needs needs)
{
    job_end_stage(job, STAGE_SOLVE);
    Members members = make_members(&job->program, needs, "sc");
    job_end_stage(job, STAGE_EMIT);
    Jit *jit = job->jit = NEW(job->arena, Jit, 1);
    PUSH(job->arena, job->compiled, jit);
    bool compiled = jit_compile(jit, &members);
    job_end_stage(job, STAGE_COMPILE);
    if (!compiled)
        report_error(&job->diagnostics, (Span){0},
                     "libtcc could not compile the model; '-o model.c' "
                     "writes it for another compiler. libtcc said:\n%s",
                     jit->error);
    return compiled ? &jit->model : NULL;
}

static void grow_memory(sc_solver *s)
{
    double *grown = s->memory_wanted <= MOST_MEMORY
                        ? realloc(s->memory, (size_t)s->memory_wanted * sizeof *grown)
                        : NULL;
    if (grown) {
        s->memory = grown;
        s->memory_size = (long)s->memory_wanted;
    }
}

sc_solver *job_new_solver(Job *job, const sc_model *model, const sc_settings *settings)
{
    sc_solver *solver = NEW(job->arena, sc_solver, 1);
    sc_attach(solver, model, arena_alloc(job->arena, sc_attach(solver, model, NULL), 1));
    sc_apply_settings(solver, settings);
    solver->grow = grow_memory;
    PUSH(job->arena, job->solvers, solver);
    for (int i = 0; i < job->model.problem.parameters.count; i++)
        solver->p[i] = job->model.problem.parameters.items[i].value;
    return solver;
}

void job_free(Job *job)
{
    for (int i = 0; i < job->compiled.count; i++)
        jit_free(job->compiled.items[i]);
    for (int i = 0; i < job->solvers.count; i++) {
        free(job->solvers.items[i]->memory);
#if SC_WITH_KLU
        sc_release(job->solvers.items[i]);
#endif
    }
    graph_free(&job->graph);
}
