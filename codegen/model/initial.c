/* Lowering initial values. They come from a history, from a `var` line's guess, from `init` and
 * x(0) = ... lines, and from the caller's overrides, and each of these replaces the one before. A
 * line such as y(1) =
 * ... is passed on as a boundary condition. */
#include "codegen/graph/delays.h"
#include "codegen/model/builder.h"

Expr lower_unknown_reference(Builder *builder, const Ast *reference, const Scope *scope,
                             const char *purpose)
{
    int primes = 0;
    const Ast *base = without_primes(reference, &primes);
    const char *name = spell_name(builder, base, scope);
    if (!name)
        return NO_EXPR;
    const Symbol *symbol = find_symbol(builder, name);
    if (!symbol) {
        report_undefined(builder, name, base->span, NULL);
        return NO_EXPR;
    }
    if (symbol->kind != SYMBOL_UNKNOWN) {
        report_error(builder->diagnostics, base->span,
                     "'%s' is %s (line %d), and only an unknown can have %s", name,
                     describe_symbol(symbol), span_line(symbol->span), purpose);
        if (symbol->kind == SYMBOL_EXPRESSION)
            report_note(builder->diagnostics, symbol->span,
                        "to make this line an equation, and '%s' an unknown, declare 'var %s'",
                        name, name);
        return NO_EXPR;
    }
    const Unknown *unknown = &builder->problem->unknowns.items[symbol->index];
    if (primes < unknown_columns(unknown))
        return make_unknown(builder->graph, symbol->index, primes);
    if (!builder->equations_failed)
        report_error(builder->diagnostics, reference->span,
                     "%s cannot have %s: '%s' is of order %d, so the equations decide it",
                     derivative_name(builder->problem, symbol->index, primes), purpose, name,
                     unknown->order);
    return NO_EXPR;
}

/* XPPAUT treats x[1..n](0) = ... specially: it evaluates the whole formula, and does so after every
 * other initial value. */
static bool is_formula_for_range(const Builder *builder, const Ast *binding, const Scope *scope)
{
    return binding->left->kind == AST_CALL && find_in_scope(builder, scope, REPEAT_VARIABLE);
}

static void set_initial_value(Builder *builder, const Ast *reference, const Ast *binding,
                              const Scope *scope)
{
    if (take_start_condition(builder, reference, binding, scope))
        return;
    Expr target = lower_unknown_reference(builder, reference, scope, "an initial value");
    Expr value = binding->right ? lower(builder, binding->right, scope) : ZERO;
    if (target == NO_EXPR || value == NO_EXPR)
        return;
    if (!is_formula_for_range(builder, binding, scope) &&
        !take_xppaut_history(builder, target, value, binding))
        warn_of_value(builder, binding, value);
    problem_set_initial(builder->problem, target, (InitialValue){value, true, binding->span});
}

static void lower_statement(Builder *builder, const Statement *statement, const Scope *scope)
{
    for (const Ast *binding = statement->bindings.first; binding; binding = binding->next) {
        const Ast *left = binding->left;
        if (is_formula_for_range(builder, binding, scope) != builder->ranges_are_due)
            continue;
        if (statement->kind == STATEMENT_INITIAL && left->kind == AST_CALL &&
            !gives_initial_value(builder, binding, scope))
            report_error(
                builder->diagnostics, left->span,
                "'init' gives values at the start; put a boundary condition on a line of its own");
        else if (statement->kind == STATEMENT_INITIAL)
            set_initial_value(builder, left->kind == AST_CALL ? left->left : left, binding, scope);
        else if (equation_form(builder, binding, scope) != FORM_CONDITION)
            continue;
        else if (gives_initial_value(builder, binding, scope))
            set_initial_value(builder, left->left, binding, scope);
        else
            lower_condition(builder, binding, scope);
    }
}

static void lower_guess(Builder *builder, const Symbol *symbol)
{
    Expr guess = symbol->body ? lower(builder, symbol->body, symbol->scope) : ZERO;
    if (guess != NO_EXPR &&
        (symbol->body || !builder->problem->unknowns.items[symbol->index].history))
        problem_set_initial(builder->problem, make_unknown(builder->graph, symbol->index, 0),
                            (InitialValue){guess, false, symbol->span});
}

static void continue_history(Builder *builder, int index)
{
    const Unknown *unknown = &builder->problem->unknowns.items[index];
    for (int order = 0; unknown->history && order < unknown_columns(unknown); order++) {
        const Expr leaf = make_unknown(builder->graph, index, order),
                   history = history_of(builder->problem, leaf);
        if (history != NO_EXPR)
            problem_set_initial(builder->problem, leaf,
                                (InitialValue){history, false, unknown->span});
    }
}

void lower_initial_values(Builder *builder)
{
    for (int j = 0; j < builder->problem->unknowns.count; j++) {
        const Unknown *unknown = &builder->problem->unknowns.items[j];
        if (unknown->hidden && !builder->equations_failed)
            problem_set_initial(builder->problem, make_unknown(builder->graph, j, 0),
                                (InitialValue){unknown->stands_for, false, unknown->span});
        continue_history(builder, j);
    }
    for (int i = 0; i < builder->symbols.count; i++)
        if (builder->symbols.items[i]->declared_by_var)
            lower_guess(builder, builder->symbols.items[i]);
    for (int pass = 0; pass < 2; pass++) {
        builder->ranges_are_due = pass;
        visit_statements(builder, 1U << STATEMENT_INITIAL | 1U << STATEMENT_EQUATION,
                         lower_statement);
    }
    for (int i = 0; i < builder->override_count; i++)
        apply_override(builder, &builder->overrides[i]);
    lower_free_states(builder);
    if (!builder->equations_failed && !builder->model->bad_override)
        resolve_tunables(builder);
    problem_resolve_initial_values(builder->problem);
}
