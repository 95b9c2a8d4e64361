/* SBML's mathematics as a tree, whether it was MathML or a formula of level 1. Every operation has
 * a pattern that says it in the .ode language. A node may be shared between formulas. */
#ifndef SBML_FORMULA_H
#define SBML_FORMULA_H

#include "base/text.h"

typedef struct Quantity Quantity;

/* In the .ode language, from loosest to tightest. */
typedef enum Binding {
    BINDS_AS_OR,
    BINDS_AS_AND,
    BINDS_AS_COMPARISON,
    BINDS_AS_SUM,
    BINDS_AS_PRODUCT,
    BINDS_AS_SIGN,
    BINDS_AS_POWER,
    BINDS_AS_NAME
} Binding;

enum {
    ANY_COUNT = -1
};

/* In a pattern, $1 is the first operand. #1 is the same in brackets if it binds more loosely than
 * the operation, @1 also if it binds just as tightly, and ~1 unless it is as tight as a name. The
 * pattern of an operation with any count of operands is only what stands between two of them. */
typedef struct Operation {
    const char *name; /* MathML's */
    int arity;
    const char *pattern;
    Binding binding;
    bool gives_truth;
} Operation;

typedef enum FormulaKind {
    FORMULA_NUMBER,
    FORMULA_VALUE,    /* of `quantity` */
    FORMULA_RATE,     /* its derivative */
    FORMULA_CALL,     /* of the function `quantity` */
    FORMULA_ARGUMENT, /* `name`, within a function */
    FORMULA_TIME,
    FORMULA_PI,
    FORMULA_PIECEWISE, /* values and their conditions in turn, and then the value otherwise */
    FORMULA_OPERATION
} FormulaKind;

typedef VECTOR(struct Formula *) Formulas;

typedef struct Formula {
    FormulaKind kind;
    int depth;
    bool is_delayed; /* some delay reads it, directly or not */
    double size;     /* its nodes, with a shared one counted each time */
    double number;
    Quantity *quantity;
    const char *name;
    const Operation *operation;
    Formulas operands;
} Formula;

/* formula.c. Besides MathML's, there are the operations negative, sqrt, log10, delay, latched and
 * prime. NULL if there is none. */
const Operation *find_operation(const char *name);
bool is_operation(const Formula *formula, const char *name);
bool is_number(const Formula *formula, double number);
bool is_truth_value(const Formula *formula);

/* A copy of the node in the arena, with its depth and size filled in. */
Formula *formula_new(Arena *arena, Formula node);
Formula *formula_number(Arena *arena, double number);
Formula *formula_for(Arena *arena, Quantity *quantity);

/* The operands must be as many as the operation takes. `second` is NULL if that is one. */
Formula *formula_apply(Arena *arena, const char *operation, Formulas operands);
Formula *formula_of(Arena *arena, const char *operation, Formula *first, Formula *second);

/* In these two a factor of NULL stands for 1. */
Formula *formula_times(Arena *arena, Formula *formula, Formula *factor);
Formula *formula_over(Arena *arena, Formula *formula, Formula *factor);
Formula *formula_sum(Arena *arena, Formulas terms);

/* Applies one of MathML's operators, with its rules for any count of operands. The degree of a root
 * and the base of a logarithm come first. NULL if the name is unknown or the count is wrong. */
Formula *formula_of_mathml(Arena *arena, const char *name, Formulas operands);

/* Visits each quantity whose value the formula reads, as often as it does. */
typedef void QuantityVisitor(void *context, Quantity *quantity);
void visit_values(const Formula *formula, QuantityVisitor *visit, void *context);

/* printer.c */
typedef struct Printer {
    Text text;
    const char *time_name;
    bool spells_pi; /* the name is free for the number */
    bool may_wrap;
    size_t line_start;
} Printer;

enum {
    MAX_TRANSLATION = 1 << 26 /* bytes, as for any .ode file; printing stops soon after */
};

/* In brackets, if it binds more loosely than `least`. */
void print_formula(Printer *printer, const Formula *formula, Binding least);

#endif
