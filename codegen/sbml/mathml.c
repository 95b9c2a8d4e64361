/* Reads the subset of MathML that SBML uses. */
#include "codegen/sbml/reader.h"

#include <math.h>

enum {
    MAX_FORMULA_DEPTH = MAX_XML_DEPTH, /* with the functions that it calls */
    MAX_FORMULA_NODES = 10000000       /* in the whole model, after functions are written out */
};

static const double AVOGADRO = 6.02214179e23; /* as SBML level 3 fixes it */

Formula *placeholder(Reader *reader)
{
    return formula_number(reader->arena, 1);
}

static bool is_within_limits(Reader *reader, int depth, Span span)
{
    if (depth <= MAX_FORMULA_DEPTH && reader->size <= MAX_FORMULA_NODES)
        return !too_many_errors(reader->diagnostics);
    if (!reader->diagnostics->errors)
        report_error(reader->diagnostics, span,
                     "the formulas pass a limit: with the functions that they call, they may be "
                     "nested %d deep, and have %d terms in all",
                     MAX_FORMULA_DEPTH, MAX_FORMULA_NODES);
    reader->size = INFINITY;
    return false;
}

bool enter_formula(Reader *reader, Span span)
{
    reader->size++;
    return is_within_limits(reader, ++reader->depth, span);
}

static Formula *read_cn(Reader *reader, const XmlElement *element)
{
    const char *type = xml_attribute(element, "type"), *base = xml_attribute(element, "base");
    const XmlElement *separator = xml_child(element, "sep");
    const bool is_ratio = type && !strcmp(type, "rational"),
               has_two_parts = is_ratio || (type && !strcmp(type, "e-notation"));
    if ((separator && !has_two_parts) || (base && strcmp(base, "10") != 0))
        report_error(
            reader->diagnostics, element->span,
            "a number must be in base 10, and be an integer, real, rational or in e-notation");
    const char *text = separator && !is_ratio
                           ? format(reader->arena, "%se%s", element->text, separator->tail)
                           : element->text;
    Formula *number = formula_number(reader->arena, read_number(reader, text, element->span));
    if (!separator || !is_ratio)
        return number;
    return formula_over(
        reader->arena, number,
        formula_number(reader->arena, read_number(reader, separator->tail, element->span)));
}

Formula *value_of_meaning(Reader *reader, Meaning meaning)
{
    meaning.quantity->is_read = true;
    return formula_over(reader->arena, formula_for(reader->arena, meaning.quantity),
                        meaning.factor);
}

Formula *read_name(Reader *reader, MathScope *scope, const char *id, Span use)
{
    const int place = table_get(&scope->names, id);
    if (place >= 0)
        return scope->values.items[place];
    const Meaning meaning = resolve_id(reader, scope->instance, id, use);
    if (!meaning.quantity)
        return placeholder(reader);
    if (meaning.quantity->kind == KIND_FUNCTION)
        report_error(reader->diagnostics, use, "'%s' is a function, so it needs an <apply>", id);
    scope->needs_inlining = true;
    Formula *value = value_of_meaning(reader, meaning);
    if (meaning.quantity->kind != KIND_REACTION)
        return value;
    /* A reaction's rate is kept in the whole model's units. A submodel reads it in its own, or in
     * those of the model above it whose reaction has replaced its own. */
    const Instance *units = scope->instance;
    for (const Instance *outer = units; outer; outer = outer->origin.instance)
        units = outer == meaning.part.instance ? outer : units;
    return formula_over(reader->arena, value, units->rate_factor);
}

/* What a csymbol means is told by its URL, and never by its text. */
static const char *symbol_name(const XmlElement *element)
{
    static const char start[] = "http://www.sbml.org/sbml/symbols/";
    const char *url = xml_attribute(element, "definitionURL");
    return !url ? "" : strncmp(url, start, strlen(start)) ? url : url + strlen(start);
}

