#include "codegen/package/specialised.h"
#include "codegen/package/package.h"

/* Begins a file that stiffc itself will load, with stiffc's own struct. */
static Embedding begin_hosted(const Program *program, const Members *members,
                              const sc_settings *settings, Text *text)
{
    Embedding embedding = {
        .arena = members->arena, .prefix = "sc", .upper_prefix = "SC", .as_hosted = true};
    text_put(text, "typedef struct sc_model sc_model;\n");
    write_sizes(members, text);
    table_set(members->arena, &embedding.included, "runtime/core/model.h", 1);
    table_set(members->arena, &embedding.features, "SC_WITH_KLU", SC_WITH_KLU);
    embed_file(&embedding, "runtime/core/solver.h");
    write_chunks(&embedding, text);

    embedding.as_hosted = false;
    embedding.features = choose_features(program, members, settings);
    table_set(members->arena, &embedding.features, "SC_IN_STIFFC", 1);
    table_set(members->arena, &embedding.features, "SC_CAN_GROW", 1);
    table_set(members->arena, &embedding.features, "SC_WITH_BATCH", 0);
    return embedding;
}

const char *write_specialised(const Program *program, const Members *members,
                              const sc_settings *settings)
{
    Text text = text_new(members->arena);
    Embedding embedding = begin_hosted(program, members, settings, &text);
    write_model_and_solver(&embedding, members, &text);
    return with_libraries(members, text.data);
}

const char *write_lane_solver(const Program *program, const sc_settings *settings)
{
    Members members = make_members(program, (Needs){.lanes = true}, "sc");
    Text text = text_new(members.arena);
    Embedding embedding = begin_hosted(program, &members, settings, &text);
    embed_model(&embedding, &members);
    embed_file(&embedding, "runtime/lanes/lanes.c");
    write_chunks(&embedding, &text);
    return with_libraries(&members, text.data);
}
