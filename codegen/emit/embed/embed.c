/* Splits the runtime's files into their definitions, and writes those that an exported function
 * reaches. A definition ends where C says that it does, so blank lines have no meaning. The
 * runtime's own prototypes are dropped, and a static one is written wherever a use comes before its
 * definition. */
#include "codegen/emit/embed/passes.h"

#include <assert.h>
#include <string.h>

const char *runtime_text(const char *name)
{
    const RuntimeFile *file = runtime_files;
    while (file->name && strcmp(file->name, name) != 0)
        file++;
    assert(file->name);
    return file->text;
}

static bool is_runtime_name(const char *token)
{
    return starts_with(token, "sc_") || starts_with(token, "SC_");
}

/* Comments get the prefix too, since they speak of the same names. */
static const char *with_prefix(const Embedding *embedding, const char *text, size_t length)
{
    Text out = text_new(embedding->arena);
    const char *copied = text, *end = text + length;
    for (const char *word = text; word < end;
         word = is_identifier_character(*word) ? token_end(word) : word + 1) {
        if (!is_runtime_name(word))
            continue;
        text_append(&out, copied, (size_t)(word - copied));
        if (starts_with(word, "SC_MODEL(")) {
            const char *member = word + strlen("SC_MODEL(");
            text_printf(&out, "%s_model_%.*s", embedding->prefix, (int)(token_end(member) - member),
                        member);
            copied = token_end(member) + strlen(")");
        } else {
            text_put(&out, *word == 's' ? embedding->prefix : embedding->upper_prefix);
            copied = word + strlen("sc");
        }
    }
    text_append(&out, copied, (size_t)(end - copied));
    return out.data;
}

static const char *prefixed_name(const Embedding *embedding, const char *word)
{
    return with_prefix(embedding, word, (size_t)(token_end(word) - word));
}

static Definition *add_definition(Embedding *embedding, DefinitionKind kind, const char *text)
{
    Definition *definition = NEW(embedding->arena, Definition, 1);
    const int index = embedding->definitions.count;
    *definition = (Definition){
        .kind = kind, .text = text, .index = index, .first_user = index, .is_root = true};
    PUSH(embedding->arena, embedding->definitions, definition);
    return definition;
}

static void give_name(Embedding *embedding, Definition *definition, const char *name)
{
    table_set(embedding->arena, &embedding->by_name, name, definition->index);
    PUSH(embedding->arena, definition->names, name);
    definition->is_root = table_get(&embedding->exported, name) >= 0;
}

static Definition *find_definition(const Embedding *embedding, const char *name)
{
    const int index = table_get(&embedding->by_name, name);
    return index >= 0 ? embedding->definitions.items[index] : NULL;
}

/* What a stretch of top-level text is, and where it ends. */
typedef struct Declaration {
    VECTOR(const char *) names;
    bool is_function, is_prototype;
    const char *end;
} Declaration;

/* A whole conditional, or a run of directives of one kind with no comment between them. */
static Declaration read_directives(Arena *arena, const char *line)
{
    Declaration declaration = {.end = line};
    const char first_letter = *next_token(line);
    const bool is_conditional = starts_with(next_token(line), "if");
    for (int depth = 0; *line;
         line = is_conditional ? skip_gap(declaration.end) : declaration.end) {
        const char *keyword = *line == '#' ? next_token(line) : "";
        if (!is_conditional && (*keyword != first_letter || starts_with(keyword, "if")))
            break;
        if (!is_conditional && token_is(keyword, "define"))
            PUSH(arena, declaration.names, next_token(keyword));
        declaration.end = directive_end(line);
        depth += starts_with(keyword, "if") - token_is(keyword, "endif");
        if (is_conditional && depth == 0)
            break;
    }
    return declaration;
}

static void read_enumerators(Arena *arena, Declaration *declaration, const char *open)
{
    const char *close = bracket_end(open);
    for (const char *token = open; token < close; token = next_token(token))
        if ((*token == '{' || *token == ',') && is_runtime_name(next_token(token)))
            PUSH(arena, declaration->names, next_token(token));
}

/* Its name is the last of the runtime's names that stands outside all brackets, before any `=`. */
static Declaration read_declaration(Arena *arena, const char *start)
{
    Declaration declaration = {0};
    const char *token = start, *name = NULL;
    bool has_value = false, after_parameters = false, is_enumeration = false;
    while (*token != ';' && !(*token == '{' && after_parameters && !has_value)) {
        has_value |= *token == '=';
        is_enumeration |= token_is(token, "enum");
        after_parameters = *token == '(';
        if (is_runtime_name(token) && !has_value)
            name = token;
        if (*token == '{' && is_enumeration)
            read_enumerators(arena, &declaration, token);
        token = strchr("([{", *token) ? skip_gap(bracket_end(token)) : next_token(token);
    }
    if (name)
        PUSH(arena, declaration.names, name);
    declaration.is_function = *token == '{';
    declaration.is_prototype =
        *token == ';' && after_parameters && !has_value && !token_is(start, "typedef");
    declaration.end =
        skip_trailing_comment(declaration.is_function ? bracket_end(token) : token + 1);
    declaration.end += *declaration.end == '\n';
    return declaration;
}

