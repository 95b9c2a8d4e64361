/* Finding every name that a model defines, before any formula is read. */
#include "codegen/model/builder.h"
#include "parser/unsupported.h"

#include <string.h>
#include <strings.h>

enum {
    MAX_PRIME_DEPTH = 3000
};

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
           (left->left->list.count || builtin_arity(builder, left->left->name) < 0 ||
            (builder->for_xppaut && is_extra_builtin(left->left->name)));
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

int add_unknown(Builder *builder, const char *name, Span span)
{
    PUSH(builder->arena, builder->problem->unknowns, (Unknown){.name = name, .span = span});
    return builder->problem->unknowns.count - 1;
}

static void number_unknown(Builder *builder, Symbol *symbol)
{
    symbol->index = add_unknown(builder, symbol->name, symbol->span);
    symbol->value = make_unknown(builder->graph, symbol->index, 0);
}

Symbol *declare_state(Builder *builder, const Ast *name, const Scope *scope, bool defining)
{
    const char *spelling = spell_name(builder, name, scope);
    if (!spelling)
        return NULL;
    Symbol *symbol = defining ? find_exactly(builder, spelling) : find_symbol(builder, spelling);
    if (!symbol)
        symbol = define_symbol(builder, spelling, SYMBOL_UNKNOWN, name->span);
    if (symbol && symbol->kind == SYMBOL_UNKNOWN && symbol->value == NO_EXPR)
        number_unknown(builder, symbol);
    return symbol;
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
    Symbol *symbol = spelling ? define_symbol(builder, spelling, kind, name->span) : NULL;
    if (!symbol)
        return NULL;
    symbol->binding = kind == SYMBOL_FUNCTION ? NULL : binding;
    symbol->body = binding->right;
    symbol->scope = scope;
    symbol->declared_by_var = kind == SYMBOL_UNKNOWN;
    if (kind == SYMBOL_PARAMETER) {
        symbol->index = builder->problem->parameters.count;
        PUSH(builder->arena, builder->problem->parameters, (Parameter){spelling, 0, name->span});
    }
    if (kind == SYMBOL_CONSTANT || kind == SYMBOL_PARAMETER)
        symbol->override = find_override(builder, spelling);
    return symbol;
}

