/* `when` statements. */
#include "codegen/model/builder.h"
#include "codegen/symbolic/cone.h"
#include "codegen/symbolic/simplify.h"

#include <strings.h>

static Expr lower_target(Builder *builder, const Ast *reference, const Scope *scope)
{
    const char *name = reference->kind == AST_NAME ? spell_name(builder, reference, scope) : NULL;
    Symbol *symbol = name ? find_symbol(builder, name) : NULL;
    if (symbol && symbol->kind == SYMBOL_PARAMETER)
        return lower_symbol(builder, symbol, reference->span);
    if (symbol && symbol->kind != SYMBOL_UNKNOWN) {
        report_error(builder->diagnostics, reference->span,
                     "'%s' is %s, and an event can assign only unknowns and parameters", name,
                     describe_symbol(symbol));
        return NO_EXPR;
    }
    return lower_unknown_reference(builder, reference, scope, "a value assigned");
}

/* Assignments run in order, so each is rewritten in terms of the values before the event. */
static void add_assignment(Builder *builder, Event *event, Assignment assignment)
{
    int count = event->assignments.count, place = count;
    Expr *targets = NEW(builder->arena, Expr, count), *values = NEW(builder->arena, Expr, count);
    for (int i = 0; i < count; i++) {
        targets[i] = event->assignments.items[i].target;
        values[i] = event->assignments.items[i].value;
        if (targets[i] == assignment.target)
            place = i;
    }
    substitute(builder->graph, &assignment.value, 1, targets, values, count);
    if (place < count)
        event->assignments.items[place] = assignment;
    else
        PUSH(builder->arena, event->assignments, assignment);
}

static void lower_action(Builder *builder, Event *event, const Ast *action, const Scope *scope)
{
    if (!action->right) {
        if (action->left->kind == AST_NAME && strcasecmp(action->left->name, "stop") == 0)
            event->stops = true;
        else
            report_error(builder->diagnostics, action->span,
                         "an event's action is 'name = value' or 'stop'");
        return;
    }
    Expr target = lower_target(builder, action->left, scope);
    Expr value = lower(builder, action->right, scope);
    if (target != NO_EXPR && value != NO_EXPR)
        add_assignment(builder, event, (Assignment){target, value, action->span});
}

void lower_event(Builder *builder, const Statement *statement, const Scope *scope)
{
    Graph *graph = builder->graph;
    Event event = {.condition = lower(builder, statement->condition, scope),
                   .span = statement->condition->span};
    for (const Ast *action = statement->bindings.first; action; action = action->next)
        lower_action(builder, &event, action, scope);
    if (event.condition == NO_EXPR)
        return;
    if (!is_fixed(graph, event.condition) && !depends_on(graph, event.condition, ON_JUMP))
        report_error(builder->diagnostics, event.span,
                     "an event's condition must be a comparison, such as '%s > 0'",
                     span_text(builder->arena, event.span));
    graph->span = event.span;
    event.condition = make_truth(graph, event.condition);
    PUSH(builder->arena, builder->problem->events, event);
}
