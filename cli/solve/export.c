/* -o model.c and -o model.so */
#include "cli/job.h"
#include "cli/output/output_file.h"
#include "codegen/emit/lane_code.h"
#include "codegen/jit/native.h"
#include "codegen/package/standalone.h"

#include <string.h>
#include <sys/stat.h>

enum {
    TRIAL_STEPS = 20000
};

typedef struct Export {
    const char *path, *bytes;
    size_t length;
    OutputFile file;
} Export;

typedef VECTOR(Export) Exports;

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

static void add_text(Arena *arena, Exports *exports, const char *path, const char *text)
{
    PUSH(arena, *exports, (Export){.path = path, .bytes = text, .length = strlen(text)});
}

/* None is put in place until all are written, since they only work together. */
static int write_together(Arena *arena, Exports exports)
{
    bool written = true;
    for (int i = 0; i < exports.count && written; i++) {
        Export *export = &exports.items[i];
        written = output_open(arena, &export->file, export->path);
        if (written) {
            fwrite(export->bytes, 1, export->length, export->file.stream);
            written = output_close(&export->file);
        }
    }
    for (int i = 0; i < exports.count; i++) {
        written = written && output_commit(&exports.items[i].file);
        output_discard(&exports.items[i].file);
    }
    return written ? EXIT_DONE : EXIT_BAD_MODEL;
}

static bool wants_adapter(const Job *job, Adapter adapter)
{
    return job->arguments->adapters &
           (adapter == ADAPTER_GSL ? STIFFC_WITH_GSL : STIFFC_WITH_SUNDIALS);
}

static bool adapters_suit(Job *job)
{
    for (Adapter adapter = 0; adapter < ADAPTER_COUNT; adapter++) {
        const char *objection =
            wants_adapter(job, adapter) ? adapter_objection(&job->program, adapter) : NULL;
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
    const char *objection =
        job->arguments->batch ? lane_objection(&job->program, &job->settings.solver) : NULL;
    if (objection)
        report_error(&job->diagnostics, (Span){0},
                     "this model can have no batch function, since %s; leave --batch out, and call "
                     "start and advance for each run",
                     objection);
    return !objection;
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

/* Standalone C does not monitor for growing modes, so a short trial here says if it would need to.
 */
static void warn_of_hidden_growth(Job *job)
{
    const sc_settings *settings = &job->settings.solver;
    if (job->program.system.n > SC_MOST_WATCHED || job->program.problem->conditions.count ||
        settings->fixed_steps || !(settings->method == SC_AUTO || sc_is_watched(settings->method)))
        return;
    const sc_model *model = job_compile(job, method_needs(&job->program, settings, false));
    if (!model)
        return;
    sc_solver *s = job_new_solver(job, model, settings);
    s->step_limit = TRIAL_STEPS;
    const double step = step_for_growth(s, s->t_end);
    if (step > 0)
        report_warning(&job->diagnostics, (Span){0},
                       "a mode of this model grows from below the tolerance, and the solver in C "
                       "would damp it; set '@ dtmax = %.1g'",
                       0.6 * step);
}

/* The header is written without being named, and main.c is an easy slip. */
static bool spares_other_code(const Export *export)
{
    struct stat status;
    char start[sizeof GENERATED_MARK] = "";
    FILE *file = stat(export->path, &status) == 0 && S_ISREG(status.st_mode)
                     ? fopen(export->path, "r")
                     : NULL;
    bool is_free =
        !file || !fread(start, 1, sizeof start - 1, file) || !strcmp(start, GENERATED_MARK);
    if (file)
        fclose(file);
    if (!is_free)
        fprintf(stderr,
                "stiffc: error: '%s' was not written by stiffc, so it is kept; choose another "
                "name, or remove it\n",
                export->path);
    return is_free;
}

int export_code(Job *job, const char *path)
{
    Arena *arena = job->arena;
    const char *stem = arena_string(arena, path, (size_t)(strrchr(path, '.') - path));
    if (!can_be_included(last_component(stem))) {
        usage_error("'%s' cannot be the name of a C file; use letters, digits and '_'", path);
        return EXIT_USAGE;
    }
    if (!adapters_suit(job) || !batch_suits(job))
        return EXIT_BAD_MODEL;
    warn_of_formulas(job);
    warn_of_hidden_growth(job);
    Packaging packaging = {.base_name = last_component(stem),
                           .model_name = last_component(job->diagnostics.file),
                           .with_batch = job->arguments->batch,
                           .as_library = has_extension(path, ".so")};
    for (Adapter adapter = 0; adapter < ADAPTER_COUNT; adapter++)
        packaging.adapters[adapter] = wants_adapter(job, adapter);
    Standalone code = write_standalone(&job->program, &job->settings.solver, packaging);
    job_end_stage(job, STAGE_EMIT);

    Exports exports = {0};
    if (packaging.as_library) {

        Native native = native_new(arena, code.source, code.needs_klu ? klu_flags : NULL);
        Text object = native_object(&native);
        job_end_stage(job, STAGE_COMPILE);
        if (!object.length) {
            fprintf(stderr,
                    "stiffc: error: cannot make '%s': the C compiler (STIFFC_CC, or else cc) is "
                    "missing or failed%s; '-o model.c' writes the source\n",
                    path, code.needs_klu ? ", or KLU is not installed" : "");
            return EXIT_BAD_MODEL;
        }
        PUSH(arena, exports, (Export){.path = path, .bytes = object.data, .length = object.length});
        return write_together(arena, exports);
    }
    add_text(arena, &exports, path, code.source);
    add_text(arena, &exports, format(arena, "%s.h", stem), code.header);
    for (Adapter adapter = 0; adapter < ADAPTER_COUNT; adapter++)
        if (code.adapters[adapter])
            add_text(arena, &exports, format(arena, "%s_%s.h", stem, adapter_names[adapter]),
                     code.adapters[adapter]);
    for (int i = 0; i < exports.count; i++)
        if (!spares_other_code(&exports.items[i]))
            return EXIT_BAD_MODEL;
    return write_together(arena, exports);
}
