#include "codegen/emit/standalone.h"

#include "codegen/emit/block.h"
#include "codegen/emit/embed.h"
#include "codegen/emit/formula.h"
#include "codegen/emit/lane_code.h"
#include "codegen/emit/lookups.h"
#include "codegen/emit/number.h"
#include "codegen/emit/template.h"
#include "codegen/symbolic/limits.h"

#include <ctype.h>
#include <string.h>

typedef struct Writer {
    Arena *arena;
    const Program *program;
    const sc_settings *settings;
    Packaging packaging;
    AdapterCode adapters[ADAPTER_COUNT];
    Parts parts;
    Embedding embedding;
    const char *prefix, *upper;
    const char **parameter_names; /* as enumerators */
} Writer;

static void write_sizes(const Parts *parts, Text *text)
{
    text_put(text, "\n/* Sizes that the solver's members depend on. */\nenum {\n");
    const char *separator = "";
    for (int i = 0; i < parts->list.count; i++) {
        const Part *part = &parts->list.items[i];
        if (part->kind == PART_SIZE) {
            text_printf(text, "%s    %s_model_%s = %d", separator, parts->prefix, part->name,
                        part->count);
            separator = ",\n";
        }
    }
    text_put(text, "\n};\n");
}

static void write_enumerators(Writer *writer, Text *text)
{
    const Problem *problem = writer->program->problem;
    const System *system = &writer->program->system;
    Table taken = {0};
    text_put(text, "\n/* The entries of y: the unknowns, then the aux outputs. */\nenum {\n");
    for (int i = 0; i < system->columns + problem->aux.count; i++) {
        const char *name = column_name(writer->program, i);
        const char *wanted =
            format(writer->arena, "%s_Y_%s", writer->upper, identifier_part(writer->arena, name));
        text_printf(text, "    %s,\n", claim_name(writer->arena, &taken, wanted, ""));
    }
    text_printf(text, "    %s_COLUMNS,\n    %s_UNKNOWNS = %d\n};\n", writer->upper, writer->upper,
                system->columns);

    text_put(text, "\n/* The entries of p. */\nenum {\n");
    writer->parameter_names = NEW(writer->arena, const char *, problem->parameters.count);
    for (int i = 0; i < problem->parameters.count; i++) {
        const char *wanted =
            format(writer->arena, "%s_P_%s", writer->upper,
                   identifier_part(writer->arena, problem->parameters.items[i].name));
        writer->parameter_names[i] = claim_name(writer->arena, &taken, wanted, "");
        text_printf(text, "    %s,\n", writer->parameter_names[i]);
    }
    text_printf(text, "    %s_PARAMETERS\n};\n", writer->upper);

    write_sizes(&writer->parts, text);
}

static const char *write_header(Writer *writer, const char *heading)
{
    const char *prefix = writer->prefix;
    Text text = text_new(writer->arena);
    text_printf(&text, "%s#ifndef STIFFC_%s_H\n#define STIFFC_%s_H\n\n", heading, prefix, prefix);
    text_put(&text, "#ifdef __cplusplus\nextern \"C\" {\n#endif\n");
    write_enumerators(writer, &text);
    embed_file(&writer->embedding, "runtime/solver.h");
    write_chunks(&writer->embedding, &text);
    text_printf(&text,
                "\n/* Sets the model's own parameters, times and tolerances. Call it first. */\n"
                "void %s_init(%s_solver *s);\n"
                "\n/* The model's name for an entry of y, or \"\". */\n"
                "const char *%s_name(int column);\n",
                prefix, prefix, prefix);
    if (writer->program->system.is_ode)
        text_printf(
            &text,
            "\n/* For a solver of your own: y', and its Jacobian as a dense matrix by rows. */\n"
            "void %s_rhs(double t, const double *y, const double *p, double *dydt);\n",
            prefix);
    if (writer->program->system.is_ode && writer->program->system.n <= MAX_DENSE_JACOBIAN)
        text_printf(
            &text,
            "void %s_jacobian(double t, const double *y, const double *p, double *jacobian);\n",
            prefix);
    text_put(&text, "\n#ifdef __cplusplus\n}\n#endif\n\n#endif\n");
    return text.data;
}

