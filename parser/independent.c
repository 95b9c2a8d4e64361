/* Finding the independent variable, if it is not t. dy/dx is a derivative only if it could not be a
 * quotient, which is so if the name dx stands nowhere but below a fraction's line. */
#include "parser/tokens.h"

#include <strings.h>

/* The dx of a term such as dy/dx or -2*dy/dx in this sum, or NULL. */
static const Ast *denominator_in(const Ast *node)
{
    for (; node->kind == AST_NEGATE || node->kind >= AST_ADD; node = node->left) {
        if (node->kind == AST_DIVIDE && ast_differential(node->left) &&
            ast_differential(node->right) == node->right && !node->right->list.count)
            return node->right;
        const Ast *inner = node->right ? denominator_in(node->right) : NULL;
        if (inner)
            return inner;
    }
    return NULL;
}

/* Whether the name stands elsewhere than in a denominator, or there is a derivative by dt. */
static bool rules_out(const Ast *node, const char *name)
{
    for (; node; node = node->left) {
        if (node->kind == AST_LEIBNIZ ||
            ((node->kind == AST_NAME || node->kind == AST_RANGE) && !strcasecmp(node->name, name)))
            return true;
        const bool is_below = node->kind == AST_DIVIDE && node->right->kind == AST_NAME;
        if (!is_below && rules_out(node->right, name))
            return true;
        for (const Ast *item = node->list.first; item; item = item->next)
            if (rules_out(item, name))
                return true;
    }
    return false;
}

static bool is_ruled_out(const Statement *statement, const char *name)
{
    for (; statement; statement = statement->next) {
        const AstList lists[] = {statement->bindings, statement->reactants, statement->products,
                                 statement->ranges};
        for (int i = 0; i < COUNT_OF(lists); i++)
            if (rules_out(&(Ast){.kind = AST_LIST, .list = lists[i]}, name))
                return true;
        if (is_ruled_out(statement->body.first, name))
            return true;
    }
    return false;
}

/* Lists each different denominator of the equations' left sides once. */
static void gather_denominators(Arena *arena, const Statement *statement, Table *seen,
                                AstList *found)
{
    for (; statement; statement = statement->next) {
        gather_denominators(arena, statement->body.first, seen, found);
        const Ast *below = statement->kind == STATEMENT_EQUATION
                               ? denominator_in(statement->bindings.first->left)
                               : NULL;
        if (!below || table_get(seen, below->name) >= 0)
            continue;
        table_set(arena, seen, below->name, 1);
        *found = ast_append(
            *found, ast_named(ast_new(arena, AST_NAME, below->span, NULL, NULL), below->name));
    }
}

const Ast *find_independent_variable(Arena *arena, const Statement *statements)
{
    for (const Statement *each = statements; each; each = each->next)
        if (each->kind == STATEMENT_INDEPENDENT && each->bindings.count &&
            each->bindings.first->left->kind == AST_NAME)
            return each->bindings.first->left;
    AstList found = {0};
    gather_denominators(arena, statements, &(Table){0}, &found);
    for (Ast *below = found.first; below; below = below->next)
        if (!is_ruled_out(statements, below->name))
            return ast_named(ast_new(arena, AST_NAME, below->span, NULL, NULL), below->name + 1);
    return NULL;
}
