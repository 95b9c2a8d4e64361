/* Takes a model from its text to a Program: parses or imports it, builds the Problem, settles the
 * options, and runs the analysis. Each stage runs only if the one before it found no error. */
#include "codegen/graph/subgraph.h"
#include "codegen/sbml/sbml.h"
#include "engine/entry.h"
#include "engine/import.h"
#include "engine/methods.h"
#include "engine/options/noise_settings.h"
#include "parser/parser.h"

#include <errno.h>
#include <string.h>

/* As a share of a table's range. A run that ends at the last row may pass it by rounding. */
static const double EXTRAPOLATION_MARGIN = 1e-9;

/* XPPAUT solves the algebraic equations apart, so it allows an explicit method on a DAE. */
static void keep_method_usable(Job *job)
{
    sc_settings *solver = &job->settings.solver;
    Span span = {0};
    if (!job->settings.method_from_xppaut || method_stepping(solver->method) != STEPS_FIXED ||
        job->program.system.is_ode || !method_objection(&job->program, solver->method, &span))
        return;
    report_warning(&job->diagnostics, span,
                   "'%s' cannot solve an algebraic equation, so 'auto' is used",
                   sc_methods[solver->method].name);
    if (job_has_noise(job)) {
        solver->method = SC_TRAPEZOID;
        solver->order = sc_methods[SC_TRAPEZOID].usual_order;
        job->settings.is_graded = job->settings.steps_open = true;
        return;
    }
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
        double margin = EXTRAPOLATION_MARGIN * (reading.high - reading.low);
        if (reading.has_steps && x < reading.low - margin)
            report_warning(&job->diagnostics, reading.span,
                           "the run reaches %s(%g), but the first step is at %g, so its value is "
                           "used before that too; add a row",
                           reading.table, x, reading.low);
        else if (!reading.has_steps && (x < reading.low - margin || x > reading.high + margin))
            report_warning(
                &job->diagnostics, reading.span,
                "the run reaches %s(%g), but the data go from %g to %g, so the line at their end "
                "is extended; add a row, or limit the argument with min and max",
                reading.table, x, reading.low, reading.high);
    }
}

static bool is_input(const Job *job, const Source *model, const char *path)
{
    const char *other = job->request.intent.also_read;
    bool found = same_file(path, model->name) || (other && same_file(path, other));
    for (int i = 0; i < model->named->count; i++)
        found |= same_file(path, model->named->items[i]->name);
    return found;
}

static bool spares_inputs(Job *job, const Source *model)
{
    const Paths written = job->request.intent.written;
    for (int i = 0; i < written.count; i++)
        if (is_input(job, model, written.items[i]))
            return report_usage(
                &job->diagnostics,
                "'%s' is read by this run, so it cannot also be written; choose another name",
                written.items[i]);
    return true;
}

static void read_model(Job *job, Workspace workspace, const Source *source)
{
    const Request *request = &job->request;
    StatementList statements = parse(job->arena, source, &job->diagnostics);
    job_end_stage(job, STAGE_PARSE);
    if (!job->diagnostics.errors)
        model_build(&job->model, workspace, statements, request->overrides.items,
                    request->overrides.count);
}

static stiffc_status build_problem(Job *job, Workspace workspace, const Source *source)
{
    const Request *request = &job->request;
    job->model.tunables = request->tunables;
    job->model.wanted = request->intent.columns;
    job->model.path = request->path;
    job->model.path.is_only_run = request->intent.is_only_run;
    (looks_like_xml(source) || looks_like_archive(source) ? import_model
                                                          : read_model)(job, workspace, source);
    const bool goes_on = !request->amend || job->diagnostics.errors || job->model.bad_override ||
                         request->amend(request->amend_context, &job->model);
    /* There is no problem yet if the text could not be read. */
    const stiffc_status status =
        job->model.problem.graph ? read_settings(&job->settings, &job->model, request) : STIFFC_OK;
    job_end_stage(job, STAGE_MODEL);
    if (job->diagnostics.errors || status != STIFFC_OK)
        return job->diagnostics.errors ? STIFFC_BAD_MODEL : status;
    if (job->model.bad_override) {
        report_usage(&job->diagnostics, "%s%s",
                     request->tunables.count ? "" : "--set: ", job->model.bad_override);
        return STIFFC_BAD_USAGE;
    }
    return !spares_inputs(job, source) ? STIFFC_BAD_USAGE : goes_on ? STIFFC_OK : STIFFC_STOPPED;
}

