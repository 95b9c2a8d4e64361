/* The syntax tree. It records what was written; codegen/model decides what that means. */
#ifndef PARSER_AST_H
#define PARSER_AST_H

#include "base/source.h"

#include <stdbool.h>

typedef enum AstKind {
    AST_NUMBER,
    AST_NAME,    /* name, or name[list] */
    AST_PRIME,   /* left' */
    AST_LEIBNIZ, /* dx/dt: `left` reads it as a quotient, `right` as a derivative; name is dx */
    AST_CALL,    /* left(list) */
    AST_NEGATE,  /* -left */
    AST_IF,      /* list holds the condition and the two branches */
    AST_SUM,     /* sum(left, right), where left is a range */
    AST_RANGE,   /* name in left..right */
    AST_REPEAT,  /* [left..right], a range that may descend */
    AST_LIMITS,  /* sum(left, right)of, a range whose ends are cut to whole numbers */
    AST_INDEX,   /* [left] with no name before it */
    AST_WORD,    /* the text `name`; `left` reads it as a formula, if it is one */
    AST_BINDING, /* left = right; right may be missing */
    AST_LIST,    /* [list]; its items are lists if it is a matrix */
    AST_PICK,    /* the item of `list` for this turn of the range `left` */
    AST_SPECIES, /* `number` molecules of `left`, or as many as `right` says */

    AST_ADD, /* from here on: left OP right */
    AST_SUBTRACT,
    AST_MULTIPLY,
    AST_DIVIDE,
    AST_POWER,
    AST_AND,
    AST_OR,
    AST_LESS, /* from here on: comparisons */
    AST_LESS_EQUAL,
    AST_GREATER,
    AST_GREATER_EQUAL,
    AST_EQUAL,
    AST_NOT_EQUAL
} AstKind;

typedef struct Ast Ast;

typedef struct AstList {
    Ast *first, *last;
    int count;
    bool has_prime;
} AstList;

struct Ast {
    AstKind kind;
    bool parenthesised;
    bool has_prime; /* there is a prime in this node or below it */
    Span span;
    double number;
    const char *name;
    Ast *left, *right;
    AstList list;
    Ast *next;
};

typedef enum StatementKind {
    STATEMENT_PARAMETER, /* from here to STATEMENT_OPTION, they hold `bindings` */
    STATEMENT_CONSTANT,
    STATEMENT_DERIVED,
    STATEMENT_UNKNOWN,
    STATEMENT_INITIAL,
    STATEMENT_AUX,
    STATEMENT_EXACT,
    STATEMENT_GUESS,
    STATEMENT_NOISE,
    STATEMENT_NETWORK,
    STATEMENT_FREE,
    STATEMENT_INDEPENDENT,
    STATEMENT_HISTORY,
    STATEMENT_CONCENTRATIONS, /* these two also have a `volume` */
    STATEMENT_AMOUNTS,
    STATEMENT_OPTION,
    STATEMENT_EQUATION, /* one binding: an equation, a definition or an initial value */
    STATEMENT_EVENT,    /* `condition`, any `delay`, `priority` and `traits`; `bindings` act */
    STATEMENT_AT,       /* an event at `times`, or for each row of a `file`, or both */
    STATEMENT_EVERY,    /* an event with a `period`, and perhaps `from` and `until` */
    STATEMENT_REACTION,
    STATEMENT_LOOP,
    STATEMENT_GLOBAL, /* an event with a `direction` */
    STATEMENT_TABLE,  /* name = its file, or name = formula with the words n, lo, hi as its list */
    STATEMENT_SET,    /* `name`, and `bindings` of words, as an option has */
    STATEMENT_ONLY,   /* `bindings` of words with no values */
    STATEMENT_DONE    /* ends a file that was written for XPPAUT */
} StatementKind;

/* The variables of XPPAUT's ranges and sums, spelt so that they hide none of the model's names. */
#define REPEAT_VARIABLE "[j]"
#define SUM_VARIABLE "i'"

typedef struct Statement Statement;

typedef struct StatementList {
    Statement *first, *last;
} StatementList;

struct Statement {
    StatementKind kind;
    Span span;
    AstList bindings;
    const char *name;
    Ast *condition, *delay, *period, *from, *until, *file;
    Ast *priority, *volume;
    Ast *flux; /* of a reaction that has a rate law, and so no `rates` */
    AstList times, traits;
    int direction;
    AstList reactants, products, rates;
    bool reversible;
    AstList ranges;
    StatementList body;
    Statement *next;
};

Ast *ast_new(Arena *arena, AstKind kind, Span span, Ast *left, Ast *right);

/* A quotient; when it ends in `dx/dt`, an AST_LEIBNIZ with both readings. `time` is the name of the
 * independent variable. */
Ast *ast_divide(Arena *arena, Span span, Ast *numerator, Ast *denominator, const char *time);

/* The dx that a numerator ends in, as dx, -dx and C*dx do, or NULL. */
const Ast *ast_differential(const Ast *numerator);

Ast *ast_named(Ast *node, const char *name);
Ast *ast_with_list(Ast *node, AstList list);
AstList ast_append(AstList list, Ast *item);
Statement *statement_new(Arena *arena, StatementKind kind, Span span, AstList bindings);

Statement *statement_loop(Arena *arena, Span span, AstList ranges, Statement *body);

/* Appends a chain of statements, which may be empty. */
StatementList statement_append(StatementList list, Statement *statement);

#endif
