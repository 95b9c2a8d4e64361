/* Reads the formulas of SBML level 1, which are text (Level 1 Version 2, section 3.5). By its table
 * of operators a sign binds more tightly than a power, and powers group to the left, so -a^2 is
 * (-a)^2. That is how libSBML reads them too. */
#include "base/typography.h"
#include "codegen/sbml/reader.h"

#include <ctype.h>
#include <stdlib.h>
#include <strings.h>

typedef struct Infix {
    Reader *reader;
    MathScope *scope;
    const char *text, *next;
    Span span;
    bool has_failed;
} Infix;

static Formula *read_level(Infix *infix, int level);

static Formula *fail(Infix *infix, const char *expected)
{
    if (!infix->has_failed)
        report_error(infix->reader->diagnostics, infix->span,
                     "this formula needs %s at character %d", expected,
                     (int)(infix->next - infix->text) + 1);
    infix->has_failed = true;
    infix->next += strlen(infix->next);
    return formula_number(infix->reader->arena, 1);
}

static bool accept(Infix *infix, char wanted)
{
    infix->next += strspn(infix->next, " \t\n");
    const bool is_there = *infix->next == wanted;
    infix->next += is_there;
    return is_there;
}

/* Level 1's name for a function, if MathML's is another. */
static const char *mathml_name(const char *name)
{
    static const char *const names[][2] = {{"acos", "arccos"}, {"asin", "arcsin"},
                                           {"atan", "arctan"}, {"ceil", "ceiling"},
                                           {"log", "ln"},      {"pow", "power"}};
    for (int i = 0; i < COUNT_OF(names); i++)
        if (!strcmp(name, names[i][0]))
            return names[i][1];
    return name;
}

static Formula *read_call(Infix *infix, const char *written)
{
    Arena *arena = infix->reader->arena;
    Formulas operands = {0};
    if (!accept(infix, ')')) {
        do {
            Formula *operand = read_level(infix, 0);
            PUSH(arena, operands, operand);
        } while (accept(infix, ','));
        if (!accept(infix, ')'))
            return fail(infix, "')'");
    }
    const char *name = lower_case(arena, written);
    if (!strcmp(name, "sqr") && operands.count == 1)
        return formula_of(arena, "power", operands.items[0], formula_number(arena, 2));
    /* libSBML writes these when it converts a later level. */
    if (!strcmp(name, "piecewise") && operands.count % 2)
        return formula_new(arena, (Formula){.kind = FORMULA_PIECEWISE, .operands = operands});
    Formula *result = formula_of_mathml(
        arena, !strcmp(name, "log") && operands.count == 2 ? name : mathml_name(name), operands);
    if (!result)
        report_error(infix->reader->diagnostics, infix->span,
                     "there is no function '%s' of %d argument%s; if it is one of level 1's named "
                     "rate laws, write its formula",
                     written, operands.count, plural(operands.count));
    return result ? result : formula_number(arena, 1);
}

/* libSBML writes MathML's constants by these names, which the model's own ids hide. */
static Formula *read_word(Infix *infix, const char *word)
{
    Arena *arena = infix->reader->arena;
    if (table_get(&infix->scope->names, word) < 0 &&
        table_get(&infix->scope->instance->ids, word) < 0) {
        if (!strcasecmp(word, "pi"))
            return formula_new(arena, (Formula){.kind = FORMULA_PI});
        if (!strcasecmp(word, "exponentiale"))
            return formula_of(arena, "exp", formula_number(arena, 1), NULL);
        if (!strcasecmp(word, "true") || !strcasecmp(word, "false"))
            return formula_number(arena, !strcasecmp(word, "true"));
        if (!strcasecmp(word, "inf") || !strcasecmp(word, "nan"))
            return formula_number(arena, strtod(word, NULL));
    }
    return read_name(infix->reader, infix->scope, word, infix->span);
}

/* value: '-' value | '(' sum ')' | number | name | name '(' sum, ... ')' */
static Formula *read_value(Infix *infix)
{
    Arena *arena = infix->reader->arena;
    bool is_negated = false;
    while (accept(infix, '+') || accept(infix, '-'))
        is_negated ^= infix->next[-1] == '-';
    Formula *value;
    if (accept(infix, '(')) {
        value = read_level(infix, 0);
        value = accept(infix, ')') ? value : fail(infix, "')'");
    } else if (isdigit((unsigned char)infix->next[*infix->next == '.'])) {
        char *end;
        value = formula_number(arena, strtod(infix->next, &end));
        infix->next = end;
    } else if (name_length(infix->next)) {
        const char *word = arena_string(arena, infix->next, (size_t)name_length(infix->next));
        infix->next += strlen(word);
        value = accept(infix, '(') ? read_call(infix, word) : read_word(infix, word);
    } else {
        value = fail(infix, "a value");
    }
    return is_negated ? formula_of(arena, "negative", value, NULL) : value;
}

/* A long sum is one node with many operands, so that its depth stays small. */
static Formula *read_sum(Infix *infix)
{
    Arena *arena = infix->reader->arena;
    Formulas terms = {0};
    bool is_subtracted = false;
    do {
        Formula *term = read_level(infix, 1);
        term = is_subtracted ? formula_of(arena, "negative", term, NULL) : term;
        PUSH(arena, terms, term);
        is_subtracted = accept(infix, '-');
    } while (is_subtracted || accept(infix, '+'));
    return formula_sum(arena, terms);
}

/* Level 0 is a sum, 1 a product and 2 a power. */
static Formula *read_level(Infix *infix, int level)
{
    Arena *arena = infix->reader->arena;
    if (level == 0) {
        Formula *sum = enter_formula(infix->reader, infix->span) ? read_sum(infix)
                                                                 : fail(infix, "less nesting");
        infix->reader->depth--;
        return sum;
    }
    Formula *result = level == 1 ? read_level(infix, 2) : read_value(infix);
    for (;;) {
        const char *operation = level == 2           ? (accept(infix, '^') ? "power" : NULL)
                                : accept(infix, '*') ? "times"
                                : accept(infix, '/') ? "divide"
                                                     : NULL;
        if (!operation)
            return result;
        result = formula_of(arena, operation, result,
                            level == 1 ? read_level(infix, 2) : read_value(infix));
    }
}

Formula *read_infix(Reader *reader, MathScope *scope, const char *text, Span span)
{
    Infix infix = {reader, scope, text, text, span, false};
    Formula *formula = read_level(&infix, 0);
    return *infix.next ? fail(&infix, "an operator") : formula;
}
