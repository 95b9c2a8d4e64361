/* A libFuzzer target: any bytes as a table's file, and as a .ode or SBML model all the way to
 * standalone C. A source made from text may name no file, so nothing is read or written. */
#include "base/pieces.h"
#include "codegen/emit/features.h"
#include "codegen/model/model.h"
#include "codegen/package/standalone.h"
#include "codegen/sbml/sbml.h"
#include "parser/parser.h"

#include <math.h>
#include <stdint.h>
#include <string.h>

int LLVMFuzzerTestOneInput(const uint8_t *data,
                           size_t size); /* NOLINT(readability-identifier-naming) */

static void compile(Workspace workspace, const Source *source, size_t variety)
{
    static const int methods[] = {SC_AUTO, SC_AUTO, SC_TAYLOR, SC_RK4};
    StatementList statements = parse(workspace.arena, source, workspace.diagnostics);
    Model model = {0};
    Override set = {"fast", NAN};
    if (workspace.diagnostics->errors ||
        !model_build(&model, workspace, statements, &set, variety % 7 == 0))
        return;
    sc_settings settings = {.rtol = 1e-6, .atol = 1e-9, .t_end = model.problem.t_end = 1};
    model.problem.t0 = 0;
    Program program;
    ProgramOptions options = {0};
    if (variety % 5 == 0 && model.problem.parameters.count)
        PUSH(workspace.arena, options.sensitive, 0);
    if (!program_build(&program, &model.problem, options, workspace))
        return;
    settings.method = model.problem.conditions.count ? SC_HAAR
                      : program.system.is_ode        ? methods[variety % COUNT_OF(methods)]
                                                     : SC_AUTO;
    /* Only some inputs go on to standalone C, since pasting the runtime in takes most of the time
     * and depends least on the input. */
    if (variety % 11 == 0)
        write_standalone(&program, &settings,
                         (Packaging){.base_name = "m", .model_name = "m.ode", .command = "stiffc"});
    else
        make_members(&program, method_needs(&program, &settings, false), "m");
}

/* With no sink the messages would not even be formatted. */
static void read_message(void *context, const Message *message)
{
    (void)context;
    if (!strstr(message->formatted, message->text))
        __builtin_trap();
}

int LLVMFuzzerTestOneInput(const uint8_t *data,
                           size_t size) /* NOLINT(readability-identifier-naming) */
{
    Arena arena = {0};
    Graph graph;
    graph_init(&graph);
    Diagnostics of_table = {.arena = &arena, .sink = read_message, .file = "m.ode"},
                of_model = of_table;
    const Source *source = source_from_text(&arena, "m.ode", (const char *)data, size);

    Samples samples;
    const Source *heading = source_from_text(&arena, "m.ode", "x", 1);
    const ColumnChoice choice = {.value = size % 3 ? (Span){0} : (Span){heading, 0, 1}};
    if (read_samples(&samples, source, choice, &of_table) && samples.places.count) {
        samples.joining = (Joining)(size / 3 % 3);
        make_pieces(&arena, &samples);
    }
    Translation translation = {.source = source};
    if (!looks_like_xml(source) || sbml_translate(&translation, source, (Wishes){0}, &of_model))
        compile((Workspace){&arena, &graph, &of_model}, translation.source, size);

    graph_free(&graph);
    arena_free(&arena);
    return 0;
}
