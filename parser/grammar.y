/* The grammar of the .ode language, for bison. Its actions only build nodes of the syntax tree, and
 * codegen/model/ gives them their meaning. Keywords, line ends and XPPAUT's alternative spellings
 * are settled in tokens.c, so the grammar has no conflicts. */
%require "3.6"
%expect 0
%define api.pure full
%define api.prefix {ode_}
%define api.token.prefix {TOKEN_}
%define api.location.type {Span}
%define parse.error custom
%define parse.lac full
%locations
%param {Parser *parser}

%code requires {
#include "parser/tokens.h"
}

%code {
#include "base/recovery.h"

#include <string.h>

#define YYMALLOC(size) tracked_realloc(NULL, size)
#define YYFREE tracked_free

#define YYLLOC_DEFAULT(span, symbols, count) \
    ((span) = span_join(YYRHSLOC(symbols, (count) ? 1 : 0), YYRHSLOC(symbols, count)))
#define NODE(kind, span, left, right) ast_new(parser->arena, kind, span, left, right)
#define STATEMENT(kind, span, bindings) statement_of_bindings(parser, kind, span, bindings)
#define NO_ITEMS ((AstList){0})
#define LIST_OF(item) ast_append(NO_ITEMS, item)

static void ode_error(const Span *span, Parser *parser, const char *message);

static Ast *extend_name(Ast *name, Span span, AstList pieces)
{
    int count = name->list.count + pieces.count;
    name->span = span;
    name->list = ast_append(name->list, pieces.first);
    name->list.last = pieces.last;
    name->list.count = count;
    return name;
}
}

%union {
    double number;
    const char *name;
    bool flag;
    StatementKind keyword;
    Ast *node;
    AstList list;
    Statement *statement;
    StatementList statements;
}

%token <number> NUMBER "a number"
%token <name> NAME "a name"
%token <keyword> DECLARE "a keyword"
%token NEWLINE "the end of the line"
%token FOR "'for'" IN "'in'" END "'end'" WHEN "'when'" THEN "'then'" ELSE "'else'"
%token AT "'at'" EVERY "'every'" FROM "'from'" TO "'to'" AFTER "'after'" PATH "a file"
%token PRIORITY "'priority'" TRAIT "a word such as 'initially'"
%token <keyword> SPECIES "a kind of species"
%token REACTION "a reaction" ARROW "'->'" BOTH_WAYS "'<->'" DOTS "'..'"
%token LESS_EQUAL "'<='" GREATER_EQUAL "'>='" EQUAL "'=='" NOT_EQUAL "'!='"
%token STRAY "a stray character" COMMENT "a comment" JOIN "a backslash"
%token <number> GLOBAL "'global'"
%token <name> SUFFIX "the rest of a name"
%token <statement> WORDS "a statement" TABLE "'table'"
%token BLOCK "'%'" OF "'of'" FORMULA "a formula"

%type <node> expression name stem indexed reference group range repeat binding item action species trigger
%type <node> delay priority from until path row
%type <list> rows expressions ranges bindings actions side mixture traits
%type <statement> line statement reaction
%type <statements> lines
%type <flag> arrow

%left '|'
%left '&'
%left '<' '>' LESS_EQUAL GREATER_EQUAL EQUAL NOT_EQUAL
%left '+' '-'
%left '*' '/'
%precedence SIGN
%right '^'

%%

model: lines                     { parser->statements = $1; }
    | FORMULA expression NEWLINE { parser->formula = $2; }

lines: %empty   { $$ = (StatementList){0}; }
    | lines line { $$ = statement_append($1, $2); }

line: statement NEWLINE { $$ = repeat_line(parser, $1); }
    | error NEWLINE     { $$ = NULL; parser->repeat = NULL; yyerrok; }

statement: DECLARE bindings { $$ = STATEMENT($1, @$, $2); }
    | '!' bindings { $$ = STATEMENT(STATEMENT_DERIVED, @$, $2); }
    | SPECIES bindings IN expression { $$ = STATEMENT($1, @$, $2); $$->volume = $4; }
    | WORDS
    | TABLE expression { $$ = $1; $$->bindings.first->right = $2; }
    | GLOBAL trigger '{' actions '}'
        { $$ = STATEMENT(STATEMENT_GLOBAL, @$, $4); $$->condition = $2; $$->direction = (int)$1; }
    | expression '=' expression
        { $$ = STATEMENT(STATEMENT_EQUATION, @$, LIST_OF(NODE(AST_BINDING, @$, $1, $3))); }
    | WHEN expression delay priority traits '{' actions '}'
        {
            $$ = STATEMENT(STATEMENT_EVENT, @$, $7);
            $$->condition = $2;
            $$->delay = $3;
            $$->priority = $4;
            $$->traits = $5;
        }
    | AT expressions '{' actions '}' { $$ = STATEMENT(STATEMENT_AT, @$, $4); $$->times = $2; }
    | AT path '{' actions '}'        { $$ = STATEMENT(STATEMENT_AT, @$, $4); $$->file = $2; }
    | AT expressions IN path '{' actions '}'
        { $$ = STATEMENT(STATEMENT_AT, @$, $6); $$->times = $2; $$->file = $4; }
    | EVERY expression from until '{' actions '}'
        {
            $$ = STATEMENT(STATEMENT_EVERY, @$, $6);
            $$->period = $2;
            $$->from = $3;
            $$->until = $4;
        }
    | REACTION reaction ':' expressions { $$ = $2; $$->span = @$; $$->rates = $4; }
    | REACTION reaction '=' expression  { $$ = $2; $$->span = @$; $$->flux = $4; }
    | REACTION name ':' reaction '=' expression
        {
            $$ = STATEMENT(STATEMENT_EQUATION, @$, LIST_OF(NODE(AST_BINDING, @$, $2, $6)));
            $$->next = $4;
            $4->flux = $2;
        }
    | FOR ranges ':' statement
        { $$ = statement_loop(parser->arena, span_join(@1, @3), $2, $4); }
    | FOR ranges ':' NEWLINE lines END
        { $$ = statement_loop(parser->arena, span_join(@1, @3), $2, $5.first); }
    | BLOCK repeat NEWLINE lines END
        { $$ = statement_loop(parser->arena, @2, LIST_OF($2), $4.first); }

