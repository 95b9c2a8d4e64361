/* Explaining a statement that the grammar rejects. Common mistakes, such as a misspelt keyword, a
 * decimal comma or a missing '*', get a message with the remedy. Each statement gets one error at
 * most. */
#include "base/encoding.h"
#include "parser/grammar.h"
#include "parser/suffixes.h"

#include <ctype.h>
#include <string.h>

void report_unclosed_bracket(Parser *parser)
{
    Span opener = parser->brackets.items[parser->brackets.count - 1];
    char bracket = *text_at(opener);
    if (!parser->statement_failed)
        report_error(parser->diagnostics, opener, "this '%c' is never closed; add a '%c'", bracket,
                     bracket == '(' ? ')' : bracket + 2);
    parser->statement_failed = true;
    parser->brackets.count = 0;
}

static bool report_misspelt_keyword(Parser *parser)
{
    if (parser->previous != TOKEN_NAME || parser->previous_span.start != parser->first_word.start)
        return false;
    Span word = parser->previous_span;
    if (parser->current == TOKEN_NEWLINE && is_word(word, "end")) {
        report_error(parser->diagnostics, word, "this 'end' closes no loop; remove it");
        return true;
    }
    if (parser->current != TOKEN_NAME)
        return false;
    Suggestion nearest = {.wanted = span_text(parser->arena, word)};
    suggest_keywords(&nearest);
    report_error(
        parser->diagnostics, word, "'%s' does not start a statement%s", nearest.wanted,
        suggestion_text(
            parser->arena, &nearest,
            "; the keywords are par, number, var, init, aux, exact, guess, free, history, "
            "independent, for, "
            "when, at, every, global, table, set and only, and a comment starts with '#'"));
    return true;
}

/* In a formula the grammar fails at the comma of 0,5, and in a list at the token after it. */
static bool report_decimal_comma(Parser *parser)
{
    Span comma = parser->current == ',' ? parser->current_span : parser->previous_span;
    if (!comma.source || !comma.start || *text_at(comma) != ',' ||
        !isdigit((unsigned char)text_at(comma)[-1]) || !isdigit((unsigned char)text_at(comma)[1]))
        return false;
    report_error(parser->diagnostics, comma,
                 "a comma between digits could be a decimal comma or could part two items; write a "
                 "decimal point, as in 0.5");
    return true;
}

/* How the head of an event at set times is written, if the error lies there; else NULL. */
static const char *usage_of_head(const Parser *parser)
{
    if (parser->brackets.count || parser->current == '}' || parser->previous == '}')
        return NULL;
    if (parser->line.kind == LINE_AT)
        return "at 0, 12, 24 { ... }, with no units; for even times, every 12 from 0 to 24 { ... }";
    return parser->line.kind == LINE_EVERY ? "every PERIOD from FIRST to LAST { ... }, with no "
                                             "units, where 'from' and 'to' may be left out"
                                           : NULL;
}

static bool report_metric_prefix(Parser *parser)
{
    const char *plain =
        parser->previous == TOKEN_NUMBER && parser->current == TOKEN_NAME && !usage_of_head(parser)
            ? without_metric_prefix(parser->arena, text_at(parser->previous_span))
            : NULL;
    if (plain)
        report_error(parser->diagnostics, span_join(parser->previous_span, parser->current_span),
                     "a number takes no prefix or unit; write %s, or '*' for a product", plain);
    return plain != NULL;
}

static bool report_character(Parser *parser)
{
    Span span = parser->current_span;
    unsigned code = 0;
    if (parser->current != TOKEN_STRAY)
        return false;
    read_character(text_at(span), (size_t)(span.end - span.start), &code);
    if (code == REPLACEMENT_CHARACTER)
        report_error(parser->diagnostics, span, "this is not text; save the model as UTF-8");
    else if (code >= 0x80)
        report_error(parser->diagnostics, span,
                     "this character (U+%04X) is not part of the language; type it in ASCII", code);
    else if (!isprint((int)code))
        report_error(parser->diagnostics, span,
                     "this character (byte 0x%02x) is not part of the language; remove it", code);
    return code >= 0x80 || !isprint((int)code);
}

/* No function takes an empty list, and this is the one that is most often written with it. */
static bool report_randn(Parser *parser)
{
    const char call[] = "randn(";
    Span span = parser->previous_span;
    span.start = span.end - (int)strlen(call);
    if (parser->current != ')' || span.start < 0 || strncmp(text_at(span), call, strlen(call)) != 0)
        return false;
    report_error(parser->diagnostics, span,
                 "there is no function 'randn'; for white noise declare 'wiener w' and write "
                 "x' = f + g*w, and for one random number write normal(0, 1)");
    return true;
}

void report_syntax_error(Parser *parser, const char *expected)
{
    if (parser->statement_failed)
        return;
    parser->statement_failed = true;
    if (report_misspelt_keyword(parser) || report_decimal_comma(parser) ||
        report_metric_prefix(parser) || report_character(parser) || report_randn(parser))
        return;

    Span span = parser->current_span;
    int token = parser->current;
    const char *usage = usage_of_head(parser);
    if (token == TOKEN_NEWLINE || token == 0)
        report_error(parser->diagnostics, span, "the line ends too early; expected %s", expected);
    else if (usage)
        report_error(parser->diagnostics, span, "unexpected '%.40s'; write %s",
                     span_text(parser->arena, span), usage);
    else if (ends_value(parser->previous) &&
             (token == TOKEN_NAME || token == TOKEN_NUMBER || token == '('))
        report_error(parser->diagnostics, span,
                     "nothing joins '%.40s' to what stands before it; write '*' for a product, or "
                     "',' in a list",
                     span_text(parser->arena, span));
    else
        report_error(parser->diagnostics, span, "unexpected '%.40s'; expected %s",
                     span_text(parser->arena, span), expected);
}
