/* Just enough of C's syntax to find where the runtime's tokens, statements and directives end. */
#include "codegen/emit/embed/c_text.h"

#include <ctype.h>
#include <string.h>

bool starts_with(const char *text, const char *start)
{
    return strncmp(text, start, strlen(start)) == 0;
}

bool is_identifier_character(char character)
{
    return isalnum((unsigned char)character) || character == '_';
}

bool token_is(const char *text, const char *word)
{
    return *text == *word && starts_with(text, word) &&
           !is_identifier_character(text[strlen(word)]);
}

static const char *skip_blanks(const char *text, bool across_lines)
{
    for (;;) {
        if (text[0] == '/' && text[1] == '*')
            text = strstr(text + 2, "*/") + 2;
        else if (text[0] == '/' && text[1] == '/')
            text += strcspn(text, "\n");
        else if (isspace((unsigned char)*text) && (across_lines || *text != '\n'))
            text++;
        else if (text[0] == '\\' && text[1] == '\n')
            text += 2;
        else
            return text;
    }
}

const char *skip_gap(const char *text)
{
    return skip_blanks(text, true);
}

const char *skip_trailing_comment(const char *text)
{
    return skip_blanks(text, false);
}

const char *token_end(const char *token)
{
    const char *end = token + (*token != '\0');
    if (*token == '"' || *token == '\'') {
        for (; *end && *end != *token; end++)
            end += *end == '\\';
        return end + (*end != '\0');
    }
    while (is_identifier_character(*token) && is_identifier_character(*end))
        end++;
    return end;
}

const char *next_token(const char *token)
{
    return skip_gap(token_end(token));
}

static bool opens_bracket(char character)
{
    return character == '(' || character == '[' || character == '{';
}

const char *bracket_end(const char *open)
{
    const char *token = next_token(open);
    while (*token && *token != ')' && *token != ']' && *token != '}')
        token = opens_bracket(*token) ? skip_gap(bracket_end(token)) : next_token(token);
    return token_end(token);
}

const char *statement_end(const char *statement)
{
    if (*statement == '{')
        return bracket_end(statement);
    if (token_is(statement, "SC_UNROLL"))
        return statement_end(next_token(statement));
    if (token_is(statement, "do"))
        return statement_end(skip_gap(statement_end(next_token(statement))));
    const bool is_if = token_is(statement, "if");
    if (is_if || token_is(statement, "for") || token_is(statement, "while") ||
        token_is(statement, "switch") || token_is(statement, "SC_EACH")) {
        const char *end = statement_end(skip_gap(bracket_end(next_token(statement))));
        return is_if && token_is(skip_gap(end), "else") ? statement_end(next_token(skip_gap(end)))
                                                        : end;
    }
    const char *token = statement;
    while (*token && *token != ';')
        token = opens_bracket(*token) ? skip_gap(bracket_end(token)) : next_token(token);
    return token_end(token);
}

const char *directive_end(const char *directive)
{
    while (*directive && *directive != '\n')
        directive = skip_trailing_comment(token_end(directive));
    return directive + (*directive != '\0');
}
