/* The passes that build a model, in their order, and the lowering of the simplest statements:
 * equations, `aux`, `exact` and `guess`. */
#include "codegen/model/builder.h"

#include <math.h>
#include <string.h>

/* d2y/dx2 and d^2y/dx^2. */
static bool refuse_second_order_quotient(Builder *builder, const Ast *left)
{
    if (left->kind != AST_DIVIDE && left->kind != AST_LEIBNIZ)
        return false;
    const char *text = span_text(builder->arena, left->span), *below = strstr(text, "/d");
    const size_t top = strspn(text + 1, "^");
    if (*text != 'd' || text[1 + top] != '2' || !below || text[strlen(text) - 1] != '2' ||
        strpbrk(text, " +-*(") ||
        find_symbol(builder, arena_string(builder->arena, text, top ? 1 : (size_t)(below - text))))
        return false;
    report_error(
        builder->diagnostics, left->span,
        "write a second derivative with primes, as %.*s''; 'independent %.*s' names the variable",
        (int)(below - text - 2 - (long)top), text + 2 + top, (int)strcspn(below + 2, "^2"),
        below + 2);
    return true;
}

static void lower_equation(Builder *builder, const Statement *statement, const Scope *scope)
{
    if (statement->kind == STATEMENT_REACTION) {
        lower_reaction(builder, statement, scope);
        return;
    }
    const Ast *binding = statement->bindings.first;
    EquationForm form = equation_form(builder, binding, scope);
    if (form == FORM_DEFINITION) {
        /* Lowered in the file's order, so that errors come in that order too. */
        const char *name = spell_name(builder, binding->left, scope);
        Symbol *symbol = name ? find_exactly(builder, name) : NULL;
        if (symbol && symbol->kind == SYMBOL_EXPRESSION)
            lower_symbol(builder, symbol, symbol->span);
    }
    if (form != FORM_EQUATION || refuse_second_order_quotient(builder, binding->left))
        return;
    Expr left = lower(builder, choose_reading(builder, binding->left, true), scope);
    Expr right = lower(builder, binding->right, scope);
    if (left != NO_EXPR && right != NO_EXPR)
        problem_add_equation(builder->problem, left, right, statement->span);
}

static bool has_value(Builder *builder, const Ast *binding)
{
    if (!binding->right)
        report_error(builder->diagnostics, binding->span, "'%s' needs '= value'",
                     span_text(builder->arena, binding->span));
    return binding->right != NULL;
}

static void lower_aux(Builder *builder, const Ast *binding, const Scope *scope)
{
    int primes = 0;
    const char *name = spell_name(builder, without_primes(binding->left, &primes), scope);
    Expr value = lower(builder, binding->right ? binding->right : binding->left, scope);
    if (!name || value == NO_EXPR)
        return;
    while (primes--)
        name = format(builder->arena, "%s'", name);
    problem_add_output(builder->problem, name, value, binding->span);
}

static void lower_curve(Builder *builder, const Ast *binding, const Scope *scope, bool is_guess)
{
    const char *role = is_guess ? "a guess" : "an exact solution";
    Expr unknown = lower_unknown_reference(builder, binding->left, scope, role);
    Expr value = has_value(builder, binding) ? lower(builder, binding->right, scope) : NO_EXPR;
    Curve curve = {unknown, value, binding->span};
    if (value != NO_EXPR && depends_on(builder->graph, value, ON_STATE))
        report_error(builder->diagnostics, binding->right->span,
                     "%s may use only %s and the parameters", role, builder->problem->time_name);
    else if (unknown == NO_EXPR || value == NO_EXPR ||
             refuse_noise(builder, value, binding->span, role))
        return;
    else if (is_guess)
        problem_add_guess(builder->problem, curve);
    else
        PUSH(builder->arena, builder->model->exact, curve);
}

static void lower_list(Builder *builder, const Statement *statement, const Scope *scope)
{
    for (const Ast *binding = statement->bindings.first; binding; binding = binding->next) {
        if (binding->left->kind == AST_CALL)
            report_error(builder->diagnostics, binding->left->span,
                         "write this name without a time");
        else if (statement->kind == STATEMENT_AUX)
            lower_aux(builder, binding, scope);
        else
            lower_curve(builder, binding, scope, statement->kind == STATEMENT_GUESS);
    }
}

