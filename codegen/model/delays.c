/* Lowering delay(expr, tau) and `history`. A file for XPPAUT keeps that program's rules: a delay of
 * zero or less gives the present value, and the history is 0 unless x(0) = ... gives it. */
#include "codegen/graph/delays.h"
#include "codegen/graph/simplify.h"
#include "codegen/model/builder.h"

#include <math.h>
#include <stdlib.h>
#include <strings.h>

bool is_delay_function(const Builder *builder, const char *name)
{
    return same_name(builder, name, "delay") || same_name(builder, name, "del_shft");
}

Expr lower_delay_call(Builder *builder, const Ast *call, const char *name, const Scope *scope)
{
    const bool shifts = !same_name(builder, name, "delay");
    if (shifts && (call->list.count != 3 || call->list.first->kind != AST_NAME))
        return FAIL(builder, call->span,
                    "'%s' takes a name, a count and a delay, as in del_shft(x1, 2, tau)", name);
    if (!shifts && call->list.count != 2)
        return FAIL(builder, call->span, "'%s' takes a formula and a delay, as in delay(x, tau)",
                    name);
    if (builder->declaring || builder->in_value)
        return FAIL(builder, call->span,
                    "a delayed value changes with time; give it a name on a line of its own");
    const Expr value = shifts ? lower_shifted_name(builder, call, scope)
                              : lower_node(builder, call->list.first, scope);
    Expr delay = lower_node(builder, call->list.last, scope);
    if (value == NO_EXPR || delay == NO_EXPR ||
        refuse_noise(builder, value, call->span, "a delayed value") ||
        refuse_noise(builder, delay, call->span, "a delay"))
        return NO_EXPR;
    builder->graph->span = call->span;
    if (builder->for_xppaut)
        delay = make2(builder->graph, OP_MAX, delay, ZERO);
    if (is_constant(builder->graph, delay) && node_of(builder->graph, delay).value < 0)
        return FAIL(builder, call->list.last->span,
                    "this delay is negative, and so asks for the future; the value at %s - 1 is "
                    "delay(x, 1)",
                    builder->problem->time_name);
    return problem_delay(builder->problem, value, delay, call->span);
}

static void lower_history(Builder *builder, const Statement *statement, const Scope *scope)
{
    for (const Ast *binding = statement->bindings.first; binding; binding = binding->next) {
        if (binding->left->kind == AST_CALL || !binding->right) {
            report_error(builder->diagnostics, binding->span,
                         "write a history as a name and a formula, as in 'history x = cos(%s)'",
                         builder->problem->time_name);
            continue;
        }
        const Expr unknown = lower_unknown_reference(builder, binding->left, scope, "a history"),
                   value = lower(builder, binding->right, scope);
        if (value != NO_EXPR && depends_on(builder->graph, value, ON_STATE))
            report_error(builder->diagnostics, binding->right->span,
                         "a history may use only %s and the parameters",
                         builder->problem->time_name);
        else if (unknown != NO_EXPR && value != NO_EXPR &&
                 !refuse_noise(builder, value, binding->span, "a history"))
            problem_set_history(builder->problem, unknown, value);
    }
}

void lower_histories(Builder *builder)
{
    visit_statements(builder, 1U << STATEMENT_HISTORY, lower_history);
}

bool take_xppaut_history(Builder *builder, Expr unknown, Expr value, const Ast *binding)
{
    if (!builder->for_xppaut || binding->left->kind != AST_CALL ||
        depends_on(builder->graph, value, ON_STATE))
        return false;
    problem_set_history(builder->problem, unknown, value);
    if (depends_on(builder->graph, value, ON_TIME))
        PUSH(builder->arena, builder->timed_starts, (TimedStart){unknown, value, binding});
    return depends_on(builder->graph, value, ON_TIME);
}

static void start_from_leading_number(Builder *builder, TimedStart start)
{
    const Node leaf = node_of(builder->graph, start.unknown);
    InitialValue *initial = &builder->problem->unknowns.items[leaf.index].initial[leaf.order];
    const double leading = strtod(text_at(start.binding->right->span), NULL);
    if (initial->value == start.value)
        initial->value = make_constant(builder->graph, isfinite(leading) ? leading : 0);
}

static void follow_xppaut(Builder *builder)
{
    Problem *problem = builder->problem;
    for (int k = 0; k < builder->timed_starts.count; k++)
        start_from_leading_number(builder, builder->timed_starts.items[k]);
    for (int j = 0; j < problem->unknowns.count; j++)
        if (!problem->unknowns.items[j].history)
            problem_set_history(problem, make_unknown(builder->graph, j, 0), ZERO);
    if (problem->longest_delay == 0)
        report_warning(builder->diagnostics, problem->first_delay,
                       "this delay counts, but XPPAUT takes the present value, since the file does "
                       "not give the longest delay; add '@ delay=...'");
}

static void read_longest_delay(Builder *builder)
{
    const Options options = builder->model->options;
    for (int i = 0; i < options.count; i++) {
        if (strcasecmp(options.items[i].key, "delay") != 0)
            continue;
        if (options.items[i].number >= 0)
            builder->problem->longest_delay = options.items[i].number;
        else
            report_error(builder->diagnostics, options.items[i].value_span,
                         "'delay' is the longest delay in the model, so it needs a number that is "
                         "not negative");
    }
}

static void warn_of_idle_history(Builder *builder, const Statement *statement, const Scope *scope)
{
    if (!scope)
        report_warning(
            builder->diagnostics, statement->span,
            "no delay reads this history; to give only the value at the start, write 'init'");
}

void review_delays(Builder *builder)
{
    if (has_delays(builder->problem)) {
        read_longest_delay(builder);
        if (builder->for_xppaut && !builder->diagnostics->errors)
            follow_xppaut(builder);
        return;
    }
    for (int k = 0; k < builder->timed_starts.count; k++)
        warn_of_value(builder, builder->timed_starts.items[k].binding,
                      builder->timed_starts.items[k].value);
    if (!builder->diagnostics->errors)
        visit_statements(builder, 1U << STATEMENT_HISTORY, warn_of_idle_history);
}