static void write_wavelet_grid(Arena *arena, Text *text, const sc_wavelet_settings *grid)
{
    text_printf(text, "    s->wavelets.breaks = %d;\n", grid->breaks);
    for (int k = 0; k < grid->breaks; k++)
        text_printf(text, "    s->wavelets.break_t[%d] = %s;\n    s->wavelets.cells[%d] = %ld;\n",
                    k, c_number(arena, grid->break_t[k]), k + 1, grid->cells[k + 1]);
    text_printf(text, "    s->wavelets.grading = %s;\n    s->wavelets.damped = %d;\n",
                c_number(arena, grid->grading), grid->damped);
    text_printf(text, "    s->wavelets.threshold = %s;\n    s->wavelets.refine = %s;\n",
                c_number(arena, grid->threshold), c_number(arena, grid->refine));
    text_printf(text, "    s->wavelets.intervals = %ld;\n", grid->intervals);
}

static void write_init(const Writer *writer, Text *text)
{
    const Problem *problem = writer->program->problem;
    const sc_settings *settings = writer->settings;
    Arena *arena = writer->arena;
    text_printf(text, "\nvoid %s_init(%s_solver *s)\n{\n    memset(s, 0, sizeof *s);\n",
                writer->prefix, writer->prefix);
    for (int i = 0; i < problem->parameters.count; i++)
        text_printf(text, "    s->p[%s] = %s; /* line %d */\n", writer->parameter_names[i],
                    c_number(arena, problem->parameters.items[i].value),
                    span_line(problem->parameters.items[i].span));
    text_printf(text, "    s->rtol = %s;\n    s->atol = %s;\n", c_number(arena, settings->rtol),
                c_number(arena, settings->atol));
    text_printf(text, "    s->t0 = %s;\n    s->t_end = %s;\n    s->max_step = %s;\n",
                c_number(arena, settings->t0), c_number(arena, settings->t_end),
                c_number(arena, settings->max_step));
    text_printf(text, "    s->grid_step = %s;\n    s->layer_width = %s;\n",
                c_number(arena, settings->grid_step), c_number(arena, settings->layer_width));
    if (settings->method >= SC_HAAR)
        write_wavelet_grid(arena, text, &settings->wavelets);
    text_printf(text, "    s->fixed_steps = %ld;\n    s->order = %d;\n    s->method = %d;\n}\n",
                settings->fixed_steps, settings->order, settings->method);
}

/* In octal, but for what is plainly harmless, so that a name stays text. */
static void write_string(Text *text, const char *string)
{
    text_put(text, "\"");
    for (; *string; string++) {
        unsigned char c = (unsigned char)*string;
        text_printf(text, isalnum(c) || c == '_' || c == '\'' ? "%c" : "\\%03o", c);
    }
    text_put(text, "\"");
}

static void write_names(const Writer *writer, Text *text)
{
    const Program *program = writer->program;
    Text line = text_new(writer->arena);
    size_t longest = 0;
    for (int i = 0; i < program->system.columns + program->problem->aux.count; i++) {
        const char *name = column_name(program, i);
        longest = strlen(name) > longest ? strlen(name) : longest;
        text_put(&line, i ? ", " : "");
        write_string(&line, name);
    }
    text_printf(text, "\nconst char *%s_name(int column)\n{\n", writer->prefix);
    put_folded(
        text,
        format(writer->arena, "    static const char names[][%zu] = {%s};", longest + 1, line.data),
        "        ");
    text_printf(text, "    return column >= 0 && column < %s_COLUMNS ? names[column] : \"\";\n}\n",
                writer->upper);
}

/* Its tables come first, and are no part of the solver's model. */
static void write_plain_function(const Writer *writer, Text *text, const char *name,
                                 const char *target, const char *opening, Stores stores)
{
    Parts tables = {.arena = writer->arena, .prefix = writer->prefix};
    BlockContext context = {.program = writer->program,
                            .parameters = "p",
                            .indent = "    ",
                            .target = target,
                            .parts = &tables,
                            .function = format(writer->arena, "plain_%s", name)};
    Text body = text_new(writer->arena);
    write_block(&body, &context, stores);
    for (int i = 0; i < tables.list.count; i++) {
        text_put(text, "\n");
        write_part(text, &tables.list.items[i], "static ",
                   format(writer->arena, "%s_model_", writer->prefix));
    }
    text_printf(text,
                "\nvoid %s_%s(double t, const double *y, const double *p, double *%s)\n{\n"
                "    (void)t, (void)y, (void)p;\n%s%s}\n",
                writer->prefix, name, target, opening, body.data);
}

