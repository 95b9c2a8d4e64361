/* The state shared by the scanner (scanner.l), the token filter (tokens.c) and grammar.y. */
#ifndef PARSER_TOKENS_H
#define PARSER_TOKENS_H

#include "parser/parser.h"

typedef struct Parser {
    Arena *arena;
    const Source *source;
    Diagnostics *diagnostics;
    void *scanner;
    Span lexeme; /* what the scanner matched last */

    int previous, current; /* the last two tokens handed to the grammar */
    Span previous_span, current_span;
    int held; /* a token to hand over next, or -1 */
    bool at_statement_start, in_loop_header, in_list, seen_equals, statement_failed;
    Span first_word;
    VECTOR(Span) brackets, blocks; /* those still open */

    StatementList statements;
} Parser;

union ODE_STYPE;

void scanner_open(Parser *parser);
void scanner_close(Parser *parser);

/* The next lexeme, with no regard to context. Its place is `parser->lexeme`. */
int scanner_next(void *scanner);

/* The next token for the grammar, which knows keywords and where statements end. */
int ode_lex(union ODE_STYPE *value, Span *span, Parser *parser);

/* Explains the current token; `expected` lists what would fit. */
void report_syntax_error(Parser *parser, const char *expected);

#endif
