/* The head of an event, which is all that stands before its actions. Its small words, such as
 * `after` and `from`, count only where a name could not stand, and `at` may be followed by the name
 * of a file, which is no formula. */
#include "base/typography.h"
#include "parser/grammar.h"

#include <ctype.h>

int event_word_token(Parser *parser)
{
    static const struct {
        const char *word;
        LineKind line;
        int token;
    } words[] = {{"after", LINE_WHEN, TOKEN_AFTER},     {"priority", LINE_WHEN, TOKEN_PRIORITY},
                 {"initially", LINE_WHEN, TOKEN_TRAIT}, {"cancellable", LINE_WHEN, TOKEN_TRAIT},
                 {"together", LINE_WHEN, TOKEN_TRAIT},  {"in", LINE_AT, TOKEN_IN},
                 {"from", LINE_EVERY, TOKEN_FROM},      {"to", LINE_EVERY, TOKEN_TO}};
    for (int i = 0; i < COUNT_OF(words); i++)
        if (parser->line.kind == words[i].line && !parser->brackets.count &&
            (ends_value(parser->current) || parser->current == TOKEN_TRAIT) &&
            is_word(parser->lexeme, words[i].word))
            return words[i].token;
    return TOKEN_NAME;
}

/* A head that lacks its braces counts too if it could not be a formula, so that the error names
 * them. A file for XPPAUT may hold prose, so there the braces must hold an action. */
bool is_event_head(const char *rest, bool for_xppaut)
{
    const char *text = rest;
    for (char last = ','; *text && !strchr("{=", *text); text++) {
        if (*text == '#')
            text += strcspn(text, "\n") - 1;
        else if (*text == '\n' && !strchr(",+-*/^(\\", last) && *skip_blanks(text + 1) != '{')
            break;
        else if (!isspace((unsigned char)*text))
            last = *text;
    }
    if (*text != '{')
        return !for_xppaut && name_length(rest);
    const char *action = text + 1 + strspn(text + 1, " \t\n");
    return !for_xppaut || text[strcspn(text, "=}")] == '=' || !strncmp(action, "stop", 4);
}

bool event_head_goes_on(const Parser *parser)
{
    const LineKind kind = parser->line.kind;
    return kind >= LINE_WHEN && kind <= LINE_EVERY &&
           ((kind == LINE_AT && parser->current == ',') ||
            (parser->current != '}' && *skip_blanks(lexeme_end(parser)) == '{'));
}

/* A number such as 1.e3 has a point too, but no two letters after it. */
static bool looks_like_path(const char *start, const char *end)
{
    const char *extension = end;
    while (extension > start && isalpha((unsigned char)extension[-1]))
        extension--;
    if (*start == '"' || *start == '\'')
        return true;
    for (const char *text = start; text + 3 < end; text++)
        if (isspace((unsigned char)text[0]) && !strncmp(text + 1, "in", 2) &&
            isspace((unsigned char)text[3]))
            return false;
    return end - extension >= 2 && extension > start && extension[-1] == '.';
}

bool take_schedule_file(Parser *parser)
{
    if (parser->line.kind != LINE_AT || parser->brackets.count ||
        (parser->current != TOKEN_AT && parser->current != TOKEN_IN))
        return false;
    const char *start = text_at(parser->lexeme), *end = start + strcspn(start, "{#\n");
    while (end > start && isspace((unsigned char)end[-1]))
        end--;
    if (end == start || (parser->current == TOKEN_AT && !looks_like_path(start, end)))
        return false;
    scanner_extend(parser, end);
    return true;
}
