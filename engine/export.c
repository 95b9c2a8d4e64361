/* stiffc_export: a model and its solver as standalone C, or as a shared library; or an SBML model
 * as a .ode file. It first warns of what standalone C does differently from stiffc. */
#include "base/number.h"
#include "codegen/emit/lane_code.h"
#include "codegen/package/standalone.h"
#include "codegen/sbml/sbml.h"
#include "engine/entry.h"
#include "engine/import.h"

#include <ctype.h>
#include <math.h>
#include <string.h>
#include <strings.h>

const char generated_mark[] = GENERATED_MARK, translated_mark[] = TRANSLATED_MARK;

static const char *last_component(const char *path)
{
    const char *slash = strrchr(path, '/');
    return slash ? slash + 1 : path;
}

/* An #include line has no way to quote these. */
static bool can_be_included(const char *name)
{
    for (const char *c = name; *c; c++)
        if ((unsigned char)*c < ' ' || strchr("\"\\?", *c))
            return false;
    return *name != '\0';
}

static const stiffc_file *prepend_file(Arena *arena, const char *path, const char *bytes,
                                       size_t size, const stiffc_file *next)
{
    stiffc_file *file = NEW(arena, stiffc_file, 1);
    *file = (stiffc_file){path, bytes, size, next};
    return file;
}

static bool adapters_suit(Job *job, const Packaging *packaging)
{
    for (Adapter adapter = 0; adapter < ADAPTER_COUNT; adapter++) {
        const char *objection =
            packaging->adapters[adapter] ? adapter_objection(&job->program, adapter) : NULL;
        if (objection) {
            report_error(&job->diagnostics, (Span){0}, "there is no %s adapter for this model: %s",
                         adapter_names[adapter], objection);
            return false;
        }
    }
    return true;
}

static bool batch_suits(Job *job)
{
    const char *objection = lane_objection(&job->program, &job->settings.solver);
    if (objection)
        report_error(&job->diagnostics, (Span){0},
                     "this model can have no batch function, since %s; leave --batch out, and call "
                     "start and advance for each run",
                     objection);
    return !objection;
}

static bool model_stands_alone(Job *job)
{
    const char *objection = adapter_objection(&job->program, ADAPTER_SUNDIALS);
    if (objection)
        report_error(&job->diagnostics, (Span){0},
                     "this model cannot be written without its solver: %s", objection);
    return !objection;
}

/* As a shell would need it. */
static void put_argument(Text *command, const char *argument)
{
    bool is_plain = *argument != '\0';
    for (const char *c = argument; *c; c++)
        is_plain &= isalnum((unsigned char)*c) || strchr("_-+=.,:/", *c);
    text_put(command, is_plain ? " " : " '");
    for (const char *c = argument; *c; c++)
        text_put(command, *c == '\'' ? "'\"'\"'" : (char[]){*c, '\0'});
    text_put(command, is_plain ? "" : "'");
}

static void put_flag(Text *command, const char *flag, const char *value)
{
    text_printf(command, " --%s", flag);
    put_argument(command, value);
}

/* The paths are without their folders, so that the same model and flags give the same bytes
 * wherever they are. */
static const char *command_for(Job *job, const Packaging *packaging, const char *path)
{
    Arena *arena = job->arena;
    const Request *request = &job->request;
    Text command = text_new(arena), list = text_new(arena);
    text_put(&command, request->settle ? "stiffc steady" : "stiffc");
    put_argument(&command, packaging->model_name);
    text_put(&command, request->settle == SC_FROM_CYCLE ? " --cycle" : "");
    for (int i = 0; i < request->options.count; i++)
        put_flag(&command, request->options.items[i].key, request->options.items[i].text);
    for (int i = 0; i < request->overrides.count; i++) {
        const Override set = request->overrides.items[i];
        put_flag(&command, "set",
                 isnan(set.value)
                     ? set.name
                     : format(arena, "%s=%s", set.name, number_text(arena, set.value)));
    }
    for (int i = 0; i < request->tunables.count; i++)
        if (request->tunables.items[i].is_shift)
            put_flag(&command, "sens", request->tunables.items[i].name);
    for (int i = 0; i < request->intent.columns.count; i++)
        text_printf(&list, "%s%s", i ? "," : "", request->intent.columns.items[i]);
    if (list.length)
        put_flag(&command, "columns", list.data);
    list = text_new(arena);
    for (int i = 0; i < request->at.count; i++)
        text_printf(&list, "%s%s", i ? "," : "", number_text(arena, request->at.items[i]));
    if (list.length)
        put_flag(&command, "at", list.data);
    if (packaging->adapters[ADAPTER_SUNDIALS])
        put_flag(&command, "adapter", adapter_names[ADAPTER_SUNDIALS]);
    if (packaging->adapters[ADAPTER_GSL])
        put_flag(&command, "adapter", adapter_names[ADAPTER_GSL]);
    text_printf(&command, "%s%s -o", packaging->with_batch ? " --batch" : "",
                packaging->without_solver ? " --no-solver" : "");
    put_argument(&command, last_component(path));
    return command.data;
}