static void declare_list(Builder *builder, const Statement *statement, const Scope *scope)
{
    static const SymbolKind kinds[] = {[STATEMENT_PARAMETER] = SYMBOL_PARAMETER,
                                       [STATEMENT_CONSTANT] = SYMBOL_CONSTANT,
                                       [STATEMENT_DERIVED] = SYMBOL_DERIVED,
                                       [STATEMENT_UNKNOWN] = SYMBOL_UNKNOWN};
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

/* x(t+1) = ..., where x is no function. */
static void refuse_map(Builder *builder, const Statement *statement, const Scope *scope)
{
    const Ast *left = statement->bindings.first->left, *time = left->list.first;
    if (left->kind != AST_CALL || left->left->kind != AST_NAME || left->list.count != 1 ||
        time->kind != AST_ADD || time->right->kind != AST_NUMBER || time->left->kind != AST_NAME ||
        strcasecmp(time->left->name, "t") != 0 || builtin_arity(builder, left->left->name) >= 0)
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

static void declare_primed(Builder *builder, const Ast *node, const Scope *scope, int depth);

static bool declare_in_term(Builder *builder, const void *term, const Scope *scope)
{
    declare_primed(builder, term, scope, builder->sum_depth);
    return true;
}

static void declare_in_branches(Builder *builder, const Ast *node, const Scope *scope, int depth)
{
    const Ast *test = node->list.first;
    builder->probing = true;
    Expr condition = lower(builder, test, scope);
    builder->probing = false;
    bool decided = condition != NO_EXPR && is_constant(builder->graph, condition);
    declare_primed(builder, test, scope, depth);
    if (!decided || condition != ZERO)
        declare_primed(builder, test->next, scope, depth);
    if (!decided || condition == ZERO)
        declare_primed(builder, test->next->next, scope, depth);
}

/* Makes a state of each undefined name that stands under a prime. What lies too deep is left for
 * the lowering to refuse. */
static void declare_primed(Builder *builder, const Ast *node, const Scope *scope, int depth)
{
    int base = builder->spine.count;
    bool was_under_prime = builder->under_prime;
    for (; (node->has_prime || was_under_prime) && node->kind >= AST_ADD; node = node->left)
        PUSH(builder->arena, builder->spine, node);
    if ((!node->has_prime && !was_under_prime) || node->kind == AST_NUMBER ||
        node->kind == AST_INDEX || ++depth > MAX_PRIME_DEPTH) {
        /* nothing to find */
    } else if (node->kind == AST_LEIBNIZ) {
        declare_primed(builder, choose_reading(builder, node, false), scope, depth);
    } else if (node->kind == AST_NAME) {
        if (!find_in_scope(builder, scope, node->name) && !same_name(builder, node->name, "t") &&
            !same_name(builder, node->name, "pi") && strcmp(node->name, "\xcf\x80") != 0)
            declare_state(builder, node, scope, false);
    } else if (node->kind == AST_PRIME) {
        builder->under_prime = true;
        declare_primed(builder, node->left, scope, depth);
        builder->under_prime = was_under_prime;
    } else if (node->kind == AST_SUM) {
        builder->sum_depth = depth;
        if (node->left->right)
            visit_ranges(builder, node->left, scope, declare_in_term, node->right);
    } else if (node->kind == AST_IF && node->list.count == 3) {
        declare_in_branches(builder, node, scope, depth);
    } else if (node->list.count) {
        for (const Ast *item = node->list.first; item; item = item->next)
            declare_primed(builder, item, scope, depth);
    } else {
        declare_primed(builder, node->left, scope, depth);
    }
    while (builder->spine.count > base)
        declare_primed(builder, builder->spine.items[--builder->spine.count]->right, scope, depth);
}

/* The name whose derivative leads a left side, as in x' or m*x'', or NULL. */
static const Ast *leading_state(const Builder *builder, const Ast *left)
{
    left = choose_reading(builder, left, true);
    if (left->kind == AST_MULTIPLY && !left->left->has_prime)
        left = left->right;
    int primes = 0;
    left = without_primes(left, &primes);
    return primes && left->kind == AST_NAME ? left : NULL;
}

/* Columns follow the order of the equations that define the states. */
static void declare_defined_states(Builder *builder, const Statement *statement, const Scope *scope)
{
    if (statement->kind == STATEMENT_REACTION) {
        declare_species(builder, statement, scope);
        return;
    }
    const Ast *binding = statement->bindings.first, *left = binding->left;
    const Ast *name = leading_state(builder, left);
    if (name)
        declare_state(builder, name, scope, true);
    else if (left->has_prime && equation_form(builder, binding, scope) == FORM_EQUATION)
        declare_primed(builder, left, scope, 0);
}

static void declare_other_states(Builder *builder, const Statement *statement, const Scope *scope)
{
    const Ast *binding = statement->bindings.first;
    if (binding->right->has_prime && equation_form(builder, binding, scope) <= FORM_DEFINITION)
        declare_primed(builder, binding->right, scope, 0);
}

static void record_stems(Builder *builder, const Statement *statement)
{
    for (; statement; statement = statement->next) {
        record_stems(builder, statement->body.first);
        builder->has_events |=
            statement->kind == STATEMENT_EVENT || statement->kind == STATEMENT_GLOBAL;
        bool declares =
            statement->kind <= STATEMENT_UNKNOWN || statement->kind == STATEMENT_EQUATION;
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
    visit_statements(builder, 1U << STATEMENT_EQUATION, declare_definition);
    visit_statements(builder, 1U << STATEMENT_EQUATION, refuse_map);
    visit_statements(builder, 1U << STATEMENT_EQUATION | 1U << STATEMENT_REACTION,
                     declare_defined_states);
    visit_statements(builder, 1U << STATEMENT_EQUATION, declare_other_states);
    for (int i = 0; i < builder->symbols.count; i++) {
        Symbol *symbol = builder->symbols.items[i];
        if (symbol->kind == SYMBOL_UNKNOWN && symbol->value == NO_EXPR)
            number_unknown(builder, symbol);
        check_leading_digits(builder, symbol);
    }
    builder->declaring = false;
}
