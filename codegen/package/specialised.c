/* Writes solvers that stiffc itself compiles and loads, for -O and for a sweep's lanes. They are
 * cut to the model as a standalone file is. */
#include "codegen/package/specialised.h"

#include "base/hash.h"
#include "codegen/package/package.h"

#include <inttypes.h>
#include <string.h>

/* It works on stiffc's own struct. */
const char *write_specialised(const Program *program, const Members *members,
                              const sc_settings *settings)
{
    Text text = text_new(members->arena);
    Embedding embedding = {
        .arena = members->arena, .prefix = "sc", .upper_prefix = "SC", .features = host_features()};
    text_put(&text, "typedef struct sc_model sc_model;\n");
    write_sizes(members, &text);
    embed_interface(&embedding, "runtime/core/solver.h", &text);

    embedding.features = choose_features(program, members, settings);
    embedding.features.has[FEATURE_ALLOCATION] = true;
    write_model_and_solver(&embedding, members, &text);
    return with_libraries(members, text.data, SAMPLES_BY_POINTER);
}

static const char *key_of(const Members *members, const Features *features)
{
    Text text = text_new(members->arena);
    uint64_t runtime = EMPTY_HASH;
    for (const RuntimeFile *file = runtime_files; file->name; file++)
        runtime = hash_bytes(runtime, file->text, strlen(file->text));
    text_printf(&text, "lanes of the runtime %016" PRIx64 " with the features ", runtime);
    for (int feature = 0; feature < FEATURE_COUNT; feature++)
        text_put(&text, features->has[feature] ? "1" : "0");
    write_sizes(members, &text);
    for (int i = 0; i < members->list.count; i++)
        if (members->list.items[i].kind != MEMBER_SIZE)
            write_member(&text, &members->list.items[i], "", "");
    return with_libraries(members, text.data, SAMPLES_AS_TEXT);
}

/* Of the scalar solver it has only what the lanes call, and they have no algebraic equations. */
LaneSolver plan_lane_solver(const Program *program, const sc_settings *settings)
{
    const Needs needs =
        needs_of_both(method_needs(program, settings, true), (Needs){.lanes = true});
    LaneSolver solver = {.members = make_members(program, needs, "sc")};
    solver.features = choose_features(program, &solver.members, settings);
    bool *has = solver.features.has;
    has[FEATURE_BATCH] = has[FEATURE_CELLS] = has[FEATURE_ALGEBRAIC] = false;
    has[FEATURE_PIVOTING] = false;
    set_size(&solver.members, MODEL_method_vectors, method_vectors(&solver.features));
    solver.key = key_of(&solver.members, &solver.features);
    return solver;
}

const char *write_lane_solver(const LaneSolver *solver)
{
    const Members *members = &solver->members;
    Text text = text_new(members->arena);
    Embedding embedding = {.arena = members->arena,
                           .prefix = "sc",
                           .upper_prefix = "SC",
                           .features = solver->features};
    write_sizes(members, &text);
    embed_export(&embedding, "sc_sweep_on_lanes");
    embed_privately(&embedding, "runtime/core/solver.h");
    write_model_and_solver(&embedding, members, &text);
    return with_libraries(members, text.data, SAMPLES_AS_TEXT);
}
