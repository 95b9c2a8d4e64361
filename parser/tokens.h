/* The state and functions that the files of parser/ share. Text passes through three layers:
 * scanner.l cuts it into lexemes, tokens.c and its helpers turn those into tokens according to
 * their context, and grammar.y builds the tree. */
#ifndef PARSER_TOKENS_H
#define PARSER_TOKENS_H

#include "parser/parser.h"
#include "parser/unsupported.h"

#include <string.h>

/* What a line is, as its first word tells. */
typedef enum LineKind {
    LINE_FORMULA,
    LINE_LIST, /* par, init and their like */
    LINE_REACTION,
    LINE_FOR,
    LINE_BLOCK, /* XPPAUT's %[1..n] */
    LINE_END,
    LINE_WHEN, /* from here to LINE_GLOBAL: events */
    LINE_AT,
    LINE_EVERY,
    LINE_GLOBAL,
    LINE_WORDS, /* @, set, only and table */
    LINE_DONE,
    LINE_IGNORED, /* skipped silently */
    LINE_PROSE,   /* skipped with a warning */
    LINE_UNSUPPORTED
} LineKind;

/* What the start of a line says about it. */
typedef struct Opening {
    LineKind kind;
    StatementKind statement; /* of a list or of words */
    Unsupported feature;     /* of LINE_UNSUPPORTED */
} Opening;

typedef struct Parser {
    Arena *arena;
    const Source *source;
    Diagnostics *diagnostics;
    struct Parser *includer; /* the parser of the file that includes this one, or NULL */
    int included_files;      /* this total and the next are kept in the outermost parser */
    long included_bytes;
    bool for_xppaut;       /* the model ends in `done` */
    const char *time_name; /* of the independent variable */
    bool quiet;            /* a word is only being tried as a formula, so errors are not reported */

    void *scanner;
    Span lexeme;   /* what the scanner matched last */
    int end;       /* of the text to be scanned */
    bool finished; /* the rest of the text is not read */

    int previous, current; /* the last two tokens handed to the grammar */
    Span previous_span, current_span;
    int held; /* a token to hand over next, or -1 */
    Opening line;
    bool at_statement_start, seen_equals, seen_colon, item_has_value, statement_failed;
    Span first_word;
    VECTOR(Span) brackets, blocks; /* those still open */
    int sum_brackets;              /* the depth of brackets just inside the outermost of(, or 0 */
    Ast *repeat;                   /* the line's [1..n] */
    Statement *words;              /* the value of a WORDS or TABLE token */

    int written_line;          /* counted from 0; see xppaut_lines.c */
    size_t written_line_start; /* its offset in the source as it was written */

    StatementList statements;
    Ast *formula;
    Span done;
} Parser;

static inline const char *skip_blanks(const char *text)
{
    return text + strspn(text, " \t\f\v");
}

static inline bool ends_line(char c)
{
    return c == '\n' || c == '#' || c == '\0';
}

static inline const char *lexeme_end(const Parser *parser)
{
    return parser->source->text + parser->lexeme.end;
}

/* scanner.l */
void scanner_open(Parser *parser, Span span);
void scanner_close(Parser *parser);

/* The next lexeme, with no regard to context. Its place is `parser->lexeme`. */
int scanner_next(void *scanner);

/* Makes the text up to `end` part of the last lexeme. */
void scanner_extend(Parser *parser, const char *end);

/* tokens.c. The next token for the grammar, which knows keywords and where statements end. */
union ODE_STYPE;
int ode_lex(union ODE_STYPE *value, Span *span, Parser *parser);

/* lexemes.c */
bool is_word(Span span, const char *word);

/* Whether a formula can end with this token. */
bool ends_value(int token);

/* Finishes a name or a number whose end only the context shows, and returns its token. */
int complete_lexeme(Parser *parser, int token);
void read_value(Parser *parser, int token, union ODE_STYPE *value);

/* keywords.c */
Opening classify_line(const Parser *parser);
bool ends_in_done(const Source *source);
void suggest_keywords(Suggestion *suggestion);

/* events.c. The token for `after`, `from`, `to` or `in` in the head of an event, or else NAME. */
int event_word_token(Parser *parser);

/* Whether the text after the word `at` or `every` makes the line an event. */
bool is_event_head(const char *rest, bool for_xppaut);

/* Whether the line break that is the lexeme lies within the head of an event. */
bool event_head_goes_on(const Parser *parser);

/* If the head of an `at` goes on with the name of a file, makes that the lexeme. */
bool take_schedule_file(Parser *parser);

/* words.c. Reads the statement that the lexeme opens, except for a table's formula, which is left
 * to the grammar. NULL after an error. */
Statement *read_words(Parser *parser, StatementKind kind);

/* lists.c. The value of square brackets that hold these rows. One item alone is XPPAUT's index. */
Ast *list_or_index(Parser *parser, Span span, AstList rows);

/* A statement in which `k = [a, b]` has become `k[1] = a, k[2] = b`. An equation of that form
 * becomes a chain of equations. */
Statement *statement_of_bindings(Parser *parser, StatementKind kind, Span span, AstList bindings);

/* independent.c. The name that an `independent` line gives, or else the x of a dy/dx on the left of
 * an equation if nothing defines dx. NULL if there is neither. */
const Ast *find_independent_variable(Arena *arena, const Statement *statements);

/* xppaut_lines.c. For a file that ends in `done`. */
bool refuse_old_format(Parser *parser);

/* Warns if XPPAUT would skip or misread the line that the lexeme opens. */
void check_xppaut_line(Parser *parser);

/* Passes over the [low,high] that may follow a number, if that is the lexeme. */
bool skip_range_of_value(Parser *parser);

/* comments.c. These act on a comment and on a backslash. read_comment returns true if the comment
 * was an #include, whose statements are then in `parser->words`. */
bool read_comment(Parser *parser);
void read_join(Parser *parser);

/* parser.c */
Statement *parse_included(Parser *parser, Span path);

/* Parses a word as a formula. NULL, with no message, if it is not one. */
Ast *parse_word(Parser *parser, Span span, bool may_repeat);

/* Records the line's range [1..n], and returns the name that stands for its value. repeat_line then
 * wraps the line's statement in a loop over it. */
Ast *repeat_variable(Parser *parser, Ast *range);
Statement *repeat_line(Parser *parser, Statement *statement);

/* syntax_error.c. Explains the current token; `expected` lists what would fit. */
void report_syntax_error(Parser *parser, const char *expected);
void report_unclosed_bracket(Parser *parser);

#endif