static Formula *refuse_symbol(Reader *reader, const XmlElement *element)
{
    report_error(reader->diagnostics, element->span,
                 "the symbol '%s' is not supported here; SBML's core has the values time and "
                 "avogadro, and the functions delay of two arguments and rateOf of one",
                 symbol_name(element));
    return placeholder(reader);
}

static Formula *read_csymbol(Reader *reader, MathScope *scope, const XmlElement *element)
{
    if (!strcmp(symbol_name(element), "avogadro"))
        return formula_number(reader->arena, AVOGADRO);
    if (strcmp(symbol_name(element), "time") != 0)
        return refuse_symbol(reader, element);
    scope->needs_inlining = true;
    return formula_over(reader->arena, formula_new(reader->arena, (Formula){.kind = FORMULA_TIME}),
                        scope->instance->time_factor);
}

static Formula *rate_of(Reader *reader, Formula *operand, Span span)
{
    /* An id that was replaced with a conversion factor has become a quotient. */
    if (is_operation(operand, "divide"))
        return formula_over(reader->arena, rate_of(reader, operand->operands.items[0], span),
                            operand->operands.items[1]);
    if (operand->kind == FORMULA_NUMBER || operand->kind == FORMULA_ARGUMENT)
        return formula_number(reader->arena, 0);
    if (operand->kind != FORMULA_VALUE) {
        report_error(reader->diagnostics, span, "rateOf takes an id, and no other formula");
        return placeholder(reader);
    }
    return add_rate(reader->network, operand->quantity);
}

Formula *apply_rate(Reader *reader, MathScope *scope, Formula *operand, Span span)
{
    scope->needs_inlining = true;
    return formula_times(reader->arena, rate_of(reader, operand, span),
                         scope->instance->time_factor);
}

static Formula *apply_csymbol(Reader *reader, MathScope *scope, const XmlElement *head,
                              Formulas operands)
{
    Arena *arena = reader->arena;
    scope->needs_inlining = true;
    if (!strcmp(symbol_name(head), "rateOf") && operands.count == 1) {
        const XmlElement *operand = head->next;
        if (!xml_is(operand, "ci"))
            report_error(reader->diagnostics, operand->span,
                         "rateOf takes an id, and no other formula");
        return apply_rate(reader, scope, operands.items[0], head->span);
    }
    if (strcmp(symbol_name(head), "delay") != 0 || operands.count != 2)
        return refuse_symbol(reader, head);
    if (is_number(operands.items[1], 0))
        return operands.items[0];
    PUSH(arena, reader->network->delayed, operands.items[0]);
    return formula_of(arena, "delay", operands.items[0],
                      formula_times(arena, operands.items[1], scope->instance->time_factor));
}

const XmlElement *without_semantics(const XmlElement *element)
{
    while (xml_is(element, "semantics") && element->first)
        element = element->first;
    return element;
}

/* The one formula that an element such as <math> or <degree> holds. */
static Formula *read_content(Reader *reader, MathScope *scope, const XmlElement *element)
{
    if (element->first && !element->first->next)
        return read_node(reader, scope, element->first);
    report_error(reader->diagnostics, element->span, "<%s> must hold one formula", element->name);
    return placeholder(reader);
}

static Formula *read_apply(Reader *reader, MathScope *scope, const XmlElement *element)
{
    const XmlElement *head = without_semantics(element->first);
    if (!head) {
        report_error(reader->diagnostics, element->span, "this <apply> has no operator");
        return placeholder(reader);
    }
    const XmlElement *qualifier = xml_is(head, "root")  ? xml_child(element, "degree")
                                  : xml_is(head, "log") ? xml_child(element, "logbase")
                                                        : NULL;
    Formulas operands = {0};
    if (qualifier) {
        Formula *operand = read_content(reader, scope, qualifier);
        PUSH(reader->arena, operands, operand);
    }
    for (const XmlElement *child = element->first->next; child; child = child->next) {
        if (child == qualifier)
            continue;
        Formula *operand = read_node(reader, scope, child);
        PUSH(reader->arena, operands, operand);
    }
    if (xml_is(head, "ci"))
        return call_function(reader, scope, head, operands);
    if (xml_is(head, "csymbol"))
        return apply_csymbol(reader, scope, head, operands);
    Formula *result = qualifier && operands.count != 2
                          ? NULL
                          : formula_of_mathml(reader->arena, head->name, operands);
    if (!result && find_operation(head->name))
        report_error(reader->diagnostics, head->span, "<%s> cannot take %d argument%s", head->name,
                     operands.count, plural(operands.count));
    else if (!result)
        report_error(reader->diagnostics, head->span,
                     "<%s> is not one of the operators that SBML takes from MathML", head->name);
    return result ? result : placeholder(reader);
}

