/* Finishing names and numbers whose ends depend on their context, which flex cannot see. For
 * example, 2B is two molecules in a reaction but a name elsewhere, and the heading of an `aux`
 * column may hold almost any character. */
#include "base/typography.h"
#include "parser/grammar.h"

#include <ctype.h>
#include <math.h>
#include <stdlib.h>
#include <strings.h>

#define DIGITS "0123456789"

bool is_word(Span span, const char *word)
{
    size_t length = strlen(word);
    return (size_t)(span.end - span.start) == length && !strncasecmp(text_at(span), word, length);
}

bool ends_value(int token)
{
    return token == TOKEN_NAME || token == TOKEN_NUMBER || token == TOKEN_SUFFIX || token == ')' ||
           token == ']' || token == '\'';
}

/* The end of a heading such as I(nA) or P.E., which is at its '=' or at an index. NULL if no '='
 * follows, so that the text is an ordinary name in a list. */
static const char *end_of_heading(const char *text)
{
    const char *end = text;
    for (int depth = 0; !ends_line(*end) && *end != '='; end++) {
        if (*end == '[' && end > text)
            return end;
        depth += (*end == '(' || *end == '[') - (*end == ')' || *end == ']');
        if ((*end == ',' && depth <= 0) || *end == '\\' ||
            (iscntrl((unsigned char)*end) && *end != '\t'))
            return NULL;
    }
    if (*end != '=')
        return NULL;
    while (end > text && isspace((unsigned char)end[-1]))
        end--;
    return end;
}

static int complete_heading(Parser *parser, int token)
{
    const char *text = text_at(parser->lexeme), *end = end_of_heading(text);
    if (!end || end < lexeme_end(parser))
        return token;
    scanner_extend(parser, end);
    return parser->current == ']' ? TOKEN_SUFFIX : TOKEN_NAME;
}

/* Extends a number over an exponent in Fortran's form, as in 1d-3. */
static bool take_exponent(Parser *parser)
{
    const char *text = text_at(parser->lexeme), *end = lexeme_end(parser);
    if (text + strspn(text, DIGITS ".") != end || tolower((unsigned char)*end) != 'd')
        return false;
    end += 1 + (end[1] == '-' || end[1] == '+');
    size_t digits = strspn(end, DIGITS);
    if (!digits || name_length(end + digits))
        return false;
    scanner_extend(parser, end + digits);
    return true;
}

/* Extends a name or a number over a continued line, since programs that write long formulas break
 * them anywhere. */
static void take_broken_ends(Parser *parser)
{
    for (const char *end; end = lexeme_end(parser),
                          parser->lexeme.end < parser->end && end[0] == '\\' && end[1] == '\n';) {
        bool in_number =
            isdigit((unsigned char)*text_at(parser->lexeme)) || *text_at(parser->lexeme) == '.';
        size_t length = in_number ? strspn(end + 2, DIGITS ".") : (size_t)name_length(end + 2);
        if (!length)
            return;
        scanner_extend(parser, end + 2 + length);
    }
}

int complete_lexeme(Parser *parser, int token)
{
    const char *text = text_at(parser->lexeme);
    bool follows_index = parser->current == ']' && parser->current_span.end == parser->lexeme.start;
    if (parser->line.kind == LINE_LIST && parser->line.statement == STATEMENT_AUX &&
        !parser->item_has_value && !parser->brackets.count && token != TOKEN_NEWLINE &&
        token != '\'' &&
        (follows_index || parser->current == TOKEN_DECLARE || parser->current == ',')) {
        int heading = complete_heading(parser, token);
        if (heading != token)
            return heading;
    }
    if (token != TOKEN_NAME && token != TOKEN_NUMBER && token != TOKEN_STRAY)
        return token;
    bool is_count = parser->line.kind == LINE_REACTION && !parser->seen_colon && !follows_index;
    if (token == TOKEN_NUMBER && (is_count || (!follows_index && take_exponent(parser))))
        return token;
    const char *end = text + name_length(text);
    if (end > lexeme_end(parser) ||
        (end == lexeme_end(parser) && (token == TOKEN_STRAY || follows_index))) {
        scanner_extend(parser, end);
        token = TOKEN_NAME;
    }
    if (token != TOKEN_STRAY && parser->for_xppaut && parser->line.kind == LINE_FORMULA)
        take_broken_ends(parser);
    if (parser->sum_brackets && is_word(parser->lexeme, "i") && *lexeme_end(parser) == '\'')
        scanner_extend(parser, lexeme_end(parser) + 1);
    return token == TOKEN_NAME && follows_index ? TOKEN_SUFFIX : token;
}

static char *unbroken_text(Parser *parser)
{
    char *text = span_text(parser->arena, parser->lexeme), *end = text;
    for (const char *c = text; *c; c++)
        if (*c != '\\' && *c != '\n')
            *end++ = *c;
    *end = '\0';
    return text;
}

void read_value(Parser *parser, int token, union ODE_STYPE *value)
{
    if (token == TOKEN_NAME || token == TOKEN_SUFFIX)
        value->name = parser->sum_brackets && is_word(parser->lexeme, SUM_VARIABLE)
                          ? SUM_VARIABLE
                          : unbroken_text(parser);
    if (token == TOKEN_WORDS || token == TOKEN_TABLE)
        value->statement = parser->words;
    if (token == TOKEN_DECLARE || token == TOKEN_SPECIES)
        value->keyword = parser->line.statement;
    if (token != TOKEN_NUMBER)
        return;
    char *text = unbroken_text(parser), *end = strpbrk(text, "dD");
    if (end)
        *end = 'e';
    value->number = strtod(text, &end);
    if ((isinf(value->number) || *end) && !parser->quiet)
        report_error(parser->diagnostics, parser->lexeme,
                     *end ? "this is not a number; join its lines"
                          : "this number is too large; the largest is about 1.8e308");
}
