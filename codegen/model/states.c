/* Finding and numbering the unknowns. A state needs no declaration: any undefined name that stands
 * under a prime is one. The numbering decides the order of the output's columns. */
#include "codegen/model/builder.h"

#include <string.h>

static void number_unknown(Builder *builder, Symbol *symbol)
{
    symbol->index = problem_add_unknown(builder->problem, symbol->name, symbol->span);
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

static void declare_primed(Builder *builder, const Ast *node, const Scope *scope, int depth);

static bool declare_in_term(Builder *builder, const void *term, const Scope *scope)
{
    declare_primed(builder, term, scope, builder->sum_depth);
    return true;
}

/* A branch that a constant condition rules out declares nothing. */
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

/* Makes a state of each undefined name that stands under a prime. A formula that is nested too
 * deeply is skipped here, and refused when it is lowered. */
static void declare_primed(Builder *builder, const Ast *node, const Scope *scope, int depth)
{
    int base = builder->spine.count;
    bool was_under_prime = builder->under_prime;
    for (; (node->has_prime || was_under_prime) && node->kind >= AST_ADD; node = node->left)
        PUSH(builder->arena, builder->spine, node);
    if ((!node->has_prime && !was_under_prime) || node->kind == AST_NUMBER ||
        node->kind == AST_INDEX || ++depth > MAX_NESTING) {
        /* nothing to find */
    } else if (node->kind == AST_LEIBNIZ) {
        declare_primed(builder, choose_reading(builder, node, false), scope, depth);
    } else if (node->kind == AST_NAME) {
        if (!find_in_scope(builder, scope, node->name) && !is_time(builder, node->name) &&
            !same_name(builder, node->name, "pi") && strcmp(node->name, GREEK_PI) != 0)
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
    /* y'(t) is refused later, and the messages are better if y is known to be a state. */
    if (left->kind == AST_CALL && left->list.first->kind == AST_NAME &&
        is_time(builder, left->list.first->name))
        left = left->left;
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

void declare_states(Builder *builder)
{
    visit_statements(builder, 1U << STATEMENT_EQUATION | 1U << STATEMENT_REACTION,
                     declare_defined_states);
    visit_statements(builder, 1U << STATEMENT_EQUATION, declare_other_states);
    for (int i = 0; i < builder->symbols.count; i++) {
        Symbol *symbol = builder->symbols.items[i];
        if (symbol->kind == SYMBOL_UNKNOWN && symbol->value == NO_EXPR)
            number_unknown(builder, symbol);
    }
}
