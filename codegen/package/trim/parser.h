/* A parser for the C that the runtime is written in. That text has passed a compiler, so the parser
 * gives no messages; where it meets something that it does not know, it only sets `has_failed`. */
#ifndef TRIM_PARSER_H
#define TRIM_PARSER_H

#include "codegen/package/trim/syntax.h"

typedef struct CParser {
    Trimmer *trimmer;
    const char *token;    /* the next one, as a string; empty at the end, and after a failure */
    const char *start;    /* where it is in the text */
    const char *gap;      /* where the one before it ended */
    const char *comments; /* those passed since they were last taken, or NULL */
    Names scope;          /* the locals that are visible, innermost last */
    bool has_failed;
} CParser;

/* parse_expression.c */
CParser c_parser_at(Trimmer *trimmer, const char *text);
void c_advance(CParser *parser);
bool c_is_at(const CParser *parser, const char *token);
bool c_accept(CParser *parser, const char *token);
void c_expect(CParser *parser, const char *token);
void c_skip_brackets(CParser *parser);
bool is_type_keyword(const char *token);

/* An expression whose operators are at least as tight as this one. */
Syntax *c_expression(CParser *parser, const char *loosest);

/* The text from `start` to `end`, with the names that it mentions. */
Syntax *c_verbatim(const CParser *parser, const char *start, const char *end);

/* parse_statement.c */
Syntax *c_block(CParser *parser);
Syntax *c_parameter(CParser *parser);
Syntax *c_enumerator(CParser *parser);

/* The type that the text declares, without qualifiers and storage classes. */
const char *c_plain_type(const Trimmer *trimmer, const char *start, const char *end);

#endif
