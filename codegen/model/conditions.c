/* Boundary conditions, which are equations between point values such as y(0) and y'(1). A point
 * value looks like a call, so it is recognised by its name having a derivative somewhere in the
 * model. */
#include "codegen/graph/simplify.h"
#include "codegen/graph/subgraph.h"
#include "codegen/model/builder.h"

#include <math.h>
#include <strings.h>

enum {
    MAX_SEARCH_DEPTH = 100 /* of nested operands; it bounds the recursion of the two searches */
};

/* An indexed name has a key of its own, since the states h[1..n] leave the name h free for a
 * function. */
static const char *key_of(const Builder *builder, const Ast *name)
{
    return name->list.count ? format(builder->arena, "%s[]", name->name) : name->name;
}

static void record_primed(Builder *builder, const Ast *node, int depth)
{
    for (; node && node->has_prime && depth < MAX_SEARCH_DEPTH; node = node->left) {
        if (node->kind == AST_PRIME && node->left->kind == AST_NAME)
            table_set(builder->arena, &builder->primed, key_of(builder, node->left), 1);
        record_primed(builder, node->right, depth + 1);
        for (const Ast *item = node->list.first; item; item = item->next)
            record_primed(builder, item, depth + 1);
    }
}

void record_primed_names(Builder *builder, const Statement *statement)
{
    for (; statement; statement = statement->next) {
        record_primed_names(builder, statement->body.first);
        if (statement->kind != STATEMENT_EQUATION)
            continue;
        record_primed(builder, statement->bindings.first->left, 0);
        record_primed(builder, statement->bindings.first->right, 0);
    }
}

bool is_point_value(const Builder *builder, const Ast *node)
{
    if (node->kind != AST_CALL || node->list.count != 1)
        return false;
    int primes = 0;
    const Ast *base = without_primes(node->left, &primes), *time = node->list.first;
    return base->kind == AST_NAME && table_get(&builder->primed, key_of(builder, base)) >= 0 &&
           !is_firm_builtin(builder, base->name) &&
           !(time->kind == AST_NAME && !strcasecmp(time->name, builder->problem->time_name));
}

static bool has_point_value(const Builder *builder, const Ast *node, int depth)
{
    for (; node && depth < MAX_SEARCH_DEPTH; node = node->left) {
        if (is_point_value(builder, node) || has_point_value(builder, node->right, depth + 1))
            return true;
        for (const Ast *item = node->list.first; item; item = item->next)
            if (has_point_value(builder, item, depth + 1))
                return true;
    }
    return false;
}

bool is_condition(const Builder *builder, const Ast *binding)
{
    return has_point_value(builder, binding->left, 0) ||
           (binding->left->kind == AST_NUMBER && has_point_value(builder, binding->right, 0));
}

/* The time of y(time), or NaN after an error. */
static double time_of_point(Builder *builder, const Ast *call, const Scope *scope)
{
    Expr time = lower(builder, call->list.first, scope);
    if (time == NO_EXPR)
        return NAN;
    double value = fixed_value(builder->problem, time);
    if (isfinite(value) && follows_a_tunable(builder, &(Symbol){0}, time))
        report_error(builder->diagnostics, call->span,
                     "the time of a condition cannot vary; scale t so that the interval is fixed, "
                     "and the parameter stands in the equations");
    if (isfinite(value))
        return value;
    report_error(builder->diagnostics, call->span,
                 "a condition holds at a fixed time, such as y(1); write '*' for a product");
    return NAN;
}

static bool is_unknown_constant(const Builder *builder, int unknown)
{
    for (int k = 0; k < builder->unknown_constants.count; k++)
        if (builder->unknown_constants.items[k] == unknown)
            return true;
    return false;
}

static bool uses_unknown_constant(Builder *builder, const Ast *node, const Scope *scope)
{
    if (!builder->unknown_constants.count || !node)
        return false;
    builder->probing = true;
    Expr value = lower(builder, node, scope);
    builder->probing = false;
    const Ints used =
        leaf_indices(builder->arena, builder->graph, &value, value != NO_EXPR, OP_UNKNOWN);
    for (int k = 0; k < used.count; k++)
        if (is_unknown_constant(builder, used.items[k]))
            return true;
    return false;
}

bool gives_initial_value(Builder *builder, const Ast *binding, const Scope *scope)
{
    const Ast *left = binding->left;
    if (left->kind != AST_CALL || left->list.count != 1 ||
        has_point_value(builder, binding->right, 0) ||
        uses_unknown_constant(builder, binding->right, scope))
        return false;
    double value = probe_value(builder, left->list.first, scope);
    return value == 0 || value == builder->problem->t0;
}

