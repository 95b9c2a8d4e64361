/* Function definitions. One is read when it is first called. It stays a function if it reads only
 * its arguments, and is otherwise written out at each call. */
#include "codegen/sbml/reader.h"

#include <math.h>

/* The body of a function, with each argument as in `values`, or as itself if that is NULL. */
static Formula *read_lambda(Reader *reader, Part function, const Formulas *values,
                            bool *needs_inlining)
{
    Quantity *quantity = fate_of(function)->quantity;
    const XmlElement *lambda = without_semantics(xml_first(xml_child(function.element, "math"))),
                     *child = xml_is(lambda, "lambda") ? lambda->first : NULL;
    MathScope scope = {.instance = function.instance};
    for (; child && xml_is(child, "bvar"); child = child->next) {
        const char *name = child->first ? child->first->text : "";
        if (!values && check_id(reader, name, child->span) && table_get(&scope.names, name) >= 0)
            report_error(reader->diagnostics, child->span,
                         "two arguments are called '%s'; rename one", name);
        if (!values)
            PUSH(reader->arena, quantity->arguments, name);
        Formula *value =
            values ? values->items[scope.values.count]
                   : formula_new(reader->arena, (Formula){.kind = FORMULA_ARGUMENT, .name = name});
        table_set(reader->arena, &scope.names, name, scope.values.count);
        PUSH(reader->arena, scope.values, value);
    }
    if (!child || child->next) {
        report_error(reader->diagnostics, function.element->span,
                     "the function '%s' needs a <lambda> with its arguments and then one formula",
                     quantity->name);
        return placeholder(reader);
    }
    Formula *body = read_node(reader, &scope, child);
    *needs_inlining |= scope.needs_inlining;
    return body;
}

/* Levels before 3.2 lack rateOf, so COPASI and libSBML write a function of that name with no value.
 */
static bool stands_for_rate(const Quantity *function)
{
    return !strcmp(function->name, "rateOf") && function->arguments.count == 1 &&
           function->rule->kind == FORMULA_NUMBER && isnan(function->rule->number);
}

Formula *call_function(Reader *reader, MathScope *scope, const XmlElement *head, Formulas operands)
{
    const Meaning meaning = resolve_id(reader, scope->instance, head->text, head->span);
    Quantity *function = meaning.quantity;
    if (!function)
        return placeholder(reader);
    Fate *fate = fate_of(meaning.part);
    if (function->kind != KIND_FUNCTION || fate->function == FUNCTION_BEING_READ) {
        report_error(reader->diagnostics, head->span, "'%s' %s", head->text,
                     function->kind == KIND_FUNCTION ? "calls itself, which SBML forbids"
                                                     : "is no function");
        return placeholder(reader);
    }
    if (fate->function == FUNCTION_UNREAD) {
        bool needs_inlining = false;
        fate->function = FUNCTION_BEING_READ;
        function->rule = read_lambda(reader, meaning.part, NULL, &needs_inlining);
        fate->function =
            needs_inlining || !function->arguments.count ? FUNCTION_INLINED : FUNCTION_CALLED;
    }
    if (operands.count != function->arguments.count) {
        report_error(reader->diagnostics, head->span, "'%s' takes %d argument%s, not %d",
                     head->text, function->arguments.count, plural(function->arguments.count),
                     operands.count);
        return placeholder(reader);
    }
    if (stands_for_rate(function) && xml_is(head->next, "ci"))
        return apply_rate(reader, scope, operands.items[0], head->span);
    if (fate->function == FUNCTION_INLINED)
        return reader->diagnostics->errors
                   ? placeholder(reader)
                   : read_lambda(reader, meaning.part, &operands, &scope->needs_inlining);
    function->is_read = true;
    return formula_new(reader->arena,
                       (Formula){.kind = FORMULA_CALL, .quantity = function, .operands = operands});
}
