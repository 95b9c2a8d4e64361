/* The little of the C preprocessor that cutting the runtime needs. It decides conditions on
 * features, follows includes, and expands lists, so that a standalone file shows plain structs and
 * switches. Every other directive is left for the user's compiler.
 *
 * A list is a file with no include guard, whose rows are calls of macros. Whoever includes it
 * defines those macros on the lines just above the #include. */
#include "codegen/emit/embed/passes.h"

#include <string.h>

typedef struct Condition {
    bool is_decided; /* here, and not left to the user's compiler */
    bool holds;
} Condition;

typedef VECTOR(const char *) Strings;

typedef struct Preprocessor {
    Embedding *embedding;
    Arena *arena;
    Text out;
    VECTOR(Condition) conditions;
    Strings defines; /* the #define lines just read, which are a list's macros if one follows */

    /* While a list is expanded. */
    int list_depth, indent;
    const char *comment; /* it is written if a row follows it directly */
} Preprocessor;

static void read_text(Preprocessor *preprocessor, const char *text);

static bool is_active(const Preprocessor *preprocessor)
{
    for (int i = 0; i < preprocessor->conditions.count; i++)
        if (!preprocessor->conditions.items[i].holds)
            return false;
    return true;
}

/* The parenthesis after the macro's name in its #define, or NULL if it is not one of the list's. */
static const char *find_row_macro(const Preprocessor *preprocessor, const char *call)
{
    const char *name = arena_string(preprocessor->arena, call, (size_t)(token_end(call) - call));
    for (int i = 0; i < preprocessor->defines.count; i++) {
        const char *defined = next_token(next_token(preprocessor->defines.items[i]));
        if (token_is(defined, name))
            return token_end(defined);
    }
    return NULL;
}

/* The items of a parenthesised list, each on one line. */
static Strings split_arguments(Arena *arena, const char *open)
{
    Strings items = {0};
    for (const char *token = open; *token != ')';) {
        Text item = text_new(arena);
        for (token = next_token(token); *token != ',' && *token != ')';) {
            const char *end =
                *token == '(' || *token == '{' ? bracket_end(token) : token_end(token);
            text_append(&item, token, (size_t)(end - token));
            token = skip_gap(end);
            text_put(&item, token != end && *token != ',' && *token != ')' ? " " : "");
        }
        PUSH(arena, items, item.data);
    }
    return items;
}

/* The macro's body on one line, with the row's arguments in place of its parameters. */
static const char *expand_row(Arena *arena, const char *macro, const char *row)
{
    const Strings parameters = split_arguments(arena, macro),
                  arguments = split_arguments(arena, row);
    Text out = text_new(arena);
    for (const char *token = skip_gap(bracket_end(macro)); *token; token = next_token(token)) {
        const char *end = token_end(token),
                   *piece = arena_string(arena, token, (size_t)(end - token));
        for (int i = 0; i < parameters.count && i < arguments.count; i++)
            if (token_is(token, parameters.items[i]))
                piece = arguments.items[i];
        text_put(&out, *token == '#' ? "" : piece);
        const char *next = skip_gap(end);
        if (next != end && *next && *next != ':' && out.data[out.length - 1] != '*')
            text_put(&out, " ");
    }
    return out.data;
}

/* A row is left out if its expansion is for a method that is absent, or calls a hook that is. */
static const char *wanted_expansion(const Features *features, const char *expansion)
{
    bool is_present = true;
    if (token_is(expansion, "SC_IF_WITH"))
        expansion = skip_gap(read_feature(features, token_end(expansion), &is_present));
    return is_present && !strstr(expansion, "sc_no_hook") ? expansion : NULL;
}

static void write_indented(Preprocessor *preprocessor, const char *lines)
{
    while (*lines) {
        const size_t length = strcspn(lines, "\n");
        text_printf(&preprocessor->out, "%*s%.*s\n", 4 * preprocessor->indent, "", (int)length,
                    lines);
        lines += length + (lines[length] != '\0');
    }
}

static const char *read_row(Preprocessor *preprocessor, const char *row)
{
    Arena *arena = preprocessor->arena;
    Text *out = &preprocessor->out;
    const char *open = next_token(row), *close = bracket_end(open),
               *end = skip_trailing_comment(close);
    const char *expansion =
        wanted_expansion(&preprocessor->embedding->features,
                         expand_row(arena, find_row_macro(preprocessor, row), open));
    const char *comment = preprocessor->comment;
    preprocessor->comment = NULL;
    if (!expansion)
        return end;
    const bool opens = strchr(expansion, '{') != NULL;
    preprocessor->indent -= strchr(expansion, '}') != NULL;
    if ((comment || opens) && !strchr("{\n", out->data[out->length - 2]))
        text_put(out, "\n");
    write_indented(preprocessor, comment ? comment : "");
    const char *trailing = close + strspn(close, " ");
    write_indented(preprocessor, format(arena, "%s%s%.*s", expansion, trailing < end ? " " : "",
                                        (int)(end - trailing), trailing));
    preprocessor->indent += opens;
    return end;
}

