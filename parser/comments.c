/* Comments and backslashes. Neither can simply be skipped: `#include` and `#done` look like
 * comments, and XPPAUT reads some comments and backslashes in ways that call for a warning. */
#include "base/typography.h"
#include "parser/grammar.h"

#include <ctype.h>
#include <strings.h>

static bool read_include(Parser *parser, const char *text)
{
    const char *path = skip_blanks(text), *end = path + strcspn(path, "#\n");
    while (end > path && isspace((unsigned char)end[-1]))
        end--;
    if (path == text || path == end)
        return false;
    parser->words = parse_included(parser, span_between(parser->source, path, end));
    return true;
}

/* In a list of values XPPAUT does not stop at '#', so a `name=` in the comment takes effect
 * there. */
static void warn_of_values(Parser *parser)
{
    for (const char *text = text_at(parser->lexeme); text < lexeme_end(parser); text++) {
        int length = strchr(" \t,", *text) ? name_length(text + 1) : 0;
        if (length && text[length + 1] == '=') {
            report_warning(parser->diagnostics,
                           span_between(parser->source, text + 1, text + 1 + length),
                           "this is a comment, but XPPAUT reads on after '#' and gives '%.*s' a "
                           "value; if that is meant, move it out of the comment",
                           length, text + 1);
            return;
        }
    }
}

static void warn_of_backslash(Parser *parser)
{
    const char *end = lexeme_end(parser), *text = text_at(parser->lexeme);
    const char *backslash = memchr(text, '\\', (size_t)(end - text));
    if (backslash && *end && !ends_line(*skip_blanks(end + 1)))
        report_warning(parser->diagnostics, span_between(parser->source, backslash, backslash + 1),
                       "the next line is read, but XPPAUT takes this backslash to join it to the "
                       "comment; remove the backslash or that line");
}

bool read_comment(Parser *parser)
{
    const char *text = text_at(parser->lexeme);
    bool on_its_own = parser->current == TOKEN_NEWLINE;
    const size_t include_length = strlen("#include"), done_length = strlen("#done");
    if (on_its_own && strncmp(text, "#include", include_length) == 0)
        return read_include(parser, text + include_length);
    if (on_its_own && parser->includer && !strncasecmp(text, "#done", done_length) &&
        !name_length(text + done_length))
        parser->finished = true;
    if (!parser->for_xppaut)
        return false;
    warn_of_backslash(parser);
    if (!on_its_own && (parser->line.kind == LINE_LIST || parser->line.kind == LINE_WORDS))
        warn_of_values(parser);
    return false;
}

void read_join(Parser *parser)
{
    Span backslash = {parser->source, parser->lexeme.start, parser->lexeme.start + 1};
    const char *rest = text_at(backslash);
    if (parser->for_xppaut || parser->quiet || ends_line(*skip_blanks(rest + strspn(rest, "\\"))))
        return;
    report_error(parser->diagnostics, backslash,
                 "a backslash continues the line, so it must come last; write '/' to divide, and "
                 "a name without it");
    parser->statement_failed = true;
}
