/* Writes solvers that stiffc itself compiles and loads, for -O and for a sweep's lanes. They are
 * cut to the model as a standalone file is, but work on stiffc's own struct. */
#include "codegen/package/specialised.h"
#include "codegen/package/package.h"

static Embedding begin_hosted(const Program *program, const Members *members,
                              const sc_settings *settings, Text *text)
{
    Embedding embedding = {
        .arena = members->arena, .prefix = "sc", .upper_prefix = "SC", .features = host_features()};
    text_put(text, "typedef struct sc_model sc_model;\n");
    write_sizes(members, text);
    embed_interface(&embedding, "runtime/core/solver.h", text);

    embedding.features = choose_features(program, members, settings);
    embedding.features.has[FEATURE_ALLOCATION] = true;
    embedding.features.has[FEATURE_BATCH] = false;
    return embedding;
}

const char *write_specialised(const Program *program, const Members *members,
                              const sc_settings *settings)
{
    Text text = text_new(members->arena);
    Embedding embedding = begin_hosted(program, members, settings, &text);
    write_model_and_solver(&embedding, members, &text);
    return with_libraries(members, text.data, SAMPLES_BY_POINTER);
}

const char *write_lane_solver(const Program *program, const sc_settings *settings)
{
    Members members = make_members(program, (Needs){.lanes = true}, "sc");
    Text text = text_new(members.arena);
    Embedding embedding = begin_hosted(program, &members, settings, &text);
    embed_model(&embedding, &members);
    embed_export(&embedding, "sc_solve_on_lanes");
    embed_file(&embedding, "runtime/lanes/lanes.c");
    write_embedded(&embedding, &text);
    return with_libraries(&members, text.data, SAMPLES_AS_TEXT);
}
