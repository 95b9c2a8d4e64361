/* Reading the statements that hold words instead of formulas: options, sets, `only` and the head of
 * a table. They are read by hand, because a word such as Runge-Kutta, Fit:wf or data/a.csv does not
 * follow the grammar. */
#include "base/cells.h"
#include "base/typography.h"
#include "parser/tokens.h"

#include <ctype.h>

typedef struct Reader {
    Parser *parser;
    const char *next;
    bool in_braces, failed;
} Reader;

static Ast *take_word(Reader *reader, const char *end)
{
    Arena *arena = reader->parser->arena;
    Span span = span_between(reader->parser->source, reader->next, end);
    reader->next = end;
    return ast_named(ast_new(arena, AST_WORD, span, NULL, NULL), span_text(arena, span));
}

static Ast *take_formula(Reader *reader, const char *end, bool may_repeat)
{
    Ast *word = take_word(reader, end);
    word->left = parse_word(reader->parser, word->span, may_repeat);
    return word;
}

static void fail(Reader *reader, const char *start, const char *message)
{
    if (!reader->failed)
        report_error(reader->parser->diagnostics,
                     span_between(reader->parser->source, start, reader->next), "%s", message);
    reader->failed = true;
}

/* Skips the given separators and continued lines. Within braces it also skips comments and line
 * ends. */
static void skip(Reader *reader, const char *separators)
{
    for (;;) {
        const char *text = reader->next += strspn(reader->next, separators);
        if (*text != '\\' && !(reader->in_braces && *text && ends_line(*text)))
            return;
        text += strcspn(text, "\n");
        reader->next = text + (*text == '\n');
    }
}

static bool number_follows(const char *text)
{
    text = skip_blanks(text);
    return isdigit((unsigned char)text[strspn(text, "-.")]) &&
           *skip_blanks(text + name_length(text)) != '=';
}

/* A value may hold blanks, as 2 * pi does, or be a list of numbers, so it ends only where another
 * word starts, or else at its closing quote. */
static const char *end_of_value(const Reader *reader)
{
    const char *text = reader->next, *end = text;
    bool is_native = !reader->parser->for_xppaut;
    const char *closer = *text == '"' ? text + 1 + strcspn(text + 1, "\"\n") : "";
    if (*closer == '"')
        return closer + 1;
    for (int depth = 0; *text && *text != '#' && *text != '}'; text++) {
        bool unfinished = end > reader->next && strchr("+-*/^(", end[-1]);
        if (*text == '\n' || *text == '\\') {
            if (!is_native ||
                !(unfinished || depth > 0 ||
                  (*text == '\\' && strchr("+-*/^", *skip_blanks(text + 1 + (text[1] == '\n'))))))
                break;
            text += *text == '\\' && text[1] == '\n';
            continue;
        }
        bool starts_word = text > end && name_length(text);
        if (starts_word && (*skip_blanks(text + name_length(text)) == '=' ||
                            (!is_native && !unfinished && !depth && end[-1] != ',')))
            break;
        if (depth <= 0 && (*text == ';' || (*text == ',' && !number_follows(text + 1))))
            break;
        depth += (*text == '(' || *text == '[') - (*text == ')' || *text == ']');
        if (!isspace((unsigned char)*text))
            end = text + 1;
    }
    return end;
}

static AstList read_pairs(Reader *reader)
{
    AstList pairs = {0};
    for (skip(reader, " \t,;"); !ends_line(*reader->next) && *reader->next != '}';
         skip(reader, " \t,;")) {
        const char *start = reader->next;
        Ast *key = take_formula(reader, start + 1 + strcspn(start + 1, " \t,;=}#\\\n"), true),
            *value = NULL;
        if (*skip_blanks(reader->next) == '=') {
            reader->next = skip_blanks(reader->next) + 1;
            skip(reader, " \t");
            value = take_formula(reader, end_of_value(reader), false);
        }
        Span span = span_join(key->span, value ? value->span : key->span);
        pairs = ast_append(pairs, ast_new(reader->parser->arena, AST_BINDING, span, key, value));
    }
    return pairs;
}

static void read_set(Reader *reader, Statement *statement)
{
    const char *start = reader->next;
    const Span name = span_between(reader->parser->source, start, start + strcspn(start, "{#\\\n"));
    statement->name = take_word(reader, start + (trimmed(name, " \t").end - name.start))->name;
    skip(reader, " \t");
    reader->in_braces = *reader->next == '{';
    if (reader->in_braces) {
        const char *brace = reader->next++;
        statement->bindings = read_pairs(reader);
        if (*reader->next == '}') {
            reader->next++;
            return;
        }
        reader->next = brace + 1;
    }
    fail(reader, start, "a set needs its values in braces: set name {a = 1, b = 2}");
}

static Ast *take_field(Reader *reader, bool may_repeat)
{
    skip(reader, " \t");
    return take_formula(reader, reader->next + strcspn(reader->next, " \t%#\\\n"), may_repeat);
}

static void read_table(Reader *reader, Statement *statement)
{
    const char *start = reader->next;
    Ast *name = take_field(reader, true)->left;
    Ast *binding = ast_new(reader->parser->arena, AST_BINDING, statement->span, name, NULL);
    statement->bindings = ast_append(statement->bindings, binding);
    bool complete = name && name->kind == AST_NAME;
    skip(reader, " \t");
    if (*reader->next == '%') {
        reader->next++;
        for (int i = 0; i < 3 && complete; i++) {
            Ast *number = take_field(reader, false)->left;
            complete = number != NULL;
            if (complete)
                binding->list = ast_append(binding->list, number);
        }
    } else {
        const char *end = reader->next + strcspn(reader->next, "#\n");
        while (end > reader->next && isspace((unsigned char)end[-1]))
            end--;
        complete &= end > reader->next;
        binding->right = take_word(reader, end);
    }
    if (!complete)
        fail(reader, start,
             "write a table as 'table f FILE' or 'table f % COUNT LOW HIGH formula'");
}

Statement *read_words(Parser *parser, StatementKind kind)
{
    Reader reader = {.parser = parser, .next = lexeme_end(parser)};
    Statement *statement = statement_new(parser->arena, kind, parser->lexeme, (AstList){0});
    skip(&reader, " \t");
    if (kind == STATEMENT_TABLE)
        read_table(&reader, statement);
    else if (kind == STATEMENT_SET)
        read_set(&reader, statement);
    else
        statement->bindings = read_pairs(&reader);
    scanner_extend(parser, reader.next + (reader.failed ? strcspn(reader.next, "\n") : 0));
    statement->span = parser->lexeme;
    return reader.failed ? NULL : statement;
}
