/* Prints a formula in the .ode language. The order of its operations is kept, so the brackets are
 * those that the tree needs and no others. */
#include "base/number.h"
#include "codegen/sbml/network.h"

#include <math.h>
#include <string.h>
#include <strings.h>

enum {
    WRAP_COLUMN = 88 /* a sum goes on in a new line once it has passed this */
};

static Binding binding_of(const Formula *formula)
{
    if (formula->kind == FORMULA_OPERATION)
        return formula->operation->binding;
    return formula->kind == FORMULA_NUMBER && formula->number < 0 && isfinite(formula->number)
               ? BINDS_AS_SIGN
               : BINDS_AS_NAME;
}

static const char *name_of(const Formula *formula)
{
    return formula->kind == FORMULA_VALUE      ? formula->quantity->name
           : formula->kind == FORMULA_ARGUMENT ? formula->name
                                               : "";
}

static void print_number(Printer *printer, double number)
{
    char digits[NUMBER_SIZE];
    if (isfinite(number))
        text_append(&printer->text, digits, (size_t)write_number(digits, number + 0.0));
    else
        text_put(&printer->text, isnan(number) ? "(0/0)" : number > 0 ? "(1/0)" : "(-1/0)");
}

/* An operand that follows an operator has brackets if it starts with a sign. */
static void print_later_operand(Printer *printer, const Formula *operand, Binding operation)
{
    const Binding least = operation + 1;
    const bool starts_with_sign = binding_of(operand) == BINDS_AS_SIGN && operation >= BINDS_AS_SUM;
    print_formula(printer, operand, starts_with_sign ? BINDS_AS_NAME : least);
}

/* A line that held only the name `done` would end the file. */
static void wrap_before(Printer *printer, const Formula *operand)
{
    Text *text = &printer->text;
    if (!printer->may_wrap || text->length - printer->line_start < WRAP_COLUMN ||
        !strcasecmp(name_of(operand), "done"))
        return;
    text->data[text->length - 1] = '\n';
    printer->line_start = text->length;
    text_put(text, "        ");
}

/* dx/dt could be read as a derivative. */
static bool looks_like_differential(const Printer *printer, const Formula *denominator)
{
    const char *name = name_of(denominator);
    return (*name == 'd' || *name == 'D') && !strcasecmp(name + 1, printer->time_name);
}

static void print_pattern(Printer *printer, const Formula *formula)
{
    const Operation *operation = formula->operation;
    for (const char *rest = operation->pattern; *rest; rest += 2) {
        const size_t plain = strcspn(rest, "$#@~");
        text_append(&printer->text, rest, plain);
        rest += plain;
        if (!*rest)
            return;
        const Formula *operand = formula->operands.items[rest[1] - '1'];
        if (plain && rest[-1] == '/' && looks_like_differential(printer, operand)) {
            text_printf(&printer->text, "(%s)", name_of(operand));
        } else if (*rest == '@') {
            if (operation->binding == BINDS_AS_SUM)
                wrap_before(printer, operand);
            print_later_operand(printer, operand, operation->binding);
        } else {
            print_formula(printer, operand,
                          *rest == '$'   ? BINDS_AS_OR
                          : *rest == '#' ? operation->binding
                                         : BINDS_AS_NAME);
        }
    }
}

static void print_call(Printer *printer, const char *name, Formulas arguments)
{
    text_put(&printer->text, name);
    for (int i = 0; i < arguments.count; i++) {
        text_put(&printer->text, i ? ", " : "(");
        print_formula(printer, arguments.items[i], BINDS_AS_OR);
    }
    text_put(&printer->text, ")");
}

static void print_joined(Printer *printer, const Formula *formula)
{
    const Operation *operation = formula->operation;
    const bool is_sum = operation->binding == BINDS_AS_SUM;
    print_formula(printer, formula->operands.items[0], operation->binding);
    for (int i = 1; i < formula->operands.count; i++) {
        const Formula *operand = formula->operands.items[i];
        const bool is_subtracted = is_sum && is_operation(operand, "negative");
        operand = is_subtracted ? operand->operands.items[0] : operand;
        text_put(&printer->text, is_subtracted ? " - " : operation->pattern);
        if (is_sum)
            wrap_before(printer, operand);
        print_later_operand(printer, operand, operation->binding);
    }
}

static void print_piecewise(Printer *printer, Formulas pieces)
{
    for (int i = 0; i + 1 < pieces.count; i += 2) {
        text_put(&printer->text, "if(");
        print_formula(printer, pieces.items[i + 1], BINDS_AS_OR);
        text_put(&printer->text, ")then(");
        print_formula(printer, pieces.items[i], BINDS_AS_OR);
        text_put(&printer->text, ")else(");
    }
    print_formula(printer, pieces.items[pieces.count - 1], BINDS_AS_OR);
    for (int i = 0; i + 1 < pieces.count; i += 2)
        text_put(&printer->text, ")");
}

static void print_bare(Printer *printer, const Formula *formula)
{
    switch (formula->kind) {
    case FORMULA_NUMBER:
        print_number(printer, formula->number);
        break;
    case FORMULA_TIME:
        text_put(&printer->text, printer->time_name);
        break;
    case FORMULA_PI:
        text_put(&printer->text, printer->spells_pi ? "pi" : "3.141592653589793");
        break;
    case FORMULA_CALL:
        print_call(printer, formula->quantity->name, formula->operands);
        break;
    case FORMULA_PIECEWISE:
        print_piecewise(printer, formula->operands);
        break;
    case FORMULA_OPERATION:
        if (formula->operation->arity != ANY_COUNT)
            print_pattern(printer, formula);
        else if (formula->operation->binding == BINDS_AS_NAME)
            print_call(printer, formula->operation->name, formula->operands);
        else
            print_joined(printer, formula);
        break;
    default:
        text_put(&printer->text, name_of(formula));
    }
}

void print_formula(Printer *printer, const Formula *formula, Binding least)
{
    if (printer->text.length > MAX_TRANSLATION)
        return;
    const bool needs_brackets = binding_of(formula) < least;
    text_put(&printer->text, needs_brackets ? "(" : "");
    print_bare(printer, formula);
    text_put(&printer->text, needs_brackets ? ")" : "");
}
