/* Writes solvers that stiffc itself compiles and loads, for -O and for a sweep's lanes. They are
 * cut to the model as a standalone file is. */
#include "codegen/package/specialised.h"
#include "codegen/package/package.h"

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

/* Of the scalar solver it has only what the lanes call, and they have no algebraic equations. */
const char *write_lane_solver(const Program *program, const sc_settings *settings)
{
    Members members = make_members(
        program, needs_of_both(method_needs(program, settings, true), (Needs){.lanes = true}),
        "sc");
    Text text = text_new(members.arena);
    Embedding embedding = {.arena = members.arena,
                           .prefix = "sc",
                           .upper_prefix = "SC",
                           .features = choose_features(program, &members, settings)};
    bool *has = embedding.features.has;
    has[FEATURE_BATCH] = has[FEATURE_CELLS] = has[FEATURE_ALGEBRAIC] = false;
    has[FEATURE_PIVOTING] = false;
    set_size(&members, MODEL_method_vectors, method_vectors(&embedding.features));
    write_sizes(&members, &text);
    embed_export(&embedding, "sc_sweep_on_lanes");
    embed_privately(&embedding, "runtime/core/solver.h");
    write_model_and_solver(&embedding, &members, &text);
    return with_libraries(&members, text.data, SAMPLES_AS_TEXT);
}
