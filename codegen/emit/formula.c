/* A precedence-driven printer for expressions. It recurses, so callers bound a formula's size by
 * naming its subexpressions. */
#include "codegen/emit/formula.h"

#include "base/number.h"

#include <string.h>

typedef enum Precedence {
    BINDS_CHOICE,
    BINDS_LOGIC,
    BINDS_COMPARISON,
    BINDS_SUM,
    BINDS_PRODUCT,
    BINDS_SIGN,
    BINDS_POWER,
    BINDS_ATOM
} Precedence;

static const Node *node_at(const Printer *printer, int position)
{
    return &printer->graph->nodes[printer->subgraph->items[position].expr];
}

static Precedence precedence_of(const Printer *printer, int position)
{
    const Node *node = node_at(printer, position);
    if (printer->names[position] || (printer->lanes && node->op >= OP_SELECT))
        return BINDS_ATOM;
    switch (node->op) {
    case OP_CONSTANT:
        return node->value < 0 ? BINDS_SIGN : BINDS_ATOM;
    case OP_NEGATE:
        /* -a*b is read as (-a)*b, which is the same number. */
        return BINDS_PRODUCT;
    case OP_ADD:
    case OP_SUBTRACT:
        return BINDS_SUM;
    case OP_MULTIPLY:
    case OP_DIVIDE:
        return BINDS_PRODUCT;
    case OP_POWER:
        return printer->as_c ? BINDS_ATOM : BINDS_POWER;
    case OP_SELECT:
        return printer->as_c ? BINDS_CHOICE : BINDS_ATOM;
    case OP_AND:
    case OP_OR:
        return BINDS_LOGIC;
    case OP_NOT:
        return BINDS_ATOM;
    default:
        return is_boolean_op(node->op) ? BINDS_COMPARISON : BINDS_ATOM;
    }
}

/* Prints an operand, in brackets unless it binds at least as tightly as `least`. */
static void print_operand(const Printer *printer, Text *text, int position, Precedence least)
{
    bool bracket = precedence_of(printer, position) < least;
    text_put(text, bracket ? "(" : "");
    if (printer->names[position])
        text_put(text, printer->names[position]);
    else
        print_definition(printer, text, position);
    text_put(text, bracket ? ")" : "");
}

/* Prints an operand that is used as a number. A comparison is cast, since in C it is an int and
 * would divide as one. */
static void print_number(const Printer *printer, Text *text, int position, Precedence least)
{
    if (printer->as_c && !printer->lanes && is_boolean_op(node_at(printer, position)->op)) {
        text_put(text, "(double)");
        least = BINDS_ATOM;
    }
    print_operand(printer, text, position, least);
}

void print_value(const Printer *printer, Text *text, int position)
{
    bool is_scalar = printer->lanes && node_at(printer, position)->op == OP_CONSTANT;
    if (is_scalar)
        text_printf(text, "%s_lanes_of(", printer->lanes);
    print_number(printer, text, position, BINDS_CHOICE);
    text_put(text, is_scalar ? ")" : "");
}

static void print_choice(const Printer *printer, Text *text, const int *operand)
{
    Precedence least = printer->as_c ? BINDS_LOGIC : BINDS_CHOICE;
    text_put(text, printer->as_c ? "" : "if(");
    print_operand(printer, text, operand[0], least);
    text_put(text, printer->as_c ? " ? " : ")then(");
    print_number(printer, text, operand[1], least);
    text_put(text, printer->as_c ? " : " : ")else(");
    print_number(printer, text, operand[2], least);
    text_put(text, printer->as_c ? "" : ")");
}

static void print_call(const Printer *printer, Text *text, const SubgraphItem *item, Op op)
{
    if (printer->as_c && reads_past(op))
        text_printf(text, "%s_%s(q + %s_model_past_link, ", printer->runtime, op_info[op].c_name,
                    printer->runtime);
    else
        text_printf(text, "%s(", printer->as_c ? op_info[op].c_name : op_info[op].name);
    for (int k = 0; k < item->arity; k++) {
        text_put(text, k ? ", " : "");
        print_value(printer, text, item->operand[k]);
    }
    text_put(text, ")");
}