/* A sensitivity to an initial value adds a parameter, a shift of that value, which stays zero. */
static bool is_shift_of_initial_value(const Job *job, int parameter)
{
    bool is_shift = false, is_varied = false;
    for (int k = 0; k < job->model.tunables.count; k++) {
        const Tunable *tunable = &job->model.tunables.items[k];
        if (tunable->parameter == parameter && strstr(tunable->heading, "(0)"))
            *(tunable->is_shift ? &is_shift : &is_varied) = true;
    }
    return is_shift && !is_varied;
}

static bool use_suits_delays(Job *job)
{
    const char *objection =
        job->settings.solver.seeks
            ? "steady states and cycles are not sought in a model with a delay; solve it over a "
              "long time to see where it settles"
        : job->request.intent.use == USE_ANALYSE
            ? "with a delay the equations depend on the past, so this command has no power series "
              "or Jacobian to work from; put the present value in its place"
            : NULL;
    if (!objection || !has_lags(&job->program))
        return true;
    report_error(&job->diagnostics, job->program.lags.spans.items[0], "%s", objection);
    return false;
}

static stiffc_status analyse(Job *job, Workspace workspace)
{
    const Program *program = &job->program;
    if (!program_build(&job->program, &job->model.problem, job->settings.program, workspace))
        return STIFFC_BAD_MODEL;
    if (!use_suits_delays(job))
        return STIFFC_BAD_MODEL;
    keep_method_usable(job);
    if (has_noise(program))
        warn_of_xppaut_noise(&job->model, program, &job->request);
    if (job->request.intent.use < USE_ANALYSE)
        warn_of_extrapolation(job);
    for (int i = 0; i < column_count(program); i++)
        PUSH(job->arena, job->column_names, column_name(program, i));
    for (int i = 0; i < program->problem->parameters.count; i++)
        if (!is_shift_of_initial_value(job, i) && i + 1 != program->options.hold_parameter &&
            !program->problem->parameters.items[i].is_internal)
            PUSH(job->arena, job->settable, i);
    job_end_stage(job, STAGE_ANALYSE);
    return STIFFC_OK;
}

void report_unreadable(Diagnostics *diagnostics, int error)
{
    report_error(diagnostics, (Span){0}, "cannot read the file: %s", read_failure(error));
}

/* Takes the source if there is one, or else the text if there is one, or else reads the file. */
static stiffc_status load(Job *job, const char *name, const char *text, const Source *source)
{
    if (job->failure)
        return job->failure;
    if (job->is_loaded)
        return refuse_call(job, "the model is loaded already");
    job_begin_stage(job);
    job->diagnostics.file = name = format(job->arena, "%s", name);
    if (!source)
        source = text ? source_at_path(job->arena, name, text, strlen(text))
                      : source_read(job->arena, name);
    if (!source) {
        report_unreadable(&job->diagnostics, errno);
        return job->failure = STIFFC_BAD_MODEL;
    }
    job->source = source;
    graph_init(&job->graph);
    const Workspace workspace = {job->arena, &job->graph, &job->diagnostics};
    job->failure = build_problem(job, workspace, source);
    if (!job->failure)
        job->failure = analyse(job, workspace);
    job->is_loaded = !job->failure;
    return job->failure;
}

stiffc_status stiffc_load_file(stiffc_model *model, const char *path)
{
    RETURN_GUARDED(model, load(model, path, NULL, NULL));
}

stiffc_status stiffc_load_text(stiffc_model *model, const char *name, const char *text)
{
    RETURN_GUARDED(model, load(model, name, text, NULL));
}

stiffc_status job_load_source(Job *job, const Source *source)
{
    RETURN_GUARDED(job, load(job, source->name, NULL, source));
}