static Declaration read_top_level(Arena *arena, const char *start)
{
    return *start == '#' ? read_directives(arena, start) : read_declaration(arena, start);
}

static const char *heading_end(const char *text)
{
    return strchr(strstr(text, "*/"), '\n') + 1;
}

/* Whether sc_NAME has a version sc_lanes_NAME. If the lanes have none of their own, it is made from
 * a function that takes a solver or a double, and comes after those that it calls. */
static bool has_lanes(Embedding *embedding, const char *name)
{
    const char *scalar_name = prefixed_name(embedding, name);
    const char *lane_name = format(embedding->arena, "%s_lanes%s", embedding->prefix,
                                   scalar_name + strlen(embedding->prefix));
    const Definition *scalar = find_definition(embedding, scalar_name);
    if (table_get(&embedding->on_lanes, lane_name) >= 0 || find_definition(embedding, lane_name))
        return true;
    if (!scalar || scalar->kind != DEFINITION_FUNCTION)
        return false;
    const char *token = skip_gap(scalar->text);
    while (*token != '{' && !token_is(token, "double") && !token_is(token, "sc_solver"))
        token = next_token(token);
    if (*token == '{')
        return false;
    table_set(embedding->arena, &embedding->on_lanes, lane_name, 1);
    const char *text = vectorise(embedding, scalar->text, has_lanes);
    Definition *before = embedding->definitions.items[embedding->definitions.count - 1];
    Definition *vectorised = add_definition(embedding, DEFINITION_FUNCTION, text);
    vectorised->file = before->file; /* it joins the section that it stands in */
    vectorised->heading = before->kind == DEFINITION_HEADING ? before : before->heading;
    give_name(embedding, vectorised, lane_name);
    return true;
}

/* Makes the functions that this code for the lanes calls, and that they have not defined. Their
 * names start with `opening`. */
static void vectorise_callees(Embedding *embedding, const char *opening, const char *code,
                              const char *end)
{
    for (const char *token = strchr(code, '{'); token && token < end; token = next_token(token)) {
        if (!starts_with(token, opening) || *token_end(token) != '(')
            continue;
        const char *stem = token + strlen(opening);
        has_lanes(embedding,
                  format(embedding->arena, "sc_%.*s", (int)(token_end(token) - stem), stem));
    }
}

/* Most of the memory that reading a file takes is given back, since touching fresh pages is much of
 * the time that a run with a cached solver needs to start. */
static void add_file(Embedding *embedding, const char *name, bool is_header)
{
    Arena *arena = embedding->arena, scratch = {0};
    if (table_get(&embedding->included, name) >= 0)
        return;
    name = format(arena, "%s", name);
    table_set(arena, &embedding->included, name, 1);
    const char *text = preprocess_file(embedding, &scratch, name), *rest = heading_end(text);
    Definition *heading = add_definition(embedding, DEFINITION_HEADING,
                                         with_prefix(embedding, text, (size_t)(rest - text)));
    heading->is_root = false;
    heading->file = name;
    while (*skip_gap(rest)) {
        const Declaration declaration = read_top_level(&scratch, skip_gap(rest));
        const char *start = rest + strspn(rest, " \n");
        rest = declaration.end;
        if (declaration.is_prototype && !is_header)
            continue;
        if (declaration.is_function && starts_with(name, "runtime/lanes/"))
            vectorise_callees(embedding, "sc_lanes_", skip_gap(start), rest);
        Definition *definition = add_definition(embedding,
                                                declaration.is_function    ? DEFINITION_FUNCTION
                                                : declaration.is_prototype ? DEFINITION_PROTOTYPE
                                                                           : DEFINITION_OTHER,
                                                arena_string(arena, start, (size_t)(rest - start)));
        definition->heading = heading;
        definition->file = name;
        definition->is_in_header = is_header;
        if (declaration.is_prototype)
            embed_export(embedding, declaration.names.items[0]);
        for (int i = 0; i < declaration.names.count && !declaration.is_prototype; i++)
            give_name(embedding, definition, prefixed_name(embedding, declaration.names.items[i]));
    }
    arena_free(&scratch);
}

void embed_file(Embedding *embedding, const char *name)
{
    add_file(embedding, name, false);
}

void embed_export(Embedding *embedding, const char *function)
{
    table_set(embedding->arena, &embedding->exported, prefixed_name(embedding, function), 1);
}

/* The compiler's view of a model is the one header that no generated file contains. */
static void leave_model_out(Embedding *embedding)
{
    table_set(embedding->arena, &embedding->included, "runtime/core/model.h", 1);
}

void embed_privately(Embedding *embedding, const char *name)
{
    leave_model_out(embedding);
    embed_file(embedding, name);
}

void embed_header(Embedding *embedding, const char *sizes, const char *name)
{
    add_definition(embedding, DEFINITION_SIZES, sizes)->is_in_header = true;
    leave_model_out(embedding);
    add_file(embedding, name, true);
}

