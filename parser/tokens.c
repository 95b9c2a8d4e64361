/* The layer between the scanner and the grammar, which turns lexemes into tokens. It recognises
 * keywords by where they stand, and lets a line break end a statement only where the statement can
 * end. All that depends on context is settled here, so the grammar has no conflicts. */
#include "base/typography.h"
#include "parser/grammar.h"

#include <limits.h>
#include <stdlib.h>

/* No token: the lexeme is passed over. */
enum {
    NOTHING = -1
};

/* Whether the next line with any text on it can only be a statement of its own. */
static bool statement_follows(const Parser *parser)
{
    const char *text = lexeme_end(parser);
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

static bool is_operator(int token)
{
    return (token > 0 && token <= SCHAR_MAX && strchr("+-*/^&|<>=", token)) ||
           token == TOKEN_ARROW || token == TOKEN_BOTH_WAYS || token == TOKEN_LESS_EQUAL ||
           token == TOKEN_EQUAL || token == TOKEN_GREATER_EQUAL || token == TOKEN_NOT_EQUAL ||
           token == TOKEN_DOTS;
}

/* What a line break means here: TOKEN_NEWLINE, ';' between an event's actions, or NOTHING. */
static int line_break_token(Parser *parser)
{
    if (parser->current == TOKEN_NEWLINE)
        return NOTHING;
    if (parser->brackets.count) {
        if (*text_at(parser->brackets.items[parser->brackets.count - 1]) == '{') {
            const char *next = skip_blanks(lexeme_end(parser));
            return is_operator(parser->current) || is_operator(*next) ? NOTHING : ';';
        }
        if (!statement_follows(parser))
            return NOTHING;
        report_unclosed_bracket(parser);
    } else if (parser->at_statement_start) {
        PUSH(parser->arena, parser->blocks, parser->first_word);
    } else if (event_head_goes_on(parser)) {
        return NOTHING;
    } else if (is_operator(parser->current) || parser->current == ':') {
        /* A second '=' on the next line shows that this one was left unfinished. */
        if (!parser->seen_equals || parser->line.kind == LINE_LIST || !statement_follows(parser))
            return NOTHING;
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
    Span opener = parser->blocks.items[--parser->blocks.count];
    report_error(parser->diagnostics, opener,
                 "this loop is never closed; add a line that says '%s'",
                 *text_at(opener) == '%' ? "%" : "end");
    return TOKEN_END;
}

static void take_line(Parser *parser)
{
    const char *end = lexeme_end(parser);
    scanner_extend(parser, end + strcspn(end, "\n"));
}

static void skip_statement(Parser *parser)
{
    for (take_line(parser); lexeme_end(parser)[-1] == '\\' && *lexeme_end(parser);
         take_line(parser))
        scanner_extend(parser, lexeme_end(parser) + 1);
}

/* Reads the direction that follows the keyword `global`, as the token's value. */
static int global_token(Parser *parser, union ODE_STYPE *value)
{
    char *end;
    const char *sign = skip_blanks(lexeme_end(parser));
    size_t length = strcspn(sign, " \t{#\n");
    value->number = strtod(sign, &end);
    if (end != sign + length || !length ||
        (value->number != 0 && value->number != 1 && value->number != -1)) {
        report_error(parser->diagnostics, span_between(parser->source, sign, sign + length),
                     "'global' needs the direction 1, -1 or 0, then a blank: global 1 x-1 {x=0}");
        parser->statement_failed = true;
        value->number = 0;
    }
    scanner_extend(parser, sign + length);
    return TOKEN_GLOBAL;
}

static void skip_prose(Parser *parser)
{
    const char *text = text_at(parser->lexeme);
    take_line(parser);
    /* After an error these lines may be the rest of a refused statement, such as the rows of
     * `markov`, so they get no warning. */
    if (!parser->diagnostics->errors)
        report_warning(parser->diagnostics, parser->lexeme,
                       "this line is no statement, so it is skipped%s; start a comment with '#'",
                       *text == 'd' || *text == 'D' ? ", but XPPAUT may take it for 'done'" : "");
}

static int first_token(Parser *parser, int token, union ODE_STYPE *value)
{
    parser->line = classify_line(parser);
    parser->first_word = parser->lexeme;
    check_xppaut_line(parser);
    switch (parser->line.kind) {
    case LINE_FORMULA:
        return complete_lexeme(parser, token);
    case LINE_LIST:
        if (parser->line.statement == STATEMENT_CONCENTRATIONS ||
            parser->line.statement == STATEMENT_AMOUNTS)
            return TOKEN_SPECIES;
        return token == '!' ? token : TOKEN_DECLARE;
    case LINE_REACTION:
        parser->held = complete_lexeme(parser, token);
        return TOKEN_REACTION;
    case LINE_FOR:
        return TOKEN_FOR;
    case LINE_BLOCK:
        PUSH(parser->arena, parser->blocks, parser->lexeme);
        return TOKEN_BLOCK;
    case LINE_END:
        parser->blocks.count--;
        take_line(parser);
        return TOKEN_END;
    case LINE_WHEN:
        return TOKEN_WHEN;
    case LINE_AT:
        return TOKEN_AT;
    case LINE_EVERY:
        return TOKEN_EVERY;
    case LINE_GLOBAL:
        return global_token(parser, value);
    case LINE_WORDS: {
        const Statement *words = parser->words = read_words(parser, parser->line.statement);
        bool formula_follows =
            words && words->kind == STATEMENT_TABLE && !words->bindings.first->right;
        return formula_follows ? TOKEN_TABLE : TOKEN_WORDS;
    }
    case LINE_DONE:
        parser->done = parser->lexeme;
        parser->finished = true;
        return NOTHING;
    case LINE_PROSE:
        skip_prose(parser);
        return NOTHING;
    case LINE_UNSUPPORTED:
        report_unsupported(parser->diagnostics, parser->lexeme, parser->line.feature);
        skip_statement(parser);
        return NOTHING;
    default:
        if (token == TOKEN_NAME) {
            skip_statement(parser);
        } else {
            take_line(parser);
            read_comment(parser);
        }
        return NOTHING;
    }
}

/* Whether the blanks before this name separate two items of a list. `init x = 2 y` is more likely a
 * product that lacks its '*', so a bare name may follow a value only in a file for XPPAUT. */
static bool starts_another_item(const Parser *parser)
{
    if (!ends_value(parser->current) || parser->current_span.end == parser->lexeme.start)
        return false;
    const char *next = lexeme_end(parser);
    if (*next == '[' || *next == '(')
        next += strcspn(next, "])\n") + (next[strcspn(next, "])\n")] > '\n');
    next = skip_blanks(next + strspn(next, "'"));
    if (next[0] == '=' && next[1] != '=')
        return true;
    StatementKind kind = parser->line.statement;
    bool holds_numbers = kind == STATEMENT_PARAMETER || kind == STATEMENT_CONSTANT ||
                         kind == STATEMENT_INITIAL || kind == STATEMENT_NOISE ||
                         kind == STATEMENT_FREE;
    return holds_numbers && (parser->for_xppaut || !parser->item_has_value);
}

/* Whether this is the start of XPPAUT's Volterra integral, int{...} or int[mu]{...}. */
static bool opens_integral(const Parser *parser)
{
    const char *next = skip_blanks(lexeme_end(parser));
    if (*next == '[')
        next += strcspn(next, "]\n") + (next[strcspn(next, "]\n")] == ']');
    return is_word(parser->lexeme, "int") && *next == '{' && !parser->quiet &&
           (parser->line.kind < LINE_WHEN || parser->line.kind > LINE_GLOBAL);
}

static int inner_word_token(Parser *parser, bool between_items)
{
    bool joins_brackets =
        parser->current == ')' && (!between_items || *skip_blanks(lexeme_end(parser)) != '=');
    if (joins_brackets && is_word(parser->lexeme, "then"))
        return TOKEN_THEN;
    if (joins_brackets && is_word(parser->lexeme, "else"))
        return TOKEN_ELSE;
    if (joins_brackets && is_word(parser->lexeme, "of"))
        return TOKEN_OF;
    if (between_items && starts_another_item(parser)) {
        parser->held = TOKEN_NAME;
        return ',';
    }
    if (is_word(parser->lexeme, "int") && opens_integral(parser)) {
        report_unsupported(parser->diagnostics, parser->lexeme, UNSUPPORTED_INTEGRAL);
        skip_statement(parser);
        parser->statement_failed = true;
        parser->brackets.count = 0;
    }
    const bool follows_name =
        parser->current == TOKEN_NAME || (between_items && parser->current == ']');
    return follows_name && is_word(parser->lexeme, "in") ? TOKEN_IN : event_word_token(parser);
}

static int inner_token(Parser *parser, int token)
{
    bool between_items = parser->line.kind == LINE_LIST && !parser->brackets.count;
    if (take_schedule_file(parser))
        return TOKEN_PATH;
    if (skip_range_of_value(parser))
        return NOTHING;
    token = complete_lexeme(parser, token);
    if (token == TOKEN_NAME)
        return inner_word_token(parser, between_items);
    if (token == ';' && between_items)
        return ',';
    if (token == ';' && !parser->brackets.count && ends_line(*skip_blanks(lexeme_end(parser))))
        return NOTHING;
    if (*text_at(parser->lexeme) == '%' && between_items && parser->for_xppaut &&
        parser->current_span.end < parser->lexeme.start) {
        take_line(parser);
        read_comment(parser);
        return NOTHING;
    }
    return token;
}

static int token_for_lexeme(Parser *parser, union ODE_STYPE *value)
{
    parser->finished |= too_many_errors(parser->diagnostics);
    int token = parser->finished ? 0 : scanner_next(parser->scanner);
    switch (token) {
    case 0:
        return end_of_file_token(parser);
    case TOKEN_NEWLINE:
        return line_break_token(parser);
    case TOKEN_COMMENT:
        return read_comment(parser) ? TOKEN_WORDS : NOTHING;
    case TOKEN_JOIN:
        read_join(parser);
        return NOTHING;
    default:
        return parser->at_statement_start ? first_token(parser, token, value)
                                          : inner_token(parser, token);
    }
}

/* Updates the record of open brackets and of what the statement has held so far. */
static void track_structure(Parser *parser, int token)
{
    if (token == '(' || token == '[' || token == '{')
        PUSH(parser->arena, parser->brackets, parser->lexeme);
    else if ((token == ')' || token == ']' || token == '}') && parser->brackets.count)
        parser->brackets.count--;
    if (parser->current == TOKEN_OF && !parser->sum_brackets)
        parser->sum_brackets = parser->brackets.count;
    else if (parser->brackets.count < parser->sum_brackets)
        parser->sum_brackets = 0;

    bool starts = token == TOKEN_NEWLINE || (token == ':' && parser->line.kind == LINE_FOR);
    parser->at_statement_start = starts && !parser->quiet;
    parser->seen_equals = token == '=' || (parser->seen_equals && !starts);
    parser->seen_colon = !starts && (token == ':' || parser->seen_colon);
    parser->item_has_value = token == '=' || (parser->item_has_value && !starts &&
                                              (token != ',' || parser->brackets.count));
    if (starts)
        parser->line.kind = LINE_FORMULA;
}

int ode_lex(union ODE_STYPE *value, Span *span, Parser *parser)
{
    if (parser->current == TOKEN_NEWLINE)
        parser->statement_failed = parser->quiet;
    int token = parser->held;
    parser->held = NOTHING;
    while (token == NOTHING)
        token = token_for_lexeme(parser, value);
    read_value(parser, token, value);
    track_structure(parser, token);

    parser->previous = parser->current;
    parser->previous_span = parser->current_span;
    parser->current = token;
    parser->current_span = *span = parser->lexeme;
    return token;
}
