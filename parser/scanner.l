/* The scanner, for flex. It cuts the text into lexemes and knows nothing of context. tokens.c
 * decides which are keywords and where a statement ends. */
%option reentrant noyywrap nounput nodefault never-interactive 8bit warn
%option noyyalloc noyyrealloc noyyfree
%option prefix="ode_scan_" outfile="lex.yy.c" extra-type="Parser *"

%{
#include "base/recovery.h"
#include "parser/grammar.h"

/* flex's own would print and exit. Allocations cannot return a failure, so only a bug gets here. */
#define YY_FATAL_ERROR(message) abort()

#define YY_DECL int scanner_next(void *yyscanner)
#define YY_USER_ACTION                                  \
    yyextra->lexeme.start = yyextra->lexeme.end;        \
    yyextra->lexeme.end += (int)yyleng;
%}

DIGITS   [0-9]+
EXPONENT [eE][-+]?{DIGITS}

%%

[ \t\f\v]+                          ;
"#"[^\n]*                           return TOKEN_COMMENT;
"\\"[^\n]*\n?                       return TOKEN_JOIN;
\n                                  return TOKEN_NEWLINE;

{DIGITS}/".."                       return TOKEN_NUMBER;
{DIGITS}("."[0-9]*)?{EXPONENT}?     return TOKEN_NUMBER;
"."{DIGITS}{EXPONENT}?              return TOKEN_NUMBER;
[A-Za-z_][A-Za-z0-9_]*              return TOKEN_NAME;

".."|"..."                          return TOKEN_DOTS;
"->"                                return TOKEN_ARROW;
"<->"                               return TOKEN_BOTH_WAYS;
"<="                                return TOKEN_LESS_EQUAL;
">="                                return TOKEN_GREATER_EQUAL;
"=="                                return TOKEN_EQUAL;
"!="                                return TOKEN_NOT_EQUAL;
"**"                                return '^';
"&&"                                return '&';
"||"                                return '|';
[-+*/^&|<>=(),:;'!@{}\[\]]          return yytext[0];

[\xc0-\xff][\x80-\xbf]*|.           return TOKEN_STRAY;

<<EOF>>                             { yyextra->lexeme.start = yyextra->lexeme.end; return 0; }

%%

void *yyalloc(yy_size_t size, yyscan_t scanner)
{
    return yyrealloc(NULL, size, scanner);
}

void *yyrealloc(void *memory, yy_size_t size, yyscan_t scanner)
{
    (void)scanner;
    return tracked_realloc(memory, size);
}

void yyfree(void *memory, yyscan_t scanner)
{
    (void)scanner;
    tracked_free(memory);
}

void scanner_open(Parser *parser, Span span)
{
    yylex_init_extra(parser, &parser->scanner);
    yy_scan_bytes(text_at(span), span.end - span.start, parser->scanner);
    parser->lexeme = (Span){span.source, span.start, span.start};
    parser->end = span.end;
}

void scanner_extend(Parser *parser, const char *end)
{
    for (; parser->lexeme.end < end - parser->source->text && parser->lexeme.end < parser->end;
         parser->lexeme.end++)
        input(parser->scanner);
}

void scanner_close(Parser *parser)
{
    yylex_destroy(parser->scanner);
}
