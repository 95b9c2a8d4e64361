/* The value of a name, which is lowered when it is first needed and then kept. A definition that is
 * met while it is itself being lowered is circular. */
#include "codegen/graph/subgraph.h"
#include "codegen/model/builder.h"

#include <math.h>

enum {
    /* A definition that is met deeper than this in the recursion is deferred, and lowered from the
     * top level. That leaves most of expression.c's limit on depth for the formula itself. */
    DEFER_DEPTH = 500
};

static Expr lower_parameter(Builder *builder, Symbol *symbol, Expr value)
{
    Problem *problem = builder->problem;
    double number = symbol->override ? symbol->override->value
                                     : evaluate(builder->graph, value, start_value, problem);
    problem->parameters.items[symbol->index].value = number;
    if (follows_a_tunable(builder, symbol, value)) {
        symbol->kind = SYMBOL_DERIVED;
        problem->parameters.items[symbol->index].is_internal = builder->problem->is_random;
        return value;
    }
    problem->parameters.items[symbol->index].has_formula =
        !symbol->override && depends_on(builder->graph, value, ON_PARAMETER);
    return parameter_or_formula(builder, symbol, value);
}

static Expr lower_definition(Builder *builder, Symbol *symbol)
{
    Graph *graph = builder->graph;
    bool was_in_value = builder->in_value;
    builder->in_value = symbol->kind <= SYMBOL_PARAMETER;
    const Draws outer = builder->draws;
    builder->draws = (Draws){.place = symbol->kind <= SYMBOL_DERIVED ? DRAWN_ONCE : DRAWN_NOWHERE};
    Expr value = symbol->body ? lower_node(builder, symbol->body, symbol->scope) : ZERO;
    builder->draws = outer;
    builder->in_value = was_in_value;
    if (value == NO_EXPR ||
        (symbol->kind <= SYMBOL_PARAMETER &&
         refuse_noise(builder, value, symbol->span, "the value of a parameter")))
        return NO_EXPR;
    if (symbol->kind <= SYMBOL_PARAMETER)
        warn_of_value(builder, symbol->binding, value);
    if (symbol->kind == SYMBOL_CONSTANT) {
        if (symbol->override)
            return make_constant(graph, symbol->override->value);
        if (is_constant(graph, value))
            return value;
        if (frees_constant(builder, NULL) && follows_a_tunable(builder, symbol, value)) {
            symbol->kind = SYMBOL_DERIVED;
            return value;
        }
        return FAIL(builder, symbol->span,
                    "the constant '%s' must be a number worked out from other constants; write "
                    "'!%s = ...' to derive it from parameters",
                    symbol->name, symbol->name);
    }
    if (symbol->kind != SYMBOL_EXPRESSION && !is_fixed(graph, value))
        return FAIL(builder, symbol->span,
                    "'%s' is %s, so it cannot depend on the time or an unknown; write '%s = ...' "
                    "on a line of its own",
                    symbol->name, describe_symbol(symbol), symbol->name);
    if (symbol->kind == SYMBOL_PARAMETER)
        return lower_parameter(builder, symbol, value);
    if (op_info[op_of(graph, value)].arity && !node_of(graph, value).name)
        graph->nodes[value].name = symbol->name;
    return value;
}

Expr symbol_value(Builder *builder, Symbol *symbol, Span use)
{
    if (symbol->value != NO_EXPR || symbol->failed)
        return symbol->value;
    if (symbol->in_progress)
        return FAIL(builder, use,
                    "'%s' is defined in terms of itself; to have that equation solved, declare "
                    "'var %s'",
                    symbol->name, symbol->name);
    if (builder->depth > DEFER_DEPTH) {
        builder->deferred = builder->deferred ? builder->deferred : symbol;
        return NO_EXPR;
    }
    symbol->in_progress = true;
    symbol->value = lower_definition(builder, symbol);
    symbol->in_progress = false;
    symbol->failed = symbol->value == NO_EXPR && !builder->deferred && !builder->probing;
    return symbol->value;
}

/* Lowers the deferred definitions, deepest first, so that a chain of any length needs no more stack
 * than a short one. False if there were none; otherwise the caller tries its formula again. */
static bool lower_deferred(Builder *builder)
{
    if (builder->depth || !builder->deferred)
        return false;
    while (builder->deferred || builder->pending.count) {
        if (builder->deferred)
            PUSH(builder->arena, builder->pending, builder->deferred);
        builder->deferred = NULL;
        Symbol *symbol = builder->pending.items[builder->pending.count - 1];
        symbol->in_progress = false;
        symbol_value(builder, symbol, symbol->span);
        symbol->in_progress = builder->deferred != NULL;
        if (!builder->deferred) {
            symbol->failed = symbol->value == NO_EXPR;
            builder->pending.count--;
        }
    }
    return true;
}

Expr lower_symbol(Builder *builder, Symbol *symbol, Span use)
{
    Expr value = symbol_value(builder, symbol, use);
    while (lower_deferred(builder))
        value = symbol_value(builder, symbol, use);
    return value;
}

Expr lower(Builder *builder, const Ast *node, const Scope *scope)
{
    Expr value = lower_node(builder, node, scope);
    while (lower_deferred(builder))
        value = lower_node(builder, node, scope);
    return value;
}

void check_parameter_values(Builder *builder)
{
    const Problem *problem = builder->problem;
    Ints faulty = {0};
    for (int i = 0; i < problem->parameters.count; i++)
        if (isnan(problem->parameters.items[i].value))
            PUSH(builder->arena, faulty, i);
    if (!faulty.count)
        return;
    Exprs roots = {0};
    for (int i = 0; i < problem->equations.count; i++) {
        PUSH(builder->arena, roots, problem->equations.items[i].left);
        PUSH(builder->arena, roots, problem->equations.items[i].right);
    }
    for (int j = 0; j < problem->unknowns.count; j++)
        for (int k = 0; k < unknown_columns(&problem->unknowns.items[j]); k++)
            PUSH(builder->arena, roots, problem->unknowns.items[j].initial[k].value);
    const Ints used =
        leaf_indices(builder->arena, builder->graph, roots.items, roots.count, OP_PARAMETER);
    bool *is_used = NEW(builder->arena, bool, problem->parameters.count);
    for (int i = 0; i < used.count; i++)
        is_used[used.items[i]] = true;
    for (int i = 0; i < faulty.count; i++) {
        const Parameter parameter = problem->parameters.items[faulty.items[i]];
        (is_used[faulty.items[i]] ? report_error : report_warning)(
            builder->diagnostics, parameter.span,
            "the value of '%s' is not a number; check its formula", parameter.name);
    }
}

double probe_value(Builder *builder, const Ast *node, const Scope *scope)
{
    builder->probing = true;
    Expr value = lower(builder, node, scope);
    builder->probing = false;
    const double number = fixed_value(builder->problem, value);
    if (!isnan(number) && follows_a_tunable(builder, &(Symbol){0}, value))
        builder->model->has_probed_tunable = true;
    return number;
}