/* Floating-point sums and products do not associate, so a right operand keeps its brackets. */
static void print_infix(const Printer *printer, Text *text, const int *operand, Op op)
{
    bool tight = !printer->as_c && op >= OP_MULTIPLY && op <= OP_POWER;
    Precedence left = op == OP_POWER                         ? BINDS_ATOM
                      : op == OP_MULTIPLY || op == OP_DIVIDE ? BINDS_PRODUCT
                                                             : BINDS_SUM;
    Precedence right = op == OP_ADD || op == OP_SUBTRACT ? BINDS_PRODUCT
                       : is_boolean_op(op)               ? BINDS_SUM
                       : op == OP_POWER                  ? BINDS_ATOM
                                                         : BINDS_POWER;
    print_number(printer, text, operand[0], left);
    text_put(text, tight ? "" : " ");
    text_put(text, op_info[op].name);
    text_put(text, tight ? "" : " ");
    print_number(printer, text, operand[1], right);
}

/* C has no ?: or logical operators on SIMD vectors, so these become calls. In a form, @ stands for
 * the prefix and a digit for an operand. */
static void print_on_lanes(const Printer *printer, Text *text, const SubgraphItem *item, Op op)
{
    static const char *const forms[OP_COUNT] = {[OP_SELECT] = "@_lanes_select((1) != 0, 2, 3)",
                                                [OP_LESS] = "@_truth((1) < (2))",
                                                [OP_BELOW] = "@_truth((1) < (2))",
                                                [OP_LESS_EQUAL] = "@_truth((1) <= (2))",
                                                [OP_EQUAL] = "@_truth((1) == (2))",
                                                [OP_NOT] = "@_truth((1) == 0)",
                                                [OP_AND] = "@_truth((1) * (2) != 0)",
                                                [OP_OR] = "@_truth((1) + (2) != 0)"};
    if (!forms[op]) {
        text_printf(text, "%s_lanes_", printer->lanes);
        print_call(printer, text, item, op);
    }
    for (const char *c = forms[op]; c && *c; c++) {
        if (*c == '@')
            text_put(text, printer->lanes);
        else if (*c >= '1' && *c <= '3')
            print_value(printer, text, item->operand[*c - '1']);
        else
            text_append(text, c, 1);
    }
}

void print_definition(const Printer *printer, Text *text, int position)
{
    const SubgraphItem *item = &printer->subgraph->items[position];
    const Node *node = node_at(printer, position);
    if (node->op == OP_CONSTANT) {
        text_put(text, (printer->as_c ? c_number : number_text)(text->arena, node->value));
    } else if (printer->lanes && node->op >= OP_POWER) {
        print_on_lanes(printer, text, item, node->op);
    } else if (node->op == OP_NEGATE) {
        text_put(text, "-");
        print_number(printer, text, item->operand[0], BINDS_PRODUCT);
    } else if (node->op == OP_SELECT) {
        print_choice(printer, text, item->operand);
    } else if (node->op == OP_NOT && printer->as_c) {
        text_put(text, "!");
        print_operand(printer, text, item->operand[0], BINDS_ATOM);
    } else if (node->op == OP_AND || node->op == OP_OR) {
        const char *symbol = op_info[node->op].name;
        print_operand(printer, text, item->operand[0], BINDS_COMPARISON);
        text_printf(text, " %s%s ", symbol, printer->as_c ? symbol : "");
        print_operand(printer, text, item->operand[1], BINDS_COMPARISON);
    } else if (is_function_op(node->op) || node->op == OP_NOT ||
               (node->op == OP_POWER && printer->as_c)) {
        print_call(printer, text, item, node->op);
    } else {
        print_infix(printer, text, item->operand, node->op);
    }
}
