/* Statements and declarations, each with the comments and the blank line that go with it. */
#include "codegen/package/trim/parser.h"

#include <ctype.h>

static Syntax *statement(CParser *parser);

/* The runtime's macros and enumerators have no lower-case letter after the prefix. */
static bool is_macro(const Trimmer *trimmer, const char *token)
{
    const char *prefix = trimmer->embedding->upper_prefix;
    return starts_with(token, prefix) && token[strlen(prefix)] == '_' &&
           isupper((unsigned char)token[strlen(prefix) + 1]);
}

const char *c_plain_type(const Trimmer *trimmer, const char *start, const char *end)
{
    Text type = text_new(trimmer->arena);
    for (const char *token = start; token < end; token = next_token(token))
        if (!token_is(token, "const") && !token_is(token, "static") && !token_is(token, "inline") &&
            !token_is(token, "restrict") && !is_macro(trimmer, token))
            text_printf(&type, "%s%.*s", type.length ? " " : "", (int)(token_end(token) - token),
                        token);
    return type.data;
}

/* A useful expression never starts with two words, or as the product of a word. */
static bool is_at_declaration(const CParser *parser)
{
    const char *second = next_token(parser->start);
    return is_type_keyword(parser->token) ||
           (isalpha((unsigned char)*parser->token) &&
            (is_identifier_character(*second) || (*second == '*' && second[1] != '=')));
}

/* The words up to the first declarator. */
static Syntax *specifiers(CParser *parser)
{
    const char *start = parser->start;
    while (is_identifier_character(*parser->token) &&
           (is_type_keyword(parser->token) || is_at_declaration(parser)))
        c_advance(parser);
    return c_verbatim(parser, start, parser->has_failed ? start : parser->gap);
}

/* The text of the declarator starts at `start`, so that a parameter's can hold its type. */
static Syntax *declarator(CParser *parser, const Syntax *type, const char *start)
{
    Trimmer *trimmer = parser->trimmer;
    const char *stars = parser->start, *word = stars;
    while (*word && (!is_identifier_character(*word) || token_is(word, "const") ||
                     token_is(word, "restrict")))
        word = next_token(word);
    while (*parser->token && !strchr("=,;){", *parser->token)) {
        if (strchr("([", *parser->token))
            c_skip_brackets(parser);
        else
            c_advance(parser);
    }
    Name *name = new_name(trimmer, NAME_LOCAL,
                          arena_string(trimmer->arena, word, (size_t)(token_end(word) - word)));
    const char *words = format(trimmer->arena, "%s %.*s", type->text, (int)(word - stars), stars);
    name->type = c_plain_type(trimmer, words, words + strlen(words));
    name->is_array = *next_token(word) == '[';
    name->is_const = strstr(type->text, "const") != NULL;
    Syntax *text = c_verbatim(parser, start, parser->has_failed ? start : parser->gap);
    for (int i = text->parts.count - 1; i >= 0; i--) /* an outer variable of the same name */
        if (strcmp(PART(text, i)->text, name->text) == 0)
            PART(text, i) = PART(text, --text->parts.count);
    PUSH(trimmer->arena, parser->scope, name);
    Syntax *value = c_accept(parser, "=") ? c_expression(parser, "=") : NULL;
    Syntax *result = new_syntax(trimmer, C_DECLARATOR, "", 2, (Syntax *[]){text, value});
    result->name = name;
    return result;
}

static Syntax *declaration(CParser *parser)
{
    Syntax *type = specifiers(parser);
    Syntax *result = new_syntax(parser->trimmer, C_DECLARATION, "", 1, &type);
    do {
        Syntax *next = declarator(parser, type, parser->start);
        PUSH(parser->trimmer->arena, result->parts, next);
    } while (c_accept(parser, ","));
    return result;
}

Syntax *c_parameter(CParser *parser)
{
    const char *start = parser->start;
    Syntax *parameter = declarator(parser, specifiers(parser), start);
    Name *name = parameter->name;
    name->kind = NAME_PARAMETER;
    name->type = name->is_array ? format(parser->trimmer->arena, "%s *", name->type) : name->type;
    name->is_array = false;
    return parameter;
}

