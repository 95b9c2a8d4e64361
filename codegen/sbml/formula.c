/* Making formulas, and the table of MathML's operators. A pattern uses only those built-in
 * functions that no name of a model can hide. */
#include "codegen/sbml/network.h"

#include <string.h>

#define FUNCTION(name, pattern)                                                                    \
    {                                                                                              \
        name, 1, pattern, BINDS_AS_NAME, false                                                     \
    }
#define RECIPROCAL(name, pattern)                                                                  \
    {                                                                                              \
        name, 1, pattern, BINDS_AS_PRODUCT, false                                                  \
    }
#define COMPARISON(name, sign)                                                                     \
    {                                                                                              \
        name, 2, "@1 " sign " @2", BINDS_AS_COMPARISON, true                                       \
    }

enum {
    OWN_OPERATIONS = 3 /* that no file may name as an operator */
};

/* The commonest come first. */
static const Operation operations[] = {
    {"times", ANY_COUNT, "*", BINDS_AS_PRODUCT, false},
    {"plus", ANY_COUNT, " + ", BINDS_AS_SUM, false},
    {"divide", 2, "#1/@2", BINDS_AS_PRODUCT, false},
    {"minus", 2, "#1 - @2", BINDS_AS_SUM, false},
    {"negative", 1, "-@1", BINDS_AS_SIGN, false},
    {"power", 2, "@1^@2", BINDS_AS_POWER, false},
    {"and", ANY_COUNT, " & ", BINDS_AS_AND, true},
    {"or", ANY_COUNT, " | ", BINDS_AS_OR, true},
    {"not", 1, "not($1)", BINDS_AS_NAME, true},
    {"xor", 2, "not($1) != not($2)", BINDS_AS_COMPARISON, true},
    {"implies", 2, "not($1) | @2", BINDS_AS_OR, true},
    COMPARISON("eq", "=="),
    COMPARISON("neq", "!="),
    COMPARISON("lt", "<"),
    COMPARISON("leq", "<="),
    COMPARISON("gt", ">"),
    COMPARISON("geq", ">="),
    {"min", ANY_COUNT, ", ", BINDS_AS_NAME, false},
    {"max", ANY_COUNT, ", ", BINDS_AS_NAME, false},
    {"root", 2, "@2^(1/~1)", BINDS_AS_POWER, false},
    {"log", 2, "ln($2)/ln($1)", BINDS_AS_PRODUCT, false},
    /* Both round towards zero, where the language's `mod` rounds down. */
    {"quotient", 2, "sign(#1/@2)*flr(abs(#1/@2))", BINDS_AS_PRODUCT, false},
    {"rem", 2, "sign($1)*mod(abs($1), abs($2))", BINDS_AS_PRODUCT, false},
    FUNCTION("factorial", "flr(exp(lgamma(flr($1) + 1)) + 0.5)"),
    FUNCTION("abs", "abs($1)"),
    FUNCTION("floor", "flr($1)"),
    FUNCTION("ceiling", "ceil($1)"),
    FUNCTION("exp", "exp($1)"),
    FUNCTION("ln", "ln($1)"),
    FUNCTION("log10", "log10($1)"),
    FUNCTION("sqrt", "sqrt($1)"),
    FUNCTION("sin", "sin($1)"),
    FUNCTION("cos", "cos($1)"),
    FUNCTION("tan", "tan($1)"),
    FUNCTION("sinh", "sinh($1)"),
    FUNCTION("cosh", "cosh($1)"),
    FUNCTION("tanh", "tanh($1)"),
    RECIPROCAL("sec", "1/cos($1)"),
    RECIPROCAL("csc", "1/sin($1)"),
    RECIPROCAL("cot", "cos($1)/sin($1)"),
    RECIPROCAL("sech", "1/cosh($1)"),
    RECIPROCAL("csch", "1/sinh($1)"),
    RECIPROCAL("coth", "1/tanh($1)"),
    FUNCTION("arcsin", "asin($1)"),
    FUNCTION("arccos", "acos($1)"),
    FUNCTION("arctan", "atan($1)"),
    FUNCTION("arcsinh", "asinh($1)"),
    FUNCTION("arccosh", "acosh($1)"),
    FUNCTION("arctanh", "atanh($1)"),
    FUNCTION("arcsec", "acos(1/~1)"),
    FUNCTION("arccsc", "asin(1/~1)"),
    FUNCTION("arccot", "atan(1/~1)"),
    FUNCTION("arcsech", "acosh(1/~1)"),
    FUNCTION("arccsch", "asinh(1/~1)"),
    FUNCTION("arccoth", "atanh(1/~1)"),
    /* The last OWN_OPERATIONS. */
    {"delay", 2, "delay($1, $2)", BINDS_AS_NAME, false},
    FUNCTION("latched", "latched($1)"),
    FUNCTION("prime", "~1'"),
};

const Operation *find_operation(const char *name)
{
    for (int i = 0; i < COUNT_OF(operations); i++)
        if (!strcmp(operations[i].name, name))
            return &operations[i];
    return NULL;
}

bool is_operation(const Formula *formula, const char *name)
{
    return formula->kind == FORMULA_OPERATION && !strcmp(formula->operation->name, name);
}

