/* Deciding what kind of statement a line holds, from how it starts. No word is reserved, so `par`
 * may be a variable, and XPPAUT recognises a keyword by its first letter or two. A word therefore
 * counts as a keyword only if the rest of the line fits it. */
#include "base/typography.h"
#include "parser/tokens.h"

#include <ctype.h>
#include <strings.h>

typedef struct Keyword {
    const char *word;
    const char *longest; /* its longest spelling in XPPAUT files; NULL if XPPAUT lacks it */
    size_t significant;  /* how many of its first letters XPPAUT looks at */
    Opening opening;
} Keyword;

static const Keyword keywords[] = {
    {"var", NULL, 0, {.kind = LINE_LIST, .statement = STATEMENT_UNKNOWN}},
    {"exact", NULL, 0, {.kind = LINE_LIST, .statement = STATEMENT_EXACT}},
    {"guess", NULL, 0, {.kind = LINE_LIST, .statement = STATEMENT_GUESS}},
    {"free", NULL, 0, {.kind = LINE_LIST, .statement = STATEMENT_FREE}},
    {"independent", NULL, 0, {.kind = LINE_LIST, .statement = STATEMENT_INDEPENDENT}},
    {"history", NULL, 0, {.kind = LINE_LIST, .statement = STATEMENT_HISTORY}},
    {"concentrations", NULL, 0, {.kind = LINE_LIST, .statement = STATEMENT_CONCENTRATIONS}},
    {"amounts", NULL, 0, {.kind = LINE_LIST, .statement = STATEMENT_AMOUNTS}},
    {"for", NULL, 0, {.kind = LINE_FOR}},
    {"when", NULL, 0, {.kind = LINE_WHEN}},
    {"at", NULL, 0, {.kind = LINE_AT}},
    {"every", NULL, 0, {.kind = LINE_EVERY}},
    {"par", "parameters", 1, {.kind = LINE_LIST, .statement = STATEMENT_PARAMETER}},
    {"number", "numbers", 1, {.kind = LINE_LIST, .statement = STATEMENT_CONSTANT}},
    {"init", "initialize", 1, {.kind = LINE_LIST, .statement = STATEMENT_INITIAL}},
    {"aux", "auxiliary", 2, {.kind = LINE_LIST, .statement = STATEMENT_AUX}},
    {"solv", "solve", 2, {.kind = LINE_LIST, .statement = STATEMENT_UNKNOWN}},
    {"global", "global", 1, {.kind = LINE_GLOBAL}},
    {"table", "table", 2, {.kind = LINE_WORDS, .statement = STATEMENT_TABLE}},
    {"set", "set", 2, {.kind = LINE_WORDS, .statement = STATEMENT_SET}},
    {"only", "only", 2, {.kind = LINE_WORDS, .statement = STATEMENT_ONLY}},
    {"bndry", "bndry", 1, {.kind = LINE_IGNORED}},
    {"bdry", "bdry", 1, {.kind = LINE_IGNORED}},
    {"boundary", "boundary", 1, {.kind = LINE_IGNORED}},
    {"wiener", "wiener", 1, {.kind = LINE_LIST, .statement = STATEMENT_NOISE}},
    {"markov", "markov", 1, {.kind = LINE_UNSUPPORTED, .feature = UNSUPPORTED_MARKOV}},
    {"special", "special", 2, {.kind = LINE_LIST, .statement = STATEMENT_NETWORK}},
    {"volt", "volterra", 1, {.kind = LINE_UNSUPPORTED, .feature = UNSUPPORTED_INTEGRAL}},
    {"export", "export", 2, {.kind = LINE_UNSUPPORTED, .feature = UNSUPPORTED_CODE}},
    {"options", "options", 7, {.kind = LINE_UNSUPPORTED, .feature = UNSUPPORTED_OPTION_FILE}},
};

enum {
    /* A word that starts with this many letters of a list's keyword, as `params` does, is that
     * keyword. */
    LIST_PREFIX = 3
};

typedef struct Line {
    const char *text;
    size_t word_length;
    const char *rest; /* after the first word and its blanks */
    bool for_xppaut;
} Line;

void suggest_keywords(Suggestion *suggestion)
{
    for (int i = 0; i < COUNT_OF(keywords); i++)
        if (keywords[i].opening.kind < LINE_IGNORED)
            suggestion_consider(suggestion, keywords[i].word);
}

