/* Rewrites that cross a call: a function that has shrunk to one plain expression takes the place of
 * its calls, and a parameter that a function no longer uses is no longer passed. */
#include "codegen/package/trim/syntax.h"

/* A variable, a member or a constant. It may be copied, and needs no parentheses. */
static bool is_plain(const Syntax *expression)
{
    return expression->kind == C_WORD ||
           (expression->kind == C_MEMBER && is_plain(PART(expression, 0)));
}

/* Whether the caller's place in the file lets it use the name. A function can have a prototype, but
 * only one that other files call is known to need no later type for that. */
static bool is_visible(const Trimmer *trimmer, const Syntax *word)
{
    const Item *item = word->name ? word->name->item : NULL;
    return !item || item->definition->index < trimmer->current->definition->index ||
           item->definition->prototype;
}

/* The one expression that the function consists of, if it has the type of the function's result. */
static const Syntax *wrapped_expression(Trimmer *trimmer, const Item *function)
{
    const Syntax *body = function->syntax, *only = body->parts.count == 1 ? PART(body, 0) : NULL;
    const Syntax *expression =
        only && (only->kind == C_EXPRESSION || only->kind == C_JUMP) ? PART(only, 0) : NULL;
    if (!expression || (!is_plain(expression) && expression->kind != C_CALL))
        return NULL;
    if (strcmp(function->name->type, "double") == 0 &&
        (is_syntax(expression, C_WORD, "0") || is_syntax(expression, C_WORD, "1")))
        return new_syntax(trimmer, C_WORD, *expression->text == '0' ? "0.0" : "1.0", 0, NULL);
    const Syntax *head = expression->kind == C_CALL ? PART(expression, 0) : expression;
    for (int i = 0; i < expression->parts.count; i++)
        if (!is_plain(PART(expression, i)) || !is_visible(trimmer, PART(expression, i)))
            return NULL;
    return head->name && head->name != function->name && is_visible(trimmer, head) &&
                   (only->kind == C_EXPRESSION ||
                    strcmp(head->name->type, function->name->type) == 0)
               ? expression
               : NULL;
}

static Syntax *substituted(Trimmer *trimmer, const Syntax *expression, const Syntax *call)
{
    const Syntaxes parameters = call ? PART(call, 0)->name->item->parameters : (Syntaxes){0};
    for (int k = 0; k < parameters.count; k++)
        if (expression->name == parameters.items[k]->name)
            return substituted(trimmer, PART(call, k + 1), NULL);
    Syntax *copy = new_syntax(trimmer, expression->kind, expression->text, expression->parts.count,
                              expression->parts.items);
    copy->name = expression->name;
    for (int i = 0; i < copy->parts.count; i++)
        PART(copy, i) = substituted(trimmer, PART(copy, i), call);
    return copy;
}

/* An argument that is not plain can only be passed on, once, as an argument of the inner call. */
static bool can_substitute(const Trimmer *trimmer, const Syntax *argument, const Name *parameter,
                           const Syntax *expression)
{
    const Name *name = argument->name;
    if (is_plain(argument))
        return !name || name->kind == NAME_OTHER || name->kind == NAME_CONSTANT ||
               is_integer(name) == is_integer(parameter);
    int uses = 0;
    bool is_passed_on = expression->kind == C_CALL && !is_integer(parameter);
    for (int i = 1; i < expression->parts.count; i++) {
        uses += has_word(PART(expression, i), parameter->text);
        is_passed_on &= PART(expression, i)->kind == C_WORD;
    }
    return is_passed_on && uses == 1 && !has_effects(trimmer, argument, false);
}

/* A function that was written as one expression is there for its name, and is left alone. */
Syntax *inline_wrapper(Trimmer *trimmer, const Syntax *call)
{
    const Name *name = PART(call, 0)->name;
    const Item *function = name && name->kind == NAME_FUNCTION ? name->item : NULL;
    if (!function || function->kind != ITEM_FUNCTION || !function->is_changed ||
        function->is_root || function->checks_settings)
        return NULL;
    const Syntax *expression = wrapped_expression(trimmer, function);
    for (int k = 1; k < call->parts.count && expression; k++)
        if (!can_substitute(trimmer, PART(call, k), function->parameters.items[k - 1]->name,
                            expression))
            return NULL;
    return expression ? substituted(trimmer, expression, call) : NULL;
}

static bool is_unused(const Syntax *parameter)
{
    return !parameter->name->is_mentioned && !parameter->name->must_stay;
}

static void drop_arguments(Syntax *syntax)
{
    if (!syntax || syntax->kind == C_VERBATIM)
        return;
    const Name *name = syntax->kind == C_CALL ? PART(syntax, 0)->name : NULL;
    if (name && name->kind == NAME_FUNCTION && name->item->kind == ITEM_FUNCTION) {
        int kept = 1;
        for (int k = 1; k < syntax->parts.count; k++)
            if (!is_unused(name->item->parameters.items[k - 1]))
                PART(syntax, kept++) = PART(syntax, k);
        syntax->parts.count = kept;
    }
    for (int i = 0; i < syntax->parts.count; i++)
        drop_arguments(PART(syntax, i));
}

void drop_unused_parameters(Trimmer *trimmer)
{
    for (int i = 0; i < trimmer->items.count; i++)
        if (trimmer->items.items[i]->is_reached && trimmer->items.items[i]->kind == ITEM_FUNCTION)
            drop_arguments(trimmer->items.items[i]->syntax);
    for (int i = 0; i < trimmer->items.count; i++) {
        Item *function = trimmer->items.items[i];
        if (!function->is_reached || function->kind != ITEM_FUNCTION)
            continue;
        int kept = 0;
        for (int k = 0; k < function->parameters.count; k++)
            if (!is_unused(function->parameters.items[k]))
                function->parameters.items[kept++] = function->parameters.items[k];
        trimmer->is_changed |= kept < function->parameters.count;
        function->parameters.count = kept;
    }
}