static void write_plain_functions(const Writer *writer, Text *text)
{
    const Program *program = writer->program;
    Arena *arena = writer->arena;
    int n = program->system.n;
    Expr *slopes = program_slopes(program);
    take_limits(program->problem, slopes, n);
    Stores stores = {0};
    for (int i = 0; i < n; i++)
        PUSH(arena, stores,
             (Store){i, slopes[i], !has_comments(program) ? NULL : row_comment(program, i)});
    write_plain_function(writer, text, "rhs", "dydt", "", stores);
    if (n > MAX_DENSE_JACOBIAN)
        return;

    stores.count = 0;
    Sparse jacobian = sparse_jacobian(arena, program->problem->graph, slopes, n, n);
    for (int i = 0; i < n; i++) {
        for (int e = jacobian.start[i]; e < jacobian.start[i + 1]; e++) {
            int j = jacobian.columns.items[e];
            PUSH(arena, stores,
                 (Store){i * n + j, jacobian.values.items[e],
                         !has_comments(program) ? NULL : entry_name(program, i, j)});
        }
    }
    write_plain_function(writer, text, "jacobian", "jacobian",
                         format(arena, "    memset(jacobian, 0, %d * sizeof *jacobian);\n", n * n),
                         stores);
}

static void embed_model(Embedding *embedding, const Parts *parts)
{
    if (find_part(parts, "lanes_rhs")) {
        embed_file(embedding, "runtime/lane_type.h");
        PUSH(parts->arena, embedding->chunks, (Chunk){.text = lane_library(parts)});
    }
    if (part_size(parts, "series_rows"))
        embed_file(embedding, "runtime/recurrence.h");
    const char *prefix = format(parts->arena, "%s_model_", parts->prefix);
    for (int i = 0; i < parts->list.count; i++) {
        const Part *part = &parts->list.items[i];
        if (part->kind == PART_SIZE)
            continue;
        Text definition = text_new(parts->arena);
        write_part(&definition, part, part->kind == PART_FUNCTION ? "static inline " : "static ",
                   prefix);
        PUSH(parts->arena, embedding->chunks,
             (Chunk){.text = definition.data,
                     .name = format(parts->arena, "%s%s", prefix, part->name)});
    }
}

static void write_model_and_solver(Embedding *embedding, const Parts *parts, Text *text)
{
    embed_model(embedding, parts);
    for (const RuntimeFile *file = runtime_files; file->name; file++)
        if (strstr(file->name, ".c") &&
            (strcmp(file->name, "runtime/series.c") != 0 || part_size(parts, "series_rows")))
            embed_file(embedding, file->name);
    write_chunks(embedding, text);
}

static const char *with_libraries(const Parts *parts, const char *code)
{
    Text source = text_new(parts->arena);
    text_put(&source, "#include <math.h>\n#include <string.h>\n");
    write_lookups(&source, parts->graph, code);
    write_bessel_functions(&source, code);
    text_put(&source, code);
    return source.data;
}

static void write_library_functions(const Writer *writer, Text *text)
{
    const Problem *problem = writer->program->problem;
    const Table *features = &writer->embedding.features;
    Text names = text_new(writer->arena);
    for (int i = 0; i < problem->parameters.count; i++) {
        write_string(&names, problem->parameters.items[i].name);
        text_put(&names, ", ");
    }
    const Blank blanks[] = {{"parameter_names", names.data},
                            {"uses_klu", table_get(features, "SC_WITH_KLU") ? "1" : "0"},
                            {"uses_memory", table_get(features, "SC_WITH_WAVELETS") ? "1" : "0"},
                            {0}};
    write_template(text, "library", writer->prefix, blanks);
}

static const char *write_adapter_header(const Writer *writer, const char *heading, Adapter adapter)
{
    const char *guard =
        format(writer->arena, "STIFFC_%s_%s_H", writer->prefix, adapter_names[adapter]);
    const char *callbacks = writer->adapters[adapter].callbacks;
    const char *after_includes = strstr(callbacks, "\n\n");
    return format(writer->arena,
                  "%s#ifndef %s\n#define %s\n\n#include \"%s.h\"\n\n%.*s\n\n#ifdef __cplusplus\n"
                  "extern \"C\" {\n#endif%s\n#ifdef __cplusplus\n}\n#endif\n\n#endif\n",
                  heading, guard, guard, writer->packaging.base_name,
                  (int)(after_includes - callbacks), callbacks, after_includes);
}