static const char *take_comments(CParser *parser)
{
    const char *comments = parser->comments;
    parser->comments = NULL;
    return comments;
}

/* Passes the token that ends a line of code, if it is there. The comments within that code go above
 * it, and one after it stays there. */
static void end_line(CParser *parser, Syntax *syntax, const char *token)
{
    Arena *arena = parser->trimmer->arena;
    const char *inner = c_is_at(parser, token) ? take_comments(parser) : NULL;
    if (inner)
        syntax->comment = format(arena, "%s%s", syntax->comment ? syntax->comment : "", inner);
    c_accept(parser, token);
    const char *comment = parser->gap + strspn(parser->gap, " ");
    if (!starts_with(comment, "/*") || !parser->comments)
        return;
    const size_t length = (size_t)(strstr(comment, "*/") - comment) + strlen("*/");
    syntax->trailing = arena_string(arena, comment, length);
    parser->comments += length + strspn(parser->comments + length, " \n");
    parser->comments = *parser->comments ? parser->comments : NULL;
}

static Syntax begin_line(CParser *parser)
{
    const char *newline = skip_trailing_comment(parser->gap);
    return (Syntax){.comment = take_comments(parser),
                    .follows_blank = starts_with(newline, "\n\n")};
}

Syntax *c_enumerator(CParser *parser)
{
    const Syntax line = begin_line(parser);
    Syntax *text = new_syntax(parser->trimmer, C_VERBATIM, parser->token, 0, NULL);
    c_advance(parser);
    Syntax *value = c_accept(parser, "=") ? c_expression(parser, "=") : NULL;
    Syntax *result = new_syntax(parser->trimmer, C_DECLARATOR, "", 2, (Syntax *[]){text, value});
    result->comment = line.comment;
    result->follows_blank = line.follows_blank;
    end_line(parser, result, ",");
    return result;
}

Syntax *c_block(CParser *parser)
{
    Syntax *block = new_syntax(parser->trimmer, C_BLOCK, "", 0, NULL);
    const int outer = parser->scope.count;
    c_expect(parser, "{");
    while (*parser->token && !c_is_at(parser, "}")) {
        Syntax *next = statement(parser);
        PUSH(parser->trimmer->arena, block->parts, next);
    }
    take_comments(parser);
    c_expect(parser, "}");
    parser->scope.count = outer;
    return block;
}

static Syntax *body(CParser *parser)
{
    return c_is_at(parser, "{")
               ? c_block(parser)
               : new_syntax(parser->trimmer, C_BLOCK, "", 1, (Syntax *[]){statement(parser)});
}

static Syntax *expression_before(CParser *parser, const char *token)
{
    Syntax *expression = c_is_at(parser, token) ? NULL : c_expression(parser, ",");
    c_expect(parser, token);
    return expression;
}

static Syntax *condition(CParser *parser)
{
    c_expect(parser, "(");
    return expression_before(parser, ")");
}

/* A declaration or an expression, without its semicolon. */
static Syntax *simple_statement(CParser *parser)
{
    return is_at_declaration(parser) ? declaration(parser)
                                     : new_syntax(parser->trimmer, C_EXPRESSION, "", 1,
                                                  (Syntax *[]){c_expression(parser, ",")});
}

static Syntax *for_loop(CParser *parser)
{
    Syntax *parts[4];
    const int outer = parser->scope.count;
    c_expect(parser, "(");
    parts[0] = c_is_at(parser, ";") ? NULL : simple_statement(parser);
    c_expect(parser, ";");
    parts[1] = expression_before(parser, ";");
    parts[2] = expression_before(parser, ")");
    parts[3] = body(parser);
    parser->scope.count = outer;
    return new_syntax(parser->trimmer, C_LOOP, "for", COUNT_OF(parts), parts);
}