static Builder start_builder(Model *model, Workspace workspace, StatementList statements,
                             const Override *overrides, int count)
{
    Problem *problem = &model->problem;
    *problem = problem_new(workspace);
    if (statements.last && statements.last->kind == STATEMENT_DONE)
        model->done = statements.last->span;
    if (statements.first && statements.first->kind == STATEMENT_INDEPENDENT &&
        statements.first->name)
        problem->time_name = statements.first->name;
    model->readings.count = 0;
    return (Builder){.model = model,
                     .for_xppaut = model->done.source != NULL,
                     .folds_tables = model->path.is_only_run,
                     .problem = problem,
                     .arena = problem->arena,
                     .graph = problem->graph,
                     .diagnostics = problem->diagnostics,
                     .statements = statements,
                     .overrides = overrides,
                     .override_count = count};
}

/* Whether an override matches a name only if letter case is ignored. An overridden constant may
 * size a loop, so overrides are matched before it is known whether case matters in the file, and
 * the declarations may have to be made again. */
static bool override_differs_in_case(const Builder *builder)
{
    for (int i = 0; i < builder->override_count; i++)
        if (!find_exactly(builder, builder->overrides[i].name) &&
            find_symbol(builder, builder->overrides[i].name))
            return true;
    return false;
}

static bool chooses_set(const Override *overrides, int count)
{
    for (int i = 0; i < count; i++)
        if (isnan(overrides[i].value))
            return true;
    return false;
}

/* A model of formulas and events alone is worth running if `only` says what to print. The solver
 * still needs something to solve for. */
static void ensure_an_unknown(Builder *builder)
{
    if (builder->problem->unknowns.count || builder->diagnostics->errors)
        return;
    if (builder->model->only.count && builder->problem->aux.count && !builder->for_xppaut)
        add_held_value(builder->problem, "a placeholder", ZERO,
                       builder->model->only.items[0].key_span);
    else
        report_error(builder->diagnostics, (Span){0},
                     "the model has no unknowns; write an equation such as x' = -x");
}

bool model_build(Model *model, Workspace workspace, StatementList statements,
                 const Override *overrides, int count)
{
    Builder builder = start_builder(model, workspace, statements, overrides, count);
    declare_names(&builder);
    Options set_options = {0};
    if (chooses_set(overrides, count)) {
        Overrides expanded = expand_sets(&builder, &set_options);
        overrides = expanded.items;
        count = expanded.count;
        builder = start_builder(model, workspace, statements, overrides, count);
        declare_names(&builder);
    }
    if (override_differs_in_case(&builder)) {
        builder = start_builder(model, workspace, statements, overrides, count);
        builder.fold_overrides = true;
        declare_names(&builder);
    }
    for (int i = 0; i < builder.symbols.count; i++)
        if (builder.symbols.items[i]->kind <= SYMBOL_DERIVED)
            lower_symbol(&builder, builder.symbols.items[i], builder.symbols.items[i]->span);

    visit_statements(&builder, 1U << STATEMENT_CONCENTRATIONS | 1U << STATEMENT_AMOUNTS,
                     lower_volumes);
    visit_statements(&builder, 1U << STATEMENT_EQUATION | 1U << STATEMENT_REACTION, lower_equation);
    add_species_equations(&builder);
    builder.equations_closed = true;
    builder.equations_failed = builder.diagnostics->errors > 0;
    problem_close_equations(builder.problem);

    lower_options(&builder, set_options);
    find_unknown_constants(&builder);
    builder.draws.place = DRAWN_ONCE;
    lower_histories(&builder);
    lower_initial_values(&builder);
    builder.draws.place = DRAWN_NOWHERE;
    visit_statements(&builder, EVENT_STATEMENTS, lower_event);
    for (int i = 0; i < builder.symbols.count; i++)
        if (builder.symbols.items[i]->kind == SYMBOL_TABLE)
            check_table(&builder, builder.symbols.items[i]);
        else if (builder.symbols.items[i]->kind == SYMBOL_NETWORK)
            network_of(&builder, builder.symbols.items[i]);
    visit_statements(&builder, 1U << STATEMENT_AUX | 1U << STATEMENT_EXACT | 1U << STATEMENT_GUESS,
                     lower_list);
    warn_of_divisions(&builder);
    check_volumes(&builder);
    check_parameter_values(&builder);
    add_wanted_outputs(&builder);
    review_delays(&builder);
    ensure_an_unknown(&builder);
    return !builder.diagnostics->errors && !model->bad_override;
}