static const char *write_source(Writer *writer, const char *heading, const char *header)
{
    Text text = text_new(writer->arena);
    if (writer->program->system.is_ode)
        write_plain_functions(writer, &text);
    for (Adapter adapter = 0; adapter < ADAPTER_COUNT; adapter++) {
        for (int i = 0; i < writer->adapters[adapter].functions.count; i++) {
            AdapterFunction function = writer->adapters[adapter].functions.items[i];
            write_plain_function(writer, &text, function.name, function.target,
                                 function.stores.count ? "" : "    (void)entries;\n",
                                 function.stores);
        }
    }
    write_init(writer, &text);
    write_names(writer, &text);

    write_model_and_solver(&writer->embedding, &writer->parts, &text);
    if (writer->packaging.as_library) {
        write_library_functions(writer, &text);
        return format(writer->arena, "%s\n%s", header, with_libraries(&writer->parts, text.data));
    }
    return format(writer->arena, "%s#include \"%s.h\"\n\n%s", heading, writer->packaging.base_name,
                  with_libraries(&writer->parts, text.data));
}

Standalone write_standalone(const Program *program, const sc_settings *settings,
                            Packaging packaging)
{
    Arena *arena = program->problem->arena;
    const char *prefix = identifier_part(arena, packaging.base_name);
    if (!isalpha((unsigned char)*prefix))
        prefix = format(arena, "m%s", prefix);
    const char *upper = upper_case(arena, prefix);
    Writer writer = {.arena = arena,
                     .program = program,
                     .settings = settings,
                     .packaging = packaging,
                     .parts = make_parts(program,
                                         needs_of_both(method_needs(program, settings, true),
                                                       (Needs){.lanes = packaging.with_batch}),
                                         prefix),
                     .embedding = {.arena = arena, .prefix = prefix, .upper_prefix = upper},
                     .prefix = prefix,
                     .upper = upper};
    writer.embedding.features = choose_features(program, &writer.parts, settings);
    table_set(arena, &writer.embedding.included, "runtime/model.h", 1);
    const char *heading = format(
        arena,
        "/* Generated by stiffc from %s. Names ending in _ are the model's own.\n"
        " * What stiffc put here may be used, changed and passed on for any purpose, with no\n"
        " * conditions and no warranty (0BSD). */\n",
        comment_safe(arena, packaging.model_name));
    Standalone code = {.needs_klu = table_get(&writer.embedding.features, "SC_WITH_KLU")};
    if (code.needs_klu)
        heading = format(
            arena, "%s/* This model needs SuiteSparse's KLU: link with -lklu -lm. */\n", heading);
    for (Adapter adapter = 0; adapter < ADAPTER_COUNT; adapter++) {
        if (packaging.adapters[adapter]) {
            writer.adapters[adapter] = write_adapter(program, adapter, prefix);
            code.adapters[adapter] = write_adapter_header(&writer, heading, adapter);
        }
    }
    code.header = write_header(&writer, heading);
    code.source = write_source(&writer, heading, code.header);
    return code;
}

/* Begins a file that stiffc itself will load, with stiffc's own struct. */
static Embedding begin_hosted(const Program *program, const Parts *parts,
                              const sc_settings *settings, Text *text)
{
    Embedding embedding = {
        .arena = parts->arena, .prefix = "sc", .upper_prefix = "SC", .as_hosted = true};
    text_put(text, "typedef struct sc_model sc_model;\n");
    write_sizes(parts, text);
    table_set(parts->arena, &embedding.included, "runtime/model.h", 1);
    embed_file(&embedding, "runtime/solver.h");
    write_chunks(&embedding, text);

    embedding.as_hosted = false;
    embedding.features = choose_features(program, parts, settings);
    table_set(parts->arena, &embedding.features, "SC_IN_STIFFC", 1);
    table_set(parts->arena, &embedding.features, "SC_WITH_BATCH", 0);
    return embedding;
}

const char *write_specialised(const Program *program, const Parts *parts,
                              const sc_settings *settings)
{
    Text text = text_new(parts->arena);
    Embedding embedding = begin_hosted(program, parts, settings, &text);
    write_model_and_solver(&embedding, parts, &text);
    return with_libraries(parts, text.data);
}

const char *write_lane_solver(const Program *program, const sc_settings *settings)
{
    Parts parts = make_parts(program, (Needs){.lanes = true}, "sc");
    Text text = text_new(parts.arena);
    Embedding embedding = begin_hosted(program, &parts, settings, &text);
    embed_model(&embedding, &parts);
    embed_file(&embedding, "runtime/lanes.c");
    write_chunks(&embedding, &text);
    return with_libraries(&parts, text.data);
}