bindings: item          { $$ = $1 ? LIST_OF($1) : NO_ITEMS; }
    | bindings ',' item { $$ = $3 ? ast_append($1, $3) : $1; }

item: action
    | reference '(' NUMBER ')' '=' expression
        {
            Ast *time = NODE(AST_NUMBER, @3, NULL, NULL);
            time->number = $3;
            Ast *value = ast_with_list(NODE(AST_CALL, span_join(@1, @4), $1, NULL), LIST_OF(time));
            $$ = NODE(AST_BINDING, @$, value, $6);
        }

binding: reference '=' expression { $$ = NODE(AST_BINDING, @$, $1, $3); }
    | reference                   { $$ = NODE(AST_BINDING, @$, $1, NULL); }

delay: %empty { $$ = NULL; } | AFTER expression { $$ = $2; }
priority: %empty { $$ = NULL; } | PRIORITY expression { $$ = $2; }
from: %empty  { $$ = NULL; } | FROM expression  { $$ = $2; }
until: %empty { $$ = NULL; } | TO expression    { $$ = $2; }

traits: %empty { $$ = NO_ITEMS; }
    | traits TRAIT { $$ = ast_append($1, NODE(AST_WORD, @2, NULL, NULL)); }

path: PATH { $$ = ast_named(NODE(AST_WORD, @1, NULL, NULL), span_text(parser->arena, @1)); }

trigger: expression
    | '{' expression '}' { $$ = $2; }

actions: action          { $$ = $1 ? LIST_OF($1) : NO_ITEMS; }
    | actions ';' action { $$ = $3 ? ast_append($1, $3) : $1; }
    | actions ',' action { $$ = $3 ? ast_append($1, $3) : $1; }

action: binding
    | %empty { $$ = NULL; }

reaction: side arrow side
        {
            $$ = STATEMENT(STATEMENT_REACTION, @$, NO_ITEMS);
            $$->reactants = $1;
            $$->reversible = $2;
            $$->products = $3;
        }

arrow: ARROW    { $$ = false; }
    | BOTH_WAYS { $$ = true; }

side: mixture
    | %empty { $$ = NO_ITEMS; }

mixture: species          { $$ = LIST_OF($1); }
    | mixture '+' species { $$ = ast_append($1, $3); }

species: name         { $$ = NODE(AST_SPECIES, @$, $1, NULL); $$->number = 1; }
    | NUMBER          { $$ = NODE(AST_SPECIES, @$, NULL, NULL); $$->number = $1; }
    | NUMBER name     { $$ = NODE(AST_SPECIES, @$, $2, NULL); $$->number = $1; }
    | '(' expression ')' name { $$ = NODE(AST_SPECIES, @$, $4, $2); }
    | NUMBER '*' name { $$ = NODE(AST_SPECIES, @$, $3, NULL); $$->number = $1; }

ranges: range          { $$ = LIST_OF($1); }
    | ranges ',' range { $$ = ast_append($1, $3); }

repeat: '[' expression DOTS expression ']'
        { $$ = ast_named(NODE(AST_REPEAT, @$, $2, $4), REPEAT_VARIABLE); }

range: NAME IN expression DOTS expression { $$ = NODE(AST_RANGE, @$, $3, $5); $$->name = $1; }

name: stem
    | indexed

stem: NAME { $$ = ast_named(NODE(AST_NAME, @$, NULL, NULL), $1); }
    | indexed SUFFIX
        { $$ = extend_name($1, @$, LIST_OF(ast_named(NODE(AST_WORD, @2, NULL, NULL), $2))); }

indexed: stem '[' expressions ']' { $$ = extend_name($1, @$, $3); }
    | stem repeat                 { $$ = extend_name($1, @$, LIST_OF(repeat_variable(parser, $2))); }

reference: name
    | reference '\'' { $$ = NODE(AST_PRIME, @$, $1, NULL); }

