/* Finding every name that a model defines, before any formula is lowered. A name can therefore be
 * used above the line that defines it. This is also where `a = b` is found to be an equation, a
 * definition, a function or a condition. */
#include "codegen/model/builder.h"
#include "parser/unsupported.h"

#include <string.h>
#include <strings.h>

static bool all_plain_names(AstList list)
{
    for (const Ast *item = list.first; item; item = item->next)
        if (item->kind != AST_NAME || item->list.count)
            return false;
    return true;
}

/* Whether `left` has the shape f(u, v) of a function's head. */
static bool is_function_head(const Builder *builder, const Ast *left)
{
    return left->kind == AST_CALL && left->left->kind == AST_NAME && all_plain_names(left->list) &&
           !is_point_value(builder, left) &&
           (left->left->list.count || !is_firm_builtin(builder, left->left->name) ||
            (builder->for_xppaut && find_builtin(builder, left->left->name).xppaut_lacks));
}

EquationForm equation_form(Builder *builder, const Ast *binding, const Scope *scope)
{
    const Ast *left = binding->left;
    if (is_condition(builder, binding))
        return FORM_CONDITION;
    if (left->parenthesised)
        return FORM_EQUATION;
    if (left->kind == AST_NAME) {
        const char *name = spell_name(builder, left, scope);
        const Symbol *symbol = name ? find_symbol(builder, name) : NULL;
        return symbol && symbol->declared_by_var ? FORM_EQUATION : FORM_DEFINITION;
    }
    if (is_function_head(builder, left))
        return FORM_FUNCTION;
    if (left->kind == AST_CALL && left->list.count == 1 && left->list.first->kind == AST_NUMBER)
        return FORM_CONDITION;
    return FORM_EQUATION;
}

static Symbol *declare_binding(Builder *builder, const Ast *binding, SymbolKind kind,
                               const Scope *scope)
{
    const Ast *name = binding->left;
    if (name->kind == AST_CALL) {
        report_warning(
            builder->diagnostics, binding->span,
            "this declares nothing, and has no effect; an initial value goes after 'init'");
        return NULL;
    }
    if (name->kind != AST_NAME) {
        report_error(builder->diagnostics, name->span,
                     "a derivative cannot be declared; declare the name without its prime");
        return NULL;
    }
    const char *spelling = spell_name(builder, name, scope);
    if (spelling && kind == SYMBOL_CONSTANT && frees_constant(builder, spelling))
        kind = SYMBOL_PARAMETER;
    Symbol *symbol = spelling ? define_symbol(builder, spelling, kind, name->span) : NULL;
    if (!symbol)
        return NULL;
    symbol->binding = kind == SYMBOL_FUNCTION ? NULL : binding;
    symbol->body = binding->right;
    symbol->scope = scope;
    symbol->declared_by_var = kind == SYMBOL_UNKNOWN;
    if (kind == SYMBOL_PARAMETER) /* its value is worked out once every name is known */
        symbol->index = problem_add_parameter(builder->problem, spelling, 0, name->span);
    if (kind == SYMBOL_CONSTANT || kind == SYMBOL_PARAMETER)
        symbol->override = find_override(builder, spelling);
    return symbol;
}

static void declare_list(Builder *builder, const Statement *statement, const Scope *scope)
{
    static const SymbolKind kinds[] = {[STATEMENT_PARAMETER] = SYMBOL_PARAMETER,
                                       [STATEMENT_CONSTANT] = SYMBOL_CONSTANT,
                                       [STATEMENT_DERIVED] = SYMBOL_DERIVED,
                                       [STATEMENT_UNKNOWN] = SYMBOL_UNKNOWN,
                                       [STATEMENT_NETWORK] = SYMBOL_NETWORK};
    for (const Ast *binding = statement->bindings.first; binding; binding = binding->next) {
        bool declared_early =
            statement->kind == STATEMENT_CONSTANT && !scope && !binding->left->list.count;
        if (!binding->right && statement->kind == STATEMENT_DERIVED)
            report_error(builder->diagnostics, binding->span, "a derived value needs '= formula'");
        if (!declared_early)
            declare_binding(builder, binding, kinds[statement->kind], scope);
    }
}

static void declare_function(Builder *builder, const Ast *binding, const Scope *scope)
{
    const Ast *head = binding->left;
    for (const Ast *argument = head->list.first; argument; argument = argument->next)
        for (const Ast *other = argument->next; other; other = other->next)
            if (strcmp(argument->name, other->name) == 0)
                report_error(builder->diagnostics, other->span,
                             "two arguments are called '%s'; rename one", other->name);
    Symbol *symbol = declare_binding(builder, &(Ast){.left = head->left, .right = binding->right},
                                     SYMBOL_FUNCTION, scope);
    if (symbol)
        symbol->arguments = head->list;
    else
        report_note(builder->diagnostics, binding->span,
                    "if this is meant as an equation, write it as 0 = ...");
}