/* Where no condition holds and there is no <otherwise>, the value is undefined. */
static Formula *read_piecewise(Reader *reader, MathScope *scope, const XmlElement *element)
{
    Formulas pieces = {0};
    Formula *otherwise = NULL;
    for (const XmlElement *child = element->first; child; child = child->next) {
        const XmlElement *value = child->first, *condition = value ? value->next : NULL;
        if (xml_is(child, "otherwise") && !otherwise) {
            otherwise = read_content(reader, scope, child);
        } else if (xml_is(child, "piece") && condition && !condition->next) {
            Formula *pair[] = {read_node(reader, scope, value),
                               read_node(reader, scope, condition)};
            PUSH(reader->arena, pieces, pair[0]);
            PUSH(reader->arena, pieces, pair[1]);
        } else {
            report_error(reader->diagnostics, child->span,
                         "<piecewise> holds pieces, each with a value and a condition, and at most "
                         "one <otherwise>");
        }
    }
    otherwise = otherwise ? otherwise : formula_number(reader->arena, NAN);
    PUSH(reader->arena, pieces, otherwise);
    return pieces.count == 1 ? otherwise
                             : formula_new(reader->arena, (Formula){.kind = FORMULA_PIECEWISE,
                                                                    .operands = pieces});
}

static Formula *read_constant(Reader *reader, const XmlElement *element)
{
    static const struct {
        const char *name;
        double value;
    } constants[] = {{"true", 1}, {"false", 0}, {"infinity", INFINITY}, {"notanumber", NAN}};
    for (int i = 0; i < COUNT_OF(constants); i++)
        if (xml_is(element, constants[i].name))
            return formula_number(reader->arena, constants[i].value);
    if (xml_is(element, "pi"))
        return formula_new(reader->arena, (Formula){.kind = FORMULA_PI});
    if (xml_is(element, "exponentiale"))
        return formula_of(reader->arena, "exp", formula_number(reader->arena, 1), NULL);
    report_error(reader->diagnostics, element->span,
                 "<%s> cannot stand for a value in SBML's MathML", element->name);
    return placeholder(reader);
}

Formula *read_node(Reader *reader, MathScope *scope, const XmlElement *element)
{
    element = without_semantics(element);
    Formula *formula = !enter_formula(reader, element->span) ? placeholder(reader)
                       : xml_is(element, "ci")
                           ? read_name(reader, scope, element->text, element->span)
                       : xml_is(element, "apply")     ? read_apply(reader, scope, element)
                       : xml_is(element, "cn")        ? read_cn(reader, element)
                       : xml_is(element, "csymbol")   ? read_csymbol(reader, scope, element)
                       : xml_is(element, "piecewise") ? read_piecewise(reader, scope, element)
                                                      : read_constant(reader, element);
    reader->depth--;
    return is_within_limits(reader, formula->depth, element->span) ? formula : placeholder(reader);
}

Formula *read_math(Reader *reader, MathScope *scope, const XmlElement *holder)
{
    const XmlElement *math = xml_child(holder, "math");
    const char *infix = xml_attribute(holder, "formula");
    if (!xml_first(math) && !infix)
        return NULL;
    Formula *formula = xml_first(math) ? read_content(reader, scope, math)
                                       : read_infix(reader, scope, infix, holder->span);
    reader->size += formula->size;
    return is_within_limits(reader, formula->depth, holder->span) ? formula : placeholder(reader);
}