/* One row, comment or blank line of a list. */
static const char *read_list_item(Preprocessor *preprocessor, const char *line)
{
    const char *end = skip_trailing_comment(line), *start = line + strspn(line, " \t");
    if (*end != '\n')
        end = read_row(preprocessor, end);
    else
        preprocessor->comment =
            start < end ? arena_string(preprocessor->arena, start, (size_t)(end - start)) : NULL;
    return end + (*end == '\n');
}

static void write_defines(Preprocessor *preprocessor)
{
    if (preprocessor->list_depth)
        return;
    for (int i = 0; i < preprocessor->defines.count; i++)
        text_put(&preprocessor->out, preprocessor->defines.items[i]);
    preprocessor->defines.count = 0;
}

static void include(Preprocessor *preprocessor, const char *quoted)
{
    const char *name = arena_string(preprocessor->arena, quoted + 1, strcspn(quoted + 1, "\""));
    if (table_get(&preprocessor->embedding->included, name) >= 0)
        return;
    const char *text = runtime_text(name);
    if (starts_with(skip_gap(text), "#ifndef RUNTIME_")) {
        embed_file(preprocessor->embedding, name);
        return;
    }
    preprocessor->list_depth++;
    read_text(preprocessor, strchr(strstr(text, "*/"), '\n')); /* from after its opening comment */
    if (--preprocessor->list_depth == 0)
        preprocessor->defines.count = 0;
}

static Condition read_condition(const Preprocessor *preprocessor, const char *keyword)
{
    const char *subject = next_token(keyword);
    bool holds = true;
    if (token_is(keyword, "ifndef") && starts_with(subject, "RUNTIME_"))
        return (Condition){true, true};
    if (token_is(keyword, "ifdef") && preprocessor->list_depth)
        return (Condition){true, find_row_macro(preprocessor, subject) != NULL};
    const char *end =
        token_is(keyword, "if") && token_is(subject, "SC_WITH")
            ? read_feature(&preprocessor->embedding->features, token_end(subject), &holds)
            : NULL;
    return end && *skip_trailing_comment(end) == '\n' ? (Condition){true, holds}
                                                      : (Condition){false, true};
}

/* Follows #if, #else and #endif. Returns whether the directive was one that is decided here. */
static bool follow_condition(Preprocessor *preprocessor, const char *keyword)
{
    if (starts_with(keyword, "if"))
        PUSH(preprocessor->arena, preprocessor->conditions, read_condition(preprocessor, keyword));
    else if (!token_is(keyword, "else") && !token_is(keyword, "endif"))
        return false;
    Condition *innermost = &preprocessor->conditions.items[preprocessor->conditions.count - 1];
    innermost->holds ^= innermost->is_decided && token_is(keyword, "else");
    preprocessor->conditions.count -= token_is(keyword, "endif");
    return innermost->is_decided;
}

static void read_directive(Preprocessor *preprocessor, const char *line)
{
    const char *keyword = next_token(line), *subject = next_token(keyword);
    if (follow_condition(preprocessor, keyword) || !is_active(preprocessor) ||
        token_is(keyword, "undef") ||
        (token_is(keyword, "define") && starts_with(subject, "RUNTIME_")))
        return;
    if (token_is(keyword, "define")) {
        PUSH(preprocessor->arena, preprocessor->defines, line);
    } else if (token_is(keyword, "include") && *subject == '"') {
        include(preprocessor, subject);
    } else {
        write_defines(preprocessor);
        text_put(&preprocessor->out, line);
    }
}

static void read_text(Preprocessor *preprocessor, const char *text)
{
    Text *out = &preprocessor->out;
    for (const char *end; *text; text = end) {
        const char *start = text + strspn(text, " \t");
        end = directive_end(skip_trailing_comment(text));
        if (*start == '#') {
            read_directive(preprocessor, arena_string(out->arena, start, (size_t)(end - start)));
        } else if (!is_active(preprocessor)) {
            continue;
        } else if (preprocessor->list_depth) {
            end = read_list_item(preprocessor, text);
        } else if (*start != '\n') {
            write_defines(preprocessor);
            text_append(out, text, (size_t)(end - text));
        } else if (!starts_with(skip_gap(text), "#include \"")) {
            write_defines(preprocessor);
            text_put(out, out->length >= 2 && out->data[out->length - 2] == '\n' ? "" : "\n");
        }
    }
}

const char *preprocess_file(Embedding *embedding, Arena *arena, const char *name)
{
    Preprocessor preprocessor = {
        .embedding = embedding, .arena = arena, .out = text_new(arena), .indent = 1};
    read_text(&preprocessor, runtime_text(name));
    write_defines(&preprocessor);
    return preprocessor.out.data;
}