static void declare_table(Builder *builder, const Statement *statement, const Scope *scope)
{
    Symbol *symbol = declare_binding(builder, statement->bindings.first, SYMBOL_TABLE, scope);
    if (symbol)
        symbol->arguments = statement->bindings.first->list;
}

/* Refuses XPPAUT's discrete map, x(t+1) = ..., unless x is a function or a table. */
static void refuse_map(Builder *builder, const Statement *statement, const Scope *scope)
{
    const Ast *left = statement->bindings.first->left, *time = left->list.first;
    if (left->kind != AST_CALL || left->left->kind != AST_NAME || left->list.count != 1 ||
        time->kind != AST_ADD || time->right->kind != AST_NUMBER || time->left->kind != AST_NAME ||
        strcasecmp(time->left->name, builder->problem->time_name) != 0 ||
        is_firm_builtin(builder, left->left->name))
        return;
    const char *name = spell_name(builder, left->left, scope);
    const Symbol *symbol = name ? find_symbol(builder, name) : NULL;
    if (name && (!symbol || (symbol->kind != SYMBOL_FUNCTION && symbol->kind != SYMBOL_TABLE)))
        report_unsupported(builder->diagnostics, left->span, UNSUPPORTED_MAP);
}

static void declare_definition(Builder *builder, const Statement *statement, const Scope *scope)
{
    const Ast *binding = statement->bindings.first;
    EquationForm form = equation_form(builder, binding, scope);
    if (form == FORM_DEFINITION)
        declare_binding(builder, binding, SYMBOL_EXPRESSION, scope);
    else if (form == FORM_FUNCTION && (scope || binding->left->left->list.count))
        declare_function(builder, binding, scope);
}

static void record_stems(Builder *builder, const Statement *statement)
{
    for (; statement; statement = statement->next) {
        record_stems(builder, statement->body.first);
        builder->has_events |= EVENT_STATEMENTS >> statement->kind & 1;
        builder->has_free_states |= statement->kind == STATEMENT_FREE;
        bool declares = statement->kind <= STATEMENT_UNKNOWN ||
                        statement->kind == STATEMENT_NOISE || statement->kind == STATEMENT_EQUATION;
        for (const Ast *item = statement->bindings.first; item && declares; item = item->next)
            if (item->left->kind == AST_NAME)
                table_set(builder->arena, &builder->stems,
                          lower_case(builder->arena, item->left->name), 1);
    }
}

/* Plain constants and functions come first, since any loop or index may use them. */
static void declare_early(Builder *builder, const Statement *statement)
{
    for (const Ast *binding = statement->bindings.first; binding; binding = binding->next) {
        const Ast *left = binding->left;
        if (statement->kind == STATEMENT_CONSTANT && !left->list.count)
            declare_binding(builder, binding, SYMBOL_CONSTANT, NULL);
        else if (statement->kind == STATEMENT_EQUATION && !left->parenthesised &&
                 is_function_head(builder, left) && !left->left->list.count)
            declare_function(builder, binding, NULL);
    }
}

/* The parser has chosen the independent variable by the first such line. */
static void check_independent(Builder *builder, const Statement *statement, const Scope *scope)
{
    for (const Ast *binding = statement->bindings.first; binding; binding = binding->next)
        if (scope || binding->right || binding->left->kind != AST_NAME ||
            binding->left->list.count ||
            strcmp(binding->left->name, builder->problem->time_name) != 0)
            report_error(builder->diagnostics, binding->span,
                         "a model has one independent variable; write 'independent x' once, and "
                         "'@ t0 = ...' for where it starts");
}

void declare_names(Builder *builder)
{
    builder->declaring = true;
    record_stems(builder, builder->statements.first);
    record_primed_names(builder, builder->statements.first);
    for (const Statement *statement = builder->statements.first; statement;
         statement = statement->next)
        declare_early(builder, statement);
    visit_statements(builder, 1U << STATEMENT_CONSTANT, declare_list);
    visit_statements(builder,
                     1U << STATEMENT_PARAMETER | 1U << STATEMENT_DERIVED | 1U << STATEMENT_UNKNOWN,
                     declare_list);
    visit_statements(builder, 1U << STATEMENT_TABLE, declare_table);
    visit_statements(builder, 1U << STATEMENT_NETWORK, declare_list);
    visit_statements(builder, 1U << STATEMENT_NOISE, declare_noise);
    visit_statements(builder, 1U << STATEMENT_EQUATION, declare_definition);
    visit_statements(builder, 1U << STATEMENT_EQUATION, refuse_map);
    declare_states(builder);
    for (int i = 0; i < builder->symbols.count; i++) {
        check_leading_digits(builder, builder->symbols.items[i]);
        warn_of_arguments(builder, builder->symbols.items[i]);
    }
    visit_statements(builder, 1U << STATEMENT_INDEPENDENT, check_independent);
    builder->declaring = false;
}
