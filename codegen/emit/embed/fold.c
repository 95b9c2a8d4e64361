/* Deciding the tests of features inside a function, so that the runtime can use plain `if` and a
 * standalone file still holds no code for what its model lacks. Two forms are folded:
 *
 *     if (SC_WITH(X) && more) statement      goes if X is absent;
 *     if (!SC_WITH(X) || more) return ...;   ends the function there if X is absent.
 *
 * The `more` is optional. The `if` must be a statement of a block, with no `else`, and the second
 * form must be in the function's outermost block. Any other SC_WITH becomes 1 or 0, which has the
 * same meaning but leaves the code in. */
#include "codegen/emit/embed/passes.h"

#include <string.h>

typedef struct Folder {
    Embedding *embedding;
    IsIdle *is_idle;
    Text out;
    char last; /* the first character of the last token written */
    int depth; /* in braces */
} Folder;

/* An `if` in one of the two forms. */
typedef struct FeatureTest {
    bool is_negated, is_present;
    const char *more; /* the rest of the condition, or NULL */
    const char *body, *end;
} FeatureTest;

static void fold_text(Folder *folder, const char *text);

/* Whether the feature alone can decide the condition, which it cannot in `X && a || b`. */
static bool feature_can_decide(const FeatureTest *test)
{
    const char *token = test->more;
    while (*token != ')' && *token != '?' && *token != ',' &&
           (test->is_negated || !starts_with(token, "||")))
        token = *token == '(' ? skip_gap(bracket_end(token)) : next_token(token);
    return *token == ')';
}

static bool read_test(const Folder *folder, const char *keyword, FeatureTest *test)
{
    const char *open = next_token(keyword), *macro = next_token(open);
    *test = (FeatureTest){.is_negated = *macro == '!'};
    macro = test->is_negated ? next_token(macro) : macro;
    const char *rest =
        token_is(macro, "SC_WITH")
            ? read_feature(&folder->embedding->features, token_end(macro), &test->is_present)
            : NULL;
    if (!rest)
        return false;
    test->body = skip_gap(bracket_end(open));
    test->end = statement_end(test->body);
    rest = skip_gap(rest);
    if (*rest != ')') {
        if (!starts_with(rest, test->is_negated ? "||" : "&&"))
            return false;
        test->more = skip_gap(rest + 2);
        if (!feature_can_decide(test))
            return false;
    }
    return !token_is(skip_gap(test->end), "else") &&
           (!test->is_negated || (folder->depth == 1 && token_is(test->body, "return")));
}

/* Writes the body of an `if` in the place of the whole, one level further left. */
static void write_body(Folder *folder, const FeatureTest *test)
{
    const bool is_block = *test->body == '{';
    const char *start = test->body + is_block, *end = test->end - is_block;
    start += strspn(start, " \n");
    while (strchr(" \n", end[-1]))
        end--;
    Text body = text_new(folder->out.arena);
    for (const char *c = start; c < end; c += starts_with(c, "\n    ") ? strlen("\n    ") : 1)
        text_append(&body, c, 1);
    fold_text(folder, body.data);
}

/* The end of a statement that only calls an idle function, with plain variables for arguments; or
 * NULL. */
static const char *idle_call_end(const Folder *folder, const char *name)
{
    const char *open = token_end(name);
    if (!starts_with(name, "sc_") || *open != '(')
        return NULL;
    const char *token = next_token(open);
    while (is_identifier_character(*token) || *token == ',' || *token == '.' ||
           starts_with(token, "->"))
        token = next_token(token + (*token == '-'));
    return starts_with(token, ");") && folder->is_idle(folder->embedding, name)
               ? token + strlen(");")
               : NULL;
}

/* Leaves out a statement and the comments above it. `gap` is the end of the token before it. */
static const char *drop(Folder *folder, const char *gap, const char *end)
{
    text_append(&folder->out, gap, (size_t)(skip_trailing_comment(gap) - gap));
    return skip_trailing_comment(end);
}

/* If the statement after `gap` is one that folds, writes what is left of it and returns where to go
 * on from. Otherwise returns NULL. */
