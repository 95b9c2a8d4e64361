/* Lowering events: `when`, and XPPAUT's `global`. In the language an event's assignments run in
 * order. In a Problem they are simultaneous, so each is rewritten in terms of the values before the
 * event. */
#include "codegen/graph/simplify.h"
#include "codegen/graph/subgraph.h"
#include "codegen/model/builder.h"

#include <strings.h>

static Expr lower_target(Builder *builder, const Ast *reference, const Scope *scope)
{
    const char *name = reference->kind == AST_NAME ? spell_name(builder, reference, scope) : NULL;
    Symbol *symbol = name ? find_symbol(builder, name) : NULL;
    if (symbol && symbol->kind == SYMBOL_PARAMETER)
        return lower_symbol(builder, symbol, reference->span);
    if (symbol && symbol->kind == SYMBOL_DERIVED)
        return FAIL(
            builder, reference->span,
            "'%s' is a derived value, and an event can assign only unknowns and parameters; "
            "make it an unknown, with %s' = 0 and its formula in 'init %s = ...'",
            name, name, name);
    if (symbol && symbol->kind != SYMBOL_UNKNOWN) {
        report_error(builder->diagnostics, reference->span,
                     "'%s' is %s, and an event can assign only unknowns and parameters", name,
                     describe_symbol(symbol));
        return NO_EXPR;
    }
    return lower_unknown_reference(builder, reference, scope, "a value assigned");
}

static bool has_trait(const Builder *builder, const Statement *statement, const char *word)
{
    for (const Ast *trait = statement->traits.first; trait; trait = trait->next)
        if (!strcasecmp(span_text(builder->arena, trait->span), word))
            return true;
    return false;
}

/* The events share the latches, since each firing keeps its own values on the agenda. */
Expr lower_latched(Builder *builder, const Ast *call, const Scope *scope)
{
    Event *latching = builder->latching;
    Problem *problem = builder->problem;
    if (!latching || builder->call_depth || call->list.count != 1)
        return FAIL(builder, call->span,
                    "'latched' takes one formula, and stands directly in an action of a 'when'");
    builder->latching = NULL;
    const Expr value = lower_node(builder, call->list.first, scope);
    builder->latching = latching;
    if (value == NO_EXPR || is_constant(builder->graph, value))
        return value;
    const int k = latching->assignments.count;
    if (k == problem->latches.count) {
        const Expr latch = add_held_value(problem, "a latched value", ZERO, call->span);
        PUSH(builder->arena, problem->latches, latch);
    }
    PUSH(builder->arena, latching->assignments,
         (Assignment){problem->latches.items[k], value, call->span});
    return problem->latches.items[k];
}

/* In a `when`, a formula sees everything that has been assigned so far. */
static Expr lower_in_order(Builder *builder, const Event *event, const Ast *formula,
                           const Scope *scope)
{
    const Expr value = lower(builder, formula, scope);
    return value == NO_EXPR ? NO_EXPR : value_after_event(builder->graph, event, value);
}

/* In a `global`, a formula sees the states as assigned so far, but parameters and named expressions
 * as they were. So the states' names stand for their new values while it is lowered. */
static Expr lower_with_new_states(Builder *builder, const Event *event, const Ast *formula,
                                  const Scope *scope)
{
    Expr value = NO_EXPR;
    for (int restoring = 0; restoring < 2; restoring++) {
        for (int k = 0; k < event->assignments.count; k++) {
            Assignment done = event->assignments.items[k];
            Node target = node_of(builder->graph, done.target);
            if (target.op == OP_UNKNOWN && !target.order)
                find_exactly(builder, builder->problem->unknowns.items[target.index].name)->value =
                    restoring ? done.target : done.value;
        }
        builder->calls = (Table){0};
        value = restoring ? value : lower(builder, formula, scope);
    }
    return value;
}

static Expr lower_formula(Builder *builder, const Event *event, const Ast *formula,
                          const Scope *scope)
{
    return event->rule == EVENT_WHEN ? lower_in_order(builder, event, formula, scope)
                                     : lower_with_new_states(builder, event, formula, scope);
}

/* XPPAUT's arret stops the run and out_put adds a row, if they are given a positive value, although
 * both look like assignments. False for any other action. */
static bool lower_directive(Builder *builder, Event *event, const Ast *action, const Scope *scope)
{
    const char *name = action->left->kind == AST_NAME ? action->left->name : "";
    bool stops = !strcasecmp(name, "arret"), adds_row = !strcasecmp(name, "out_put");
    if ((!stops && !adds_row) || find_symbol(builder, name))
        return false;
    const Expr value = lower_formula(builder, event, action->right, scope);
    const Expr acts = value == NO_EXPR ? ZERO : make2(builder->graph, OP_LESS, ZERO, value);
    *(stops ? &event->stops : &event->adds_row) = acts != ZERO;
    *(stops ? &event->no_stop : &event->no_row) =
        acts == ZERO ? ZERO : make1(builder->graph, OP_NOT, acts);
    return true;
}