/* The macro's first argument is the counter that it declares. */
static Syntax *macro_loop(CParser *parser)
{
    Trimmer *trimmer = parser->trimmer;
    const char *open = next_token(parser->start), *counter = next_token(open);
    Name *name =
        new_name(trimmer, NAME_OTHER,
                 arena_string(trimmer->arena, counter, (size_t)(token_end(counter) - counter)));
    PUSH(trimmer->arena, parser->scope, name);
    Syntax *head = c_verbatim(parser, parser->start, bracket_end(open));
    c_advance(parser);
    c_skip_brackets(parser);
    Syntax *loop = new_syntax(trimmer, C_EACH, "", 2, (Syntax *[]){head, body(parser)});
    parser->scope.count--;
    return loop;
}

static Syntax *group(CParser *parser)
{
    const Names scope = parser->scope;
    parser->scope = (Names){0};
    Syntax *members = c_block(parser);
    parser->scope = scope;
    members->kind = C_GROUP;
    members->text = parser->token;
    c_advance(parser);
    return members;
}

/* NULL if the statement is of no such kind. */
static Syntax *compound_statement(CParser *parser)
{
    Trimmer *trimmer = parser->trimmer;
    const char *second = next_token(parser->start);
    Syntax *parts[4] = {0};
    if (c_is_at(parser, "{"))
        return c_block(parser);
    if (c_accept(parser, "for"))
        return for_loop(parser);
    if (c_accept(parser, "while")) {
        parts[1] = condition(parser);
        parts[3] = body(parser);
        return new_syntax(trimmer, C_LOOP, "while", 4, parts);
    }
    if (c_is_at(parser, "if") || c_is_at(parser, "switch")) {
        const bool is_if = c_is_at(parser, "if");
        c_advance(parser);
        parts[0] = condition(parser);
        parts[1] = body(parser);
        parts[2] = is_if && c_accept(parser, "else") ? body(parser) : NULL;
        return new_syntax(trimmer, is_if ? C_IF : C_SWITCH, "", is_if ? 3 : 2, parts);
    }
    if (!is_macro(trimmer, parser->token))
        return NULL;
    if (*second == '(')
        return *skip_gap(bracket_end(second)) == ';' ? NULL : macro_loop(parser);
    Syntax *hint = c_verbatim(parser, parser->start, token_end(parser->start));
    c_advance(parser);
    Syntax *loop = statement(parser);
    loop->hint = hint;
    return loop;
}

/* One that ends in a semicolon or a colon, which is not passed. */
static Syntax *terminated_statement(CParser *parser)
{
    Trimmer *trimmer = parser->trimmer;
    const char *keyword = parser->token;
    Syntax *parts[4] = {0};
    if (c_accept(parser, "do")) {
        parts[3] = body(parser);
        c_expect(parser, "while");
        parts[1] = condition(parser);
        return new_syntax(trimmer, C_LOOP, "do", 4, parts);
    }
    if (c_accept(parser, "case") || c_accept(parser, "default")) {
        parts[0] = c_is_at(parser, ":") ? NULL : c_expression(parser, "||");
        return new_syntax(trimmer, C_LABEL, keyword, 1, parts);
    }
    if (c_accept(parser, "return") || c_accept(parser, "break") || c_accept(parser, "continue")) {
        parts[0] = c_is_at(parser, ";") ? NULL : c_expression(parser, ",");
        return new_syntax(trimmer, C_JUMP, keyword, 1, parts);
    }
    if (*next_token(parser->start) == '{' && c_accept(parser, "struct"))
        return group(parser);
    return simple_statement(parser);
}

static Syntax *statement(CParser *parser)
{
    const Syntax line = begin_line(parser);
    Syntax *result = compound_statement(parser);
    const bool is_compound = result != NULL;
    result = result ? result : terminated_statement(parser);
    result->comment = line.comment;
    result->follows_blank = line.follows_blank;
    const char *end = result->kind == C_LABEL ? ":" : ";";
    if (!is_compound && c_is_at(parser, end))
        end_line(parser, result, end);
    else if (!is_compound)
        c_expect(parser, end);
    return result;
}