static const char *fold_statement(Folder *folder, const char *gap, const char *statement)
{
    FeatureTest test;
    if (!token_is(statement, "if")) {
        const char *end = idle_call_end(folder, statement);
        return end ? drop(folder, gap, end) : NULL;
    }
    if (!read_test(folder, statement, &test))
        return NULL;
    if (test.is_present && test.more) {
        text_printf(&folder->out, "%.*sif (", (int)(statement - gap), gap);
        folder->last = '(';
        return test.more;
    }
    if (test.is_present == test.is_negated)
        return drop(folder, gap, test.end);
    if (test.is_negated && *next_token(test.body) == ';') {
        drop(folder, gap, test.end);
    } else {
        text_append(&folder->out, gap, (size_t)(statement - gap));
        write_body(folder, &test);
    }
    if (!test.is_negated)
        return test.end;
    text_put(&folder->out, "\n}\n");
    return "";
}

static void fold_text(Folder *folder, const char *text)
{
    for (const char *token; *(token = skip_gap(text));) {
        const bool starts_statement = folder->depth > 0 && strchr("{};", folder->last);
        const char *end = starts_statement ? fold_statement(folder, text, token) : NULL;
        if (end) {
            text = end;
            continue;
        }
        bool is_present = false;
        text_append(&folder->out, text, (size_t)(token - text));
        if (token_is(token, "SC_WITH") &&
            (text = read_feature(&folder->embedding->features, token_end(token), &is_present))) {
            text_put(&folder->out, is_present ? "1" : "0");
        } else {
            /* The semicolons in the head of a `for` start no statement. */
            text = token_is(token, "for") ? bracket_end(next_token(token)) : token_end(token);
            text_append(&folder->out, token, (size_t)(text - token));
        }
        folder->depth += (*token == '{') - (*token == '}');
        folder->last = *token;
    }
    text_put(&folder->out, text);
}

const char *fold_features(Embedding *embedding, const char *definition, IsIdle *is_idle)
{
    Folder folder = {.embedding = embedding, .is_idle = is_idle, .out = text_new(embedding->arena)};
    fold_text(&folder, definition);
    return folder.out.data;
}

static const char *parameters_of(const char *function)
{
    const char *token = skip_gap(function);
    while (*token != '(')
        token = next_token(token);
    return token;
}

bool has_idle_body(const char *function)
{
    const char *first = next_token(skip_gap(bracket_end(parameters_of(function))));
    return *first == '}' || (token_is(first, "return") && *next_token(next_token(first)) == ';');
}

/* A word after `.` or `->` is a member, and not the variable. */
static bool uses_variable(const char *body, const char *name)
{
    for (const char *token = body; *token; token = next_token(token))
        if (token_is(token, name) && token[-1] != '.' && !starts_with(token - 2, "->"))
            return true;
    return false;
}

/* A function may take the solver from a struct only for the sake of SC_MODEL. */
static const char *without_unused_solver(Arena *arena, const char *function)
{
    const char *start = strstr(function, "_solver *s = "),
               *end = start ? strchr(start, '\n') : NULL;
    if (!end || uses_variable(skip_gap(end), "s"))
        return function;
    while (*start != '\n')
        start--;
    return format(arena, "%.*s%s", (int)(start - function), function, end);
}

const char *with_unused_parameters_cast(Arena *arena, const char *function)
{
    function = without_unused_solver(arena, function);
    const char *open = parameters_of(function), *close = bracket_end(open),
               *body = skip_gap(close) + 1;
    Text casts = text_new(arena);
    for (const char *token = next_token(open); token < close; token = next_token(token)) {
        if (!is_identifier_character(*token) || !strchr(",)[", *next_token(token)) ||
            token_is(token, "void"))
            continue;
        const char *name = arena_string(arena, token, (size_t)(token_end(token) - token));
        if (!uses_variable(skip_gap(body), name))
            text_printf(&casts, "%s(void)%s", casts.length ? ", " : "", name);
    }
    return casts.length ? format(arena, "%.*s\n    %s;%s", (int)(body - function), function,
                                 casts.data, body)
                        : function;
}
