/* Turns lexemes into tokens. No word is reserved, so keywords are told by where they stand, and a
 * line break ends a statement only where the statement can end. */
#include "parser/grammar.h"

#include <ctype.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

static const struct {
    const char *word;
    StatementKind kind;
} declarations[] = {
    {"par", STATEMENT_PARAMETER}, {"number", STATEMENT_CONSTANT}, {"var", STATEMENT_UNKNOWN},
    {"init", STATEMENT_INITIAL},  {"aux", STATEMENT_AUX},         {"exact", STATEMENT_EXACT},
    {"guess", STATEMENT_GUESS},
};

static const char *text_at(Span span)
{
    return span.source->text + span.start;
}

static bool is_word(Span span, const char *word)
{
    size_t length = strlen(word);
    return (size_t)(span.end - span.start) == length && !strncasecmp(text_at(span), word, length);
}

static const char *after_lexeme(const Parser *parser)
{
    const char *next = parser->source->text + parser->lexeme.end;
    return next + strspn(next, " \t");
}

static bool ends_line(char c)
{
    return c == '\n' || c == '#' || c == '\0';
}

/* Whether the statement starting at `text` holds "->" before any '='. */
static bool is_reaction(const char *text)
{
    for (char last = '\n'; *text && *text != '='; text++) {
        if (*text == '#')
            text += strcspn(text, "\n") - 1;
        else if (*text == '\n' && !strchr("+\\", last))
            return false;
        else if (text[0] == '-' && text[1] == '>')
            return true;
        else if (!isspace((unsigned char)*text))
            last = *text;
    }
    return false;
}

/* Whether the next line with any text on it can only be a statement of its own. */
static bool statement_follows(const Parser *parser)
{
    const char *text = parser->source->text + parser->lexeme.end;
    for (text += strspn(text, " \t\n"); *text == '#'; text += strspn(text, " \t\n"))
        text += strcspn(text, "\n");
    if (!*text)
        return true;
    for (int depth = 0; !ends_line(*text) && *text != '{' && depth >= 0; text++) {
        if ((text[0] == '=' && text[1] != '=' && !strchr("<>=!", text[-1])) ||
            (text[0] == '-' && text[1] == '>'))
            return true;
        depth += (*text == '(' || *text == '[') - (*text == ')' || *text == ']');
    }
    return false;
}

/* The token for a word that starts a statement. */
static int first_word_token(Parser *parser, union ODE_STYPE *value)
{
    Span word = parser->lexeme;
    const char *next = after_lexeme(parser);
    bool name_follows = isalpha((unsigned char)*next) || *next == '_' || *next == '\\';
    for (int i = 0; i < COUNT_OF(declarations) && name_follows; i++) {
        if (is_word(word, declarations[i].word)) {
            value->keyword = declarations[i].kind;
            return TOKEN_DECLARE;
        }
    }
    if (is_word(word, "for") && name_follows) {
        parser->in_loop_header = true;
        return TOKEN_FOR;
    }
    if (is_word(word, "when") &&
        (name_follows || isdigit((unsigned char)*next) || next[strcspn(next, "{#\n")] == '{'))
        return TOKEN_WHEN;
    if (is_word(word, "end") && ends_line(*next) && parser->blocks.count) {
        parser->blocks.count--;
        return TOKEN_END;
    }
    return TOKEN_NAME;
}

static int inner_word_token(const Parser *parser)
{
    if (parser->current == TOKEN_NAME && is_word(parser->lexeme, "in"))
        return TOKEN_IN;
    if (parser->current == ')' && is_word(parser->lexeme, "then"))
        return TOKEN_THEN;
    if (parser->current == ')' && is_word(parser->lexeme, "else"))
        return TOKEN_ELSE;
    return TOKEN_NAME;
}

static bool is_operator(int token)
{
    return (token > 0 && token < 128 && strchr("+-*/^&|<>=", token)) || token == TOKEN_ARROW ||
           token == TOKEN_BOTH_WAYS || token == TOKEN_LESS_EQUAL || token == TOKEN_EQUAL ||
           token == TOKEN_GREATER_EQUAL || token == TOKEN_NOT_EQUAL || token == TOKEN_DOTS;
}

static void report_unclosed_bracket(Parser *parser)
{
    Span opener = parser->brackets.items[parser->brackets.count - 1];
    char bracket = *text_at(opener);
    if (!parser->statement_failed)
        report_error(parser->diagnostics, opener, "this '%c' is never closed; add a '%c'", bracket,
                     bracket == '(' ? ')' : bracket + 2);
    parser->statement_failed = true;
    parser->brackets.count = 0;
}

/* What a line break means here: TOKEN_NEWLINE, ';' between an event's actions, or 0 for nothing. */
static int line_break_token(Parser *parser)
{
    if (parser->current == TOKEN_NEWLINE)
        return 0;
    if (parser->brackets.count) {
        if (*text_at(parser->brackets.items[parser->brackets.count - 1]) == '{') {
            const char *next = after_lexeme(parser);
            return is_operator(parser->current) || is_operator(*next) ? 0 : ';';
        }
        if (!statement_follows(parser))
            return 0;
        report_unclosed_bracket(parser);
    } else if (parser->at_statement_start) {
        PUSH(parser->arena, parser->blocks, parser->first_word);
    } else if (is_operator(parser->current) || parser->current == ':') {
        /* A second '=' on the next line shows that this one was left unfinished. */
        if (!parser->seen_equals || parser->in_list || !statement_follows(parser))
            return 0;
    }
    return TOKEN_NEWLINE;
}

