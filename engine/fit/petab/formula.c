/* Parses the formulas of PEtab's observables, by recursive descent. They are written as for SymPy:
 * case matters, a power binds to the right and before a sign, and log is the natural logarithm.
 * The model language differs in all three, so its parser cannot serve. */
#include "codegen/graph/simplify.h"
#include "engine/fit/petab/petab.h"

#include <ctype.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

enum {
    MOST_DEPTH = 200 /* bounds the recursion */
};

typedef struct Parser {
    Fit *fit;
    Graph *graph;
    Span rest;
    FormulaNames *names;
    const char *known_name;
    Expr known;
    int depth;
    bool has_failed;
} Parser;

/* Only the first fault is reported. Nothing is left to read after it, so the descent unwinds. */
static Expr fail(Parser *parser, Span span, const char *text)
{
    if (!parser->has_failed)
        report_error(&parser->fit->diagnostics, span, "%s", text);
    parser->has_failed = true;
    parser->rest.start = parser->rest.end;
    return ONE;
}

static bool accept(Parser *parser, const char *token)
{
    const int length = (int)strlen(token);
    parser->rest = trimmed(parser->rest, " \t");
    if (parser->rest.end - parser->rest.start < length ||
        strncmp(text_at(parser->rest), token, (size_t)length) != 0)
        return false;
    parser->rest.start += length;
    return true;
}

static Span take(Parser *parser, long length)
{
    const Span taken = {parser->rest.source, parser->rest.start,
                        (int)fmin(parser->rest.end, (double)(parser->rest.start + length))};
    parser->rest.start = taken.end;
    return taken;
}

static Expr parse_formula(Parser *parser);
static Expr parse_signed(Parser *parser);

static Expr name_value(Parser *parser, Span span)
{
    Arena *arena = parser->fit->arena;
    const char *name = span_text(arena, span);
    if (parser->known_name && !strcmp(name, parser->known_name))
        return parser->known;
    int k = 0;
    while (k < parser->names->names.count && strcmp(parser->names->names.items[k], name) != 0)
        k++;
    if (k == parser->names->names.count) {
        PUSH(arena, parser->names->names, name);
        PUSH(arena, parser->names->places, span);
    }
    return make_leaf(parser->graph, OP_STATE, k);
}

/* The functions that are no single operation of the graph. NO_EXPR if this is none of them. */
static Expr apply_compound(Graph *graph, const char *name, const Expr *a, int count)
{
    if (count == 1 && !strcmp(name, "log2"))
        return divide(graph, make1(graph, OP_LOG, a[0]), make_constant(graph, M_LN2));
    if (count == 2 && !strcmp(name, "log"))
        return divide(graph, make1(graph, OP_LOG, a[0]), make1(graph, OP_LOG, a[1]));
    if (count == 1 && (!strcmp(name, "log") || !strcmp(name, "ln")))
        return make1(graph, OP_LOG, a[0]);
    if (count == 2 && !strcmp(name, "pow"))
        return make2(graph, OP_POWER, a[0], a[1]);
    if (count == 1 && !strcmp(name, "sign"))
        return subtract(graph, make2(graph, OP_LESS, ZERO, a[0]),
                        make2(graph, OP_LESS, a[0], ZERO));
    const bool is_choice = count % 2 && !strcmp(name, "piecewise");
    if (!is_choice && strcmp(name, "min") != 0 && strcmp(name, "max") != 0)
        return NO_EXPR;
    Expr value = a[count - 1];
    for (int k = count - 2; k >= 0; k -= 1 + is_choice)
        value = is_choice ? make_select(graph, make_truth(graph, a[k]), a[k - 1], value)
                          : make2(graph, strcmp(name, "min") ? OP_MAX : OP_MIN, a[k], value);
    return value;
}

/* call = name "(" formula {"," formula} ")" */
static Expr parse_call(Parser *parser, Span span)
{
    Arena *arena = parser->fit->arena;
    Exprs arguments = {0};
    do {
        const Expr argument = parse_formula(parser);
        PUSH(arena, arguments, argument);
    } while (accept(parser, ","));
    if (!accept(parser, ")"))
        return fail(parser, take(parser, 1), "a ')' is missing here");
    const char *name = lower_case(arena, span_text(arena, span));
    const Expr compound = apply_compound(parser->graph, name, arguments.items, arguments.count);
    if (compound != NO_EXPR)
        return compound;
    if (!strncmp(name, "arc", strlen("arc")))
        name = format(arena, "a%s", name + strlen("arc"));
    for (Op op = OP_ABS; op <= OP_ERFC && arguments.count == 1; op++)
        if (op_info[op].arity == 1 && (!strcmp(op_info[op].name, name) ||
                                       (op_info[op].c_name && !strcmp(op_info[op].c_name, name))))
            return make1(parser->graph, op, arguments.items[0]);
    return fail(parser, span,
                format(arena, "the function '%s' of %d argument%s is not supported",
                       span_text(arena, span), arguments.count, plural(arguments.count)));
}

