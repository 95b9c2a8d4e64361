/* The ways in which XPPAUT reads a line by its layout. In a file that ends in `done` the plain
 * reading holds here too, but the user is warned wherever XPPAUT would get other numbers. */
#include "base/typography.h"
#include "parser/grammar.h"

#include <stdlib.h>

/* In that format the first line is the number of states, and no equation names its derivative. */
bool refuse_old_format(Parser *parser)
{
    const char *text = parser->source->text, *end = text + strspn(text, "0123456789");
    if (end == text || !ends_line(*skip_blanks(end)))
        return false;
    for (const char *c = text; *c; c++) {
        if (*c == '#')
            c += strcspn(c, "\n") - 1;
        else if (*c == '\'' || !strncmp(c, "/dt", 3) || !strncmp(c, "/dT", 3) ||
                 !strncmp(c, "/DT", 3))
            return false;
    }
    report_error(
        parser->diagnostics, span_between(parser->source, text, end),
        "this count of states opens a file in XPPAUT's old format, which is not supported; "
        "remove it, write 'init' for the 'v' line, and x'=... for each 'o' line in turn");
    return true;
}

/* The scanner sees only ASCII signs, so this looks at the line as it was written. */
static bool has_typeset_minus(Parser *parser)
{
    const char *written = parser->source->written;
    if (written == parser->source->text)
        return false;
    for (const int line = span_line(parser->lexeme) - 1; parser->written_line < line;
         parser->written_line++)
        parser->written_line_start += strcspn(written + parser->written_line_start, "\n") + 1;
    for (const char *c = written + parser->written_line_start; !ends_line(*c); c++)
        if (!strncmp(c, "\xe2\x88\x92", 3) || !strncmp(c, "\xe2\x80\x93", 3))
            return true;
    return false;
}

void check_xppaut_line(Parser *parser)
{
    const LineKind kind = parser->line.kind;
    const char *text = text_at(parser->lexeme), *end = text + strcspn(text, " \t=(#\\\n");
    if (!parser->for_xppaut || kind >= LINE_DONE)
        return;
    const char *fault = NULL;
    if (has_typeset_minus(parser))
        fault = "XPPAUT does not know its typeset minus sign, and takes a value that starts with "
                "one for 0; type '-'";
    else if (kind == LINE_FORMULA && skip_blanks(end) > end && !strchr("=\\", *skip_blanks(end)))
        fault = "XPPAUT takes its first word for a keyword or skips it; remove the blank that "
                "follows";
    else if (*text == '@' && parser->lexeme.start && text[-1] != '\n')
        fault = "XPPAUT skips an '@' that does not start its line; remove the blanks before it";
    else if (*end == '\t' && name_length(text) &&
             (kind == LINE_LIST || kind == LINE_GLOBAL || kind == LINE_WORDS))
        fault = "XPPAUT skips or misreads a keyword that a tab follows; write a blank";
    if (fault)
        report_warning(parser->diagnostics, span_between(parser->source, text, end),
                       "this line is read, but %s", fault);
}

/* XPPAUT takes the brackets for an index, and pastes their first number on to the value. */
bool skip_range_of_value(Parser *parser)
{
    const char *text = text_at(parser->lexeme);
    if (!parser->for_xppaut || *text != '[' || parser->current != TOKEN_NUMBER ||
        !parser->seen_equals || parser->brackets.count)
        return false;
    const char *end = text + 1 + strspn(text + 1, "0123456789.eE+-, \t");
    const char *comma = memchr(text, ',', (size_t)(end - text));
    if (*end != ']' || !comma)
        return false;
    scanner_extend(parser, end + 1);
    const char *value = span_text(parser->arena, parser->current_span);
    const double pasted =
        strtod(format(parser->arena, "%s%ld", value, strtol(text + 1, NULL, 10)), NULL);
    if (parser->current_span.end == parser->lexeme.start && pasted != strtod(value, NULL))
        report_warning(parser->diagnostics, parser->lexeme,
                       "this range has no effect, but XPPAUT joins its first number to the value, "
                       "and takes %g; remove the range",
                       pasted);
    return true;
}
