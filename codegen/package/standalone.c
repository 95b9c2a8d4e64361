/* Puts a standalone solver together: the model's members, the runtime cut to them, and the entry
 * points. */
#include "codegen/package/standalone.h"

#include "codegen/emit/lane_code.h"
#include "codegen/emit/lookups.h"
#include "codegen/package/package.h"
#include "codegen/package/template.h"
#include "config.h"

#include <ctype.h>
#include <string.h>

void embed_model(Embedding *embedding, const Members *members)
{
    if (find_member(members, MODEL_lanes_rhs)) {
        embed_file(embedding, "runtime/lanes/lane_type.h");
        embed_code(embedding, NULL, lane_library(members));
    }
    embed_file(embedding, "runtime/core/square_roots.h");
    if (model_size(members, MODEL_series_rows))
        embed_file(embedding, "runtime/series/recurrence.h");
    if (find_member(members, MODEL_lanes_series_order))
        embed_file(embedding, "runtime/lanes/lane_series.h");
    const char *prefix = format(members->arena, "%s_model_", members->prefix);
    for (int i = 0; i < members->list.count; i++) {
        const ModelMember *member = &members->list.items[i];
        if (member->kind == MEMBER_SIZE)
            continue;
        Text definition = text_new(members->arena);
        write_member(&definition, member,
                     member->kind == MEMBER_FUNCTION ? "static inline " : "static ", prefix);
        embed_code(embedding, format(members->arena, "%s%s", prefix, member->name),
                   definition.data);
    }
}

static void embed_model_and_solver(Embedding *embedding, const Members *members)
{
    embed_model(embedding, members);
    for (const RuntimeFile *file = runtime_files; file->name; file++)
        if (strstr(file->name, ".c"))
            embed_file(embedding, file->name);
}

void write_model_and_solver(Embedding *embedding, const Members *members, Text *text)
{
    embed_model_and_solver(embedding, members);
    write_embedded(embedding, text);
}

static const char *with_includes(const Members *members, const char *includes, const char *code,
                                 SamplesForm form)
{
    Text source = text_new(members->arena);
    text_put(&source, includes);
    write_lookups(&source, members->graph, code, form);
    write_bessel_functions(&source, code);
    write_draws(&source, code);
    text_put(&source, code);
    return source.data;
}

const char *with_libraries(const Members *members, const char *code, SamplesForm form)
{
    return with_includes(members, "#include <math.h>\n#include <string.h>\n", code, form);
}

/* The loops over y of a small model are unrolled, and its few roots leave registers to spare. */
static const char *with_tuning(const Package *package, const char *code)
{
    if (package->embedding.features.has[FEATURE_UNROLLING])
        return code;
    Text text = text_new(package->arena);
    if (strstr(code, "sqrt("))
        write_template(&text, "square_root", package->prefix, &(Blank){0});
    write_template(&text, "tuning_start", package->prefix, &(Blank){0});
    text_put(&text, code);
    write_template(&text, "tuning_end", package->prefix, &(Blank){0});
    return text.data;
}

/* The active method is `auto` only until a restart has chosen one, which a boundary value problem
 * never has. */
static Assumptions assumptions_for(const Package *package, const char *callers)
{
    const int method = package->settings->method;
    Assumptions assumptions = {.has_grid = sc_has_trait(method, SC_NEEDS_GRID), .callers = callers};
    PUSH(package->arena, assumptions.methods, method);
    for (int other = 0; other < SC_METHOD_COUNT; other++)
        if (other == method || (method == SC_AUTO && package->embedding.features.has[other]) ||
            (other == SC_AUTO && package->embedding.features.has[FEATURE_BOUNDARY]))
            PUSH(package->arena, assumptions.active_methods, other);
    return assumptions;
}

static void write_with_solver(Package *package, const char *heading, Standalone *code)
{
    Arena *arena = package->arena;
    Text body = text_new(arena), library = text_new(arena), sizes = text_new(arena);
    write_section_heading(&body, "the model, for the caller",
                          "The sections after this one are private. They hold the model as the "
                          "solver needs it, and then the solver. Its public functions are in "
                          "\"core/driver\", and \"core/step\" shows how the rest is used.");
    write_entry_points(package, &body);
    if (package->packaging.as_library)
        write_library_functions(package, &library);
    write_sizes(&package->members, &sizes);
    embed_header(&package->embedding, sizes.data + strlen("\n"), "runtime/core/solver.h");
    embed_model_and_solver(&package->embedding, &package->members);
    const Trimmed solver =
        trim_solver(&package->embedding,
                    assumptions_for(package, format(arena, "%s%s", body.data, library.data)));
    text_put(&body, solver.code);
    text_put(&body, library.data);
    code->header = write_header(package, heading, &solver);
    code->source = with_includes(&package->members, solver.includes,
                                 with_tuning(package, body.data), SAMPLES_AS_TEXT);
}

