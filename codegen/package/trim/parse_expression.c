/* The tokens of the runtime's C, and its expressions, which are read by precedence climbing. */
#include "codegen/package/trim/parser.h"

#include <ctype.h>

static const char *full_token_end(const char *token)
{
    static const char *const operators[] = {"<<=", ">>=", "->", "++", "--", "<<", ">>",
                                            "<=",  ">=",  "==", "!=", "&&", "||", "+=",
                                            "-=",  "*=",  "/=", "%=", "&=", "|=", "^="};
    if (isdigit((unsigned char)token[*token == '.'])) {
        const char *end = token + 1;
        while (is_identifier_character(*end) || *end == '.' ||
               ((*end == '-' || *end == '+') && strchr("eEpP", end[-1])))
            end++;
        return end;
    }
    for (int i = 0; i < COUNT_OF(operators); i++)
        if (*token == *operators[i] && starts_with(token, operators[i]))
            return token + strlen(operators[i]);
    return token_end(token);
}

static void fail(CParser *parser)
{
    parser->has_failed = true;
    parser->token = parser->start = parser->gap = "";
}

void c_advance(CParser *parser)
{
    Arena *arena = parser->trimmer->arena;
    parser->gap = parser->start + strlen(parser->token);
    parser->start = skip_gap(parser->gap);
    parser->token =
        arena_string(arena, parser->start, (size_t)(full_token_end(parser->start) - parser->start));
    const char *comment = parser->gap + strspn(parser->gap, " \n");
    if (comment < parser->start)
        parser->comments = format(arena, "%s%.*s", parser->comments ? parser->comments : "",
                                  (int)(parser->start - comment), comment);
    if (*parser->token == '#' || c_is_at(parser, "goto") || c_is_at(parser, "__asm__"))
        fail(parser);
}

CParser c_parser_at(Trimmer *trimmer, const char *text)
{
    CParser parser = {.trimmer = trimmer, .token = "", .start = text};
    c_advance(&parser);
    return parser;
}

bool c_is_at(const CParser *parser, const char *token)
{
    return strcmp(parser->token, token) == 0;
}

bool c_accept(CParser *parser, const char *token)
{
    const bool is_there = c_is_at(parser, token);
    if (is_there)
        c_advance(parser);
    return is_there;
}

void c_expect(CParser *parser, const char *token)
{
    if (!c_accept(parser, token))
        fail(parser);
}

void c_skip_brackets(CParser *parser)
{
    parser->start = bracket_end(parser->start);
    parser->token = "";
    c_advance(parser);
}

static Name *find_name(const CParser *parser, const char *text)
{
    for (int i = parser->scope.count - 1; i >= 0; i--)
        if (strcmp(parser->scope.items[i]->text, text) == 0)
            return parser->scope.items[i];
    return find_global(parser->trimmer, text);
}

static Syntax *word_for(Trimmer *trimmer, const char *text, Name *name)
{
    Syntax *word = new_syntax(trimmer, C_WORD, text, 0, NULL);
    word->name = name;
    return word;
}

/* A large model's code is megabytes, so a word is looked up only if it could be a known name. */
Syntax *c_verbatim(const CParser *parser, const char *start, const char *end)
{
    Trimmer *trimmer = parser->trimmer;
    const Embedding *embedding = trimmer->embedding;
    /* If no token was read, the gap at `end` lies before the start. */
    const size_t length = end > start ? (size_t)(end - start) : 0;
    Syntax *verbatim =
        new_syntax(trimmer, C_VERBATIM, arena_string(trimmer->arena, start, length), 0, NULL);
    const Name *group = NULL;
    for (const char *token = skip_gap(start); token < end; token = next_token(token)) {
        if (!isalpha((unsigned char)*token))
            continue;
        const bool is_member = (token > start && token[-1] == '.') ||
                               (token > start + 1 && starts_with(token - 2, "->"));
        if (!is_member && !parser->scope.count && !starts_with(token, embedding->prefix) &&
            !starts_with(token, embedding->upper_prefix))
            continue;
        const char *text = arena_string(trimmer->arena, token, (size_t)(token_end(token) - token));
        Name *name = is_member ? find_field(trimmer, group, text) : find_name(parser, text);
        group = name && name->kind == NAME_GROUP && *token_end(token) == '.' ? name : NULL;
        if (name && !group)
            PUSH(trimmer->arena, verbatim->parts, word_for(trimmer, text, name));
    }
    return verbatim;
}

bool is_type_keyword(const char *token)
{
    static const char *const keywords[] = {"const",  "static",   "int",    "long",
                                           "double", "unsigned", "struct", "enum",
                                           "char",   "void",     "float",  "volatile"};
    for (int i = 0; i < COUNT_OF(keywords); i++)
        if (token_is(token, keywords[i]))
            return true;
    return false;
}