static bool line_has(const char *text, char wanted)
{
    while (!ends_line(*text) && *text != wanted)
        text++;
    return *text == wanted;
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

/* Whether the line is `done`, or an abbreviation of it such as `d`. */
static bool is_done(const char *text)
{
    size_t length = (size_t)name_length(text);
    const char *rest = skip_blanks(text + length);
    if (!length || strncasecmp(text, "done", length) != 0)
        return false;
    return ends_line(*skip_blanks(rest + strspn(rest, ";.!"))) ||
           (length == strlen("done") && name_length(rest) && !line_has(rest, '='));
}

bool ends_in_done(const Source *source)
{
    char last = ' '; /* the last character so far; after an operator, `d` is a name */
    for (int i = 0; i < source->line_starts.count; i++) {
        const char *text = skip_blanks(source->text + source->line_starts.items[i]);
        if (is_done(text) &&
            ((size_t)name_length(text) == strlen("done") || !strchr("+-*/^&|<>=(\\", last)))
            return true;
        for (bool is_comment = *text == '%' || *text == '"'; !ends_line(*text) && !is_comment;
             text++)
            if (!isspace((unsigned char)*text))
                last = *text;
    }
    return false;
}

/* Whether two words stand side by side with no operator, outside brackets and before any '='. */
static bool has_sentence(const char *text)
{
    for (int depth = 0; !ends_line(*text) && *text != '=';) {
        int length = name_length(text);
        depth += (*text == '(' || *text == '[') - (*text == ')' || *text == ']');
        bool ends_word = length || *text == ')';
        text += length ? length : 1;
        const char *next = text + strspn(text, " \t,.:;");
        if (ends_word && !depth && next > text + (*text == '.') && name_length(next))
            return true;
    }
    return false;
}

/* XPPAUT skips a line that it cannot read, so its files hold remarks with no comment sign. */
static bool is_prose(const Line *line)
{
    const char *text = line->text;
    return !(line->word_length || strchr("(-+.!", *text)) || has_sentence(text) ||
           !(line_has(text, '=') || line_has(text, '\\'));
}

/* Whether the keyword is taken on less evidence than a rare one, whose first letters are more
 * likely to open a remark or a product. */
static bool opens_common_list(const Keyword *keyword)
{
    return keyword->opening.kind == LINE_LIST && keyword->opening.statement != STATEMENT_NOISE &&
           keyword->opening.statement != STATEMENT_NETWORK;
}

/* Whether the first word is a plausible spelling of the keyword, and does not merely share its
 * first letter. */
static bool is_spelling_of(const Line *line, const Keyword *keyword)
{
    size_t length = line->word_length;
    if (!keyword->longest)
        return length == strlen(keyword->word) && !strncasecmp(line->text, keyword->word, length);
    return length >= keyword->significant &&
           (!strncasecmp(line->text, keyword->longest, length) ||
            (opens_common_list(keyword) && !strncasecmp(line->text, keyword->word, LIST_PREFIX)));
}

/* Whether the rest of the line fits the keyword, and so cannot be a formula. */
static bool can_follow(const Line *line, const Keyword *keyword)
{
    const char *rest = line->rest;
    bool apart = rest > line->text + line->word_length && !ends_line(*rest) && *rest != '=';
    bool name_follows = name_length(rest) || *rest == '\\', assigns = line_has(rest, '=');
    const bool is_rare_list = keyword->opening.kind == LINE_LIST && !opens_common_list(keyword);
    switch (is_rare_list ? LINE_UNSUPPORTED : keyword->opening.kind) {
    case LINE_LIST:
        /* In a file for XPPAUT, "free parameters" is a remark. */
        if (keyword->opening.statement >= STATEMENT_FREE && line->for_xppaut)
            return false;
        if (keyword->opening.statement == STATEMENT_AUX && apart && assigns)
            return name_follows || line->for_xppaut || *rest == '[';
        /* A line such as "initial conditions" is prose, and not a list. */
        if (keyword->opening.statement == STATEMENT_INITIAL && line->word_length > strlen("init") &&
            is_prose(&(Line){.text = rest, .word_length = 1}) && !assigns)
            return false;
        return name_follows || (apart && *rest == ',');
    case LINE_FOR:
        return name_follows && (!line->for_xppaut || line_has(rest, ':'));
    case LINE_WHEN:
        return line_has(rest, '{') || (name_follows && !line->for_xppaut);
    case LINE_AT:
    case LINE_EVERY:
        return (apart || *rest == '(') && is_event_head(rest, line->for_xppaut);
    case LINE_GLOBAL:
        return apart && (line_has(rest, '{') || isdigit((unsigned char)*rest) ||
                         (line->word_length > 1 && *rest == '-' && !assigns));
    case LINE_WORDS:
        return name_follows && (keyword->opening.statement != STATEMENT_SET ||
                                line_has(rest, '{') || !line->for_xppaut);
    case LINE_IGNORED:
        return apart && (name_follows ? line->for_xppaut || !assigns
                                      : !assigns && (line->for_xppaut || line->word_length > 1));
    default: /* `m a = F` is a product that lacks its '*', and not `markov` */
        return (name_follows || *rest == '{') &&
               (line->for_xppaut || line->word_length > 2 || !assigns);
    }
}

/* XPPAUT accepts any word with the right first letters, such as `prm`. Here such a word counts only
 * if what follows it could not be prose. */
static bool looks_like_statement(const Line *line, const Keyword *keyword)
{
    const char *rest = line->rest, *after_name = skip_blanks(rest + name_length(rest));
    if (keyword->opening.kind == LINE_GLOBAL)
        return line_has(rest, '{');
    if (keyword->opening.statement == STATEMENT_NOISE)
        return ends_line(*after_name) || *after_name == ',' || *after_name == '[';
    if (keyword->opening.feature == UNSUPPORTED_MARKOV)
        return isdigit((unsigned char)*after_name) && ends_line(*skip_blanks(after_name + 1));
    if (keyword->opening.kind == LINE_WORDS)
        return *after_name == '{' || *after_name == '%' || *after_name == ',' || *after_name == '.';
    return line_has(rest, '=') && !has_sentence(rest);
}

static const Keyword *find_keyword(const Line *line)
{
    for (int i = 0; i < COUNT_OF(keywords); i++)
        if (is_spelling_of(line, &keywords[i]) && can_follow(line, &keywords[i]))
            return &keywords[i];
    for (int i = 0; i < COUNT_OF(keywords) && line->for_xppaut; i++) {
        const Keyword *keyword = &keywords[i];
        if (keyword->longest && !strncasecmp(line->text, keyword->word, keyword->significant) &&
            can_follow(line, keyword) && looks_like_statement(line, keyword))
            return keyword;
    }
    return NULL;
}

/* In XPPAUT, %[1..n] opens a block of repeated lines and a later % closes it. Any other line that
 * starts with % is a comment. */
static LineKind percent_line(const Parser *parser, const char *text)
{
    int open = parser->blocks.count;
    const char *first = text[1] == '[' ? skip_blanks(text + 2) : "";
    first += *first == '-';
    if (name_length(first) && strncmp(skip_blanks(first + name_length(first)), "..", 2) == 0)
        return LINE_BLOCK;
    return open && *text_at(parser->blocks.items[open - 1]) == '%' ? LINE_END : LINE_IGNORED;
}

static LineKind kind_without_keyword(const Parser *parser, const Line *line)
{
    int open = parser->blocks.count;
    if (line->word_length == strlen("end") && !strncasecmp(line->text, "end", line->word_length) &&
        ends_line(*line->rest) && open && *text_at(parser->blocks.items[open - 1]) != '%')
        return LINE_END;
    if (is_done(line->text))
        return LINE_DONE;
    if (is_reaction(line->text) && (!line->for_xppaut || line_has(line->text, ':')))
        return LINE_REACTION;
    return line->for_xppaut && is_prose(line) ? LINE_PROSE : LINE_FORMULA;
}

Opening classify_line(const Parser *parser)
{
    const char *text = text_at(parser->lexeme);
    size_t length = (size_t)name_length(text);
    Line line = {text, length, skip_blanks(text + length), parser->for_xppaut};
    if (*text == '@')
        return (Opening){.kind = LINE_WORDS, .statement = STATEMENT_OPTION};
    if (*text == '%' || *text == '"')
        return (Opening){.kind = *text == '%' ? percent_line(parser, text) : LINE_IGNORED};
    if (*text == '!' && !(line.for_xppaut && is_prose(&line)))
        return (Opening){.kind = LINE_LIST, .statement = STATEMENT_DERIVED};
    const Keyword *keyword = length ? find_keyword(&line) : NULL;
    return keyword ? keyword->opening : (Opening){.kind = kind_without_keyword(parser, &line)};
}