static int end_of_file_token(Parser *parser)
{
    if (parser->brackets.count)
        report_unclosed_bracket(parser);
    if (parser->current != TOKEN_NEWLINE)
        return TOKEN_NEWLINE;
    if (!parser->blocks.count)
        return 0;
    report_error(parser->diagnostics, parser->blocks.items[--parser->blocks.count],
                 "this loop is never closed; add a line that says 'end'");
    return TOKEN_END;
}

static int next_token(Parser *parser)
{
    for (;;) {
        int token = scanner_next(parser->scanner);
        if (token == 0)
            return end_of_file_token(parser);
        if (token == TOKEN_NEWLINE)
            token = line_break_token(parser);
        if (token)
            return token;
    }
}

static void read_value(Parser *parser, int token, union ODE_STYPE *value)
{
    if (token == TOKEN_NAME)
        value->name = span_text(parser->arena, parser->lexeme);
    if (token != TOKEN_NUMBER)
        return;
    value->number = strtod(span_text(parser->arena, parser->lexeme), NULL);
    if (isinf(value->number))
        report_error(parser->diagnostics, parser->lexeme,
                     "this number is too large; the largest is about 1.8e308");
}

static void track_structure(Parser *parser, int token)
{
    if (token == '(' || token == '[' || token == '{')
        PUSH(parser->arena, parser->brackets, parser->lexeme);
    else if ((token == ')' || token == ']' || token == '}') && parser->brackets.count)
        parser->brackets.count--;
    parser->at_statement_start = token == TOKEN_NEWLINE || (token == ':' && parser->in_loop_header);
    parser->seen_equals = token == '=' || (parser->seen_equals && !parser->at_statement_start);
    if (parser->at_statement_start)
        parser->in_loop_header = false;
}

int ode_lex(union ODE_STYPE *value, Span *span, Parser *parser)
{
    if (parser->current == TOKEN_NEWLINE)
        parser->statement_failed = false;
    int token = parser->held >= 0 ? parser->held : next_token(parser);
    parser->held = -1;
    if (parser->at_statement_start && token != TOKEN_NEWLINE) {
        parser->first_word = parser->lexeme;
        if (token == TOKEN_NAME)
            token = first_word_token(parser, value);
        parser->in_list = token == TOKEN_DECLARE || token == '@' || token == '!';
        if ((token == TOKEN_NAME || token == TOKEN_NUMBER || token == TOKEN_ARROW) &&
            is_reaction(text_at(parser->lexeme))) {
            parser->held = token;
            token = TOKEN_REACTION;
        }
    } else if (token == TOKEN_NAME) {
        token = inner_word_token(parser);
    }
    read_value(parser, token, value);
    track_structure(parser, token);

    parser->previous = parser->current;
    parser->previous_span = parser->current_span;
    parser->current = token;
    parser->current_span = *span = parser->lexeme;
    return token;
}

static bool report_misspelt_keyword(Parser *parser)
{
    if (parser->previous != TOKEN_NAME || parser->previous_span.start != parser->first_word.start)
        return false;
    Span word = parser->first_word;
    if (parser->current == TOKEN_NEWLINE && is_word(word, "end")) {
        report_error(parser->diagnostics, word, "this 'end' closes no loop; remove it");
        return true;
    }
    if (parser->current != TOKEN_NAME)
        return false;
    Suggestion nearest = {.wanted = span_text(parser->arena, word)};
    for (int i = 0; i < COUNT_OF(declarations); i++)
        suggestion_consider(&nearest, declarations[i].word);
    suggestion_consider(&nearest, "for");
    suggestion_consider(&nearest, "when");
    report_error(
        parser->diagnostics, word, "'%s' does not start a statement%s", nearest.wanted,
        suggestion_text(parser->arena, &nearest,
                        "; the keywords are par, number, var, init, aux, exact, guess, for and "
                        "when, and a comment starts with '#'"));
    return true;
}

void report_syntax_error(Parser *parser, const char *expected)
{
    if (parser->statement_failed)
        return;
    parser->statement_failed = true;
    if (report_misspelt_keyword(parser))
        return;

    Span span = parser->current_span;
    int token = parser->current, previous = parser->previous;
    unsigned char first = (unsigned char)*text_at(span);
    bool after_value = previous == TOKEN_NUMBER || previous == TOKEN_NAME || previous == ')' ||
                       previous == ']' || previous == '\'';
    if (token == TOKEN_STRAY && !isprint(first))
        report_error(parser->diagnostics, span,
                     "this character (byte 0x%02x) is not part of the language; use plain ASCII "
                     "outside comments",
                     first);
    else if (token == TOKEN_NEWLINE || token == 0)
        report_error(parser->diagnostics, span, "the line ends too early; expected %s", expected);
    else if (after_value && (token == TOKEN_NAME || token == TOKEN_NUMBER || token == '('))
        report_error(parser->diagnostics, span,
                     "nothing joins '%.40s' to what stands before it; write '*' for a product, or "
                     "',' in a list",
                     span_text(parser->arena, span));
    else
        report_error(parser->diagnostics, span, "unexpected '%.40s'; expected %s",
                     span_text(parser->arena, span), expected);
}