static void write_without_solver(const Package *package, const char *heading, Standalone *code)
{
    Text body = text_new(package->arena);
    write_entry_points(package, &body);
    code->header = write_header(package, heading, NULL);
    code->source = with_libraries(&package->members, body.data, SAMPLES_AS_TEXT);
}

/* An explicit formula on a fixed grid tests no error and solves no equation. Unless the model has
 * something to locate, no result depends on the tolerance of an entry. */
static void drop_idle_tolerances(Package *package)
{
    const int method = package->settings->method;
    bool *has = package->embedding.features.has;
    if (sc_has_trait(method, SC_NEEDS_GRID) && sc_has_trait(method, SC_EXPLICIT) &&
        !has[FEATURE_SERIES] && !has[FEATURE_SWITCHES] && !has[FEATURE_GUARDS] &&
        !has[FEATURE_SENSITIVITY] && !has[FEATURE_STEADY] && !has[FEATURE_FREE_STATES] &&
        !has[FEATURE_LANES]) {
        has[FEATURE_OWN_ATOL] = false;
        set_size(&package->members, MODEL_has_own_atol, 0);
    }
}

/* The command stands on one line, however long, so that it can be copied. */
static const char *write_heading(Arena *arena, const Packaging *packaging, bool needs_klu)
{
    return format(
        arena,
        GENERATED_MARK
        " " PACKAGE_VERSION " from %s, by the command\n *\n *     %s\n *\n"
        " * Names ending in _ are the model's own, and comments cite the lines of its file. Link "
        "with\n"
        " * %s. Do not compile with -ffast-math.\n *\n"
        " * What stiffc put here may be used, changed and passed on for any purpose, with no\n"
        " * conditions and no warranty (0BSD). */\n",
        comment_safe(arena, packaging->model_name), comment_safe(arena, packaging->command),
        needs_klu ? "-lklu -lm, since this model needs SuiteSparse's KLU" : "-lm");
}

Standalone write_standalone(const Program *program, const sc_settings *settings,
                            Packaging packaging)
{
    Arena *arena = program->problem->arena;
    const char *prefix = identifier_characters(arena, packaging.base_name);
    if (!isalpha((unsigned char)*prefix))
        prefix = format(arena, "m%s", prefix);
    const char *upper = upper_case(arena, prefix);
    Package package = {.arena = arena,
                       .program = program,
                       .settings = settings,
                       .packaging = packaging,
                       .members =
                           make_members(program,
                                        needs_of_both(method_needs(program, settings, true),
                                                      (Needs){.lanes = packaging.with_batch}),
                                        prefix),
                       .embedding = {.arena = arena, .prefix = prefix, .upper_prefix = upper},
                       .prefix = prefix,
                       .upper = upper};
    package.embedding.features = choose_features(program, &package.members, settings);
    package.embedding.features.has[FEATURE_ALLOCATION] =
        packaging.as_library && package.embedding.features.has[FEATURE_MEMORY];
    drop_idle_tolerances(&package);
    set_size(&package.members, MODEL_method_vectors, method_vectors(&package.embedding.features));
    name_entries(&package);
    Standalone code = {.needs_klu = !packaging.without_solver && needs_klu(program, settings)};
    const char *heading = write_heading(arena, &packaging, code.needs_klu);
    for (Adapter adapter = 0; adapter < ADAPTER_COUNT; adapter++) {
        if (packaging.adapters[adapter]) {
            package.adapters[adapter] = write_adapter(program, adapter, prefix);
            code.adapters[adapter] = write_adapter_header(&package, heading, adapter);
        }
    }
    if (packaging.without_solver)
        write_without_solver(&package, heading, &code);
    else
        write_with_solver(&package, heading, &code);
    code.source = packaging.as_library ? format(arena, "%s\n%s", code.header, code.source)
                                       : format(arena, "%s#include \"%s.h\"\n\n%s", heading,
                                                packaging.base_name, code.source);
    return code;
}