bool is_number(const Formula *formula, double number)
{
    return formula->kind == FORMULA_NUMBER && formula->number == number;
}

bool is_truth_value(const Formula *formula)
{
    while (formula->kind == FORMULA_CALL)
        formula = formula->quantity->rule;
    return formula->kind == FORMULA_OPERATION && formula->operation->gives_truth;
}

Formula *formula_new(Arena *arena, Formula node)
{
    Formula *formula = NEW(arena, Formula, 1);
    *formula = node;
    formula->depth = 1;
    formula->size = 1;
    for (int i = 0; i < node.operands.count; i++) {
        const Formula *operand = node.operands.items[i];
        formula->depth = operand->depth < formula->depth ? formula->depth : operand->depth + 1;
        formula->size += operand->size;
    }
    return formula;
}

Formula *formula_number(Arena *arena, double number)
{
    return formula_new(arena, (Formula){.kind = FORMULA_NUMBER, .number = number});
}

Formula *formula_for(Arena *arena, Quantity *quantity)
{
    return formula_new(arena, (Formula){.kind = FORMULA_VALUE, .quantity = quantity});
}

Formula *formula_apply(Arena *arena, const char *operation, Formulas operands)
{
    return formula_new(arena, (Formula){.kind = FORMULA_OPERATION,
                                        .operation = find_operation(operation),
                                        .operands = operands});
}

Formula *formula_of(Arena *arena, const char *operation, Formula *first, Formula *second)
{
    Formula **items = NEW(arena, Formula *, 2);
    items[0] = first;
    items[1] = second;
    return formula_apply(arena, operation, (Formulas){items, second ? 2 : 1, 2});
}

Formula *formula_times(Arena *arena, Formula *formula, Formula *factor)
{
    if (!formula || !factor || is_number(factor, 1))
        return formula ? formula : factor;
    return is_number(formula, 1) ? factor : formula_of(arena, "times", formula, factor);
}

Formula *formula_over(Arena *arena, Formula *formula, Formula *factor)
{
    return factor
               ? formula_of(arena, "divide", formula ? formula : formula_number(arena, 1), factor)
               : formula;
}

Formula *formula_sum(Arena *arena, Formulas terms)
{
    return formula_of_mathml(arena, "plus", terms);
}

/* a < b < c is a < b and b < c. */
static Formula *chain(Arena *arena, const char *name, Formulas operands)
{
    Formulas links = {0};
    for (int i = 1; i < operands.count; i++)
        PUSH(arena, links, formula_of(arena, name, operands.items[i - 1], operands.items[i]));
    return formula_of_mathml(arena, "and", links);
}

static Formula *truth_of(Arena *arena, Formula *formula)
{
    return is_truth_value(formula) ? formula
                                   : formula_of(arena, "neq", formula, formula_number(arena, 0));
}

static Formula *parity(Arena *arena, Formulas operands)
{
    Formula *result = operands.count ? operands.items[0] : formula_number(arena, 0);
    for (int i = 1; i < operands.count; i++)
        result = formula_of(arena, "xor", result, operands.items[i]);
    return truth_of(arena, result);
}

static Formula *of_any_count(Arena *arena, const Operation *operation, Formulas operands)
{
    const char *name = operation->name;
    if (operands.count > 1)
        return formula_apply(arena, name, operands);
    if (operands.count)
        return operation->gives_truth ? truth_of(arena, operands.items[0]) : operands.items[0];
    return operation->binding == BINDS_AS_NAME
               ? NULL
               : formula_number(arena, !strcmp(name, "times") || !strcmp(name, "and"));
}

Formula *formula_of_mathml(Arena *arena, const char *name, Formulas operands)
{
    const Operation *operation = find_operation(name);
    if (!operation || operation >= operations + COUNT_OF(operations) - OWN_OPERATIONS)
        return NULL;
    if (operation->arity == ANY_COUNT)
        return of_any_count(arena, operation, operands);
    if (!strcmp(name, "xor"))
        return parity(arena, operands);
    if (operation->binding == BINDS_AS_COMPARISON && operands.count != 2)
        return strcmp(name, "neq") ? chain(arena, name, operands) : NULL;
    if (operands.count < 1 || operands.count > 2)
        return NULL;
    Formula *first = operands.items[0], *last = operands.items[operands.count - 1];
    if (!strcmp(name, "minus") && operands.count == 1)
        return formula_of(arena, "negative", first, NULL);
    if (!strcmp(name, "root") && (operands.count == 1 || is_number(first, 2)))
        return formula_of(arena, "sqrt", last, NULL);
    if (!strcmp(name, "log") && (operands.count == 1 || is_number(first, 10)))
        return formula_of(arena, "log10", last, NULL);
    return operands.count == operation->arity ? formula_apply(arena, name, operands) : NULL;
}

void visit_values(const Formula *formula, QuantityVisitor *visit, void *context)
{
    if (formula->kind == FORMULA_VALUE)
        visit(context, formula->quantity);
    for (int i = 0; i < formula->operands.count; i++)
        visit_values(formula->operands.items[i], visit, context);
}
