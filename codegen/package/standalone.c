/* Puts a standalone solver together: the model's members, the runtime cut to them, and the entry
 * points. */
#include "codegen/package/standalone.h"

#include "codegen/emit/lane_code.h"
#include "codegen/emit/lookups.h"
#include "codegen/package/package.h"
#include "codegen/package/template.h"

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

void write_model_and_solver(Embedding *embedding, const Members *members, Text *text)
{
    embed_model(embedding, members);
    for (const RuntimeFile *file = runtime_files; file->name; file++)
        if (strstr(file->name, ".c"))
            embed_file(embedding, file->name);
    write_embedded(embedding, text);
}

const char *with_libraries(const Members *members, const char *code, SamplesForm form)
{
    Text source = text_new(members->arena);
    text_put(&source, "#include <math.h>\n#include <string.h>\n");
    write_lookups(&source, members->graph, code, form);
    write_bessel_functions(&source, code);
    text_put(&source, code);
    return source.data;
}

/* The loops over y of a small model are unrolled, and its few roots leave registers to spare. */
static const char *with_tuning(const Package *package, const char *code)
{
    if (package->embedding.features.has[FEATURE_UNROLLING])
        return code;
    Text text = text_new(package->arena);
    write_template(&text, "tuning_start", package->prefix, &(Blank){0});
    text_put(&text, code);
    write_template(&text, "tuning_end", package->prefix, &(Blank){0});
    return text.data;
}

static const char *write_source(Package *package, const char *heading, const char *header)
{
    Text text = text_new(package->arena);
    write_entry_points(package, &text);
    write_model_and_solver(&package->embedding, &package->members, &text);
    if (package->packaging.as_library) {
        write_library_functions(package, &text);
        return format(
            package->arena, "%s\n%s", header,
            with_libraries(&package->members, with_tuning(package, text.data), SAMPLES_AS_TEXT));
    }
    return format(
        package->arena, "%s#include \"%s.h\"\n\n%s", heading, package->packaging.base_name,
        with_libraries(&package->members, with_tuning(package, text.data), SAMPLES_AS_TEXT));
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
        packaging.as_library && package.embedding.features.has[FEATURE_WAVELETS];
    set_size(&package.members, MODEL_method_vectors, method_vectors(&package.embedding.features));
    const char *heading = format(
        arena,
        GENERATED_MARK
        " from %s. Names ending in _ are the model's own.\n"
        " * What stiffc put here may be used, changed and passed on for any purpose, with no\n"
        " * conditions and no warranty (0BSD). */\n",
        comment_safe(arena, packaging.model_name));
    Standalone code = {.needs_klu = needs_klu(program, settings)};
    if (code.needs_klu)
        heading = format(
            arena, "%s/* This model needs SuiteSparse's KLU: link with -lklu -lm. */\n", heading);
    for (Adapter adapter = 0; adapter < ADAPTER_COUNT; adapter++) {
        if (packaging.adapters[adapter]) {
            package.adapters[adapter] = write_adapter(program, adapter, prefix);
            code.adapters[adapter] = write_adapter_header(&package, heading, adapter);
        }
    }
    code.header = write_header(&package, heading);
    code.source = write_source(&package, heading, code.header);
    return code;
}