void embed_interface(Embedding *embedding, const char *name, Text *text)
{
    leave_model_out(embedding);
    table_set(embedding->arena, &embedding->included, name, 1);
    const char *code = heading_end(preprocess_file(embedding, embedding->arena, name));
    for (const char *rest = skip_gap(code); *rest;) {
        const Declaration declaration = read_top_level(embedding->arena, rest);
        if (declaration.is_prototype)
            embed_export(embedding, declaration.names.items[0]);
        rest = skip_gap(declaration.end);
    }
    size_t length = strlen(code);
    length -= code[length - 2] == '\n';
    text_put(text, with_prefix(embedding, code, length));
}

void embed_code(Embedding *embedding, const char *name, const char *code)
{
    if (name && embedding->features.has[FEATURE_LANES])
        vectorise_callees(embedding, format(embedding->arena, "%s_lanes_", embedding->prefix), code,
                          code + strlen(code));
    Definition *definition = add_definition(embedding, DEFINITION_GENERATED, code);
    if (name)
        give_name(embedding, definition, name);
}

static bool is_idle(Embedding *embedding, const char *name);

/* A function that is not exported becomes static. One that does nothing here loses its comment,
 * which would say what it does for other models. */
static const char *finish_function(Embedding *embedding, Definition *function, const char *text)
{
    Arena *arena = embedding->arena;
    const char *code = skip_gap(function->text), *head = skip_gap(text);
    const bool has_storage =
        function->is_root || token_is(code, "static") || token_is(code, "SC_INLINE");
    if (!has_storage)
        function->prototype =
            format(arena, "static %.*s;\n", (int)(bracket_end(strchr(head, '(')) - head), head);
    return with_unused_parameters_cast(arena, format(arena, "%.*s%s%s",
                                                     has_idle_body(text) ? 0 : (int)(head - text),
                                                     text, has_storage ? "" : "static ", head));
}

/* Gives the definition its final text. It waits until something needs that, since most never are.
 */
static void finish(Embedding *embedding, Definition *definition)
{
    if (definition->is_started || definition->kind == DEFINITION_GENERATED)
        return;
    definition->is_started = true;
    const char *folded = fold_features(embedding, definition->text, is_idle);
    const char *text = with_prefix(embedding, folded, strlen(folded));
    definition->full_length = strlen(skip_gap(definition->text));
    definition->is_folded = strcmp(folded, definition->text) != 0;
    if (definition->kind == DEFINITION_FUNCTION) {
        definition->is_idle = has_idle_body(text);
        text = finish_function(embedding, definition, text);
    }
    definition->text = text;
}

/* A function that is still being folded, because it leads to a call of itself, is not idle. */
static bool is_idle(Embedding *embedding, const char *name)
{
    Definition *definition = find_definition(embedding, prefixed_name(embedding, name));
    if (definition)
        finish(embedding, definition);
    return definition && definition->is_idle;
}

static void keep(Embedding *embedding, Definition *definition)
{
    if (definition->is_kept)
        return;
    definition->is_kept = true;
    finish(embedding, definition);
    if (definition->heading && !definition->is_idle)
        definition->heading->is_kept = true;
    for (const char *token = skip_gap(definition->text); *token; token = next_token(token)) {
        if ((*token != *embedding->prefix || !starts_with(token, embedding->prefix)) &&
            (*token != *embedding->upper_prefix || !starts_with(token, embedding->upper_prefix)))
            continue;
        Definition *used = find_definition(
            embedding, arena_string(embedding->arena, token, (size_t)(token_end(token) - token)));
        if (!used)
            continue;
        used->first_user =
            definition->index < used->first_user ? definition->index : used->first_user;
        keep(embedding, used);
    }
}

static void write_paragraph(Text *text, const char *paragraph)
{
    if (!*paragraph)
        return;
    text_put(text, text->length >= 2 && text->data[text->length - 2] == '\n' ? "" : "\n");
    text_put(text, paragraph);
}

void keep_reached(Embedding *embedding)
{
    Definition **definitions = embedding->definitions.items;
    for (int i = 0; i < embedding->definitions.count; i++)
        if (definitions[i]->is_root || definitions[i]->is_in_header)
            keep(embedding, definitions[i]);
}

void write_embedded(Embedding *embedding, Text *text)
{
    Definition **definitions = embedding->definitions.items;
    const int count = embedding->definitions.count;
    keep_reached(embedding);

    const char **prototypes = NEW(embedding->arena, const char *, count);
    for (int i = 0; i < count; i++) {
        const int user = definitions[i]->first_user;
        if (user < i && definitions[i]->prototype)
            prototypes[user] =
                format(embedding->arena, "%s%s", prototypes[user] ? prototypes[user] : "",
                       definitions[i]->prototype);
    }
    for (int i = 0; i < count; i++) {
        if (!definitions[i]->is_kept)
            continue;
        write_paragraph(text, prototypes[i] ? prototypes[i] : "");
        write_paragraph(text, definitions[i]->text);
    }
}
