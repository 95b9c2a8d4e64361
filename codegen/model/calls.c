/* Lowering calls of built-in functions, tables and the model's own functions. The model's functions
 * are inlined, once for each distinct set of arguments, so no later stage has to know about
 * them. */
#include "codegen/model/builder.h"
#include "parser/unsupported.h"

#include <strings.h>

enum {
    /* Functions that each call the next twice expand exponentially. This stops them early. */
    MAX_INNER_CALLS = 200000
};

static Expr inline_function(Builder *builder, Symbol *function, const Expr *arguments, Span span)
{
    Text key = text_new(builder->arena);
    text_put(&key, function->name);
    const Scope *scope = function->scope;
    for (const Ast *formal = function->arguments.first; formal; formal = formal->next) {
        text_printf(&key, " %d", *arguments);
        Scope *inner = NEW(builder->arena, Scope, 1);
        *inner = (Scope){
            .name = formal->name, .value = *arguments++, .outer = scope, .is_argument = true};
        scope = inner;
    }
    Expr value = table_get(&builder->calls, key.data);
    if (value != NO_EXPR || function->failed)
        return value;
    if (function->in_progress)
        return FAIL(builder, span, "'%s' calls itself, which a function cannot do; use a loop",
                    function->name);
    builder->inner_calls = builder->call_depth ? builder->inner_calls + 1 : 0;
    if (builder->inner_calls > MAX_INNER_CALLS)
        return FAIL(builder, span,
                    "one call of a function leads to more than %d others, which is the limit; use "
                    "named expressions for what they share",
                    MAX_INNER_CALLS);
    const bool had_drawn = builder->has_drawn;
    builder->has_drawn = false;
    function->in_progress = true;
    builder->call_depth++;
    value = lower_node(builder, function->body, scope);
    builder->call_depth--;
    function->in_progress = false;
    function->failed = value == NO_EXPR && !builder->deferred && !builder->probing;
    if (value != NO_EXPR && !builder->has_drawn) /* each call makes draws of its own */
        table_set(builder->arena, &builder->calls, key.data, value);
    builder->has_drawn |= had_drawn;
    return value;
}

/* y(t) and y(t - 1), as books write them. `argument` is the first, or NO_EXPR. */
static Expr report_call_of_value(Builder *builder, const Ast *call, const Symbol *symbol,
                                 Expr argument)
{
    const char *name = symbol->name;
    const bool varies = symbol->kind == SYMBOL_UNKNOWN || symbol->kind == SYMBOL_EXPRESSION;
    if (varies && argument != NO_EXPR && op_of(builder->graph, argument) == OP_TIME)
        return FAIL(builder, call->span, "'%s' takes no argument; write '%s' alone", name, name);
    const Ast *time = call->list.first;
    if (!varies || argument == NO_EXPR || !depends_on(builder->graph, argument, ON_TIME))
        return FAIL(builder, call->left->span,
                    "'%s' is %s, not a function; write '*' for a product", name,
                    describe_symbol(symbol));
    const bool is_plain = time->kind == AST_SUBTRACT && time->left->kind == AST_NAME &&
                          is_time(builder, time->left->name) && !time->right->parenthesised;
    return FAIL(builder, call->span,
                "this is '%s' at another time, which is written delay(%s, %s); for a product, "
                "write '*'",
                name, name, is_plain ? span_text(builder->arena, time->right->span) : "tau");
}

static Expr report_not_callable(Builder *builder, const Ast *callee, const char *name)
{
    if (unsupported_function(name) && !builder->probing) {
        report_unsupported(builder->diagnostics, callee->span, unsupported_function(name));
        return NO_EXPR;
    }
    if (strcasecmp(name, "if") == 0)
        return FAIL(builder, callee->span, "write a choice as if(c)then(a)else(b)");
    if (strcasecmp(name, "sum") == 0)
        return FAIL(builder, callee->span, "write a sum as sum(k in 1..n, term)");
    const Symbol *entry = find_symbol(builder, format(builder->arena, "%s1", name));
    if (entry && entry->binding && entry->binding->left->list.count)
        return FAIL(builder, callee->span,
                    "there is no function '%s'; write an entry of the list as %s[1]", name, name);
    Suggestion nearest = {.wanted = name};
    for (int i = 0; i < builder->symbols.count; i++)
        if (builder->symbols.items[i]->kind == SYMBOL_FUNCTION)
            suggestion_consider(&nearest, builder->symbols.items[i]->name);
    suggest_builtins(&nearest);
    suggestion_consider(&nearest, "delay");
    return FAIL(builder, callee->span, "there is no function '%s'%s", name,
                suggestion_text(builder->arena, &nearest,
                                format(builder->arena, "; define it as %s(x) = ...", name)));
}

Expr lower_call(Builder *builder, const Ast *node, const Scope *scope)
{
    if (builder->in_condition && is_point_value(builder, node))
        return lower_point_value(builder, node, scope);
    if (node->left->kind != AST_NAME)
        return FAIL(builder, node->span, "a derivative takes no arguments; write '%s' alone",
                    span_text(builder->arena, node->left->span));
    const char *name = spell_name(builder, node->left, scope);
    if (!name)
        return NO_EXPR;
    Symbol *symbol = find_symbol(builder, name);
    bool is_own = symbol && symbol->kind == SYMBOL_FUNCTION,
         is_table = symbol && (symbol->kind == SYMBOL_TABLE || symbol->kind == SYMBOL_NETWORK);
    if (!is_own && !is_table && same_name(builder, name, "shift"))
        return lower_shift(builder, node, scope);
    if (!is_own && !is_table && is_delay_function(builder, name) &&
        (!symbol || node->list.count > 1))
        return lower_delay_call(builder, node, name, scope);
    if (!is_own && !is_table && same_name(builder, name, "latched"))
        return lower_latched(builder, node, scope);
    Expr *arguments = NEW(builder->arena, Expr, node->list.count);
    bool failed = false;
    int count = 0;
    for (const Ast *argument = node->list.first; argument; argument = argument->next)
        failed |= (arguments[count++] = lower_node(builder, argument, scope)) == NO_EXPR;

    if (!symbol && is_draw(builder, name))
        return failed ? NO_EXPR : lower_draw(builder, node, arguments);
    Builtin form = is_own || is_table ? (Builtin){.arity = is_own ? symbol->arguments.count : 1}
                                      : find_builtin(builder, name);
    if (symbol && (form.arity < 0 || form.yields))
        return report_call_of_value(builder, node, symbol, arguments[0]);
    if (form.yields && find_in_scope(builder, scope, name))
        return FAIL(builder, node->left->span,
                    "'%s' is a value here, not a function; write '*' for a product", name);
    if (form.arity < 0)
        return report_not_callable(builder, node->left, name);
    if (count < form.arity || (count > form.arity && !form.takes_more))
        return FAIL(builder, node->span, "'%s' takes %d argument%s%s, not %d", name, form.arity,
                    plural(form.arity), form.takes_more ? " or more" : "", count);
    if (failed)
        return NO_EXPR;
    builder->graph->span = node->span;
    if (is_table && symbol->kind == SYMBOL_NETWORK)
        return apply_network(builder, symbol, arguments[0], node->span);
    return is_own     ? inline_function(builder, symbol, arguments, node->span)
           : is_table ? apply_table(builder, symbol, arguments[0], node->span)
                      : apply_builtin(builder, name, arguments, count);
}