group: '(' expression ')' { $$ = $2; $$->parenthesised = true; }
    | group '\''          { $$ = NODE(AST_PRIME, @$, $1, NULL); }

expressions: expression          { $$ = LIST_OF($1); }
    | expressions ',' expression { $$ = ast_append($1, $3); }

rows: row          { $$ = LIST_OF($1); }
    | rows ';' row { $$ = ast_append($1, $3); }

row: expressions { $$ = ast_with_list(NODE(AST_LIST, @$, NULL, NULL), $1); }

expression: NUMBER { $$ = NODE(AST_NUMBER, @$, NULL, NULL); $$->number = $1; }
    | reference
    | group
    | '[' rows ']'       { $$ = list_or_index(parser, @$, $2); }
    | repeat             { $$ = NODE(AST_INDEX, @$, repeat_variable(parser, $1), NULL); }
    | reference '(' expressions ')' OF '(' expression ')'
        {
            Ast *limits = NODE(AST_LIMITS, @3, $3.first, $3.count == 2 ? $3.last : NULL);
            $$ = NODE(AST_SUM, @$, ast_named(limits, SUM_VARIABLE), $7);
            $$->name = span_text(parser->arena, @1);
        }
    | reference '(' expressions ')' { $$ = ast_with_list(NODE(AST_CALL, @$, $1, NULL), $3); }
    | reference '(' range ',' expression ')'
        { $$ = NODE(AST_SUM, @$, $3, $5); $$->name = span_text(parser->arena, @1); }
    | reference '(' expressions ')' THEN '(' expression ')' ELSE '(' expression ')'
        {
            $$ = NODE(AST_IF, @$, NULL, NULL);
            $$->name = span_text(parser->arena, @1);
            ast_with_list($$, ast_append(ast_append($3, $7), $11));
        }
    | '-' expression %prec SIGN             { $$ = NODE(AST_NEGATE, @$, $2, NULL); }
    | '+' expression %prec SIGN             { $$ = $2; }
    | expression '+' expression             { $$ = NODE(AST_ADD, @$, $1, $3); }
    | expression '-' expression             { $$ = NODE(AST_SUBTRACT, @$, $1, $3); }
    | expression '*' expression             { $$ = NODE(AST_MULTIPLY, @$, $1, $3); }
    | expression '/' expression             { $$ = ast_divide(parser->arena, @$, $1, $3, parser->time_name); }
    | expression '^' expression             { $$ = NODE(AST_POWER, @$, $1, $3); }
    | expression '&' expression             { $$ = NODE(AST_AND, @$, $1, $3); }
    | expression '|' expression             { $$ = NODE(AST_OR, @$, $1, $3); }
    | expression '<' expression             { $$ = NODE(AST_LESS, @$, $1, $3); }
    | expression '>' expression             { $$ = NODE(AST_GREATER, @$, $1, $3); }
    | expression LESS_EQUAL expression      { $$ = NODE(AST_LESS_EQUAL, @$, $1, $3); }
    | expression GREATER_EQUAL expression   { $$ = NODE(AST_GREATER_EQUAL, @$, $1, $3); }
    | expression EQUAL expression           { $$ = NODE(AST_EQUAL, @$, $1, $3); }
    | expression NOT_EQUAL expression       { $$ = NODE(AST_NOT_EQUAL, @$, $1, $3); }

%%

/* A number is expected both where a value may start and where only a count may stand, as in a
 * reaction. It is a value if more kinds of token than this would fit. */
enum { MOST_TOKENS_FOR_COUNT = 4 };

static int yyreport_syntax_error(const yypcontext_t *context, Parser *parser)
{
    yysymbol_kind_t kinds[YYNTOKENS];
    int count = yypcontext_expected_tokens(context, kinds, YYNTOKENS);
    bool wants_value = false, takes_operator = false;
    for (int i = 0; i < count; i++) {
        wants_value |= kinds[i] == YYSYMBOL_NUMBER && count > MOST_TOKENS_FOR_COUNT;
        takes_operator |= yysymbol_name(kinds[i])[1] == '^';
    }

    /* Operators, and what may follow a name, are too many to list. */
    Text expected = text_new(parser->arena);
    text_put(&expected, wants_value ? "a value" : takes_operator ? "an operator" : "");
    for (int i = 0; i < count && !wants_value; i++) {
        const char *name = yysymbol_name(kinds[i]);
        bool is_operator = name[0] == '\'' && (strchr("|&<>!+-*/^([\\", name[1]) ||
                                               kinds[i] == YYSYMBOL_EQUAL);
        if (!(takes_operator && (is_operator || kinds[i] == YYSYMBOL_THEN || kinds[i] == YYSYMBOL_IN)))
            text_printf(&expected, "%s%s", expected.length ? " or " : "", name);
    }
    report_syntax_error(parser, expected.data);
    return 0;
}

/* With custom reports, bison calls this only when its stack is full. */
static void ode_error(const Span *span, Parser *parser, const char *message)
{
    (void)message;
    if (!parser->quiet)
        report_error(parser->diagnostics, *span,
                     "this is nested too deeply (the limit is some 3000 levels); split it into "
                     "named expressions");
}