static void warn_of_formulas(Job *job)
{
    const Problem *problem = job->program.problem;
    for (int i = 0; i < problem->parameters.count; i++) {
        Parameter parameter = problem->parameters.items[i];
        if (parameter.has_formula)
            report_warning(&job->diagnostics, parameter.span,
                           "in C, '%s' keeps the value %g when a program changes the parameters in "
                           "its formula; write '!%s = ...' to make it follow them",
                           parameter.name, parameter.value, parameter.name);
    }
}

static stiffc_status make_library(Job *job, const char *path, Standalone code,
                                  const stiffc_file **files)
{
    Native native = native_new(job->arena, code.source, code.needs_klu ? klu_flags : NULL);
    Text object = native_object(&native);
    job_end_stage(job, STAGE_COMPILE);
    if (!object.length) {
        report_system_error(&job->diagnostics,
                            "cannot make '%s': %s%s; '-o model.c' writes the source", path,
                            native.failure, code.needs_klu ? " (it needs KLU)" : "");
        return STIFFC_BAD_MODEL;
    }
    *files = prepend_file(job->arena, path, object.data, object.length, NULL);
    return STIFFC_OK;
}

static const stiffc_file *list_sources(Arena *arena, const char *path, const char *stem,
                                       Standalone code)
{
    const stiffc_file *files = NULL;
    for (int adapter = ADAPTER_COUNT - 1; adapter >= 0; adapter--)
        if (code.adapters[adapter])
            files = prepend_file(arena, format(arena, "%s_%s.h", stem, adapter_names[adapter]),
                                 code.adapters[adapter], strlen(code.adapters[adapter]), files);
    files =
        prepend_file(arena, format(arena, "%s.h", stem), code.header, strlen(code.header), files);
    return prepend_file(arena, path, code.source, strlen(code.source), files);
}

static stiffc_status export_translation(Job *job, const char *path, const stiffc_file **files)
{
    if (!job->translation)
        return refuse_call(
            job,
            "only an SBML model can be written to '%s'; this one is in the .ode language already",
            path);
    const char *text = imported_text(job);
    *files = prepend_file(job->arena, format(job->arena, "%s", path), text, strlen(text), NULL);
    return STIFFC_OK;
}

static stiffc_status export(Job *job, const char *path, unsigned extras, const stiffc_file **files)
{
    const char *extension = strrchr(path, '.');
    if (job->is_loaded && extension && !strcasecmp(extension, ".ode"))
        return export_translation(job, path, files);
    const stiffc_status status = job_make_ready(job);
    if (status != STIFFC_OK)
        return status;
    if (!extension || (strcasecmp(extension, ".c") != 0 && strcasecmp(extension, ".so") != 0))
        return refuse_call(job, "the name of exported code ends in .c or .so, unlike '%s'", path);
    const char *stem = arena_string(job->arena, path, (size_t)(extension - path));
    if (!can_be_included(last_component(stem)))
        return refuse_call(job, "'%s' cannot be the name of a C file; use letters, digits and '_'",
                           path);
    Packaging packaging = {.base_name = last_component(stem),
                           .model_name = last_component(job->diagnostics.file),
                           .adapters = {[ADAPTER_SUNDIALS] = extras & STIFFC_WITH_SUNDIALS,
                                        [ADAPTER_GSL] = extras & STIFFC_WITH_GSL},
                           .with_batch = extras & STIFFC_WITH_BATCH,
                           .without_solver = extras & STIFFC_WITHOUT_SOLVER,
                           .as_library = !strcasecmp(extension, ".so")};
    if (packaging.without_solver && (packaging.with_batch || packaging.as_library))
        return refuse_call(job, "--no-solver goes with -o FILE.c, and not with --batch");
    packaging.command = command_for(job, &packaging, path);
    if ((packaging.without_solver && !model_stands_alone(job)) || !adapters_suit(job, &packaging) ||
        (packaging.with_batch && !batch_suits(job)))
        return STIFFC_BAD_MODEL;
    warn_of_formulas(job);
    const Standalone code = write_standalone(&job->program, &job->settings.solver, packaging);
    job_end_stage(job, STAGE_EMIT);
    path = format(job->arena, "%s", path);
    if (packaging.as_library)
        return make_library(job, path, code, files);
    *files = list_sources(job->arena, path, stem, code);
    return STIFFC_OK;
}

static stiffc_status export_under_lock(Job *job, const char *path, unsigned extras,
                                       const stiffc_file **files)
{
    Cleanup held;
    job_lock(job, &held);
    const stiffc_status status = export(job, path, extras, files);
    job_unlock(job, &held);
    return status;
}

stiffc_status stiffc_export(stiffc_model *model, const char *path, unsigned extras,
                            const stiffc_file **files)
{
    *files = NULL;
    RETURN_GUARDED(model, export_under_lock(model, path, extras, files));
}