static void lower_action(Builder *builder, Event *event, const Ast *action, const Scope *scope,
                         bool together)
{
    if (!action->right) {
        if (action->left->kind == AST_NAME && strcasecmp(action->left->name, "stop") == 0) {
            event->stops = true;
            event->no_stop = ZERO;
        } else {
            report_error(builder->diagnostics, action->span,
                         "an event's action is 'name = value' or 'stop'");
        }
        return;
    }
    if (lower_directive(builder, event, action, scope))
        return;
    Expr target = lower_target(builder, action->left, scope);
    Expr value = together ? lower(builder, action->right, scope)
                          : lower_formula(builder, event, action->right, scope);
    if (target != NO_EXPR && value != NO_EXPR)
        event_add_assignment(builder->problem, event, (Assignment){target, value, action->span});
}

/* The condition of a `global` is the sign of its formula. It is negated for direction -1, so that
 * the event always fires on the way up. */
static Expr crossing_sign(Builder *builder, const Statement *statement, Expr value)
{
    Graph *graph = builder->graph;
    if (is_boolean_op(op_of(graph, value)) && statement->direction)
        report_warning(builder->diagnostics, statement->condition->span,
                       "this is 0 or 1, so it never crosses 0 and the event never fires; write a "
                       "difference, such as x-1");
    else if (!statement->direction && (node_of(graph, value).depends & ON_VARYING) == ON_TIME &&
             (depends_on(graph, value, ON_JUMP) ||
              evaluate(graph, value, start_value, builder->problem) != 0))
        report_warning(builder->diagnostics, statement->condition->span,
                       "'global 0' does not fire when time brings its formula to 0, as it does in "
                       "XPPAUT if a step happens to end there; write 'global 1' or 'global -1'");
    Expr above = make2(graph, OP_LESS, ZERO, value), below = make2(graph, OP_LESS, value, ZERO);
    return statement->direction < 0 ? subtract(graph, below, above) : subtract(graph, above, below);
}

void lower_actions(Builder *builder, Event *event, const Statement *statement, const Scope *scope)
{
    const bool together = has_trait(builder, statement, "together");
    Event latching = {0};
    builder->latching = statement->kind == STATEMENT_EVENT ? &latching : NULL;
    builder->draws = (Draws){.place = DRAWN_AT_EVENT};
    for (const Ast *action = statement->bindings.first; action; action = action->next)
        lower_action(builder, event, action, scope, together);
    const Expr firings = builder->draws.counter;
    if (firings != ZERO)
        event_add_assignment(builder->problem, event,
                             (Assignment){firings, add(builder->graph, firings, ONE), event->span});
    builder->draws = (Draws){0};
    builder->latching = NULL;
    for (int k = 0; k < latching.assignments.count; k++)
        PUSH(builder->arena, event->assignments, latching.assignments.items[k]);
    builder->problem->events_take_turns |= together || latching.assignments.count;
}

static Expr lower_delay(Builder *builder, const Ast *formula, const Scope *scope)
{
    const Expr delay = formula ? lower(builder, formula, scope) : ZERO;
    const double value = fixed_value(builder->problem, delay);
    if (formula && value < 0)
        return FAIL(builder, formula->span, "this delay is %g; make it zero or more", value);
    return delay;
}

static void lower_when(Builder *builder, const Statement *statement, const Scope *scope)
{
    Graph *graph = builder->graph;
    Event event = {.condition = lower(builder, statement->condition, scope),
                   .rule = statement->kind == STATEMENT_EVENT ? EVENT_WHEN
                           : statement->direction             ? EVENT_RISES
                                                              : EVENT_ZERO,
                   .span = statement->condition->span};
    event.fires_on_zero = event.rule == EVENT_RISES && builder->for_xppaut;
    event.delay = lower_delay(builder, statement->delay, scope);
    event.has_priority = statement->priority != NULL;
    event.priority = event.has_priority ? lower(builder, statement->priority, scope) : ZERO;
    event.fires_at_start = has_trait(builder, statement, "initially");
    event.is_cancellable = has_trait(builder, statement, "cancellable");
    builder->problem->events_take_turns |= event.has_priority || event.is_cancellable;
    lower_actions(builder, &event, statement, scope);
    if (event.condition == NO_EXPR || event.delay == NO_EXPR || event.priority == NO_EXPR)
        return;
    if (event.rule == EVENT_WHEN && !is_fixed(graph, event.condition) &&
        !depends_on(graph, event.condition, ON_JUMP))
        report_error(builder->diagnostics, event.span,
                     "an event's condition must be a comparison, such as '%s > 0'",
                     span_text(builder->arena, event.span));
    graph->span = event.span;
    event.condition = event.rule == EVENT_WHEN ? make_truth(graph, event.condition)
                                               : crossing_sign(builder, statement, event.condition);
    problem_add_event(builder->problem, event);
}

void lower_event(Builder *builder, const Statement *statement, const Scope *scope)
{
    if (statement->kind == STATEMENT_AT)
        lower_at(builder, statement, scope);
    else if (statement->kind == STATEMENT_EVERY)
        lower_every(builder, statement, scope);
    else
        lower_when(builder, statement, scope);
}