Expr lower_point_value(Builder *builder, const Ast *call, const Scope *scope)
{
    Expr unknown = lower_unknown_reference(builder, call->left, scope, "a boundary condition");
    double time = time_of_point(builder, call, scope);
    if (unknown == NO_EXPR || isnan(time))
        return NO_EXPR;
    return problem_add_point_value(builder->problem, unknown, time, call->span);
}

void lower_condition(Builder *builder, const Ast *binding, const Scope *scope)
{
    Problem *problem = builder->problem;
    builder->in_condition = true;
    Expr left = is_condition(builder, binding) ? lower(builder, binding->left, scope)
                                               : lower_point_value(builder, binding->left, scope);
    Expr right = lower(builder, binding->right, scope);
    builder->in_condition = false;
    if (left == NO_EXPR || right == NO_EXPR)
        return;
    for (int k = 0; k < builder->unknown_constants.count; k++) {
        const Expr constant = make_unknown(builder->graph, builder->unknown_constants.items[k], 0);
        const Expr at_start = problem_add_point_value(problem, constant, NAN, binding->span);
        left = substitute_one(builder->graph, left, constant, at_start);
        right = substitute_one(builder->graph, right, constant, at_start);
    }
    Expr residual = subtract(builder->graph, left, right);
    Subgraph subgraph = subgraph_of(builder->arena, builder->graph, &residual, 1);
    for (int i = 0; i < subgraph.count; i++) {
        Node node = node_of(builder->graph, subgraph.items[i].expr);
        if (node.op == OP_TIME || (node.op == OP_UNKNOWN && node.index < problem->unknowns.count)) {
            const char *name = node.op == OP_TIME
                                   ? problem->time_name
                                   : derivative_name(problem, node.index, node.order);
            report_error(builder->diagnostics, binding->span,
                         "this boundary condition uses %s with no time; write each unknown as "
                         "y(0) or y'(1), and a product with '*'",
                         name);
            return;
        }
    }
    problem_add_condition(problem, left, right, binding->span);
}

static void note_condition(Builder *builder, const Statement *statement, const Scope *scope)
{
    const Ast *binding = statement->bindings.first;
    builder->has_conditions |= equation_form(builder, binding, scope) == FORM_CONDITION &&
                               !gives_initial_value(builder, binding, scope);
}

/* How surely each unknown is algebraic: 2 if it is one side of an equation, 1 if it stands in an
 * equation that has no derivative, and else 0. */
static int *signs_of_algebraic(const Builder *builder)
{
    const Problem *problem = builder->problem;
    int *signs = NEW(builder->arena, int, problem->unknowns.count);
    for (int i = 0; i < problem->equations.count; i++) {
        const Expr sides[] = {problem->equations.items[i].left, problem->equations.items[i].right};
        const Ints used = leaf_indices(builder->arena, builder->graph, sides, 2, OP_UNKNOWN);
        if (depends_on(builder->graph, sides[0], ON_DERIVATIVE) ||
            depends_on(builder->graph, sides[1], ON_DERIVATIVE))
            continue;
        for (int k = 0; k < used.count; k++) {
            const bool is_side = sides[0] == make_unknown(builder->graph, used.items[k], 0);
            signs[used.items[k]] = is_side || signs[used.items[k]] == 2 ? 2 : 1;
        }
    }
    return signs;
}

/* In a boundary value problem with too few equations, the names of `var` that none decides are
 * constants, which further conditions decide. If it is not clear which those are, none is taken,
 * and the analysis reports the missing equations. */
void find_unknown_constants(Builder *builder)
{
    Problem *problem = builder->problem;
    const int missing = problem->unknowns.count - problem->equations.count;
    if (missing <= 0 || builder->equations_failed)
        return;
    visit_statements(builder, 1U << STATEMENT_EQUATION, note_condition);
    const int *signs = signs_of_algebraic(builder);
    Ints found = {0};
    for (int most = 0; most < 2 && builder->has_conditions && found.count < missing; most++) {
        found.count = 0;
        for (int i = 0; i < builder->symbols.count; i++) {
            const Symbol *symbol = builder->symbols.items[i];
            if (symbol->declared_by_var && !problem->unknowns.items[symbol->index].order &&
                signs[symbol->index] <= most)
                PUSH(builder->arena, found, symbol->index);
        }
    }
    for (int k = 0; k < found.count && found.count == missing; k++) {
        Unknown *unknown = &problem->unknowns.items[found.items[k]];
        unknown->order = 1;
        problem_add_equation(problem, make_unknown(builder->graph, found.items[k], 1), ZERO,
                             unknown->span);
        PUSH(builder->arena, builder->unknown_constants, found.items[k]);
    }
}