/* A type's name is known by its place, since an operand cannot follow a value in parentheses. */
static bool is_at_cast(const CParser *parser)
{
    if (!c_is_at(parser, "("))
        return false;
    const char *first = next_token(parser->start), *second = next_token(first);
    if (is_type_keyword(first))
        return true;
    if (!is_identifier_character(*first))
        return false;
    return *second == '*' ? *next_token(second) == ')'
                          : *second == ')' && (is_identifier_character(*next_token(second)) ||
                                               strchr("({~", *next_token(second)));
}

static Syntax *bracketed_text(CParser *parser)
{
    Syntax *text = c_verbatim(parser, parser->start, bracket_end(parser->start));
    c_skip_brackets(parser);
    return text;
}

/* Reads items up to the closing bracket. */
static Syntax *with_items(CParser *parser, Syntax *list, const char *close)
{
    while (*parser->token && !c_is_at(parser, close)) {
        Syntax *item = c_expression(parser, "=");
        PUSH(parser->trimmer->arena, list->parts, item);
        if (!c_accept(parser, ","))
            break;
    }
    c_expect(parser, close);
    return list;
}

static Syntax *primary(CParser *parser)
{
    Trimmer *trimmer = parser->trimmer;
    if (c_accept(parser, "(")) {
        Syntax *inner = c_expression(parser, ",");
        c_expect(parser, ")");
        return new_syntax(trimmer, C_PARENTHESES, "", 1, &inner);
    }
    if (c_accept(parser, "{"))
        return with_items(parser, new_syntax(trimmer, C_LIST, "", 0, NULL), "}");
    const char *text = parser->token;
    if (c_accept(parser, ".")) /* it designates a member in an initialiser */
        text = format(trimmer->arena, ".%s", parser->token);
    else if (!*text || !(is_identifier_character(*text) || strchr("\"'.", *text)))
        fail(parser);
    Syntax *word = word_for(trimmer, text, find_name(parser, text));
    c_advance(parser);
    if (*text == '"' && *parser->token == '"')
        return new_syntax(trimmer, C_BINARY, "", 2, (Syntax *[]){word, primary(parser)});
    return word;
}

static Syntax *postfix(CParser *parser)
{
    Trimmer *trimmer = parser->trimmer;
    for (Syntax *left = primary(parser);;) {
        const char *sign = parser->token;
        if (c_accept(parser, "(")) {
            left = with_items(parser, new_syntax(trimmer, C_CALL, "", 1, &left), ")");
        } else if (c_accept(parser, "[")) {
            left =
                new_syntax(trimmer, C_INDEX, "", 2, (Syntax *[]){left, c_expression(parser, ",")});
            c_expect(parser, "]");
        } else if (c_accept(parser, ".") || c_accept(parser, "->")) {
            Name *field = find_field(trimmer, left->name, parser->token);
            left = new_syntax(trimmer, C_MEMBER,
                              format(trimmer->arena, "%s%s", sign, parser->token), 1, &left);
            left->name = field;
            c_advance(parser);
        } else if (c_accept(parser, "++") || c_accept(parser, "--")) {
            left = new_syntax(trimmer, C_POSTFIX, sign, 1, &left);
        } else {
            return left;
        }
    }
}

static Syntax *unary(CParser *parser)
{
    Trimmer *trimmer = parser->trimmer;
    const char *sign = parser->token, *start = parser->start;
    if (c_accept(parser, "sizeof")) {
        if (c_is_at(parser, "("))
            c_skip_brackets(parser);
        else
            unary(parser);
        return parser->has_failed ? primary(parser) : c_verbatim(parser, start, parser->gap);
    }
    if (is_at_cast(parser)) {
        Syntax *type = bracketed_text(parser);
        return new_syntax(trimmer, C_PREFIX, type->text, 2, (Syntax *[]){unary(parser), type});
    }
    if (!*sign || !strchr("!~-+*&", *sign))
        return postfix(parser);
    c_advance(parser);
    return new_syntax(trimmer, C_PREFIX, sign, 1, (Syntax *[]){unary(parser)});
}

static Syntax *binary(CParser *parser, int loosest)
{
    Syntax *left = unary(parser);
    for (int level; (level = precedence_of(parser->token)) >= loosest;) {
        const char *sign = parser->token;
        c_advance(parser);
        if (*sign == '?') {
            Syntax *then = c_expression(parser, ",");
            c_expect(parser, ":");
            left = new_syntax(parser->trimmer, C_CHOICE, "", 3,
                              (Syntax *[]){left, then, binary(parser, level)});
        } else {
            Syntax *right = binary(parser, level + (level != precedence_of("=")));
            left = new_syntax(parser->trimmer, C_BINARY, sign, 2, (Syntax *[]){left, right});
        }
    }
    return left;
}

Syntax *c_expression(CParser *parser, const char *loosest)
{
    return binary(parser, precedence_of(loosest));
}