/* primary = number | name | call | "(" formula ")" */
static Expr parse_primary(Parser *parser)
{
    if (accept(parser, "(")) {
        const Expr inner = parse_formula(parser);
        return accept(parser, ")") ? inner : fail(parser, take(parser, 1), "a ')' is missing here");
    }
    const char *start = is_empty(parser->rest) ? "" : text_at(parser->rest);
    char *end = NULL;
    const double number = isdigit((unsigned char)*start) || *start == '.' ? strtod(start, &end) : 0;
    if (end && end > start) {
        take(parser, end - start);
        return make_constant(parser->graph, number);
    }
    long length = 0;
    while (isalnum((unsigned char)start[length]) || start[length] == '_')
        length++;
    if (!length)
        return fail(parser, take(parser, 1), "a number, a name or '(' is expected here");
    const Span name = take(parser, length);
    return accept(parser, "(") ? parse_call(parser, name) : name_value(parser, name);
}

/* power = primary [("^" | "**") signed] */
static Expr parse_power(Parser *parser)
{
    const Expr base = parse_primary(parser);
    return accept(parser, "^") || accept(parser, "**")
               ? make2(parser->graph, OP_POWER, base, parse_signed(parser))
               : base;
}

/* signed = ("-" | "+" | "!") signed | power */
static Expr parse_signed(Parser *parser)
{
    if (++parser->depth > MOST_DEPTH)
        return fail(parser, take(parser, 1), "this formula is nested more than 200 deep");
    Graph *graph = parser->graph;
    const Expr value = accept(parser, "-")   ? negate(graph, parse_signed(parser))
                       : accept(parser, "+") ? parse_signed(parser)
                       : accept(parser, "!")
                           ? make1(graph, OP_NOT, make_truth(graph, parse_signed(parser)))
                           : parse_power(parser);
    parser->depth--;
    return value;
}

/* By rising level. A token comes before any that it starts with. */
static const struct {
    const char *token;
    int level;
    Op op;
    bool swaps, negates;
} OPERATORS[] = {{"||", 0, OP_OR, false, false},         {"&&", 1, OP_AND, false, false},
                 {"<=", 2, OP_LESS_EQUAL, false, false}, {">=", 2, OP_LESS_EQUAL, true, false},
                 {"<", 2, OP_LESS, false, false},        {">", 2, OP_LESS, true, false},
                 {"==", 2, OP_EQUAL, false, false},      {"!=", 2, OP_EQUAL, false, true},
                 {"+", 3, OP_ADD, false, false},         {"-", 3, OP_SUBTRACT, false, false},
                 {"*", 4, OP_MULTIPLY, false, false},    {"/", 4, OP_DIVIDE, false, false}};

/* operation = signed {operator signed}, with no operator below this level */
static Expr parse_operation(Parser *parser, int level)
{
    Graph *graph = parser->graph;
    Expr left = parse_signed(parser);
    for (int k = 0; k < COUNT_OF(OPERATORS); k++) {
        if (OPERATORS[k].level < level || !accept(parser, OPERATORS[k].token))
            continue;
        Expr right = parse_operation(parser, OPERATORS[k].level + 1);
        if (OPERATORS[k].op == OP_OR || OPERATORS[k].op == OP_AND) {
            left = make_truth(graph, left);
            right = make_truth(graph, right);
        }
        left = OPERATORS[k].swaps ? make2(graph, OPERATORS[k].op, right, left)
                                  : make2(graph, OPERATORS[k].op, left, right);
        left = OPERATORS[k].negates ? make1(graph, OP_NOT, left) : left;
        k = -1;
    }
    return left;
}

static Expr parse_formula(Parser *parser)
{
    return parse_operation(parser, 0);
}

Expr parse_petab_formula(Fit *fit, Span text, FormulaNames *names, const char *known_name,
                         Expr known)
{
    Parser parser = {fit, &fit->graph, text, names, known_name, known, 0, false};
    const Expr value = parse_formula(&parser);
    if (!is_empty(parser.rest))
        fail(&parser, take(&parser, 1), "an operator is expected here");
    return parser.has_failed ? NO_EXPR : value;
}
